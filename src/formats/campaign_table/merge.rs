//! Merges the rows of one core into that core's profile.

use std::collections::HashMap;
use std::sync::Arc;

use super::CampaignError;
use super::records::Record;
use crate::model::{Model, Register, names};

/// Only this many errors get a suggested name, as finding one compares the names of all registers.
const MAX_SUGGESTIONS: usize = 20;

/// `records` must not be empty, and must all name the same core.
pub fn merge_core(
    records: &[Record],
    model: &mut Model,
    notes: &mut Vec<String>,
    errors: &mut Vec<CampaignError>,
) {
    let core = records[0].core;
    let existing = model
        .processor_named(core)
        .and_then(|index| model.subsystems[index].profile.clone());
    let is_new = existing.is_none();
    let mut profile = existing.unwrap_or_default();
    let before = profile.registers.clone();
    let indices = names::index(before.iter().map(|register| &register.name));
    let registers = Arc::make_mut(&mut profile.registers);
    let mut lines = HashMap::new();
    let mut corrupting_bits = 0.0;
    let mut exposed_bits = 0.0;
    for record in records {
        let line = record.line;
        let name = record.register;
        if let Some(first_line) = lines.insert(name, line) {
            errors.push(CampaignError::DuplicateRegister {
                line,
                first_line,
                core: core.to_owned(),
                register: name.to_owned(),
            });
            continue;
        }
        let vulnerability = record
            .visible
            .zip(record.injected.filter(|&injected| injected > 0.0))
            .map(|(visible, injected)| visible / injected);
        let register = match (indices.get(name), record.bits, record.active_cycles) {
            (Some(&index), Some(bits), _) if bits != before[index].bits as f64 => {
                errors.push(CampaignError::SizeMismatch {
                    line,
                    register: name.to_owned(),
                    bits,
                    model_bits: before[index].bits,
                });
                continue;
            }
            (Some(&index), ..) => &mut registers[index],
            (None, Some(bits), Some(active_cycles)) => registers.push_mut(Register {
                name: name.to_owned(),
                bits: bits as u64,
                active_cycles,
                vulnerability,
                ..Register::default()
            }),
            (None, ..) => {
                let suggestion = if errors.len() < MAX_SUGGESTIONS {
                    names::suggestion(name, before.iter().map(|register| register.name.as_str()))
                } else {
                    None
                };
                errors.push(CampaignError::UnknownRegister {
                    line,
                    core: core.to_owned(),
                    register: name.to_owned(),
                    suggestion,
                });
                continue;
            }
        };
        register.active_cycles = record.active_cycles.unwrap_or(register.active_cycles);
        register.vulnerability = vulnerability.or(register.vulnerability);
        // A register is weighted by its exposed bits, which give its share of the visible errors in
        // the field. How often the campaign happened to hit the register does not matter.
        if let Some((corrupting, visible)) = record
            .corrupting
            .zip(record.visible.filter(|&visible| visible > 0.0))
        {
            corrupting_bits += register.exposed_bits(1.0) * corrupting / visible;
            exposed_bits += register.exposed_bits(1.0);
            // An earlier share of this register would hide the new counts.
            register.corrupting = register.corrupting.and(Some(corrupting / visible));
        }
    }
    let busy_cycles = records
        .iter()
        .filter_map(|record| record.busy_cycles)
        .reduce(f64::max);
    let cycles = records
        .iter()
        .filter_map(|record| record.cycles)
        .reduce(f64::max);
    let added = registers.len() - before.len();
    let max_active_cycles = registers
        .iter()
        .map(|register| register.active_cycles)
        .fold(0.0, f64::max);
    notes.push(format!(
        "\"{core}\": merged registers: {}, added: {added}",
        records.len().saturating_sub(added)
    ));
    if let Some(busy_cycles) = busy_cycles {
        profile.busy_cycles = busy_cycles;
    } else if is_new {
        profile.busy_cycles = max_active_cycles;
        notes.push(format!(
            "Assumed that \"{core}\" is as busy as its most active register (column busy_cycles)"
        ));
    }
    profile.cycles = cycles.or(profile.cycles);
    if exposed_bits > 0.0 {
        profile.vulnerability = Some(corrupting_bits / exposed_bits);
    }
    model.attach_profile(core, profile, notes);
}
