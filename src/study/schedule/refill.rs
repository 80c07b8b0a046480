//! A move that divides the time of two processors anew among some of their tasks.
//!
//! With no slot sharing, the last gains come from filling each processor to the brim. That takes an
//! exchange of several slots at once, which single moves hardly ever find. The processors first
//! pool their idle time, and then pass slots to each other until each has time for its own.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::knapsack::{fewest, most_gain};
use super::moves::Mover;
use crate::analysis::schedule::estimate::fault_probability;
use crate::analysis::schedule::scheduler::{Entry, Gene};
use crate::model::Ticks;

/// At most this many tasks may gain or lose a slot, and this many may change their processor.
const MAX_FILLED: usize = 18;
const MAX_PASSED: usize = 10;
/// The probability that a task passes all its slots on a processor, and not only one.
const PASS_ALL_PROBABILITY: f64 = 0.85;
/// Slots that would break the record get this many tries to be spread over the processors.
const TRIES_FOR_A_RECORD: usize = 12;

/// A task, and a processor on which it has a slot.
#[derive(Clone, Copy, PartialEq)]
struct Placement {
    task: usize,
    on: usize,
}

impl Mover<'_> {
    /// Returns whether the processors have time for their new slots, and the genes are such that
    /// they `break_record`.
    pub(super) fn refill(&mut self, break_record: impl Fn(&[Gene]) -> bool) -> bool {
        let count = self.encoding.workload.processors.len();
        let first = self.random.random_range(0..count);
        let pair = [0, self.random.random_range(1..count.max(2))].map(|by| (first + by) % count);
        let hosts = &pair[..count.min(2)];
        let idle: Ticks = hosts.iter().map(|&on| self.idle(on)).sum();
        // A part of the idle time may lie where no task can use it.
        let share = if idle <= 0 || self.random.random() {
            1.0
        } else {
            self.random.random()
        };
        if self.fill(hosts, (share * idle as f64) as Ticks).is_none() {
            return false;
        }
        let is_record = break_record(&self.genome.genes);
        let fits = |mover: &Self| hosts.iter().all(|&on| mover.idle(on) >= 0);
        for _ in 0..if is_record { TRIES_FOR_A_RECORD } else { 1 } {
            if count == 1 || fits(self) {
                break;
            }
            self.even_out(pair);
        }
        is_record && fits(self)
    }

    fn length(&self, Placement { task, on }: Placement) -> Ticks {
        self.encoding.workload.duration(task, on, None).unwrap_or(0)
    }

    /// Returns one placement for each slot on these processors.
    fn slots(&self, hosts: &[usize]) -> impl Iterator<Item = Placement> {
        let all = (0..).zip(&self.genome.genes).flat_map(|(task, gene)| {
            gene.entries().iter().map(move |slot| Placement {
                task,
                on: slot.on.into(),
            })
        });
        all.filter(|slot| hosts.contains(&slot.on))
    }

    /// Returns the slots of a placement, each with its index in the task's gene.
    fn entries(&self, Placement { task, on }: Placement) -> impl Iterator<Item = (usize, Entry)> {
        let entries = self.genome.genes[task].entries().iter().copied();
        (0..)
            .zip(entries)
            .filter(move |(_, entry)| usize::from(entry.on) == on)
    }

    fn idle(&self, on: usize) -> Ticks {
        let Self { encoding, .. } = self;
        let recovery = encoding.workload.processors[on].recovery;
        let time = |task: usize| match self.entries(Placement { task, on }).count() as Ticks {
            0 => 0,
            slots => slots * (self.length(Placement { task, on }) + recovery) - recovery,
        };
        encoding.workload.hyperperiod - (0..self.genome.genes.len()).map(time).sum::<Ticks>()
    }

    /// Draws placements of at most `most` different tasks. Only tasks of about the size of a gap can
    /// close it, so none is longer than a random one.
    fn draw(&mut self, hosts: &[usize], most: usize) -> Option<Vec<Placement>> {
        let mut slots = Vec::from_iter(self.slots(hosts));
        let &longest = slots.choose(self.random)?;
        slots.retain(|&slot| self.length(slot) <= self.length(longest));
        slots.shuffle(self.random);
        let mut drawn: Vec<Placement> = Vec::new();
        for slot in slots {
            if drawn.len() < most && drawn.iter().all(|other| other.task != slot.task) {
                drawn.push(slot);
            }
        }
        Some(drawn)
    }

    /// Adds and drops the slots that lower the hazard most, and that take at most `room` in all.
    fn fill(&mut self, hosts: &[usize], room: Ticks) -> Option<()> {
        let drawn = self.draw(hosts, MAX_FILLED)?;
        let offers = Vec::from_iter(drawn.iter().map(|&placement| self.offer(placement)));
        for index in most_gain(&offers, room)? {
            let (slot, entry) = self.entries(drawn[index]).last()?;
            self.edit(drawn[index].task, |gene| match offers[index].0 < 0 {
                true => gene.remove(slot),
                false => gene.add(entry),
            });
        }
        Some(())
    }

    /// A task offers a slot if it can spare one without outweighing all others, and else asks for
    /// one. Returns the time that this takes, and by how much the hazard falls.
    fn offer(&self, placement: Placement) -> (Ticks, f64) {
        let (Placement { task, on }, workload) = (placement, self.encoding.workload);
        let retry = self.length(placement) + workload.processors[on].recovery;
        let (weakness, fault) = (self.weaknesses[task], fault_probability(workload, task, on));
        let can_spare = self.genome.genes[task].entries().len() > 1
            && weakness < fault * self.weaknesses.iter().sum::<f64>();
        let (time, then) = match (can_spare, self.entries(placement).count()) {
            (true, 1) => (-self.length(placement), weakness / fault),
            (true, _) => (-retry, weakness / fault),
            (false, _) => (retry, weakness * fault),
        };
        (time, weakness - then)
    }

    /// Passes as few tasks as it can between the processors, so that neither is overloaded.
    fn even_out(&mut self, pair: [usize; 2]) -> Option<()> {
        let workload = self.encoding.workload;
        let across = |Placement { task, on }| Placement {
            task,
            on: pair[usize::from(on == pair[0])],
        };
        let mut passes = Vec::new();
        for from in self.draw(&pair, MAX_PASSED)? {
            let slots = match self.random.random_bool(PASS_ALL_PROBABILITY) {
                true => self.entries(from).count(),
                false => 1,
            };
            let allowed = &workload.declared(from.task).allowed;
            passes.extend(allowed.contains(&across(from).on).then_some((from, slots)));
        }
        let times = |&(from, slots): &(Placement, usize)| {
            pair.map(|on| match on == from.on {
                true => -self.length(from) * slots as Ticks,
                false => self.length(across(from)) * slots as Ticks,
            })
        };
        let changes = Vec::from_iter(passes.iter().map(times));
        for index in fewest(&changes, pair.map(|on| self.idle(on)))? {
            let (from, slots) = passes[index];
            let (first, _) = self.entries(from).next()?;
            self.rehost(from.task, |slot, on| {
                let is_passed = (first..first + slots).contains(&slot);
                if is_passed {
                    across(from).on as u16
                } else {
                    on
                }
            });
        }
        Some(())
    }
}
