//! Timings of fault injection and of importing a large waveform.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use super::Bench;
use crate::import::waveform::{Corrections, Waveform};
use crate::injection::{Policy, campaign, plain_run};
use crate::model::{Model, Profile, Register};
use crate::search::control::JobControl;
use crate::workloads::Workload;

/// The approximate size of one cycle in the generated waveform: 100 changes of 37 bytes each.
const BYTES_PER_CYCLE: u64 = 3700;

/// Builds a model of four profiled cores that have this many registers between them.
pub fn profiled(registers: u64) -> Model {
    let mut model = Model::default();
    let register = |index: u64| Register {
        name: format!("unit{}.r{index}", index % 17),
        bits: 1 + index % 64,
        active_cycles: (index * 7919 % 1000) as f64,
        vulnerability: Some((index % 97) as f64 / 97.0),
        ..Register::default()
    };
    for core in 0..4 {
        let core_registers = Arc::new((core..registers).step_by(4).map(register).collect());
        model.attach_profile(
            &format!("Core {core}"),
            Profile {
                cycles: Some(1000.0),
                busy_cycles: 1000.0,
                vulnerability: None,
                registers: core_registers,
            },
            &mut Vec::new(),
        );
    }
    model
}

/// Writes a VCD file of a thousand 32-bit registers, a tenth of which change in each cycle.
fn write_waveform(path: &Path, megabytes: u64) -> std::io::Result<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    writeln!(
        file,
        "$timescale 1ns $end\n$scope module cpu $end\n$var wire 1 ! clk $end"
    )?;
    let code = |signal: u32| {
        format!(
            "{}{}",
            char::from(b'%' + (signal % 80) as u8),
            char::from(b'%' + (signal / 80) as u8)
        )
    };
    for signal in 0..1000 {
        writeln!(file, "$var reg 32 {} r{signal} $end", code(signal))?;
    }
    writeln!(file, "$upscope $end\n$enddefinitions $end\n#0\n0!")?;
    for cycle in 1..=(megabytes * 1_000_000 / BYTES_PER_CYCLE) as u32 {
        writeln!(file, "#{}\n1!", 10 * cycle)?;
        for signal in (cycle % 10..1000).step_by(10) {
            writeln!(
                file,
                "b{:032b} {}",
                (cycle + signal).wrapping_mul(2_654_435_761),
                code(signal)
            )?;
        }
        writeln!(file, "#{}\n0!", 10 * cycle + 5)?;
    }
    file.flush()
}

pub fn run(bench: &Bench) {
    let decoder = Workload::Decoder
        .program(4)
        .expect("the decoder runs on four cores");
    let runs = |count| {
        format!(
            "{:?}",
            campaign(&decoder, &Policy::default().with_runs(count)).map(|report| report.outcomes)
        )
    };
    bench.time("soft errors: plain run of the decoder", || {
        format!("{}", plain_run(&decoder).is_ok())
    });
    bench.time("soft errors: exact pass of the decoder", || runs(0));
    bench.time("soft errors: 10,000 injections", || runs(10_000));
    let name = "soft errors: import a VCD of 200 MB";
    if bench.wants(name) {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let path = folder.path().join("large.vcd");
        write_waveform(&path, 200).expect("there is room for the waveform");
        bench.time(name, || {
            let waveform = Waveform::open(&path).expect("the waveform was just written");
            let control = JobControl::default();
            let survey = waveform
                .survey(None, &Corrections::default(), &control)
                .expect("the waveform has a clock");
            format!(
                "{} registers",
                waveform
                    .profiles(&survey, &control)
                    .expect("the waveform is complete")
                    .cores[0]
                    .1
                    .registers
                    .len()
            )
        });
    }
}
