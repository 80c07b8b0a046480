//! The state of the guest, and the quick loop over its ordinary instructions.

use std::sync::Arc;

use super::board::{Board, Services};
use super::code::{CodeCache, Decoded};
use super::decode::{Instruction, Op, SP};
use super::memory::Memory;
use super::system::{End, SystemState};

/// Is told of every access, in the order in which they happen. Memory is named by its offset.
pub trait Monitor {
    fn begin(&mut self, _cycle: u64, _decoded: &Decoded, _stack_pointer: u32) {}
    /// Also gets the reads of x0, and the writes of the register that stands for it.
    fn register(&mut self, _register: u8, _is_read: bool) {}
    fn memory(&mut self, _offset: usize, _length: usize, _is_read: bool) {}
}

pub struct Unmonitored;

impl Monitor for Unmonitored {}

/// What the run without faults has told the world, and learnt from it.
#[derive(Default)]
pub struct Transcript {
    pub output: Vec<u8>,
    pub clock_readings: Vec<u64>,
    pub services: Services,
    /// The first file that the program asked for.
    pub wanted_file: Option<String>,
}

pub enum Role {
    /// The first run without faults writes the transcript.
    Recording(Transcript),
    /// Every other run is compared with it.
    Comparing(Arc<Transcript>),
}

impl Role {
    pub fn take_transcript(&mut self) -> Transcript {
        match self {
            Self::Recording(transcript) => std::mem::take(transcript),
            Self::Comparing(_) => Transcript::default(),
        }
    }
}

pub struct Machine {
    /// Only the first 33 are used. With 256, any byte is a valid index.
    pub registers: [u32; 256],
    pub pc: u32,
    /// The number of instructions that have been executed.
    pub cycle: u64,
    pub system: SystemState,
    pub memory: Memory,
    pub board: Arc<Board>,
    pub role: Role,
    code: CodeCache,
}

/// All of a machine but its memory.
#[derive(PartialEq)]
pub struct ProcessorState {
    pub registers: [u32; 32],
    pub pc: u32,
    pub cycle: u64,
    pub system: SystemState,
}

impl Machine {
    /// Returns the machine after its reset, with the program loaded.
    pub fn new(board: &Arc<Board>, role: Role) -> Self {
        let mut memory = Memory::new(board.map.clone(), board.tohost);
        for (offset, bytes) in &board.image {
            memory.overwrite(*offset, bytes);
        }
        let mut registers = [0; 256];
        registers[SP as usize] = board.stack_pointer;
        Self {
            registers,
            pc: board.entry,
            cycle: 0,
            system: SystemState::new(board),
            memory,
            board: board.clone(),
            role,
            code: CodeCache::new(),
        }
    }

    pub fn processor_state(&self) -> ProcessorState {
        ProcessorState {
            registers: std::array::from_fn(|register| self.registers[register]),
            pc: self.pc,
            cycle: self.cycle,
            system: self.system.clone(),
        }
    }

    pub fn set_processor_state(&mut self, state: &ProcessorState) {
        self.registers[..32].copy_from_slice(&state.registers);
        self.pc = state.pc;
        self.cycle = state.cycle;
        self.system.clone_from(&state.system);
    }

    /// Runs until `cycle` instructions have been executed, or until the program ends.
    pub fn run_until(&mut self, cycle: u64, monitor: &mut impl Monitor) -> Result<(), End> {
        while self.cycle < cycle {
            self.code.refresh(&mut self.memory);
            if let Some(decoded) = self.run_ordinary(cycle, monitor) {
                self.cycle += 1;
                self.execute_special(decoded, monitor)?;
            }
        }
        Ok(())
    }

    /// Runs until `last_cycle`, or returns the first instruction that needs more than registers and
    /// plain memory. That instruction has then begun, but has changed nothing.
    fn run_ordinary(&mut self, last_cycle: u64, monitor: &mut impl Monitor) -> Option<Decoded> {
        let Self {
            registers,
            memory,
            code,
            board,
            ..
        } = self;
        let mut pc = self.pc;
        let mut left = last_cycle - self.cycle;
        let special = 'run: loop {
            if left == 0 {
                break None;
            }
            let sequence = code.sequence(pc, memory, board);
            let length = (sequence.len() as u64).min(left) as usize;
            for decoded in &sequence[..length] {
                monitor.begin(last_cycle - left, decoded, registers[SP as usize]);
                match execute(decoded, registers, memory, monitor) {
                    Flow::Next => left -= 1,
                    Flow::Jump(target) => {
                        left -= 1;
                        pc = target;
                        continue 'run;
                    }
                    Flow::Special => {
                        pc = decoded.pc;
                        break 'run Some(*decoded);
                    }
                }
            }
            pc = sequence[length - 1].next;
        };
        self.pc = pc;
        self.cycle = last_cycle - left;
        special
    }
}

enum Flow {
    Next,
    Jump(u32),
    Special,
}

