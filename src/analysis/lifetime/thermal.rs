//! Steady-state temperatures of the blocks of a die, by cosine series.
//!
//! Each layer is a slab with insulated sides, in which cosine modes do not mix. Modes mix only
//! where a slab lies on a wider slab, and only the longest modes mix markedly. So a surface's
//! response to heat is that of an endless stack of layers, mode by mode, plus a small dense
//! correction for the long modes. Modes that are even about the centre never mix with odd modes.
//!
//! The die is the rectangle around the blocks, with silicon between them, and heat arises at its
//! top.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::{DMatrix, DVector};

use crate::model::lifetime::{MAX_BLOCKS, MAX_CELSIUS};
use crate::model::{Block, Package};
use crate::recent::Recent;

/// How many of the spreader's modes get a dense correction, for each axis and parity.
const SPREADER_LONG_MODES: usize = 8;
/// How many of the die's modes get a dense correction, for each axis and parity.
const DIE_LONG_MODES: usize = 5;
/// How many modes of a surface a slab on top of it is projected onto, for each axis and parity.
const BASE_MODES: usize = 96;
/// The four combinations of even (0) and odd (1) modes along the two axes.
const PARITIES: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];
/// The die gets enough modes for this many half waves across its narrowest block, within limits.
const HALF_WAVES_PER_BLOCK: f64 = 6.0;
const MANY_BLOCKS: usize = 100;
const METRES_PER_MM: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Layer {
    thickness: f64,
    conductivity: f64,
}

impl Layer {
    /// A mode's resistance through the slab, and its conductance along it.
    fn through_and_along(self, wavenumber: f64) -> (f64, f64) {
        let tanh = (wavenumber * self.thickness).tanh();
        let through = if wavenumber == 0.0 {
            self.thickness
        } else {
            tanh / wavenumber
        } / self.conductivity;
        (through, self.conductivity * wavenumber * tanh)
    }
}

/// The top of a stack of layers.
struct Surface {
    size: [f64; 2],
    /// The thermal resistance from a unit area of the sink to the air.
    film: f64,
    /// The layers from the bottom up.
    layers: Vec<Layer>,
    long_modes: usize,
    /// For each parity, the correction to the response between each pair of long modes.
    corrections: Vec<DMatrix<f64>>,
    /// For each parity, the endless stack's response to each mode. The list is empty for the die,
    /// on which nothing lies.
    spectra: Vec<DMatrix<f64>>,
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

/// Returns the wavenumber of a mode across `length`, and the factor that normalizes the mode.
fn mode(number: usize, length: f64) -> (f64, f64) {
    (
        number as f64 * PI / length,
        (if number == 0 { 1.0 } else { 2.0 } / length).sqrt(),
    )
}

fn inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    // Responses are positive definite. If rounding spoils that, the NaN leads to
    // `ThermalError::Unsolvable`.
    matrix.cholesky().map_or_else(
        || DMatrix::from_element(size, size, f64::NAN),
        |factors| factors.inverse(),
    )
}

impl Surface {
    /// Returns the ratio of temperature to heat flux for a mode of the endless stack.
    fn response(&self, wavenumber: f64) -> f64 {
        self.layers.iter().fold(self.film, |below, layer| {
            let (through, along) = layer.through_and_along(wavenumber);
            (below + through) / (1.0 + below * along)
        })
    }

    fn wavenumber(&self, numbers: [usize; 2]) -> f64 {
        mode(numbers[0], self.size[0])
            .0
            .hypot(mode(numbers[1], self.size[1]).0)
    }

    fn with_spectra(mut self) -> Self {
        let spectrum = |[x, y]: [usize; 2]| {
            DMatrix::from_fn(BASE_MODES, BASE_MODES, |i, j| {
                self.response(self.wavenumber([2 * i + x, 2 * j + y]))
            })
        };
        self.spectra = PARITIES.map(spectrum).into();
        self
    }

    /// How much of each of this surface's modes is in each long mode of a narrower slab.
    fn overlaps(&self, axis: usize, parity: usize, length: f64, long_modes: usize) -> DMatrix<f64> {
        DMatrix::from_fn(long_modes, BASE_MODES, |slab, base| {
            let [(a, slab_norm), (b, base_norm)] = [
                mode(2 * slab + parity, length),
                mode(2 * base + parity, self.size[axis]),
            ];
            let half = length / 2.0;
            let sign = if parity == 0 { 1.0 } else { -1.0 };
            slab_norm * base_norm * half * (sinc((a - b) * half) + sign * sinc((a + b) * half))
        })
    }

