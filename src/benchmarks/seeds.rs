//! Judges the schedule search, the platform sweep and the whole-system search by their worst seed.
//!
//! The E3S applications take part if `STEADYCORE_E3S` names the folder with their TGFF files.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Bench;
use crate::analysis::Assessment;
use crate::formats::examples::{ALL_STUDIES, VIDEO_DECODER};
use crate::model::{Model, System};
use crate::study::{
    Front, SearchContext, Settings, StudyRef, lifetime, platforms, redundancy, schedule, system,
    voltage,
};
use crate::synthetic;

const E3S: [&str; 5] = [
    "auto-indust",
    "consumer",
    "networking",
    "office-automation",
    "telecom",
];
/// The tasks, the processors and the ease of each generated application.
const GENERATED: [(usize, usize, f64); 5] = [
    (10, 2, 2.0),
    (12, 4, 2.5),
    (15, 3, 2.5),
    (18, 2, 2.5),
    (20, 4, 3.0),
];
/// These are beyond the size at which the seeds agree.
const LARGER: [(usize, usize, f64); 2] = [(30, 4, 2.0), (40, 6, 3.0)];
/// No search was tuned on the seeds from this one up.
const FIRST_SEED: u64 = 1001;
const SEEDS: u64 = 20;
const SYSTEM_SEEDS: u64 = 3;
/// The best known figure also counts searches with this many times the default budget.
const LONG_SEARCH_FACTOR: u64 = 4;
const SWEEP_GOAL: f64 = 1e-8;

fn e3s(name: &str) -> Option<Model> {
    let path = Path::new(&std::env::var_os("STEADYCORE_E3S")?).join(format!("{name}-mocsyn.tgff"));
    Some(
        crate::import::import(&path, &Model::default(), &Default::default())
            .ok()?
            .model,
    )
}

fn generated(sizes: &[(usize, usize, f64)]) -> impl Iterator<Item = Model> {
    sizes
        .iter()
        .zip(100..)
        .map(|(&(tasks, processors, ease), seed)| {
            synthetic::application(tasks, processors, ease, seed)
        })
}

fn timed(study: StudyRef, model: &Model, seed: u64) -> (Front, Duration) {
    let start = Instant::now();
    let (front, _) = study.front_of(
        model,
        Settings {
            seed,
            ..Settings::default()
        },
    );
    (front, start.elapsed())
}

pub fn run(bench: &Bench) {
    if bench.asks_for("seeds: schedule") {
        let named = [VIDEO_DECODER.model(), ALL_STUDIES.model()]
            .into_iter()
            .chain(["telecom", "networking"].into_iter().filter_map(e3s));
        named.for_each(|model| schedules(&model));
    }
    if bench.asks_for("seeds: generated") {
        generated(&GENERATED).for_each(|model| schedules(&model));
    }
    if bench.asks_for("seeds: larger") {
        generated(&LARGER).for_each(|model| schedules(&model));
    }
    if bench.asks_for("seeds: sweep")
        && let Some(mut model) = e3s("telecom")
    {
        model.application.max_failure_per_hour = Some(SWEEP_GOAL);
        let runs = Vec::from_iter(
            (FIRST_SEED..FIRST_SEED + SEEDS).map(|seed| timed(platforms::STUDY, &model, seed)),
        );
        let costs = Vec::from_iter(runs.iter().map(|(front, _)| front.points[0].figures[1]));
        println!(
            "{}: costs {costs:?}, at most {:.1?}",
            model.name,
            runs.iter().map(|run| run.1).max().unwrap_or_default()
        );
    }
    if bench.asks_for("seeds: system") {
        for model in [ALL_STUDIES.model()]
            .into_iter()
            .chain(E3S.into_iter().filter_map(e3s))
        {
            whole_system(&model);
        }
    }
}

