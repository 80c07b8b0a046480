//! The reliability against upsets, the dynamic power and their ratio (PNR), for registers, cores
//! and the system. See docs/soft-errors.md.

use super::transient::loss_hazard;
use crate::model::{
    Component, Configuration, Level, Profile, Register, SoftErrors, SubsystemId, Vote,
};
use crate::probability::Probability;

/// The relative error that subtracting the bits of all registers one by one can leave.
const SUBTRACTION_ERROR: f64 = 1e-11;

/// The hazard and the power of a register, a core or the system, from which its PNR follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Pnr {
    /// The hazard, -ln R, over the observed cycles.
    pub hazard: f64,
    pub power_w: f64,
}

impl Pnr {
    pub fn probability(self) -> Probability {
        Probability::of_hazard(self.hazard)
    }

    /// A register or core that is never active draws no power, so its PNR is undefined.
    pub fn per_watt(self) -> Option<f64> {
        (self.power_w > 0.0).then(|| self.probability().works / self.power_w)
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            hazard: self.hazard + other.hazard,
            power_w: self.power_w + other.power_w,
        }
    }
}

/// A processor with a register profile, at one voltage level.
#[derive(Clone, Copy)]
pub struct ProfiledCore<'a> {
    pub subsystem: SubsystemId,
    pub name: &'a str,
    pub profile: &'a Profile,
    pub part: &'a Component,
    pub level: &'a Level,
    pub settings: SoftErrors,
    configuration: Configuration<'a>,
    /// These three are sums over all registers, and each register's figures need them.
    exposed_bits: f64,
    corrupting_bits: f64,
    hardened_bits: f64,
}

