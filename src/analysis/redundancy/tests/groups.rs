//! Groups against enumeration, by a plain reading of their definition that shares no code with the
//! diagrams.

use std::sync::Arc;

use crate::analysis::redundancy::platform::is_exact;
use crate::analysis::redundancy::sampled_life::SampledLife;
use crate::analysis::redundancy::{cut_sets, group_probabilities, importance, upgrades};
use crate::analysis::testing::allocation;
use crate::formats::testing::model;
use crate::model::{
    Component, DataAccess, FailureLaw, Function, Group, Kind, Model, Strategy, SubsystemId, System,
    validate,
};
use crate::synthetic::{grouped, mesh};
use crate::testing::assert_close;

/// A set of subsystems, with a bit for each.
type Set = usize;

fn has(set: Set, index: usize) -> bool {
    set >> index & 1 == 1
}

struct Plain<'a> {
    model: &'a Model,
    wired: Vec<Set>,
    interconnects: Set,
}

impl<'a> Plain<'a> {
    fn new(model: &'a Model) -> Self {
        let index = |name: &String| {
            model
                .member_names()
                .position(|other| other == name)
                .unwrap()
        };
        let mut wired = vec![0; model.subsystems.len()];
        for wire in &model.connections {
            let [a, b] = [index(&wire.from.0), index(&wire.to.0)];
            wired[a] |= 1 << b;
            wired[b] |= 1 << a;
        }
        let kinds = model.subsystems.iter().enumerate();
        let interconnects = kinds
            .filter(|(_, one)| one.kind == Kind::Interconnect)
            .map(|(index, _)| 1 << index)
            .sum();
        Self {
            model,
            wired,
            interconnects,
        }
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.wired.len()
    }

    fn reached(&self, from: usize, working: Set) -> Set {
        let mut reached = 1 << from | self.wired[from];
        for _ in self.all() {
            for relay in self
                .all()
                .filter(|&relay| has(working & self.interconnects, relay))
            {
                reached |= if has(reached, relay) {
                    self.wired[relay]
                } else {
                    0
                };
            }
        }
        reached
    }

    fn group(&self, name: &str) -> Option<&'a Group> {
        self.model.groups.iter().find(|group| group.name == name)
    }

    fn subsystems_in(&self, name: &str) -> Set {
        match self.group(name) {
            Some(group) => group
                .members
                .iter()
                .fold(0, |set, member| set | self.subsystems_in(member)),
            None => {
                1 << self
                    .model
                    .member_names()
                    .position(|other| other == name)
                    .unwrap()
            }
        }
    }

    /// With `is_joined`, the working subsystems are known to reach each other.
    fn works(&self, name: &str, working: Set, is_joined: bool) -> bool {
        let Some(group) = self.group(name) else {
            return self.subsystems_in(name) & working != 0;
        };
        if group.connected && !is_joined {
            let usable = working & self.subsystems_in(name);
            let reached = Vec::from_iter(self.all().map(|from| self.reached(from, working)));
            let is_joined = |set: Set| {
                self.all()
                    .all(|from| !has(set, from) || set & !reached[from] == 0)
            };
            return (1..=usable)
                .any(|set| set & !usable == 0 && is_joined(set) && self.works(name, set, true));
        }
        group
            .members
            .iter()
            .filter(|member| self.works(member, working, is_joined))
            .count()
            >= group.needed()
    }

    /// The interconnects of all simple ways on from `path`, which ends at `here`, to one of `ends`.
    fn ways(&self, here: usize, path: Set, ends: Set) -> Set {
        let step = |next: usize| {
            let arrived = if has(ends, next) {
                path & self.interconnects
            } else {
                0
            };
            arrived
                | if has(self.interconnects, next) {
                    self.ways(next, path | 1 << next, ends)
                } else {
                    0
                }
        };
        self.all()
            .filter(|&next| has(self.wired[here] & !path, next))
            .fold(0, |set, next| set | step(next))
    }

    /// Whether the platform works, for each set of working subsystems.
    fn table(&self) -> Vec<bool> {
        let mut relays = 0;
        for group in self.model.groups.iter().filter(|group| group.connected) {
            let ends = self.subsystems_in(&group.name);
            for from in self.all().filter(|&from| has(ends, from)) {
                relays |= self.ways(from, 1 << from, ends);
            }
        }
        let is_outermost = |&(index, name): &(usize, &String)| {
            !has(relays, index) && !self.model.is_in_a_group(name)
        };
        let outermost = Vec::from_iter(self.model.member_names().enumerate().filter(is_outermost));
        (0..1 << self.wired.len())
            .map(|working| {
                outermost
                    .iter()
                    .all(|(_, name)| self.works(name, working, false))
            })
            .collect()
    }
}

