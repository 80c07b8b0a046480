//! Tests of the attempts that a task gets in other tasks' slots.

use rand::Rng;

use super::STUDY;
use super::encoding::Encoding;
use super::scoring::{FAILURE_PER_HOUR, PROCESSOR_TIME};
use super::tests::{random_genome, varied};
use crate::analysis::Assessment;
use crate::analysis::schedule::ScheduleFigures;
use crate::analysis::schedule::scheduler::protection::schedule_of;
use crate::analysis::schedule::scheduler::{Entry, Gene, Genome, genome_of};
use crate::model::{Model, Scheme, Workload};
use crate::random::random;
use crate::search::SearchProblem;
use crate::study::Method;
use crate::study::tests::search;
use crate::synthetic::application;
use crate::testing::{assert_close, system};

const FAULTS_PER_S: f64 = 20.0;

/// Returns a chain of tasks with these lengths, on processors of one type. A message takes 0.1 ms.
pub(super) fn chain(lengths_ms: &[f64], processors: usize, period_ms: f64) -> Model {
    let mut model = application(lengths_ms.len(), processors, 1.0, 1);
    model.components[0].transient_faults_per_s = Some(FAULTS_PER_S);
    for processor in &mut model.subsystems[1..] {
        processor.components = vec!["RISC".into()];
    }
    let job = &mut model.application.jobs[0];
    job.period_s = period_ms / 1e3;
    for (task, length) in job.tasks.iter_mut().zip(lengths_ms) {
        task.wcet_s = [("RISC".to_owned(), length / 1e3)].into();
    }
    let model_edge = job.edges[0].clone();
    job.edges.clear();
    for pair in job.tasks.windows(2) {
        let mut edge = model_edge.clone();
        (edge.from, edge.to) = (pair[0].name.clone(), pair[1].name.clone());
        edge.bits = 100u32.into();
        job.edges.push(edge);
    }
    model
}

pub(super) fn workload(model: &Model) -> Workload {
    Workload::of(system(model).as_stated()).unwrap()
}

pub(super) fn genome(genes: &[&str]) -> Genome {
    let gene = |text: &&str| Gene::try_from((*text).to_owned()).unwrap();
    Vec::from_iter(genes.iter().map(gene)).into()
}

/// Returns the failure probability of one period, and the processor time in milliseconds.
fn figures(model: &Model, genes: &[&str]) -> (f64, f64) {
    let workload = workload(model);
    let plan = Encoding::new(&workload, &model.application).plan(&genome(genes));
    let figures = ScheduleFigures::of(&workload, &plan);
    let time_s = workload.seconds(figures.timing.processor_time);
    (figures.risk.per_period, time_s * 1e3)
}

pub(super) fn fault(length_ms: f64) -> f64 {
    -(-FAULTS_PER_S * length_ms / 1e3).exp_m1()
}

#[test]
fn a_wide_retry_gives_the_next_task_an_attempt_for_the_difference_of_their_lengths() {
    let model = chain(&[2.0, 3.0], 1, 20.0);
    let [first, second] = [2.0, 3.0].map(fault);
    let (plain, plain_ms) = figures(&model, &["0 0", "0"]);
    assert_close(plain, 1.0 - (1.0 - first * first) * (1.0 - second), 1e-9);
    // The second task has two attempts if the first needs only one.
    let works = (1.0 - first) * (1.0 - second * second) + first * (1.0 - first) * (1.0 - second);
    let (wide, wide_ms) = figures(&model, &["0 0", "0+1"]);
    assert_close(wide, 1.0 - works, 1e-9);
    assert_close(wide_ms - plain_ms, 1.0, 1e-9);
}

#[test]
fn a_shared_slot_waits_for_the_input_of_its_guest() {
    // The third task needs only the first, which runs on the other processor.
    let mut model = chain(&[5.0, 2.0, 3.0], 2, 20.0);
    let edges = &mut model.application.jobs[0].edges;
    edges[0].to = edges.remove(1).to;
    let workload = workload(&model);
    let number = |length_ms: f64| {
        let is_it = |&task: &usize| {
            workload.duration(task, 0, None) == Some(workload.ticks(length_ms / 1e3))
        };
        (0..3).find(is_it).unwrap()
    };
    let numbers = [5.0, 2.0, 3.0].map(number);
    let genome = genome(&["1", "0 0", "0+1"]).renumbered(&numbers);
    let plan = Encoding::new(&workload, &model.application).plan(&genome);
    assert_close(workload.seconds(plan.slots[2].start), 5.1e-3, 1e-9);
    let [first, second, third] = [5.0, 2.0, 3.0].map(fault);
    let rest_works = (1.0 - second) * (1.0 - third * third + second * (1.0 - third));
    let failure = ScheduleFigures::of(&workload, &plan).risk.per_period;
    assert_close(failure, 1.0 - (1.0 - first) * rest_works, 1e-9);
}

