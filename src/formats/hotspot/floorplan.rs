//! HotSpot's floorplans: a name, a size and a corner for each block, in metres.

use std::collections::HashSet;

use super::{Line, empty_file_error, lines};
use crate::formats::ReadError;
use crate::formats::imported::times;
use crate::formats::number::exact;
use crate::model::Block;
use crate::model::lifetime::MAX_BLOCKS;

/// HotSpot lets blocks overlap, and published floorplans do where their figures are rounded. An
/// overlap is cut off a block if that takes at most this share of it.
const MAX_TRIMMED_SHARE: f64 = 0.1;

/// Returns `None` for a block with no area, which some generators write as a filler.
fn block_of(line: &Line) -> Result<Option<Block>, ReadError> {
    let what = |part: &str| format!("{part} of \"{}\"", line.words[0]);
    if line.figure(1, &what("width"))? == 0.0 || line.figure(2, &what("height"))? == 0.0 {
        return Ok(None);
    }
    let length = |column, part: &str, range| {
        line.within(
            times(line.figure(column, &what(part))?, 1e3),
            range,
            &what(part),
            "mm",
        )
    };
    Ok(Some(Block {
        width_mm: length(1, "width", Block::LENGTH)?,
        height_mm: length(2, "height", Block::LENGTH)?,
        x_mm: length(3, "left edge", Block::POSITION)?,
        y_mm: length(4, "bottom edge", Block::POSITION)?,
        pinned: true,
    }))
}

/// Returns the largest part of `block` that lies to one side of `other`, and its share of `block`.
fn trimmed(block: Block, other: &Block) -> (Block, f64) {
    let rounded = |mm: f64| (mm * 1e9).round() / 1e9;
    let ([right, top], [other_right, other_top]) = (block.high(), other.high());
    let parts = [
        Block {
            width_mm: rounded(other.x_mm - block.x_mm),
            ..block
        },
        Block {
            height_mm: rounded(other.y_mm - block.y_mm),
            ..block
        },
        Block {
            x_mm: rounded(other_right),
            width_mm: rounded(right - other_right),
            ..block
        },
        Block {
            y_mm: rounded(other_top),
            height_mm: rounded(top - other_top),
            ..block
        },
    ];
    let largest = parts.into_iter().fold(
        parts[0],
        |a, b| if b.area_mm2() > a.area_mm2() { b } else { a },
    );
    (largest, largest.area_mm2() / block.area_mm2())
}

pub fn read_floorplan(
    text: &str,
    notes: &mut Vec<String>,
) -> Result<Vec<(String, Block)>, ReadError> {
    let mut blocks: Vec<(String, Block)> = Vec::new();
    // Each remark is made once, with the first block that it is about.
    let mut remarks = HashSet::new();
    let mut remark = |remark: &'static str, name: &str| {
        if remarks.insert(remark) {
            notes.push(format!("{remark}, first at \"{name}\""));
        }
    };
    for line in lines(text) {
        let name = line.words[0];
        if line.words.len() == 3
            && line.words[1].parse::<f64>().is_err()
            && line.words[2].parse::<f64>().is_ok()
        {
            remark("Skipped the wire densities between blocks", name);
            continue;
        }
        let Some(mut block) = block_of(&line)? else {
            remark("Skipped the blocks with no area", name);
            continue;
        };
        if blocks.len() == MAX_BLOCKS {
            return Err(line.error(format!(
                "there are more than {MAX_BLOCKS} blocks; join some"
            )));
        }
        for (other_name, other) in &mut blocks {
            if other_name == name {
                return Err(line.error(format!("the block \"{name}\" is listed twice; rename one")));
            }
            if !other.overlaps(&block) {
                continue;
            }
            let (own, others) = (trimmed(block, other), trimmed(*other, &block));
            if own.1.max(others.1) < 1.0 - MAX_TRIMMED_SHARE {
                return Err(line.error(format!(
                    "the blocks \"{other_name}\" and \"{name}\" overlap; move one of them"
                )));
            } else if own.1 >= others.1 {
                block = own.0;
            } else {
                *other = others.0;
            }
            remark("Cut slight overlaps off the larger block", name);
        }
        if line.words.len() > 5 {
            remark(
                "Modelled the die as one material, and skipped the material properties of blocks",
                name,
            );
        }
        blocks.push((name.to_owned(), block));
    }
    if blocks.is_empty() {
        Err(empty_file_error("block"))
    } else {
        Ok(blocks)
    }
}

/// Turns each name into a single word, as HotSpot's files need. Different names get different words.
pub fn words<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let mut taken: HashSet<String> = names.clone().map(str::to_owned).collect();
    let word = |name: &str| {
        let plain = name.replace(
            |c: char| c.is_whitespace() || c.is_control() || c == '#',
            "_",
        );
        if plain == name {
            return plain;
        }
        let numbered = (2..).map(|number| format!("{plain}_{number}"));
        [plain.clone()]
            .into_iter()
            .chain(numbered)
            .find(|word| taken.insert(word.clone()))
            .unwrap_or_default()
    };
    names.map(word).collect()
}

/// Writes the blocks, whose names must be [`words`].
pub fn write_floorplan<'a>(blocks: impl Iterator<Item = (&'a str, Block)>) -> String {
    let line = |(name, block): (&str, Block)| {
        format!(
            "{}\t{}\n",
            name,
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
