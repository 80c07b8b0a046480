//! Tests of the schedule analysis against reference values, and of the checker's messages.

use super::program::Program;
use super::{StateBudget, states, tree, voting};
use crate::analysis::Assessment;
use crate::formats::model_file;
use crate::model::{Model, Scheme, StoredSlot};
use crate::testing::assert_close;

macro_rules! cases {
    ($($file:literal),*) => {
        [$(($file, include_str!(concat!("../../../tests/cases/schedules/", $file)))),*]
    };
}

const CASES: [(&str, &str); 6] = cases![
    "tt-sp-3-tasks.ron",
    "tt-sp-6-tasks.ron",
    "tt-sp-9-tasks.ron",
    "tt-sp-13-tasks.ron",
    "tt-sp-17-tasks.ron",
    "tt-sp-100-tasks.ron"
];

fn case(file: &str) -> Model {
    let (_, text) = CASES.iter().find(|(name, _)| *name == file).unwrap();
    model_file::read(text).unwrap()
}

#[test]
fn the_six_reference_schedules_match_and_every_bound_holds() {
    let expected = include_str!("../../../tests/cases/schedules/expected.csv");
    let rows: Vec<Vec<&str>> = expected
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let assessment = Assessment::new(case(row[0]));
        let exact = row[3].parse().unwrap();
        assert_eq!(assessment.problems, [], "{}", row[0]);
        let scheduled = assessment.schedule().unwrap();
        assert_close(scheduled.figures.risk.per_period, exact, 1e-9);
        assert_close(scheduled.figures.risk.at_least_per_period, exact, 1e-9);
        let program = Program::of(&scheduled.workload, &scheduled.plan, None);
        let tree = tree::bounded(&scheduled.workload, &scheduled.plan, 1).unwrap();
        for bounds in [
            states::failure(&program, StateBudget::RANKING),
            states::failure(&program, StateBudget::SMALLEST),
            tree,
        ] {
            assert!(
                bounds.lower <= exact * (1.0 + 1e-9) && exact <= bounds.upper * (1.0 + 1e-9),
                "{}: {bounds:?}",
                row[0]
            );
        }
    }
}

#[test]
fn failure_per_hour_compounds_the_periods() {
    let risk = Assessment::new(case("tt-sp-13-tasks.ron"))
        .schedule()
        .unwrap()
        .figures
        .risk;
    assert_close(
        risk.per_hour(),
        1.0 - (1.0 - 2.17836649774e-05_f64).powi(1800),
        1e-8,
    );
}

#[test]
fn votes_match_the_reference_values() {
    for (replicas, duf, sdc) in [
        (1, 9e-4, 1e-4),
        (2, 2.0061e-4, 1.9e-7),
        (3, 5.40189e-7, 3.0241e-8),
    ] {
        let (tie, wrong) = voting::vote(&vec![(1e-3, 0.9); replicas], &mut Vec::new());
        assert_close(tie, duf, 1e-6);
        assert_close(wrong, sdc, 1e-6);
    }
}

#[test]
fn the_likeliest_failures_come_first_and_add_up_to_nearly_all() {
    let scheduled = Assessment::new(case("tt-sp-3-tasks.ron"))
        .schedule()
        .unwrap()
        .clone();
    let scenarios = tree::likeliest_failures(&scheduled.workload, &scheduled.plan, 100);
    assert!(scenarios.is_sorted_by(|a, b| a.probability >= b.probability));
    assert_close(
        scenarios.iter().map(|scenario| scenario.probability).sum(),
        1.24466651056e-09,
        1e-3,
    );
}

/// Returns the first problem of the three-task case after `change`. The slots of that case are t0
/// on P1, t0 on P0, and then t1, [t1, t2] and [t1, t2] on P1.
fn first_problem(change: impl FnOnce(&mut Model, &mut crate::model::Schedule)) -> String {
    let mut model = case("tt-sp-3-tasks.ron");
    let mut schedule = model.schedule.take().unwrap();
    change(&mut model, &mut schedule);
    let problems = Assessment::new(Model {
        schedule: Some(schedule),
        ..model
    })
    .problems;
    problems
        .first()
        .map(|problem| format!("{}: {}", problem.severity.name(), problem.message))
        .unwrap_or_default()
}

