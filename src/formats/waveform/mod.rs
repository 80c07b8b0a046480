//! Profiles from VCD and FST waveforms: the sizes of registers and the cycles in which they change.
//!
//! A cycle begins with each rising edge of the clock. A waveform does not record reads, so it gives
//! no vulnerability.

mod corrections;
mod dialects;
mod error;
mod fst_sizes;
mod guess;
mod stream;
mod vcd_text;

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::{Profile, Register};
pub use corrections::Corrections;
pub use dialects::in_standard_form;
pub use error::{NO_CLOCK, SelectionError, WaveformError};
pub use stream::{Input, WaveformSource, declarations, values};

/// One signal. If it has several names, `name` is the first that is declared as a `reg`, or else
/// the first of all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signal {
    /// The signal's scopes and its name, joined by dots.
    pub name: String,
    aliases: Vec<String>,
    pub bits: u32,
    is_declared_reg: bool,
    /// Whether every name of the signal is declared as a net. A `logic` or an `integer` is neither a net nor a `reg`.
    is_declared_net: bool,
    /// Why the signal is or is not taken for a register.
    pub reason: Cow<'static, str>,
    pub is_register: bool,
}

/// The clock, cores and registers to import. The selection starts as a guess, which the user can
/// see and correct.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignalSelection {
    pub signals: Vec<Signal>,
    pub scopes: Vec<String>,
    /// The number of reals and strings, which have no width in bits.
    unsized_count: usize,
    /// The signals that could be the clock, likeliest first.
    pub clocks: Vec<usize>,
    pub clock: usize,
    /// The scopes that are cores, each with the name of its processor.
    pub cores: Vec<(String, String)>,
}

/// Counts the cycles in which something changes, however often it changes within a cycle. Changes
/// before the first rising edge of the clock are in cycle 0, and do not count.
#[derive(Clone, Default)]
struct ActiveCycles {
    count: u64,
    last_cycle: u64,
}

impl ActiveCycles {
    fn record(&mut self, cycle: u64) {
        self.count += u64::from(self.last_cycle != cycle);
        self.last_cycle = cycle;
    }
}

impl Signal {
    /// Records whether the signal is a register, and why.
    pub fn judge(&mut self, (is_register, reason): (bool, &'static str)) {
        self.is_register = is_register;
        self.reason = reason.into();
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        [&self.name].into_iter().chain(&self.aliases)
    }
}

impl SignalSelection {
    /// Adds `scope` as a core. The core is named after the last part of the scope, or after the
    /// whole scope if another core has that name.
    pub fn add_core(&mut self, scope: &str) {
        let short = scope
            .rsplit('.')
            .next()
            .filter(|short| !short.is_empty())
            .unwrap_or("Core");
        let is_taken = self.cores.iter().any(|(_, name)| name == short);
        self.cores.push((
            scope.to_owned(),
            if is_taken { scope } else { short }.to_owned(),
        ));
    }

