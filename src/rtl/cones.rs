//! What an upset does in its first cycle, for 512 cycles at once.
//!
//! Here each lane is a cycle of the run without faults. Only the gates that an upset changes in one
//! of those cycles are evaluated, and they are few.

use std::ops::Range;

use rayon::prelude::*;

use super::bench::Bench;
use super::lanes::{LANES, Lanes};
use super::program::Program;
use super::rows::Rows;
use super::sweep::Stopped;
use crate::search::control::JobControl;

/// Each thread gets this many parts of the upsets, as some take far longer than others.
const PARTS_PER_THREAD: usize = 4;

/// The cycles in which an upset has each effect.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// It changes an output that counts or an alarm.
    pub shows: Lanes,
    /// It changes another flip-flop.
    pub spreads: Lanes,
    /// At least one of its own flip-flops is overwritten.
    pub shrinks: Lanes,
    /// At least one of its own flip-flops stays wrong.
    pub remains: Lanes,
}

impl Effects {
    /// In the other cycles the upset only stays put, so it ends like the same upset one cycle later.
    pub fn events(&self) -> Lanes {
        self.shows | self.spreads | self.shrinks
    }
}

pub struct Cones {
    /// Each value has a slot of its own.
    program: Program,
    /// The steps that read each slot, and the results that are in it.
    readers: Vec<Vec<u32>>,
    results: Vec<Vec<u32>>,
}

/// The run without faults in 512 cycles.
struct Window {
    right: Vec<Lanes>,
    /// The cycles in which each watched net counts.
    counts: Vec<Lanes>,
}

/// The memory of one thread.
struct Scratch {
    values: Vec<Lanes>,
    changed: Vec<usize>,
    /// One bit for each step that has yet to be evaluated.
    due: Vec<u64>,
}

fn columns(rows: &Rows, count: usize, cycles: Range<u32>) -> Vec<Lanes> {
    let mut columns = vec![Lanes::NONE; count];
    for (lane, cycle) in cycles.enumerate() {
        (rows.row(cycle as usize)).for_each_one(|column| columns[column].flip(lane));
    }
    columns
}

impl Cones {
    pub fn new(program: Program) -> Self {
        let mut readers = vec![Vec::new(); program.used_slots];
        let mut results = readers.clone();
        for (index, step) in (0..).zip(&program.steps) {
            let inputs = step.inputs().into_iter().filter(|&slot| slot > 0);
            inputs.for_each(|slot| readers[slot as usize].push(index));
        }
        for (index, tap) in (0..).zip(&program.results) {
            results[tap.slot as usize].push(index);
        }
        Self {
            program,
            readers,
            results,
        }
    }

    fn window(&self, bench: &Bench, first_cycle: u32) -> Window {
        let cycles = first_cycle..bench.cycles.min(first_cycle + LANES as u32);
        let mut right = vec![Lanes::NONE];
        right.extend(columns(&bench.reference.states, bench.bits, cycles.clone()));
        right.extend(columns(&bench.inputs, bench.input_columns, cycles.clone()));
        right.resize(self.program.used_slots, Lanes::NONE);
        self.program
            .steps
            .iter()
            .for_each(|step| right[step.output as usize] = step.value(&right, usize::MAX));
        Window {
            right,
            counts: columns(&bench.reference.counts, bench.watched_bits, cycles),
        }
    }

    /// Returns the effects of each upset in the 512 cycles from `first_cycle` on. An upset is a row of
    /// flip-flops, and may be empty.
    pub fn effects(
        &self,
        bench: &Bench,
        upsets: &[Range<u32>],
        first_cycle: u32,
        control: &JobControl,
    ) -> Result<Vec<Effects>, Stopped> {
        let window = self.window(bench, first_cycle);
        let mut effects = vec![Effects::default(); upsets.len()];
        let size = upsets
            .len()
            .div_ceil(PARTS_PER_THREAD * rayon::current_num_threads())
            .max(1);
        (effects.par_chunks_mut(size).zip(upsets.par_chunks(size))).for_each(
            |(effects, upsets)| {
                let mut scratch = Scratch {
                    values: window.right.clone(),
                    changed: Vec::new(),
                    due: vec![0; self.program.steps.len().div_ceil(64)],
                };
                let pairs = effects
                    .iter_mut()
                    .zip(upsets)
                    .filter(|(_, upset)| !upset.is_empty());
                for (effects, upset) in pairs.take_while(|_| !control.signal().is_raised()) {
                    *effects = bench.vectors.run(
                        #[inline(always)]
                        || {
                            self.propagate(upset.clone(), &mut scratch);
                            self.collect(bench, upset.clone(), &window, &mut scratch)
                        },
                    );
                }
            },
        );
        match control.should_stop() {
            true => Err(Stopped),
            false => Ok(effects),
        }
    }

