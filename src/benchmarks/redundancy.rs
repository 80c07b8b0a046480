//! Timings of the redundancy search and of evaluating large platforms.

use std::sync::Arc;

use super::Bench;
use crate::analysis::Assessment;
use crate::analysis::redundancy::{AllocationFigures, importance};
use crate::formats::examples::{FYFFE, SAFETY_CONTROLLER, SIX_SUBSYSTEMS};
use crate::model::{Asil, FailureMode, Mechanism, Model, System};
use crate::search::control::JobControl;
use crate::study::Settings;
use crate::study::redundancy::optimize;
use crate::synthetic;

/// Gives each component `count` failure modes, and each subsystem a self-test.
fn with_failure_modes(mut model: Model, count: usize) -> Model {
    let mode = |index: usize| FailureMode {
        transient: index % 2 == 1,
        coverage: 0.9,
        ..FailureMode::new(format!("Mode {index}"), 1.0 / count as f64)
    };
    for component in &mut model.components {
        component.failure_modes = Arc::new((0..count).map(mode).collect());
    }
    for subsystem in &mut model.subsystems {
        subsystem.mechanisms.push(Mechanism {
            test_interval_s: Some(3600.0),
            ..Mechanism::new("Self-test", 0.0, 0.9)
        });
    }
    model
}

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
    for asil in [Asil::B, Asil::D] {
        let mut model = SAFETY_CONTROLLER.model();
        model.safety.asil = Some(asil);
        bench.time(&format!("automotive example, {asil}: whole front"), || {
            let system = System::of_valid(model.clone()).expect("examples are valid");
            let (current, control) = (&system.current.allocation, &JobControl::default());
            optimize(
                &system.platform,
                current,
                Settings::default(),
                control,
                None,
            )
            .verdict()
        });
    }
    for parts in [100, 1000] {
        let model = Arc::new(with_failure_modes(
            synthetic::platform(parts, 1),
            10_000 / parts,
        ));
        bench.time(
            &format!("10,000 failure modes in {parts} parts: check, evaluate"),
            || {
                let assessment = Assessment::of(model.clone(), &Assessment::default());
                let (_, fmeda) = assessment
                    .safety_result()
                    .expect("generated models are valid");
                format!("{} rows", fmeda.rows().count())
            },
        );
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
