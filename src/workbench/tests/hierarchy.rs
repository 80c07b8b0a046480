//! Tests of generated networks, repeated clusters, frames and the minimap.

use egui::{Key, vec2};

use super::driver::{CTRL, Driver};
use crate::formats::examples::{MESH, SCRUBBED_FPGA, SIX_SUBSYSTEMS};
use crate::report::diagram::overlap;

#[track_caller]
fn assert_cards_are_apart(user: &Driver) {
    let cards = &user.session().scene.diagram.cards;
    for (index, card) in cards.iter().enumerate() {
        let mut others = cards[..index].iter();
        assert!(
            !others.any(|other| overlap(card.bounds(), other.bounds())),
            "card {index}"
        );
    }
}

#[test]
fn a_mesh_of_four_by_four_with_two_spare_cores_reaches_a_front_in_ten_gestures() {
    let mut user = Driver::empty();
    user.click("Palette: Cores in a mesh…");
    user.fill("Of them, spares", "2");
    user.click("Add the mesh");
    user.optimize();
    assert!(user.gestures <= 10, "{}", user.gestures);
    assert!(user.session().fresh_front().unwrap().front.points.len() > 2);
    user.assert_shows("Frame Cores: 14 of 16, connected");
    assert_eq!(user.model().connections.len(), 16 + 24);
    assert_eq!(user.session().problems(), []);
}

#[test]
fn each_network_has_its_links_and_a_second_one_finds_its_own_room() {
    let mut user = Driver::empty();
    user.click("Palette: Cores in a torus…");
    user.fill("Rows", "2");
    user.click("Add the torus");
    user.assert_shows("from 3 up");
    user.fill("Rows", "3");
    user.fill("Of them, spares", "12");
    user.click("Add the torus");
    assert!(user.shows("Type at most 11 spares") && user.names().is_empty());
    user.fill("Of them, spares", "1");
    user.click("Add the torus");
    assert_eq!(user.model().connections.len(), 12 + 24);
    user.clicks_through(&["Palette: Cores in a ring…", "Add the ring"]);
    assert_eq!(user.model().connections.len(), 12 + 24 + 4 + 4);
    let rules = Vec::from_iter(user.model().groups.iter().map(|group| group.rule()));
    assert_eq!(rules, ["11 of 12, connected", "4 of 4, connected"]);
    assert_eq!(
        (user.session().error_count(), user.model().components.len()),
        (0, 3)
    );
    assert_cards_are_apart(&user);
}

#[test]
fn a_repeated_card_is_wired_like_the_first_and_is_needed_in_its_group() {
    let mut user = Driver::example(&SCRUBBED_FPGA);
    let wires = user.model().connections.len();
    user.click("Card Flash A");
    user.press(CTRL, Key::R);
    user.fill("Times in all", "3");
    user.click("Repeat");
    user.assert_shows("Frame Boot flash: 3 of 4");
    assert_eq!(
        (user.model().connections.len(), user.session().problems()),
        (wires + 2, &[][..])
    );
    assert_cards_are_apart(&user);
    user.press(CTRL, Key::Z);
    user.clicks_through(&["Frame Boot flash: 1 of 2", "Repeat…", "Repeat"]);
    user.assert_shows("Frame Boot flash 2: 1 of 2");
    assert_eq!(
        (user.model().connections.len(), user.session().problems()),
        (wires + 2, &[][..])
    );
}

#[test]
fn a_frame_moves_its_cards_collapses_and_is_entered_without_making_the_front_stale() {
    let mut user = Driver::example(&SCRUBBED_FPGA);
    user.optimize();
    let frame = "Frame Boot flash: 1 of 2";
    let before = [0, 4, 5].map(|card| user.position(card));
    let zoom = user.workbench().canvas.camera.zoom;
    user.drag_by(frame, zoom * vec2(30.0, 120.0));
    let moved = |(x, y)| (x + 30.0, y + 120.0);
    assert_eq!(
        [0, 4, 5].map(|card| user.position(card)),
        [before[0], moved(before[1]), moved(before[2])]
    );
    user.key(Key::C);
    assert!(user.model().groups[0].collapsed && !user.shows("Card Flash"));
    user.press(CTRL, Key::A);
    user.drag_by("Card Logic", zoom * vec2(0.0, -120.0));
    assert_eq!(user.position(5).1, before[2].1);
    user.double_click_at(user.at(frame));
    assert!(user.shows("Card Flash A") && !user.session().is_stale);
    let centre = user.workbench().canvas.camera.viewport.center();
    assert!(
        user.rect("Card Flash A")
            .union(user.rect("Card Flash B"))
            .contains(centre)
    );
}

#[test]
fn the_minimap_appears_once_cards_are_out_of_view_and_leads_to_them() {
    let mut user = Driver::example(&MESH);
    assert!(!user.shows("Minimap"));
    (0..4).for_each(|_| user.key(Key::Plus));
    assert!(!user.shows("Card Router 30"));
    user.click_at(user.rect("Minimap").left_bottom() + vec2(10.0, -10.0));
    user.assert_shows("Card Router 30");
}

#[test]
fn pasted_and_duplicated_cards_cover_no_others() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.press(CTRL, Key::A);
    user.send(egui::Event::Copy);
    user.press(CTRL, Key::D);
    user.send(egui::Event::PointerMoved(user.at("Card Bus")));
    for _ in 0..3 {
        user.paste(&user.clipboard.clone());
    }
    assert_eq!(user.names().len(), 30);
    assert_cards_are_apart(&user);
}
