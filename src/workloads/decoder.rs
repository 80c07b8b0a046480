//! A block video decoder with MPEG-2's stages, as a pipeline over the paper's allocations of cores.

use super::blocks::{Block, Pass, ZIGZAG, quantizer, unfolded};
use super::clip::{BLOCKS_PER_FRAME, FRAMES, GREY, SIDE, address};
use super::{BitReader, Step, load, repeat, store};
use crate::injection::{Bank, Core, Machine, Register, Trap};

const STAGES: usize = 5;

/// The cores' names, and the core of each stage: VLD, ISQ, IDCT on rows, IDCT on columns, MC.
fn allocation(cores: usize) -> (&'static [&'static str], [usize; STAGES]) {
    match cores {
        2 => (&["VLD and MC", "ISQ and IDCT"], [0, 1, 1, 1, 0]),
        3 => (&["VLD and ISQ", "MC", "IDCT"], [0, 0, 2, 2, 1]),
        4 => (&["VLD", "ISQ", "IDCT", "MC"], [0, 1, 2, 2, 3]),
        _ => (
            &["VLD", "ISQ", "IDCT rows", "IDCT columns", "MC"],
            [0, 1, 2, 3, 4],
        ),
    }
}

/// A block on its way through the stages.
#[derive(Clone, Copy)]
struct Packet {
    vector: [i8; 2],
    values: Block,
    ready_at: u64,
}

struct Vld<'a> {
    reader: BitReader<'a>,
    zeros: Register<u8>,
    scan_place: Register<u8>,
    run: Register<u8>,
    vector: [Register<i8>; 2],
}

impl Vld<'_> {
    fn code(&self) -> Result<u32, Trap> {
        self.zeros.set(0);
        while self.reader.bit()? == 0 {
            self.zeros.set(self.zeros.get().wrapping_add(1));
        }
        let digits = self.reader.bits(self.zeros.get().into())?;
        Ok((1_u32
            .checked_shl(self.zeros.get().into())
            .ok_or(Trap::Crashed)?
            | digits)
            - 1)
    }

    fn decode(&self, packet: &mut Packet) -> Step {
        self.vector
            .iter()
            .try_for_each(|part| self.code().map(|code| part.set(unfolded(code) as i8)))?;
        self.scan_place.set(0);
        loop {
            self.run.set(self.code()? as u8);
            if self.run.get() == 0 {
                packet.vector = [self.vector[0].get(), self.vector[1].get()];
                return Ok(());
            }
            let level = unfolded(self.code()?) as i16;
            self.scan_place
                .set(self.scan_place.get().wrapping_add(self.run.get()));
            store(
                &mut packet.values,
                usize::from(self.scan_place.get()).wrapping_sub(1),
                level,
            )?;
        }
    }
}

struct Isq {
    core: Core,
    index: Register<u16>,
    level: Register<i16>,
    block: Bank<i16>,
}

impl Isq {
    fn dequantize(&self, values: &mut Block) -> Step {
        repeat(&self.core, &self.index, 64, |index| {
            self.level.set(load(values, index)?);
            self.core.tick()?;
            let place = load(&*ZIGZAG, self.index.get().into())?;
            self.block.set(
                place,
                self.level
                    .get()
                    .saturating_mul(quantizer(place))
                    .clamp(-2048, 2047),
            )
        })?;
        repeat(&self.core, &self.index, 64, |place| {
            store(values, place, self.block.get(place)?)
        })
    }
}

struct Mc {
    core: Core,
    index: Register<u16>,
    block_number: Register<u16>,
    offset: Register<i32>,
    prediction: Bank<u8>,
}

impl Mc {
    /// `frames` starts with a grey one.
    fn compensate(&self, packet: &Packet, frames: &mut [u8]) -> Step {
        let place_in = |frame: usize, place: usize| {
            let number = usize::from(self.block_number.get());
            (number / BLOCKS_PER_FRAME + frame) * SIDE * SIDE
                + address(number % BLOCKS_PER_FRAME, place)
        };
        self.offset
            .set(i32::from(packet.vector[1]) * SIDE as i32 + i32::from(packet.vector[0]));
        repeat(&self.core, &self.index, 64, |place| {
            self.prediction.set(
                place,
                load(
                    frames,
                    place_in(0, place).wrapping_add_signed(self.offset.get() as isize),
                )?,
            )
        })?;
        repeat(&self.core, &self.index, 64, |place| {
            let value =
                load(&packet.values, place)?.saturating_add(self.prediction.get(place)?.into());
            store(frames, place_in(1, place), value.clamp(0, 255) as u8)
        })?;
        self.block_number
            .set(self.block_number.get().wrapping_add(1));
        Ok(())
    }
}

/// The decoded frames.
pub fn run(machine: &Machine, stream: &[u8], cores: usize) -> Result<Vec<u8>, Trap> {
    let (names, hosts) = allocation(cores);
    let cores: Vec<Core> = names.iter().map(|name| machine.core(name)).collect();
    let hosts = hosts.map(|host| &cores[host]);
    let [a, b, rows, columns, e] = hosts;
    let vector = ["vld.vector x", "vld.vector y"].map(|name| a.register(name, 0));
    let vld = Vld {
        reader: BitReader::new(a, stream),
        zeros: a.register("vld.zeros", 0),
        scan_place: a.register("vld.scan place", 0),
        run: a.register("vld.run", 0),
        vector,
    };
    let isq = Isq {
        core: b.clone(),
        index: b.register("isq.index", 0),
        level: b.register("isq.level", 0),
        block: b.bank("isq.block", 64, 0),
    };
    let passes = [Pass::new(rows, true, true), Pass::new(columns, true, false)];
    let (index, block_number) = (e.register("mc.index", 0), e.register("mc.block number", 0));
    let mc = Mc {
        core: e.clone(),
        index,
        block_number,
        offset: e.register("mc.offset", 0),
        prediction: e.bank("mc.prediction", 64, 0),
    };

    let mut frames = vec![GREY; (FRAMES + 1) * SIDE * SIDE];
    let mut packets = vec![
        Packet {
            vector: [0; 2],
            values: [0; 64],
            ready_at: 0
        };
        FRAMES * BLOCKS_PER_FRAME
    ];
    // In each beat every stage takes the block that the one before it had, so stages on different cores overlap.
    for (beat, stage) in (0..packets.len() + STAGES)
        .flat_map(|beat| (0..STAGES).rev().map(move |stage| (beat, stage)))
    {
        let Some(packet) = beat
            .checked_sub(stage)
            .and_then(|block| packets.get_mut(block))
        else {
            continue;
        };
        hosts[stage].wait_until(packet.ready_at)?;
        match stage {
            0 => vld.decode(packet)?,
            1 => isq.dequantize(&mut packet.values)?,
            2 | 3 => packet.values = passes[stage - 2].run(&packet.values)?,
            _ => mc.compensate(packet, &mut frames)?,
        }
        packet.ready_at = hosts[stage].now();
    }
    Ok(frames.split_off(SIDE * SIDE))
}
