//! Tests of drawing a platform and moving around the canvas.

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, TouchPhase, vec2};

use super::driver::{CTRL, Driver};
use crate::formats::examples::{FYFFE, SAFETY_CONTROLLER, SIX_SUBSYSTEMS};
use crate::model::{Kind, Side};
use crate::report::numbers;
use crate::testing::assert_close;
use crate::workbench::selection::Selection;

#[test]
fn from_an_empty_canvas_to_an_export_that_evaluates_to_the_figures_on_screen() {
    let mut user = Driver::empty();
    for (kind, x, y) in [
        ("Processor", 200.0, 150.0),
        ("Interconnect", 350.0, 350.0),
        ("Memory", 500.0, 550.0),
    ] {
        user.drag(user.at(&format!("Palette: {kind}")), user.on_canvas(x, y));
    }
    user.drag_onto("Port p1 of Processor 1", "Port p1 of Interconnect 1");
    user.drag_onto("Port p1 of Memory 1", "Card Interconnect 1");
    user.drag_onto("Palette: Hardened core", "Card Processor 1");
    user.drag_onto("Palette: TMR", "Card Memory 1");
    assert_eq!(
        user.model()
            .connections
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        [
            "Processor 1.p1 – Interconnect 1.p1",
            "Memory 1.p1 – Interconnect 1.p2"
        ]
    );
    assert_eq!(user.session().problems(), []);
    user.assert_shows("Cost 208");

    user.fill("Cost at most", "400");
    user.optimize();
    let point = user.session().fresh_front().unwrap().front.points[2].clone();
    let &[fails, ref amounts @ .., works] = &point.figures[..] else {
        panic!("{point:?}")
    };
    user.click_at(user.chart_point("Pareto front", amounts[0], fails.log10()));
    user.assert_shows("Previewing design 3");
    user.click("Export design…");
    let (exported, _) = crate::disk::read_model(&user.save_as("design.ron")).unwrap();

    let assessment = crate::analysis::Assessment::new(exported.model);
    let allocation = assessment.allocation().unwrap();
    let total = &allocation.figures.total;
    assert_eq!(total.amounts[..], *amounts);
    assert_close(total.probability().fails, fails, 1e-9);
    assert_close(total.probability().works, works, 1e-12);
    user.assert_shows(&format!(
        "Hardware in series fails with {}",
        numbers::probability(total.probability().fails)
    ));
    for cell in crate::report::redundancy::tables::subsystems(allocation, &[])
        .all_rows()
        .flatten()
    {
        user.assert_shows(&cell.text);
    }
}

#[test]
fn subsystems_arrive_valid_by_double_click_and_from_the_canvas_menu() {
    let mut user = Driver::empty();
    user.double_click_at(user.at("Palette: Accelerator"));
    user.double_click_at(user.at("Palette: Accelerator"));
    let place = user.on_canvas(150.0, 700.0);
    user.right_click_at(place);
    user.click("Add memory");
    assert_eq!(user.names(), ["Accelerator 1", "Accelerator 2", "Memory 1"]);
    assert!(
        user.at("Card Memory 1").distance(place) < 10.0
            && !user
                .rect("Card Accelerator 1")
                .intersects(user.rect("Card Accelerator 2"))
    );
    assert_eq!(user.session().error_count(), 0);
    user.double_click_at(user.on_canvas(600.0, 100.0));
    user.click("Add interconnect");
    assert_eq!(user.model().subsystems[3].kind, Kind::Interconnect);
}

#[test]
fn a_card_that_cannot_take_something_says_why() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let before = user.model().clone();
    let bus = user.at("Card Bus");
    user.drag_without_dropping(PointerButton::Primary, user.at("Palette: ECC"), bus);
    user.assert_shows("suits only a memory, and Bus is an interconnect");
    user.button(bus, PointerButton::Primary, false);
    user.drag_onto("Palette: SRAM 1", "Card Controller");
    user.assert_shows("SRAM 1 is a memory, and Controller is an accelerator.");
    assert_eq!(*user.model(), before);
}

