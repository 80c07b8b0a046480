mod assembler;
mod campaigns;
mod conventions;
mod objdump;
mod refusals;

use super::{Firmware, FirmwareError, Options};
use crate::injection::{Outcome, Place, Plan, Target, Upset, inject};
use crate::search::control::JobControl;

fn load(file: &[u8], options: &Options) -> Result<Firmware, FirmwareError> {
    Firmware::new("Core", file.to_vec(), options, &JobControl::default())
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn place_of(firmware: &Firmware, name: &str) -> Place {
    let mut places = firmware.fault_free().places();
    places
        .find(|(_, register)| register.name == name)
        .unwrap()
        .0
}

fn outcome_of(firmware: &Firmware, cycle: u64, name: &str, bit: u64) -> Outcome {
    let place = place_of(firmware, name);
    let width = firmware.fault_free().register(place).width;
    let plan = Plan::Listed(vec![Upset::new(place, width, bit, 1, cycle)]);
    let Ok(findings) = inject(firmware, &plan, &JobControl::default());
    findings.listed[0]
}
