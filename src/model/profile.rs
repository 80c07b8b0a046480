//! The inputs of the soft-error study: the registers of a processor and how they are used.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::constants::constants;
use super::{
    AREA, COST, Component, FIT_HOURS, FailureLaw, Kind, Level, Model, POWER, Range,
    SECONDS_PER_HOUR, Subsystem, names,
};

const BITS_PER_MBIT: f64 = 1e6;
const NEW_REGISTER_BITS: u64 = 32;

/// Places and their neutron flux, as a ratio to that at sea level. docs/soft-errors.md derives
/// them.
pub const FLUX_PRESETS: [(&str, f64); 4] = [
    ("Sea level", 1.0),
    ("Hills, 1,000 m", 2.4),
    ("Mountains, 3,000 m", 11.0),
    ("Flight, 10,000 m", 340.0),
];

constants! {
    /// What hardening a register does and costs. The defaults are our assumptions.
    Hardening {
        residual = 0.01, Range::Probability, "Hardened: residual", "share";
        cost_per_bit = 1e-3, Range::NonNegative, "Hardened: cost/bit", "";
        area_mm2_per_bit = 5e-6, Range::NonNegative, "Hardened: area/bit", "mm²";
        power_w_per_bit = 1e-6, Range::NonNegative, "Hardened: power/bit", "W";
    }
}

impl Hardening {
    /// Returns what hardening one bit of `part` adds to a resource. A part with no area gets none,
    /// as all its heat would then come from a speck of the die.
    pub fn per_bit(self, part: &Component, resource: &str) -> f64 {
        match resource {
            COST => self.cost_per_bit,
            AREA if part.area_mm2 > 0.0 => self.area_mm2_per_bit,
            POWER => self.power_w_per_bit,
            _ => 0.0,
        }
    }
}

/// A valid model states exactly one of the two rates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SoftErrors {
    pub upsets_per_bit_cycle: Option<f64>,
    /// The upsets in 1e9 hours and 1e6 bits, whatever the clock.
    pub fit_per_mbit: Option<f64>,
    /// The factor by which the place multiplies the rate.
    pub flux_factor: f64,
    pub observed_cycles: f64,
    /// How many bits may be hardened.
    pub harden_bits: Option<f64>,
    pub hardening: Hardening,
}

/// The defaults reproduce Table II of Shafik et al.
impl Default for SoftErrors {
    fn default() -> Self {
        Self {
            upsets_per_bit_cycle: Some(1e-15),
            fit_per_mbit: None,
            flux_factor: 1.0,
            observed_cycles: 2e9,
            harden_bits: None,
            hardening: Hardening::default(),
        }
    }
}

impl SoftErrors {
    /// The rate that is usually quoted for embedded memory at sea level.
    pub const USUAL_FIT_PER_MBIT: f64 = 1000.0;

    /// Returns settings for a real mission, where the defaults are those of an accelerated test.
    pub fn at_sea_level() -> Self {
        Self {
            upsets_per_bit_cycle: None,
            fit_per_mbit: Some(Self::USUAL_FIT_PER_MBIT),
            ..Self::default()
        }
    }

    /// Returns the upsets that one bit which is not hardened collects in one cycle of the level.
    pub fn upsets_per_cycle(self, level: &Level) -> f64 {
        let stated = self.upsets_per_bit_cycle.unwrap_or_else(|| {
            self.fit_per_mbit.unwrap_or(0.0) / Self::fit_per_mbit_of(1.0, level.mhz)
        });
        level.upset_factor * stated * self.flux_factor
    }

    /// Converts upsets per bit and cycle at a clock to FIT per Mbit.
    pub fn fit_per_mbit_of(upsets_per_bit_cycle: f64, mhz: f64) -> f64 {
        upsets_per_bit_cycle * mhz * 1e6 * SECONDS_PER_HOUR * FIT_HOURS * BITS_PER_MBIT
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
    /// The share of its visible errors that corrupt the output, in place of its processor's share.
    pub corrupting: Option<f64>,
    pub hardened: bool,
}

impl Register {
    /// Returns the bits, weighted by the share of their upsets that hardening leaves.
    pub fn upset_bits(&self, residual: f64) -> f64 {
        self.bits as f64 * if self.hardened { residual } else { 1.0 }
    }

    /// Returns those bits weighted by their vulnerability too. An unknown vulnerability counts as
    /// 1.
    pub fn exposed_bits(&self, residual: f64) -> f64 {
        self.upset_bits(residual) * self.vulnerability.unwrap_or(1.0)
    }
}

impl Profile {
    pub fn exposed_bits(&self, residual: f64) -> f64 {
        self.registers
            .iter()
            .map(|register| register.exposed_bits(residual))
            .sum()
    }

    /// The share of a register's visible errors that corrupt the output. An unknown one counts as 1.
    pub fn corrupting_share(&self, register: &Register) -> f64 {
        register.corrupting.or(self.vulnerability).unwrap_or(1.0)
    }

    pub fn has_shares_by_register(&self) -> bool {
        self.registers
            .iter()
            .any(|register| register.corrupting.is_some())
    }

    /// Returns the bits, weighted by the share of their upsets that corrupt the output.
    pub fn corrupting_bits(&self, residual: f64) -> f64 {
        let of_register =
            |register: &Register| register.exposed_bits(residual) * self.corrupting_share(register);
        self.registers.iter().map(of_register).sum()
    }

