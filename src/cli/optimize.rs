//! The `optimize` command.

use std::path::Path;
use std::sync::Arc;

use anyhow::anyhow;
use serde_json::json;

use super::arguments::Optimize;
use super::checkpoint::{back_up_checkpoint, resume, with_state};
use super::outcome::{CommandError, NO_DESIGN, Output, tell};
use super::plan::{self, PlannedSearch};
use super::progress;
use super::source::ModelSource;
use crate::analysis::Assessment;
use crate::disk::{self, FileError};
use crate::formats::model_file::{ModelFile, with_comments_of};
use crate::formats::records::Checkpoint;
use crate::model::{Model, System};
use crate::report::json;
use crate::search::control::JobControl;
use crate::study::views::{MAX_PRINTED_ROWS, evaluation_json, printed_tables};
use crate::study::{
    Front, FrontView, NoDesign, SearchContext, exported, exported_without_figures, system,
};

pub fn optimize(arguments: &Optimize, wants_json: bool) -> Result<Output, CommandError> {
    let searches = plan::runs(arguments)?;
    for output in arguments.export.iter().chain(&arguments.save) {
        disk::check_writable(output)?;
    }
    progress::watch(arguments.seconds, |control| {
        optimize_under(control, arguments, &searches, wants_json)
    })
}

fn optimize_under(
    control: &JobControl,
    arguments: &Optimize,
    searches: &[PlannedSearch],
    wants_json: bool,
) -> Result<Output, CommandError> {
    let mut source = ModelSource::read_for(&arguments.model, control)?;
    plan::apply_flags(&mut source.model, arguments, plan::loosest(arguments))?;
    source.searchable()?;
    // Scripts that ask for JSON may take any other output for a warning.
    if !arguments.names_a_study() && !wants_json && !source.model.is_hardware_only() {
        tell(&format!(
            "note: this model has more than redundancy; `--study {}` makes all its choices at once",
            system::STUDY.name()
        ));
    }
    let run = OptimizeRun {
        source: &source,
        arguments,
        system: source.system_for(arguments.study())?,
    };
    for output in arguments
        .export
        .iter()
        .chain(arguments.save.iter().filter(|_| !arguments.resume))
    {
        if let Some(backup) = back_up_checkpoint(output)?.filter(|_| !wants_json) {
            tell(&format!(
                "note: the checkpoint that this run replaces is kept as {}",
                backup.display()
            ));
        }
    }
    let (front, checkpoint) = run.search_all(searches, control)?;
    control.report("Evaluating the best design", 1.0);
    run.deliver(&front, checkpoint, wants_json)
}

struct OptimizeRun<'a> {
    source: &'a ModelSource<'a>,
    arguments: &'a Optimize,
    system: Arc<System>,
}

/// Writes the file with the checkpoint, and with the comments of `source_text`.
fn save(
    path: &Path,
    mut file: ModelFile,
    checkpoint: Checkpoint,
    source_text: &str,
) -> Result<(), FileError> {
    file.records.checkpoint = Some(checkpoint);
    disk::write(path, with_comments_of(source_text, file.write()).as_bytes())
}