/// The processors that have a profile. The system must be valid.
pub fn cores(configuration: Configuration<'_>) -> Vec<ProfiledCore<'_>> {
    let model = configuration.model;
    let core = |subsystem: SubsystemId| {
        let (profile, settings) = configuration.profile(subsystem)?;
        let part = configuration.first_component(subsystem);
        Some(ProfiledCore {
            subsystem,
            name: &model.subsystems[subsystem].name,
            profile,
            part,
            level: configuration.level(subsystem, part)?,
            settings,
            configuration,
            exposed_bits: profile.exposed_bits(settings.hardening.residual),
            corrupting_bits: profile.corrupting_bits(settings.hardening.residual),
            hardened_bits: profile.hardened_bits(),
        })
    };
    model.subsystem_ids().filter_map(core).collect()
}

pub fn system(cores: &[ProfiledCore]) -> Pnr {
    cores
        .iter()
        .map(|core| core.system_contribution())
        .fold(Pnr::default(), Pnr::plus)
}

impl<'a> ProfiledCore<'a> {
    pub fn at_level(self, level: &'a Level) -> Self {
        Self { level, ..self }
    }

    /// Returns C V² f of one copy of `part`, and what its hardened registers draw.
    fn copy_power_w(self, part: &Component) -> f64 {
        let name = Some(self.level.name.as_str());
        let hardening_w = self.hardened_bits * self.settings.hardening.power_w_per_bit;
        part.level(name)
            .map_or(0.0, |level| part.switching_power_w(level))
            + hardening_w * part.power_factor(name)
    }

    /// The power of one busy copy.
    pub fn full_power_w(self) -> f64 {
        self.copy_power_w(self.part)
    }

    /// Returns `cycles` as a share of all the profiled cycles.
    pub fn activity(self, cycles: f64) -> f64 {
        cycles / self.profile.run_cycles(self.settings)
    }

    fn residual(self) -> f64 {
        self.settings.hardening.residual
    }

    /// The hazard of this many bits of one copy, over the observed cycles.
    fn hazard_of(self, bits: f64) -> f64 {
        bits * (self.settings.upsets_per_cycle(self.level) * self.settings.observed_cycles)
    }

    /// Returns the figures of all copies together, if each exposes `bits`. They vote after each run
    /// of the profile.
    fn of_all_copies(self, bits: f64) -> Pnr {
        let Configuration { model, design, .. } = self.configuration;
        let listed = design.allocation[self.subsystem].components.iter();
        let listed_w: f64 = listed
            .map(|&part| self.copy_power_w(&model.components[part]))
            .sum();
        let copies = self.configuration.strategy(self.subsystem).powered_copies();
        // A checker has no register profile, so it is no part of the paper's figure.
        let vote = Vote {
            checker: None,
            ..self.configuration.vote(self.subsystem)
        };
        let hazard = if vote.working_copies() == 1 && vote.retried == 0.0 {
            self.hazard_of(bits)
        } else {
            let runs = self.activity(self.settings.observed_cycles);
            let hazards = vec![self.hazard_of(bits); vote.working.len()];
            runs * loss_hazard(&vote, &hazards, 1.0 / runs, true)
        };
        Pnr {
            hazard,
            power_w: copies * listed_w * self.activity(self.profile.busy_cycles),
        }
    }

    /// Returns the figures of a register in one copy. They count every upset, whether it is read or
    /// not.
    pub fn register(self, register: &Register) -> Pnr {
        Pnr {
            hazard: self.hazard_of(register.upset_bits(self.residual())),
            power_w: self.full_power_w() * self.activity(register.active_cycles),
        }
    }

    /// Returns the core's figures, which count only the upsets that are read.
    pub fn core_figures(self) -> Pnr {
        self.of_all_copies(self.exposed_bits)
    }

    /// Returns what the core adds to the system's figures, which count only the upsets that are
    /// read and corrupt the core's output.
    pub fn system_contribution(self) -> Pnr {
        self.of_all_copies(self.corrupting_bits)
    }

    /// The share of the core's visible errors that corrupt its output, if anything states it.
    pub fn vulnerability(self) -> Option<f64> {
        if self.profile.has_shares_by_register() && self.exposed_bits > 0.0 {
            Some(self.corrupting_bits / self.exposed_bits)
        } else {
            self.profile.vulnerability
        }
    }

    /// Returns the part of the system's hazard that falls to one corrupting bit of this core.
    fn hazard_per_corrupting_bit(self) -> f64 {
        if self.corrupting_bits > 0.0 {
            self.system_contribution().hazard / self.corrupting_bits
        } else {
            0.0
        }
    }

    /// What the register adds to the system's hazard.
    pub fn hazard_contribution(self, register: &Register) -> f64 {
        register.exposed_bits(self.residual())
            * self.profile.corrupting_share(register)
            * self.hazard_per_corrupting_bit()
    }
}

pub struct HardeningStep<'a> {
    pub core: ProfiledCore<'a>,
    pub register: &'a Register,
    /// The register's index in its profile.
    pub index: usize,
    /// The bits of this register and of all the registers hardened before it.
    pub bits_so_far: u64,
    pub hazard_left: f64,
}

