//! The problems of a model, which may be half drawn, and the evaluation of its stated design.

use std::sync::Arc;

use super::lifetime::{ChipModel, LifeEstimate};
use super::mission::MissionFigures;
use super::redundancy::EvaluatedAllocation;
use super::safety::Fmeda;
use super::schedule::CheckedSchedule;
use super::soft_error::ProfiledCore;
use super::survival::ServiceLife;
use super::{Evaluation, Metric, MissingInput, Requirement, Unavailable, Unmet, Wanted};
use crate::model::{Model, Problem, System};
use crate::stop::StopSignal;

#[derive(Default)]
pub struct Assessment {
    pub model: Arc<Model>,
    /// The problems of the model and of its design, with the errors first.
    pub problems: Vec<Problem>,
    /// There is no evaluation while the platform has an error.
    pub evaluation: Option<Evaluation>,
}

/// The parts of an evaluation that the tables and charts of the lifetime are made from.
#[derive(Clone, Copy)]
pub struct LifetimeResult<'a> {
    pub model: &'a Model,
    pub allocation: &'a EvaluatedAllocation,
    pub chip: &'a ChipModel,
    pub life: &'a LifeEstimate,
    pub service_life: ServiceLife,
}

impl Assessment {
    pub fn new(model: Model) -> Self {
        Self::of(Arc::new(model), &Self::default())
    }

    /// Reuses each result of `earlier` whose inputs have not changed, so that moving a card on the
    /// canvas evaluates nothing.
    pub fn of(model: Arc<Model>, earlier: &Self) -> Self {
        Self::stopped_by(model, earlier, &StopSignal::default())
    }

    /// Works as [`Self::of`] does, with samplings that `stop` cuts short.
    pub fn stopped_by(model: Arc<Model>, earlier: &Self, stop: &StopSignal) -> Self {
        let (system, mut problems) = System::check(model.clone());
        let evaluation = system.map(|system| {
            Evaluation::reusing(
                earlier.evaluation.as_ref(),
                &system.stopped_by(stop),
                &system.current,
                Wanted::Everything,
            )
        });
        if let Some(evaluation) = &evaluation {
            problems.extend_from_slice(&evaluation.problems);
        }
        problems.sort_by_key(|problem| problem.severity);
        Self {
            model,
            problems,
            evaluation,
        }
    }

    /// Assesses `model`, which is this model with another design. A schedule that fits this design
    /// but not the new design is left out.
    pub fn changed_to(&self, model: Model, earlier: &Self, stop: &StopSignal) -> Self {
        let changed = Self::stopped_by(Arc::new(model), earlier, stop);
        if self.schedule().is_none()
            || changed.schedule().is_some()
            || changed.model.schedule.is_none()
        {
            return changed;
        }
        Self::stopped_by(
            Arc::new(Model {
                schedule: None,
                ..Model::clone(&changed.model)
            }),
            earlier,
            stop,
        )
    }

