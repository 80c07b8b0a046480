//! Adding any foreign file to a model, for the command line and the workbench.

mod default_platform;
#[cfg(test)]
mod tests;
pub mod waveform;

use std::path::Path;

use crate::disk::{self, FileError};
use crate::formats::foreign::{ASSUMED_RATES_NOTE, ImportDefaults, times};
use crate::formats::{ReadError, campaign_csv, components_csv, hotspot, opendse, tgff};
use crate::model::{Component, FailureLaw, Kind, Model, Subsystem, names, validate};
use crate::report::numbers::counted;
use default_platform::default_platform;

pub const EXTENSIONS: &[&str] = &[
    "csv", "tsv", "txt", "tgff", "xml", "flp", "ptrace", "config", "vcd", "fst",
];

pub struct Imported {
    pub model: Model,
    /// What was read, skipped and assumed.
    pub notes: Vec<String>,
}

/// The file's content decides its format, and failing that its extension.
pub fn import(
    path: &Path,
    into: &Model,
    assumptions: &ImportDefaults,
) -> Result<Imported, FileError> {
    let decoded = disk::read_text(path)?;
    let (text, extension, mut model) = (&decoded.text, disk::extension(path), into.clone());

    let mut notes = Vec::from_iter(decoded.warning.clone());
    if ["flp", "ptrace", "config"].contains(&extension.as_str()) {
        from_hotspot(text, &extension, &mut model, &mut notes)
            .map_err(|error| FileError::Syntax(path.to_owned(), error))?;
        return Ok(Imported { model, notes });
    }
    let first_line = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'))
        .unwrap_or_default();
    let is_table = ["csv", "tsv"].contains(&extension.as_str());
    let foreign = match extension.as_str() {
        _ if first_line.starts_with('<') && !is_table => Some(opendse::read(
            text.trim_start_matches([' ', '\t']),
            assumptions,
        )),
        _ if first_line.starts_with('@') && !is_table => Some(tgff::read(text, assumptions)),
        "xml" => Some(opendse::read(text, assumptions)),
        "tgff" => Some(tgff::read(text, assumptions)),
        _ => None,
    };
    if foreign.is_none() && campaign_csv::is_campaign(text) {
        campaign_csv::merge_into(text, &mut model, &mut notes).map_err(|errors| {
            FileError::Content(
                path.to_owned(),
                errors.iter().map(ToString::to_string).collect(),
            )
        })?;
        return Ok(Imported { model, notes });
    }
    let Some(foreign) = foreign else {
        let components = components_csv::read(text).map_err(|errors| {
            FileError::Content(
                path.to_owned(),
                errors.iter().map(ToString::to_string).collect(),
            )
        })?;
        notes.extend(
            components
                .notes
                .iter()
                .cloned()
                .chain([components.merge_into(&mut model)]),
        );
        return Ok(Imported { model, notes });
    };
    let mut foreign = foreign.map_err(|error| FileError::Syntax(path.to_owned(), error))?;
    if *into == Model::default() {
        model.name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
    }
    foreign.merge_into(&mut model);
    notes.extend(foreign.notes);
    if !foreign.processor_types.is_empty() {
        notes.extend(default_platform(&mut model, &foreign.processor_types));
    }
    notes.extend(
        validate(&model)
            .iter()
            .filter(|problem| problem.is_error())
            .take(10)
            .map(|error| format!("Still to mend: {}", error.message)),
    );
    Ok(Imported { model, notes })
}

/// Blocks and power columns go to the subsystems of their names. A block with no subsystem becomes a processor.
fn from_hotspot(
    text: &str,
    extension: &str,
    model: &mut Model,
    notes: &mut Vec<String>,
) -> Result<(), ReadError> {
    let words: Vec<String> = model
        .subsystems
        .iter()
        .map(|subsystem| hotspot::word(&subsystem.name))
        .collect();
    if extension == "config" {
        if text.trim().is_empty() {
            return Err(ReadError::at(
                text,
                0,
                "there is no option; check that it is the right file",
            ));
        }
        model.lifetime.package = hotspot::read_package(text, model.lifetime.package, notes)?;
        notes.push("Set the package".to_owned());
    } else if extension == "ptrace" {
        let powers = hotspot::read_power(text, &words)?;
        notes.push(format!(
            "Fixed the power of {}",
            counted(powers.iter().flatten().count(), "subsystem")
        ));
        model
            .subsystems
            .iter_mut()
            .zip(powers)
            .for_each(|(subsystem, watts)| subsystem.power_w = watts.or(subsystem.power_w));
    } else {
        let blocks = hotspot::read_floorplan(text, notes)?;
        notes.push(format!("Pinned {}", counted(blocks.len(), "block")));
        for (name, block) in blocks {
            if let Some(index) = words.iter().position(|word| *word == name) {
                model.subsystems[index].block = Some(block);
                continue;
            }
            let part = Component::new(
                names::fresh(&name, |name| model.component(name).is_some()),
                Kind::Processor,
                FailureLaw::DEFAULT_WEAR,
            );
            model.subsystems.push(Subsystem {
                components: vec![part.name.clone()],
                block: Some(block),
                ..Subsystem::new(name, Kind::Processor)
            });
            model.components.push(Component {
                area_mm2: times(block.width_mm, block.height_mm),
                note: ASSUMED_RATES_NOTE.to_owned(),
                ..part
            });
        }
        let added = model.subsystems.len() - words.len();
        notes.extend((added > 0).then(|| {
            format!(
                "Added {} with an assumed MTTF of 30 years at 50 °C",
                counted(added, "processor")
            )
        }));
    }
    Ok(())
}