fn failure(works: impl Fn(Set) -> bool, reliabilities: &[f64]) -> f64 {
    let chance = |working: Set| {
        let each = reliabilities.iter().enumerate();
        each.map(|(index, r)| if has(working, index) { *r } else { 1.0 - r })
            .product::<f64>()
    };
    (0..1 << reliabilities.len())
        .filter(|&working| !works(working))
        .map(chance)
        .sum()
}

fn reliabilities(model: &Model) -> Vec<f64> {
    let of = |part: &Component| match part.failure {
        FailureLaw::Reliability(reliability) => reliability,
        _ => unreachable!(),
    };
    model.components.iter().map(of).collect()
}

/// The valid models of the first seeds, each with its table.
fn random_cases(seeds: u64) -> impl Iterator<Item = (Model, Vec<bool>)> {
    (0..seeds).filter_map(|seed| {
        let model = grouped(8, seed);
        let plain = Plain::new(&model);
        let can_work = model
            .groups
            .iter()
            .all(|group| plain.works(&group.name, (1 << plain.wired.len()) - 1, false));
        assert_eq!(
            System::check(Arc::new(model.clone())).0.is_some(),
            can_work,
            "seed {seed}"
        );
        let table = can_work.then(|| plain.table())?;
        Some((model, table))
    })
}

#[test]
fn probability_importance_and_cut_sets_agree_with_enumeration() {
    let mut with_spares = 0;
    for (model, table) in random_cases(400) {
        let evaluated = allocation(&model);
        let chances = reliabilities(&model);
        let fails = failure(|working| table[working], &chances);
        assert!(
            (evaluated.figures.total.probability().fails / fails - 1.0).abs() < 1e-11,
            "{:?} {:?}",
            model.groups,
            model.connections
        );
        with_spares += usize::from(evaluated.platform.logic().is_some());
        for (index, found) in importance(&evaluated.platform, &evaluated.figures)
            .into_iter()
            .enumerate()
        {
            let perfect = failure(|working| table[working | 1 << index], &chances);
            let failed = failure(|working| table[working & !(1 << index)], &chances);
            assert!((found.birnbaum - (failed - perfect)).abs() < 1e-12);
            assert_close(found.achievement_worth, failed / fails, 1e-9);
            assert_close(1.0 / found.reduction_worth.unwrap(), perfect / fails, 1e-9);
        }
        let plain = Plain::new(&model);
        for (group, found) in model.groups.iter().zip(group_probabilities(&evaluated)) {
            assert_close(
                found.unwrap().fails,
                failure(|working| plain.works(&group.name, working, false), &chances),
                1e-11,
            );
        }
        let all = table.len() - 1;
        let is_minimal_cut = |&cut: &Set| {
            !table[all & !cut]
                && plain
                    .all()
                    .all(|one| !has(cut, one) || table[all & !cut | 1 << one])
        };
        let chance = |cut: Set| {
            plain
                .all()
                .filter(|&one| has(cut, one))
                .map(|one| 1.0 - chances[one])
                .product::<f64>()
        };
        let mut expected = Vec::from_iter((1..=all).filter(is_minimal_cut));
        expected.sort_by(|&a, &b| {
            (a.count_ones() > 1)
                .cmp(&(b.count_ones() > 1))
                .then(chance(b).total_cmp(&chance(a)))
        });
        expected.truncate(expected.iter().filter(|cut| cut.count_ones() == 1).count() + 20);
        let found = cut_sets(&evaluated)
            .into_iter()
            .map(|set| set.subsystems.iter().map(|id| 1 << id.0).sum());
        assert_eq!(Vec::<Set>::from_iter(found), expected);
    }
    assert!(with_spares > 250, "{with_spares}");
}

