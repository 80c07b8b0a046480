//! Computes the failure probability of a program by carrying the probability of each state from
//! step to step.
//!
//! A fact has a bit in the state only while a later step reads it, so histories merge once they
//! differ in nothing that still matters. States of negligible probability (mass) may be dropped,
//! and the dropped mass is the gap between the lower and the upper bound.

use super::program::{Instruction, Program};

const NONE: usize = usize::MAX;
/// Hashing multiplies by 2^64 over the golden ratio.
const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// A sweep keeps at least this many states, however small its budget is.
const MIN_STATES: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ProbabilityBounds {
    pub lower: f64,
    pub upper: f64,
}

/// How much work the analysis may do. Carrying one state through one step is a *state step*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StateBudget {
    /// If the program takes no more state steps than this, no state is dropped.
    exact_steps: usize,
    /// The gap between the bounds to aim for, relative to the lower bound.
    gap: f64,
    /// The most state steps of one sweep. They are shared evenly among the program's steps.
    max_steps: usize,
}

impl StateBudget {
    /// The budget for every figure that is shown.
    pub const FULL: Self = Self {
        exact_steps: 6000,
        gap: 1e-10,
        max_steps: 4_000_000,
    };
    /// The budget for a figure that takes many analyses, such as one for each state after a loss.
    pub const REPEATED: Self = Self {
        exact_steps: 2000,
        gap: 1e-7,
        max_steps: 300_000,
    };
    /// The budget for dividing a risk among the processors, which needs only a few digits.
    pub const SHARES: Self = Self {
        exact_steps: 0,
        gap: 1e-3,
        max_steps: 100_000,
    };
    /// The budget for ranking the designs of a search.
    pub const RANKING: Self = Self {
        exact_steps: 0,
        gap: 0.02,
        max_steps: 60_000,
    };
    /// The budget for ranking designs that differ only in the protection of their shortest tasks.
    pub const CLOSE_RANKING: Self = Self {
        gap: 1e-7,
        ..Self::RANKING
    };
    #[cfg(test)]
    pub const SMALLEST: Self = Self {
        exact_steps: 0,
        gap: 1e-10,
        max_steps: 0,
    };
}

/// Where a step's arrivals and options end in the lists of the compiled program.
struct Step {
    arrivals: usize,
    options: usize,
}

