//! The search for the cores that give the longest life on the least area. See docs/lifetime.md.

mod algorithm;
mod architecture;
mod candidate;
pub(super) mod catalogue;
mod core_search;
mod search;
#[cfg(test)]
mod tests;
mod views;

use super::views::Views;
use super::{Description, Front, Obstacle, SearchContext, SearchError, Study, StudyRef, Target};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples;
use crate::model::{Model, System, Variable};
use crate::wording::sentence;
use core_search::NothingToVary;
#[cfg(feature = "benchmarks")]
pub use core_search::{CoreSearch, CoreSet};

pub const STUDY: StudyRef = StudyRef(&LifetimeStudy);

const DESCRIPTION: Description = Description {
    name: "lifetime",
    aliases: &[],
    title: "Lifetime",
    help: "Choose the cores for the longest life on the least area",
    variables: &[
        Variable::Architecture,
        Variable::Floorplan,
        Variable::Schedule,
    ],
    target: Target::MttfYears,
    takes_scheme: false,
    takes_locks: false,
    priority: 4,
    example: &examples::FANLESS_DECODER,
};

// The indices of a point's figures, in the order of `objectives`.
const MTTF_YEARS: usize = 0;
const DIE_AREA: usize = 1;

struct LifetimeStudy;

impl Study for LifetimeStudy {
    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn views(&self) -> &'static Views {
        &views::VIEWS
    }

    fn missing_input(&self, model: &Model) -> Option<MissingInput> {
        (!model.has_lifetime()).then_some(MissingInput::WearOut)
    }

    fn further_obstacles(&self, system: &System) -> Vec<Obstacle> {
        match core_search::CoreSearch::new(system) {
            Ok(_) => Vec::new(),
            Err(NothingToVary::NoArea(names)) => {
                let complaint = "has no area, which the search trades for life. Fill in \"Area\".";
                let of =
                    |name: &String| Obstacle::of_component(&system.model, name, "Area", complaint);
                names.iter().map(of).collect()
            }
            Err(reason) => vec![Obstacle::of_platform(sentence(&reason.to_string()))],
        }
    }

    fn clear_unused_inputs(&self, _: &mut Model) {}

    fn objectives(&self, _: &System) -> Vec<Metric> {
        vec![Metric::MttfYears, Metric::DieArea, Metric::HottestCelsius]
    }

    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
        search::optimize(context, front)
    }
}
