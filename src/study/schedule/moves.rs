//! The moves of a walk. They protect weak tasks, take slots from strong ones, and rearrange the
//! rest to make room.

use std::ops::RangeInclusive;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::encoding::{Encoding, Move};
use crate::analysis::schedule::scheduler::{Entry, Gene, Genome};
use crate::search::Random;

/// The number of random tasks among which the weakest or the strongest is taken.
const TOURNAMENT_SIZE: usize = 4;

/// How far apart in the order two tasks are that a move changes together.
const NEARBY: RangeInclusive<i32> = -2..=2;
/// The number of random tasks among which a task looks for one to follow.
const LEADER_DRAWS: usize = 8;
const FURTHER_STEP_PROBABILITY: f64 = 0.3;

#[derive(Clone, Copy)]
enum Step {
    /// Gives a weak task a further slot.
    Protect,
    /// Takes a slot from a strong task.
    Spare,
    /// Makes one of the encoding's moves.
    Plain,
    /// Moves one slot to another processor.
    MoveSlot,
    /// Draws new processors for all of a task's slots.
    Redraw,
    /// Gives a task the slots of a predecessor or successor.
    Imitate,
    /// Moves a task in the order.
    Shift,
    /// Exchanges two processors for two tasks.
    ExchangePair,
    /// Exchanges two processors for a run of tasks in the order.
    ExchangeRun,
    /// Moves a task and some of its successors onto one processor.
    Gather,
    /// Hands a slot to a task nearby.
    HandOver,
    /// Exchanges the slots of two tasks near each other.
    Trade,
    /// Puts a task right behind one of about its length, whose retries it can then share.
    Follow,
    /// Moves a task and the rest of its job to another processor, and behind a task there.
    FollowWithJob,
    /// Exchanges the slots and the places in the order of two releases of jobs, task by task.
    TradeJobs,
    /// Runs a release of a job side by side with another, so that they share their retries.
    Interleave,
}

/// Each step, and how often it is drawn.
const STEPS: [(Step, u32); 16] = [
    (Step::Protect, 3),
    (Step::Spare, 6),
    (Step::Plain, 2),
    (Step::MoveSlot, 4),
    (Step::Redraw, 2),
    (Step::Imitate, 1),
    (Step::Shift, 10),
    (Step::ExchangePair, 2),
    (Step::ExchangeRun, 4),
    (Step::Gather, 1),
    (Step::HandOver, 2),
    (Step::Trade, 5),
    (Step::Follow, 4),
    (Step::FollowWithJob, 3),
    (Step::TradeJobs, 2),
    (Step::Interleave, 2),
];

