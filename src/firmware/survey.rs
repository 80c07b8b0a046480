//! The first run without faults. It finds the stack, the output, and the memory that is used.

use std::ops::Range;
use std::sync::Arc;

use super::board::{Board, Needs, Service, whole_pages};
use super::code::Decoded;
use super::decode::SP;
use super::devices::MAX_OUTPUT_BYTES;
use super::elf::Program;
use super::error::FirmwareError;
use super::machine::{Machine, Monitor, Role, Transcript};
use super::memory::{BLOCK, MemoryMap};
use super::options::{ADDRESS_SPACE, Options};
use super::system::{End, Exception};
use crate::search::control::JobControl;

/// A long run looks for a request to stop after this many instructions.
pub const SLICE: u64 = 1 << 21;

/// The reach of a load or a store from the stack pointer.
const STACK_REACH: u64 = 2048;
/// The room for the heap and the stack of a program that is given its stack.
const GIVEN_STACK_BYTES: u64 = 16 << 20;
/// A gap of up to this size between the data and the stack is memory too, as the heap lies there.
/// It is the size of the memory of QEMU's virt board.
const MAX_HEAP_BYTES: u64 = 128 << 20;
const MIN_STACK_BYTES: u64 = 64 << 10;
const MAX_STACK_BYTES: u64 = 16 << 20;

const READ: u8 = 1;
const WRITTEN: u8 = 2;
const EXECUTED: u8 = 4;

/// How the run without faults uses each byte of memory.
pub struct Footprint {
    map: MemoryMap,
    uses: Vec<u8>,
    block_uses: Vec<u8>,
    /// The least and the greatest stack pointer at any access to memory.
    stack_pointers: Option<(u32, u32)>,
    stack_pointer: u32,
    /// The addresses of the last two instructions, with the newest first.
    recent_pcs: [u32; 2],
}

impl Footprint {
    fn new(map: &MemoryMap) -> Self {
        Self {
            uses: vec![0; map.size()],
            block_uses: vec![0; map.size() / BLOCK],
            map: map.clone(),
            stack_pointers: None,
            stack_pointer: 0,
            recent_pcs: [0; 2],
        }
    }

    #[inline]
    fn mark(&mut self, offset: usize, length: usize, how: u8) {
        for at in offset..offset + length {
            if self.uses[at] & how == 0 {
                self.uses[at] |= how;
                self.block_uses[at / BLOCK] |= how;
            }
        }
    }

    pub fn is_accessed(&self, offset: usize) -> bool {
        self.uses[offset] & (READ | WRITTEN) != 0
    }

    pub fn is_written(&self, offset: usize) -> bool {
        self.uses[offset] & WRITTEN != 0
    }

    pub fn is_code(&self, offset: usize) -> bool {
        self.uses[offset] & EXECUTED != 0
    }

    /// Whether the block holds code. An instruction can depend on its neighbours, as a semihosting
    /// call does, so the blocks beside it count too.
    pub fn is_near_code(&self, block: usize) -> bool {
        let mut near = self
            .block_uses
            .iter()
            .take(block + 2)
            .skip(block.saturating_sub(1));
        near.any(|uses| uses & EXECUTED != 0)
    }

    /// The blocks that hold a byte that is loaded or stored, in order.
    pub fn accessed_blocks(&self) -> impl Iterator<Item = usize> {
        (0..self.block_uses.len()).filter(|&block| self.block_uses[block] & (READ | WRITTEN) != 0)
    }

    pub fn is_on_stack(&self, address: u32) -> bool {
        self.stack_pointers.is_some_and(|(least, greatest)| {
            least <= address && u64::from(address) < u64::from(greatest) + STACK_REACH
        })
    }
}

