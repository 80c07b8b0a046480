//! Evaluates a design of a system in every analysis. All figures of a design come from here.

use std::sync::{Arc, OnceLock};

use super::lifetime::wear::at_temperatures;
use super::lifetime::{ChipModel, LifeEstimate, MappingSource, Structure, WearTables};
use super::mission::{MissionFigures, MissionModel, MissionRisk};
use super::redundancy::{EvaluatedAllocation, PlatformCurve, total_ticks};
use super::schedule::CheckedSchedule;
use super::schedule::scheduler::Effort;
use super::soft_error::{self, Pnr, ProfiledCore};
use super::survival::{ServiceLife, mean_life_hours};
use super::{Metric, Unmet};
use crate::model::{
    AREA, COST, Configuration, Design, Element, HOURS_PER_YEAR, POWER, Problem, System, Workload,
    placement_problems,
};

/// What the caller will ask of an evaluation. Analyses that these figures do not need are skipped.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Everything,
    /// Every figure, but only precisely enough to rank the designs of a search. The risk has no
    /// causes and no notes.
    Estimates,
    Metrics(&'a [Metric]),
}

/// How far an evaluation goes. Each analysis needs the results of the analyses listed before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    Totals,
    Schedule,
    Temperatures,
    Reliability,
}

impl Wanted<'_> {
    fn effort(self) -> Effort {
        match self {
            Self::Estimates => Effort::Quick,
            _ => Effort::Thorough,
        }
    }

    fn depth(self) -> Depth {
        use Metric as M;
        let Self::Metrics(metrics) = self else {
            return Depth::Reliability;
        };
        let depth_of = |metric: &Metric| match metric {
            M::Resource(_)
            | M::Cost
            | M::Processors
            | M::SoftErrorUnreliability
            | M::DynamicPower
            | M::Pnr => Depth::Totals,
            M::FailurePerHour | M::ProcessorTime | M::ScheduleLength | M::DufFit | M::SdcFit => {
                Depth::Schedule
            }
            M::MttfYears | M::DieArea | M::ChipArea | M::HottestCelsius | M::MeanPower => {
                Depth::Temperatures
            }
            M::MissionUnreliability | M::Reliability | M::Unreliability => Depth::Reliability,
        };
        metrics.iter().map(depth_of).max().unwrap_or(Depth::Totals)
    }
}

/// A design's figures. A part is `None` if it was not wanted, if the model has no data for it, or
/// if a problem prevents its analysis.
pub struct Evaluation {
    /// The system with the design's architecture, and at the design's temperatures.
    pub system: Arc<System>,
    pub design: Design,
    /// What is wrong with this design, such as a schedule that breaks a rule or a die that
    /// overheats.
    pub problems: Vec<Problem>,
    pub allocation: Option<Arc<EvaluatedAllocation>>,
    pub schedule: Option<Arc<CheckedSchedule>>,
    operation: Option<Arc<Operation>>,
    unmet: OnceLock<Vec<Unmet>>,
    mission: OnceLock<Option<MissionFigures>>,
}

/// The chip at work. What follows from it takes time, so each part is computed when it is first
/// asked for.
struct Operation {
    chip: ChipModel,
    structure: OnceLock<Structure>,
    trials: OnceLock<LifeEstimate>,
    life: OnceLock<ServiceLife>,
    risk: OnceLock<MissionRisk>,
}

/// Evaluates a design that was made for `system`.
pub fn evaluate(system: &Arc<System>, design: &Design, wanted: Wanted) -> Evaluation {
    Evaluation::reusing(None, system, design, wanted)
}

