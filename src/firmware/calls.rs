//! Answers the calls of semihosting, newlib and HTIF. No call reaches the host: the guest has a
//! console that takes output, no input and no files.

use super::board::Service;
use super::machine::{Machine, Monitor, Role};
use super::system::{End, Exception};

const A0: u8 = 10;
const A1: u8 = 11;
const A2: u8 = 12;
const A7: u8 = 17;

/// The instructions before and after the `ebreak` of a semihosting call.
const SEMIHOSTING_MARKS: [u32; 3] = [0x01f0_1013, 0x0010_0073, 0x4070_5013];
const APPLICATION_EXIT: u32 = 0x2_0026;
const CONSOLE_HANDLES: std::ops::RangeInclusive<u32> = 1..=3;
const FEATURES_HANDLE: u32 = 4;
/// The content of the file that tells a guest that its exit may carry a status.
const FEATURES: &[u8] = b"SHFB\x01";
const MAX_NAME_BYTES: u32 = 4096;
/// The rate of the clock that the guest sees, in instructions a second.
const CLOCK_HZ: u64 = 100_000_000;
const FAILURE: u32 = u32::MAX;

const NO_SUCH_FILE: u32 = 2;
const BAD_DESCRIPTOR: u32 = 9;

/// The operations of the Arm semihosting specification, which RISC-V shares.
mod semihosting {
    pub const OPEN: u32 = 0x01;
    pub const CLOSE: u32 = 0x02;
    pub const WRITE_CHARACTER: u32 = 0x03;
    pub const WRITE_STRING: u32 = 0x04;
    pub const WRITE: u32 = 0x05;
    pub const READ: u32 = 0x06;
    pub const READ_CHARACTER: u32 = 0x07;
    pub const IS_TERMINAL: u32 = 0x09;
    pub const SEEK: u32 = 0x0a;
    pub const FILE_LENGTH: u32 = 0x0c;
    pub const TEMPORARY_NAME: u32 = 0x0d;
    pub const REMOVE: u32 = 0x0e;
    pub const RENAME: u32 = 0x0f;
    pub const CLOCK: u32 = 0x10;
    pub const TIME: u32 = 0x11;
    pub const SYSTEM: u32 = 0x12;
    pub const ERROR_NUMBER: u32 = 0x13;
    pub const COMMAND_LINE: u32 = 0x15;
    pub const HEAP_INFO: u32 = 0x16;
    pub const EXIT: u32 = 0x18;
    pub const EXIT_WITH_STATUS: u32 = 0x20;
    pub const ELAPSED: u32 = 0x30;
    pub const TICK_RATE: u32 = 0x31;
}

/// The numbers of the calls that newlib shares with Linux.
mod newlib {
    pub const OPEN_AT: u32 = 56;
    pub const CLOSE: u32 = 57;
    pub const SEEK: u32 = 62;
    pub const READ: u32 = 63;
    pub const WRITE: u32 = 64;
    pub const FILE_STATUS: u32 = 80;
    pub const EXIT: u32 = 93;
    pub const EXIT_GROUP: u32 = 94;
    pub const TIME_OF_DAY: u32 = 169;
    pub const SET_BREAK: u32 = 214;
    pub const CLOCK_TIME: u32 = 403;
    pub const OPEN: u32 = 1024;
}

impl Machine {
    pub fn is_semihosting_call(&self) -> bool {
        let offset = self.memory.map.offset_of(self.pc.wrapping_sub(4), 12);
        offset.is_some_and(|offset| {
            [0, 4, 8].map(|at| self.memory.read(offset + at, 4)) == SEMIHOSTING_MARKS
        })
    }

    /// Reads a word of the block of arguments that a1 points to.
    fn argument(&self, index: u32, monitor: &mut impl Monitor) -> Result<u32, Exception> {
        let block = self.read_register(A1, monitor);
        self.read_word(block.wrapping_add(4 * index), monitor)
    }

