//! Compares the figure with a plain event simulation of seeded random chips.
//!
//! The simulation draws each copy's faults and counts the missions that fail. It takes only the
//! mapping, the temperatures and the law at a temperature from the product, which have their own
//! tests.

use std::collections::HashMap;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::evaluated;
use crate::analysis::Evaluation;
use crate::analysis::law::Law;
use crate::analysis::lifetime::wear::at_temperatures;
use crate::model::{FailureLaw, HOURS_PER_YEAR, Model, Strategy, SubsystemId, WearOut};
use crate::random::{Random, random};
use crate::synthetic;

const TRIALS: usize = 40_000;
/// The wear of a copy is tabulated in this many steps of a hundredth of the mission.
const TABLE_STEPS: usize = 3000;

struct Core {
    id: SubsystemId,
    needed: usize,
    copies: usize,
    random_per_hour: f64,
    transient_per_s: f64,
}

/// What holds while the same cores work.
struct Phase {
    /// For each core, the length of each of its executions in one period.
    executions_s: Vec<Vec<f64>>,
    period_s: f64,
    /// For each core, a copy's hazard of wear at each step of its age.
    wear: Vec<Vec<f64>>,
}

struct Chip {
    model: Model,
    cores: Vec<Core>,
}

fn exponential(random: &mut Random) -> f64 {
    -(1.0 - random.random::<f64>()).ln()
}

/// The age at which a tabulated hazard is reached, in steps.
fn age_at(table: &[f64], hazard: f64) -> f64 {
    match table.partition_point(|&reached| reached < hazard) {
        0 => 0.0,
        step if step == table.len() => f64::INFINITY,
        step => step as f64 - (table[step] - hazard) / (table[step] - table[step - 1]),
    }
}

fn hazard_at(table: &[f64], age: f64) -> f64 {
    let step = age as usize;
    table[step] + age.fract() * (table[step + 1] - table[step])
}

/// The probability that fewer than `needed` of the `working` copies come through clean.
fn outvoted(needed: usize, working: usize, hit: f64) -> f64 {
    let outcomes = (0..1_u32 << working).filter(|clean| (clean.count_ones() as usize) < needed);
    let chance = |clean: u32| {
        let clean = clean.count_ones() as i32;
        (1.0 - hit).powi(clean) * hit.powi(working as i32 - clean)
    };
    outcomes.map(chance).sum()
}

impl Chip {
    /// With an application the cores wear out by their heat, and tasks migrate.
    fn random(seed: u64, has_application: bool) -> Self {
        let mut random = random(seed, 1);
        let count = random.random_range(2..=4);
        let mut model = synthetic::application(random.random_range(3..=6), count, 1.5, seed);
        model.application.detectors.clear();
        model.components[2].failure = FailureLaw::Fit(0.0);
        model.mission_hours = random.random_range(8.0..16.0) * HOURS_PER_YEAR;
        if has_application {
            model = synthetic::wearing(model);
            model.lifetime.package.convection_k_per_w = 0.8;
        } else {
            model.application = Default::default();
            model.lifetime.cores_needed = Some(random.random_range(1..=count) as u32);
        }
        let mut rates = Vec::new();
        for part in &mut model.components[..2] {
            let mut fit = random.random_range(500.0..4000.0);
            part.failure = FailureLaw::Fit(fit);
            if has_application {
                part.wear_out = Some(WearOut::DEFAULT);
            } else if random.random() {
                fit = 0.0;
                part.failure = FailureLaw::Weibull {
                    shape: random.random_range(0.8..3.0),
                    scale_hours: 1.6 * model.mission_hours,
                };
            }
            let transient_per_s = random.random_range(2e-10..2e-9);
            part.transient_faults_per_s = Some(transient_per_s);
            rates.push((fit * 1e-9, transient_per_s));
        }
        let core = |index: usize| {
            let &(needed, copies) = [(1, 1), (1, 1), (2, 3), (1, 2)]
                .choose(&mut random)
                .unwrap();
            if copies > 1 {
                let (k, n) = (needed as u32, copies as u32);
                model.subsystems[index + 1].strategies = vec![Strategy::KOutOfN {
                    k,
                    n,
                    voter: None,
                    checker_copies: None,
                }];
            }
            let (random_per_hour, transient_per_s) = rates[index % 2];
            Core {
                id: SubsystemId(index + 1),
                needed,
                copies,
                random_per_hour,
                transient_per_s,
            }
        };
        let cores = (0..count).map(core).collect();
        Self { model, cores }
    }

    /// Returns `None` if these cores cannot do the job.
    fn phase(&self, evaluation: &Evaluation, works: &[bool]) -> Option<Phase> {
        let configuration = evaluation.configuration();
        let mut executions_s = vec![Vec::new(); works.len()];
        let mut period_s = 1.0;
        let mut platform = configuration.platform.clone();
        if let Some(job) = self.model.application.jobs.first() {
            let chip = evaluation.chip().unwrap();
            let speeds = [true]
                .iter()
                .chain(works)
                .map(|&works| f64::from(u8::from(works)));
            let condition = if works.contains(&false) {
                chip.degraded(speeds.collect())?.0
            } else {
                chip.initial.clone()
            };
            let workload = &chip.work.as_ref().unwrap().0;
            for (task, host) in workload.tasks.iter().zip(&condition.hosts) {
                let part = &self.model.subsystems[host.0].components[0];
                executions_s[host.0 - 1].push(job.tasks[task.declared].wcet_s[part]);
            }
            period_s = job.period_s;
            platform = at_temperatures(configuration, &condition.celsius);
        } else {
            let mut working = (0..works.len()).filter(|&core| works[core]);
            for _ in 0..self.model.lifetime.cores_needed.unwrap() {
                executions_s[working.next()?].push(period_s);
            }
        }
        let table = |core: &Core| {
            let law = Law::of(
                &platform,
                core.id,
                configuration.design.allocation[core.id].components[0],
            );
            let ages = (0..TABLE_STEPS).map(|step| step as f64 * self.step_hours());
            ages.map(|hours| (law.hazard(hours) - core.random_per_hour * hours).max(0.0))
                .collect()
        };
        Some(Phase {
            executions_s,
            period_s,
            wear: self.cores.iter().map(table).collect(),
        })
    }

