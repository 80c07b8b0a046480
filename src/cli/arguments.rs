//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, value_parser};

use super::inject_arguments::Inject;
use super::values::lock;
use super::values::{asil, column, figure, kind, limit, shard, sweep};
use crate::model::{Asil, Kind, Lock, Objective};
use crate::model::{Range, Scheme};
use crate::study::redundancy::uncertainty::DEFAULT_SAMPLES;
use crate::study::views::item_names;
use crate::study::{DEFAULT_SEED, Method, StudyRef};

const EXAMPLES: &str = "Examples:
  steadycore                                     open the workbench
  steadycore check platform.ron
  steadycore optimize platform.ron --limit cost=750 --export best.ron
  steadycore optimize platform.ron --target 0.99 --limit cost=none --json
  steadycore optimize platform.ron --study schedule --limit failure_per_hour=1e-8
  steadycore optimize platform.ron --asil D --export best.ron
  steadycore inject firmware.elf --into platform.ron --on CPU -o profiled.ron
  steadycore import run.vcd --into platform.ron -o profiled.ron
  steadycore report best.ron -o report.html

Exit status: 0 done, 1 bad input or a failed read or write, 2 bad usage, \
3 no design meets the limits.";

/// A workbench for reliability-aware MPSoC design. With no command, it opens its window.
#[derive(Parser)]
#[command(name = "steadycore", version, after_help = EXAMPLES)]
pub struct Arguments {
    /// A model to open in the workbench
    pub model: Option<PathBuf>,
    /// Print one JSON object instead of tables
    #[arg(long, global = true)]
    pub json: bool,
    /// How many threads to use; results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List every problem of a model
    Check { model: PathBuf },
    /// Show the figures of a model's current design
    Evaluate(Evaluate),
    /// Search for the best designs
    Optimize(Optimize),
    /// Turn components, an FMEDA or campaign counts (CSV, .xlsx, .ods), an application (TGFF, OpenDSE XML), a fault tree
    /// (Open-PSA XML), HotSpot files (.flp, .ptrace, .config) or a waveform (VCD, FST) into a
    /// model, or add them to one
    Import(Import),
    /// Inject upsets into a RISC-V program, a Verilog design, a SystemC or C++ model or a built-in
    /// workload, and give its cores' profiles
    Inject(Box<Inject>),
    /// Write the header that lets a SystemC or C++ model take upsets
    Header {
        /// The file to write [default: standard output]
        #[arg(short, long, value_name = "steadycore.h")]
        output: Option<PathBuf>,
    },
    /// Join the results of several searches of one model
    Merge {
        #[arg(required = true, value_name = "RESULTS.ron")]
        results: Vec<PathBuf>,
        /// The model file to write
        #[arg(short, long, value_name = "OUT.ron")]
        output: PathBuf,
    },
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Solve the steady-state temperatures of a HotSpot floorplan
    Thermal(Thermal),
    /// Write one self-contained HTML page about a model's current design
    Report(Report),
    /// Write one item of the report: a table as CSV, a chart as SVG or PNG, the diagram as SVG,
    /// statements as .txt, the floorplan as .flp, the fault tree as .xml, or the FMEDA as .xlsx
    Export {
        #[command(flatten)]
        report: Report,
        /// What to write; the file's extension gives the format
        #[arg(value_parser = PossibleValuesParser::new(item_names()))]
        #[arg(value_name = "EXHIBIT")]
        item: String,
    },
}

#[derive(Args)]
pub struct Evaluate {
    pub model: PathBuf,
    /// Also sample the failure rates, for an uncertainty interval and a tornado ranking; --error-factor
    /// implies this
    #[arg(long)]
    pub uncertainty: bool,
    /// Give only the probability of failure, with no MTTF, importance or cut sets
    #[arg(long, conflicts_with_all = ["uncertainty", "error_factor", "max_faults"])]
    pub probability_only: bool,
    /// Also analyse the schedule with the fault tree that stops at this many faults
    #[arg(long, value_name = "N")]
    pub max_faults: Option<usize>,
    #[command(flatten)]
    pub sampling: Sampling,
}

#[derive(Args)]
pub struct Sampling {
    /// The error factor of components that state none, for the uncertainty analysis [default: the
    /// model's, or 3]
    #[arg(long, value_name = "FACTOR", value_parser = |text: &str| figure(text, Range::AtLeastOne))]
    pub error_factor: Option<f64>,
    /// How many sets of failure rates to draw
    #[arg(
        long,
        value_name = "N",
        default_value_t = DEFAULT_SAMPLES,
        value_parser = value_parser!(u32).range(1..=10_000_000)
    )]
    pub samples: u32,
    /// The random seed; the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    /// Stop after this long, with the figures so far
    #[arg(long, value_name = "S", value_parser = |text: &str| figure(text, Range::Positive))]
    pub seconds: Option<f64>,
}

/// Written as `Option<Asil>`, the flag's type would tell clap that the value may be left out.
type AskedAsil = Option<Asil>;

