//! The list of problems, whose rows jump to their element.

use egui::{Button, RichText, ScrollArea, Ui};

use crate::report::diagram::Sheet;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::{theme, widgets};

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    if session.problems().is_empty() {
        return widgets::empty_state(ui, "The model has no problems.", |_| {});
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        21.0,
        session.problems().len(),
        |ui, range| {
            for problem in &session.problems()[range] {
                let (icon, colour) = theme::colours(ui).severity(problem.severity);
                let row = Button::selectable(
                    false,
                    (RichText::new(icon).color(colour), &problem.message),
                )
                .right_text("")
                .truncate();
                let response = ui.add(
                    row.stroke(egui::Stroke::NONE)
                        .min_size(egui::vec2(ui.available_width(), 21.0)),
                );
                if widgets::named(response, &problem.message)
                    .on_hover_text(&problem.message)
                    .clicked()
                {
                    let sheet = if problem.element.is_of_platform() {
                        Sheet::Platform
                    } else {
                        Sheet::Application
                    };
                    actions.extend([
                        Command::Show(sheet).into(),
                        Action::Reveal(Selection::of_element(problem.element, session.model())),
                    ]);
                }
            }
        },
    );
}
