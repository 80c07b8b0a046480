//! TGFF, the format of the E3S benchmarks: task graphs, and tables of processors and links.

mod blocks;
mod graphs;

use std::collections::BTreeSet;

use super::ReadError;
use super::imported::{ImportDefaults, ImportedApplication, times};
use super::number::exact;
use crate::model::{FailureLaw, Kind, Subsystem};
use blocks::{Block, Table};
use graphs::{ByType, Context, ProcessorType};

const TIME: &[&str] = &["task_time", "exec_time", "execution_time", "time", "wcet"];
const TASK_POWER: &[&str] = &["task_power", "dynamic_power", "power"];
const QUANTITY: &[&str] = &["quantity", "bits", "size", "data_size", "comm_quant"];
const PRICE: &[&str] = &["price", "cost", "use_price"];
const OTHER_COLUMNS: &[&str] = &[
    "type",
    "version",
    "valid",
    "area",
    "width",
    "height",
    "idle_power",
    "bit_time",
    "bandwidth",
    "contact_price",
];

fn is_column(word: &str) -> bool {
    [TIME, TASK_POWER, QUANTITY, PRICE, OTHER_COLUMNS]
        .iter()
        .any(|names| names.contains(&word))
}

struct Reader<'a> {
    defaults: &'a ImportDefaults,
    imported: ImportedApplication,
    processors: Vec<ProcessorType>,
    quantities: Option<ByType<f64>>,
    /// The directives and columns that were not used, for a note to the user.
    skipped: BTreeSet<String>,
}

/// Reads a figure that describes the whole block, such as its price, from a table that has no
/// `type` column.
fn attribute(tables: &[Table], names: &[&str]) -> Result<Option<f64>, ReadError> {
    let table = tables
        .iter()
        .find(|table| table.column(&["type"]).is_none() && table.column(names).is_some());
    table.map_or(Ok(None), |table| table.figure(table.rows[0], names))
}

pub fn read(text: &str, defaults: &ImportDefaults) -> Result<ImportedApplication, ReadError> {
    let blocks = blocks::blocks(text)?;
    let mut reader = Reader {
        defaults,
        imported: ImportedApplication::default(),
        processors: Vec::new(),
        quantities: None,
        skipped: BTreeSet::new(),
    };
    let time_unit_s = reader.imported.assume(
        defaults.time_unit_s,
        1.0,
        "s for the file's unit of time",
        "--time-unit",
    );
    let (graphs, others): (Vec<&Block>, Vec<&Block>) =
        blocks.iter().partition(|block| graphs::is_graph(block));
    if graphs.is_empty() {
        return Err(ReadError {
            line: 1,
            column: 1,
            cause: "there is no task graph; check that the file is TGFF".to_owned(),
        });
    }
    for block in &others {
        reader.table(block, time_unit_s)?;
    }
    reader.bus(&others)?;
    let Reader {
        mut imported,
        processors,
        quantities,
        skipped,
        ..
    } = reader;
    let context = Context {
        time_unit_s,
        processors: &processors,
        quantities: quantities.as_ref(),
    };
    for graph in graphs {
        let job = graphs::job(graph, &context, &mut imported)?;
        imported.model.application.jobs.push(job);
    }
    imported.processor_types = processors.iter().map(|(name, _)| name.clone()).collect();
    if processors.is_empty() {
        let name = "Processor".to_owned();
        let part = imported.component(&name, Kind::Processor, defaults);
        for job in &mut imported.model.application.jobs {
            let wcet_s = times(job.due_s().min(job.period_s), 0.25 / job.tasks.len() as f64);
            for task in &mut job.tasks {
                task.wcet_s.insert(part.name.clone(), wcet_s);
            }
        }
        imported.processor_types.push(part.name.clone());
        imported.model.components.push(part);
        imported.note(
            "There is no table of execution times, so by default the tasks of a job \
            share a quarter of its time; enter the real ones"
                .to_owned(),
        );
    }
    if quantities.is_none() && imported.model.application.edge_count() > 0 {
        imported.note(
            "There is no table of communication quantities, so messages have 0 bits".to_owned(),
        );
    }
    if !skipped.is_empty() {
        imported.note(format!("Skipped {}", Vec::from_iter(skipped).join(", ")));
    }
    Ok(imported)
}

