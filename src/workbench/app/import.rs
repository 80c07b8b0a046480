//! Adds an imported file, or new profiles, to the document.

use std::path::Path;

use super::Workbench;
use crate::formats::component_table::TableChoices;
use crate::import::waveform::is_waveform;
use crate::import::{ImportOptions, Imported, component_sheets, import, is_design, is_program};
use crate::model::Model;
use crate::profiling::ProgramFile;
use crate::report::diagram::Sheet;
use crate::study::views::TableTab;
use crate::study::{schedule, voltage};
use crate::workbench::commands::Command;
use crate::workbench::dialogs::{Dialog, TableDialog};
use crate::workbench::edits::Edit;
use crate::workbench::job_requests::ProfileRequest;

impl Workbench {
    pub(super) fn import(&mut self, path: &Path) {
        if is_waveform(path) {
            return self.start_profiling(ProfileRequest::Survey(path.to_owned(), None));
        }
        if is_program(path) {
            return self.offer_firmware(ProgramFile::OnDisk(path.to_owned()));
        }
        if is_design(path) {
            return self.add_design_source(path.to_owned());
        }
        let dialog = component_sheets(path)
            .and_then(|sheets| TableDialog::new(path, sheets, self.session.model()));
        match dialog.filter(TableDialog::has_questions) {
            Some(dialog) => {
                self.find_fonts_for(dialog.shown_text().chars());
                self.dialogs.push(Dialog::Table(Box::new(dialog)));
            }
            None => self.import_as(path, TableChoices::default()),
        }
    }

    pub(super) fn import_as(&mut self, path: &Path, table: TableChoices) {
        match import(
            path,
            self.session.model(),
            &ImportOptions {
                table,
                ..ImportOptions::default()
            },
        ) {
            Ok(imported) => self.apply_import("Import", imported),
            Err(error) => self.alert("Nothing was imported", error.to_string()),
        }
    }

    /// Replaces the model in one step that can be undone, and shows what is new.
    pub(super) fn apply_import(&mut self, label: &str, Imported { mut model, notes }: Imported) {
        let old = self.session.model();
        let profiles = |model: &Model| {
            model
                .subsystems
                .iter()
                .filter_map(|subsystem| subsystem.profile.clone())
                .collect::<Vec<_>>()
        };
        let study = if model.application != old.application {
            Some(schedule::STUDY)
        } else if profiles(&model) != profiles(old) {
            Some(voltage::STUDY)
        } else {
            None
        };
        let has_new_components = model.components != old.components;
        let modes = |model: &Model| {
            Vec::from_iter(
                model
                    .components
                    .iter()
                    .flat_map(|part| part.failure_modes.to_vec()),
            )
        };
        let has_new_modes = has_new_components && modes(&model) != modes(old);
        Sheet::place_missing(&mut model);
        self.edit(Edit::plain(label, |old| *old = model));
        if let Some(study) = study {
            self.perform(Command::Choose(study).into());
            self.canvas.fit();
        } else if has_new_modes {
            self.preferences.show_table(TableTab::Fmeda);
            self.canvas.fit();
        } else if has_new_components {
            self.preferences.table_tab = TableTab::Library;
        }
        match &notes[..] {
            [summary] => self.inform(summary),
            _ => self.alert(
                "Imported, with notes",
                notes
                    .iter()
                    .map(|note| format!("{note}.\n"))
                    .collect::<String>(),
            ),
        }
    }
}
