//! Searches for schedules, and works out the front's figures in full.

use rayon::prelude::*;

use super::encoding::Encoding;
use crate::analysis::MissingInput;
use crate::analysis::schedule::scheduler::{Gene, build};
use crate::analysis::schedule::{ScheduleFigures, stored};
use crate::formats::number::at_least;
use crate::model::{Design, System, Workload};
use crate::search::control::JobControl;
use crate::search::{Archive, Scored, SearchProblem};
use crate::study::{Front, Method, NoteKind, Point, SearchContext, SearchError};
use crate::thinning::spread;

const MAX_ENUMERATED_MAPPINGS: usize = 3_000_000;
const AUTO_ENUMERATED_MAPPINGS: usize = 300_000;
const MAX_RESTARTS: u64 = 10;
const BATCH: usize = 4096;

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error(
        "the component of \"{0}\" has no transient fault rate; state its transient_faults_per_s, or 0 if it has no faults"
    )]
    NoFaultRate(String),
    #[error(
        "the exact method tries every mapping, and there are more than {MAX_ENUMERATED_MAPPINGS}; \
         choose NSGA-II (evolve) or annealing"
    )]
    TooManyMappings,
}

pub fn workload_of(system: &System) -> Result<Workload, SearchError> {
    Workload::of(system.as_stated()).ok_or(SearchError::Missing(MissingInput::Tasks))
}

/// An evaluation takes time in proportion to the tasks, so a larger application gets fewer.
pub fn default_budget(workload: &Workload) -> u64 {
    (800_000 / workload.tasks.len() as u64).clamp(1000, 50_000)
}

pub fn optimize(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let SearchContext {
        system,
        settings,
        control,
        ..
    } = context;
    let model = &system.model;
    let workload = workload_of(system)?;
    let is_used = |&processor: &usize| {
        workload
            .declared
            .iter()
            .any(|declared| declared.allowed.contains(&processor))
    };
    if let Some(unrated) = (0..workload.processors.len())
        .filter(is_used)
        .map(|index| &workload.processors[index])
        .find(|p| p.faults_per_s.is_none())
    {
        return Err(SearchError::refused(Refusal::NoFaultRate(
            unrated.name.clone(),
        )));
    }
    let encoding = Encoding::new(&workload, &model.application);
    front.goal = encoding.goal();
    let affordable = settings
        .evaluations
        .map_or(AUTO_ENUMERATED_MAPPINGS, |budget| {
            MAX_ENUMERATED_MAPPINGS.min(budget as usize)
        });
    let every = match settings.method {
        Method::Exact => Some(
            mappings(&encoding, MAX_ENUMERATED_MAPPINGS)
                .ok_or_else(|| SearchError::refused(Refusal::TooManyMappings))?,
        ),
        // With no mapping at all, the heuristic's nearest design tells why.
        Method::Auto => {
            mappings(&encoding, affordable).filter(|options| !options.contains(&Vec::new()))
        }
        _ => None,
    };
    let archive = if let Some(options) = every {
        front.summary.method = Method::Exact;
        enumerate(&encoding, &options, front, control)
    } else {
        search(&encoding, front, context)
    };

    control.report("Checking the front", 1.0);
    let mut found = archive.front();
    let nearest = found.first().copied().or(archive.closest());
    found.retain(|design| encoding.sketch(&design.score.objectives).is_some());
    // Each design carries its schedule, so a large application gets fewer.
    let most = if settings.best_only {
        8
    } else {
        (6000 / workload.tasks.len()).clamp(12, 300)
    };
    if found.len() > most && !settings.best_only {
        front.summary.note(
            NoteKind::Incomplete,
            format!("The front of {} designs was thinned evenly.", found.len()),
        );
    }
    let kept = if settings.best_only {
        (0..most.min(found.len())).collect()
    } else {
        spread(found.len(), most)
    };
    let mut designs: Vec<(Vec<f64>, Point)> = kept
        .into_par_iter()
        .map(|index| point_of(system, &encoding, &found[index].genome))
        .collect();
    designs.retain(|design| encoding.sketch(&design.0).is_some());
    front.set_points(model, designs.into_iter().map(|design| design.1).collect());
    if front.points.is_empty() {
        front.summary.infeasibility = nearest.map(|nearest| {
            infeasibility(&encoding, &nearest.genome)
                + " A longer search or another seed may also help."
        });
    }
    Ok(())
}

