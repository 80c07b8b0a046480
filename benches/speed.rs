//! `cargo bench --features benchmarks [-- WORD]` runs the benchmarks whose name contains WORD.

fn main() {
    let filter = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with('-'))
        .unwrap_or_default();
    steadycore::benchmarks::run(&filter);
}
