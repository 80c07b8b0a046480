//! Allocation in a model that states more than hardware. The solvers add up subsystems, which tells
//! nothing of deadlines, temperatures or transient faults. So they only propose designs here, and
//! each is then evaluated as a whole.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::front;
use super::search::solve;
use super::sweep::MAX_STATES;
use super::table::{Estimate, OptionTable};
use crate::analysis::lifetime::power::mean_power_w;
use crate::analysis::redundancy::functions::ROUNDING_ALLOWANCE;
use crate::analysis::redundancy::options;
use crate::analysis::{Evaluation, Requirement, Unmet, Wanted, evaluate};
use crate::formats::number::at_least;
use crate::model::amount::hazard_of_reliability;
use crate::model::{
    Allocation, Component, Design, Kind, Model, POWER, Platform, Strategy, SubsystemId,
    SubsystemOption, System,
};
use crate::report::mission::words;
use crate::study::requirements::{CheckedPoint, affordable_evaluations, keep_best, nearest};
use crate::study::{Front, Method, NoteKind, SearchContext, Settings};
use crate::thinning::spread;

/// Which options a further run of the solver may use. Each finds designs that the hardware's front
/// lacks, because they are worse in every figure of the hardware.
#[derive(Clone, Copy, PartialEq)]
enum Restriction {
    None,
    NoSlowerThanNow,
    Fastest,
    /// Subsystems that can have transient faults must outvote or retry them, if they can.
    Masking,
}

/// Whether the model has any figure or requirement that the solvers' sums could get wrong.
pub fn is_needed(system: &System) -> bool {
    let model = &system.model;
    let has_more = model.application.task_count() > 0
        || model.has_lifetime()
        || model.target.is_some()
        || model.lifetime.target_mttf_years.is_some()
        || model.limits.contains_key(POWER)
        || model
            .soft_errors
            .is_some_and(|settings| settings.harden_bits.is_some())
        || model
            .subsystems
            .iter()
            .any(|subsystem| subsystem.min_mhz.is_some());
    has_more && !model.is_hardware_only()
}

/// Replaces the designs of `front`, which the solver has found, by evaluated ones.
pub fn refine(context: SearchContext, front: &mut Front) {
    let SearchContext {
        system,
        settings,
        control,
        ..
    } = context;
    control.report("Evaluating whole designs", 1.0);
    let budget = affordable_evaluations(&system.model);
    let every = every_allocation(&system.platform, budget)
        .filter(|_| matches!(settings.method, Method::Auto | Method::Exact));
    let is_exhaustive = every.is_some();
    let is_thinned = !is_exhaustive && front.points.len() > budget;
    let mut tried: BTreeSet<Allocation> = every.unwrap_or_else(|| allocations_of(front, budget));
    let mut checked = evaluated(context, &tried, front);
    let is_confirmed =
        checked.len() == tried.len() && checked.iter().all(|design| design.unmet.is_empty());
    let limits_power = system.model.limits.contains_key(POWER);
    let sums_are_exact =
        !system.model.has_lifetime() && !limits_power && !may_lack_retry_time(&system.model);
    let is_settled = is_exhaustive || (is_confirmed && sums_are_exact && !checked.is_empty());
    if !is_settled && !system.stop.is_overdue() {
        let further = &further_allocations(context, budget) - &tried;
        checked.extend(evaluated(context, &further, front));
        tried.extend(further);
    }

    let summary = &mut front.summary;
    if is_exhaustive {
        summary.proven_optimal = true;
        summary.front_complete = !settings.best_only;
        summary.notes.retain(|note| note.kind == NoteKind::Remark);
    } else if !is_settled {
        summary.withdraw_proofs();
        summary.note(
            NoteKind::Unproven,
            "Not proven, as there are too many designs to evaluate each with its own temperatures, \
             power and schedule.",
        );
    } else if is_thinned {
        summary.front_complete = false;
        summary.note(
            NoteKind::Incomplete,
            "The front was thinned evenly, to check each design as a whole.",
        );
    }

    retain_within_own_bounds(&system.platform, &mut checked);
    let points = keep_best(checked, summary);
    let solver_reason = summary.infeasibility.take();
    if points.is_empty() {
        // The solver knows only the busy power, so its remedy would ask for too much.
        let reason = if limits_power {
            nearest_miss(system, &tried)
        } else {
            solver_reason
        };
        summary.infeasibility = reason.or(Some(
            "No design was found that can run the application, stays cool enough and meets the \
             limits and the target; run `evaluate` to see what the current design misses."
                .to_owned(),
        ));
    }
    front::set_whole_points(front, &system.platform, points);
}

