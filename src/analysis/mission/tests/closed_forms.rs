//! Small designs whose figures can be worked out by hand.

use super::{evaluated, risk};
use crate::analysis::mission::curve::{Curve, TermCurve};
use crate::analysis::mission::parts::Term;
use crate::analysis::mission::{Cause, MissionNote};
use crate::analysis::{Assessment, Metric, Requirement};
use crate::formats::examples::TEN_REGISTERS;
use crate::model::{FailureLaw, Model, Strategy, SubsystemId, WearOut};
use crate::testing::assert_close;

/// The number of periods of 10 ms in an hour.
const PERIODS_PER_HOUR: f64 = 360_000.0;

fn transient_per_hour(model: &Model) -> f64 {
    let risk = risk(model);
    (risk.hazard - risk.permanent_hazard) / risk.hours
}

fn unmet(model: &Model) -> Vec<Requirement> {
    let evaluation = evaluated(model);
    let unmet = evaluation.unmet().iter();
    unmet.map(|unmet| unmet.requirement.clone()).collect()
}

/// One core that never fails for good, with a task of 2 ms in each period and no stored schedule.
fn one_task() -> Model {
    let mut model = case!("seams/target");
    model.components[0].failure = FailureLaw::Fit(0.0);
    model.components[0].transient_faults_per_s = Some(1e-9);
    model.application.max_failure_per_hour = None;
    model
}

#[test]
fn a_voter_that_has_lost_a_copy_causes_most_failures() {
    let risk = risk(&case!("mission/tmr"));
    assert_eq!(risk.causes[0].cause, Cause::TransientAfterLoss);
    assert!(risk.causes[0].share > 0.99 && risk.is_exact());
    assert_close(risk.total_shares(1)[0], 1.0, 1e-12);
}

#[test]
fn competing_causes_share_the_failures_by_their_rates() {
    let mut model = one_task();
    // The task's faults come to 720 FIT.
    model.components[0].failure = FailureLaw::Fit(240.0);
    for hours in [1e3, 1e6, 1e8] {
        model.mission_hours = hours;
        let risk = risk(&model);
        assert_close(risk.fit(), 960.0, 1e-6);
        assert_eq!(risk.causes[0].cause, Cause::Transient);
        assert_close(risk.causes[0].share, 0.75, 1e-6);
    }
}

#[test]
fn a_reliability_too_small_for_a_float_keeps_its_rate() {
    let mut model = one_task();
    model.components[0].transient_faults_per_s = Some(0.1);
    assert_close(risk(&model).fit(), 0.1 * 0.2 * 3600.0 * 1e9, 1e-9);
}

#[test]
fn a_failure_probability_of_a_task_goes_before_the_rate_of_its_processor() {
    let mut model = one_task();
    model.application.jobs[0].tasks[0].failure_probability = [("C".to_owned(), 3e-12)].into();
    assert_close(transient_per_hour(&model), 3e-12 * PERIODS_PER_HOUR, 1e-9);
}

#[test]
fn re_execution_counts_only_where_its_slot_has_room_for_the_retry_and_the_recovery() {
    let mut model = case!("mission/single");
    model.subsystems[0].strategies = vec![Strategy::ReExecution { coverage: 0.9 }];
    model.application.recovery_s = 0.0005;
    let wcet_s = *model.application.jobs[0].tasks[0]
        .wcet_s
        .values()
        .next()
        .unwrap();
    let with_slot_of = |seconds: f64| {
        let mut model = model.clone();
        model.schedule.as_mut().unwrap().slots[0].end_s = seconds;
        (
            transient_per_hour(&model),
            risk(&model)
                .notes
                .contains(&MissionNote::NoTimeToRetry(SubsystemId(0))),
        )
    };
    let (plain, is_short) = with_slot_of(2.0 * wcet_s + 0.0004);
    let (retried, has_note) = with_slot_of(2.0 * wcet_s + 0.0005);
    assert!(is_short && !has_note);
    assert_close(plain, transient_per_hour(&case!("mission/single")), 1e-9);
    assert_close(retried, 0.1 * plain, 1e-6);
}

