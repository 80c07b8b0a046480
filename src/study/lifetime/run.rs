//! The lifetime search from start to front.

use rayon::prelude::*;

use super::NO_WEAR;
use super::algorithm::{algorithm_2, least_area};
use super::core_search::{CoreSearch, CoreSet};
use super::life::LifeEstimate;
use crate::formats::number::{at_least, at_most};
use crate::model::{Change, HOURS_PER_YEAR, Model, Proposal};
use crate::search::control::JobControl;

use crate::study::{Front, Method, Metric, Preview, Settings, Study, spread};

const DEFAULT_BUDGET: u64 = 1500;
const MAX_DESIGNS: usize = 40;
/// Shares of the start's area, as in the paper's Table I.
const AREA_BOUNDS: [f64; 3] = [0.05, 0.1, 0.25];

fn propose(designs: &CoreSearch, cores: &CoreSet) -> Option<Proposal> {
    let (model, chip) = designs.built(cores)?;
    let years = LifeEstimate::of(&model, &chip, &designs.tables).mttf_hours / HOURS_PER_YEAR;
    let hottest = chip.new.hottest()?.1;
    let figures = vec![years, chip.die()?.area_mm2(), hottest];
    Some(Proposal {
        summary: designs.describe(cores),
        figures,
        change: Change::of_platform(designs.model, &model),
    })
}

pub fn optimize(
    model: &Model,
    settings: Settings,
    control: &JobControl,
    preview: Preview,
) -> Result<Front, String> {
    if !model.has_lifetime() {
        return Err(NO_WEAR.to_owned());
    }
    if settings.method == Method::Exact {
        return Err(
            "the lifetime study has no exact method; choose NSGA-II (evolve) or annealing"
                .to_owned(),
        );
    }
    let mut designs = CoreSearch::new(model)?;
    let mut front = Front {
        goal: designs.goal(),
        ..Front::new(
            Study::Lifetime,
            settings,
            &[Metric::MttfYears, Metric::DieArea],
        )
    };
    control.report("Finding the least area", 0.0);
    let Some(start) = least_area(&designs, control) else {
        front.summary.infeasibility = Some("No set of cores was found that meets the deadlines, fits the spreader and stays cool enough; raise the deadlines, or improve the package.".to_owned());
        return Ok(front);
    };
    designs.seeds = vec![start.clone()];
    designs.seeds = algorithm_2(&designs, start, control);
    let (goal, mut found) = (designs.goal(), designs.seeds.clone());
    designs.seeds.push(designs.drawn());
    let sketch = |objectives: &[f64]| Some(vec![(-objectives[goal]).exp(), objectives[1 - goal]]);
    let archive = front.search(
        &designs,
        (settings, DEFAULT_BUDGET),
        (control, preview),
        sketch,
    );

    control.report("Simulating the front", 1.0);
    let (all, start_area) = (archive.front(), designs.bare_area(&found[0]));
    // Small designs are what the study is about, so all within half as much area again are kept.
    let (small, large): (Vec<_>, Vec<_>) = all
        .iter()
        .partition(|design| designs.bare_area(&design.genome) <= 1.5 * start_area);
    for (part, most) in [(small, MAX_DESIGNS), (large, MAX_DESIGNS / 2)] {
        found.extend(
            spread(part.len(), most)
                .into_iter()
                .map(|index| part[index])
                .map(|design: &crate::search::Scored<CoreSet>| design.genome.clone()),
        );
    }
    found.extend(archive.closest().map(|closest| closest.genome.clone()));
    let proposals: Vec<Proposal> = found
        .par_iter()
        .filter_map(|cores| propose(&designs, cores))
        .collect();
    front.metrics.push(Metric::HottestCelsius);
    conclude(&designs, proposals, &mut front);
    Ok(front)
}

/// The first of `proposals` is the least-area start.
fn conclude(designs: &CoreSearch, proposals: Vec<Proposal>, front: &mut Front) {
    let (target, limit) = (
        designs.model.lifetime.target_mttf_years.unwrap_or(0.0),
        designs.area_limit(),
    );
    let best_within = |area: f64| {
        proposals
            .iter()
            .filter(|design| design.figures[1] <= area)
            .map(|design| design.figures[0])
            .reduce(f64::max)
    };
    if let Some(&[years, area, _]) = proposals
        .first()
        .map(|start| &start.figures[..])
        .filter(|_| target == 0.0)
    {
        let gain = |more: f64| {
            format!(
                "{:+.0} % within {:.0} %",
                100.0 * (best_within(area * (1.0 + more)).unwrap_or(years) / years - 1.0),
                100.0 * more
            )
        };
        front.summary.notes.push(format!(
            "The least-area start has {years:.2} years on {area:.2} mm². MTTF gains {} more area.",
            AREA_BOUNDS.map(gain).join(", ")
        ));
    }
    let least_area = proposals
        .iter()
        .map(|design| design.figures[1])
        .fold(f64::INFINITY, f64::min);
    let infeasibility = match best_within(limit) {
        None => format!(
            "No design was found within the area limit. The smallest needs {} mm²; raise the limit to that.",
            at_least(least_area)
        ),
        Some(years) => format!(
            "No design was found that reaches the target. The best lives {} years; lower the target to that, or allow more area.",
            at_most(years)
        ),
    };
    let meeting = proposals
        .into_iter()
        .filter(|design| design.figures[0] >= target && design.figures[1] <= limit);
    front.set_designs(designs.model, meeting.collect());
    front.summary.infeasibility = front.designs.is_empty().then_some(infeasibility);
    if designs.model.application.task_count() > 0 {
        front.summary.notes.push(
            "Each design has a schedule of its own, with no protection against transient faults."
                .to_owned(),
        );
    }
}