impl Evaluation {
    /// Evaluates as [`evaluate`] does, but takes from `earlier` each part whose inputs have not
    /// changed. `earlier` must not hold mere estimates.
    pub fn reusing(
        earlier: Option<&Self>,
        system: &Arc<System>,
        design: &Design,
        wanted: Wanted,
    ) -> Self {
        let mut evaluation = Self {
            system: system.tuned_for(design),
            design: design.clone(),
            problems: Vec::new(),
            allocation: None,
            schedule: None,
            operation: None,
            unmet: OnceLock::new(),
            mission: OnceLock::new(),
        };
        // Validation has already placed the tasks on the stated components.
        if evaluation.system.is_valid && design.allocation != evaluation.system.current.allocation {
            evaluation.problems = placement_problems(evaluation.configuration());
        }
        let depth = wanted.depth();
        let effort = if system.is_overtaken() {
            Effort::Quick
        } else {
            wanted.effort()
        };
        if depth >= Depth::Schedule && evaluation.is_valid() {
            evaluation.check_schedule(earlier, effort);
        }
        // While the application has an error, nobody knows how busy the cores are, or how warm.
        let needs_chip =
            !evaluation.system.model.is_hardware_only() || evaluation.configuration().has_die();
        if depth >= Depth::Temperatures && needs_chip && evaluation.is_valid() {
            evaluation.operate(earlier, effort);
        }
        if effort != wanted.effort() && evaluation.has_new_parts(earlier) {
            system.stop.note_cut();
        }
        let lacks_temperatures = evaluation.operation.is_none()
            && !evaluation.system.model.wearing_subsystems().is_empty();
        if depth >= Depth::Reliability && !lacks_temperatures {
            evaluation.evaluate_allocation(earlier);
        }
        evaluation
    }

    /// Whether the schedule or the chip was analysed for this evaluation, and not taken over.
    fn has_new_parts(&self, earlier: Option<&Self>) -> bool {
        let parts = |evaluation: &Self| {
            (
                evaluation.schedule.as_ref().map(Arc::as_ptr),
                evaluation.operation.as_ref().map(Arc::as_ptr),
            )
        };
        parts(self) != earlier.map_or((None, None), parts)
    }

