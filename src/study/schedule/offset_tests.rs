//! Tests of sequential genomes, whose slots may reach into the next hyperperiod.

use rand::Rng;

use super::STUDY;
use super::attempt_tests::{chain, fault, genome, workload};
use super::encoding::Encoding;
use super::scoring::FAILURE_PER_HOUR;
use super::tests::{moved, random_genome, varied};
use crate::analysis::Assessment;
use crate::analysis::schedule::ScheduleFigures;
use crate::analysis::schedule::scheduler::protection::schedule_of;
use crate::analysis::schedule::scheduler::{Genome, Offset, genome_of};
use crate::model::{Job, Model, Scheme};
use crate::random::random;
use crate::search::SearchProblem;
use crate::study::{Method, Settings};
use crate::testing::assert_close;

/// One processor runs a task of 4 ms in each half of 12 ms, and a task of 2 ms once. The long task
/// may end 9 ms after its release, so its second release can reach 3 ms into the next hyperperiod.
fn pipelined() -> Model {
    let mut model = chain(&[4.0, 2.0], 1, 12.0);
    let slow = &mut model.application.jobs[0];
    slow.edges.clear();
    let fast = Job {
        name: "Fast".into(),
        period_s: 6e-3,
        deadline_s: Some(9e-3),
        tasks: vec![slow.tasks.remove(0)],
        ..slow.clone()
    };
    model.application.jobs.push(fast);
    model
}

/// The short task and its retry come between the two releases of the long one.
fn filled(offset: u16) -> Genome {
    Genome {
        offsets: vec![Offset(offset)],
        ..genome(&["0", "0 0", "0"])
    }
}

#[test]
fn a_sequential_genome_runs_its_slots_in_order_from_the_offset_and_within_one_round() {
    let model = pipelined();
    let workload = workload(&model);
    let encoding = Encoding::new(&workload, &model.application);
    let in_ms = |ticks| (workload.seconds(ticks) * 1e6).round() / 1e3;
    assert_eq!(in_ms(encoding.overhang), 3.0);
    let built = encoding.build(&filled(250));
    let starts = Vec::from_iter(built.slots.iter().map(|slot| in_ms(slot.start)));
    assert_eq!((starts, built.excess), (vec![3.0, 7.0, 9.0, 11.0], 0));
    // A later offset misses the last deadline, and a further slot runs into the first one.
    assert_eq!(in_ms(encoding.build(&filled(260)).excess), 0.12);
    let mut crowded = filled(0);
    crowded.genes[1] = genome(&["0 0 0"]).genes[0];
    assert_eq!(in_ms(encoding.build(&crowded).excess), 2.0);
}

#[test]
fn the_failure_of_a_schedule_with_an_offset_equals_its_closed_form() {
    let model = pipelined();
    let workload = workload(&model);
    let plan = Encoding::new(&workload, &model.application).plan(&filled(250));
    let [long, short] = [4.0, 2.0].map(fault);
    // The short task's deadline comes before the end of the last slot, so it has two attempts.
    let works = (1.0 - long).powi(2) * (1.0 - short * short);
    let failure = ScheduleFigures::of(&workload, &plan).risk.per_period;
    assert_close(failure, 1.0 - works, 1e-9);
}

#[test]
fn offsets_last_through_a_checkpoint_and_a_stored_plan() {
    let model = pipelined();
    let workload = workload(&model);
    let encoding = Encoding::new(&workload, &model.application);
    let sequential = filled(250);
    let text = serde_json::to_string(&sequential).unwrap();
    assert_eq!(serde_json::from_str::<Genome>(&text).unwrap(), sequential);
    let without: Genome = serde_json::from_str(r#"{"genes":["0"],"order":[0]}"#).unwrap();
    assert_eq!(without, genome(&["0"]));
    let plan = encoding.plan(&sequential);
    assert_eq!(genome_of(&workload, &plan), Some(sequential));
}

#[test]
fn an_offset_comes_back_from_its_time() {
    let mut workload = workload(&pipelined());
    for hyperperiod in [1000, 1001, 77_777, i64::MAX / 100] {
        workload.hyperperiod = hyperperiod;
        for offset in (0..=1000).map(Offset) {
            assert_eq!(Offset::at(offset.ticks(&workload), &workload), offset);
        }
    }
}

/// The checker knows nothing of genomes, and finds any slots that overlap across the period's end.
#[test]
fn each_sequential_schedule_in_time_passes_the_checker_also_with_migrations() {
    let (mut wrapping, mut migrating) = (0, 0);
    for seed in 0..60 {
        let mut model = varied(seed, 6, Scheme::TtSp);
        let random = &mut random(seed, 2);
        let job = &mut model.application.jobs[0];
        job.deadline_s = Some(2.0 * job.period_s);
        let workload = workload(&model);
        let encoding = Encoding::new(&workload, &model.application);
        let mut genome = random_genome(&encoding, random);
        let offset = |_| Offset(random.random_range(700..1000));
        genome.offsets = workload.processors.iter().map(offset).collect();
        for _ in 0..10 {
            genome = moved(&encoding, genome, random);
        }
        let is_apart = encoding.collisions(&genome.genes).next().is_none();
        let schedule = schedule_of(&workload, &model.application, Scheme::TtSp, &genome);
        if let Some(schedule) = schedule.filter(|_| is_apart) {
            let plan = encoding.plan(&genome);
            wrapping += usize::from(
                plan.slots
                    .iter()
                    .any(|slot| slot.end > workload.hyperperiod),
            );
            migrating += usize::from(!plan.migrations.is_empty());
            model.schedule = Some(schedule);
            assert_eq!(Assessment::new(model).problems, [], "seed {seed}");
        }
    }
    assert!(wrapping >= 20 && migrating >= 5, "{wrapping}, {migrating}");
}

/// The sequential genomes of three tasks are few enough to try them all.
#[test]
fn every_seed_is_as_safe_as_the_best_sequential_genome() {
    let mut model = pipelined();
    model.components[0].transient_faults_per_s = Some(1e-3);
    for job in &mut model.application.jobs {
        job.tasks[0].wcet_s = [("RISC".to_owned(), 2e-3)].into();
        job.deadline_s = Some(job.period_s + 4e-3);
    }
    let workload = workload(&model);
    let encoding = Encoding::new(&workload, &model.application);
    let orders = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let mut least = f64::INFINITY;
    for (counts, order) in (0..27).flat_map(|counts| orders.map(|order| (counts, order))) {
        let genes = [1, 3, 9].map(|digit| ["0", "0 0", "0 0 0"][counts / digit % 3]);
        for offset in (0..=333).step_by(9) {
            let genome = Genome {
                order: order.into(),
                offsets: vec![Offset(offset)],
                ..genome(&genes)
            };
            if let Some(figures) = encoding.figures_if_feasible(&encoding.score(&genome).objectives)
                && encoding.build(&genome).excess == 0
            {
                least = least.min(figures[FAILURE_PER_HOUR]);
            }
        }
    }
    assert!(least < 1e-6, "{least}");
    for seed in 1..=4 {
        let settings = Settings {
            seed,
            method: Method::Evolve,
            best_only: true,
            evaluations: Some(4000),
        };
        let found = STUDY.front_of(&model, settings).0.points[0].figures[FAILURE_PER_HOUR];
        assert!(found <= 1.02 * least, "seed {seed}: {found}, {least}");
    }
}
