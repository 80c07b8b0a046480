//! The `optimize` command.

use std::path::Path;

use serde_json::json;

use super::arguments::Optimize;
use super::commands::{as_text, design_tables};
use super::plan::{self, Run};
use super::source::Source;
use super::{Failure, NO_DESIGN, Output, progress, tell};
use crate::disk;
use crate::formats::model_file;
use crate::model::{Checkpoint, Model, Platform};
use crate::report::redundancy::tables;
use crate::report::{Assessment, front, json};
use crate::search::control::Control;
use crate::study::{Results, Study, digest, fingerprint, redundancy};

const MOST_FRONT_ROWS: usize = 40;

pub fn optimize(arguments: &Optimize, wants_json: bool) -> Result<Output, Failure> {
    let (runs, mut source) = (plan::runs(arguments)?, Source::read(&arguments.model)?);
    plan::apply_flags(&mut source.model, arguments, plan::loosest(arguments))?;
    source.searchable()?;
    let (platform, current, remark) = if source.model.has_lifetime() && arguments.study == Study::Redundancy {
        let (assessment, subject) = source.assessed_but_for_its_schedule()?;
        (Platform::clone(&subject.platform), subject.design.clone(), assessment.heat_remark())
    } else {
        let (platform, current) = Platform::check(&source.model)
            .map_err(|_| source.failure("the platform has errors; run `check`"))?;
        (platform, current, None)
    };
    let search = Search { source: &source, arguments, platform, current, remark };
    let (results, checkpoint) =
        progress::watch(arguments.seconds, |control| search.make_all(&runs, control))?;
    search.deliver(&results, checkpoint, wants_json)
}

struct Search<'a> {
    source: &'a Source<'a>,
    arguments: &'a Optimize,
    platform: Platform,
    current: crate::model::Design,
    remark: Option<String>,
}

