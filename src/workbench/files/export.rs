//! Imports and exports: files that are not the document's own.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{FileAction, Purpose};
use crate::disk;
use crate::import::waveform::is_waveform;
use crate::import::{Imported, import};
use crate::model::Model;
use crate::report::diagram::Sheet;
use crate::report::dossier::Dossier;
use crate::report::redundancy::library;
use crate::report::{Assessment, Exhibit, diagram};
use crate::study::Study;
use crate::study::redundancy::chosen;
use crate::study::redundancy::uncertainty::DEFAULT_SAMPLES;
use crate::workbench::Workbench;
use crate::workbench::commands::Command;
use crate::workbench::edits::Edit;
use crate::workbench::job::Job;
use crate::workbench::panels::TableTab;
use crate::workbench::profiling::ProfileAction;

/// A title as part of a file name.
pub fn slug(title: &str) -> String {
    let lower = title.to_lowercase();
    lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(8)
        .collect::<Vec<_>>()
        .join("-")
}

impl Purpose {
    pub fn exhibit(title: &str, extension: &'static str, exhibit: Exhibit) -> Self {
        Self::Export { stem: slug(title), extension, exhibit: Box::new(exhibit) }
    }
}

impl Workbench {
    pub(super) fn file_stem(&self) -> String {
        let own = self.session.document.path.as_deref().and_then(Path::file_stem);
        own.map_or_else(|| slug(self.session.model().title()), |stem| stem.to_string_lossy().into_owned())
    }

    /// The design that is shown, in all studies.
    fn shown_design(&self) -> Arc<Assessment> {
        let session = &self.session;
        match &session.preview {
            Some((_, subject)) => Arc::new(Assessment::of(
                Arc::new(chosen(session.model(), &subject.platform, &subject.design)),
                &session.own,
            )),
            None => session.assessed().clone(),
        }
    }

    pub(in crate::workbench) fn export(&mut self, command: Command) {
        let (session, design) = (&self.session, self.shown_design());
        let model = &design.model;
        let shown = session.shown().map(AsRef::as_ref);
        let as_model =
            |stem: &str, model| Purpose::ExportModel { stem: stem.to_owned(), model: Box::new(model) };
        let purpose = match (
            command,
            session.fresh_front().filter(|_| session.study == Study::Redundancy),
            session.fresh_proposals(),
        ) {
            (Command::ExportDesign, ..) => as_model("design", design.exported()),
            (Command::ExportResults, Some(found), _) => {
                as_model("results", found.outcome.saved_in(design.exported(), &found.platform))
            }
            (Command::ExportResults, _, Some(front)) => {
                as_model("results", front.saved_in(design.exported()))
            }
            (Command::ExportDiagram, ..) if session.sheet == Sheet::Application => {
                Purpose::exhibit("tasks", "svg", Exhibit::Drawing(diagram::task_svg(model)))
            }
            (Command::ExportDiagram, ..) => {
                Purpose::exhibit("diagram", "svg", Exhibit::Drawing(diagram::svg(model, shown)))
            }
            (Command::ExportComponents, ..) => {
                Purpose::exhibit("components", "csv", Exhibit::Table(library::importable(model)))
            }
            _ => Purpose::Report,
        };
        self.handle_file(FileAction::Pick(purpose));
    }

    pub(super) fn write_export(&mut self, path: &Path, bytes: Result<Vec<u8>, String>) {
        match bytes.and_then(|bytes| disk::write(path, &bytes).map_err(|error| error.to_string())) {
            Ok(()) => self.inform(format!("Exported {}", path.display())),
            Err(cause) => self.alert("Nothing was exported", cause),
        }
    }

    pub(super) fn write_report(&mut self, path: PathBuf) {
        let session = &self.session;
        let Some(subject) = session.shown().cloned() else { return };
        let (design, front, settings) =
            (self.shown_design(), session.fresh_proposals().cloned(), self.preferences.search);
        let outcome =
            session.fresh_front().filter(|_| session.proposed.is_none()).map(|found| found.outcome.clone());
        self.session.writing = Some(Job::start(&self.context, None, move |control, _| {
            let (outcome, uncertainty) =
                (outcome.map_or_else(OnceCell::new, OnceCell::from), OnceCell::new());
            let dossier = Dossier {
                assessment: &design,
                front: front.as_ref(),
                subject: &subject,
                settings,
                samples: DEFAULT_SAMPLES,
                control,
                outcome,
                uncertainty,
            };
            disk::write(&path, dossier.html()?.as_bytes()).map_err(|error| error.to_string())?;
            Ok(format!("Wrote {}", path.display()))
        }));
    }

    pub(super) fn import(&mut self, path: &Path) {
        if is_waveform(path) {
            return self.handle_profile(ProfileAction::Survey(path.to_owned(), None));
        }
        match import(path, self.session.model(), &Default::default()) {
            Ok(imported) => self.take_in("Import", imported),
            Err(error) => self.alert("Nothing was imported", error.to_string()),
        }
    }

    /// Replaces the model in one step that can be undone, and shows what is new.
    pub(in crate::workbench) fn take_in(&mut self, label: &str, Imported { mut model, notes }: Imported) {
        let old = self.session.model();
        let profiles = |model: &Model| {
            model.subsystems.iter().filter_map(|subsystem| subsystem.profile.clone()).collect::<Vec<_>>()
        };
        let study = (model.application != old.application)
            .then_some(Study::Schedule)
            .or((profiles(&model) != profiles(old)).then_some(Study::Voltage));
        let has_new_components = model.components != old.components;
        Sheet::place_missing(&mut model);
        self.edit(Edit::plain(label, |old| *old = model));
        if let Some(study) = study {
            self.perform(Command::Choose(study).into());
            self.canvas.fit();
        } else if has_new_components {
            self.preferences.table_tab = TableTab::Library;
        }
        match &notes[..] {
            [summary] => self.inform(summary),
            _ => self.alert(
                "Imported, with notes",
                notes.iter().map(|note| format!("{note}.\n")).collect::<String>(),
            ),
        }
    }
}
