//! A lower bound on the failure of every schedule of a workload.
//!
//! A task fails at least when all the attempts that it has time for are hit. The bound gives each
//! attempt the task's shortest time and its lowest probability of a fault, and lets messages take
//! no time. Where each attempt needs a slot of its own, the tasks also compete for the processors'
//! time and for the time before a deadline, and a knapsack divides that time in the best way. That
//! part holds for strict schedules, in which a task waits for all attempts of its predecessors.

use super::estimate::fault_probability;
use crate::model::{Application, Scheme, Ticks, Workload};
use crate::probability::Probability;

/// A knapsack keeps at most this many ways to use its time, and merges the others optimistically.
const MAX_STATES: usize = 400;
/// At most this many spans of time and this many paths are tried, each as one knapsack.
const MAX_KNAPSACKS: usize = 12;

/// What is certain about a task in any schedule.
struct Limits {
    /// The shortest time of one attempt.
    time: Ticks,
    fault: f64,
    earliest_start: Ticks,
    latest_end: Ticks,
    /// The number of processors that its attempts can run on side by side.
    lanes: Ticks,
    max_attempts: Ticks,
}

impl Limits {
    fn hazard(&self, attempts: Ticks) -> f64 {
        -(-self.fault.powi(attempts.min(i32::MAX.into()) as i32)).ln_1p()
    }
}

/// Returns each task's limits, or `None` if some task or all together cannot be in time.
fn limits(workload: &Workload, application: &Application) -> Option<Vec<Limits>> {
    // Under TT-SP, the slot that waits for a migration is a further attempt on another processor.
    let may_migrate = usize::from(
        application.scheme == Scheme::TtSp && !application.tolerates_loss_of.is_empty(),
    );
    let mut all: Vec<Limits> = Vec::new();
    for (task, release) in workload.tasks.iter().enumerate() {
        let allowed = &workload.declared(task).allowed;
        let after_inputs = release
            .before
            .iter()
            .map(|&before| all[before].earliest_start + all[before].time);
        all.push(Limits {
            time: allowed
                .iter()
                .filter_map(|&on| workload.run_time(task, on, None))
                .min()?,
            fault: allowed
                .iter()
                .map(|&on| fault_probability(workload, task, on))
                .fold(1.0, f64::min),
            earliest_start: after_inputs.fold(release.release, Ticks::max),
            latest_end: release.deadline,
            lanes: allowed
                .len()
                .min(application.max_replicas as usize + may_migrate) as Ticks,
            max_attempts: 0,
        });
    }
    let capacity = workload.processors.len() as Ticks * workload.hyperperiod;
    let spare = capacity - all.iter().map(|task| task.time).sum::<Ticks>();
    for task in (0..all.len()).rev() {
        let before_outputs = workload.tasks[task]
            .after
            .iter()
            .map(|&next| all[next].latest_end - all[next].time);
        let latest_end = before_outputs.fold(all[task].latest_end, Ticks::min);
        let own = &mut all[task];
        own.latest_end = latest_end;
        let in_a_lane = (latest_end - own.earliest_start).min(workload.hyperperiod) / own.time;
        own.max_attempts = (own.lanes * in_a_lane).min(1 + spare / own.time);
        if matches!(application.scheme, Scheme::NoSharing | Scheme::Voting) {
            own.max_attempts = own
                .max_attempts
                .min(own.lanes + Ticks::from(application.max_reexecutions));
        }
    }
    (spare >= 0 && all.iter().all(|task| task.max_attempts > 0)).then_some(all)
}

/// Returns the least hazard of all tasks if those of `rivals` must share `capacity`. `time` gives
/// what a task takes of that with a number of attempts.
fn knapsack(
    all: &[Limits],
    rivals: &[usize],
    capacity: Ticks,
    time: impl Fn(&Limits, Ticks) -> Ticks,
) -> Option<f64> {
    let others = (0..all.len()).filter(|task| !rivals.contains(task));
    let free_hazard: f64 = others
        .map(|task| all[task].hazard(all[task].max_attempts))
        .sum();
    let spare = capacity
        - rivals
            .iter()
            .map(|&task| time(&all[task], 1))
            .sum::<Ticks>();
    // Each state has the spare time that is used, and the hazard so far.
    let mut states = vec![(0, free_hazard)];
    let mut rivals = Vec::from_iter(rivals.iter().map(|&task| &all[task]));
    // Short tasks come first, while their small steps are not yet lost among the large ones.
    rivals.sort_by_key(|task| task.time);
    for task in rivals {
        let mut next: Vec<(Ticks, f64)> = Vec::new();
        for attempts in 1..=task.max_attempts {
            let (extra, added) = (time(task, attempts) - time(task, 1), task.hazard(attempts));
            next.extend(
                states
                    .iter()
                    .map(|(used, hazard)| (used + extra, hazard + added))
                    .filter(|&(used, _)| used <= spare),
            );
        }
        next.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        next.dedup_by(|later, kept| later.1 >= kept.1);
        states = merged(next);
    }
    Some(states.last()?.1)
}

