//! Making groups on the canvas, crediting routes, and lighting cut sets.

use egui::{Key, Modifiers};

use super::driver::Driver;
use crate::formats::examples::{MESH, SCRUBBED_FPGA};
use crate::testing::assert_close;
use crate::workbench::selection::Selection;

fn fails(user: &Driver) -> f64 {
    user.session().mission().unwrap().risk.probability().fails
}

#[test]
fn a_mesh_gets_its_spare_cores_and_second_routes_back_in_three_steps() {
    let mut user = Driver::example(&MESH);
    let with_spares = fails(&user);
    user.click("Frame Cores: 14 of 16, connected");
    user.key(Key::Delete);
    assert!(user.model().groups.is_empty() && user.model().subsystems.len() == 32);
    assert_close(
        fails(&user),
        -(-16.0 * 600e-9 * 87_600.0_f64).exp_m1(),
        1e-12,
    );
    user.press(Modifiers::COMMAND, Key::A);
    user.press(Modifiers::COMMAND, Key::G);
    user.fill("Needs", "17");
    user.assert_shows("The group has only 16 members");
    user.fill("Needs", "14");
    user.assert_shows("Frame Group 1: 14 of 16");
    assert!(fails(&user) > 3.0 * with_spares);
    user.click("Credit it");
    assert!(user.shows("Frame Group 1: 14 of 16, connected") && !user.shows("Credit it"));
    assert_close(fails(&user), with_spares, 1e-12);
    user.press(Modifiers::COMMAND, Key::Z);
    user.click("Not now");
    assert!(!user.model().groups[0].connected && !user.shows("Credit it"));
}

#[test]
fn a_group_follows_its_cards_when_they_are_renamed_copied_and_deleted() {
    let mut user = Driver::example(&SCRUBBED_FPGA);
    user.click("Card Flash A");
    user.fill("Name", "Boot flash");
    user.assert_shows("is taken");
    user.fill("Name", "Golden image");
    assert_eq!(user.model().groups[0].members, ["Golden image", "Flash B"]);
    user.click("Frame Boot flash: 1 of 2");
    user.clicks_through(&["Add a member", "Scrubber"]);
    user.assert_shows("Frame Boot flash: 1 of 3");
    user.click("Remove Scrubber");
    user.click("Card Flash B");
    user.press(Modifiers::COMMAND, Key::A);
    user.press(Modifiers::COMMAND, Key::D);
    assert_eq!(
        user.model().groups[1].members,
        ["Golden image 2", "Flash B 2"]
    );
    user.key(Key::Delete);
    assert!(user.model().groups.len() == 1 && user.session().error_count() == 0);
}

#[test]
fn a_row_of_the_cut_sets_lights_its_cards() {
    let mut user = Driver::example(&SCRUBBED_FPGA);
    user.clicks_through(&["Cut sets", "Flash A, Flash B"]);
    assert_eq!(*user.session().selection(), Selection::CutSet(vec![4, 5]));
    user.key(Key::Delete);
    assert_eq!(user.model().subsystems.len(), 7);
}

#[test]
fn scrubbing_and_repair_are_edited_in_the_inspector_and_the_tree_is_exported() {
    let mut user = Driver::example(&SCRUBBED_FPGA);
    let before = fails(&user);
    user.click("Card Logic");
    user.fill("Scrub every", "");
    let unscrubbed = fails(&user);
    user.fill("Repair takes", "5");
    assert!(unscrubbed > 10.0 * before && fails(&user) < before);
    user.command("Export fault tree");
    let path = user.save_as("tree.xml");
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .contains("<label>Boot flash</label><and>")
    );
}
