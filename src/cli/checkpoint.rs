//! Stores a search's state in the checkpoint of an `optimize` command, and resumes from it.

use std::path::{Path, PathBuf};

use super::outcome::{CommandError, tell};
use crate::disk;
use crate::formats::records::Checkpoint;
use crate::formats::{digest, model_file};
use crate::model::System;
use crate::study::Front;
use std::sync::Arc;

/// Another version of the program may read a search's state differently, so the version is part of
/// the digest.
fn state_digest(plan_digest: &str, state: &str) -> String {
    digest::of_text(&format!(
        "{plan_digest} {} {state}",
        env!("CARGO_PKG_VERSION")
    ))
}

pub fn with_state(checkpoint: &Checkpoint, state: &str) -> Checkpoint {
    Checkpoint {
        search: state.to_owned(),
        search_digest: state_digest(&checkpoint.plan_digest, state),
        ..checkpoint.clone()
    }
}

/// Copies the file if it holds a checkpoint, and returns the copy. A forgotten `--resume` would
/// otherwise cost all the work so far.
pub fn back_up_checkpoint(path: &Path) -> Result<Option<PathBuf>, disk::FileError> {
    let has_checkpoint = path.is_file()
        && disk::read_text(path).is_ok_and(|old| model_file::has_checkpoint(&old.text));
    has_checkpoint.then(|| disk::back_up(path)).transpose()
}

/// Replaces `checkpoint` with the one that the same command left in the file, and returns the front
/// found so far.
pub fn resume(
    path: &Path,
    checkpoint: &mut Checkpoint,
    system: &Arc<System>,
) -> Result<Option<Front>, CommandError> {
    let (file, _) = disk::read_model(path)?;
    let refusal = |cause: &str| {
        CommandError::bad_input(format!(
            "{}: cannot resume, as {cause}; repeat the first command, or leave out --resume to \
             replace the file",
            path.display()
        ))
    };
    let saved = file
        .records
        .checkpoint
        .ok_or_else(|| refusal("it holds no checkpoint"))?;
    if saved.plan_digest != checkpoint.plan_digest || saved.runs_done > checkpoint.runs {
        return Err(refusal("it is of another model or other flags"));
    }
    *checkpoint = saved;
    if !checkpoint.search.is_empty()
        && checkpoint.search_digest != state_digest(&checkpoint.plan_digest, &checkpoint.search)
    {
        tell(
            "warning: the unfinished search is of another version of the program, or was \
             edited, and starts again",
        );
        checkpoint.search.clear();
    }
    let Some(saved_front) = file.records.fronts.first() else {
        // Without a front, at least the last search must run again to give a result.
        checkpoint.runs_done = checkpoint.runs_done.min(checkpoint.runs.saturating_sub(1));
        return Ok(None);
    };
    let front = Front::restored(saved_front, &file.model, system)
        .map_err(|_| refusal("its results were edited"))?;
    Ok((checkpoint.runs_done > 0).then_some(front))
}
