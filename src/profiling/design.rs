//! A campaign on a Verilog design or a netlist: its files, and the steps from them to a target.

use std::convert::Infallible;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::disk::{self, FileError};
use crate::import::is_netlist;
use crate::import::waveform::Waveform;
use crate::injection::{Interruption, Policy, Target, Upset};
use crate::model::names;
use crate::report::soft_errors::campaign::ListedFault;
use crate::rtl::{
    Circuit, Criteria, Design, NetlistError, NetlistFile, SignalError, StimulusError, Watch,
};
use crate::search::control::JobControl;

const PLAIN_EXAMPLE: &str = include_str!("../../examples/rtl/averager.json");
const TMR_EXAMPLE: &str = include_str!("../../examples/rtl/averager-tmr.json");
const EXAMPLE_STIMULUS: &str = include_str!("../../examples/rtl/run.vcd");

#[derive(Debug, thiserror::Error)]
pub enum DesignError {
    #[error(transparent)]
    File(#[from] FileError),
    #[cfg(not(target_arch = "wasm32"))]
    #[error(transparent)]
    Yosys(#[from] super::yosys::YosysError),
    #[cfg(target_arch = "wasm32")]
    #[error(
        "a browser cannot run Yosys; write a netlist with `steadycore inject DESIGN.v --write-netlist OUT.json`, and choose that"
    )]
    InBrowser,
    #[error("{}: a netlist is whole as it is; give it with no other source, parameter, macro or folder", .0.display())]
    NotAlone(PathBuf),
    #[error("{}: {}", .0.display(), .1)]
    Netlist(PathBuf, NetlistError),
    #[error("{}: {}", .0.display(), .1)]
    Signal(PathBuf, SignalError),
    #[error("{}: {}", .0.display(), .1)]
    Stimulus(PathBuf, StimulusError),
    #[error("there is no register \"{0}\"; {1}")]
    UnknownRegister(String, String),
    #[error("there is no {what} {number}; write one from 0 to {last}")]
    OutOfRange {
        what: &'static str,
        number: u64,
        last: u64,
    },
    #[error("stopped before the upset was settled")]
    Stopped,
}

/// A parameter or a macro, written as `NAME=VALUE` or as `NAME`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub value: Option<String>,
}

impl FromStr for Definition {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let parts = text.split_once('=');
        Ok(Self {
            name: parts.map_or(text, |parts| parts.0).trim().to_owned(),
            value: parts.map(|parts| parts.1.trim().to_owned()),
        })
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.name)?;
        self.value
            .iter()
            .try_for_each(|value| write!(out, "={value}"))
    }
}

