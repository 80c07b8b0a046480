//! Starts a model once, and sees to it that it ends.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::protocol::MEASURE;
use super::{Answer, ExecutableError};
use crate::injection::Interruption;
use crate::profiling::Executable;
use crate::profiling::child::Running;
use crate::search::control::JobControl;

const MIN_POLL: Duration = Duration::from_micros(100);
const MAX_POLL: Duration = Duration::from_millis(20);
const LAST_BYTES: u64 = 1000;
const LAST_LINES: usize = 4;
/// A model that prints this much is in a loop, and would fill the disk.
const MAX_PRINTED_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Status {
    #[error("the status {0}")]
    Exit(i32),
    #[error("the signal {0}")]
    Signal(i32),
    #[error("its time used up")]
    OutOfTime,
}

impl Status {
    pub fn of_signal(number: i32) -> Self {
        #[cfg(unix)]
        if [nix::libc::SIGALRM, nix::libc::SIGPROF].contains(&number) {
            return Self::OutOfTime;
        }
        Self::Signal(number)
    }

    fn of(status: ExitStatus) -> Self {
        #[cfg(unix)]
        if let Some(number) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return Self::of_signal(number);
        }
        Self::Exit(status.code().unwrap_or(-1))
    }
}

pub struct Finished {
    pub status: Status,
    pub results: String,
    /// The last lines that the run without faults has printed.
    pub last_words: String,
}

fn spawn(command: &mut Command) -> io::Result<Running> {
    // With random addresses, a flipped index would hit other data in each run. The setting belongs
    // to this thread, and passes to the process that it starts.
    #[cfg(target_os = "linux")]
    let before = {
        use nix::sys::personality::{Persona, get, set};
        get().and_then(|persona| set(persona | Persona::ADDR_NO_RANDOMIZE))
    };
    let child = Running::start(command);
    #[cfg(target_os = "linux")]
    let _ = before.and_then(nix::sys::personality::set);
    child
}

fn last_words(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(
        file.metadata()?.len().saturating_sub(LAST_BYTES),
    ))?;
    let mut bytes = Vec::new();
    file.take(LAST_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines = Vec::from_iter(text.lines().map(str::trim).filter(|line| !line.is_empty()));
    Ok(lines[lines.len().saturating_sub(LAST_LINES)..].join("\n"))
}

/// Runs the model on a plan. It is out of time if it adds nothing to its results for `patience`.
pub fn run(
    executable: &Executable,
    plan: &str,
    patience: Duration,
    control: &JobControl,
) -> Answer<Finished> {
    run_unless_stopped(executable, plan, patience, control)?.ok_or(Interruption::Stopped)
}

fn run_unless_stopped(
    executable: &Executable,
    plan: &str,
    patience: Duration,
    control: &JobControl,
) -> Result<Option<Finished>, ExecutableError> {
    let folder = tempfile::tempdir()?;
    let [plan_path, results_path, printed_path] =
        ["plan", "results", "printed"].map(|name| folder.path().join(name));
    fs::write(&plan_path, plan)?;
    // A bare name means the file in the current folder, and never a program on the search path.
    let mut command = Command::new(Path::new(".").join(&executable.path));
    command
        .args(&executable.arguments)
        .env("STEADYCORE_PLAN", &plan_path)
        .env("STEADYCORE_RESULTS", &results_path)
        .env("SC_COPYRIGHT_MESSAGE", "DISABLE")
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    if plan.starts_with(MEASURE) {
        let printed = File::create(&printed_path)?;
        command.stdout(printed.try_clone()?).stderr(printed);
    }
    let mut running = spawn(&mut command).map_err(ExecutableError::Start)?;
    let size = |path: &Path| fs::metadata(path).map_or(0, |file| file.len());
    let started = Instant::now();
    let (mut last_news, mut known_size) = (started, 0);
    let status = loop {
        if control.should_stop() {
            return Ok(None);
        }
        if let Some(status) = running.0.try_wait()? {
            break Status::of(status);
        }
        if last_news.elapsed() > MAX_POLL {
            if std::mem::replace(&mut known_size, size(&results_path)) != known_size {
                last_news = Instant::now();
            } else if last_news.elapsed() > patience || size(&printed_path) > MAX_PRINTED_BYTES {
                break Status::OutOfTime;
            }
        }
        std::thread::sleep((started.elapsed() / 32).clamp(MIN_POLL, MAX_POLL));
    };
    drop(running);
    Ok(Some(Finished {
        status,
        results: String::from_utf8_lossy(&fs::read(&results_path).unwrap_or_default()).into_owned(),
        last_words: last_words(&printed_path).unwrap_or_default(),
    }))
}
