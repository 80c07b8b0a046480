//! Studies join an analysis to a search: encodings, moves and exact solvers.

pub mod campaigns;
mod front;
pub mod lifetime;
mod metric;
mod ranking;
pub mod redundancy;
mod results;
pub mod schedule;
mod settings;
mod study_inputs;
mod summary;
pub mod voltage;

use std::sync::Arc;

use crate::model::{AREA, Design, Model, Platform};
use crate::search::control::JobControl;
pub use front::{Front, Preview, spread};
pub use metric::Metric;
pub use results::Results;
pub use settings::{DEFAULT_EVALUATIONS, DEFAULT_SEED, Method, Settings};
pub use study_inputs::{digest, fingerprint, study_inputs};
pub use summary::SearchSummary;

/// What a search starts from: a model that has no errors outside its schedule, and its current design.
pub struct Start {
    pub model: Arc<Model>,
    pub platform: Arc<Platform>,
    pub design: Design,
    /// Why a proof about the platform says nothing certain of the model.
    pub caveat: Option<String>,
}

impl Start {
    /// With every part at the temperature of its law. `None` if the platform has errors.
    pub fn of(model: Model) -> Option<Self> {
        let (platform, design) = Platform::check(&model).ok()?;
        Some(Self {
            model: Arc::new(model),
            platform: Arc::new(platform),
            design,
            caveat: None,
        })
    }
}

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
pub enum Study {
    /// Choose a component and a strategy for each subsystem
    #[default]
    Redundancy,
    /// Map and schedule the application against transient faults
    Schedule,
    /// Schedule on each number and type of processors, for the smallest platform that reaches the goal
    Platforms,
    /// Choose the cores for the longest life on the least area
    Lifetime,
    /// Choose each core's voltage level, for reliability against soft errors and power
    #[value(alias = "soft-errors")]
    Voltage,
}

impl Study {
    pub const ALL: [Self; 5] = [
        Self::Redundancy,
        Self::Schedule,
        Self::Platforms,
        Self::Lifetime,
        Self::Voltage,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Redundancy => "redundancy",
            Self::Schedule => "schedule",
            Self::Platforms => "platforms",
            Self::Lifetime => "lifetime",
            Self::Voltage => "voltage",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Redundancy => "Redundancy",
            Self::Schedule => "Schedule",
            Self::Platforms => "Platform sweep",
            Self::Lifetime => "Lifetime",
            Self::Voltage => "Soft errors",
        }
    }

    /// The study that a model which is opened is most likely for.
    pub fn suggested(model: &Model) -> Self {
        let saved = model.front.as_ref().and_then(|front| {
            Self::ALL
                .into_iter()
                .find(|study| study.name() == front.study)
        });
        saved.unwrap_or(match model.results {
            None if model.has_lifetime() => Self::Lifetime,
            None if model.application.task_count() > 0 => Self::Schedule,
            None if model.has_profiles() => Self::Voltage,
            _ => Self::Redundancy,
        })
    }

    /// The built-in example that shows this study, if `model` has no data for it.
    pub fn example_if_lacking(self, model: &Model) -> Option<usize> {
        match self {
            Self::Redundancy => None,
            Self::Voltage => (!model.has_profiles()).then_some(7),
            Self::Lifetime => (!model.has_lifetime()).then_some(5),
            Self::Schedule | Self::Platforms => (model.application.task_count() == 0).then_some(3),
        }
    }

    pub fn schedules(self) -> bool {
        matches!(self, Self::Schedule | Self::Platforms)
    }

    /// What the model states, and this study's designs pay no heed to.
    fn ignored_requirements(self, model: &Model) -> Vec<String> {
        let changes_cores = matches!(self, Self::Platforms | Self::Lifetime);
        let is_ignored =
            |name: &&String| changes_cores && (self != Self::Lifetime || *name != AREA);
        let limits: Vec<&str> = model
            .limits
            .keys()
            .filter(is_ignored)
            .map(String::as_str)
            .collect();
        let notes = [
            (!limits.is_empty(), format!("This study does not apply the limit on {}.", limits.join(" or "))),
            (
                changes_cores && model.has_profiles(),
                "Register profiles are of the drawn cores, so a design with other cores has none.".to_owned(),
            ),
            (
                self == Self::Voltage && model.application.task_count() > 0,
                "Levels are chosen without regard to the deadlines; a core's min_mhz keeps it fast enough."
                    .to_owned(),
            ),
        ];
        notes
            .into_iter()
            .filter_map(|(holds, note)| holds.then_some(note))
            .collect()
    }

    /// `preview` sees the results as they grow. The error says what the model lacks.
    pub fn search(
        self,
        start: &Start,
        settings: Settings,
        control: &JobControl,
        preview: Option<&dyn Fn(Results)>,
    ) -> Result<Results, String> {
        let show = |results| preview.map_or((), |preview| preview(results));
        let of_allocations = |outcome| show(Results::Allocations(outcome));
        let of_proposals = |front| show(Results::Proposals(front));
        let (model, proposals): (_, Preview) = (&start.model, preview.and(Some(&of_proposals)));
        let mut front = match self {
            Self::Redundancy => {
                let mut outcome = redundancy::optimize(
                    &start.platform,
                    &start.design,
                    settings,
                    control,
                    preview.and(Some(&of_allocations)),
                );
                if let Some(caveat) = &start.caveat {
                    outcome.summary.withdraw_proofs();
                    outcome.summary.notes.push(caveat.clone());
                }
                return Ok(Results::Allocations(outcome));
            }
            Self::Schedule => schedule::optimize(model, settings, control, proposals),
            Self::Platforms => schedule::sweep_platforms(model, settings, control, proposals),
            Self::Voltage => voltage::optimize(model, settings),
            Self::Lifetime => lifetime::optimize(model, settings, control, proposals),
        }?;
        front.origin = digest(model, self);
        front.summary.notes.extend(self.ignored_requirements(model));
        front
            .designs
            .truncate(if settings.best_only { 1 } else { usize::MAX });
        Ok(Results::Proposals(front))
    }
}

#[cfg(any(test, feature = "benchmarks"))]
impl Study {
    /// The front of a study other than redundancy, for a model that is known to suit it.
    pub fn propose(self, model: &Model, settings: Settings) -> Front {
        let start = Start::of(model.clone()).expect("the platform has no errors");
        match self.search(&start, settings, &JobControl::default(), None) {
            Ok(Results::Proposals(front)) => front,
            other => panic!("no proposals: {other:?}"),
        }
    }
}
