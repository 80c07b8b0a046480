//! Evaluated designs, and the table that shows them side by side.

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
    /// Only the hardware's figures, at the temperatures that the search for its front assumed.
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

/// Builds a table with a row for each figure that any of the designs has. Cells that differ from
/// the first design's are marked.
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
    let mut add_hardware_row = |name: &str, cell: &dyn Fn(&EvaluatedAllocation) -> Option<Cell>| {
        add_row(name, &|design| cell(design.allocation()?))
    };
    // Pinned designs may be of earlier versions of the model, so rows are matched by name.
    let all_names = |names_in: &dyn Fn(&Platform) -> Vec<String>| {
        let mut seen = HashSet::new();
        let names = designs
            .iter()
            .filter_map(|(_, design)| design.allocation())
            .flat_map(|evaluated| names_in(&evaluated.platform));
        names
            .filter(|name| seen.insert(name.clone()))
            .collect::<Vec<_>>()
    };
    add_hardware_row("Reliability", &|evaluated| {
        Some(Cell::reliability(evaluated.figures.total.probability()))
    });
    add_hardware_row("Failure prob.", &|evaluated| {
        Some(Cell::number(
            evaluated.figures.total.probability().fails,
            probability,
        ))
    });
    add_hardware_row("MTTF (h)", &|evaluated| {
        Some(Cell::number(evaluated.figures.total.mttf_hours, figure))
    });
    for name in all_names(&|platform| {
        platform
            .resources
            .iter()
            .map(|resource| resource.name.clone())
            .collect()
    }) {
        add_hardware_row(&resource_title(&name), &|evaluated| {
            Some(Cell::number(evaluated.amount_of(&name)?, amount))
        });
    }
    for name in all_names(&|platform| {
        platform
            .subsystems
            .iter()
            .map(|subsystem| subsystem.name.clone())
            .collect()
    }) {
        add_hardware_row(&name, &|evaluated| {
            let (id, _) = with_ids(&evaluated.platform.subsystems)
                .find(|(_, subsystem)| subsystem.name == name)?;
            let choice = evaluated.choice_of(id);
            Some(Cell::text(format!(
                "{}: {}",
                choice.label(),
                choice.parts()
            )))
        });
    }
    table
}
