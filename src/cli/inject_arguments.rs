//! The flags of the `inject` command.

use std::path::PathBuf;

use clap::{ArgGroup, Args, value_parser};

use super::values::figure;
use crate::firmware::{DEFAULT_MAX_CYCLES, Part, Span, Stub};
use crate::model::Range;
use crate::profiling::{DEFAULT_INJECTIONS, Definition, Executable};
use crate::report::soft_errors::campaign::ListedFault;
use crate::rtl::{Criteria, Observed};
use crate::study::DEFAULT_SEED;

#[derive(Args)]
#[command(group = ArgGroup::new("source").required(true).args(["target", "exec"]))]
pub struct Inject {
    /// An RV32IMAC program (.elf), the files of a design (.v, .sv), its Yosys netlist (.json), or a
    /// built-in workload: decoder, fft, aes, jpeg or deflate
    #[arg(value_name = "FILE|WORKLOAD")]
    pub target: Vec<PathBuf>,
    /// How many cores a workload has: 2 to 5 for the decoder, 2 for the others [default: 4 for the decoder]
    #[arg(long, value_name = "N", conflicts_with = "exec")]
    pub cores: Option<usize>,
    /// The random seed; the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    #[arg(
        long,
        value_name = "N",
        help = format!("How many runs get upsets; with 0, only the exact pass is made [default: {DEFAULT_INJECTIONS}, or for a design all upsets if that is affordable]")
    )]
    pub injections: Option<u64>,
    /// Upset every bit in every cycle
    #[arg(long, conflicts_with_all = ["injections", "rate", "faults"])]
    pub exhaustive: bool,
    /// Make the upsets of a table with the columns cycle, register and bit
    #[arg(long, value_name = "LIST.csv", conflicts_with_all = ["injections", "rate"])]
    pub faults: Option<PathBuf>,
    /// Stop after this long, with the runs so far
    #[arg(long, value_name = "S", value_parser = |text: &str| figure(text, Range::Positive))]
    pub seconds: Option<f64>,
    /// Upsets per bit and cycle, arriving at random [default: one upset in each run]
    #[arg(long, value_name = "RATE", value_parser = |text: &str| figure(text, Range::Probability))]
    pub rate: Option<f64>,
    /// How many neighbouring bits an upset flips
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        value_parser = value_parser!(u32).range(1..=64)
    )]
    pub adjacent_bits: u32,
    /// What shows that an error is detected: a program's function, label or address, or a design's
    /// signal, as !NAME if it is active low
    #[arg(long = "alarm", value_name = "NAME")]
    pub alarms: Vec<String>,
    /// The model to add to; it is not changed
    #[arg(long, value_name = "MODEL")]
    pub into: Option<PathBuf>,
    /// The processor that gets a core's profile, once for each core in order [default: one named
    /// like the core, or for a program or a design the only one]
    #[arg(long = "on", value_name = "NAME", requires = "into")]
    pub hosts: Vec<String>,
    /// Give this transient failure mode the masked and the detected share, instead of giving a
    /// processor the profile
    #[arg(long, value_name = "[COMPONENT/]MODE", requires = "into", conflicts_with_all = ["faults", "rate", "hosts", "task"])]
    pub failure_mode: Option<String>,
    /// The model file to write
    #[arg(short, long, value_name = "OUT.ron")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub firmware: FirmwareFlags,
    #[command(flatten)]
    pub executable: ExecutableFlags,
    #[command(flatten)]
    pub design: DesignFlags,
}