    fn step_hours(&self) -> f64 {
        self.model.mission_hours / 100.0
    }

    /// Returns whether one mission fails at all, and whether it fails by permanent faults.
    fn run<'a>(
        &self,
        phase_of: &dyn Fn(&[bool]) -> Option<&'a Phase>,
        random: &mut Random,
    ) -> [bool; 2] {
        struct Part {
            core: usize,
            random_fault_at: f64,
            wear: f64,
            worn_out_at: f64,
        }
        let mut parts = Vec::new();
        for (index, core) in self.cores.iter().enumerate() {
            parts.extend((0..core.copies).map(|_| Part {
                core: index,
                random_fault_at: exponential(random) / core.random_per_hour,
                wear: 0.0,
                worn_out_at: exponential(random),
            }));
        }
        let (mut now, mut is_spoiled) = (0.0, false);
        loop {
            let left = Vec::from_iter(
                (0..self.cores.len())
                    .map(|core| parts.iter().filter(|part| part.core == core).count()),
            );
            let works = Vec::from_iter(
                self.cores
                    .iter()
                    .zip(&left)
                    .map(|(core, &left)| left >= core.needed),
            );
            let Some(phase) = phase_of(&works) else {
                return [true, true];
            };
            parts.retain(|part| works[part.core]);
            let wait_of = |part: &Part| {
                let table = &phase.wear[part.core];
                let by_wear = (age_at(table, part.worn_out_at) - age_at(table, part.wear))
                    * self.step_hours();
                by_wear.min(part.random_fault_at - now)
            };
            let (next, until_next) = parts
                .iter()
                .map(wait_of)
                .enumerate()
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap();
            let wait = until_next.min(self.model.mission_hours - now);
            let mut lost_per_period = 0.0;
            for ((core, executions_s), &left) in
                self.cores.iter().zip(&phase.executions_s).zip(&left)
            {
                for seconds in executions_s {
                    lost_per_period += outvoted(core.needed, left, core.transient_per_s * seconds);
                }
            }
            is_spoiled |= exponential(random) < lost_per_period * wait * 3600.0 / phase.period_s;
            if wait < until_next {
                return [is_spoiled, false];
            }
            parts.swap_remove(next);
            for part in &mut parts {
                let table = &phase.wear[part.core];
                part.wear = hazard_at(table, age_at(table, part.wear) + wait / self.step_hours());
            }
            now += wait;
        }
    }

    /// Returns whether the figure was sampled.
    fn assert_agreement(&self, seed: u64) -> bool {
        let evaluation = evaluated(&self.model);
        let cores = self.cores.len();
        let sets = (0..1_usize << cores)
            .map(|set| Vec::from_iter((0..cores).map(|core| set >> core & 1 == 1)));
        let phases: HashMap<Vec<bool>, Option<Phase>> = sets
            .map(|works| (works.clone(), self.phase(&evaluation, &works)))
            .collect();
        let mut random = random(seed, 2);
        let mut failures = [0.0; 2];
        for _ in 0..TRIALS {
            let failed = self.run(&|works| phases[works].as_ref(), &mut random);
            failures = [0, 1].map(|kind| failures[kind] + f64::from(u8::from(failed[kind])));
        }
        let risk = evaluation.mission_risk().unwrap();
        let [low, high] = risk.interval();
        let permanent = risk.permanent_probability().fails;
        // The sampler aims for 1 % on the permanent figure.
        let margins = [
            high - low,
            if risk.is_exact() {
                0.0
            } else {
                0.02 * permanent
            },
        ];
        assert!(
            (0.01..0.99).contains(&low),
            "seed {seed} would show little: {low}"
        );
        for (kind, figure) in [risk.probability().fails, permanent]
            .into_iter()
            .enumerate()
        {
            let simulated = failures[kind] / TRIALS as f64;
            let deviation = (figure * (1.0 - figure) / TRIALS as f64).sqrt();
            assert!(
                (simulated - figure).abs() <= 4.0 * deviation + margins[kind],
                "seed {seed}, figure {kind}: {figure} against the simulated {simulated}"
            );
        }
        risk.notes.contains(&super::super::MissionNote::Sampled)
    }
}

#[test]
fn voting_cores_with_spares_fail_as_often_as_in_a_simulation() {
    for seed in 0..16 {
        Chip::random(seed, false).assert_agreement(seed);
    }
}

#[test]
fn wearing_cores_whose_tasks_migrate_fail_as_often_as_in_a_simulation() {
    let sampled = (0..16).filter(|&seed| Chip::random(seed, true).assert_agreement(seed));
    assert!(sampled.count() >= 8);
}
