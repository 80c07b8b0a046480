//! The `optimize` command.

use std::path::Path;

use serde_json::json;

use super::arguments::Optimize;
use super::commands::{as_text, design_tables};
use super::plan::{self, PlannedSearch};
use super::source::ModelSource;
use super::{CommandError, NO_DESIGN, Output, progress, tell};
use crate::disk;
use crate::formats::model_file;
use crate::model::{Checkpoint, Model, Platform};
use crate::report::front::FrontView;
use crate::report::{Assessment, json};
use crate::search::control::JobControl;
use crate::study::{Results, Start, Study, digest, fingerprint};

const MAX_FRONT_ROWS: usize = 40;

pub fn optimize(arguments: &Optimize, wants_json: bool) -> Result<Output, CommandError> {
    let (runs, mut source) = (plan::runs(arguments)?, ModelSource::read(&arguments.model)?);
    plan::apply_flags(&mut source.model, arguments, plan::loosest(arguments))?;
    source.searchable()?;
    let search = OptimizeRun {
        source: &source,
        arguments,
        start: source.start(arguments.study)?,
    };
    let (results, checkpoint) =
        progress::watch(arguments.seconds, |control| search.make_all(&runs, control))?;
    search.deliver(&results, checkpoint, wants_json)
}

struct OptimizeRun<'a> {
    source: &'a ModelSource<'a>,
    arguments: &'a Optimize,
    start: Start,
}

fn state_digest(plan_digest: &str, state: &str) -> String {
    fingerprint(&format!(
        "{plan_digest} {} {state}",
        env!("CARGO_PKG_VERSION")
    ))
}

fn with_state(checkpoint: &Checkpoint, state: &str) -> Checkpoint {
    Checkpoint {
        search: state.to_owned(),
        search_digest: state_digest(&checkpoint.plan_digest, state),
        ..checkpoint.clone()
    }
}

fn write(path: &Path, model: &Model) -> Result<(), disk::FileError> {
    disk::write(path, model_file::write(model).as_bytes())
}