/// Merges the neighbours that differ least, until at most [`MAX_STATES`] states remain. A merged
/// state has the shortest time and the lowest hazard of its parts, so the bound still holds.
fn merged(states: Vec<(Ticks, f64)>) -> Vec<(Ticks, f64)> {
    let Some(surplus) = states.len().checked_sub(MAX_STATES + 1) else {
        return states;
    };
    let difference = |a: &(Ticks, f64), b: &(Ticks, f64)| (b.0 - a.0) as f64 * (a.1 / b.1).ln();
    let mut differences =
        Vec::from_iter(states.windows(2).map(|pair| difference(&pair[0], &pair[1])));
    let (_, &mut limit, _) = differences.select_nth_unstable_by(surplus, f64::total_cmp);
    states
        .chunk_by(|a, b| difference(a, b) <= limit)
        .map(|run| (run[0].0, run[run.len() - 1].1))
        .collect()
}

/// The hazard that the processors' time allows, in a hyperperiod and before each deadline.
fn by_capacity(workload: &Workload, all: &[Limits]) -> Option<f64> {
    let mut spans = Vec::from_iter(
        workload
            .tasks
            .iter()
            .map(|task| (task.release, task.deadline)),
    );
    spans.sort_unstable();
    spans.dedup();
    spans.truncate(MAX_KNAPSACKS);
    let mut hazard = 0.0_f64;
    for (from, to) in spans.into_iter().chain([(0, Ticks::MAX)]) {
        let inside = Vec::from_iter(
            (0..all.len())
                .filter(|&task| all[task].earliest_start >= from && all[task].latest_end <= to),
        );
        let capacity = workload.processors.len() as Ticks * (to - from).min(workload.hyperperiod);
        hazard = hazard.max(knapsack(all, &inside, capacity, |task, attempts| {
            attempts * task.time
        })?);
    }
    Some(hazard)
}

/// The hazard that the longest paths allow, if a task waits for all attempts of its predecessors.
fn by_paths(workload: &Workload, all: &[Limits]) -> Option<f64> {
    let mut ends =
        Vec::from_iter((0..all.len()).filter(|&task| workload.tasks[task].after.is_empty()));
    ends.sort_by_key(|&task| all[task].latest_end - all[task].earliest_start - all[task].time);
    let last_input = |&task: &usize| {
        workload.tasks[task]
            .before
            .iter()
            .copied()
            .max_by_key(|&before| all[before].earliest_start + all[before].time)
    };
    let mut hazard = 0.0_f64;
    for end in ends.into_iter().take(MAX_KNAPSACKS) {
        let path = Vec::from_iter(std::iter::successors(Some(end), last_input));
        let capacity = all[end].latest_end - workload.tasks[end].release;
        let time =
            |task: &Limits, attempts: Ticks| (attempts + task.lanes - 1) / task.lanes * task.time;
        hazard = hazard.max(knapsack(all, &path, capacity, time)?);
    }
    Some(hazard)
}

/// Returns a hazard per hour that no schedule within the application's limits on replicas and
/// re-executions can go below, or `None` if no schedule can meet the deadlines.
pub fn least_hazard_per_hour(workload: &Workload, application: &Application) -> Option<f64> {
    let all = limits(workload, application)?;
    let alone: f64 = all.iter().map(|task| task.hazard(task.max_attempts)).sum();
    let per_period = match application.scheme {
        Scheme::TtSp | Scheme::TtFs => alone,
        Scheme::NoSharing | Scheme::Voting => by_capacity(workload, &all)?
            .max(by_paths(workload, &all)?)
            .max(alone),
    };
    Some(per_period * workload.periods_per_hour())
}

pub fn least_failure_per_hour(workload: &Workload, application: &Application) -> Option<f64> {
    least_hazard_per_hour(workload, application).map(|hazard| Probability::of_hazard(hazard).fails)
}

#[test]
fn a_knapsack_with_merged_states_stays_just_below_brute_force() {
    use rand::Rng;
    for seed in 0..5 {
        let random = &mut crate::random::random(seed, 0);
        // The lengths span three orders of magnitude, as those of real tasks do.
        let all = [(); 15].map(|()| {
            let time = 10_f64.powf(random.random_range(3.0..6.0)) as Ticks;
            Limits {
                time,
                fault: 1e-12 * time as f64,
                earliest_start: 0,
                latest_end: Ticks::MAX,
                lanes: 1,
                max_attempts: 2,
            }
        });
        let capacity = all.iter().map(|task| task.time).sum::<Ticks>() * 8 / 5;
        let hazard_if_it_fits = |retried: Ticks| {
            let attempts = || {
                (0..)
                    .zip(&all)
                    .map(|(bit, task)| (task, 1 + (retried >> bit & 1)))
            };
            let time: Ticks = attempts().map(|(task, count)| count * task.time).sum();
            (time <= capacity).then(|| attempts().map(|(task, count)| task.hazard(count)).sum())
        };
        let exact = (0..1 << all.len())
            .filter_map(hazard_if_it_fits)
            .fold(f64::INFINITY, f64::min);
        let rivals = Vec::from_iter(0..all.len());
        let bound = knapsack(&all, &rivals, capacity, |task, count| count * task.time).unwrap();
        assert!(
            (0.98..1.0 + 1e-12).contains(&(bound / exact)),
            "seed {seed}: {bound}, {exact}"
        );
    }
}