fn may_lack_retry_time(model: &Model) -> bool {
    let mut strategies = model
        .subsystems
        .iter()
        .flat_map(|subsystem| &subsystem.strategies);
    model.application.task_count() > 0
        && model.components.iter().any(|part| part.upset_share() > 0.0)
        && strategies.any(|strategy| matches!(strategy, Strategy::ReExecution { .. }))
}

fn nearest_miss(system: &Arc<System>, tried: &BTreeSet<Allocation>) -> Option<String> {
    let designs = Vec::from_iter(tried.iter().map(|allocation| design_of(system, allocation)));
    let described = |unmet: &Unmet| {
        let name = words::requirement(&unmet.requirement);
        match (&unmet.requirement, unmet.figures) {
            (Requirement::Limit(_), Some([used, _])) => {
                format!("{name}, as it needs {}", at_least(used))
            }
            _ => name,
        }
    };
    let missed = Vec::from_iter(nearest(system, &designs)?.unmet().iter().map(described));
    Some(format!(
        "No design was found that meets the limits. The nearest misses {}.",
        missed.join(", and ")
    ))
}

/// Drops the designs that miss what this study itself searches for. If only transient faults keep
/// every design from the target, those that reach it in hardware stay, and are marked as missing
/// it.
fn retain_within_own_bounds(platform: &Platform, checked: &mut Vec<CheckedPoint>) {
    let max_hazard = platform.target.map_or(f64::INFINITY, |target| {
        hazard_of_reliability(target) * ROUNDING_ALLOWANCE
    });
    checked.retain(|design| {
        design.unmet.iter().all(|requirement| match requirement {
            Requirement::Limit(_)
            | Requirement::Function(..)
            | Requirement::MemorySize(_)
            | Requirement::Safety(..) => false,
            Requirement::Target => design.point.probability().hazard() <= max_hazard,
            _ => true,
        })
    });
}

fn design_of(system: &System, allocation: &Allocation) -> Design {
    Design {
        allocation: allocation.clone(),
        ..system.current.clone()
    }
}

fn evaluated(
    context: SearchContext,
    allocations: &BTreeSet<Allocation>,
    front: &Front,
) -> Vec<CheckedPoint> {
    let system = context.system;
    let check = |allocation: &Allocation| {
        let design = design_of(system, allocation);
        CheckedPoint::evaluated(system, &design, String::new(), &front.metrics)
    };
    // The solver's best design comes first, as only the first is sure to be evaluated after a stop.
    let best = (!front.points.is_empty())
        .then(|| front.allocation(0))
        .flatten()
        .filter(|best| allocations.contains(best));
    let order = Vec::from_iter(
        best.iter().chain(
            allocations
                .iter()
                .filter(|other| best.as_ref() != Some(other)),
        ),
    );
    let mut checked = system
        .stop
        .filter_map(&order, |&allocation| Some((allocation, check(allocation)?)));
    checked.sort_by_key(|(allocation, _)| *allocation);
    checked.into_iter().map(|(_, design)| design).collect()
}

fn allocations_of(front: &Front, max_count: usize) -> BTreeSet<Allocation> {
    spread(front.points.len(), max_count)
        .into_iter()
        .filter_map(|point| front.allocation(point))
        .collect()
}

/// Returns `None` if there are more than `max_count`.
fn every_allocation(platform: &Platform, max_count: usize) -> Option<BTreeSet<Allocation>> {
    let mut all = vec![Allocation::new()];
    for subsystem in &platform.subsystems {
        let options = options(subsystem);
        if all.len() * options.len() > max_count {
            return None;
        }
        let extended = |start: &Allocation| {
            Vec::from_iter(
                options
                    .iter()
                    .map(|option| [&start[..], std::slice::from_ref(option)].concat()),
            )
        };
        all = all.iter().flat_map(extended).collect();
    }
    Some(all.into_iter().collect())
}

