//! The table, the charts and the JSON of any study's front.

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::Front;
use crate::analysis::Metric;
use crate::analysis::redundancy::platform_hazard;
use crate::analysis::survival::mean_life_hours;
use crate::model::System;
use crate::report::chart::{Axis, Chart, Mark, ReferenceLine, Series};
use crate::report::comparison::EvaluatedDesign;
use crate::report::numbers::amount;
use crate::report::redundancy::charts::time_unit;
use crate::report::table::{Cell, Table};
use crate::thinning::spread;

/// The second metric runs across, and the first up.
const DEFAULT_AXES: [usize; 2] = [1, 0];
/// An MTTF is an integral over all subsystems, so a larger platform gets fewer of them.
const MTTF_SUBSYSTEM_BUDGET: usize = 3000;

/// A front with the system that it was found for.
#[derive(Clone, Copy)]
pub struct FrontView<'a> {
    pub front: &'a Front,
    pub system: &'a Arc<System>,
}

type Figure<'a, T> = Box<dyn Fn(&T) -> Option<f64> + 'a>;

/// A figure that can be an axis of a front.
struct Dimension<'a> {
    title: String,
    is_logarithmic: bool,
    /// The limit or the goal, with its label.
    bound: Option<(String, f64)>,
    of_point: Figure<'a, usize>,
    of_design: Figure<'a, EvaluatedDesign>,
}

impl Dimension<'_> {
    fn axis(&self, values: impl Iterator<Item = f64>) -> Axis {
        if self.is_logarithmic {
            Axis::logarithmic(&self.title, values)
        } else {
            Axis::linear(&self.title)
        }
    }
}

