//! The commands that read a model and say something about it.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::arguments::{Evaluate, Report};
use super::source::ModelSource;
use super::{CommandError, Output, progress};
use crate::analysis::redundancy::{importance, upgrades};
use crate::analysis::schedule::tree;
use crate::disk::{self, FileError};

use crate::model::{Model, Severity};
use crate::report::builder::ReportBuilder;
use crate::report::numbers::{counted, probability};
use crate::report::redundancy::uncertainty::{interval, swings};
use crate::report::redundancy::{EvaluatedAllocation, tables};
use crate::report::table::{Cell, Table};
use crate::report::{Assessment, json, printable};

use crate::study::redundancy::uncertainty::assess;
use crate::study::{Results, Settings};

pub fn check(path: &Path, wants_json: bool) -> Result<Output, CommandError> {
    let source = ModelSource::read(path).map_err(|error| {
        let mut problem = json!({"severity": "error", "message": error.to_string()});
        if let FileError::Syntax(_, place) = &error {
            problem = json::joined(problem, json!({"line": place.line, "column": place.column}));
        }
        let output = json!({"problems": [problem], "counts": json::counts(&Model::default())});
        CommandError {
            output: wants_json.then_some(Output::Json(output)),
            ..error.into()
        }
    })?;
    let (model, problems) = (&source.model, source.problems());
    let errors = problems
        .iter()
        .filter(|located| located.problem.severity == Severity::Error)
        .count();
    let mut lines: Vec<String> = problems
        .iter()
        .map(|problem| printable(&source.describe(problem)))
        .collect();
    let sizes = [
        (model.components.len(), "component"),
        (model.subsystems.len(), "subsystem"),
        (model.connections.len(), "connection"),
    ];
    let further = [
        (model.application.task_count(), "task"),
        (model.register_count(), "register"),
    ];
    lines.push(format!(
        "{}: {}, {} in {}\n",
        path.display(),
        counted(errors, "error"),
        counted(problems.len() - errors, "warning"),
        sizes
            .into_iter()
            .chain(further.into_iter().filter(|(count, _)| *count > 0))
            .map(|(count, noun)| counted(count, noun))
            .collect::<Vec<_>>()
            .join(", ")
    ));
    let as_json = wants_json.then(|| {
        let listed = problems.iter().map(
            |p| json!({"severity": p.problem.severity.name(), "message": p.problem.message, "line": p.line}),
        );
        Output::Json(json!({"problems": Value::from_iter(listed), "counts": json::counts(model)}))
    });
    if errors > 0 {
        return Err(CommandError {
            output: as_json,
            ..CommandError::bad_input(lines.join("\n"))
        });
    }
    Ok(as_json.unwrap_or(Output::Text(lines.join("\n"))))
}

/// The tables that say what a design is and does.
pub fn design_tables(allocation: &EvaluatedAllocation) -> Vec<Table> {
    let functions =
        (!allocation.platform.functions.is_empty()).then(|| tables::functions(allocation));
    [tables::subsystems(allocation)]
        .into_iter()
        .chain(functions)
        .collect()
}

pub fn as_text(model: &Model, tables: &[Table]) -> Output {
    let tables: Vec<String> = tables.iter().map(Table::to_text).collect();
    Output::Text(format!(
        "{}\n\n{}",
        printable(model.title()),
        tables.join("\n")
    ))
}