/// How the sources become one design.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Elaboration {
    pub top: Option<String>,
    pub parameters: Vec<Definition>,
    pub defines: Vec<Definition>,
    pub includes: Vec<PathBuf>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum DesignFiles {
    OnDisk {
        sources: Vec<PathBuf>,
        stimulus: PathBuf,
    },
    Example {
        has_tmr: bool,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct DesignSetup {
    pub files: DesignFiles,
    pub elaboration: Elaboration,
    pub scope: Option<String>,
    pub criteria: Criteria,
}

/// One upset, as a waveform.
#[derive(Serialize, Deserialize)]
pub struct Trace {
    pub outcome: String,
    pub summary: String,
    pub vcd: String,
}

impl DesignSetup {
    pub fn new(files: DesignFiles) -> Self {
        Self {
            files,
            elaboration: Elaboration::default(),
            scope: None,
            criteria: Criteria::default(),
        }
    }

    pub fn example() -> Self {
        let mut setup = Self::new(DesignFiles::Example { has_tmr: false });
        setup
            .criteria
            .observed
            .extend("average:average_valid".parse());
        setup.criteria.alarms.extend("parity_error".parse());
        setup
    }

    /// The file that stands for the design in messages.
    pub fn path(&self) -> &Path {
        match &self.files {
            DesignFiles::OnDisk { sources, .. } => {
                sources.first().map_or(Path::new(""), PathBuf::as_path)
            }
            DesignFiles::Example { has_tmr: false } => Path::new("averager.json"),
            DesignFiles::Example { has_tmr: true } => Path::new("averager-tmr.json"),
        }
    }

    /// Returns the netlist, with any warnings.
    fn netlist(&self, control: &JobControl) -> Result<(NetlistFile, Vec<String>), DesignError> {
        let how = &self.elaboration;
        let (text, warnings) = match &self.files {
            DesignFiles::Example { has_tmr: false } => (PLAIN_EXAMPLE.to_owned(), Vec::new()),
            DesignFiles::Example { has_tmr: true } => (TMR_EXAMPLE.to_owned(), Vec::new()),
            DesignFiles::OnDisk { sources, .. } => {
                match sources.iter().find(|path| is_netlist(path)) {
                    Some(path)
                        if sources.len()
                            + how.parameters.len()
                            + how.defines.len()
                            + how.includes.len()
                            > 1 =>
                    {
                        return Err(DesignError::NotAlone(path.clone()));
                    }
                    Some(path) => (disk::read_text(path)?.text, Vec::new()),
                    None => synthesized(sources, how, control)?,
                }
            }
        };
        Ok((
            NetlistFile::read(&text).map_err(|error| self.in_netlist(error))?,
            warnings,
        ))
    }

    fn in_netlist(&self, error: NetlistError) -> DesignError {
        DesignError::Netlist(self.path().to_owned(), error)
    }

    fn circuit(&self, file: &NetlistFile) -> Result<Circuit, DesignError> {
        Circuit::new(file, self.elaboration.top.as_deref()).map_err(|error| self.in_netlist(error))
    }

    /// Returns a netlist that is known to be fit for a campaign, with any warnings.
    pub fn netlist_text(&self, control: &JobControl) -> Result<(String, Vec<String>), DesignError> {
        let (file, warnings) = self.netlist(control)?;
        self.circuit(&file)?;
        Ok((file.compact_text(), warnings))
    }

    pub(super) fn load(&self, control: &JobControl) -> Result<Design, DesignError> {
        // A wrong path to the stimulus should not have to wait for Yosys.
        let waveform = match &self.files {
            DesignFiles::OnDisk { stimulus, .. } => Waveform::open(stimulus)?,
            DesignFiles::Example { .. } => Waveform::built_in("run.vcd", EXAMPLE_STIMULUS),
        };
        let (file, warnings) = self.netlist(control)?;
        let circuit = self.circuit(&file)?;
        drop(file);
        let watch = Watch::new(&circuit, &self.criteria)
            .map_err(|error| DesignError::Signal(self.path().to_owned(), error))?;
        let scope = self.scope.as_deref();
        let design = waveform.read(control, |source| {
            Design::new(circuit, watch, source, scope, control)
        });
        let mut design =
            design.map_err(|error| DesignError::Stimulus(waveform.path.clone(), error))?;
        design
            .notes
            .extend(warnings.into_iter().chain(waveform.warning));
        Ok(design)
    }

    pub fn trace(
        &self,
        fault: &ListedFault,
        adjacent_bits: u32,
        control: &JobControl,
    ) -> Result<Trace, DesignError> {
        let design = self.load(control)?;
        let report = design.fault_free();
        let ListedFault {
            cycle,
            register: name,
            bit,
        } = fault;
        let Some((place, register)) = report.places().find(|(_, register)| register.name == *name)
        else {
            let known = report.places().map(|(_, register)| register.name.as_str());
            let remedy = names::suggestion(name, known)
                .unwrap_or("name one that a campaign lists".to_owned());
            return Err(DesignError::UnknownRegister(name.clone(), remedy));
        };
        for (what, number, count) in [
            ("cycle", *cycle, report.cycles),
            ("bit", *bit, register.bits),
        ] {
            if number >= count {
                return Err(DesignError::OutOfRange {
                    what,
                    number,
                    last: count - 1,
                });
            }
        }
        let policy = Policy::default().with_adjacent_bits(adjacent_bits);
        let upset = Upset::new(place, register.width, *bit, policy.adjacent_bits(), *cycle);
        let trials = design
            .run(&[vec![upset]], control)
            .map_err(|_: Interruption<_>| DesignError::Stopped)?;
        let outcome = trials[0].outcome.name();
        let summary =
            format!("The run with an upset of bit {bit} of {name} in cycle {cycle} is {outcome}");
        Ok(Trace {
            outcome: outcome.to_owned(),
            vcd: design.trace(&upset, &summary),
            summary,
        })
    }
}

#[cfg(not(target_arch = "wasm32"))]
fn synthesized(
    sources: &[PathBuf],
    how: &Elaboration,
    control: &JobControl,
) -> Result<(String, Vec<String>), DesignError> {
    for path in sources {
        let read = disk::open(path).and_then(|mut file| file.fill_buf().map(drop));
        read.map_err(|error| FileError::Read(path.clone(), error))?;
    }
    let made = super::yosys::synthesize(sources, how, control)?;
    Ok((made.json, made.warnings))
}

#[cfg(target_arch = "wasm32")]
fn synthesized(
    _: &[PathBuf],
    _: &Elaboration,
    _: &JobControl,
) -> Result<(String, Vec<String>), DesignError> {
    Err(DesignError::InBrowser)
}
