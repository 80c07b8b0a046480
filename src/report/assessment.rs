//! One model's problems, and its current design's figures in every study that it has data for.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::lifetime::LifetimeResult;
use super::redundancy::EvaluatedAllocation;
use super::sentence;
use crate::analysis::lifetime::wear::heat;
use crate::analysis::schedule::CheckedSchedule;
use crate::analysis::soft_error::{self, Pnr, ProfiledCore};
use crate::model::{
    Element, HOURS_PER_YEAR, Model, Platform, Problem, Severity, SubsystemOption, Workload,
    validate,
};
use crate::study::lifetime::{ChipModel, LifeEstimate, MappingSource, NO_WEAR, WearTables};
use crate::study::redundancy::{exported, record_problems};
use crate::study::schedule::NO_TASKS;
use crate::study::voltage::NO_PROFILES;
use crate::study::{Front, Metric, Start, Study, study_inputs};

/// The figures that an exported design records beside those of the platform.
pub const RECORDED: &[Metric] = &[
    Metric::FailurePerHour,
    Metric::ProcessorTime,
    Metric::Length,
    Metric::DufFit,
    Metric::SdcFit,
    Metric::MttfYears,
    Metric::DieArea,
    Metric::HottestCelsius,
    Metric::UpsetFailure,
    Metric::DynamicPower,
    Metric::Pnr,
];

#[derive(Default)]
pub struct Assessment {
    pub model: Arc<Model>,
    /// Errors first.
    pub problems: Vec<Problem>,
    /// `None` while the platform has an error.
    pub allocation: Option<Arc<EvaluatedAllocation>>,
    pub schedule: Option<Arc<CheckedSchedule>>,
    heat: Option<Arc<Heat>>,
}

struct Heat {
    chip: ChipModel,
    /// Takes a simulation, so it waits until it is asked for.
    life: OnceLock<LifeEstimate>,
}

impl Assessment {
    /// Takes from `known` what would come out the same, so that moving a card evaluates nothing.
    pub fn of(model: Arc<Model>, known: &Self) -> Self {
        let mut problems = validate(&model);
        let stored = model
            .schedule
            .as_ref()
            .filter(|_| !problems.iter().any(Problem::is_error));
        let schedule = stored.and_then(|stored| {
            let Some(workload) = Workload::of(&model) else {
                let message =
                    "schedule: there is no application to run; add one, or remove the schedule"
                        .to_owned();
                problems.push(Problem {
                    severity: Severity::Error,
                    element: Element::Schedule(None, None),
                    message,
                });
                return None;
            };
            CheckedSchedule::check(
                workload,
                stored,
                &model.application.tolerates_loss_of,
                known.schedule.as_ref(),
                &mut problems,
            )
        });
        let mut assessment = Self {
            model,
            problems,
            allocation: None,
            schedule,
            heat: None,
        };
        if let Ok((mut platform, design)) = Platform::check(&assessment.model)
            && assessment.apply_temperatures(&mut platform, &design, known)
        {
            let same = known
                .allocation
                .clone()
                .filter(|same| *same.platform == platform && same.design == design);
            assessment.allocation =
                Some(same.unwrap_or_else(|| {
                    Arc::new(EvaluatedAllocation::new(Arc::new(platform), design))
                }));
        }
        assessment.problems.sort_by_key(|problem| problem.severity);
        assessment
    }

    /// Of another design of this model. A schedule that fitted this design, and does not fit that one, is left out.
    pub fn changed_to(&self, design: Model, known: &Self) -> Self {
        let changed = Self::of(Arc::new(design), known);
        if self.schedule.is_none() || changed.schedule.is_some() || changed.model.schedule.is_none()
        {
            return changed;
        }
        Self::of(
            Arc::new(Model {
                schedule: None,
                ..Model::clone(&changed.model)
            }),
            known,
        )
    }

