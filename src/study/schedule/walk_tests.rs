//! Tests of the parts of a walk: its moves, its rebuilding of schedules and its estimate.

use rand::Rng;

use super::encoding::Encoding;
use super::tests::{moved, random_design, varied};
use crate::analysis::schedule::ScheduleFigures;
use crate::analysis::schedule::estimate::Estimator;
use crate::analysis::schedule::scheduler::Rebuilder;
use crate::model::{Scheme, Workload};
use crate::random::random;
use crate::search::{Scored, SearchProblem};
use crate::testing::system;

#[test]
fn a_schedule_that_is_built_from_its_first_change_equals_one_that_is_built_whole() {
    for (seed, scheme) in (600..624).zip(Scheme::ALL.into_iter().cycle()) {
        let model = varied(seed, 14, scheme);
        let workload = Workload::of(system(&model).as_stated()).unwrap();
        let encoding = Encoding::new(&workload, &model.application);
        let random = &mut random(seed, 2);
        let mut rebuilder = Rebuilder::new(&workload, scheme);
        let mut here = encoding
            .repaired_and_scored(encoding.random(random), random)
            .genome;
        for _ in 0..300 {
            let next = moved(&encoding, here.clone(), random);
            let same = next.placed_alike(&here, &workload);
            let gives_up = random.random_bool(0.2);
            let Some(built) = rebuilder.build(&next, same, |_| gives_up) else {
                continue;
            };
            assert_eq!(built, &encoding.build(&next), "seed {seed}");
            if random.random_bool(0.3) {
                rebuilder.accept();
                here = next;
            }
        }
    }
}

#[test]
fn every_move_keeps_each_task_behind_its_predecessors_and_within_its_limits() {
    for (seed, scheme) in (700..724).zip(Scheme::ALL.into_iter().cycle()) {
        let model = varied(seed, 10, scheme);
        let workload = Workload::of(system(&model).as_stated()).unwrap();
        let encoding = Encoding::new(&workload, &model.application);
        let random = &mut random(seed, 2);
        let mut genome = encoding.random(random);
        for _ in 0..300 {
            genome = moved(&encoding, genome, random);
            assert!(genome.can_run(&workload), "seed {seed}");
            for (task, release) in workload.tasks.iter().enumerate() {
                let earlier = &genome.order[..genome.position(task)];
                assert_eq!(genome.order[earlier.len()], task, "seed {seed}");
                assert!(
                    release.before.iter().all(|before| earlier.contains(before)),
                    "seed {seed}"
                );
                assert!(
                    encoding.is_within_limits(&genome.genes[task]),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn the_estimate_is_near_the_analysis_for_most_schedules() {
    for scheme in Scheme::ALL {
        let mut ratios = Vec::new();
        for seed in 500..520 {
            let mut model = varied(seed, 8, scheme);
            model.application.tolerates_loss_of.clear();
            model.application.voter_failure = 0.0;
            for part in model.components.iter_mut().take(2) {
                part.transient_faults_per_s = Some(1e-3);
            }
            let workload = Workload::of(system(&model).as_stated()).unwrap();
            let encoding = Encoding::new(&workload, &model.application);
            let random = &mut random(seed, 2);
            for Scored { genome, .. } in (0..4).filter_map(|_| random_design(&encoding, random)) {
                let weaknesses =
                    Estimator::new(&workload).weaknesses(&encoding.build(&genome), &genome.genes);
                let figures = ScheduleFigures::of(&workload, &encoding.plan(&genome));
                ratios.push(weaknesses.iter().sum::<f64>() / figures.risk.per_period);
            }
        }
        let near = ratios
            .iter()
            .filter(|ratio| (0.9..1.1).contains(*ratio))
            .count();
        assert!(
            ratios.len() >= 30 && near * 10 >= ratios.len() * 9,
            "{scheme:?}: {ratios:?}"
        );
    }
}
