//! The figures by which the studies other than redundancy judge a design.

use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Metric {
    FailurePerHour,
    ProcessorTime,
    Length,
    DufFit,
    SdcFit,
    Cost,
    Processors,
    MttfYears,
    DieArea,
    HottestCelsius,
    UpsetFailure,
    DynamicPower,
    Pnr,
}

impl Metric {
    pub(super) const ALL: &[Self] = &[
        Self::FailurePerHour,
        Self::ProcessorTime,
        Self::Length,
        Self::DufFit,
        Self::SdcFit,
        Self::Cost,
        Self::Processors,
        Self::MttfYears,
        Self::DieArea,
        Self::HottestCelsius,
        Self::UpsetFailure,
        Self::DynamicPower,
        Self::Pnr,
    ];

    /// Its key in JSON and in files, its title, and whether it spans orders of magnitude.
    fn description(self) -> (&'static str, &'static str, bool) {
        match self {
            Self::FailurePerHour => ("failure_per_hour", "Failure per hour", true),
            Self::ProcessorTime => ("processor_time_s", "Processor time (s)", false),
            Self::Length => ("length_s", "Length (s)", false),
            Self::DufFit => ("duf_fit", "DUF (FIT)", true),
            Self::SdcFit => ("sdc_fit", "SDC (FIT)", true),
            Self::Cost => ("cost", "Cost", false),
            Self::Processors => ("processors", "Processors", false),
            Self::MttfYears => ("mttf_years", "System MTTF (years)", false),
            Self::DieArea => ("area_mm2", "Die area (mm²)", false),
            Self::HottestCelsius => ("hottest_celsius", "Hottest (°C)", false),
            Self::UpsetFailure => ("soft_error_unreliability", "Soft-error failure prob.", true),
            Self::DynamicPower => ("power_w", "Dynamic power (W)", false),
            Self::Pnr => ("pnr_per_w", "System PNR (1/W)", false),
        }
    }

    pub fn key(self) -> &'static str {
        self.description().0
    }

    pub fn title(self) -> &'static str {
        self.description().1
    }

    pub fn is_logarithmic(self) -> bool {
        self.description().2
    }

    /// Whether it is counted, not measured, and so written in full.
    pub fn is_amount(self) -> bool {
        matches!(self, Self::Cost | Self::Processors)
    }

    /// The model's goal or limit for it.
    pub fn bound(self, model: &Model) -> Option<f64> {
        match self {
            Self::FailurePerHour => model.application.max_failure_per_hour,
            Self::DynamicPower => model.limits.get(crate::model::POWER).copied(),
            Self::MttfYears => model.lifetime.target_mttf_years,
            Self::DieArea => model.limits.get(crate::model::AREA).copied(),
            _ => None,
        }
    }
}
