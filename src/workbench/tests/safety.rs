//! Tests of the safety metrics in the window.

use std::path::Path;

use egui::Key;

use super::driver::{CTRL, Driver};
use crate::formats::examples::{SAFETY_CONTROLLER, SIX_SUBSYSTEMS};
use crate::model::Asil;
use crate::workbench::selection::Selection;

fn imported_lockstep() -> Driver {
    let mut user = Driver::empty();
    user.drop_file(Path::new("tests/cases/safety/lockstep.csv"));
    user.key(Key::Escape);
    user
}

#[test]
fn an_imported_sheet_leads_with_its_worst_row_which_is_linked_to_its_card_and_can_be_edited() {
    let mut user = imported_lockstep();
    user.assert_shows("Metrics: ASIL B");
    assert!(user.cell("drift").y < user.cell("never fires").y);
    user.click_at(user.cell("drift"));
    assert_eq!(*user.session().selection(), Selection::of_cards([2]));
    let coverage = egui::pos2(user.at("Sort by Coverage").x, user.cell("drift").y);
    user.click_at(coverage);
    user.paste("120%");
    user.assert_shows("must be between 0 and 1");
    user.paste("99%");
    assert_eq!(user.model().components[2].failure_modes[0].coverage, 0.99);
    user.assert_shows("Metrics: ASIL C");
    user.press(CTRL, Key::Z);
    user.assert_shows("Metrics: ASIL B");
}

#[test]
fn shares_that_no_longer_add_up_can_be_put_right_in_the_table() {
    let mut user = imported_lockstep();
    user.retype("25 %", "35%");
    assert_eq!(user.session().error_count(), 1);
    user.retype("75 %", "65%");
    assert_eq!(user.session().error_count(), 0);
    assert_eq!(user.model().components[0].upset_share(), 0.65);
}

#[test]
fn the_example_is_optimized_for_the_chosen_level_and_exported_as_a_workbook() {
    let mut user = Driver::example(&SAFETY_CONTROLLER);
    user.assert_shows("Metrics miss ASIL B");
    user.clicks_through(&["Safety level", "ASIL D"]);
    assert_eq!(user.model().safety.asil, Some(Asil::D));
    user.optimize();
    user.assert_shows("Metrics: ASIL D");
    user.command("Export FMEDA");
    let path = user.save_as("fmeda.xlsx");
    let mut reader = Driver::empty();
    reader.drop_file(&path);
    reader.assert_shows("Metrics: ASIL D");
}

#[test]
fn a_mechanism_is_added_renamed_and_left_out_in_the_inspector() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["Card Bus", "Add mechanism", "Parameters of Mechanism 1"]);
    user.fill("Coverage", "90%");
    user.click("A search may leave it out");
    user.fill("Mechanism name", "CRC");
    let covered = |user: &Driver| {
        user.session()
            .shown()
            .unwrap()
            .figures
            .safety
            .as_ref()
            .unwrap()
            .total
            .covered
            .fit
    };
    assert!(covered(&user) > 0.0);
    user.click("With CRC");
    assert_eq!((covered(&user), user.session().error_count()), (0.0, 0));
}
