//! HotSpot's floorplan, power trace and configuration files.

mod floorplan;
mod package;
#[cfg(test)]
mod tests;

use super::ReadError;
use super::number::exact;
use crate::model::{Range, names};
pub use floorplan::{read_floorplan, words, write_floorplan};
pub use package::read_package;

/// A line that holds at least one word outside its comment.
struct Line<'a> {
    number: usize,
    words: Vec<&'a str>,
}

impl Line<'_> {
    fn error(&self, cause: String) -> ReadError {
        ReadError {
            line: self.number,
            column: 1,
            cause,
        }
    }

    fn figure(&self, column: usize, what: &str) -> Result<f64, ReadError> {
        let word = self
            .words
            .get(column)
            .ok_or_else(|| self.error(format!("the {what} is missing; add it")))?;
        let number = word.parse().ok().filter(|value: &f64| value.is_finite());
        number.ok_or_else(|| {
            self.error(format!(
                "the {what} `{word}` is not a number; write one such as 0.004"
            ))
        })
    }

    fn within(&self, value: f64, range: Range, what: &str, unit: &str) -> Result<f64, ReadError> {
        range.refusal(value).map_or(Ok(value), |refusal| {
            Err(self.error(format!(
                "the {what} is {} {unit}, but {refusal}; the file's units are metres, watts and \
                 kelvin",
                exact(value)
            )))
        })
    }
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let all = (1..).zip(text.lines()).map(|(number, line)| Line {
        number,
        words: line
            .split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .collect(),
    });
    all.filter(|line| !line.words.is_empty())
}

fn empty_file_error(what: &str) -> ReadError {
    ReadError {
        line: 1,
        column: 1,
        cause: format!("there is no {what}; check that it is the right file"),
    }
}

/// Returns the power of each of `blocks`, averaged over all rows, or `None` if the block has no
/// column.
pub fn read_power(
    text: &str,
    blocks: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>, ReadError> {
    let mut lines = lines(text);
    let header = lines
        .next()
        .ok_or_else(|| empty_file_error("row of block names"))?;
    let columns = &header.words;
    let mut sums = vec![0.0; columns.len()];
    let mut rows = 0.0;
    for line in lines {
        if line.words.len() != columns.len() {
            return Err(line.error(format!(
                "the row has {} values for {} blocks; give one for each",
                line.words.len(),
                columns.len()
            )));
        }
        for (column, name) in columns.iter().enumerate() {
            let watts = line.words[column]
                .parse()
                .ok()
                .filter(|&watts| Range::NonNegative.refusal(watts).is_none());
            let refusal = || {
                line.error(format!(
                    "the power of \"{}\", `{}`, is not a number from 0 up; correct it",
                    name, line.words[column]
                ))
            };
            sums[column] += watts.ok_or_else(refusal)?;
        }
        rows += 1.0;
    }
    if rows == 0.0 {
        return Err(header.error("no row of power follows the names; add one".to_owned()));
    }
    let indices = names::index(blocks);
    let mut powers = vec![None; blocks.len()];
    for (name, sum) in columns.iter().zip(sums) {
        match indices.get(name) {
            Some(&block) if powers[block].is_none() => powers[block] = Some(sum / rows),
            Some(_) => return Err(header.error(format!("\"{name}\" has two columns; keep one"))),
            None if sum == 0.0 => notes.push(format!(
                "Skipped the column \"{name}\", which has no block and no power"
            )),
            None => {
                let remedy = names::suggestion(name, blocks.iter().map(String::as_str))
                    .unwrap_or("add it to the floorplan, or remove the column".to_owned());
                return Err(header.error(format!(
                    "the power column \"{name}\" has no block; {remedy}"
                )));
            }
        }
    }
    Ok(powers)
}
