//! Tests of the schedule search, and of the analysis on the schedules that the encoding builds.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::STUDY;
use super::encoding::Encoding;
use super::lanes::Lanes;
use super::moves::Mover;
use super::scoring::{FAILURE_PER_HOUR, PROCESSOR_TIME};
use crate::analysis::Assessment;
use crate::analysis::schedule::bound::{least_failure_per_hour, least_hazard_per_hour};
use crate::analysis::schedule::run::{ExecutionOutcome, Simulator};
use crate::analysis::schedule::scheduler::{Genome, Offset};
use crate::analysis::schedule::{CheckedSchedule, ScheduleFigures, stored, tree};
use crate::formats::examples::VIDEO_DECODER;
use crate::formats::model_file;
use crate::model::{Job, Kind, Model, OnLoss, Scheme, Subsystem, Workload};
use crate::random::random;
use crate::search::{Random, Scored, SearchProblem};
use crate::study::tests::search;
use crate::study::{Front, Method, Settings};
use crate::synthetic::application;
use crate::testing::{assert_close, system};

/// Returns a small model with high fault rates. Depending on the seed, the model has a second job,
/// a second bus, a separation and processor losses to survive.
pub(super) fn varied(seed: u64, tasks: usize, scheme: Scheme) -> Model {
    let mut random = random(seed, 1);
    let mut model = application(tasks, 3, 16.0, seed);
    for part in model.components.iter_mut().take(2) {
        part.transient_faults_per_s = Some(random.random_range(5.0..40.0));
    }
    model.application.scheme = scheme;
    model.application.voter_failure = 0.01;
    if random.random_bool(0.4) {
        let first = &mut model.application.jobs[0];
        first.deadline_s = Some(1.5 * first.period_s);
        let other = application(2, 3, 1.0, seed + 1).application.jobs.remove(0);
        let fast = Job {
            name: "Fast".into(),
            period_s: first.period_s / 2.0,
            deadline_s: Some(first.period_s),
            ..other
        };
        model.application.jobs.push(fast);
    }
    if random.random_bool(0.4) {
        model.wiring().add(
            Subsystem {
                components: vec!["Bus".into()],
                ..Subsystem::new("Far bus", Kind::Interconnect)
            },
            0,
        );
        model.wiring().add(
            Subsystem {
                components: vec!["DSP".into()],
                ..Subsystem::new("Far", Kind::Processor)
            },
            4,
        );
    }
    if random.random_bool(0.2) {
        model.application.jobs[0].tasks[0]
            .apart_from
            .push("t2".into());
        model.application.jobs[0].tasks[1].pinned_to = vec!["P0".into(), "P2".into()];
    }
    if random.random_bool(0.5) {
        model.application.tolerates_loss_of = ["P0", "P1", "P2"]
            .into_iter()
            .filter(|_| random.random_bool(0.7))
            .map(Into::into)
            .collect();
        model.application.on_loss = *[OnLoss::Migrate, OnLoss::Migrate, OnLoss::Replicate]
            .choose(&mut random)
            .unwrap();
    }
    model
}

/// Returns a random genome, which under TT-SP is sequential half of the time.
pub(super) fn random_genome(encoding: &Encoding, random: &mut Random) -> Genome {
    let mut genome = encoding.random(random);
    if encoding.application.scheme == Scheme::TtSp && random.random() {
        let offset = |_| Offset(random.random_range(0..300));
        genome.offsets = encoding.workload.processors.iter().map(offset).collect();
    }
    genome
}

/// Makes one move of a walk, and repairs the genome.
pub(super) fn moved(encoding: &Encoding, mut genome: Genome, random: &mut Random) -> Genome {
    let count = genome.genes.len();
    let task = random.random_range(0..count);
    let mut lanes = Lanes::default();
    lanes.read(encoding.workload, &encoding.build(&genome));
    let mut mover = Mover {
        encoding,
        genome: &mut genome,
        weaknesses: &vec![1.0; count],
        lanes: &lanes,
        adds_sharing: true,
        random,
    };
    mover.change(task);
    if encoding.application.scheme == Scheme::NoSharing {
        mover.refill(|_| true);
    }
    encoding.repair(&mut genome, random);
    genome
}

