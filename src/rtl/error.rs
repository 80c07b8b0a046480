//! Why a netlist, a stimulus or the choice of outputs gives no campaign.

use crate::formats::waveform::WaveformError;

#[derive(Debug, thiserror::Error)]
pub enum NetlistError {
    #[error("it is no Yosys netlist ({0}); write it with write_json, or give the Verilog instead")]
    Syntax(serde_json::Error),
    #[error("it has no module with any contents; check that it is the right file")]
    NoModule,
    #[error("the top module is not clear; name one of {0} (--top)")]
    NoTop(String),
    #[error("there is no module \"{name}\"; {remedy} (--top)")]
    UnknownTop { name: String, remedy: String },
    #[error("the cell {name} has the unknown type {kind}; {}", cell_remedy(.kind))]
    UnknownCell { name: String, kind: String },
    #[error(
        "the pin {pin} of the cell {cell} has the wrong width or is missing; write the netlist again"
    )]
    Pin { cell: String, pin: String },
    #[error("the module {0} contains itself, or is nested too deep; check its instances")]
    TooDeep(String),
    #[error("it has more than {0} cells and bits; inject into a part of it (--top)")]
    TooLarge(usize),
    #[error(
        "the port {0} is an inout; split it into an input and an output, or inject into a module inside it (--top)"
    )]
    Inout(String),
    #[error(
        "{0} is a latch, and only flip-flops can be simulated; assign it in every branch, or give it a clock"
    )]
    Latch(String),
    #[error("{0} has more than one driver; assign it in one place")]
    SeveralDrivers(String),
    #[error("there is a combinational loop through {0}; put a register in it")]
    Loop(String),
    #[error(
        "the asynchronous reset of {0} depends on that register itself; make the reset synchronous"
    )]
    OwnReset(String),
    #[error("the module {0} has no flip-flop that reaches an output; name another module (--top)")]
    NoRegisters(String),
    #[error(
        "the register {register} is clocked by {clock}, which is no input; use a clock enable in place of a gated or divided clock"
    )]
    InnerClock { register: String, clock: String },
    #[error("the register {} is clocked by {}, and {} by {}; only one edge of one clock can be simulated, so inject into each clock's module alone (--top)", .0[0].0, .0[0].1, .0[1].0, .0[1].1)]
    SeveralClocks([(String, String); 2]),
}

fn cell_remedy(kind: &str) -> &'static str {
    if kind.starts_with('$') {
        "only gates and flip-flops of one bit are known, so run memory_map and techmap before write_json"
    } else {
        "add the Verilog of that module, with its contents"
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SignalError {
    #[error("there is no signal \"{name}\"; {remedy}")]
    Unknown { name: String, remedy: String },
    #[error("nothing drives the signal {0}; connect it to an output, or mark it (* keep *)")]
    Undriven(String),
    #[error("{0} is an input, which no upset can change; name an output")]
    Input(String),
    #[error("{0} is named as an alarm and as an output or strobe; name it as only one of them")]
    Both(String),
    #[error("the design has no output to compare; name a signal (--observe)")]
    NoOutputs,
}

#[derive(Debug, thiserror::Error)]
pub enum StimulusError {
    #[error(transparent)]
    Unreadable(WaveformError),
    #[error("there is no scope \"{scope}\"; {remedy} (--scope)")]
    UnknownScope { scope: String, remedy: String },
    #[error("the design could be at {0}; name its scope (--scope)")]
    AmbiguousScope(String),
    #[error("the scope \"{scope}\" lacks the {} {inputs}; {remedy}", if .inputs.contains(',') { "inputs" } else { "input" })]
    MissingInputs {
        scope: String,
        inputs: String,
        remedy: String,
    },
    #[error(
        "{name} has {found} bits, but the design's port has {wanted}; use the same parameters as the simulation (--parameter)"
    )]
    Width {
        name: String,
        found: u32,
        wanted: usize,
    },
    #[error("the clock {0} has no active edge; let the simulation run longer")]
    NoCycles(String),
    #[error("it has more than {0} cycles, the limit for a design of this size; dump a shorter run")]
    TooLong(usize),
    #[error(
        "the clock is unknown from the time {0} on, as after $dumpoff; dump one run without a gap"
    )]
    Gap(u64),
    #[error("stopped before the first upset")]
    Stopped,
    #[error("without any upset, {signal} is {} in cycle {cycle}, but the waveform has {} just before the time {time}; check that the design and its parameters are those of the simulation, that the dump begins before the reset, and that no input changes ahead of the clock in the same time step", u8::from(*.simulated), u8::from(!*.simulated))]
    Mismatch {
        signal: String,
        cycle: usize,
        time: u64,
        simulated: bool,
    },
    #[error(
        "no output is ever valid and known, so no upset could fail; check the strobes, and that the run resets the design"
    )]
    NothingCompared,
    #[error(
        "the alarm {name} is always raised, even without an upset; write it as {other} if it has the other polarity"
    )]
    AlwaysAlarmed { name: String, other: String },
}

impl From<WaveformError> for StimulusError {
    fn from(error: WaveformError) -> Self {
        match error {
            WaveformError::Stopped => Self::Stopped,
            error => Self::Unreadable(error),
        }
    }
}
