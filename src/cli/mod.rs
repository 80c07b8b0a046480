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
use std::path::{Path, PathBuf};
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

struct CommandError {
    status: u8,
    message: String,
    /// What is printed on standard output all the same.
    output: Option<Output>,
}

impl CommandError {
    fn bad_input(message: impl Into<String>) -> Self {
        Self {
            status: BAD_INPUT,
            message: message.into(),
            output: None,
        }
    }

    fn bad_usage(message: impl Into<String>) -> Self {
        Self {
            status: BAD_USAGE,
            ..Self::bad_input(message)
        }
    }
}

impl From<FileError> for CommandError {
    fn from(error: FileError) -> Self {
        Self::bad_input(error.to_string())
    }
}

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
            message,
            output,
        }) => {
            tell(&message);
            (
                status,
                output.or_else(|| wants_json.then(|| Output::Json(json!({"error": message})))),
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

/// For a first word that is no command, flag or file.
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
            Ok(if json {
                Output::Json(json!({"script": script}))
            } else {
                Output::Text(script)
            })
        }
        (None, Some(Command::Thermal(arguments))) => thermal::thermal(&arguments, json),
        (None, Some(Command::Import(arguments))) => import::import(&arguments, json),
        (None, Some(Command::Inject(arguments))) => import::inject(&arguments, json),
        (None, Some(Command::Report(arguments))) => commands::report(&arguments, None, json),
        (None, Some(Command::Export { report, item })) => {
            commands::report(&report, Some(&item), json)
        }
    }
}

const HEADLESS_HINT: &str =
    "Without a window, use `steadycore optimize MODEL`; `steadycore --help` lists the commands.";

#[cfg(feature = "workbench")]
fn open_workbench(model: Option<PathBuf>) -> Result<Output, CommandError> {
    crate::workbench::open(model).map_err(|cause| {
        CommandError::bad_input(format!(
            "The workbench cannot open: {cause}.\n{HEADLESS_HINT}"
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
