//! Makes profiles in the background, from a campaign or from a waveform, and chooses which of their
//! registers are shown.

use std::mem::discriminant;
use std::path::PathBuf;
use std::sync::Arc;

use super::Workbench;
use crate::firmware::{EXAMPLE_ALARM, Options};
use crate::import::Imported;
use crate::profiling::{Campaign, Executable, ProgramFile, Source};
use crate::report::soft_errors::campaign;
use crate::study::views::{CampaignTab, ChartTab, TableTab};
use crate::study::voltage::{self, campaigns::ComparisonBasis};
use crate::workbench::action::ProfileAction;
use crate::workbench::commands::Command;
use crate::workbench::dialogs::{CampaignDialog, Dialog, WaveformDialog};
use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::{CampaignOutput, ProfileRequest, ProfileResult};
use crate::workbench::session::ShownMap;
use crate::workloads::Workload;

impl Workbench {
    pub(super) fn offer_workload(&mut self) {
        let source = Source::Workload(Workload::Decoder, Workload::Decoder.default_cores());
        self.offer_campaign(self.campaign_on(source));
    }

    pub(super) fn offer_executable(&mut self, path: PathBuf) {
        self.offer_campaign(self.campaign_on(Source::Executable(Executable::new(path))));
    }

    pub(super) fn offer_firmware(&mut self, file: ProgramFile) {
        let mut options = Options::default();
        if matches!(file, ProgramFile::Example) {
            options.alarms.push(EXAMPLE_ALARM.to_owned());
        }
        self.offer_on_a_processor(Source::Firmware(file, options));
    }

    /// Proposes the selected processor, or else the only one.
    pub(super) fn offer_on_a_processor(&mut self, source: Source) {
        let mut campaign = self.campaign_on(source);
        let model = self.session.model();
        let processors = model.processors();
        let selected = processors
            .iter()
            .find(|&&index| self.session.selection().has_card(index));
        let only = processors.first().filter(|_| processors.len() == 1);
        campaign.hosts = Vec::from_iter(
            selected
                .or(only)
                .map(|&index| model.subsystems[index].name.clone()),
        );
        self.offer_campaign(campaign);
    }

    /// A file that has just been profiled is offered with the same settings, as it has most likely
    /// been built again.
    fn campaign_on(&self, source: Source) -> Campaign {
        let last = self.session.profiling.campaign.as_ref();
        let again =
            last.filter(|last| source.path().is_some() && last.source.path() == source.path());
        let is_of_same_kind =
            |last: &&Campaign| discriminant(&last.source) == discriminant(&source);
        (again.filter(is_of_same_kind).cloned())
            .unwrap_or_else(|| Campaign::new(source, self.preferences.search.seed))
    }

    fn offer_campaign(&mut self, campaign: Campaign) {
        self.dialogs
            .push(Dialog::Campaign(Box::new(CampaignDialog::new(campaign))));
    }

    fn apply_campaign(&mut self, output: CampaignOutput) {
        let mut model = self.session.model().clone();
        let runs = output.result.profiles.runs;
        self.session.profiling.counts = output.result.counts.clone();
        let mut notes = output.result.add_to(&mut model);
        notes.push(format!("Took the profiles from {runs} runs"));
        let profiling = &mut self.session.profiling;
        let mut tables = output.tables;
        let first = tables
            .first()
            .map_or(CampaignTab::Outcomes, |&(tab, _)| tab);
        profiling.builds.extend(output.build);
        profiling.design =
            profiling
                .campaign
                .as_ref()
                .and_then(|campaign| match &campaign.source {
                    Source::Design(setup) => Some((setup.clone(), campaign.adjacent_bits)),
                    _ => None,
                });
        let has_map = output.map.is_some();
        profiling.map = output.map.map(|map| ShownMap {
            chart: Arc::new(map.chart),
            failures: map.failures,
        });
        if !profiling.builds.is_empty() {
            tables.push((CampaignTab::Builds, campaign::builds(&profiling.builds)));
        }
        profiling.tables = tables
            .into_iter()
            .map(|(tab, table)| (tab, Arc::new(table)))
            .collect();
        self.apply_import("Inject upsets", Imported { model, notes });
        self.preferences.show_table(TableTab::Campaign(first));
        if has_map {
            self.preferences.show_chart(ChartTab::FailureMap);
        }
    }

    pub(super) fn start_profiling(&mut self, request: ProfileRequest) {
        if let ProfileRequest::Run(campaign) = &request {
            self.session.profiling.campaign = Some((**campaign).clone());
        }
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
            ProfileAction::Trace(fault) => self.offer_trace(Some(fault)),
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
            ProfileResult::Ran(output) => self.apply_campaign(*output),
            ProfileResult::Refused(cause) => {
                let campaign = self.session.profiling.campaign.clone();
                let again =
                    campaign.map(|campaign| CampaignDialog::after_failure(campaign, cause.message));
                self.dialogs
                    .extend(again.map(|dialog| Dialog::Campaign(Box::new(dialog))));
            }
            ProfileResult::Traced(path, trace) => self.save_trace(path, trace),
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
