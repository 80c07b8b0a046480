//! The items of one menu in the toolbar.

use egui::Ui;
use egui_phosphor::regular as icon;

use crate::formats::examples::EXAMPLES;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::commands::Command;
use crate::workbench::preferences::{DocumentChange, Preferences};
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn show(
    ui: &mut Ui,
    groups: &[&[Command]],
    session: &Session,
    preferences: &Preferences,
    actions: &mut Vec<Action>,
) {
    ui.set_min_width(230.0);
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for &command in *group {
            let response = widgets::command(ui, command, ButtonStyle::MenuItem, session, actions);
            let is_on = match command {
                Command::Live => session.is_live,
                Command::Snapping => !preferences.snapping_off,
                Command::BuiltInFileDialog => preferences.built_in_file_dialog,
                Command::Theme(theme) => ui.options(|options| options.theme_preference) == theme,
                _ => false,
            };
            if is_on {
                let at = response.rect.right_center() - egui::vec2(4.0, 0.0);
                let font = egui::FontId::proportional(13.0);
                ui.painter().text(
                    at,
                    egui::Align2::RIGHT_CENTER,
                    icon::CHECK,
                    font,
                    ui.visuals().hyperlink_color,
                );
            }
            if command == Command::Open {
                let recent = preferences.recent.iter().map(|path| {
                    (
                        path.display().to_string(),
                        DocumentChange::Open(path.clone()),
                    )
                });
                documents_submenu(
                    ui,
                    (icon::CLOCK_COUNTER_CLOCKWISE, "Recent files"),
                    recent.collect(),
                    actions,
                );
                let examples = EXAMPLES.iter().enumerate().map(|(index, example)| {
                    (example.title.to_owned(), DocumentChange::Example(index))
                });
                documents_submenu(ui, (icon::BOOKS, "Examples"), examples.collect(), actions);
            }
        }
    }
}

fn documents_submenu(
    ui: &mut Ui,
    title: (&str, &str),
    items: Vec<(String, DocumentChange)>,
    actions: &mut Vec<Action>,
) {
    ui.add_enabled_ui(!items.is_empty(), |ui| {
        let submenu = ui.menu_button(title, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for (label, change) in items {
                if ui.button(label).clicked() {
                    actions.push(FileAction::AskThenReplace(change).into());
                }
            }
        });
        widgets::named(submenu.response, title.1);
    });
}
