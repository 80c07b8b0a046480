//! Carries runs through the stimulus. A run leaves its lane as soon as it ends, and every few
//! cycles those that have become alike are merged and the rest are packed again.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bench::Bench;
use super::block::{Block, Difference, Fate};
use super::lanes::LANES;
use crate::search::control::JobControl;

/// The cycles between two mergers.
pub const STRETCH: u32 = 64;
/// If the runs in flight come to more wrong bits and members than this, they are finished before
/// any more start.
const MAX_LOAD: usize = if cfg!(test) { 1 << 11 } else { 1 << 24 };
/// A run takes the memory of about this many wrong bits.
const LOAD_OF_A_RUN: usize = 16;

/// One simulated run, which stands for all its members.
pub struct Run<T> {
    pub start: u32,
    pub difference: Difference,
    pub members: Members<T>,
}

type Members<T> = SmallVec<[T; 1]>;

pub struct Stopped;

pub struct Sweep<'a, T> {
    bench: &'a Bench,
    control: &'a JobControl,
    alive: Vec<Run<T>>,
    /// The cycles of all runs so far. It does not depend on the threads.
    pub run_cycles: u64,
}

struct Progress<T> {
    ended: Vec<(Members<T>, Fate)>,
    alive: Vec<(Difference, Members<T>)>,
    run_cycles: u64,
}

impl<'a, T: Send> Sweep<'a, T> {
    pub fn new(bench: &'a Bench, control: &'a JobControl) -> Self {
        Self {
            bench,
            control,
            alive: Vec::new(),
            run_cycles: 0,
        }
    }

    /// Adds runs, which start in order and before `until`, and takes all runs up to there.
    pub fn advance(
        &mut self,
        new: Vec<Run<T>>,
        until: u32,
        end: &mut impl FnMut(T, Fate),
    ) -> Result<(), Stopped> {
        self.advance_once(new, until, end)?;
        let load = |run: &Run<T>| LOAD_OF_A_RUN + run.difference.bits.len() + run.members.len();
        let mut cycle = until;
        if self.alive.iter().map(load).sum::<usize>() > MAX_LOAD {
            while !self.alive.is_empty() {
                cycle = (cycle + STRETCH).min(self.bench.cycles);
                self.advance_once(Vec::new(), cycle, end)?;
            }
        }
        Ok(())
    }

    fn advance_once(
        &mut self,
        mut new: Vec<Run<T>>,
        until: u32,
        end: &mut impl FnMut(T, Fate),
    ) -> Result<(), Stopped> {
        // Old runs tend to last, so they fill whole blocks. New ones tend to end soon, so they take
        // turns in the lanes of a few.
        new.splice(..0, self.alive.drain(self.alive.len() / LANES * LANES..));
        let share = new.len().div_ceil(rayon::current_num_threads()).max(LANES);
        let mut parts = in_parts(new, share);
        parts.extend(in_parts(std::mem::take(&mut self.alive), LANES));
        let (bench, control) = (self.bench, self.control);
        let results: Vec<_> = (parts.into_par_iter().with_max_len(1))
            .map(|part| simulate(bench, part, until, control))
            .collect();
        if control.should_stop() {
            return Err(Stopped);
        }
        let mut merged = FxHashMap::<Difference, Members<T>>::default();
        merged.reserve(results.iter().map(|progress| progress.alive.len()).sum());
        for progress in results {
            self.run_cycles += progress.run_cycles;
            for (members, fate) in progress.ended {
                members.into_iter().for_each(|member| end(member, fate));
            }
            for (difference, mut members) in progress.alive {
                let known = merged.entry(difference).or_default();
                if known.len() < members.len() {
                    std::mem::swap(known, &mut members);
                }
                known.extend(members);
            }
        }
        self.alive
            .extend(merged.into_iter().map(|(difference, members)| Run {
                start: until,
                difference,
                members,
            }));
        Ok(())
    }
}

fn in_parts<T>(all: Vec<T>, size: usize) -> Vec<Vec<T>> {
    let count = all.len().div_ceil(size);
    let mut all = all.into_iter();
    (0..count)
        .map(|_| all.by_ref().take(size).collect())
        .collect()
}

fn simulate<T>(bench: &Bench, runs: Vec<Run<T>>, until: u32, control: &JobControl) -> Progress<T> {
    let mut progress = Progress {
        ended: Vec::new(),
        alive: Vec::new(),
        run_cycles: 0,
    };
    let mut scratch = bench.scratch();
    let mut blocks = Vec::<(Block, Vec<Members<T>>)>::new();
    let first = runs.first().map_or(until, |run| run.start);
    let mut runs = runs.into_iter().peekable();
    for cycle in (first..until).take_while(|_| !control.signal().is_raised()) {
        let mut index = 0;
        while let Some(run) = runs.next_if(|run| run.start == cycle) {
            let lane = loop {
                if index == blocks.len() {
                    blocks.push((
                        Block::new(bench),
                        (0..LANES).map(|_| Members::new()).collect(),
                    ));
                }
                match blocks[index].0.free_lane() {
                    Some(lane) => break lane,
                    None => index += 1,
                }
            };
            blocks[index].0.start(lane, &run.difference);
            blocks[index].1[lane] = run.members;
        }
        for (block, members) in blocks.iter_mut().filter(|(block, _)| block.live.any()) {
            progress.run_cycles += block.live.count();
            let ends = block.step(bench, cycle, &mut scratch);
            (ends.lanes).for_each(|lane| {
                (progress.ended).push((std::mem::take(&mut members[lane]), ends.fate(lane)));
            });
            if !block.live.any() {
                block.clear();
            }
        }
    }
    for (block, mut members) in blocks {
        for (lane, difference) in block.differences(bench) {
            (progress.alive).push((difference, std::mem::take(&mut members[lane])));
        }
    }
    progress
}
