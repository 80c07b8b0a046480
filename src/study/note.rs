//! The notes that a search attaches to its result.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::Model;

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
    /// The note names a requirement of the model that the designs ignore.
    IgnoredRequirement,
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

/// Returns the notes on what a study ignores because it changes the set of cores. `applied_limit`
/// names the only resource limit that the study applies.
pub(super) fn ignored_when_cores_change(model: &Model, applied_limit: Option<&str>) -> Vec<Note> {
    let mut notes = Vec::new();
    let ignored: Vec<&str> = model
        .limits
        .keys()
        .map(String::as_str)
        .filter(|&name| Some(name) != applied_limit)
        .collect();
    if !ignored.is_empty() {
        let text = format!(
            "This study does not apply the limit on {}.",
            ignored.join(" or ")
        );
        notes.push(NoteKind::IgnoredRequirement.note(text));
    }
    if model.has_profiles() {
        let text =
            "Register profiles are of the drawn cores, so a design with other cores has none.";
        notes.push(NoteKind::IgnoredRequirement.note(text));
    }
    notes
}
