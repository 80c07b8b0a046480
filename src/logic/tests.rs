//! Past the limits on size, the bounds must hold whatever enumeration gives. The exact diagrams
//! are tested through the models that they come from.

use std::sync::Arc;

use rand::Rng;

use super::{Formula, Logic, Network, SizeLimits, compile};
use crate::probability::Probability;
use crate::random::{Random, random};
use crate::stop::StopSignal;

fn enumerated_failure(formula: &Formula, parts: &[Probability]) -> f64 {
    let works = |state: usize, part: usize| state >> part & 1 == 1;
    let chance = |state| {
        let each = parts.iter().enumerate();
        each.map(|(part, chance)| {
            if works(state, part) {
                chance.works
            } else {
                chance.fails
            }
        })
        .product::<f64>()
    };
    (0..1 << parts.len())
        .filter(|&state| !formula.holds(|part| works(state, part)))
        .map(chance)
        .sum()
}

fn random_chances(count: usize, random: &mut Random) -> Vec<Probability> {
    (0..count)
        .map(|_| Probability::of_hazard(random.random_range(0.001..0.4)))
        .collect()
}

/// Adds a grid of relays with a terminal on each. The terminals are the first parts.
fn grid(formula: &mut Formula, [rows, columns]: [usize; 2], needs: usize) -> usize {
    let count = rows * columns;
    let mut enough = Formula::new(count);
    enough.root = enough.at_least(needs, (0..count).collect());
    let are_linked = |a: usize, b: usize| {
        (a / columns).abs_diff(b / columns) + (a % columns).abs_diff(b % columns) == 1
    };
    let network = Network {
        enough,
        homes: (0..count).map(|relay| vec![relay]).collect(),
        peers: vec![Vec::new(); count],
        links: (0..count)
            .map(|a| (0..count).filter(|&b| are_linked(a, b)).collect())
            .collect(),
    };
    formula.connected(Arc::new(network), (0..2 * count).collect())
}

#[test]
fn bounds_hold_the_enumerated_probability_at_any_limit() {
    let mut bounded = 0;
    for seed in 0..150 {
        let random = &mut random(seed, 0);
        let mut formula = Formula::new(12);
        let mut inputs = Vec::from_iter(0..12);
        if seed % 2 == 0 {
            inputs.push(grid(&mut formula, [2, 3], random.random_range(2..=6)));
        }
        for _ in 0..6 {
            let mut chosen =
                Vec::from_iter(inputs.iter().copied().filter(|_| random.random_bool(0.25)));
            chosen.extend(inputs.last().filter(|last| !chosen.contains(last)));
            formula.root = formula.at_least(random.random_range(1..=chosen.len()), chosen);
            inputs.push(formula.root);
        }
        let parts = random_chances(12, random);
        let expected = enumerated_failure(&formula, &parts);
        let exact = compile::diagram(&formula, SizeLimits::STANDARD, &StopSignal::default())
            .probability(&parts)
            .fails;
        assert!((exact - expected).abs() <= 1e-12 * expected, "seed {seed}");
        let limits = SizeLimits {
            nodes: random.random_range(15..120),
            states: random.random_range(0..60),
        };
        let diagram = compile::diagram(&formula, limits, &StopSignal::default());
        bounded += usize::from(!diagram.is_exact());
        let [best, worst] =
            diagram.bounds_within(&parts, random.random_range(1..3000), &StopSignal::default());
        assert!(
            best.fails <= expected * (1.0 + 1e-12) && expected <= worst.fails * (1.0 + 1e-12),
            "seed {seed}: {expected} is not from {best:?} to {worst:?}"
        );
    }
    assert!(bounded > 75, "only {bounded} were too large");
}

#[test]
fn the_bounds_of_a_mesh_close_in_on_its_exact_probability() {
    for needs in [25, 22, 18, 9] {
        let mut formula = Formula::new(50);
        formula.root = grid(&mut formula, [5, 5], needs);
        let parts = [
            [Probability::of_hazard(0.05); 25],
            [Probability::of_hazard(0.01); 25],
        ]
        .concat();
        let exact = compile::diagram(&formula, SizeLimits::STANDARD, &StopSignal::default())
            .probability(&parts)
            .fails;
        let diagram = compile::diagram(
            &formula,
            SizeLimits {
                states: 0,
                ..SizeLimits::STANDARD
            },
            &StopSignal::default(),
        );
        let [best, worst] = diagram
            .bounds(&parts, &StopSignal::default())
            .map(|bound| bound.fails);
        assert!(
            !diagram.is_exact() && best <= exact * (1.0 + 1e-12) && exact <= worst * (1.0 + 1e-12)
        );
        assert!(
            worst - exact < 0.03 * exact + 1e-7,
            "{needs}: {worst} for {exact}"
        );
    }
}

#[test]
fn a_stop_gives_bounds_that_hold_and_leaves_the_exact_figure_to_others() {
    let mut formula = Formula::new(72);
    formula.root = grid(&mut formula, [6, 6], 15);
    let parts = [Probability::of_hazard(0.1); 72];
    let (patient, stop) = (Logic::of(&formula), StopSignal::overdue());
    let mut stopped = patient.clone();
    stopped.listen_to(&stop);
    let [best, worst] = stopped.bounds(&parts).map(|bound| bound.fails);
    assert!(!stopped.diagram().is_exact() && stopped.layers().is_none() && stop.has_cut_short());
    let [exact, same] = patient.bounds(&parts).map(|bound| bound.fails);
    assert!(exact == same && best < exact && exact < worst);
    assert!(patient.layers().is_some() && stopped.diagram().is_exact());
}
