//! Tests of what `evaluate` promises in every analysis.

use super::{Metric, Requirement, Wanted, evaluate};
use crate::formats::examples::ALL_STUDIES;
use crate::model::{COST, Element, Model};
use crate::testing::system;

#[test]
fn a_design_that_leaves_a_task_with_no_processor_has_a_problem_and_no_schedule() {
    let mut model = ALL_STUDIES.model();
    model.application.jobs[0].tasks[0].wcet_s.remove("DSP");
    for risc in &mut model.subsystems[..2] {
        risc.components.push("DSP".to_owned());
    }
    let system = system(&model);
    assert!(system.is_valid);
    let mut design = system.current.clone();
    let dsp = design.allocation[2].components[0];
    for option in &mut design.allocation[..2] {
        option.components = vec![dsp];
    }

    let evaluation = evaluate(&system, &design, Wanted::Everything);
    let problem = &evaluation.problems[0];
    assert!(
        problem.is_error() && problem.message.contains("no processor can run it"),
        "{problem:?}"
    );
    assert_eq!(problem.element, Element::Task(0, 0));
    assert!(!evaluation.is_valid() && evaluation.schedule.is_none());
    for metric in [Metric::FailurePerHour, Metric::MttfYears, Metric::Pnr] {
        assert_eq!(evaluation.metric(&metric), None, "{metric:?}");
    }
    assert_eq!(evaluation.unmet(), []);
}

#[test]
fn asking_only_for_the_cost_skips_the_schedule_and_the_temperatures() {
    let system = system(&ALL_STUDIES.model());
    let whole = evaluate(&system, &system.current, Wanted::Everything);
    assert!(whole.schedule.is_some() && whole.chip().is_some() && whole.allocation.is_some());
    let quick = evaluate(&system, &system.current, Wanted::Metrics(&[Metric::Cost]));
    assert!(quick.schedule.is_none() && quick.chip().is_none() && quick.allocation.is_none());
    assert_eq!(
        [whole, quick].map(|each| each.metric(&Metric::Cost)),
        [Some(62.0); 2]
    );
}

#[test]
fn each_missed_requirement_is_listed_and_no_other() {
    let unmet = |change: fn(&mut Model)| {
        let mut model = ALL_STUDIES.model();
        model.lifetime.trials = Some(200);
        model.limits.insert(COST.to_owned(), 62.0);
        model.target = Some(0.9);
        model.application.max_failure_per_hour = Some(0.5);
        model.lifetime.target_mttf_years = Some(1.0);
        change(&mut model);
        let system = system(&model);
        let evaluation = evaluate(&system, &system.current, Wanted::Everything);
        Vec::from_iter(
            evaluation
                .unmet()
                .iter()
                .map(|unmet| unmet.requirement.clone()),
        )
    };
    assert_eq!(unmet(|_| {}), []);
    assert_eq!(
        unmet(|model| _ = model.limits.insert(COST.to_owned(), 61.0)),
        [Requirement::Limit(COST.to_owned())]
    );
    assert_eq!(
        unmet(|model| model.target = Some(0.999_999)),
        [Requirement::Target]
    );
    assert_eq!(
        unmet(|model| model.application.max_failure_per_hour = Some(1e-90)),
        [Requirement::FailurePerHour(None)]
    );
    assert_eq!(
        unmet(|model| model.lifetime.target_mttf_years = Some(1e4)),
        [Requirement::ServiceLife]
    );
}
