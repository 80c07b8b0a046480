//! The mission figure where groups, scrubbing and repair meet transient faults, tasks and heat.

use super::{evaluated, risk};
use crate::analysis::mission::{Cause, MissionNote};
use crate::analysis::schedule::scheduler::Genome;
use crate::analysis::schedule::scheduler::protection::{add_retries, schedule_of};
use crate::formats::examples::{MESH, SCRUBBED_FPGA};
use crate::formats::testing::model;
use crate::model::{CoreUnit, FailureLaw, Group, Kind, Model, Strategy, Subsystem, Workload};
use crate::synthetic::{application, mesh};
use crate::testing::{assert_close, system};

fn hardware_hazard(model: &Model) -> f64 {
    evaluated(model).allocation.unwrap().figures.total.hazard
}

#[test]
fn only_the_members_in_use_have_transient_faults_that_matter() {
    let mut model: Model = case!("groups/two-buses");
    let permanent = risk(&model).hazard;
    model.components[1].transient_faults_per_s = Some(1e-10);
    let found = risk(&model);
    assert_close(found.hazard, permanent + 1e-10 * 3600.0 * 1e4, 1e-6);
    assert_close(found.permanent_hazard, permanent, 1e-12);
}

#[test]
fn a_sampled_mesh_keeps_the_precision_of_its_diagram() {
    let mut model = MESH.model();
    let permanent = risk(&model).hazard;
    model.components[0].transient_faults_per_s = Some(1e-12);
    let found = risk(&model);
    // Fourteen cores are in use in every state.
    let transient = 14.0 * 1e-12 * 3600.0 * model.mission_hours;
    let [low, high] = found.hazard_interval;
    assert!(
        low <= permanent + transient
            && permanent + transient <= high
            && high - low < 1e-4 * permanent,
        "{found:?}"
    );
}

#[test]
fn a_stated_power_leaves_the_figures_of_the_groups_as_they_are() {
    for mut model in [MESH.model(), SCRUBBED_FPGA.model()] {
        let plain = evaluated(&model).mission().unwrap().clone();
        model.subsystems[0].power_w = Some(1.0);
        let whole = evaluated(&model).mission().unwrap().clone();
        assert_close(whole.risk.hazard, plain.risk.hazard, 1e-12);
        assert_close(whole.life.mttf_hours, plain.life.mttf_hours, 1e-9);
        assert_eq!(whole.unavailability, plain.unavailability);
        let count = model.subsystems.len();
        for (a, b) in whole
            .risk
            .shares(count)
            .concat()
            .into_iter()
            .zip(plain.risk.shares(count).concat())
        {
            assert!((a - b).abs() < 2e-3, "{a} for {b}");
        }
    }
}

#[test]
fn scrubbed_upsets_count_as_transient_causes() {
    let found = risk(&SCRUBBED_FPGA.model());
    assert!(found.causes[0].cause == Cause::Transient && found.causes[0].share > 0.5);
    assert_close(
        found.causes.iter().map(|cause| cause.share).sum(),
        1.0,
        1e-12,
    );
}

#[test]
fn cores_needed_and_a_group_must_both_hold() {
    let mut model = mesh(2, 2);
    model.groups[0].connected = false;
    model.lifetime.cores_needed = Some(3);
    let both = risk(&model).hazard;
    model.lifetime.cores_needed = None;
    model.groups[0].needs = Some(3);
    assert_close(both, risk(&model).hazard, 1e-12);
}

/// Two processors that exchange messages and are both needed, each wired to two buses.
fn with_two_buses(second_bits_per_s: f64) -> Model {
    let mut model = application(6, 2, 3.0, 1);
    model.components[2].failure = FailureLaw::Reliability(0.9);
    let second = crate::model::Component {
        name: "Second bus".to_owned(),
        bandwidth_bits_per_s: Some(second_bits_per_s),
        ..model.components[2].clone()
    };
    model.subsystems.push(Subsystem {
        components: vec![second.name.clone()],
        ..Subsystem::new(&second.name, Kind::Interconnect)
    });
    model.components.push(second);
    model.wiring().connect([1, 3]);
    model.wiring().connect([2, 3]);
    for (index, task) in model.application.tasks_mut().enumerate() {
        task.pinned_to = vec![format!("P{}", index % 2)];
    }
    for part in &mut model.components[..2] {
        (part.failure, part.transient_faults_per_s) = (FailureLaw::Fit(0.0), Some(1e-9));
    }
    model
}

