//! Checks the sizes that an FST file states. wellen trusts them, so a damaged one would take all memory or never end.

use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

use fst_reader::{FstHierarchyEntry, FstReader};
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use crate::panics::catch_panic;

/// Of anything that is unpacked at once.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// No stream of DEFLATE or LZ4 grows by more.
const MAX_GROWTH: u64 = 1032;
const GZIP_HEADER_BYTES: usize = 10;

const VALUE_CHANGES: [u8; 3] = [1, 5, SIGNED_INDEX];
const SIGNED_INDEX: u8 = 8;
const BLACKOUTS: u8 = 2;
const GEOMETRY: u8 = 3;
const HIERARCHY: [u8; 2] = [4, 6];
const TWICE_PACKED_HIERARCHY: u8 = 7;
const WRAPPER: u8 = 254;
const SKIPPED: u8 = 255;

pub fn is_fst(start: &[u8]) -> bool {
    matches!(
        start.first().copied(),
        Some(0..=SIGNED_INDEX | WRAPPER | SKIPPED)
    )
}

fn at_most(stated: u64, most: u64, what: &str) -> io::Result<u64> {
    if stated > most {
        return Err(io::Error::other(format!(
            "{what} is stated as {stated}, and can be at most {most}"
        )));
    }
    Ok(stated)
}

fn bytes<const COUNT: usize>(input: &mut impl Read) -> io::Result<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    input.read_exact(&mut bytes).map(|()| bytes)
}

fn number(input: &mut impl Read) -> io::Result<u64> {
    bytes(input).map(u64::from_be_bytes)
}

fn varint(input: &mut impl Read) -> io::Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = bytes(input)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Ok(value)
}

fn unpacked(stated: u64, packed: u64) -> io::Result<u64> {
    at_most(
        stated,
        packed.saturating_mul(MAX_GROWTH).min(MAX_UNPACKED_BYTES),
        "an unpacked size",
    )
}

pub fn check(input: &mut (impl BufRead + Seek)) -> io::Result<()> {
    check_frame(input)?;
    input.rewind()?;
    catch_panic(|| check_aliases(input)).map_err(io::Error::other)?
}

/// An alias is of a signal that was declared before it.
fn check_aliases(input: impl BufRead + Seek) -> io::Result<()> {
    let (mut declared, mut is_sound) = (0, true);
    let count = |entry| {
        if let FstHierarchyEntry::Var {
            handle, is_alias, ..
        } = entry
        {
            declared += usize::from(!is_alias);
            is_sound &= handle.get_index() < declared;
        }
    };
    FstReader::open(input)
        .and_then(|mut reader| reader.read_hierarchy(count))
        .map_err(io::Error::other)?;
    is_sound
        .then_some(())
        .ok_or_else(|| io::Error::other("a name stands for a signal that is not declared"))
}

fn check_frame(input: &mut (impl Read + Seek)) -> io::Result<()> {
    input.rewind()?;
    if bytes(input)? != [WRAPPER] {
        return check_blocks(input);
    }
    let (packed, mut gzip) = (number(input)?, Vec::new());
    let size = unpacked(number(input)?, packed)?;
    input.read_to_end(&mut gzip)?;
    let inner = decompress_to_vec_with_limit(
        gzip.get(GZIP_HEADER_BYTES..).unwrap_or_default(),
        size as usize,
    );
    check_blocks(&mut Cursor::new(
        inner.map_err(|_| io::Error::other("its compression is damaged"))?,
    ))
}

fn check_blocks(input: &mut (impl Read + Seek)) -> io::Result<()> {
    let end = input.seek(SeekFrom::End(0))?;
    let (mut place, mut declared, mut changing) = (0, 0, 0);
    while place < end {
        input.seek(SeekFrom::Start(place))?;
        let ([kind], start) = (bytes(input)?, place + 1);
        let length = at_most(number(input)?, end - start, "a block's length")?;
        match kind {
            SKIPPED if length == 0 => break,
            _ if length < 8 => return Err(io::Error::other("a block has no length")),
            BLACKOUTS => _ = at_most(varint(input)?, length, "the number of pauses")?,
            GEOMETRY => {
                let size = unpacked(number(input)?, length)?;
                declared = at_most(number(input)?, size, "the number of signals")?;
            }
            TWICE_PACKED_HIERARCHY => {
                let size = number(input)?;
                unpacked(size, unpacked(varint(input)?, length)?)?;
            }
            _ if HIERARCHY.contains(&kind) => _ = unpacked(number(input)?, length)?,
            _ if VALUE_CHANGES.contains(&kind) => {
                changing = changing.max(check_changes(input, kind, start, length)?)
            }
            _ => {}
        }
        place = start + length;
    }
    at_most(changing, declared, "the number of signals that change").map(drop)
}

/// Returns how many signals the block speaks of. It ends with its index, the index's length, its times and their three sizes.
fn check_changes(
    input: &mut (impl Read + Seek),
    kind: u8,
    start: u64,
    length: u64,
) -> io::Result<u64> {
    const FIXED_BYTES: u64 = 32;
    let room = length.saturating_sub(2 * FIXED_BYTES);
    input.seek(SeekFrom::Start(start + FIXED_BYTES))?;
    let (size, packed, _) = (
        varint(input)?,
        at_most(varint(input)?, room, "the size of the first values")?,
        varint(input)?,
    );
    unpacked(size, packed)?;
    input.seek(SeekFrom::Current(packed as i64))?;
    let signals = varint(input)?;

    input.seek(SeekFrom::Start((start + length).saturating_sub(24)))?;
    let (size, packed) = (
        number(input)?,
        at_most(number(input)?, room, "the size of the times")?,
    );
    at_most(
        number(input)?,
        unpacked(size, packed)?,
        "the number of times",
    )?;

    let index_end = (start + length).saturating_sub(FIXED_BYTES + packed);
    input.seek(SeekFrom::Start(index_end))?;
    let index_length = at_most(number(input)?, room - packed, "the size of the index")?;
    input.seek(SeekFrom::Start(index_end - index_length))?;
    let (mut index, mut quiet) = (input.take(index_length), 0_u64);
    while index.limit() > 0 {
        match varint(&mut index)? {
            0 if kind != SIGNED_INDEX => _ = varint(&mut index)?,
            entry if entry % 2 == 0 => quiet = quiet.saturating_add(entry / 2),
            _ => {}
        }
    }
    at_most(quiet, signals, "the number of quiet signals").and(Ok(signals))
}
