//! How a command ends: with something to print, or with an error and an exit status.

use std::path::Path;

use anyhow::anyhow;
use serde_json::{Value, json};

use crate::model::Model;
use crate::report::printable;
use crate::report::table::Table;

pub const BAD_INPUT: u8 = 1;
const BAD_USAGE: u8 = 2;
pub const NO_DESIGN: u8 = 3;

pub enum Output {
    Text(String),
    Json(Value),
}

impl Output {
    pub fn tables(model: &Model, tables: &[Table]) -> Self {
        let tables: Vec<String> = tables.iter().map(Table::to_text).collect();
        Self::Text(format!(
            "{}\n\n{}",
            printable(model.title()),
            tables.join("\n")
        ))
    }

    /// Says that a file was written.
    pub fn wrote(path: &Path, notes: &[String], wants_json: bool) -> Self {
        Self::noted(Some(path), notes, wants_json)
    }

    /// Gives the notes, and names the file if one was written.
    pub fn noted(written: Option<&Path>, notes: &[String], wants_json: bool) -> Self {
        if wants_json {
            let output = written.map(Path::to_string_lossy);
            return Self::Json(json!({"output": output, "notes": notes}));
        }
        let last = written.map(|path| format!("Wrote {}\n", path.display()));
        let lines = notes.iter().map(|note| printable(note) + "\n");
        Self::Text(lines.chain(last).collect())
    }
}

pub struct CommandError {
    pub status: u8,
    pub error: anyhow::Error,
    /// The text or JSON that goes to standard output despite the error.
    pub output: Option<Box<Output>>,
}

impl CommandError {
    pub fn bad_input(message: impl Into<String>) -> Self {
        anyhow!(message.into()).into()
    }

    pub fn bad_usage(message: impl Into<String>) -> Self {
        Self {
            status: BAD_USAGE,
            ..Self::bad_input(message)
        }
    }

    /// Puts the file's name before the cause.
    pub fn in_file(path: &Path, cause: impl Into<anyhow::Error>) -> Self {
        cause.into().context(path.display().to_string()).into()
    }

    pub fn printing(self, output: Option<Output>) -> Self {
        Self {
            output: output.map(Box::new),
            ..self
        }
    }
}

/// An error is bad input unless the command says otherwise.
impl<E: Into<anyhow::Error>> From<E> for CommandError {
    fn from(error: E) -> Self {
        Self {
            status: BAD_INPUT,
            error: error.into(),
            output: None,
        }
    }
}

/// Writes to standard error. A failure is ignored, as there is nowhere left to report it.
pub fn tell(message: &str) {
    use std::io::Write;
    for line in message.lines() {
        let _ = writeln!(std::io::stderr(), "{}", printable(line));
    }
}
