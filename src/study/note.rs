//! The notes that a search attaches to its result.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A remark on a search's result. Code tells notes apart by their kind, never by their text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum NoteKind {
    /// The note says why the best design is not proven optimal.
    Unproven,
    /// The note says why designs may be missing from the front.
    Incomplete,
    /// The note names the requirements that the designs miss.
    Unmet,
    /// Any other remark. A file keeps only the text of a note, so every note that is read from a
    /// file is of this kind.
    Remark,
}

impl NoteKind {
    pub fn note(self, text: impl Into<String>) -> Note {
        Note {
            kind: self,
            text: text.into(),
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
