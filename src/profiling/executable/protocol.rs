//! The two files through which a model is driven. include/steadycore.h reads the plan, and appends
//! a line to the results for each event.

use std::collections::HashSet;
use std::fmt::Write;
use std::time::Duration;

use super::ExecutableError;
use super::process::Status;
use crate::injection::{CoreReport, Place, RegisterReport, Report, Upset};

const VERSION_LINE: &str = "protocol 1";
pub const MEASURE: &str = "measure";
pub const CANNOT_FORK: &str = "cannot-fork";
/// A timer takes no more than about a year, on every system.
const MAX_TIMER_MS: u128 = 1 << 35;

#[derive(Clone, Copy)]
pub enum Task {
    Measure,
    /// The process forks for each run.
    Fork,
    /// The process is the only run.
    Inject,
}

pub struct Limits {
    pub memory_bytes: u64,
    pub processor_time: Duration,
    pub clock_time: Duration,
    pub last_cycle: u64,
}

/// Each upset comes with the number of its run and the model's index of its register.
pub fn plan<'a>(
    task: Task,
    limits: &Limits,
    upsets: impl IntoIterator<Item = (usize, usize, &'a Upset)>,
) -> String {
    let task = match task {
        Task::Measure => MEASURE,
        Task::Fork => "fork",
        Task::Inject => "inject",
    };
    let [processor_ms, clock_ms] = [limits.processor_time, limits.clock_time]
        .map(|time| time.as_millis().clamp(1, MAX_TIMER_MS));
    let mut text = format!(
        "{task} {} {processor_ms} {clock_ms} {}\n",
        limits.memory_bytes, limits.last_cycle
    );
    for (run, register, upset) in upsets {
        let _ = writeln!(
            text,
            "{run} {} {register} {} {}",
            upset.cycle, upset.word, upset.mask
        );
    }
    text
}

/// The length and the hash of a run's output.
pub type Digest = (u64, u64);

/// What one process has reported.
#[derive(Default)]
pub struct RunRecord {
    /// The model's index of the register of each upset that was read.
    pub read: Vec<usize>,
    pub has_alarm: bool,
    pub has_hung: bool,
    /// The register, the index and the cycle of an access out of range.
    pub out_of_range: Option<String>,
    pub result: Option<Digest>,
}

/// Splits a line into its first word, its numbers, and the name after its tab.
fn fields(line: &str) -> (&str, Vec<u64>, &str) {
    let (words, name) = line.split_once('\t').unwrap_or((line, ""));
    let mut words = words.split(' ');
    let keyword = words.next().unwrap_or_default();
    (
        keyword,
        words.map_while(|word| word.parse().ok()).collect(),
        name,
    )
}

/// Returns the record of the process itself, and the number, record and status of each of its forks.
pub fn records(results: &str) -> (RunRecord, Vec<(usize, RunRecord, Status)>) {
    let mut own = RunRecord::default();
    let mut child: Option<(usize, RunRecord)> = None;
    let mut children = Vec::new();
    for line in results.lines() {
        let record = child.as_mut().map_or(&mut own, |child| &mut child.1);
        let (keyword, numbers, text) = fields(line);
        let mut ending = None;
        match (keyword, &numbers[..]) {
            ("read", &[index]) => record.read.push(index as usize),
            ("alarm", _) => record.has_alarm = true,
            ("hung", _) => record.has_hung = true,
            ("indexed", _) => record.out_of_range = Some(text.to_owned()),
            ("end", &[_, bytes, hash]) => record.result = Some((bytes, hash)),
            ("run", &[run]) => child = Some((run as usize, RunRecord::default())),
            ("exit", &[code]) => ending = Some(Status::Exit(code as i32)),
            ("signal", &[number]) => ending = Some(Status::of_signal(number as i32)),
            _ => {}
        }
        if let Some(status) = ending {
            children.extend(child.take().map(|(run, record)| (run, record, status)));
        }
    }
    (own, children)
}

/// The run without faults.
pub struct Measured {
    pub report: Report,
    /// The registers in the order in which the model has made them.
    pub places: Vec<Place>,
    /// For each core and register of the report, its index in `places`.
    indices: Vec<Vec<usize>>,
    pub result: Digest,
}

impl Measured {
    pub fn index_of(&self, place: Place) -> usize {
        self.indices[place.core][place.register]
    }
}

pub fn measured(results: &str) -> Result<Measured, ExecutableError> {
    let lines = Vec::from_iter(results.lines().map(fields));
    if results
        .lines()
        .next()
        .is_some_and(|line| line != VERSION_LINE)
    {
        return Err(ExecutableError::Protocol);
    }
    let end = lines.iter().rfind(|line| line.0 == "end");
    let Some(&[cycles, bytes, hash]) = end.map(|line| &line.1[..]) else {
        return Err(ExecutableError::NoRegisters);
    };
    let mut measured = Measured {
        report: Report::new(cycles, Vec::new()),
        places: Vec::new(),
        indices: Vec::new(),
        result: (bytes, hash),
    };
    let mut names = HashSet::new();
    for (keyword, numbers, name) in &lines {
        let cores = &mut measured.report.cores;
        let owner = match (*keyword, &numbers[..]) {
            ("core", &[busy_cycles]) => {
                cores.push(CoreReport::new((*name).to_owned(), busy_cycles, Vec::new()));
                measured.indices.push(Vec::new());
                None
            }
            (
                "register",
                &[
                    core,
                    words @ 1..=0xffff_ffff,
                    active_cycles,
                    ref exposed @ ..,
                ],
            ) if core < cores.len() as u64 && (1..=64).contains(&exposed.len()) => {
                let core = core as usize;
                let registers = &mut cores[core].registers;
                measured.indices[core].push(measured.places.len());
                measured.places.push(Place {
                    core,
                    register: registers.len(),
                });
                registers.push(register(name, words, active_cycles, exposed, cycles));
                Some(core)
            }
            ("core" | "register", _) => return Err(ExecutableError::Protocol),
            _ => continue,
        };
        if name.trim().is_empty() || !names.insert((owner, name)) {
            return Err(ExecutableError::Name((*name).to_owned()));
        }
    }
    match (measured.places.len(), cycles, bytes) {
        (0, ..) => Err(ExecutableError::NoRegisters),
        (_, 0, _) => Err(ExecutableError::NoCycles),
        (_, _, 0) => Err(ExecutableError::NoOutput),
        _ => Ok(measured),
    }
}

/// `exposed` holds, for each bit of a word, the word-cycles whose next access to it is a read.
fn register(
    name: &str,
    words: u64,
    active_cycles: u64,
    exposed: &[u64],
    cycles: u64,
) -> RegisterReport {
    let exposed = exposed.iter().map(|&count| count as f64);
    let mean = exposed.clone().sum::<f64>() / exposed.len() as f64;
    let mut register = RegisterReport::new(name.to_owned(), exposed.len() as u32, words).used(
        active_cycles,
        mean,
        cycles,
    );
    register.bit_vulnerabilities = exposed
        .map(|count| register.share_of_run(count, cycles))
        .collect();
    register
}
