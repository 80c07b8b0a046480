//! A model together with the file it came from, so that problems can name their line.

use std::path::Path;
use std::sync::Arc;

use super::outcome::{CommandError, tell};
use crate::analysis::{Assessment, Evaluation, Wanted, evaluate};
use crate::disk;
use crate::formats::model_file::{Lines, ModelFile, with_comments_of};
use crate::formats::records::Records;
use crate::formats::text::Decoded;
use crate::model::{Element, Model, Problem, System, validate};
use crate::search::control::JobControl;
use crate::stop::StopSignal;
use crate::study::{SearchError, StudyRef, record_problems};

#[derive(Clone)]
pub struct ModelSource<'a> {
    pub path: &'a Path,
    pub model: Model,
    pub records: Records,
    decoded: Decoded,
    /// Cuts the samplings of this model's evaluations short.
    pub stop: StopSignal,
}

/// A problem and the line it is on.
pub struct LocatedProblem {
    pub problem: Problem,
    pub line: Option<usize>,
}

impl<'a> ModelSource<'a> {
    pub fn read(path: &'a Path) -> Result<Self, disk::FileError> {
        let is_importable = crate::import::EXTENSIONS.contains(&disk::extension(path).as_str())
            && disk::extension(path) != "txt";
        let (ModelFile { model, records }, decoded) =
            disk::read_model(path).map_err(|error| match error {
                disk::FileError::Syntax(path, _) if is_importable => disk::FileError::Content(
                    path,
                    vec!["it is not a model file; convert it with `steadycore import`".to_owned()],
                ),
                other => other,
            })?;
        Ok(Self {
            path,
            model,
            records,
            decoded,
            stop: StopSignal::default(),
        })
    }

    /// Reads a model whose evaluations `control` can stop.
    pub fn read_for(path: &'a Path, control: &JobControl) -> Result<Self, disk::FileError> {
        control.report("Evaluating", 0.0);
        Ok(Self {
            stop: control.signal().clone(),
            ..Self::read(path)?
        })
    }

    pub fn assess(&self, model: Model) -> Assessment {
        Assessment::stopped_by(Arc::new(model), &Assessment::default(), &self.stop)
    }

    /// Returns the text of `file`, with the comments of this model's file.
    pub fn text_of(&self, file: &ModelFile) -> String {
        with_comments_of(&self.decoded.text, file.write())
    }

    pub fn text(&self) -> &str {
        &self.decoded.text
    }

    pub fn warn_if_cut_short(&self) {
        if self.stop.has_cut_short() {
            tell(
                "warning: the stop left time only for rough figures, whose intervals are wider than usual",
            );
        }
    }

    fn locate(&self, problems: Vec<Problem>) -> Vec<LocatedProblem> {
        let lines = Lines::of(&self.decoded.text);
        problems
            .into_iter()
            .map(|problem| LocatedProblem {
                line: lines.line_of(problem.element),
                problem,
            })
            .collect()
    }

    pub fn problems(&self) -> Vec<LocatedProblem> {
        let assessment = Assessment::new(self.model.clone());
        let warning = |message: &String| Problem::warning(Element::Field(""), message);
        let mut problems = assessment.problems.clone();
        problems.extend(self.decoded.warning.as_ref().map(warning));
        problems.extend(record_problems(&assessment, &self.records));
        self.locate(problems)
    }

    pub fn describe(&self, LocatedProblem { problem, line }: &LocatedProblem) -> String {
        let line = line
            .map(|line| format!("line {line}: "))
            .unwrap_or_default();
        format!(
            "{}: {line}{}: {}",
            self.path.display(),
            problem.severity.name(),
            problem.message
        )
    }

    /// Fails with the errors among `problems`, if there are any.
    fn refuse(&self, mut problems: Vec<Problem>) -> Result<(), CommandError> {
        if let Some(warning) = &self.decoded.warning {
            tell(&format!("{}: warning: {warning}", self.path.display()));
        }
        problems.retain(Problem::is_error);
        if problems.is_empty() {
            return Ok(());
        }
        Err(CommandError::bad_input(
            self.locate(problems)
                .iter()
                .map(|error| self.describe(error))
                .collect::<Vec<_>>()
                .join("\n"),
        ))
    }

    /// Fails if the model has errors. The stored schedule is not checked, because a search replaces
    /// it or leaves it out.
    pub fn searchable(&self) -> Result<(), CommandError> {
        self.refuse(validate(&self.model))
    }

    pub fn assessed(&self) -> Result<(Assessment, Arc<System>), CommandError> {
        self.assessed_if(|_| true)
    }

    /// Evaluates the stated design only as far as wanted.
    pub fn evaluated(&self, wanted: Wanted) -> Result<Evaluation, CommandError> {
        let (system, mut problems) = System::check(Arc::new(self.model.clone()));
        let evaluation =
            system.map(|system| evaluate(&system.stopped_by(&self.stop), &system.current, wanted));
        problems.extend(
            evaluation
                .iter()
                .flat_map(|evaluation| evaluation.problems.clone()),
        );
        self.refuse(problems)?;
        evaluation.ok_or_else(|| self.error(SearchError::InvalidModel))
    }

    /// Returns the system for a study to search. A study that only allocates needs the temperatures
    /// of the current design.
    pub fn system_for(&self, study: StudyRef) -> Result<Arc<System>, CommandError> {
        if self.model.has_lifetime() && study.only_allocates() {
            return Ok(self
                .assessed_if(|problem| !problem.element.is_of_schedule())?
                .1);
        }
        let (system, _) = System::check(Arc::new(self.model.clone()));
        system
            .map(|system| system.stopped_by(&self.stop))
            .ok_or_else(|| self.error(SearchError::InvalidModel))
    }

    fn assessed_if(
        &self,
        matters: fn(&&Problem) -> bool,
    ) -> Result<(Assessment, Arc<System>), CommandError> {
        let assessment = self.assess(self.model.clone());
        self.refuse(
            assessment
                .problems
                .iter()
                .filter(matters)
                .cloned()
                .collect(),
        )?;
        let system = assessment
            .system()
            .map_err(|cause| self.error(cause))?
            .clone();
        Ok((assessment, system))
    }

    pub fn error(&self, cause: impl Into<anyhow::Error>) -> CommandError {
        CommandError::in_file(self.path, cause)
    }
}
