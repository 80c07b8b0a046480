//! Small changes to the protection of an existing schedule, for callers that do not run the search.

use super::{Effort, Entry, Gene, Genome, TaskMapping};
use crate::analysis::schedule::{Plan, ScheduleRisk, StateBudget, stored};
use crate::model::{Application, Schedule, Scheme, Workload};
use crate::stop::StopSignal;

/// Each try builds a schedule, so the tries times the tasks are limited to this.
const MAX_TRIED_TASKS: usize = 60_000;
/// One more slot is tried for this many of the tasks that are likeliest to fail.
const WEAKEST_TASKS: usize = 4;

/// Returns the schedule of the genome with its emergency schedules, or `None` if it does not fit
/// the workload or its deadlines.
pub fn schedule_of(
    workload: &Workload,
    application: &Application,
    scheme: Scheme,
    genome: &Genome,
) -> Option<Schedule> {
    let genes = &genome.genes;
    genome.can_run(workload).then_some(())?;
    let built = Some(genome.build(workload, scheme)).filter(|built| built.excess == 0)?;
    let emergencies: Vec<(usize, Plan)> = (0..workload.processors.len())
        .filter(|&on| {
            application
                .tolerates_loss_of
                .contains(&workload.processors[on].name)
        })
        .filter(|&lost| genes.iter().all(|gene| gene.hosts().any(|on| on != lost)))
        .map(|lost| (lost, built.emergency(workload, genes, lost)))
        .collect();
    Some(stored(workload, &built.plan(workload, genes), &emergencies))
}

/// The tasks that faults can hit, with the likeliest to fail first.
fn weakest_first(workload: &Workload, genes: &[Gene]) -> Vec<usize> {
    let chance = |task: usize| {
        let of_entry = |entry: &Entry| {
            let on = usize::from(entry.on);
            let rate = workload.fault_rates(task, on).map_or(0.0, |rates| rates[0]);
            (rate * workload.seconds(workload.run_time(task, on, None).unwrap_or(0))).min(1.0)
        };
        genes[task].entries().iter().map(of_entry).product::<f64>()
    };
    let mut tasks: Vec<(f64, usize)> = (0..genes.len()).map(|task| (chance(task), task)).collect();
    tasks.retain(|&(chance, _)| chance > 0.0);
    tasks.sort_by(|a, b| b.0.total_cmp(&a.0));
    tasks.into_iter().map(|(_, task)| task).collect()
}

fn may_retry(application: &Application, gene: &Gene) -> bool {
    gene.retries() < application.max_reexecutions as usize
}

/// Gives tasks retries, the weakest first, as far as the deadlines allow. A retry runs only after a
/// fault, so it adds no heat.
pub fn add_retries(
    workload: &Workload,
    application: &Application,
    scheme: Scheme,
    genome: &mut Genome,
) {
    let mut tries_left = MAX_TRIED_TASKS / genome.genes.len();
    let try_retries = |genome: &mut Genome, tasks: &[usize]| {
        let mut retried = genome.clone();
        for &task in tasks {
            retried.genes[task].add(genome.genes[task].entries()[0]);
        }
        let fits = retried.build(workload, scheme).excess == 0;
        if fits {
            *genome = retried;
        }
        fits
    };
    for _ in (0..application.max_reexecutions).filter(|_| scheme != Scheme::Voting) {
        let mut tasks = weakest_first(workload, &genome.genes);
        tasks.retain(|&task| may_retry(application, &genome.genes[task]));
        // Where time is ample, one try settles all tasks.
        if !try_retries(genome, &tasks) {
            tasks.truncate(tries_left);
            tries_left -= tasks.len();
            for task in tasks {
                try_retries(genome, &[task]);
            }
        }
    }
}

/// Returns an emergency plan that maps the tasks anew onto the processors `kept`, with retries
/// where they fit.
pub fn plan_on(workload: &Workload, application: &Application, kept: &[usize]) -> Option<Plan> {
    let mut speeds = vec![0.0; workload.processors.len()];
    for &on in kept {
        speeds[on] = 1.0;
    }
    let left = workload.at_speeds(&speeds)?;
    let mapped = Some(TaskMapping::find(&left, Effort::Quick)).filter(TaskMapping::is_valid)?;
    // An emergency schedule has the rules of TT-SP, which take every fault to be detected. So it
    // gets no retries where the detectors are imperfect.
    let scheme = match application.scheme {
        Scheme::Voting => return Some(mapped.plan),
        Scheme::TtSp => Scheme::TtSp,
        Scheme::TtFs | Scheme::NoSharing => Scheme::NoSharing,
    };
    let mut genome = Genome::of_mapping(&mapped.mapping);
    add_retries(&left, application, scheme, &mut genome);
    let built = genome.build(&left, scheme);
    Some(if built.excess == 0 {
        built.plan(&left, &genome.genes)
    } else {
        mapped.plan
    })
}

/// Adds the one retry or replica that helps most and keeps the deadlines. Returns its task and its
/// processor, or `None` if there is no room or `stop` leaves no time.
pub fn add_best_slot(
    workload: &Workload,
    application: &Application,
    scheme: Scheme,
    genome: &mut Genome,
    stop: &StopSignal,
) -> Option<(usize, usize)> {
    let mut best: Option<(f64, usize, Entry)> = None;
    for task in weakest_first(workload, &genome.genes)
        .into_iter()
        .take(WEAKEST_TASKS)
    {
        let before = genome.genes[task];
        for &on in &workload.declared(task).allowed {
            if stop.is_overdue() {
                return None;
            }
            let entry = Entry {
                on: on as u16,
                shared: 0,
                ..before.entries()[0]
            };
            let is_allowed = if before.entries().iter().any(|other| other.on == entry.on) {
                may_retry(application, &before)
            } else {
                before.replicas() < application.max_replicas as usize
                    && before.moves_to.is_none()
                    && workload.declared(task).apart_from.is_empty()
            };
            genome.genes[task].add(entry);
            let built = is_allowed.then(|| genome.build(workload, scheme));
            if let Some(built) = built.filter(|built| built.excess == 0) {
                let plan = built.plan(workload, &genome.genes);
                let risk = ScheduleRisk::of(workload, &plan, StateBudget::RANKING).per_period;
                if best.is_none_or(|best| risk < best.0) {
                    best = Some((risk, task, entry));
                }
            }
            genome.genes[task] = before;
        }
    }
    let (_, task, entry) = best?;
    genome.genes[task].add(entry);
    Some((task, entry.on.into()))
}

#[test]
fn a_stop_ends_the_search_for_a_further_slot() {
    let system = crate::testing::system(&crate::formats::examples::VIDEO_DECODER.model());
    let workload = &Workload::of(system.as_stated()).unwrap();
    let plain = Genome::of_mapping(&TaskMapping::greedy(workload).mapping);
    let is_changed = |stop| {
        let mut genome = plain.clone();
        add_best_slot(
            workload,
            &system.model.application,
            Scheme::TtSp,
            &mut genome,
            &stop,
        );
        genome != plain
    };
    assert!(is_changed(StopSignal::default()) && !is_changed(StopSignal::overdue()));
}
