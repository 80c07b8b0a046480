//! A model that is written with [`Machine`], as the target of a campaign.

use std::convert::Infallible;
use std::rc::Rc;

use rayon::prelude::*;

use super::machine::{CoreState, Location, Machine, Trap, Watch};
use super::report::{CoreReport, Outcome, RegisterReport, Report};
use super::target::{Interruption, Place, Target, Trial, Upset, hang_limit};
use crate::panics::catch_panic;
use crate::search::control::JobControl;

pub(crate) struct Instrumented<'a, W> {
    workload: &'a W,
    output: Vec<u8>,
    report: Report,
}

/// Runs `workload` once, with no faults and with the monitors off, and returns its output.
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) fn plain_run(
    workload: &impl Fn(&Machine) -> Result<Vec<u8>, Trap>,
) -> Result<Vec<u8>, Trap> {
    workload(&Machine::new(Watch::Off, Vec::new(), u64::MAX))
}

impl<'a, W: Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync> Instrumented<'a, W> {
    /// Makes the run without faults.
    pub fn new(workload: &'a W) -> Result<Self, Trap> {
        let machine = Machine::new(Watch::Everything, Vec::new(), u64::MAX);
        Ok(Self {
            workload,
            output: workload(&machine)?,
            report: fault_free_report(&machine),
        })
    }

    fn trial(&self, upsets: &[Upset]) -> Trial {
        let machine = Machine::new(Watch::Off, upsets.to_vec(), hang_limit(self.report.cycles));
        let ending = catch_panic(|| (self.workload)(&machine));
        let mut trial = Trial::ending(match &ending {
            Ok(Ok(output)) if *output == self.output => Outcome::Masked,
            Ok(Ok(_)) => Outcome::Corrupt,
            Ok(Err(Trap::Hung)) => Outcome::Hung,
            Ok(Err(Trap::Detected)) => Outcome::Detected,
            Ok(Err(Trap::Crashed)) | Err(_) => Outcome::Crashed,
        });
        trial.has_panicked = ending.is_err();
        for (core, state) in machine.cores.borrow().iter().enumerate() {
            for (register, location) in state.locations.borrow().iter().enumerate() {
                let place = Place { core, register };
                trial
                    .read
                    .extend((0..location.exposed.get()).map(|_| place));
            }
        }
        trial
    }
}

impl<W: Fn(&Machine) -> Result<Vec<u8>, Trap> + Sync> Target for Instrumented<'_, W> {
    type Error = Infallible;

    fn fault_free(&self) -> &Report {
        &self.report
    }

    fn first_cycle(&self) -> u64 {
        1
    }

    fn run(
        &self,
        runs: &[Vec<Upset>],
        control: &JobControl,
    ) -> Result<Vec<Trial>, Interruption<Infallible>> {
        let trial = |upsets: &Vec<Upset>| (!control.should_stop()).then(|| self.trial(upsets));
        let trials: Option<Vec<Trial>> = runs.par_iter().map(trial).collect();
        trials.ok_or(Interruption::Stopped)
    }
}

fn fault_free_report(machine: &Machine) -> Report {
    let cores = machine.cores.borrow();
    let cycles = cores.iter().map(|core| core.now.get()).max().unwrap_or(0);
    let register = |location: &Rc<Location>| {
        RegisterReport::new(
            location.name.clone(),
            location.width,
            location.words() as u64,
        )
        .used(
            location.active_cycles.get(),
            location.exposed.get() as f64,
            cycles,
        )
    };
    let core = |core: &Rc<CoreState>| {
        CoreReport::new(
            core.name.clone(),
            core.now.get() - core.idle_cycles.get(),
            core.locations.borrow().iter().map(register).collect(),
        )
    };
    Report::new(cycles, cores.iter().map(core).collect())
}