/// At constant rates, the next subsystem to fail is drawn by the rates of those that still work.
#[test]
fn the_mttf_and_the_shares_agree_with_the_chain_of_failures() {
    for (mut model, table) in random_cases(60) {
        let rates = Vec::from_iter(
            reliabilities(&model)
                .iter()
                .map(|r| -r.ln() / model.mission_hours),
        );
        let (mut mttf_hours, mut shares) = (0.0, vec![0.0; rates.len()]);
        let mut reached = vec![0.0; table.len()];
        reached[table.len() - 1] = 1.0;
        for working in (0..table.len()).rev().filter(|&working| table[working]) {
            let left = || (0..rates.len()).filter(|&one| has(working, one));
            let stay = reached[working] / left().map(|one| rates[one]).sum::<f64>();
            mttf_hours += stay;
            for one in left() {
                let next = working & !(1 << one);
                *(if table[next] {
                    &mut reached[next]
                } else {
                    &mut shares[one]
                }) += stay * rates[one];
            }
        }
        // In so long a mission every platform fails.
        for (part, rate) in model.components.iter_mut().zip(&rates) {
            part.failure = FailureLaw::MttfHours(rate.recip());
        }
        model.mission_hours = 50.0 * mttf_hours;
        let figures = allocation(&model).figures;
        assert_close(figures.total.mttf_hours, mttf_hours, 1e-6);
        for (found, expected) in figures.shares.iter().zip(shares) {
            assert!((found - expected).abs() < 3e-3, "{found} for {expected}");
        }
    }
}

#[test]
fn an_upgrade_gains_what_enumeration_says() {
    for (mut model, table) in random_cases(40) {
        for subsystem in &mut model.subsystems {
            subsystem.strategies.push(Strategy::Parallel {
                min: 2,
                max: 2,
                mix: false,
            });
        }
        let evaluated = allocation(&model);
        let found = upgrades(
            &evaluated.platform,
            &evaluated.allocation,
            &evaluated.figures,
        );
        for id in model.subsystem_ids() {
            let mut chances = reliabilities(&model);
            let before = failure(|working| table[working], &chances);
            chances[id] = 1.0 - (1.0 - chances[id]).powi(2);
            let gain = found
                .iter()
                .find(|upgrade| upgrade.subsystem == id)
                .map_or(0.0, |upgrade| upgrade.gain);
            assert!((gain - (before - failure(|working| table[working], &chances))).abs() < 1e-12);
        }
    }
}

#[test]
fn a_tiny_failure_and_its_reduction_worth_keep_their_digits() {
    let model = model(
        r#"mission_hours: 1,
        components: [(name: "Rare", kind: Memory, failure: Fit(1e-3)), (name: "Weak", kind: Memory, failure: Fit(1e6))],
        subsystems: [
            (name: "A", kind: Memory, components: ["Weak"]), (name: "B", kind: Memory, components: ["Weak"]),
            (name: "C", kind: Memory, components: ["Rare"]), (name: "D", kind: Memory, components: ["Rare"]),
        ],
        groups: [(name: "AB", members: ["A", "B"], needs: 1), (name: "CD", members: ["C", "D"], needs: 1)]"#,
    );
    let evaluated = allocation(&model);
    let worth = importance(&evaluated.platform, &evaluated.figures)[0]
        .reduction_worth
        .unwrap();
    assert_close(worth, (-1e-3_f64).exp_m1().powi(2) / 1e-24, 1e-9);
}

