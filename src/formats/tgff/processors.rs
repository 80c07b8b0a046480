//! The processor types of a TGFF file.

use super::Reader;
use super::blocks::{Block, Table, Tables};
use super::columns::{CLOCK, CYCLES, PRICE, TASK_POWER, TIME, TYPE};
use super::graphs::ByType;
use crate::formats::ReadError;
use crate::formats::imported::times;
use crate::model::{FailureLaw, Kind};

impl Reader<'_> {
    /// Adds a processor type, whose `types` give the time or the cycles of each type of task.
    pub(super) fn processor(
        &mut self,
        block: &Block,
        types: &Table,
        tables: &Tables,
    ) -> Result<(), ReadError> {
        // The comment above a block is its name, unless it is a line of some listing.
        let described = block
            .head
            .comments
            .last()
            .filter(|comment| !comment.contains([':', '=']));
        let mut name = described.map_or(block.title(), |comment| comment.to_string());
        if self.imported.model.component(&name).is_some() {
            name = format!("{name} ({})", block.title());
        }
        let (column, unit_s) = if types.has(TIME) {
            (TIME, self.time_unit_s)
        } else {
            (CYCLES, self.cycle_s(tables)?)
        };
        let mut figures = ByType::new();
        for row in &types.rows {
            if types.number(row, &["valid"])? == Some(0.0) {
                continue;
            }
            let kind = types.number(row, TYPE)?.unwrap_or_default();
            let time_s = types.figure(row, column, unit_s)?.unwrap_or_default();
            if figures.contains_key(&kind.to_bits()) {
                self.imported
                    .note("Skipped all but the first version of each task type".to_owned());
                continue;
            }
            figures.insert(
                kind.to_bits(),
                (time_s, types.figure(row, TASK_POWER, 1.0)?),
            );
        }
        let mut part = self
            .imported
            .component(&name, Kind::Processor, self.defaults);
        part.area_mm2 = self.area_mm2(tables)?;
        if part.area_mm2 > 0.0 && self.defaults.fit.is_none() {
            part.failure = FailureLaw::DEFAULT_WEAR;
            self.imported.note(
                "Assumed that processors with an area wear out instead, with an MTTF of 30 years \
                 at 50 °C (--fit)"
                    .to_owned(),
            );
        }
        part.cost = tables.price(PRICE)?;
        part.idle_power_w = tables.attribute(&["idle_power"], 1.0)?.unwrap_or(0.0);
        part.power_w = figures
            .values()
            .filter_map(|&(_, power)| power)
            .chain(tables.attribute(&["power"], 1.0)?)
            .fold(0.0, f64::max);
        self.processors.push((part.name.clone(), figures));
        self.imported.model.components.push(part);
        Ok(())
    }

    fn cycle_s(&mut self, tables: &Tables) -> Result<f64, ReadError> {
        let stated = tables
            .attribute(CLOCK, 1.0)?
            .filter(|&hertz| hertz > 0.0)
            .map(f64::recip);
        let given = self.defaults.cycle_s.or(stated);
        Ok(self
            .imported
            .assume(given, self.time_unit_s, "s for a cycle", "--cycle-time"))
    }

    /// The format has no units, so a size is taken in the unit that makes it that of a chip.
    fn area_mm2(&mut self, tables: &Tables) -> Result<f64, ReadError> {
        let mut size = |name: &str, units: &[(f64, &str, f64)]| {
            let Some(table) = tables.with_attribute(&[name]) else {
                return Ok(None);
            };
            let number = table.number(table.rows[0], &[name])?.unwrap_or_default();
            let &(_, unit_name, unit) = units
                .iter()
                .find(|(below, ..)| number < *below)
                .unwrap_or(&units[0]);
            if table.unit(&[name])?.is_none() && number > 0.0 {
                let what = if name == "area" {
                    "areas"
                } else {
                    "widths and heights"
                };
                self.imported
                    .note(format!("Assumed that {what} are in {unit_name}"));
            }
            table.figure(table.rows[0], &[name], unit)
        };
        let lengths = [
            (0.1, "metres", 1.0),
            (100.0, "mm", 1e-3),
            (f64::INFINITY, "µm", 1e-6),
        ];
        let area_m2 = match size("width", &lengths)?.zip(size("height", &lengths)?) {
            Some((width, height)) => Some(width * height),
            None => size(
                "area",
                &[
                    (1e-3, "m²", 1.0),
                    (1e4, "mm²", 1e-6),
                    (f64::INFINITY, "µm²", 1e-12),
                ],
            )?,
        };
        Ok(area_m2.map_or(0.0, |area| times(area, 1e6)))
    }
}
