//! The tables, charts and JSON of the soft-error study.

pub mod charts;
pub mod tables;

use serde_json::{Value, json};

use super::json::joined;
use crate::analysis::soft_error::{Pnr, ProfiledCore, system};
use crate::model::Register;

/// Which registers are shown, and in which order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegisterFilter {
    /// Words that the core's and the register's name must hold.
    pub filter: String,
    pub order: RegisterOrder,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum RegisterOrder {
    #[default]
    LowestPnr,
    HighestPnr,
    LeastReliable,
    MostFailures,
    AsListed,
}

impl RegisterOrder {
    pub const ALL: [Self; 5] = [
        Self::LowestPnr,
        Self::HighestPnr,
        Self::LeastReliable,
        Self::MostFailures,
        Self::AsListed,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::LowestPnr => "Lowest PNR",
            Self::HighestPnr => "Highest PNR",
            Self::LeastReliable => "Least reliable",
            Self::MostFailures => "Most failures",
            Self::AsListed => "As listed",
        }
    }
}

/// An index into the cores, and one into that core's registers.
pub type RegisterIndex = (usize, usize);

impl RegisterFilter {
    /// Registers with no PNR come last.
    pub fn places(&self, cores: &[ProfiledCore]) -> Vec<RegisterIndex> {
        let mut keyed = Vec::new();
        for (number, &core) in cores.iter().enumerate() {
            for (index, register) in core.profile.registers.iter().enumerate() {
                if self.filter.is_empty()
                    || super::has_words(&format!("{} {}", core.name, register.name), &self.filter)
                {
                    let own = core.register(register);
                    let key = match self.order {
                        RegisterOrder::LowestPnr => own.per_watt(),
                        RegisterOrder::HighestPnr => own.per_watt().map(|pnr| -pnr),
                        RegisterOrder::LeastReliable => Some(-own.hazard),
                        RegisterOrder::MostFailures => Some(-core.hazard_contribution(register)),
                        RegisterOrder::AsListed => None,
                    };
                    keyed.push((key.unwrap_or(f64::INFINITY), (number, index)));
                }
            }
        }
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|(_, place)| place).collect()
    }
}

fn at<'a>(
    cores: &[ProfiledCore<'a>],
    (core, register): RegisterIndex,
) -> (ProfiledCore<'a>, &'a Register) {
    (cores[core], &cores[core].profile.registers[register])
}

pub fn figures_json(own: Pnr) -> Value {
    let probability = own.probability();
    json!({"reliability": probability.works, "unreliability": probability.fails, "power_w": own.power_w, "pnr_per_w": own.per_watt()})
}

pub fn json(cores: &[ProfiledCore]) -> Value {
    let core = |core: &ProfiledCore| {
        let register = |register: &Register| {
            let named = json!({"name": register.name, "bits": register.bits, "vulnerability": register.vulnerability});
            joined(named, figures_json(core.register(register)))
        };
        let named = json!({"name": core.name, "level": core.level.name, "vulnerability": core.profile.vulnerability});
        let registers = Value::from_iter(core.profile.registers.iter().map(register));
        let mut all = joined(named, figures_json(core.own()));
        all["registers"] = registers;
        all
    };
    let mut all = figures_json(system(cores));
    all["cores"] = Value::from_iter(cores.iter().map(core));
    all
}

pub fn campaign_json(report: &crate::injection::Report) -> Value {
    let share = |share: crate::injection::Share| json!({"count": share.count, "of": share.of, "interval": share.interval()});
    let core = |core: &crate::injection::CoreReport| {
        let registers = core.registers.iter().map(|own| {
            json!({"name": own.name, "bits": own.bits, "active_cycles": own.active_cycles, "vulnerability": own.vulnerability, "visible": share(own.visible)})
        });
        json!({"name": core.name, "busy_cycles": core.busy_cycles, "corrupting": share(core.corrupting), "registers": Value::from_iter(registers)})
    };
    let outcomes = report.outcomes;
    json!({
        "cycles": report.cycles,
        "outcomes": {"masked": outcomes.masked, "corrupt": outcomes.corrupt, "crashed": outcomes.crashed, "hung": outcomes.hung},
        "failed": share(outcomes.failed()),
        "cores": Value::from_iter(report.cores.iter().map(core)),
    })
}
