//! The monitored run without faults. It gives each location's activity and exact vulnerability, and
//! the checkpoints that runs with faults start from and are compared with.

use super::accesses::{Access, Accesses, CellIndex, PROCESSOR_CELLS};
use super::error::FirmwareError;
use super::locations::{Cell, Location};
use super::machine::{Machine, ProcessorState, Role};
use super::memory::BLOCK;
use super::survey::{SLICE, Survey};
use crate::injection::RegisterReport;
use crate::search::control::JobControl;

const MIN_INTERVAL: u64 = 32;
const MAX_CHECKPOINTS: u64 = 4096;
const MAX_CHECKPOINT_BYTES: u64 = 64 << 20;
/// Each byte that the program uses takes about 40 bytes to monitor.
const MAX_USED_BYTES: usize = 32 << 20;

struct Checkpoint {
    processor: ProcessorState,
    /// The content of the blocks of the [`CellIndex`].
    blocks: Vec<[u8; BLOCK]>,
    /// For each cell, all ones if its next access is a read, and otherwise 0.
    live: Vec<u8>,
}

pub struct Reference {
    pub cells: CellIndex,
    /// For each cell, the index of the location that it belongs to.
    pub owners: Vec<Option<u32>>,
    /// For each cell, the first cycle from which it is never read again.
    pub dead_from: Vec<u64>,
    pub registers: Vec<RegisterReport>,
    /// The number of cycles between two checkpoints.
    pub interval: u64,
    checkpoints: Vec<Checkpoint>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    active_cycles: u64,
    /// The first cycle that has not been counted as active.
    idle_from: u64,
    exposed_cell_cycles: u64,
}

impl Reference {
    pub fn new(
        survey: &Survey,
        locations: &[Location],
        control: &JobControl,
    ) -> Result<Self, FirmwareError> {
        let cells = CellIndex::new(survey);
        let used = cells.blocks.len() * BLOCK;
        if used > MAX_USED_BYTES {
            return Err(FirmwareError::TooMuchData {
                mib: used.div_ceil(1 << 20),
                limit_mib: MAX_USED_BYTES >> 20,
            });
        }
        let mut owners = vec![None; cells.count()];
        for (location, owner) in locations.iter().zip(0..) {
            for index in location.cells().filter_map(|cell| cells.of(cell)) {
                owners[index] = Some(owner);
            }
        }
        let affordable =
            (MAX_CHECKPOINT_BYTES / (2 * cells.count() as u64)).clamp(1, MAX_CHECKPOINTS);
        let interval = survey.cycles.div_ceil(affordable).max(MIN_INTERVAL);
        let mut reference = Self {
            dead_from: vec![0; cells.count()],
            cells,
            owners,
            registers: Vec::new(),
            interval,
            checkpoints: Vec::new(),
        };
        let usages = reference.measure(survey, locations.len(), control)?;
        for (location, usage) in locations.iter().zip(usages) {
            let width = location.cell(0).width();
            let register = RegisterReport::new(location.name.clone(), width, location.words as u64);
            let exposed = usage.exposed_cell_cycles as f64;
            (reference.registers).push(register.used(usage.active_cycles, exposed, survey.cycles));
        }
        Ok(reference)
    }

