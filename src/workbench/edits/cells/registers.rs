//! The cells of the table of registers.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::figure;
use crate::formats::number::exact;
use crate::model::{Model, Profile, Range};
use crate::workbench::edits::name_refusal;

/// The name of a core, and the index of one of its registers.
type Place = (String, usize);

/// A register has fewer bits than this, which any number holds exactly.
const BITS_LIMIT: f64 = 1e15;

fn profile_of<'a>(model: &'a mut Model, core: &str) -> Result<&'a mut Profile> {
    let subsystem = model.subsystems.iter_mut().find(|card| card.name == core);
    let missing = || format!("only the preview has \"{core}\"; apply it first");
    subsystem
        .and_then(|card| card.profile.as_mut())
        .with_context(missing)
}

pub fn text(model: &Model, (core, index): &Place, heading: &str) -> Option<String> {
    let subsystem = model.subsystems.iter().find(|card| card.name == *core)?;
    let profile = subsystem.profile.as_ref()?;
    let register = profile.registers.get(*index)?;
    Some(match heading {
        "Register" => register.name.clone(),
        "Bits" => register.bits.to_string(),
        "Activity" => exact(register.active_cycles / profile.run_cycles(model.soft_errors?)),
        "Vulnerability" => register.vulnerability.map(exact).unwrap_or_default(),
        "Hardened" => if register.hardened { "yes" } else { "no" }.to_owned(),
        _ => return None,
    })
}

pub fn add(model: &mut Model, core: &str) -> Result<Place> {
    let profile = profile_of(model, core)?;
    profile.add_register();
    Ok((core.to_owned(), profile.registers.len() - 1))
}

pub fn set(model: &mut Model, (core, index): &Place, heading: &str, text: &str) -> Result<()> {
    let settings = model.soft_errors.unwrap_or_default();
    let profile = profile_of(model, core)?;
    let mut register = profile
        .registers
        .get(*index)
        .context("that register is gone")?
        .clone();
    match heading {
        "Core" => ensure!(
            text == core,
            "that row is of \"{core}\"; paste onto a row of this core"
        ),
        "Register" => {
            let names = profile.registers.iter().map(|other| &other.name);
            if let Some(refusal) = name_refusal(text, *index, names) {
                bail!(refusal);
            }
            register.name = text.to_owned();
        }
        "Bits" => {
            let bits = figure(text, Range::AtLeastOne)?;
            ensure!(
                bits.fract() == 0.0 && bits < BITS_LIMIT,
                "type a whole number of bits"
            );
            register.bits = bits as u64;
        }
        "Activity" => {
            let (share, busy) = (
                figure(text, Range::Probability)?,
                profile.busy_share(settings),
            );
            let most = crate::formats::number::at_most(busy);
            ensure!(
                share <= busy,
                "its core is busy for a share of {most}; type at most that"
            );
            register.active_cycles =
                (share * profile.run_cycles(settings)).min(profile.busy_cycles);
        }
        "Vulnerability" if text.is_empty() => register.vulnerability = None,
        "Vulnerability" => register.vulnerability = Some(figure(text, Range::Probability)?),
        "Hardened" => {
            register.hardened = match text.to_lowercase().as_str() {
                "yes" | "true" | "1" => true,
                "no" | "false" | "0" | "" => false,
                _ => bail!("type yes or no"),
            }
        }
        // The other columns are results.
        _ => {}
    }
    Arc::make_mut(&mut profile.registers)[*index] = register;
    Ok(())
}