fn schedules(model: &Model) {
    let runs = Vec::from_iter(
        (FIRST_SEED..FIRST_SEED + SEEDS).map(|seed| timed(schedule::STUDY, model, seed)),
    );
    let mut figures = Vec::from_iter(runs.iter().map(|(front, _)| front.points[0].figures[0]));
    figures.sort_by(f64::total_cmp);
    let long = Settings {
        evaluations: Some(LONG_SEARCH_FACTOR * runs[0].0.summary.evaluations),
        best_only: true,
        ..Settings::default()
    };
    let best = schedule::STUDY.front_of(model, long).0.points[0].figures[0].min(figures[0]);
    println!(
        "{}: best known {best:.2e}; median {:.2e}, worst {:.2e}; {} of {SEEDS} within a factor of 2; at most {:.1?}",
        model.name,
        figures[figures.len() / 2],
        figures[figures.len() - 1],
        figures
            .iter()
            .filter(|&&figure| figure <= 2.0 * best)
            .count(),
        runs.iter().map(|run| run.1).max().unwrap_or_default(),
    );
}

/// The least mission failure that the front offers for at most this cost.
fn failure_within(front: &Front, cost: f64) -> f64 {
    let affordable = front.points.iter().filter(|point| point.figures[1] <= cost);
    affordable.map(|point| point.figures[0]).fold(1.0, f64::min)
}

/// Returns the cost and the mission failure after each study of several orders, each of which takes
/// the best design of the one before.
fn separate_studies(model: &Model) -> Vec<[f64; 2]> {
    let [first, second, third, fourth] = [
        redundancy::STUDY,
        schedule::STUDY,
        lifetime::STUDY,
        voltage::STUDY,
    ];
    let mut reached = Vec::new();
    for order in [
        [first, second, third, fourth],
        [first, third, fourth, second],
        [platforms::STUDY, first, second, fourth],
    ] {
        let mut model = model.clone();
        for study in order {
            let found = System::of_valid(model.clone()).and_then(|system| {
                search(study, &system, Settings::default(), None)?
                    .best_model(&system)
                    .ok()
            });
            let assessment = Assessment::new(found.unwrap_or(model));
            let mission = assessment
                .mission_result()
                .ok()
                .filter(|mission| mission.unmet.is_empty());
            reached.extend(mission.map(|mission| [mission.cost, mission.risk.probability().fails]));
            model = crate::study::exported(&assessment).model;
        }
    }
    reached
}

fn search(
    study: StudyRef,
    system: &Arc<System>,
    settings: Settings,
    preview: crate::study::Preview,
) -> Option<Front> {
    study
        .optimize(SearchContext {
            system,
            settings,
            control: &Default::default(),
            preview,
        })
        .ok()
}

fn whole_system(model: &Model) {
    let checked = System::of_valid(model.clone()).expect("the model has no errors");
    let (mut slowest, mut slowest_preview) = (Duration::ZERO, Duration::ZERO);
    let front_of = |seed| {
        let start = Instant::now();
        let first_preview = OnceCell::new();
        let note_time = |_| _ = first_preview.get_or_init(|| start.elapsed());
        let front = search(
            system::STUDY,
            &checked,
            Settings {
                seed,
                ..Settings::default()
            },
            Some(&note_time),
        );
        slowest = slowest.max(start.elapsed());
        slowest_preview = slowest_preview.max(*first_preview.get_or_init(|| start.elapsed()));
        front
    };
    let fronts = Vec::from_iter((FIRST_SEED..FIRST_SEED + SYSTEM_SEEDS).filter_map(front_of));
    let worst_within = |cost| {
        fronts
            .iter()
            .map(|front| failure_within(front, cost))
            .fold(0.0, f64::max)
    };
    let points = fronts.iter().flat_map(|front| &front.points);
    let disagreement = points
        .map(|point| worst_within(point.figures[1]) / point.figures[0])
        .fold(1.0, f64::max);
    let separate = separate_studies(model);
    let least_lead = separate
        .iter()
        .map(|&[cost, failure]| failure / worst_within(cost))
        .fold(f64::INFINITY, f64::min);
    let [cost, failure] = separate
        .into_iter()
        .min_by(|a, b| a[1].total_cmp(&b[1]))
        .unwrap_or_default();
    println!(
        "{}: at most {slowest:.1?}, first designs after {slowest_preview:.2?}; seeds differ by a factor of {disagreement:.2}; \
         the separate studies reach {failure:.2e} for {cost}, the worst seed {:.2e}; least lead {least_lead:.2}",
        model.name,
        worst_within(cost),
    );
}
