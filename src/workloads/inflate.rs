//! DEFLATE decoding (RFC 1951). One core reads the Huffman codes, and a second core copies literals
//! and matches.

use rand::seq::IndexedRandom;

use super::{BitReader, Step, load, repeat, store};
use crate::injection::{Bank, Core, Machine, Register, Trap};
use crate::random::random;

const MAX_CODE_LENGTH: usize = 15;
const END_OF_BLOCK: usize = 256;
const CODE_LENGTH_ORDER: [usize; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];

pub fn text() -> Vec<u8> {
    let words = [
        "a ",
        "bit ",
        "flips ",
        "in ",
        "the ",
        "register ",
        "of ",
        "one ",
        "core ",
        "and ",
        "is ",
        "read ",
        "or ",
        "overwritten. ",
    ];
    let mut random = random(1951, 0);
    (0..700)
        .filter_map(|_| words.choose(&mut random))
        .flat_map(|word| word.bytes())
        .collect()
}

/// A canonical Huffman code: the number of codes of each length, and the symbols in the order of
/// their codes.
struct Code {
    counts: Bank<u16>,
    symbols: Bank<u16>,
}

struct Decoder<'a> {
    core: Core,
    reader: BitReader<'a>,
    index: Register<u16>,
    /// The value of the bits read so far, counted from the first code of the current length.
    offset: Register<u16>,
    /// The number of codes that are shorter than the current length.
    passed: Register<u16>,
    literals: Code,
    distances: Code,
}

impl Decoder<'_> {
    fn build(&self, code: &Code, lengths: &[u8]) -> Step {
        self.passed.set(0);
        repeat(&self.core, &self.index, MAX_CODE_LENGTH, |shorter| {
            code.counts.set(shorter, 0)?;
            for symbol in
                (0..lengths.len()).filter(|&symbol| usize::from(lengths[symbol]) == shorter + 1)
            {
                code.symbols.set(self.passed.get().into(), symbol as u16)?;
                code.counts
                    .set(shorter, code.counts.get(shorter)?.wrapping_add(1))?;
                self.passed.set(self.passed.get().wrapping_add(1));
                self.core.tick()?;
            }
            Ok(())
        })
    }

    fn symbol(&self, code: &Code) -> Result<usize, Trap> {
        for register in [&self.offset, &self.passed, &self.index] {
            register.set(0);
        }
        loop {
            let bit = self.reader.bit()? as u16;
            let offset = self.offset.get() << 1 | bit;
            let count = code.counts.get(self.index.get().into())?;
            if offset < count {
                return Ok(code
                    .symbols
                    .get(usize::from(self.passed.get()) + usize::from(offset))?
                    .into());
            }
            self.offset.set(offset - count);
            self.passed.set(self.passed.get().wrapping_add(count));
            self.index.set(self.index.get().wrapping_add(1));
        }
    }

    fn bits(&self, count: usize) -> Result<usize, Trap> {
        Ok(self.reader.bits(count)? as u16 as usize)
    }

    /// Reads the code lengths of a block with dynamic Huffman codes. Also returns how many of them
    /// belong to the literal/length code; the rest belong to the distance code.
    fn dynamic_lengths(&self) -> Result<(Vec<u8>, usize), Trap> {
        let literals = self.bits(5)? + 257;
        let distances = self.bits(5)? + 1;
        let sent = self.bits(4)? + 4;
        let mut code_length_lengths = [0; 19];
        let mut lengths = Vec::new();
        (0..sent).try_for_each(|position| {
            store(
                &mut code_length_lengths,
                load(&CODE_LENGTH_ORDER, position)?,
                self.bits(3)? as u8,
            )
        })?;
        self.build(&self.distances, &code_length_lengths)?;
        while lengths.len() < literals + distances {
            let (length, times) = match self.symbol(&self.distances)? {
                16 => (*lengths.last().ok_or(Trap::Crashed)?, 3 + self.bits(2)?),
                17 => (0, 3 + self.bits(3)?),
                18 => (0, 11 + self.bits(7)?),
                length => (length as u8, 1),
            };
            lengths.extend(std::iter::repeat_n(length, times));
        }
        Ok((lengths, literals))
    }

    /// Reads the extra bits of a length or distance symbol, and returns its value. The symbols come
    /// in groups of `group`. The first two groups have no extra bits, and each later group has one
    /// more than the group before.
    fn with_extra_bits(&self, symbol: usize, group: usize) -> Result<usize, Trap> {
        let extra = Some((symbol / group).saturating_sub(1))
            .filter(|&extra| extra < 14)
            .ok_or(Trap::Crashed)?;
        Ok(if symbol < group {
            symbol
        } else {
            ((group + symbol % group) << extra) + self.bits(extra)?
        })
    }
}

pub fn run(machine: &Machine, stream: &[u8]) -> Result<Vec<u8>, Trap> {
    let core = machine.core("Huffman decoder");
    let copier = machine.core("Match copier");
    let code = |name: &str, symbols| Code {
        counts: core.bank(&format!("{name}.counts"), MAX_CODE_LENGTH, 0),
        symbols: core.bank(&format!("{name}.symbols"), symbols, 0),
    };
    let [index, offset, passed] = ["index", "offset", "passed"].map(|name| core.register(name, 0));
    let decoder = Decoder {
        reader: BitReader::new(&core, stream),
        index,
        offset,
        passed,
        literals: code("literals", 288),
        distances: code("distances", 32),
        core: core.clone(),
    };
    let distance = copier.register("distance", 0_u16);
    let copied = copier.register("copied", 0);
    let byte = copier.register("byte", 0_u8);
    let mut output = Vec::new();
    // A literal has no distance.
    let mut put = |literal: u8, length: usize, back: usize| {
        copier.wait_until(core.now())?;
        distance.set(back as u16);
        repeat(&copier, &copied, length, |_| {
            byte.set(if back == 0 {
                literal
            } else {
                load(&output, output.len().wrapping_sub(distance.get().into()))?
            });
            copier.tick().map(|()| output.push(byte.get()))
        })
    };
    loop {
        let is_last = decoder.bits(1)? == 1;
        let kind = decoder.bits(2)?;
        let (lengths, literals) = match kind {
            0 => {
                decoder.bits(decoder.reader.position.get().wrapping_neg() as usize % 8)?;
                let length = decoder.bits(16)?;
                let _complement = decoder.bits(16)?;
                (0..length).try_for_each(|_| put(decoder.bits(8)? as u8, 1, 0))?;
                (Vec::new(), 0)
            }
            1 => (
                [(8, 144), (9, 112), (7, 24), (8, 8), (5, 30)]
                    .into_iter()
                    .flat_map(|(length, times)| std::iter::repeat_n(length, times))
                    .collect(),
                288,
            ),
            2 => decoder.dynamic_lengths()?,
            _ => return Err(Trap::Crashed),
        };
        if kind > 0 {
            decoder.build(&decoder.literals, &lengths[..literals])?;
            decoder.build(&decoder.distances, &lengths[literals..])?;
            loop {
                let length = match decoder.symbol(&decoder.literals)? {
                    END_OF_BLOCK => break,
                    literal @ ..END_OF_BLOCK => {
                        put(literal as u8, 1, 0)?;
                        continue;
                    }
                    285 => 258,
                    symbol => 3 + decoder.with_extra_bits(symbol - 257, 4)?,
                };
                put(
                    0,
                    length,
                    1 + decoder.with_extra_bits(decoder.symbol(&decoder.distances)?, 2)?,
                )?;
            }
        }
        if is_last {
            return Ok(output);
        }
    }
}
