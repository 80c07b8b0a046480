//! Looks for a mapping that meets the deadlines by trying them all, with bounds that cut off only
//! mappings which no schedule could save.

use super::TaskMapping;
use crate::model::{Ticks, Workload};

const MAX_TASKS: usize = 16;
/// The search gives up after this many steps, which take a few milliseconds.
const MAX_STEPS: usize = 40_000;
/// Scheduling a whole mapping takes about as long as this many placements.
const STEPS_PER_SCHEDULE: usize = 20;

/// How many processors can run some task.
pub fn usable_processors(workload: &Workload) -> usize {
    let is_usable = |&on: &usize| {
        workload
            .declared
            .iter()
            .any(|declared| declared.wcet[on].is_some())
    };
    (0..workload.processors.len()).filter(is_usable).count()
}

/// A task on a processor, at the earliest time that its inputs allow.
#[derive(Clone, Copy)]
struct Placed {
    on: usize,
    ready: Ticks,
    time: Ticks,
}

struct Search<'a> {
    workload: &'a Workload,
    /// When each task must have ended, if all its successors run at their fastest.
    due: Vec<Ticks>,
    /// The least work of each task together with all the tasks after it in the list.
    work_from: Vec<Ticks>,
    /// The time that all processors together have for work.
    capacity: Ticks,
    placed: Vec<Placed>,
    steps_left: usize,
}

/// Returns a valid mapping, or `None` if there is none or the application is too large to tell.
pub fn search(workload: &Workload) -> Option<TaskMapping> {
    let count = workload.tasks.len();
    if count > MAX_TASKS {
        return None;
    }
    let fastest = |task: usize| {
        workload
            .declared(task)
            .wcet
            .iter()
            .flatten()
            .copied()
            .min()
            .unwrap_or(0)
    };
    let mut due = vec![0; count];
    let mut work_from = vec![0; count + 1];
    for (task, release) in workload.tasks.iter().enumerate().rev() {
        due[task] = release
            .after
            .iter()
            .map(|&next| due[next] - fastest(next))
            .fold(release.deadline, Ticks::min);
        work_from[task] = work_from[task + 1] + fastest(task);
    }
    let span = due
        .iter()
        .copied()
        .max()
        .unwrap_or(0)
        .min(workload.hyperperiod);
    let mut search = Search {
        workload,
        due,
        work_from,
        capacity: span * usable_processors(workload) as Ticks,
        placed: Vec::new(),
        steps_left: MAX_STEPS,
    };
    search.place_next()
}

impl Search<'_> {
    fn place_next(&mut self) -> Option<TaskMapping> {
        let workload = self.workload;
        let task = self.placed.len();
        self.steps_left = self.steps_left.checked_sub(1)?;
        if task == workload.tasks.len() {
            self.steps_left = self.steps_left.saturating_sub(STEPS_PER_SCHEDULE);
            let mapping = self.placed.iter().map(|placed| placed.on).collect();
            return Some(TaskMapping::of(workload, mapping)).filter(TaskMapping::is_valid);
        }
        let work: Ticks = self.placed.iter().map(|placed| placed.time).sum();
        if work + self.work_from[task] > self.capacity {
            return None;
        }
        let allowed = workload.declared(task).allowed.iter();
        let mut options: Vec<Placed> = allowed.filter_map(|&on| self.placement(task, on)).collect();
        options.sort_by_key(|option| self.load(option.on) + option.time);
        for (index, &option) in options.iter().enumerate() {
            if options[..index]
                .iter()
                .any(|tried| self.are_interchangeable(tried.on, option.on))
            {
                continue;
            }
            self.placed.push(option);
            let found = self.place_next();
            self.placed.pop();
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn load(&self, on: usize) -> Ticks {
        self.placed
            .iter()
            .filter(|placed| placed.on == on)
            .map(|placed| placed.time)
            .sum()
    }

    /// Returns `None` if the task could not be in time on this processor.
    fn placement(&self, task: usize, on: usize) -> Option<Placed> {
        let workload = self.workload;
        let declared = workload.declared(task);
        let arrival = |&before: &usize| {
            let from = self.placed[before];
            let channel = workload.processors[from.on].sender.channel_to[on];
            let transfer = channel.map_or(0, |channel| {
                workload.transfer(before, workload.channel(from.on, channel))
            });
            from.ready + from.time + transfer
        };
        let release = &workload.tasks[task];
        let new = Placed {
            on,
            ready: release
                .before
                .iter()
                .map(arrival)
                .fold(release.release, Ticks::max),
            time: declared.wcet[on]?,
        };
        let neighbours = || {
            self.placed
                .iter()
                .enumerate()
                .filter(|(_, placed)| placed.on == on)
        };
        // All the work that is ready from some time on, and is due with this task, must fit
        // between.
        let fits_from = |start: Ticks| {
            let within = neighbours().filter(|(other, placed)| {
                placed.ready >= start && self.due[*other] <= self.due[task]
            });
            start + new.time + within.map(|(_, placed)| placed.time).sum::<Ticks>()
                <= self.due[task]
        };
        let fits = fits_from(new.ready)
            && neighbours().all(|(other, placed)| {
                !declared
                    .apart_from
                    .contains(&workload.tasks[other].declared)
                    && fits_from(placed.ready.min(new.ready))
            })
            && self.load(on) + new.time <= workload.hyperperiod;
        fits.then_some(new)
    }

    /// Whether two processors are both unused, equally fast and on the same single route.
    fn are_interchangeable(&self, a: usize, b: usize) -> bool {
        let workload = self.workload;
        let [from_a, from_b] = [a, b].map(|on| &workload.processors[on].sender.channels);
        self.load(a) + self.load(b) == 0
            && match (&from_a[..], &from_b[..]) {
                ([x], [y]) => x.interconnects == y.interconnects && !x.interconnects.is_empty(),
                _ => false,
            }
            && workload
                .declared
                .iter()
                .all(|declared| declared.wcet[a] == declared.wcet[b])
    }
}
