//! Searches for schedules, and computes the full figures of the designs on the front.

use rayon::prelude::*;

use super::encoding::Encoding;
use super::enumeration::{enumerate, gene_options};
use super::scoring::PROCESSOR_TIME;
use crate::analysis::MissingInput;
use crate::analysis::schedule::scheduler::{Gene, build};
use crate::analysis::schedule::{ScheduleFigures, stored};
use crate::formats::number::at_least;
use crate::model::{Design, System, Workload};
use crate::search::Archive;
use crate::study::{Front, Method, NoteKind, Point, SearchContext, SearchError};
use crate::thinning::spread;

/// The exact method refuses an application with more mappings than this.
const MAX_ENUMERATED_MAPPINGS: usize = 3_000_000;
/// With no stated budget, the automatic method tries every mapping if there are at most this many.
const AUTO_ENUMERATED_MAPPINGS: usize = 300_000;
const MAX_RESTARTS: u64 = 10;

/// The default budget times the number of tasks.
const TASK_EVALUATIONS: u64 = 800_000;
const MIN_BUDGET: u64 = 1000;
const MAX_BUDGET: u64 = 50_000;

/// The number of designs on a front times the number of tasks.
const FRONT_TASKS: usize = 6000;
const MIN_DESIGNS: usize = 12;
const MAX_DESIGNS: usize = 300;
/// The search ranks by a quicker analysis, so this many designs are analysed in full even if only
/// the best is wanted.
const BEST_ONLY_CANDIDATES: usize = 8;

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error(
        "the component of \"{0}\" has no transient fault rate; state its transient_faults_per_s, \
         or 0 if it has no faults"
    )]
    NoFaultRate(String),
    #[error(
        "the exact method tries every mapping, and there are more than \
         {MAX_ENUMERATED_MAPPINGS}; choose NSGA-II (evolve) or annealing"
    )]
    TooManyMappings,
}

pub fn workload_of(system: &System) -> Result<Workload, SearchError> {
    Workload::of(system.as_stated()).ok_or(SearchError::Missing(MissingInput::Tasks))
}

/// Returns a heuristic's default budget. An evaluation takes time in proportion to the number of
/// tasks, so a larger application gets fewer evaluations.
pub fn default_budget(workload: &Workload) -> u64 {
    (TASK_EVALUATIONS / workload.tasks.len() as u64).clamp(MIN_BUDGET, MAX_BUDGET)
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
        .find(|processor| processor.faults_per_s.is_none())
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
    let enumerable = match settings.method {
        Method::Exact => Some(
            gene_options(&encoding, MAX_ENUMERATED_MAPPINGS)
                .ok_or_else(|| SearchError::refused(Refusal::TooManyMappings))?,
        ),
        // If a task has no gene at all, the heuristic runs, as its nearest design shows why.
        Method::Auto => {
            gene_options(&encoding, affordable).filter(|options| !options.contains(&Vec::new()))
        }
        _ => None,
    };
    let archive = if let Some(options) = enumerable {
        front.summary.method = Method::Exact;
        enumerate(&encoding, &options, front, control)
    } else {
        search_with_restarts(&encoding, front, context)
    };

    control.report("Checking the front", 1.0);
    let mut found = archive.front();
    let nearest = found.first().copied().or(archive.closest());
    found.retain(|design| {
        encoding
            .figures_if_feasible(&design.score.objectives)
            .is_some()
    });
    // Each design carries its schedule, so a large application keeps fewer designs.
    let max_count = if settings.best_only {
        BEST_ONLY_CANDIDATES
    } else {
        (FRONT_TASKS / workload.tasks.len()).clamp(MIN_DESIGNS, MAX_DESIGNS)
    };
    if found.len() > max_count && !settings.best_only {
        front.summary.note(
            NoteKind::Incomplete,
            format!("The front of {} designs was thinned evenly.", found.len()),
        );
    }
    let kept = if settings.best_only {
        (0..max_count.min(found.len())).collect()
    } else {
        spread(found.len(), max_count)
    };
    let mut designs: Vec<(Vec<f64>, Point)> = kept
        .into_par_iter()
        .map(|index| point_of(system, &encoding, &found[index].genome))
        .collect();
    designs.retain(|(objectives, _)| encoding.figures_if_feasible(objectives).is_some());
    front.set_points(model, designs.into_iter().map(|(_, point)| point).collect());
    if front.points.is_empty() {
        front.summary.infeasibility = nearest.map(|nearest| {
            infeasibility(&encoding, &nearest.genome)
                + " A longer search or another seed may also help."
        });
    }
    Ok(())
}

