//! Reads the genes from a finished plan, so that the plan can be changed and built again.

use rustc_hash::FxHashMap;

use super::{Entry, Gene, Genome, Offset};
use crate::analysis::schedule::Plan;
use crate::model::{Scheme, Ticks, Workload};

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
        // A task that gains a later slot can give up an earlier one, so a second pass goes back.
        for &(index, slot, guest) in by_start.iter().chain(by_start.iter().rev()) {
            if owners.of_slot[index] != Some(guest) {
                continue;
            }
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

/// Gives each task the shared attempts that make other tasks' slots long enough for it.
fn read_shared(
    plan: &Plan,
    longest: &[Option<usize>],
    owners: &[Option<usize>],
    genes: &mut [Gene],
) {
    let mut by_lane = plan.slots_by_start();
    by_lane.sort_by_key(|&index| plan.slots[index].on);
    for lane in by_lane.chunk_by(|&a, &b| plan.slots[a].on == plan.slots[b].on) {
        let on = plan.slots[lane[0]].on as u16;
        for (place, &index) in lane.iter().enumerate() {
            let Some(task) = longest[index].filter(|&task| Some(task) != owners[index]) else {
                continue;
            };
            let is_own = |&index: &usize| owners[index] == Some(task);
            let (Some(first), Some(last)) =
                (lane.iter().position(is_own), lane.iter().rposition(is_own))
            else {
                continue;
            };
            // A task takes later slots only when the earlier ones are too few.
            let lists_it = |&&index: &&usize| plan.slots[index].tasks.contains(&task);
            let shared = match place > last {
                true => lane[..first].iter().filter(lists_it).count() + place - last,
                false => first.saturating_sub(place),
            };
            let shared = u8::try_from(shared).unwrap_or(u8::MAX);
            genes[task].change(|_, entry| {
                let shared = entry.shared.max(if entry.on == on { shared } else { 0 });
                Some(Entry { shared, ..entry })
            });
        }
    }
}

/// Returns the genome with the plan's sequence and offset on each processor, if the plan shares
/// slots and reaches into the next hyperperiod, and if that genome is in time.
fn sequential(
    workload: &Workload,
    plan: &Plan,
    owners: &[Option<usize>],
    genome: &Genome,
) -> Option<Genome> {
    let wraps = plan
        .slots
        .iter()
        .any(|slot| slot.end > workload.hyperperiod);
    (wraps && plan.scheme == Scheme::TtSp && genome.can_run(workload)).then_some(())?;
    let mut genome = genome.clone();
    let by_start = plan.slots_by_start();
    let run = |&index: &usize| Some((owners[index]?, plan.slots[index].on));
    genome.order_as(workload, by_start.iter().filter_map(run));
    genome.offsets = vec![Offset::default(); workload.processors.len()];
    for slot in by_start.iter().rev().map(|&index| &plan.slots[index]) {
        genome.offsets[slot.on] = Offset::at(slot.start, workload);
    }
    (genome.build(workload, plan.scheme).excess == 0).then_some(genome)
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
            shared: 0,
        });
        starts[task] = starts[task].min(slot.start);
    }
    read_shared(plan, &longest, &owners, &mut genes);
    for &(slot, task) in &plan.migrations {
        genes[task].moves_to = Some(plan.slots[slot].on as u16);
    }
    genes
        .iter()
        .all(|gene| !gene.entries().is_empty())
        .then_some(())?;
    let mut genome = Genome::from(genes);
    if let Some(sequential) = sequential(workload, plan, &owners, &genome) {
        return Some(sequential);
    }
    // A search may have found another order than the workload's. The starts of the slots come near
    // it. Shared attempts always need that order.
    if genome.genes.iter().any(Gene::shares)
        || (genome.can_run(workload) && genome.build(workload, plan.scheme).excess > 0)
    {
        genome.order_by(workload, starts);
    }
    Some(genome)
}
