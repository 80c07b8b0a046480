//! The syntax of TGFF: directives, their rows, and the comments that name columns.

use std::cell::Cell;

use super::columns::{Column, TYPE, columns_of, size_of_unit};
use crate::formats::ReadError;
use crate::formats::imported::times;

/// A directive `@LABEL words`, with the rows between its braces.
pub struct Block<'a> {
    /// The label in capitals, without its `@`.
    pub label: String,
    pub head: Row<'a>,
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub line: usize,
    pub words: Vec<&'a str>,
    /// The comment lines between the previous row and this row.
    pub comments: Vec<&'a str>,
}

/// Rows under one comment that names their columns.
pub struct Table<'a> {
    pub columns: Vec<Column>,
    used: Vec<Cell<bool>>,
    pub rows: Vec<&'a Row<'a>>,
}

impl Row<'_> {
    pub fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError {
            line: self.line,
            column: 1,
            cause: cause.into(),
        }
    }

    pub fn number(&self, index: usize, what: &str) -> Result<f64, ReadError> {
        let word = self
            .words
            .get(index)
            .ok_or_else(|| self.error(format!("the {what} is missing; add it")))?;
        let number = word
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite() && *value >= 0.0);
        number.ok_or_else(|| {
            self.error(format!(
                "the {what} `{word}` is not a number from 0 up; write one such as 0.5 or 1e-3"
            ))
        })
    }
}

impl Table<'_> {
    /// Returns the index of the first of `names` that the table has as a column.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.columns.iter().position(|column| column.name == *name))
    }

    pub fn has(&self, names: &[&str]) -> bool {
        self.column(names).is_some()
    }

    /// The size of the unit that the column states.
    pub fn unit(&self, names: &[&str]) -> Result<Option<f64>, ReadError> {
        let Some(Column {
            name,
            unit: Some(unit),
        }) = self.column(names).map(|index| &self.columns[index])
        else {
            return Ok(None);
        };
        let unknown = || {
            self.rows[0].error(format!(
                "the unit `{unit}` of `{name}` is not known; write one such as ms, mm, W or bits"
            ))
        };
        size_of_unit(unit).ok_or_else(unknown).map(Some)
    }

    /// Returns the number as it is written, and marks its column as used.
    pub fn number(&self, row: &Row, names: &[&str]) -> Result<Option<f64>, ReadError> {
        if row.words.len() != self.columns.len() {
            let names = Vec::from_iter(self.columns.iter().map(|column| column.name.as_str()));
            return Err(row.error(format!(
                "the row has {} values for the columns `{}`; give one for each",
                row.words.len(),
                names.join(" ")
            )));
        }
        let read = |column: usize| {
            self.used[column].set(true);
            row.number(column, &self.columns[column].name)
        };
        self.column(names).map(read).transpose()
    }

    /// Returns the figure in base units. A column that states no unit has `default_unit`.
    pub fn figure(
        &self,
        row: &Row,
        names: &[&str],
        default_unit: f64,
    ) -> Result<Option<f64>, ReadError> {
        let unit = self.unit(names)?.unwrap_or(default_unit);
        Ok(self.number(row, names)?.map(|number| times(number, unit)))
    }

    /// The columns that nothing has read.
    pub fn unused(&self) -> impl Iterator<Item = String> {
        let unused = self
            .columns
            .iter()
            .zip(&self.used)
            .filter(|(column, used)| !used.get() && column.name != "version");
        unused.map(|(column, _)| column.name.clone())
    }
}

/// The tables of one block.
pub struct Tables<'a>(pub Vec<Table<'a>>);

impl<'a> Tables<'a> {
    /// The table that has a row for each type, and one of these columns.
    pub fn by_type(&self, names: &[&str]) -> Option<&Table<'a>> {
        self.0
            .iter()
            .find(|table| table.has(TYPE) && table.has(names))
    }

    /// The table that describes the whole block, and has one of these columns.
    pub fn with_attribute(&self, names: &[&str]) -> Option<&Table<'a>> {
        self.0
            .iter()
            .find(|table| !table.has(TYPE) && table.has(names))
    }

    /// Reads a figure that describes the whole block, such as its power.
    pub fn attribute(&self, names: &[&str], default_unit: f64) -> Result<Option<f64>, ReadError> {
        self.with_attribute(names).map_or(Ok(None), |table| {
            table.figure(table.rows[0], names, default_unit)
        })
    }

    /// Reads a price, whatever its currency.
    pub fn price(&self, names: &[&str]) -> Result<f64, ReadError> {
        let price = self
            .with_attribute(names)
            .map_or(Ok(None), |table| table.number(table.rows[0], names));
        Ok(price?.unwrap_or(0.0))
    }
}

