//! All the long work that the workbench asks for. A job request is plain data, so that a browser
//! can hand it to a web worker.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::analysis::Assessment;
use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::analysis::soft_error::Pnr;
use crate::formats::waveform::SignalSelection;
use crate::import::waveform::{self, Corrections, Waveform};
use crate::model::{Allocation, Model, SubsystemId};
use crate::profiling::{Campaign, CampaignError, CampaignResult, DesignSetup, Trace};
use crate::report::chart::Chart;
use crate::report::comparison::with_design_colours;
use crate::report::soft_errors::campaign::{Build, ListedFault};
use crate::report::soft_errors::flip_flops::FailureMap;
use crate::report::table::Table;
use crate::report::{ReportPage, mission, redundancy};
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::{DEFAULT_SAMPLES, assess};
use crate::study::views::{CampaignTab, ReportBuilder};
use crate::study::voltage::campaigns::{self, ComparisonBasis};
use crate::study::{Front, FrontView, SearchContext, Settings, StudyRef};
use crate::wording::sentence;

pub trait JobRequest: Serialize + DeserializeOwned + Send + 'static {
    type Answer: Serialize + DeserializeOwned + Send + 'static;

    /// Does the work, and may pass partial answers to `post` on the way.
    fn run(self, control: &JobControl, post: &dyn Fn(Self::Answer)) -> Self::Answer;
}

/// The reason why a job has no answer. It may come from a web worker, so only its message is kept.
#[derive(Debug, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct JobError {
    pub message: String,
}

impl JobError {
    /// Keeps the text as it is. An error that starts with a file's name must keep its case.
    pub fn verbatim(error: impl Display) -> Self {
        Self {
            message: error.to_string(),
        }
    }

    fn as_sentence(error: impl Display) -> Self {
        Self {
            message: sentence(&error.to_string()),
        }
    }
}

/// An assessment is serialized as its model, and the receiver computes it again.
mod as_model {
    use super::{Arc, Assessment, Deserialize, Model, Serialize};