impl Monitor for Footprint {
    #[inline]
    fn begin(&mut self, _: u64, decoded: &Decoded, stack_pointer: u32) {
        self.stack_pointer = stack_pointer;
        self.recent_pcs = [decoded.pc, self.recent_pcs[0]];
        let length = decoded.next.wrapping_sub(decoded.pc) as usize;
        if let Some(offset) = self.map.offset_of(decoded.pc, length) {
            self.mark(offset, length, EXECUTED);
        }
    }

    #[inline]
    fn memory(&mut self, offset: usize, length: usize, is_read: bool) {
        self.mark(offset, length, if is_read { READ } else { WRITTEN });
        let pointer = self.stack_pointer;
        // Some programs use the register for other things before they have a stack, or have none.
        if pointer > 0 && self.map.offset_of(pointer - 1, 1).is_some() {
            let (least, greatest) = self.stack_pointers.unwrap_or((pointer, pointer));
            self.stack_pointers = Some((least.min(pointer), greatest.max(pointer)));
        }
    }
}

pub struct Survey {
    pub board: Arc<Board>,
    pub needs: Needs,
    pub transcript: Arc<Transcript>,
    pub footprint: Footprint,
    pub cycles: u64,
    pub end: End,
}

impl Survey {
    /// Runs the program, and starts again whenever it turns out to need something more.
    pub fn new(
        program: &Program,
        options: &Options,
        control: &JobControl,
    ) -> Result<Self, FirmwareError> {
        let mut needs = Needs::default();
        loop {
            let board = Arc::new(Board::new(program, options, &needs)?);
            let mut machine = Machine::new(&board, Role::Recording(Transcript::default()));
            let mut footprint = Footprint::new(&board.map);
            let end = run_to_end(&mut machine, &mut footprint, program, options, control)?;
            let transcript = machine.role.take_transcript();
            let is_silent = transcript.output.is_empty();
            if let Some(error) = abort_error(program, &board, &footprint, &transcript) {
                return Err(error);
            }
            let stack_pointer = machine.registers[SP as usize];
            match end {
                End::Exception(Exception::Load(address) | Exception::Store(address))
                    if needs.grow_stack(program, stack_pointer, address) => {}
                // A run with an upset may use a stack that this one has set and not used.
                End::Exit(_) | End::Stop
                    if needs.stack.is_none()
                        && points_to_missing_stack(&board, stack_pointer)
                        && needs.grow_stack(program, stack_pointer, stack_pointer - 1) => {}
                End::Stop if is_silent && !needs.compares_all_data => {
                    needs.compares_all_data = true;
                }
                End::Exit(1..)
                    if transcript.services.contains(Service::Semihosting)
                        && !needs.has_exit_status =>
                {
                    needs.has_exit_status = true;
                }
                End::Exit(_) | End::Stop => {
                    return Ok(Self {
                        board,
                        needs,
                        transcript: Arc::new(transcript),
                        footprint,
                        cycles: machine.cycle,
                        end,
                    });
                }
                _ => return Err(failure(end, &machine, &footprint, program)),
            }
        }
    }
}

fn run_to_end(
    machine: &mut Machine,
    footprint: &mut Footprint,
    program: &Program,
    options: &Options,
    control: &JobControl,
) -> Result<End, FirmwareError> {
    while machine.cycle < options.max_cycles {
        control.report(
            "Running without faults",
            machine.cycle as f64 / options.max_cycles as f64,
        );
        let pause = options.max_cycles.min(machine.cycle + SLICE);
        if let Err(end) = machine.run_until(pause, footprint) {
            return Ok(end);
        }
        if control.should_stop() {
            return Err(FirmwareError::Stopped);
        }
    }
    Err(FirmwareError::Endless {
        cycles: machine.cycle,
        place: program.symbols.describe(machine.pc),
    })
}

/// A stack pointer is a multiple of 16, and the stack lies below it.
fn points_to_missing_stack(board: &Board, pointer: u32) -> bool {
    (MIN_STACK_BYTES..ADDRESS_SPACE - MIN_STACK_BYTES).contains(&pointer.into())
        && pointer.is_multiple_of(16)
        && board.map.offset_of(pointer - 1, 1).is_none()
}