/// Returns a design that all kinds of moves may have led to, if the scheduler calls it valid.
pub(super) fn random_design(encoding: &Encoding, random: &mut Random) -> Option<Scored<Genome>> {
    let mut genome = random_genome(encoding, random);
    for _ in 0..4 {
        encoding.mutate(&mut genome, random);
        genome = moved(encoding, genome, random);
    }
    Some(encoding.repaired_and_scored(genome, random)).filter(|design| {
        let figures = encoding.figures_if_feasible(&design.score.objectives);
        design.score.violation == 0.0 && figures.is_some()
    })
}

/// Returns the random designs that the scheduler calls valid, after writing each to a file, reading
/// it back and checking it.
fn synthesized(model: &Model, seed: u64, count: usize) -> Vec<std::sync::Arc<CheckedSchedule>> {
    let workload = Workload::of(system(model).as_stated()).unwrap();
    let random = &mut random(seed, 2);
    let encoding = Encoding::new(&workload, &model.application);
    let mut design = |_| random_design(&encoding, random);
    let checked = |design: Scored<Genome>| {
        let plan = encoding.plan(&design.genome);
        let schedule = Some(stored(
            &workload,
            &plan,
            &encoding.emergencies(&encoding.build(&design.genome), &design.genome.genes),
        ));
        let assessment = Assessment::new(
            model_file::read(&model_file::write(&Model {
                schedule,
                ..model.clone()
            }))
            .unwrap(),
        );
        assert_eq!(
            assessment.problems,
            [],
            "seed {seed}: {:?}",
            model.application.scheme
        );
        let scheduled = assessment.schedule().unwrap().clone();
        assert_close(
            scheduled.figures.risk.per_period,
            ScheduleFigures::of(&workload, &plan).risk.per_period,
            1e-12,
        );
        assert_eq!(
            scheduled.emergencies.len(),
            model.application.tolerates_loss_of.len()
        );
        scheduled
    };
    (0..count).filter_map(&mut design).map(checked).collect()
}

#[test]
fn every_synthesized_schedule_and_emergency_schedule_passes_the_checker() {
    for scheme in Scheme::ALL {
        let all: Vec<_> = (0..40)
            .flat_map(|seed| synthesized(&varied(seed, 7, scheme), seed, 4))
            .collect();
        let migrating = all
            .iter()
            .filter(|scheduled| !scheduled.plan.migrations.is_empty())
            .count();
        assert!(
            all.len() >= 60 && migrating >= 10,
            "{scheme:?}: {} and {migrating}",
            all.len()
        );
    }
}

#[test]
fn the_analysis_agrees_with_the_unbounded_tree() {
    for scheme in Scheme::ALL {
        let all = (100..160).flat_map(|seed| synthesized(&varied(seed, 3, scheme), seed, 2));
        let small: Vec<_> = all
            .filter(|scheduled| {
                scheduled.plan.slots.len() <= if scheme == Scheme::Voting { 7 } else { 11 }
            })
            .collect();
        assert!(small.len() >= 20, "{scheme:?}: {}", small.len());
        for scheduled in small {
            let whole = tree::bounded(&scheduled.workload, &scheduled.plan, usize::MAX).unwrap();
            assert_eq!(whole.lower, whole.upper);
            assert_close(scheduled.figures.risk.per_period, whole.lower, 1e-10);
        }
    }
}

