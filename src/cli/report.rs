//! The `report` and `export` commands.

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
    if disk::protect(model, output).is_err() {
        return Err(CommandError::bad_usage(
            "the output would replace the model; name another file",
        ));
    }
    disk::check_writable(output)?;
    progress::watch(sampling.seconds, |control| {
        let mut source = ModelSource::read_for(model, control)?;
        source.model.error_factor = sampling.error_factor.or(source.model.error_factor);
        let (assessment, system) = source.assessed()?;
        let fronts = source
            .records
            .fronts
            .iter()
            .flat_map(|saved| Front::restored(saved, &source.model, &system))
            .collect();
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
        let bytes = || -> anyhow::Result<Vec<u8>> {
            Ok(match item {
                Some(name) => builder.item(name)?.encode(&disk::extension(output))?,
                None => builder.page().html()?.into_bytes(),
            })
        };
        disk::write(
            output,
            &bytes().map_err(|cause| CommandError::in_file(output, cause))?,
        )?;
        let stopped = control
            .should_stop()
            .then(|| "Stopped early, with the figures so far".to_owned());
        Ok(Output::wrote(output, stopped.as_slice(), wants_json))
    })
}