    /// Returns the index of the innermost core that holds the signal, and the signal's name within
    /// that core.
    pub fn core_of<'a>(&self, signal: &'a Signal) -> Option<(usize, &'a str)> {
        let within = |name: &'a String| {
            let inside = |(core, (scope, _)): (usize, &(String, String))| {
                Some((
                    core,
                    if scope.is_empty() {
                        name
                    } else {
                        name.strip_prefix(scope)?.strip_prefix('.')?
                    },
                ))
            };
            self.cores
                .iter()
                .enumerate()
                .filter_map(inside)
                .min_by_key(|(_, rest): &(usize, &str)| rest.len())
        };
        signal.names().find_map(within)
    }

    /// Returns why the list of cores cannot be imported, or `None` if it can.
    pub fn refusal(&self) -> Option<SelectionError> {
        for (index, (scope, name)) in self.cores.iter().enumerate() {
            if name.trim().is_empty() {
                return Some(SelectionError::UnnamedCore {
                    scope: scope.clone(),
                });
            }
            if self.cores[..index]
                .iter()
                .any(|(other_scope, other_name)| other_scope == scope || other_name == name)
            {
                return Some(SelectionError::DuplicateCore { name: name.clone() });
            }
        }
        None
    }

    pub fn describe(&self) -> Vec<String> {
        // The last entry counts the registers that are outside every core.
        let mut counts = vec![(0, 0); self.cores.len() + 1];
        for signal in self.signals.iter().filter(|signal| signal.is_register) {
            let (registers, bits) =
                &mut counts[self.core_of(signal).map_or(self.cores.len(), |home| home.0)];
            *registers += 1;
            *bits += u64::from(signal.bits);
        }
        let mut lines = vec![format!(
            "The clock is {} (--clock)",
            self.signals[self.clock].name
        )];
        let core = |((scope, name), (registers, bits)): (&(String, String), &(usize, u64))| {
            format!(
                "The core \"{name}\" is the scope \"{scope}\", with {registers} registers of \
                 {bits} bits (--core)"
            )
        };
        lines.extend(self.cores.iter().zip(&counts).map(core));
        let others = self
            .signals
            .iter()
            .filter(|signal| !signal.is_register)
            .count();
        let outside = counts[self.cores.len()].0;
        lines.push(format!(
            "Left out {others} signals that are no registers, and {outside} \
            registers outside the cores (--registers, --exclude)"
        ));
        if self.unsized_count > 0 {
            lines.push(format!(
                "Left out {} reals or strings, which have no width in bits",
                self.unsized_count
            ));
        }
        lines
    }

    /// Returns the name and profile of each core that has registers. A core is busy in the cycles
    /// in which one of its registers changes.
    pub fn profiles(
        &self,
        source: &WaveformSource,
    ) -> Result<Vec<(String, Profile)>, WaveformError> {
        let homes: Vec<Option<(usize, &str)>> = self
            .signals
            .iter()
            .map(|signal| self.core_of(signal).filter(|_| signal.is_register))
            .collect();
        let mut active = vec![ActiveCycles::default(); self.signals.len()];
        let mut busy = vec![ActiveCycles::default(); self.cores.len()];
        let mut cycle = 0_u64;
        stream::steps(source, &self.signals, "Counting cycles", |changes| {
            cycle += u64::from(changes.contains(&(self.clock, true)));
            for &(signal, _) in changes {
                let Some((core, _)) = homes[signal] else {
                    continue;
                };
                active[signal].record(cycle);
                busy[core].record(cycle);
            }
            true
        })?;
        if cycle == 0 {
            return Err(WaveformError::ClockNeverRises {
                clock: self.signals[self.clock].name.clone(),
            });
        }
        let mut registers = vec![Vec::new(); self.cores.len()];
        for (signal, (core, name)) in homes
            .iter()
            .enumerate()
            .filter_map(|(signal, home)| Some((signal, (*home)?)))
        {
            registers[core].push(Register {
                name: name.to_owned(),
                bits: self.signals[signal].bits.into(),
                active_cycles: active[signal].count as f64,
                vulnerability: None,
                corrupting: None,
                hardened: false,
            });
        }
        if registers.iter().all(Vec::is_empty) {
            return Err(WaveformError::NoRegisters);
        }
        let mut profiles = Vec::new();
        for (((_, name), mut registers), busy) in self.cores.iter().zip(registers).zip(busy) {
            registers.sort_by(|a, b| a.name.cmp(&b.name));
            let profile = Profile {
                cycles: Some(cycle as f64),
                busy_cycles: busy.count as f64,
                vulnerability: None,
                registers: Arc::new(registers),
            };
            profiles.push((name.clone(), profile));
        }
        Ok(profiles
            .into_iter()
            .filter(|(_, profile)| !profile.registers.is_empty())
            .collect())
    }
}
