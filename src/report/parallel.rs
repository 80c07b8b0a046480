//! The designs of a front as lines across one axis for each objective, and the choice of some by
//! ranges on those axes.

use std::collections::BTreeMap;

use super::chart::{Axis, Chart, Mark, Series};

/// The lowest and the highest value that is wanted, by the title of the axis.
pub type Ranges = BTreeMap<String, [f64; 2]>;

/// The index in the palette of the grey for designs outside the ranges.
const GREY: usize = 6;

#[derive(Default)]
pub struct ParallelChart {
    pub axes: Vec<ParallelAxis>,
}

pub struct ParallelAxis {
    pub axis: Axis,
    /// The figure of each design.
    pub values: Vec<f64>,
    /// The positions of the lowest and the highest finite figure.
    extent: [f64; 2],
}

impl ParallelAxis {
    pub fn new(axis: Axis, values: Vec<f64>) -> Self {
        let places = || values.iter().filter_map(|&value| axis.place(value));
        let extent = [f64::min, f64::max].map(|pick| places().reduce(pick).unwrap_or(0.0));
        Self {
            axis,
            values,
            extent,
        }
    }

    /// Returns how far along the axis a value lies, from 0 to 1. An infinite value lies at an end.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.extent;
        match self.axis.place(value) {
            Some(place) if high > low => ((place - low) / (high - low)).clamp(0.0, 1.0),
            Some(_) => 0.5,
            None => f64::from(value > 0.0),
        }
    }

    pub fn value_at(&self, share: f64) -> f64 {
        let [low, high] = self.extent;
        self.axis.value_at(low + share * (high - low))
    }

    pub fn is_varied(&self) -> bool {
        self.extent[0] < self.extent[1]
    }

    /// Returns the value at this share of the axis as a text.
    pub fn label(&self, share: f64) -> String {
        match self.axis.log {
            true => super::numbers::probability(self.value_at(share)),
            false => super::numbers::figure(self.value_at(share)),
        }
    }
}

impl ParallelChart {
    pub fn design_count(&self) -> usize {
        self.axes.first().map_or(0, |axis| axis.values.len())
    }

    pub fn is_within(&self, design: usize, ranges: &Ranges) -> bool {
        self.axes.iter().all(|ParallelAxis { axis, values, .. }| {
            (ranges.get(&axis.title))
                .is_none_or(|&[low, high]| (low..=high).contains(&values[design]))
        })
    }

    /// Turns the designs that are outside the ranges grey, in a chart of the same front.
    pub fn greyed(&self, mut chart: Chart, ranges: &Ranges) -> Chart {
        let Some(front) = chart.series.first_mut() else {
            return chart;
        };
        let mut outside = Series::new("Outside the ranges", Mark::Dots, GREY, Vec::new());
        for index in (0..front.designs.len()).rev() {
            if !self.is_within(front.designs[index], ranges) {
                outside.designs.push(front.designs.swap_remove(index));
                outside.points.push(front.points.swap_remove(index));
                if let Some(shades) = &mut front.shades {
                    shades.shares.swap_remove(index);
                }
            }
        }
        if !outside.points.is_empty() {
            chart.series.insert(0, outside);
        }
        chart
    }
}