    /// Gives the platform its temperatures. Returns whether its figures can be worked out.
    fn apply_temperatures(
        &mut self,
        platform: &mut Platform,
        design: &[SubsystemOption],
        known: &Self,
    ) -> bool {
        let model = &self.model;
        if !model.has_lifetime() {
            return true;
        }
        let tasks = match &self.schedule {
            Some(scheduled) => MappingSource::Stored(scheduled),
            None if self.can_be_searched() => MappingSource::Earliest,
            None => MappingSource::None,
        };
        let is_same = |_: &Arc<Heat>| {
            known.model.schedule == model.schedule
                && study_inputs(&known.model, Study::Lifetime)
                    == study_inputs(model, Study::Lifetime)
        };
        let fresh = || {
            ChipModel::of(model, platform, design, tasks).map(|chip| {
                Arc::new(Heat {
                    chip,
                    life: OnceLock::new(),
                })
            })
        };
        let heated = match known.heat.clone().filter(is_same).map_or_else(fresh, Ok) {
            Ok(heated) => heated,
            Err(problem) => {
                self.problems.push(problem);
                return model.wearing().is_empty();
            }
        };
        for index in model
            .wearing()
            .into_iter()
            .filter(|&index| heated.chip.new.celsius[index].is_none())
        {
            let message = format!(
                "subsystem \"{}\": it has no temperature, so it is taken to be at that of its law; give it `celsius`, or its component an area",
                model.subsystems[index].name
            );
            self.problems.push(Problem {
                severity: Severity::Warning,
                element: Element::Subsystem(index),
                message,
            });
        }
        heat(platform, model, &heated.chip.new.celsius);
        self.heat = Some(heated);
        true
    }

    pub fn chip(&self) -> Option<&ChipModel> {
        self.heat.as_ref().map(|heat| &heat.chip)
    }

