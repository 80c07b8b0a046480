//! A cache of decoded instructions, in sequences that run until the next jump.

use rustc_hash::FxHashMap;

use super::board::Board;
use super::decode::{Instruction, Op, decode, is_compressed};
use super::memory::Memory;

/// An instruction that writes x0 writes this register instead, which nothing reads.
pub const DISCARDED: u8 = 32;

const MAX_SEQUENCE: usize = 48;
const RECENT_SLOTS: usize = 1 << 13;
/// Wild jumps fill the cache with rubbish, so it is emptied at this size.
const MAX_CACHED: usize = 1 << 19;

#[derive(Clone, Copy)]
pub struct Decoded {
    pub instruction: Instruction,
    pub pc: u32,
    /// The address of the instruction that follows.
    pub next: u32,
}

#[derive(Clone, Copy, Default)]
struct Sequence {
    pc: u32,
    start: u32,
    end: u32,
}

pub struct CodeCache {
    decoded: Vec<Decoded>,
    sequences: FxHashMap<u32, Sequence>,
    /// The last sequence that was used among those whose addresses share a slot.
    recent: Box<[Sequence; RECENT_SLOTS]>,
}

fn slot(pc: u32) -> usize {
    (pc / 2) as usize % RECENT_SLOTS
}

impl CodeCache {
    pub fn new() -> Self {
        Self {
            decoded: Vec::new(),
            sequences: FxHashMap::default(),
            recent: Box::new([Sequence::default(); RECENT_SLOTS]),
        }
    }

    /// Empties the cache if the memory under it has changed.
    pub fn refresh(&mut self, memory: &mut Memory) {
        if memory.is_code_stale || self.decoded.len() > MAX_CACHED {
            for (pc, _) in self.sequences.drain() {
                self.recent[slot(pc)] = Sequence::default();
            }
            self.decoded.clear();
            memory.forget_code();
        }
    }

    /// Returns the instructions from `pc` on. There is at least one.
    #[inline(always)]
    pub fn sequence(&mut self, pc: u32, memory: &mut Memory, board: &Board) -> &[Decoded] {
        let mut sequence = self.recent[slot(pc)];
        if sequence.pc != pc || sequence.end == 0 {
            sequence = self.look_up(pc, memory, board);
        }
        &self.decoded[sequence.start as usize..sequence.end as usize]
    }

    #[cold]
    fn look_up(&mut self, first_pc: u32, memory: &mut Memory, board: &Board) -> Sequence {
        let sequence = *self.sequences.entry(first_pc).or_insert_with(|| {
            let start = self.decoded.len();
            let mut pc = first_pc;
            while self.decoded.len() - start < MAX_SEQUENCE {
                let decoded = self.decoded.push_mut(fetch(pc, memory, board));
                pc = decoded.next;
                if ends_sequence(decoded.instruction.op) {
                    break;
                }
            }
            Sequence {
                pc: first_pc,
                start: start as u32,
                end: self.decoded.len() as u32,
            }
        });
        self.recent[slot(first_pc)] = sequence;
        sequence
    }
}

fn ends_sequence(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Jal | Jalr | Ecall | Ebreak | Mret | Illegal | Unreachable | Spin | Stop | Alarm
    )
}

/// Returns the word of the instruction at `pc`, with its offset and its length.
fn word_at(pc: u32, memory: &Memory) -> Option<(u32, usize, usize)> {
    let offset = memory
        .map
        .offset_of(pc, 2)
        .filter(|_| pc.is_multiple_of(2))?;
    let is_short = is_compressed(memory.read(offset, 2));
    let length = if is_short { 2 } else { 4 };
    Some((
        memory.read(memory.map.offset_of(pc, length)?, length),
        offset,
        length,
    ))
}

fn fetch(pc: u32, memory: &mut Memory, board: &Board) -> Decoded {
    let (mut instruction, length) = match word_at(pc, memory) {
        Some((word, offset, length)) => {
            memory.watch_code(offset, length);
            (decode(word), length)
        }
        None => (Instruction::plain(Op::Unreachable), 2),
    };
    if board.alarms.contains(&pc) {
        instruction = Instruction::plain(Op::Alarm);
    } else if board.stops.contains(&pc) {
        instruction = Instruction::plain(Op::Stop);
    } else if instruction == Instruction::plain(Op::Jal) {
        instruction = Instruction::plain(Op::Spin);
    }
    if instruction.rd == 0 {
        instruction.rd = DISCARDED;
    }
    Decoded {
        instruction,
        pc,
        next: pc.wrapping_add(length as u32),
    }
}
