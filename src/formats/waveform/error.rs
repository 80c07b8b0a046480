//! Why a waveform cannot be read, and why its signals cannot be selected as the user asked.

use std::io;

use super::stream::{MAX_BITS, MAX_DEPTH};

/// A parser's message may quote a long stretch of the file.
const MAX_DETAIL_CHARS: usize = 160;

/// Why a waveform gives no profile.
#[derive(Debug, thiserror::Error)]
pub enum WaveformError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the import was stopped")]
    Stopped,
    #[error(
        "it is not a whole VCD or FST file ({detail}); it may be cut off, so write it again and \
         let the simulator finish"
    )]
    Damaged { detail: String },
    #[error(
        "line {line}: the file is cut off in the middle of this line; write it again, or remove \
         the line"
    )]
    CutOffInLine { line: u64 },
    #[error("the file is cut off before its $enddefinitions; write it again")]
    CutOffInHeader,
    #[error(
        "line {line}: the time runs backwards from {latest}; check that the file is of one run"
    )]
    TimeRunsBackwards { line: u64, latest: u64 },
    #[error("GHW is not read; have the simulator write VCD or FST")]
    Ghw,
    #[error("its scopes are nested more than {MAX_DEPTH} deep; dump fewer levels")]
    ScopesTooDeep,
    #[error(
        "the signal {name} has {bits} bits, more than the limit of {MAX_BITS}; leave it out of \
         the dump"
    )]
    SignalTooWide { name: String, bits: u32 },
    #[error("the file has changed since it was first read; import it again")]
    FileChanged,
    #[error("the clock {clock} never rises; name another clock")]
    ClockNeverRises { clock: String },
    #[error(
        "no signal in a core looks like a register; choose the cores and the registers (--core, \
         --registers)"
    )]
    NoRegisters,
}

impl WaveformError {
    /// Wraps a parser's error or panic, shortened to one line.
    pub(super) fn damaged(cause: impl ToString) -> Self {
        let text = cause.to_string();
        let words: Vec<&str> = text.split_whitespace().collect();
        Self::Damaged {
            detail: words.join(" ").chars().take(MAX_DETAIL_CHARS).collect(),
        }
    }
}

pub const NO_CLOCK: &str = "no clock was found: no signal named like one rises, and none toggles throughout; \
    dump the clock too, or name it";

/// Why the clock, the cores or the registers cannot be selected.
#[derive(Debug, thiserror::Error)]
pub enum SelectionError {
    #[error(transparent)]
    Unreadable(#[from] WaveformError),
    #[error("{NO_CLOCK} with --clock")]
    NoClock,
    #[error("there is no clock \"{name}\" of one bit; {}", clock_remedy(.suggestion.as_deref(), .likeliest))]
    UnknownClock {
        name: String,
        suggestion: Option<String>,
        likeliest: Vec<String>,
    },
    #[error("there is no scope \"{scope}\"; {}", .suggestion.as_deref().unwrap_or("--dry-run lists the signals"))]
    UnknownScope {
        scope: String,
        suggestion: Option<String>,
    },
    #[error("\"{scope}\" could be {first} or {second}; write the whole scope")]
    AmbiguousScope {
        scope: String,
        first: String,
        second: String,
    },
    #[error("the core \"{scope}\" has no name; give it one")]
    UnnamedCore { scope: String },
    #[error("two cores are \"{name}\"; give each its own scope and name")]
    DuplicateCore { name: String },
    #[error("no signal fits \"{pattern}\"; --dry-run lists them")]
    UnmatchedPattern { pattern: String },
}

impl SelectionError {
    /// Returns whether naming a clock could fix the error.
    pub fn lacks_clock(&self) -> bool {
        matches!(self, Self::NoClock | Self::UnknownClock { .. })
    }
}

fn clock_remedy(suggestion: Option<&str>, likeliest: &[String]) -> String {
    match suggestion {
        Some(suggestion) => suggestion.to_owned(),
        None => format!("the likeliest are {}", likeliest.join(", ")),
    }
}
