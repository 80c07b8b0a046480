//! Charts of what ends a mission, and of its reliability over time.

use super::words;
use crate::analysis::Evaluation;
use crate::analysis::mission::{Cause, MissionRisk};
use crate::analysis::redundancy::PlatformCurve;
use crate::model::{Platform, with_ids};
use crate::report::chart::{Axis, BLOCK_HALF_HEIGHT, Block, Chart, Mark, Series};
use crate::report::numbers::percent;
use crate::report::redundancy::charts::TimeAxis;
use crate::wording::capitalized;

const MAX_BARS: usize = 10;
/// A bar is labelled from this share up, as a shorter one has no room.
const MIN_LABELLED_SHARE: f64 = 0.08;
/// A curve ends at this multiple of the MTTF, when few chips are left.
const MTTFS_SHOWN: f64 = 2.0;
/// Each point solves the whole mission, so a large model gets fewer: this many over its size.
const POINTS_TIMES_SIZE: usize = 800;
const MIN_POINTS: usize = 8;
const MAX_POINTS: usize = 32;

/// Draws a bar for each of the subsystems that cause the most failures, divided by cause.
pub fn causes(risk: &MissionRisk, platform: &Platform) -> Chart {
    let total = |shares: &[f64; 4]| shares.iter().sum::<f64>();
    let mut rows: Vec<_> = with_ids(risk.shares(platform.subsystems.len())).collect();
    rows.sort_by(|a, b| total(&b.1).total_cmp(&total(&a.1)));
    rows.truncate(MAX_BARS);
    rows.reverse();
    let mut series = Vec::new();
    for (index, cause) in Cause::ALL.into_iter().enumerate() {
        let mut blocks = Vec::new();
        for (row, (id, shares)) in rows
            .iter()
            .enumerate()
            .filter(|(_, (_, shares))| shares[index] > 0.0)
        {
            let start: f64 = shares[..index].iter().sum();
            let share = percent(shares[index]);
            blocks.push(Block {
                corners: [
                    [100.0 * start, row as f64 - BLOCK_HALF_HEIGHT],
                    [
                        100.0 * (start + shares[index]),
                        row as f64 + BLOCK_HALF_HEIGHT,
                    ],
                ],
                tip: format!(
                    "{}, {}: {share}",
                    platform.subsystems[*id].name,
                    cause.name()
                ),
                label: if shares[index] >= MIN_LABELLED_SHARE {
                    share
                } else {
                    String::new()
                },
                id: Some(id.0),
                value: None,
            });
        }
        if !blocks.is_empty() {
            series.push(Series::of_blocks(
                &capitalized(cause.name()),
                Mark::Blocks,
                index,
                blocks,
            ));
        }
    }
    Chart {
        title: "What ends the mission".to_owned(),
        x: Axis::linear("Share of failures (%)"),
        y: Axis {
            categories: rows
                .iter()
                .map(|(id, _)| platform.subsystems[*id].name.clone())
                .collect(),
            ..Axis::default()
        },
        series,
        ..Chart::default()
    }
}

/// Returns the hazards under all faults and under permanent faults, at each of the times.
fn hazards(design: &Evaluation, times: &[f64]) -> Vec<[f64; 2]> {
    let model = design.mission_model();
    let hardware = std::cell::LazyCell::new(|| {
        PlatformCurve::of(&design.system.platform, &design.design.allocation)
    });
    let at = |&hours: &f64| match &model {
        _ if hours == 0.0 => [0.0; 2],
        Some(model) => model.curve_hazards(hours),
        None if design.operating_chip().is_some() => [f64::INFINITY; 2],
        None => [hardware.hazard(hours); 2],
    };
    // A stop ends the curve early.
    let patience = design.system.stop.patience();
    times
        .iter()
        .take_while(|_| !(design.system.is_overtaken() && patience.is_spent()))
        .map(at)
        .collect()
}

/// Charts R(t) of a design under all faults and under permanent faults alone, and that of the
/// `others` under all faults.
pub fn survival(design: &Evaluation, others: &[(&str, &Evaluation)]) -> Chart {
    let model = &design.system.model;
    let life_hours = design.service_life().map_or(0.0, |life| life.mttf_hours);
    let end_hours = Some(MTTFS_SHOWN * life_hours)
        .filter(|hours| hours.is_finite())
        .unwrap_or(0.0)
        .max(model.mission_hours);
    let count = (POINTS_TIMES_SIZE / model.size()).clamp(MIN_POINTS, MAX_POINTS);
    // The points are closer at the start, where transient faults can end every mission.
    let mut times: Vec<f64> = (0..=count)
        .map(|point| end_hours * (point as f64 / count as f64).powf(1.5))
        .collect();
    times.push(model.mission_hours);
    times.sort_by(f64::total_cmp);
    let axis = TimeAxis::up_to(end_hours, model.mission_hours);
    let mut series = Vec::new();
    let mut add = |name: &str, hazards: &[[f64; 2]], which: usize| {
        // A sampled curve could otherwise rise a little between two points.
        let mut reached = 0.0_f64;
        let point = |(&hours, hazards): (&f64, &[f64; 2])| {
            reached = reached.max(hazards[which]);
            [axis.in_unit(hours), (-reached).exp()]
        };
        series.push(Series::new(
            name,
            Mark::Line,
            series.len(),
            times.iter().zip(hazards).map(point).collect(),
        ));
    };
    let own = hazards(design, &times);
    add("All faults", &own, 0);
    if own.iter().any(|[all, permanent]| all != permanent) {
        let faults = design
            .mission_risk()
            .map_or("permanent faults", words::permanent_faults);
        add(&format!("{} alone", capitalized(faults)), &own, 1);
    }
    for (name, other) in others {
        add(name, &hazards(other, &times), 0);
    }
    axis.chart("Mission reliability over time", series)
}