/// Chooses the registers to harden next, starting with those that remove the most hazard per bit.
/// The registers that are already hardened count against the budget of `max_bits`.
pub fn hardening<'a>(cores: &[ProfiledCore<'a>], max_bits: f64) -> Vec<HardeningStep<'a>> {
    let mut candidates = Vec::new();
    for (position, core) in cores.iter().enumerate() {
        let per_corrupting_bit = core.hazard_per_corrupting_bit() * (1.0 - core.residual());
        for (index, register) in core.profile.registers.iter().enumerate() {
            let per_bit = per_corrupting_bit
                * register.vulnerability.unwrap_or(1.0)
                * core.profile.corrupting_share(register);
            if per_bit > 0.0 && !register.hardened {
                candidates.push((per_bit, register, position, index));
            }
        }
    }
    // Among equally good registers the largest come first, which leaves the small registers to fill
    // the budget.
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.bits.cmp(&a.1.bits)));
    let mut hardened = cores.to_vec();
    let mut hazards: Vec<f64> = cores
        .iter()
        .map(|core| core.system_contribution().hazard)
        .collect();
    let mut bits = cores.iter().map(|core| core.hardened_bits).sum::<f64>() as u64;
    let mut chosen = Vec::new();
    for (_, register, position, index) in candidates {
        if bits as f64 + register.bits as f64 > max_bits {
            continue;
        }
        bits = bits.saturating_add(register.bits);
        let core = &mut hardened[position];
        let removed = register.exposed_bits(1.0)
            * core.profile.corrupting_share(register)
            * (1.0 - core.residual());
        // What rounding leaves of the last register is no hazard.
        core.corrupting_bits = Some(core.corrupting_bits - removed)
            .filter(|&left| left > SUBTRACTION_ERROR * cores[position].corrupting_bits)
            .unwrap_or(0.0);
        hazards[position] = core.system_contribution().hazard;
        chosen.push(HardeningStep {
            core: cores[position],
            register,
            index,
            bits_so_far: bits,
            hazard_left: hazards.iter().sum(),
        });
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::model_file;
    use crate::model::Model;
    use crate::testing::{self, assert_close};

    fn ten_registers() -> Model {
        model_file::read(include_str!("../../tests/cases/mc-registers.ron")).unwrap()
    }

    #[test]
    fn the_ten_registers_give_the_reference_table() {
        let checked = testing::system(&ten_registers());
        let core = cores(checked.as_stated())[0];
        let expected = [
            (0.999998, 6.05, 165.29),
            (0.999984, 3.41, 293.25),
            (0.999984, 6.6, 151.51),
            (0.999968, 3.355, 298.05),
            (0.999968, 3.025, 330.57),
            (0.999936, 7.7, 129.86),
            (0.999936, 5.225, 191.38),
            (0.999872, 2.97, 336.66),
            (0.999744, 5.28, 189.35),
            (0.999744, 3.245, 308.09),
        ];
        assert_eq!(core.profile.registers.len(), expected.len());
        for (figures, (reliability, milliwatts, pnr)) in core
            .profile
            .registers
            .iter()
            .map(|register| core.register(register))
            .zip(expected)
        {
            assert!(
                (figures.probability().works - reliability).abs() < 5e-7
                    && (figures.per_watt().unwrap() - pnr).abs() < 5e-3
            );
            assert_close(figures.power_w * 1e3, milliwatts, 1e-12);
        }
        assert_close(core.core_figures().power_w, 7.92e-3, 1e-12);
        assert_close(
            core.full_power_w() / core.at_level(&core.part.levels[1]).full_power_w(),
            5.556,
            1e-4,
        );
    }

    #[test]
    fn each_vulnerability_derates_once_and_the_scheduler_takes_the_rate() {
        let mut model = ten_registers();
        let profile = model.subsystems[0].profile.as_mut().unwrap();
        profile.vulnerability = Some(0.25);
        let registers = std::sync::Arc::make_mut(&mut profile.registers);
        registers[9].vulnerability = Some(0.5);
        registers[0].active_cycles = 0.0;
        model.subsystems[0].level = Some("half speed".into());
        let checked = testing::system(&model);
        let all = cores(checked.as_stated());
        assert_close(
            all[0].register(&all[0].profile.registers[9]).hazard,
            128.0 * 8e-6,
            1e-12,
        );
        assert_close(all[0].core_figures().hazard, 369.0 * 8e-6, 1e-12);
        assert_close(system(&all).hazard, 369.0 * 2e-6, 1e-12);
        assert_eq!(
            all[0].register(&all[0].profile.registers[0]).per_watt(),
            None
        );
        assert_close(
            checked
                .as_stated()
                .transient_faults_per_s(SubsystemId(0), &model.components[0])
                .unwrap(),
            369.0 * 1e-15 * 1e8 / 0.72,
            1e-12,
        );

        let chosen = hardening(&all, 200.0);
        assert_eq!(
            chosen
                .iter()
                .map(|step| step.register.name.as_str())
                .collect::<Vec<_>>(),
            ["reg9", "reg8", "reg2"]
        );
        assert_close(chosen[2].hazard_left, (169.0 + 0.01 * 200.0) * 2e-6, 1e-12);
    }
}
