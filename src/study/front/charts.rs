//! The charts of any study's front: its points, the MTTF along it, and the search's convergence.

use super::FrontView;
use crate::analysis::redundancy::PlatformCurve;

use crate::analysis::{Metric, Wanted, evaluate};
use crate::model::HOURS_PER_YEAR;
use crate::report::chart::{Axis, Chart, Mark, ReferenceLine, Series, Shades};
use crate::report::comparison::EvaluatedDesign;
use crate::report::numbers::amount;
use crate::report::parallel::{ParallelAxis, ParallelChart};
use crate::report::redundancy::charts::time_unit;
use crate::thinning::spread;

/// By default, the second metric is on the x axis and the first is on the y axis.
const DEFAULT_AXES: [usize; 2] = [1, 0];
/// The number of MTTFs along a front, times the number of subsystems. An MTTF is an integral over
/// all subsystems, so a larger platform gets fewer MTTFs.
const MTTF_SUBSYSTEM_BUDGET: usize = 3000;
const MIN_MTTFS: usize = 12;
const MAX_MTTFS: usize = 200;
/// The index of the cost among the dimensions of the fronts that have a chart of MTTFs.
const COST_DIMENSION: usize = 1;

type FigureOf<'a, T> = Box<dyn Fn(&T) -> Option<f64> + 'a>;

