//! The command line: arguments in, tables or JSON out, and the exit status.

mod arguments;
mod commands;
mod import;
mod merge;
mod optimize;
mod plan;
mod progress;
mod source;
mod thermal;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use serde_json::{Value, json};

use crate::disk::FileError;
use crate::report::printable;
use arguments::{Arguments, Command};

const BAD_INPUT: u8 = 1;
const BAD_USAGE: u8 = 2;
const NO_DESIGN: u8 = 3;

/// What a command has to say.
enum Output {
    Text(String),
    Json(Value),
}

struct Failure {
    status: u8,
    message: String,
    /// What is printed on standard output all the same.
    output: Option<Output>,
}

impl Failure {
    fn bad_input(message: impl Into<String>) -> Self {
        Self { status: BAD_INPUT, message: message.into(), output: None }
    }

    fn bad_usage(message: impl Into<String>) -> Self {
        Self { status: BAD_USAGE, ..Self::bad_input(message) }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::bad_input(error.to_string())
    }
}

/// Runs the `steadycore` program on this process's arguments, and returns its exit status.
pub fn run_command_line() -> ExitCode {
    crate::panics::hush_caught();
    let arguments = Arguments::parse();
    let wants_json = arguments.json;
    let (status, output) = match run(arguments) {
        Ok(output) => (0, Some(output)),
        Err(Failure { status, message, output }) => {
            tell(&message);
            (status, output.or_else(|| wants_json.then(|| Output::Json(json!({"error": message})))))
        }
    };
    let text = match output {
        Some(Output::Text(text)) => text,
        Some(Output::Json(value)) => format!("{value:#}\n"),
        None => String::new(),
    };
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        // A reader such as `head` may leave early.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            tell(&format!("cannot write the output: {error}"));
            ExitCode::from(BAD_INPUT)
        }
        _ => ExitCode::from(status),
    }
}

/// Writes to standard error. If even that fails, there is nobody left to tell.
fn tell(message: &str) {
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
}

fn run(Arguments { model, json, threads, command }: Arguments) -> Result<Output, Failure> {
    if let Some(threads) = threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| {
            Failure::bad_input(format!("cannot start {threads} threads: {error}; ask for fewer"))
        })?;
    }
    let misuse = |message| Err(Failure::bad_usage(message));
    match (model, command) {
        (Some(model), Some(_)) => {
            misuse(format!("put the command first, then {}; see `steadycore --help`", model.display()))
        }
        (Some(word), None) if !word.exists() && word.extension().is_none() => {
            let word = word.to_string_lossy();
            let program = <Arguments as clap::CommandFactory>::command();
            let nearest =
                crate::model::names::suggestion(&word, program.get_subcommands().map(|c| c.get_name()));
            misuse(format!(
                "\"{word}\" is neither a command nor a file; {}",
                nearest.unwrap_or("see `steadycore --help`".to_owned())
            ))
        }
        (model, None) => open_workbench(model),
        (None, Some(Command::Check { model })) => commands::check(&model, json),
        (None, Some(Command::Evaluate(arguments))) => commands::evaluate(&arguments, json),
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
            Ok(if json { Output::Json(json!({"script": script})) } else { Output::Text(script) })
        }
        (None, Some(Command::Thermal(arguments))) => thermal::thermal(&arguments, json),
        (None, Some(Command::Import(arguments))) => import::import(&arguments, json),
        (None, Some(Command::Inject(arguments))) => import::inject(&arguments, json),
        (None, Some(Command::Report(arguments))) => commands::report(&arguments, None, json),
        (None, Some(Command::Export { report, exhibit })) => commands::report(&report, Some(&exhibit), json),
    }
}

const WITHOUT_A_WINDOW: &str =
    "Without a window, use `steadycore optimize MODEL`; `steadycore --help` lists the commands.";

#[cfg(feature = "workbench")]
fn open_workbench(model: Option<PathBuf>) -> Result<Output, Failure> {
    crate::workbench::open(model).map_err(|cause| {
        Failure::bad_input(format!("The workbench cannot open: {cause}.\n{WITHOUT_A_WINDOW}"))
    })?;
    Ok(Output::Text(String::new()))
}

#[cfg(not(feature = "workbench"))]
fn open_workbench(_: Option<PathBuf>) -> Result<Output, Failure> {
    Err(Failure::bad_input(format!("This build has no workbench.\n{WITHOUT_A_WINDOW}")))
}