#[test]
fn with_no_spare_slot_before_it_a_task_gets_retries_up_to_the_limit_and_then_later_slots() {
    let mut model = chain(&[3.0, 2.0], 2, 20.0);
    model.application.max_reexecutions = 1;
    let (plain, plain_ms) = figures(&model, &["0 0", "0 0"]);
    assert_eq!(figures(&model, &["0+1", "0 0"]), (plain, plain_ms));
    let (wide, wide_ms) = figures(&model, &["0+2", "0 0"]);
    assert_close(wide_ms - plain_ms, 1.0, 1e-9);
    // The first task now has a third attempt, after which the second has one.
    let [first, second] = [3.0, 2.0].map(fault);
    let gained = first * first * (1.0 - first) * (1.0 - second);
    assert_close(plain - wide, gained, 1e-9);
    // A later slot would come after the task's message.
    let [plain, wide] = ["0 0", "0+2"].map(|first| figures(&model, &[first, "0 1"]));
    assert_eq!(wide, plain);
}

#[test]
fn only_tt_sp_has_shared_attempts() {
    let mut model = chain(&[2.0, 3.0], 2, 20.0);
    for scheme in [Scheme::NoSharing, Scheme::TtFs, Scheme::Voting] {
        model.application.scheme = scheme;
        let [plain, wide] = ["0", "0+1"].map(|second| figures(&model, &["0 0", second]));
        assert_eq!(wide, plain, "{scheme:?}");
    }
}

#[test]
fn shared_attempts_never_give_a_task_more_slots_than_the_limit_or_an_invalid_schedule() {
    let mut checked = 0;
    for seed in 0..40 {
        let mut model = varied(seed, 8, Scheme::TtSp);
        model.application.max_reexecutions = seed as u32 % 3;
        let workload = workload(&model);
        let encoding = Encoding::new(&workload, &model.application);
        let random = &mut random(seed, 2);
        let mut genome = random_genome(&encoding, random);
        encoding.repair(&mut genome, random);
        for gene in &mut genome.genes {
            let shared = random.random_range(0..4);
            gene.change(|_, entry| Some(Entry { shared, ..entry }));
        }
        let built = encoding.build(&genome);
        for (task, gene) in genome.genes.iter().enumerate() {
            let own = built.slots.iter().filter(|slot| slot.task() == Some(task));
            assert!(
                own.count() <= gene.replicas() + seed as usize % 3,
                "seed {seed}"
            );
        }
        let is_apart = encoding.collisions(&genome.genes).next().is_none();
        let schedule = schedule_of(&workload, &model.application, Scheme::TtSp, &genome);
        if let Some(schedule) = schedule.filter(|_| is_apart) {
            model.schedule = Some(schedule);
            assert_eq!(Assessment::new(model).problems, [], "seed {seed}");
            checked += 1;
        }
    }
    assert!(checked >= 10, "{checked}");
}

#[test]
fn shared_attempts_last_through_a_checkpoint_and_a_stored_plan() {
    let mut model = chain(&[2.0, 3.0, 4.0, 1.0], 2, 40.0);
    model.application.max_reexecutions = 1;
    let workload = workload(&model);
    for genes in [["0 0", "0+1 1", "0+1 1", "1"], ["0", "0", "0+1 0+1", "0"]] {
        let wide = genome(&genes);
        let text = serde_json::to_string(&wide).unwrap();
        assert_eq!(serde_json::from_str::<Genome>(&text).unwrap(), wide);
        let encoding = Encoding::new(&workload, &model.application);
        let plan = encoding.plan(&wide);
        let read = genome_of(&workload, &plan).unwrap();
        assert!(read.genes.iter().any(Gene::shares));
        assert_eq!(encoding.plan(&read).slots, plan.slots);
    }
}

#[test]
fn all_slots_of_a_task_on_a_processor_have_the_same_shared_attempts() {
    let mut gene = genome(&["0+3 1+4"]).genes[0];
    gene.add(Entry::default());
    assert_eq!(String::from(gene), "0+3 0+3 1+4");
    gene.set_attempts(1, 2, 200);
    assert_eq!(String::from(gene), "0+3 0+3 1+8 1+8");
    gene.move_group(1, 0);
    assert_eq!(String::from(gene), "0+8 0+8 0+8 0+8");
}

/// A task's messages wait for its last slot, so with plain slots it can share none behind it.
#[test]
fn both_heuristics_beat_every_mapping_with_plain_slots_and_keep_a_goal_in_less_time() {
    let mut model = chain(&[2.0, 2.5, 3.0, 3.5], 2, 17.0);
    model.components[0].transient_faults_per_s = Some(1e-3);
    model.application.max_reexecutions = 1;
    let best = |model: &Model, method| search(STUDY, model, method, 3000).points.remove(0).figures;
    let plain = best(&model, Method::Exact);
    for method in [Method::Evolve, Method::Anneal] {
        let found = best(&model, method)[FAILURE_PER_HOUR];
        assert!(
            found < 0.5 * plain[FAILURE_PER_HOUR],
            "{method:?}: {found}, {plain:?}"
        );
    }
    model.application.max_failure_per_hour = Some(1.1 * plain[FAILURE_PER_HOUR]);
    let [plain, found] = [Method::Exact, Method::Evolve].map(|method| best(&model, method));
    assert!(
        found[PROCESSOR_TIME] < plain[PROCESSOR_TIME],
        "{found:?}, {plain:?}"
    );
}
