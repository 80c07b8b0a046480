//! The instructions outside the quick loop: atomics, control registers, traps and device accesses.

use super::board::{Board, Service};
use super::code::Decoded;
use super::decode::{Instruction, Op, field};
use super::machine::{Machine, Monitor, Role};

const MISA: u32 = 0x301;
const MTVEC: u32 = 0x305;
const MEPC: u32 = 0x341;
const MCAUSE: u32 = 0x342;
const MTVAL: u32 = 0x343;
/// RV32 with the extensions A, C, I and M.
const RV32IMAC: u32 = 0x4000_1105;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Exit(u32),
    Stop,
    Alarm,
    /// The program has reached a jump to itself.
    Spin,
    Exception(Exception),
    TooMuchOutput,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exception {
    Fetch,
    /// Holds the word of the instruction.
    Illegal(u32),
    Breakpoint,
    /// Holds the address, as do the next two.
    Misaligned(u32),
    Load(u32),
    Store(u32),
    /// Holds the number of the call that nothing answers.
    Call(u32),
}

impl From<Exception> for End {
    fn from(exception: Exception) -> Self {
        Self::Exception(exception)
    }
}

impl Exception {
    /// Returns `mcause` and `mtval`.
    fn cause_and_value(self, pc: u32) -> (u32, u32) {
        match self {
            Self::Fetch => (1, pc),
            Self::Illegal(word) => (2, word),
            Self::Breakpoint => (3, pc),
            Self::Load(address) => (5, address),
            Self::Misaligned(address) => (6, address),
            Self::Store(address) => (7, address),
            Self::Call(_) => (11, 0),
        }
    }
}

/// The state of the machine beside its registers and its memory. Upsets do not hit it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SystemState {
    /// The number and the value of each control register that has been written.
    control_registers: Vec<(u32, u32)>,
    reservation: Option<u32>,
    /// Whether the trap handler has been entered for an exception.
    pub has_crashed: bool,
    pub clock_readings: usize,
    pub uart_line_control: u8,
    pub program_break: u32,
    pub features_position: u32,
    /// The number of bytes of output so far, or `None` once they differ from the transcript.
    pub right_output: Option<usize>,
}

impl SystemState {
    pub fn new(board: &Board) -> Self {
        Self {
            program_break: board.heap.start,
            right_output: Some(0),
            ..Self::default()
        }
    }

    /// Whether the two states can differ only in the output that they have already given.
    pub fn continues_like(&self, other: &Self) -> bool {
        let right_output = self.right_output.and(other.right_output);
        right_output == self.right_output
            && *self
                == Self {
                    right_output,
                    ..other.clone()
                }
    }

    fn control_register(&self, number: u32) -> u32 {
        let written = self.control_registers.iter().find(|pair| pair.0 == number);
        written.map_or(0, |pair| pair.1)
    }

    fn set_control_register(&mut self, number: u32, value: u32) {
        self.control_registers.retain(|pair| pair.0 != number);
        self.control_registers.push((number, value));
    }
}

impl Machine {
    pub fn read_register(&self, register: u8, monitor: &mut impl Monitor) -> u32 {
        monitor.register(register, true);
        self.registers[usize::from(register)]
    }

    pub fn write_register(&mut self, register: u8, value: u32, monitor: &mut impl Monitor) {
        monitor.register(register, false);
        self.registers[usize::from(register)] = value;
    }

    /// Whether the run may use a service. To a run with faults, only those exist that the run
    /// without faults has used, so that a wild access is a crash.
    pub fn uses(&mut self, service: Service) -> bool {
        match &mut self.role {
            Role::Recording(transcript) => {
                transcript.services.insert(service);
                true
            }
            Role::Comparing(transcript) => transcript.services.contains(service),
        }
    }

    /// Executes an instruction that has begun. If the run ends, `pc` stays at the instruction.
    pub fn execute_special(
        &mut self,
        decoded: Decoded,
        monitor: &mut impl Monitor,
    ) -> Result<(), End> {
        self.pc = match self.next_pc(decoded, monitor) {
            // The handler may lead to an alarm. Whatever else it does, the run has crashed.
            Err(End::Exception(exception)) if self.looks_for_alarm_in_handler() => {
                self.system.has_crashed = true;
                self.enter_handler(exception)
            }
            other => other?,
        };
        Ok(())
    }

