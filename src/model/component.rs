//! The component library: what can be put into a subsystem.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{CoreUnit, FailureMode, Level};

pub const COST: &str = "cost";
pub const AREA: &str = "area_mm2";
pub const POWER: &str = "power_w";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Kind {
    Processor,
    Accelerator,
    Memory,
    Interconnect,
    Software,
    Checker,
}

impl Kind {
    pub const ALL: [Self; 6] = [
        Self::Processor,
        Self::Accelerator,
        Self::Memory,
        Self::Interconnect,
        Self::Software,
        Self::Checker,
    ];
    pub const OF_SUBSYSTEMS: [Self; 4] = [
        Self::Processor,
        Self::Accelerator,
        Self::Memory,
        Self::Interconnect,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Processor => "Processor",
            Self::Accelerator => "Accelerator",
            Self::Memory => "Memory",
            Self::Interconnect => "Interconnect",
            Self::Software => "Software",
            Self::Checker => "Checker",
        }
    }

    /// The kind in running text: "an accelerator".
    pub fn with_article(self) -> &'static str {
        match self {
            Self::Processor => "a processor",
            Self::Accelerator => "an accelerator",
            Self::Memory => "a memory",
            Self::Interconnect => "an interconnect",
            Self::Software => "software",
            Self::Checker => "a checker",
        }
    }

    pub fn computes(self) -> bool {
        matches!(self, Self::Processor | Self::Accelerator)
    }

    /// The field that holds this kind's capacity.
    pub fn capacity_field(self) -> Option<&'static str> {
        match self {
            Self::Processor => Some("instructions"),
            Self::Accelerator => Some("logic_blocks"),
            Self::Memory | Self::Software => Some("size_bytes"),
            Self::Interconnect => Some("bandwidth_bits_per_s"),
            Self::Checker => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum FailureLaw {
    /// The probability of surviving the mission, at a constant hazard.
    Reliability(f64),
    /// Failures in 1e9 hours.
    Fit(f64),
    MttfHours(f64),
    Weibull {
        shape: f64,
        scale_hours: f64,
    },
    Lognormal {
        median_hours: f64,
        sigma: f64,
    },
    /// Four lognormal mechanisms in series, which together give this MTTF at this temperature.
    WearOut {
        mttf_years: f64,
        at_celsius: f64,
        sigma: f64,
    },
}

impl FailureLaw {
    pub const DEFAULT_WEAR: Self = WearOut::DEFAULT.law();

    /// The figures of this law, if it is the law of wear-out.
    pub fn wear(self) -> Option<WearOut> {
        match self {
            Self::WearOut {
                mttf_years,
                at_celsius,
                sigma,
            } => Some(WearOut {
                mttf_years,
                at_celsius,
                sigma,
            }),
            _ => None,
        }
    }
}

/// The wear of a component whose own law describes its random failures. The figures are those of
/// [`FailureLaw::WearOut`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WearOut {
    pub mttf_years: f64,
    pub at_celsius: f64,
    pub sigma: f64,
}

impl WearOut {
    /// The calibration of Gu et al., with our assumed sigma.
    pub const DEFAULT: Self = Self {
        mttf_years: 30.0,
        at_celsius: 50.0,
        sigma: 0.5,
    };

