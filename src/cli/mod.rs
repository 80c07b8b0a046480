//! The command line: it reads the arguments, prints tables or JSON, and sets the exit status.

mod arguments;
mod check;
mod checkpoint;
mod evaluate;
mod import;
mod inject;
mod inject_arguments;
mod inject_design;
mod merge;
mod optimize;
mod outcome;
mod plan;
mod progress;
mod report;
mod source;
mod thermal;
mod values;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use serde_json::json;

use arguments::{Arguments, Command};
use outcome::{BAD_INPUT, CommandError, Output, tell};

/// Runs the `steadycore` program on this process's arguments, and returns its exit status.
pub fn run_command_line() -> ExitCode {
    crate::panics::silence_caught_panics();
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    let arguments = Arguments::try_parse().map_err(|error| {
        match std::env::args_os()
            .nth(1)
            .and_then(|word| misspelt(word.as_ref()))
        {
            _ if !error.use_stderr() => error.exit(),
            Some(failure) => failure,
            None => CommandError::bad_usage(error.to_string().trim_end()),
        }
    });
    let (status, output) = match arguments.and_then(run) {
        Ok(output) => (0, Some(output)),
        Err(CommandError {
            status,
            error,
            output,
        }) => {
            let message = format!("{error:#}");
            tell(&message);
            (
                status,
                output
                    .map(|output| *output)
                    .or_else(|| wants_json.then(|| Output::Json(json!({"error": message})))),
            )
        }
    };
    let text = match output {
        Some(Output::Text(text)) => text,
        Some(Output::Json(value)) => format!("{value:#}\n"),
        None => String::new(),
    };
    match io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| io::stdout().flush())
    {
        // A broken pipe is not an error, because a reader such as `head` may leave early.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            tell(&format!("cannot write the output: {error}"));
            ExitCode::from(BAD_INPUT)
        }
        _ => ExitCode::from(status),
    }
}

/// Returns a usage error if the first argument is not a command, a flag or a file.
fn misspelt(word: &Path) -> Option<CommandError> {
    let text = word.to_string_lossy();
    if word.exists() || word.extension().is_some() || text.starts_with('-') {
        return None;
    }
    let program = <Arguments as clap::CommandFactory>::command();
    let commands = || {
        program
            .get_subcommands()
            .map(clap::Command::get_name)
            .chain(["help"])
    };
    commands().all(|name| name != text).then(|| {
        let remedy = crate::model::names::suggestion(&text, commands())
            .unwrap_or("see `steadycore --help`".to_owned());
        CommandError::bad_usage(format!(
            "\"{text}\" is neither a command nor a file; {remedy}"
        ))
    })
}

fn run(
    Arguments {
        model,
        json,
        threads,
        command,
    }: Arguments,
) -> Result<Output, CommandError> {
    if let Some(threads) = threads {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global();
        pool.map_err(|error| {
            CommandError::bad_input(format!(
                "cannot start {threads} threads: {error}; ask for fewer"
            ))
        })?;
    }
    let misuse = |message| Err(CommandError::bad_usage(message));
    match (model, command) {
        (Some(model), Some(_)) => misuse(format!(
            "put the command first, then {}; see `steadycore --help`",
            model.display()
        )),
        (model, None) => model
            .as_deref()
            .and_then(misspelt)
            .map_or_else(|| open_workbench(model.clone()), Err),
        (None, Some(Command::Check { model })) => check::check(&model, json),
        (None, Some(Command::Evaluate(arguments))) => evaluate::evaluate(&arguments, json),
        (None, Some(Command::Optimize(arguments))) => optimize::optimize(&arguments, json),
        (None, Some(Command::Merge { results, output })) => merge::merge(&results, &output, json),
        (None, Some(Command::Completions { shell })) => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut <Arguments as clap::CommandFactory>::command(),
                "steadycore",
                &mut script,
            );
            let script = String::from_utf8_lossy(&script).into_owned();
            Ok(if json {
                Output::Json(json!({"script": script}))
            } else {
                Output::Text(script)
            })
        }
        (None, Some(Command::Thermal(arguments))) => thermal::thermal(&arguments, json),
        (None, Some(Command::Import(arguments))) => import::import(&arguments, json),
        (None, Some(Command::Inject(arguments))) => inject::inject(&arguments, json),
        (None, Some(Command::Header { output })) => inject::header(output.as_deref(), json),
        (None, Some(Command::Report(arguments))) => report::report(&arguments, None, json),
        (None, Some(Command::Export { report, item })) => {
            report::report(&report, Some(&item), json)
        }
    }
}

const HEADLESS_HINT: &str =
    "Without a window, use `steadycore optimize MODEL`; `steadycore --help` lists the commands.";

#[cfg(feature = "workbench")]
fn open_workbench(model: Option<PathBuf>) -> Result<Output, CommandError> {
    crate::workbench::open(model).map_err(|cause| {
        CommandError::bad_input(format!(
            "The workbench cannot open: {cause:#}.\n{HEADLESS_HINT}"
        ))
    })?;
    Ok(Output::Text(String::new()))
}

#[cfg(not(feature = "workbench"))]
fn open_workbench(_: Option<PathBuf>) -> Result<Output, CommandError> {
    Err(CommandError::bad_input(format!(
        "This build has no workbench.\n{HEADLESS_HINT}"
    )))
}
