//! What the video decoder and the image coder share: 8 × 8 blocks, with their scan order,
//! quantizer, transform and codes.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::{Step, load, repeat, store};
use crate::injection::{Bank, Core, Register, Trap};

pub type Block = [i16; 64];
/// The number of fractional bits in the cosines.
const COSINE_BITS: u32 = 13;
/// The number of fractional bits in the values between the two passes.
const GUARD_BITS: u32 = 3;

/// The positions of a block in scan order: along the diagonals, in alternating directions.
pub static ZIGZAG: LazyLock<[usize; 64]> = LazyLock::new(|| {
    let mut order: [usize; 64] = std::array::from_fn(|position| position);
    order.sort_by_key(|position| {
        (
            position / 8 + position % 8,
            if (position / 8 + position % 8) % 2 == 0 {
                position % 8
            } else {
                position / 8
            },
        )
    });
    order
});

/// Higher frequencies are quantized more coarsely.
pub fn quantizer(position: usize) -> i16 {
    6 + 2 * (position / 8 % 8 + position % 8) as i16
}

pub fn basis(frequency: usize, sample: usize) -> f64 {
    libm::cos(PI * (frequency * (2 * sample + 1)) as f64 / 16.0)
        * if frequency == 0 {
            0.125_f64.sqrt()
        } else {
            0.5
        }
}

static COSINES: LazyLock<[i32; 64]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        (basis(index / 8, index % 8) * f64::from(1 << COSINE_BITS)).round() as i32
    })
});

/// One pass of the DCT or its inverse, on rows or on columns.
pub struct Pass {
    core: Core,
    is_inverse: bool,
    is_first: bool,
    line: Bank<i16>,
    sum: Register<i32>,
    counters: [Register<u16>; 3],
}

impl Pass {
    pub fn new(core: &Core, is_inverse: bool, is_first: bool) -> Self {
        let name =
            |register: &str| format!("{}.{register}", if is_first { "rows" } else { "columns" });
        let counters = ["line index", "output index", "term index"]
            .map(|counter| core.register(&name(counter), 0));
        Self {
            core: core.clone(),
            is_inverse,
            is_first,
            line: core.bank(&name("line"), 8, 0),
            sum: core.register(&name("sum"), 0),
            counters,
        }
    }

    /// Transforms `block`. The result is transposed, so that both passes can read rows.
    pub fn run(&self, block: &Block) -> Result<Block, Trap> {
        let core = &self.core;
        let [lines, outputs, terms] = &self.counters;
        let cosines = &*COSINES;
        let mut result = [0; 64];
        let shift = if self.is_first {
            COSINE_BITS - GUARD_BITS
        } else {
            COSINE_BITS + GUARD_BITS
        };
        repeat(core, lines, 8, |line| {
            repeat(core, terms, 8, |term| {
                self.line.set(term, load(block, 8 * line + term)?)
            })?;
            repeat(core, outputs, 8, |output| {
                self.sum.set(1 << (shift - 1));
                repeat(core, terms, 8, |term| -> Step {
                    let cosine = load(
                        cosines,
                        if self.is_inverse {
                            8 * term + output
                        } else {
                            8 * output + term
                        },
                    )?;
                    self.sum.set(
                        self.sum
                            .get()
                            .wrapping_add(cosine * i32::from(self.line.get(term)?)),
                    );
                    Ok(())
                })?;
                store(
                    &mut result,
                    8 * output + line,
                    (self.sum.get() >> shift) as i16,
                )
            })
        })?;
        Ok(result)
    }
}

/// Maps the signed numbers 0, 1, -1, 2, -2 and so on to the codes 0, 1, 2, 3, 4 and so on.
pub fn folded(value: i32) -> u32 {
    (2 * value.unsigned_abs()).wrapping_sub(u32::from(value > 0))
}

pub fn unfolded(code: u32) -> i32 {
    if code % 2 == 1 {
        (code / 2) as i32 + i32::from(code < u32::MAX)
    } else {
        -((code / 2) as i32)
    }
}

/// Returns the bits of an exponential-Golomb code. If `value + 1` has n binary digits after its
/// leading one, the code is n zeros, a one, and then those n digits, lowest first.
pub fn golomb(value: u32) -> impl Iterator<Item = bool> {
    let number = u64::from(value) + 1;
    let digits = number.ilog2();
    (0..=digits)
        .map(move |position| position == digits)
        .chain((0..digits).map(move |position| number >> position & 1 == 1))
}

pub fn packed(bits: &[bool]) -> Vec<u8> {
    bits.chunks(8)
        .map(|byte| {
            byte.iter()
                .rev()
                .fold(0, |packed, &bit| packed << 1 | u8::from(bit))
        })
        .collect()
}
