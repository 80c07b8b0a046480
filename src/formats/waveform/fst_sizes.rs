//! Checks the sizes that an FST file states. wellen trusts these sizes, so a damaged size could
//! make it use up all memory or never finish.

use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

use fst_reader::{FstHierarchyEntry, FstReader, ReaderError};
use miniz_oxide::inflate::decompress_to_vec_with_limit;

use crate::panics::{Panic, catch_panic};

/// The largest size allowed for anything that is unpacked in one piece.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// No DEFLATE or LZ4 stream grows by more than this factor when it is unpacked.
const MAX_GROWTH: u64 = 1032;
const GZIP_HEADER_BYTES: usize = 10;

// The first byte of a block gives its kind.
const VALUE_CHANGES: [u8; 3] = [1, 5, SIGNED_INDEX];
const SIGNED_INDEX: u8 = 8;
const BLACKOUTS: u8 = 2;
const GEOMETRY: u8 = 3;
const HIERARCHY: [u8; 2] = [4, 6];
const TWICE_PACKED_HIERARCHY: u8 = 7;
const WRAPPER: u8 = 254;
const SKIPPED: u8 = 255;

/// How an FST file is damaged.
#[derive(Debug, thiserror::Error)]
pub enum FstError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Parser(#[from] ReaderError),
    #[error(transparent)]
    ParserPanicked(#[from] Panic),
    #[error("{what} is stated as {stated}, and can be at most {max}")]
    TooLarge {
        what: &'static str,
        stated: u64,
        max: u64,
    },
    #[error("a block has no length")]
    BlockTooShort,
    #[error("a name stands for a signal that is not declared")]
    UndeclaredAlias,
    #[error("its compression is damaged")]
    BadCompression,
}

pub fn is_fst(start: &[u8]) -> bool {
    matches!(
        start.first().copied(),
        Some(0..=SIGNED_INDEX | WRAPPER | SKIPPED)
    )
}

fn at_most(stated: u64, max: u64, what: &'static str) -> Result<u64, FstError> {
    if stated > max {
        return Err(FstError::TooLarge { what, stated, max });
    }
    Ok(stated)
}

fn bytes<const COUNT: usize>(input: &mut impl Read) -> io::Result<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    input.read_exact(&mut bytes).map(|()| bytes)
}

fn read_u64(input: &mut impl Read) -> io::Result<u64> {
    bytes(input).map(u64::from_be_bytes)
}

fn read_varint(input: &mut impl Read) -> io::Result<u64> {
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

fn check_unpacked_size(stated: u64, packed: u64) -> Result<u64, FstError> {
    at_most(
        stated,
        packed.saturating_mul(MAX_GROWTH).min(MAX_UNPACKED_BYTES),
        "an unpacked size",
    )
}

pub fn check(input: &mut (impl BufRead + Seek)) -> Result<(), FstError> {
    check_sizes(input)?;
    input.rewind()?;
    catch_panic(|| check_aliases(input))?
}

/// Checks that every alias refers to a signal that was declared before the alias.
fn check_aliases(input: impl BufRead + Seek) -> Result<(), FstError> {
    let mut declared = 0;
    let mut is_valid = true;
    let count = |entry| {
        if let FstHierarchyEntry::Var {
            handle, is_alias, ..
        } = entry
        {
            declared += usize::from(!is_alias);
            is_valid &= handle.get_index() < declared;
        }
    };
    FstReader::open(input)?.read_hierarchy(count)?;
    if is_valid {
        Ok(())
    } else {
        Err(FstError::UndeclaredAlias)
    }
}

fn check_sizes(input: &mut (impl Read + Seek)) -> Result<(), FstError> {
    input.rewind()?;
    if bytes(input)? != [WRAPPER] {
        return check_blocks(input);
    }
    let packed = read_u64(input)?;
    let mut gzip = Vec::new();
    let size = check_unpacked_size(read_u64(input)?, packed)?;
    input.read_to_end(&mut gzip)?;
    let inner = decompress_to_vec_with_limit(
        gzip.get(GZIP_HEADER_BYTES..).unwrap_or_default(),
        size as usize,
    );
    check_blocks(&mut Cursor::new(
        inner.map_err(|_| FstError::BadCompression)?,
    ))
}

fn check_blocks(input: &mut (impl Read + Seek)) -> Result<(), FstError> {
    let end = input.seek(SeekFrom::End(0))?;
    let mut offset = 0;
    let mut declared = 0;
    let mut changing = 0;
    while offset < end {
        input.seek(SeekFrom::Start(offset))?;
        let [kind] = bytes(input)?;
        let start = offset + 1;
        let length = at_most(read_u64(input)?, end - start, "a block's length")?;
        match kind {
            SKIPPED if length == 0 => break,
            _ if length < 8 => return Err(FstError::BlockTooShort),
            BLACKOUTS => _ = at_most(read_varint(input)?, length, "the number of pauses")?,
            GEOMETRY => {
                let size = check_unpacked_size(read_u64(input)?, length)?;
                declared = at_most(read_u64(input)?, size, "the number of signals")?;
            }
            TWICE_PACKED_HIERARCHY => {
                let size = read_u64(input)?;
                check_unpacked_size(size, check_unpacked_size(read_varint(input)?, length)?)?;
            }
            _ if HIERARCHY.contains(&kind) => _ = check_unpacked_size(read_u64(input)?, length)?,
            _ if VALUE_CHANGES.contains(&kind) => {
                changing = changing.max(check_changes(input, kind, start, length)?)
            }
            _ => {}
        }
        offset = start + length;
    }
    at_most(changing, declared, "the number of signals that change").map(drop)
}

/// Checks a block of value changes, and returns how many signals it covers. The block ends with its
/// index, the length of the index, its table of times, and three sizes of that table.
fn check_changes(
    input: &mut (impl Read + Seek),
    kind: u8,
    start: u64,
    length: u64,
) -> Result<u64, FstError> {
    const FIXED_BYTES: u64 = 32;
    let room = length.saturating_sub(2 * FIXED_BYTES);
    input.seek(SeekFrom::Start(start + FIXED_BYTES))?;
    let size = read_varint(input)?;
    let packed = at_most(read_varint(input)?, room, "the size of the first values")?;
    let _first_value_count = read_varint(input)?;
    check_unpacked_size(size, packed)?;
    input.seek(SeekFrom::Current(packed as i64))?;
    let signals = read_varint(input)?;

    input.seek(SeekFrom::Start((start + length).saturating_sub(24)))?;
    let size = read_u64(input)?;
    let packed = at_most(read_u64(input)?, room, "the size of the times")?;
    at_most(
        read_u64(input)?,
        check_unpacked_size(size, packed)?,
        "the number of times",
    )?;

    let index_end = (start + length).saturating_sub(FIXED_BYTES + packed);
    input.seek(SeekFrom::Start(index_end))?;
    let index_length = at_most(read_u64(input)?, room - packed, "the size of the index")?;
    input.seek(SeekFrom::Start(index_end - index_length))?;
    let mut index = input.take(index_length);
    let mut quiet = 0_u64;
    while index.limit() > 0 {
        match read_varint(&mut index)? {
            0 if kind != SIGNED_INDEX => _ = read_varint(&mut index)?,
            entry if entry % 2 == 0 => quiet = quiet.saturating_add(entry / 2),
            _ => {}
        }
    }
    at_most(quiet, signals, "the number of quiet signals").and(Ok(signals))
}
