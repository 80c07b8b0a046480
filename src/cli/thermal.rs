//! The `thermal` command.

use std::path::Path;

use serde_json::{Value, json};

use super::arguments::Thermal as Arguments;
use super::outcome::{CommandError, Output, tell};
use crate::analysis::lifetime::thermal::{ThermalModel, overheating};
use crate::disk::{self, FileError};
use crate::formats::{ReadError, hotspot};
use crate::model::Package;
use crate::model::lifetime::ZERO_CELSIUS_K;
use crate::report::numbers::figure;
use crate::report::table::{Cell, Table};

fn read<T>(
    path: &Path,
    notes: &mut Vec<String>,
    reader: impl FnOnce(&str, &mut Vec<String>) -> Result<T, ReadError>,
) -> Result<T, FileError> {
    let decoded = disk::read_text(path)?;
    notes.extend(decoded.warning);
    reader(&decoded.text, notes).map_err(|error| FileError::Syntax(path.to_owned(), error))
}

pub fn thermal(arguments: &Arguments, wants_json: bool) -> Result<Output, CommandError> {
    let mut notes = Vec::new();
    let (names, blocks): (Vec<_>, Vec<_>) =
        read(&arguments.floorplan, &mut notes, hotspot::read_floorplan)?
            .into_iter()
            .unzip();
    let stated = read(&arguments.power, &mut notes, |text, notes| {
        hotspot::read_power(text, &names, notes)
    })?;
    let configured = arguments.config.as_ref().map(|path| {
        read(path, &mut notes, |text, notes| {
            hotspot::read_package(text, Package::default(), notes)
        })
    });
    let package = configured.transpose()?.unwrap_or_default();
    if let Some(path) = arguments
        .config
        .as_ref()
        .filter(|_| package.spreader_side_mm > package.sink_side_mm)
    {
        return Err(CommandError::bad_input(format!(
            "{}: the spreader is larger than the sink; raise -s_sink",
            path.display()
        )));
    }
    let thermal = ThermalModel::new(&package, &blocks, |block| &names[block]);
    let thermal = thermal.map_err(|cause| CommandError::in_file(&arguments.floorplan, cause))?;
    let power_w: Vec<f64> = stated.iter().map(|watts| watts.unwrap_or(0.0)).collect();
    let celsius = thermal.celsius(&power_w);
    if let Some(cause) = names
        .iter()
        .zip(&celsius)
        .max_by(|a, b| a.1.total_cmp(b.1))
        .and_then(|(name, &celsius)| overheating(name, celsius))
    {
        return Err(CommandError::bad_input(format!(
            "{}: {cause}",
            arguments.power.display()
        )));
    }
    notes.extend(
        names
            .iter()
            .zip(&stated)
            .filter(|(_, watts)| watts.is_none())
            .map(|(name, _)| format!("\"{name}\" has no power column, and dissipates nothing")),
    );
    for note in &notes {
        tell(&format!("note: {note}"));
    }

    let rows = (0..names.len()).map(|block| (&names[block], celsius[block], power_w[block]));
    if wants_json {
        let blocks = rows.map(|(name, celsius, watts)| {
            json!({
                "name": name,
                "kelvin": celsius + ZERO_CELSIUS_K,
                "celsius": celsius,
                "power_w": watts,
            })
        });
        return Ok(Output::Json(
            json!({"blocks": Value::from_iter(blocks), "notes": notes}),
        ));
    }
    let degrees = |value: f64| Cell::number(value, |value| format!("{value:.2}"));
    let rows = rows.map(|(name, celsius, watts)| {
        vec![
            Cell::text(name),
            degrees(celsius + ZERO_CELSIUS_K),
            degrees(celsius),
            Cell::number(watts, figure),
        ]
    });
    Ok(Output::Text(
        Table {
            rows: rows.collect(),
            ..Table::new("Steady state", ["Block", "K", "°C", "Power (W)"])
        }
        .to_text(),
    ))
}
