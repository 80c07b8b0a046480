//! One search over every choice of a design, for the mission as a whole. See docs/system.md.

mod assembly;
mod blueprint;
mod choices;
mod enumeration;
mod examiner;
mod figures;
mod local;
mod moves;
mod problem;
mod scheduling;
mod search;
#[cfg(test)]
mod tests;
mod views;
mod words;

use super::views::Views;
use super::{
    Description, Front, Obstacle, Point, STUDIES, SearchContext, SearchError, Study, StudyRef,
    Target,
};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples;
use crate::formats::records::SYSTEM_STUDY;
use crate::model::{Model, Objective, Subsystem, System, Variable};

pub const STUDY: StudyRef = StudyRef(&WholeSystem);

const DESCRIPTION: Description = Description {
    name: SYSTEM_STUDY,
    aliases: &[],
    title: "Whole system",
    help: "Make every choice at once, for the least mission failure at each cost",
    variables: &[
        Variable::Architecture,
        Variable::Allocation,
        Variable::Levels,
        Variable::Hardening,
        Variable::Floorplan,
        Variable::Schedule,
    ],
    target: Target::Either,
    takes_scheme: true,
    takes_locks: true,
    priority: 5,
    example: &examples::ALL_STUDIES,
};

struct WholeSystem;

impl Study for WholeSystem {
    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn views(&self) -> &'static Views {
        &views::VIEWS
    }

    fn missing_input(&self, _: &Model) -> Option<MissingInput> {
        None
    }

    /// The model must have data for more than one of the other studies.
    fn suits(&self, model: &Model) -> bool {
        let offers_a_choice = |subsystem: &Subsystem| {
            subsystem
                .components
                .len()
                .max(subsystem.strategies.len())
                .max(subsystem.software.len())
                > 1
                || subsystem
                    .strategies
                    .iter()
                    .any(|strategy| strategy.listed_components().count() > 1)
        };
        // A study of priority 0 has no data of its own.
        let has_data = |study: &&StudyRef| match study.only_allocates() {
            true => model.subsystems.iter().any(offers_a_choice),
            false => {
                **study != STUDY
                    && study.description().priority > 0
                    && study.missing_input(model).is_none()
            }
        };
        STUDIES.iter().filter(has_data).count() > 1
    }

    fn further_obstacles(&self, system: &System) -> Vec<Obstacle> {
        let obstacle = |objective: &Objective| {
            let title = objective.name_and_title().1;
            Obstacle {
                field: Some(title),
                ..Obstacle::of_platform(format!(
                    "The model has no figures for the aim \"{title}\". Fill them in, or untick it."
                ))
            }
        };
        let objectives = system.model.whole_system.objectives.iter();
        objectives
            .filter(|&&objective| !figures::is_known(objective, system))
            .map(obstacle)
            .collect()
    }

    fn clear_unused_inputs(&self, _: &mut Model) {}

    fn objectives(&self, system: &System) -> Vec<Metric> {
        figures::metrics(system)
    }

    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
        search::optimize(context, front)
    }

    fn rank(&self, front: &Front, model: &Model, figures: &[f64]) -> Vec<f64> {
        figures::minimized(model, &front.metrics, figures)
    }

    fn select(&self, front: &Front, model: &Model, ranked: Vec<Point>) -> Vec<Point> {
        Front::non_dominated(ranked, |figures| self.rank(front, model, figures))
    }
}
