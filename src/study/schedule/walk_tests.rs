//! Tests of the parts of a walk: its moves, its rebuilding of schedules and its estimate.

use rand::Rng;

use super::STUDY;
use super::encoding::Encoding;
use super::scoring::PROCESSOR_TIME;
use super::tests::{moved, random_design, random_genome, varied};
use super::walk::Walker;
use crate::analysis::schedule::ScheduleFigures;
use crate::analysis::schedule::estimate::Estimator;
use crate::analysis::schedule::scheduler::Rebuilder;
use crate::model::{Model, Scheme, Workload};
use crate::random::random;
use crate::search::{Scored, SearchProblem};
use crate::study::Settings;
use crate::synthetic::application;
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
            .repaired_and_scored(random_genome(&encoding, random), random)
            .genome;
        for _ in 0..300 {
            let next = moved(&encoding, here.clone(), random);
            let Some(change) = next.change_from(&here) else {
                assert_eq!(next, here);
                continue;
            };
            let same = next.placed_alike(&here, &change, &workload);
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
fn a_fresh_start_can_run_and_keeps_within_the_limits() {
    for (seed, scheme) in (800..840).zip(Scheme::ALL.into_iter().cycle()) {
        let mut model = varied(seed, 6, scheme);
        let jobs = &mut model.application.jobs;
        for number in 0..seed % 5 {
            let mut job = jobs[0].clone();
            job.name = format!("Copy {number}");
            jobs.push(job);
        }
        let workload = Workload::of(system(&model).as_stated()).unwrap();
        let encoding = Encoding::new(&workload, &model.application);
        let random = &mut random(seed, 2);
        let mut genome = encoding.random(random);
        for _ in 0..20 {
            let walk = Walker::new(&encoding).fresh_start(Some(&genome), random);
            genome = walk.genome;
            assert!(genome.can_run(&workload), "seed {seed}");
            let is_allowed = |gene| encoding.is_within_limits(gene);
            assert!(genome.genes.iter().all(is_allowed), "seed {seed}");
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

/// Returns tasks with no edges on processors of one type, and their period in microseconds. On each
/// processor, the retries of some tasks can fill the period exactly.
fn brimful(processors: usize) -> (Model, u32) {
    const TASKS_EACH: usize = 12;
    const PERIOD_US: u32 = 24_000;
    let mut model = application(processors * TASKS_EACH, processors, 1.0, 1);
    model.application.scheme = Scheme::NoSharing;
    for processor in &mut model.subsystems[1..] {
        processor.components = vec!["RISC".into()];
    }
    let job = &mut model.application.jobs[0];
    job.edges.clear();
    job.period_s = f64::from(PERIOD_US) / 1e6;
    let random = &mut random(1, 2);
    for tasks in job.tasks.chunks_mut(TASKS_EACH) {
        let mut left_us = PERIOD_US;
        for (index, task) in tasks.iter_mut().enumerate().rev() {
            let length_us = match index {
                0 => left_us,
                _ => random.random_range(900..1400),
            };
            left_us -= length_us * (1 + index as u32 % 2);
            task.wcet_s = [("RISC".to_owned(), f64::from(length_us) / 1e6)].into();
        }
    }
    (model, PERIOD_US)
}

/// A retry removes a hazard in proportion to its length, so the best schedule leaves no idle time.
/// Its last gains are far below the usual gap between the bounds of the failure probability.
#[test]
fn with_no_sharing_every_seed_fills_each_processor_to_the_microsecond() {
    for (processors, seed) in (1..=2).flat_map(|count| (1..=4).map(move |seed| (count, seed))) {
        let (model, period_us) = brimful(processors as usize);
        let settings = Settings {
            seed,
            best_only: true,
            evaluations: Some(4000),
            ..Settings::default()
        };
        let busy_s = STUDY.front_of(&model, settings).0.points[0].figures[PROCESSOR_TIME];
        let whole_us = f64::from(processors * period_us);
        assert_eq!((busy_s * 1e6).round(), whole_us, "seed {seed}");
    }
}