    pub fn lifetime_result(&self) -> Result<LifetimeResult<'_>, String> {
        let (Some(allocation), Some(Heat { chip, life }), true) = (
            &self.allocation,
            self.heat.as_deref(),
            self.can_be_searched(),
        ) else {
            return Err(if self.model.has_lifetime() {
                "There is no lifetime while the model has errors.".to_owned()
            } else {
                sentence(NO_WEAR)
            });
        };
        if !chip.meets_deadlines() {
            return Err("No mapping was found that meets the deadlines even with every core working; optimize, or raise the deadlines.".to_owned());
        }
        Ok(LifetimeResult {
            model: &self.model,
            allocation,
            chip,
            life: life.get_or_init(|| LifeEstimate::of(&self.model, chip, &WearTables::default())),
        })
    }

    /// What to know about a redundancy search whose failure laws depend on temperatures that its designs would change.
    fn heat_remark(&self) -> Option<String> {
        let is_solved = |index: usize| {
            self.model.subsystems[index].celsius.is_none()
                && self.chip().is_some_and(|chip| chip.blocks[index].is_some())
        };
        let remark = "The front holds for the current design's temperatures. Another design changes them: apply it, and optimize again.";
        self.model
            .wearing()
            .into_iter()
            .any(is_solved)
            .then(|| remark.to_owned())
    }

    pub fn evaluated(&self) -> Result<&Arc<EvaluatedAllocation>, String> {
        self.allocation
            .as_ref()
            .ok_or_else(|| "the platform cannot be evaluated; run `check`".to_owned())
    }

    pub fn start(&self) -> Result<Start, String> {
        let EvaluatedAllocation {
            platform, design, ..
        } = self.evaluated()?.as_ref();
        Ok(Start {
            model: self.model.clone(),
            platform: platform.clone(),
            design: design.clone(),
            caveat: self.heat_remark(),
        })
    }

    pub fn new(model: Model) -> Self {
        Self::of(Arc::new(model), &Self::default())
    }

    /// Whether a study that makes its own schedule can search it.
    pub fn can_be_searched(&self) -> bool {
        !self
            .problems
            .iter()
            .any(|problem| problem.is_error() && !problem.element.is_of_schedule())
    }

    pub fn figure(&self, metric: Metric) -> Option<f64> {
        let schedule = || self.schedule.as_deref();
        let seconds = |ticks| Some(schedule()?.workload.seconds(ticks));
        match metric {
            Metric::FailurePerHour => Some(schedule()?.figures.risk.per_hour()),
            Metric::ProcessorTime => seconds(schedule()?.figures.timing.processor_time),
            Metric::Length => seconds(schedule()?.figures.timing.length),
            Metric::DufFit => Some(schedule()?.figures.risk.duf_and_sdc_fit()?[0]),
            Metric::SdcFit => Some(schedule()?.figures.risk.duf_and_sdc_fit()?[1]),
            Metric::Cost => Some(self.allocation.as_ref()?.evaluation.total.amounts[0]),
            Metric::MttfYears => {
                Some(self.lifetime_result().ok()?.life.mttf_hours / HOURS_PER_YEAR)
            }
            Metric::DieArea => Some(self.chip()?.die()?.area_mm2()),
            Metric::HottestCelsius => Some(self.chip()?.new.hottest()?.1),
            Metric::Processors => Some(self.model.processors().len() as f64),
            Metric::UpsetFailure => Some(self.system_pnr()?.probability().fails),
            Metric::DynamicPower => Some(self.system_pnr()?.power_w),
            Metric::Pnr => self.system_pnr()?.per_watt(),
        }
    }

    fn recorded_figures(&self) -> BTreeMap<String, f64> {
        RECORDED
            .iter()
            .filter_map(|&metric| Some((metric.key().to_owned(), self.figure(metric)?)))
            .collect()
    }

    /// The model with every choice made and the figures recorded. A schedule that no longer fits is left out.
    pub fn exported(&self) -> Model {
        let Some(allocation) = &self.allocation else {
            return Model::clone(&self.model);
        };
        let mut model = exported(&self.model, &allocation.platform, &allocation.design);
        model.schedule.take_if(|_| self.schedule.is_none());
        if let Some(chip) = self.chip() {
            model
                .subsystems
                .iter_mut()
                .zip(&chip.blocks)
                .for_each(|(subsystem, block)| subsystem.block = *block);
        }
        model
            .metrics
            .iter_mut()
            .for_each(|metrics| metrics.studies = self.recorded_figures());
        model
    }

    /// Warnings about recorded figures that a later edit has made wrong.
    pub fn record_problems(&self) -> Vec<Problem> {
        let Some(allocation) = &self.allocation else {
            return Vec::new();
        };
        let figures = self
            .model
            .metrics
            .as_ref()
            .map(|_| self.recorded_figures())
            .unwrap_or_default();
        let mut problems = record_problems(
            &self.model,
            allocation.platform.as_ref(),
            &allocation.design,
            &figures,
        );
        if let Some(Err(cause)) = Front::restored(&self.model) {
            problems.push(Problem {
                severity: Severity::Warning,
                element: Element::Field("front"),
                message: cause.to_owned(),
            });
        }
        problems
    }

    pub fn scheduled(&self) -> Result<&CheckedSchedule, String> {
        self.schedule.as_deref().ok_or_else(|| match &self.model.schedule {
            _ if self.model.application.task_count() == 0 => sentence(NO_TASKS),
            Some(_) => {
                "The stored schedule does not fit the model; see its problems, or optimize again.".to_owned()
            }
            None => "There is no schedule yet; optimize with the schedule study.".to_owned(),
        })
    }

    /// The processors that have a profile.
    pub fn cores(&self) -> Result<Vec<ProfiledCore<'_>>, String> {
        match () {
            () if !self.model.has_profiles() => Err(sentence(NO_PROFILES)),
            () if !self.can_be_searched() => {
                Err("There is no PNR while the model has errors.".to_owned())
            }
            () => Ok(soft_error::cores(&self.model)),
        }
    }

    pub fn system_pnr(&self) -> Option<Pnr> {
        self.cores().ok().map(|cores| soft_error::system(&cores))
    }
}
