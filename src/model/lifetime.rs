//! The inputs of the lifetime study: the package, the wear-out constants, blocks on the die, spares
//! inside a core, and voltage levels.

use serde::{Deserialize, Serialize};

use super::Range;
use super::constants::constants;

pub const ZERO_CELSIUS_K: f64 = 273.15;
/// The temperatures at which the wear-out models are used. Towards 227 °C, the stress migration
/// model would predict an endless life.
pub const CELSIUS: Range = Range::Between(MIN_CELSIUS, MAX_CELSIUS);
pub const MIN_CELSIUS: f64 = -55.0;
pub const MAX_CELSIUS: f64 = 175.0;
/// The largest number of [`CoreUnit`]s that one core may have.
pub const MAX_UNITS: usize = 4;
/// The number of blocks is limited because the thermal solver keeps a dense matrix over them.
pub const MAX_BLOCKS: usize = 4096;
/// The default of [`super::Component::speed_after_loss`].
pub const SPEED_AFTER_LOSS: f64 = 0.8;
/// Floorplan files round to a micrometre, so edges that cross by about that much only touch.
const OVERLAP_TOLERANCE_MM: f64 = 1.5e-3;

const THICKNESS: Range = Range::Between(1e-4, 1e3);
const SIDE: Range = Range::Between(0.1, 1e4);
const CONDUCTIVITY: Range = Range::Between(1e-3, 1e7);
const ENERGY: Range = Range::Between(0.0, 5.0);
const EXPONENT: Range = Range::Between(0.0, 20.0);
const RELATIVE_INCREASE: Range = Range::Between(0.0, 10.0);
const VOLTS: Range = Range::Between(0.01, 100.0);

constants! {
    /// The die lies on an interface layer, centred on a square spreader on a square sink. The
    /// defaults are HotSpot's.
    Package {
        ambient_celsius = 45.0, CELSIUS, "Ambient", "°C";
        convection_k_per_w = 0.1, Range::Between(0.0, 1e4), "Sink to air", "K/W";
        die_thickness_mm = 0.15, THICKNESS, "Die thickness", "mm";
        die_w_per_m_k = 130.0, CONDUCTIVITY, "Die conducts", "W/mK";
        interface_thickness_mm = 0.02, THICKNESS, "Interface thickness", "mm";
        interface_w_per_m_k = 4.0, CONDUCTIVITY, "Interface conducts", "W/mK";
        spreader_side_mm = 30.0, SIDE, "Spreader side", "mm";
        spreader_thickness_mm = 1.0, THICKNESS, "Spreader thickness", "mm";
        spreader_w_per_m_k = 400.0, CONDUCTIVITY, "Spreader conducts", "W/mK";
        sink_side_mm = 60.0, SIDE, "Sink side", "mm";
        sink_thickness_mm = 6.9, THICKNESS, "Sink thickness", "mm";
        sink_w_per_m_k = 400.0, CONDUCTIVITY, "Sink conducts", "W/mK";
    }
}

constants! {
    /// The constants of the wear-out mechanisms. The defaults are those of RAMP 2.0.
    Wear {
        electromigration_ev = 0.9, ENERGY, "Electromigration Ea", "eV";
        stress_ev = 0.9, ENERGY, "Stress migration Ea", "eV";
        stress_exponent = 2.5, EXPONENT, "Stress exponent", "";
        stress_free_kelvin = 500.0, Range::Between(455.0, 2000.0), "Stress-free at", "K";
        cycling_exponent = 2.35, EXPONENT, "Cycling exponent", "";
        cycling_off_celsius = 25.0, CELSIUS, "Switched off at", "°C";
        breakdown_a = 78.0, Range::Between(0.0, 200.0), "Breakdown a", "";
        breakdown_b = 0.081, Range::Between(-1.0, 1.0), "Breakdown b", "1/K";
        breakdown_x = 0.759, Range::Between(-5.0, 5.0), "Breakdown X", "eV";
        breakdown_y = -66.8, Range::Between(-500.0, 500.0), "Breakdown Y", "eV K";
        breakdown_z = -8.37e-4, Range::Between(-0.01, 0.01), "Breakdown Z", "eV/K";
    }
}

