//! All the long work that the workbench asks for. An errand is data, so that a browser can hand it to a worker.

use std::path::PathBuf;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::analysis::soft_error::Pnr;
use crate::formats::waveform::SignalSelection;
use crate::import::waveform::{self, Corrections, Waveform};
use crate::model::{Design, Model};
use crate::report::builder::{ReportBuilder, ReportPage};
use crate::report::redundancy::charts::front_lifetimes;
use crate::report::table::Table;
use crate::report::{Assessment, soft_errors};
use crate::search::control::JobControl;
use crate::study::campaigns::{self, Campaign};
use crate::study::redundancy::uncertainty::{DEFAULT_SAMPLES, Uncertainty, assess};
use crate::study::{Results, Settings, Study};

pub trait JobRequest: Serialize + DeserializeOwned + Send + 'static {
    type Answer: Serialize + DeserializeOwned + Send + 'static;

    /// `post` takes what there is so far.
    fn run(self, control: &JobControl, post: &dyn Fn(Self::Answer)) -> Self::Answer;
}

/// An assessment travels as its model, and is worked out again where it arrives.
mod as_model {
    use super::{Arc, Assessment, Deserialize, Model, Serialize};

    pub fn serialize<S: serde::Serializer>(
        own: &Assessment,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        own.model.serialize(serializer)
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
    pub own: Arc<Assessment>,
    pub study: Study,
    pub settings: Settings,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct SearchOutput {
    pub results: Results,
    /// The MTTF along a redundancy front; empty until the search has ended.
    pub lifetimes: Vec<(usize, f64)>,
}

impl From<Results> for SearchOutput {
    fn from(results: Results) -> Self {
        Self {
            results,
            lifetimes: Vec::new(),
        }
    }
}

impl JobRequest for Optimize {
    type Answer = Result<SearchOutput, String>;

    fn run(self, control: &JobControl, post: &dyn Fn(Self::Answer)) -> Self::Answer {
        let start = self.own.start()?;
        let results = self.study.search(
            &start,
            self.settings,
            control,
            Some(&|so_far| post(Ok(so_far.into()))),
        )?;
        Ok(SearchOutput {
            lifetimes: front_lifetimes(&start.platform, &results),
            results,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Sample {
    #[serde(with = "as_model")]
    pub own: Arc<Assessment>,
    pub design: Design,
    pub seed: u64,
}

impl JobRequest for Sample {
    type Answer = Option<Uncertainty>;

    fn run(self, control: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        assess(
            &self.own.allocation.as_ref()?.platform,
            &self.design,
            DEFAULT_SAMPLES,
            self.seed,
            control,
        )
    }
}

#[derive(Serialize, Deserialize)]
pub struct WriteReport {
    #[serde(with = "as_model")]
    pub design: Arc<Assessment>,
    pub known: Vec<Results>,
    pub settings: Settings,
}

impl JobRequest for WriteReport {
    type Answer = ReportPage;

    fn run(self, control: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        ReportBuilder::new(
            self.design,
            self.known,
            self.settings,
            DEFAULT_SAMPLES,
            control,
        )
        .page()
    }
}

#[derive(Serialize, Deserialize)]
pub enum Profile {
    Run(Campaign),
    Compare(Arc<Model>, u64),
    /// Guesses anew, with this clock if one is named.
    SignalSelection(PathBuf, Option<String>),
    Read(PathBuf, SignalSelection),
}

#[derive(Serialize, Deserialize)]
pub enum ProfileResult {
    Ran(campaigns::Profiles, Table),
    Compared(Arc<Model>, Vec<(String, Pnr)>),
    /// The error says why no clock was found.
    Surveyed(PathBuf, Result<SignalSelection, String>),
    Read(waveform::Profiles),
}

impl JobRequest for Profile {
    type Answer = Result<ProfileResult, String>;

    fn run(self, control: &JobControl, _: &dyn Fn(Self::Answer)) -> Self::Answer {
        let open = |path: &PathBuf| Waveform::open(path).map_err(|error| error.to_string());
        Ok(match self {
            Self::Run(campaign) => {
                let (report, profiles) = campaign.run(control)?;
                let table = soft_errors::tables::campaign(&profiles.title, &report);
                ProfileResult::Ran(profiles, table)
            }
            Self::Compare(model, seed) => {
                ProfileResult::Compared(model.clone(), campaigns::compare(&model, seed, control))
            }
            Self::SignalSelection(path, clock) => {
                match open(&path)?.survey(clock.as_deref(), &Corrections::default(), control) {
                    Err(error) if !error.lacks_clock() => return Err(error.to_string()),
                    survey => {
                        ProfileResult::Surveyed(path, survey.map_err(|refusal| refusal.to_string()))
                    }
                }
            }
            Self::Read(path, survey) => ProfileResult::Read(
                open(&path)?
                    .profiles(&survey, control)
                    .map_err(|error| error.to_string())?,
            ),
        })
    }
}

#[test]
fn a_search_of_any_study_and_its_answer_travel_as_text_unchanged() {
    fn travelled<T: Serialize + DeserializeOwned>(value: &T) -> T {
        ron::from_str(&ron::to_string(value).unwrap()).unwrap()
    }
    let own = Arc::new(Assessment::new(crate::testing::example(8)));
    for study in Study::ALL {
        let request = Optimize {
            own: own.clone(),
            study,
            settings: Settings {
                evaluations: Some(20),
                ..Settings::default()
            },
        };
        let [abroad, here] = [travelled(&request), request]
            .map(|request| request.run(&JobControl::default(), &drop).unwrap());
        assert!(travelled(&abroad) == here, "{study:?}");
    }
}
