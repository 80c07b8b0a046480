//! Redundancy allocation chooses a strategy and components for each subsystem, within the limits.
//! See docs/redundancy.md.

mod binding;
mod encoding;
mod front;
mod grid;
mod grouped;
mod infeasibility;
mod meet_in_the_middle;
mod optimum;
mod relaxation;
mod requirements;
mod safety_loads;
mod safety_obstacles;
mod saved;
mod search;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
pub mod uncertainty;
mod views;
mod whole_designs;

use std::sync::Arc;

use super::views::Views;
use super::{Description, Front, SearchContext, SearchError, Settings, Study, StudyRef, Target};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples;
use crate::formats::records::SavedDesigns;
use crate::model::{Application, Model, System, Variable};
pub use search::{optimize, optimize_among};
pub use table::cost_span;

pub const STUDY: StudyRef = StudyRef(&Redundancy);

const DESCRIPTION: Description = Description {
    name: "redundancy",
    aliases: &[],
    title: "Redundancy",
    help: "Choose a component and a strategy for each subsystem",
    variables: &[Variable::Allocation],
    target: Target::MissionReliability,
    takes_scheme: false,
    takes_locks: false,
    priority: 1,
    example: &examples::SIX_SUBSYSTEMS,
};

struct Redundancy;

impl Study for Redundancy {
    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn views(&self) -> &'static Views {
        &views::VIEWS
    }

    fn missing_input(&self, _: &Model) -> Option<MissingInput> {
        None
    }

    fn clear_unused_inputs(&self, model: &mut Model) {
        model.application = Application::default();
        for subsystem in &mut model.subsystems {
            subsystem.chosen = None;
            subsystem.block = None;
        }
    }

    fn objectives(&self, system: &System) -> Vec<Metric> {
        front::metrics(&system.platform)
    }

    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
        let SearchContext {
            system,
            settings,
            control,
            preview,
        } = context;
        let is_whole = whole_designs::is_needed(system);
        // The solver's best design may fail as a whole, so the designs behind it are needed too.
        let settings = Settings {
            best_only: settings.best_only && !is_whole,
            ..settings
        };
        let preview = preview.filter(|_| !is_whole);
        *front = optimize(
            &system.platform,
            &system.current.allocation,
            settings,
            control,
            preview,
        );
        if is_whole {
            whole_designs::refine(context, front);
        }
        Ok(())
    }

    fn merge(&self, fronts: &[&Front], system: &System, merged: &mut Front) {
        front::merge(fronts, &system.platform, merged);
    }

    fn save_designs(&self, front: &Front, system: &Arc<System>) -> SavedDesigns {
        saved::indexed_designs(front, &system.platform)
    }

    fn restore_designs(
        &self,
        saved: &SavedDesigns,
        system: &System,
        front: &mut Front,
    ) -> Option<()> {
        saved::restore(saved, system, front)
    }
}
