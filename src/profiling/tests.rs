//! Tests of where a campaign meets the model: profiles, the mission figure, tasks and lists.

use super::*;
use crate::analysis::soft_error::{cores, hardening, system};
use crate::firmware::{EXAMPLE_ALARM, Options};
use crate::formats::examples::VIDEO_DECODER;
use crate::formats::model_file;
use crate::injection::Outcome;
use crate::model::SubsystemId;
use crate::random::random;
use crate::testing::{self, assert_close, mutated, mutation_count};

fn on_example(extent: Extent, targets: &[Part]) -> Campaign {
    let options = Options {
        targets: targets.to_vec(),
        alarms: vec![EXAMPLE_ALARM.to_owned()],
        ..Options::default()
    };
    Campaign {
        extent,
        ..Campaign::new(Source::Firmware(ProgramFile::Example, options), 1)
    }
}

fn sampled(injections: u64) -> Extent {
    Extent::Sampled {
        injections,
        rate: None,
    }
}

fn listed(text: &str) -> Extent {
    Extent::Listed {
        name: "list.csv".to_owned(),
        text: text.to_owned(),
    }
}

fn added_to(mut model: Model, campaign: &Campaign) -> (Model, Measurement) {
    let measurement = campaign.run(&JobControl::default()).unwrap();
    campaign.result(&measurement).add_to(&mut model);
    (
        model_file::read(&model_file::write(&model)).unwrap(),
        measurement,
    )
}

#[test]
fn the_fault_rate_and_the_hardening_follow_each_registers_own_outcomes() {
    let accelerated = Model {
        soft_errors: Some(SoftErrors::default()),
        ..Model::default()
    };
    let (model, measurement) = added_to(
        accelerated,
        &on_example(Extent::Exhaustive, &[Part::Memory]),
    );
    let report = &measurement.findings.report;
    let spoiling_bits = |outcomes: crate::injection::Outcomes| {
        (outcomes.runs() - outcomes.masked) as f64 / report.cycles as f64
    };
    let checked = testing::system(&model);
    let all = cores(checked.as_stated());
    let rate = (checked.as_stated()).transient_faults_per_s(SubsystemId(1), all[0].part);
    assert_close(
        rate.unwrap(),
        spoiling_bits(report.outcomes) * 1e-15 * 200e6,
        1e-5,
    );
    assert_close(
        system(&all).hazard,
        spoiling_bits(report.outcomes) * 1e-15 * 2e9,
        1e-5,
    );
    let measured = &report.cores[0].registers;
    for (register, measured) in all[0].profile.registers.iter().zip(measured) {
        assert_close(
            all[0].hazard_contribution(register),
            spoiling_bits(measured.outcomes) * 2e-6,
            1e-5,
        );
    }
    let steps = hardening(&all, f64::INFINITY);
    let per_bit =
        |index: usize| spoiling_bits(measured[index].outcomes) / measured[index].bits as f64;
    assert!(steps.len() == 3 && steps.is_sorted_by(|a, b| per_bit(a.index) >= per_bit(b.index)));
    let removed = 0.99 * spoiling_bits(measured[steps[0].index].outcomes);
    assert_close(
        steps[0].hazard_left,
        (spoiling_bits(report.outcomes) - removed) * 2e-6,
        1e-5,
    );

    let mut hardened = model.clone();
    hardened.subsystems[1]
        .profile
        .as_mut()
        .unwrap()
        .set_hardened(&[steps[0].index]);
    let hardened = testing::system(&hardened);
    assert_close(
        system(&cores(hardened.as_stated())).hazard,
        steps[0].hazard_left,
        1e-12,
    );
}

#[test]
fn a_sample_gives_no_register_a_share_from_a_handful_of_runs() {
    let (model, _) = added_to(Model::default(), &on_example(sampled(20), &Part::ALL));
    assert!(
        !model.subsystems[1]
            .profile
            .as_ref()
            .unwrap()
            .has_shares_by_register()
    );
    let (model, _) = added_to(Model::default(), &on_example(sampled(2000), &Part::ALL));
    assert!(
        model.subsystems[1]
            .profile
            .as_ref()
            .unwrap()
            .has_shares_by_register()
    );
}

