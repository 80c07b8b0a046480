//! The segments of a TT-FS schedule, and how late a retry can make each slot.

use super::Plan;
use crate::model::{Ticks, Workload};

/// Normal slots of one processor, and the slack slots that follow them.
#[derive(Clone, Debug, Default)]
pub struct Segment {
    pub normal: Vec<usize>,
    pub slack: Vec<usize>,
}

pub struct Segments {
    pub all: Vec<Segment>,
    pub of_slot: Vec<usize>,
}

impl Segments {
    pub fn of(workload: &Workload, plan: &Plan) -> Self {
        let mut segments = Self {
            all: Vec::new(),
            of_slot: vec![0; plan.slots.len()],
        };
        let mut open: Vec<Option<usize>> = vec![None; workload.processors.len()];
        for index in plan.slots_by_start() {
            let slot = &plan.slots[index];
            let continued = open[slot.on]
                .filter(|&segment| slot.is_slack || segments.all[segment].slack.is_empty());
            let segment = continued.unwrap_or_else(|| {
                segments.all.push(Segment::default());
                segments.all.len() - 1
            });
            open[slot.on] = Some(segment);
            segments.of_slot[index] = segment;
            let Segment { normal, slack } = &mut segments.all[segment];
            if slot.is_slack {
                slack.push(index);
            } else {
                normal.push(index);
            }
        }
        segments
    }

    /// Returns the latest time at which each slot can end. A slot that no slack serves ends as
    /// planned.
    pub fn latest_ends(&self, workload: &Workload, plan: &Plan) -> Vec<Ticks> {
        let mut ends: Vec<Ticks> = plan.slots.iter().map(|slot| slot.end).collect();
        for segment in self.all.iter().filter(|segment| !segment.slack.is_empty()) {
            // `finish[r]` is the latest finish of the slots so far, with r retries.
            let mut finish = vec![0; segment.slack.len() + 1];
            for &index in &segment.normal {
                let slot = &plan.slots[index];
                let duration = slot
                    .tasks
                    .first()
                    .map_or(0, |&task| plan.execution(workload, slot, task).0);
                let recovery = workload.processors[slot.on].recovery;
                let mut retry_from = 0;
                for finish in &mut finish {
                    *finish = slot.start.max(*finish).max(retry_from) + duration;
                    retry_from = *finish + recovery;
                }
                ends[index] = ends[index].max(retry_from - recovery);
            }
        }
        ends
    }
}
