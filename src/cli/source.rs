//! A model together with the file it came from, so that problems can name their line.

use std::path::Path;
use std::sync::Arc;

use super::{CommandError, tell};
use crate::disk;
use crate::formats::model_file::Lines;
use crate::formats::text::Decoded;
use crate::model::{Element, Model, Problem, Severity, validate};
use crate::report::Assessment;
use crate::report::redundancy::EvaluatedAllocation;
use crate::study::{Start, Study};

#[derive(Clone)]
pub struct ModelSource<'a> {
    pub path: &'a Path,
    pub model: Model,
    decoded: Decoded,
}

/// A problem and the line it is on.
pub struct LocatedProblem {
    pub problem: Problem,
    pub line: Option<usize>,
}

impl<'a> ModelSource<'a> {
    pub fn read(path: &'a Path) -> Result<Self, disk::FileError> {
        let is_foreign = crate::import::EXTENSIONS.contains(&disk::extension(path).as_str())
            && disk::extension(path) != "txt";
        let (model, decoded) = disk::read_model(path).map_err(|error| match error {
            disk::FileError::Syntax(path, _) if is_foreign => disk::FileError::Content(
                path,
                vec!["it is no model; make one of it with `steadycore import`".to_owned()],
            ),
            other => other,
        })?;
        Ok(Self {
            path,
            model,
            decoded,
        })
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
        let warning = |message: &String| Problem {
            severity: Severity::Warning,
            element: Element::Field(""),
            message: message.clone(),
        };
        let mut problems = assessment.problems.clone();
        problems.extend(self.decoded.warning.as_ref().map(warning));
        problems.extend(assessment.record_problems());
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

    /// The stored schedule may be at fault, as a search replaces it or leaves it out.
    pub fn searchable(&self) -> Result<(), CommandError> {
        self.refuse(validate(&self.model))
    }

    pub fn assessed(&self) -> Result<(Assessment, Arc<EvaluatedAllocation>), CommandError> {
        self.assessed_if(|_| true)
    }

    /// Only a redundancy search of parts that wear needs the current design's figures, for its temperatures.
    pub fn start(&self, study: Study) -> Result<Start, CommandError> {
        if self.model.has_lifetime() && study == Study::Redundancy {
            let (assessment, _) = self.assessed_if(|problem| !problem.element.is_of_schedule())?;
            return assessment.start().map_err(|cause| self.failure(&cause));
        }
        Start::of(self.model.clone())
            .ok_or_else(|| self.failure("the platform has errors; run `check`"))
    }

    fn assessed_if(
        &self,
        matters: fn(&&Problem) -> bool,
    ) -> Result<(Assessment, Arc<EvaluatedAllocation>), CommandError> {
        let assessment = Assessment::new(self.model.clone());
        self.refuse(
            assessment
                .problems
                .iter()
                .filter(matters)
                .cloned()
                .collect(),
        )?;
        let allocation = assessment
            .evaluated()
            .map_err(|cause| self.failure(&cause))?
            .clone();
        Ok((assessment, allocation))
    }

    pub fn failure(&self, cause: &str) -> CommandError {
        CommandError::bad_input(format!("{}: {cause}", self.path.display()))
    }
}
