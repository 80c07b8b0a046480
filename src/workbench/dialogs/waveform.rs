//! Shows what was guessed about a waveform, to be corrected before it is taken.

use std::path::PathBuf;

use egui::{Label, RichText, ScrollArea, TextEdit, Ui};
use egui_phosphor::regular as icon;

use crate::formats::waveform::SignalSelection;

use crate::report::{has_words, shortened_inside};
use crate::wording::sentence;
use crate::workbench::action::Action;
use crate::workbench::job_requests::{JobError, Profile};
use crate::workbench::widgets::{self, form::Form};

const MAX_CHOICES: usize = 300;

pub struct WaveformDialog {
    path: PathBuf,
    /// The error says why no clock was found.
    guessed: Result<SignalSelection, JobError>,
    /// The filter on the signals or, with no clock yet, its name.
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
        let (mut form, mut clock) = (Form::new(ui), None);
        match &mut self.guessed {
            Ok(survey) => {
                let clocks = survey
                    .clocks
                    .iter()
                    .take(MAX_CHOICES)
                    .map(|&signal| &survey.signals[signal].name);
                clock = form.pick(
                    "Clock",
                    &survey.signals[survey.clock].name,
                    clocks.map(|name| (name.clone(), name.clone())),
                );
                cores(&mut form, survey, &self.typed);
                form.section("Registers");
                signals(ui, survey, &mut self.typed);
            }
            Err(cause) => {
                form.ui.label(&cause.message);
                form.text("Clock", &mut self.typed);
            }
        }
        ui.add_space(10.0);
        let mut next = None;
        ui.horizontal(|ui| {
            let refusal = self
                .guessed
                .as_ref()
                .ok()
                .and_then(|survey| Some(survey.refusal()?.to_string()));
            let label = if self.guessed.is_ok() {
                "Take these"
            } else {
                "Use this clock"
            };
            match (
                ui.add_enabled(refusal.is_none(), widgets::primary(label))
                    .clicked(),
                &self.guessed,
            ) {
                (true, Ok(survey)) => next = Some(Profile::Read(self.path.clone(), survey.clone())),
                (true, Err(_)) => clock = Some(self.typed.trim().to_owned()),
                (false, _) => {}
            }
            if ui.button("Cancel").clicked() || next.is_some() || clock.is_some() {
                ui.close();
            }
            refusal.into_iter().for_each(|refusal| {
                drop(ui.colored_label(ui.visuals().error_fg_color, sentence(&refusal)))
            });
        });
        actions.extend(
            next.or(clock.map(|clock| Profile::Survey(self.path.clone(), Some(clock))))
                .map(Action::from),
        );
    }
}

fn cores(form: &mut Form, survey: &mut SignalSelection, filter: &str) {
    form.section("Cores, and the processors that get their profiles");
    let mut removed = None;
    ScrollArea::vertical()
        .id_salt("cores")
        .max_height(110.0)
        .show(form.ui, |ui| {
            for (index, (scope, name)) in survey.cores.iter_mut().enumerate() {
                ui.horizontal(|ui| {
                    removed = widgets::icon_button(ui, icon::X, &format!("Remove core {scope}"))
                        .clicked()
                        .then_some(index)
                        .or(removed);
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
    removed
        .into_iter()
        .for_each(|index| drop(survey.cores.remove(index)));
    let others = survey.scopes.iter().filter(|scope| {
        has_words(scope, filter) && survey.cores.iter().all(|core| core.0 != **scope)
    });
    if let Some(scope) = form.pick(
        "Add a core",
        "Choose its scope",
        others
            .take(MAX_CHOICES)
            .map(|scope| (scope.clone(), scope.clone())),
    ) {
        survey.add_core(&scope);
    }
}

fn signals(ui: &mut Ui, survey: &mut SignalSelection, filter: &mut String) {
    let is_listed = |index: &usize| {
        survey.home(&survey.signals[*index]).is_some()
            && has_words(&survey.signals[*index].name, filter)
    };
    let listed: Vec<usize> = (0..survey.signals.len()).filter(is_listed).collect();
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
                listed
                    .iter()
                    .for_each(|&index| survey.signals[index].is_register = is_register);
            }
        }
        ui.weak(format!(
            "{} of {} are ticked",
            listed
                .iter()
                .filter(|&&index| survey.signals[index].is_register)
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
                let signal = &mut survey.signals[index];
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
