//! Searches for a schedule on each candidate platform, to find the cheapest platform that reaches
//! the goal.

use std::sync::Arc;

use super::candidates::FixedPlatform;
use super::{COST, FAILURE_PER_HOUR};
use crate::analysis::schedule::bound::least_failure_per_hour;
use crate::analysis::{Requirement, Wanted, evaluate};
use crate::formats::number::at_least;
use crate::model::System;
use crate::study::requirements::{CheckedPoint, keep_best};
use crate::study::schedule::goals::Goals;
use crate::study::schedule::search::{candidates, default_budget, workload_of};
use crate::study::{
    Front, Method, NoteKind, Point, SearchContext, SearchError, Settings, schedule,
};

/// By default, each platform first gets the schedule study's budget divided by this.
const FIRST_SHARE: u64 = 12;
/// A short search can miss a goal that is hard to reach. So at most this many of the platforms that
/// would then win get the whole budget.
const RETRIED_PLATFORMS: usize = 4;

struct Sweep<'a> {
    context: SearchContext<'a>,
    fixed: FixedPlatform,
}

pub fn sweep(context: SearchContext, front: &mut Front) -> Result<(), SearchError> {
    let SearchContext {
        system,
        settings,
        control,
        ..
    } = context;
    let whole_budget = default_budget(&workload_of(system)?);
    let budget = settings.evaluations.unwrap_or(whole_budget / FIRST_SHARE);
    let goal = system.model.application.max_failure_per_hour;
    let sweep = Sweep {
        context,
        fixed: FixedPlatform::of(&system.model).map_err(SearchError::refused)?,
    };
    let (all_counts, is_cut_short) = sweep.fixed.counts(&workload_of(system)?, &system.model);
    let mut tried = 0;
    for counts in all_counts.iter().take_while(|_| !control.should_stop()) {
        control.report("Sweeping platforms", tried as f64 / all_counts.len() as f64);
        tried += 1;
        sweep.try_platform(front, counts, budget, 0.0)?;
    }
    let retry_goal =
        goal.filter(|_| settings.evaluations.is_none() && settings.method != Method::Exact);
    let mut waiting = all_counts.clone();
    for retry in 0..RETRIED_PLATFORMS {
        control.report(
            "Trying the nearest platforms again",
            retry as f64 / RETRIED_PLATFORMS as f64,
        );
        let Some(goal) = retry_goal.filter(|_| !control.should_stop()) else {
            break;
        };
        let Some(counts) = sweep.take_contender(&mut waiting, &front.points, goal) else {
            break;
        };
        sweep.try_platform(front, &counts, whole_budget, goal)?;
    }
    let summary = &mut front.summary;
    summary.stopped = control.should_stop();
    summary.note(
        NoteKind::Remark,
        format!(
            "{} of {tried} platforms have a schedule that meets the deadlines.",
            front.points.len()
        ),
    );
    summary.note(
        NoteKind::Remark,
        "Each has plain new processors, with no redundancy or software, and a search of its own, \
         so a larger one can come out worse.",
    );
    if is_cut_short {
        summary.note(
            NoteKind::Incomplete,
            "There are too many platforms to try each, so only some sizes and mixes were tried.",
        );
    }
    keep_within_requirements(system, front);
    conclude(front, goal);
    Ok(())
}

/// The sweep also lists the platforms that miss the goal, to show how far off they are.
fn keep_within_requirements(system: &Arc<System>, front: &mut Front) {
    let check = |&point: &usize| {
        let description = front.points[point].description.clone();
        CheckedPoint::evaluated(
            system,
            &front.design(point, system)?,
            description,
            &front.metrics,
        )
    };
    let mut checked: Vec<CheckedPoint> = system
        .stop
        .filter_map(&Vec::from_iter(0..front.points.len()), check);
    for design in &mut checked {
        design.unmet.remove(&Requirement::FailurePerHour(None));
    }
    let count = if system.stop.has_left_out() {
        checked.len()
    } else {
        front.points.len()
    };
    let points = keep_best(checked, &mut front.summary);
    if points.len() < count {
        let text = format!(
            "{} of them are left out, as they break a limit or a requirement.",
            count - points.len()
        );
        front.summary.note(NoteKind::Remark, text);
    }
    front.set_points(&system.model, points);
}