#[test]
fn the_analysis_agrees_with_simulated_runs() {
    const RUNS: usize = 4000;
    for scheme in Scheme::ALL {
        let all: Vec<_> = (200..210)
            .flat_map(|seed| synthesized(&varied(seed, 8, scheme), seed, 1))
            .collect();
        assert!(all.len() >= 4);
        for scheduled in all {
            let workload = &scheduled.workload;
            let risk = scheduled.figures.risk;
            let random = &mut random(7, 0);
            let simulator = Simulator::new(workload, &scheduled.plan);
            let mut counts = [0.0; 3];
            for _ in 0..RUNS {
                let run = simulator.run(None, |_, next| {
                    match (
                        random.random_bool(next.fault_probability),
                        random.random_bool(next.coverage),
                    ) {
                        (false, _) => ExecutionOutcome::Right,
                        (true, true) => ExecutionOutcome::Detected,
                        (true, false) => ExecutionOutcome::Wrong,
                    }
                });
                let job = |task: &usize| workload.tasks[*task].job_release;
                let is_silent = run.corrupted.iter().any(|wrong| {
                    run.unfinished
                        .iter()
                        .all(|missing| job(missing) != job(wrong))
                });
                for (count, happened) in
                    counts
                        .iter_mut()
                        .zip([run.fails(), !run.unfinished.is_empty(), is_silent])
                {
                    *count += f64::from(u8::from(happened)) / RUNS as f64;
                }
                assert!(
                    run.executions
                        .iter()
                        .all(|execution| execution.end <= workload.tasks[execution.task].deadline)
                );
            }
            let [detected, silent] = risk.detected_and_silent.unwrap_or([risk.per_period, 0.0]);
            for (seen, expected) in counts.into_iter().zip([risk.per_period, detected, silent]) {
                assert!(
                    (seen - expected).abs()
                        <= 4.5 * (expected * (1.0 - expected) / RUNS as f64).sqrt() + 1e-9,
                    "{scheme:?}: {seen} against {expected}"
                );
            }
        }
    }
}

#[test]
fn without_sharing_the_closed_form_of_strict_schedules_holds() {
    let all: Vec<_> = (300..320)
        .flat_map(|seed| synthesized(&varied(seed, 9, Scheme::NoSharing), seed, 2))
        .collect();
    assert!(all.len() >= 10);
    for scheduled in all {
        let mut all_fail = vec![1.0; scheduled.workload.tasks.len()];
        for slot in &scheduled.plan.slots {
            for &task in &slot.tasks {
                let rate = scheduled.workload.fault_rates(task, slot.on).unwrap()[0];
                all_fail[task] *=
                    1.0 - (-rate * scheduled.workload.seconds(slot.end - slot.start)).exp();
            }
        }
        assert_close(
            scheduled.figures.risk.per_period,
            1.0 - all_fail.iter().map(|fails| 1.0 - fails).product::<f64>(),
            1e-8,
        );
    }
}

#[test]
fn the_heuristics_find_what_trying_every_mapping_does() {
    let mut model = application(3, 2, 6.0, 4);
    model.application.max_reexecutions = 1;
    // Only the heuristics widen slots, and tasks of one length give them none to widen.
    let tasks = &mut model.application.jobs[0].tasks;
    let lengths = tasks[0].wcet_s.clone();
    tasks
        .iter_mut()
        .for_each(|task| task.wcet_s = lengths.clone());
    let figures = |front: Front| {
        front
            .points
            .into_iter()
            .map(|design| design.figures)
            .collect::<Vec<_>>()
    };
    let whole = figures(search(STUDY, &model, Method::Exact, 1));
    assert!(whole.len() > 4);
    assert_eq!(figures(search(STUDY, &model, Method::Evolve, 6000)), whole);
    assert_eq!(
        figures(search(STUDY, &model, Method::Anneal, 3000))[0],
        whole[0]
    );
}

#[test]
fn a_goal_gives_the_least_processor_time_or_says_what_was_reached() {
    let mut model = application(4, 2, 6.0, 2);
    let front = search(STUDY, &model, Method::Auto, 1500);
    model.application.max_failure_per_hour = Some(1e-4);
    let with_goal = search(STUDY, &model, Method::Auto, 1500);
    let least_time = front
        .points
        .iter()
        .filter(|design| design.figures[FAILURE_PER_HOUR] <= 1e-4)
        .map(|design| design.figures[PROCESSOR_TIME])
        .fold(f64::INFINITY, f64::min);
    assert!(
        with_goal
            .points
            .iter()
            .all(|design| design.figures[FAILURE_PER_HOUR] <= 1e-4)
            && with_goal.points[0].figures[PROCESSOR_TIME] <= least_time
    );

    model.application.max_failure_per_hour = Some(1e-90);
    assert!(
        search(STUDY, &model, Method::Auto, 200)
            .summary
            .infeasibility
            .unwrap()
            .contains("The best fails with")
    );
    model.application.jobs[0].deadline_s = Some(0.001);
    assert!(
        search(STUDY, &model, Method::Auto, 200)
            .summary
            .infeasibility
            .unwrap()
            .contains("meets the deadlines")
    );
}