/// A figure that can be an axis of a front.
struct Dimension<'a> {
    title: String,
    is_logarithmic: bool,
    is_maximized: bool,
    /// The label and the value of the limit or the goal, if the model states one.
    bound: Option<(String, f64)>,
    of_point: FigureOf<'a, usize>,
    of_design: FigureOf<'a, EvaluatedDesign>,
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
    /// Returns the metrics that can be axes. The reliability is left out, as a chart cannot tell
    /// values near 1 apart. The failure probability stands in for it.
    fn dimensions(self) -> Vec<Dimension<'a>> {
        let dimension = |(index, metric): (usize, &'a Metric)| {
            let label = |bound: f64| match metric {
                Metric::Unreliability => "Target".to_owned(),
                Metric::Resource(_) | Metric::Cost => format!("Limit {}", amount(bound)),
                _ => "Goal".to_owned(),
            };
            Dimension {
                title: metric.title(),
                is_logarithmic: metric.is_logarithmic(),
                is_maximized: metric.is_maximized(),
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

    /// Returns the chosen axes, or the default axes if the choice does not fit this front.
    pub fn axes(self, chosen: Option<[usize; 2]>) -> [usize; 2] {
        chosen
            .filter(|axes| axes[0].max(axes[1]) < self.dimensions().len())
            .unwrap_or(DEFAULT_AXES)
    }

    /// Charts the front. Each design in `marked` is highlighted under its name, if the design has a
    /// figure on both axes.
    pub fn chart(self, axes: Option<[usize; 2]>, marked: &[(&str, EvaluatedDesign)]) -> Chart {
        let dimensions = self.dimensions();
        let axes = self.axes(axes);
        let mut chart = self.scatter("Pareto front", axes.map(|axis| &dimensions[axis]), marked);
        // The first figure that varies and is on neither axis gives the colour.
        let mut others = self.parallel().axes.into_iter().enumerate();
        if let Some((_, third)) =
            others.find(|(index, axis)| !axes.contains(index) && axis.is_varied())
        {
            chart.series[0].shades = Some(Shades {
                ends: [0.0, 1.0].map(|share| third.label(share)),
                shares: third
                    .values
                    .iter()
                    .map(|&value| third.share(value))
                    .collect(),
                title: third.axis.title,
            });
        }
        chart
    }

    pub fn parallel(self) -> ParallelChart {
        let axis = |dimension: Dimension| {
            let points = 0..self.front.points.len();
            let values = Vec::from_iter(points.filter_map(|point| (dimension.of_point)(&point)));
            ParallelAxis::new(dimension.axis(values.iter().copied()), values)
        };
        ParallelChart {
            axes: self.dimensions().into_iter().map(axis).collect(),
        }
    }

    /// Returns the index and the MTTF in hours of the points. A front of allocations has no MTTF
    /// among its figures, so some evenly spaced points are evaluated. Any other such front has none.
    pub fn mttf_samples(self) -> Vec<(usize, f64)> {
        let mut metrics = self.front.metrics.iter();
        if let Some(years) = metrics.position(|metric| *metric == Metric::MttfYears) {
            let points = self.front.points.iter();
            let hours = points.map(|point| point.figures[years] * HOURS_PER_YEAR);
            return hours.enumerate().collect();
        }
        if !self.front.study.only_allocates() {
            return Vec::new();
        }
        let platform = &self.system.platform;
        let is_plain = self.system.model.is_hardware_only();
        let mttf = |point: usize| {
            if !is_plain {
                let design = self.front.design(point, self.system)?;
                let evaluation =
                    evaluate(self.system, &design, Wanted::Metrics(&[Metric::MttfYears]));
                return Some((point, evaluation.service_life()?.mttf_hours));
            }
            let allocation = self.front.allocation(point)?;
            Some((
                point,
                PlatformCurve::of(platform, &allocation).life().mttf_hours,
            ))
        };
        let affordable = if is_plain {
            MTTF_SUBSYSTEM_BUDGET
                / (platform.subsystems.len()
                    + platform
                        .logic()
                        .map_or(0, |logic| logic.diagram().size() / 10))
        } else {
            0
        };
        let count = affordable.clamp(MIN_MTTFS, MAX_MTTFS);
        spread(self.front.points.len(), count)
            .into_iter()
            .filter_map(mttf)
            .collect()
    }

    /// Charts the MTTFs from [`Self::mttf_samples`] against the cost.
    pub fn mttf_chart(
        self,
        lifetimes: &[(usize, f64)],
        marked: &[(&str, EvaluatedDesign)],
    ) -> Chart {
        let finite = lifetimes
            .iter()
            .map(|&(_, hours)| hours)
            .filter(|hours| hours.is_finite());
        let (unit, unit_hours) = time_unit(finite.fold(0.0, f64::max));
        let mttf = Dimension {
            title: format!("MTTF ({unit})"),
            is_logarithmic: false,
            is_maximized: true,
            bound: None,
            of_point: Box::new(|&point| {
                let (_, hours) = lifetimes.iter().find(|(index, _)| *index == point)?;
                Some(hours / unit_hours)
            }),
            of_design: Box::new(|design| Some(design.mission()?.life.mttf_hours / unit_hours)),
        };
        self.scatter(
            "MTTF along the front",
            [&self.dimensions()[COST_DIMENSION], &mttf],
            marked,
        )
    }

    fn scatter(
        self,
        title: &str,
        [x, y]: [&Dimension; 2],
        marked: &[(&str, EvaluatedDesign)],
    ) -> Chart {
        let count = self.front.points.len();
        let position = |point| Some((point, [(x.of_point)(&point)?, (y.of_point)(&point)?]));
        let (designs, points): (Vec<_>, Vec<_>) = (0..count).filter_map(position).unzip();
        let name = if points.len() < count {
            format!("{} of the front", points.len())
        } else {
            "Front".to_owned()
        };
        let highlight = |(index, (name, design)): (usize, &(&str, EvaluatedDesign))| {
            let position = [(x.of_design)(design)?, (y.of_design)(design)?];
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
            x: x.axis(values(0)),
            y: y.axis(values(1)),
            rules: [x, y].into_iter().enumerate().filter_map(line).collect(),
            series,
            scale: None,
        }
    }

    /// Returns the history of the best figure. A search ranks by estimates, so the history ends
    /// with the best design's full figure, in place of the estimates that promised more.
    fn history(self, goal: &Dimension) -> Vec<(u64, f64)> {
        let summary = &self.front.summary;
        let mut history = summary.convergence.clone();
        let is_final = self.front.design(0, self.system).is_some();
        let Some(best) = is_final.then(|| (goal.of_point)(&0)).flatten() else {
            return history;
        };
        let sign = if goal.is_maximized { -1.0 } else { 1.0 };
        let mut reached_at = summary.evaluations;
        while let Some((at, _)) = history.pop_if(|last| sign * last.1 <= sign * best) {
            reached_at = at;
        }
        history.push((reached_at, best));
        history
    }

    /// Draws a staircase through the best figure so far, up to the search's last evaluation.
    pub fn convergence(self) -> Chart {
        let summary = &self.front.summary;
        let goal = &self.dimensions()[self.front.goal];
        let history = self.history(goal);
        let ends = history
            .iter()
            .skip(1)
            .map(|&(at, _)| at)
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
            y: goal.axis(history.iter().map(|&(_, best)| best)),
            series: vec![
                Series::new("Best so far", Mark::Line, 0, steps.collect()),
                Series::new("Improvement", Mark::Dots, 1, improvements),
            ],
            rules: Vec::new(),
            scale: None,
        }
    }
}