    /// Computes now the sampled figures, which are otherwise computed when they are first asked for.
    /// `report` is told each stage, and the share of the work that is done.
    pub fn compute_figures(&self, report: impl Fn(&'static str, f64) + Sync) {
        let Some(evaluation) = &self.evaluation else {
            return;
        };
        report("Simulating the life and the mission", 0.2);
        let life = || {
            evaluation.chip().and_then(|_| evaluation.life());
            report("Simulating the mission", 0.6);
        };
        // The mission's sampler keeps one thread busy, and the trials of the life take the others.
        rayon::join(
            || {
                evaluation
                    .operating_chip()
                    .and_then(|_| evaluation.mission_risk())
            },
            life,
        );
    }

    /// Whether the model has no error outside its schedule, which a search would replace.
    pub fn can_be_searched(&self) -> bool {
        !self
            .problems
            .iter()
            .any(|problem| problem.is_error() && !problem.element.is_of_schedule())
    }

    /// The system at the stated design's temperatures, if the hardware's figures could be computed.
    pub fn system(&self) -> Result<&Arc<System>, Unavailable> {
        let evaluation = self
            .evaluation
            .as_ref()
            .filter(|evaluation| evaluation.allocation.is_some());
        Ok(&evaluation.ok_or(Unavailable::InvalidPlatform)?.system)
    }

    pub fn allocation(&self) -> Option<&Arc<EvaluatedAllocation>> {
        self.evaluation.as_ref()?.allocation.as_ref()
    }

    pub fn schedule(&self) -> Option<&Arc<CheckedSchedule>> {
        self.evaluation.as_ref()?.schedule.as_ref()
    }

    pub fn chip(&self) -> Option<&ChipModel> {
        self.evaluation.as_ref()?.chip()
    }

    pub fn metric(&self, metric: &Metric) -> Option<f64> {
        self.evaluation.as_ref()?.metric(metric)
    }

    pub fn misses(&self, requirement: &Requirement) -> bool {
        self.evaluation
            .as_ref()
            .is_some_and(|evaluation| evaluation.misses(requirement))
    }

    pub fn unmet(&self) -> &[Unmet] {
        self.evaluation.as_ref().map_or(&[], Evaluation::unmet)
    }

    /// The evaluation, if it has the mission's figures.
    pub fn evaluation_result(&self) -> Result<&Evaluation, Unavailable> {
        let evaluation = self
            .evaluation
            .as_ref()
            .filter(|evaluation| evaluation.mission().is_some());
        evaluation.ok_or(Unavailable::InvalidPlatform)
    }

    pub fn mission_result(&self) -> Result<&MissionFigures, Unavailable> {
        self.evaluation
            .as_ref()
            .and_then(Evaluation::mission)
            .ok_or(Unavailable::InvalidPlatform)
    }

    pub fn allocation_result(&self) -> Result<&Arc<EvaluatedAllocation>, Unavailable> {
        self.allocation().ok_or(Unavailable::InvalidPlatform)
    }

    /// The hardware with its failure modes.
    pub fn safety_result(&self) -> Result<(&EvaluatedAllocation, &Fmeda), Unavailable> {
        let hardware = self.allocation_result()?;
        Ok((
            hardware,
            hardware
                .figures
                .safety
                .as_ref()
                .ok_or(Unavailable::NoSafety)?,
        ))
    }

    pub fn schedule_result(&self) -> Result<&CheckedSchedule, Unavailable> {
        match self.schedule() {
            Some(schedule) => Ok(schedule),
            None if self.model.application.task_count() == 0 => Err(MissingInput::Tasks.into()),
            None if self.model.schedule.is_some() => Err(Unavailable::ScheduleDoesNotFit),
            None => Err(Unavailable::NoSchedule),
        }
    }

    pub fn lifetime_result(&self) -> Result<LifetimeResult<'_>, Unavailable> {
        let evaluation = self
            .evaluation
            .as_ref()
            .filter(|evaluation| evaluation.is_valid());
        let (Some(evaluation), Some(allocation), Some(chip)) =
            (evaluation, self.allocation(), self.chip())
        else {
            return Err(if self.model.has_lifetime() {
                Unavailable::InvalidForLifetime
            } else {
                MissingInput::WearOut.into()
            });
        };
        let (life, service_life) = evaluation
            .life()
            .zip(evaluation.service_life())
            .ok_or(Unavailable::NoMapping)?;
        Ok(LifetimeResult {
            model: &self.model,
            allocation,
            chip,
            life,
            service_life,
        })
    }

    /// The processors that have a register profile.
    pub fn cores(&self) -> Result<Vec<ProfiledCore<'_>>, Unavailable> {
        if !self.model.has_profiles() {
            return Err(MissingInput::Profiles.into());
        }
        self.evaluation
            .as_ref()
            .and_then(Evaluation::profiled_cores)
            .ok_or(Unavailable::InvalidForPnr)
    }
}
