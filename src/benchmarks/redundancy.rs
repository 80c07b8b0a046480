//! Timings of the redundancy search and of evaluating large platforms.

use super::Bench;
use crate::analysis::redundancy::{AllocationFigures, importance};
use crate::formats::examples::{FYFFE, SIX_SUBSYSTEMS};
use crate::model::System;
use crate::search::control::JobControl;
use crate::study::Settings;
use crate::study::redundancy::optimize;
use crate::synthetic;

pub fn run(bench: &Bench) {
    for (name, example) in [
        ("six subsystems: read, whole front", SIX_SUBSYSTEMS),
        ("Fyffe: read, whole front", FYFFE),
    ] {
        bench.time(name, || {
            let system = System::of_valid(example.model()).expect("examples are valid");
            optimize(
                &system.platform,
                &system.current.allocation,
                Settings::default(),
                &JobControl::default(),
                None,
            )
            .verdict()
        });
    }
    for (name, side, needs) in [
        ("6 by 6 mesh that needs 32: evaluate", 6, 32),
        ("6 by 6 mesh that needs 15: evaluate", 6, 15),
        ("16 by 16 mesh that needs 224: evaluate", 16, 224),
    ] {
        bench.time(name, || {
            let system =
                System::of_valid(synthetic::mesh(side, needs)).expect("generated models are valid");
            let figures = AllocationFigures::of(&system.platform, &system.current.allocation);
            format!(
                "hazard {:.4e} to {:.4e}",
                figures.least_hazard, figures.total.hazard
            )
        });
    }
    let system =
        System::of_valid(synthetic::platform(1000, 1)).expect("generated models are valid");
    bench.time(
        "1,000 subsystems: evaluate with MTTF and importance",
        || {
            format!(
                "{} subsystems",
                importance(
                    &system.platform,
                    &AllocationFigures::of(&system.platform, &system.current.allocation)
                )
                .len()
            )
        },
    );
}