#[test]
fn messages_take_the_second_bus_if_it_is_credited_and_fast_enough() {
    for is_stored in [false, true] {
        let risk_of = |bits_per_s: f64, is_credited: bool| {
            let mut model = with_two_buses(bits_per_s);
            if is_credited {
                model.groups = model.second_routes().unwrap().groups;
            }
            if is_stored {
                let workload = Workload::of(system(&model).as_stated()).unwrap();
                let mut genes = Genome::of_mapping(&Vec::from_iter(
                    (0..6).map(|task| workload.declared(task).allowed[0]),
                ));
                add_retries(
                    &workload,
                    &model.application,
                    model.application.scheme,
                    &mut genes,
                );
                model.schedule = schedule_of(
                    &workload,
                    &model.application,
                    model.application.scheme,
                    &genes,
                );
                assert!(model.schedule.is_some());
            }
            risk(&model)
        };
        let found = [risk_of(1e6, false), risk_of(1e6, true), risk_of(10.0, true)];
        let transient = found[0].hazard - found[0].permanent_hazard;
        for (found, expected) in found.iter().zip([0.19, 0.01, 0.1]) {
            assert_close(found.permanent_probability().fails, expected, 1e-9);
            // A rerouted schedule keeps its retries.
            assert!((found.hazard - found.permanent_hazard - transient).abs() < 1e-7);
        }
    }
}

#[test]
fn a_core_that_is_cut_off_hands_its_tasks_over() {
    let mut model = application(4, 2, 6.0, 1);
    for part in &mut model.components {
        (part.failure, part.transient_faults_per_s) = (FailureLaw::Reliability(0.9), None);
    }
    let members = ["P0", "P1"].map(str::to_owned).into();
    model.groups.push(Group {
        name: "Cores".to_owned(),
        members,
        needs: Some(1),
        connected: true,
        collapsed: false,
    });
    assert_close(risk(&model).probability().fails, 0.01, 1e-9);
    // Without its second core the application misses its deadlines, whatever the group says.
    model.application.jobs[0].tasks[0].pinned_to = vec!["P0".to_owned()];
    model.application.jobs[0].tasks[1].pinned_to = vec!["P1".to_owned()];
    assert_close(risk(&model).probability().works, 0.729, 1e-9);
}

#[test]
fn trials_of_a_wearing_mesh_agree_with_its_diagram() {
    let mut model = mesh(3, 7);
    for (subsystem, part) in model.subsystems.iter_mut().zip(&mut model.components) {
        (part.failure, part.area_mm2) = (FailureLaw::DEFAULT_WEAR, 1.0);
        subsystem.celsius = Some(if subsystem.kind == Kind::Processor {
            80.0
        } else {
            65.0
        });
    }
    let evaluation = evaluated(&model);
    let (exact, trials) = (
        evaluation.service_life().unwrap(),
        evaluation.life().unwrap(),
    );
    assert!(
        exact.margin_hours == 0.0
            && (trials.mean_hours - exact.mttf_hours).abs() < 2.0 * trials.margin_hours
    );
    // With no power and no fixed temperature, a loss could change the heat, and so it is sampled.
    for subsystem in &mut model.subsystems {
        subsystem.celsius = None;
    }
    model.mission_hours = 0.7 * evaluated(&model).service_life().unwrap().mttf_hours;
    let [low, high] = risk(&model).hazard_interval;
    assert!(
        low < high && (low..high).contains(&hardware_hazard(&model)),
        "{low} {high}"
    );
}

fn repaired_vote(upkeep: &str) -> Model {
    model(&format!(
        r#"mission_hours: 1e4,
        components: [(name: "Core", kind: Processor, failure: Fit(1e4), transient_faults_per_s: 1e-5)],
        subsystems: [(name: "TMR", kind: Processor, components: ["Core"], strategies: [Tmr], {upkeep})]"#
    ))
}

#[test]
fn a_repair_ends_the_time_in_which_a_vote_is_weakened() {
    // A repair that never comes must give what the chain over lost copies gives.
    assert_close(
        risk(&repaired_vote("repair_hours: 1e15")).hazard,
        risk(&repaired_vote("")).hazard,
        1e-4,
    );
    // A copy is lost at 3λ. The race to end that state is between repair, a second loss and an
    // upset.
    let (lost, fatal, repair) = (3e-5, 2e-5 + 2.0 * 0.036, 0.5);
    let intact = 3.0 * 1e-10 * 3600.0;
    let expected = 1e4 * (intact + lost * fatal / (fatal + repair));
    assert_close(
        risk(&repaired_vote("repair_hours: 2")).hazard,
        expected,
        1e-3,
    );
}

