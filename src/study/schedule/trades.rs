//! The moves of a walk that change several tasks together. A good schedule leaves its processors
//! almost no idle time, so a task can most often gain only what another gives up.

use rand::Rng;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::lanes::Run;
use super::moves::Mover;
use crate::analysis::schedule::scheduler::{Entry, Gene};
use crate::model::Ticks;

/// The number of random tasks among which a task looks for a partner.
const PARTNER_DRAWS: usize = 8;
/// On another processor, it draws this many from the runs that are at most this far from its own.
const CROSSING_DRAWS: usize = 3;
const CROSSING_REACH: isize = 4;
/// The probability that two tasks also exchange their places in the order when a slot changes hands.
const REORDER_PROBABILITY: f64 = 0.3;

type Pairs = SmallVec<[[usize; 2]; 16]>;

impl Mover<'_> {
    /// Whether the tasks can run at the same time, in this hyperperiod or across its end.
    fn may_meet(&self, task: usize, other: usize) -> bool {
        let workload = self.encoding.workload;
        let [own, theirs] = [task, other].map(|task| &workload.tasks[task]);
        let overlaps = |periods: Ticks| {
            let shift = periods * workload.hyperperiod;
            theirs.release + shift < own.deadline && own.release < theirs.deadline + shift
        };
        task != other && (-1..=1).any(overlaps)
    }

    /// By how much the tasks' lengths differ on the first processor of `other`.
    fn misfit(&self, task: usize, other: usize) -> Option<Ticks> {
        let on = usize::from(self.genome.genes[other].entries()[0].on);
        let length = |task| self.encoding.workload.duration(task, on, None);
        Some((length(other)? - length(task)?).abs())
    }

    /// Returns the one of `others` that can run at the same time as the task and is nearest to its
    /// length.
    fn most_alike(&self, task: usize, others: impl IntoIterator<Item = usize>) -> Option<usize> {
        let meeting = others
            .into_iter()
            .filter(|&other| self.may_meet(task, other));
        let fitting = meeting.filter_map(|other| Some((self.misfit(task, other)?, other)));
        fitting
            .min_by_key(|&(misfit, _)| misfit)
            .map(|(_, other)| other)
    }

    /// Draws a task of about the same length that can run at the same time.
    pub(super) fn peer(&mut self, task: usize) -> Option<usize> {
        let drawn = [(); PARTNER_DRAWS].map(|()| self.any_task());
        self.most_alike(task, drawn)
    }

    /// Returns the tasks of the release of a job that `task` belongs to.
    fn mates(&self, task: usize) -> SmallVec<[usize; 16]> {
        let tasks = &self.encoding.workload.tasks;
        let is_mate = |&other: &usize| tasks[other].job_release == tasks[task].job_release;
        (0..tasks.len()).filter(is_mate).collect()
    }

    /// Draws another release of a job that can run at the same time as the task's, and pairs the
    /// tasks of the two in their order.
    pub(super) fn counterparts(&mut self, task: usize) -> Option<Pairs> {
        let own = self.mates(task);
        let drawn = [(); PARTNER_DRAWS].map(|()| self.any_task());
        let is_fit = |other: &usize| !own.contains(other) && self.may_meet(task, *other);
        let theirs = self.mates(drawn.into_iter().find(is_fit)?);
        Some(
            own.into_iter()
                .zip(theirs)
                .map(<[usize; 2]>::from)
                .collect(),
        )
    }

    pub(super) fn trade(&mut self, task: usize, partner: usize) {
        let [own, theirs] = [task, partner].map(|task| self.genome.genes[task]);
        self.edit(task, |gene| *gene = theirs);
        self.edit(partner, |gene| *gene = own);
    }

    pub(super) fn trade_places(&mut self, pairs: &[[usize; 2]]) {
        for &[task, partner] in pairs {
            self.trade(task, partner);
        }
        self.swap_in_order(pairs);
    }

    fn swap_in_order(&mut self, pairs: &[[usize; 2]]) {
        for pair in pairs {
            let [first, second] = pair.map(|task| self.genome.position(task));
            self.genome.order.swap(first, second);
        }
        self.genome.restore_order(self.encoding.workload);
    }

    /// Moves a slot from one task to another. The giver gets one back if `is_swap`, or if it has
    /// no other. Shared attempts stay with their task.
    pub(super) fn hand_over(&mut self, giver: usize, taker: usize, is_swap: bool) {
        let [(given, gift), (returned, change)] = [giver, taker].map(|task| self.any_slot(task));
        if is_swap || self.genome.genes[giver].entries().len() == 1 {
            self.replace_slot(
                taker,
                returned,
                Entry {
                    shared: change.shared,
                    ..gift
                },
            );
            self.replace_slot(
                giver,
                given,
                Entry {
                    shared: gift.shared,
                    ..change
                },
            );
        } else {
            self.edit(taker, |gene| gene.add(Entry { shared: 0, ..gift }));
            self.edit(giver, |gene| gene.remove(given));
        }
        if self.random.random_bool(REORDER_PROBABILITY) {
            self.swap_in_order(&[[giver, taker]]);
        }
    }

    /// Draws one of the task's runs, and another processor that the task may run on.
    fn crossing(&mut self, task: usize) -> Option<(Run, usize)> {
        let run = self.lanes.run_of(task, self.random)?;
        let (&last, rest) = self.encoding.workload.declared(task).allowed.split_last()?;
        let &other = rest.choose(self.random)?;
        Some((run, if other == run.on { last } else { other }))
    }

    fn exchange(&mut self, task: usize, processors: [usize; 2]) {
        let [a, b] = processors.map(|on| on as u16);
        self.rehost(task, |_, on| match on {
            _ if on == a => b,
            _ if on == b => a,
            _ => on,
        });
    }

    pub(super) fn cross(&mut self, task: usize, with_jobs: bool) -> Option<()> {
        let (run, other) = self.crossing(task)?;
        let drawn = [(); CROSSING_DRAWS].map(|()| {
            let distance = self.random.random_range(0..2 * CROSSING_REACH as i32) as isize;
            self.lanes
                .task_near(other, run.start, distance - CROSSING_REACH)
        });
        let partner = self.most_alike(task, drawn.into_iter().flatten())?;
        if with_jobs {
            let mut tasks = self.mates(task);
            if !tasks.contains(&partner) {
                tasks.extend(self.mates(partner));
            }
            tasks
                .into_iter()
                .for_each(|task| self.exchange(task, [run.on, other]));
        } else if self.random.random() {
            self.trade(task, partner);
        } else {
            self.exchange(task, [run.on, other]);
            self.exchange(partner, [run.on, other]);
        }
        if self.random.random() {
            self.swap_in_order(&[[task, partner]]);
        }
        Some(())
    }

    /// The stretch begins or ends with a run of the task, and is most often short.
    pub(super) fn cross_stretch(&mut self, task: usize) -> Option<()> {
        let (run, other) = self.crossing(task)?;
        let period = self.encoding.workload.hyperperiod;
        let length = (self.random.random::<f64>().powi(2) * period as f64) as Ticks;
        let begin = run.start - if self.random.random() { 0 } else { length };
        let runs = [run.on, other]
            .into_iter()
            .flat_map(|on| self.lanes.lane(on));
        let within = runs.filter(|run| (run.start - begin).rem_euclid(period) <= length);
        let mut tasks: SmallVec<[usize; 32]> = within.map(|run| run.task).collect();
        tasks.sort_unstable();
        tasks.dedup();
        tasks
            .into_iter()
            .for_each(|task| self.exchange(task, [run.on, other]));
        Some(())
    }

    pub(super) fn follow(&mut self, task: usize, with_job: bool) -> Option<()> {
        let leader = self.peer(task)?;
        let entry = self.genome.genes[task].entries()[0];
        let on = self.any_slot(leader).1.on;
        if with_job {
            for mate in self.mates(task) {
                self.exchange(mate, [entry.on, on].map(usize::from));
            }
        }
        let most = 1 + self.encoding.application.max_reexecutions as usize;
        let kept = self.genome.genes[task].entries().len().min(most);
        let slots = if self.random.random() { 1 } else { kept };
        self.repeat(task, Entry { on, ..entry }, slots);
        let [first, second] = self.in_any_order(leader, task);
        self.genome
            .put_behind(self.encoding.workload, second, first);
        Some(())
    }

    pub(super) fn interleave(&mut self, task: usize) -> Option<()> {
        let slots = self.random.random_range(1..=2);
        let goes_second = self.random.random::<bool>();
        for [own, theirs] in self.counterparts(task)? {
            self.repeat(own, self.genome.genes[theirs].entries()[0], slots);
            self.genome.order.remove(self.genome.position(own));
            let place = self.genome.position(theirs) + usize::from(goes_second);
            self.genome.order.insert(place, own);
        }
        self.genome.restore_order(self.encoding.workload);
        Some(())
    }

    fn repeat(&mut self, task: usize, entry: Entry, slots: usize) {
        self.edit(task, |gene| {
            *gene = Gene::of(std::iter::repeat_n(entry, slots))
        });
    }
}
