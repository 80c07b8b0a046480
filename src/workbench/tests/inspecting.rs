//! Tests of editing a model in the inspector and the library.

use egui::Key;

use super::driver::{CTRL, Driver};
use crate::formats::examples::{FYFFE, SIX_SUBSYSTEMS};
use crate::model::{CheckerCopies, FailureLaw, Severity, Strategy};
use crate::workbench::selection::Selection;

#[test]
fn a_field_takes_commas_and_exponents_and_keeps_a_bad_entry_in_view() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click("Palette: FPGA");
    user.fill("Reliability", "0,5");
    user.assert_shows("Mission reliability 0.449229");
    user.fill("Reliability", "1.5");
    user.assert_shows("1.5 must be between 0 and 1");
    user.fill("Cost", "1e-9");
    assert_eq!(
        (
            user.model().components[6].failure,
            user.model().components[6].cost
        ),
        (FailureLaw::Reliability(0.5), 1e-9)
    );
    user.assert_shows("1.5 must be between 0 and 1");
    (0..2).for_each(|_| user.press(CTRL, Key::Z));
    assert!(!user.session().document.is_unsaved() && user.session().document.next_undo().is_none());
}

#[test]
fn escape_abandons_an_entry_and_keeps_the_selection() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["Card Bus", "Name"]);
    user.write("Ring");
    assert_eq!(user.model().connections[0].to.0, "Ring");
    user.key(Key::Escape);
    assert_eq!(
        (user.names()[5], user.session().selection().cards()),
        ("Bus", vec![5])
    );
}

#[test]
fn the_library_sorts_edits_and_asks_before_deleting_what_is_in_use() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&[
        "Library",
        "Sort by Cost",
        "Sort by Cost",
        "Copy table as CSV",
    ]);
    assert!(
        user.clipboard
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("\"Shared bus\",\"Interconnect\",\"R = 0.996\",80,\"Bus\""),
        "{}",
        user.clipboard
    );
    user.click("R = 0.999");
    user.assert_shows("Chart: Failure law");
    user.fill("Name", "Judge");
    user.clicks_through(&["Failure law", "Weibull"]);
    user.fill("Shape", "2");
    user.fill("Another resource", "pins");
    user.fill("pins", "3");
    let voter = &user.model().components[8];
    assert!(
        matches!(voter.failure, FailureLaw::Weibull { shape: 2.0, .. })
            && voter.uses["pins"] == 3.0
    );
    assert_eq!(
        user.model().subsystems[0].strategies[1].checker(),
        Some("Judge")
    );
    user.key(Key::Delete);
    user.assert_shows("It is used in Processor 1, Processor 2");
    user.click("Cancel");
    assert_eq!(user.model().components.len(), 9);
    user.clicks_through(&["Delete the selection", "Delete it"]);
    assert_eq!(
        (
            user.model().components.len(),
            user.session().problems().len()
        ),
        (8, 0)
    );
    user.click("Add component");
    assert_eq!(*user.session().selection(), Selection::Component(8));
}

#[test]
fn a_problem_marks_its_card_and_its_row_jumps_there() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["Card Controller", "Parameters of 3 of 5"]);
    user.fill("Must work (k)", "7");
    user.clicks_through(&["Card Bus", "Optimize"]);
    assert_eq!(user.session().scene.cards[4].problem, Some(Severity::Error));
    user.click("subsystem \"Controller\": 7 of 5: k = 7 is greater than n = 5; lower k or raise n");
    assert_eq!(user.session().selection().cards(), [4]);
    user.fill("Units (n)", "9");
    assert_eq!(user.session().problems(), []);
}

#[test]
fn only_suited_strategies_are_offered_and_their_parameters_can_be_edited() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["Card Local memory", "Add strategy"]);
    let offered = user.texts();
    assert!(offered.contains(&"ECC".to_owned()) && !offered.contains(&"N-version".to_owned()));
    user.clicks_through(&[
        "ECC",
        "Strategy",
        "ECC (39,32)",
        "Parameters of ECC (39,32)",
        "Code",
        "SEC-DED (72,64)",
        "Protect the decoder with copies",
    ]);
    let expected = Strategy::Ecc {
        data_bits: 64,
        check_bits: 8,
        corrects: 1,
        words: 32_768,
        decoder: Some("ECC decoder".to_owned()),
        checker_copies: Some(CheckerCopies { k: 2, n: 3 }),
    };
    assert_eq!(
        user.model().subsystems[2].choice().unwrap().strategy,
        expected
    );
    user.click("Remove ECC (72,64), checker 2 of 3");
    assert_eq!(
        user.model().subsystems[2].choice().unwrap().strategy,
        Strategy::Single
    );
}

#[test]
fn mixed_copies_are_chosen_one_by_one() {
    let mut user = Driver::example(&FYFFE);
    user.click("Card S1");
    user.fill("Copies", "3");
    user.clicks_through(&["Component 3", "C1.4"]);
    user.assert_shows("2× C1.1, C1.4");
    user.click("Remove C1.4");
    assert_eq!(
        user.model().subsystems[0].choice().unwrap().components,
        ["C1.1", "C1.1"]
    );
}

#[test]
fn several_cards_are_edited_at_once() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.press(CTRL, Key::A);
    user.clicks_through(&["Use strategy", "TMR"]);
    user.fill("Common cause", "5%");
    assert!(
        user.model()
            .subsystems
            .iter()
            .all(|s| s.common_cause == 0.05 && s.choice().unwrap().label() == "TMR")
    );
    user.double_click_at(user.at("Palette: Flash"));
    let on_flash = |s: &&crate::model::Subsystem| s.choice().unwrap().components == ["Flash"];
    assert_eq!(user.model().subsystems.iter().filter(on_flash).count(), 2);
}

#[test]
fn a_function_shows_its_path_and_constrains_the_search() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["Functions", "Add function", "Runs on", "Controller"]);
    user.fill("Least reliability", "0.99");
    user.assert_shows("Local memory, Controller, Bus");
    user.assert_shows("misses the required reliability");
    user.optimize();
    let best = user.session().shown().unwrap();
    assert!(best.unmet().is_empty() && best.allocation[4].strategy.0 > 0);
    user.click_at(
        user.at("Port bus of Controller")
            .lerp(user.at("Port p5 of Bus"), 0.5),
    );
    user.key(Key::Delete);
    assert!(
        user.session().problems()[0]
            .message
            .contains("no path leads from \"Controller\"")
    );
}
