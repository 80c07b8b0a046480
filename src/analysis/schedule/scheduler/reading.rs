//! Reads the genes from a finished plan, so that the plan can be changed and built again.

use rustc_hash::FxHashMap;

use super::{Entry, Gene, Genome, Guest};
use crate::analysis::schedule::Plan;
use crate::model::{Ticks, Workload};

/// Returns for each slot the task that it was sized for. Slack counts for the task before it.
fn longest_tasks(workload: &Workload, plan: &Plan) -> Vec<Option<usize>> {
    let mut longest = vec![None; plan.slots.len()];
    let mut last_task = vec![None; workload.processors.len()];
    for index in plan.slots_by_start() {
        let slot = &plan.slots[index];
        let stays = |task: &usize| !plan.migrations.contains(&(index, *task));
        let length = |task: &usize| workload.run_time(*task, slot.on, slot.detector);
        longest[index] = if slot.is_slack {
            last_task[slot.on].filter(|_| plan.migrations.iter().all(|&(taken, _)| taken != index))
        } else {
            slot.tasks.iter().copied().filter(stays).max_by_key(length)
        };
        last_task[slot.on] = longest[index].or(last_task[slot.on]);
    }
    longest
}

/// The task whose gene holds each slot, and how many slots each task holds on each processor.
struct Owners {
    of_slot: Vec<Option<usize>>,
    counts: FxHashMap<(usize, usize), usize>,
}

impl Owners {
    fn count(&self, task: usize, on: usize) -> usize {
        self.counts.get(&(task, on)).copied().unwrap_or(0)
    }

    fn assign(&mut self, index: usize, on: usize, task: usize) {
        if let Some(former) = self.of_slot[index].replace(task) {
            *self.counts.entry((former, on)).or_default() -= 1;
        }
        *self.counts.entry((task, on)).or_default() += 1;
    }

    /// A slot belongs to its longest task, unless a shorter one has no other slot on the processor
    /// or holds back its message for this one. It is then a wide slot of the shorter task.
    fn of(plan: &Plan, longest: &[Option<usize>]) -> Self {
        let mut owners = Self {
            of_slot: vec![None; longest.len()],
            counts: FxHashMap::default(),
        };
        let by_start = Vec::from_iter(
            plan.slots_by_start()
                .into_iter()
                .filter_map(|index| Some((index, &plan.slots[index], longest[index]?))),
        );
        for &(index, slot, task) in &by_start {
            owners.assign(index, slot.on, task);
        }
        let mut sent: FxHashMap<(usize, usize), Ticks> = FxHashMap::default();
        for message in &plan.messages {
            let start = sent
                .entry((message.task, message.from))
                .or_insert(message.start);
            *start = message.start.min(*start);
        }
        for &(index, slot, guest) in &by_start {
            let ahead = slot.tasks.iter().copied().take_while(|&task| task != guest);
            let needs_it = |&task: &usize| {
                let waits = sent
                    .get(&(task, slot.on))
                    .is_some_and(|&start| start >= slot.end);
                owners.count(task, slot.on) == 0 || (waits && owners.count(guest, slot.on) > 1)
            };
            if let Some(host) = ahead.filter(needs_it).last() {
                owners.assign(index, slot.on, host);
            }
        }
        // A slot may also be wide for a task that comes before its owner.
        for &(index, slot, _) in by_start.iter().rev() {
            let has_none = |&&task: &&usize| {
                owners.count(task, slot.on) == 0 && !plan.migrations.contains(&(index, task))
            };
            let can_spare = |owner: usize| owners.count(owner, slot.on) > 1;
            if let Some(&host) = slot.tasks.iter().find(has_none)
                && owners.of_slot[index].is_some_and(can_spare)
            {
                owners.assign(index, slot.on, host);
            }
        }
        owners
    }
}

/// Returns the genome that would give the plan's tasks the same slots again.
pub fn genome_of(workload: &Workload, plan: &Plan) -> Option<Genome> {
    let longest = longest_tasks(workload, plan);
    let owners = Owners::of(plan, &longest).of_slot;
    let mut starts = vec![Ticks::MAX; workload.tasks.len()];
    let mut genes = vec![Gene::default(); workload.tasks.len()];
    for index in plan.slots_by_start() {
        let (slot, Some(task)) = (&plan.slots[index], owners[index]) else {
            continue;
        };
        genes[task].add(Entry {
            on: slot.on as u16,
            detector: slot.detector.unwrap_or(0) as u8,
            guest: Guest::NONE,
        });
        if let Some(guest) = longest[index].filter(|&guest| guest != task) {
            genes[task].widen(slot.on as u16, Guest::of(guest));
        }
        starts[task] = starts[task].min(slot.start);
    }
    for &(slot, task) in &plan.migrations {
        genes[task].moves_to = Some(plan.slots[slot].on as u16);
    }
    genes
        .iter()
        .all(|gene| !gene.entries().is_empty())
        .then_some(())?;
    let mut genome = Genome::from(genes);
    // A search may have found another order than the workload's. The starts of the slots come near
    // it.
    if genome.can_run(workload) && genome.build(workload, plan.scheme).excess > 0 {
        genome.order_by(workload, starts);
    }
    Some(genome)
}