#[inline(always)]
fn execute(
    decoded: &Decoded,
    registers: &mut [u32; 256],
    memory: &mut Memory,
    monitor: &mut impl Monitor,
) -> Flow {
    let Instruction {
        op,
        rd,
        rs1,
        rs2,
        immediate,
    } = &decoded.instruction;
    macro_rules! read {
        ($register:expr) => {{
            monitor.register(*$register, true);
            registers[usize::from(*$register)]
        }};
    }
    macro_rules! set {
        ($value:expr) => {{
            registers[usize::from(*rd)] = $value;
            monitor.register(*rd, false);
        }};
    }
    macro_rules! with_register {
        ($operation:expr) => {
            set!($operation(read!(rs1), read!(rs2)))
        };
    }
    macro_rules! with_immediate {
        ($operation:expr) => {
            set!($operation(read!(rs1), *immediate))
        };
    }
    macro_rules! branch {
        ($type:ty, $comparison:tt) => {
            if (read!(rs1) as $type) $comparison (read!(rs2) as $type) {
                return Flow::Jump(decoded.pc.wrapping_add(*immediate));
            }
        };
    }
    macro_rules! offset {
        ($length:expr) => {
            match (memory.map).offset_of(read!(rs1).wrapping_add(*immediate), $length) {
                Some(offset) => offset,
                None => return Flow::Special,
            }
        };
    }
    macro_rules! load {
        ($type:ty) => {{
            let offset = offset!(size_of::<$type>());
            monitor.memory(offset, size_of::<$type>(), true);
            set!(memory.read(offset, size_of::<$type>()) as $type as u32)
        }};
    }
    macro_rules! store {
        ($type:ty) => {{
            let offset = offset!(size_of::<$type>());
            if !memory.write_quickly(offset, &(read!(rs2) as $type).to_le_bytes()) {
                return Flow::Special;
            }
            monitor.memory(offset, size_of::<$type>(), false);
        }};
    }
    match op {
        Op::Lui => set!(*immediate),
        Op::Auipc => set!(decoded.pc.wrapping_add(*immediate)),
        Op::Jal => {
            set!(decoded.next);
            return Flow::Jump(decoded.pc.wrapping_add(*immediate));
        }
        Op::Jalr => {
            let target = read!(rs1).wrapping_add(*immediate) & !1;
            set!(decoded.next);
            return Flow::Jump(target);
        }
        Op::Beq => branch!(u32, ==),
        Op::Bne => branch!(u32, !=),
        Op::Blt => branch!(i32, <),
        Op::Bge => branch!(i32, >=),
        Op::Bltu => branch!(u32, <),
        Op::Bgeu => branch!(u32, >=),
        Op::Lb => load!(i8),
        Op::Lh => load!(i16),
        Op::Lw => load!(u32),
        Op::Lbu => load!(u8),
        Op::Lhu => load!(u16),
        Op::Sb => store!(u8),
        Op::Sh => store!(u16),
        Op::Sw => store!(u32),
        Op::Addi => with_immediate!(u32::wrapping_add),
        Op::Slti => with_immediate!(less_signed),
        Op::Sltiu => with_immediate!(less),
        Op::Xori => set!(read!(rs1) ^ immediate),
        Op::Ori => set!(read!(rs1) | immediate),
        Op::Andi => set!(read!(rs1) & immediate),
        Op::Slli => with_immediate!(u32::wrapping_shl),
        Op::Srli => with_immediate!(u32::wrapping_shr),
        Op::Srai => with_immediate!(shift_signed),
        Op::Add => with_register!(u32::wrapping_add),
        Op::Sub => with_register!(u32::wrapping_sub),
        Op::Sll => with_register!(u32::wrapping_shl),
        Op::Slt => with_register!(less_signed),
        Op::Sltu => with_register!(less),
        Op::Xor => set!(read!(rs1) ^ read!(rs2)),
        Op::Srl => with_register!(u32::wrapping_shr),
        Op::Sra => with_register!(shift_signed),
        Op::Or => set!(read!(rs1) | read!(rs2)),
        Op::And => set!(read!(rs1) & read!(rs2)),
        Op::Mul => with_register!(u32::wrapping_mul),
        Op::Mulh => set!(high_word(signed(read!(rs1)), signed(read!(rs2)))),
        Op::Mulhsu => set!(high_word(signed(read!(rs1)), read!(rs2).into())),
        Op::Mulhu => set!(high_word(read!(rs1).into(), read!(rs2).into())),
        Op::Div => with_register!(quotient_signed),
        Op::Divu => set!(read!(rs1).checked_div(read!(rs2)).unwrap_or(u32::MAX)),
        Op::Rem => with_register!(remainder_signed),
        Op::Remu => with_register!(remainder),
        Op::Nop => {}
        Op::Atomic
        | Op::Csr
        | Op::Ecall
        | Op::Ebreak
        | Op::Mret
        | Op::Illegal
        | Op::Unreachable
        | Op::Spin
        | Op::Stop
        | Op::Alarm => return Flow::Special,
    }
    Flow::Next
}

fn signed(value: u32) -> i64 {
    (value as i32).into()
}

fn less(a: u32, b: u32) -> u32 {
    u32::from(a < b)
}

fn less_signed(a: u32, b: u32) -> u32 {
    u32::from(signed(a) < signed(b))
}

fn shift_signed(value: u32, places: u32) -> u32 {
    (value as i32).wrapping_shr(places) as u32
}

fn high_word(a: i64, b: i64) -> u32 {
    (a.wrapping_mul(b) >> 32) as u32
}

fn quotient_signed(a: u32, b: u32) -> u32 {
    signed(a).checked_div(signed(b)).unwrap_or(-1) as u32
}

fn remainder(a: u32, b: u32) -> u32 {
    a.checked_rem(b).unwrap_or(a)
}

fn remainder_signed(a: u32, b: u32) -> u32 {
    signed(a).checked_rem(signed(b)).unwrap_or(signed(a)) as u32
}
