//! Tests of slots that are widened for a longer task.

use super::STUDY;
use super::encoding::Encoding;
use super::scoring::{FAILURE_PER_HOUR, PROCESSOR_TIME};
use crate::analysis::schedule::ScheduleFigures;
use crate::analysis::schedule::scheduler::{Gene, Genome, genome_of};
use crate::model::{Model, Scheme, Workload};
use crate::study::Method;
use crate::study::tests::search;
use crate::synthetic::application;
use crate::testing::{assert_close, system};

const FAULTS_PER_S: f64 = 20.0;

/// Returns a chain of tasks with these lengths, on processors of one type. A message takes 0.1 ms.
fn chain(lengths_ms: &[f64], processors: usize, period_ms: f64) -> Model {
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

fn workload(model: &Model) -> Workload {
    Workload::of(system(model).as_stated()).unwrap()
}

fn genome(genes: &[&str]) -> Genome {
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

#[test]
fn a_wide_retry_gives_the_next_task_an_attempt_for_the_difference_of_their_lengths() {
    let model = chain(&[2.0, 3.0], 1, 20.0);
    let [first, second] = [2e-3, 3e-3].map(|length_s| -(-FAULTS_PER_S * length_s).exp_m1());
    let (plain, plain_ms) = figures(&model, &["0 0", "0"]);
    assert_close(plain, 1.0 - (1.0 - first * first) * (1.0 - second), 1e-9);
    // The second task has two attempts if the first needs only one.
    let works = (1.0 - first) * (1.0 - second * second) + first * (1.0 - first) * (1.0 - second);
    let (wide, wide_ms) = figures(&model, &["0 0+1", "0"]);
    assert_close(wide, 1.0 - works, 1e-9);
    assert_close(wide_ms - plain_ms, 1.0, 1e-9);
}

#[test]
fn a_slot_stays_narrow_if_its_guest_cannot_share_it() {
    let mut model = chain(&[2.0, 3.0], 2, 20.0);
    let plain = figures(&model, &["0 0", "1"]);
    // The guest is on another processor, or is no task at all.
    assert_eq!(figures(&model, &["0 0+1", "1"]), plain);
    assert_eq!(figures(&model, &["0 0+9", "1"]), plain);
    for scheme in [Scheme::NoSharing, Scheme::TtFs, Scheme::Voting] {
        model.application.scheme = scheme;
        let [plain, wide] = ["0 0", "0 0+1"].map(|first| figures(&model, &[first, "0"]));
        assert_eq!(wide, plain, "{scheme:?}");
    }
}

#[test]
fn a_guest_lasts_through_a_checkpoint_a_renumbering_and_a_stored_plan() {
    let model = chain(&[2.0, 3.0, 4.0], 2, 30.0);
    let workload = workload(&model);
    let wide = genome(&["0 0+1", "0 0+2 1", "0 1"]);
    let text = serde_json::to_string(&wide).unwrap();
    assert_eq!(serde_json::from_str::<Genome>(&text).unwrap(), wide);
    assert_eq!(
        wide.renumbered(&[1, 2, 0]).genes,
        genome(&["0 1", "0 0+2", "0 0+0 1"]).genes
    );
    let plan = Encoding::new(&workload, &model.application).plan(&wide);
    assert_eq!(genome_of(&workload, &plan), Some(wide));
}

#[test]
fn a_further_slot_is_narrow_and_only_the_last_slot_on_a_processor_is_wide() {
    let mut gene = genome(&["0+3 1+4"]).genes[0];
    gene.add(gene.entries()[0]);
    assert_eq!(String::from(gene), "0 0+3 1+4");
    gene.move_group(0, 1);
    assert_eq!(String::from(gene), "1 1 1+4");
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
