//! Profiles from VCD and FST waveforms: the sizes of registers and the cycles in which they change.
//!
//! A cycle begins with each rising edge of the clock. A waveform holds no reads, so it gives no vulnerability.

mod fst_sizes;
mod guess;
mod stream;
mod vcd_text;

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::{Profile, Register};
pub use guess::matches;
pub use stream::{Input, WaveformSource};

/// One signal, under the most telling of its names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signal {
    /// With its scopes, joined by dots.
    pub name: String,
    aliases: Vec<String>,
    pub bits: u32,
    is_declared_reg: bool,
    /// Why it looks like a register, or like none.
    pub reason: Cow<'static, str>,
    pub is_register: bool,
}

/// What is to be imported. It starts as a guess, for the user to see and correct.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignalSelection {
    pub signals: Vec<Signal>,
    pub scopes: Vec<String>,
    /// The signals that could be the clock, likeliest first.
    pub clocks: Vec<usize>,
    pub clock: usize,
    /// The scopes that are cores, each with the name of its processor.
    pub cores: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct SelectionError {
    pub cause: String,
    /// Whether naming a clock would mend it.
    pub lacks_clock: bool,
}

impl From<String> for SelectionError {
    fn from(cause: String) -> Self {
        Self {
            cause,
            lacks_clock: false,
        }
    }
}

impl Signal {
    /// Says whether it is a register, and why.
    pub fn judge(&mut self, (is_register, reason): (bool, &'static str)) {
        (self.is_register, self.reason) = (is_register, reason.into());
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        [&self.name].into_iter().chain(&self.aliases)
    }
}

impl SignalSelection {
    /// A scope's last part, unless another core's is the same.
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

    /// The innermost core that the signal is in, and its name there.
    pub fn home<'a>(&self, signal: &'a Signal) -> Option<(usize, &'a str)> {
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

    /// Why the cores cannot be taken as they are.
    pub fn refusal(&self) -> Option<String> {
        self.cores
            .iter()
            .enumerate()
            .find_map(|(index, (scope, name))| match () {
                () if name.trim().is_empty() => {
                    Some(format!("the core \"{scope}\" has no name; give it one"))
                }
                () if self.cores[..index]
                    .iter()
                    .any(|other| other.0 == *scope || other.1 == *name) =>
                {
                    Some(format!(
                        "two cores are \"{name}\"; give each its own scope and name"
                    ))
                }
                () => None,
            })
    }

    pub fn describe(&self) -> Vec<String> {
        let mut counts = vec![(0, 0); self.cores.len() + 1];
        for signal in self.signals.iter().filter(|signal| signal.is_register) {
            let count = &mut counts[self.home(signal).map_or(self.cores.len(), |home| home.0)];
            *count = (count.0 + 1, count.1 + u64::from(signal.bits));
        }
        let mut lines = vec![format!(
            "The clock is {} (--clock)",
            self.signals[self.clock].name
        )];
        let core = |((scope, name), (registers, bits)): (&(String, String), &(usize, u64))| {
            format!(
                "The core \"{name}\" is the scope \"{scope}\", with {registers} registers of {bits} bits (--core)"
            )
        };
        lines.extend(self.cores.iter().zip(&counts).map(core));
        let (others, outside) = (
            self.signals
                .iter()
                .filter(|signal| !signal.is_register)
                .count(),
            counts[self.cores.len()].0,
        );
        lines.push(format!("Left out {others} signals that are no registers, and {outside} registers outside the cores (--registers, --exclude)"));
        lines
    }

    /// Each core's name and profile. A core is busy in the cycles in which one of its registers changes.
    pub fn profiles(&self, source: &WaveformSource) -> Result<Vec<(String, Profile)>, String> {
        let homes: Vec<Option<(usize, &str)>> = self
            .signals
            .iter()
            .map(|signal| self.home(signal).filter(|_| signal.is_register))
            .collect();
        // For each signal and each core: its active cycles, and the last of them.
        let (mut active, mut busy, mut cycle) = (
            vec![(0_u64, 0); self.signals.len()],
            vec![(0_u64, 0); self.cores.len()],
            0_u64,
        );
        stream::steps(source, &self.signals, "Counting cycles", |changes| {
            cycle += u64::from(changes.contains(&(self.clock, true)));
            for &(signal, _) in changes {
                let Some((core, _)) = homes[signal] else {
                    continue;
                };
                for (count, last) in [&mut active[signal], &mut busy[core]] {
                    *count += u64::from(std::mem::replace(last, cycle) != cycle);
                }
            }
            true
        })?;
        if cycle == 0 {
            return Err(format!(
                "the clock {} never rises; name another clock",
                self.signals[self.clock].name
            ));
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
                active_cycles: active[signal].0 as f64,
                vulnerability: None,
            });
        }
        if registers.iter().all(Vec::is_empty) {
            return Err("no signal in a core looks like a register; choose the cores and the registers (--core, --registers)".to_owned());
        }
        let mut profiles = Vec::new();
        for (((_, name), mut registers), (busy, _)) in self.cores.iter().zip(registers).zip(busy) {
            registers.sort_by(|a, b| a.name.cmp(&b.name));
            let profile = Profile {
                cycles: Some(cycle as f64),
                busy_cycles: busy as f64,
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
