//! A dialog that shows a message or a question, with a button for each answer.

use egui::{Button, ScrollArea, Ui};

use crate::workbench::action::Action;
use crate::workbench::widgets;

pub struct Prompt {
    title: String,
    text: String,
    choices: Vec<(&'static str, Action)>,
    /// The label of the button that closes the dialog and does nothing else.
    dismissal: &'static str,
}

impl Prompt {
    pub fn new(title: &str, text: impl Into<String>) -> Self {
        Self {
            title: title.to_owned(),
            text: text.into(),
            choices: Vec::new(),
            dismissal: "Cancel",
        }
    }

    pub fn choice(mut self, label: &'static str, action: impl Into<Action>) -> Self {
        self.choices.push((label, action.into()));
        self
    }

    pub fn dismissed_by(self, dismissal: &'static str) -> Self {
        Self { dismissal, ..self }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.set_width(440.0);
        ui.heading(&self.title);
        ui.add_space(4.0);
        ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            ui.add(egui::Label::new(&self.text).selectable(true))
        });
        ui.add_space(10.0);
        ui.horizontal(|ui| {
            let mut chosen = None;
            for (index, (label, _)) in self.choices.iter().enumerate() {
                if ui
                    .add(if index == 0 {
                        widgets::primary(label)
                    } else {
                        Button::new(*label)
                    })
                    .clicked()
                {
                    chosen = Some(index);
                }
            }
            if let Some(index) = chosen {
                let (_, action) = self.choices.remove(index);
                actions.push(action);
            }
            if ui.button(self.dismissal).clicked() || chosen.is_some() {
                ui.close();
            }
        });
    }
}
