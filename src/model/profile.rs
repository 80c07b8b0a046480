//! The inputs of the soft-error study: the registers of a processor and how they are used.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Component, Configuration, FailureLaw, Kind, Level, Model, Subsystem, SubsystemId, names,
};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SoftErrors {
    pub upsets_per_bit_cycle: f64,
    pub observed_cycles: f64,
    /// How many bits may be hardened.
    pub harden_bits: Option<f64>,
}

/// The defaults reproduce Table II of Shafik et al.
impl Default for SoftErrors {
    fn default() -> Self {
        Self {
            upsets_per_bit_cycle: 1e-15,
            observed_cycles: 2e9,
            harden_bits: None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// The length of the run that the counts come from. The default is the model's observed cycles.
    pub cycles: Option<f64>,
    pub busy_cycles: f64,
    /// The share of the processor's visible errors that corrupt its output.
    pub vulnerability: Option<f64>,
    /// The list is shared because every edit copies the model, and there may be 100,000 registers.
    pub registers: Arc<Vec<Register>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Register {
    pub name: String,
    pub bits: u64,
    pub active_cycles: f64,
    /// The share of the register's upsets that are read before they are overwritten.
    pub vulnerability: Option<f64>,
}

impl Register {
    /// Returns the bits weighted by their vulnerability. An unknown vulnerability counts as 1.
    pub fn exposed_bits(&self) -> f64 {
        self.bits as f64 * self.vulnerability.unwrap_or(1.0)
    }
}

impl Profile {
    pub fn exposed_bits(&self) -> f64 {
        self.registers.iter().map(Register::exposed_bits).sum()
    }
}

/// Returns the core of Shafik et al., with their two levels and the capacitance that gives their
/// power figures.
pub fn assumed_core(name: &str) -> Component {
    let level = |name: &str, volts, mhz, upset_factor| Level {
        name: name.to_owned(),
        volts,
        mhz,
        upset_factor,
    };
    Component {
        capacitance_farads: Some(55e-12),
        levels: vec![
            level("nominal", 1.0, 200.0, 1.0),
            level("half speed", 0.6, 100.0, 4.0),
        ],
        note: "illustrative".to_owned(),
        ..Component::new(name, Kind::Processor, FailureLaw::Fit(20.0))
    }
}

impl Model {
    pub fn register_count(&self) -> usize {
        self.subsystems
            .iter()
            .filter_map(|subsystem| subsystem.profile.as_ref())
            .map(|profile| profile.registers.len())
            .sum()
    }

    pub fn has_profiles(&self) -> bool {
        self.subsystems
            .iter()
            .any(|subsystem| subsystem.profile.is_some())
    }

    /// Gives the profile to the processor called `name`, and adds that processor if the model has
    /// none. Any other figure that the soft-error estimate lacks is assumed, with a note.
    pub fn attach_profile(&mut self, name: &str, profile: Profile, notes: &mut Vec<String>) {
        let mut note = |text: &str| {
            if !notes.iter().any(|noted| noted == text) {
                notes.push(text.to_owned());
            }
        };
        let existing = self
            .subsystems
            .iter()
            .position(|subsystem| subsystem.name == name && subsystem.kind.computes());
        let index = existing.unwrap_or_else(|| {
note("Assumed a core of 55 pF at 1 V and 200 MHz, or 0.6 V and 100 MHz, for the new processors");
self.add_assumed_processor(name)
});
        let subsystem = &mut self.subsystems[index];
        let assumed = assumed_core("");
        for part in self
            .components
            .iter_mut()
            .filter(|part| subsystem.components.contains(&part.name))
        {
            if part.capacitance_farads.is_none() {
                note(&format!("Assumed 55 pF for \"{}\"", part.name));
                part.capacitance_farads = assumed.capacitance_farads;
            }
            if part.levels.is_empty() {
                note(&format!(
                    "Assumed 1 V at 200 MHz, or 0.6 V at 100 MHz, for \"{}\"",
                    part.name
                ));
                part.levels.clone_from(&assumed.levels);
            }
        }
        subsystem.profile = Some(profile);
        if self.soft_errors.is_none() {
            note("Assumed 1e-15 upsets per bit and cycle, observed over 2e9 cycles");
            self.soft_errors = Some(SoftErrors::default());
        }
    }

    /// Adds a processor with the assumed core, wired to the first interconnect if there is one.
    /// Returns the processor's index.
    fn add_assumed_processor(&mut self, name: &str) -> usize {
        const CORE: &str = "Assumed core";
        if self.component(CORE).is_none() {
            self.components.push(assumed_core(CORE));
        }
        let name = names::fresh(name, |name| {
            self.subsystems
                .iter()
                .any(|subsystem| subsystem.name == name)
        });
        let added = Subsystem {
            components: vec![CORE.to_owned()],
            ..Subsystem::new(name, Kind::Processor)
        };
        match self
            .subsystems
            .iter()
            .position(|subsystem| subsystem.kind == Kind::Interconnect)
        {
            Some(hub) => self.wiring().add(added, hub),
            None => self.subsystems.push(added),
        }
        self.subsystems.len() - 1
    }
}

impl<'a> Configuration<'a> {
    /// Returns the component's stated fault rate, scaled to its voltage level. If it states none,
    /// returns the rate of output-corrupting errors that the subsystem's profile gives.
    pub fn transient_faults_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
    ) -> Option<f64> {
        let level = self.level(subsystem, part);
        let first_factor = part
            .levels
            .first()
            .map(|first| first.upset_factor)
            .filter(|&factor| factor > 0.0);
        let stated = part.transient_faults_per_s.map(|rate| {
            rate * level
                .zip(first_factor)
                .map_or(1.0, |(level, first)| level.upset_factor / first)
        });
        stated.or_else(|| {
            let profile = self.model.subsystems[subsystem].profile.as_ref()?;
            let level = level?;
            let per_cycle = profile.exposed_bits()
                * profile.vulnerability.unwrap_or(1.0)
                * level.upset_factor
                * self.model.soft_errors?.upsets_per_bit_cycle;
            Some(per_cycle * level.mhz * 1e6)
        })
    }
}
