//! Modal dialogs: questions, the command palette and the shortcut sheet.

mod waveform;
mod workload;

use egui::{Button, Grid, Id, Key, Modal, Modifiers, ScrollArea, TextEdit, Ui};

use super::action::Action;
use super::commands::Command;

use super::session::Session;
use super::widgets;
pub use waveform::WaveformDialog;
pub use workload::WorkloadDialog;

pub enum Dialog {
    Prompt(Prompt),
    Commands { query: String, highlighted: usize },
    Shortcuts,
    Workload(WorkloadDialog),
    Waveform(Box<WaveformDialog>),
}

pub struct Prompt {
    title: String,
    text: String,
    choices: Vec<(&'static str, Action)>,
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

    fn show(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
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
            actions.extend(chosen.map(|index| self.choices.remove(index).1));
            if ui.button(self.dismissal).clicked() || chosen.is_some() {
                ui.close();
            }
        });
    }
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
            command_palette(ui, query, highlighted, session, actions)
        }
        Dialog::Shortcuts => shortcut_sheet(ui),
        Dialog::Workload(dialog) => dialog.show(ui, session.model(), actions),
        Dialog::Waveform(dialog) => dialog.show(ui, actions),
    });
    if response.should_close() {
        dialogs.pop();
        context.request_repaint();
    }
}

fn command_palette(
    ui: &mut Ui,
    query: &mut String,
    highlighted: &mut usize,
    session: &Session,
    actions: &mut Vec<Action>,
) {
    const MAX_SHOWN: usize = 12;
    ui.set_width(420.0);
    let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
        .map(|key| ui.input_mut(|i| i.consume_key(Modifiers::NONE, key)));
    let field = ui.add(
        TextEdit::singleline(query)
            .hint_text("Type a command")
            .desired_width(f32::INFINITY),
    );
    field.request_focus();
    let mut matching: Vec<Command> = Command::all()
        .filter(|c| c.is_enabled(session) && crate::report::has_words(c.label(), query))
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
        ui.weak("No command that can be used now has these words.");
    }
}

fn shortcut_sheet(ui: &mut Ui) {
    const GESTURES: [(&str, &str); 8] = [
        ("Pan", "Scroll, or drag with the right or middle button"),
        ("Zoom", "Ctrl+scroll"),
        ("Select several", "Drag on the background"),
        ("Add to the selection", "Ctrl+click or Shift+click"),
        ("Wire", "Drag from a port to a port or a card"),
        ("Rename in place", "Double-click a card or a port"),
        ("Move without guides", "Alt+drag"),
        ("Scale the interface", "Ctrl+Plus, Ctrl+Minus, Ctrl+0"),
    ];
    ui.set_width(760.0);
    ui.heading("Shortcuts");
    ui.add_space(6.0);
    let keys_of = |c: Command| {
        c.shortcuts()
            .map(|keys| ui.ctx().format_shortcut(&keys))
            .collect::<Vec<_>>()
            .join(" or ")
    };
    let mut rows: Vec<(&str, String)> = Command::all()
        .map(|c| (c.label(), keys_of(c)))
        .filter(|row| !row.1.is_empty())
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
