//! The reasons why a model has no figures in an analysis.

use thiserror::Error;

/// The data that a model lacks. The message is a clause, so that it can follow a file's name.
#[derive(Clone, Copy, Debug, PartialEq, Error)]
pub enum MissingInput {
    #[error(
        "the model has no tasks; draw them on the Application canvas, or import a TGFF or OpenDSE \
         file"
    )]
    Tasks,
    #[error(
        "nothing in the model wears out; give a processor's component the WearOut law, an area and \
         a power"
    )]
    WearOut,
    #[error(
        "no processor has a profile of its registers; inject upsets into firmware, a design or a \
         workload, or import a waveform or a campaign's CSV"
    )]
    Profiles,
}

/// Why an analysis has no figures. The message is a whole sentence.
#[derive(Clone, Copy, Debug, PartialEq, Error)]
pub enum Unavailable {
    #[error("{}", crate::wording::sentence(&.0.to_string()))]
    Missing(MissingInput),
    #[error("There are no figures while the model has errors.")]
    InvalidPlatform,
    #[error("There is no lifetime while the model has errors.")]
    InvalidForLifetime,
    #[error("There is no PNR while the model has errors.")]
    InvalidForPnr,
    #[error("There is no schedule yet; optimize with the schedule study.")]
    NoSchedule,
    #[error("The stored schedule does not fit the model; see its problems, or optimize again.")]
    ScheduleDoesNotFit,
    #[error(
        "No mapping was found that meets the deadlines even with every core working; optimize, or \
         raise the deadlines."
    )]
    NoMapping,
    #[error("There is no die, as no component has an area; give the components an area.")]
    NoDie,
    #[error("The model states no functions.")]
    NoFunctions,
    #[error("The model has no groups, so every subsystem is a single point of failure.")]
    NoGroups,
    #[error("Nothing is repaired; give a subsystem repair_hours.")]
    NoRepair,
    #[error("The model states no failure modes and no ASIL; add either, or import an FMEDA sheet.")]
    NoSafety,
}

impl From<MissingInput> for Unavailable {
    fn from(missing: MissingInput) -> Self {
        Self::Missing(missing)
    }
}
