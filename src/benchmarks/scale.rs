//! Timings of ordinary large models, and of how soon their searches end after a stop.

use std::sync::Arc;
use std::time::Instant;

use super::Bench;
use crate::analysis::Assessment;
use crate::model::{DataAccess, FailureLaw, Function, Kind, Model, Strategy, System};
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::DEFAULT_SAMPLES;
use crate::study::views::{ReportBuilder, evaluation_json};
use crate::study::{STUDIES, SearchContext, Settings, StudyRef, lifetime};
use crate::synthetic::{loaded_mesh, platform};

/// Gives every processor Weibull laws of its own, and standby spares as candidates.
fn ageing_standby(subsystems: usize) -> Model {
    let mut model = platform(subsystems, 1);
    for (index, part) in (0..)
        .zip(&mut model.components)
        .filter(|(_, part)| part.kind.computes())
    {
        part.failure = FailureLaw::Weibull {
            shape: 1.1 + 0.01 * f64::from(index % 200),
            scale_hours: 1e5 * (1.0 + part.cost),
        };
    }
    for subsystem in model
        .subsystems
        .iter_mut()
        .filter(|subsystem| subsystem.kind.computes())
    {
        subsystem
            .strategies
            .extend([1, 2].map(|spares| Strategy::Standby {
                active: 1,
                spares,
                switch_success: 0.99,
                dormancy: 0.1,
            }));
    }
    model
}

/// Adds functions that each need a processor, a memory and the buses between them to be reliable.
fn many_functions(count: usize) -> Model {
    let mut model = platform(count / 7, 1);
    let named = |is_wanted: fn(Kind) -> bool| {
        Vec::from_iter(
            model
                .subsystems
                .iter()
                .filter(|subsystem| is_wanted(subsystem.kind))
                .map(|subsystem| subsystem.name.clone()),
        )
    };
    let (hosts, memories) = (named(Kind::computes), named(|kind| kind == Kind::Memory));
    let function = |index: usize| Function {
        name: format!("F{index}"),
        runs_on: hosts[index % hosts.len()].clone(),
        data: vec![DataAccess {
            memory: memories[index / 3 % memories.len()].clone(),
            ..DataAccess::default()
        }],
        min_reliability: Some(0.97),
        ..Function::default()
    };
    model.functions = (0..count).map(function).collect();
    model
}

pub fn run(bench: &Bench) {
    if !bench.filter.starts_with("scale:") {
        return;
    }
    for side in [8, 16] {
        let model = loaded_mesh(side);
        bench.time(
            &format!("scale: evaluate a mesh of {side} by {side}"),
            || {
                let assessment = Assessment::new(model.clone());
                assessment.compute_figures(|_, _| ());
                format!(
                    "{} years",
                    evaluation_json(&assessment)["lifetime"]["mttf_years"]
                )
            },
        );
    }
    bench.time("scale: the lifetime front of a mesh of 4 by 4", || {
        format!(
            "{} designs",
            lifetime::STUDY
                .front_of(&loaded_mesh(4), Settings::default())
                .0
                .points
                .len()
        )
    });
    for subsystems in [10, 300] {
        let model = ageing_standby(subsystems);
        bench.time(
            &format!("scale: report on {subsystems} with ageing standby"),
            || {
                let (assessment, control) = (
                    Arc::new(Assessment::new(model.clone())),
                    JobControl::default(),
                );
                let page = ReportBuilder::new(
                    assessment,
                    Vec::new(),
                    Settings::default(),
                    DEFAULT_SAMPLES,
                    &control,
                )
                .page();
                format!("{} sections", page.sections.len())
            },
        );
    }
    let model = many_functions(500);
    bench.time("scale: the optimum under 500 functions", || {
        let settings = Settings {
            best_only: true,
            ..Settings::default()
        };
        format!(
            "proven: {}",
            StudyRef::default()
                .front_of(&model, settings)
                .0
                .summary
                .proven_optimal
        )
    });
    stops(bench);
}

fn stops(bench: &Bench) {
    let system = &System::of_valid(loaded_mesh(8)).expect("the mesh has no errors");
    for study in STUDIES
        .iter()
        .filter(|study| study.missing_input(&system.model).is_none())
    {
        let name = format!("scale: stop the {} study after 1 s", study.name());
        if bench.wants(&name) {
            let start = Instant::now();
            let control = &JobControl::for_seconds(Some(1.0));
            let front = study.optimize(SearchContext {
                system,
                settings: Settings::default(),
                control,
                preview: None,
            });
            bench.print(
                &name,
                vec![start.elapsed()],
                &format!("{} designs", front.map_or(0, |front| front.points.len())),
            );
        }
    }
}