    pub fn semihosting_call(&mut self, monitor: &mut impl Monitor) -> Result<(), End> {
        use semihosting::*;
        self.uses(Service::Semihosting);
        let operation = self.read_register(A0, monitor);
        let result = match operation {
            OPEN => self.open(monitor)?,
            CLOSE | HEAP_INFO => 0,
            WRITE_CHARACTER => {
                self.send_memory(self.read_register(A1, monitor), 1, monitor)?;
                0
            }
            WRITE_STRING => {
                let address = self.read_register(A1, monitor);
                self.send_memory(address, self.string_length(address, monitor)?, monitor)?;
                0
            }
            WRITE if CONSOLE_HANDLES.contains(&self.argument(0, monitor)?) => {
                let address = self.argument(1, monitor)?;
                self.send_memory(address, self.argument(2, monitor)?, monitor)?;
                0
            }
            READ if self.argument(0, monitor)? == FEATURES_HANDLE => self.read_features(monitor)?,
            // The result is the number of bytes that were not transferred.
            WRITE | READ => self.argument(2, monitor)?,
            IS_TERMINAL => CONSOLE_HANDLES.contains(&self.argument(0, monitor)?).into(),
            FILE_LENGTH if self.argument(0, monitor)? == FEATURES_HANDLE => FEATURES.len() as u32,
            SEEK if self.argument(0, monitor)? == FEATURES_HANDLE => {
                self.system.features_position = self.argument(1, monitor)?;
                0
            }
            READ_CHARACTER | SEEK | FILE_LENGTH | TEMPORARY_NAME | REMOVE | RENAME | SYSTEM
            | COMMAND_LINE => FAILURE,
            ERROR_NUMBER => NO_SUCH_FILE,
            CLOCK => (self.read_clock() / (CLOCK_HZ / 100)) as u32,
            TIME => (self.read_clock() / CLOCK_HZ) as u32,
            TICK_RATE => CLOCK_HZ as u32,
            ELAPSED => {
                let ticks = self.read_clock().to_le_bytes();
                self.write_memory(self.read_register(A1, monitor), &ticks, monitor)?;
                0
            }
            EXIT => {
                let has_failed = self.read_register(A1, monitor) != APPLICATION_EXIT;
                return Err(self.finish(End::Exit(has_failed.into()), monitor));
            }
            EXIT_WITH_STATUS => {
                let status = match self.argument(0, monitor)? {
                    APPLICATION_EXIT => self.argument(1, monitor)?,
                    _ => 1,
                };
                return Err(self.finish(End::Exit(status), monitor));
            }
            _ => return Err(Exception::Call(operation).into()),
        };
        self.write_register(A0, result, monitor);
        Ok(())
    }

    fn string_length(&self, address: u32, monitor: &mut impl Monitor) -> Result<u32, Exception> {
        for length in 0..u32::MAX {
            let offset = self.read_memory(address.wrapping_add(length), 1, monitor)?;
            if self.memory.read(offset, 1) == 0 {
                return Ok(length);
            }
        }
        Err(Exception::Load(address))
    }

    fn open(&mut self, monitor: &mut impl Monitor) -> Result<u32, Exception> {
        let address = self.argument(0, monitor)?;
        let length = self.argument(2, monitor)?.min(MAX_NAME_BYTES) as usize;
        let offset = self.read_memory(address, length, monitor)?;
        Ok(match self.memory.bytes(offset, length) {
            // The mode chooses between standard input, output and error.
            b":tt" => 1 + (self.argument(1, monitor)? / 4).min(2),
            b":semihosting-features" if self.board.has_exit_status => {
                self.system.features_position = 0;
                FEATURES_HANDLE
            }
            b":semihosting-features" => FAILURE,
            _ => {
                self.note_wanted_file(offset, length);
                FAILURE
            }
        })
    }

    fn note_wanted_file(&mut self, offset: usize, length: usize) {
        if let Role::Recording(transcript) = &mut self.role {
            let name = String::from_utf8_lossy(self.memory.bytes(offset, length));
            transcript.wanted_file.get_or_insert(name.into_owned());
        }
    }

