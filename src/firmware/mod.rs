//! A compiled RV32IMAC program as the target of a campaign. See docs/firmware.md.

mod accesses;
mod board;
mod calls;
mod code;
mod decode;
mod devices;
mod elf;
mod error;
mod exhaustive;
mod locations;
mod machine;
mod memory;
mod options;
mod pruning;
mod reference;
mod runner;
mod sources;
mod survey;
mod symbols;
mod system;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::injection::{CoreReport, Findings, Interruption, Place, Report, Target, Trial, Upset};
use crate::search::control::JobControl;
use board::covers_part_of;
use elf::Program;
pub use elf::is_elf;
pub use error::FirmwareError;
use locations::{Cell, Location};
use machine::Machine;
pub use options::{DEFAULT_MAX_CYCLES, Options, Part, Span, Stub, read_number};
use reference::Reference;
use runner::{Flip, Runner};
pub use sources::{Blame, Site};
use survey::Survey;
use symbols::Symbols;
use system::End;

/// The program of examples/firmware, which checks its own result.
pub const EXAMPLE: &[u8] = include_bytes!("../../examples/firmware/filter-checked.elf");
pub const EXAMPLE_ALARM: &str = "alarm";

/// Returns those of the names that stand for code in the program.
pub fn known_code(file: &[u8], names: &[String]) -> Vec<String> {
    let symbols = Program::read(file)
        .map(|program| program.symbols)
        .unwrap_or_default();
    names
        .iter()
        .filter(|name| symbols.code_named(name).is_ok())
        .cloned()
        .collect()
}

/// What the run without faults did.
#[derive(Debug)]
pub struct Behaviour {
    /// The status, unless the run ended at a stop.
    pub exit_status: Option<u32>,
    pub output: Vec<u8>,
    /// The start and the end of each range of memory.
    pub memory: Vec<std::ops::Range<u64>>,
    pub notes: Vec<String>,
}

pub struct Firmware {
    file: Vec<u8>,
    symbols: Symbols,
    survey: Survey,
    locations: Vec<Location>,
    reference: Reference,
    report: Report,
    /// The machines that no thread is using. Each is in a state of the run without faults.
    spare_machines: Mutex<Vec<Machine>>,
}

impl Firmware {
    /// Reads an ELF file, and runs it without faults.
    pub fn new(
        core: &str,
        file: Vec<u8>,
        options: &Options,
        control: &JobControl,
    ) -> Result<Self, FirmwareError> {
        let program = Program::read(&file)?;
        let endings = Vec::from_iter(options.alarms.iter().chain(&options.stops));
        if let Some((name, address)) = sources::inlined_copy(&file, &program, &endings) {
            return Err(FirmwareError::Inlined {
                name: name.clone(),
                place: program.symbols.describe(address),
            });
        }
        let survey = Survey::new(&program, options, control)?;
        let locations = locations::locations(&program, &survey, &options.targets);
        if locations.is_empty() {
            return Err(FirmwareError::NoTargets);
        }
        let mut reference = Reference::new(&survey, &locations, control)?;
        let registers = std::mem::take(&mut reference.registers);
        let core = CoreReport::new(core.to_owned(), survey.cycles, registers);
        Ok(Self {
            symbols: program.symbols,
            file,
            report: Report::new(survey.cycles, vec![core]),
            survey,
            locations,
            reference,
            spare_machines: Mutex::default(),
        })
    }

