//! Writes typed or pasted text into the cells of the tables of tasks, components, registers and
//! failure modes.

mod failure_modes;
mod library;
mod registers;
mod tasks;

use anyhow::{Result, bail};

use super::{Edit, EditError};
use crate::model::Model;
pub use failure_modes::ModeRow;

/// What a table's rows stand for. A column is known by its heading.
#[derive(Clone)]
pub enum Cells {
    Tasks,
    Library,
    /// The name of each row's core, and the index of its register there.
    Registers(Vec<(String, usize)>),
    FailureModes(Vec<Option<ModeRow>>),
}

/// Text for one cell or, from a spreadsheet, for the cells to the right of it and below it too.
#[derive(Clone)]
pub struct CellBlock {
    /// The cell's row and the rows below it, in the order in which they are shown.
    pub rows: Vec<usize>,
    pub headings: Vec<String>,
    pub column: usize,
    pub text: String,
    pub is_pasted: bool,
}

impl Cells {
    /// Returns a cell's text with all its digits, or `None` if the cell cannot be edited.
    pub fn text(&self, model: &Model, row: usize, heading: &str) -> Option<String> {
        match self {
            Self::Tasks => tasks::text(model, row, heading),
            Self::Library => library::text(model, row, heading),
            Self::Registers(rows) => registers::text(model, rows.get(row)?, heading),
            Self::FailureModes(rows) => {
                failure_modes::text(model, rows.get(row)?.as_ref(), heading)
            }
        }
    }

    /// Adds a row, and returns its index. A register joins the core of the row `above`.
    fn add_row(&mut self, model: &mut Model, above: usize) -> Result<usize> {
        Ok(match self {
            Self::Tasks => tasks::add(model)?,
            Self::Library => library::add(model)?,
            Self::Registers(rows) => {
                rows.push(registers::add(model, &rows[above].0)?);
                rows.len() - 1
            }
            Self::FailureModes(_) => bail!(
                "the table has no more rows; add failure modes in the inspector, or import the sheet"
            ),
        })
    }

    /// `rows` starts with the cell's row. It follows a task that moves to another job.
    fn set(&self, model: &mut Model, rows: &mut [usize], heading: &str, text: &str) -> Result<()> {
        if self.text(model, rows[0], heading).as_deref() == Some(text) {
            return Ok(());
        }
        match self {
            Self::Tasks => tasks::set(model, rows, heading, text),
            Self::Library => library::set(model, rows[0], heading, text),
            Self::Registers(all) => registers::set(model, &all[rows[0]], heading, text),
            Self::FailureModes(all) => {
                failure_modes::set(model, all[rows[0]].as_ref(), heading, text)
            }
        }
    }
}

fn apply(edit: Edit, model: &mut Model) -> Result<()> {
    (edit.change)(model)?;
    Ok(())
}

fn figure(text: &str, range: crate::model::Range) -> Result<f64> {
    let value = crate::formats::number::read_typed(text)?;
    match range.refusal(value) {
        Some(refusal) => bail!("{} {refusal}", crate::formats::number::exact(value)),
        None => Ok(value),
    }
}

/// Splits a line that a spreadsheet has copied. A cell with a quotation mark may come in quotes.
fn split(line: &str) -> Result<Vec<String>> {
    let cell = |text: &str| {
        if text.starts_with('"') && text.matches('"').count() % 2 == 1 {
            bail!("a cell has a line break or a tab in it; remove that");
        }
        let quoted = text
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        Ok(quoted
            .map_or(text.to_owned(), |inner| inner.replace("\"\"", "\""))
            .trim()
            .to_owned())
    };
    line.split('\t').map(cell).collect()
}

/// Text whose first line has only headings goes into those columns. Any other goes into the columns
/// that can be edited, from the cell's on. Further lines than there are rows make new rows.
pub fn fill_cells(mut cells: Cells, block: CellBlock) -> Edit {
    let label = if block.is_pasted {
        "Paste into the table"
    } else {
        "Edit cell"
    };
    Edit::new(label, move |model| {
        let refusal = |line: usize, heading: Option<&String>, reason: anyhow::Error| {
            let place = match (block.is_pasted, heading) {
                (true, Some(heading)) => format!("Line {}, under \"{heading}\"", line + 1),
                (false, Some(heading)) => heading.clone(),
                (_, None) => format!("Line {}", line + 1),
            };
            let reason = reason.to_string();
            EditError::Cell { place, reason }
        };
        let mut lines = vec![vec![block.text.trim().to_owned()]];
        if block.is_pasted {
            let all = block.text.lines().enumerate();
            lines = all
                .map(|(index, line)| split(line).map_err(|reason| refusal(index, None, reason)))
                .collect::<Result<_, _>>()?;
        }
        let mut rows = block.rows.clone();
        let named = |text: &String| {
            (block.headings.iter()).find(|heading| heading.eq_ignore_ascii_case(text))
        };
        let header: Option<Vec<&String>> = (lines.first().filter(|_| lines.len() > 1))
            .and_then(|first| first.iter().map(named).collect());
        let skipped = usize::from(header.is_some());
        let headings = header.unwrap_or_else(|| {
            let is_editable = |heading: &&String| cells.text(model, rows[0], heading).is_some();
            block.headings[block.column..]
                .iter()
                .filter(is_editable)
                .collect()
        });
        for (index, line) in lines.iter().enumerate().skip(skipped) {
            let at = index - skipped;
            if line
                .iter()
                .skip(headings.len())
                .any(|text| !text.is_empty())
            {
                let reason =
                    anyhow::anyhow!("it has more cells than fit; paste further to the left");
                return Err(refusal(index, None, reason));
            }
            if at == rows.len() {
                let added = cells.add_row(model, rows[at - 1]);
                rows.push(added.map_err(|reason| refusal(index, None, reason))?);
            }
            for (&heading, text) in headings.iter().zip(line) {
                (cells.set(model, &mut rows[at..], heading, text))
                    .map_err(|reason| refusal(index, Some(heading), reason))?;
            }
        }
        Ok(None)
    })
}