impl Encoding<'_> {
    /// Changes the genome around `task`, by one step or a few. `weakness` has each task's chance of
    /// failing.
    pub(super) fn step(
        &self,
        genome: &mut Genome,
        mut task: usize,
        weakness: &[f64],
        random: &mut Random,
    ) {
        while let Ok(&(step, _)) = STEPS.choose_weighted(random, |&(_, weight)| weight) {
            self.take_step(step, genome, task, weakness, random);
            if !random.random_bool(FURTHER_STEP_PROBABILITY) {
                return;
            }
            // A further step most often makes room for the first, so it is taken nearby.
            task = genome.near(task, NEARBY, random);
        }
    }

    fn take_step(
        &self,
        step: Step,
        genome: &mut Genome,
        task: usize,
        weakness: &[f64],
        random: &mut Random,
    ) {
        let workload = self.workload;
        let count = genome.genes.len();
        let gene = genome.genes[task];
        let index = random.random_range(0..gene.entries().len());
        let entry = gene.entries()[index];
        let allowed = &workload.declared(task).allowed;
        let any_processor =
            |random: &mut Random| allowed[random.random_range(0..allowed.len())] as u16;
        let other = any_processor(random);
        let by_weakness = |a: &usize, b: &usize| weakness[*a].total_cmp(&weakness[*b]);
        match step {
            Step::Protect | Step::Spare | Step::Plain => {
                let rivals = if random.random() { 0 } else { TOURNAMENT_SIZE };
                let drawn = (0..rivals)
                    .map(|_| random.random_range(0..count))
                    .chain([task]);
                let (chosen, kind) = match step {
                    Step::Protect => (
                        drawn.max_by(by_weakness),
                        [Move::Repeat, Move::Replicate][random.random_range(0..2)],
                    ),
                    Step::Spare => (drawn.min_by(by_weakness), Move::Drop),
                    _ => (None, self.random_move(random)),
                };
                let detector = random.random_range(0..self.detectors);
                self.apply_move(
                    kind,
                    &mut genome.genes,
                    chosen.unwrap_or(task),
                    detector,
                    random,
                );
            }
            Step::MoveSlot => self.edit(genome, task, |gene| {
                gene.remove(index);
                gene.add(Entry { on: other, ..entry });
            }),
            Step::Redraw => {
                let hosts = [other, any_processor(random), any_processor(random)];
                let spread = random
                    .random_range(1..=hosts.len().min(self.application.max_replicas as usize));
                self.edit(genome, task, |gene| {
                    gene.change(|slot, entry| {
                        Some(Entry {
                            on: hosts[slot % spread],
                            ..entry
                        })
                    })
                });
            }
            Step::Imitate => {
                let release = &workload.tasks[task];
                let neighbours = if random.random() {
                    &release.before
                } else {
                    &release.after
                };
                if let Some(&neighbour) = neighbours.choose(random) {
                    let model = genome.genes[neighbour];
                    self.edit(genome, task, |gene| {
                        *gene = Gene::of(model.entries().iter().copied())
                    });
                }
            }
            Step::Shift => genome.shift(workload, task, random),
            Step::ExchangePair => {
                let partner = genome.near(task, NEARBY, random);
                let host = genome.genes[partner]
                    .entries()
                    .choose(random)
                    .map_or(other, |entry| entry.on);
                for task in [task, partner] {
                    self.exchange(genome, task, [entry.on, host]);
                }
            }
            Step::ExchangeRun => {
                let first = genome.position(task);
                let end = count.min(first + 1 + random.random_range(0..count));
                let job = random
                    .random_bool(0.5)
                    .then_some(workload.tasks[task].job_release);
                for position in first..end {
                    let task = genome.order[position];
                    if job.is_none_or(|job| workload.tasks[task].job_release == job) {
                        self.exchange(genome, task, [entry.on, other]);
                    }
                }
            }
            Step::HandOver => {
                let partner = genome.near(task, NEARBY, random);
                self.apply_move(Move::Drop, &mut genome.genes, partner, 0, random);
                self.edit(genome, task, |gene| {
                    gene.add(Entry {
                        on: if random.random() { other } else { entry.on },
                        ..entry
                    })
                });
            }
            Step::Trade => self.trade(genome, task, genome.near(task, NEARBY, random)),
            Step::Follow => self.follow(genome, task, false, random),
            Step::FollowWithJob => self.follow(genome, task, true, random),
            Step::TradeJobs => self.trade_jobs(genome, task, random),
            Step::Interleave => self.interleave(genome, task, random),
            Step::Gather => {
                let mut next = Some(task);
                while let Some(task) = next {
                    self.edit(genome, task, |gene| {
                        gene.change(|_, entry| Some(Entry { on: other, ..entry }))
                    });
                    next = workload.tasks[task]
                        .after
                        .choose(random)
                        .copied()
                        .filter(|_| random.random_bool(0.7));
                }
            }
        }
    }

    /// Draws another release of a job that can run at the same time as the task's, and pairs the
    /// tasks of the two in their order.
    fn counterparts(&self, task: usize, random: &mut Random) -> Vec<(usize, usize)> {
        let tasks = &self.workload.tasks;
        let own = &tasks[task];
        let other = (0..LEADER_DRAWS)
            .filter_map(|_| tasks.choose(random))
            .find(|other| {
                other.job_release != own.job_release
                    && other.release < own.deadline
                    && own.release < other.deadline
            });
        let members = |release: usize| {
            (0..tasks.len()).filter(move |&task| tasks[task].job_release == release)
        };
        other.map_or(Vec::new(), |other| {
            members(own.job_release)
                .zip(members(other.job_release))
                .collect()
        })
    }

    fn trade_jobs(&self, genome: &mut Genome, task: usize, random: &mut Random) {
        for (own, theirs) in self.counterparts(task, random) {
            self.trade(genome, own, theirs);
            let places = [own, theirs].map(|task| genome.position(task));
            genome.order.swap(places[0], places[1]);
        }
        genome.restore_order(self.workload);
    }

    fn trade(&self, genome: &mut Genome, task: usize, partner: usize) {
        let [own, theirs] = [task, partner].map(|task| genome.genes[task]);
        self.edit(genome, task, |gene| *gene = theirs);
        self.edit(genome, partner, |gene| *gene = own);
    }

    fn interleave(&self, genome: &mut Genome, task: usize, random: &mut Random) {
        let slots = random.random_range(1..=2);
        let goes_second = random.random::<bool>();
        for (own, theirs) in self.counterparts(task, random) {
            let entry = genome.genes[theirs].entries()[0];
            self.edit(genome, own, |gene| {
                *gene = Gene::of(std::iter::repeat_n(entry, slots))
            });
            genome.order.remove(genome.position(own));
            genome
                .order
                .insert(genome.position(theirs) + usize::from(goes_second), own);
        }
        genome.restore_order(self.workload);
    }

    fn follow(&self, genome: &mut Genome, task: usize, with_job: bool, random: &mut Random) {
        let workload = self.workload;
        let own = &workload.tasks[task];
        // The best leader can run at the same time, and is only just as long.
        let misfit = |leader: usize| {
            let on = usize::from(genome.genes[leader].entries()[0].on);
            let other = &workload.tasks[leader];
            let excess =
                workload.duration(leader, on, None)? - workload.duration(task, on, None)?;
            (leader != task && other.release < own.deadline && own.release < other.deadline)
                .then_some((excess.abs(), leader))
        };
        let drawn = (0..LEADER_DRAWS).map(|_| random.random_range(0..genome.genes.len()));
        let Some((_, leader)) = drawn.filter_map(misfit).min() else {
            return;
        };
        let (entry, theirs) = (genome.genes[task].entries()[0], genome.genes[leader]);
        let on = theirs.entries()[random.random_range(0..theirs.entries().len())].on;
        for mate in (0..genome.genes.len())
            .filter(|&mate| with_job && workload.tasks[mate].job_release == own.job_release)
        {
            self.exchange(genome, mate, [entry.on, on]);
        }
        let slots = if random.random() {
            1
        } else {
            genome.genes[task]
                .entries()
                .len()
                .min(1 + self.application.max_reexecutions as usize)
        };
        self.edit(genome, task, |gene| {
            *gene = Gene::of(std::iter::repeat_n(Entry { on, ..entry }, slots))
        });
        let [first, second] = if random.random() {
            [leader, task]
        } else {
            [task, leader]
        };
        genome.put_behind(workload, second, first);
    }

    fn exchange(&self, genome: &mut Genome, task: usize, [a, b]: [u16; 2]) {
        let exchanged = |on| {
            if on == a {
                b
            } else if on == b {
                a
            } else {
                on
            }
        };
        self.edit(genome, task, |gene| {
            gene.change(|_, entry| {
                Some(Entry {
                    on: exchanged(entry.on),
                    ..entry
                })
            })
        });
    }

    /// Changes the task's gene, unless the task may not have the new one.
    fn edit(&self, genome: &mut Genome, task: usize, change: impl FnOnce(&mut Gene)) {
        let mut gene = genome.genes[task];
        change(&mut gene);
        let wcet = &self.workload.declared(task).wcet;
        if self.is_within_limits(&gene) && gene.hosts().all(|on| wcet[on].is_some()) {
            genome.genes[task] = gene;
        }
    }
}