#[test]
fn a_retry_in_the_schedule_must_leave_time_for_the_recovery() {
    let mut model = case!("mission/retry");
    model.application.recovery_s = 0.0005;
    let refused = Assessment::new(model.clone());
    assert!(
        refused
            .problems
            .iter()
            .any(|problem| problem.is_error() && problem.message.contains("recover")),
        "{:?}",
        refused.problems
    );

    model.schedule.as_mut().unwrap().slots[1].end_s += 0.0005;
    assert_eq!(Assessment::new(model.clone()).problems, []);
    assert_close(
        risk(&model).hazard,
        risk(&case!("mission/retry")).hazard,
        1e-12,
    );
}

#[test]
fn each_job_is_held_to_its_own_goal() {
    let mut model = one_task();
    let mut short = model.application.jobs[0].clone();
    short.name = "Short".to_owned();
    short.tasks[0].wcet_s = [("C".to_owned(), 0.001)].into();
    model.application.jobs.push(short);
    // The jobs fail with 7.2e-7 and 3.6e-7 per hour.
    let missed = |goal: f64| {
        let mut model = model.clone();
        model
            .application
            .jobs
            .iter_mut()
            .for_each(|job| job.max_failure_per_hour = Some(goal));
        unmet(&model)
    };
    let [long, short] =
        ["J", "Short"].map(|name| Requirement::FailurePerHour(Some(name.to_owned())));
    assert_eq!(missed(7.3e-7), []);
    assert_eq!(missed(3.7e-7), std::slice::from_ref(&long));
    assert_eq!(missed(3.5e-7), [long, short]);
}

#[test]
fn an_unknown_rate_is_not_zero_and_meets_no_goal() {
    let mut model = case!("mission/single");
    model.components[0].transient_faults_per_s = None;
    model.application.max_failure_per_hour = Some(0.5);
    assert_eq!(evaluated(&model).metric(&Metric::FailurePerHour), None);
    assert!(risk(&model).notes.contains(&MissionNote::NoTransientRates));
    assert_eq!(unmet(&model), [Requirement::FailurePerHour(None)]);
}

#[test]
fn a_rate_and_wear_out_of_one_component_add_their_hazards() {
    let hazard = |failure: FailureLaw, wear_out: Option<WearOut>| {
        let mut model = case!("seams/cold-spares");
        model.subsystems[0].strategies = vec![Strategy::Single];
        (model.components[0].failure, model.components[0].wear_out) = (failure, wear_out);
        risk(&model)
    };
    let worn = hazard(WearOut::DEFAULT.law(), None).hazard;
    let both = hazard(FailureLaw::Fit(100.0), Some(WearOut::DEFAULT));
    assert_close(both.hazard, worn + 100e-9 * 87600.0, 1e-9);
    let causes = Vec::from_iter(both.causes.iter().map(|part| part.cause));
    assert!(
        causes.len() == 2 && causes.contains(&Cause::Random) && causes.contains(&Cause::WearOut)
    );
}

#[test]
fn fit_per_mbit_counts_time_and_follows_the_flux_the_level_and_hardening() {
    let mut model = case!("seams/busy-share");
    model.schedule = None;
    let settings = model.soft_errors.as_mut().unwrap();
    (
        settings.upsets_per_bit_cycle,
        settings.fit_per_mbit,
        settings.flux_factor,
    ) = (None, Some(1000.0), 11.0);
    // Of 1,000 bits a tenth matter on average, so they come to 0.1 FIT at sea level.
    assert_close(transient_per_hour(&model), 1.1e-9, 1e-6);
    // At half the clock the task takes twice as long, and this level has four times the upsets.
    model.subsystems[0].level = Some("half".to_owned());
    assert_close(transient_per_hour(&model), 8.8e-9, 1e-6);
    let cost = evaluated(&model).metric(&Metric::Cost).unwrap();
    model.subsystems[0]
        .profile
        .as_mut()
        .unwrap()
        .set_hardened(&[0]);
    assert_close(transient_per_hour(&model), 8.8e-11, 1e-5);
    assert_eq!(evaluated(&model).metric(&Metric::Cost), Some(cost + 1.0));
}

