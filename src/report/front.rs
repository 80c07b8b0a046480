//! The table, the charts and the JSON of any study's front.

use serde_json::{Map, Value, json};

use super::chart::{Axis, Chart, Mark, ReferenceLine, Series};
use super::comparison::EvaluatedDesign;
use super::json::{allocation, joined};
use super::numbers::{amount, figure, probability, resource_title};
use super::redundancy::charts::{FAILURE_PROBABILITY, time_unit};
use super::redundancy::tables;
use super::table::{Cell, Table};
use crate::analysis::probability::Probability;
use crate::model::amount::hazard_of_reliability;
use crate::model::{Model, Platform};
use crate::study::redundancy::Outcome;
use crate::study::{Front, Metric, Results, spread};

/// Numbers of dimensions: the second across, the first up.
const DEFAULT_AXES: [usize; 2] = [1, 0];

pub fn cell(metric: Metric, value: f64) -> Cell {
    match () {
        () if metric.is_logarithmic() => Cell::number(value, probability),
        () if metric.is_amount() => Cell::number(value, amount),
        () => Cell::number(value, figure),
    }
}

/// Results, with the model and the platform that they were found for.
#[derive(Clone, Copy)]
pub struct FrontView<'a> {
    pub results: &'a Results,
    pub model: &'a Model,
    pub platform: &'a Platform,
}

type Figure<'a, T> = Box<dyn Fn(&T) -> Option<f64> + 'a>;

/// A figure that can be an axis of a front.
struct Dimension<'a> {
    title: String,
    is_logarithmic: bool,
    /// The limit or the goal, with its name.
    bound: Option<(String, f64)>,
    of_point: Figure<'a, usize>,
    of_design: Figure<'a, EvaluatedDesign>,
}

impl<'a> Dimension<'a> {
    fn failure(platform: &Platform, outcome: &'a Outcome) -> Self {
        let fails = |target| Probability::of_hazard(hazard_of_reliability(target)).fails;
        Self {
            title: FAILURE_PROBABILITY.to_owned(),
            is_logarithmic: true,
            bound: platform
                .target
                .map(|target| ("Target".to_owned(), fails(target))),
            of_point: Box::new(|&point| Some(outcome.front[point].probability.fails)),
            of_design: Box::new(|design| {
                Some(design.allocation()?.evaluation.total.probability().fails)
            }),
        }
    }

    fn resource(platform: &'a Platform, outcome: &'a Outcome, index: usize) -> Self {
        let resource = &platform.resources[index];
        Self {
            title: resource_title(&resource.name),
            is_logarithmic: false,
            bound: resource
                .limit
                .map(|limit| (format!("Limit {}", amount(limit)), limit)),
            of_point: Box::new(move |&point| Some(outcome.front[point].amounts[index])),
            of_design: Box::new(|design| design.allocation()?.amount_of(&resource.name)),
        }
    }

    fn metric(model: &Model, front: &'a Front, index: usize) -> Self {
        let metric = front.metrics[index];
        Self {
            title: metric.title().to_owned(),
            is_logarithmic: metric.is_logarithmic(),
            bound: metric.bound(model).map(|goal| ("Goal".to_owned(), goal)),
            of_point: Box::new(move |&point| Some(front.designs[point].figures[index])),
            of_design: Box::new(move |design| design.assessment()?.figure(metric)),
        }
    }

    fn axis(&self, values: impl Iterator<Item = f64>) -> Axis {
        if self.is_logarithmic {
            Axis::logarithmic(&self.title, values)
        } else {
            Axis::linear(&self.title)
        }
    }
}

