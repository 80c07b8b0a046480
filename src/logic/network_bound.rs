//! An upper bound on the failure of a network that is too large for a diagram.
//!
//! The sweep carries, for each state of the frontier, the distribution of the weight that is lost
//! so far. It keeps only the likeliest states, and counts all others as failures.

use rustc_hash::FxHashMap;

use super::Network;
use super::frontier::{Islands, Step, steps};
use super::network::Threshold;
use crate::probability::Probability;
use crate::stop::StopSignal;

/// The number of states that are kept, times the steps, times the effort for one state.
pub const STANDARD_WORK: usize = 250_000_000;
/// Looking a state up takes about as long as this many entries of its distribution.
const EFFORT_OF_A_STATE: usize = 60;
const MAX_STATES: usize = 50_000;
/// After a stop, the sweep goes on with this many times less work.
const HASTE: usize = 100;
/// It takes many failures to cut off an island of this weight, so such an island is the main one.
const MAX_SIDE_WEIGHT: usize = 20;
/// The weight that marks the main island, on which all terminals that count must lie. Its true
/// weight follows from what is lost, which keeps the states few.
const MAIN: u16 = u16::MAX;

/// The islands, and whether a main island has been chosen.
type State = (Islands, bool);

#[derive(Default)]
struct Level {
    rows: FxHashMap<State, usize>,
    /// For each state, a row with the probability of each lost weight that is tolerated.
    chances: Vec<f64>,
}

struct Sweep<'a> {
    weights: &'a [usize],
    terminals: &'a [Probability],
    /// The number of lost weights that are tolerated, from 0 up.
    width: usize,
    /// An island becomes the main one at this weight.
    main_from: usize,
    fails: f64,
}

/// `inputs` has the terminals and then the relays, which must all be independent. Each terminal
/// counts only through its first home.
pub fn at_worst(
    network: &Network,
    Threshold { weights, needs }: &Threshold,
    inputs: &[Probability],
    work: usize,
    stop: &StopSignal,
) -> Probability {
    let (terminals, relays) = inputs.split_at(network.terminals());
    let steps = steps(network);
    let homed = steps.iter().flat_map(|step| &step.terminals);
    let total: usize = homed.map(|&terminal| weights[terminal]).sum();
    let Some(tolerated) = total.checked_sub(*needs) else {
        return Probability::FAILED;
    };
    let width = tolerated + 1;
    let mut sweep = Sweep {
        weights,
        terminals,
        width,
        main_from: width.min(*needs).min(MAX_SIDE_WEIGHT),
        fails: 0.0,
    };
    let states_within =
        |work: usize| (work / (steps.len() * (width + EFFORT_OF_A_STATE))).clamp(1, MAX_STATES);
    let mut level = Level::default();
    level.row(State::default(), width)[0] = 1.0;
    for step in &steps {
        let kept = states_within(if stop.is_pressing() {
            work / HASTE
        } else {
            work
        });
        level = sweep.advance(level, step, relays[step.relay], kept);
    }
    Probability {
        works: level.chances.iter().sum(),
        fails: sweep.fails.min(1.0),
    }
}

impl Level {
    fn row(&mut self, state: State, width: usize) -> &mut [f64] {
        let end = self.chances.len();
        let start = *self.rows.entry(state).or_insert(end);
        self.chances.resize(end.max(start + width), 0.0);
        &mut self.chances[start..start + width]
    }
}

impl Sweep<'_> {
    fn advance(&mut self, level: Level, step: &Step, relay: Probability, kept: usize) -> Level {
        let row_at = |start: usize| &level.chances[start..start + self.width];
        let mut states: Vec<(f64, usize, &State)> = (level.rows.iter())
            .map(|(state, &start)| (row_at(start).iter().sum(), start, state))
            .collect();
        states.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.fails += states.iter().skip(kept).map(|state| state.0).sum::<f64>();
        let mut next = Level::default();
        next.rows.reserve(states.len());
        let mut row = Vec::new();
        for &(_, start, state) in states.iter().take(kept) {
            for (works, chance) in [(true, relay.works), (false, relay.fails)] {
                if chance > 0.0 {
                    row.clear();
                    let before = &level.chances[start..start + self.width];
                    row.extend(before.iter().map(|before| before * chance));
                    self.branch(state, step, works, &mut row, &mut next);
                }
            }
        }
        next
    }

    fn branch(
        &mut self,
        state: &State,
        step: &Step,
        works: bool,
        row: &mut [f64],
        next: &mut Level,
    ) {
        let (mut islands, mut has_main) = state.clone();
        islands.enter(step, works);
        let weight: usize = step.terminals.iter().map(|&own| self.weights[own]).sum();
        let mut lost = weight;
        if let Some(own) = islands.newest_weight() {
            lost = 0;
            *own = own.saturating_add(weight as u16);
            if !has_main && usize::from(*own) >= self.main_from {
                (*own, has_main) = (MAIN, true);
            }
            // A failed terminal counts again if its island is cut off, which only widens the bound.
            for &terminal in &step.terminals {
                self.lose_by_chance(row, self.weights[terminal], self.terminals[terminal]);
            }
        }
        let islands = islands.leave(step, |weight| {
            lost += if weight == MAIN {
                0
            } else {
                usize::from(weight)
            };
        });
        let (surviving, failing) = row.split_at(self.width.saturating_sub(lost));
        self.fails += failing.iter().sum::<f64>();
        if !surviving.is_empty() {
            let sums = &mut next.row((islands, has_main), self.width)[lost..];
            for (sum, chance) in sums.iter_mut().zip(surviving) {
                *sum += chance;
            }
        }
    }

    fn lose_by_chance(&mut self, row: &mut [f64], weight: usize, chance: Probability) {
        let failing = &row[self.width.saturating_sub(weight)..];
        self.fails += chance.fails * failing.iter().sum::<f64>();
        for lost in (0..self.width).rev() {
            let before = lost.checked_sub(weight).map_or(0.0, |before| row[before]);
            row[lost] = chance.works * row[lost] + chance.fails * before;
        }
    }
}