/// Solves again under each restriction, with no target, and with the mean power under the current
/// mapping in place of the busy power.
fn further_allocations(context: SearchContext, budget: usize) -> BTreeSet<Allocation> {
    let SearchContext {
        system, control, ..
    } = context;
    let now = evaluate(system, &system.current, Wanted::Everything);
    let platform = Platform {
        target: None,
        ..Platform::clone(&system.platform)
    };
    let mut restrictions = vec![Restriction::None];
    if system.model.application.task_count() > 0 {
        restrictions.extend([Restriction::NoSlowerThanNow, Restriction::Fastest]);
    }
    if system.model.target.is_some() || system.model.application.max_failure_per_hour.is_some() {
        restrictions.push(Restriction::Masking);
    }
    let mut found = BTreeSet::from([system.current.allocation.clone()]);
    for &restriction in &restrictions {
        let allowed: Vec<BTreeSet<SubsystemOption>> = platform
            .subsystem_ids()
            .map(|id| allowed_options(system, id, restriction))
            .collect();
        let estimate = |id: SubsystemId, option: &SubsystemOption| {
            allowed[id].contains(option).then(|| Estimate {
                power_w: mean_power(system, &now, id, option),
            })
        };
        let table = OptionTable::estimated(&platform, &estimate);
        let settings = Settings {
            method: Method::Exact,
            best_only: false,
            ..context.settings
        };
        let front = control.quietly(|| {
            solve(
                &table,
                MAX_STATES,
                &system.current.allocation,
                settings,
                control,
                None,
            )
        });
        found.extend(allocations_of(&front, budget / restrictions.len()));
    }
    found
}

fn mean_power(
    system: &System,
    now: &Evaluation,
    id: SubsystemId,
    option: &SubsystemOption,
) -> Option<f64> {
    system.model.limits.get(POWER)?;
    let mut design = Design {
        schedule: None,
        ..system.current.clone()
    };
    design.allocation[id] = option.clone();
    Some(mean_power_w(system.with(&design), id, now.operating_chip()))
}

/// Orders components by how slow they are for the application: first by the tasks that they cannot
/// run, and then by the time of the others or of a bit.
fn slowness(model: &Model, part: &Component) -> (usize, f64) {
    if part.kind == Kind::Interconnect {
        return (
            0,
            part.bandwidth_bits_per_s.map_or(f64::INFINITY, f64::recip),
        );
    }
    let times: Vec<f64> = model
        .application
        .tasks()
        .filter_map(|(_, task)| task.wcet_of(part))
        .collect();
    (
        model.application.task_count() - times.len(),
        times.iter().sum(),
    )
}

fn allowed_options(
    system: &System,
    id: SubsystemId,
    restriction: Restriction,
) -> BTreeSet<SubsystemOption> {
    let model = &system.model;
    let all = options(&system.platform.subsystems[id]);
    let slower = |a: (usize, f64), b: (usize, f64)| if b > a { b } else { a };
    let slowness_of = |option: &SubsystemOption| {
        option
            .components
            .iter()
            .map(|&part| slowness(model, &model.components[part]))
            .fold((0, 0.0), slower)
    };
    let masks = |option: &SubsystemOption| {
        let strategy = &system.platform.candidate(id, option).strategy;
        strategy.masks_transients(option.components.len())
    };
    let now = slowness_of(&system.current.allocation[id]);
    let fastest = all
        .iter()
        .map(slowness_of)
        .fold(now, |a, b| if b < a { b } else { a });
    let configuration = system.as_stated();
    let has_faults = configuration.runs_tasks(id) || configuration.mean_copy_rates(id).is_some();
    let must_mask = has_faults && all.iter().any(masks);
    let is_allowed = |option: &SubsystemOption| match restriction {
        Restriction::None => true,
        Restriction::NoSlowerThanNow => slowness_of(option) <= now,
        Restriction::Fastest => slowness_of(option) <= fastest,
        Restriction::Masking => slowness_of(option) <= now && (!must_mask || masks(option)),
    };
    all.iter()
        .filter(|option| is_allowed(option))
        .cloned()
        .collect()
}
