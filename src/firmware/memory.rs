//! The guest's memory, with a log that undoes the stores of a run.

use std::ops::Range;

use rustc_hash::FxHashSet;

/// Memory is saved, compared and watched in blocks of this many bytes.
pub const BLOCK: usize = 64;

/// The undo log holds the block, so a store needs no further work.
const SAVED: u8 = 1;
/// The block holds decoded instructions or a device's word, so a store must be inspected.
const WATCHED: u8 = 2;

#[derive(Clone, Copy, Debug, Default)]
struct Region {
    start: u32,
    size: usize,
    /// Where the region starts among the bytes of all regions.
    offset: usize,
}

/// Maps the guest's addresses to offsets in one array of bytes.
#[derive(Clone, Debug)]
pub struct MemoryMap {
    /// A copy of the region that most accesses go to.
    busiest: Region,
    regions: Vec<Region>,
    size: usize,
}

impl MemoryMap {
    /// The ranges must be in order, and must not touch. `busiest` is an address that is used often.
    pub fn new(ranges: &[Range<u64>], busiest: u32) -> Self {
        let mut regions = Vec::new();
        let mut offset = 0;
        for range in ranges {
            let size = (range.end - range.start) as usize;
            let start = range.start as u32;
            regions.push(Region {
                start,
                size,
                offset,
            });
            offset += size.next_multiple_of(BLOCK);
        }
        let holder = regions
            .iter()
            .find(|region| region.offset_of(busiest, 1).is_some());
        Self {
            busiest: holder.copied().unwrap_or_default(),
            regions,
            size: offset,
        }
    }

    /// The number of offsets, which is a whole number of blocks.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Returns the offset of `length` bytes, if they are all in memory.
    #[inline(always)]
    pub fn offset_of(&self, address: u32, length: usize) -> Option<usize> {
        let elsewhere =
            || (self.regions.iter()).find_map(|region| region.offset_of(address, length));
        self.busiest.offset_of(address, length).or_else(elsewhere)
    }

    pub fn address_of(&self, offset: usize) -> u32 {
        let region = self.regions[self.regions.partition_point(|other| other.offset <= offset) - 1];
        region.start.wrapping_add((offset - region.offset) as u32)
    }
}

impl Region {
    #[inline(always)]
    fn offset_of(self, address: u32, length: usize) -> Option<usize> {
        let within = address.wrapping_sub(self.start);
        (u64::from(within) + length as u64 <= self.size as u64)
            .then(|| self.offset + within as usize)
    }
}

pub struct Memory {
    pub map: MemoryMap,
    bytes: Vec<u8>,
    block_flags: Vec<u8>,
    /// The index and the earlier content of each block that has been stored to.
    undo_log: Vec<(usize, [u8; BLOCK])>,
    /// The offsets of the bytes that cached instructions were decoded from, halved.
    decoded: FxHashSet<usize>,
    /// Whether one of those bytes has changed.
    pub is_code_stale: bool,
    /// The offset of a word whose stores go to a device too.
    device_word: Option<usize>,
}

impl Memory {
    pub fn new(map: MemoryMap, device_word: Option<u32>) -> Self {
        let mut memory = Self {
            bytes: vec![0; map.size],
            block_flags: vec![0; map.size / BLOCK],
            undo_log: Vec::new(),
            decoded: FxHashSet::default(),
            is_code_stale: false,
            device_word: device_word.and_then(|address| map.offset_of(address, 4)),
            map,
        };
        memory.forget_code();
        memory
    }

    pub fn bytes(&self, offset: usize, length: usize) -> &[u8] {
        &self.bytes[offset..offset + length]
    }

    /// Returns up to four bytes as a little-endian number.
    #[inline(always)]
    pub fn read(&self, offset: usize, length: usize) -> u32 {
        let mut word = [0; 4];
        word[..length].copy_from_slice(self.bytes(offset, length));
        u32::from_le_bytes(word)
    }

    /// Stores the bytes if that needs no bookkeeping, and returns whether it did.
    #[inline(always)]
    pub fn write_quickly(&mut self, offset: usize, bytes: &[u8]) -> bool {
        let is_plain =
            offset % BLOCK <= BLOCK - bytes.len() && self.block_flags[offset / BLOCK] == SAVED;
        if is_plain {
            self.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
        }
        is_plain
    }

    /// Stores the bytes so that it can be undone.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        for block in offset / BLOCK..(offset + bytes.len()).div_ceil(BLOCK) {
            if self.block_flags[block] & SAVED == 0 {
                self.block_flags[block] |= SAVED;
                self.undo_log.push((block, *self.block(block)));
            }
        }
        self.overwrite(offset, bytes);
    }

    /// Stores the bytes for good.
    pub fn overwrite(&mut self, offset: usize, bytes: &[u8]) {
        let range = offset..offset + bytes.len();
        let flags = &self.block_flags[offset / BLOCK..range.end.div_ceil(BLOCK)];
        if flags.iter().any(|flags| flags & WATCHED != 0) {
            self.is_code_stale |= (range.clone().zip(bytes))
                .any(|(at, &byte)| self.bytes[at] != byte && self.decoded.contains(&(at / 2)));
        }
        self.bytes[range].copy_from_slice(bytes);
    }

    pub fn block(&self, block: usize) -> &[u8; BLOCK] {
        &self.bytes.as_chunks().0[block]
    }

    /// The blocks that have been stored to since the last [`Self::keep`] or [`Self::undo`].
    pub fn changed_blocks(&self) -> impl Iterator<Item = usize> {
        self.undo_log.iter().map(|&(block, _)| block)
    }

    /// Makes the stores so far final.
    pub fn keep(&mut self) {
        for (block, _) in self.undo_log.drain(..) {
            self.block_flags[block] &= !SAVED;
        }
    }

    pub fn undo(&mut self) {
        while let Some((block, content)) = self.undo_log.pop() {
            self.block_flags[block] &= !SAVED;
            self.overwrite(block * BLOCK, &content);
        }
    }

    /// Notes that a cached instruction depends on these bytes.
    pub fn watch_code(&mut self, offset: usize, length: usize) {
        for at in offset..offset + length {
            self.decoded.insert(at / 2);
            self.block_flags[at / BLOCK] |= WATCHED;
        }
    }

    /// Notes that no instruction is cached any more.
    pub fn forget_code(&mut self) {
        for half in self.decoded.drain() {
            self.block_flags[2 * half / BLOCK] &= !WATCHED;
        }
        if let Some(offset) = self.device_word {
            self.block_flags[offset / BLOCK] |= WATCHED;
        }
        self.is_code_stale = false;
    }
}
