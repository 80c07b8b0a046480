//! HotSpot's floorplan, power trace and configuration files.

use super::ReadError;
use super::imported::times;
use super::number::exact;
use crate::model::lifetime::MAX_BLOCKS;
use crate::model::lifetime::ZERO_CELSIUS_K;
use crate::model::{Block, Package, Range, names};

/// HotSpot's name for each constant of [`Package::constants`], in the same order, with the factor
/// that converts HotSpot's unit to Steadycore's.
const OPTIONS: [(&str, f64); 12] = [
    ("ambient", 1.0),
    ("r_convec", 1.0),
    ("t_chip", 1e3),
    ("k_chip", 1.0),
    ("t_interface", 1e3),
    ("k_interface", 1.0),
    ("s_spreader", 1e3),
    ("t_spreader", 1e3),
    ("k_spreader", 1.0),
    ("s_sink", 1e3),
    ("t_sink", 1e3),
    ("k_sink", 1.0),
];
/// Options that play no part in a steady state. They are spelt much like [`OPTIONS`], and must not
/// be taken for typing errors.
const HEAT_CAPACITIES: [&str; 5] = ["c_convec", "p_chip", "p_interface", "p_spreader", "p_sink"];
/// The prefixes of options that change HotSpot's result when they are set, and that Steadycore does
/// not model.
const NOT_MODELLED: [&str; 5] = [
    "model_secondary",
    "package_model_used",
    "leakage_used",
    "grid_layer_file",
    "material_",
];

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

pub fn read_floorplan(
    text: &str,
    notes: &mut Vec<String>,
) -> Result<Vec<(String, Block)>, ReadError> {
    let mut blocks: Vec<(String, Block)> = Vec::new();
    let mut has_noted_material = false;
    for line in lines(text) {
        let name = line.words[0];
        let length = |column, what: &str, range| {
            line.within(
                times(line.figure(column, &format!("{what} of \"{name}\""))?, 1e3),
                range,
                &format!("{what} of \"{name}\""),
                "mm",
            )
        };
        let width_mm = length(1, "width", Block::LENGTH)?;
        let height_mm = length(2, "height", Block::LENGTH)?;
        let block = Block {
            x_mm: length(3, "left edge", Block::POSITION)?,
            y_mm: length(4, "bottom edge", Block::POSITION)?,
            width_mm,
            height_mm,
            pinned: true,
        };
        if blocks.len() == MAX_BLOCKS {
            return Err(line.error(format!(
                "there are more than {MAX_BLOCKS} blocks; join some"
            )));
        }
        if blocks.iter().any(|(other, _)| other == name) {
            return Err(line.error(format!("the block \"{name}\" is listed twice; rename one")));
        }
        if let Some((other, _)) = blocks.iter().find(|(_, other)| other.overlaps(&block)) {
            return Err(line.error(format!(
                "the blocks \"{other}\" and \"{name}\" overlap; move one of them"
            )));
        }
        if line.words.len() > 5 && !has_noted_material {
            has_noted_material = true;
            notes.push(format!(
                "Skipped the material properties of \"{name}\" and of any later block; the \
                 whole die is modelled as one material"
            ));
        }
        blocks.push((name.to_owned(), block));
    }
    if blocks.is_empty() {
        Err(empty_file_error("block"))
    } else {
        Ok(blocks)
    }
}

/// Turns a name into a single word, as HotSpot's files need.
pub fn word(name: &str) -> String {
    name.replace(
        |c: char| c.is_whitespace() || c.is_control() || c == '#',
        "_",
    )
}

pub fn write_floorplan<'a>(blocks: impl Iterator<Item = (&'a str, Block)>) -> String {
    let line = |(name, block): (&str, Block)| {
        format!(
            "{}\t{}\n",
            word(name),
            [block.width_mm, block.height_mm, block.x_mm, block.y_mm]
                .map(|mm| exact(times(mm, 1e-3)))
                .join("\t")
        )
    };
    ["# name, width, height, left edge, bottom edge (metres)\n".to_owned()]
        .into_iter()
        .chain(blocks.map(line))
        .collect()
}

