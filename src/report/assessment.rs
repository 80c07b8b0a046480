//! One model's problems, and its current design's figures in every study that it has data for.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::lifetime::Aged;
use super::redundancy::Subject;
use super::sentence;
use crate::analysis::lifetime::wear::heat;
use crate::analysis::schedule::Scheduled;
use crate::analysis::soft_error::{self, Core, Pnr};
use crate::model::{
    Element, HOURS_PER_YEAR, Model, Pick, Platform, Problem, Severity, Workload, validate,
};
use crate::study::lifetime::{Chip, Life, NO_WEAR, Tables, Tasks};
use crate::study::redundancy::{exported, record_problems};
use crate::study::schedule::NO_TASKS;
use crate::study::voltage::NO_PROFILES;
use crate::study::{Front, Measure, Start, Study, question};

/// The figures that an exported design records beside those of the platform.
pub const RECORDED: &[Measure] = &[
    Measure::FailurePerHour,
    Measure::ProcessorTime,
    Measure::Length,
    Measure::DufFit,
    Measure::SdcFit,
    Measure::MttfYears,
    Measure::DieArea,
    Measure::HottestCelsius,
    Measure::UpsetFailure,
    Measure::DynamicPower,
    Measure::Pnr,
];

#[derive(Default)]
pub struct Assessment {
    pub model: Arc<Model>,
    /// Errors first.
    pub problems: Vec<Problem>,
    /// `None` while the platform has an error.
    pub subject: Option<Arc<Subject>>,
    pub schedule: Option<Arc<Scheduled>>,
    heat: Option<Arc<Heat>>,
}

struct Heat {
    chip: Chip,
    /// Takes a simulation, so it waits until it is asked for.
    life: OnceLock<Life>,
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
            Scheduled::check(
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
            subject: None,
            schedule,
            heat: None,
        };
        if let Ok((mut platform, design)) = Platform::check(&assessment.model)
            && assessment.heat_up(&mut platform, &design, known)
        {
            let same = known
                .subject
                .clone()
                .filter(|same| *same.platform == platform && same.design == design);
            assessment.subject =
                Some(same.unwrap_or_else(|| Arc::new(Subject::new(Arc::new(platform), design))));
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
    fn heat_up(&mut self, platform: &mut Platform, design: &[Pick], known: &Self) -> bool {
        let model = &self.model;
        if !model.has_lifetime() {
            return true;
        }
        let tasks = match &self.schedule {
            Some(scheduled) => Tasks::Stored(scheduled),
            None if self.can_be_searched() => Tasks::Earliest,
            None => Tasks::None,
        };
        let is_same = |_: &Arc<Heat>| {
            known.model.schedule == model.schedule
                && question(&known.model, Study::Lifetime) == question(model, Study::Lifetime)
        };
        let fresh = || {
            Chip::of(model, platform, design, tasks).map(|chip| {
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

    pub fn chip(&self) -> Option<&Chip> {
        self.heat.as_ref().map(|heat| &heat.chip)
    }

    pub fn aged(&self) -> Result<Aged<'_>, String> {
        let (Some(subject), Some(Heat { chip, life }), true) =
            (&self.subject, self.heat.as_deref(), self.can_be_searched())
        else {
            return Err(if self.model.has_lifetime() {
                "There is no lifetime while the model has errors.".to_owned()
            } else {
                sentence(NO_WEAR)
            });
        };
        if !chip.meets_deadlines() {
            return Err("No mapping was found that meets the deadlines even with every core working; optimize, or raise the deadlines.".to_owned());
        }
        Ok(Aged {
            model: &self.model,
            subject,
            chip,
            life: life.get_or_init(|| Life::of(&self.model, chip, &Tables::default())),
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

    pub fn evaluated(&self) -> Result<&Arc<Subject>, String> {
        self.subject
            .as_ref()
            .ok_or_else(|| "the platform cannot be evaluated; run `check`".to_owned())
    }

    pub fn start(&self) -> Result<Start, String> {
        let Subject {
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

    pub fn figure(&self, measure: Measure) -> Option<f64> {
        let schedule = || self.schedule.as_deref();
        let seconds = |ticks| Some(schedule()?.workload.seconds(ticks));
        match measure {
            Measure::FailurePerHour => Some(schedule()?.figures.risk.per_hour()),
            Measure::ProcessorTime => seconds(schedule()?.figures.timing.processor_time),
            Measure::Length => seconds(schedule()?.figures.timing.length),
            Measure::DufFit => Some(schedule()?.figures.risk.duf_and_sdc_fit()?[0]),
            Measure::SdcFit => Some(schedule()?.figures.risk.duf_and_sdc_fit()?[1]),
            Measure::Cost => Some(self.subject.as_ref()?.evaluation.total.amounts[0]),
            Measure::MttfYears => Some(self.aged().ok()?.life.mttf_hours / HOURS_PER_YEAR),
            Measure::DieArea => Some(self.chip()?.die()?.area_mm2()),
            Measure::HottestCelsius => Some(self.chip()?.new.hottest()?.1),
            Measure::Processors => Some(self.model.processors().len() as f64),
            Measure::UpsetFailure => Some(self.system_pnr()?.odds().fails),
            Measure::DynamicPower => Some(self.system_pnr()?.power_w),
            Measure::Pnr => self.system_pnr()?.per_watt(),
        }
    }

    fn recorded_figures(&self) -> BTreeMap<String, f64> {
        RECORDED
            .iter()
            .filter_map(|&measure| Some((measure.key().to_owned(), self.figure(measure)?)))
            .collect()
    }

    /// The model with every choice made and the figures recorded. A schedule that no longer fits is left out.
    pub fn exported(&self) -> Model {
        let Some(subject) = &self.subject else {
            return Model::clone(&self.model);
        };
        let mut model = exported(&self.model, &subject.platform, &subject.design);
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
        let Some(subject) = &self.subject else {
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
            subject.platform.as_ref(),
            &subject.design,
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

    pub fn scheduled(&self) -> Result<&Scheduled, String> {
        self.schedule.as_deref().ok_or_else(|| match &self.model.schedule {
            _ if self.model.application.task_count() == 0 => sentence(NO_TASKS),
            Some(_) => {
                "The stored schedule does not fit the model; see its problems, or optimize again.".to_owned()
            }
            None => "There is no schedule yet; optimize with the schedule study.".to_owned(),
        })
    }

    /// The processors that have a profile.
    pub fn cores(&self) -> Result<Vec<Core<'_>>, String> {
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
