//! The `report` and `export` commands.

use std::fs::canonicalize;
use std::sync::Arc;

use super::arguments::Report;
use super::outcome::{CommandError, Output};
use super::progress;
use super::source::ModelSource;
use crate::disk;
use crate::study::views::ReportBuilder;
use crate::study::{Front, Settings};

/// Writes the whole report, or only the named item.
pub fn report(
    arguments: &Report,
    item: Option<&str>,
    wants_json: bool,
) -> Result<Output, CommandError> {
    let Report {
        model,
        output,
        sampling,
    } = arguments;
    if canonicalize(output)
        .is_ok_and(|output| canonicalize(model).is_ok_and(|model| model == output))
    {
        return Err(CommandError::bad_usage(
            "the output would replace the model; name another file",
        ));
    }
    let mut source = ModelSource::read(model)?;
    source.model.error_factor = sampling.error_factor.or(source.model.error_factor);
    let (assessment, system) = source.assessed()?;
    let fronts = source
        .records
        .fronts
        .iter()
        .flat_map(|saved| Front::restored(saved, &source.model, &system))
        .collect();
    let bytes = progress::watch(None, |control| -> anyhow::Result<Vec<u8>> {
        let settings = Settings {
            seed: sampling.seed,
            ..Settings::default()
        };
        let builder = ReportBuilder::new(
            Arc::new(assessment),
            fronts,
            settings,
            sampling.samples,
            control,
        );
        Ok(match item {
            Some(name) => builder.item(name)?.encode(&disk::extension(output))?,
            None => builder.page().html()?.into_bytes(),
        })
    });
    disk::write(
        output,
        &bytes.map_err(|cause| CommandError::in_file(output, cause))?,
    )?;
    Ok(Output::wrote(output, &[], wants_json))
}
