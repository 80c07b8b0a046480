//! Evaluated designs, and the table that shows them side by side.

use std::collections::HashSet;
use std::sync::Arc;

use super::PALETTE;
use super::chart::Chart;
use super::numbers::{UNKNOWN, amount, resource_title};
use super::overview::main_figures;
use super::table::{Cell, Table};
use crate::analysis::mission::MissionFigures;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::{Assessment, Metric};
use crate::model::{AREA, COST, POWER, Platform, with_ids};

/// The names of the document's design, and of the design that is shown in its place.
pub const CURRENT: &str = "Current";
pub const PREVIEW: &str = "Preview";

/// Gives each design the same colour in every chart. `pinned` has the names of the pinned designs.
/// If the first series is of a design but has another name, `first` names that design. The other
/// series take the colours that no design has.
pub fn with_design_colours(mut chart: Chart, pinned: &[String], first: Option<&str>) -> Chart {
    // The first colour is left to the front.
    let designs = [CURRENT, PREVIEW]
        .into_iter()
        .chain(pinned.iter().map(String::as_str));
    let designs = Vec::from_iter(designs.zip(1..));
    let mut spare = (designs.len() + 1..PALETTE.len()).chain([0]).rev().cycle();
    for (index, series) in chart.series.iter_mut().enumerate() {
        let name = first.filter(|_| index == 0).unwrap_or(&series.name);
        let own = designs.iter().find(|design| design.0 == name);
        let own = own.map(|design| design.1);
        series.colour = own.or_else(|| spare.next()).unwrap_or(0);
    }
    chart
}

/// A design with its figures.
#[derive(Clone)]
pub enum EvaluatedDesign {
    /// A design of a model that states only hardware, which needs no more than this.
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

    pub fn mission(&self) -> Option<MissionFigures> {
        match self {
            Self::Allocation(allocation) => Some(MissionFigures::of_hardware(allocation)),
            Self::Whole(assessment) => assessment.mission_result().ok().cloned(),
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
    let mut add_row = |name: &str, cell: &dyn Fn(usize) -> Option<Cell>| {
        let cells: Vec<Option<Cell>> = (0..designs.len()).map(cell).collect();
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
    let main: Vec<_> = designs
        .iter()
        .map(|(_, design)| main_figures(design).unwrap_or_default())
        .collect();
    let mut names: Vec<&String> = Vec::new();
    for rows in &main {
        // A row that only a later design has goes after the row that it follows there.
        let mut next = 0;
        for (name, _) in rows {
            next = 1 + names
                .iter()
                .position(|known| *known == name)
                .unwrap_or_else(|| {
                    names.insert(next, name);
                    next
                });
        }
    }
    for name in names {
        add_row(name, &|index| {
            Some(main[index].iter().find(|row| row.0 == *name)?.1.clone())
        });
    }
    let mut add_hardware_row = |name: &str, cell: &dyn Fn(&EvaluatedAllocation) -> Option<Cell>| {
        add_row(name, &|index| cell(designs[index].1.allocation()?))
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
    // The mission's rows have the cost, the power and the area.
    for name in all_names(&|platform| {
        platform
            .resources
            .iter()
            .filter(|resource| ![COST, AREA, POWER].contains(&resource.name.as_str()))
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
