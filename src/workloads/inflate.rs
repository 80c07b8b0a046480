//! DEFLATE decoding (RFC 1951): one core reads the Huffman codes, and the other copies literals and matches.

use rand::seq::IndexedRandom;

use super::{BitReader, Step, load, repeat, store};
use crate::injection::{Bank, Core, Machine, Register, Trap};
use crate::random::random;

const LONGEST_CODE: usize = 15;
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

/// A canonical Huffman code: how many codes each length has, and the symbols in the order of their codes.
struct Code {
    counts: Bank<u16>,
    symbols: Bank<u16>,
}

struct Decoder<'a> {
    core: Core,
    reader: BitReader<'a>,
    index: Register<u16>,
    /// How far the bits so far lie beyond the codes that are too short, and how many those are.
    offset: Register<u16>,
    passed: Register<u16>,
    literals: Code,
    distances: Code,
}

impl Decoder<'_> {
    fn build(&self, code: &Code, lengths: &[u8]) -> Step {
        self.passed.set(0);
        repeat(&self.core, &self.index, LONGEST_CODE, |shorter| {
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
        [&self.offset, &self.passed, &self.index]
            .iter()
            .for_each(|register| register.set(0));
        loop {
            let bit = self.reader.bit()? as u16;
            let (offset, count) = (
                self.offset.get() << 1 | bit,
                code.counts.get(self.index.get().into())?,
            );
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

    /// The code lengths of a block with its own codes, and how many of them are of literals and lengths.
    fn sent_lengths(&self) -> Result<(Vec<u8>, usize), Trap> {
        let (literals, distances, sent) =
            (self.bits(5)? + 257, self.bits(5)? + 1, self.bits(4)? + 4);
        let (mut own, mut lengths) = ([0; 19], Vec::new());
        (0..sent).try_for_each(|place| {
            store(
                &mut own,
                load(&CODE_LENGTH_ORDER, place)?,
                self.bits(3)? as u8,
            )
        })?;
        self.build(&self.distances, &own)?;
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

    /// Lengths and distances come in groups of `group` symbols, each with one more extra bit than the group before.
    fn extended(&self, symbol: usize, group: usize) -> Result<usize, Trap> {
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
    let (core, copier) = (
        machine.core("Huffman decoder"),
        machine.core("Match copier"),
    );
    let code = |name: &str, symbols| Code {
        counts: core.bank(&format!("{name}.counts"), LONGEST_CODE, 0),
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
    let (distance, copied, byte) = (
        copier.register("distance", 0_u16),
        copier.register("copied", 0),
        copier.register("byte", 0_u8),
    );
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
        let (is_last, kind) = (decoder.bits(1)? == 1, decoder.bits(2)?);
        let (lengths, literals) = match kind {
            0 => {
                decoder.bits(decoder.reader.position.get().wrapping_neg() as usize % 8)?;
                let (length, _complement) = (decoder.bits(16)?, decoder.bits(16)?);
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
            2 => decoder.sent_lengths()?,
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
                    symbol => 3 + decoder.extended(symbol - 257, 4)?,
                };
                put(
                    0,
                    length,
                    1 + decoder.extended(decoder.symbol(&decoder.distances)?, 2)?,
                )?;
            }
        }
        if is_last {
            return Ok(output);
        }
    }
}
