//! Makes profiles in the background, from a workload or from a waveform, and chooses which of their
//! registers are shown.

use std::sync::Arc;

use super::Workbench;
use crate::import::Imported;
use crate::study::views::{ChartTab, TableTab};
use crate::study::voltage::{
    self,
    campaigns::{self, ComparisonBasis},
};
use crate::workbench::action::ProfileAction;
use crate::workbench::commands::Command;
use crate::workbench::dialogs::{Dialog, WaveformDialog};
use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::{ProfileRequest, ProfileResult};

impl Workbench {
    pub(super) fn start_profiling(&mut self, request: ProfileRequest) {
        self.session.profiling.job = Some(Job::start(&self.context, None, request));
    }

    pub(super) fn compare_workloads(&mut self) {
        self.perform(Command::Choose(voltage::STUDY).into());
        self.preferences.show_chart(ChartTab::Workloads);
        self.start_profiling(ProfileRequest::Compare(
            Box::new(ComparisonBasis::of(&self.session.assessment)),
            self.preferences.search.seed,
        ));
    }

    pub(super) fn handle_profile(&mut self, action: ProfileAction) {
        let profiling = &mut self.session.profiling;
        match action {
            ProfileAction::Show(view, page) => {
                profiling.view = view;
                profiling.page = page;
            }
            ProfileAction::Inspect(register) => profiling.register = register,
            ProfileAction::Start(request) => self.start_profiling(*request),
        }
    }

    pub(super) fn poll_profiling(&mut self) {
        match Job::poll(&mut self.session.profiling.job) {
            Some(Update::Finished(Ok(result))) => self.apply_profile_result(result),
            Some(Update::Finished(Err(cause)) | Update::Failed(cause)) => {
                self.alert("No profile was made", cause.message)
            }
            Some(Update::Partial(_)) | None => {}
        }
    }

    fn apply_profile_result(&mut self, result: ProfileResult) {
        match result {
            ProfileResult::Ran(profiles, upsets) => {
                let mut model = self.session.model().clone();
                let runs = profiles.runs;
                let mut notes = campaigns::attach(&mut model, profiles);
                notes.push(format!("Took the profiles from {runs} runs"));
                self.session.profiling.campaign = Some(Arc::new(upsets));
                self.apply_import("Run workload", Imported { model, notes });
                self.preferences.show_table(TableTab::Injection);
            }
            ProfileResult::Compared(comparison) => {
                self.session.profiling.compared =
                    (!comparison.workloads.is_empty()).then(|| comparison.into());
                self.session.refresh_from_document();
            }
            ProfileResult::Surveyed(path, guessed) => {
                self.dialogs
                    .push(Dialog::Waveform(Box::new(WaveformDialog::new(
                        path, guessed,
                    ))))
            }
            ProfileResult::Read(profiles) => {
                self.apply_import("Import", profiles.added_to(self.session.model()))
            }
        }
    }
}
