//! Adds a HotSpot floorplan, power trace or package configuration to a model.

use crate::formats::imported::{ASSUMED_RATES_NOTE, times};
use crate::formats::{ReadError, hotspot};
use crate::model::{Component, FailureLaw, Kind, Model, Subsystem, names};
use crate::report::numbers::counted;

/// Gives each block or power column to the subsystem of the same name. A block with no subsystem
/// becomes a processor.
pub fn merge_into(
    text: &str,
    extension: &str,
    model: &mut Model,
    notes: &mut Vec<String>,
) -> Result<(), ReadError> {
    let hotspot_names: Vec<String> = model
        .subsystems
        .iter()
        .map(|subsystem| hotspot::word(&subsystem.name))
        .collect();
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
        let powers = hotspot::read_power(text, &hotspot_names)?;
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
        for (name, block) in blocks {
            if let Some(index) = hotspot_names.iter().position(|word| *word == name) {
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
        let added = model.subsystems.len() - hotspot_names.len();
        if added > 0 {
            notes.push(format!(
                "Added {} with an assumed MTTF of 30 years at 50 °C",
                counted(added, "processor")
            ));
        }
    }
    Ok(())
}