#[test]
fn the_automatic_method_tries_every_mapping_where_the_budget_allows() {
    let model = crate::synthetic::application(3, 2, 3.0, 7);
    let [ample, scarce] = [2000, 500].map(|budget| search(STUDY, &model, Method::Auto, budget));
    assert_eq!(
        (
            ample.summary.method,
            ample.summary.evaluations,
            scarce.summary.method
        ),
        (Method::Exact, 12 * 12 * 12, Method::Evolve)
    );
}

#[test]
fn no_schedule_is_below_the_lower_bound() {
    for scheme in Scheme::ALL {
        let mut compared = 0;
        for seed in 400..430 {
            let model = varied(seed, 4, scheme);
            for scheduled in synthesized(&model, seed, 6) {
                let bound = least_hazard_per_hour(&scheduled.workload, &model.application).unwrap();
                assert!(
                    bound <= scheduled.figures.risk.hazard_per_hour() * (1.0 + 1e-9),
                    "{scheme:?}, seed {seed}"
                );
                compared += 1;
            }
        }
        assert!(compared >= 20, "{scheme:?}: {compared}");
    }
}

#[test]
fn the_walks_reach_the_best_of_all_mappings_and_the_bound_stays_below_it() {
    for (seed, scheme) in (0..12).zip(Scheme::ALL.into_iter().cycle()) {
        let mut model = application(3, 2, 1.0 + seed as f64 / 4.0, seed);
        model.application.scheme = scheme;
        model.application.detectors.drain(..3);
        model.application.detectors[0].overhead = 0.1;
        let least =
            |method| search(STUDY, &model, method, 4000).points[0].figures[FAILURE_PER_HOUR];
        let workload = Workload::of(system(&model).as_stated()).unwrap();
        let bound = least_failure_per_hour(&workload, &model.application).unwrap();
        let (exact, walked) = (least(Method::Exact), least(Method::Anneal));
        assert!(
            bound <= walked * (1.0 + 1e-9) && walked <= 1.03 * exact,
            "seed {seed}: {bound}, {walked}, {exact}"
        );
    }
}

/// NSGA-II alone stayed at 5.8e-8 with the first seed, however long it ran.
#[test]
fn every_seed_protects_the_decoder_against_two_faults_and_says_what_holds_it_back() {
    for seed in 1..=4 {
        let settings = Settings {
            seed,
            best_only: true,
            evaluations: Some(10_000),
            ..Settings::default()
        };
        let (front, _) = STUDY.front_of(&VIDEO_DECODER.model(), settings);
        assert!(
            front.points[0].figures[FAILURE_PER_HOUR] < 1e-10,
            "seed {seed}"
        );
        let notes = front.summary.note_texts().join(" ");
        assert!(
            notes.contains("lower bound. The weakest task is")
                && (notes.contains("its deadline by") || notes.contains("rule out")),
            "{notes}"
        );
    }
}

#[test]
fn a_schedule_at_the_lower_bound_is_proven_and_ends_the_search() {
    let mut model = application(8, 4, 30.0, 1);
    model.application.scheme = Scheme::NoSharing;
    for task in model.application.tasks_mut() {
        task.wcet_s.remove("DSP");
    }
    let (front, system) = STUDY.front_of(
        &model,
        Settings {
            best_only: true,
            ..Settings::default()
        },
    );
    let workload = Workload::of(system.as_stated()).unwrap();
    let four_faults = |task| {
        (-(-1e-3 * workload.seconds(workload.run_time(task, 0, None).unwrap())).exp_m1()).powi(4)
    };
    assert_close(
        front.points[0].figures[FAILURE_PER_HOUR],
        (0..8).map(four_faults).sum::<f64>() * workload.periods_per_hour(),
        1e-5,
    );
    assert!(
        front.summary.proven_optimal
            && !front.summary.stopped
            && front.summary.evaluations < 20_000
    );
}