#[test]
fn hardening_removes_no_more_of_a_stated_rate_than_the_registers_account_for() {
    let mut model = case!("seams/busy-share");
    model.subsystems[0]
        .profile
        .as_mut()
        .unwrap()
        .set_hardened(&[0]);
    // The registers account for 2e-4 faults per busy second, and the core is busy for a tenth.
    for (stated, left) in [(1e-3, 8e-4 + 2e-6), (1e-4, 1e-6)] {
        model.components[0].transient_faults_per_s = Some(stated);
        assert_close(transient_per_hour(&model), left * 360.0, 1e-6);
    }
}

#[test]
fn the_papers_upset_rate_is_called_accelerated() {
    let notes = risk(&TEN_REGISTERS.model()).notes;
    let rate = notes.iter().find_map(|note| match note {
        MissionNote::AcceleratedUpsets(rate) => Some(*rate),
        _ => None,
    });
    assert_close(rate.unwrap(), 7.2e11, 1e-9);
}

#[test]
fn the_pnr_of_a_voting_core_is_charged_the_power_of_all_copies() {
    let mut model = TEN_REGISTERS.model();
    let power_w = |model: &Model| evaluated(model).metric(&Metric::DynamicPower).unwrap();
    let of_one = power_w(&model);
    model.subsystems[0].strategies = vec![Strategy::Tmr {
        voter: None,
        checker_copies: None,
    }];
    model.subsystems[0].chosen = None;
    assert_close(power_w(&model), 3.0 * of_one, 1e-12);
}

#[test]
fn a_chip_whose_application_has_an_error_gets_no_temperatures() {
    let mut model = case!("small-chip");
    model.application.jobs[0].edges[0].to = "Ghost".to_owned();
    let assessment = Assessment::new(model);
    assert!(assessment.chip().is_none() && assessment.mission_result().is_err());
}

#[test]
fn the_interpolated_curve_of_an_ageing_standby_group_is_close_to_the_exact_one() {
    let mut model = case!("seams/cold-spares");
    (model.components[0].failure, model.components[0].wear_out) =
        (FailureLaw::Fit(100.0), Some(WearOut::DEFAULT));
    let evaluation = evaluated(&model);
    let curve = Curve::Term(TermCurve::new(
        Term::Copies,
        SubsystemId(0),
        evaluation.configuration(),
        None,
    ));
    for hours in (0..60).map(|step| 100.0 * 1.17_f64.powi(step)) {
        assert_close(curve.quick_hazard(hours), curve.hazard(hours), 2e-4);
    }
}

#[test]
fn re_execution_with_no_time_removes_none_of_the_failure_law() {
    let mut model = one_task();
    (
        model.components[0].failure,
        model.components[0].transient_share,
    ) = (FailureLaw::Fit(10_000.0), 0.9);
    model.subsystems[0].strategies = vec![Strategy::ReExecution { coverage: 1.0 }];
    for (wcet_s, mttf_hours) in [(0.004, 1e6), (0.008, 1e5)] {
        model.application.jobs[0].tasks[0].wcet_s = [("C".to_owned(), wcet_s)].into();
        let mission = evaluated(&model).mission().unwrap().clone();
        assert_close(mission.life.mttf_hours, mttf_hours, 1e-6);
        assert_close(mission.risk.permanent_hazard, 1000.0 / mttf_hours, 1e-9);
    }
}

#[test]
fn a_vote_of_hundreds_of_copies_keeps_its_transient_faults() {
    let mut model = one_task();
    (
        model.components[0].failure,
        model.components[0].transient_faults_per_s,
    ) = (FailureLaw::Fit(10_000.0), Some(1e-3));
    model.subsystems[0].strategies = vec![Strategy::KOutOfN {
        k: 450,
        n: 500,
        voter: None,
        checker_copies: None,
    }];
    // This is the closed form of the chain of 51 states, evaluated with 400 digits.
    assert_close(risk(&model).hazard, 1.895_924_592e-32, 1e-6);
}

#[test]
fn the_rate_of_a_voter_alone_counts_as_a_stated_rate() {
    let mut model = case!("seams/voter-power");
    model.components[2].transient_faults_per_s = Some(1e-9);
    assert_close(transient_per_hour(&model), 3.6e-6, 1e-6);
    assert!(!risk(&model).notes.contains(&MissionNote::NoTransientRates));
}
