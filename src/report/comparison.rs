//! Designs side by side.

use std::collections::HashSet;
use std::sync::Arc;

use super::numbers::{UNKNOWN, amount, figure, probability, resource_title};
use super::table::{Cell, Table};
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::{Assessment, Metric};
use crate::model::{Platform, with_ids};

/// A design with its figures.
#[derive(Clone)]
pub enum EvaluatedDesign {
    /// Only the hardware's figures, at the temperatures that its front was searched at.
    Allocation(Arc<EvaluatedAllocation>),
    Whole(Arc<Assessment>),
}

impl EvaluatedDesign {
    pub fn allocation(&self) -> Option<&Arc<EvaluatedAllocation>> {
        match self {
            Self::Allocation(allocation) => Some(allocation),
            Self::Whole(assessment) => assessment.allocation(),
        }
    }

    pub fn metric(&self, metric: &Metric) -> Option<f64> {
        match self {
            Self::Allocation(allocation) => allocation.metric(metric),
            Self::Whole(assessment) => assessment.metric(metric),
        }
    }

    pub fn assessment(&self) -> Option<&Arc<Assessment>> {
        if let Self::Whole(assessment) = self {
            Some(assessment)
        } else {
            None
        }
    }
}

/// A row for each figure that one of the designs has. Cells that differ from the first design's are marked.
pub fn table(designs: &[(&str, &Assessment)]) -> Table {
    let mut table = Table::new(
        "Comparison",
        [""].into_iter()
            .chain(designs.iter().map(|(name, _)| *name)),
    );
    let mut add_row = |name: &str, cell: &dyn Fn(&Assessment) -> Option<Cell>| {
        let cells: Vec<Option<Cell>> = designs.iter().map(|(_, design)| cell(design)).collect();
        if cells.iter().any(Option::is_some) {
            let cells: Vec<Cell> = cells
                .into_iter()
                .map(|cell| cell.unwrap_or(Cell::text(UNKNOWN)))
                .collect();
            let marked = cells
                .iter()
                .map(|cell| cell.clone().marked(cell.text != cells[0].text));
            table
                .rows
                .push([Cell::text(name)].into_iter().chain(marked).collect());
        }
    };
    for metric in Metric::RECORDED {
        add_row(&metric.title(), &|design| {
            Some(Cell::metric(metric, design.metric(metric)?))
        });
    }
    let mut add = |name: &str, cell: &dyn Fn(&EvaluatedAllocation) -> Option<Cell>| {
        add_row(name, &|design| cell(design.allocation()?))
    };
    // Pinned designs may be of earlier versions of the model, so rows are matched by name.
    let all_names = |of: &dyn Fn(&Platform) -> Vec<String>| {
        let mut seen = HashSet::new();
        let names = designs
            .iter()
            .filter_map(|(_, design)| design.allocation())
            .flat_map(|own| of(&own.platform));
        names
            .filter(|name| seen.insert(name.clone()))
            .collect::<Vec<_>>()
    };
    add("Reliability", &|own| {
        Some(Cell::reliability(own.figures.total.probability()))
    });
    add("Failure prob.", &|own| {
        Some(Cell::number(
            own.figures.total.probability().fails,
            probability,
        ))
    });
    add("MTTF (h)", &|own| {
        Some(Cell::number(own.figures.total.mttf_hours, figure))
    });
    for name in all_names(&|platform| {
        platform
            .resources
            .iter()
            .map(|own| own.name.clone())
            .collect()
    }) {
        add(&resource_title(&name), &|own| {
            Some(Cell::number(own.amount_of(&name)?, amount))
        });
    }
    for name in all_names(&|platform| {
        platform
            .subsystems
            .iter()
            .map(|own| own.name.clone())
            .collect()
    }) {
        add(&name, &|own| {
            let (id, _) =
                with_ids(&own.platform.subsystems).find(|(_, subsystem)| subsystem.name == name)?;
            let choice = own.choice_of(id);
            Some(Cell::text(format!(
                "{}: {}",
                choice.label(),
                choice.parts()
            )))
        });
    }
    table
}
