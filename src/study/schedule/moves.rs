//! The moves of a walk. They protect weak tasks, take slots from strong ones, and rearrange the
//! rest to make room.

use std::ops::RangeInclusive;

use rand::Rng;
use rand::seq::{IndexedMutRandom, IndexedRandom};

use super::encoding::{Encoding, Move};
use super::lanes::Lanes;
use crate::analysis::schedule::scheduler::{Entry, Gene, Genome, Offset};
use crate::model::{Scheme, Ticks};
use crate::search::Random;

/// The number of random tasks among which the weakest or the strongest is taken.
const TOURNAMENT_SIZE: usize = 4;
/// The probability that a task nearby is one that is near in time, and not in the order.
const BY_TIME_PROBABILITY: f64 = 0.65;
/// How far apart in the order two tasks are that count as near.
const NEARBY: RangeInclusive<i32> = -2..=2;
const FURTHER_STEP_PROBABILITY: f64 = 0.14;
/// The probability that a strong task loses a shared attempt if it has one, and not a slot.
const SPARE_SHARED_PROBABILITY: f64 = 0.3;
/// The probability that a gathering goes on to a further successor.
const GATHER_PROBABILITY: f64 = 0.7;
/// The probability that a move changes an offset, if offsets are of use.
const OFFSET_PROBABILITY: f64 = 0.03;
/// Such a move goes at most this share of the overhang.
const OFFSET_REACH: f64 = 0.5;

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
    /// Moves a task and some of its successors onto one processor.
    Gather,
    /// Moves a task in the order.
    Shift,
    /// Moves a task past a neighbour on its processor.
    Overtake,
    /// Exchanges the slots of two tasks near each other.
    Trade,
    /// Exchanges the slots and the places in the order of two neighbours on a processor.
    TradePlaces,
    /// Exchanges the slots and the places in the order of two releases of jobs, task by task.
    TradeJobs,
    /// Takes a slot from a task of about the same length.
    Take,
    /// Gives a slot to such a task.
    Give,
    /// Exchanges one slot with such a task.
    Swap,
    /// Exchanges the processors of two tasks that run at about the same time.
    Cross,
    /// Does the same for all tasks of their jobs.
    CrossJobs,
    /// Exchanges two processors for a stretch of time.
    CrossStretch,
    /// Puts a task right behind one of about its length, whose retries it can then share.
    Follow,
    /// Moves a task and the rest of its job to another processor, and behind a task there.
    FollowWithJob,
    /// Runs a release of a job side by side with another, so that they share their retries.
    Interleave,
    /// Gives the task a further attempt in other tasks' slots.
    ShareMore,
    /// Takes such an attempt from some task.
    ShareLess,
    /// Deals the attempts of a task and of some successors out to other processors.
    Respread,
}

/// Each step, and how often it is drawn.
const STEPS: [(Step, u32); 24] = [
    (Step::Overtake, 22),
    (Step::Take, 13),
    (Step::Spare, 10),
    (Step::Trade, 7),
    (Step::Follow, 7),
    (Step::TradeJobs, 6),
    (Step::CrossJobs, 6),
    (Step::Give, 6),
    (Step::Protect, 5),
    (Step::MoveSlot, 5),
    (Step::Shift, 5),
    (Step::Cross, 5),
    (Step::CrossStretch, 5),
    (Step::Swap, 4),
    (Step::Plain, 4),
    (Step::Redraw, 3),
    (Step::Gather, 3),
    (Step::TradePlaces, 3),
    (Step::Imitate, 2),
    (Step::FollowWithJob, 2),
    (Step::Interleave, 2),
    (Step::ShareMore, 14),
    (Step::ShareLess, 16),
    (Step::Respread, 22),
];
/// The last steps are of use only under TT-SP.
const SHARING_STEPS: usize = 3;

/// Each step is a kind of move. So are several steps at once, a new offset and a refill.
pub const SEVERAL_STEPS: usize = STEPS.len();
const OFFSET: usize = SEVERAL_STEPS + 1;
pub const REFILL: usize = OFFSET + 1;
pub const KINDS: usize = REFILL + 1;

fn draw_step(scheme: Scheme, random: &mut Random) -> Step {
    let steps = match scheme {
        Scheme::TtSp => &STEPS[..],
        _ => &STEPS[..STEPS.len() - SHARING_STEPS],
    };
    let mut left = random.random_range(0..steps.iter().map(|step| step.1).sum());
    for &(step, weight) in steps {
        if left < weight {
            return step;
        }
        left -= weight;
    }
    Step::Plain
}

