//! Settles upsets that are sampled or listed.

use std::ops::Range;

use rayon::prelude::*;

use super::bench::Bench;
use super::block::{Block, Fate};
use super::lanes::LANES;
use super::pruning::{self, OverBudget};
use super::sweep::{STRETCH, Stopped};
use crate::injection::Interruption;
use crate::search::control::JobControl;

/// The flip-flops that one upset flips just before the edge of a cycle.
#[derive(Clone, Debug)]
pub struct Flip {
    pub cycle: u32,
    pub bits: Range<u32>,
}

/// Returns the fate of each upset in a run of its own.
pub fn settle_each(
    bench: &Bench,
    flips: &[&Flip],
    control: &JobControl,
) -> Result<Vec<Fate>, Interruption<OverBudget>> {
    let mut order = Vec::from_iter(0..flips.len());
    order.sort_by_key(|&index| {
        (
            flips[index].bits.start,
            flips[index].bits.end,
            flips[index].cycle,
        )
    });
    let groups = Vec::from_iter(order.chunk_by(|&a, &b| flips[a].bits == flips[b].bits));
    let upsets = Vec::from_iter(groups.iter().map(|group| flips[group[0]].bits.clone()));
    let from = |upset: u32, cycle: u32| {
        let group = groups[upset as usize];
        &group[group.partition_point(|&index| flips[index].cycle < cycle)..]
    };
    let next_wanted = |upset, cycle| from(upset, cycle).first().map(|&index| flips[index].cycle);
    let mut fates = vec![Fate::UNHARMED; flips.len()];
    pruning::settle(
        bench,
        &upsets,
        next_wanted,
        f64::INFINITY,
        control,
        |class, fate| {
            let later = from(class.upset, class.cycles.start).iter();
            let members = later.take_while(|&&index| flips[index].cycle < class.cycles.end);
            members.for_each(|&index| fates[index] = fate);
        },
    )?;
    Ok(fates)
}

/// Returns the fate of each run with any number of upsets. Each keeps its lane to its end.
pub fn settle_runs(
    bench: &Bench,
    runs: &[Vec<Flip>],
    control: &JobControl,
) -> Result<Vec<Fate>, Stopped> {
    let blocks = runs
        .par_chunks(LANES)
        .map(|runs| settle_block(bench, runs, control));
    Ok(blocks.collect::<Result<Vec<_>, _>>()?.concat())
}

fn settle_block(
    bench: &Bench,
    runs: &[Vec<Flip>],
    control: &JobControl,
) -> Result<Vec<Fate>, Stopped> {
    let mut block = Block::new(bench);
    let mut flips = Vec::new();
    for (lane, run) in runs.iter().enumerate() {
        block.live.flip(lane);
        flips.extend(run.iter().map(|flip| (lane, flip)));
    }
    flips.sort_by_key(|(_, flip)| flip.cycle);
    let mut left = Vec::from_iter(runs.iter().map(Vec::len));
    flips
        .iter()
        .for_each(|&(lane, _)| block.waiting.set(lane, true));
    let mut flips = flips.into_iter().peekable();
    let mut fates = vec![Fate::UNHARMED; runs.len()];
    let mut scratch = bench.scratch();
    for cycle in 0..bench.cycles {
        if cycle % STRETCH == 0 && control.should_stop() {
            return Err(Stopped);
        }
        while let Some((lane, flip)) = flips.next_if(|(_, flip)| flip.cycle == cycle) {
            block.flip(lane, flip.bits.clone());
            left[lane] -= 1;
            block.waiting.set(lane, left[lane] > 0);
        }
        let ends = block.step(bench, cycle, &mut scratch);
        ends.lanes.for_each(|lane| fates[lane] = ends.fate(lane));
        if !block.live.any() {
            break;
        }
    }
    Ok(fates)
}
