//! The table and the JSON of any study's front.

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::Front;
use crate::model::System;
use crate::report::numbers::amount;
use crate::report::table::{Cell, Table};
use crate::thinning::spread;

/// A front with the system that it was found for.
#[derive(Clone, Copy)]
pub struct FrontView<'a> {
    pub front: &'a Front,
    pub system: &'a Arc<System>,
}

impl FrontView<'_> {
    pub fn table(self, max_rows: usize) -> Table {
        let front = self.front;
        let format = &front.study.views().front;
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
        // A design that leads by a hair would look dominated.
        table.tell_figures_apart();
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

    /// Returns the front's JSON. `best` is the evaluation of the first design.
    pub fn json(self, best: Option<Value>) -> Value {
        let summary = &self.front.summary;
        let format = &self.front.study.views().front;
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
