//! The dialog that shows the clock, cores and registers that were guessed in a waveform, so that
//! the user can correct them before the import.

use std::path::PathBuf;

use egui::{Label, RichText, ScrollArea, TextEdit, Ui};
use egui_phosphor::regular as icon;

use crate::formats::waveform::SignalSelection;
use crate::report::{has_words, shortened_inside};
use crate::wording::sentence;
use crate::workbench::action::Action;
use crate::workbench::job_requests::{JobError, ProfileRequest};
use crate::workbench::widgets::{self, form::Form};

/// The most clocks or scopes that a drop-down list offers.
const MAX_CHOICES: usize = 300;

pub struct WaveformDialog {
    path: PathBuf,
    /// The guessed signals, or an error that says why no clock was found.
    guessed: Result<SignalSelection, JobError>,
    /// The filter on the signals or, if no clock was found, the name of the clock.
    typed: String,
}

impl WaveformDialog {
    pub fn new(path: PathBuf, guessed: Result<SignalSelection, JobError>) -> Self {
        Self {
            path,
            guessed,
            typed: String::new(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.set_width(620.0);
        ui.heading(format!(
            "Import {}",
            self.path.file_name().unwrap_or_default().to_string_lossy()
        ));
        ui.add_space(6.0);
        let mut form = Form::new(ui);
        let mut clock = None;
        match &mut self.guessed {
            Ok(selection) => {
                let clocks = selection
                    .clocks
                    .iter()
                    .take(MAX_CHOICES)
                    .map(|&signal| &selection.signals[signal].name);
                clock = form.pick(
                    "Clock",
                    &selection.signals[selection.clock].name,
                    clocks.map(|name| (name.clone(), name.clone())),
                );
                cores(&mut form, selection, &self.typed);
                form.section("Registers");
                signals(ui, selection, &mut self.typed);
            }
            Err(cause) => {
                form.ui.label(&cause.message);
                form.text("Clock", &mut self.typed);
            }
        }
        ui.add_space(10.0);
        let mut request = None;
        ui.horizontal(|ui| {
            let refusal = self
                .guessed
                .as_ref()
                .ok()
                .and_then(|selection| Some(selection.refusal()?.to_string()));
            let label = if self.guessed.is_ok() {
                "Take these"
            } else {
                "Use this clock"
            };
            if ui
                .add_enabled(refusal.is_none(), widgets::primary(label))
                .clicked()
            {
                match &self.guessed {
                    Ok(selection) => {
                        request = Some(ProfileRequest::Read(self.path.clone(), selection.clone()))
                    }
                    Err(_) => clock = Some(self.typed.trim().to_owned()),
                }
            }
            if ui.button("Cancel").clicked() || request.is_some() || clock.is_some() {
                ui.close();
            }
            if let Some(refusal) = refusal {
                ui.colored_label(ui.visuals().error_fg_color, sentence(&refusal));
            }
        });
        actions.extend(
            request
                .or(clock.map(|clock| ProfileRequest::Survey(self.path.clone(), Some(clock))))
                .map(Action::from),
        );
    }
}

fn cores(form: &mut Form, selection: &mut SignalSelection, filter: &str) {
    form.section("Cores, and the processors that get their profiles");
    let mut removed = None;
    ScrollArea::vertical()
        .id_salt("cores")
        .max_height(110.0)
        .show(form.ui, |ui| {
            for (index, (scope, name)) in selection.cores.iter_mut().enumerate() {
                ui.horizontal(|ui| {
                    if widgets::icon_button(ui, icon::X, &format!("Remove core {scope}")).clicked()
                    {
                        removed = Some(index);
                    }
                    ui.add(TextEdit::singleline(name).desired_width(150.0));
                    ui.add(
                        Label::new(if scope.is_empty() {
                            "all signals"
                        } else {
                            scope
                        })
                        .truncate(),
                    );
                });
            }
        });
    if let Some(index) = removed {
        selection.cores.remove(index);
    }
    let others = selection.scopes.iter().filter(|scope| {
        has_words(scope, filter) && selection.cores.iter().all(|core| core.0 != **scope)
    });
    if let Some(scope) = form.pick(
        "Add a core",
        "Choose its scope",
        others
            .take(MAX_CHOICES)
            .map(|scope| (scope.clone(), scope.clone())),
    ) {
        selection.add_core(&scope);
    }
}

fn signals(ui: &mut Ui, selection: &mut SignalSelection, filter: &mut String) {
    let is_listed = |index: &usize| {
        selection.core_of(&selection.signals[*index]).is_some()
            && has_words(&selection.signals[*index].name, filter)
    };
    let listed: Vec<usize> = (0..selection.signals.len()).filter(is_listed).collect();
    ui.horizontal(|ui| {
        widgets::named(
            ui.add(
                TextEdit::singleline(filter)
                    .hint_text("Filter")
                    .desired_width(200.0),
            ),
            "Filter signals",
        );
        for (label, is_register) in [("Tick all", true), ("Tick none", false)] {
            if ui.button(label).clicked() {
                for &index in &listed {
                    selection.signals[index].is_register = is_register;
                }
            }
        }
        ui.weak(format!(
            "{} of {} are ticked",
            listed
                .iter()
                .filter(|&&index| selection.signals[index].is_register)
                .count(),
            listed.len()
        ));
    });
    let area = ScrollArea::vertical()
        .id_salt("signals")
        .max_height(220.0)
        .min_scrolled_height(220.0)
        .auto_shrink(false);
    area.show_rows(
        ui,
        ui.spacing().interact_size.y,
        listed.len(),
        |ui, rows| {
            for &index in &listed[rows] {
                let signal = &mut selection.signals[index];
                ui.horizontal(|ui| {
                    ui.checkbox(&mut signal.is_register, shortened_inside(&signal.name, 56));
                    ui.label(
                        RichText::new(format!("{}-bit, {}", signal.bits, signal.reason))
                            .small()
                            .weak(),
                    );
                });
            }
        },
    );
}