    #[inline(always)]
    fn propagate(&self, upset: Range<u32>, scratch: &mut Scratch) {
        let mut words = (usize::MAX, 0);
        for slot in upset.map(|bit| bit as usize + 1) {
            self.change(slot, !scratch.values[slot], scratch, &mut words);
        }
        while words.0 < words.1 {
            let due = scratch.due[words.0];
            if due == 0 {
                words.0 += 1;
                continue;
            }
            scratch.due[words.0] = due & (due - 1);
            let step = &self.program.steps[words.0 * 64 + due.trailing_zeros() as usize];
            let value = step.value(&scratch.values, usize::MAX);
            if (value ^ scratch.values[step.output as usize]).any() {
                self.change(step.output as usize, value, scratch, &mut words);
            }
        }
    }

    /// `words` are the bounds of the words of `due` that may have a bit set.
    #[inline(always)]
    fn change(&self, slot: usize, value: Lanes, scratch: &mut Scratch, words: &mut (usize, usize)) {
        scratch.values[slot] = value;
        scratch.changed.push(slot);
        for &reader in &self.readers[slot] {
            let word = reader as usize / 64;
            scratch.due[word] |= 1 << (reader % 64);
            *words = (words.0.min(word), words.1.max(word + 1));
        }
    }

    /// Reads the effects off the changed values, and puts those right again.
    #[inline(always)]
    fn collect(
        &self,
        bench: &Bench,
        upset: Range<u32>,
        window: &Window,
        scratch: &mut Scratch,
    ) -> Effects {
        let mut effects = Effects::default();
        for bit in upset.clone() {
            let slot = self.program.results[bit as usize].slot as usize;
            let is_wrong = scratch.values[slot] ^ window.right[slot];
            effects.remains |= is_wrong;
            effects.shrinks |= !is_wrong;
        }
        for slot in scratch.changed.drain(..) {
            let is_wrong = scratch.values[slot] ^ window.right[slot];
            scratch.values[slot] = window.right[slot];
            for result in self.results[slot]
                .iter()
                .filter(|result| !upset.contains(result))
            {
                match (*result as usize).checked_sub(bench.bits) {
                    Some(probe) => {
                        effects.shows |= is_wrong & window.counts[bench.probes[probe].column]
                    }
                    None => effects.spreads |= is_wrong,
                }
            }
        }
        effects
    }

    /// Returns for each flip-flop the number of cycles in which its upset becomes visible.
    pub fn exposed_cycles(&self, bench: &Bench, control: &JobControl) -> Result<Vec<u64>, Stopped> {
        let upsets = Vec::from_iter((0..bench.bits as u32).map(|bit| bit..bit + 1));
        let mut exposed = vec![0; bench.bits];
        // This says whether the next event after the window makes the upset visible.
        let mut is_seen_later = vec![false; bench.bits];
        for first in (0..bench.cycles).step_by(LANES).rev() {
            control.report(
                "Following each flip-flop",
                1.0 - f64::from(first) / f64::from(bench.cycles),
            );
            let length = LANES.min((bench.cycles - first) as usize);
            let effects = self.effects(bench, &upsets, first, control)?;
            for ((effects, exposed), is_seen) in
                effects.iter().zip(&mut exposed).zip(&mut is_seen_later)
            {
                let within = Lanes::below(length);
                let seen = (effects.shows | effects.spreads) & within;
                let cycles = seen.spread_down(!effects.events() | !within, *is_seen);
                *exposed += (cycles & within).count();
                *is_seen = cycles.has(0);
            }
        }
        Ok(exposed)
    }
}
