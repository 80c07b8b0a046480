//! The tables, charts and JSON of an assessment, by name.

use super::lifetime::LifetimeResult;
use super::numbers::{amount, figure};
use super::table::{Cell, Table};
use super::{
    Assessment, RECORDED, ReportItem, diagram, front, json, lifetime, schedule, sentence,
    soft_errors,
};
use crate::model::HOURS_PER_YEAR;
use crate::study::schedule::NO_TASKS;

const MAX_PRINTED_ROWS: usize = 40;
const MAX_BARS: usize = 24;

impl Assessment {
    pub fn item(&self, name: &str) -> Result<ReportItem, String> {
        self.item_within(name, usize::MAX)
    }

    /// The exhibits of the studies other than redundancy. The error says why the model has no such one.
    pub fn item_within(&self, name: &str, max_rows: usize) -> Result<ReportItem, String> {
        let lowest_first = || {
            self.cores()
                .map(|cores| (soft_errors::RegisterFilter::default().places(&cores), cores))
        };
        let with_tasks = || {
            Some(&self.model)
                .filter(|model| model.application.task_count() > 0)
                .ok_or_else(|| sentence(NO_TASKS))
        };
        Ok(match name {
            "task-graph" => ReportItem::Drawing(diagram::task_svg(with_tasks()?)),
            "tasks" => ReportItem::Table(schedule::tables::tasks(with_tasks()?)),
            "schedule" => {
                ReportItem::Table(schedule::tables::figures(self.scheduled()?, &self.model))
            }
            "gantt" => {
                ReportItem::Chart(schedule::InjectedFaults::default().gantt(self.scheduled()?))
            }
            "slots" => ReportItem::Table(schedule::tables::slots(self.scheduled()?)),
            "scenarios" => ReportItem::Table(schedule::tables::scenarios(
                self.scheduled()?,
                &schedule::likeliest_failures(self.scheduled()?),
            )),
            "lifetime" => ReportItem::Table(self.lifetime_result()?.figures()),
            "heat-map" | "floorplan" if self.lifetime_result()?.chip.die().is_none() => {
                return Err("There is no die, as no component has an area; state some.".to_owned());
            }
            "heat-map" => ReportItem::Chart(self.lifetime_result()?.heat_map(0)),
            "floorplan" => ReportItem::Floorplan(self.lifetime_result()?.floorplan_file()),
            "cores" => ReportItem::Table(self.lifetime_result()?.cores()),
            "timeline" => ReportItem::Table(self.lifetime_result()?.timeline()),
            "lifetime-survival" => ReportItem::Chart(lifetime::survival(
                &[("This design", self.lifetime_result()?.life)],
                self.model.mission_hours,
            )),
            "soft-errors" => ReportItem::Table(soft_errors::tables::cores(&self.cores()?)),
            "registers" => lowest_first().map(|(places, cores)| {
                ReportItem::Table(soft_errors::tables::registers(&cores, &places, max_rows))
            })?,
            "pnr" => lowest_first().map(|(places, cores)| {
                ReportItem::Chart(soft_errors::charts::registers(
                    &cores,
                    &places[..places.len().min(MAX_BARS)],
                ))
            })?,
            "pnr-cores" => ReportItem::Chart(soft_errors::charts::cores(&self.cores()?)),
            "pnr-levels" => ReportItem::Chart(soft_errors::charts::levels(&self.cores()?)),
            "pnr-time" => ReportItem::Chart(soft_errors::charts::over_time(&self.cores()?)),
            "harden" => ReportItem::Table(soft_errors::tables::harden(&self.cores()?, max_rows)),
            "harden-chart" => ReportItem::Chart(soft_errors::charts::harden(&self.cores()?)),
            "summary" => ReportItem::Table(self.summary()?),
            other => return Err(format!("There is no exhibit \"{other}\".")),
        })
    }

    /// The design's main figures in all studies.
    fn summary(&self) -> Result<Table, String> {
        let total = &self
            .allocation
            .as_ref()
            .ok_or("There are no figures while the model has errors.")?
            .evaluation
            .total;
        let own = [
            ("Cost", Cell::number(total.amounts[0], amount)),
            (
                "Mission reliability",
                Cell::reliability(total.probability()),
            ),
            (
                "Platform MTTF (years)",
                Cell::number(total.mttf_hours / HOURS_PER_YEAR, figure),
            ),
        ];
        let others = RECORDED.iter().filter_map(|&metric| {
            Some((metric.title(), front::cell(metric, self.figure(metric)?)))
        });
        Ok(Table::of_figures("Summary", own.into_iter().chain(others)))
    }

    /// Those of the `names` that are tables, and that the model has.
    pub fn tables(&self, names: &[&str]) -> Vec<Table> {
        names
            .iter()
            .filter_map(|name| {
                if let Ok(ReportItem::Table(table)) = self.item_within(name, MAX_PRINTED_ROWS) {
                    Some(table)
                } else {
                    None
                }
            })
            .collect()
    }

    pub fn json(&self) -> serde_json::Value {
        let mut all = self
            .allocation
            .as_deref()
            .map(json::evaluation)
            .unwrap_or_default();
        if let Some(scheduled) = &self.schedule {
            all["schedule"] = schedule::json(scheduled, &self.model);
        }
        if self.model.has_lifetime() {
            all["lifetime"] = self.lifetime_result().map_or_else(
                |cause| serde_json::json!({"error": cause}),
                LifetimeResult::json,
            );
        }
        if let Ok(cores) = self.cores() {
            all["soft_errors"] = soft_errors::json(&cores);
        }
        all
    }
}