impl Reader<'_> {
    fn table(&mut self, block: &Block, time_unit_s: f64) -> Result<(), ReadError> {
        let tables = block.tables(is_column);
        let by_type = |names| {
            tables
                .iter()
                .find(|table| table.column(&["type"]).is_some() && table.column(names).is_some())
        };
        let is_about_arcs = ["COMMUN", "ARC"]
            .iter()
            .any(|start| block.label.starts_with(start))
            || block.label == "COMM";
        if let Some(table) = by_type(TIME).filter(|_| !is_about_arcs) {
            self.processor(block, table, &tables)?;
        } else if (is_about_arcs || by_type(QUANTITY).is_some())
            && self.quantities.is_none()
            && by_type(TIME).is_none()
        {
            let table = by_type(QUANTITY);
            let mut quantities = ByType::new();
            for row in table.map_or(block.rows.iter().collect(), |table| table.rows.clone()) {
                let column = |names, otherwise| {
                    table
                        .and_then(|table| table.column(names))
                        .unwrap_or(otherwise)
                };
                quantities.insert(
                    row.number(column(&["type"], 0), "type")?.to_bits(),
                    row.number(column(QUANTITY, row.words.len().max(2) - 1), "quantity")?,
                );
            }
            self.quantities = Some(quantities);
            return Ok(());
        } else if let Some(rate) = attribute(&tables, &["bit_time"])?
            .map(f64::recip)
            .or(attribute(&tables, &["bandwidth"])?)
        {
            let described = block.rows[0]
                .comments
                .iter()
                .find(|comment| !comment.split_whitespace().any(is_column));
            let mut link = self.imported.component(
                described.map_or(&block.title(), |name| name),
                Kind::Interconnect,
                self.defaults,
            );
            link.bandwidth_bits_per_s = Some(times(rate.min(1e30), 1.0 / time_unit_s));
            link.cost = attribute(&tables, PRICE)?.unwrap_or(0.0)
                + attribute(&tables, &["contact_price"])?.unwrap_or(0.0);
            link.power_w = attribute(&tables, &["power"])?.unwrap_or(0.0);
            self.imported.model.components.push(link);
        } else {
            self.skipped.insert(format!("@{}", block.label));
            return Ok(());
        }
        self.skipped.extend(
            tables
                .iter()
                .flat_map(Table::columns)
                .filter(|column| !is_column(column))
                .map(str::to_owned),
        );
        Ok(())
    }

    fn processor(
        &mut self,
        block: &Block,
        types: &Table,
        tables: &[Table],
    ) -> Result<(), ReadError> {
        let mut name = block
            .head
            .comments
            .last()
            .map_or(block.title(), |comment| comment.to_string());
        if self.imported.model.component(&name).is_some() {
            name = format!("{name} ({})", block.title());
        }
        let mut figures = ByType::new();
        for row in &types.rows {
            if types.figure(row, &["valid"])? == Some(0.0) {
                continue;
            }
            let kind = types.figure(row, &["type"])?.unwrap_or_default();
            let time = types.figure(row, TIME)?.unwrap_or_default();
            if time == 0.0 || figures.contains_key(&kind.to_bits()) {
                self.imported.note(format!(
                    "Skipped {}",
                    if time == 0.0 {
                        "execution times of 0"
                    } else {
                        "all but the first version of each task type"
                    }
                ));
            } else {
                figures.insert(kind.to_bits(), (time, types.figure(row, TASK_POWER)?));
            }
        }
        let mut part = self
            .imported
            .component(&name, Kind::Processor, self.defaults);
        let footprint_m2 = attribute(tables, &["width"])?
            .zip(attribute(tables, &["height"])?)
            .map(|(width, height)| width * height);
        part.area_mm2 = footprint_m2
            .map(|area| times(area, 1e6))
            .or(attribute(tables, &["area"])?)
            .unwrap_or(0.0);
        if part.area_mm2 > 0.0 && self.defaults.fit.is_none() {
            part.failure = FailureLaw::DEFAULT_WEAR;
            self.imported.note(
                "Assumed that processors with an area wear out instead, with an \
                MTTF of 30 years at 50 °C (--fit)"
                    .to_owned(),
            );
        }
        part.cost = attribute(tables, PRICE)?.unwrap_or(0.0);
        part.idle_power_w = attribute(tables, &["idle_power"])?.unwrap_or(0.0);
        part.power_w = figures
            .values()
            .filter_map(|&(_, power)| power)
            .chain(attribute(tables, &["power"])?)
            .fold(0.0, f64::max);
        self.processors.push((part.name.clone(), figures));
        self.imported.model.components.push(part);
        Ok(())
    }

    /// Adds the subsystem `Bus`. Unless the user gave a bandwidth, the bus is the fastest link in
    /// the file, or else has the bandwidth that the file's wire width and clock give.
    fn bus(&mut self, blocks: &[&Block]) -> Result<(), ReadError> {
        let links = self
            .imported
            .model
            .components
            .iter()
            .filter(|part| part.kind == Kind::Interconnect);
        let fastest = links
            .reduce(|a, b| {
                if b.bandwidth_bits_per_s > a.bandwidth_bits_per_s {
                    b
                } else {
                    a
                }
            })
            .map(|link| link.name.clone());
        let name = match fastest.filter(|_| self.defaults.bandwidth_bits_per_s.is_none()) {
            Some(name) => name,
            None => {
                let directive = |label: &str| {
                    blocks
                        .iter()
                        .find(|block| block.label == label)
                        .map(|block| block.head.number(0, label))
                        .transpose()
                };
                let wired = directive("WIRE_BIT_WIDTH")?
                    .zip(directive("E_MAX")?)
                    .filter(|_| self.defaults.bandwidth_bits_per_s.is_none());
                let mut bus = self
                    .imported
                    .component("Bus", Kind::Interconnect, self.defaults);
                bus.bandwidth_bits_per_s = Some(wired.map_or_else(
                    || self.imported.bandwidth(self.defaults),
                    |(bits, hertz)| bits * hertz,
                ));
                if let Some((bits, hertz)) = wired {
                    self.skipped
                        .retain(|skipped| skipped != "@WIRE_BIT_WIDTH" && skipped != "@E_MAX");
                    self.imported.note(format!(
                        "Assumed a bus of @WIRE_BIT_WIDTH {bits} bits at @E_MAX {} Hz \
                         (--bandwidth)",
                        exact(hertz)
                    ));
                }
                self.imported.model.components.push(bus.clone());
                bus.name
            }
        };
        self.skipped.remove("@HYPERPERIOD");
        self.imported.model.subsystems.push(Subsystem {
            components: vec![name],
            ..Subsystem::new("Bus", Kind::Interconnect)
        });
        Ok(())
    }
}