    pub const fn law(self) -> FailureLaw {
        FailureLaw::WearOut {
            mttf_years: self.mttf_years,
            at_celsius: self.at_celsius,
            sigma: self.sigma,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Component {
    pub name: String,
    pub kind: Kind,
    pub failure: FailureLaw,
    /// Wear whose hazard adds to that of `failure`.
    pub wear_out: Option<WearOut>,
    pub cost: f64,
    pub area_mm2: f64,
    pub power_w: f64,
    /// The power that a processor draws between tasks.
    pub idle_power_w: f64,
    /// The amounts of further resources that the user has named, such as weight.
    pub uses: BTreeMap<String, f64>,
    /// The share of the hazard that a retry could remove. Analyses read [`Self::upset_share`].
    pub transient_share: f64,
    /// The share of the transient faults that no code corrects and no vote hides.
    pub multi_bit_share: f64,
    /// The rate at which transient faults hit a running task.
    pub transient_faults_per_s: Option<f64>,
    /// The ratio of the failure rate's 95th percentile to its median.
    pub error_factor: Option<f64>,
    /// The time for one instruction, logic-block step, access, transfer or check, depending on the
    /// kind.
    pub delay_s: Option<f64>,
    pub instructions: Option<f64>,
    pub logic_blocks: Option<f64>,
    pub size_bytes: Option<f64>,
    pub bandwidth_bits_per_s: Option<f64>,
    /// The component whose execution times apply where a task states none for this component.
    pub based_on: Option<String>,
    /// The speed relative to `based_on`. It divides the execution times that are inherited.
    pub speed: f64,
    pub units: Vec<CoreUnit>,
    /// The share of the speed that remains after each lost copy of an active unit.
    pub speed_after_loss: Option<f64>,
    pub levels: Vec<Level>,
    /// The capacitance that a busy cycle switches.
    pub capacitance_farads: Option<f64>,
    /// The memory subsystem that holds this software.
    pub stored_in: Option<String>,
    /// The list is shared because every edit copies the model.
    pub failure_modes: Arc<Vec<FailureMode>>,
    pub note: String,
}

impl Component {
    pub fn new(name: impl Into<String>, kind: Kind, failure: FailureLaw) -> Self {
        Self {
            name: name.into(),
            kind,
            failure,
            wear_out: None,
            cost: 0.0,
            area_mm2: 0.0,
            power_w: 0.0,
            idle_power_w: 0.0,
            uses: BTreeMap::new(),
            transient_share: 0.0,
            multi_bit_share: 0.0,
            transient_faults_per_s: None,
            error_factor: None,
            delay_s: None,
            instructions: None,
            logic_blocks: None,
            size_bytes: None,
            bandwidth_bits_per_s: None,
            based_on: None,
            speed: 1.0,
            units: Vec::new(),
            speed_after_loss: None,
            levels: Vec::new(),
            capacitance_farads: None,
            stored_in: None,
            failure_modes: Arc::default(),
            note: String::new(),
        }
    }

    pub fn amount(&self, resource: &str) -> f64 {
        match resource {
            COST => self.cost,
            AREA => self.area_mm2,
            POWER => self.power_w,
            other => self.uses.get(other).copied().unwrap_or(0.0),
        }
    }

    /// Returns what one copy uses at its first level. A component that states no power draws C V²
    /// f.
    pub fn rated(&self, resource: &str) -> f64 {
        match self.levels.first() {
            Some(first) if resource == POWER && self.power_w == 0.0 => {
                self.switching_power_w(first)
            }
            _ => self.amount(resource),
        }
    }

    /// Returns C V² f at the level, or 0 if the component states no capacitance.
    pub fn switching_power_w(&self, level: &Level) -> f64 {
        self.capacitance_farads.unwrap_or(0.0) * level.volts.powi(2) * level.mhz * 1e6
    }

    /// The name of the library's component, which its variants share.
    pub fn family(&self) -> &str {
        self.based_on.as_deref().unwrap_or(&self.name)
    }

    /// The failure law, and then the wear that stands beside it.
    pub fn laws(&self) -> impl Iterator<Item = FailureLaw> + use<> {
        [self.failure]
            .into_iter()
            .chain(self.wear_out.map(WearOut::law))
    }

    /// The wear that depends on temperature, whether it is the failure law or stands beside it.
    pub fn wear_law(&self) -> Option<WearOut> {
        self.failure.wear().or(self.wear_out)
    }

    /// The level with this name, or else the first level.
    pub fn level(&self, name: Option<&str>) -> Option<&Level> {
        let named = self
            .levels
            .iter()
            .find(|level| Some(level.name.as_str()) == name);
        named.or(self.levels.first())
    }

    /// The clock at the named level, as a ratio to that of the first level.
    pub fn clock(&self, level: Option<&str>) -> f64 {
        self.level(level)
            .map_or(1.0, |level| level.mhz / self.levels[0].mhz)
    }

    /// The power at the named level, as a ratio to that at the first level.
    pub fn power_factor(&self, level: Option<&str>) -> f64 {
        self.level(level)
            .map_or(1.0, |level| level.power_factor(&self.levels[0]))
    }

    pub fn set_amount(&mut self, resource: &str, amount: f64) {
        match resource {
            COST => self.cost = amount,
            AREA => self.area_mm2 = amount,
            POWER => self.power_w = amount,
            other => drop(self.uses.insert(other.to_owned(), amount)),
        }
    }

    pub fn capacities(&self) -> [(&'static str, Option<f64>); 4] {
        [
            ("instructions", self.instructions),
            ("logic_blocks", self.logic_blocks),
            ("size_bytes", self.size_bytes),
            ("bandwidth_bits_per_s", self.bandwidth_bits_per_s),
        ]
    }

    pub fn capacity(&self) -> Option<f64> {
        let field = self.kind.capacity_field()?;
        self.capacities()
            .into_iter()
            .find(|(name, _)| *name == field)?
            .1
    }

    /// Changes the kind, and drops the figures that the new kind cannot have.
    pub fn set_kind(&mut self, kind: Kind) {
        let keeps_capacity = kind.capacity_field() == self.kind.capacity_field();
        let capacity = self.capacity().filter(|_| keeps_capacity);
        self.kind = kind;
        self.set_capacity(capacity);
        self.stored_in.take_if(|_| kind != Kind::Software);
        self.delay_s.take_if(|_| kind == Kind::Software);
    }

    /// Sets the capacity that suits the kind, and clears the others.
    pub fn set_capacity(&mut self, capacity: Option<f64>) {
        let field = self.kind.capacity_field();
        let value_of = |name| capacity.filter(|_| field == Some(name));
        self.instructions = value_of("instructions");
        self.logic_blocks = value_of("logic_blocks");
        self.size_bytes = value_of("size_bytes");
        self.bandwidth_bits_per_s = value_of("bandwidth_bits_per_s");
    }
}