#[test]
fn a_box_selects_and_the_selection_moves_on_the_grid_in_one_undo_step() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let before = [0, 1, 2].map(|card| user.position(card));
    user.drag(
        user.rect("Card Processor 1").min - vec2(20.0, 20.0),
        user.at("Card Processor 2"),
    );
    assert_eq!(user.session().selection().cards(), [0, 1]);
    user.drag_by("Card Processor 1", vec2(-23.0, -118.0));
    assert_eq!(
        [0, 1, 2].map(|card| user.position(card)),
        [
            (before[0].0 - 20.0, before[0].1 - 120.0),
            (before[1].0 - 20.0, before[1].1 - 120.0),
            before[2]
        ]
    );
    user.press(CTRL, Key::Z);
    assert!(!user.session().document.is_unsaved());
    user.press(CTRL.plus(Modifiers::SHIFT), Key::Z);
    user.key(Key::ArrowRight);
    assert_eq!(user.position(0).0, before[0].0 - 10.0);
    user.command("snap to grid");
    user.drag_by("Card Processor 1", vec2(13.0, -47.0));
    assert_eq!(user.position(0), (before[0].0 + 3.0, before[0].1 - 167.0));
}

#[test]
fn clicks_select_add_and_clear() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click("Card Bus");
    for (modifiers, card, expected) in [
        (CTRL, "Card Controller", &[4, 5][..]),
        (Modifiers::SHIFT, "Card Processor 1", &[0, 4, 5]),
        (CTRL, "Card Bus", &[0, 4]),
    ] {
        user.modifiers = modifiers;
        user.click(card);
        assert_eq!(user.session().selection().cards(), expected);
    }
    user.modifiers = Modifiers::NONE;
    user.click_at(user.on_canvas(20.0, 20.0));
    assert_eq!(*user.session().selection(), Selection::Nothing);
    user.press(CTRL, Key::A);
    assert_eq!(user.session().selection().cards().len(), 6);
    user.key(Key::Escape);
    assert!(
        *user.session().selection() == Selection::Nothing && !user.session().document.is_unsaved()
    );
}

#[test]
fn renaming_in_place_takes_the_references_along_and_refuses_a_taken_name() {
    let mut user = Driver::example(&SAFETY_CONTROLLER);
    user.double_click_at(user.at("Card Program flash"));
    user.write("Main CPU");
    user.key(Key::Enter);
    user.assert_shows("\"Main CPU\" is taken");
    user.press(CTRL, Key::A);
    user.write("ROM");
    user.key(Key::Enter);
    user.click("Card Working RAM");
    user.key(Key::F2);
    user.write("RAM");
    user.key(Key::Enter);
    user.double_click_at(user.at("Port cpu of Main bus"));
    user.write("core");
    user.key(Key::Enter);
    let model = user.model();
    assert_eq!(
        (
            model.components[9].stored_in.as_deref(),
            model.functions[0].data[0].memory.as_str()
        ),
        (Some("ROM"), "RAM")
    );
    assert_eq!(
        (
            model.connections[0].to.1.as_str(),
            user.session().problems()
        ),
        ("core", &[][..])
    );
}

#[test]
fn cards_are_duplicated_and_travel_between_windows_as_text() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click("Card Controller");
    user.press(CTRL, Key::D);
    assert_eq!(
        (user.names()[6], user.model().components.len()),
        ("Controller 2", 9)
    );
    user.click("Card Bus");
    user.modifiers = CTRL;
    user.click("Card Processor 1");
    user.send(Event::Cut);
    assert_eq!((user.names().len(), user.model().connections.len()), (5, 0));

    let mut other = Driver::example(&SAFETY_CONTROLLER);
    other.send(Event::Paste(user.clipboard.clone()));
    let pasted = crate::analysis::testing::allocation(other.model());
    assert_eq!(
        (&other.names()[7..], other.model().connections.len()),
        (&["Processor 1", "Bus"][..], 7)
    );
    assert_eq!(
        other.model().subsystems[8].strategies[1].checker(),
        Some("Voter 2")
    );
    // The bus keeps its failure rate under the other model's shorter mission.
    assert_close(
        pasted.figures.subsystems[8].probability().works,
        0.996_f64.powf(8000.0 / 8760.0),
        1e-12,
    );
    other.send(Event::Paste("some words".to_owned()));
    other.steps(2);
    other.assert_shows("The clipboard holds no cards");
}

#[test]
fn wires_ports_and_cards_are_deleted() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click_at(
        user.at("Port bus of Processor 2")
            .lerp(user.at("Port p2 of Bus"), 0.5),
    );
    assert_eq!(*user.session().selection(), Selection::Wire(1));
    user.key(Key::Delete);
    user.right_click_at(user.at("Port p1 of Bus"));
    user.click("Delete");
    assert_eq!(
        (
            user.model().connections.len(),
            user.model().subsystems[5].ports.len()
        ),
        (3, 4)
    );
    user.right_click_at(user.at("Card Controller"));
    user.click("Delete");
    assert_eq!(
        (
            user.model().connections.len(),
            user.names().len(),
            user.session().error_count()
        ),
        (2, 5, 0)
    );
}