    fn has_handler(&self) -> bool {
        self.system.control_register(MTVEC) != 0
    }

    fn looks_for_alarm_in_handler(&self) -> bool {
        matches!(self.role, Role::Comparing(_))
            && !self.board.alarms.is_empty()
            && !self.system.has_crashed
            && self.has_handler()
    }

    /// Returns the address of the trap handler.
    fn enter_handler(&mut self, exception: Exception) -> u32 {
        let (cause, value) = exception.cause_and_value(self.pc);
        for (number, value) in [(MEPC, self.pc), (MCAUSE, cause), (MTVAL, value)] {
            self.system.set_control_register(number, value);
        }
        self.system.control_register(MTVEC) & !3
    }

    fn next_pc(&mut self, decoded: Decoded, monitor: &mut impl Monitor) -> Result<u32, End> {
        let instruction = decoded.instruction;
        match instruction.op {
            Op::Lb => self.load_device(instruction, |value| value as i8 as u32, monitor)?,
            Op::Lh => self.load_device(instruction, |value| value as i16 as u32, monitor)?,
            Op::Lw => self.load_device(instruction, |value| value, monitor)?,
            Op::Lbu => self.load_device(instruction, |value| value & 0xff, monitor)?,
            Op::Lhu => self.load_device(instruction, |value| value & 0xffff, monitor)?,
            Op::Sb => self.store(instruction, 1, monitor)?,
            Op::Sh => self.store(instruction, 2, monitor)?,
            Op::Sw => self.store(instruction, 4, monitor)?,
            Op::Atomic => self.atomic(instruction, monitor)?,
            Op::Csr => self.access_control_register(instruction, monitor)?,
            Op::Mret => return Ok(self.system.control_register(MEPC) & !1),
            Op::Ecall if self.has_handler() && self.uses(Service::CallHandler) => {
                return Ok(self.enter_handler(Exception::Call(0)));
            }
            Op::Ecall => self.newlib_call(monitor)?,
            Op::Ebreak if self.is_semihosting_call() => self.semihosting_call(monitor)?,
            Op::Ebreak => return Err(Exception::Breakpoint.into()),
            Op::Unreachable => return Err(Exception::Fetch.into()),
            Op::Spin => return Err(End::Spin),
            Op::Alarm => return Err(End::Alarm),
            Op::Stop => return Err(self.finish(End::Stop, monitor)),
            _ => return Err(Exception::Illegal(instruction.immediate).into()),
        }
        Ok(decoded.next)
    }

    /// Adds the data that counts as the program's result to its output.
    pub fn finish(&mut self, end: End, monitor: &mut impl Monitor) -> End {
        let board = self.board.clone();
        let sent = (board.results.iter())
            .try_for_each(|range| self.send_memory(range.start, range.len() as u32, monitor));
        sent.err().unwrap_or(end)
    }

    fn address(&self, instruction: Instruction, monitor: &mut impl Monitor) -> u32 {
        (self.read_register(instruction.rs1, monitor)).wrapping_add(instruction.immediate)
    }

    fn load_device(
        &mut self,
        instruction: Instruction,
        extend: fn(u32) -> u32,
        monitor: &mut impl Monitor,
    ) -> Result<(), End> {
        let address = self.address(instruction, monitor);
        let value = self.read_device(address).ok_or(Exception::Load(address))?;
        self.write_register(instruction.rd, extend(value), monitor);
        Ok(())
    }

    fn store(
        &mut self,
        instruction: Instruction,
        length: usize,
        monitor: &mut impl Monitor,
    ) -> Result<(), End> {
        let address = self.address(instruction, monitor);
        let value = self.read_register(instruction.rs2, monitor);
        let bytes = &value.to_le_bytes()[..length];
        if self.memory.map.offset_of(address, length).is_none() {
            return self.write_device(address, bytes, monitor);
        }
        self.write_memory(address, bytes, monitor)?;
        if Some(address) == self.board.tohost {
            self.htif_call(value, monitor)?;
        }
        Ok(())
    }

