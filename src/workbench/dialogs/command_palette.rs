//! The command palette, which finds a command by the words of its label.

use egui::{Button, Key, Modifiers, TextEdit, Ui};

use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::session::Session;

pub fn show(
    ui: &mut Ui,
    query: &mut String,
    highlighted: &mut usize,
    session: &Session,
    actions: &mut Vec<Action>,
) {
    const MAX_SHOWN: usize = 12;
    ui.set_width(420.0);
    let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
        .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
    let field = ui.add(
        TextEdit::singleline(query)
            .hint_text("Type a command")
            .desired_width(f32::INFINITY),
    );
    field.request_focus();
    let mut matching: Vec<Command> = Command::all()
        .filter(|command| {
            command.is_enabled(session) && crate::report::has_words(command.label(), query)
        })
        .collect();
    matching.sort_by_key(|command| {
        !command
            .label()
            .to_lowercase()
            .starts_with(&query.to_lowercase())
    });
    let moved = if field.changed() {
        0
    } else {
        (*highlighted + usize::from(down)).saturating_sub(usize::from(up))
    };
    *highlighted = moved.min(matching.len().saturating_sub(1));
    ui.add_space(4.0);
    ui.with_layout(egui::Layout::top_down_justified(egui::Align::LEFT), |ui| {
        let first = (*highlighted + 1).saturating_sub(MAX_SHOWN);
        for (index, &command) in matching.iter().enumerate().skip(first).take(MAX_SHOWN) {
            let button =
                Button::selectable(index == *highlighted, (command.icon(), command.label()));
            if ui
                .add(button.shortcut_text(command.shortcut_text(ui.ctx())))
                .clicked()
                || (enter && index == *highlighted)
            {
                actions.push(command.into());
                ui.close();
            }
        }
    });
    if matching.is_empty() {
        ui.weak("No available command matches. Try other words.");
    }
}
