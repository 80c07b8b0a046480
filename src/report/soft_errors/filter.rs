//! Choosing and ordering the registers that a table or a chart shows.

use super::RegisterIndex;
use crate::analysis::soft_error::ProfiledCore;
use crate::report::has_words;

/// Which registers are shown, and in which order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegisterFilter {
    /// Words that must each occur in the core's name or in the register's name.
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

impl RegisterFilter {
    /// Returns the matching registers in order. In an order by PNR, registers without a PNR come
    /// last.
    pub fn matching_registers(&self, cores: &[ProfiledCore]) -> Vec<RegisterIndex> {
        let mut keyed = Vec::new();
        for (core_index, &core) in cores.iter().enumerate() {
            for (index, register) in core.profile.registers.iter().enumerate() {
                if self.filter.is_empty()
                    || has_words(&format!("{} {}", core.name, register.name), &self.filter)
                {
                    let figures = core.register(register);
                    let key = match self.order {
                        RegisterOrder::LowestPnr => figures.per_watt(),
                        RegisterOrder::HighestPnr => figures.per_watt().map(|pnr| -pnr),
                        RegisterOrder::LeastReliable => Some(-figures.hazard),
                        RegisterOrder::MostFailures => Some(-core.hazard_contribution(register)),
                        RegisterOrder::AsListed => None,
                    };
                    keyed.push((key.unwrap_or(f64::INFINITY), (core_index, index)));
                }
            }
        }
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|(_, place)| place).collect()
    }
}
