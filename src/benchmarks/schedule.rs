//! Timings of the schedule analysis and search, and experiments that compare the schemes.

use super::Bench;
use crate::analysis::Assessment;
use crate::analysis::schedule::{ScheduleRisk, StateBudget};
use crate::formats::examples::{DETECTORS, VIDEO_DECODER};
use crate::formats::model_file;
use crate::model::{Model, OnLoss, Scheme};
use crate::study::{Front, Settings, StudyRef, platforms, schedule};
use crate::synthetic;

fn read(text: &str) -> Model {
    model_file::read(text).expect("the cases are valid")
}

fn search(study: StudyRef, model: &Model, evaluations: u64) -> Front {
    let settings = Settings {
        evaluations: Some(evaluations),
        ..Settings::default()
    };
    study.front_of(model, settings).0
}

pub fn run(bench: &Bench) {
    for (name, text) in [
        (
            "schedule: analyse 40 slots",
            include_str!("../../tests/cases/schedules/tt-sp-17-tasks.ron"),
        ),
        (
            "schedule: analyse 202 slots",
            include_str!("../../tests/cases/schedules/tt-sp-100-tasks.ron"),
        ),
    ] {
        let assessment = Assessment::new(read(text));
        let scheduled = assessment.schedule().expect("the cases are valid");
        bench.time(name, || {
            let risk = ScheduleRisk::of(&scheduled.workload, &scheduled.plan, StateBudget::FULL);
            format!(
                "relative gap {:.1e}",
                1.0 - risk.at_least_per_period / risk.per_period
            )
        });
    }
    let mut voting = synthetic::application(100, 4, 6.0, 1);
    voting.application.scheme = Scheme::Voting;
    for (name, model) in [
        ("13 tasks, TT-SP", VIDEO_DECODER.model()),
        ("100 tasks, detectors", voting),
    ] {
        bench.time(&format!("schedule: 100,000 evaluations, {name}"), || {
            search(schedule::STUDY, &model, 100_000).verdict()
        });
    }
    if bench.asks_for("findings: schedule") {
        findings();
    }
}

/// Repeats the experiments of the scheduling paper's section 6 on our own task graphs.
fn findings() {
    let decoder = VIDEO_DECODER.model();
    for design in search(platforms::STUDY, &decoder, 20_000).points {
        println!("{}: {:.2e} per hour", design.description, design.figures[0]);
    }
    let least_time = |model: &Model, scheme, on_loss: Option<OnLoss>| {
        let mut model = model.clone();
        let processors = model
            .processors()
            .into_iter()
            .map(|index| model.subsystems[index].name.clone());
        model.application.tolerates_loss_of = processors.filter(|_| on_loss.is_some()).collect();
        model.application.scheme = scheme;
        model.application.on_loss = on_loss.unwrap_or_default();
        model.application.max_failure_per_hour = Some(1e-8);
        search(schedule::STUDY, &model, 100_000)
            .points
            .first()
            .map(|best| best.figures[1])
    };
    let graphs = (0..10).map(|seed| synthetic::application(6 + seed as usize, 4, 8.0, seed));
    let variants = [
        (Scheme::TtFs, None),
        (Scheme::NoSharing, None),
        (Scheme::TtSp, Some(OnLoss::Migrate)),
        (Scheme::TtSp, Some(OnLoss::Replicate)),
    ];
    println!("Processor time at 1e-8 per hour, over that of TT-SP: {variants:?}");
    let mut relaxed = decoder;
    relaxed.application.jobs[0].deadline_s = None;
    for model in [relaxed].into_iter().chain(graphs) {
        let base = least_time(&model, Scheme::TtSp, None);
        println!(
            "{}: {:.3?}",
            model.name,
            variants.map(|(scheme, on_loss)| Some(least_time(&model, scheme, on_loss)? / base?))
        );
    }
    let mut detectors = DETECTORS.model();
    let chosen = search(schedule::STUDY, &detectors, 100_000);
    detectors.application.detectors.drain(..3);
    for (name, front) in [
        ("chosen detectors", chosen),
        (
            "always the best detector",
            search(schedule::STUDY, &detectors, 100_000),
        ),
    ] {
        let minimum = |metric: usize| {
            front
                .points
                .iter()
                .map(|design| design.figures[metric])
                .fold(f64::INFINITY, f64::min)
        };
        println!(
            "{name}: least failure per hour {:.2e}, DUF {:.2e} FIT, SDC {:.2e} FIT",
            minimum(0),
            minimum(2),
            minimum(3)
        );
    }
}
