//! Turns each independent module of the groups into one row of a table in series, whose options are
//! the designs on the module's front.

use super::branching::{Branching, Effort};
use super::front;
use crate::logic::Logic;
use crate::study::redundancy::table::{
    Bounds, CERTAIN_FAILURE_HAZARD, COST, Genome, OptionTable, SubsystemOptions,
};

/// The subsystems that one row stands for, and their options under each of the row's.
struct Row {
    subsystems: Vec<usize>,
    options: Vec<Vec<u32>>,
}

pub struct Merged<'a> {
    pub table: OptionTable<'a>,
    rows: Vec<Row>,
}

impl<'a> Merged<'a> {
    /// Returns `None` if some module's front takes too long, or has no design within the bounds.
    pub fn of(
        table: &'a OptionTable,
        logic: &Logic,
        bounds: &Bounds,
        effort: &mut Effort,
    ) -> Option<Self> {
        let mut merged = Self {
            table: table.without_rows(),
            rows: Vec::new(),
        };
        let mut is_in_module = vec![false; table.subsystems.len()];
        for module in logic.factors() {
            let layers = &module.as_ref()?.0;
            let designs = front::of(
                &Branching::new(table, layers, bounds, COST),
                table.width(),
                effort,
            )
            .ok()?;
            designs.first()?;
            let subsystems = Vec::from_iter(layers.iter().map(|layer| layer.part));
            for &subsystem in &subsystems {
                is_in_module[subsystem] = true;
            }
            let hazard = |fails: f64| (-(-fails.min(1.0)).ln_1p()).min(CERTAIN_FAILURE_HAZARD);
            let hazards = designs.iter().map(|design| hazard(design.fails)).collect();
            let options = designs.into_iter().map(|design| design.options).collect();
            merged.add(
                table,
                Row {
                    subsystems,
                    options,
                },
                hazards,
            );
        }
        for subsystem in (0..is_in_module.len()).filter(|&subsystem| !is_in_module[subsystem]) {
            let counted = |&hazard: &f64| if logic.needs(subsystem) { hazard } else { 0.0 };
            let row = Row {
                subsystems: vec![subsystem],
                options: table
                    .options(subsystem)
                    .map(|option| vec![option])
                    .collect(),
            };
            merged.add(
                table,
                row,
                table.subsystems[subsystem]
                    .hazards
                    .iter()
                    .map(counted)
                    .collect(),
            );
        }
        Some(merged)
    }

    fn add(&mut self, table: &OptionTable, row: Row, hazards: Vec<f64>) {
        let mut loads = Vec::new();
        for options in &row.options {
            let chosen = || row.subsystems.iter().zip(options);
            let total = |column: usize| {
                chosen()
                    .map(|(&subsystem, &option)| table.loads(subsystem, option)[column])
                    .sum::<i64>()
            };
            loads.extend((0..table.width()).map(total));
        }
        self.table.subsystems.push(SubsystemOptions {
            options: Vec::new(),
            hazards,
            loads,
        });
        self.rows.push(row);
    }

    /// Returns the genome of the original table.
    pub fn expanded(&self, genome: &[u32]) -> Genome {
        let mut expanded = vec![0; self.table.platform.subsystems.len()];
        for (row, &option) in self.rows.iter().zip(genome) {
            for (&subsystem, &option) in row.subsystems.iter().zip(&row.options[option as usize]) {
                expanded[subsystem] = option;
            }
        }
        expanded
    }
}