    /// Adds a register with a fresh name, which is active whenever the core is busy.
    pub fn add_register(&mut self) {
        let taken = HashSet::<&str>::from_iter(self.registers.iter().map(|other| &*other.name));
        let register = Register {
            name: names::fresh("Register 1", |name| taken.contains(name)),
            bits: NEW_REGISTER_BITS,
            active_cycles: self.busy_cycles,
            ..Register::default()
        };
        Arc::make_mut(&mut self.registers).push(register);
    }

    pub fn hardened_bits(&self) -> f64 {
        let hardened = self.registers.iter().filter(|register| register.hardened);
        hardened.fold(0.0, |sum, register| sum + register.bits as f64)
    }

    /// The indices of the hardened registers.
    pub fn hardened(&self) -> Vec<usize> {
        (0..self.registers.len())
            .filter(|&index| self.registers[index].hardened)
            .collect()
    }

    /// Hardens exactly the registers with these indices, which are in rising order.
    pub fn set_hardened(&mut self, indices: &[usize]) {
        if self.hardened() == indices {
            return;
        }
        for (index, register) in Arc::make_mut(&mut self.registers).iter_mut().enumerate() {
            register.hardened = indices.binary_search(&index).is_ok();
        }
    }

    /// Returns this profile with the registers hardened that `earlier` has hardened by name, so
    /// that a new measurement does not undo a choice of the design.
    fn keeping_choices_of(mut self, earlier: Option<&Self>) -> Self {
        let registers = earlier.iter().flat_map(|earlier| earlier.registers.iter());
        let names: HashSet<&str> = registers
            .filter(|register| register.hardened)
            .map(|register| register.name.as_str())
            .collect();
        if !names.is_empty() {
            for register in Arc::make_mut(&mut self.registers) {
                register.hardened |= names.contains(register.name.as_str());
            }
        }
        self
    }

    /// The length of the profiled run.
    pub fn run_cycles(&self, settings: SoftErrors) -> f64 {
        self.cycles.unwrap_or(settings.observed_cycles)
    }

    /// The share of the profiled run in which the processor is busy.
    pub fn busy_share(&self, settings: SoftErrors) -> f64 {
        self.busy_cycles / self.run_cycles(settings)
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

    /// Returns what the hardened registers of `subsystem` add to a resource in one copy of `part`,
    /// at its first level.
    pub fn hardening_price(&self, subsystem: &Subsystem, part: &Component, resource: &str) -> f64 {
        match (&subsystem.profile, self.soft_errors) {
            (Some(profile), Some(settings)) if part.kind == subsystem.kind => {
                profile.hardened_bits() * settings.hardening.per_bit(part, resource)
            }
            _ => 0.0,
        }
    }

    /// Returns the profile for a new core that is built from `part`: that of the most exposed drawn
    /// core of the same family. Without it the core could lose its only fault rate.
    pub fn profile_for(&self, part: &Component) -> Option<&Profile> {
        let settings = self
            .soft_errors
            .filter(|_| part.capacitance_farads.is_some() && !part.levels.is_empty())?;
        let is_of_family = |subsystem: &&Subsystem| {
            subsystem
                .components
                .iter()
                .filter_map(|name| self.component(name))
                .any(|other| other.family() == part.family())
        };
        let exposure = |profile: &Profile| {
            let bits = profile.corrupting_bits(settings.hardening.residual);
            bits / profile.busy_share(settings).max(f64::MIN_POSITIVE)
        };
        let profiles = self
            .subsystems
            .iter()
            .filter(is_of_family)
            .filter_map(|subsystem| subsystem.profile.as_ref());
        profiles.max_by(|a, b| exposure(a).total_cmp(&exposure(b)))
    }

    pub fn has_profiles(&self) -> bool {
        self.subsystems
            .iter()
            .any(|subsystem| subsystem.profile.is_some())
    }
    /// Finds a processor or an accelerator by a name from another tool, which may differ in case.
    pub fn processor_named(&self, name: &str) -> Option<usize> {
        let processors = self.processors();
        let names = processors.iter().map(|&index| &self.subsystems[index].name);
        super::names::position_in_any_case(name, names).map(|position| processors[position])
    }

    /// Gives the profile to the processor called `name`, and adds that processor if the model has
    /// none. Any other figure that the soft-error estimate lacks is assumed, with a note.
    pub fn attach_profile(&mut self, name: &str, profile: Profile, notes: &mut Vec<String>) {
        let mut note = |text: &str| {
            if !notes.iter().any(|noted| noted == text) {
                notes.push(text.to_owned());
            }
        };
        let existing = self.processor_named(name);
        if let Some(other) = existing
            .map(|index| &self.subsystems[index].name)
            .filter(|other| *other != name)
        {
            note(&format!("Took \"{name}\" for the model's \"{other}\""));
        }
        let index = existing.unwrap_or_else(|| {
            note(
                "Assumed a core of 55 pF at 1 V and 200 MHz, or 0.6 V and 100 MHz, for the new \
                 processors",
            );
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
            if part.transient_faults_per_s.is_some() {
                note(&format!(
                    "\"{}\" states its own rate of transient faults, which the mission figure \
                     keeps; remove that rate to use the profile's",
                    part.name
                ));
            }
        }
        subsystem.profile = Some(profile.keeping_choices_of(subsystem.profile.as_ref()));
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