/// The C library's `abort` ends in an ordinary exit, which must not count as the right result.
fn abort_error(
    program: &Program,
    board: &Board,
    footprint: &Footprint,
    transcript: &Transcript,
) -> Option<FirmwareError> {
    let address = program.symbols.address_of("abort")?;
    let is_named = board.stops.contains(&address) || board.alarms.contains(&address);
    if is_named || !footprint.is_code(board.map.offset_of(address, 1)?) {
        return None;
    }
    let output = String::from_utf8_lossy(&transcript.output);
    let last_line = output.lines().rfind(|line| !line.trim().is_empty());
    let last_words = last_line.map(|line| {
        let shown = line.chars().filter(|letter| !letter.is_control()).take(200);
        format!(" after writing `{}`", String::from_iter(shown))
    });
    Some(FirmwareError::Aborts {
        place: program.symbols.describe(address),
        last_words: last_words.unwrap_or_default(),
    })
}

fn failure(end: End, machine: &Machine, footprint: &Footprint, program: &Program) -> FirmwareError {
    let address = machine.pc;
    let place = program.symbols.describe(address);
    let is_outside = machine.board.map.offset_of(address, 1).is_none();
    match end {
        End::Exception(Exception::Fetch) if machine.cycle == 1 => FirmwareError::NoEntry(address),
        End::Exception(Exception::Fetch) if is_outside => FirmwareError::WildJump {
            from: program.symbols.describe(footprint.recent_pcs[1]),
            to: address,
        },
        End::Exception(exception) => FirmwareError::Crash { place, exception },
        End::Alarm => FirmwareError::FalseAlarm(place),
        End::TooMuchOutput => FirmwareError::TooMuchOutput {
            mib: MAX_OUTPUT_BYTES >> 20,
            place,
        },
        End::Spin | End::Exit(_) | End::Stop => FirmwareError::Spins { place, address },
    }
}

impl Needs {
    /// Adds memory if the access to `address` failed for lack of a stack, and returns whether it did.
    fn grow_stack(&mut self, program: &Program, stack_pointer: u32, address: u32) -> bool {
        let is_near = |a: u32, b: u32, reach: u64| {
            u64::from((a.wrapping_sub(b) as i32).unsigned_abs()) <= reach
        };
        let (pointer, at) = (u64::from(stack_pointer), u64::from(address));
        let grown: Range<u64> = match self.stack.clone() {
            // The stack pointer is 0 after the reset, so this program has never set it.
            None if is_near(stack_pointer, 0, MIN_STACK_BYTES / 2)
                && is_near(address, stack_pointer, STACK_REACH) =>
            {
                self.is_given_a_stack = true;
                program.end()..program.end() + GIVEN_STACK_BYTES
            }
            None if is_near(address, stack_pointer, STACK_REACH) => {
                let top = pointer.max(at + 1);
                let ends = program
                    .segments
                    .iter()
                    .map(|segment| segment.virtual_range.end);
                let data_end = ends
                    .filter(|&end| end <= top && top - end <= MAX_HEAP_BYTES)
                    .max();
                data_end.unwrap_or(top.saturating_sub(MIN_STACK_BYTES))..top
            }
            Some(stack) if pointer.saturating_sub(STACK_REACH) <= at && at < stack.start => {
                let size = (2 * (stack.end - at)).min(MAX_STACK_BYTES);
                stack.end.saturating_sub(size).min(stack.start)..stack.end
            }
            // The first frame may reach across the end of a page.
            Some(stack)
                if stack.contains(&pointer) && is_near(address, stack_pointer, STACK_REACH) =>
            {
                stack.start..stack.end.max(at + 1)
            }
            _ => return false,
        };
        let grown = whole_pages(grown.start..grown.end.min(ADDRESS_SPACE));
        !grown.is_empty() && self.stack.replace(grown.clone()) != Some(grown)
    }
}
