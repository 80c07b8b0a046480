//! The reliability against upsets, the dynamic power and their ratio (PNR), for registers, cores
//! and the system. See docs/soft-errors.md.

use super::probability::Probability;
use crate::model::{Component, Configuration, Level, Profile, Register, SoftErrors, SubsystemId};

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
}

/// The processors that have a profile. The system must be valid.
pub fn cores(configuration: Configuration<'_>) -> Vec<ProfiledCore<'_>> {
    let model = configuration.model;
    let core = |subsystem: SubsystemId| {
        let profile = model.subsystems[subsystem].profile.as_ref()?;
        let part = configuration.first_component(subsystem);
        Some(ProfiledCore {
            subsystem,
            name: &model.subsystems[subsystem].name,
            profile,
            part,
            level: configuration.level(subsystem, part)?,
            settings: model.soft_errors?,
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

impl ProfiledCore<'_> {
    pub fn full_power_w(self) -> f64 {
        self.part.capacitance_farads.unwrap_or(0.0)
            * self.level.volts.powi(2)
            * self.level.mhz
            * 1e6
    }

    /// Returns `cycles` as a share of all the profiled cycles.
    pub fn activity(self, cycles: f64) -> f64 {
        cycles / self.profile.cycles.unwrap_or(self.settings.observed_cycles)
    }

    fn pnr_of(self, bits: f64, active_cycles: f64) -> Pnr {
        let per_bit = self.level.upset_factor
            * self.settings.upsets_per_bit_cycle
            * self.settings.observed_cycles;
        Pnr {
            hazard: bits * per_bit,
            power_w: self.full_power_w() * self.activity(active_cycles),
        }
    }

    /// Returns a register's figures, which count every upset, whether it is read or not.
    pub fn register(self, register: &Register) -> Pnr {
        self.pnr_of(register.bits as f64, register.active_cycles)
    }

    /// Returns the core's figures, which count only the upsets that are read.
    pub fn core_figures(self) -> Pnr {
        self.pnr_of(self.profile.exposed_bits(), self.profile.busy_cycles)
    }

    /// Returns what the core adds to the system's figures, which count only the upsets that are
    /// read and corrupt the core's output.
    pub fn system_contribution(self) -> Pnr {
        self.pnr_of(
            self.profile.exposed_bits() * self.profile.vulnerability.unwrap_or(1.0),
            self.profile.busy_cycles,
        )
    }

    /// What the register adds to the system's hazard.
    pub fn hazard_contribution(self, register: &Register) -> f64 {
        self.pnr_of(
            register.exposed_bits() * self.profile.vulnerability.unwrap_or(1.0),
            0.0,
        )
        .hazard
    }
}

pub struct HardeningStep<'a> {
    pub core: ProfiledCore<'a>,
    pub register: &'a Register,
    /// The bits of this register and of all the registers hardened before it.
    pub bits_so_far: u64,
    pub hazard_left: f64,
}

/// Chooses the registers to harden within a budget of `max_bits`, starting with those that remove
/// the most hazard per bit. A hardened register never fails.
pub fn hardening<'a>(cores: &[ProfiledCore<'a>], max_bits: f64) -> Vec<HardeningStep<'a>> {
    let mut all: Vec<(ProfiledCore, &Register)> = cores
        .iter()
        .flat_map(|&core| {
            core.profile
                .registers
                .iter()
                .map(move |register| (core, register))
        })
        .collect();
    // Among equally good registers the largest come first, which leaves the small registers to fill
    // the budget.
    let per_bit = |core: &ProfiledCore, register: &Register| {
        core.hazard_contribution(&Register {
            name: String::new(),
            bits: 1,
            ..*register
        })
    };
    all.sort_by_cached_key(|(core, register)| {
        std::cmp::Reverse((per_bit(core, register).to_bits(), register.bits))
    });
    let mut chosen = Vec::new();
    let mut bits = 0_u64;
    let mut hazard_left = 0.0;
    for (core, register) in all
        .into_iter()
        .filter(|(core, register)| core.hazard_contribution(register) > 0.0)
    {
        if bits as f64 + register.bits as f64 <= max_bits {
            bits = bits.saturating_add(register.bits);
            chosen.push(HardeningStep {
                core,
                register,
                bits_so_far: bits,
                hazard_left: 0.0,
            });
        } else {
            hazard_left += core.hazard_contribution(register);
        }
    }
    // The hazard is added up from the end, as subtracting from the total would lose a small
    // remainder.
    for step in chosen.iter_mut().rev() {
        step.hazard_left = hazard_left;
        hazard_left += step.core.hazard_contribution(step.register);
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
            core.full_power_w()
                / ProfiledCore {
                    level: &core.part.levels[1],
                    ..core
                }
                .full_power_w(),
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
            369.0 * 1e-15 * 1e8,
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
        assert_close(chosen[2].hazard_left, 169.0 * 2e-6, 1e-12);
    }
}