/// The program with facts turned into masks of `width` words.
struct CompiledProgram {
    width: usize,
    steps: Vec<Step>,
    /// Two masks for each arrival: its fact, and the facts that it spreads.
    arrivals: Vec<u64>,
    /// Four masks for each option: the facts that it reads, the values that they must have, the
    /// facts that it spends and the facts that it gives.
    options: Vec<u64>,
    fault_probabilities: Vec<f64>,
    /// Two masks for each step: the facts that it requires, and the facts that are forgotten after
    /// it.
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

/// Returns, for each fact, the index of the last instruction that reads it. An arrival counts as a
/// read only if a fact that it spreads is read later.
fn last_reads(program: &Program) -> Vec<usize> {
    let mut last = vec![NONE; program.facts];
    let mut spreads = false;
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
        let mut bit_of = vec![NONE; program.facts];
        let mut free = Vec::new();
        let mut dying = Vec::new();
        let mut bits = 0;
        let mut step_start = 0;
        for (index, &op) in program.ops.iter().enumerate() {
            if op == Instruction::EndsStep {
                free.append(&mut dying);
                step_start = index;
            } else if let Some(fact) = fact_of(op).filter(|&fact| is_live(fact, step_start)) {
                if bit_of[fact] == NONE {
                    bit_of[fact] = free.pop().unwrap_or(bits);
                    bits = bits.max(bit_of[fact] + 1);
                }
                if last[fact] == index {
                    dying.push(bit_of[fact]);
                }
            }
        }

        let width = bits.div_ceil(64).max(1);
        let mut steps = Vec::new();
        let mut fault_probabilities = Vec::new();
        let mut arrivals = Vec::new();
        let mut options = Vec::new();
        let mut endings = vec![0; 2 * width];
        let mut is_arriving = false;
        step_start = 0;
        for (index, &op) in program.ops.iter().enumerate() {
            let bit = fact_of(op)
                .filter(|&fact| is_live(fact, step_start))
                .map(|fact| bit_of[fact]);
            // `set` sets the fact's bit in the mask that is `back` masks from the end of the list.
            let set = |masks: &mut Vec<u64>, back: usize| {
                let start = masks.len() - back * width;
                if let Some(bit) = bit {
                    masks[start + bit / 64] |= 1 << (bit % 64);
                }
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
                    set(&mut options, 4);
                    set(&mut options, 3);
                }
                Instruction::Unless(_) => set(&mut options, 4),
                Instruction::Spends(_) => {
                    set(&mut options, 4);
                    set(&mut options, 2);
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

    /// Runs through all steps. It drops each state whose mass is at most `floor`, and keeps at most
    /// `max_states` states in a step. Returns `None` if it takes more than `step_limit` state
    /// steps.
    fn sweep(
        &self,
        floor: f64,
        max_states: usize,
        step_limit: usize,
        scratch: &mut [States; 2],
    ) -> Option<SweepResult> {
        // A constant width lets the compiler unroll every mask operation.
        match self.width {
            1 => self.sweep_at(1, floor, max_states, step_limit, scratch),
            2 => self.sweep_at(2, floor, max_states, step_limit, scratch),
            3 => self.sweep_at(3, floor, max_states, step_limit, scratch),
            width => self.sweep_at(width, floor, max_states, step_limit, scratch),
        }
    }

    #[inline(always)]
    fn sweep_at(
        &self,
        width: usize,
        floor: f64,
        max_states: usize,
        step_limit: usize,
        [now, next]: &mut [States; 2],
    ) -> Option<SweepResult> {
        let mut swept = SweepResult::default();
        let mut words = vec![0; 2 * width];
        let (state, successor) = words.split_at_mut(width);
        let state = &mut state[..width];
        let successor = &mut successor[..width];
        now.reset(1);
        now.add(state, 1.0);
        let mut taken = 0;
        let mut previous = &Step {
            arrivals: 0,
            options: 0,
        };
        for (step, ending) in self.steps.iter().zip(self.endings.chunks_exact(2 * width)) {
            taken += now.masses.len();
            if taken > step_limit {
                return None;
            }
            let cutoff = now.cutoff_mass(max_states);
            swept.is_truncated |= cutoff > 0.0;
            next.reset(2 * now.masses.len().min(max_states));
            let requires = &ending[..width];
            let forgets = &ending[width..][..width];
            let arrivals = &self.arrivals[previous.arrivals..step.arrivals];
            let options = &self.options[4 * width * previous.options..4 * width * step.options];
            let probabilities = &self.fault_probabilities[previous.options..step.options];
            for (stored, &mass) in now.words.chunks_exact(width).zip(&now.masses) {
                if mass <= cutoff {
                    swept.dropped += mass;
                    continue;
                }
                state.copy_from_slice(stored);
                for arrival in arrivals.chunks_exact(2 * width) {
                    if (0..width).any(|word| state[word] & arrival[word] != 0) {
                        for word in 0..width {
                            state[word] |= arrival[width + word];
                        }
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
                        for word in 0..width {
                            successor[word] = state[word] & !forgets[word];
                        }
                        next.add(successor, mass);
                    }
                };
                let Some((option, &fault)) = running else {
                    pass_on(state, mass);
                    continue;
                };
                for word in 0..width {
                    state[word] |= option[2 * width + word];
                }
                pass_on(state, mass * fault);
                for word in 0..width {
                    state[word] |= option[3 * width + word];
                }
                pass_on(state, mass * (1.0 - fault));
            }
            std::mem::swap(now, next);
            previous = step;
        }
        Some(swept)
    }
}

#[derive(Default)]
struct SweepResult {
    failed: f64,
    dropped: f64,
    /// Whether states were dropped for lack of room, which a lower floor cannot fix.
    is_truncated: bool,
}

/// Distinct states in the order of their first appearance, so that no sum depends on the hash.
#[derive(Default)]
struct States {
    words: Vec<u64>,
    masses: Vec<f64>,
    /// A hash table with open addressing. Each entry is a state's index plus one, or 0 if it is
    /// empty.
    table: Vec<u32>,
}

impl States {
    fn reset(&mut self, capacity: usize) {
        self.words.clear();
        self.masses.clear();
        self.table.clear();
        self.table.resize((2 * capacity + 2).next_power_of_two(), 0);
    }

    #[inline(always)]
    fn add(&mut self, state: &[u64], mass: f64) {
        let hash = state.iter().fold(0, |hash: u64, &word| {
            (hash.rotate_left(31) ^ word).wrapping_mul(HASH_MULTIPLIER)
        });
        let mut bucket = (hash >> (64 - self.table.len().trailing_zeros())) as usize;
        while let Some(index) = (self.table[bucket] as usize).checked_sub(1) {
            if self.words[index * state.len()..][..state.len()]
                .iter()
                .zip(state)
                .all(|(a, b)| a == b)
            {
                return self.masses[index] += mass;
            }
            bucket = (bucket + 1) & (self.table.len() - 1);
        }
        self.words.extend_from_slice(state);
        self.masses.push(mass);
        self.table[bucket] = self.masses.len() as u32;
    }

    /// Returns a mass that at most `max_states` states exceed.
    fn cutoff_mass(&self, max_states: usize) -> f64 {
        if self.masses.len() <= max_states {
            return 0.0;
        }
        *self
            .masses
            .clone()
            .select_nth_unstable_by(max_states, |a, b| b.total_cmp(a))
            .1
    }
}

/// Returns bounds on the probability that the program fails. If an exact sweep is too long, sweeps
/// with ever lower floors follow until the bounds are close enough or the room for states runs out.
pub fn failure(program: &Program, budget: StateBudget) -> ProbabilityBounds {
    let compiled = CompiledProgram::new(program);
    let max_states = (budget.max_steps / compiled.steps.len().max(1)).max(MIN_STATES);
    let mut scratch = Default::default();
    let likeliest = compiled
        .fault_probabilities
        .iter()
        .copied()
        .fold(0.0, f64::max);
    let mut floor = (0.1 * budget.gap).max(1e-9) * likeliest.powi(2);
    let mut attempt = compiled.sweep(0.0, usize::MAX / 4, budget.exact_steps, &mut scratch);
    loop {
        if let Some(SweepResult {
            failed,
            dropped,
            is_truncated,
        }) = attempt
        {
            if dropped <= budget.gap * failed || is_truncated {
                return ProbabilityBounds {
                    lower: failed.min(1.0),
                    upper: (failed + dropped).min(1.0),
                };
            }
            // The dropped mass falls roughly in proportion to the floor. If no failure was found,
            // the floor falls by about the probability of one more fault.
            floor *= if failed > 0.0 {
                0.2 * budget.gap * failed / dropped
            } else {
                0.5 * likeliest
            }
            .max(1e-3 * likeliest);
        }
        attempt = compiled.sweep(floor, max_states, usize::MAX, &mut scratch);
    }
}