    pub fn configuration(&self) -> Configuration<'_> {
        self.system.with(&self.design)
    }

    /// Whether neither the model nor the design has an error, other than in the schedule.
    pub fn is_valid(&self) -> bool {
        let is_fatal = |problem: &Problem| problem.is_error() && !problem.element.is_of_schedule();
        self.system.is_valid && !self.problems.iter().any(is_fatal)
    }

    fn check_schedule(&mut self, earlier: Option<&Self>, effort: Effort) {
        let Some(stored) = &self.design.schedule else {
            return;
        };
        let Some(workload) = Workload::of(self.configuration()) else {
            let message =
                "schedule: there is no application to run; add one, or remove the schedule";
            return self
                .problems
                .push(Problem::error(Element::Schedule(None, None), message));
        };
        self.schedule = CheckedSchedule::check(
            workload,
            stored,
            &self.system.model.application.tolerates_loss_of,
            earlier.and_then(|earlier| earlier.schedule.as_ref()),
            effort,
            &mut self.problems,
        );
    }

    /// Maps the tasks, and computes the power and, if there is a die, the temperatures.
    fn operate(&mut self, earlier: Option<&Self>, effort: Effort) {
        let configuration = self.system.with(&self.design);
        let has_same_inputs = |earlier: &&Self| {
            earlier.operation.is_some()
                && earlier.design == self.design
                && earlier.system.model.without_presentation()
                    == configuration.model.without_presentation()
        };
        self.operation = earlier
            .filter(has_same_inputs)
            .and_then(|earlier| earlier.operation.clone());
        if self.operation.is_none() {
            let source = self
                .schedule
                .as_ref()
                .map_or(MappingSource::Earliest, MappingSource::Stored);
            let mut chip = ChipModel::unplanned(configuration, source, effort);
            if configuration.has_die() {
                chip = match chip.planned(configuration) {
                    Ok(chip) => chip,
                    Err(problem) => return self.problems.push(problem),
                };
            }
            self.operation = Some(Arc::new(Operation {
                chip,
                structure: OnceLock::new(),
                trials: OnceLock::new(),
                life: OnceLock::new(),
                risk: OnceLock::new(),
            }));
        }
        let Some(operation) = self.operation.clone() else {
            return;
        };
        if configuration.has_die() {
            self.apply_temperatures(&operation.chip);
        }
        self.apply_retry_times(&operation.chip);
    }

    /// Re-execution removes a share of the failure law only where there is time for it.
    fn apply_retry_times(&mut self, chip: &ChipModel) {
        let Some((workload, mapped)) = &chip.work else {
            return;
        };
        let short = mapped.plan.processors_short_of_retry_time(workload);
        for id in self.system.platform.subsystem_ids() {
            let lacks_time = short
                .iter()
                .any(|&on| workload.processors[on].subsystem == id);
            if self.system.platform.subsystems[id].lacks_retry_time != lacks_time {
                let platform = &mut Arc::make_mut(&mut self.system).platform;
                Arc::make_mut(platform).subsystems[id].lacks_retry_time = lacks_time;
            }
        }
    }

    fn apply_temperatures(&mut self, chip: &ChipModel) {
        let configuration = self.system.with(&self.design);
        let model = configuration.model;
        for id in chip.outgrown_pins(&self.design) {
            let message = format!(
                "subsystem \"{}\": its pinned block is too small for its {:.4} mm², so it is \
                 planned anew; enlarge the block, or unpin it",
                model.subsystems[id].name, chip.areas_mm2[id]
            );
            self.problems
                .push(Problem::warning(Element::Subsystem(id.0), message));
        }

        for id in model.wearing_subsystems() {
            let subsystem = &model.subsystems[id];

            if chip.initial.celsius[id].is_none() {
                let message = format!(
                    "subsystem \"{}\": it has no temperature, so it is taken to be at that of its \
                     law; give it `celsius`, or its component an area",
                    subsystem.name
                );
                self.problems
                    .push(Problem::warning(Element::Subsystem(id.0), message));
            }
        }
        self.system = Arc::new(System {
            platform: Arc::new(at_temperatures(configuration, &chip.initial.celsius)),

            ..System::clone(&self.system)
        });
    }

    fn evaluate_allocation(&mut self, earlier: Option<&Self>) {
        let earlier = earlier.and_then(|earlier| earlier.allocation.as_ref());
        self.allocation = Some(EvaluatedAllocation::reusing(
            earlier,
            &self.system.platform,
            &self.design.allocation,
        ));
    }

    /// The chip, if the design has a die.
    pub fn chip(&self) -> Option<&ChipModel> {
        self.operating_chip()
            .filter(|_| self.configuration().has_die())
    }

    /// The chip with its mapping and power, whether or not it has a die.
    pub fn operating_chip(&self) -> Option<&ChipModel> {
        Some(&self.operation.as_ref()?.chip)
    }

    /// The chip at work, if it meets its deadlines while it is new.
    fn working(&self) -> Option<(&Operation, &Structure)> {
        let operation = self
            .operation
            .as_deref()
            .filter(|operation| operation.chip.meets_deadlines())?;
        let structure = operation
            .structure
            .get_or_init(|| Structure::of(self.configuration(), &operation.chip));
        Some((operation, structure))
    }

    /// The trials and the time line of a design that meets its deadlines while it is new.
    pub fn life(&self) -> Option<&LifeEstimate> {
        self.life_with(&WearTables::default())
    }

    fn life_with(&self, tables: &WearTables) -> Option<&LifeEstimate> {
        let (Operation { chip, trials, .. }, _) = self.working()?;
        Some(trials.get_or_init(|| LifeEstimate::of(self.configuration(), chip, tables)))
    }

    /// The design's one MTTF. It is exact where a formula exists, and otherwise the mean of trials.
    pub fn service_life(&self) -> Option<ServiceLife> {
        self.service_life_with(&WearTables::default())
    }

    /// Works as [`Self::service_life`] does, for a caller that shares wear tables among many
    /// designs.
    pub fn service_life_with(&self, tables: &WearTables) -> Option<ServiceLife> {
        if self.operation.is_none() {
            return Some(self.plain_hardware()?.figures.life());
        }
        let Some((operation, structure)) = self.working() else {
            return Some(ServiceLife::exact(0.0));
        };
        if *structure == Structure::General {
            let trials = self.life_with(tables)?;
            return Some(ServiceLife {
                mttf_hours: trials.mean_hours,
                margin_hours: trials.margin_hours,
            });
        }
        let configuration = self.configuration();
        let hazard = |hours| structure.hazard(configuration, hours).unwrap_or_default();
        Some(*operation.life.get_or_init(|| match structure {
            Structure::Hardware => {
                PlatformCurve::of(configuration.platform, &configuration.design.allocation).life()
            }
            _ => ServiceLife::exact(mean_life_hours(&hazard, configuration.model.mission_hours)),
        }))
    }

    /// The hardware's figures, if they are all that the model asks for.
    fn plain_hardware(&self) -> Option<&EvaluatedAllocation> {
        self.allocation
            .as_deref()
            .filter(|_| self.operation.is_none() && self.system.model.is_hardware_only())
    }

    /// The design as a whole, for a caller that wants its risk at other times than the mission's
    /// end.
    pub fn mission_model(&self) -> Option<MissionModel<'_>> {
        let (operation, structure) = self.working()?;
        Some(MissionModel::new(
            self.configuration(),
            &operation.chip,
            structure,
        ))
    }

    pub fn mission_risk(&self) -> Option<&MissionRisk> {
        let Some(operation) = &self.operation else {
            return Some(&self.mission()?.risk);
        };
        Some(operation.risk.get_or_init(|| match self.mission_model() {
            Some(model) => model.risk(),
            None => MissionRisk::of_useless_design(self.system.model.mission_hours),
        }))
    }

    /// The figures that every view leads with, or `None` while an error prevents them.
    pub fn mission(&self) -> Option<&MissionFigures> {
        let compute = || {
            if self.operation.is_none() {
                return self.plain_hardware().map(MissionFigures::of_hardware);
            }
            Some(MissionFigures {
                risk: self.mission_risk()?.clone(),
                life: self.service_life()?,
                unavailability: self
                    .allocation
                    .as_ref()
                    .and_then(|hardware| Some(hardware.figures.unavailability.as_ref()?.total)),
                cost: self.amount(COST)?,
                power_w: self.metric(&Metric::MeanPower),
                area_mm2: self.metric(&Metric::ChipArea),
                unmet: self.unmet().to_vec(),
            })
        };
        self.mission.get_or_init(compute).as_ref()
    }

    /// Every requirement that the design misses. A target makes this compute the figure that it
    /// bounds.
    pub fn unmet(&self) -> &[Unmet] {
        self.unmet.get_or_init(|| match self.plain_hardware() {
            Some(hardware) => hardware.unmet(),
            None => self.find_unmet(),
        })
    }

    fn mean_power_w(&self) -> Option<f64> {
        let Some(chip) = self.operating_chip() else {
            return self
                .amount(POWER)
                .filter(|_| self.system.model.is_hardware_only());
        };
        let total: f64 = chip.initial.power_w.iter().sum();
        (total > 0.0 || self.amount(POWER).is_some()).then_some(total)
    }

    /// The processors that have a register profile, or `None` if there are none or the design is
    /// not valid.
    pub fn profiled_cores(&self) -> Option<Vec<ProfiledCore<'_>>> {
        (self.system.model.has_profiles() && self.is_valid())
            .then(|| soft_error::cores(self.configuration()))
    }

    pub fn system_pnr(&self) -> Option<Pnr> {
        Some(soft_error::system(&self.profiled_cores()?))
    }

    fn amount(&self, name: &str) -> Option<f64> {
        let platform = &self.system.platform;
        let resource = platform.resource_index(name)?;
        Some(platform.resources[resource].scale.amount(total_ticks(
            platform,
            &self.design.allocation,
            resource,
        )))
    }

    pub fn metric(&self, metric: &Metric) -> Option<f64> {
        let schedule = || Some(&self.schedule.as_ref()?.figures);
        let risk = || self.schedule.as_ref()?.known_risk();
        let seconds = |ticks| Some(self.schedule.as_ref()?.workload.seconds(ticks));
        match metric {
            Metric::MissionUnreliability => Some(self.mission_risk()?.probability().fails),
            Metric::MeanPower => self.mean_power_w(),
            Metric::Reliability | Metric::Unreliability => self.allocation.as_ref()?.metric(metric),
            Metric::Resource(name) => self.amount(name),
            Metric::Cost => self.amount(COST),
            Metric::Processors => Some(self.system.model.processors().len() as f64),
            Metric::FailurePerHour => Some(risk()?.per_hour()),
            Metric::ProcessorTime => seconds(schedule()?.timing.processor_time),
            Metric::ScheduleLength => seconds(schedule()?.timing.length),
            Metric::DufFit => Some(risk()?.duf_and_sdc_fit()?[0]),
            Metric::SdcFit => Some(risk()?.duf_and_sdc_fit()?[1]),
            Metric::MttfYears => Some(self.service_life()?.mttf_hours / HOURS_PER_YEAR),
            Metric::DieArea => Some(self.chip()?.die()?.area_mm2()),
            Metric::ChipArea => self.metric(&Metric::DieArea).or(self.amount(AREA)),
            Metric::HottestCelsius => Some(self.chip()?.initial.hottest()?.1),
            Metric::SoftErrorUnreliability => Some(self.system_pnr()?.probability().fails),
            Metric::DynamicPower => Some(self.system_pnr()?.power_w),
            Metric::Pnr => self.system_pnr()?.per_watt(),
        }
    }
}