pub fn evaluate(arguments: &Evaluate, wants_json: bool) -> Result<Output, CommandError> {
    let sampling = &arguments.sampling;
    let mut source = ModelSource::read(&arguments.model)?;
    source.model.error_factor = sampling.error_factor.or(source.model.error_factor);
    let (assessment, allocation) = source.assessed()?;
    let EvaluatedAllocation {
        platform,
        design,
        evaluation,
    } = allocation.as_ref();
    let tree = arguments
        .max_faults
        .map(|faults| bounded_tree(&assessment, faults))
        .transpose()
        .map_err(|cause| source.failure(&cause))?;
    let uncertainty = (arguments.uncertainty || sampling.error_factor.is_some())
        .then(|| {
            progress::watch(None, |control| {
                assess(platform, design, sampling.samples, sampling.seed, control)
            })
        })
        .flatten();
    if wants_json {
        let mut all = assessment.json();
        uncertainty
            .into_iter()
            .for_each(|uncertainty| all["uncertainty"] = json::uncertainty(platform, &uncertainty));
        if let Some([lower, upper]) = tree {
            all["schedule"]["tree"] = json!({"max_faults": arguments.max_faults, "failure_per_period": upper, "failure_per_period_at_least": lower});
        }
        return Ok(Output::Json(all));
    }
    let mut shown = design_tables(&allocation);
    shown.push(tables::over_time(&allocation));
    shown.push(tables::importance(&allocation, &importance(evaluation)));
    shown.push(tables::upgrades(
        &allocation,
        &upgrades(platform, design, evaluation),
    ));
    shown.extend(
        uncertainty
            .iter()
            .flat_map(|u| [interval(u), swings(platform, u)]),
    );
    let known = shown.len();
    shown.extend(assessment.tables(&[
        "schedule",
        "scenarios",
        "lifetime",
        "cores",
        "timeline",
        "soft-errors",
        "registers",
    ]));
    if shown.len() > known {
        shown.extend(assessment.tables(&["summary"]));
    }
    shown.extend(tree.map(|[lower, upper]| {
        Table::of_figures(
            "Bounded tree",
            [
                ("Failure per period, at least", lower),
                ("Failure per period, at most", upper),
            ]
            .map(|(name, bound)| (name, Cell::number(bound, probability))),
        )
    }));
    Ok(as_text(&source.model, &shown))
}

fn bounded_tree(assessment: &Assessment, max_faults: usize) -> Result<[f64; 2], String> {
    let scheduled = assessment.scheduled()?;
    let bounds = tree::bounded(&scheduled.workload, &scheduled.plan, max_faults);
    bounds
        .map(|bounds| [bounds.lower, bounds.upper])
        .ok_or(format!(
            "the tree of {max_faults} faults is too large to walk; lower --max-faults"
        ))
}

pub fn wrote(path: &Path, notes: &[String], wants_json: bool) -> Output {
    if wants_json {
        return Output::Json(json!({"output": path.to_string_lossy(), "notes": notes}));
    }
    Output::Text(
        notes
            .iter()
            .map(|note| printable(note) + "\n")
            .collect::<String>()
            + &format!("Wrote {}\n", path.display()),
    )
}

/// Writes the whole report, or the one `exhibit`.
pub fn report(
    arguments: &Report,
    item: Option<&str>,
    wants_json: bool,
) -> Result<Output, CommandError> {
    let (sampling, output) = (&arguments.sampling, &arguments.output);
    if std::fs::canonicalize(output).is_ok_and(|output| {
        std::fs::canonicalize(&arguments.model).is_ok_and(|model| model == output)
    }) {
        return Err(CommandError::bad_usage(
            "the output would replace the model; name another file",
        ));
    }
    let mut source = ModelSource::read(&arguments.model)?;
    source.model.error_factor = sampling.error_factor.or(source.model.error_factor);
    let (assessment, allocation) = source.assessed()?;
    let saved = Results::restored(&source.model, &allocation.platform)
        .flatten()
        .collect();
    let bytes = progress::watch(None, |control| {
        let settings = Settings {
            seed: sampling.seed,
            ..Settings::default()
        };
        let builder = ReportBuilder::new(
            Arc::new(assessment),
            saved,
            settings,
            sampling.samples,
            control,
        );
        match item {
            Some(name) => builder
                .item(name, usize::MAX)?
                .encode(&disk::extension(output)),
            None => builder.page().html().map(String::into_bytes),
        }
    });
    disk::write(
        output,
        &bytes
            .map_err(|cause| CommandError::bad_input(format!("{}: {cause}", output.display())))?,
    )?;
    Ok(wrote(output, &[], wants_json))
}
