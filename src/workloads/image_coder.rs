//! A JPEG-style coder of the clip's first frame. One core computes the DCT, and a second core does
//! the quantizing, scanning and run-length coding. The output uses the clip's Golomb codes, not
//! JPEG's Huffman codes.

use super::blocks::{Pass, ZIGZAG, folded, golomb, packed, quantizer};
use super::clip::{BLOCKS_PER_FRAME, GREY, SIDE, address, pixel};
use super::{Step, load, repeat};
use crate::injection::{Machine, Trap};

pub fn run(machine: &Machine) -> Result<Vec<u8>, Trap> {
    let transformer = machine.core("DCT");
    let coder = machine.core("Entropy coder");
    let passes = [true, false].map(|is_first| Pass::new(&transformer, false, is_first));
    let index = coder.register("index", 0);
    let run = coder.register("run", 0_u8);
    let level = coder.register("level", 0_i16);
    let code = coder.register("code", 0_u32);
    let mut bits = Vec::new();
    let mut emit = |value: u32| -> Step {
        code.set(value);
        coder.tick()?;
        golomb(code.get()).try_for_each(|bit| coder.tick().map(|()| bits.push(bit)))
    };
    for block in 0..BLOCKS_PER_FRAME {
        let samples = std::array::from_fn(|position| {
            i16::from(pixel(
                0,
                address(block, position) % SIDE,
                address(block, position) / SIDE,
            )) - i16::from(GREY)
        });
        let spectrum = passes[1].run(&passes[0].run(&samples)?)?;
        coder.wait_until(transformer.now())?;
        run.set(1);
        repeat(&coder, &index, 64, |index| {
            let position = load(&*ZIGZAG, index)?;
            level.set(
                (f32::from(spectrum[position]) / f32::from(quantizer(position))).round() as i16,
            );
            coder.tick()?;
            if level.get() == 0 {
                run.set(run.get().wrapping_add(1));
                return Ok(());
            }
            emit(run.get().into())?;
            run.set(1);
            emit(folded(level.get().into()))
        })?;
        emit(0)?;
    }
    Ok(packed(&bits))
}