impl<'a> Block<'a> {
    pub fn title(&self) -> String {
        [self.label.as_str()]
            .into_iter()
            .chain(self.head.words.first().copied())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// Splits the rows into tables. A comment starts a table if two of its words are known columns.
    /// One is enough if the comment has as many words as the row below it has values.
    pub fn tables(&'a self) -> Tables<'a> {
        let mut tables: Vec<Table> = Vec::new();
        for row in &self.rows {
            // A description that happens to have as many words as the row has values must not end a
            // table of task types.
            let follows_types = tables.last().is_some_and(|table| table.has(TYPE));
            let is_header = |columns: &Vec<Column>| {
                let known = columns.iter().filter(|column| column.is_known()).count();
                known >= 2 || (known == 1 && columns.len() == row.words.len() && !follows_types)
            };
            if let Some(columns) = row
                .comments
                .iter()
                .filter_map(|comment| columns_of(comment))
                .find(is_header)
            {
                tables.push(Table {
                    used: vec![Cell::new(false); columns.len()],
                    columns,
                    rows: Vec::new(),
                });
            }
            if let Some(table) = tables.last_mut() {
                table.rows.push(row);
            }
        }
        Tables(tables)
    }
}

/// Whether the row stands right below the column names of a table of types.
fn starts_a_table(row: &Row) -> bool {
    let mut headers = row
        .comments
        .iter()
        .filter_map(|comment| columns_of(comment));
    headers.any(|columns| {
        columns.len() == row.words.len() && columns.iter().any(|column| column.name == "type")
    })
}

pub fn blocks(text: &str) -> Result<Vec<Block<'_>>, ReadError> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut comments = Vec::new();
    let mut is_open = false;
    // Whether the last block is a table that has no directive and no braces.
    let mut is_bare = false;
    let unclosed = |block: &Block| {
        block.head.error(format!(
            "@{} is not closed; add its `}}`, or check that the file was copied whole",
            block.title()
        ))
    };
    for (line, line_text) in (1..).zip(text.lines()) {
        let (code, comment) = line_text.split_once('#').unwrap_or((line_text, ""));
        let words: Vec<&str> = code
            .split(|c: char| c.is_whitespace() || "{}".contains(c))
            .filter(|word| !word.is_empty())
            .collect();
        if words.is_empty() {
            if comment.contains(char::is_alphanumeric) {
                comments.push(comment.trim());
            }
        } else {
            let mut row = Row {
                line,
                words,
                comments: std::mem::take(&mut comments),
            };
            match (
                row.words[0].strip_prefix('@'),
                blocks.last_mut().filter(|_| is_open || is_bare),
            ) {
                (Some(_), Some(open)) if is_open => return Err(unclosed(open)),
                (Some(label), _) => {
                    is_bare = false;
                    row.words.remove(0);
                    blocks.push(Block {
                        label: label.to_uppercase(),
                        head: row,
                        rows: Vec::new(),
                    });
                }
                (None, Some(open)) => open.rows.push(row),
                (None, None) if starts_a_table(&row) => {
                    is_bare = true;
                    let head = Row {
                        line,
                        words: Vec::new(),
                        comments: Vec::new(),
                    };
                    blocks.push(Block {
                        label: "PE".to_owned(),
                        head,
                        rows: vec![row],
                    });
                }
                (None, None) => {
                    return Err(row.error(
                        "this stands outside any @ block; check that the file is TGFF, or put # \
                     before the line",
                    ));
                }
            }
        }
        is_open = (is_open || code.contains('{')) && !code.contains('}');
        if code.contains('}') {
            comments.clear();
        }
    }
    if is_open && let Some(open) = blocks.last() {
        return Err(unclosed(open));
    }
    Ok(blocks)
}
