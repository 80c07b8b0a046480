use super::Bench;
use crate::analysis::redundancy::{AllocationFigures, importance};
use crate::formats::examples::EXAMPLES;
use crate::formats::model_file;
use crate::model::Platform;
use crate::search::control::JobControl;
use crate::study::redundancy::optimize;
use crate::study::{Results, Settings};
use crate::synthetic;

pub fn run(bench: &Bench) {
    for (name, example) in [
        ("six subsystems: read, whole front", 0),
        ("Fyffe: read, whole front", 1),
    ] {
        bench.time(name, || {
            let model = model_file::read(EXAMPLES[example].text).expect("examples are sound");
            let (platform, design) = Platform::check(&model).expect("examples are sound");
            Results::Allocations(optimize(
                &platform,
                &design,
                Settings::default(),
                &JobControl::default(),
                None,
            ))
            .verdict()
        });
    }
    let (platform, design) =
        Platform::check(&synthetic::platform(1000, 1)).expect("generated models are sound");
    bench.time(
        "1,000 subsystems: evaluate with MTTF and importance",
        || {
            format!(
                "{} subsystems",
                importance(&AllocationFigures::of(&platform, &design)).len()
            )
        },
    );
}
