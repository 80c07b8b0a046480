//! Searches for schedules, and computes the full figures of the designs on the front.

use std::collections::BTreeSet;

use super::bottleneck::bound_sentence;
use super::encoding::Encoding;
use super::enumeration::{enumerate, gene_options};
use super::goals::Goals;
use crate::analysis::lifetime::power::PowerModel;
use crate::analysis::schedule::bound::least_failure_per_hour;
use crate::analysis::schedule::scheduler::Genome;
use crate::analysis::schedule::{ScheduleFigures, ScheduleRisk, StateBudget, stored};
use crate::analysis::{Evaluation, MissingInput, Requirement, Wanted, evaluate};
use crate::formats::number::at_least;
use crate::model::{Application, Design, System, Workload};
use crate::study::requirements::{CheckedPoint, keep_best};
use crate::study::{Front, Method, NoteKind, Obstacle, SearchContext, SearchError};
use crate::thinning::spread;

/// The exact method refuses an application with more mappings than this.
const MAX_ENUMERATED_MAPPINGS: usize = 3_000_000;
/// With no stated budget, the automatic method tries every mapping if there are at most this many.
const AUTO_ENUMERATED_MAPPINGS: usize = 300_000;
/// For the best schedule alone, the walks are quicker above this many.
const AUTO_ENUMERATED_FOR_BEST_ONLY: usize = 5000;
/// With more tasks, even listing the choices of each would take too long.
const MAX_AUTO_ENUMERATED_TASKS: usize = 200;
/// After every mapping was tried, the walks get this budget to find a better order of the slots
/// and better ways to share them.
const REORDERING_BUDGET: u64 = 10_000;

/// The default budget times the number of tasks.
const TASK_EVALUATIONS: u64 = 2_100_000;
const MIN_BUDGET: u64 = 1000;
const MAX_BUDGET: u64 = 160_000;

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

/// Returns an obstacle for each component that may run a task at an unknown fault rate.
pub fn unrated_components(system: &System) -> Vec<Obstacle> {
    let Ok(workload) = workload_of(system) else {
        return Vec::new();
    };
    let name_of = |on: usize| {
        let parts = system
            .as_stated()
            .components(workload.processors[on].subsystem);
        let unrated = parts
            .iter()
            .find(|part| part.transient_faults_per_s.is_none());
        unrated.or(parts.first()).map(|part| part.name.clone())
    };
    let names = BTreeSet::from_iter(
        workload
            .unrated_processors()
            .into_iter()
            .filter_map(name_of),
    );
    let complaint = "has no rate of transient faults. Fill in \"Transient rate\", with 0 for none.";
    names
        .iter()
        .map(|name| Obstacle::of_component(&system.model, name, "Transient rate", complaint))
        .collect()
}

/// Returns a heuristic's default budget. An evaluation takes time in proportion to the number of
/// tasks, so a larger application gets fewer evaluations.
pub fn default_budget(workload: &Workload) -> u64 {
    (TASK_EVALUATIONS / workload.tasks.len() as u64).clamp(MIN_BUDGET, MAX_BUDGET)
}

