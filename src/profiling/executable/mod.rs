//! A compiled C++ or SystemC model as the target of a campaign. See docs/systemc.md.

mod process;
mod protocol;

use std::io;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::request::Executable;
use crate::injection::{Interruption, Outcome, Report, Target, Trial, Upset, hang_limit};
use crate::search::control::JobControl;
use process::{Finished, Status};
use protocol::{Limits, Measured, RunRecord, Task};

/// A run with faults may use this many times the time of the run without. The limit on cycles
/// catches most hangs sooner, and this one catches a loop within a cycle.
const TIME_FACTOR: u32 = 10;
const MIN_RUN_TIME: Duration = Duration::from_millis(500);
/// A run may wait for a processor, so its limit on the clock is this many times higher.
const WAITING_FACTOR: u32 = 4;

#[derive(Debug, thiserror::Error)]
pub enum ExecutableError {
    #[error(
        "it cannot be started: {0}; name the compiled model, and check that it may be executed"
    )]
    Start(io::Error),
    #[error("the temporary files of its runs failed: {0}; check the temporary folder")]
    Files(#[from] io::Error),
    #[error(
        "the run without faults has not ended after {0} s; end the simulation with sc_stop(), or \
         allow more time (--run-seconds S)"
    )]
    Endless(f64),
    #[error(
        "the run without faults ends with {status}; make it succeed on its own, or allow it more \
         than {mib} MiB of memory (--run-memory MIB){last_words}"
    )]
    Fails {
        status: Status,
        mib: u64,
        last_words: String,
    },
    #[error("the run without faults raises the alarm; call steadycore::alarm() only for an error")]
    FalseAlarm,
    #[error("the run without faults indexes {0}, which is out of range; mend the model")]
    OutOfRange(String),
    #[error(
        "it reports no registers; build it with the types of steadycore.h, which `steadycore \
         header` writes, and let it return from main"
    )]
    NoRegisters,
    #[error(
        "it was built with another version of steadycore.h; write that again with `steadycore header`"
    )]
    Protocol,
    #[error(
        "it counts no cycles; add a steadycore::ticker, or call steadycore::tick() in each cycle"
    )]
    NoCycles,
    #[error(
        "it has no result, so every upset would be masked; pass its results to steadycore::output()"
    )]
    NoOutput,
    #[error(
        "the name \"{0}\" is empty or is used twice; give each core, and each register of a core, its own"
    )]
    Name(String),
    #[error(
        "two runs without faults differ; give its random numbers a fixed seed, and keep the time of \
         day out of its results"
    )]
    Erratic,
    #[error(
        "a run could not be forked; free some memory, or start a process for each run (--restart)"
    )]
    Fork,
    #[error("it was stopped before the run without faults had ended")]
    Stopped,
}

type Answer<T> = Result<T, Interruption<ExecutableError>>;

pub struct Model<'a> {
    executable: &'a Executable,
    measured: Measured,
    limits: Limits,
    forks: bool,
}

impl<'a> Model<'a> {
    /// Measures the run without faults, and checks that it can be repeated.
    pub fn new(executable: &'a Executable, control: &JobControl) -> Result<Self, ExecutableError> {
        control.report("Running without faults", 0.0);
        Self::prepare(executable, control).map_err(|interruption| match interruption {
            Interruption::Stopped => ExecutableError::Stopped,
            Interruption::Failed(error) => error,
        })
    }

    fn prepare(executable: &'a Executable, control: &JobControl) -> Answer<Self> {
        let patience = Duration::try_from_secs_f64(executable.max_seconds).unwrap_or(Duration::MAX);
        let mut limits = Limits {
            memory_bytes: executable.max_mib.saturating_mul(1 << 20),
            processor_time: patience,
            clock_time: patience,
            last_cycle: u64::MAX,
        };
        let started = Instant::now();
        let plan = protocol::plan(Task::Measure, &limits, []);
        let measured = measured(
            &process::run(executable, &plan, patience, control)?,
            executable,
        )?;
        limits.processor_time = (TIME_FACTOR * started.elapsed())
            .max(MIN_RUN_TIME)
            .min(patience);
        limits.clock_time = (WAITING_FACTOR * limits.processor_time).min(patience);
        limits.last_cycle = hang_limit(measured.report.cycles);
        let mut model = Self {
            executable,
            measured,
            limits,
            forks: false,
        };
        let harmless = [Upset {
            place: model.measured.places[0],
            word: 0,
            mask: 0,
            cycle: 1,
        }];
        if model.restarted(&harmless, control)?.outcome != Outcome::Masked {
            return Err(ExecutableError::Erratic.into());
        }
        // A fork loses all threads but one, and some systems have no fork at all.
        model.forks = !executable.restarts
            && match model.forked(&[&harmless], control) {
                Err(Interruption::Stopped) => return Err(Interruption::Stopped),
                other => other.is_ok_and(|trials| trials[0].outcome == Outcome::Masked),
            };
        Ok(model)
    }

