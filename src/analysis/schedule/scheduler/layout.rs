//! Works out how many slots each task gets under TT-SP, and how long they are.
//!
//! A gene may ask for shared attempts on a processor. The task gets them in the cheapest way that
//! its place in the order allows: in the spare slots just before its own, then in retries of its
//! own, and then in the slots that follow. So a task keeps its attempts wherever a search moves it.

use super::gene::{Entry, Gene, MAX_SHARED};
use crate::model::{Ticks, Workload};

const NONE: u32 = u32::MAX;

/// A slot that has no time yet.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    pub length: Ticks,
    task: u32,
    /// The task that begins to share here, and whose inputs the slot therefore waits for.
    guest: u32,
    /// The index of the shape before this one on the processor.
    previous: u32,
    on: u16,
    /// Whether the slot must come after that one, as a task shares both.
    pub follows: bool,
}

impl Shape {
    pub fn on(&self) -> usize {
        self.on.into()
    }

    pub fn guest(&self) -> Option<usize> {
        (self.guest != NONE).then_some(self.guest as usize)
    }
}

/// The end of one processor's slots so far.
#[derive(Clone, Copy)]
struct Lane {
    last: u32,
    /// How many of the last slots are free in a run with no fault.
    spare: usize,
    /// The least lengths of the next slots, and 0 beyond those that earlier tasks will share.
    owed: [Ticks; MAX_SHARED as usize],
}

impl Lane {
    const EMPTY: Self = Self {
        last: NONE,
        spare: 0,
        owed: [0; MAX_SHARED as usize],
    };

    fn take_owed(&mut self) -> Ticks {
        let owed = self.owed[0];
        if owed > 0 {
            self.owed[0] = 0;
            self.owed.rotate_left(1);
        }
        owed
    }
}

/// One value serves many genomes in turn, so that a search does not allocate for each.
#[derive(Default)]
pub(super) struct Layout {
    /// The shapes in the order of their tasks.
    shapes: Vec<Shape>,
    /// For each task, where its shapes begin and end.
    ranges: Vec<[u32; 2]>,
    lanes: Vec<Lane>,
}

impl Layout {
    /// Returns the task's shapes, by processor.
    pub fn of(&self, task: usize) -> &[Shape] {
        let [from, to] = self.ranges[task];
        &self.shapes[from as usize..to as usize]
    }

    /// Returns the first task in the order whose slots are not as in `other`.
    pub fn first_change(&self, other: &Self) -> Option<usize> {
        let mut pairs = self.shapes.iter().zip(&other.shapes);
        let (shape, _) = pairs.find(|(own, theirs)| own != theirs)?;
        Some(shape.task as usize)
    }

    pub fn lay_out(
        &mut self,
        workload: &Workload,
        genes: &[Gene],
        order: impl Iterator<Item = usize>,
    ) {
        self.shapes.clear();
        self.ranges.resize(genes.len(), [0; 2]);
        self.lanes.clear();
        self.lanes.resize(workload.processors.len(), Lane::EMPTY);
        for task in order {
            let first = self.shapes.len() as u32;
            let mut retries = genes[task].retries();
            for group in genes[task].groups() {
                self.add(workload, genes, task, group, &mut retries);
            }
            self.ranges[task] = [first, self.shapes.len() as u32];
        }
    }

    /// Adds the task's slots on one processor, and counts those that its gene does not list among
    /// its `retries`.
    #[inline(always)]
    fn add(
        &mut self,
        workload: &Workload,
        genes: &[Gene],
        task: usize,
        group: &[Entry],
        retries: &mut usize,
    ) {
        let (on, wanted) = (usize::from(group[0].on), usize::from(group[0].shared));
        let length = workload.duration(task, on, None).unwrap_or(0);
        let recovery = workload.processors[on].recovery;
        // An earlier slot would turn the task's own into a retry, which has no time for recovery.
        let spare = if recovery > 0 {
            0
        } else {
            self.lanes[on].spare
        };
        let fits = |shape: &Shape| wanted > 0 || shape.length >= length;
        let reach = match spare > 0 && fits(&self.shapes[self.lanes[on].last as usize]) {
            true => self.share_earlier(
                task,
                group[0],
                length,
                self.inputs_end(workload, genes, task, on),
            ),
            false => 0,
        };
        let earlier = reach.min(wanted);
        let added = (wanted - earlier).min(workload.max_reexecutions.saturating_sub(*retries));
        *retries += added;
        let lane = &mut self.lanes[on];
        let (mut least, mut follows) = (length, earlier > 0);
        for _ in 0..group.len() + added {
            let owed = lane.take_owed();
            let previous = std::mem::replace(&mut lane.last, self.shapes.len() as u32);
            self.shapes.push(Shape {
                length: least.max(owed),
                task: task as u32,
                guest: NONE,
                previous,
                on: on as u16,
                follows: follows || owed > 0,
            });
            (least, follows) = (length + recovery, false);
        }
        lane.spare = reach + group.len() + added - 1;

        // A result that comes after the task's message is of no use.
        let later = wanted - earlier - added;
        let is_here = |&next: &usize| genes[next].hosts().all(|host| host == on);
        if later > 0 && workload.tasks[task].after.iter().all(is_here) {
            for owed in lane.owed.iter_mut().take(later) {
                *owed = least.max(*owed);
            }
        }
    }

    /// Returns the index of the first shape behind those of the predecessors that run elsewhere. An
    /// earlier slot is placed before their messages are.
    fn inputs_end(&self, workload: &Workload, genes: &[Gene], task: usize, on: usize) -> u32 {
        let before = workload.tasks[task].before.iter();
        let elsewhere = before.filter(|&&before| !genes[before].runs_on(on));
        elsewhere.fold(0, |end, &before| end.max(self.ranges[before][1]))
    }

    /// Makes the processor's last spare slots fit for the shared attempts that `entry` asks for.
    /// Returns how many of them the task can use, which are more if further ones are long enough.
    #[inline(always)]
    fn share_earlier(
        &mut self,
        task: usize,
        entry: Entry,
        length: Ticks,
        not_before: u32,
    ) -> usize {
        let Lane { last, spare, .. } = self.lanes[usize::from(entry.on)];
        let wanted = usize::from(entry.shared).min(spare);
        let (mut at, mut count) = (last, 0);
        while count < spare && at >= not_before {
            let shape = &mut self.shapes[at as usize];
            count += 1;
            if count <= wanted {
                shape.length = shape.length.max(length);
                if count == wanted || shape.previous < not_before {
                    shape.guest = task as u32;
                } else {
                    shape.follows = true;
                }
            } else if shape.length < length {
                return count - 1;
            }
            at = shape.previous;
        }
        count
    }
}