pub fn optimize(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let SearchContext {
        system, control, ..
    } = context;
    let model = &system.model;
    let stated = Goals::stated(model);
    let strict = Goals::strict(system);
    let mut designs = candidates(context, &strict, front)?;
    if designs.is_empty() && strict != stated && !control.should_stop() {
        // The result will say which requirement no schedule could keep.
        front.summary.notes.clear();
        designs = control.quietly(|| candidates(context, &stated, front))?;
    }

    control.report("Checking the front", 1.0);
    let now =
        (!system.is_overtaken()).then(|| evaluate(system, &system.current, Wanted::Everything));
    let check = |design: &Design| {
        let evaluation = Evaluation::reusing(now.as_ref(), system, design, Wanted::Everything);
        let slots = design
            .schedule
            .as_ref()
            .map_or(0, |schedule| schedule.slots.len());
        CheckedPoint::of(&evaluation, format!("{slots} slots"), &front.metrics)
    };
    let mut checked: Vec<CheckedPoint> = system.stop.filter_map(&designs, check);
    let misses_target = |design: &CheckedPoint| design.unmet.contains(&Requirement::Target);
    if strict.max_failure_per_hour.is_some()
        && !checked.is_empty()
        && checked.iter().all(misses_target)
        && !control.should_stop()
    {
        // The goal covers only the new chip. What happens after a loss may need far more
        // protection.
        let unbounded = Goals {
            max_failure_per_hour: None,
            explains: false,
            ..strict
        };
        let further = control.quietly(|| candidates(context, &unbounded, &mut front.clone()))?;
        checked.extend(system.stop.filter_map(&further, check));
    }
    let is_own = |requirement: &Requirement| {
        matches!(
            requirement,
            Requirement::Deadlines | Requirement::FailurePerHour(_)
        )
    };
    checked.retain(|design| !design.unmet.iter().any(is_own));
    // The proof is of the safest schedule, which another requirement may rule out.
    front.summary.proven_optimal &= checked.len() == designs.len()
        && checked
            .iter()
            .all(|design| design.unmet == checked[0].unmet);
    let points = keep_best(checked, &mut front.summary);
    if points.is_empty() && !designs.is_empty() {
        front.summary.infeasibility = Some(
            "Every schedule that was found overheats the chip or narrowly misses a goal; improve \
             the package, or raise the goal."
                .to_owned(),
        );
    }
    front.set_points(model, points);
    Ok(())
}

/// Searches, and returns the designs that are worth a full evaluation. If there are none, the
/// front's summary says why.
pub fn candidates(
    context: SearchContext,
    goals: &Goals,
    front: &mut Front,
) -> Result<Vec<Design>, SearchError> {
    let SearchContext {
        system,
        settings,
        control,
        ..
    } = context;
    let workload = workload_of(system)?;
    if let Some(&unrated) = workload.unrated_processors().first() {
        return Err(SearchError::refused(Refusal::NoFaultRate(
            workload.processors[unrated].name.clone(),
        )));
    }
    let application = Application {
        max_failure_per_hour: goals.max_failure_per_hour,
        ..system.model.application.clone()
    };
    let mut encoding = Encoding::new(&workload, &application);
    encoding.power_limit = goals
        .max_power_w
        .map(|limit| (PowerModel::new(system.as_stated()), limit));
    encoding.system = Some(system);
    encoding.best_only = settings.best_only;
    encoding.enough_per_hour = goals.enough_per_hour;
    front.goal = encoding.goal();
    let usual = if settings.best_only {
        AUTO_ENUMERATED_FOR_BEST_ONLY
    } else {
        AUTO_ENUMERATED_MAPPINGS
    };
    let affordable = settings
        .evaluations
        .map_or(usual, |budget| MAX_ENUMERATED_MAPPINGS.min(budget as usize));
    let enumerable = match settings.method {
        Method::Exact => Some(
            gene_options(&encoding, MAX_ENUMERATED_MAPPINGS)
                .ok_or_else(|| SearchError::refused(Refusal::TooManyMappings))?,
        ),
        // If a task has no gene at all, the heuristic runs, as its nearest design shows why.
        Method::Auto if workload.tasks.len() <= MAX_AUTO_ENUMERATED_TASKS => {
            gene_options(&encoding, affordable).filter(|options| !options.contains(&Vec::new()))
        }
        _ => None,
    };
    let archive = if let Some(options) = enumerable {
        front.summary.method = Method::Exact;
        let mut archive = enumerate(&encoding, &options, front, control);
        if settings.method == Method::Auto && !front.summary.stopped {
            encoding.best_only = true;
            let mut short = SearchContext {
                preview: None,
                ..context
            };
            short.settings.evaluations = Some(
                settings
                    .evaluations
                    .unwrap_or(u64::MAX)
                    .min(REORDERING_BUDGET),
            );
            let walked =
                control.quietly(|| front.clone().run_heuristic(&encoding, short, 0, |_| None));
            if let Some(best) = walked.best() {
                archive.offer(best.clone());
            }
        }
        archive
    } else {
        let figures_of = |objectives: &[f64]| encoding.figures_if_feasible(objectives);
        front.run_heuristic(&encoding, context, default_budget(&workload), figures_of)
    };

    let mut found = archive.front();
    let nearest = found.first().copied().or(archive.closest());
    found.retain(|design| {
        encoding
            .figures_if_feasible(&design.score.objectives)
            .is_some()
    });
    // A step that was given up says nothing about what a whole one would have found.
    let nearest = nearest.filter(|_| found.is_empty() && !system.is_overtaken());
    front.summary.infeasibility = nearest.map(|nearest| {
        let advice = match (
            least_failure_per_hour(&workload, &application),
            goals.max_failure_per_hour,
        ) {
            (None, _) => "No schedule at all can meet the deadlines.".to_owned(),
            (Some(bound), Some(goal)) if bound > goal => bound_sentence(bound),
            _ => "A longer search may also help.".to_owned(),
        };
        format!("{} {advice}", infeasibility(&encoding, &nearest.genome))
    });
    if let Some(safest) = found.first().filter(|_| {
        goals.explains && goals.max_failure_per_hour.is_none() && !system.is_overtaken()
    }) {
        encoding.note_bound(&safest.genome, &mut front.summary);
    }
    // The best design may yet miss a target that only its full evaluation shows.
    let kept = if settings.best_only && !goals.has_unchecked_targets {
        (0..BEST_ONLY_CANDIDATES.min(found.len())).collect()
    } else {
        // Each design carries its schedule, so a large application keeps fewer designs.
        let max_count = (FRONT_TASKS / workload.tasks.len()).clamp(MIN_DESIGNS, MAX_DESIGNS);
        if found.len() > max_count && !settings.best_only {
            front.summary.note(
                NoteKind::Incomplete,
                format!("The front of {} designs was thinned evenly.", found.len()),
            );
        }
        spread(found.len(), max_count)
    };
    let mut genomes = Vec::from_iter(kept.into_iter().map(|index| found[index].genome.clone()));
    // The search cannot see what happens after a loss, when a task needs a replica with retries.
    if let Some(safest) = genomes.first().filter(|_| goals.has_unchecked_targets) {
        genomes.extend(encoding.fully_replicated(safest));
    }
    Ok(system.stop.filter_map(&genomes, |genome| {
        Some(design_of(system, &encoding, genome))
    }))
}

