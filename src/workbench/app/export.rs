//! Exports: designs, fronts, tables, charts and the report.

use std::path::{Path, PathBuf};

use super::Workbench;
use crate::analysis::Assessment;
use crate::disk;
use crate::report::diagram::Sheet;
use crate::report::redundancy::library;
use crate::report::{ReportItem, diagram};
use crate::study::{StudyRef, exported, views};
use crate::workbench::action::FileAction;
use crate::workbench::commands::Command;
use crate::workbench::files::{FilePurpose, slug};
use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::WriteReport;
use crate::workbench::session::StudySearch;

impl Workbench {
    pub(super) fn file_stem(&self) -> String {
        let stem = self
            .session
            .document
            .path
            .as_deref()
            .and_then(Path::file_stem);
        stem.map_or_else(
            || slug(self.session.model().title()),
            |stem| stem.to_string_lossy().into_owned(),
        )
    }

    pub(super) fn export(&mut self, command: Command) {
        let session = &self.session;
        let design = session.shown_in_full();
        let model = &design.model;
        let shown = session.shown().map(AsRef::as_ref);
        let as_model = |stem: &str, file| FilePurpose::ExportModel {
            stem: stem.to_owned(),
            file: Box::new(file),
        };
        let purpose = match (command, session.fresh_front()) {
            (Command::ExportDesign, _) => as_model("design", exported(&design)),
            (Command::ExportResults, Some(view)) => as_model(
                "results",
                view.front.saved_in(exported(&design), view.system),
            ),
            (Command::ExportDiagram, _) if session.sheet == Sheet::Application => {
                FilePurpose::item(
                    "tasks",
                    "svg",
                    ReportItem::Drawing(diagram::task_svg(model)),
                )
            }
            (Command::ExportDiagram, _) => FilePurpose::item(
                "diagram",
                "svg",
                ReportItem::Drawing(diagram::svg(
                    model,
                    shown,
                    session.mission().as_deref().map(|mission| &mission.risk),
                )),
            ),
            (Command::ExportFaultTree, _) => return self.export_item(&design, "fault-tree"),
            (Command::ExportFmeda, _) => return self.export_item(&design, "fmeda"),
            (Command::ExportComponents, _) => FilePurpose::item(
                "components",
                "csv",
                ReportItem::Table(library::importable(model)),
            ),
            _ => FilePurpose::Report,
        };
        self.handle_file(FileAction::Pick(purpose));
    }

    /// Asks for a file for the item that `steadycore export` knows by this name.
    fn export_item(&mut self, design: &Assessment, name: &str) {
        match views::item(design, name, usize::MAX) {
            Ok(item) => {
                let purpose = FilePurpose::item(name, item.formats()[0], item);
                self.handle_file(FileAction::Pick(purpose));
            }
            Err(cause) => self.alert("Nothing was exported", cause.to_string()),
        }
    }

    pub(super) fn write_export(&mut self, path: &Path, bytes: anyhow::Result<Vec<u8>>) {
        match bytes.and_then(|bytes| Ok(disk::write(path, &bytes)?)) {
            Ok(()) => self.inform(format!("Exported {}", path.display())),
            Err(cause) => self.alert("Nothing was exported", cause.to_string()),
        }
    }

    /// Starts the report. It reuses the selected study's front, and the redundancy front if that is
    /// fresh.
    pub(super) fn write_report(&mut self, path: PathBuf) {
        let session = &self.session;
        let design = session.shown_in_full();
        let redundancy_search = session
            .searches
            .get(&StudyRef::default())
            .filter(|search| search.is_fresh_for(session.assessed()));
        let fronts = [
            redundancy_search.and_then(StudySearch::usable),
            session.fresh_front(),
        ];
        let known = fronts
            .into_iter()
            .flatten()
            .map(|view| view.front.clone())
            .collect();
        let request = WriteReport {
            design,
            known,
            settings: self.preferences.search,
        };
        self.session.report = Some(Job::start(&self.context, None, request));
        self.session.report_path = path;
    }

    pub(super) fn poll_report(&mut self) {
        let page = match Job::poll(&mut self.session.report) {
            Some(Update::Finished(page)) => page.html().map_err(Into::into),
            Some(Update::Failed(cause)) => Err(cause.into()),
            Some(Update::Partial(_)) | None => return,
        };
        self.write_export(
            &self.session.report_path.clone(),
            page.map(String::into_bytes),
        );
    }
}