#[test]
fn a_function_goes_round_a_router_only_once_a_group_says_so() {
    let mut model = mesh(2, 3);
    model.components.push(Component::new(
        "Memory",
        Kind::Memory,
        FailureLaw::Reliability(0.9),
    ));
    model.subsystems.push(crate::model::Subsystem {
        components: vec!["Memory".to_owned()],
        ..crate::model::Subsystem::new("Memory", Kind::Memory)
    });
    model.wiring().connect([7, 8]);
    let data = vec![DataAccess {
        memory: "Memory".to_owned(),
        ..DataAccess::default()
    }];
    model.functions.push(Function {
        name: "Read".to_owned(),
        runs_on: "Core 0".to_owned(),
        data,
        ..Function::default()
    });
    let reliability = |model: &Model| (-allocation(model).figures.functions[0].hazard).exp();
    let ends = 0.95 * 0.9 * 0.99 * 0.99;
    assert_close(reliability(&model), ends * (1.0 - 0.01 * 0.01), 1e-12);
    assert!(validate(&model).iter().any(|problem| {
        problem
            .message
            .starts_with("subsystem \"Memory\": it is reached only through")
    }));
    model.groups[0].connected = false;
    assert_close(reliability(&model), ends * 0.99, 1e-12);
    let offer = model.second_routes().unwrap();
    assert_eq!(offer.spared, [1, 3, 5].map(SubsystemId));
    model.groups = offer.groups;
    assert!(validate(&model).is_empty() && model.second_routes().is_none());
    assert_close(reliability(&model), ends * (1.0 - 0.01 * 0.01), 1e-12);
}

#[test]
fn the_routers_that_cut_a_corner_off_are_listed_before_likelier_sets_of_cores() {
    let sets = cut_sets(&allocation(&mesh(4, 14)));
    let sizes = Vec::from_iter(sets.iter().map(|set| set.subsystems.len()));
    assert_eq!(sizes, [vec![2; 4], vec![3; 20]].concat());
    assert!(
        sets.iter()
            .any(|set| set.subsystems == [3, 9].map(SubsystemId))
            && sets[0].probability < sets[4].probability
    );
}

#[test]
fn sampled_lives_agree_with_an_exact_mttf() {
    let evaluated = allocation(&mesh(4, 9));
    assert!(is_exact(&evaluated.platform));
    let sampled = SampledLife::of(&evaluated.platform, &evaluated.allocation).unwrap();
    let life = sampled.life();
    assert!(
        (life.mttf_hours - evaluated.figures.total.mttf_hours).abs() < 1.5 * life.margin_hours
            && life.margin_hours < 0.02 * life.mttf_hours
    );
    assert_close(
        sampled
            .hazard(evaluated.figures.hours_to_10_percent)
            .unwrap(),
        -0.9_f64.ln(),
        0.15,
    );
}

#[test]
fn a_faulty_group_is_named_with_its_remedy() {
    let cases = [
        (
            r#"(name: "G", members: ["A", "H"]), (name: "H", members: ["B", "G"])"#,
            r#"group "G": it contains itself, through the cycle "G" → "H" → "G"; remove"#,
        ),
        (r#"(name: "G", members: ["G"])"#, r#"the cycle "G" → "G""#),
        (
            r#"(name: "G", members: ["A", "Bus"])"#,
            r#"group "G": unknown member "Bus"; name a subsystem"#,
        ),
        (
            r#"(name: "G", members: ["A", "B"], needs: 3)"#,
            r#"group "G": needs is 3, but it has 2 members; choose from 1 to 2"#,
        ),
        (
            r#"(name: "G", members: ["A", "B"], needs: 0)"#,
            "needs is 0",
        ),
        (
            r#"(name: "G", members: ["A", "A"])"#,
            r#"member "A" is listed twice"#,
        ),
        (r#"(name: "G", members: [])"#, "it has no members"),
        (r#"(name: "A", members: ["B"])"#, "the name is used twice"),
        (
            r#"(name: "G", members: ["A", "B"], connected: true)"#,
            "too few of its members reach each other",
        ),
    ];
    let chain = Vec::from_iter(
        (0..300).map(|depth| format!(r#"(name: "G{depth}", members: ["A", "G{}"])"#, depth + 1)),
    );
    let deep = chain.join(",") + r#", (name: "G300", members: ["B"])"#;
    for (groups, expected) in cases
        .into_iter()
        .chain([(deep.as_str(), "may nest at most 200 deep")])
    {
        let problems = validate(&model(&format!(
            r#"mission_hours: 1, components: [(name: "C", kind: Memory, failure: Fit(1))],
            subsystems: [(name: "A", kind: Memory, components: ["C"]), (name: "B", kind: Memory, components: ["C"])],
            groups: [{groups}]"#
        )));
        assert!(
            matches!(&problems[..], [only] if only.is_error() && only.message.contains(expected)),
            "{problems:?}"
        );
    }
}