fn design_of(system: &System, encoding: &Encoding, genome: &Genome) -> Design {
    let built = encoding.build(genome);
    let schedule = stored(
        encoding.workload,
        &built.plan(encoding.workload, &genome.genes),
        &encoding.emergencies(&built, &genome.genes),
    );
    Design {
        schedule: Some(schedule),
        ..system.current.clone()
    }
}

/// Says why `genome`, the design that came nearest to the requirements, does not meet them.
fn infeasibility(encoding: &Encoding, genome: &Genome) -> String {
    let workload = encoding.workload;
    if let Some(task) = encoding.collisions(&genome.genes).next() {
        return format!(
            "No schedule was found that keeps \"{}\" apart; add a processor, or change its \
             pinning or separation.",
            workload.label(task)
        );
    }
    if let Some((task, excess)) = encoding.build(genome).worst() {
        return format!(
            "No schedule was found that meets the deadlines. In the nearest, \"{}\" is late or \
             lacks room by {} s; raise its deadline or period, or add a processor.",
            workload.label(task),
            workload.seconds(excess)
        );
    }
    let plan = encoding.plan(genome);
    for (index, job) in encoding.application.jobs.iter().enumerate() {
        let reached = ScheduleRisk::of_job(workload, &plan, index, StateBudget::RANKING).per_hour();
        if job.max_failure_per_hour.is_some_and(|goal| reached > goal) {
            return format!(
                "No schedule was found that reaches the goal of the job \"{}\". In the nearest, \
                 it fails with {} per hour; raise its goal to that, or allow more time or \
                 processors.",
                job.name,
                at_least(reached)
            );
        }
    }
    let reached = ScheduleFigures::of(workload, &plan).risk.per_hour();
    format!(
        "No schedule was found that reaches the goal. The best fails with {} per hour; raise the \
         goal to that, or allow more time or processors. {}",
        at_least(reached),
        encoding.bottleneck(genome)
    )
}