/// Changes a genome, with what is known of its schedule.
pub(super) struct Mover<'m> {
    pub encoding: &'m Encoding<'m>,
    pub genome: &'m mut Genome,
    /// Each task's chance of failing.
    pub weaknesses: &'m [f64],
    pub lanes: &'m Lanes,
    /// Whether a move may ask for further shared attempts.
    pub adds_sharing: bool,
    pub random: &'m mut Random,
}

impl Mover<'_> {
    /// Changes the genome around `task`, by one step or a few. Returns the kind of the move.
    pub fn change(&mut self, mut task: usize) -> usize {
        let has_offsets = self.genome.is_sequential() && self.encoding.overhang > 0;
        if has_offsets && self.random.random_bool(OFFSET_PROBABILITY) {
            self.move_offset();
            return OFFSET;
        }
        let step = self.any_step();
        self.take_step(step, task);
        let mut kind = step as usize;
        while self.random.random_bool(FURTHER_STEP_PROBABILITY) {
            // A further step most often makes room for the first, so it is taken nearby.
            task = self.nearby(task);
            let step = self.any_step();
            self.take_step(step, task);
            kind = SEVERAL_STEPS;
        }
        kind
    }

    fn any_step(&mut self) -> Step {
        loop {
            let step = draw_step(self.encoding.application.scheme, self.random);
            if self.adds_sharing || !matches!(step, Step::ShareMore | Step::Respread) {
                return step;
            }
        }
    }

    /// Returns `None` if the step finds nothing to work on.
    fn take_step(&mut self, step: Step, task: usize) -> Option<()> {
        let workload = self.encoding.workload;
        match step {
            Step::Protect => {
                let kind = *[Move::Repeat, Move::Replicate].choose(self.random)?;
                let weakest = self.extreme(task, |weakness, other| weakness > other);
                self.apply(kind, weakest);
            }
            Step::Spare => {
                let strongest = self.extreme(task, |weakness, other| weakness < other);
                if self.genome.genes[strongest].shares()
                    && self.random.random_bool(SPARE_SHARED_PROBABILITY)
                {
                    self.share_less(strongest);
                } else {
                    self.apply(Move::Drop, strongest);
                }
            }
            Step::Plain => {
                let kind = self.encoding.random_move(self.random);
                self.apply(kind, task);
            }
            Step::MoveSlot => {
                let (index, entry) = self.any_slot(task);
                let on = self.any_processor(task);
                self.replace_slot(task, index, Entry { on, ..entry });
            }
            Step::Redraw => self.redraw(task),
            Step::Imitate => {
                let own = &workload.tasks[task];
                let &neighbour = [&own.before, &own.after]
                    .choose(self.random)?
                    .choose(self.random)?;
                let model = self.genome.genes[neighbour];
                self.edit(task, |gene| {
                    *gene = Gene::of(model.entries().iter().copied())
                });
            }
            Step::Gather => self.gather(task),
            Step::Shift => self.genome.shift(workload, task, self.random),
            Step::Overtake => {
                let neighbour = self.lanes.neighbour(task, self.random)?;
                let [mover, passed] = self.in_any_order(task, neighbour);
                self.genome
                    .carry(workload, mover, self.genome.position(passed));
            }
            Step::Trade => {
                let partner = self.nearby(task);
                self.trade(task, partner);
            }
            Step::TradePlaces => {
                let neighbour = self.lanes.neighbour(task, self.random)?;
                self.trade_places(&[[task, neighbour]]);
            }
            Step::TradeJobs => {
                let pairs = self.counterparts(task)?;
                self.trade_places(&pairs);
            }
            Step::Take | Step::Give | Step::Swap => {
                let peer = self.peer(task)?;
                match step {
                    Step::Give => self.hand_over(task, peer, false),
                    _ => self.hand_over(peer, task, matches!(step, Step::Swap)),
                }
            }
            Step::Cross => self.cross(task, false)?,
            Step::CrossJobs => self.cross(task, true)?,
            Step::CrossStretch => self.cross_stretch(task)?,
            Step::Follow => self.follow(task, false)?,
            Step::FollowWithJob => self.follow(task, true)?,
            Step::Interleave => self.interleave(task)?,
            Step::ShareMore => self.share_more(task),
            Step::ShareLess => {
                let task = self.sharing_task(task)?;
                self.share_less(task);
            }
            Step::Respread => self.respread(task),
        }
        Some(())
    }

    /// Lets a processor begin earlier or later, most often by a little.
    fn move_offset(&mut self) {
        let (workload, overhang) = (self.encoding.workload, self.encoding.overhang);
        let reach = self.random.random::<f64>().powi(2) * OFFSET_REACH * overhang as f64;
        let step = if self.random.random() { reach } else { -reach } as Ticks;
        if let Some(offset) = self.genome.offsets.choose_mut(self.random) {
            *offset = Offset::at((offset.ticks(workload) + step).clamp(0, overhang), workload);
        }
    }

    fn nearby(&mut self, task: usize) -> usize {
        let by_time = self.random.random_bool(BY_TIME_PROBABILITY);
        let neighbour = by_time.then(|| self.lanes.neighbour(task, self.random));
        neighbour
            .flatten()
            .unwrap_or_else(|| self.genome.near(task, NEARBY, self.random))
    }

    /// Returns the task itself half of the time. Otherwise it competes with a few random tasks,
    /// and the one whose weakness `beats` the others' wins.
    fn extreme(&mut self, mut task: usize, beats: impl Fn(f64, f64) -> bool) -> usize {
        let rivals = if self.random.random() {
            0
        } else {
            TOURNAMENT_SIZE
        };
        for _ in 0..rivals {
            let rival = self.any_task();
            if beats(self.weaknesses[rival], self.weaknesses[task]) {
                task = rival;
            }
        }
        task
    }

    fn apply(&mut self, kind: Move, task: usize) {
        let detector = self.random.random_range(0..self.encoding.detectors);
        self.encoding
            .apply_move(kind, &mut self.genome.genes, task, detector, self.random);
    }

    fn redraw(&mut self, task: usize) {
        let hosts = [(); 3].map(|()| self.any_processor(task));
        let most = hosts
            .len()
            .min(self.encoding.application.max_replicas as usize);
        let spread = self.random.random_range(1..=most);
        self.rehost(task, |slot, _| hosts[slot % spread]);
    }

    fn gather(&mut self, mut task: usize) {
        let on = self.any_processor(task);
        loop {
            self.rehost(task, |_, _| on);
            match self.encoding.workload.tasks[task].after.choose(self.random) {
                Some(&next) if self.random.random_bool(GATHER_PROBABILITY) => task = next,
                _ => return,
            }
        }
    }

    pub(super) fn any_task(&mut self) -> usize {
        self.random.random_range(0..self.genome.genes.len())
    }

    pub(super) fn any_slot(&mut self, task: usize) -> (usize, Entry) {
        let entries = self.genome.genes[task].entries();
        let index = self.random.random_range(0..entries.len());
        (index, entries[index])
    }

    pub(super) fn any_processor(&mut self, task: usize) -> u16 {
        let allowed = &self.encoding.workload.declared(task).allowed;
        allowed[self.random.random_range(0..allowed.len())] as u16
    }

    pub(super) fn in_any_order(&mut self, a: usize, b: usize) -> [usize; 2] {
        if self.random.random() { [a, b] } else { [b, a] }
    }

    pub(super) fn replace_slot(&mut self, task: usize, index: usize, new: Entry) {
        self.edit(task, |gene| {
            gene.change(|slot, old| Some(if slot == index { new } else { old }))
        });
    }

    /// Gives each slot of the task the processor that `host` returns for its index and its present
    /// processor.
    pub(super) fn rehost(&mut self, task: usize, host: impl Fn(usize, u16) -> u16) {
        let moved = |slot, entry: Entry| {
            Some(Entry {
                on: host(slot, entry.on),
                ..entry
            })
        };
        self.edit(task, |gene| gene.change(moved));
    }

    /// Changes the task's gene, unless the task may not have the new one.
    pub(super) fn edit(&mut self, task: usize, change: impl FnOnce(&mut Gene)) {
        let mut gene = self.genome.genes[task];
        change(&mut gene);
        let wcet = &self.encoding.workload.declared(task).wcet;
        if self.encoding.is_within_limits(&gene) && gene.hosts().all(|on| wcet[on].is_some()) {
            self.genome.genes[task] = gene;
        }
    }
}