#[test]
fn a_repaired_vote_that_runs_tasks_lies_between_no_loss_and_no_repair() {
    let hazard = |fit: f64, repair_hours| {
        let mut model = application(3, 1, 3.0, 1);
        (
            model.components[0].failure,
            model.components[0].transient_faults_per_s,
        ) = (FailureLaw::Fit(fit), Some(1e-6));
        model.subsystems[1].strategies = vec![Strategy::Tmr {
            voter: None,
            checker_copies: None,
        }];
        model.subsystems[1].repair_hours = repair_hours;
        risk(&model).hazard
    };
    assert_close(hazard(1e3, Some(1e15)), hazard(1e3, None), 1e-4);
    assert!(
        hazard(0.0, None) * 1.1 < hazard(1e3, Some(10.0))
            && hazard(1e3, Some(10.0)) < hazard(1e3, None) / 10.0
    );
}

#[test]
fn a_scrub_clears_a_stated_rate_of_upsets_as_it_clears_a_share_of_the_law() {
    for (scrub, expected) in [("", 6.985777e-3), ("scrub_hours: 24,", 6.983501854e-3)] {
        let model = model(&format!(
            r#"mission_hours: 87600,
            components: [(name: "RAM", kind: Memory, failure: Fit(0), transient_faults_per_s: {:e}, multi_bit_share: 0.01)],
            subsystems: [(name: "M", kind: Memory, components: ["RAM"], {scrub}
                strategies: [Ecc(data_bits: 64, check_bits: 8, corrects: 1, words: 131072)])]"#,
            8e-6 / 3600.0
        ));
        assert_close(risk(&model).probability().fails, expected, 1e-7);
    }
}

#[test]
fn a_stated_needs_binds_cores_whose_tasks_could_migrate() {
    let mut model = application(3, 3, 9.0, 1);
    for part in &mut model.components[..2] {
        (part.failure, part.transient_faults_per_s) = (FailureLaw::Reliability(0.9), None);
    }
    model.components[2].failure = FailureLaw::Fit(0.0);
    let members = ["P0", "P1", "P2"].map(str::to_owned).into();
    model.groups.push(Group {
        name: "Cores".to_owned(),
        members,
        ..Group::default()
    });
    for (needs, expected) in [
        (None, 0.001),
        (Some(1), 0.001),
        (Some(2), 0.028),
        (Some(3), 0.271),
    ] {
        model.groups[0].needs = needs;
        let found = risk(&model);
        assert_close(found.probability().fails, expected, 1e-9);
        assert_eq!(
            found
                .notes
                .iter()
                .any(|note| matches!(note, MissionNote::SparedInGroup(_))),
            needs.is_none()
        );
    }
}

/// Returns a chip that lives as long as its last core, as its deadlines are so easy, and the
/// probability that it fails. Each core has spare units, so the states are many.
fn cores_with_spare_units(cores: usize, reliability: f64) -> (Model, f64) {
    let mut model = application(2, cores, 90.0, 1);
    for part in &mut model.components[..2] {
        part.failure = FailureLaw::Reliability(reliability);
        part.transient_faults_per_s = None;
        let unit = |(share, active)| CoreUnit {
            name: format!("{share}"),
            share,
            copies: 2,
            active,
        };
        part.units = [(0.3, false), (0.2, false), (0.35, true)].map(unit).into();
    }
    model.components[2].failure = FailureLaw::Fit(0.0);
    let core = evaluated(&model).allocation.unwrap().figures.subsystems[1].probability();
    (model, core.fails.powi(cores as i32))
}

#[test]
fn sampling_finds_the_rare_loss_of_all_cores_among_many_losses_of_spare_units() {
    for cores in [3, 5, 7] {
        let (model, expected) = cores_with_spare_units(cores, 0.95);
        let [low, high] = risk(&model).interval();
        assert!(
            low < expected && expected < high && high < 3.0 * expected,
            "{cores}: {expected:e} is not from {low:e} to {high:e}"
        );
    }
}

#[test]
fn a_sampled_curve_is_close_to_the_closed_form_where_it_falls() {
    for reliability in [0.01, 0.02, 0.04, 0.06, 0.1, 0.15] {
        let (model, expected) = cores_with_spare_units(3, reliability);
        let evaluation = evaluated(&model);
        let mission = evaluation.mission_model().unwrap();
        let [hazard, _] = mission.curve_hazards(model.mission_hours);
        let fails = -(-hazard).exp_m1();
        assert!(
            (fails - expected).abs() < 0.02,
            "{reliability}: {fails} is not {expected}"
        );
    }
}
