//! Makes runs with upsets on one machine, which returns to a state without faults after each.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::accesses::{Access, Accesses};
use super::locations::Cell;
use super::machine::{Machine, Monitor, ProcessorState, Role, Unmonitored};
use super::reference::Reference;
use super::survey::{SLICE, Survey};
use super::system::End;
use crate::injection::{Outcome, Place, Trial, hang_limit};
use crate::search::control::JobControl;

/// An upset in a cell.
#[derive(Clone, Copy)]
pub struct Flip {
    pub place: Place,
    pub cell: Cell,
    pub mask: u32,
    pub cycle: u64,
}

/// Its methods return `None` if the job is stopped.
pub struct Runner<'a> {
    pub machine: Machine,
    pub survey: &'a Survey,
    pub reference: &'a Reference,
    pub control: &'a JobControl,
    /// The instructions since the last look for a request to stop.
    work: u64,
}

impl<'a> Runner<'a> {
    pub fn new(
        spare: Option<Machine>,
        survey: &'a Survey,
        reference: &'a Reference,
        control: &'a JobControl,
    ) -> Self {
        let fresh = || Machine::new(&survey.board, Role::Comparing(survey.transcript.clone()));
        Self {
            machine: spare.unwrap_or_else(fresh),
            survey,
            reference,
            control,
            work: 0,
        }
    }

    /// Runs until `cycle`, or until the program ends.
    pub fn run_until(&mut self, cycle: u64, monitor: &mut impl Monitor) -> Option<Result<(), End>> {
        while self.machine.cycle < cycle {
            if self.work >= SLICE {
                self.work = 0;
                if self.control.should_stop() {
                    return None;
                }
            }
            let from = self.machine.cycle;
            let progress = self.machine.run_until(cycle.min(from + SLICE), monitor);
            self.work += self.machine.cycle - from;
            if progress.is_err() {
                return Some(progress);
            }
        }
        Some(Ok(()))
    }

    /// Brings the machine to the state of the run without faults just before `cycle`.
    pub fn seek(&mut self, cycle: u64) -> Option<()> {
        let ahead = cycle.checked_sub(self.machine.cycle);
        if ahead.is_none_or(|ahead| ahead > 2 * self.reference.interval) {
            self.reference.restore(&mut self.machine, cycle);
        }
        self.run_until(cycle, &mut Unmonitored)?.ok()?;
        self.machine.memory.keep();
        Some(())
    }

    fn flip(&mut self, cell: Cell, mask: u32) {
        let machine = &mut self.machine;
        match cell {
            Cell::Pc => machine.pc ^= mask,
            Cell::Register(register) => machine.registers[usize::from(register)] ^= mask,
            Cell::Byte(offset) => {
                let flipped = machine.memory.read(offset, 1) ^ mask;
                machine.memory.write(offset, &[flipped as u8]);
            }
        }
    }

    /// Classes a run by its end, which is `None` if it has reached the limit of its length.
    fn outcome(&self, end: Option<End>) -> Outcome {
        let system = &self.machine.system;
        let is_output_right = system.right_output == Some(self.survey.transcript.output.len());
        match end {
            Some(End::Alarm) => Outcome::Detected,
            _ if system.has_crashed => Outcome::Crashed,
            None | Some(End::Spin) => Outcome::Hung,
            Some(End::Exception(_)) => Outcome::Crashed,
            Some(end) if end == self.survey.end && is_output_right => Outcome::Masked,
            Some(_) => Outcome::Corrupt,
        }
    }

    /// Does `work`, and then returns the machine to its present state.
    fn undoing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.machine.processor_state();
        let result = work(self);
        self.machine.memory.undo();
        self.machine.set_processor_state(&before);
        result
    }

    /// Returns the state after one instruction with bits of a register flipped, and then flipped
    /// back. Returns `None` for any other cell, and if the instruction stores or ends the run.
    pub fn quiet_step(&mut self, cell: Cell, mask: u32) -> Option<ProcessorState> {
        if !matches!(cell, Cell::Register(_)) {
            return None;
        }
        self.undoing(|runner| {
            runner.flip(cell, mask);
            runner
                .machine
                .run_until(runner.machine.cycle + 1, &mut Unmonitored)
                .ok()?;
            runner.flip(cell, mask);
            let has_stored = runner.machine.memory.changed_blocks().next().is_some();
            (!has_stored).then(|| runner.machine.processor_state())
        })
    }

    /// Flips bits now, and runs only until the outcome is certain.
    pub fn pruned_run(&mut self, cell: Cell, mask: u32) -> Option<Outcome> {
        self.undoing(|runner| {
            runner.flip(cell, mask);
            let interval = runner.reference.interval;
            let limit = hang_limit(runner.survey.cycles);
            let mut checks = 0;
            while runner.machine.cycle < limit {
                // A run that has not rejoined soon seldom does, so the checks grow further apart.
                checks += 1;
                let checkpoint =
                    (runner.machine.cycle / interval + 1 + checks * checks / 8) * interval;
                let pause = if checkpoint < runner.survey.cycles {
                    checkpoint
                } else {
                    limit
                };
                if let Err(end) = runner.run_until(pause, &mut Unmonitored)? {
                    return Some(runner.outcome(Some(end)));
                }
                if runner
                    .reference
                    .is_rejoined_by(&runner.machine, runner.survey)
                {
                    let has_gone_wrong = runner.machine.system.right_output.is_none();
                    return Some(if has_gone_wrong {
                        Outcome::Corrupt
                    } else {
                        Outcome::Masked
                    });
                }
            }
            Some(runner.outcome(None))
        })
    }

    /// Runs the program from its start to its end with these flips, which are in order of time. It
    /// takes no shortcut, so it works for any number of flips.
    pub fn plain_run(&mut self, flips: &[Flip]) -> Option<Trial> {
        self.seek(0)?;
        self.undoing(|runner| {
            let mut trial = Trial::ending(Outcome::Hung);
            let unread = RefCell::new(FxHashMap::<Cell, Vec<Place>>::default());
            let mut monitor = Accesses::to(|access: Access| {
                let mut unread = unread.borrow_mut();
                if unread.is_empty() {
                    return;
                }
                if let Some(places) = unread.remove(&access.cell).filter(|_| access.is_read) {
                    trial.read.extend(places);
                    trial.reader.get_or_insert(access.pc);
                }
            });
            let mut progress = Ok(());
            let mut flipped_pc = None;
            for flip in flips {
                progress = runner.run_until(flip.cycle, &mut monitor)?;
                if progress.is_err() {
                    break;
                }
                if flip.cell == Cell::Pc {
                    flipped_pc = Some(runner.machine.pc);
                }
                runner.flip(flip.cell, flip.mask);
                unread
                    .borrow_mut()
                    .entry(flip.cell)
                    .or_default()
                    .push(flip.place);
            }
            if progress.is_ok() {
                progress = runner.run_until(hang_limit(runner.survey.cycles), &mut monitor)?;
            }
            // An upset of the PC belongs to the instruction that it has kept from running.
            trial.reader = flipped_pc.or(trial.reader);
            trial.outcome = runner.outcome(progress.err());
            Some(trial)
        })
    }
}
