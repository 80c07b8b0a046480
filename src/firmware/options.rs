//! What the user says about a program and the board that it runs on.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub const DEFAULT_MAX_CYCLES: u64 = 200_000_000;
pub const ADDRESS_SPACE: u64 = 1 << 32;

/// A part of the guest that upsets can hit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Part {
    Registers,
    Pc,
    Memory,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Registers, Self::Pc, Self::Memory];

    pub fn name(self) -> &'static str {
        match self {
            Self::Registers => "registers",
            Self::Pc => "pc",
            Self::Memory => "memory",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub targets: Vec<Part>,
    /// Memory beside the program's segments and its stack.
    pub memory: Vec<Span>,
    pub stubs: Vec<Stub>,
    /// The symbols or addresses at which a run is complete.
    pub stops: Vec<String>,
    /// The symbols or addresses at which a run has detected an error.
    pub alarms: Vec<String>,
    /// The variables whose last values count as output.
    pub results: Vec<String>,
    /// The run without faults must end within this many instructions.
    pub max_cycles: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            targets: Part::ALL.to_vec(),
            memory: Vec::new(),
            stubs: Vec::new(),
            stops: Vec::new(),
            alarms: Vec::new(),
            results: Vec::new(),
            max_cycles: DEFAULT_MAX_CYCLES,
        }
    }
}

/// A range of addresses, which is written `START:SIZE`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    start: u64,
    size: u64,
}

impl Span {
    pub fn range(self) -> Range<u64> {
        self.start..self.start + self.size
    }
}

/// A device whose stores are output, and whose loads all give one value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stub {
    pub span: Span,
    pub value: u32,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum SpanError {
    #[error("write START:SIZE, such as 0x20000000:64K")]
    Form,
    #[error("the size is 0; write the number of bytes after the colon")]
    Empty,
    #[error("it ends beyond 0xffffffff; write a size after the colon, and not an end address")]
    Beyond,
    #[error("write a 32-bit value after the =, such as 0x60")]
    Value,
}

/// Reads a decimal or a hexadecimal number.
pub fn read_number(text: &str) -> Option<u64> {
    let text = text.trim().replace('_', "").to_ascii_lowercase();
    match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn read_size(text: &str) -> Option<u64> {
    let text = text.trim().to_ascii_uppercase();
    let scaled =
        |(suffix, unit): (char, u64)| read_number(text.strip_suffix(suffix)?)?.checked_mul(unit);
    let mut units = [('K', 1 << 10), ('M', 1 << 20)].into_iter();
    units.find_map(scaled).or_else(|| read_number(&text))
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:#x}:{:#x}", self.start, self.size)
    }
}

impl fmt::Display for Stub {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}={:#x}", self.span, self.value)
    }
}

impl FromStr for Span {
    type Err = SpanError;

    fn from_str(text: &str) -> Result<Self, SpanError> {
        let (start, size) = text.split_once(':').ok_or(SpanError::Form)?;
        match read_number(start).zip(read_size(size)) {
            None => Err(SpanError::Form),
            Some((_, 0)) => Err(SpanError::Empty),
            Some((start, size)) if start.saturating_add(size) > ADDRESS_SPACE => {
                Err(SpanError::Beyond)
            }
            Some((start, size)) => Ok(Self { start, size }),
        }
    }
}

impl FromStr for Stub {
    type Err = SpanError;

    fn from_str(text: &str) -> Result<Self, SpanError> {
        let (span, value) = text.split_once('=').unwrap_or((text, "0"));
        let value = read_number(value).and_then(|value| value.try_into().ok());
        Ok(Self {
            span: span.parse()?,
            value: value.ok_or(SpanError::Value)?,
        })
    }
}