/// A search can settle on a mapping that leaves no room for the goal, and a fresh one gets further than a longer one.
fn search(encoding: &Encoding, front: &mut Front, context: SearchContext) -> Archive<Vec<Gene>> {
    let SearchContext {
        settings, control, ..
    } = context;
    let budget = default_budget(encoding.workload);
    let sketch = |objectives: &[f64]| encoding.sketch(objectives);
    let mut archive = front.run_heuristic(encoding, context, budget, sketch);
    let may_restart =
        settings.evaluations.is_none() && !control.has_time_limit() && encoding.goal() == 1;
    for restart in (1..=MAX_RESTARTS).filter(|_| may_restart) {
        if front.summary.stopped || archive.best_objectives().and_then(sketch).is_some() {
            break;
        }
        control.report("Starting afresh", restart as f64 / MAX_RESTARTS as f64);
        let mut reseeded = context;
        reseeded.settings.seed = settings.seed.wrapping_add(restart << 32);
        let found = control.quietly(|| front.run_heuristic(encoding, reseeded, budget / 2, sketch));
        for design in found.front() {
            archive.offer(design.clone());
        }
    }
    archive
}

/// The design with its full figures, and its objectives by those.
fn point_of(system: &System, encoding: &Encoding, genes: &[Gene]) -> (Vec<f64>, Point) {
    let (workload, plan) = (encoding.workload, encoding.plan(genes));
    let all = ScheduleFigures::of(workload, &plan);
    let mut figures = vec![
        all.risk.per_hour(),
        workload.seconds(all.timing.processor_time),
    ];
    figures.extend(
        all.risk
            .duf_and_sdc_fit()
            .map_or(vec![workload.seconds(all.timing.length)], Vec::from),
    );
    let schedule = Some(stored(workload, &plan, &encoding.emergencies(genes)));
    let design = Design {
        schedule,
        ..system.current.clone()
    };
    (
        encoding.objectives(&all, 0),
        Point::new(design, format!("{} slots", plan.slots.len()), figures),
    )
}

/// Each task's genes, if they combine to at most `most` mappings.
fn mappings(encoding: &Encoding, most: usize) -> Option<Vec<Vec<Gene>>> {
    let mut count = 1;
    let options_of = |task| {
        encoding
            .options(task, most / count.max(1))
            .inspect(|options| count *= options.len())
    };
    let options: Option<Vec<Vec<Gene>>> =
        (0..encoding.workload.tasks.len()).map(options_of).collect();
    options.filter(|_| count <= most)
}

fn enumerate(
    encoding: &Encoding,
    options: &[Vec<Gene>],
    front: &mut Front,
    control: &JobControl,
) -> Archive<Vec<Gene>> {
    let count: usize = options.iter().map(Vec::len).product();
    let design = |mut index: usize| {
        let digit = |options: &Vec<Gene>| {
            let gene = options[index % options.len()];
            index /= options.len();
            gene
        };
        let genome = options.iter().map(digit).collect();
        Scored {
            score: encoding.score(&genome),
            genome,
        }
    };
    let mut archive = Archive::default();
    for first in (0..count)
        .step_by(BATCH)
        .take_while(|&first| first == 0 || !control.should_stop())
    {
        control.report("Trying every mapping", first as f64 / count as f64);
        let batch: Vec<_> = (first..count.min(first + BATCH))
            .into_par_iter()
            .map(design)
            .collect();
        front.summary.evaluations += batch.len() as u64;
        batch.into_iter().for_each(|design| archive.offer(design));
        archive
            .best_objectives()
            .and_then(|best| encoding.sketch(best))
            .into_iter()
            .for_each(|best| front.summary.note_best(best[front.goal]));
    }
    front.summary.stopped = front.summary.evaluations < count as u64;
    if !front.summary.stopped {
        front.summary.note(
            NoteKind::Remark,
            format!("All {count} mappings were tried, each in the list scheduler's order only."),
        );
    }
    archive
}

fn infeasibility(encoding: &Encoding, genes: &[Gene]) -> String {
    let workload = encoding.workload;
    if let Some(task) = encoding.collisions(genes).next() {
        return format!(
            "No schedule was found that keeps \"{}\" apart; add a processor, or change its pinning or separation.",
            workload.label(task)
        );
    }
    if let Some((task, excess)) = build(workload, encoding.application.scheme, genes).worst {
        return format!(
            "No schedule was found that meets the deadlines. In the nearest, \"{}\" is late or lacks room by {} s; raise its deadline or period, or add a processor.",
            workload.label(task),
            workload.seconds(excess)
        );
    }
    let reached = ScheduleFigures::of(workload, &encoding.plan(genes))
        .risk
        .per_hour();
    format!(
        "No schedule was found that reaches the goal. The best fails with {} per hour; raise the goal to that, or allow more time or processors.",
        at_least(reached)
    )
}
