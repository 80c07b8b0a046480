//! A graph in the order of evaluation, with a slot of memory for each value.

use super::graph::{Graph, Literal};
use super::lanes::Word;

const LEVELIZED_STEPS: usize = 2048;

/// The slots of one multiplexer.
#[derive(Clone, Copy)]
pub struct Step {
    selector: u32,
    high: u32,
    low: u32,
    pub output: u32,
    /// It is -1 if the low value is inverted, and otherwise 0.
    inversion: i64,
}

impl Step {
    pub fn inputs(&self) -> [u32; 3] {
        [self.selector, self.high, self.low]
    }

    /// A mask of the values' length saves the checks of bounds.
    #[inline(always)]
    pub fn value<W: Word>(&self, values: &[W], mask: usize) -> W {
        let low = values[self.low as usize & mask] ^ W::filled(self.inversion);
        low ^ (values[self.high as usize & mask] ^ low) & values[self.selector as usize & mask]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slots {
    /// A slot is used again as soon as its value is dead, which keeps the values in the processor's
    /// cache. So the sources must be set before each run.
    Reused,
    OneForEachValue,
}

/// Where a result is found after a run.
#[derive(Clone, Copy)]
pub struct Tap {
    pub slot: u32,
    pub is_inverted: bool,
}

/// Slot 0 holds the constant 0, and the sources follow.
pub struct Program {
    pub steps: Vec<Step>,
    pub used_slots: usize,
    pub results: Vec<Tap>,
    /// The used slots, rounded up to a power of two.
    pub slot_count: usize,
}

/// Returns the multiplexers that the results need, each after its inputs and as near them as it
/// can be.
fn in_order(graph: &Graph, results: &[Literal]) -> Vec<usize> {
    let mut is_seen = vec![false; graph.nodes.len()];
    let mut order = Vec::new();
    let mut stack = Vec::from_iter(results.iter().rev().map(|result| (result.node(), false)));
    while let Some((node, is_ready)) = stack.pop() {
        if is_ready {
            order.push(node);
        } else if let Some(choice) = graph.nodes[node]
            && !std::mem::replace(&mut is_seen[node], true)
        {
            stack.push((node, true));
            stack.extend(choice.map(|input| (input.node(), false)));
        }
    }
    order
}

/// Sorts each stretch of the order by level. A step then seldom waits for the one before it, and
/// values are still used soon after they are made.
fn levelize(graph: &Graph, order: &mut [usize]) {
    let mut levels = vec![0_u32; graph.nodes.len()];
    for stretch in order.chunks_mut(LEVELIZED_STEPS) {
        for &node in &*stretch {
            let inputs = graph.nodes[node].into_iter().flatten();
            levels[node] = 1 + inputs.map(|input| levels[input.node()]).max().unwrap_or(0);
        }
        stretch.sort_by_key(|&node| levels[node]);
        stretch.iter().for_each(|&node| levels[node] = 0);
    }
}

impl Program {
    pub fn new(
        graph: &Graph,
        sources: &[Literal],
        results: &[Literal],
        use_of_slots: Slots,
    ) -> Self {
        let mut order = in_order(graph, results);
        levelize(graph, &mut order);
        let choices = || (order.iter()).filter_map(|&node| Some((node, graph.nodes[node]?)));
        let mut uses = vec![0_u32; graph.nodes.len()];
        let kept = results.iter().copied().chain([Literal::FALSE]);
        for input in choices().flat_map(|(_, choice)| choice).chain(kept) {
            uses[input.node()] += 1;
        }
        let mut slots = vec![0; graph.nodes.len()];
        for (slot, source) in (1..).zip(sources) {
            slots[source.node()] = slot;
        }
        let mut slot_count = sources.len() as u32 + 1;
        let mut free = Vec::new();
        let mut steps = Vec::new();
        for (node, choice) in choices() {
            for input in choice.map(Literal::node) {
                uses[input] -= 1;
                free.extend(
                    (uses[input] == 0 && use_of_slots == Slots::Reused).then_some(slots[input]),
                );
            }
            slots[node] = free.pop().unwrap_or_else(|| {
                slot_count += 1;
                slot_count - 1
            });
            let [selector, high, low] = choice.map(|input| slots[input.node()]);
            steps.push(Step {
                selector,
                high,
                low,
                output: slots[node],
                inversion: -i64::from(choice[2].is_inverted()),
            });
        }
        let tap = |result: &Literal| Tap {
            slot: slots[result.node()],
            is_inverted: result.is_inverted(),
        };
        Self {
            steps,
            results: results.iter().map(tap).collect(),
            used_slots: slot_count as usize,
            slot_count: (slot_count as usize).next_power_of_two(),
        }
    }

    #[inline(always)]
    pub fn run<W: Word>(&self, values: &mut [W]) {
        let mask = self.slot_count - 1;
        let values = &mut values[..=mask];
        for step in &self.steps {
            values[step.output as usize & mask] = step.value(values, mask);
        }
    }
}