/// The flags of a campaign, which an export of a design has no use for.
const CAMPAIGN_FLAGS: [&str; 7] = [
    "injections",
    "exhaustive",
    "faults",
    "rate",
    "into",
    "output",
    "map",
];

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For a Verilog design or a netlist")]
pub struct DesignFlags {
    /// The top module [default: the one that Yosys finds]
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    /// A VCD or FST waveform of a run, whose inputs are replayed
    #[arg(long, value_name = "RUN.vcd")]
    pub stimulus: Option<PathBuf>,
    /// The design's instance in the waveform, such as tb.dut [default: the one with its ports]
    #[arg(long, value_name = "SCOPE")]
    pub scope: Option<String>,
    /// An output that matters, and the strobes that make it valid, such as data:valid [default: all outputs, always]
    #[arg(
        long = "observe",
        value_name = "SIGNAL[:VALID[&…]]",
        value_delimiter = ','
    )]
    pub observed: Vec<Observed>,
    #[arg(
        long,
        value_name = "N",
        requires = "alarms",
        help = format!("How many cycles after a wrong output an alarm still counts [default: {}]", Criteria::DEFAULT_ALARM_DELAY)
    )]
    pub alarm_delay: Option<u32>,
    /// A parameter of the top module, as the simulation had it
    #[arg(long = "parameter", value_name = "NAME=VALUE")]
    pub parameters: Vec<Definition>,
    /// A macro for the sources
    #[arg(long = "define", value_name = "NAME[=VALUE]")]
    pub defines: Vec<Definition>,
    /// A folder with included files
    #[arg(long = "include", value_name = "FOLDER")]
    pub includes: Vec<PathBuf>,
    /// Draw the share of upsets that fail, by register and time
    #[arg(long, value_name = "OUT.svg|png", conflicts_with = "faults")]
    pub map: Option<PathBuf>,
    /// Make only this upset, and write its run beside the run without
    #[arg(long, value_name = "CYCLE,REGISTER,BIT", requires = "vcd", conflicts_with_all = CAMPAIGN_FLAGS, value_parser = one_fault)]
    pub trace: Option<ListedFault>,
    /// The waveform to write for --trace
    #[arg(long, value_name = "OUT.vcd", requires = "trace")]
    pub vcd: Option<PathBuf>,
    /// Only write the netlist, which needs no Yosys to use
    #[arg(long, value_name = "OUT.json", conflicts_with_all = CAMPAIGN_FLAGS, conflicts_with_all = ["stimulus", "trace"])]
    pub write_netlist: Option<PathBuf>,
}

fn one_fault(text: &str) -> Result<ListedFault, &'static str> {
    let read = || {
        let (cycle, rest) = text.split_once(',')?;
        let (register, bit) = rest.rsplit_once(',')?;
        Some(ListedFault {
            cycle: cycle.trim().parse().ok()?,
            register: register.trim().to_owned(),
            bit: bit.trim().parse().ok()?,
        })
    };
    read().ok_or("write a cycle, a register and a bit, such as 120,sum,3")
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For a program")]
pub struct FirmwareFlags {
    /// What upsets can hit [default: all three]
    #[arg(long, value_enum, value_name = "PART,…", value_delimiter = ',')]
    pub targets: Vec<Part>,
    /// Memory beside the program's segments and its stack, such as 0x20000000:64K
    #[arg(long, value_name = "START:SIZE")]
    pub memory: Vec<Span>,
    /// A device whose stores count as output, and whose loads give VALUE, or 0
    #[arg(long = "stub", value_name = "START:SIZE[=VALUE]")]
    pub stubs: Vec<Stub>,
    /// A function, label or address at which a run is complete
    #[arg(long = "stop", value_name = "SYMBOL")]
    pub stops: Vec<String>,
    /// A variable whose last value counts as output
    #[arg(long = "result", value_name = "SYMBOL")]
    pub results: Vec<String>,
    #[arg(
        long,
        value_name = "N",
        value_parser = value_parser!(u64).range(1..=1 << 40),
        help = format!("The most instructions of the run without faults [default: {DEFAULT_MAX_CYCLES}]")
    )]
    pub max_cycles: Option<u64>,
    /// Another build of the program, to compare by its failing bit-cycles
    #[arg(long, value_name = "OTHER.elf", conflicts_with_all = ["faults", "rate"])]
    pub compare: Vec<PathBuf>,
    /// Set this task's execution time to the length of the run
    #[arg(long, value_name = "[JOB/]TASK", requires = "into")]
    pub task: Option<String>,
    /// The cycles of one instruction, for that time [default: 1]
    #[arg(long, value_name = "N", requires = "task", value_parser = |text: &str| figure(text, Range::Positive))]
    pub cpi: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "For a SystemC or C++ model")]
pub struct ExecutableFlags {
    /// Run a model that is built with the header of `steadycore header`
    #[arg(long, value_name = "PROGRAM")]
    pub exec: Option<PathBuf>,
    /// The most time of one run
    #[arg(
        long,
        value_name = "S",
        conflicts_with = "target",
        default_value_t = Executable::DEFAULT_SECONDS,
        value_parser = |text: &str| figure(text, Range::Positive)
    )]
    pub run_seconds: f64,
    /// The most memory of one run
    #[arg(
        long,
        value_name = "MIB",
        conflicts_with = "target",
        default_value_t = Executable::DEFAULT_MIB,
        value_parser = value_parser!(u64).range(1..)
    )]
    pub run_memory: u64,
    /// Start a new process for each run, instead of forking
    #[arg(long, conflicts_with = "target")]
    pub restart: bool,
    /// An argument for the model; give it once for each
    #[arg(
        long = "arg",
        value_name = "TEXT",
        conflicts_with = "target",
        allow_hyphen_values = true
    )]
    pub arguments: Vec<String>,
}
