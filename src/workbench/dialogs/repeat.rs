//! The dialog that asks how often to repeat a cluster.

use egui::Ui;

use crate::report::numbers::counted;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits;
use crate::workbench::widgets::form::Form;

const MAX_CARDS: usize = 1000;

pub struct RepeatDialog {
    cards: Vec<usize>,
    count: usize,
}

impl RepeatDialog {
    pub fn new(cards: Vec<usize>) -> Self {
        Self { cards, count: 2 }
    }

    pub fn show(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.set_width(360.0);
        ui.heading(format!("Repeat {}", counted(self.cards.len(), "subsystem")));
        ui.add_space(6.0);
        let mut form = Form::new(ui);
        form.count("Times in all", &mut self.count, 2);
        let most = (MAX_CARDS / self.cards.len().max(1)).max(2);
        let is_ready = self.count <= most && !form.has_bad_entry;
        if self.count > most {
            ui.colored_label(ui.visuals().error_fg_color, format!("Type at most {most}."));
        }
        ui.weak(
            "Each copy is wired to the same neighbours and joins the same groups. \
             It is needed, and is no spare.",
        );
        if super::confirm(ui, "Repeat", is_ready) {
            actions.push(edits::repeat(self.cards.clone(), self.count).into());
            actions.push(Command::Fit.into());
        }
    }
}
