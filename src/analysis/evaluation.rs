//! Evaluates a design of a system in every analysis. All figures of a design come from here.

use std::sync::{Arc, OnceLock};

use super::Metric;
use super::lifetime::wear::at_temperatures;
use super::lifetime::{ChipModel, LifeEstimate, MappingSource, WearTables};
use super::redundancy::{EvaluatedAllocation, total_ticks};
use super::schedule::CheckedSchedule;
use super::soft_error::{self, Pnr, ProfiledCore};
use crate::model::{
    COST, Configuration, Design, Element, HOURS_PER_YEAR, Problem, System, Workload,
    placement_problems,
};

/// What the caller will ask of an evaluation. Analyses that these figures do not need are skipped.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Everything,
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
            M::MttfYears | M::DieArea | M::HottestCelsius => Depth::Temperatures,
            M::Reliability | M::Unreliability => Depth::Reliability,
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
    thermal: Option<Arc<ThermalResult>>,
}

struct ThermalResult {
    chip: ChipModel,
    /// The life takes a simulation, so it is computed when it is first asked for.
    life: OnceLock<LifeEstimate>,
}

/// Evaluates a design that was made for `system`.
pub fn evaluate(system: &Arc<System>, design: &Design, wanted: Wanted) -> Evaluation {
    Evaluation::reusing(None, system, design, wanted)
}

impl Evaluation {
    /// Evaluates as [`evaluate`] does, but takes from `earlier` each part whose inputs have not
    /// changed.
    pub fn reusing(
        earlier: Option<&Self>,
        system: &Arc<System>,
        design: &Design,
        wanted: Wanted,
    ) -> Self {
        let mut evaluation = Self {
            system: system.for_design(design),
            design: design.clone(),
            problems: Vec::new(),
            allocation: None,
            schedule: None,
            thermal: None,
        };
        // Validation has already placed the tasks on the stated components.
        if evaluation.system.is_valid && design.allocation != evaluation.system.current.allocation {
            evaluation.problems = placement_problems(evaluation.configuration());
        }
        let depth = wanted.depth();
        if depth >= Depth::Schedule && evaluation.is_valid() {
            evaluation.check_schedule(earlier);
        }
        let has_die =
            evaluation.system.model.has_lifetime() || design.blocks.iter().any(Option::is_some);
        if depth >= Depth::Temperatures && has_die {
            evaluation.solve_temperatures(earlier);
        }
        let lacks_temperatures = evaluation.thermal.is_none()
            && !evaluation.system.model.wearing_subsystems().is_empty();
        if depth >= Depth::Reliability && !lacks_temperatures {
            evaluation.evaluate_allocation(earlier);
        }
        evaluation
    }

    pub fn configuration(&self) -> Configuration<'_> {
        self.system.with(&self.design)
    }

    /// Whether neither the model nor the design has an error, other than in the schedule.
    pub fn is_valid(&self) -> bool {
        let is_fatal = |problem: &Problem| problem.is_error() && !problem.element.is_of_schedule();
        self.system.is_valid && !self.problems.iter().any(is_fatal)
    }

    fn check_schedule(&mut self, earlier: Option<&Self>) {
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
            &mut self.problems,
        );
    }

    fn solve_temperatures(&mut self, earlier: Option<&Self>) {
        let configuration = self.system.with(&self.design);
        let model = configuration.model;
        let source = match &self.schedule {
            Some(schedule) => MappingSource::Stored(schedule),
            None if self.is_valid() => MappingSource::Earliest,
            None => MappingSource::None,
        };
        let has_same_inputs = |earlier: &&Self| {
            earlier.thermal.is_some()
                && earlier.design == self.design
                && earlier.system.model.without_presentation() == model.without_presentation()
        };
        let thermal = match earlier
            .filter(has_same_inputs)
            .and_then(|earlier| earlier.thermal.clone())
        {
            Some(thermal) => thermal,
            None => match ChipModel::unplanned(configuration, source).planned(configuration) {
                Ok(chip) => Arc::new(ThermalResult {
                    chip,
                    life: OnceLock::new(),
                }),
                Err(problem) => return self.problems.push(problem),
            },
        };
        let chip = &thermal.chip;
        let mut has_solved_temperatures = false;
        for id in model.wearing_subsystems() {
            let subsystem = &model.subsystems[id];
            has_solved_temperatures |= subsystem.celsius.is_none() && chip.blocks[id].is_some();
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
            has_solved_temperatures,
            ..System::clone(&self.system)
        });
        self.thermal = Some(thermal);
    }

    fn evaluate_allocation(&mut self, earlier: Option<&Self>) {
        let earlier = earlier.and_then(|earlier| earlier.allocation.as_ref());
        self.allocation = Some(EvaluatedAllocation::reusing(
            earlier,
            &self.system.platform,
            &self.design.allocation,
        ));
    }

    pub fn chip(&self) -> Option<&ChipModel> {
        Some(&self.thermal.as_ref()?.chip)
    }

    /// The life of a valid design that meets its deadlines while it is new. The first call runs the
    /// simulation.
    pub fn life(&self) -> Option<&LifeEstimate> {
        self.life_with(&WearTables::default())
    }

    /// Works as [`Self::life`] does, for a caller that shares its wear tables among many designs.
    pub fn life_with(&self, tables: &WearTables) -> Option<&LifeEstimate> {
        let ThermalResult { chip, life } = self.thermal.as_deref()?;
        (self.is_valid() && chip.meets_deadlines())
            .then(|| life.get_or_init(|| LifeEstimate::of(self.configuration(), chip, tables)))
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
        let resource = platform
            .resources
            .iter()
            .position(|resource| resource.name == name)?;
        Some(platform.resources[resource].scale.amount(total_ticks(
            platform,
            &self.design.allocation,
            resource,
        )))
    }

    pub fn metric(&self, metric: &Metric) -> Option<f64> {
        let schedule = || Some(&self.schedule.as_ref()?.figures);
        let seconds = |ticks| Some(self.schedule.as_ref()?.workload.seconds(ticks));
        match metric {
            Metric::Reliability | Metric::Unreliability => self.allocation.as_ref()?.metric(metric),
            Metric::Resource(name) => self.amount(name),
            Metric::Cost => self.amount(COST),
            Metric::Processors => Some(self.system.model.processors().len() as f64),
            Metric::FailurePerHour => Some(schedule()?.risk.per_hour()),
            Metric::ProcessorTime => seconds(schedule()?.timing.processor_time),
            Metric::ScheduleLength => seconds(schedule()?.timing.length),
            Metric::DufFit => Some(schedule()?.risk.duf_and_sdc_fit()?[0]),
            Metric::SdcFit => Some(schedule()?.risk.duf_and_sdc_fit()?[1]),
            Metric::MttfYears => Some(self.life()?.mttf_hours / HOURS_PER_YEAR),
            Metric::DieArea => Some(self.chip()?.die()?.area_mm2()),
            Metric::HottestCelsius => Some(self.chip()?.initial.hottest()?.1),
            Metric::SoftErrorUnreliability => Some(self.system_pnr()?.probability().fails),
            Metric::DynamicPower => Some(self.system_pnr()?.power_w),
            Metric::Pnr => self.system_pnr()?.per_watt(),
        }
    }
}
