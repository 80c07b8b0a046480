//! The sheet that lists the keyboard shortcuts and the pointer gestures.

use egui::{Grid, Ui};

use crate::workbench::commands::Command;

pub fn show(ui: &mut Ui) {
    const GESTURES: [(&str, &str); 11] = [
        ("Pan", "Scroll, or drag with the right or middle button"),
        ("Zoom", "Ctrl+scroll"),
        ("Select several", "Drag on the background"),
        ("Add to the selection", "Ctrl+click or Shift+click"),
        ("Wire", "Drag from a port or a card's edge to a card"),
        (
            "Add or remove a waypoint",
            "Double-click a wire or a waypoint",
        ),
        ("Move a group", "Drag its label"),
        (
            "Edit a table's cell",
            "Double-click it, or click it and paste",
        ),
        ("Rename in place", "Double-click a card or a port"),
        ("Move without guides", "Alt+drag"),
        ("Scale the interface", "Ctrl+Plus, Ctrl+Minus, Ctrl+0"),
    ];
    ui.set_width(760.0);
    ui.heading("Shortcuts");
    ui.add_space(6.0);
    let keys_of = |command: Command| {
        command
            .shortcuts()
            .map(|keys| ui.ctx().format_shortcut(&keys))
            .collect::<Vec<_>>()
            .join(" or ")
    };
    let mut rows: Vec<(&str, String)> = Command::all()
        .map(|command| (command.label(), keys_of(command)))
        .filter(|(_, keys)| !keys.is_empty())
        .collect();
    rows.extend(GESTURES.map(|(what, how)| (what, how.to_owned())));
    let (left, right) = rows.split_at(rows.len().div_ceil(2));
    Grid::new("shortcuts")
        .striped(true)
        .spacing([22.0, 0.0])
        .show(ui, |ui| {
            for (index, row) in left.iter().enumerate() {
                for (what, how) in [row].into_iter().chain(right.get(index)) {
                    ui.label(*what);
                    ui.weak(how);
                }
                ui.end_row();
            }
        });
    ui.add_space(8.0);
    if ui.button("Close").clicked() {
        ui.close();
    }
}