    fn measure(
        &mut self,
        survey: &Survey,
        locations: usize,
        control: &JobControl,
    ) -> Result<Vec<Usage>, FirmwareError> {
        let mut machine = Machine::new(&survey.board, Role::Comparing(survey.transcript.clone()));
        let mut usages = vec![Usage::default(); locations];
        // For each cell, the cycle after its last access.
        let mut untouched_from = vec![0; self.cells.count()];
        let mut last_look = 0;
        while machine.cycle < survey.cycles {
            if machine.cycle.is_multiple_of(self.interval) {
                self.add_checkpoint(&machine, survey);
            }
            let newest = (self.checkpoints.len() as u64 - 1) * self.interval;
            let pause = (newest + self.interval).min(machine.cycle + SLICE);
            let mut monitor = Accesses::to(|access: Access| {
                let Some(cell) = self.cells.of(access.cell) else {
                    return;
                };
                let until = access.cycle + 1;
                let from = std::mem::replace(&mut untouched_from[cell], until);
                if access.is_read && from < until {
                    self.dead_from[cell] = until;
                    if from <= newest {
                        for checkpoint in
                            &mut self.checkpoints[from.div_ceil(self.interval) as usize..]
                        {
                            checkpoint.live[cell] = u8::MAX;
                        }
                    }
                }
                if let Some(owner) = self.owners[cell] {
                    let usage = &mut usages[owner as usize];
                    usage.exposed_cell_cycles += u64::from(access.is_read) * (until - from);
                    usage.active_cycles += u64::from(usage.idle_from != until);
                    usage.idle_from = until;
                }
            });
            // The run ends as the survey did, which the loop's condition covers.
            let _ = machine.run_until(pause, &mut monitor);
            if machine.cycle - last_look >= SLICE {
                last_look = machine.cycle;
                control.report(
                    "Measuring vulnerabilities",
                    machine.cycle as f64 / survey.cycles as f64,
                );
                if control.should_stop() {
                    return Err(FirmwareError::Stopped);
                }
            }
        }
        Ok(usages)
    }

    fn add_checkpoint(&mut self, machine: &Machine, survey: &Survey) {
        let mut live = vec![0; self.cells.count()];
        // Fetching an instruction is no access that the monitors see.
        let of_blocks = live[PROCESSOR_CELLS..].chunks_mut(BLOCK);
        for (live, &block) in of_blocks.zip(&self.cells.blocks) {
            if survey.footprint.is_near_code(block) {
                live.fill(u8::MAX);
            }
        }
        self.checkpoints.push(Checkpoint {
            processor: machine.processor_state(),
            blocks: (self.cells.blocks.iter())
                .map(|&block| *machine.memory.block(block))
                .collect(),
            live,
        });
    }

    /// Puts a machine that has taken no upset back to the last checkpoint at or before `cycle`.
    pub fn restore(&self, machine: &mut Machine, cycle: u64) {
        let checkpoint = &self.checkpoints[(cycle / self.interval) as usize];
        machine.memory.keep();
        machine.set_processor_state(&checkpoint.processor);
        for (&block, content) in self.cells.blocks.iter().zip(&checkpoint.blocks) {
            if machine.memory.block(block) != content {
                machine.memory.overwrite(block * BLOCK, content);
            }
        }
    }

    /// Whether the machine is at a checkpoint, and agrees with it in all that the run without faults
    /// will still read. It then goes on exactly as that run does.
    pub fn is_rejoined_by(&self, machine: &Machine, survey: &Survey) -> bool {
        let Some(checkpoint) = self
            .checkpoints
            .get((machine.cycle / self.interval) as usize)
        else {
            return false;
        };
        let processor = &checkpoint.processor;
        let (live_registers, live_bytes) = checkpoint.live.split_at(PROCESSOR_CELLS);
        let register_agrees = |register: usize| {
            machine.registers[register] == processor.registers[register]
                || live_registers[register] == 0
        };
        let block_agrees = |((&block, expected), live): ((&usize, &[u8; BLOCK]), &[u8; BLOCK])| {
            let found = machine.memory.block(block);
            (0..BLOCK).fold(0, |differences, at| {
                differences | (found[at] ^ expected[at]) & live[at]
            }) == 0
        };
        let is_changed_code = |block: usize| {
            self.cells.of(Cell::Byte(block * BLOCK)).is_none()
                && survey.footprint.is_near_code(block)
        };
        (machine.cycle, machine.pc) == (processor.cycle, processor.pc)
            && (1..PROCESSOR_CELLS).all(register_agrees)
            && (self.cells.blocks.iter().zip(&checkpoint.blocks))
                .zip(live_bytes.as_chunks().0)
                .all(block_agrees)
            && !machine.memory.changed_blocks().any(is_changed_code)
            && machine.system.continues_like(&processor.system)
    }
}
