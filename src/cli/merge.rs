//! The `merge` command.

use std::path::{Path, PathBuf};

use super::optimize::shown;
use super::source::ModelSource;
use super::{CommandError, Output, tell};
use crate::disk;
use crate::formats::model_file;
use crate::model::Model;
use crate::report::Assessment;
use crate::study::Results;

/// The first that is missing, if all inputs are shards of one count.
fn missing_shard(shards: &[Option<(u32, u32)>]) -> Option<(u32, u32)> {
    let count = shards.first().copied()??.1;
    let are_alike = shards
        .iter()
        .all(|shard| shard.is_some_and(|own| own.1 == count));
    (1..=count)
        .map(|index| (index, count))
        .find(|&shard| are_alike && !shards.contains(&Some(shard)))
}

pub fn merge(paths: &[PathBuf], output: &Path, wants_json: bool) -> Result<Output, CommandError> {
    let (mut all, mut carriers, mut first) = (Vec::new(), Vec::new(), None);
    let mut shards = Vec::new();
    for path in paths {
        let source = ModelSource::read(path)?;
        let (model, platform) = (&source.model, source.assessed()?.1.platform.clone());
        let results = Results::restored(model, &platform)
            .next()
            .ok_or("it holds no results; write them with `optimize --save`")
            .flatten()
            .map_err(|cause| source.failure(cause))?;
        let (first_path, origin, _) =
            first.get_or_insert_with(|| (path, results.origin(model), platform));
        if *origin != results.origin(model) {
            let cause = format!(
                "its results are of another model, study or limit than those of {}; merge only shards of one command",
                first_path.display()
            );
            return Err(source.failure(&cause));
        }
        if model
            .checkpoint
            .as_ref()
            .is_some_and(|checkpoint| checkpoint.runs_done < checkpoint.runs)
        {
            tell(&format!(
                "{}: warning: its search is unfinished; `optimize --resume` goes on with it",
                path.display()
            ));
        }
        shards.push(
            model
                .checkpoint
                .as_ref()
                .and_then(|checkpoint| checkpoint.shard),
        );
        let mut carrier = source.model;
        carrier.clear_records();
        all.push(results);
        carriers.push(carrier);
    }
    if let Some((missing, count)) = missing_shard(&shards) {
        tell(&format!(
            "warning: shard {missing}/{count} is not among the inputs, so its designs are missing"
        ));
    }
    // The inputs differ in their best designs, and may in their layout; one is taken whatever their order.
    let carrier: Option<Model> = carriers.into_iter().min_by_key(model_file::write);
    let (Some(carrier), Some((_, _, platform))) = (carrier, first) else {
        return Err(CommandError::bad_usage("name the results to merge"));
    };
    let merged = Results::merged(&all, &carrier, &platform)
        .ok_or_else(|| CommandError::bad_usage("name the results to merge"))?;
    let best = Assessment::new(
        merged
            .best_in(&carrier, &platform)
            .map_err(CommandError::bad_input)?,
    );
    disk::write(
        output,
        model_file::write(&merged.saved_in(best.exported(), &platform)).as_bytes(),
    )?;
    Ok(shown(&merged, &platform, &best, wants_json))
}
