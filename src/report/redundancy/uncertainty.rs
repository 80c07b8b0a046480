//! The tables and the tornado chart of how uncertain failure rates affect a result.

use super::charts::probability_axis;
use crate::analysis::redundancy::uncertainty::{DEFAULT_ERROR_FACTOR, Swing, Uncertainty};
use crate::model::Platform;
use crate::report::chart::{Axis, Chart, Mark, ReferenceLine, Series};
use crate::report::numbers::{self, amount, percent, probability};
use crate::report::table::{Cell, Table};

const MAX_BARS: usize = 10;

pub fn interval(uncertainty: &Uncertainty) -> Table {
    let [low, median, high] = uncertainty.percentiles;
    let figures = [
        ("At the stated rates", uncertainty.nominal),
        ("5th percentile", low),
        ("Median", median),
        ("95th percentile", high),
        ("Mean", uncertainty.mean),
    ];
    let mut table = Table::new("Uncertainty", ["Figure", "Failure prob."]);
    table.rows = figures
        .map(|(name, value)| vec![Cell::text(name), Cell::number(value, probability)])
        .to_vec();
    table.notes.push(format!(
        "This design is the best one in {} of {} samples (seed {}).",
        percent(uncertainty.stays_best),
        uncertainty.samples,
        uncertainty.seed
    ));
    if !uncertainty.is_best_at_nominal {
        table.notes.push(
            "This design is not the proven best at the stated rates; optimize to find the best."
                .to_owned(),
        );
    }
    if uncertainty.undecided > 0 {
        table.notes.push(format!(
            "In {} the best design is not proven.",
            numbers::counted(uncertainty.undecided, "sample")
        ));
    }
    if uncertainty.assumes_error_factor {
        table.notes.push(format!(
            "An error factor of {DEFAULT_ERROR_FACTOR} is assumed where none is stated."
        ));
    }
    table
}

pub fn swings(platform: &Platform, uncertainty: &Uncertainty) -> Table {
    let mut table = Table::new(
        "Sensitivity",
        [
            "Component",
            "Error factor",
            "Failure prob., rate low",
            "Failure prob., rate high",
        ],
    );
    for swing in &uncertainty.swings {
        let ends = [swing.low, swing.high].map(|value| Cell::number(value, probability));
        let named = [
            Cell::text(&platform.components[swing.part].name),
            Cell::number(swing.error_factor, amount),
        ];
        table.rows.push([named, ends].concat());
    }
    table
}

pub fn tornado(platform: &Platform, uncertainty: &Uncertainty) -> Chart {
    let swings: Vec<_> = uncertainty.swings.iter().take(MAX_BARS).rev().collect();
    let bars = |end: fn(&Swing) -> f64| {
        let bar = |(row, swing): (usize, &&_)| {
            [[uncertainty.nominal, row as f64], [end(swing), row as f64]]
        };
        swings.iter().enumerate().flat_map(bar).collect()
    };
    Chart {
        title: "Tornado: one failure rate at a time".to_owned(),
        x: probability_axis(swings.iter().map(|swing| swing.low)),
        y: Axis {
            categories: swings
                .iter()
                .map(|swing| platform.components[swing.part].name.clone())
                .collect(),
            ..Axis::default()
        },
        series: vec![
            Series::new(
                "Rate ÷ error factor",
                Mark::Bars,
                0,
                bars(|swing| swing.low),
            ),
            Series::new(
                "Rate × error factor",
                Mark::Bars,
                1,
                bars(|swing| swing.high),
            ),
        ],
        rules: vec![ReferenceLine {
            name: "Stated rates".to_owned(),
            axis: 0,
            value: uncertainty.nominal,
        }],
        scale: None,
    }
}
