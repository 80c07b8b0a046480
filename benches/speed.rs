//! `cargo bench --features benchmarks [-- WORD]` runs the benchmarks whose name has WORD.

fn main() {
    steadycore::benchmarks::run(
        &std::env::args()
            .skip(1)
            .find(|word| !word.starts_with('-'))
            .unwrap_or_default(),
    );
}
