use proptest::prelude::*;
use rand::Rng;

use super::anneal::Annealing;
use super::control::JobControl;
use super::dominance::{covers, retain_front};
use super::evolve::{Evolution, crowding_distances};
use super::{Heuristic, Random, Score, SearchProblem, drive};
use crate::testing::seeded_cases;

proptest! {
    #![proptest_config(seeded_cases(64))]

    #[test]
    fn the_front_is_what_pairwise_comparison_leaves(
        dimensions in 1..6_usize,
        rows in prop::collection::vec(prop::collection::vec(0..12_i64, 5), 0..400),
    ) {
        // The first coordinate falls as the others rise, so fronts are large.
        let point = |row: &Vec<i64>| [&[row[0] / 4 - row[1..dimensions].iter().sum::<i64>()], &row[1..dimensions]].concat();
        let points: Vec<Vec<i64>> = rows.iter().map(point).collect();
        let mut expected: Vec<Vec<i64>> =
            points.iter().filter(|p| !points.iter().any(|q| q != *p && covers(q, p))).cloned().collect();
        expected.sort();
        expected.dedup();
        let mut front = points;
        retain_front(&mut front, |point| point);
        prop_assert_eq!(front, expected);
    }
}

/// A problem on 12 bits that trades leading ones against trailing zeros, with a constant third
/// objective. Its front has 13 points.
struct OnesAndZeros;

impl SearchProblem for OnesAndZeros {
    type Genome = u16;

    fn starts(&self) -> Vec<u16> {
        Vec::new()
    }

    fn random(&self, random: &mut Random) -> u16 {
        random.random_range(0..1 << 12)
    }

    fn mutate(&self, genome: &mut u16, random: &mut Random) {
        *genome ^= 1 << random.random_range(0..12);
    }

    fn cross(&self, a: &u16, b: &u16, random: &mut Random) -> u16 {
        let mask = self.random(random);
        (a & mask) | (b & !mask)
    }

    fn repair(&self, _: &mut u16, _: &mut Random) {}

    fn score(&self, genome: &u16) -> Score {
        let objectives = [
            (genome << 4).leading_ones(),
            genome.trailing_zeros().min(12),
            7,
        ];
        Score {
            objectives: objectives.map(|count| -f64::from(count)).to_vec(),
            violation: 0.0,
        }
    }

    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        score.objectives[0] + 2.5 * cost_weight * score.objectives[1]
    }

    fn neighbourhood(&self) -> usize {
        12
    }
}

#[test]
fn both_searches_find_a_known_front_and_spend_exactly_their_budget() {
    let searches: [Box<dyn Heuristic<OnesAndZeros>>; 2] = [
        Box::new(Annealing::new(&OnesAndZeros, 1, 20_001)),
        Box::new(Evolution::new(1)),
    ];
    for mut search in searches {
        let mut spent = 0;
        let archive = drive(
            &OnesAndZeros,
            search.as_mut(),
            20_001,
            &JobControl::default(),
            |done, _| spent = done,
        );
        assert_eq!(
            (archive.front().len(), archive.front()[0].genome, spent),
            (13, 0xfff, 20_001)
        );
    }
}

#[test]
fn a_stopped_search_keeps_its_best_so_far() {
    let control = JobControl::default();
    let archive = drive(
        &OnesAndZeros,
        &mut Evolution::new(1),
        u64::MAX,
        &control,
        |_, _| control.stop(),
    );
    assert!(!archive.front().is_empty());
}

#[test]
fn a_constant_objective_adds_nothing_to_crowding() {
    let scores = [0.0, 1.0, 4.0].map(|x| Score {
        objectives: vec![x, 5.0],
        violation: 0.0,
    });
    assert_eq!(
        crowding_distances(&Vec::from_iter(&scores), &[0, 1, 2]),
        [f64::INFINITY, 1.0, f64::INFINITY]
    );
}

#[test]
fn a_resumed_search_ends_as_if_it_had_never_stopped() {
    type Any = Box<dyn Heuristic<OnesAndZeros>>;
    let searches: [fn() -> Any; 2] = [
        || Box::new(Annealing::new(&OnesAndZeros, 3, 3000)),
        || Box::new(Evolution::new(3)),
    ];
    for new in searches {
        let run = |state, stop_at: u64| {
            let control = JobControl::default();
            let mut search = new();
            let mut steps = 0;
            control.keep_checkpoints(state, |_| {});
            let archive = drive(&OnesAndZeros, search.as_mut(), 3000, &control, |done, _| {
                steps += 1;
                if done >= stop_at {
                    control.stop();
                }
            });
            (
                (archive.state().genomes, search.state().genomes),
                steps,
                control.take_state(),
            )
        };
        let whole = run(None, u64::MAX);
        let first = run(None, 1400);
        let second = run(first.2, u64::MAX);
        assert_eq!((second.0, first.1 + second.1), (whole.0, whole.1));
    }
}
