//! The syntax of TGFF: directives, their rows, and the comments that name columns.

use crate::formats::ReadError;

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
    columns: Vec<String>,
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
            .find_map(|name| self.columns.iter().position(|column| column == name))
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(String::as_str)
    }

    pub fn figure(&self, row: &Row, names: &[&str]) -> Result<Option<f64>, ReadError> {
        if row.words.len() != self.columns.len() {
            return Err(row.error(format!(
                "the row has {} values for the columns `{}`; give one for each",
                row.words.len(),
                self.columns.join(" ")
            )));
        }
        self.column(names)
            .map(|column| row.number(column, &self.columns[column]))
            .transpose()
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

    /// Splits the rows into tables. A comment starts a table if `is_column` accepts two of its
    /// words. One accepted word is enough if the comment has as many words as the row below it has
    /// values.
    pub fn tables(&'a self, is_column: impl Fn(&str) -> bool) -> Vec<Table<'a>> {
        let mut tables: Vec<Table> = Vec::new();
        for row in &self.rows {
            let words = row.comments.iter().map(|comment| {
                comment
                    .split_whitespace()
                    .map(str::to_lowercase)
                    .collect::<Vec<_>>()
            });
            let is_header = |words: &Vec<String>| {
                let is_plain = words
                    .iter()
                    .all(|word| word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'));
                let column_words = words.iter().filter(|word| is_column(word)).count();
                // A description that happens to have as many words as the row has values must not
                // end a table of task types.
                let follows_types = tables
                    .last()
                    .is_some_and(|table| table.column(&["type"]).is_some());
                is_plain
                    && (column_words >= 2
                        || (column_words == 1 && words.len() == row.words.len() && !follows_types))
            };
            if let Some(columns) = words.into_iter().find(is_header) {
                tables.push(Table {
                    columns,
                    rows: Vec::new(),
                });
            }
            if let Some(table) = tables.last_mut() {
                table.rows.push(row);
            }
        }
        tables
    }
}

pub fn blocks(text: &str) -> Result<Vec<Block<'_>>, ReadError> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut comments = Vec::new();
    let mut is_open = false;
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
                blocks.last_mut().filter(|_| is_open),
            ) {
                (Some(_), Some(open)) => return Err(unclosed(open)),
                (Some(label), None) => {
                    row.words.remove(0);
                    blocks.push(Block {
                        label: label.to_uppercase(),
                        head: row,
                        rows: Vec::new(),
                    });
                }
                (None, Some(open)) => open.rows.push(row),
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
