//! The platform sweep finds the best schedule on each number and type of processors. See
//! docs/scheduling.md.

mod candidates;
mod sweep;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use super::views::Views;
use super::{
    Description, Front, Obstacle, Point, SearchContext, SearchError, Study, StudyRef, Target,
    schedule,
};
use crate::analysis::{Metric, MissingInput};
use crate::formats::examples;
use crate::model::{Model, System, Variable};
use crate::report::diagram::Sheet;
use crate::wording::sentence;

pub const STUDY: StudyRef = StudyRef(&PlatformSweep);

const DESCRIPTION: Description = Description {
    name: "platforms",
    aliases: &[],
    title: "Platform sweep",
    help: "Schedule on each number and type of processors, for the smallest platform that \
           reaches the goal",
    variables: &[Variable::Architecture, Variable::Schedule],
    target: Target::FailurePerHour,
    takes_scheme: true,
    takes_locks: false,
    priority: 0,
    example: &examples::VIDEO_DECODER,
};

/// The schedule study's report sections and JSON already cover a design of this study.
const VIEWS: Views = Views {
    sheet: Sheet::Platform,
    invitation: "Optimize to schedule the application on each number and type of processors.",
    sections: &[],
    evaluate_tables: &[],
    add_json: |_, _| {},
    ..schedule::views::VIEWS
};

// The indices of a point's figures, in the order of `objectives`.
const FAILURE_PER_HOUR: usize = 0;
const COST: usize = 1;

struct PlatformSweep;

impl Study for PlatformSweep {
    fn description(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn views(&self) -> &'static Views {
        &VIEWS
    }

    fn missing_input(&self, model: &Model) -> Option<MissingInput> {
        schedule::STUDY.missing_input(model)
    }

    fn further_obstacles(&self, system: &System) -> Vec<Obstacle> {
        match candidates::FixedPlatform::of(&system.model) {
            Ok(fixed) => {
                let system = system.with_architecture(fixed.with_each_type());
                system.map_or_else(Vec::new, |system| {
                    schedule::STUDY.further_obstacles(&system)
                })
            }
            Err(reason) => vec![Obstacle::of_platform(sentence(&reason.to_string()))],
        }
    }

    fn clear_unused_inputs(&self, model: &mut Model) {
        schedule::STUDY.clear_unused_inputs(model);
    }

    fn objectives(&self, _: &System) -> Vec<Metric> {
        vec![Metric::FailurePerHour, Metric::Cost, Metric::Processors]
    }

    fn search(&self, context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
        sweep::sweep(context, front)
    }

    /// The platforms that reach the goal come first, in order of cost. The other platforms follow
    /// in order of failure probability.
    fn rank(&self, front: &Front, model: &Model, figures: &[f64]) -> Vec<f64> {
        let mut key = front.minimized(figures);
        let reaches_goal = model
            .application
            .max_failure_per_hour
            .is_some_and(|goal| key[FAILURE_PER_HOUR] <= goal);
        key.insert(
            0,
            if reaches_goal {
                key[COST]
            } else {
                f64::INFINITY
            },
        );
        key
    }

    /// The sweep lists every platform with its safest schedule, even if another platform dominates
    /// it.
    fn select(&self, _: &Front, _: &Model, mut ranked: Vec<Point>) -> Vec<Point> {
        let mut listed = BTreeSet::new();
        ranked.retain(|point| listed.insert(point.description.clone()));
        ranked
    }
}