    /// Returns the top surface of `layers` of the given size, which lie centred on this surface.
    fn covered_by(&self, size: [f64; 2], layers: &[Layer], long_modes: usize) -> Self {
        let mut top = Self {
            size,
            layers: [&self.layers, layers].concat(),
            long_modes,
            corrections: Vec::new(),
            spectra: Vec::new(),
            ..*self
        };
        let count = long_modes * long_modes;
        let beyond = self.response(self.wavenumber([3 * BASE_MODES, 0]));
        let split = |index: usize| [index / long_modes, index % long_modes];
        for (class, parity) in PARITIES.into_iter().enumerate() {
            let [x, y] =
                [0, 1].map(|axis| self.overlaps(axis, parity[axis], size[axis], long_modes));
            let [xx, yy] = [&x, &y].map(|overlaps| {
                DMatrix::from_fn(count, BASE_MODES, |pair, base| {
                    overlaps[(split(pair)[0], base)] * overlaps[(split(pair)[1], base)]
                })
            });
            // All modes beyond the base's modes get the same response, so that no heat is lost with
            // them.
            let paired = xx * self.spectra[class].add_scalar(-beyond) * yy.transpose();
            let mut response = DMatrix::from_fn(count, count, |a, b| {
                let [across, up] = [0, 1].map(|axis| split(a)[axis] * long_modes + split(b)[axis]);
                paired[(across, up)] + if a == b { beyond } else { 0.0 }
            });
            if let Some(correction) = self.corrections.get(class) {
                let projection = x
                    .columns(0, self.long_modes)
                    .kronecker(&y.columns(0, self.long_modes));
                response += &projection * correction * projection.transpose();
            }
            let wavenumbers = DVector::from_fn(count, |index, _| {
                top.wavenumber([0, 1].map(|axis| 2 * split(index)[axis] + parity[axis]))
            });
            let diagonal = |of: &dyn Fn(f64) -> f64| DMatrix::from_diagonal(&wavenumbers.map(of));
            for layer in layers {
                let reach = diagonal(&|wavenumber| (wavenumber * layer.thickness).cosh().recip());
                let admittance = inverse(response)
                    + diagonal(&|wavenumber| layer.through_and_along(wavenumber).1);
                response = diagonal(&|wavenumber| layer.through_and_along(wavenumber).0)
                    + &reach * inverse(admittance) * &reach;
            }
            let correction = response - diagonal(&|wavenumber| top.response(wavenumber));
            top.corrections.push(correction);
        }
        top
    }
}

fn layer(thickness_mm: f64, conductivity: f64) -> Layer {
    Layer {
        thickness: thickness_mm * METRES_PER_MM,
        conductivity,
    }
}

/// Returns the top of the spreader. A search solves thousands of dies on one package, so the result
/// for the last package is cached.
fn spreader(package: &Package) -> Arc<Surface> {
    static LAST: Mutex<Option<(Package, Arc<Surface>)>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    last.take_if(|(cached, _)| cached != package);
    let build = || {
        let side = package.sink_side_mm * METRES_PER_MM;
        let film = package.convection_k_per_w * side * side;
        let layers = vec![layer(package.sink_thickness_mm, package.sink_w_per_m_k)];
        let sink = Surface {
            size: [side; 2],
            film,
            layers,
            long_modes: 0,
            corrections: Vec::new(),
            spectra: Vec::new(),
        }
        .with_spectra();
        let plate = [layer(
            package.spreader_thickness_mm,
            package.spreader_w_per_m_k,
        )];
        let size = [package.spreader_side_mm * METRES_PER_MM; 2];
        let top = sink
            .covered_by(size, &plate, SPREADER_LONG_MODES)
            .with_spectra();
        (*package, Arc::new(top))
    };
    last.get_or_insert_with(build).1.clone()
}

/// One floorplan on one package. The blocks' temperatures are the ambient temperature plus the
/// matrix `kelvin_per_watt` times their powers.
#[derive(Clone, Debug)]
pub struct ThermalModel {
    ambient_celsius: f64,
    kelvin_per_watt: Arc<DMatrix<f64>>,
}

#[derive(Debug, thiserror::Error)]
pub enum ThermalError {
    #[error(
        "the die has {0} blocks, and the thermal model takes at most {MAX_BLOCKS}; merge some \
         of them"
    )]
    TooManyBlocks(usize),
    #[error("the blocks \"{}\" and \"{}\" overlap; move one of them", names[0], names[1])]
    Overlap { block: usize, names: [String; 2] },
    #[error(
        "the die of {width:.2} mm by {height:.2} mm is larger than its spreader of {side} mm; \
         widen the spreader, or check the units"
    )]
    LargerThanSpreader { width: f64, height: f64, side: f64 },
    #[error("the package's figures are too far apart to solve; check their units")]
    Unsolvable,
}

impl ThermalError {
    /// The block that is at fault, if the error is about one.
    pub fn block(&self) -> Option<usize> {
        match self {
            Self::Overlap { block, .. } => Some(*block),
            _ => None,
        }
    }
}

