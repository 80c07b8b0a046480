//! A block video decoder with MPEG-2's stages: variable-length decoding (VLD), inverse scan and
//! quantization (ISQ), the inverse DCT (IDCT) and motion compensation (MC). The stages form a
//! pipeline, and are allocated to cores as in the paper that the `injection` module follows.

use super::blocks::{Block, Pass, ZIGZAG, quantizer, unfolded};
use super::clip::{BLOCKS_PER_FRAME, FRAMES, GREY, SIDE, address};
use super::{BitReader, Step, load, repeat, store};
use crate::injection::{Bank, Core, Machine, Register, Trap};

const STAGES: usize = 5;

/// Returns the names of the cores, and the index of the core that runs each stage. The stages are
/// VLD, ISQ, IDCT on rows, IDCT on columns, and MC.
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
    scan_position: Register<u8>,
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
        self.scan_position.set(0);
        loop {
            self.run.set(self.code()? as u8);
            if self.run.get() == 0 {
                packet.vector = [self.vector[0].get(), self.vector[1].get()];
                return Ok(());
            }
            let level = unfolded(self.code()?) as i16;
            self.scan_position
                .set(self.scan_position.get().wrapping_add(self.run.get()));
            store(
                &mut packet.values,
                usize::from(self.scan_position.get()).wrapping_sub(1),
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
            let position = load(&*ZIGZAG, self.index.get().into())?;
            self.block.set(
                position,
                self.level
                    .get()
                    .saturating_mul(quantizer(position))
                    .clamp(-2048, 2047),
            )
        })?;
        repeat(&self.core, &self.index, 64, |position| {
            store(values, position, self.block.get(position)?)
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
    /// `frames` starts with a grey frame, from which the first real frame is predicted.
    fn compensate(&self, packet: &Packet, frames: &mut [u8]) -> Step {
        let address_in = |frame: usize, position: usize| {
            let number = usize::from(self.block_number.get());
            (number / BLOCKS_PER_FRAME + frame) * SIDE * SIDE
                + address(number % BLOCKS_PER_FRAME, position)
        };
        self.offset
            .set(i32::from(packet.vector[1]) * SIDE as i32 + i32::from(packet.vector[0]));
        repeat(&self.core, &self.index, 64, |position| {
            self.prediction.set(
                position,
                load(
                    frames,
                    address_in(0, position).wrapping_add_signed(self.offset.get() as isize),
                )?,
            )
        })?;
        repeat(&self.core, &self.index, 64, |position| {
            let value = load(&packet.values, position)?
                .saturating_add(self.prediction.get(position)?.into());
            store(frames, address_in(1, position), value.clamp(0, 255) as u8)
        })?;
        self.block_number
            .set(self.block_number.get().wrapping_add(1));
        Ok(())
    }
}

/// Returns the decoded frames.
pub fn run(machine: &Machine, stream: &[u8], cores: usize) -> Result<Vec<u8>, Trap> {
    let (names, hosts) = allocation(cores);
    let cores: Vec<Core> = names.iter().map(|name| machine.core(name)).collect();
    let hosts = hosts.map(|host| &cores[host]);
    let [vld_core, isq_core, rows_core, columns_core, mc_core] = hosts;
    let vector = ["vld.vector x", "vld.vector y"].map(|name| vld_core.register(name, 0));
    let vld = Vld {
        reader: BitReader::new(vld_core, stream),
        zeros: vld_core.register("vld.zeros", 0),
        scan_position: vld_core.register("vld.scan place", 0),
        run: vld_core.register("vld.run", 0),
        vector,
    };
    let isq = Isq {
        core: isq_core.clone(),
        index: isq_core.register("isq.index", 0),
        level: isq_core.register("isq.level", 0),
        block: isq_core.bank("isq.block", 64, 0),
    };
    let passes = [
        Pass::new(rows_core, true, true),
        Pass::new(columns_core, true, false),
    ];
    let index = mc_core.register("mc.index", 0);
    let block_number = mc_core.register("mc.block number", 0);
    let mc = Mc {
        core: mc_core.clone(),
        index,
        block_number,
        offset: mc_core.register("mc.offset", 0),
        prediction: mc_core.bank("mc.prediction", 64, 0),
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
    // In each beat, every stage takes the block that the previous stage had in the last beat, so
    // stages on different cores overlap in time.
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
