//! TGFF, the format of the E3S benchmarks: task graphs, and tables of processors and links.

mod blocks;
mod columns;
mod graphs;
mod links;
mod processors;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use super::ReadError;
use super::imported::{ImportDefaults, ImportedApplication, times};
use crate::model::Kind;
use blocks::{Block, Table};
use columns::{CYCLES, TIME};
use graphs::{ByType, Context, ProcessorType};

struct Reader<'a> {
    defaults: &'a ImportDefaults,
    imported: ImportedApplication,
    time_unit_s: f64,
    processors: Vec<ProcessorType>,
    links: Vec<links::Link>,
    quantities: Option<ByType<f64>>,
    /// The directives and columns that were not used, for a note to the user.
    skipped: BTreeSet<String>,
}

pub fn read(text: &str, defaults: &ImportDefaults) -> Result<ImportedApplication, ReadError> {
    let blocks = blocks::blocks(text)?;
    let mut reader = Reader {
        defaults,
        imported: ImportedApplication::default(),
        time_unit_s: 1.0,
        processors: Vec::new(),
        links: Vec::new(),
        quantities: None,
        skipped: BTreeSet::new(),
    };

    let (graphs, others): (Vec<&Block>, Vec<&Block>) =
        blocks.iter().partition(|block| graphs::is_graph(block));
    if graphs.is_empty() {
        return Err(ReadError {
            line: 1,
            column: 1,
            cause: "there is no task graph; check that the file is TGFF".to_owned(),
        });
    }
    reader.find_time_unit(&others)?;
    for block in others.iter().filter(|block| block.label != "HYPERPERIOD") {
        reader.table(block)?;
    }
    reader.bus(&others)?;
    let Reader {
        mut imported,
        time_unit_s,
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
    /// A column of times that states its unit shows the unit of the periods and deadlines too.
    fn find_time_unit(&mut self, blocks: &[&Block]) -> Result<(), ReadError> {
        let mut stated = None;
        for block in blocks {
            if let Some(table) = block.tables().by_type(TIME) {
                stated = stated.or(table.unit(TIME)?);
            }
        }
        self.time_unit_s = self.imported.assume(
            self.defaults.time_unit_s,
            stated.unwrap_or(1.0),
            "s for the file's unit of time",
            "--time-unit",
        );
        Ok(())
    }

    fn table(&mut self, block: &Block) -> Result<(), ReadError> {
        let tables = block.tables();
        let timed = tables.by_type(TIME).or(tables.by_type(CYCLES));
        if let Some(types) = timed.filter(|_| !links::is_about_arcs(block)) {
            self.processor(block, types, &tables)?;
        } else if !(self.quantities(block, &tables)? | self.link(block, &tables)?) {
            self.skipped.insert(format!("@{}", block.label));
            return Ok(());
        }
        self.skipped.extend(tables.0.iter().flat_map(Table::unused));
        Ok(())
    }
}