impl ThermalModel {
    /// Solves the floorplan. `name` gives a block's name, for the error messages.
    pub fn new<'a>(
        package: &Package,
        blocks: &[Block],
        name: impl Fn(usize) -> &'a str,
    ) -> Result<Self, ThermalError> {
        let die = Block::around(blocks.iter().copied()).unwrap_or(Block {
            width_mm: 1e-3,
            height_mm: 1e-3,
            ..Block::default()
        });
        if blocks.len() > MAX_BLOCKS {
            return Err(ThermalError::TooManyBlocks(blocks.len()));
        }
        for (index, block) in blocks.iter().enumerate() {
            if let Some(other) = blocks[..index]
                .iter()
                .position(|other| other.overlaps(block))
            {
                return Err(ThermalError::Overlap {
                    block: index,
                    names: [other, index].map(|block| name(block).to_owned()),
                });
            }
        }
        let side = package.spreader_side_mm;
        let size = [die.width_mm, die.height_mm];
        if size.iter().any(|&length| length > side * (1.0 + 1e-9)) {
            let [width, height] = size;
            return Err(ThermalError::LargerThanSpreader {
                width,
                height,
                side,
            });
        }
        let layers = [
            layer(package.interface_thickness_mm, package.interface_w_per_m_k),
            layer(package.die_thickness_mm, package.die_w_per_m_k),
        ];
        // The best design of a search is evaluated again at once, and a large die takes long.
        type Inputs = (Package, Vec<Block>);
        static RECENT: Recent<Inputs, Arc<DMatrix<f64>>> = Recent::new();
        let solve = || {
            let top = spreader(package).covered_by(
                size.map(|length| length * METRES_PER_MM),
                &layers,
                DIE_LONG_MODES,
            );
            Arc::new(resistances_between(&top, die.centre(), blocks))
        };
        let kelvin_per_watt = if blocks.len() < MANY_BLOCKS {
            solve()
        } else {
            RECENT.get((*package, blocks.to_vec()), solve)
        };
        if kelvin_per_watt.iter().any(|value| !value.is_finite()) {
            return Err(ThermalError::Unsolvable);
        }
        Ok(Self {
            ambient_celsius: package.ambient_celsius,
            kelvin_per_watt,
        })
    }

    /// Each block's mean temperature.
    pub fn celsius(&self, power_w: &[f64]) -> Vec<f64> {
        let rise = |column: &[f64]| {
            column
                .iter()
                .zip(power_w)
                .map(|(per_watt, watts)| per_watt * watts)
                .sum::<f64>()
        };
        self.kelvin_per_watt
            .as_slice()
            .chunks_exact(power_w.len().max(1))
            .map(|column| self.ambient_celsius + rise(column))
            .collect()
    }
}

/// Returns the message for a block that is too hot for the models of wear and of silicon, or `None`
/// if the block is within their range.
pub fn overheating(name: &str, celsius: f64) -> Option<String> {
    (celsius > MAX_CELSIUS).then(|| {
        format!(
            "\"{name}\" reaches {celsius:.0} °C, beyond the models' range of {MAX_CELSIUS} °C; \
             lower its power, or cool it better"
        )
    })
}

/// Returns the rise of each block's mean temperature for one watt in each block.
fn resistances_between(die: &Surface, centre_mm: [f64; 2], blocks: &[Block]) -> DMatrix<f64> {
    // For each axis, a matrix holds the mean of each mode over each block.
    let [x, y] = [0, 1].map(|axis| {
        let length = |block: &Block| (block.high()[axis] - block.low()[axis]) * METRES_PER_MM;
        let narrowest = blocks.iter().map(length).fold(die.size[axis], f64::min);
        let max_modes = if blocks.len() > 200 { 64 } else { 128 };
        DMatrix::from_fn(
            blocks.len(),
            ((HALF_WAVES_PER_BLOCK * die.size[axis] / narrowest) as usize).clamp(24, max_modes),
            |block, number| {
                let (wavenumber, norm) = mode(number, die.size[axis]);
                let block = &blocks[block];
                let phase = wavenumber * (block.centre()[axis] - centre_mm[axis]) * METRES_PER_MM;
                norm * sinc(wavenumber * length(block) / 2.0)
                    * if number % 2 == 0 {
                        phase.cos()
                    } else {
                        phase.sin()
                    }
            },
        )
    });
    let beyond = die.response(
        1.5 * die
            .wavenumber([x.ncols(), 0])
            .min(die.wavenumber([0, y.ncols()])),
    );
    let per_area = |block: usize, _| beyond / (blocks[block].area_mm2() * METRES_PER_MM.powi(2));
    let mut all = DMatrix::from_diagonal(&DVector::from_fn(blocks.len(), per_area));
    for across in 0..x.ncols() {
        let responses: Vec<f64> = (0..y.ncols())
            .map(|up| die.response(die.wavenumber([across, up])) - beyond)
            .collect();
        let means = DMatrix::from_fn(y.ncols(), blocks.len(), |up, block| {
            x[(block, across)] * y[(block, up)]
        });
        all.gemm(
            1.0,
            &DMatrix::from_fn(blocks.len(), y.ncols(), |block, up| {
                means[(up, block)] * responses[up]
            }),
            &means,
            1.0,
        );
    }
    let long = die.long_modes;
    for ([across, up], correction) in PARITIES.into_iter().zip(&die.corrections) {
        let means = DMatrix::from_fn(blocks.len(), long * long, |block, index| {
            x[(block, 2 * (index / long) + across)] * y[(block, 2 * (index % long) + up)]
        });
        all += &means * correction * means.transpose();
    }
    all
}
