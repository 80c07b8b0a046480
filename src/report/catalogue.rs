//! The tables, charts and JSON of an assessment, by name.

use super::lifetime::Aged;
use super::numbers::{amount, figure};
use super::table::{Cell, Table};
use super::{
    Assessment, Exhibit, RECORDED, diagram, front, json, lifetime, schedule, sentence, soft_errors,
};
use crate::model::HOURS_PER_YEAR;
use crate::study::schedule::NO_TASKS;

const MOST_PRINTED_ROWS: usize = 40;
const MOST_BARS: usize = 24;

impl Assessment {
    pub fn exhibit(&self, name: &str) -> Result<Exhibit, String> {
        self.exhibit_within(name, usize::MAX)
    }

    /// The exhibits of the studies other than redundancy. The error says why the model has no such one.
    pub fn exhibit_within(&self, name: &str, most_rows: usize) -> Result<Exhibit, String> {
        let lowest_first = || {
            self.cores()
                .map(|cores| (soft_errors::View::default().places(&cores), cores))
        };
        let with_tasks = || {
            Some(&self.model)
                .filter(|model| model.application.task_count() > 0)
                .ok_or_else(|| sentence(NO_TASKS))
        };
        Ok(match name {
            "task-graph" => Exhibit::Drawing(diagram::task_svg(with_tasks()?)),
            "tasks" => Exhibit::Table(schedule::tables::tasks(with_tasks()?)),
            "schedule" => Exhibit::Table(schedule::tables::figures(self.scheduled()?, &self.model)),
            "gantt" => Exhibit::Chart(schedule::Injection::default().gantt(self.scheduled()?)),
            "slots" => Exhibit::Table(schedule::tables::slots(self.scheduled()?)),
            "scenarios" => Exhibit::Table(schedule::tables::scenarios(
                self.scheduled()?,
                &schedule::likeliest_failures(self.scheduled()?),
            )),
            "lifetime" => Exhibit::Table(self.aged()?.figures()),
            "heat-map" | "floorplan" if self.aged()?.chip.die().is_none() => {
                return Err("There is no die, as no component has an area; state some.".to_owned());
            }
            "heat-map" => Exhibit::Chart(self.aged()?.heat_map(0)),
            "floorplan" => Exhibit::Floorplan(self.aged()?.floorplan_file()),
            "cores" => Exhibit::Table(self.aged()?.cores()),
            "timeline" => Exhibit::Table(self.aged()?.timeline()),
            "lifetime-survival" => Exhibit::Chart(lifetime::survival(
                &[("This design", self.aged()?.life)],
                self.model.mission_hours,
            )),
            "soft-errors" => Exhibit::Table(soft_errors::tables::cores(&self.cores()?)),
            "registers" => lowest_first().map(|(places, cores)| {
                Exhibit::Table(soft_errors::tables::registers(&cores, &places, most_rows))
            })?,
            "pnr" => lowest_first().map(|(places, cores)| {
                Exhibit::Chart(soft_errors::charts::registers(
                    &cores,
                    &places[..places.len().min(MOST_BARS)],
                ))
            })?,
            "pnr-cores" => Exhibit::Chart(soft_errors::charts::cores(&self.cores()?)),
            "pnr-levels" => Exhibit::Chart(soft_errors::charts::levels(&self.cores()?)),
            "pnr-time" => Exhibit::Chart(soft_errors::charts::over_time(&self.cores()?)),
            "harden" => Exhibit::Table(soft_errors::tables::harden(&self.cores()?, most_rows)),
            "harden-chart" => Exhibit::Chart(soft_errors::charts::harden(&self.cores()?)),
            "summary" => Exhibit::Table(self.summary()?),
            other => return Err(format!("There is no exhibit \"{other}\".")),
        })
    }

    /// The design's main figures in all studies.
    fn summary(&self) -> Result<Table, String> {
        let total = &self
            .subject
            .as_ref()
            .ok_or("There are no figures while the model has errors.")?
            .evaluation
            .total;
        let own = [
            ("Cost", Cell::number(total.amounts[0], amount)),
            ("Mission reliability", Cell::reliability(total.odds())),
            (
                "Platform MTTF (years)",
                Cell::number(total.mttf_hours / HOURS_PER_YEAR, figure),
            ),
        ];
        let others = RECORDED.iter().filter_map(|&measure| {
            Some((measure.title(), front::cell(measure, self.figure(measure)?)))
        });
        Ok(Table::of_figures("Summary", own.into_iter().chain(others)))
    }

    /// Those of the `names` that are tables, and that the model has.
    pub fn tables(&self, names: &[&str]) -> Vec<Table> {
        names
            .iter()
            .filter_map(|name| {
                if let Ok(Exhibit::Table(table)) = self.exhibit_within(name, MOST_PRINTED_ROWS) {
                    Some(table)
                } else {
                    None
                }
            })
            .collect()
    }

    pub fn json(&self) -> serde_json::Value {
        let mut all = self
            .subject
            .as_deref()
            .map(json::evaluation)
            .unwrap_or_default();
        if let Some(scheduled) = &self.schedule {
            all["schedule"] = schedule::json(scheduled, &self.model);
        }
        if self.model.has_lifetime() {
            all["lifetime"] = self
                .aged()
                .map_or_else(|cause| serde_json::json!({"error": cause}), Aged::json);
        }
        if let Ok(cores) = self.cores() {
            all["soft_errors"] = soft_errors::json(&cores);
        }
        all
    }
}
