//! Tests of shortcuts, menus and the command palette, and of repaints and glyphs.

use egui::{Event, Key, Modifiers};

use super::driver::{CTRL, Driver};
use crate::formats::examples::{SAFETY_CONTROLLER, SIX_SUBSYSTEMS};
use crate::workbench::commands::Command;

#[test]
fn no_two_commands_share_a_shortcut_or_a_label() {
    let all: Vec<Command> = Command::all().collect();
    for (index, a) in all.iter().enumerate() {
        for b in &all[index + 1..] {
            assert!(
                a.label() != b.label()
                    && a.shortcuts()
                        .all(|keys| b.shortcuts().all(|other| other != keys)),
                "{a:?} {b:?}"
            );
        }
    }
}

#[test]
fn the_palette_and_the_menus_run_commands_and_the_sheet_lists_their_keys() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.command("light th");
    assert_eq!(user.harness.ctx.theme(), egui::Theme::Light);
    user.clicks_through(&["View", "Dark theme"]);
    assert_eq!(user.harness.ctx.theme(), egui::Theme::Dark);
    user.press(CTRL, Key::K);
    user.write("add");
    user.key(Key::ArrowDown);
    user.key(Key::Enter);
    assert_eq!(user.names()[6], "Accelerator 1");
    user.key(Key::F1);
    user.assert_shows("Ctrl+D");
    user.key(Key::Delete);
    user.key(Key::Escape);
    assert!(!user.shows("Ctrl+D") && user.names().len() == 7);
}

#[test]
fn keys_yield_to_a_focused_text_field() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["Card Bus", "Search"]);
    for (modifiers, key) in [
        (Modifiers::NONE, Key::Delete),
        (Modifiers::NONE, Key::Backspace),
        (Modifiers::NONE, Key::P),
        (CTRL, Key::A),
        (CTRL, Key::D),
    ] {
        user.press(modifiers, key);
    }
    user.send(Event::Cut);
    assert!(!user.session().document.is_unsaved() && user.session().selection().cards() == [5]);
}

#[test]
fn an_idle_window_asks_for_no_repaint() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.optimize();
    user.clicks_through(&["Card Bus", "Name"]);
    user.send(Event::PointerGone);
    user.steps(40);
    assert!(
        user.harness
            .output()
            .viewport_output
            .values()
            .all(|viewport| viewport.repaint_delay == std::time::Duration::MAX)
    );
}

#[test]
fn every_symbol_on_screen_has_a_glyph() {
    let mut user = Driver::example(&SAFETY_CONTROLLER);
    user.optimize();
    let mut text: String = Command::all()
        .flat_map(|command| [command.label(), command.icon()])
        .collect();
    for tab in [
        "Functions",
        "Importance",
        "Upgrades",
        "Designs",
        "Library",
        "Survival",
        "Card Main CPU",
    ] {
        user.click(tab);
        text += &user.texts().concat();
    }
    text += "∞×÷≥■";
    let font = egui::FontId::proportional(13.0);
    let width = |c: char| {
        user.harness
            .ctx
            .fonts_mut(|fonts| {
                fonts.layout_no_wrap(c.to_string(), font.clone(), egui::Color32::RED)
            })
            .rows[0]
            .glyphs[0]
            .uv_rect
    };
    let missing = width('\u{10fffd}');
    assert_eq!(
        text.chars()
            .filter(|&c| !c.is_ascii() && width(c) == missing)
            .collect::<String>(),
        ""
    );
}
