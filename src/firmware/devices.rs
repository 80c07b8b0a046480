//! The guest's output and clock, the devices of QEMU's virt board, and the user's stubs.

use super::board::Service;
use super::machine::{Machine, Monitor, Role};
use super::system::{End, Exception};

const UART: u32 = 0x1000_0000;
const UART_LINE_CONTROL: u32 = UART + 3;
const UART_LINE_STATUS: u32 = UART + 5;
const UART_LAST: u32 = UART + 7;
/// While this bit of the line control is set, the UART's first register is its baud divisor.
const DIVISOR_LATCH: u8 = 0x80;
const TRANSMITTER_IS_IDLE: u32 = 0x60;
const FINISHER: u32 = 0x10_0000;
const TIMER_LOW: u32 = 0x0200_bff8;
const TIMER_HIGH: u32 = TIMER_LOW + 4;

pub const MAX_OUTPUT_BYTES: usize = 64 << 20;
const MAX_CLOCK_READINGS: usize = 1 << 20;

impl Machine {
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), End> {
        send(&mut self.role, &mut self.system.right_output, bytes)
    }

    pub fn send_memory(
        &mut self,
        address: u32,
        length: u32,
        monitor: &mut impl Monitor,
    ) -> Result<(), End> {
        if length == 0 {
            return Ok(());
        }
        let offset = self.read_memory(address, length as usize, monitor)?;
        let bytes = self.memory.bytes(offset, length as usize);
        send(&mut self.role, &mut self.system.right_output, bytes)
    }

    /// Returns the time in instructions. A run with faults gets the readings of the run without, so
    /// that a program which prints its timing does not fail merely for a detour.
    pub fn read_clock(&mut self) -> u64 {
        let index = self.system.clock_readings;
        self.system.clock_readings += 1;
        match &mut self.role {
            Role::Recording(transcript) => {
                if index < MAX_CLOCK_READINGS {
                    transcript.clock_readings.push(self.cycle);
                }
                self.cycle
            }
            Role::Comparing(transcript) => match &transcript.clock_readings[..] {
                readings if index < readings.len() => readings[index],
                readings => self.cycle.max(readings.last().copied().unwrap_or(0)),
            },
        }
    }

    pub fn read_device(&mut self, address: u32) -> Option<u32> {
        if let Some(stub) = self.board.stub_at(address) {
            return Some(stub.value);
        }
        match address {
            UART..=UART_LAST if self.uses(Service::Uart) => Some(match address {
                UART_LINE_CONTROL => self.system.uart_line_control.into(),
                UART_LINE_STATUS => TRANSMITTER_IS_IDLE,
                _ => 0,
            }),
            TIMER_LOW | TIMER_HIGH if self.uses(Service::Timer) => {
                Some((self.read_clock() >> (8 * (address - TIMER_LOW))) as u32)
            }
            _ => None,
        }
    }

    pub fn write_device(
        &mut self,
        address: u32,
        bytes: &[u8],
        monitor: &mut impl Monitor,
    ) -> Result<(), End> {
        if self.board.stub_at(address).is_some() {
            self.uses(Service::Stub);
            self.send(&address.to_le_bytes())?;
            return self.send(bytes);
        }
        match address {
            UART..=UART_LAST if self.uses(Service::Uart) => {
                let is_sending = self.system.uart_line_control & DIVISOR_LATCH == 0;
                match address {
                    UART if is_sending => self.send(&bytes[..1])?,
                    UART_LINE_CONTROL => self.system.uart_line_control = bytes[0],
                    _ => {}
                }
                Ok(())
            }
            FINISHER if self.uses(Service::Finisher) => match *bytes {
                [0x55, 0x55, ..] => Err(self.finish(End::Exit(0), monitor)),
                [0x33, 0x33, low, high] => {
                    let status = u16::from_le_bytes([low, high]).max(1);
                    Err(self.finish(End::Exit(status.into()), monitor))
                }
                _ => Ok(()),
            },
            _ => Err(Exception::Store(address).into()),
        }
    }
}

fn send(role: &mut Role, right_output: &mut Option<usize>, bytes: &[u8]) -> Result<(), End> {
    match role {
        Role::Recording(transcript) if transcript.output.len() + bytes.len() > MAX_OUTPUT_BYTES => {
            return Err(End::TooMuchOutput);
        }
        Role::Recording(transcript) => transcript.output.extend(bytes),
        Role::Comparing(transcript) => {
            *right_output = right_output
                .filter(|&sent| transcript.output[sent..].starts_with(bytes))
                .map(|sent| sent + bytes.len());
        }
    }
    Ok(())
}