#[test]
fn ports_are_added_named_and_moved_to_another_side() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click("Card Controller");
    user.key(Key::P);
    user.right_click_at(user.at("Port p1 of Controller"));
    user.click("Move to the right");
    user.fill("Port name", "debug");
    assert_eq!(user.model().subsystems[4].port_sides["debug"], Side::Right);
    assert!(
        (user.at("Port debug of Controller").x - user.rect("Card Controller").right()).abs() < 1.0
    );
    user.drag_onto("Port debug of Controller", "Port bus of Global memory");
    user.drag_onto("Port bus of Global memory", "Port debug of Controller");
    user.assert_shows("already connected");
    assert_eq!(user.model().connections.len(), 6);
}

#[test]
fn cards_are_aligned_distributed_and_laid_out_again() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let laid_out = user.model().clone();
    user.drag_by("Card Processor 2", vec2(60.0, -140.0));
    user.drag(user.on_canvas(5.0, 5.0), user.at("Card Controller"));
    user.right_click_at(user.at("Card Controller"));
    user.click("Align top");
    assert!(
        [0, 4]
            .iter()
            .all(|&card| user.position(card).1 == user.position(1).1)
    );
    user.clicks_through(&["Arrange", "Distribute horizontally"]);
    assert_eq!(
        user.position(1).0 - user.position(0).0,
        user.position(4).0 - user.position(1).0
    );
    user.press(CTRL, Key::L);
    assert_eq!(*user.model(), laid_out);
}

#[test]
fn the_view_pans_and_zooms_over_cards_and_background_alike_and_fits_again() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let fitted = user.rect("Card Bus");
    for over_card in [true, false] {
        let start = |user: &Driver| {
            if over_card {
                user.at("Card Bus")
            } else {
                user.on_canvas(30.0, 200.0)
            }
        };
        for button in [PointerButton::Secondary, PointerButton::Middle] {
            let to = start(&user) + vec2(40.0, 100.0);
            user.drag_without_dropping(button, start(&user), to);
            user.button(to, button, false);
            assert!(
                user.rect("Card Bus")
                    .min
                    .distance(fitted.min + vec2(40.0, 100.0))
                    < 1.0,
                "{button:?} {over_card}"
            );
            user.key(Key::F);
        }
        user.send(Event::PointerMoved(start(&user)));
        user.steps(2);
        user.send(Event::Zoom(0.5));
        user.steps(2);
        assert!(
            (user.rect("Card Bus").width() - fitted.width() / 2.0).abs() < 1.0,
            "{over_card}"
        );
        user.key(Key::F);
        user.send(Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta: vec2(0.0, 5.0),
            phase: TouchPhase::Move,
            modifiers: Modifiers::NONE,
        });
        user.steps(8);
        assert!(
            (user.rect("Card Bus").top() - fitted.top() - 5.0).abs() < 1.0,
            "{over_card}"
        );
        user.click("Fit to view");
        assert_eq!(user.rect("Card Bus"), fitted);
    }
}

#[test]
fn cards_can_be_selected_and_moved_when_zoomed_far_out() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    (0..6).for_each(|_| user.key(Key::Minus));
    let camera = user.workbench().canvas.camera;
    let before = user.position(2);
    user.drag(
        user.on_canvas(10.0, 10.0),
        camera.viewport.right_center() + vec2(-50.0, 200.0),
    );
    assert_eq!(user.session().selection().cards().len(), 6);
    let on_first = camera.to_screen() * (egui::Pos2::from(user.position(0)) + vec2(50.0, 40.0));
    user.drag(on_first, on_first + vec2(0.0, 400.0 * camera.zoom));
    assert_eq!(user.position(2), (before.0, before.1 + 400.0));
}

#[test]
fn the_outline_finds_a_card_and_jumps_to_it() {
    let mut user = Driver::example(&FYFFE);
    (0..4).for_each(|_| user.key(Key::Plus));
    user.press(CTRL, Key::F);
    user.write("s14");
    assert!(user.shows("Outline: S14") && !user.shows("Outline: S13"));
    user.key(Key::Enter);
    assert_eq!(user.session().selection().cards(), [13]);
    assert!(
        user.workbench()
            .canvas
            .camera
            .viewport
            .contains_rect(user.rect("Card S14"))
    );
}