impl<'a> FrontView<'a> {
    fn dimensions(self) -> Vec<Dimension<'a>> {
        match self.results {
            Results::Allocations(outcome) => {
                let resources = (0..self.platform.resources.len())
                    .map(|index| Dimension::resource(self.platform, outcome, index));
                [Dimension::failure(self.platform, outcome)]
                    .into_iter()
                    .chain(resources)
                    .collect()
            }
            Results::Proposals(front) => (0..front.metrics.len())
                .map(|index| Dimension::metric(self.model, front, index))
                .collect(),
        }
    }

    pub fn axis_titles(self) -> Vec<String> {
        self.dimensions()
            .into_iter()
            .map(|dimension| dimension.title)
            .collect()
    }

    pub fn table(self, max_rows: usize) -> Table {
        match self.results {
            Results::Allocations(outcome) => {
                let (headings, cells) = tables::front(self.platform, outcome);
                self.numbered_rows("Pareto front", headings, cells, max_rows)
            }
            Results::Proposals(front) => {
                let cells = |point: usize| {
                    let design = &front.designs[point];
                    let figures = front
                        .metrics
                        .iter()
                        .zip(&design.figures)
                        .map(|(&metric, &value)| cell(metric, value));
                    figures.chain([Cell::text(&design.summary)]).collect()
                };
                self.numbered_rows(
                    "Designs",
                    [self.axis_titles(), vec!["Summary".to_owned()]].concat(),
                    cells,
                    max_rows,
                )
            }
        }
    }

    fn numbered_rows(
        self,
        title: &str,
        headings: Vec<String>,
        cells: impl Fn(usize) -> Vec<Cell>,
        most: usize,
    ) -> Table {
        let mut table = Table::new(title, ["Design".to_owned()].into_iter().chain(headings));
        let row =
            |point: usize| [vec![Cell::number((point + 1) as f64, amount)], cells(point)].concat();
        table.rows = spread(self.results.design_count(), most)
            .into_iter()
            .map(row)
            .collect();
        table.notes.push(format!("{}.", self.results.verdict()));
        if table.rows.len() < self.results.design_count() {
            table.notes.push(format!(
                "{} of them are listed here, evenly spaced.",
                table.rows.len()
            ));
        }
        table
            .notes
            .extend(self.results.summary().notes.iter().cloned());
        table
    }

    /// The chosen axes, unless they were chosen for a front with more dimensions.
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

    /// `lifetimes` holds the MTTF of some of the designs.
    pub fn mttf_chart(
        self,
        lifetimes: &[(usize, f64)],
        marked: &[(&str, EvaluatedDesign)],
    ) -> Chart {
        let (unit, unit_hours) = time_unit(
            lifetimes
                .iter()
                .map(|life| life.1)
                .filter(|hours| hours.is_finite())
                .fold(0.0, f64::max),
        );
        let mttf = Dimension {
            title: format!("MTTF ({unit})"),
            is_logarithmic: false,
            bound: None,
            of_point: Box::new(|&point| {
                Some(lifetimes.iter().find(|life| life.0 == point)?.1 / unit_hours)
            }),
            of_design: Box::new(|design| {
                Some(design.allocation()?.evaluation.total.mttf_hours / unit_hours)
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
        let count = self.results.design_count();
        let place = |point| Some((point, [(across.of_point)(&point)?, (up.of_point)(&point)?]));
        let (designs, points): (Vec<_>, Vec<_>) = (0..count).filter_map(place).unzip();
        let name = if points.len() < count {
            format!("{} of the front", points.len())
        } else {
            "Front".to_owned()
        };
        let highlight = |(index, (name, design)): (usize, &(&str, EvaluatedDesign))| {
            let place = [(across.of_design)(design)?, (up.of_design)(design)?];
            Some(Series::new(*name, Mark::Highlight, index + 1, vec![place]))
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
        let rule = |(axis, own): (usize, &Dimension)| {
            own.bound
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
                .filter_map(rule)
                .collect(),
            series,
            scale: None,
        }
    }

    /// A staircase through the best figure so far, up to the search's last evaluation.
    pub fn convergence(self) -> Chart {
        let summary = self.results.summary();
        let goal = self
            .results
            .proposals()
            .map_or(usize::from(self.platform.target.is_some()), |front| {
                front.goal
            });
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
            y: self.dimensions()[goal].axis(history.iter().map(|step| step.1)),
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
        let summary = self.results.summary();
        let mut all = json!({
            "study": self.results.study().name(),
            "method": summary.method.name(),
            "seed": summary.seed,
            "proven_optimal": summary.proven_optimal && best.is_some(),
            "stopped": summary.stopped,
            "evaluations": summary.evaluations,
            "notes": summary.notes,
        });
        let points: Value = match self.results {
            Results::Allocations(outcome) => {
                all["front_complete"] = summary.front_complete.into();
                outcome
                    .front
                    .iter()
                    .map(|point| allocation(self.platform, point))
                    .collect()
            }
            Results::Proposals(front) => {
                let keys = || front.metrics.iter().map(|metric| metric.key().to_owned());
                let figures = |figures: &[f64]| {
                    Map::from_iter(keys().zip(figures.iter().map(|&figure| figure.into())))
                };
                front
                    .designs
                    .iter()
                    .map(|design| {
                        joined(
                            figures(&design.figures).into(),
                            json!({"summary": design.summary}),
                        )
                    })
                    .collect()
            }
        };
        (all["best"], all["front"]) = (best.into(), points);
        all
    }
}