    /// Returns the offset of bytes that are about to be read.
    pub fn read_memory(
        &self,
        address: u32,
        length: usize,
        monitor: &mut impl Monitor,
    ) -> Result<usize, Exception> {
        let offset = self.memory.map.offset_of(address, length);
        let offset = offset.ok_or(Exception::Load(address))?;
        monitor.memory(offset, length, true);
        Ok(offset)
    }

    pub fn read_word(&self, address: u32, monitor: &mut impl Monitor) -> Result<u32, Exception> {
        Ok(self.memory.read(self.read_memory(address, 4, monitor)?, 4))
    }

    pub fn write_memory(
        &mut self,
        address: u32,
        bytes: &[u8],
        monitor: &mut impl Monitor,
    ) -> Result<(), Exception> {
        let offset = self.memory.map.offset_of(address, bytes.len());
        let offset = offset.ok_or(Exception::Store(address))?;
        monitor.memory(offset, bytes.len(), false);
        self.memory.write(offset, bytes);
        Ok(())
    }

    fn atomic(&mut self, instruction: Instruction, monitor: &mut impl Monitor) -> Result<(), End> {
        const LOAD_RESERVED: u32 = 2;
        const STORE_CONDITIONAL: u32 = 3;
        let kind = field(instruction.immediate, 31, 27);
        let operation: fn(u32, u32) -> u32 = match kind {
            0 => u32::wrapping_add,
            1 | STORE_CONDITIONAL => |_, operand| operand,
            LOAD_RESERVED if instruction.rs2 == 0 => |old, _| old,
            4 => |old, operand| old ^ operand,
            8 => |old, operand| old | operand,
            12 => |old, operand| old & operand,
            16 => |old, operand| (old as i32).min(operand as i32) as u32,
            20 => |old, operand| (old as i32).max(operand as i32) as u32,
            24 => u32::min,
            28 => u32::max,
            _ => return Err(Exception::Illegal(instruction.immediate).into()),
        };
        let address = self.read_register(instruction.rs1, monitor);
        let operand = self.read_register(instruction.rs2, monitor);
        if !address.is_multiple_of(4) {
            return Err(Exception::Misaligned(address).into());
        }
        let (result, stores) = if kind == STORE_CONDITIONAL {
            let is_reserved = self.system.reservation.take() == Some(address);
            (u32::from(!is_reserved), is_reserved)
        } else {
            (self.read_word(address, monitor)?, kind != LOAD_RESERVED)
        };
        if kind == LOAD_RESERVED {
            self.system.reservation = Some(address);
        }
        if stores {
            self.write_memory(address, &operation(result, operand).to_le_bytes(), monitor)?;
        }
        self.write_register(instruction.rd, result, monitor);
        Ok(())
    }

    /// Every control register exists. All but the counters and `misa` just keep what is written.
    fn access_control_register(
        &mut self,
        instruction: Instruction,
        monitor: &mut impl Monitor,
    ) -> Result<(), End> {
        let word = instruction.immediate;
        let number = field(word, 31, 20);
        let kind = field(word, 13, 12);
        let writes = kind == 1 || instruction.rs1 != 0;
        let is_read_only = number >> 10 == 3;
        if writes && is_read_only {
            return Err(Exception::Illegal(word).into());
        }
        let operand = match field(word, 14, 14) {
            0 => self.read_register(instruction.rs1, monitor),
            _ => instruction.rs1.into(),
        };
        let old = match number {
            MISA => RV32IMAC,
            0xb00 | 0xb02 | 0xc00..=0xc02 => self.read_clock() as u32,
            0xb80 | 0xb82 | 0xc80..=0xc82 => (self.read_clock() >> 32) as u32,
            _ => self.system.control_register(number),
        };
        if writes {
            let new = [operand, old | operand, old & !operand][kind as usize - 1];
            self.system.set_control_register(number, new);
        }
        self.write_register(instruction.rd, old, monitor);
        Ok(())
    }
}
