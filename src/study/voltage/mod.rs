//! Chooses each core's voltage level, trading reliability against soft errors for power. See
//! docs/soft-errors.md.

pub mod campaigns;
mod search;
mod views;

use super::views::Views;
use super::{Description, Front, SearchContext, SearchError, Study, StudyRef, Target};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples;
use crate::model::{Model, POWER, System, Variable};

pub const STUDY: StudyRef = StudyRef(&VoltageLevels);

const DESCRIPTION: Description = Description {
    name: "voltage",
    aliases: &["soft-errors"],
    title: "Soft errors",
    help: "Choose each core's voltage level, for reliability against soft errors and power",
    variables: &[Variable::Levels],
    target: Target::None,
    takes_scheme: false,
    takes_locks: false,
    priority: 2,
    example: &examples::FOUR_CORE_DECODER,
};

// The indices of a point's figures, in the order of `objectives`.
const UNRELIABILITY: usize = 0;
const PNR: usize = 2;

struct VoltageLevels;

impl Study for VoltageLevels {
    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn views(&self) -> &'static Views {
        &views::VIEWS
    }

    fn missing_input(&self, model: &Model) -> Option<MissingInput> {
        (!model.has_profiles()).then_some(MissingInput::Profiles)
    }

    fn clear_unused_inputs(&self, model: &mut Model) {
        for subsystem in &mut model.subsystems {
            subsystem.level = None;
            subsystem.block = None;
        }
    }

    fn objectives(&self, _: &System) -> Vec<Metric> {
        vec![
            Metric::SoftErrorUnreliability,
            Metric::DynamicPower,
            Metric::Pnr,
        ]
    }

    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
        search::optimize(context.system, front);
        Ok(())
    }

    /// The best design has the highest PNR or, under a limit on power, the highest reliability.
    fn rank(&self, front: &Front, model: &Model, figures: &[f64]) -> Vec<f64> {
        let mut key = front.minimized(figures);
        if !model.limits.contains_key(POWER) {
            key.insert(0, -figures.last().unwrap_or(&0.0));
        }
        key
    }
}
