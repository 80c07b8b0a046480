//! The rows of the campaign dialog for a Verilog design, and the dialog that exports one upset.

use std::path::{Path, PathBuf};

use egui::{Label, Ui};

use crate::import::is_netlist;
use crate::profiling::{DesignFiles, DesignSetup};
use crate::report::soft_errors::campaign::ListedFault;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::files::FilePurpose;
use crate::workbench::widgets::form::Form;
use crate::workbench::widgets::icon_button;

const EXAMPLES: [&str; 2] = ["A moving average", "The same with TMR"];

fn optional_text(form: &mut Form, label: &str, hint: &str, value: &mut Option<String>) {
    let current = value.clone().unwrap_or_default();
    if let Some(text) = form.entry(label, ("", hint), &current, |text| {
        Ok(text.trim().to_owned())
    }) {
        *value = Some(text).filter(|text| !text.is_empty());
    }
}

fn file_name(ui: &mut Ui, path: &Path) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    ui.add(Label::new(name).truncate())
        .on_hover_text(path.display().to_string());
}

fn files(form: &mut Form, sources: &mut Vec<PathBuf>, stimulus: &Path, actions: &mut Vec<Action>) {
    form.row("Design", |ui| {
        if ui.button("Add a file…").clicked() {
            actions.push(FileAction::Pick(FilePurpose::Design).into());
        }
        ui.weak("or drop files on the window");
    });
    sources.retain(|path| {
        form.row("", |ui| {
            let label = format!("Remove {}", path.display());
            let is_removed = icon_button(ui, egui_phosphor::regular::X, &label).clicked();
            file_name(ui, path);
            !is_removed
        })
    });
    form.row("Stimulus", |ui| {
        if ui.button("Choose a waveform…").clicked() {
            actions.push(FileAction::Pick(FilePurpose::Stimulus).into());
        }
        if stimulus.as_os_str().is_empty() {
            ui.weak("its inputs are replayed");
        } else {
            file_name(ui, stimulus);
        }
    });
}

/// Returns whether all the files are chosen.
pub fn rows(form: &mut Form, setup: &mut DesignSetup, actions: &mut Vec<Action>) -> bool {
    let mut is_complete = true;
    match &mut setup.files {
        DesignFiles::Example { has_tmr } => {
            let options = EXAMPLES.map(String::from).into_iter().zip([false, true]);
            *has_tmr = form
                .pick("Example", EXAMPLES[usize::from(*has_tmr)], options)
                .unwrap_or(*has_tmr);
        }
        DesignFiles::OnDisk { sources, stimulus } => {
            files(form, sources, stimulus, actions);
            is_complete = !sources.is_empty() && !stimulus.as_os_str().is_empty();
            let how = &mut setup.elaboration;
            optional_text(form, "Top module", "the one that Yosys finds", &mut how.top);
            optional_text(
                form,
                "Scope",
                "the instance in the waveform, such as tb.dut",
                &mut setup.scope,
            );
            if sources.iter().any(|path| is_netlist(path)) {
                (how.parameters, how.defines, how.includes) = Default::default();
            } else {
                form.values(
                    "Parameters",
                    "NAME=VALUE, as in the simulation",
                    &mut how.parameters,
                );
                form.values("Macros", "NAME or NAME=VALUE", &mut how.defines);
                let mut folders =
                    Vec::from_iter(how.includes.iter().map(|path| path.display().to_string()));
                form.values("Include folders", "separated by commas", &mut folders);
                how.includes = folders.into_iter().map(PathBuf::from).collect();
            }
        }
    }
    let criteria = &mut setup.criteria;
    form.section("What counts");
    form.values(
        "Outputs",
        "all outputs; or list some, like data:valid, done",
        &mut criteria.observed,
    );
    form.values("Alarms", "a list like error, !ok", &mut criteria.alarms);
    if !criteria.alarms.is_empty() {
        form.count("Alarm delay", &mut criteria.alarm_delay, 0);
    }
    is_complete
}

pub fn show_trace(ui: &mut Ui, fault: &mut ListedFault, actions: &mut Vec<Action>) {
    ui.set_width(380.0);
    ui.heading("Export one upset");
    ui.label("The waveform has the run with this upset beside the run without.");
    ui.add_space(6.0);
    let form = &mut Form::new(ui);
    form.count("Cycle", &mut fault.cycle, 0);
    form.text("Register", &mut fault.register);
    form.count("Bit", &mut fault.bit, 0);
    let is_valid = !form.has_bad_entry && !fault.register.trim().is_empty();
    if super::confirm(ui, "Export…", is_valid) {
        let register = fault.register.trim().to_owned();
        let fault = ListedFault { register, ..*fault };
        actions.push(FileAction::Pick(FilePurpose::Trace(fault)).into());
    }
}
