//! Why a program cannot be profiled, and what to do about it.

use super::decode::extension_of;
use super::system::Exception;

const REBUILD: &str = "compile it with -march=rv32imac -mabi=ilp32";

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum FirmwareError {
    #[error("this is no ELF file; give the linked program, and not a .bin or .hex image of it")]
    NotElf,
    #[error(
        "this is a program for {0}, and only 32-bit RISC-V is interpreted; {REBUILD}, or run a \
         SystemC or C++ model with --exec"
    )]
    Architecture(String),
    #[error("this is an object file or a shared library; link it into a static program")]
    NotLinked,
    #[error(
        "the file is cut off: it has {size} bytes, and {part} needs {needed}; copy or build it again"
    )]
    CutOff {
        size: usize,
        part: String,
        needed: u64,
    },
    #[error("the file is damaged ({0}); copy or build it again")]
    Damaged(String),
    #[error("its memory comes to {mib} MiB, and the limit is {limit_mib} MiB; declare less")]
    TooMuchMemory { mib: u64, limit_mib: u64 },
    #[error(
        "the run without faults uses {mib} MiB of data, and the limit is {limit_mib} MiB; give it a \
         smaller input, or name an earlier stop (--stop SYMBOL)"
    )]
    TooMuchData { mib: usize, limit_mib: usize },
    #[error("a stub covers the program's own segment at {0:#010x}; move the stub")]
    StubOnProgram(u32),
    #[error("a stub covers the result \"{0}\"; move the stub, or name another result")]
    StubOnResult(String),
    #[error(
        "the compiler has inlined \"{name}\" at {place}, so not every call of it can be seen; mark \
         it __attribute__((noinline))"
    )]
    Inlined { name: String, place: String },
    #[error(
        "the run without faults reaches {place}{last_words}; mend the program, or stub the device \
         that it checks (--stub START:SIZE=VALUE)"
    )]
    Aborts { place: String, last_words: String },
    #[error("it has no {kind} \"{name}\"; {remedy}")]
    UnknownSymbol {
        kind: &'static str,
        name: String,
        remedy: String,
    },
    #[error("the run without faults crashes at {place}: {}", explanation(*.exception))]
    Crash { place: String, exception: Exception },
    #[error(
        "the run without faults jumps from {from} to {to:#010x}, where there is no code; check that \
             the program is linked for this address, or declare that memory (--memory START:SIZE)"
    )]
    WildJump { from: String, to: u32 },
    #[error(
        "the program starts at {0:#010x}, which is in none of its segments; check its linker script"
    )]
    NoEntry(u32),
    #[error(
        "the run without faults never ends: it spins at {place}; if it is complete there, name that \
         place as a stop (--stop {address:#x})"
    )]
    Spins { place: String, address: u32 },
    #[error(
        "the run without faults has not ended after {cycles} instructions, and is at {place}; name \
         a symbol where it is complete (--stop SYMBOL), stub the device that it waits for (--stub \
         START:SIZE=VALUE), or allow more instructions (--max-cycles N)"
    )]
    Endless { cycles: u64, place: String },
    #[error(
        "the run without faults raises the alarm at {0}; name as an alarm only code that a \
         correct run does not reach"
    )]
    FalseAlarm(String),
    #[error(
        "the run without faults has written {mib} MiB of output at {place}; name a symbol where it \
         is complete (--stop SYMBOL)"
    )]
    TooMuchOutput { mib: usize, place: String },
    #[error(
        "the chosen targets hold no bits, as the program has no data; choose the registers too"
    )]
    NoTargets,
    #[error("it was stopped before the run without faults had been measured")]
    Stopped,
}

fn explanation(exception: Exception) -> String {
    let unmapped = |verb: &str, address: u32| {
        let hint = match address {
            ..0x1000 => "unless that is a null pointer, ",
            _ => "",
        };
        format!(
            "it {verb} {address:#010x}, where there is no memory; {hint}declare that memory (--memory \
             START:SIZE), or stub the device (--stub START:SIZE=VALUE)"
        )
    };
    match exception {
        Exception::Load(address) => unmapped("loads from", address),
        Exception::Store(address) => unmapped("stores to", address),
        Exception::Fetch => {
            "its code runs past the end of memory; check its linker script".to_owned()
        }
        Exception::Illegal(word) => match extension_of(word) {
            Some(extension) => {
                format!("the {extension} instruction {word:#010x} is not supported; {REBUILD}")
            }
            None => format!(
                "{word:#010x} is no instruction of RV32IMAC; {REBUILD}, and check that the program \
                 does not jump into data"
            ),
        },
        Exception::Breakpoint => {
            "it reaches an ebreak; if it is complete there, name that address \
                                  as a stop (--stop ADDRESS)"
                .to_owned()
        }
        Exception::Misaligned(address) => {
            format!("an atomic access to {address:#010x} is not aligned; align that variable")
        }
        Exception::Call(number) => format!(
            "it makes the call {number}, which is not supported; remove the call, or name a stop \
             before it (--stop SYMBOL)"
        ),
    }
}