    pub fn notes(&self) -> Option<String> {
        (!self.forks && !self.executable.restarts).then(|| {
            "The model cannot be forked here, as one with threads cannot, so each run had a new process".to_owned()
        })
    }

    fn start(
        &self,
        task: Task,
        runs: &[(usize, &[Upset])],
        control: &JobControl,
    ) -> Answer<Finished> {
        let numbered = runs.iter().flat_map(|&(run, upsets)| {
            (upsets.iter()).map(move |upset| (run, self.measured.index_of(upset.place), upset))
        });
        let plan = protocol::plan(task, &self.limits, numbered);
        // A forking process is silent while it waits for a run, and then while it runs itself.
        let patience = self.limits.clock_time.saturating_mul(2);
        process::run(self.executable, &plan, patience, control)
    }

    fn restarted(&self, upsets: &[Upset], control: &JobControl) -> Answer<Trial> {
        if upsets.is_empty() {
            return Ok(Trial::ending(Outcome::Masked));
        }
        let finished = self.start(Task::Inject, &[(0, upsets)], control)?;
        let (own, _) = protocol::records(&finished.results);
        Ok(self.trial(&own, finished.status))
    }

    /// Makes the runs in one process, which forks at each upset that matters.
    fn forked(&self, runs: &[&[Upset]], control: &JobControl) -> Answer<Vec<Trial>> {
        let mut numbered = Vec::from_iter(runs.iter().copied().enumerate());
        numbered.retain(|(_, upsets)| !upsets.is_empty());
        numbered.sort_by_key(|(_, upsets)| upsets[0].cycle);
        let finished = self.start(Task::Fork, &numbered, control)?;
        let (own, children) = protocol::records(&finished.results);
        if finished.results.contains(protocol::CANNOT_FORK) {
            return Err(ExecutableError::Fork.into());
        }
        if self.trial(&own, finished.status).outcome != Outcome::Masked {
            return Err(ExecutableError::Erratic.into());
        }
        let mut trials = vec![Trial::ending(Outcome::Masked); runs.len()];
        for (run, record, status) in children {
            *trials.get_mut(run).ok_or(ExecutableError::Protocol)? = self.trial(&record, status);
        }
        Ok(trials)
    }

    fn trial(&self, record: &RunRecord, status: Status) -> Trial {
        let outcome = match (status, record.result) {
            _ if record.has_alarm => Outcome::Detected,
            _ if record.has_hung => Outcome::Hung,
            (Status::OutOfTime, _) => Outcome::Hung,
            (Status::Exit(0), Some(result)) if result == self.measured.result => Outcome::Masked,
            (Status::Exit(0), Some(_)) => Outcome::Corrupt,
            _ => Outcome::Crashed,
        };
        let place = |&index: &usize| self.measured.places.get(index).copied();
        Trial {
            read: record.read.iter().filter_map(place).collect(),
            ..Trial::ending(outcome)
        }
    }
}

fn measured(finished: &Finished, executable: &Executable) -> Result<Measured, ExecutableError> {
    let (own, _) = protocol::records(&finished.results);
    if let Some(access) = own.out_of_range {
        return Err(ExecutableError::OutOfRange(access));
    }
    match finished.status {
        Status::Exit(0) => protocol::measured(&finished.results),
        Status::OutOfTime => Err(ExecutableError::Endless(executable.max_seconds)),
        _ if own.has_alarm => Err(ExecutableError::FalseAlarm),
        status => Err(ExecutableError::Fails {
            status,
            mib: executable.max_mib,
            last_words: match finished.last_words.as_str() {
                "" => String::new(),
                words => format!(". Its last lines were:\n{words}"),
            },
        }),
    }
}

impl Target for Model<'_> {
    type Error = ExecutableError;

    fn fault_free(&self) -> &Report {
        &self.measured.report
    }

    fn first_cycle(&self) -> u64 {
        1
    }

    fn run(&self, runs: &[Vec<Upset>], control: &JobControl) -> Answer<Vec<Trial>> {
        let runs = Vec::from_iter(runs.iter().map(Vec::as_slice));
        if !self.forks {
            return runs
                .par_iter()
                .map(|upsets| self.restarted(upsets, control))
                .collect();
        }
        let share = runs.len().div_ceil(rayon::current_num_threads()).max(1);
        let shares: Answer<Vec<_>> = runs
            .par_chunks(share)
            .map(|runs| self.forked(runs, control))
            .collect();
        Ok(shares?.concat())
    }
}
