//! Exports: designs, fronts, tables, charts and the report.

use std::path::{Path, PathBuf};

use super::{FileAction, FilePurpose};
use crate::disk;

use crate::report::diagram::Sheet;
use crate::report::redundancy::library;
use crate::report::{ReportItem, diagram};
use crate::study::Study;

use crate::workbench::Workbench;
use crate::workbench::commands::Command;

use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::WriteReport;

use crate::workbench::search::StudySearch;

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

impl FilePurpose {
    pub fn item(title: &str, extension: &'static str, item: ReportItem) -> Self {
        Self::Export {
            stem: slug(title),
            extension,
            item: Box::new(item),
        }
    }
}

impl Workbench {
    pub(super) fn file_stem(&self) -> String {
        let own = self
            .session
            .document
            .path
            .as_deref()
            .and_then(Path::file_stem);
        own.map_or_else(
            || slug(self.session.model().title()),
            |stem| stem.to_string_lossy().into_owned(),
        )
    }

    pub(in crate::workbench) fn export(&mut self, command: Command) {
        let (session, design) = (&self.session, self.session.shown_in_full());
        let model = &design.model;
        let shown = session.shown().map(AsRef::as_ref);
        let as_model = |stem: &str, model| FilePurpose::ExportModel {
            stem: stem.to_owned(),
            model: Box::new(model),
        };
        let purpose = match (command, session.fresh_front()) {
            (Command::ExportDesign, _) => as_model("design", design.exported()),
            (Command::ExportResults, Some(front)) => as_model(
                "results",
                front.results.saved_in(design.exported(), front.platform),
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
                ReportItem::Drawing(diagram::svg(model, shown)),
            ),
            (Command::ExportComponents, _) => FilePurpose::item(
                "components",
                "csv",
                ReportItem::Table(library::importable(model)),
            ),
            _ => FilePurpose::Report,
        };
        self.handle_file(FileAction::Pick(purpose));
    }

    pub(super) fn write_export(&mut self, path: &Path, bytes: Result<Vec<u8>, String>) {
        match bytes.and_then(|bytes| disk::write(path, &bytes).map_err(|error| error.to_string())) {
            Ok(()) => self.inform(format!("Exported {}", path.display())),
            Err(cause) => self.alert("Nothing was exported", cause),
        }
    }

    /// The report has the selected study's front, and a redundancy front where one is at hand.
    pub(super) fn write_report(&mut self, path: PathBuf) {
        let (session, design) = (&self.session, self.session.shown_in_full());
        let allocations = session
            .searches
            .get(&Study::Redundancy)
            .filter(|search| search.answers(session.assessed()));
        let fronts = [
            allocations.and_then(StudySearch::usable),
            session.fresh_front(),
        ];
        let known = fronts
            .into_iter()
            .flatten()
            .map(|front| front.results.clone())
            .collect();
        let request = WriteReport {
            design,
            known,
            settings: self.preferences.search,
        };
        (self.session.report, self.session.report_path) =
            (Some(Job::start(&self.context, None, request)), path);
    }

    pub(in crate::workbench) fn poll_report(&mut self) {
        let page = match Job::poll(&mut self.session.report) {
            Some(Update::Finished(page)) => page.html(),
            Some(Update::Failed(cause)) => Err(cause),
            Some(Update::Partial(_)) | None => return,
        };
        self.write_export(
            &self.session.report_path.clone(),
            page.map(String::into_bytes),
        );
    }
}
