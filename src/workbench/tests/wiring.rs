//! Tests of wires from a card's edge, and of waypoints.

use egui::{Key, vec2};

use super::driver::{CTRL, Driver};
use crate::formats::examples::SIX_SUBSYSTEMS;

#[test]
fn a_wire_starts_from_any_edge_and_the_card_stays() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let before = user.model().clone();
    let card = user.rect("Card Processor 2");
    for edge in [
        card.left_center(),
        card.center_top(),
        card.right_center(),
        card.left_bottom() + vec2(20.0, 3.0),
    ] {
        user.drag(edge, user.at("Card Global memory"));
        let wire = user.model().connections.last().unwrap();
        assert_eq!(
            [&*wire.from.0, &*wire.to.0],
            ["Processor 2", "Global memory"],
            "{edge}"
        );
        user.press(CTRL, Key::Z);
        assert_eq!(*user.model(), before);
    }
    user.click_at(card.center_top());
    assert_eq!(
        (user.session().selection().cards(), user.model()),
        (vec![1], &before)
    );
}

#[test]
fn a_waypoint_is_added_dragged_taken_along_and_removed() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.optimize();
    let ends = ["Port bus of Processor 2", "Port p2 of Bus"].map(|port| user.at(port));
    user.double_click_at(ends[0].lerp(ends[1], 0.5));
    let via = |user: &Driver| user.model().connections[1].via.clone();
    let [(x, _)] = via(&user)[..] else {
        panic!("{:?}", via(&user))
    };
    let waypoint = "Waypoint 1 of wire 2";
    user.drag_by(waypoint, vec2(-60.0, 0.0));
    let dragged = via(&user)[0];
    assert!((dragged.0 - (x - 60.0)).abs() <= 5.0 && user.session().selection().cards().is_empty());
    user.press(CTRL, Key::A);
    user.key(Key::ArrowDown);
    assert_eq!(via(&user), [(dragged.0, dragged.1 + 10.0)]);
    assert!(!user.session().is_stale);
    user.double_click_at(user.at(waypoint));
    assert_eq!(via(&user), []);
}