constants! {
    /// How the search derives further types of core from those of the library.
    Variants {
        reinforced_area = 0.24, RELATIVE_INCREASE, "Reinforced: area", "more";
        reinforced_speed = 0.25, RELATIVE_INCREASE, "Reinforced: speed", "more";
        reinforced_power = 0.25, RELATIVE_INCREASE, "Reinforced: power", "more";
        nominal_volts = 1.8, VOLTS, "Nominal supply", "V";
        low_volts = 1.28, VOLTS, "Low supply", "V";
        high_volts = 2.5, VOLTS, "High supply", "V";
        threshold_volts = 0.48, VOLTS, "Threshold", "V";
        alpha = 1.3, Range::Between(1.0, 2.0), "Alpha", "";
    }
}

impl Variants {
    /// Returns the speed and the power at `volts`, each as a ratio to its value at the nominal
    /// supply. The speed follows the alpha-power law.
    pub fn at(&self, volts: f64) -> (f64, f64) {
        let supply = volts / self.nominal_volts;
        let speed = ((volts - self.threshold_volts) / (self.nominal_volts - self.threshold_volts))
            .powf(self.alpha)
            / supply;
        (speed, supply * supply * speed)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lifetime {
    /// How many processors must work in a model with no application. By default, all must.
    pub cores_needed: Option<u32>,
    /// With a target MTTF, the search minimizes area.
    pub target_mttf_years: Option<f64>,
    pub trials: Option<u32>,
    pub wire_delay_s_per_mm: Option<f64>,
    pub package: Package,
    pub wear: Wear,
    pub variants: Variants,
}

/// A subsystem's rectangle on the die. `x_mm` and `y_mm` give its lower left corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub x_mm: f64,
    pub y_mm: f64,
    pub width_mm: f64,
    pub height_mm: f64,
    /// Whether the floorplanner must leave this block as it is.
    pub pinned: bool,
}

impl Block {
    pub const POSITION: Range = Range::Between(-1e4, 1e4);
    pub const LENGTH: Range = Range::Between(1e-4, 1e4);

    pub fn area_mm2(&self) -> f64 {
        self.width_mm * self.height_mm
    }

    /// The lower left corner.
    pub fn low(&self) -> [f64; 2] {
        [self.x_mm, self.y_mm]
    }

    /// The upper right corner.
    pub fn high(&self) -> [f64; 2] {
        [self.x_mm + self.width_mm, self.y_mm + self.height_mm]
    }

    pub fn centre(&self) -> [f64; 2] {
        [
            self.x_mm + self.width_mm / 2.0,
            self.y_mm + self.height_mm / 2.0,
        ]
    }

    /// Whether the two blocks overlap by more than rounding can explain.
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|axis| {
            self.high()[axis].min(other.high()[axis]) - self.low()[axis].max(other.low()[axis])
                > OVERLAP_TOLERANCE_MM
        })
    }

    /// Returns the bounding box of `blocks`.
    pub fn around(blocks: impl IntoIterator<Item = Self>) -> Option<Self> {
        blocks.into_iter().reduce(|a, b| {
            let [x_mm, y_mm] = [0, 1].map(|axis| a.low()[axis].min(b.low()[axis]));
            let [right, top] = [0, 1].map(|axis| a.high()[axis].max(b.high()[axis]));
            Self {
                x_mm,
                y_mm,
                width_mm: right - x_mm,
                height_mm: top - y_mm,
                pinned: false,
            }
        })
    }
}

/// A kind of resource inside a core, of which one copy must work.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CoreUnit {
    pub name: String,
    /// Each copy's share of the plain core's hazard.
    pub share: f64,
    pub copies: u32,
    /// Whether all copies work from the start, so that losing one slows the core.
    pub active: bool,
}

/// A supply voltage and a clock that a processor can run at. The processor's other figures are
/// stated for its first level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Level {
    pub name: String,
    pub volts: f64,
    pub mhz: f64,
    /// The factor by which this level multiplies the rate of upsets.
    pub upset_factor: f64,
}

impl Level {
    /// Returns the factor by which this level multiplies a power that is stated for `first`. Power
    /// follows V²f.
    pub fn power_factor(&self, first: &Self) -> f64 {
        let supply = self.volts / first.volts;
        self.mhz / first.mhz * supply * supply
    }
}