impl<'a> FrontView<'a> {
    /// The reliability is no dimension, as a chart cannot tell its values apart near 1. Its complement is one.
    fn dimensions(self) -> Vec<Dimension<'a>> {
        let dimension = |(index, metric): (usize, &'a Metric)| {
            let label = |bound: f64| match metric {
                Metric::Unreliability => "Target".to_owned(),
                Metric::Resource(_) => format!("Limit {}", amount(bound)),
                _ => "Goal".to_owned(),
            };
            Dimension {
                title: metric.title(),
                is_logarithmic: metric.is_logarithmic(),
                bound: metric
                    .bound(&self.system.model)
                    .map(|bound| (label(bound), bound)),
                of_point: Box::new(move |&point| Some(self.front.points[point].figures[index])),
                of_design: Box::new(move |design| design.metric(metric)),
            }
        };
        let metrics = self.front.metrics.iter().enumerate();
        metrics
            .filter(|(_, metric)| **metric != Metric::Reliability)
            .map(dimension)
            .collect()
    }

    pub fn axis_titles(self) -> Vec<String> {
        self.dimensions()
            .into_iter()
            .map(|dimension| dimension.title)
            .collect()
    }

    pub fn table(self, max_rows: usize) -> Table {
        let (front, format) = (self.front, &self.front.study.views().front);
        let mut table = Table::new(
            format.title,
            ["Design".to_owned()]
                .into_iter()
                .chain((format.headings)(self)),
        );
        for point in spread(front.points.len(), max_rows) {
            table.rows.push(
                [
                    vec![Cell::number((point + 1) as f64, amount)],
                    (format.cells)(self, point),
                ]
                .concat(),
            );
        }
        table.notes.push(format!("{}.", front.verdict()));
        if table.rows.len() < front.points.len() {
            table.notes.push(format!(
                "{} of them are listed here, evenly spaced.",
                table.rows.len()
            ));
        }
        table.notes.extend(front.summary.note_texts());
        table
    }

    pub(in crate::study) fn plain_headings(self) -> Vec<String> {
        [self.axis_titles(), vec!["Summary".to_owned()]].concat()
    }

    pub(in crate::study) fn plain_cells(self, point: usize) -> Vec<Cell> {
        let point = &self.front.points[point];
        let figures = self
            .front
            .metrics
            .iter()
            .zip(&point.figures)
            .map(|(metric, &value)| Cell::metric(metric, value));
        figures.chain([Cell::text(&point.description)]).collect()
    }

    pub(in crate::study) fn plain_json(self, point: usize) -> Value {
        let point = &self.front.points[point];
        let mut keys = Map::new();
        for (metric, &figure) in self.front.metrics.iter().zip(&point.figures) {
            keys.insert(metric.key().to_owned(), figure.into());
        }
        keys.insert("summary".to_owned(), point.description.as_str().into());
        keys.into()
    }

    /// Returns the chosen axes, unless they were chosen for a front with more dimensions.
    pub fn axes(self, chosen: Option<[usize; 2]>) -> [usize; 2] {
        chosen
            .filter(|axes| axes[0].max(axes[1]) < self.dimensions().len())
            .unwrap_or(DEFAULT_AXES)
    }

    /// Each of `marked` is drawn over the front under its name, if it has both figures.
    pub fn chart(self, axes: Option<[usize; 2]>, marked: &[(&str, EvaluatedDesign)]) -> Chart {
        let dimensions = self.dimensions();
        self.scatter(
            "Pareto front",
            self.axes(axes).map(|axis| &dimensions[axis]),
            marked,
        )
    }

    /// The hardware's MTTF in hours at some evenly spaced points. Only a front of allocations has these.
    pub fn lifetimes(self) -> Vec<(usize, f64)> {
        if !self.front.study.only_allocates() {
            return Vec::new();
        }
        let platform = &self.system.platform;
        let mttf = |point: usize| {
            let allocation = self.front.allocation(point)?;
            let hazard = |hours| platform_hazard(platform, &allocation, hours);
            Some((point, mean_life_hours(&hazard, platform.mission_hours)))
        };
        let count = (MTTF_SUBSYSTEM_BUDGET / platform.subsystems.len()).clamp(12, 200);
        spread(self.front.points.len(), count)
            .into_iter()
            .filter_map(mttf)
            .collect()
    }

    /// Charts what [`Self::lifetimes`] gave against the cost.
    pub fn mttf_chart(
        self,
        lifetimes: &[(usize, f64)],
        marked: &[(&str, EvaluatedDesign)],
    ) -> Chart {
        let finite = lifetimes
            .iter()
            .map(|life| life.1)
            .filter(|hours| hours.is_finite());
        let (unit, unit_hours) = time_unit(finite.fold(0.0, f64::max));
        let mttf = Dimension {
            title: format!("MTTF ({unit})"),
            is_logarithmic: false,
            bound: None,
            of_point: Box::new(|&point| {
                Some(lifetimes.iter().find(|life| life.0 == point)?.1 / unit_hours)
            }),
            of_design: Box::new(|design| {
                Some(design.allocation()?.figures.total.mttf_hours / unit_hours)
            }),
        };
        self.scatter(
            "MTTF along the front",
            [&self.dimensions()[1], &mttf],
            marked,
        )
    }

    fn scatter(
        self,
        title: &str,
        [across, up]: [&Dimension; 2],
        marked: &[(&str, EvaluatedDesign)],
    ) -> Chart {
        let count = self.front.points.len();
        let position = |point| Some((point, [(across.of_point)(&point)?, (up.of_point)(&point)?]));
        let (designs, points): (Vec<_>, Vec<_>) = (0..count).filter_map(position).unzip();
        let name = if points.len() < count {
            format!("{} of the front", points.len())
        } else {
            "Front".to_owned()
        };
        let highlight = |(index, (name, design)): (usize, &(&str, EvaluatedDesign))| {
            let position = [(across.of_design)(design)?, (up.of_design)(design)?];
            Some(Series::new(
                *name,
                Mark::Highlight,
                index + 1,
                vec![position],
            ))
        };
        let mut series = vec![Series {
            designs,
            ..Series::new(name, Mark::Dots, 0, points)
        }];
        series.extend(marked.iter().enumerate().filter_map(highlight));
        let values = |axis: usize| {
            series
                .iter()
                .flat_map(|series| &series.points)
                .map(move |point| point[axis])
        };
        let line = |(axis, dimension): (usize, &Dimension)| {
            dimension
                .bound
                .clone()
                .map(|(name, value)| ReferenceLine { name, axis, value })
        };
        Chart {
            title: title.to_owned(),
            x: across.axis(values(0)),
            y: up.axis(values(1)),
            rules: [across, up]
                .into_iter()
                .enumerate()
                .filter_map(line)
                .collect(),
            series,
            scale: None,
        }
    }

    /// Draws a staircase through the best figure so far, up to the search's last evaluation.
    pub fn convergence(self) -> Chart {
        let summary = &self.front.summary;
        let history = &summary.convergence;
        let ends = history
            .iter()
            .skip(1)
            .map(|step| step.0)
            .chain([summary.evaluations]);
        let steps = history
            .iter()
            .zip(ends)
            .flat_map(|(&(from, best), to)| [[from as f64, best], [to as f64, best]]);
        let improvements = history
            .iter()
            .map(|&(at, best)| [at as f64, best])
            .collect();
        Chart {
            title: "Convergence".to_owned(),
            x: Axis::linear("Designs examined"),
            y: self.dimensions()[self.front.goal].axis(history.iter().map(|step| step.1)),
            series: vec![
                Series::new("Best so far", Mark::Line, 0, steps.collect()),
                Series::new("Improvement", Mark::Dots, 1, improvements),
            ],
            rules: Vec::new(),
            scale: None,
        }
    }

    /// `best` is the evaluation of the first design.
    pub fn json(self, best: Option<Value>) -> Value {
        let (summary, format) = (&self.front.summary, &self.front.study.views().front);
        let mut all = json!({
            "study": self.front.study.name(),
            "method": summary.method.name(),
            "seed": summary.seed,
            "proven_optimal": summary.proven_optimal && best.is_some(),
            "stopped": summary.stopped,
            "evaluations": summary.evaluations,
            "notes": summary.note_texts(),
        });
        if format.can_be_proven_complete {
            all["front_complete"] = summary.front_complete.into();
        }
        all["best"] = best.into();
        all["front"] = (0..self.front.points.len())
            .map(|point| (format.json)(self, point))
            .collect();
        all
    }
}
