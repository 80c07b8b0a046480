use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use super::Bench;
use crate::import::waveform::{Corrections, Waveform};
use crate::injection::{Policy, campaign, plain_run};
use crate::model::{Model, Profile, Register};

use crate::search::control::JobControl;
use crate::workloads::Workload;

/// Four cores that share the registers.
pub fn profiled(registers: u64) -> Model {
    let mut model = Model::default();
    let register = |index: u64| Register {
        name: format!("unit{}.r{index}", index % 17),
        bits: 1 + index % 64,
        active_cycles: (index * 7919 % 1000) as f64,
        vulnerability: Some((index % 97) as f64 / 97.0),
    };
    for core in 0..4 {
        let own = Arc::new((core..registers).step_by(4).map(register).collect());
        model.attach_profile(
            &format!("Core {core}"),
            Profile {
                cycles: Some(1000.0),
                busy_cycles: 1000.0,
                vulnerability: None,
                registers: own,
            },
            &mut Vec::new(),
        );
    }
    model
}

/// A thousand 32-bit registers, of which a tenth change in each cycle.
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
    (0..1000)
        .try_for_each(|signal| writeln!(file, "$var reg 32 {} r{signal} $end", code(signal)))?;
    writeln!(file, "$upscope $end\n$enddefinitions $end\n#0\n0!")?;
    for cycle in 1..=(megabytes * 1_000_000 / 3700) as u32 {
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
    let decoder = Workload::Decoder.program(4).expect("it runs on four cores");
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
        write_waveform(&path, 200).expect("there is room for it");
        bench.time(name, || {
            let (waveform, control) = (
                Waveform::open(&path).expect("it was just written"),
                JobControl::default(),
            );
            let survey = waveform
                .survey(None, &Corrections::default(), &control)
                .expect("it has a clock");
            format!(
                "{} registers",
                waveform
                    .profiles(&survey, &control)
                    .expect("it is whole")
                    .cores[0]
                    .1
                    .registers
                    .len()
            )
        });
    }
}