impl OptimizeRun<'_> {
    fn search(&self, planned: &PlannedSearch, control: &JobControl) -> Result<Front, CommandError> {
        let study = self.arguments.study();
        let search = |system| {
            let context = SearchContext {
                system,
                settings: planned.settings,
                control,
                preview: None,
            };
            study
                .optimize(context)
                .map_err(|cause| self.source.error(cause))
        };
        if planned.tighter.is_none() {
            return search(&self.system);
        }
        let mut tighter = self.source.clone();
        plan::apply_flags(&mut tighter.model, self.arguments, planned.tighter)?;
        let system = tighter.system_for(study)?;
        let mut front = search(&system)?;
        front.adopt_looser_limits(&self.source.model);
        Ok(front)
    }

    /// Runs the searches in turn and merges their fronts. With `--save`, the file always holds what
    /// is needed to resume.
    fn search_all(
        &self,
        searches: &[PlannedSearch],
        control: &JobControl,
    ) -> Result<(Front, Checkpoint), CommandError> {
        let path = self.arguments.save.as_deref();
        let shard = self
            .arguments
            .shard
            .map(|(first, count)| (first + 1, count));
        let mut checkpoint = Checkpoint {
            runs: searches.len(),
            shard,
            ..Checkpoint::default()
        };
        let mut so_far = None;
        if let Some(path) = path {
            checkpoint.plan_digest =
                plan::digest(&self.source.model, self.arguments.study(), searches);
            if self.arguments.resume && path.exists() {
                so_far = resume(path, &mut checkpoint, &self.system)?;
            }
        }
        while let Some(planned) = searches.get(checkpoint.runs_done) {
            if let Some(path) = path {
                self.keep_checkpoints(path, &mut checkpoint, so_far.as_ref(), control);
            }
            let front = self.search(planned, control)?;
            let is_stopped = front.summary.stopped;
            so_far = Front::merged(
                &Vec::from_iter(so_far.into_iter().chain([front])),
                &self.system,
            );
            if is_stopped {
                checkpoint = with_state(&checkpoint, &control.take_state().unwrap_or_default());
                break;
            }
            checkpoint.runs_done += 1;
            checkpoint.search_digest.clear();
        }
        let front = so_far.ok_or_else(|| {
            self.source
                .error(anyhow!("no search was made; leave out --resume"))
        })?;
        Ok((front, checkpoint))
    }

    /// Hands the next search its saved state, and has that search save its state now and then.
    fn keep_checkpoints(
        &self,
        path: &Path,
        checkpoint: &mut Checkpoint,
        so_far: Option<&Front>,
        control: &JobControl,
    ) {
        let state = Some(std::mem::take(&mut checkpoint.search)).filter(|state| !state.is_empty());
        let with_best = so_far.and_then(|front| {
            let best = self.source.assess(front.best_model(&self.system).ok()?);
            Some(front.saved_in(exported(&best), &self.system))
        });
        let file = with_best.unwrap_or_else(|| self.source.model.clone().into());
        let path = path.to_owned();
        let reached = checkpoint.clone();
        let source_text = self.source.text().to_owned();
        let keep = move |state: &str| {
            if let Err(error) = save(
                &path,
                file.clone(),
                with_state(&reached, state),
                &source_text,
            ) {
                tell(&format!("warning: no checkpoint was kept: {error}"));
            }
        };
        if checkpoint.runs_done > 0 && state.is_none() {
            keep("");
        }
        control.keep_checkpoints(state, keep);
    }

    /// Returns the file of the best design, and its assessment unless a stop leaves no time for that.
    fn best_design(&self, view: FrontView) -> Result<(ModelFile, Option<Assessment>), NoDesign> {
        let model = view.front.best_model(&self.system)?;
        let has_schedule = model.schedule.is_some();
        let is_hurried = model.is_slow_to_evaluate() && self.system.stop.is_too_late();
        let (file, best) = if is_hurried && !plan::may_miss_a_flag(view.front, self.arguments) {
            (exported_without_figures(model, &self.source.stop), None)
        } else {
            let best = self.assessed(model);
            if let Some(reason) = plan::missed_flag(&best, view, self.arguments) {
                return Err(NoDesign::Infeasible(reason));
            }
            (exported(&best), Some(best))
        };
        let is_written = self.arguments.export.is_some() || self.arguments.save.is_some();
        if has_schedule && file.model.schedule.is_none() && is_written {
            tell("warning: the model's schedule does not fit this design, and is left out");
        }
        Ok((file, best))
    }

    fn assessed(&self, model: Model) -> Assessment {
        let assessment = self.source.assess(model);
        assessment.compute_figures(|_, _| ());
        assessment
    }

    /// Writes the files that were asked for. The result is printed even if writing fails, because a
    /// search can take a long time.
    fn deliver(
        &self,
        front: &Front,
        checkpoint: Checkpoint,
        wants_json: bool,
    ) -> Result<Output, CommandError> {
        let view = FrontView {
            front,
            system: &self.system,
        };
        let (file, best) = self.best_design(view).map_err(|reason| {
            let found = json::joined(view.json(None), json!({"error": reason.to_string()}));
            CommandError {
                status: NO_DESIGN,
                ..self.source.error(reason)
            }
            .printing(wants_json.then_some(Output::Json(found)))
        })?;
        let Optimize {
            export,
            save: save_path,
            ..
        } = self.arguments;
        let written = [
            export
                .as_ref()
                .map(|path| disk::write(path, self.source.text_of(&file).as_bytes())),
            save_path.as_ref().map(|path| {
                save(
                    path,
                    front.saved_in(file.clone(), &self.system),
                    checkpoint,
                    self.source.text(),
                )
            }),
        ];
        // Scripts rely on the key `best`, so they wait for it, now that the files are safe.
        let output = match best.or_else(|| wants_json.then(|| self.assessed(file.model))) {
            Some(best) => front_output(view, &best, wants_json),
            None => front_alone(view),
        };
        self.source.warn_if_cut_short();
        let errors: Vec<String> = written
            .into_iter()
            .filter_map(|written| Some(written?.err()?.to_string()))
            .collect();
        if errors.is_empty() {
            Ok(output)
        } else {
            Err(CommandError::bad_input(errors.join("\n")).printing(Some(output)))
        }
    }
}

/// Returns the front without an evaluation of its best design.
fn front_alone(view: FrontView) -> Output {
    tell(
        "note: the stop left no time for the tables of the best design; export it, and run `evaluate` on that file",
    );
    Output::tables(&view.system.model, &[view.table(MAX_PRINTED_ROWS)])
}

/// Returns what `optimize` and `merge` print: the front, and the figures of its best design.
pub fn front_output(view: FrontView, best: &Assessment, wants_json: bool) -> Output {
    if wants_json {
        return Output::Json(view.json(Some(evaluation_json(best))));
    }
    let mut tables = printed_tables(best, &["summary"]);
    tables.extend(printed_tables(
        best,
        view.front.study.views().best_design_tables,
    ));
    for table in &mut tables {
        table.title += " of the best design";
    }
    tables.insert(0, view.table(MAX_PRINTED_ROWS));
    Output::tables(&best.model, &tables)
}
