//! Settles single upsets with as few runs as it can.
//!
//! In most cycles an upset only stays put, and then it ends like the same upset one cycle later. So
//! the upsets of a flip-flop form classes, each of which ends with an event. Most events overwrite
//! the upset or show it at once, and only the others need a run.

use std::ops::Range;

use smallvec::smallvec;

use super::bench::Bench;
use super::block::{Difference, Fate};
use super::cones::Effects;
use super::lanes::LANES;
use super::sweep::{Run, STRETCH, Stopped, Sweep};
use crate::injection::{Interruption, Outcome};
use crate::search::control::JobControl;

/// Counting a class takes about as long as this many vector operations.
const COST_OF_A_CLASS: f64 = 30.0;
/// After this share of its budget, a campaign gives up if its pace so far would exceed the whole.
const TRIAL_SHARE: f64 = 0.2;

/// One of the upsets, in a row of cycles in all of which it ends alike.
pub struct Class {
    pub upset: u32,
    pub cycles: Range<u32>,
}

#[derive(Debug)]
pub struct OverBudget;

impl From<Stopped> for Interruption<OverBudget> {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// Returns the fate that an event decides without a run.
fn fate_at_once(bench: &Bench, effects: &Effects, lane: usize) -> Option<Fate> {
    if effects.shows.has(lane) {
        (!bench.has_alarms).then_some(Fate {
            outcome: Outcome::Corrupt,
            is_visible: true,
            is_latent: false,
        })
    } else {
        (!effects.spreads.has(lane) && !effects.remains.has(lane)).then_some(Fate::UNHARMED)
    }
}

/// Settles each upset, which is a row of flip-flops, in the cycles in which it is wanted.
/// `next_wanted` gives an upset's first such cycle from a cycle on. The budget is in vector operations.
pub fn settle(
    bench: &Bench,
    upsets: &[Range<u32>],
    next_wanted: impl Fn(u32, u32) -> Option<u32>,
    budget: f64,
    control: &JobControl,
    mut end: impl FnMut(Class, Fate),
) -> Result<(), Interruption<OverBudget>> {
    let next_start = |upset, cycle| next_wanted(upset, cycle).unwrap_or(u32::MAX);
    let mut starts = Vec::from_iter((0..upsets.len() as u32).map(|upset| next_start(upset, 0)));
    let mut sweep = Sweep::new(bench, control);
    let mut class_count = 0.0;
    for first in (0..bench.cycles).step_by(LANES) {
        let last = bench.cycles.min(first + LANES as u32) - 1;
        let if_due =
            |(upset, &start): (&Range<u32>, _)| if start <= last { upset.clone() } else { 0..0 };
        let due = Vec::from_iter(upsets.iter().zip(&starts).map(if_due));
        let effects = bench.cones.effects(bench, &due, first, control)?;
        let mut events = Vec::from_iter(effects.iter().map(Effects::events));
        if last + 1 == bench.cycles {
            events
                .iter_mut()
                .for_each(|events| events.set((last - first) as usize, true));
        }
        for from in (first..=last).step_by(STRETCH as usize) {
            let done = f64::from(from) / f64::from(bench.cycles);
            let cost = sweep.run_cycles as f64 / LANES as f64 * bench.step_cost()
                + class_count * COST_OF_A_CLASS;
            if cost > budget * done.max(TRIAL_SHARE) {
                return Err(Interruption::Failed(OverBudget));
            }
            control.report("Injecting", done);
            let until = (from + STRETCH).min(last + 1);
            let mut runs = Vec::from_iter((from..until).map(|_| Vec::new()));
            for (upset, start) in (0..).zip(&mut starts) {
                let index = upset as usize;
                while *start < until
                    && let Some(lane) = events[index].next(((*start).max(from) - first) as usize)
                    && let cycle = first + lane as u32
                    && cycle < until
                {
                    let cycles = std::mem::replace(start, next_start(upset, cycle + 1))..cycle + 1;
                    class_count += 1.0;
                    match fate_at_once(bench, &effects[index], lane) {
                        Some(fate) => end(Class { upset, cycles }, fate),
                        None => runs[(cycle - from) as usize].push(Run {
                            start: cycle,
                            difference: Difference {
                                bits: upsets[index].clone().collect(),
                                ..Difference::default()
                            },
                            members: smallvec![Class { upset, cycles }],
                        }),
                    }
                }
            }
            sweep.advance(runs.into_iter().flatten().collect(), until, &mut end)?;
        }
    }
    Ok(())
}