    fn read_features(&mut self, monitor: &mut impl Monitor) -> Result<u32, Exception> {
        let wanted = self.argument(2, monitor)?;
        let rest = FEATURES.get(self.system.features_position as usize..);
        let rest = rest.unwrap_or_default();
        let given = wanted.min(rest.len() as u32);
        self.write_memory(self.argument(1, monitor)?, &rest[..given as usize], monitor)?;
        self.system.features_position += given;
        Ok(wanted - given)
    }

    pub fn newlib_call(&mut self, monitor: &mut impl Monitor) -> Result<(), End> {
        use newlib::*;
        let number = self.read_register(A7, monitor);
        if !self.uses(Service::Newlib) {
            return Err(Exception::Call(number).into());
        }
        let result = match number {
            EXIT | EXIT_GROUP => {
                let status = self.read_register(A0, monitor);
                return Err(self.finish(End::Exit(status), monitor));
            }
            WRITE => {
                let arguments = [A0, A1, A2].map(|register| self.read_register(register, monitor));
                self.write_descriptor(arguments, monitor)?
            }
            READ | CLOSE => 0,
            SEEK | FILE_STATUS => BAD_DESCRIPTOR.wrapping_neg(),
            OPEN | OPEN_AT => {
                let address = self.read_register(if number == OPEN { A0 } else { A1 }, monitor);
                let length = self.string_length(address, monitor)? as usize;
                self.note_wanted_file(self.read_memory(address, length, monitor)?, length);
                NO_SUCH_FILE.wrapping_neg()
            }
            SET_BREAK => {
                let wanted = self.read_register(A0, monitor);
                if self.board.heap.contains(&wanted) {
                    self.system.program_break = wanted;
                }
                self.system.program_break
            }
            TIME_OF_DAY => self.write_time(A0, 1_000_000, monitor)?,
            CLOCK_TIME => self.write_time(A1, 1_000_000_000, monitor)?,
            _ => return Err(Exception::Call(number).into()),
        };
        self.write_register(A0, result, monitor);
        Ok(())
    }

    /// Writes the seconds and their fraction to where the register points.
    fn write_time(
        &mut self,
        pointer: u8,
        parts_per_second: u64,
        monitor: &mut impl Monitor,
    ) -> Result<u32, Exception> {
        let ticks = self.read_clock();
        let fraction = ticks % CLOCK_HZ * parts_per_second / CLOCK_HZ;
        let bytes = [ticks / CLOCK_HZ, fraction].map(u64::to_le_bytes);
        self.write_memory(
            self.read_register(pointer, monitor),
            bytes.as_flattened(),
            monitor,
        )?;
        Ok(0)
    }

    fn write_descriptor(
        &mut self,
        [descriptor, address, length]: [u32; 3],
        monitor: &mut impl Monitor,
    ) -> Result<u32, End> {
        if !matches!(descriptor, 1 | 2) {
            return Ok(BAD_DESCRIPTOR.wrapping_neg());
        }
        self.send_memory(address, length, monitor)?;
        Ok(length)
    }

    /// Answers a store to `tohost`. An odd value ends the program. An even value points to a call
    /// and its arguments, in 64-bit words.
    pub fn htif_call(&mut self, value: u32, monitor: &mut impl Monitor) -> Result<(), End> {
        if value == 0 {
            return Ok(());
        }
        self.uses(Service::Htif);
        if value % 2 == 1 {
            return Err(self.finish(End::Exit(value >> 1), monitor));
        }
        let mut word = |index: u32| self.read_word(value.wrapping_add(8 * index), monitor);
        let (number, arguments) = (word(0)?, [word(1)?, word(2)?, word(3)?]);
        let result = match number {
            newlib::EXIT => return Err(self.finish(End::Exit(arguments[0]), monitor)),
            newlib::WRITE => self.write_descriptor(arguments, monitor)?,
            _ => return Err(Exception::Call(number).into()),
        };
        let replies = [
            (Some(value), result),
            (self.board.tohost, 0),
            (self.board.fromhost, 1),
        ];
        for (address, reply) in replies {
            if let Some(address) = address {
                self.write_memory(address, &reply.to_le_bytes(), monitor)?;
            }
        }
        Ok(())
    }
}
