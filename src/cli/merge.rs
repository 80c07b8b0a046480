//! The `merge` command.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::anyhow;

use super::optimize::front_output;
use super::outcome::{CommandError, Output, tell};
use super::source::ModelSource;
use crate::analysis::Assessment;
use crate::disk;
use crate::formats::model_file;
use crate::model::{System, Variable};
use crate::study::{Front, FrontView, exported};

/// Returns the first missing shard, if all inputs are shards with the same shard count.
fn missing_shard(shards: &[Option<(u32, u32)>]) -> Option<(u32, u32)> {
    let count = shards.first().copied()??.1;
    let are_alike = shards
        .iter()
        .all(|shard| shard.is_some_and(|shard| shard.1 == count));
    (1..=count)
        .map(|index| (index, count))
        .find(|&shard| are_alike && !shards.contains(&Some(shard)))
}

/// One of the files to merge.
struct Input<'a> {
    source: ModelSource<'a>,
    system: Arc<System>,
    front: Front,
}

/// Reads the file's front, with the ids of `system`.
fn saved_front(source: &ModelSource, system: &Arc<System>) -> Result<Front, CommandError> {
    let saved = source.records.fronts.first().ok_or_else(|| {
        source.error(anyhow!(
            "it holds no results; write them with `optimize --save`"
        ))
    })?;
    Front::restored(saved, &source.model, system).map_err(|cause| source.error(cause))
}

fn read_inputs(paths: &[PathBuf]) -> Result<Vec<Input<'_>>, CommandError> {
    let mut inputs = Vec::new();
    let mut first = None;
    let mut shards = Vec::new();
    for path in paths {
        let source = ModelSource::read(path)?;
        let (_, system) = source.assessed()?;
        let front = saved_front(&source, &system)?;
        let origin = front.origin(&source.model);
        let (first_path, first_origin) = first.get_or_insert_with(|| (path, origin.clone()));
        if origin != *first_origin {
            return Err(source.error(anyhow!(
                "its results are of another model, study or limit than those of {}; \
                 merge only shards of one command",
                first_path.display()
            )));
        }
        let checkpoint = source.records.checkpoint.as_ref();
        if checkpoint.is_some_and(|checkpoint| checkpoint.runs_done < checkpoint.runs) {
            tell(&format!(
                "{}: warning: its search is unfinished; `optimize --resume` goes on with it",
                path.display()
            ));
        }
        shards.push(checkpoint.and_then(|checkpoint| checkpoint.shard));
        inputs.push(Input {
            source,
            system,
            front,
        });
    }
    if let Some((missing, count)) = missing_shard(&shards) {
        tell(&format!(
            "warning: shard {missing}/{count} is not among the inputs, so its designs are missing"
        ));
    }
    Ok(inputs)
}

pub fn merge(paths: &[PathBuf], output: &Path, wants_json: bool) -> Result<Output, CommandError> {
    let no_inputs = || CommandError::bad_usage("name the results to merge");
    disk::check_writable(output)?;
    let inputs = read_inputs(paths)?;
    // The inputs differ in their best designs, and may differ in their layout. Their order must not
    // decide which is kept.
    let kept = inputs
        .iter()
        .min_by_key(|input| model_file::write(&input.source.model));
    let kept = kept.ok_or_else(no_inputs)?;
    let (system, kept) = (&kept.system.clone(), kept.source.clone());
    let mut fronts = Vec::new();
    for Input { source, front, .. } in inputs {
        // Each input's best design may have added different components to the library, so the
        // component ids can differ between inputs.
        let has_other_ids = front.study.frees(Variable::Architecture);
        fronts.push(if has_other_ids {
            saved_front(&source, system)?
        } else {
            front
        });
    }
    let front = &Front::merged(&fronts, system).ok_or_else(no_inputs)?;
    let best = Assessment::new(front.best_model(system)?);
    disk::write(
        output,
        kept.text_of(&front.saved_in(exported(&best), system))
            .as_bytes(),
    )?;
    Ok(front_output(FrontView { front, system }, &best, wants_json))
}
