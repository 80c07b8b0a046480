//! A move that divides one processor's time anew among some of its tasks, by an exact knapsack.
//!
//! With no slot sharing, the last gains come from filling each processor to the brim. That takes an
//! exchange of several slots at once, which single moves hardly ever find.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::moves::Mover;
use crate::analysis::schedule::estimate::fault_probability;
use crate::analysis::schedule::scheduler::Gene;
use crate::model::Ticks;

/// Every combination of at most this many changes is tried.
const MAX_CHANGES: usize = 10;

/// One slot more or less for a task.
struct Change {
    task: usize,
    /// The time that it takes, which is negative if a slot goes.
    time: Ticks,
    /// By how much the hazard falls.
    gain: f64,
}

/// Returns a bit for each of the changes that together gain most within the time `room`.
fn best_combination(changes: &[Change], room: Ticks) -> Option<usize> {
    let mut sums = Vec::with_capacity(1 << changes.len());
    sums.push((0, 0.0));
    for change in changes {
        let known = sums.len();
        sums.extend_from_within(..);
        for (time, gain) in &mut sums[known..] {
            *time += change.time;
            *gain += change.gain;
        }
    }
    let fitting = sums.iter().enumerate().filter(|(_, sum)| sum.0 <= room);
    let best = fitting.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
    best.map(|(bits, _)| bits)
}

impl Mover<'_> {
    /// Returns `None` if nothing fits on the processor that it draws.
    pub(super) fn refill(&mut self) -> Option<()> {
        let workload = self.encoding.workload;
        let on = self.random.random_range(0..workload.processors.len());
        let length = |task| workload.duration(task, on, None).unwrap_or(0);
        let slots_here = |(task, gene): (usize, &Gene)| {
            let here = gene
                .entries()
                .iter()
                .filter(|slot| usize::from(slot.on) == on);
            std::iter::repeat_n(task, here.count())
        };
        let mut tasks = Vec::from_iter(self.genome.genes.iter().enumerate().flat_map(slots_here));
        let idle = workload.hyperperiod - tasks.iter().map(|&task| length(task)).sum::<Ticks>();
        // Only tasks of about the size of a gap can close it.
        let longest = length(*tasks.choose(self.random)?);
        tasks.retain(|&task| length(task) <= longest);
        tasks.dedup();
        let (drawn, _) = tasks.partial_shuffle(self.random, MAX_CHANGES);
        let changes = Vec::from_iter(drawn.iter().map(|&task| self.change_of(task, on)));
        // A part of the idle time may lie where no task can use it.
        let share = if idle <= 0 || self.random.random() {
            1.0
        } else {
            self.random.random()
        };
        let bits = best_combination(&changes, (share * idle as f64) as Ticks)?;
        for (bit, change) in changes.iter().enumerate() {
            let gene = self.genome.genes[change.task];
            let entries = gene.entries();
            let slot = entries.iter().rposition(|slot| usize::from(slot.on) == on);
            match slot.filter(|_| bits >> bit & 1 == 1) {
                Some(slot) if change.time < 0 => self.edit(change.task, |gene| gene.remove(slot)),
                Some(slot) => self.edit(change.task, |gene| gene.add(entries[slot])),
                None => {}
            }
        }
        Some(())
    }

    /// A task offers a slot if it can spare one without outweighing all others, and else asks for one.
    fn change_of(&self, task: usize, on: usize) -> Change {
        let workload = self.encoding.workload;
        let time = workload.duration(task, on, None).unwrap_or(0);
        let (weakness, fault) = (self.weaknesses[task], fault_probability(workload, task, on));
        let can_spare = self.genome.genes[task].entries().len() > 1
            && weakness < fault * self.weaknesses.iter().sum::<f64>();
        let (time, then) = match can_spare {
            true => (-time, weakness / fault),
            false => (time, weakness * fault),
        };
        Change {
            task,
            time,
            gain: weakness - then,
        }
    }
}

#[test]
fn the_best_combination_gives_up_a_slot_if_two_others_then_fill_the_room() {
    let changes = [(-5, -5.0), (4, 4.0), (3, 3.0), (6, 6.0)].map(|(time, gain)| Change {
        task: 0,
        time,
        gain,
    });
    assert_eq!(best_combination(&changes, 2), Some(0b0111));
    assert_eq!(best_combination(&changes, -1), Some(0b0011));
    assert_eq!(best_combination(&changes, -6), None);
}