    pub fn behaviour(&self) -> Behaviour {
        let survey = &self.survey;
        let exit_status = match survey.end {
            End::Exit(status) => Some(status),
            _ => None,
        };
        let mut notes = Vec::new();
        if let Some(status @ 1..) = exit_status {
            notes.push(format!(
                "The run without faults exits with the status {}, which counts as the right result",
                status as i32
            ));
        }
        if survey.needs.compares_all_data {
            notes.push(match survey.board.results.len() {
                0 => "The program has no output and no variables, so only crashes and hangs count as failures",
                _ => "The program has no output, so all its variables count as its result; to count fewer, name them (--result SYMBOL)",
            }.to_owned());
        } else if survey.transcript.output.is_empty() {
            notes.push("The program has no output, so only its exit status counts as its result; to count variables too, name them (--result SYMBOL)".to_owned());
        }
        let mut variables = self.symbols.variables();
        if let Some(variable) = variables.find(|it| covers_part_of(&survey.board.stubs, it)) {
            notes.push(format!(
                "A stub covers the variable \"{}\", so that variable takes no upsets; if it is no device, move the stub",
                variable.name
            ));
        }
        notes.extend(survey.transcript.wanted_file.iter().map(|name| {
            format!("The program asked for the file \"{name}\", and was told that there is none")
        }));
        Behaviour {
            exit_status,
            output: survey.transcript.output.clone(),
            memory: survey.board.ranges.clone(),
            notes,
        }
    }

    pub fn blame(&self, findings: &Findings) -> Blame {
        Blame::new(&self.file, &self.symbols, &findings.by_reader)
    }

    fn place(location: usize) -> Place {
        Place {
            core: 0,
            register: location,
        }
    }

    fn flip(&self, upset: &Upset) -> Flip {
        Flip {
            place: upset.place,
            cell: self.locations[upset.place.register].cell(upset.word),
            mask: upset.mask as u32,
            cycle: upset.cycle,
        }
    }

    fn with_runner<T>(
        &self,
        control: &JobControl,
        work: impl FnOnce(&mut Runner) -> Option<T>,
    ) -> Option<T> {
        if control.should_stop() {
            return None;
        }
        let spares = || {
            self.spare_machines
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let spare = spares().pop();
        let mut runner = Runner::new(spare, &self.survey, &self.reference, control);
        let result = work(&mut runner);
        spares().push(runner.machine);
        result
    }

    /// Makes each run in full.
    fn plain_trials(&self, runs: &[Vec<Upset>], control: &JobControl) -> Option<Vec<Trial>> {
        let trial = |upsets: &Vec<Upset>| {
            let flips = Vec::from_iter(upsets.iter().map(|upset| self.flip(upset)));
            self.with_runner(control, |runner| runner.plain_run(&flips))
        };
        runs.par_iter().map(trial).collect()
    }
}

impl Target for Firmware {
    type Error = Infallible;

    fn fault_free(&self) -> &Report {
        &self.report
    }

    fn first_cycle(&self) -> u64 {
        0
    }

    fn run(
        &self,
        runs: &[Vec<Upset>],
        control: &JobControl,
    ) -> Result<Vec<Trial>, Interruption<Infallible>> {
        let trials = if runs.iter().all(|upsets| upsets.len() == 1) {
            let flips = Vec::from_iter(runs.iter().map(|upsets| self.flip(&upsets[0])));
            self.pruned_trials(&flips, control)
        } else {
            self.plain_trials(runs, control)
        };
        trials.ok_or(Interruption::Stopped)
    }

    /// Takes a register by its number, and a byte of data by its address.
    fn alias(&self, name: &str) -> Option<(Place, u64)> {
        let at_address = || {
            let address = read_number(name).filter(|_| name.starts_with("0x"))?;
            Some(Cell::Byte(
                self.survey
                    .board
                    .map
                    .offset_of(address.try_into().ok()?, 1)?,
            ))
        };
        let cell = locations::numbered_register(name).or_else(at_address)?;
        self.locations
            .iter()
            .enumerate()
            .find_map(|(index, location)| {
                let word = location.word_of(cell)? as u64;
                Some((Self::place(index), word * u64::from(cell.width())))
            })
    }

    fn run_all(
        &self,
        adjacent_bits: u32,
        findings: &mut Findings,
        control: &JobControl,
    ) -> Result<(), Interruption<Infallible>> {
        self.exhaust(adjacent_bits, findings, control)
            .ok_or(Interruption::Stopped)
    }
}
