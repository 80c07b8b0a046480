//! Builds the schedules of a genome's neighbours. They begin with the same tasks as the genome, so
//! only the rest is placed anew.

use super::built::BuiltSchedule;
use super::draft::Draft;
use super::genome::Genome;
use super::layout::Layout;
use crate::model::{Scheme, Workload};

/// The most drafts to keep, and the fewest tasks between two of them.
const MAX_DRAFTS: usize = 12;
const MIN_STRIDE: usize = 2;

pub struct Rebuilder<'a> {
    workload: &'a Workload,
    /// Draft `i` holds the first `i * stride` tasks of the genome whose neighbours are built.
    drafts: Vec<Draft<'a>>,
    stride: usize,
    /// The number of drafts that are up to date.
    valid: usize,
    /// The number of drafts that also hold for the neighbour that was built last.
    common: usize,
    latest: Draft<'a>,
    /// Under TT-SP, the slots of that neighbour and those of the genome.
    layout: Layout,
    accepted_layout: Layout,
    /// The number of slots and messages that were placed so far, of the inputs that their tasks
    /// waited for, and of the tasks that were laid out.
    pub placed: u64,
}

impl<'a> Rebuilder<'a> {
    pub fn new(workload: &'a Workload, scheme: Scheme) -> Self {
        let tasks = workload.tasks.len();
        // Under TT-FS, a task's slots depend on the slack of the tasks behind it.
        let stride = match scheme {
            Scheme::TtFs => tasks + 1,
            _ => tasks.div_ceil(MAX_DRAFTS).max(MIN_STRIDE),
        };
        let empty = Draft::new(workload, scheme);
        Self {
            workload,
            drafts: vec![empty.clone(); tasks / stride + 1],
            stride,
            valid: 1,
            common: 1,
            latest: empty,
            layout: Layout::default(),
            accepted_layout: Layout::default(),
            placed: 0,
        }
    }

    /// Builds a genome whose first `same` tasks are [placed alike](Genome::placed_alike) in the genome
    /// that was last accepted.
    /// It gives up and returns `None` as soon as the part so far `is_too_late`.
    pub fn build(
        &mut self,
        genome: &Genome,
        mut same: usize,
        is_too_late: impl Fn(&BuiltSchedule) -> bool,
    ) -> Option<&BuiltSchedule> {
        let Self {
            workload, stride, ..
        } = *self;
        if self.latest.built.scheme == Scheme::TtSp {
            let order = genome.order.iter().copied();
            self.layout.lay_out(workload, &genome.genes, order);
            self.placed += genome.order.len() as u64;
            // A later task may have changed the slots that it shares.
            if let Some(task) = self.layout.first_change(&self.accepted_layout) {
                same = same.min(genome.position(task));
            }
        }
        self.common = same / stride + 1;
        let draft = self.valid.min(self.common) - 1;
        self.latest.copy_from(&self.drafts[draft]);
        let order = genome.order.iter().copied();
        self.latest
            .begin(workload, &genome.genes, order, &genome.offsets);
        let copied = self.latest.built.size();
        let mut late = self.latest.built.late.len();
        let mut is_given_up = false;
        for (position, &task) in genome.order.iter().enumerate().skip(draft * stride) {
            if position == self.valid * stride && position <= same {
                self.drafts[self.valid].copy_from(&self.latest);
                self.valid += 1;
            }
            self.latest.add(workload, &genome.genes, &self.layout, task);
            self.placed += workload.tasks[task].before.len() as u64;
            let built = &self.latest.built;
            is_given_up = built.late.len() > late && is_too_late(built);
            late = built.late.len();
            if is_given_up {
                break;
            }
        }
        self.placed += (self.latest.built.size() - copied) as u64;
        (!is_given_up).then_some(&self.latest.built)
    }

    /// The schedule that was built last.
    pub fn latest(&self) -> &BuiltSchedule {
        &self.latest.built
    }

    /// Returns the number of idle times in the latest schedule, beyond one for each processor.
    pub fn further_gaps(&self) -> usize {
        let gaps = self.workload.processors.iter().map(|processor| {
            let timeline = self.latest.timeline(processor.subsystem);
            timeline.gap_count(self.workload.hyperperiod)
        });
        gaps.map(|count| count.saturating_sub(1)).sum()
    }

    /// Makes the genome that was built last the one whose neighbours are built next.
    pub fn accept(&mut self) {
        self.valid = self.valid.min(self.common);
        std::mem::swap(&mut self.layout, &mut self.accepted_layout);
    }
}
