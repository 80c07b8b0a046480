//! A radix-2 FFT in fixed point. One core reorders each frame and computes the first stages, and a
//! second core computes the remaining stages.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::{load, repeat, store};
use crate::injection::{Bank, Core, Machine, Register, Trap};

pub const POINTS: usize = 128;
pub const FRAMES: usize = 6;
const STAGES: usize = POINTS.ilog2() as usize;
const FIRST_STAGES: usize = 3;
const TWIDDLE_BITS: u32 = 14;

type Frame = [[i32; 2]; POINTS];

static TWIDDLES: LazyLock<[[i64; 2]; POINTS / 2]> = LazyLock::new(|| {
    let angle = |index: usize| -TAU * index as f64 / POINTS as f64;
    std::array::from_fn(|index| {
        [libm::cos(angle(index)), libm::sin(angle(index))]
            .map(|part| (part * f64::from(1 << TWIDDLE_BITS)).round() as i64)
    })
});

/// The input signal, which is a chirp.
pub static SIGNAL: LazyLock<Vec<i32>> = LazyLock::new(|| {
    (0..POINTS * FRAMES)
        .map(|time| (2000.0 * libm::sin(0.0017 * (time * time) as f64)) as i32)
        .collect()
});

struct Engine {
    core: Core,
    data: [Bank<i32>; 2],
    product: [Register<i32>; 2],
    stage: Register<u16>,
    index: Register<u16>,
}

impl Engine {
    fn new(core: Core) -> Self {
        let data = ["real", "imaginary"].map(|name| core.bank(name, POINTS, 0));
        let product = ["product real", "product imaginary"].map(|name| core.register(name, 0));
        Self {
            data,
            product,
            stage: core.register("stage", 0),
            index: core.register("index", 0),
            core,
        }
    }

    fn transform(
        &self,
        input: impl Fn(usize) -> Result<[i32; 2], Trap>,
        stages: std::ops::Range<usize>,
    ) -> Result<Frame, Trap> {
        let core = &self.core;
        let [real, imaginary] = &self.data;
        let mut output = [[0; 2]; POINTS];
        repeat(core, &self.index, POINTS, |index| {
            self.data
                .iter()
                .zip(input(index)?)
                .try_for_each(|(bank, part)| bank.set(index, part))
        })?;
        repeat(core, &self.stage, stages.len(), |_| {
            repeat(core, &self.index, POINTS / 2, |butterfly| {
                let half = 1 << ((stages.start + usize::from(self.stage.get())) % 16);
                let upper = butterfly / half * 2 * half + butterfly % half;
                let [cos, sin] = load(&*TWIDDLES, butterfly % half * (POINTS / 2 / half))?;
                let [x, y] = [real.get(upper + half)?, imaginary.get(upper + half)?].map(i64::from);
                for (product, value) in self
                    .product
                    .iter()
                    .zip([x * cos - y * sin, x * sin + y * cos])
                {
                    product.set(((value + (1 << (TWIDDLE_BITS - 1))) >> TWIDDLE_BITS) as i32);
                    core.tick()?;
                }
                self.data
                    .iter()
                    .zip(&self.product)
                    .try_for_each(|(bank, product)| {
                        let value = bank.get(upper)?;
                        bank.set(upper + half, value.wrapping_sub(product.get()))?;
                        bank.set(upper, value.wrapping_add(product.get()))
                    })
            })
        })?;
        repeat(core, &self.index, POINTS, |index| {
            store(
                &mut output,
                index,
                [real.get(index)?, imaginary.get(index)?],
            )
        })?;
        Ok(output)
    }
}

/// Returns the spectrum of each frame, as pairs of little-endian 32-bit numbers.
pub fn run(machine: &Machine) -> Result<Vec<u8>, Trap> {
    let [early, late] = ["Early stages", "Late stages"].map(|name| Engine::new(machine.core(name)));
    let mut output = Vec::new();
    for frame in SIGNAL.chunks(POINTS) {
        let half_done = early.transform(
            |index| {
                Ok([
                    load(
                        frame,
                        index.reverse_bits() >> (usize::BITS as usize - STAGES),
                    )?,
                    0,
                ])
            },
            0..FIRST_STAGES,
        )?;
        late.core.wait_until(early.core.now())?;
        output.extend(
            late.transform(|index| load(&half_done, index), FIRST_STAGES..STAGES)?
                .as_flattened()
                .iter()
                .flat_map(|part| part.to_le_bytes()),
        );
    }
    Ok(output)
}
