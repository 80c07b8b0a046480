//! Fault-tolerant mapping and scheduling. See docs/scheduling.md.

mod arrange;
#[cfg(test)]
mod attempt_tests;
mod attempts;
mod bottleneck;
mod encoding;
mod enumeration;
mod experience;
pub(super) mod goals;
mod island;
mod islands;
mod knapsack;
mod lanes;
mod moves;
#[cfg(test)]
mod offset_tests;
mod refill;
mod scoring;
pub(super) mod search;
mod starts;
mod stretch;
#[cfg(test)]
mod tests;
mod trades;
pub(super) mod views;
mod walk;
#[cfg(test)]
mod walk_tests;

use super::views::Views;
use super::{Description, Front, Obstacle, SearchContext, SearchError, Study, StudyRef, Target};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples;
use crate::model::{Lifetime, Model, System, Variable};
pub use encoding::Encoding;
pub use enumeration::all_genomes;
pub use walk::Walker;

pub const STUDY: StudyRef = StudyRef(&Scheduling);

const DESCRIPTION: Description = Description {
    name: "schedule",
    aliases: &[],
    title: "Schedule",
    help: "Map and schedule the application against transient faults",
    variables: &[Variable::Schedule],
    target: Target::FailurePerHour,
    takes_scheme: true,
    takes_locks: false,
    priority: 3,
    example: &examples::VIDEO_DECODER,
};

struct Scheduling;

impl Study for Scheduling {
    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn views(&self) -> &'static Views {
        &views::VIEWS
    }

    fn missing_input(&self, model: &Model) -> Option<MissingInput> {
        (model.application.task_count() == 0).then_some(MissingInput::Tasks)
    }

    fn further_obstacles(&self, system: &System) -> Vec<Obstacle> {
        search::unrated_components(system)
    }

    fn clear_unused_inputs(&self, model: &mut Model) {
        model.lifetime = Lifetime::default();
        for subsystem in &mut model.subsystems {
            subsystem.block = None;
        }
    }

    fn objectives(&self, system: &System) -> Vec<Metric> {
        scoring::metrics(system.model.application.scheme).to_vec()
    }

    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
        search::optimize(context, front)
    }
}