#[derive(Args)]
pub struct Optimize {
    pub model: PathBuf,
    /// What to search [default: redundancy]
    #[arg(long, value_enum)]
    study: Option<StudyRef>,
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Bound a resource, in place of the model's limit; NAME=none lifts it. For a schedule, NAME may
    /// also be failure_per_hour
    #[arg(long = "limit", value_name = "NAME=VALUE", value_parser = limit)]
    pub limits: Vec<(String, Option<f64>)>,
    /// The mission reliability to reach; the redundancy and system studies then find the least cost
    #[arg(
        long,
        value_name = "RELIABILITY",
        value_parser = |text: &str| figure(text, Range::Probability)
    )]
    pub target: Option<f64>,
    /// The safety level to reach, in place of the model's; none lifts it. The redundancy and system
    /// studies then find the least cost
    #[arg(long, value_name = "B|C|D|none", value_parser = asil)]
    pub asil: Option<AskedAsil>,
    /// The MTTF to reach; the lifetime study then finds the least area
    #[arg(long, value_name = "YEARS", value_parser = |text: &str| figure(text, Range::Positive))]
    pub mttf_years: Option<f64>,
    /// How the schedule tolerates faults, in place of the model's scheme
    #[arg(long, value_enum)]
    pub scheme: Option<Scheme>,
    /// Leave a choice as it is drawn, for one subsystem or for all; for the system study
    #[arg(long = "lock", value_name = "CHOICE[=SUBSYSTEM]", value_parser = lock)]
    pub locks: Vec<(Lock, Option<String>)>,
    /// A further objective beside the mission failure and the cost; for the system study
    #[arg(
        long = "objective",
        value_enum,
        value_name = "OBJECTIVE",
        value_delimiter = ','
    )]
    pub objectives: Vec<Objective>,
    /// Find only the best design, not the front
    #[arg(long)]
    pub best_only: bool,
    /// The random seed; the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    /// How many designs a heuristic may score
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub evaluations: Option<u64>,
    /// Stop after this long, with the best so far
    #[arg(long, value_name = "S", value_parser = |text: &str| figure(text, Range::Positive))]
    pub seconds: Option<f64>,
    /// Write the best design as a model file
    #[arg(long, value_name = "BEST.ron")]
    pub export: Option<PathBuf>,
    /// Write the best design and the whole front as a model file
    #[arg(long, value_name = "RESULTS.ron")]
    pub save: Option<PathBuf>,
    /// Search with this many seeds, from --seed up, and merge what they find [default: 1, or one
    /// for each shard]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=100_000))]
    pub seeds: Option<u32>,
    /// Search under each of these limits; the results are saved under the largest
    #[arg(long, value_name = "NAME=A,B,…", value_parser = sweep)]
    pub sweep: Option<(String, Vec<f64>)>,
    /// Run only every Nth search, starting with the Ith; I runs from 1 to N, or from 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(u32, u32)>,
    /// Go on from the checkpoint in the --save file, if there is one
    #[arg(long, requires = "save")]
    pub resume: bool,
}

impl Optimize {
    pub fn study(&self) -> StudyRef {
        self.study.unwrap_or_default()
    }

    pub fn names_a_study(&self) -> bool {
        self.study.is_some()
    }
}

#[derive(Args)]
pub struct Import {
    pub file: PathBuf,
    /// The model to add to; it is not changed
    #[arg(long, value_name = "MODEL")]
    pub into: Option<PathBuf>,
    /// The model file to write
    #[arg(
        short,
        long,
        value_name = "OUT.ron",
        required_unless_present = "dry_run"
    )]
    pub output: Option<PathBuf>,
    /// Show what would be imported, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// A waveform's clock [default: guessed]
    #[arg(long, value_name = "SIGNAL")]
    pub clock: Option<String>,
    /// A waveform's scope that is a core, and the processor that gets its profile [default:
    /// guessed]
    #[arg(long = "core", value_name = "SCOPE[=NAME]")]
    pub cores: Vec<String>,
    /// A waveform's signals that are registers; * stands for anything [default: guessed]
    #[arg(long, value_name = "PATTERN")]
    pub registers: Vec<String>,
    /// A waveform's signals that are not registers
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    /// The permanent failure rate of imported hardware [default: 100]
    #[arg(long, value_name = "FIT", value_parser = |text: &str| figure(text, Range::NonNegative))]
    pub fit: Option<f64>,
    /// Transient faults a second on imported processors [default: 1e-6]
    #[arg(long, value_name = "RATE", value_parser = |text: &str| figure(text, Range::NonNegative))]
    pub transient_rate: Option<f64>,
    /// Bits a second on imported interconnects [default: the file's, or 1e9]
    #[arg(long, value_name = "RATE", value_parser = |text: &str| figure(text, Range::Positive))]
    pub bandwidth: Option<f64>,
    /// The seconds in the file's unit of time [default: 1 for TGFF, 0.001 for OpenDSE]
    #[arg(long, value_name = "S", value_parser = |text: &str| figure(text, Range::Positive))]
    pub time_unit: Option<f64>,
    /// The seconds in a cycle, where a TGFF file counts cycles [default: the file's clock, or its unit of time]
    #[arg(long, value_name = "S", value_parser = |text: &str| figure(text, Range::Positive))]
    pub cycle_time: Option<f64>,
    /// Read a table's column, by its heading or its letter, as a field such as name or fit; skip leaves it out
    #[arg(long = "column", value_name = "HEADING=FIELD", value_parser = column)]
    pub columns: Vec<(String, String)>,
    /// The kind of a table's rows that have this word, or of all whose kind is unknown; skip leaves them out
    #[arg(long = "kind", value_name = "[WORD=]KIND", value_parser = kind)]
    pub kinds: Vec<(String, Option<Kind>)>,
    /// A workbook's sheet to read [default: the one with the most known headings]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
}

#[derive(Args)]
pub struct Thermal {
    #[arg(value_name = "PLAN.flp")]
    pub floorplan: PathBuf,
    /// The power trace; its rows are averaged
    #[arg(value_name = "POWER.ptrace")]
    pub power: PathBuf,
    /// The package, as HotSpot's options [default: HotSpot's]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

#[derive(Args)]
pub struct Report {
    pub model: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub sampling: Sampling,
}
