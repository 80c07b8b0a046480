//! The failure probability of a program, by carrying the probability of each state from step to step.
//!
//! A fact has a bit only while a later step reads it, so histories that differ in nothing that still matters
//! merge. States of negligible mass may be dropped; their sum is the gap between the two bounds.

use super::program::{Instruction, Program};

const NONE: usize = usize::MAX;
/// Hashing multiplies by 2^64 over the golden ratio.
const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ProbabilityBounds {
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct StateBudget {
    /// With no more state steps than these, nothing is dropped.
    exact_steps: usize,
    /// The gap to aim for, relative to the lower bound.
    gap: f64,
    /// The state steps of one sweep. They are shared evenly among the slots.
    max_steps: usize,
}

impl StateBudget {
    /// For every figure that is shown.
    pub const FULL: Self = Self {
        exact_steps: 6000,
        gap: 1e-10,
        max_steps: 4_000_000,
    };
    /// To rank the designs of a search.
    pub const RANKING: Self = Self {
        exact_steps: 0,
        gap: 0.02,
        max_steps: 60_000,
    };
    #[cfg(test)]
    pub const SMALLEST: Self = Self {
        exact_steps: 0,
        gap: 1e-10,
        max_steps: 0,
    };
}

/// Each field is where that part of the step ends in its list.
struct Step {
    arrivals: usize,
    options: usize,
}

/// The program with facts turned into masks of `width` words.
struct CompiledProgram {
    width: usize,
    steps: Vec<Step>,
    /// For each: the fact, and what it spreads.
    arrivals: Vec<u64>,
    /// For each: what it looks at, what that must be, what it spends and what it gives.
    options: Vec<u64>,
    fault_probabilities: Vec<f64>,
    /// For each step: what it requires, and what is forgotten after it.
    endings: Vec<u64>,
}

fn fact_of(op: Instruction) -> Option<usize> {
    match op {
        Instruction::Runs(_) | Instruction::EndsStep => None,
        Instruction::Arrives(fact)
        | Instruction::Spreads(fact)
        | Instruction::Needs(fact)
        | Instruction::Unless(fact)
        | Instruction::Spends(fact)
        | Instruction::Gives(fact)
        | Instruction::Requires(fact) => Some(fact),
    }
}

/// For each fact, the index of the last op that reads it to some effect.
fn last_reads(program: &Program) -> Vec<usize> {
    let (mut last, mut spreads) = (vec![NONE; program.facts], false);
    for (index, &op) in program.ops.iter().enumerate().rev() {
        let read = match op {
            Instruction::Spreads(fact) => {
                spreads |= last[fact] != NONE;
                continue;
            }
            Instruction::Arrives(fact) if std::mem::take(&mut spreads) => fact,
            Instruction::Needs(fact)
            | Instruction::Unless(fact)
            | Instruction::Spends(fact)
            | Instruction::Requires(fact) => fact,
            _ => continue,
        };
        if last[read] == NONE {
            last[read] = index;
        }
    }
    last
}

impl CompiledProgram {
    fn new(program: &Program) -> Self {
        let last = last_reads(program);
        // A fact keeps its bit to the end of the step that last reads it.
        let is_live =
            |fact: usize, step_start: usize| last[fact] != NONE && last[fact] >= step_start;
        let (mut bit_of, mut free, mut dying, mut bits, mut step_start) =
            (vec![NONE; program.facts], Vec::new(), Vec::new(), 0, 0);
        for (index, &op) in program.ops.iter().enumerate() {
            if op == Instruction::EndsStep {
                free.append(&mut dying);
                step_start = index;
            } else if let Some(fact) = fact_of(op).filter(|&fact| is_live(fact, step_start)) {
                if bit_of[fact] == NONE {
                    bit_of[fact] = free.pop().unwrap_or(bits);
                    bits = bits.max(bit_of[fact] + 1);
                }
                dying.extend((last[fact] == index).then_some(bit_of[fact]));
            }
        }

        let width = bits.div_ceil(64).max(1);
        let (mut steps, mut fault_probabilities) = (Vec::new(), Vec::new());
        let (mut arrivals, mut options, mut endings) = (Vec::new(), Vec::new(), vec![0; 2 * width]);
        let mut is_arriving = false;
        step_start = 0;
        for (index, &op) in program.ops.iter().enumerate() {
            let bit = fact_of(op)
                .filter(|&fact| is_live(fact, step_start))
                .map(|fact| bit_of[fact]);
            // Sets the bit in the list's mask that is `back` from its end.
            let set = |masks: &mut Vec<u64>, back: usize| {
                let start = masks.len() - back * width;
                bit.into_iter()
                    .for_each(|bit| masks[start + bit / 64] |= 1 << (bit % 64));
            };
            let grow =
                |masks: &mut Vec<u64>, count: usize| masks.resize(masks.len() + count * width, 0);
            match op {
                Instruction::Arrives(_) => {
                    is_arriving = bit.is_some();
                    if is_arriving {
                        grow(&mut arrivals, 2);
                        set(&mut arrivals, 2);
                    }
                }
                Instruction::Spreads(_) if is_arriving => set(&mut arrivals, 1),
                Instruction::Spreads(_) => {}
                Instruction::Runs(probability) => {
                    grow(&mut options, 4);
                    fault_probabilities.push(probability);
                }
                Instruction::Needs(_) => {
                    [4, 3].into_iter().for_each(|back| set(&mut options, back))
                }
                Instruction::Unless(_) => set(&mut options, 4),
                Instruction::Spends(_) => {
                    [4, 2].into_iter().for_each(|back| set(&mut options, back))
                }
                Instruction::Gives(_) => set(&mut options, 1),
                Instruction::Requires(_) => set(&mut endings, 2),
                Instruction::EndsStep => {
                    steps.push(Step {
                        arrivals: arrivals.len(),
                        options: fault_probabilities.len(),
                    });
                    grow(&mut endings, 2);
                    step_start = index;
                }
            }
            if fact_of(op).is_some_and(|fact| last[fact] == index) {
                set(&mut endings, 1);
            }
        }
        Self {
            width,
            steps,
            arrivals,
            options,
            fault_probabilities,
            endings,
        }
    }

    /// `None` once it has taken `give_up` state steps.
    fn sweep(
        &self,
        floor: f64,
        max_states: usize,
        give_up: usize,
        scratch: &mut [States; 2],
    ) -> Option<SweepResult> {
        // A constant width lets the compiler unroll every mask operation.
        match self.width {
            1 => self.sweep_at(1, floor, max_states, give_up, scratch),
            2 => self.sweep_at(2, floor, max_states, give_up, scratch),
            3 => self.sweep_at(3, floor, max_states, give_up, scratch),
            width => self.sweep_at(width, floor, max_states, give_up, scratch),
        }
    }

    #[inline(always)]
    fn sweep_at(
        &self,
        width: usize,
        floor: f64,
        max_states: usize,
        give_up: usize,
        [now, next]: &mut [States; 2],
    ) -> Option<SweepResult> {
        let mut swept = SweepResult::default();
        let mut words = vec![0; 2 * width];
        let (state, successor) = words.split_at_mut(width);
        let (state, successor) = (&mut state[..width], &mut successor[..width]);
        now.reset(1);
        now.add(state, 1.0);
        let (mut taken, mut begun) = (
            0,
            &Step {
                arrivals: 0,
                options: 0,
            },
        );
        for (step, ending) in self.steps.iter().zip(self.endings.chunks_exact(2 * width)) {
            taken += now.masses.len();
            if taken > give_up {
                return None;
            }
            let least = now.least_to_keep(max_states);
            swept.is_truncated |= least > 0.0;
            next.reset(2 * now.masses.len().min(max_states));
            let (requires, forgets) = (&ending[..width], &ending[width..][..width]);
            let arrivals = &self.arrivals[begun.arrivals..step.arrivals];
            let options = &self.options[4 * width * begun.options..4 * width * step.options];
            let probabilities = &self.fault_probabilities[begun.options..step.options];
            for (stored, &mass) in now.words.chunks_exact(width).zip(&now.masses) {
                if mass <= least {
                    swept.dropped += mass;
                    continue;
                }
                state.copy_from_slice(stored);
                for arrival in arrivals.chunks_exact(2 * width) {
                    if (0..width).any(|word| state[word] & arrival[word] != 0) {
                        (0..width).for_each(|word| state[word] |= arrival[width + word]);
                    }
                }
                let can_run = |option: &&[u64]| {
                    (0..width).all(|word| state[word] & option[word] == option[width + word])
                };
                let running = options
                    .chunks_exact(4 * width)
                    .zip(probabilities)
                    .find(|(option, _)| can_run(option));
                let mut pass_on = |state: &[u64], mass: f64| {
                    if (0..width).any(|word| requires[word] & !state[word] != 0) {
                        swept.failed += mass;
                    } else if mass <= floor {
                        swept.dropped += mass;
                    } else {
                        (0..width).for_each(|word| successor[word] = state[word] & !forgets[word]);
                        next.add(successor, mass);
                    }
                };
                let Some((option, &fault)) = running else {
                    pass_on(state, mass);
                    continue;
                };
                (0..width).for_each(|word| state[word] |= option[2 * width + word]);
                pass_on(state, mass * fault);
                (0..width).for_each(|word| state[word] |= option[3 * width + word]);
                pass_on(state, mass * (1.0 - fault));
            }
            std::mem::swap(now, next);
            begun = step;
        }
        Some(swept)
    }
}

#[derive(Default)]
struct SweepResult {
    failed: f64,
    dropped: f64,
    /// Whether states were dropped for lack of room, which a lower floor cannot mend.
    is_truncated: bool,
}

/// Distinct states in the order of their first appearance, so that no sum depends on the hash.
#[derive(Default)]
struct States {
    words: Vec<u64>,
    masses: Vec<f64>,
    /// Open addressing: a state's index plus one.
    table: Vec<u32>,
}

impl States {
    fn reset(&mut self, most: usize) {
        self.words.clear();
        self.masses.clear();
        self.table.clear();
        self.table.resize((2 * most + 2).next_power_of_two(), 0);
    }

    #[inline(always)]
    fn add(&mut self, state: &[u64], mass: f64) {
        let hash = state.iter().fold(0, |hash: u64, &word| {
            (hash.rotate_left(31) ^ word).wrapping_mul(HASH_MULTIPLIER)
        });
        let mut place = (hash >> (64 - self.table.len().trailing_zeros())) as usize;
        while let Some(index) = (self.table[place] as usize).checked_sub(1) {
            if self.words[index * state.len()..][..state.len()]
                .iter()
                .zip(state)
                .all(|(a, b)| a == b)
            {
                return self.masses[index] += mass;
            }
            place = (place + 1) & (self.table.len() - 1);
        }
        self.words.extend_from_slice(state);
        self.masses.push(mass);
        self.table[place] = self.masses.len() as u32;
    }

    /// At most `most` states have a larger mass than this.
    fn least_to_keep(&self, most: usize) -> f64 {
        if self.masses.len() <= most {
            return 0.0;
        }
        *self
            .masses
            .clone()
            .select_nth_unstable_by(most, |a, b| b.total_cmp(a))
            .1
    }
}

pub fn failure(program: &Program, effort: StateBudget) -> ProbabilityBounds {
    let machine = CompiledProgram::new(program);
    let max_states = (effort.max_steps / machine.steps.len().max(1)).max(4);
    let mut scratch = Default::default();
    let likeliest = machine
        .fault_probabilities
        .iter()
        .copied()
        .fold(0.0, f64::max);
    let mut floor = (0.1 * effort.gap).max(1e-9) * likeliest.powi(2);
    let mut attempt = machine.sweep(0.0, usize::MAX / 4, effort.exact_steps, &mut scratch);
    loop {
        if let Some(SweepResult {
            failed,
            dropped,
            is_truncated,
        }) = attempt
        {
            if dropped <= effort.gap * failed || is_truncated {
                return ProbabilityBounds {
                    lower: failed.min(1.0),
                    upper: (failed + dropped).min(1.0),
                };
            }
            // The dropped mass falls about as the floor does, and each fault takes a factor off the failures.
            floor *= if failed > 0.0 {
                0.2 * effort.gap * failed / dropped
            } else {
                0.5 * likeliest
            }
            .max(1e-3 * likeliest);
        }
        attempt = machine.sweep(floor, max_states, usize::MAX, &mut scratch);
    }
}
