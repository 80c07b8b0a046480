//! The modal dialogs. They form a stack, of which only the top dialog is shown.

mod command_palette;
mod prompt;
mod shortcuts;
mod table;
mod waveform;
mod workload;

use egui::{Id, Modal};

use super::action::Action;
use super::session::Session;
pub use prompt::Prompt;
pub use table::TableDialog;
pub use waveform::WaveformDialog;
pub use workload::WorkloadDialog;

pub enum Dialog {
    Prompt(Prompt),
    Commands { query: String, highlighted: usize },
    Shortcuts,
    Table(Box<TableDialog>),
    Workload(WorkloadDialog),
    Waveform(Box<WaveformDialog>),
}

pub fn show(
    context: &egui::Context,
    dialogs: &mut Vec<Dialog>,
    session: &Session,
    actions: &mut Vec<Action>,
) {
    let Some(dialog) = dialogs.last_mut() else {
        return;
    };
    let id = Id::new(("dialog", std::mem::discriminant(dialog)));
    let mut modal =
        Modal::new(id).frame(egui::Frame::popup(&context.global_style()).inner_margin(16));
    if matches!(dialog, Dialog::Commands { .. }) {
        modal = modal.area(Modal::default_area(id).anchor(egui::Align2::CENTER_TOP, [0.0, 70.0]));
    }
    let response = modal.show(context, |ui| match dialog {
        Dialog::Prompt(prompt) => prompt.show(ui, actions),
        Dialog::Commands { query, highlighted } => {
            command_palette::show(ui, query, highlighted, session, actions)
        }
        Dialog::Shortcuts => shortcuts::show(ui),
        Dialog::Workload(dialog) => dialog.show(ui, session.model(), actions),
        Dialog::Table(dialog) => dialog.show(ui, session.model(), actions),
        Dialog::Waveform(dialog) => dialog.show(ui, actions),
    });
    if response.should_close() {
        dialogs.pop();
        context.request_repaint();
    }
}
