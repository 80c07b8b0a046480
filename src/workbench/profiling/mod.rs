//! Getting profiles in the background, from a workload or from a waveform, and what is shown of them.

mod waveform_dialog;
mod workload_dialog;

use super::Workbench;
use super::commands::Command;
use super::dialogs::Dialog;
use super::job::{Job, Update};
use super::job_requests::{Profile, ProfileResult};
use super::panels::{ChartTab, TableTab};
use crate::analysis::soft_error::Pnr;
use crate::import::Imported;
use crate::model::{Component, Model, SoftErrors};
use crate::report::sentence;
use crate::report::soft_errors::RegisterFilter;
use crate::report::table::Table;
use crate::study::{Study, campaigns};
pub use waveform_dialog::WaveformDialog;
pub use workload_dialog::WorkloadDialog;

#[derive(Default)]
pub struct Profiling {
    pub view: RegisterFilter,
    /// Of the chart of registers.
    pub page: usize,
    /// The register that the inspector shows of the selected processor.
    pub register: usize,
    /// The upsets of the last one.
    pub campaign: Option<Table>,
    pub compared: Option<Comparison>,
    pub job: Option<Job<Result<ProfileResult, String>>>,
}

pub struct Comparison {
    basis: Box<(SoftErrors, Component, Option<String>)>,
    pub workloads: Vec<(String, Pnr)>,
}

pub enum ProfileAction {
    Show(RegisterFilter, usize),
    Inspect(usize),
    Start(Box<Profile>),
}

impl Profiling {
    pub fn follow(&mut self, model: &Model, is_sound: bool) {
        self.compared
            .take_if(|compared| is_sound && *compared.basis != campaigns::basis(model));
    }
}

impl From<Profile> for super::Action {
    fn from(request: Profile) -> Self {
        Self::Profile(ProfileAction::Start(Box::new(request)))
    }
}

impl Workbench {
    pub(super) fn start_profiling(&mut self, request: Profile) {
        self.session.profiling.job = Some(Job::start(&self.context, None, request));
    }

    pub(super) fn compare_workloads(&mut self) {
        self.perform(Command::Choose(Study::Voltage).into());
        self.preferences.chart_tab = ChartTab::Workloads;
        self.start_profiling(Profile::Compare(
            self.session.document.model().clone(),
            self.preferences.search.seed,
        ));
    }

    pub(super) fn handle_profile(&mut self, action: ProfileAction) {
        let profiling = &mut self.session.profiling;
        match action {
            ProfileAction::Show(view, page) => (profiling.view, profiling.page) = (view, page),
            ProfileAction::Inspect(register) => profiling.register = register,
            ProfileAction::Start(request) => self.start_profiling(*request),
        }
        self.session.forget();
    }

    pub(super) fn poll_profiling(&mut self) {
        match Job::poll(&mut self.session.profiling.job) {
            Some(Update::Finished(Ok(profiled))) => self.take_profiled(profiled),
            Some(Update::Finished(Err(cause)) | Update::Failed(cause)) => self.alert(
                "No profile was made",
                if cause.contains(": ") {
                    cause
                } else {
                    sentence(&cause)
                },
            ),
            Some(Update::Partial(_)) | None => {}
        }
    }

    fn take_profiled(&mut self, profiled: ProfileResult) {
        match profiled {
            ProfileResult::Ran(profiles, upsets) => {
                let (mut model, runs) = (self.session.model().clone(), profiles.runs);
                let mut notes = campaigns::attach(&mut model, profiles);
                notes.push(format!("Took the profiles from {runs} runs"));
                self.session.profiling.campaign = Some(upsets);
                self.take_in("Run workload", Imported { model, notes });
                self.preferences.table_tab = TableTab::Injection;
            }
            ProfileResult::Compared(model, workloads) => {
                let basis = Box::new(campaigns::basis(&model));
                self.session.profiling.compared =
                    (!workloads.is_empty()).then_some(Comparison { basis, workloads });
                self.session.refresh_from_document();
            }
            ProfileResult::Surveyed(path, guessed) => {
                self.dialogs
                    .push(Dialog::Waveform(Box::new(WaveformDialog::new(
                        path, guessed,
                    ))))
            }
            ProfileResult::Read(profiles) => {
                self.take_in("Import", profiles.added_to(self.session.model()))
            }
        }
    }
}