/// Returns the power of each of `blocks`, averaged over all rows, or `None` if the block has no
/// column.
pub fn read_power(text: &str, blocks: &[String]) -> Result<Vec<Option<f64>>, ReadError> {
    let mut lines = lines(text);
    let header = lines
        .next()
        .ok_or_else(|| empty_file_error("row of block names"))?;
    let mut columns = Vec::new();
    for name in &header.words {
        let remedy = || {
            names::suggestion(name, blocks.iter().map(String::as_str))
                .unwrap_or("add it to the floorplan, or remove the column".to_owned())
        };
        let block = blocks.iter().position(|block| block == name);
        let block = block.ok_or_else(|| {
            header.error(format!(
                "the power column \"{name}\" has no block; {}",
                remedy()
            ))
        })?;
        if columns.contains(&block) {
            return Err(header.error(format!("\"{name}\" has two columns; keep one")));
        }
        columns.push(block);
    }
    let mut sums = vec![None; blocks.len()];
    let mut rows = 0.0;
    for line in lines {
        if line.words.len() != columns.len() {
            return Err(line.error(format!(
                "the row has {} values for {} blocks; give one for each",
                line.words.len(),
                columns.len()
            )));
        }
        for (column, &block) in columns.iter().enumerate() {
            let watts = line.words[column]
                .parse()
                .ok()
                .filter(|&watts| Range::NonNegative.refusal(watts).is_none());
            let refusal = || {
                line.error(format!(
                    "the power of \"{}\", `{}`, is not a number from 0 up; correct it",
                    blocks[block], line.words[column]
                ))
            };
            *sums[block].get_or_insert(0.0) += watts.ok_or_else(refusal)?;
        }
        rows += 1.0;
    }
    if rows == 0.0 {
        Err(header.error("no row of power follows the names; add one".to_owned()))
    } else {
        Ok(sums.into_iter().map(|sum| Some(sum? / rows)).collect())
    }
}

/// Reads a configuration file. A constant that the file does not set keeps its value from
/// `package`.
pub fn read_package(
    text: &str,
    mut package: Package,
    notes: &mut Vec<String>,
) -> Result<Package, ReadError> {
    let mut constants = package.constants();
    let mut seen = Vec::new();
    for line in lines(text) {
        let name = line.words[0]
            .strip_prefix('-')
            .filter(|_| line.words.len() == 2);
        let name = name.ok_or_else(|| {
            line.error("expected one option and its value, such as `-r_convec 0.1`".to_owned())
        })?;
        if let Some(index) = OPTIONS.iter().position(|option| option.0 == name) {
            if seen.contains(&name) {
                return Err(line.error(format!("-{name} is given twice; keep one")));
            }
            let stated = times(line.figure(1, name)?, OPTIONS[index].1);
            let constant = &mut constants[index];
            let value = if name == "ambient" {
                ((stated - ZERO_CELSIUS_K) * 1e9).round() / 1e9
            } else {
                stated
            };
            *constant.value = line.within(value, constant.range, name, constant.unit)?;
            seen.push(name);
        } else if NOT_MODELLED.iter().any(|start| name.starts_with(start))
            && !["0", "(null)"].contains(&line.words[1])
        {
            notes.push(format!(
                "-{name} is not modelled, so HotSpot's own result will differ"
            ));
        } else if let Some((near, _)) = OPTIONS.iter().find(|option| {
            !HEAT_CAPACITIES.contains(&name)
                && strsim::damerau_levenshtein(option.0, &name.to_lowercase()) <= 2
        }) {
            return Err(line.error(format!("unknown option -{name}; did you mean -{near}?")));
        }
    }
    let unset: Vec<&str> = OPTIONS
        .iter()
        .map(|option| option.0)
        .filter(|name| !seen.contains(name))
        .collect();
    if !unset.is_empty() {
        notes.push(format!(
            "The configuration leaves {} unchanged",
            unset.join(", ")
        ));
    }
    Ok(package)
}
