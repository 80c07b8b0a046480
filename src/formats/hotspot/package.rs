//! HotSpot's configuration files. As in HotSpot, an option's name may be in either case, what
//! follows its value is ignored, and the first of two settings counts.

use super::{Line, lines};
use crate::formats::ReadError;
use crate::formats::imported::times;
use crate::model::Package;
use crate::model::lifetime::ZERO_CELSIUS_K;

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
    "use_microfluidic_cooling",
];

/// The conductivities in W/mK that the material files of HotSpot's examples state.
const MATERIALS: [(&str, f64); 4] = [
    ("silicon", 130.0),
    ("aluminum", 237.0),
    ("aluminium", 237.0),
    ("copper", 400.0),
];

/// Returns the first line that sets each option, with the option's name in lower case.
fn settings<'a>(
    text: &'a str,
    notes: &mut Vec<String>,
) -> Result<Vec<(String, Line<'a>)>, ReadError> {
    let mut settings: Vec<(String, Line)> = Vec::new();
    for line in lines(text) {
        let name = line.words[0]
            .strip_prefix('-')
            .filter(|_| line.words.len() >= 2);
        let name = name
            .ok_or_else(|| {
                line.error("expected an option and its value, such as `-r_convec 0.1`".to_owned())
            })?
            .to_lowercase();
        if settings.iter().any(|(earlier, _)| *earlier == name) {
            notes.push(format!(
                "Line {} sets -{name} again; the first value counts",
                line.number
            ));
            continue;
        }
        if line.words.len() > 2 {
            notes.push(format!(
                "Skipped `{}` at the end of line {}",
                line.words[2..].join(" "),
                line.number
            ));
        }
        settings.push((name, line));
    }
    Ok(settings)
}

/// Reads a configuration file. A constant that the file does not set keeps its value from
/// `package`.
pub fn read_package(
    text: &str,
    mut package: Package,
    notes: &mut Vec<String>,
) -> Result<Package, ReadError> {
    let settings = settings(text, notes)?;
    let setting = |wanted: &str| {
        settings
            .iter()
            .find(|(name, _)| name == wanted)
            .map(|(_, line)| line)
    };
    for (name, line) in settings
        .iter()
        .filter(|(name, _)| OPTIONS.iter().all(|option| option.0 != name))
    {
        let is_near = |option: &&(&str, f64)| {
            !HEAT_CAPACITIES.contains(&name.as_str())
                && strsim::damerau_levenshtein(option.0, name) <= 2
        };
        if NOT_MODELLED.iter().any(|start| name.starts_with(start))
            && !["0", "(null)"].contains(&line.words[1])
        {
            notes.push(format!(
                "-{name} is not modelled, so HotSpot's own result will differ"
            ));
        } else if let Some((near, _)) = OPTIONS.iter().find(is_near) {
            return Err(line.error(format!("unknown option -{name}; did you mean -{near}?")));
        }
    }
    let mut unset = Vec::new();
    for ((name, factor), constant) in OPTIONS.into_iter().zip(package.constants()) {
        // A layer's material overrides its conductivity.
        let material = name
            .strip_prefix("k_")
            .and_then(|layer| setting(&format!("material_{layer}")));
        *constant.value = match (material, setting(name)) {
            // HotSpot's examples take a layer away like this when liquid cools the chip.
            (Some(line), _) if line.words[1].eq_ignore_ascii_case("none") => {
                notes.push(format!(
                    "Line {} takes a layer away, which is not modelled; the layer keeps its conductivity, so HotSpot's own result will differ",
                    line.number
                ));
                continue;
            }
            (Some(line), _) => {
                let word = line.words[1];
                let known = MATERIALS
                    .iter()
                    .find(|known| known.0.eq_ignore_ascii_case(word));
                let unknown = || {
                    line.error(format!("the material `{word}` is not known; replace this line by -{name} and its conductivity"))
                };
                let conductivity = known.ok_or_else(unknown)?.1;
                notes.push(format!("Took {conductivity} W/mK for {word} as -{name}"));
                conductivity
            }
            (None, Some(line)) => {
                let stated = times(line.figure(1, name)?, factor);
                let value = if name == "ambient" {
                    ((stated - ZERO_CELSIUS_K) * 1e9).round() / 1e9
                } else {
                    stated
                };
                line.within(value, constant.range, name, constant.unit)?
            }
            (None, None) => {
                unset.push(name);
                continue;
            }
        };
    }
    if !unset.is_empty() {
        notes.push(format!(
            "The configuration leaves {} unchanged",
            unset.join(", ")
        ));
    }
    Ok(package)
}
