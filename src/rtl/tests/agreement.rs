//! Every way of settling an upset gives the fate that a plain run gives.

use rand::Rng;

use super::random_circuit::RandomCircuit;
use super::*;
use crate::injection::Policy;
use crate::random::random;

const SAMPLED_EVERY: usize = 23;

/// Some random alarms are raised throughout, which is refused.
fn circuits(
    seeds: std::ops::Range<u64>,
    bits: usize,
    cycles: usize,
) -> impl Iterator<Item = (RandomCircuit, Design)> {
    seeds.filter_map(move |seed| {
        let circuit =
            RandomCircuit::new(seed, bits + seed as usize % 7, cycles + seed as usize % 64);
        match circuit.design() {
            Err(message) if message.contains("always raised") => None,
            design => Some((circuit, design.unwrap())),
        }
    })
}

/// Returns all upsets with their fates, after checking that each path agrees on each of them.
fn agreed_fates(design: &mut Design, adjacent: u32) -> Vec<(Flip, Fate)> {
    let control = &JobControl::default();
    let (bits, cycles) = (design.bench.bits as u32, design.bench.cycles);
    let upsets = Vec::from_iter((0..bits).map(|bit| bit..bits.min(bit + adjacent)));
    let of_cycle = |cycle| {
        upsets.iter().map(move |bits| Flip {
            cycle,
            bits: bits.clone(),
        })
    };
    let flips = Vec::from_iter((0..cycles).flat_map(of_cycle));
    let runs = Vec::from_iter(flips.iter().map(|flip| vec![flip.clone()]));
    let plain = chosen::settle_runs(&design.bench, &runs, control)
        .ok()
        .unwrap();
    for vectors in Vectors::available() {
        design.bench.vectors = vectors;
        let bench = &design.bench;
        let some = Vec::from_iter(flips.iter().step_by(SAMPLED_EVERY));
        let sampled = chosen::settle_each(bench, &some, control).unwrap();
        assert!(
            sampled.iter().eq(plain.iter().step_by(SAMPLED_EVERY)),
            "{vectors:?}"
        );
        let mut pruned = vec![Vec::new(); flips.len()];
        let settled = pruning::settle(
            bench,
            &upsets,
            |_, cycle| Some(cycle),
            f64::INFINITY,
            control,
            |class, fate| {
                class
                    .cycles
                    .for_each(|cycle| pruned[(cycle * bits + class.upset) as usize].push(fate));
            },
        );
        settled.unwrap();
        for (index, flip) in flips.iter().enumerate() {
            assert_eq!(pruned[index], [plain[index]], "{flip:?} on {vectors:?}");
        }
    }
    if adjacent == 1 {
        let visible = |bit| {
            plain[bit..]
                .iter()
                .step_by(bits as usize)
                .filter(|fate| fate.is_visible)
                .count()
        };
        let shares = (0..bits as usize).map(|bit| visible(bit) as f64 / f64::from(cycles));
        assert_eq!(
            design.report.cores[0].registers[0].bit_vulnerabilities,
            Vec::from_iter(shares)
        );
    }
    flips.into_iter().zip(plain).collect()
}

#[test]
fn every_path_agrees_with_a_plain_simulator_on_every_upset_of_random_circuits() {
    let mut kinds = Vec::new();
    for (index, (circuit, mut design)) in circuits(0..36, 10, 70).enumerate() {
        for (flip, fate) in agreed_fates(&mut design, 1 + u32::from(index % 4 == 3)) {
            let expected = circuit.outcome(std::slice::from_ref(&flip));
            assert_eq!(
                (fate.outcome, fate.is_latent),
                expected,
                "{flip:?} in circuit {index}"
            );
            assert!(fate.is_visible || fate.outcome == Outcome::Masked);
            kinds.extend((!kinds.contains(&fate)).then_some(fate));
        }
    }
    // Masked runs are visible or not and latent or not, and there are corrupt and detected ones.
    assert_eq!(kinds.len(), 6, "{kinds:?}");
}

#[test]
fn the_paths_agree_with_more_flip_flops_or_cycles_than_lanes() {
    let all = circuits(0..3, 600, 66).chain(circuits(0..15, 24, 1022));
    let fates = all.flat_map(|(_, mut design)| agreed_fates(&mut design, 1));
    assert!(fates.filter(|(_, fate)| fate.outcome.is_failure()).count() > 100);
}

#[test]
fn runs_with_several_upsets_end_like_plain_runs() {
    let random = &mut random(1, 0);
    for (circuit, design) in circuits(0..12, 12, 80) {
        let bench = &design.bench;
        let mut flip = |_| {
            let bit = random.random_range(0..bench.bits as u32);
            Flip {
                cycle: random.random_range(0..bench.cycles),
                bits: bit..bit + 1,
            }
        };
        let runs = Vec::from_iter((0..600).map(|run| Vec::from_iter((0..run % 4).map(&mut flip))));
        let fates = chosen::settle_runs(bench, &runs, &JobControl::default())
            .ok()
            .unwrap();
        for (run, fate) in runs.iter().zip(fates) {
            assert_eq!(
                (fate.outcome, fate.is_latent),
                circuit.outcome(run),
                "{run:?}"
            );
        }
    }
}

#[test]
fn the_tallies_add_up_and_a_sample_covers_the_exact_share() {
    let (mut covered, mut count) = (0, 0);
    for (_, design) in circuits(0..12, 70, 100) {
        let run = |plan| inject(&design, &plan, &JobControl::default()).unwrap();
        let all = run(Plan::Exhaustive(Policy::default().with_adjacent_bits(2)));
        let failed = all.report.outcomes.failed();
        assert_eq!(failed.of as f64, all.report.bit_cycles());
        let details = &all.details.as_ref().unwrap().registers[0];
        for tallies in [&details.bits, &details.periods] {
            let counts = tallies.iter().map(|tally| tally.outcomes.failed().count);
            assert_eq!(counts.sum::<u64>(), failed.count);
        }
        let sample = run(Plan::Sampled(
            Policy::default().with_adjacent_bits(2).with_runs(3000),
        ));
        let (low, high) = sample.report.outcomes.failed().interval();
        covered += usize::from((low..=high).contains(&failed.estimate().unwrap()));
        count += 1;
    }
    assert!(count >= 10 && covered + 2 >= count, "{covered} of {count}");
}

#[test]
fn an_exhaustive_campaign_gives_up_beyond_its_budget() {
    let (_, mut design) = circuits(0..1, 70, 200).next().unwrap();
    design.keep_to_budget();
    let plan = Plan::Exhaustive(Policy::default());
    assert!(inject(&design, &plan, &JobControl::default()).is_ok());
    design.budget = design.cost_of_a_block();
    assert!(inject(&design, &plan, &JobControl::default()).is_err());
}
