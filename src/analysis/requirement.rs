//! The requirements that a model states, and which of them a design misses.

use super::redundancy::EvaluatedAllocation;
use super::redundancy::functions::ROUNDING_ALLOWANCE;
use super::safety::Goal;
use super::schedule::{ScheduleRisk, StateBudget};
use super::{Evaluation, Metric};
use crate::model::amount::hazard_of_reliability;
use crate::model::{AREA, Asil, POWER, with_ids};
use crate::probability::Probability;

/// A floorplan is rounded to 0.1 µm, so a die may exceed its parts' area by this ratio.
const DIE_ROUNDING: f64 = 1.0 + 1e-4;

/// A requirement names what it is about, so it can be compared between designs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Requirement {
    /// The limit on a resource. That on power bounds the mean power, and that on area the die.
    Limit(String),
    /// The least mission reliability.
    Target,
    ServiceLife,
    Deadlines,
    /// The goal of the application, or of the named job.
    FailurePerHour(Option<String>),
    ToleratedLoss(String),
    /// The name of a function, and the field that states the requirement.
    Function(String, &'static str),
    /// The memory must be large enough for all that is stored in it.
    MemorySize(String),
    MinClock(String),
    HardenedBits,
    /// The subsystem must fit the block that it is pinned to.
    PinnedBlock(String),
    Safety(Asil, Goal),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Unmet {
    pub requirement: Requirement,
    /// The design's figure and the bound that it misses, where there are such figures. The figure
    /// of the target is the failure probability.
    pub figures: Option<[f64; 2]>,
}

impl Unmet {
    /// Returns a measure of the miss, for comparing designs that miss the same requirements.
    pub fn ln_excess(&self) -> f64 {
        let Some([figure, bound]) = self.figures else {
            return 0.0;
        };
        let ln_figure = figure.max(f64::MIN_POSITIVE).ln();
        // The figure of the target is a failure probability, although its bound is a reliability.
        if figure > bound || self.requirement == Requirement::Target {
            ln_figure
        } else {
            -ln_figure
        }
    }
}

impl Requirement {
    fn missed_with(self, figure: f64, bound: f64) -> Unmet {
        Unmet {
            requirement: self,
            figures: Some([figure, bound]),
        }
    }

    fn missed(self) -> Unmet {
        Unmet {
            requirement: self,
            figures: None,
        }
    }
}

fn missed_target(target: Option<f64>, hazard: impl FnOnce() -> Option<f64>) -> Option<Unmet> {
    let target = target?;
    let hazard =
        hazard().filter(|&hazard| hazard > hazard_of_reliability(target) * ROUNDING_ALLOWANCE)?;
    Some(Requirement::Target.missed_with(Probability::of_hazard(hazard).fails, target))
}

impl EvaluatedAllocation {
    /// The requirements that the design misses, if its model states only hardware.
    pub fn unmet(&self) -> Vec<Unmet> {
        let mut unmet: Vec<Unmet> = (0..self.platform.resources.len())
            .filter_map(|resource| self.exceeded_limit(resource))
            .collect();
        unmet.extend(missed_target(self.platform.target, || {
            Some(self.figures.total.hazard)
        }));
        unmet.extend(self.unmet_by_functions());
        unmet.extend(self.unmet_safety_goals());
        unmet
    }

    fn unmet_safety_goals(&self) -> Vec<Unmet> {
        let Some((asil, fmeda)) = self.platform.asil().zip(self.figures.safety.as_ref()) else {
            return Vec::new();
        };
        let unmet = |goal| {
            let figure = fmeda.metrics.figure(goal)?;
            Some(Requirement::Safety(asil, goal).missed_with(figure, goal.bound(asil)))
        };
        fmeda.metrics.missed(asil).filter_map(unmet).collect()
    }

    /// Compares whole ticks, so that 0.1 + 0.2 meets a limit of 0.3.
    fn exceeded_limit(&self, index: usize) -> Option<Unmet> {
        let resource = &self.platform.resources[index];
        let total = &self.figures.total;
        (total.ticks[index] > resource.limit_ticks()?).then_some(())?;
        Some(
            Requirement::Limit(resource.name.clone())
                .missed_with(total.amounts[index], resource.limit?),
        )
    }

    fn unmet_by_functions(&self) -> Vec<Unmet> {
        let mut unmet = Vec::new();
        for (function, figures) in self.platform.functions.iter().zip(&self.figures.functions) {
            let missed =
                |&field| Requirement::Function(function.stated.name.clone(), field).missed();
            unmet.extend(figures.unmet.iter().map(missed));
        }
        for &(memory, held, size) in &self.figures.overfull_memories {
            unmet.push(
                Requirement::MemorySize(self.name_of(memory).to_owned()).missed_with(held, size),
            );
        }
        unmet
    }
}

impl Evaluation {
    pub fn misses(&self, requirement: &Requirement) -> bool {
        self.unmet()
            .iter()
            .any(|unmet| unmet.requirement == *requirement)
    }

    /// A requirement whose figure was not computed does not count as missed.
    pub(super) fn find_unmet(&self) -> Vec<Unmet> {
        let model = &self.system.model;
        let mut unmet = Vec::from_iter(
            (0..self.system.platform.resources.len())
                .filter_map(|index| self.exceeded_limit(index)),
        );
        unmet.extend(missed_target(model.target, || {
            Some(self.mission_risk()?.hazard)
        }));
        if let Some(target) = model.lifetime.target_mttf_years
            && let Some(years) = self
                .metric(&Metric::MttfYears)
                .filter(|&years| years < target)
        {
            unmet.push(Requirement::ServiceLife.missed_with(years, target));
        }
        self.add_unmet_by_application(&mut unmet);
        if let Some(hardware) = &self.allocation {
            unmet.extend(hardware.unmet_by_functions());
            unmet.extend(hardware.unmet_safety_goals());
        }
        self.add_unmet_by_subsystems(&mut unmet);
        unmet
    }

    fn exceeded_limit(&self, index: usize) -> Option<Unmet> {
        let resource = &self.system.platform.resources[index];
        let limit = resource.limit?;
        let (figure, allowance) = match (
            resource.name.as_str(),
            self.chip().and_then(|chip| chip.die()),
        ) {
            (POWER, _) if !self.system.model.is_hardware_only() => {
                (self.metric(&Metric::MeanPower)?, ROUNDING_ALLOWANCE)
            }
            (AREA, Some(die)) => (die.area_mm2(), DIE_ROUNDING),
            _ => return self.allocation.as_ref()?.exceeded_limit(index),
        };
        (figure > limit * allowance)
            .then(|| Requirement::Limit(resource.name.clone()).missed_with(figure, limit))
    }

    fn add_unmet_by_application(&self, unmet: &mut Vec<Unmet>) {
        let model = &self.system.model;
        let Some((chip, (workload, mapped))) = self
            .operating_chip()
            .and_then(|chip| Some((chip, chip.work.as_ref()?)))
        else {
            return;
        };
        if !chip.meets_deadlines()
            || self
                .schedule
                .as_ref()
                .is_some_and(|stored| !stored.meets_deadlines())
        {
            unmet.push(Requirement::Deadlines.missed());
        }
        // A rate that is not stated is unknown, so no goal can be shown to hold.
        let is_known = mapped.plan.unrated_processors(workload).is_empty();
        let mut check_goal =
            |job: Option<&String>, goal: Option<f64>, risk: &dyn Fn() -> Option<ScheduleRisk>| {
                let Some((goal, per_hour)) = goal.and_then(|goal| Some((goal, risk()?.per_hour())))
                else {
                    return;
                };
                let requirement = Requirement::FailurePerHour(job.cloned());
                if per_hour > goal {
                    unmet.push(requirement.missed_with(per_hour, goal));
                } else if !is_known {
                    unmet.push(requirement.missed());
                }
            };
        check_goal(None, model.application.max_failure_per_hour, &|| {
            chip.risk()
        });
        for (index, job) in model.application.jobs.iter().enumerate() {
            let risk = || {
                Some(ScheduleRisk::of_job(
                    workload,
                    &mapped.plan,
                    index,
                    StateBudget::REPEATED,
                ))
            };
            check_goal(Some(&job.name), job.max_failure_per_hour, &risk);
        }
        for processor in &workload.processors {
            if model
                .application
                .tolerates_loss_of
                .contains(&processor.name)
                && !chip.tolerates_loss_of(processor.subsystem)
            {
                unmet.push(Requirement::ToleratedLoss(processor.name.clone()).missed());
            }
        }
    }

    fn add_unmet_by_subsystems(&self, unmet: &mut Vec<Unmet>) {
        let configuration = self.configuration();
        let model = configuration.model;
        let mut hardened_bits = 0.0;
        for (id, subsystem) in with_ids(&model.subsystems) {
            hardened_bits += subsystem
                .profile
                .as_ref()
                .map_or(0.0, |profile| profile.hardened_bits());
            let Some(min_mhz) = subsystem.min_mhz else {
                continue;
            };
            let levels = configuration
                .components(id)
                .into_iter()
                .filter_map(|part| configuration.level(id, part));
            if let Some(mhz) = levels
                .map(|level| level.mhz)
                .reduce(f64::min)
                .filter(|&mhz| mhz < min_mhz)
            {
                unmet.push(Requirement::MinClock(subsystem.name.clone()).missed_with(mhz, min_mhz));
            }
        }
        let budget = model.soft_errors.and_then(|settings| settings.harden_bits);
        if let Some(budget) = budget.filter(|&budget| hardened_bits > budget) {
            unmet.push(Requirement::HardenedBits.missed_with(hardened_bits, budget));
        }
        let Some(chip) = self.chip() else { return };
        for id in chip.outgrown_pins(&self.design) {
            let pinned_mm2 = self.design.blocks[id].unwrap_or_default().area_mm2();
            unmet.push(
                Requirement::PinnedBlock(model.subsystems[id].name.clone())
                    .missed_with(chip.areas_mm2[id], pinned_mm2),
            );
        }
    }
}
