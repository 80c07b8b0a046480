//! Adds a HotSpot floorplan, power trace or package configuration to a model.

use std::collections::BTreeMap;

use crate::formats::imported::{ASSUMED_RATES_NOTE, times};
use crate::formats::{ReadError, hotspot};
use crate::model::{Block, Component, FailureLaw, Kind, Model, Subsystem, names};
use crate::report::numbers::counted;

/// Tiles of one size differ in area by less than this share, as their edges are rounded.
const TILE_TOLERANCE: f64 = 0.02;

/// Gives each block or power column to the subsystem of the same name. A block with no subsystem
/// becomes a new one.
pub fn merge_into(
    text: &str,
    extension: &str,
    model: &mut Model,
    notes: &mut Vec<String>,
) -> Result<(), ReadError> {
    let hotspot_names = hotspot::words(
        model
            .subsystems
            .iter()
            .map(|subsystem| subsystem.name.as_str()),
    );
    if extension == "config" {
        if text.trim().is_empty() {
            return Err(ReadError::at(
                text,
                0,
                "the file sets no HotSpot option; check that it is the right file",
            ));
        }
        model.lifetime.package = hotspot::read_package(text, model.lifetime.package, notes)?;
        notes.push("Set the package".to_owned());
    } else if extension == "ptrace" {
        let powers = hotspot::read_power(text, &hotspot_names, notes)?;
        notes.push(format!(
            "Fixed the power of {}",
            counted(powers.iter().flatten().count(), "subsystem")
        ));
        for (subsystem, watts) in model.subsystems.iter_mut().zip(powers) {
            subsystem.power_w = watts.or(subsystem.power_w);
        }
    } else {
        let blocks = hotspot::read_floorplan(text, notes)?;
        notes.push(format!("Pinned {}", counted(blocks.len(), "block")));
        let is_like_the_first = |(_, block): &(String, Block)| {
            (block.area_mm2() / blocks[0].1.area_mm2() - 1.0).abs() < TILE_TOLERANCE
        };
        let are_tiles = blocks.iter().all(is_like_the_first);
        let mut added = BTreeMap::<Kind, usize>::new();
        for (name, block) in blocks {
            if let Some(index) = hotspot_names.iter().position(|word| *word == name) {
                model.subsystems[index].block = Some(block);
                continue;
            }
            let kind = kind_of_block(&name, are_tiles);
            *added.entry(kind).or_default() += 1;
            let part = Component::new(
                names::fresh(&name, |name| model.component(name).is_some()),
                kind,
                FailureLaw::DEFAULT_WEAR,
            );
            model.subsystems.push(Subsystem {
                components: vec![part.name.clone()],
                block: Some(block),
                ..Subsystem::new(name, kind)
            });
            model.components.push(Component {
                area_mm2: times(block.width_mm, block.height_mm),
                note: ASSUMED_RATES_NOTE.to_owned(),
                ..part
            });
        }
        for (kind, count) in added {
            notes.push(format!(
                "Added {}, each as {} with an assumed MTTF of 30 years at 50 °C",
                counted(count, "block"),
                kind.with_article()
            ));
        }
    }
    Ok(())
}

/// Most floorplans show the functional units of a core, which cannot do each other's work. So a
/// block is a processor only if its name says so, or if all blocks are tiles of one size.
fn kind_of_block(name: &str, are_tiles: bool) -> Kind {
    let lower = name.to_lowercase();
    let last_word = lower
        .rsplit(|c: char| !c.is_alphabetic())
        .find(|word| !word.is_empty())
        .unwrap_or_default();
    let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
    if has(&["cache", "mem", "ram", "reg", "l2", "l3"]) {
        Kind::Memory
    } else if are_tiles
        || [
            "core",
            "cpu",
            "proc",
            "processor",
            "pe",
            "p",
            "c",
            "dsp",
            "risc",
            "big",
            "little",
        ]
        .contains(&last_word)
    {
        Kind::Processor
    } else {
        Kind::Accelerator
    }
}
