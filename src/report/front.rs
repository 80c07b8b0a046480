//! The table, the charts and the JSON of a front of proposals.

use serde_json::{Map, Value, json};

use super::chart::{Axis, Chart, Mark, Rule, Series};
use super::numbers::{amount, figure, probability};
use super::redundancy::charts;
use super::table::{Cell, Table};
use crate::model::{Model, Proposal};
use crate::study::{Front, Measure, spread};

pub const DEFAULT_AXES: [usize; 2] = [1, 0];

pub fn cell(measure: Measure, value: f64) -> Cell {
    Cell::number(
        value,
        if measure.is_logarithmic() {
            probability
        } else if measure.is_amount() {
            amount
        } else {
            figure
        },
    )
}

fn axis(measure: Measure, values: impl Iterator<Item = f64>) -> Axis {
    if measure.is_logarithmic() {
        Axis::logarithmic(measure.title(), values)
    } else {
        Axis::linear(measure.title())
    }
}

pub fn table(front: &Front, most_rows: usize) -> Table {
    let headings = front.measures.iter().map(|measure| measure.title());
    let mut table = Table::new("Designs", ["Design"].into_iter().chain(headings).chain(["Summary"]));
    for index in spread(front.designs.len(), most_rows) {
        let design = &front.designs[index];
        let figures =
            front.measures.iter().zip(&design.figures).map(|(&measure, &value)| cell(measure, value));
        table.rows.push(
            [Cell::number((index + 1) as f64, amount)]
                .into_iter()
                .chain(figures)
                .chain([Cell::text(&design.summary)])
                .collect(),
        );
    }
    table.notes.push(format!("{}.", front.verdict()));
    table.notes.extend(
        (table.rows.len() < front.designs.len())
            .then(|| format!("{} of them are listed here, evenly spaced.", table.rows.len())),
    );
    table.notes.extend(front.notes.iter().cloned());
    table
}

/// `axes` are indices of measures. Each of `marked` is drawn over the front, if it has both figures.
pub fn chart(front: &Front, model: &Model, axes: [usize; 2], marked: &[(&str, &super::Assessment)]) -> Chart {
    let measures = axes.map(|axis| front.measures[axis]);
    let points = front.designs.iter().map(|design| axes.map(|axis| design.figures[axis])).collect();
    let mut series = vec![Series {
        designs: (0..front.designs.len()).collect(),
        ..Series::new("Designs", Mark::Dots, 0, points)
    }];
    for (index, (name, assessment)) in marked.iter().enumerate() {
        if let [Some(x), Some(y)] = measures.map(|measure| assessment.figure(measure)) {
            series.push(Series::new(*name, Mark::Highlight, index + 1, vec![[x, y]]));
        }
    }
    let [x, y] = [0, 1].map(|place| {
        axis(measures[place], series.iter().flat_map(|series| &series.points).map(|point| point[place]))
    });
    let rule =
        |axis: usize| Some(Rule { name: "Goal".to_owned(), axis, value: measures[axis].bound(model)? });
    Chart {
        title: "Pareto front".to_owned(),
        x,
        y,
        series,
        rules: (0..2).filter_map(rule).collect(),
        scale: None,
    }
}

pub fn convergence(front: &Front) -> Chart {
    charts::convergence(
        &front.convergence,
        front.evaluations,
        axis(front.measures[front.goal], front.convergence.iter().map(|step| step.1)),
    )
}

/// `best` is the evaluation of the first design.
pub fn json(front: &Front, best: Option<Value>) -> Value {
    let point = |design: &Proposal| {
        let figures = front
            .measures
            .iter()
            .zip(&design.figures)
            .map(|(measure, figure)| (measure.key().to_owned(), json!(figure)));
        Value::Object(figures.chain([("summary".to_owned(), json!(design.summary))]).collect::<Map<_, _>>())
    };
    json!({
        "study": front.study.name(),
        "method": front.method.name(),
        "seed": front.seed,
        "proven_optimal": front.proven_optimal,
        "stopped": front.stopped,
        "evaluations": front.evaluations,
        "notes": front.notes,
        "best": best,
        "front": Value::from_iter(front.designs.iter().map(point)),
    })
}

/// Rows for a comparison of designs, for each figure that one of them has. Cells that differ from the first are marked.
pub fn comparison_rows(designs: &[Option<&super::Assessment>]) -> Vec<Vec<Cell>> {
    let row = |&measure: &Measure| {
        let figures: Vec<Option<f64>> =
            designs.iter().map(|design| design.and_then(|design| design.figure(measure))).collect();
        let cells: Vec<Cell> = figures
            .iter()
            .map(|figure| figure.map_or(Cell::text(super::numbers::UNKNOWN), |figure| cell(measure, figure)))
            .collect();
        let marked = cells.iter().map(|own| own.clone().marked(own.text != cells[0].text));
        figures
            .iter()
            .any(Option::is_some)
            .then(|| [Cell::text(measure.title())].into_iter().chain(marked).collect())
    };
    super::RECORDED.iter().filter_map(row).collect()
}
