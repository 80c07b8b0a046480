//! What a walk has learnt about its moves lately. It refuses all but a few in a hundred, and most
//! often the same ones again, so it saves most by not building those.

use rand::Rng;
use rustc_hash::FxHashMap;

use super::moves::KINDS;
use crate::search::Random;

/// A change that was refused this many times in a row is tried with a probability of one half.
const HALVING_REFUSALS: f64 = 0.7;
/// The kinds of move are compared once this many moves were tried.
const LEAST_TRIES: f64 = 500.0;
/// A kind is tried less often if its rate of gains is below this share of the mean, but at least
/// with the least probability.
const POOR_SHARE: f64 = 0.5;
const LEAST_PROBABILITY: f64 = 0.2;

#[derive(Clone, Copy, Default)]
struct Tally {
    tries: f64,
    gains: f64,
}

/// A move that is worth building.
pub(super) struct Trial {
    kind: usize,
    change: u64,
}

#[derive(Default)]
pub(super) struct Experience {
    /// How often in a row each change was refused.
    refusals: FxHashMap<u64, u32>,
    by_kind: [Tally; KINDS],
    total: Tally,
}

impl Experience {
    /// Returns `None` if the move is skipped as unpromising. `change` is the hash of what it changes.
    pub fn trial(&self, kind: usize, change: u64, random: &mut Random) -> Option<Trial> {
        let (own, total) = (self.by_kind[kind], self.total);
        if total.tries > LEAST_TRIES {
            let expected = own.tries * (total.gains + 1.0) / total.tries;
            let share = (own.gains + 1.0) / (expected + 1.0);
            if random.random::<f64>() > (share / POOR_SHARE).max(LEAST_PROBABILITY) {
                return None;
            }
        }
        let refusals = f64::from(self.refusals.get(&change).copied().unwrap_or(0));
        (random.random::<f64>() * (HALVING_REFUSALS + refusals) <= HALVING_REFUSALS)
            .then_some(Trial { kind, change })
    }

    pub fn note(&mut self, trial: Trial, is_taken: bool, is_gain: bool) {
        for tally in [&mut self.by_kind[trial.kind], &mut self.total] {
            tally.tries += 1.0;
            tally.gains += f64::from(is_gain);
        }
        if is_taken {
            self.refusals.remove(&trial.change);
        } else {
            *self.refusals.entry(trial.change).or_default() += 1;
        }
    }
}

#[test]
fn a_refused_change_is_tried_less_often_wherever_it_comes_up_until_it_is_taken() {
    use crate::analysis::schedule::scheduler::Genome;

    let random = &mut crate::random::random(1, 0);
    let [from, to, from_elsewhere, to_elsewhere] =
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|mapping| Genome::of_mapping(&mapping));
    let change = |from: &Genome, to: &Genome| to.change_from(from).unwrap().hash;
    let mut tried = |experience: &Experience, from, to| {
        let trials = (0..1000).filter_map(|_| experience.trial(0, change(from, to), random));
        trials.count()
    };
    let trial = || Trial {
        kind: 0,
        change: change(&from, &to),
    };
    let mut experience = Experience::default();
    (0..7).for_each(|_| experience.note(trial(), false, false));
    // The probability is 0.7 / 7.7.
    assert!((60..120).contains(&tried(&experience, &from_elsewhere, &to_elsewhere)));
    assert_eq!(tried(&experience, &from, &from_elsewhere), 1000);
    assert!(from.change_from(&from).is_none());
    experience.note(trial(), true, true);
    assert_eq!(tried(&experience, &from, &to), 1000);
}
