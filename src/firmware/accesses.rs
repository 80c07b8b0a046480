//! Turns what a machine does into accesses to cells, and numbers the cells that a program uses.

use super::code::{DISCARDED, Decoded};
use super::locations::Cell;
use super::machine::Monitor;
use super::memory::BLOCK;
use super::survey::Survey;

/// The PC and the registers come first in the numbering. The PC takes the place of x0.
pub const PROCESSOR_CELLS: usize = 32;

#[derive(Clone, Copy)]
pub struct Access {
    pub cell: Cell,
    pub is_read: bool,
    pub cycle: u64,
    pub pc: u32,
}

/// A monitor that passes each access to a function.
pub struct Accesses<F> {
    receiver: F,
    cycle: u64,
    pc: u32,
}

impl<F: FnMut(Access)> Accesses<F> {
    pub fn to(receiver: F) -> Self {
        Self {
            receiver,
            cycle: 0,
            pc: 0,
        }
    }

    #[inline(always)]
    fn pass(&mut self, cell: Cell, is_read: bool) {
        (self.receiver)(Access {
            cell,
            is_read,
            cycle: self.cycle,
            pc: self.pc,
        });
    }
}

impl<F: FnMut(Access)> Monitor for Accesses<F> {
    #[inline]
    fn begin(&mut self, cycle: u64, decoded: &Decoded, _: u32) {
        self.cycle = cycle;
        self.pc = decoded.pc;
        self.pass(Cell::Pc, true);
    }

    #[inline]
    fn register(&mut self, register: u8, is_read: bool) {
        if register != 0 && register != DISCARDED {
            self.pass(Cell::Register(register), is_read);
        }
    }

    #[inline]
    fn memory(&mut self, offset: usize, length: usize, is_read: bool) {
        for at in offset..offset + length {
            self.pass(Cell::Byte(at), is_read);
        }
    }
}

/// Numbers the processor's cells, and the bytes of the blocks that the run without faults accesses.
pub struct CellIndex {
    pub blocks: Vec<usize>,
    /// For each block of memory, its position in `blocks` counted from 1, or else 0.
    positions: Vec<u32>,
}

impl CellIndex {
    pub fn new(survey: &Survey) -> Self {
        let blocks = Vec::from_iter(survey.footprint.accessed_blocks());
        let mut positions = vec![0; survey.board.map.size() / BLOCK];
        for (&block, position) in blocks.iter().zip(1..) {
            positions[block] = position;
        }
        Self { blocks, positions }
    }

    pub fn count(&self) -> usize {
        PROCESSOR_CELLS + self.blocks.len() * BLOCK
    }

    #[inline]
    pub fn of(&self, cell: Cell) -> Option<usize> {
        Some(match cell {
            Cell::Pc => 0,
            Cell::Register(register) => register.into(),
            Cell::Byte(offset) => {
                let position = self.positions[offset / BLOCK].checked_sub(1)? as usize;
                PROCESSOR_CELLS + position * BLOCK + offset % BLOCK
            }
        })
    }
}
