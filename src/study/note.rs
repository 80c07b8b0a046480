//! What a search has to say about its result.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::Model;

/// Code tells notes apart by their kind, never by their text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum NoteKind {
    /// Why the best design is not proven optimal.
    Unproven,
    /// Why designs may be missing from the front.
    Incomplete,
    /// Something that the model states and the designs do not heed.
    IgnoredRequirement,
    /// Any other remark. A file keeps only the text of a note, so each note that is read back is of this kind.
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

/// The notes of a study that changes the set of cores. `applied_limit` is the one resource limit that it heeds.
pub(super) fn ignored_by_other_cores(model: &Model, applied_limit: Option<&str>) -> Vec<Note> {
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