/// Runs the heuristic, and restarts it with new seeds while the goal is missed. A search can settle
/// on a mapping that leaves no room for the goal, and a fresh search then gets further than a
/// longer one.
fn search_with_restarts(
    encoding: &Encoding,
    front: &mut Front,
    context: SearchContext,
) -> Archive<Vec<Gene>> {
    let SearchContext {
        settings, control, ..
    } = context;
    let budget = default_budget(encoding.workload);
    let figures_of = |objectives: &[f64]| encoding.figures_if_feasible(objectives);
    let mut archive = front.run_heuristic(encoding, context, budget, figures_of);
    let may_restart = settings.evaluations.is_none()
        && !control.has_time_limit()
        && encoding.goal() == PROCESSOR_TIME;
    if !may_restart {
        return archive;
    }
    for restart in 1..=MAX_RESTARTS {
        if front.summary.stopped || archive.best_objectives().and_then(figures_of).is_some() {
            break;
        }
        control.report("Starting afresh", restart as f64 / MAX_RESTARTS as f64);
        let mut reseeded = context;
        reseeded.settings.seed = settings.seed.wrapping_add(restart << 32);
        let found =
            control.quietly(|| front.run_heuristic(encoding, reseeded, budget / 2, figures_of));
        for design in found.front() {
            archive.offer(design.clone());
        }
    }
    archive
}

/// Analyses a design in full. Returns its objectives according to that analysis, and its point.
fn point_of(system: &System, encoding: &Encoding, genes: &[Gene]) -> (Vec<f64>, Point) {
    let workload = encoding.workload;
    let plan = encoding.plan(genes);
    let full = ScheduleFigures::of(workload, &plan);
    let mut figures = vec![
        full.risk.per_hour(),
        workload.seconds(full.timing.processor_time),
    ];
    figures.extend(
        full.risk
            .duf_and_sdc_fit()
            .map_or(vec![workload.seconds(full.timing.length)], Vec::from),
    );
    let schedule = Some(stored(workload, &plan, &encoding.emergencies(genes)));
    let design = Design {
        schedule,
        ..system.current.clone()
    };
    (
        encoding.objectives(&full, 0),
        Point::new(design, format!("{} slots", plan.slots.len()), figures),
    )
}

/// Says why `genes`, the design that came nearest to the requirements, does not meet them.
fn infeasibility(encoding: &Encoding, genes: &[Gene]) -> String {
    let workload = encoding.workload;
    if let Some(task) = encoding.collisions(genes).next() {
        return format!(
            "No schedule was found that keeps \"{}\" apart; add a processor, or change its \
             pinning or separation.",
            workload.label(task)
        );
    }
    if let Some((task, excess)) = build(workload, encoding.application.scheme, genes).worst {
        return format!(
            "No schedule was found that meets the deadlines. In the nearest, \"{}\" is late or \
             lacks room by {} s; raise its deadline or period, or add a processor.",
            workload.label(task),
            workload.seconds(excess)
        );
    }
    let reached = ScheduleFigures::of(workload, &encoding.plan(genes))
        .risk
        .per_hour();
    format!(
        "No schedule was found that reaches the goal. The best fails with {} per hour; raise the \
         goal to that, or allow more time or processors.",
        at_least(reached)
    )
}
