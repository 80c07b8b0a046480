//! The figures by which designs are judged.

use serde::{Deserialize, Serialize};

use crate::formats::records::MISSION_KEY;
use crate::model::amount::hazard_of_reliability;
use crate::model::{AREA, Model, POWER};
use crate::probability::Probability;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Metric {
    /// The probability that permanent or transient faults end the mission.
    MissionUnreliability,
    MeanPower,
    /// The probability that the hardware in series survives the mission.
    Reliability,
    /// The complement of the reliability, which keeps its digits where the reliability rounds to 1.
    Unreliability,
    /// The total of a resource, which the model may limit.
    Resource(String),
    /// The total cost, as a figure of a listed front.
    Cost,
    Processors,
    FailurePerHour,
    ProcessorTime,
    ScheduleLength,
    /// The rate of detected unrecoverable failures.
    DufFit,
    /// The rate of silent data corruptions.
    SdcFit,
    MttfYears,
    DieArea,
    /// The area of the die, or of the parts if there is no floorplan.
    ChipArea,
    HottestCelsius,
    SoftErrorUnreliability,
    DynamicPower,
    Pnr,
}

impl Metric {
    /// The metrics that an exported design records beside the hardware's reliability and resources.
    pub const RECORDED: &[Self] = &[
        Self::MissionUnreliability,
        Self::MeanPower,
        Self::FailurePerHour,
        Self::ProcessorTime,
        Self::ScheduleLength,
        Self::DufFit,
        Self::SdcFit,
        Self::MttfYears,
        Self::DieArea,
        Self::HottestCelsius,
        Self::SoftErrorUnreliability,
        Self::DynamicPower,
        Self::Pnr,
    ];

    /// Returns the metric that `key` names in a saved list of designs.
    pub fn with_key(key: &str) -> Option<Self> {
        let mut all = Self::RECORDED
            .iter()
            .chain(&[Self::Cost, Self::Processors, Self::ChipArea]);
        all.find(|metric| metric.key() == key).cloned()
    }

    fn key_and_title(&self) -> (&str, &str) {
        match self {
            Self::MissionUnreliability => (MISSION_KEY, "Mission failure prob."),
            Self::MeanPower => ("mean_power_w", "Mean power (W)"),
            Self::Reliability => ("reliability", "Hardware reliability"),
            Self::Unreliability => ("unreliability", FAILURE_PROBABILITY),
            Self::Resource(name) => (name, name),
            Self::Cost => ("cost", "Cost"),
            Self::Processors => ("processors", "Processors"),
            Self::FailurePerHour => ("failure_per_hour", "Transient failure per hour"),
            Self::ProcessorTime => ("processor_time_s", "Processor time (s)"),
            Self::ScheduleLength => ("length_s", "Length (s)"),
            Self::DufFit => ("duf_fit", "DUF (FIT)"),
            Self::SdcFit => ("sdc_fit", "SDC (FIT)"),
            Self::MttfYears => ("mttf_years", "MTTF (years)"),
            Self::ChipArea => ("chip_area_mm2", "Area (mm²)"),
            Self::DieArea => ("area_mm2", "Die area (mm²)"),
            Self::HottestCelsius => ("hottest_celsius", "Hottest (°C)"),
            Self::SoftErrorUnreliability => {
                ("soft_error_unreliability", "Soft-error failure prob.")
            }
            Self::DynamicPower => ("power_w", "Dynamic power (W)"),
            Self::Pnr => ("pnr_per_w", "System PNR (1/W)"),
        }
    }

    /// The metric's name in JSON and in files.
    pub fn key(&self) -> &str {
        self.key_and_title().0
    }

    pub fn title(&self) -> String {
        match self {
            Self::Resource(name) => resource_title(name),
            _ => self.key_and_title().1.to_owned(),
        }
    }

    /// Whether more of it is better.
    pub fn is_maximized(&self) -> bool {
        matches!(self, Self::Reliability | Self::MttfYears | Self::Pnr)
    }

    /// Whether the metric spans orders of magnitude.
    pub fn is_logarithmic(&self) -> bool {
        matches!(
            self,
            Self::MissionUnreliability
                | Self::Unreliability
                | Self::FailurePerHour
                | Self::DufFit
                | Self::SdcFit
                | Self::SoftErrorUnreliability
        )
    }

    /// Whether the metric is a count or a sum of stated amounts, and so is written with all its
    /// digits.
    pub fn is_amount(&self) -> bool {
        matches!(self, Self::Resource(_) | Self::Cost | Self::Processors)
    }

    /// The model's goal or limit for the metric.
    pub fn bound(&self, model: &Model) -> Option<f64> {
        let limit = |resource: &str| model.limits.get(resource).copied();
        match self {
            Self::MissionUnreliability | Self::Unreliability => {
                Some(Probability::of_hazard(hazard_of_reliability(model.target?)).fails)
            }
            // The limit on power bounds the mean, which is the busy power only in plain hardware.
            Self::Resource(name) if name == POWER && !model.is_hardware_only() => None,
            Self::Resource(name) => limit(name),
            Self::Cost => limit(crate::model::COST),
            Self::FailurePerHour => model.application.max_failure_per_hour,
            Self::MttfYears => model.lifetime.target_mttf_years,
            Self::DieArea | Self::ChipArea => limit(AREA),
            Self::MeanPower => limit(POWER),
            _ => None,
        }
    }
}

pub const FAILURE_PROBABILITY: &str = "Hardware failure probability";

/// A resource's name as a heading.
pub fn resource_title(name: &str) -> String {
    match name {
        crate::model::COST => "Cost".to_owned(),
        crate::model::AREA => "Area (mm²)".to_owned(),
        crate::model::POWER => "Busy power (W)".to_owned(),
        other => other.to_owned(),
    }
}
