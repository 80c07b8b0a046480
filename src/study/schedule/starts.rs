//! The schedules that a walk starts from.
//!
//! A walk soon settles which jobs share a processor, and hardly ever changes that again, although it
//! decides how good the schedule can get. So a fresh start draws just that anew.

use rand::Rng;

use super::encoding::Encoding;
use super::walk::{Walk, Walker};
use crate::analysis::schedule::scheduler::{Entry, Gene, Genome, Offset};
use crate::model::{Scheme, Ticks};
use crate::search::{Random, SearchProblem};

/// So that the starts differ, each group's length and each processor's load are raised by a random
/// share of at most this.
const LENGTH_NOISE: f64 = 1.0;
const LOAD_NOISE: f64 = 0.3;
/// A sequential start has offsets of this share of the overhang.
const OFFSET_SHARE: f64 = 0.35;

impl Walker<'_> {
    /// Starts from the genome, or from a random one.
    pub(super) fn start(&self, from: Option<&Genome>, random: &mut Random) -> Walk {
        let mut genome = from
            .cloned()
            .unwrap_or_else(|| self.encoding.random(random));
        self.encoding.repair(&mut genome, random);
        genome.into()
    }

    /// Whether fresh starts are sequential. A schedule that fills gaps can reach into the next
    /// hyperperiod only if its last tasks are placed first. They then split the time into pieces
    /// that each need an exact fit, which a walk rarely finds.
    pub(super) fn starts_sequential(&self) -> bool {
        self.encoding.application.scheme == Scheme::TtSp && self.encoding.overhang > 0
    }

    /// Starts with the jobs spread anew.
    pub(super) fn fresh_start(&self, best: Option<&Genome>, random: &mut Random) -> Walk {
        let mut walk = self.spread(best, random);
        if self.starts_sequential() {
            let Encoding {
                workload, overhang, ..
            } = *self.encoding;
            // The order must now be one in time, and the workload's own comes near that.
            walk.genome.order.sort_unstable();
            let offset = Offset::at((OFFSET_SHARE * overhang as f64) as Ticks, workload);
            walk.genome.offsets = vec![offset; workload.processors.len()];
        }
        walk
    }

    /// Starts with whole jobs on single processors, and with the order and the numbers of slots of
    /// `best`. If the jobs are fewer than the processors, their releases are spread instead. If
    /// there are too few releases as well, the start is random.
    fn spread(&self, best: Option<&Genome>, random: &mut Random) -> Walk {
        let workload = self.encoding.workload;
        let by_release = workload.jobs < workload.processors.len();
        let count = if by_release {
            workload.job_releases
        } else {
            workload.jobs
        };
        if count < workload.processors.len() {
            return self.start(None, random);
        }
        let mut groups = vec![Vec::new(); count];
        for (task, release) in workload.tasks.iter().enumerate() {
            let job = workload.declared(task).job;
            groups[if by_release { release.job_release } else { job }].push(task);
        }
        let mut genome = self.start(best, random).genome;
        for (group, on) in groups.iter().zip(self.hosts(&groups, random)) {
            for &task in group {
                self.put_on(&mut genome.genes[task], task, on);
            }
        }
        self.start(Some(&genome), random)
    }

    /// Returns a processor for each group of tasks. Long groups choose first, and each takes about
    /// the processor that it leaves least loaded.
    fn hosts(&self, groups: &[Vec<usize>], random: &mut Random) -> Vec<usize> {
        let workload = self.encoding.workload;
        let processors = 0..workload.processors.len();
        let length = |group: usize, on: usize| {
            let of_task = |&task: &usize| workload.duration(task, on, None);
            let lengths = groups[group].iter().map(of_task);
            lengths
                .map(|length| length.unwrap_or(workload.hyperperiod) as f64)
                .sum::<f64>()
        };
        let mut noisy = |value: f64, noise: f64| value * (1.0 + noise * random.random::<f64>());
        let mut waiting = Vec::from_iter((0..groups.len()).map(|group| {
            let lengths = processors.clone().map(|on| length(group, on));
            (noisy(lengths.fold(f64::MAX, f64::min), LENGTH_NOISE), group)
        }));
        waiting.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut loads = vec![0.0; processors.len()];
        let mut hosts = vec![0; groups.len()];
        for (_, group) in waiting {
            let loaded = |on: usize| (noisy(loads[on] + length(group, on), LOAD_NOISE), on);
            let least = processors
                .clone()
                .map(loaded)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            hosts[group] = least.map_or(0, |(_, on)| on);
            loads[hosts[group]] += length(group, hosts[group]);
        }
        hosts
    }

    /// Moves as many of the task's slots to the processor as it may have there, if it can run there.
    fn put_on(&self, gene: &mut Gene, task: usize, on: usize) {
        let most = 1 + self.encoding.application.max_reexecutions as usize;
        if self.encoding.workload.declared(task).allowed.contains(&on) {
            let on = on as u16;
            gene.change(|slot, entry| (slot < most).then_some(Entry { on, ..entry }));
        }
    }
}
