//! Tests of typing and pasting into tables.

use egui::Key;

use super::driver::{CTRL, Driver};
use crate::formats::examples::{SIX_SUBSYSTEMS, TEN_REGISTERS};
use crate::model::{FailureLaw, Kind};

#[test]
fn a_bad_entry_stays_in_its_cell_and_a_new_name_reaches_the_cards() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let before = user.model().clone();
    user.click("Library");
    user.retype("SRAM 1", "Voter");
    assert!(user.shows("\"Voter\" is taken") && *user.model() == before);
    user.write("Cache");
    user.key(Key::Enter);
    assert!(
        user.model()
            .subsystems
            .iter()
            .any(|card| card.components.contains(&"Cache".into()))
    );
    user.double_click_at(user.cell("Cache"));
    user.write("Other");
    user.key(Key::Escape);
    user.press(CTRL, Key::Z);
    assert_eq!(*user.model(), before);
}

#[test]
fn pasted_components_fill_the_rows_and_add_more_or_else_change_nothing() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let before = user.model().clone();
    user.click("Library");
    let last = before.components.len() - 1;
    user.click_at(user.cell(&before.components[last].name));
    for (text, reason) in [
        (
            "A\tChecker\t5 FIT\t1\nB\tMemory\t5 FIT\t-3\n",
            "Line 2, under \"Cost\": -3",
        ),
        (
            "A\tChecker\t5 FIT\t1\nB\tCache\n",
            "Line 2, under \"Kind\": type one of",
        ),
        (
            "A\tChecker\t5 FIT\t1\tnote\tmore\n",
            "Line 1: it has more cells than fit",
        ),
        ("\"A\nB\"\tChecker\n", "Line 1: a cell has a line break"),
        (
            "A\n\nB\n",
            "Line 2, under \"Component\": A name cannot be empty",
        ),
    ] {
        user.paste(text);
        user.assert_shows(reason);
        assert_eq!(*user.model(), before);
    }
    user.paste("\"A \"\"1\"\"\"\tchecker\tMTTF 2e6 h\t1,5\r\nB\tMemory\tR = 0.99\t7\tnew\r\nC\tProcessor\t30\t8\r\n");
    let pasted = user.model().components[last..].iter();
    assert_eq!(
        Vec::from_iter(pasted.map(|part| (&*part.name, part.kind, part.failure, part.cost))),
        [
            ("A \"1\"", Kind::Checker, FailureLaw::MttfHours(2e6), 1.5),
            ("B", Kind::Memory, FailureLaw::Reliability(0.99), 7.0),
            ("C", Kind::Processor, FailureLaw::Fit(30.0), 8.0),
        ]
    );
    user.press(CTRL, Key::Z);
    assert_eq!(*user.model(), before);
    user.click("Card Bus");
    user.paste("words");
    user.assert_shows("The clipboard holds no cards");
}

#[test]
fn pasted_tasks_go_to_their_jobs_and_their_times_take_units() {
    let mut user = Driver::empty();
    user.double_click_at(user.at("Palette: Processor"));
    user.clicks_through(&["Tasks", "Add task"]);
    user.click_at(user.cell("Task 1"));
    user.paste(
        "wcet on risc core\tTask\tJob\tPeriod\n2 ms\ta\tVideo\t40 ms\n300 us\tb\tAudio\t0.01\n\
         0.004\tc\tVideo\t40 ms\n",
    );
    let tasks = user.model().application.tasks();
    assert_eq!(
        Vec::from_iter(tasks.map(|(job, task)| (
            &*job.name,
            job.period_s,
            &*task.name,
            task.wcet_s["RISC core"]
        ))),
        [
            ("Video", 0.04, "a", 0.002),
            ("Video", 0.04, "c", 0.004),
            ("Audio", 0.01, "b", 0.0003)
        ]
    );
    user.retype("4 ms", "5 ms");
    assert_eq!(
        user.model().application.jobs[0].tasks[1].wcet_s["RISC core"],
        0.005
    );
    assert_eq!(user.session().error_count(), 0);
}

#[test]
fn pasted_registers_follow_the_shown_order_and_pass_over_the_results() {
    let mut user = Driver::example(&TEN_REGISTERS);
    user.clicks_through(&["Registers", "Sort by Register", "Sort by Register"]);
    let registers = |user: &Driver| {
        user.model().subsystems[0]
            .profile
            .clone()
            .unwrap()
            .registers
    };
    let before = registers(&user);
    let cell = user.rect("Sort by Register").left_center() + egui::vec2(5.0, 20.0);
    user.click_at(cell);
    user.paste("pc\t30\t1 %\t0.5\tyes\nsp\t16\n");
    let after = registers(&user);
    let pc = &after[9];
    assert_eq!(
        (
            &*pc.name,
            pc.bits,
            pc.active_cycles,
            pc.vulnerability,
            pc.hardened
        ),
        ("pc", 30, 2e7, Some(0.5), true)
    );
    assert_eq!(
        (&*after[8].name, after[8].bits, &after[..8]),
        ("sp", 16, &before[..8])
    );
    user.paste("Core\tBits\nOther\t8\n");
    user.assert_shows("paste onto a row of this core");
}