#[test]
fn the_runs_length_sets_a_tasks_time_at_the_first_level() {
    let model = VIDEO_DECODER.model();
    let host = &model.subsystems[model.processors()[0]];
    let campaign = Campaign {
        hosts: vec![host.name.clone()],
        task: Some(TimedTask {
            reference: model.application.jobs[0].tasks[1].name.clone(),
            cycles_per_instruction: 1.5,
        }),
        ..on_example(sampled(0), &Part::ALL)
    };
    let (timed, measurement) = added_to(model.clone(), &campaign);
    let part = timed.component(&host.components[0]).unwrap();
    let cycles =
        timed.application.jobs[0].tasks[1].wcet_of(part).unwrap() * part.levels[0].mhz * 1e6;
    assert_close(
        cycles,
        1.5 * measurement.findings.report.cycles as f64,
        1e-12,
    );
    assert_eq!(
        timed.application.jobs[0].tasks[0],
        model.application.jobs[0].tasks[0]
    );
}

#[test]
fn a_stated_fault_rate_is_kept_and_a_note_says_so() {
    let campaign = on_example(sampled(0), &Part::ALL);
    let (mut model, measurement) = added_to(Model::default(), &campaign);
    let is_noted = |model: &mut Model| {
        let notes = campaign.result(&measurement).add_to(model);
        notes.iter().any(|note| note.contains("its own rate"))
    };
    assert!(!is_noted(&mut model));
    model.components[1].transient_faults_per_s = Some(1e-9);
    assert!(is_noted(&mut model));
    let checked = testing::system(&model);
    let rate = (checked.as_stated()).transient_faults_per_s(SubsystemId(1), &model.components[1]);
    assert_eq!(rate, Some(1e-9));
}

const LIST: &str = "Cycle;Register;Bit;Note\n900;pc;30;far\n\n900;x27;0\n900;s11;0\n0x384;taps;17\n900;0x80001002;1\n";

#[test]
fn a_list_names_registers_and_data_in_any_way_and_sets_no_share() {
    let (model, measurement) = added_to(Model::default(), &on_example(listed(LIST), &Part::ALL));
    use Outcome::*;
    assert_eq!(
        measurement.findings.listed,
        [Crashed, Masked, Masked, Corrupt, Corrupt]
    );
    let profile = model.subsystems[1].profile.as_ref().unwrap();
    assert!(profile.vulnerability.is_none() && !profile.has_shares_by_register());
}

#[test]
fn a_wrong_list_is_refused_with_its_cell() {
    for (rows, expected) in [
        (
            "1,t0,32",
            "cell C2: the bit is \"32\"; write a whole number from 0 to 31",
        ),
        ("1,t0,1\n99999,t0,1", "cell A3: the cycle is \"99999\""),
        ("1.5,t0,1", "cell A2"),
        ("1,x0,1", "cell B2: \"x0\" is not among the targets"),
        ("1,tap,1", "\"taps\""),
        ("1,000,t0,1", "cell D2: it has no heading"),
        ("", "lists no upset"),
    ] {
        let campaign = on_example(listed(&format!("cycle,register,bit\n{rows}")), &Part::ALL);
        let message = campaign
            .run(&JobControl::default())
            .err()
            .unwrap()
            .to_string();
        assert!(
            message.starts_with("list.csv: ") && message.contains(expected),
            "{message}"
        );
    }
}

#[test]
fn no_mutation_of_a_list_panics() {
    let is_read = |seed: &u64| {
        let text = mutated(LIST, &mut random(*seed, 0));
        on_example(listed(&text), &Part::ALL)
            .run(&JobControl::default())
            .is_ok()
    };
    let read = (0..mutation_count()).filter(is_read).count() as u64;
    assert!(0 < read && read < mutation_count());
}
