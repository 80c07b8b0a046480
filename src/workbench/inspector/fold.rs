//! An item of a list, whose rows fold away under its title.

use egui::collapsing_header::CollapsingState;
use egui::{Align, Button, Layout, Ui};
use egui_phosphor::regular as icon;

use crate::workbench::widgets;
use crate::workbench::widgets::form::Form;

pub struct Fold {
    /// The list's noun, and the item's index.
    pub id: (&'static str, usize),
    pub title: String,
    pub has_rows: bool,
}

impl Fold {
    /// Returns whether the item is to be removed.
    pub fn show(&self, form: &mut Form, rows: impl FnMut(&mut Form)) -> bool {
        let title = &self.title;
        let removal = format!("Remove {title}");
        let mut is_removed = false;
        let container = |ui: &mut Ui, body: &mut dyn FnMut(&mut Ui)| {
            let id = ui.id().with(self.id);
            let mut state = CollapsingState::load_with_default_open(ui.ctx(), id, false);
            let caret = match (self.has_rows, state.is_open()) {
                (false, _) => icon::DOT,
                (true, true) => icon::CARET_DOWN,
                (true, false) => icon::CARET_RIGHT,
            };
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    is_removed = widgets::icon_button(ui, icon::X, &removal).clicked();
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        let header = ui.add(
                            Button::new((caret, title))
                                .frame_when_inactive(false)
                                .truncate(),
                        );
                        if widgets::named(header, &format!("Parameters of {title}")).clicked() {
                            state.toggle(ui);
                        }
                    });
                });
            });
            state.store(ui.ctx());
            if state.is_open() && self.has_rows {
                ui.indent(id, body);
            }
        };
        form.nested(container, rows);
        if is_removed {
            form.changed(removal);
        }
        is_removed
    }
}