fn state_digest(plan_digest: &str, state: &str) -> String {
    fingerprint(&format!("{plan_digest} {} {state}", env!("CARGO_PKG_VERSION")))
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

impl Search<'_> {
    fn make(&self, run: &Run, control: &Control) -> Result<Results, Failure> {
        let (study, mut tighter) = (self.arguments.study, None);
        if run.tighter.is_some() {
            plan::apply_flags(tighter.insert(self.source.model.clone()), self.arguments, run.tighter)?;
        }
        let mut results = if study == Study::Redundancy {
            let own = tighter.clone().map(Assessment::new);
            let platform = own
                .as_ref()
                .map(Assessment::platform)
                .transpose()
                .map_err(|cause| self.source.failure(&cause))?;
            let mut outcome = redundancy::optimize(
                platform.map_or(&self.platform, |own| own),
                &self.current,
                run.settings,
                control,
                None,
            );
            self.remark.iter().for_each(|remark| outcome.qualify(remark.clone()));
            Results::Allocations(outcome)
        } else {
            let front =
                study.propose(tighter.as_ref().unwrap_or(&self.source.model), run.settings, control, None);
            Results::Proposals(front.map_err(|cause| self.source.failure(&cause))?)
        };
        if tighter.is_some() {
            results.withdraw_proofs();
            results.set_origin(&self.source.model);
        }
        Ok(results)
    }

    /// What an earlier command with the same plan has left in the file.
    fn resumed(&self, path: &Path, checkpoint: &mut Checkpoint) -> Result<Option<Results>, Failure> {
        let saved = disk::read_model(path)?.0;
        let refusal = |cause: &str| {
            Failure::bad_input(format!(
                "{}: cannot resume, as {cause}; repeat the first command, or leave out --resume to replace the file",
                path.display()
            ))
        };
        let own = saved.checkpoint.clone().ok_or_else(|| refusal("it holds no checkpoint"))?;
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
        let results = Results::restored(&saved, &self.platform)
            .transpose()
            .map_err(|_| refusal("its results were edited"))?;
        if results.is_none() {
            checkpoint.runs_done = checkpoint.runs_done.min(checkpoint.runs - 1);
        }
        Ok(results.filter(|_| checkpoint.runs_done > 0))
    }

    /// With `--save`, the file always holds what is needed to go on.
    fn make_all(&self, runs: &[Run], control: &Control) -> Result<(Results, Checkpoint), Failure> {
        let (model, study, save) = (&self.source.model, self.arguments.study, self.arguments.save.as_ref());
        let mut checkpoint = Checkpoint { runs: runs.len(), ..Checkpoint::default() };
        let mut so_far = None;
        if let Some(path) = save {
            let choices: Vec<_> = model.subsystems.iter().map(|subsystem| subsystem.choice()).collect();
            checkpoint.plan_digest =
                fingerprint(&format!("{} {study:?} {runs:?} {choices:?}", digest(model, study)));
            if self.arguments.resume && path.exists() {
                so_far = self.resumed(path, &mut checkpoint)?;
            }
        }
        while let Some(run) = runs.get(checkpoint.runs_done) {
            if let Some(path) = save.cloned() {
                let state = Some(std::mem::take(&mut checkpoint.search)).filter(|state| !state.is_empty());
                let (carrier, reached) = (self.carrier(so_far.as_ref()), checkpoint.clone());
                let keep = move |state: &str| {
                    if let Err(error) = write(
                        &path,
                        &Model { checkpoint: Some(with_state(&reached, state)), ..carrier.clone() },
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
            let is_stopped = results.is_stopped();
            so_far =
                Results::merged(&Vec::from_iter(so_far.into_iter().chain([results])), model, &self.platform);
            if is_stopped {
                checkpoint = with_state(&checkpoint, &control.take_state().unwrap_or_default());
                break;
            }
            checkpoint.runs_done += 1;
            checkpoint.search_digest.clear();
        }
        Ok((so_far.ok_or_else(|| self.source.failure("no search was made; leave out --resume"))?, checkpoint))
    }

    /// The model with the best design and the front, if there are any.
    fn carrier(&self, results: Option<&Results>) -> Model {
        let saved = results.and_then(|results| {
            Some(results.saved_in(
                Assessment::new(results.best_in(&self.source.model, &self.platform).ok()?).exported(),
                &self.platform,
            ))
        });
        saved.unwrap_or_else(|| {
            let mut model = self.source.model.clone();
            model.forget_records();
            model
        })
    }

    /// Writes the files that were asked for. The result is printed even if that fails, as a search can take long.
    fn deliver(
        &self,
        results: &Results,
        checkpoint: Checkpoint,
        wants_json: bool,
    ) -> Result<Output, Failure> {
        let best =
            Assessment::new(results.best_in(&self.source.model, &self.platform).map_err(|shortfall| {
                let found = json::joined(as_json(results, &self.platform, None), json!({"error": shortfall}));
                Failure {
                    status: NO_DESIGN,
                    output: wants_json.then_some(Output::Json(found)),
                    ..self.source.failure(&shortfall)
                }
            })?);
        let (output, Optimize { export, save, .. }) =
            (shown(results, &self.platform, &best, wants_json), self.arguments);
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
                        ..results.saved_in(best.exported(), &self.platform)
                    },
                )
            }),
        ];
        let errors: Vec<String> =
            written.into_iter().filter_map(|written| Some(written?.err()?.to_string())).collect();
        if errors.is_empty() {
            Ok(output)
        } else {
            Err(Failure { output: Some(output), ..Failure::bad_input(errors.join("\n")) })
        }
    }
}

fn as_json(results: &Results, platform: &Platform, best: Option<&Assessment>) -> serde_json::Value {
    match results {
        Results::Allocations(outcome) => json::outcome(platform, outcome, best.map(Assessment::json)),
        Results::Proposals(found) => front::json(found, best.map(Assessment::json)),
    }
}

pub fn shown(results: &Results, platform: &Platform, best: &Assessment, wants_json: bool) -> Output {
    if wants_json {
        return Output::Json(as_json(results, platform, Some(best)));
    }
    let (front, own) = match results {
        Results::Allocations(outcome) => {
            let mut own = best.subject.as_deref().map(design_tables).unwrap_or_default();
            own.iter_mut().take(1).for_each(|table| table.title = "Best design".to_owned());
            (tables::front(platform, outcome, MOST_FRONT_ROWS), own)
        }
        Results::Proposals(found) => {
            let mut own = best.tables(match found.study {
                Study::Lifetime => &["lifetime", "cores"],
                Study::Voltage => &["soft-errors"],
                _ => &["schedule"],
            });
            own.iter_mut().for_each(|table| table.title += " of the best design");
            (front::table(found, MOST_FRONT_ROWS), own)
        }
    };
    as_text(&best.model, &[vec![front], own].concat())
}