    pub fn serialize<S: serde::Serializer>(
        assessment: &Assessment,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        assessment.model.serialize(serializer)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(
        from: D,
    ) -> Result<Arc<Assessment>, D::Error> {
        Model::deserialize(from).map(Assessment::new).map(Arc::new)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Optimize {
    #[serde(with = "as_model")]
    pub assessment: Arc<Assessment>,
    pub study: StudyRef,
    pub settings: Settings,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct SearchOutput {
    pub front: Front,
    /// The MTTF of designs along a redundancy front. It is empty until the search has ended.
    pub lifetimes: Vec<(usize, f64)>,
}

impl From<Front> for SearchOutput {
    fn from(front: Front) -> Self {
        Self {
            front,
            lifetimes: Vec::new(),
        }
    }
}

impl JobRequest for Optimize {
    type Answer = Result<SearchOutput, JobError>;

    fn run(self, control: &JobControl, post: &dyn Fn(Self::Answer)) -> Self::Answer {
        let system = self.assessment.system().map_err(JobError::as_sentence)?;
        let preview = |so_far: Front| post(Ok(so_far.into()));
        let context = SearchContext {
            system,
            settings: self.settings,
            control,
            preview: Some(&preview),
        };
        let front = self
            .study
            .optimize(context)
            .map_err(JobError::as_sentence)?;
        Ok(SearchOutput {
            lifetimes: FrontView {
                front: &front,
                system,
            }
            .mttf_samples(),
            front,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Sample {
    #[serde(with = "as_model")]
    pub assessment: Arc<Assessment>,
    pub allocation: Allocation,
    pub seed: u64,
}

impl JobRequest for Sample {
    type Answer = Option<Uncertainty>;

    fn run(self, control: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        assess(
            &self.assessment.allocation()?.platform,
            &self.allocation,
            DEFAULT_SAMPLES,
            self.seed,
            control,
        )
    }
}

#[derive(Serialize, Deserialize)]
pub struct NamedDesign(pub String, #[serde(with = "as_model")] pub Arc<Assessment>);

/// Charts the reliability over time of the shown design, and of others for comparison.
#[derive(Serialize, Deserialize)]
pub struct DrawCurves {
    pub shown: NamedDesign,
    pub others: Vec<NamedDesign>,
    pub pinned: Vec<String>,
    /// The subsystems that get a curve of their own in a model of hardware alone.
    pub selected: Vec<usize>,
}

impl JobRequest for DrawCurves {
    type Answer = Option<Chart>;

    fn run(self, _: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        let NamedDesign(name, shown) = &self.shown;
        let others = (self.others.iter()).map(|NamedDesign(name, other)| (name.as_str(), other));
        let chart = if shown.model.is_hardware_only() {
            let others = others.filter_map(|(name, other)| Some((name, &**other.allocation()?)));
            let selected = Vec::from_iter(self.selected.iter().copied().map(SubsystemId));
            redundancy::charts::survival(shown.allocation()?, &selected, &Vec::from_iter(others))
        } else {
            let others =
                others.filter_map(|(name, other)| Some((name, other.evaluation_result().ok()?)));
            mission::charts::survival(shown.evaluation_result().ok()?, &Vec::from_iter(others))
        };
        Some(with_design_colours(chart, &self.pinned, Some(name)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct WriteReport {
    #[serde(with = "as_model")]
    pub design: Arc<Assessment>,
    /// The fronts that have been found already, which the report need not search for.
    pub known: Vec<Front>,
    pub settings: Settings,
}

impl JobRequest for WriteReport {
    type Answer = ReportPage;

    fn run(self, control: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        // The window may hold only rough figures, and Stop must reach the evaluation.
        let design = Assessment::stopped_by(
            self.design.model.clone(),
            &Assessment::default(),
            control.signal(),
        );
        ReportBuilder::new(
            Arc::new(design),
            self.known,
            self.settings,
            DEFAULT_SAMPLES,
            control,
        )
        .page()
    }
}

#[derive(Serialize, Deserialize)]
pub enum ProfileRequest {
    Run(Box<Campaign>),
    /// Makes the waveform of one upset, to be written to `path`.
    Trace {
        setup: Box<DesignSetup>,
        adjacent_bits: u32,
        fault: ListedFault,
        path: PathBuf,
    },
    Compare(Box<ComparisonBasis>, u64),
    /// Guesses the roles of the signals in a waveform, using the clock if one is named.
    Survey(PathBuf, Option<String>),
    Read(PathBuf, SignalSelection),
}

#[derive(Serialize, Deserialize)]
pub struct WorkloadComparison {
    pub basis: ComparisonBasis,
    /// The title and the system PNR of each workload.
    pub workloads: Vec<(String, Pnr)>,
}

#[derive(Serialize, Deserialize)]
pub struct CampaignOutput {
    pub result: CampaignResult,
    /// The table to show first is at the start.
    pub tables: Vec<(CampaignTab, Table)>,
    pub build: Option<Build>,
    pub map: Option<FailureMap>,
}

impl CampaignOutput {
    fn of(campaign: &Campaign, control: &JobControl) -> Result<Self, CampaignError> {
        let measurement = campaign.run(control)?;
        let tables = [
            (CampaignTab::Listed, measurement.listed_faults()),
            (CampaignTab::Outcomes, Some(measurement.registers())),
            (CampaignTab::Functions, measurement.functions(usize::MAX)),
            (CampaignTab::Lines, measurement.lines(usize::MAX)),
            (CampaignTab::Modules, measurement.modules()),
            (CampaignTab::Bits, measurement.bits(usize::MAX)),
            (CampaignTab::Visibility, Some(measurement.visibility())),
        ];
        Ok(Self {
            result: campaign.result(&measurement),
            tables: tables
                .into_iter()
                .filter_map(|(tab, table)| Some((tab, table?)))
                .collect(),
            build: campaign.build(&measurement),
            map: measurement.failure_map(),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub enum ProfileResult {
    Ran(Box<CampaignOutput>),
    /// The campaign has failed for a reason that the user can mend in its dialog.
    Refused(JobError),
    Traced(PathBuf, Result<Trace, JobError>),
    Compared(Box<WorkloadComparison>),
    /// The error says why no clock was found.
    Surveyed(PathBuf, Result<SignalSelection, JobError>),
    Read(waveform::Profiles),
}

impl JobRequest for ProfileRequest {
    type Answer = Result<ProfileResult, JobError>;

    fn run(self, control: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        let open = |path: &PathBuf| Waveform::open(path).map_err(JobError::verbatim);
        Ok(match self {
            Self::Run(campaign) => match CampaignOutput::of(&campaign, control) {
                Ok(output) => ProfileResult::Ran(Box::new(output)),
                Err(error) => ProfileResult::Refused(JobError::verbatim(error)),
            },
            Self::Trace {
                setup,
                adjacent_bits,
                fault,
                path,
            } => {
                let trace = setup.trace(&fault, adjacent_bits, control);
                ProfileResult::Traced(path, trace.map_err(JobError::verbatim))
            }
            Self::Compare(basis, seed) => {
                let workloads = campaigns::compare(&basis, seed, control);
                ProfileResult::Compared(Box::new(WorkloadComparison {
                    basis: *basis,
                    workloads,
                }))
            }
            Self::Survey(path, clock) => {
                match open(&path)?.survey(clock.as_deref(), &Corrections::default(), control) {
                    Err(error) if !error.lacks_clock() => return Err(JobError::verbatim(error)),
                    survey => ProfileResult::Surveyed(
                        path,
                        survey.map_err(|error| JobError::verbatim(error.for_dialog())),
                    ),
                }
            }
            Self::Read(path, survey) => ProfileResult::Read(
                open(&path)?
                    .profiles(&survey, control)
                    .map_err(JobError::verbatim)?,
            ),
        })
    }
}

#[test]
fn a_search_of_any_study_and_its_answer_travel_as_text_unchanged() {
    fn travelled<T: Serialize + DeserializeOwned>(value: &T) -> T {
        ron::from_str(&ron::to_string(value).unwrap()).unwrap()
    }
    let assessment = Arc::new(Assessment::new(
        crate::formats::examples::ALL_STUDIES.model(),
    ));
    for &study in crate::study::STUDIES {
        let request = Optimize {
            assessment: assessment.clone(),
            study,
            settings: Settings {
                evaluations: Some(20),
                ..Settings::default()
            },
        };
        let [in_worker, here] = [travelled(&request), request]
            .map(|request| request.run(&JobControl::default(), &drop).unwrap());
        assert!(travelled(&in_worker) == here, "{study:?}");
    }
}