impl OptimizeRun<'_> {
    fn make(&self, run: &PlannedSearch, control: &JobControl) -> Result<Results, CommandError> {
        let study = self.arguments.study;
        let search = |start| {
            study
                .search(start, run.settings, control, None)
                .map_err(|cause| self.source.failure(&cause))
        };
        if run.tighter.is_none() {
            return search(&self.start);
        }
        let mut tighter = self.source.clone();
        plan::apply_flags(&mut tighter.model, self.arguments, run.tighter)?;
        let start = tighter.start(study)?;
        let mut results = search(&start)?;
        results.adopt_looser_limits(&self.source.model);
        Ok(results)
    }

    /// What an earlier command with the same plan has left in the file.
    fn resumed(
        &self,
        path: &Path,
        checkpoint: &mut Checkpoint,
    ) -> Result<Option<Results>, CommandError> {
        let saved = disk::read_model(path)?.0;
        let refusal = |cause: &str| {
            CommandError::bad_input(format!(
                "{}: cannot resume, as {cause}; repeat the first command, or leave out --resume to replace the file",
                path.display()
            ))
        };
        let own = saved
            .checkpoint
            .clone()
            .ok_or_else(|| refusal("it holds no checkpoint"))?;
        if own.plan_digest != checkpoint.plan_digest || own.runs_done > checkpoint.runs {
            return Err(refusal("it is of another model or other flags"));
        }
        *checkpoint = own;
        if !checkpoint.search.is_empty()
            && checkpoint.search_digest != state_digest(&checkpoint.plan_digest, &checkpoint.search)
        {
            tell(
                "warning: the unfinished search is of another version of the program, or was edited, and starts again",
            );
            checkpoint.search.clear();
        }
        let results = Results::restored(&saved, &self.start.platform)
            .next()
            .transpose()
            .map_err(|_| refusal("its results were edited"))?;
        if results.is_none() {
            checkpoint.runs_done = checkpoint.runs_done.min(checkpoint.runs - 1);
        }
        Ok(results.filter(|_| checkpoint.runs_done > 0))
    }

    /// With `--save`, the file always holds what is needed to go on.
    fn make_all(
        &self,
        runs: &[PlannedSearch],
        control: &JobControl,
    ) -> Result<(Results, Checkpoint), CommandError> {
        let (model, study, save) = (
            &self.source.model,
            self.arguments.study,
            self.arguments.save.as_ref(),
        );
        let shard = self
            .arguments
            .shard
            .map(|(first, count)| (first + 1, count));
        let mut checkpoint = Checkpoint {
            runs: runs.len(),
            shard,
            ..Checkpoint::default()
        };
        let mut so_far = None;
        if let Some(path) = save {
            let choices: Vec<_> = model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.choice())
                .collect();
            checkpoint.plan_digest = fingerprint(&format!(
                "{} {study:?} {runs:?} {choices:?}",
                digest(model, study)
            ));
            if self.arguments.resume && path.exists() {
                so_far = self.resumed(path, &mut checkpoint)?;
            }
        }
        while let Some(run) = runs.get(checkpoint.runs_done) {
            if let Some(path) = save.cloned() {
                let state =
                    Some(std::mem::take(&mut checkpoint.search)).filter(|state| !state.is_empty());
                let (carrier, reached) = (self.carrier(so_far.as_ref()), checkpoint.clone());
                let keep = move |state: &str| {
                    if let Err(error) = write(
                        &path,
                        &Model {
                            checkpoint: Some(with_state(&reached, state)),
                            ..carrier.clone()
                        },
                    ) {
                        tell(&format!("warning: no checkpoint was kept: {error}"));
                    }
                };
                if checkpoint.runs_done > 0 && state.is_none() {
                    keep("");
                }
                control.keep_checkpoints(state, keep);
            }
            let results = self.make(run, control)?;
            let is_stopped = results.summary().stopped;
            so_far = Results::merged(
                &Vec::from_iter(so_far.into_iter().chain([results])),
                model,
                &self.start.platform,
            );
            if is_stopped {
                checkpoint = with_state(&checkpoint, &control.take_state().unwrap_or_default());
                break;
            }
            checkpoint.runs_done += 1;
            checkpoint.search_digest.clear();
        }
        Ok((
            so_far.ok_or_else(|| {
                self.source
                    .failure("no search was made; leave out --resume")
            })?,
            checkpoint,
        ))
    }

    /// The model with the best design and the front, if there are any.
    fn carrier(&self, results: Option<&Results>) -> Model {
        let saved = results.and_then(|results| {
            Some(
                results.saved_in(
                    Assessment::new(
                        results
                            .best_in(&self.source.model, &self.start.platform)
                            .ok()?,
                    )
                    .exported(),
                    &self.start.platform,
                ),
            )
        });
        saved.unwrap_or_else(|| {
            let mut model = self.source.model.clone();
            model.clear_records();
            model
        })
    }

    /// Writes the files that were asked for. The result is printed even if that fails, as a search can take long.
    fn deliver(
        &self,
        results: &Results,
        checkpoint: Checkpoint,
        wants_json: bool,
    ) -> Result<Output, CommandError> {
        let best = Assessment::new(
            results
                .best_in(&self.source.model, &self.start.platform)
                .map_err(|infeasibility| {
                    let found = json::joined(
                        FrontView {
                            results,
                            model: &self.source.model,
                            platform: &self.start.platform,
                        }
                        .json(None),
                        json!({"error": infeasibility}),
                    );
                    CommandError {
                        status: NO_DESIGN,
                        output: wants_json.then_some(Output::Json(found)),
                        ..self.source.failure(&infeasibility)
                    }
                })?,
        );
        let (output, Optimize { export, save, .. }) = (
            shown(results, &self.start.platform, &best, wants_json),
            self.arguments,
        );
        if best.model.schedule.is_some()
            && best.schedule.is_none()
            && export.as_ref().or(save.as_ref()).is_some()
        {
            tell("warning: the model's schedule does not fit this design, and is left out");
        }
        let written = [
            export.as_ref().map(|path| write(path, &best.exported())),
            save.as_ref().map(|path| {
                write(
                    path,
                    &Model {
                        checkpoint: Some(checkpoint),
                        ..results.saved_in(best.exported(), &self.start.platform)
                    },
                )
            }),
        ];
        let errors: Vec<String> = written
            .into_iter()
            .filter_map(|written| Some(written?.err()?.to_string()))
            .collect();
        if errors.is_empty() {
            Ok(output)
        } else {
            Err(CommandError {
                output: Some(output),
                ..CommandError::bad_input(errors.join("\n"))
            })
        }
    }
}

pub fn shown(
    results: &Results,
    platform: &Platform,
    best: &Assessment,
    wants_json: bool,
) -> Output {
    let front_view = FrontView {
        results,
        model: &best.model,
        platform,
    };
    if wants_json {
        return Output::Json(front_view.json(Some(best.json())));
    }
    let mut tables = match results.study() {
        Study::Redundancy => best
            .allocation
            .as_deref()
            .map(design_tables)
            .unwrap_or_default(),
        Study::Schedule | Study::Platforms => best.tables(&["schedule"]),
        Study::Lifetime => best.tables(&["lifetime", "cores"]),
        Study::Voltage => best.tables(&["soft-errors"]),
    };
    tables
        .iter_mut()
        .for_each(|table| table.title += " of the best design");
    tables.insert(0, front_view.table(MAX_FRONT_ROWS));
    as_text(&best.model, &tables)
}
