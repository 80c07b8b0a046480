//! Looks for a schedule in time in which each task keeps its number of slots.
//!
//! A walk mends a late schedule most easily by dropping a slot. So it would never learn that a
//! refill which would break the record lacks only the right order.

use rand::Rng;

use super::lanes::Lanes;
use super::moves::Mover;
use super::walk::{WORK_PER_MOVE, Walker};
use crate::analysis::schedule::scheduler::{BuiltSchedule, Gene, Genome, Rebuilder};
use crate::model::Ticks;
use crate::search::{Random, SearchProblem};

const TEMPERATURE: f64 = 0.02;
/// Missing time counts with this power, so that the last microsecond still shows the way.
const EXCESS_EXPONENT: f64 = 0.25;
/// The energy of each further piece into which a processor's idle time is split.
const GAP_WEIGHT: f64 = 0.3;
/// The search gives up after this many moves in which the least energy has not fallen to this share.
const PATIENCE: u32 = 3000;
const CLEAR_SHARE: f64 = 0.9;

impl Walker<'_> {
    /// Returns the genome if it finds one within `max_work`, and the work that was done.
    pub(super) fn arrange(
        &self,
        mut genome: Genome,
        weaknesses: &[f64],
        max_work: u64,
        random: &mut Random,
    ) -> (Option<Genome>, u64) {
        let (encoding, workload) = (self.encoding, self.encoding.workload);
        let size = |excess: Ticks| (excess as f64 / self.mean_time).powf(EXCESS_EXPONENT);
        let lateness =
            |built: &BuiltSchedule| built.late.iter().map(|late| size(late.1)).sum::<f64>();
        let slot_count = |gene: &Gene| gene.entries().len();
        let mut rebuilder = Rebuilder::new(workload, encoding.application.scheme);
        let mut lanes = Lanes::default();
        let mut next = genome.clone();
        let (mut energy, mut least) = (f64::INFINITY, f64::INFINITY);
        let (mut work, mut stalled) = (0, 0);
        while stalled < PATIENCE && work + rebuilder.placed < max_work {
            work += WORK_PER_MOVE;
            stalled += 1;
            let mut same = 0;
            if energy.is_finite() {
                next.copy_from(&genome);
                let mut mover = Mover {
                    encoding,
                    genome: &mut next,
                    weaknesses,
                    lanes: &lanes,
                    adds_sharing: false,
                    random,
                };
                let task = mover.any_task();
                mover.change(task);
                encoding.repair(&mut next, random);
                let [counts, kept] = [&next, &genome].map(|own| own.genes.iter().map(slot_count));
                let Some(change) = next.change_from(&genome).filter(|_| counts.eq(kept)) else {
                    continue;
                };
                same = next.placed_alike(&genome, &change, workload);
            }
            let threshold = energy - TEMPERATURE * random.random::<f64>().ln();
            let Some(built) = rebuilder.build(&next, same, |built| lateness(built) > threshold)
            else {
                continue;
            };
            if built.excess == 0 && encoding.collisions(&next.genes).next().is_none() {
                return (Some(next), work + rebuilder.placed);
            }
            let there = lateness(built)
                + size(built.overload(workload))
                + GAP_WEIGHT * rebuilder.further_gaps() as f64;
            if there <= threshold {
                energy = there;
                if energy < CLEAR_SHARE * least {
                    (least, stalled) = (energy, 0);
                }
                lanes.read(workload, rebuilder.latest());
                rebuilder.accept();
                std::mem::swap(&mut genome, &mut next);
            }
        }
        (None, work + rebuilder.placed)
    }
}
