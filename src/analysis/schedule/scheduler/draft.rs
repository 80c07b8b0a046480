//! A schedule in the making, and the loop that adds one task after another to it.

use super::builder::Builder;
use super::built::BuiltSchedule;
use super::gene::Gene;
use super::genome::Offset;
use super::layout::Layout;
use super::timeline::Timeline;
use crate::model::{Scheme, SubsystemId, Ticks, Workload};

/// When a task ends on one of its processors.
#[derive(Clone, Copy)]
pub(super) struct Finish {
    pub on: usize,
    /// When the next task on that processor may start.
    pub planned: Ticks,
    /// When the task ends at the latest, with all retries.
    pub latest: Ticks,
}

impl Finish {
    pub fn at(on: usize, end: Ticks) -> Self {
        Self {
            on,
            planned: end,
            latest: end,
        }
    }
}

/// A time at which a task's result comes to some processors, from its slots or by a message.
#[derive(Clone, Copy)]
pub(super) struct Arrival<'a> {
    pub at: Ticks,
    /// For each processor, whether it gets the result.
    pub reaches: &'a [bool],
}

/// The end of one processor's slots. Under TT-FS and in a sequential draft, a new slot always goes
/// after the others.
#[derive(Clone, Copy, Default)]
pub(super) struct Lane {
    /// No slot starts before this time.
    pub offset: Ticks,
    pub first_start: Option<Ticks>,
    pub free_from: Ticks,
    /// The longest duration among the tasks that the next slack will serve.
    pub longest: Ticks,
    pub ends_in_slack: bool,
}

/// A schedule with the first tasks of an order in it.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub built: BuiltSchedule,
    /// The timeline of each subsystem.
    pub timelines: Vec<Timeline>,
    pub lanes: Vec<Lane>,
    pub is_sequential: bool,
    pub arrivals: Vec<Arrival<'a>>,
    /// For each task, where its arrivals begin and end.
    pub outputs: Vec<[u32; 2]>,
    /// The finishes of the task that is being added, and the processors of its successors.
    pub finishes: Vec<Finish>,
    pub listeners: Vec<usize>,
    /// Slots that are idle in a run with no fault.
    pub spare_slots: Vec<usize>,
    /// Under TT-FS, see [`slack_counts`].
    pub slack_counts: Vec<Ticks>,
}

impl<'a> Draft<'a> {
    pub fn new(workload: &Workload, scheme: Scheme) -> Self {
        let tasks = workload.tasks.len();
        Self {
            built: BuiltSchedule::empty(scheme, 2 * tasks),
            timelines: vec![Timeline::default(); workload.subsystem_names.len()],
            lanes: vec![Lane::default(); workload.processors.len()],
            is_sequential: false,
            arrivals: Vec::with_capacity(2 * tasks),
            outputs: vec![[0; 2]; tasks],
            finishes: Vec::new(),
            listeners: Vec::new(),
            spare_slots: Vec::new(),
            slack_counts: Vec::new(),
        }
    }

    /// Unlike a clone, this keeps the memory that the draft has.
    pub fn copy_from(&mut self, other: &Self) {
        self.built.copy_from(&other.built);
        for (own, theirs) in self.timelines.iter_mut().zip(&other.timelines) {
            own.copy_from(theirs);
        }
        self.lanes.clone_from(&other.lanes);
        self.arrivals.clone_from(&other.arrivals);
        self.outputs.clone_from(&other.outputs);
        self.spare_slots.clone_from(&other.spare_slots);
    }

    pub fn timeline(&self, subsystem: SubsystemId) -> &Timeline {
        &self.timelines[subsystem]
    }

    /// Prepares an empty draft for the tasks of `order`.
    pub fn begin(
        &mut self,
        workload: &Workload,
        genes: &[Gene],
        order: impl DoubleEndedIterator<Item = usize>,
        offsets: &[Offset],
    ) {
        self.is_sequential = !offsets.is_empty();
        for (on, lane) in self.lanes.iter_mut().enumerate() {
            lane.offset = offsets.get(on).map_or(0, |offset| offset.ticks(workload));
        }
        if self.built.scheme == Scheme::TtFs {
            self.slack_counts = slack_counts(workload, order.map(|task| &genes[task]));
        }
    }

    /// Adds the slots and messages of a task whose predecessors are in the draft.
    pub fn add(&mut self, workload: &'a Workload, genes: &[Gene], layout: &Layout, task: usize) {
        let mut builder = Builder {
            layout,
            workload,
            genes,
            draft: self,
        };
        builder.add(task);
    }
}

/// Places the tasks in the workload's order.
pub fn build(workload: &Workload, scheme: Scheme, genes: &[Gene]) -> BuiltSchedule {
    build_in_order(workload, scheme, genes, 0..genes.len(), &[])
}

/// `order` must list each task after its predecessors.
pub fn build_in_order(
    workload: &Workload,
    scheme: Scheme,
    genes: &[Gene],
    order: impl DoubleEndedIterator<Item = usize> + Clone,
    offsets: &[Offset],
) -> BuiltSchedule {
    let mut draft = Draft::new(workload, scheme);
    draft.begin(workload, genes, order.clone(), offsets);
    let mut layout = Layout::default();
    if scheme == Scheme::TtSp {
        layout.lay_out(workload, genes, order.clone());
    }
    for task in order {
        draft.add(workload, genes, &layout, task);
    }
    draft.built
}

/// Returns, for each task on each of its processors, how many slack slots will end its segment. The
/// list is in reverse order, so that the builder can pop from it.
fn slack_counts<'a>(
    workload: &Workload,
    genes: impl DoubleEndedIterator<Item = &'a Gene>,
) -> Vec<Ticks> {
    // For each processor, `ahead` holds the number of slack slots that come next, and whether a
    // normal slot comes before them.
    let mut ahead = vec![(0, false); workload.processors.len()];
    let mut counts = Vec::new();
    let add_slack = |(count, is_served): &mut (Ticks, bool), more: Ticks| {
        *count = more + if std::mem::take(is_served) { 0 } else { *count };
    };
    for gene in genes.rev() {
        if let Some(target) = gene.moves_to {
            add_slack(&mut ahead[usize::from(target)], 1);
        }
        for group in gene.entries().chunk_by(|a, b| a.on == b.on).rev() {
            let ahead = &mut ahead[usize::from(group[0].on)];
            if group.len() > 1 {
                add_slack(ahead, group.len() as Ticks - 1);
            }
            ahead.1 = true;
            counts.push(ahead.0);
        }
    }
    counts
}