#[test]
fn the_checker_names_what_is_wrong() {
    type Change = fn(&mut Model, &mut crate::model::Schedule);
    let cases: [(Change, &str); 16] = [
        (
            |_, s| s.slots[2].start_s = 0.008,
            "error: schedule: the slot on \"P1\" from 0.008 s to 0.012 s overlaps the slot on \
             \"P1\" from 0 s to 0.009 s;",
        ),
        (
            |m, _| m.application.jobs[0].period_s = 0.0235,
            "when the schedule repeats after 0.0235 s",
        ),
        (
            |_, s| s.messages[1].start_s = 0.0105,
            "on \"Bus\"; move one",
        ),
        (
            |_, s| s.slots[0].end_s = 0.008,
            "too short for \"t0\", which takes 0.009 s",
        ),
        (|_, s| s.messages[0].end_s = 0.0105, "its bits take 0.001 s"),
        (
            |_, s| s.slots[0].start_s = f64::NAN,
            "the time NaN s must be between",
        ),
        (
            |_, s| s.slots[0].tasks[0] = "t00".into(),
            "unknown task \"t00\"; did you mean \"t0\"?",
        ),
        (
            |_, s| s.slots[0].on = "Bus".into(),
            "unknown processor \"Bus\"",
        ),
        (|_, s| s.slots.truncate(3), "\"t2\" has no slot"),
        (
            |_, s| (s.slots.remove(0), s.messages.clear()).1,
            "never runs, even with no fault",
        ),
        (
            |_, s| s.scheme = Scheme::NoSharing,
            "is shared, which only TtSp allows",
        ),
        (
            |m, _| m.application.jobs[0].tasks[0].pinned_to = vec!["P1".into()],
            "pinned elsewhere",
        ),
        (
            |m, _| m.application.jobs[0].tasks[1].apart_from = vec!["t2".into()],
            "must be apart, but share \"P1\"",
        ),
        (
            |m, _| m.application.jobs[0].deadline_s = Some(0.02),
            "warning: schedule: \"t1\" can end 0.004 s after its deadline",
        ),
        (
            |m, _| m.application.tolerates_loss_of = vec!["P0".into()],
            "warning: schedule: nothing is planned for the loss of \"P0\"",
        ),
        (|m, _| m.application.jobs.clear(), "there is no application"),
    ];
    for (change, expected) in cases {
        let problem = first_problem(change);
        assert!(problem.contains(expected), "{problem:?} lacks {expected:?}");
    }
}

fn slot(on: &str, start_s: f64, end_s: f64, task: Option<&str>) -> StoredSlot {
    StoredSlot {
        on: on.into(),
        start_s,
        end_s,
        tasks: task.into_iter().map(Into::into).collect(),
        slack: task.is_none(),
        ..StoredSlot::default()
    }
}

#[test]
fn flexible_slack_has_its_closed_form_and_needs_messages_after_the_worst_case() {
    let mut model = case("tt-sp-3-tasks.ron");
    let schedule = model.schedule.as_mut().unwrap();
    schedule.scheme = Scheme::TtFs;
    schedule.messages = Vec::new();
    schedule.slots = vec![
        slot("P1", 0.0, 0.009, Some("t0")),
        slot("P1", 0.009, 0.012, Some("t1")),
        slot("P1", 0.012, 0.018, Some("t2")),
        slot("P1", 0.018, 0.027, None),
    ];
    model.components[1].transient_faults_per_s = Some(20.0);
    let faults = [0.009, 0.003, 0.006].map(|seconds: f64| 1.0 - (-20.0 * seconds).exp());
    let works = faults.iter().map(|fault| 1.0 - fault).product::<f64>()
        * (1.0 + faults.iter().sum::<f64>());
    assert_close(
        Assessment::new(model)
            .schedule()
            .unwrap()
            .figures
            .risk
            .per_period,
        1.0 - works,
        1e-12,
    );

    let with_message_at = |start_s: f64| {
        first_problem(|_, schedule| {
            schedule.scheme = Scheme::TtFs;
            schedule.slots = vec![
                slot("P1", 0.0, 0.009, Some("t0")),
                slot("P1", 0.009, 0.012, Some("t1")),
                slot("P1", 0.012, 0.021, None),
                slot("P0", 0.02, 0.03, Some("t2")),
            ];
            schedule.messages = vec![crate::model::StoredMessage {
                start_s,
                end_s: start_s + 0.001,
                ..schedule.messages[1].clone()
            }];
        })
    };
    assert!(with_message_at(0.017).contains("which can end at 0.018 s"));
    assert_eq!(with_message_at(0.018), "");
}

#[test]
fn a_fault_in_the_application_is_named() {
    type Change = fn(&mut Model);
    fn edge(model: &mut Model, from: &str, to: &str) {
        model.application.jobs[0].edges.push(crate::model::Edge {
            from: from.into(),
            to: to.into(),
            ..Default::default()
        });
    }
    let cases: [(Change, &str); 6] = [
        (
            |m| edge(m, "t2", "t0"),
            "job \"Job\": the tasks form the cycle t0 → t2 → t0",
        ),
        (
            |m| edge(m, "t2", "ghost"),
            "\"ghost\" is not a task of \"Job\"",
        ),
        (
            |m| m.application.jobs[0].tasks[1].wcet_s.clear(),
            "task \"t1\": no processor can run it",
        ),
        (
            |m| drop(m.connections.pop()),
            "\"P1\" cannot be reached from \"P0\"",
        ),
        (
            |m| m.components[2].bandwidth_bits_per_s = None,
            "need the bandwidth_bits_per_s of \"TT bus\"",
        ),
        (
            |m| {
                m.application.jobs.push(crate::model::Job {
                    name: "Odd".into(),
                    period_s: 1.9999,
                    ..m.application.jobs[0].clone()
                })
            },
            "the hyperperiod holds more than 20000 task releases (\"Job\" 2 s, \"Odd\" 1.9999 s)",
        ),
    ];
    for (change, expected) in cases {
        let problem = first_problem(|model, _| change(model));
        assert!(problem.contains(expected), "{problem:?} lacks {expected:?}");
    }
}
