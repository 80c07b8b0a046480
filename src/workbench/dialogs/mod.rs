//! The modal dialogs. They form a stack, of which only the top dialog is shown.

mod campaign;
mod command_palette;
mod design;
mod network;
mod prompt;
mod repeat;
mod shortcuts;
mod table;
mod waveform;

use egui::{Id, Modal};

use super::action::Action;
use super::session::Session;
use super::widgets;
use crate::report::soft_errors::campaign::ListedFault;
pub use campaign::CampaignDialog;
pub use network::NetworkDialog;
pub use prompt::Prompt;
pub use repeat::RepeatDialog;
pub use table::TableDialog;
pub use waveform::WaveformDialog;

pub enum Dialog {
    Prompt(Prompt),
    Commands { query: String, highlighted: usize },
    Shortcuts,
    Network(Box<NetworkDialog>),
    Repeat(RepeatDialog),
    Table(Box<TableDialog>),
    Campaign(Box<CampaignDialog>),
    Trace(ListedFault),
    Waveform(Box<WaveformDialog>),
}

/// Shows a dialog's last row, and returns whether the user has agreed. Either button closes it.
fn confirm(ui: &mut egui::Ui, verb: &str, is_ready: bool) -> bool {
    ui.add_space(10.0);
    let buttons = ui.horizontal(|ui| {
        let agrees = ui.add_enabled(is_ready, widgets::primary(verb)).clicked();
        if ui.button("Cancel").clicked() || agrees {
            ui.close();
        }
        agrees
    });
    buttons.inner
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
        Dialog::Network(dialog) => dialog.show(ui, session.model(), actions),
        Dialog::Repeat(dialog) => dialog.show(ui, actions),
        Dialog::Shortcuts => shortcuts::show(ui),
        Dialog::Campaign(dialog) => dialog.show(ui, session.model(), actions),
        Dialog::Table(dialog) => dialog.show(ui, session.model(), actions),
        Dialog::Trace(fault) => design::show_trace(ui, fault, actions),
        Dialog::Waveform(dialog) => dialog.show(ui, actions),
    });
    if response.should_close() {
        dialogs.pop();
        context.request_repaint();
    }
}