impl Sweep<'_> {
    /// Takes from `waiting` the platform that comes nearest to the goal, among those that are
    /// cheaper than every platform that reaches it, and that the lower bound does not rule out.
    fn take_contender(
        &self,
        waiting: &mut Vec<Vec<usize>>,
        ranked: &[Point],
        goal: f64,
    ) -> Option<Vec<usize>> {
        let winner = ranked
            .first()
            .filter(|best| best.figures[FAILURE_PER_HOUR] <= goal);
        let cost_to_beat = winner.map_or(f64::INFINITY, |best| best.figures[COST]);
        let could_reach_goal = |counts: &Vec<usize>| {
            let system = self
                .context
                .system
                .with_architecture(self.fixed.with(counts))?;
            least_failure_per_hour(&workload_of(&system).ok()?, &system.model.application)
                .filter(|&bound| bound <= goal)
        };
        let index_of = |point: &Point| {
            let index = waiting
                .iter()
                .position(|counts| self.fixed.describe(counts) == point.description)?;
            could_reach_goal(&waiting[index]).map(|_| index)
        };
        let index = ranked
            .iter()
            .filter(|point| point.figures[COST] < cost_to_beat)
            .find_map(index_of)?;
        Some(waiting.remove(index))
    }

    /// Searches the platform with these counts of processors, and adds its best schedule, if any,
    /// to the front. The search ends early once a schedule fails with at most `enough` per hour.
    fn try_platform(
        &self,
        front: &mut Front,
        counts: &[usize],
        budget: u64,
        enough: f64,
    ) -> Result<(), SearchError> {
        let SearchContext {
            settings, control, ..
        } = self.context;
        let Some(system) = &self
            .context
            .system
            .with_architecture(self.fixed.with(counts))
        else {
            return Ok(());
        };
        let settings = Settings {
            evaluations: (settings.method != Method::Exact).then_some(budget),
            best_only: true,
            ..settings
        };
        let mut schedules = Front::new(
            schedule::STUDY,
            schedule::STUDY.objectives(system),
            settings,
        );
        let context = SearchContext {
            system,
            settings,
            control,
            preview: None,
        };
        // With no goal, each platform gets its most reliable schedule.
        let goals = Goals {
            enough_per_hour: enough,
            ..Goals::default()
        };
        let designs = control.quietly(|| candidates(context, &goals, &mut schedules))?;
        front.summary.evaluations += schedules.summary.evaluations;
        let point_of = |design| {
            let evaluation = evaluate(system, &design, Wanted::Metrics(&front.metrics));
            let figures = front
                .metrics
                .iter()
                .map(|metric| evaluation.metric(metric))
                .collect::<Option<_>>()?;
            Some(Point::new(design, self.fixed.describe(counts), figures))
        };
        let found = designs.into_iter().filter_map(point_of);
        let Some(safest) = found
            .min_by(|a, b| a.figures[FAILURE_PER_HOUR].total_cmp(&b.figures[FAILURE_PER_HOUR]))
        else {
            return Ok(());
        };
        let mut points = std::mem::take(&mut front.points);
        points.push(safest);
        front.set_points(&self.context.system.model, points);
        front
            .summary
            .record_best(front.points[0].figures[FAILURE_PER_HOUR]);
        if let Some(preview) = self.context.preview {
            preview(front.clone());
        }
        Ok(())
    }
}

/// Notes which platform reaches the goal most cheaply, or says why no platform does.
fn conclude(front: &mut Front, goal: Option<f64>) {
    let summary = &mut front.summary;
    if goal.is_some_and(|goal| {
        front
            .points
            .iter()
            .any(|point| point.figures[FAILURE_PER_HOUR] > goal)
    }) {
        summary.note(
            NoteKind::Unmet,
            "The platforms that leave the goal unmet are listed too, after the others.",
        );
    }
    match (front.points.first(), goal) {
        (None, _) if summary.stopped => {}
        (None, _) => {
            let reason = "No platform has a schedule that meets the deadlines; raise them, or \
                          draw more processors.";
            summary.infeasibility = Some(reason.to_owned());
        }
        (Some(best), Some(goal)) if best.figures[FAILURE_PER_HOUR] > goal => {
            summary.infeasibility = Some(format!(
                "No platform reaches the goal within the limits. The best, {}, fails with {} per \
                 hour; raise the goal to that, or draw more processors.",
                best.description,
                at_least(best.figures[FAILURE_PER_HOUR])
            ));
        }
        (Some(best), Some(_)) => summary.note(
            NoteKind::Remark,
            format!(
                "The cheapest that reaches the goal is {}.",
                best.description
            ),
        ),
        (Some(_), None) => {}
    }
}
