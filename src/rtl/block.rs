//! Up to 512 runs side by side, and the rule by which each ends.

use smallvec::SmallVec;

use super::bench::Bench;
use super::lanes::{LANES, Lanes};
use crate::injection::Outcome;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fate {
    pub outcome: Outcome,
    /// The upset has changed another flip-flop, an output that counts or an alarm.
    pub is_visible: bool,
    /// The run is masked so far, but its state is still wrong when the stimulus ends.
    pub is_latent: bool,
}

impl Fate {
    pub const UNHARMED: Self = Self {
        outcome: Outcome::Masked,
        is_visible: false,
        is_latent: false,
    };
}

/// All that the rest of a run depends on. Runs that agree in this at a cycle end alike.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Difference {
    /// The wrong flip-flops, in order.
    pub bits: SmallVec<[u32; 4]>,
    pub is_visible: bool,
    /// After a wrong output, the last cycle in which an alarm counts.
    pub deadline: Option<u32>,
}

/// The runs that have ended in one cycle.
#[derive(Clone, Copy)]
pub struct Ends {
    pub lanes: Lanes,
    detected: Lanes,
    wrong: Lanes,
    visible: Lanes,
    differs: Lanes,
}

impl Ends {
    pub fn fate(&self, lane: usize) -> Fate {
        let outcome = match () {
            _ if self.detected.has(lane) => Outcome::Detected,
            _ if self.wrong.has(lane) => Outcome::Corrupt,
            _ => Outcome::Masked,
        };
        Fate {
            outcome,
            is_visible: self.visible.has(lane),
            is_latent: outcome == Outcome::Masked && self.differs.has(lane),
        }
    }
}

pub struct Block {
    /// The runs in which each flip-flop is wrong.
    flipped: Vec<Lanes>,
    pub live: Lanes,
    /// These runs await another upset, so they go on even if their state is right.
    pub waiting: Lanes,
    /// These have just ended. The next step clears them.
    stale: Lanes,
    visible: Lanes,
    wrong: Lanes,
    deadlines: [u32; LANES],
}

impl Block {
    pub fn new(bench: &Bench) -> Self {
        Self {
            flipped: vec![Lanes::NONE; bench.bits],
            live: Lanes::NONE,
            waiting: Lanes::NONE,
            stale: Lanes::NONE,
            visible: Lanes::NONE,
            wrong: Lanes::NONE,
            deadlines: [0; LANES],
        }
    }

    pub fn clear(&mut self) {
        self.flipped.fill(Lanes::NONE);
        [self.live, self.stale, self.visible, self.wrong] = [Lanes::NONE; 4];
    }

    pub fn free_lane(&self) -> Option<usize> {
        (!(self.live | self.stale)).next(0)
    }

    pub fn flip(&mut self, lane: usize, bits: impl IntoIterator<Item = u32>) {
        for bit in bits {
            self.flipped[bit as usize].flip(lane);
        }
    }

    pub fn start(&mut self, lane: usize, difference: &Difference) {
        self.live.set(lane, true);
        self.visible.set(lane, difference.is_visible);
        self.wrong.set(lane, difference.deadline.is_some());
        self.deadlines[lane] = difference.deadline.unwrap_or(0);
        self.flip(lane, difference.bits.iter().copied());
    }

    pub fn step(&mut self, bench: &Bench, cycle: u32, scratch: &mut [Lanes]) -> Ends {
        let live = self.live;
        let seen = bench.step(cycle, live, &mut self.flipped, scratch);
        self.visible |= seen.spread | seen.wrong | seen.alarmed;
        let deadline = cycle.saturating_add(bench.alarm_delay);
        (seen.wrong & !self.wrong).for_each(|lane| self.deadlines[lane] = deadline);
        self.wrong |= seen.wrong;
        let mut ended = seen.alarmed | !(seen.differs | self.waiting);
        (self.wrong & live).for_each(|lane| {
            if self.deadlines[lane] <= cycle {
                ended.set(lane, true);
            }
        });
        self.stale = if cycle + 1 == bench.cycles {
            live
        } else {
            live & ended
        };
        self.live = live & !self.stale;
        Ends {
            lanes: self.stale,
            detected: seen.alarmed,
            wrong: self.wrong,
            visible: self.visible,
            differs: seen.differs,
        }
    }

    /// Returns each live run with its lane.
    pub fn differences(&self, bench: &Bench) -> Vec<(usize, Difference)> {
        let lanes = self.live;
        let mut places = [0_u16; LANES];
        let mut runs = Vec::new();
        lanes.for_each(|lane| {
            places[lane] = runs.len() as u16;
            let difference = Difference {
                bits: SmallVec::new(),
                is_visible: self.visible.has(lane),
                deadline: self.wrong.has(lane).then_some(self.deadlines[lane]),
            };
            runs.push((lane, difference));
        });
        if runs.is_empty() {
            return runs;
        }
        bench.vectors.run(
            #[inline(always)]
            || {
                for (bit, &flips) in (0..).zip(&self.flipped) {
                    if (flips & lanes).any() {
                        (flips & lanes)
                            .for_each(|lane| runs[usize::from(places[lane])].1.bits.push(bit));
                    }
                }
            },
        );
        runs
    }
}
