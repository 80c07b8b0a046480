//! Small programs, written on the injection API, that compute real results. Inputs, constant tables
//! and the buffers between cores are treated as protected memory. One tick is about one operation.

mod aes;
mod blocks;
mod clip;
mod decoder;
mod fft;
mod image_coder;
mod inflate;
#[cfg(test)]
mod tests;

use crate::injection::{Core, Machine, Register, Trap};

pub type Program = Box<dyn Fn(&Machine) -> Result<Vec<u8>, Trap> + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Workload {
    /// A block video decoder with MPEG-2's stages, on 2 to 5 cores
    Decoder,
    /// A fixed-point FFT of 128 points
    Fft,
    /// AES-128 encryption
    Aes,
    /// A JPEG-style image coder
    Jpeg,
    /// DEFLATE decoding
    Deflate,
}

impl Workload {
    /// Each workload with each number of cores that it runs on.
    pub const ALL: [(Self, usize); 8] = [
        (Self::Decoder, 2),
        (Self::Decoder, 3),
        (Self::Decoder, 4),
        (Self::Decoder, 5),
        (Self::Fft, 2),
        (Self::Aes, 2),
        (Self::Jpeg, 2),
        (Self::Deflate, 2),
    ];

    pub fn default_cores(self) -> usize {
        if self == Self::Decoder { 4 } else { 2 }
    }

    pub fn title(self, cores: usize) -> String {
        let name = match self {
            Self::Decoder => "Decoder",
            Self::Fft => "FFT",
            Self::Aes => "AES",
            Self::Jpeg => "Image coder",
            Self::Deflate => "DEFLATE",
        };
        format!("{name}, {cores} cores")
    }

    /// Returns `None` if the workload does not run on that many cores.
    pub fn program(self, cores: usize) -> Option<Program> {
        Self::ALL.contains(&(self, cores)).then(|| -> Program {
            match self {
                Self::Decoder => {
                    let stream = clip::encoded().stream;
                    Box::new(move |machine| decoder::run(machine, &stream, cores))
                }
                Self::Fft => Box::new(fft::run),
                Self::Aes => Box::new(aes::run),
                Self::Jpeg => Box::new(image_coder::run),
                Self::Deflate => {
                    let packed = miniz_oxide::deflate::compress_to_vec(&inflate::text(), 6);
                    Box::new(move |machine| inflate::run(machine, &packed))
                }
            }
        })
    }
}

type Step = Result<(), Trap>;

/// Reads from protected memory. An address out of range is a crash.
fn load<T: Copy>(memory: &[T], address: usize) -> Result<T, Trap> {
    memory.get(address).copied().ok_or(Trap::Crashed)
}

fn store<T>(memory: &mut [T], address: usize, value: T) -> Step {
    memory
        .get_mut(address)
        .map(|word| *word = value)
        .ok_or(Trap::Crashed)
}

/// Runs a loop whose counter is a register, with one tick for each round.
#[inline]
fn repeat(
    core: &Core,
    counter: &Register<u16>,
    rounds: usize,
    mut body: impl FnMut(usize) -> Step,
) -> Step {
    counter.set(0);
    while usize::from(counter.get()) < rounds {
        body(counter.get().into())?;
        core.tick()?;
        counter.set(counter.get().wrapping_add(1));
    }
    Ok(())
}

/// Reads a stream bit by bit, least significant bit first, with one tick for each bit.
struct BitReader<'a> {
    core: Core,
    stream: &'a [u8],
    position: Register<u32>,
    value: Register<u32>,
    count: Register<u16>,
}

impl<'a> BitReader<'a> {
    fn new(core: &Core, stream: &'a [u8]) -> Self {
        Self {
            core: core.clone(),
            stream,
            position: core.register("bits.position", 0),
            value: core.register("bits.value", 0),
            count: core.register("bits.count", 0),
        }
    }

    fn next(&self) -> Result<u32, Trap> {
        let position = self.position.get();
        self.position.set(position.wrapping_add(1));
        Ok(u32::from(
            load(self.stream, position as usize / 8)? >> (position % 8) & 1,
        ))
    }

    fn bit(&self) -> Result<u32, Trap> {
        self.core.tick()?;
        self.next()
    }

    fn bits(&self, count: usize) -> Result<u32, Trap> {
        self.value.set(0);
        repeat(&self.core, &self.count, count, |shift| {
            self.next().map(|bit| {
                self.value
                    .set(self.value.get() | bit.wrapping_shl(shift as u32))
            })
        })?;
        Ok(self.value.get())
    }
}
