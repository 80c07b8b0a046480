//! The outputs that matter, the strobes that make them valid, and the alarms.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::SignalError;
use super::cells::Net;
use super::circuit::Circuit;
use crate::model::names;
use crate::wording::listed;

#[derive(Debug, thiserror::Error)]
#[error("a name is missing; write it like data, data:valid or data:valid&!busy")]
pub struct MissingName;

/// A signal that is on while any bit is 1 or, if it is written as `!name`, while any bit is 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Flag {
    pub name: String,
    pub level: bool,
}

/// A signal that counts while all its strobes are on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Observed {
    pub name: String,
    pub strobes: Vec<Flag>,
}

fn name_in(text: &str) -> Result<String, MissingName> {
    let name = Some(text.trim()).filter(|name| !name.is_empty());
    name.map(String::from).ok_or(MissingName)
}

impl FromStr for Flag {
    type Err = MissingName;

    fn from_str(text: &str) -> Result<Self, MissingName> {
        let negated = text.trim().strip_prefix(['!', '~']);
        Ok(Self {
            name: name_in(negated.unwrap_or(text))?,
            level: negated.is_none(),
        })
    }
}

impl FromStr for Observed {
    type Err = MissingName;

    fn from_str(text: &str) -> Result<Self, MissingName> {
        // A colon within brackets belongs to a range, and the error should then quote all of it.
        let is_outside = |at: usize| text[..at].rfind('[') <= text[..at].rfind(']');
        let colon = text
            .match_indices(':')
            .map(|(at, _)| at)
            .find(|&at| is_outside(at));
        let strobes = colon.into_iter().flat_map(|at| text[at + 1..].split('&'));
        Ok(Self {
            name: name_in(&text[..colon.unwrap_or(text.len())])?,
            strobes: strobes.map(str::parse).collect::<Result<_, _>>()?,
        })
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", if self.level { "" } else { "!" }, self.name)
    }
}

impl fmt::Display for Observed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let strobes = Vec::from_iter(self.strobes.iter().map(Flag::to_string));
        let colon = if strobes.is_empty() { "" } else { ":" };
        write!(out, "{}{colon}{}", self.name, strobes.join("&"))
    }
}

/// What decides the outcome of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Criteria {
    /// With none, every output but the alarms counts in every cycle.
    pub observed: Vec<Observed>,
    pub alarms: Vec<Flag>,
    /// An alarm still counts this many cycles after the first wrong output.
    pub alarm_delay: u32,
}

impl Criteria {
    pub const DEFAULT_ALARM_DELAY: u32 = 10;
}

impl fmt::Display for Criteria {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match Vec::from_iter(self.observed.iter().map(Observed::to_string)).join(", ") {
            none if none.is_empty() => out.write_str("all outputs")?,
            outputs => out.write_str(&outputs)?,
        }
        match Vec::from_iter(self.alarms.iter().map(Flag::to_string)).join(", ") {
            none if none.is_empty() => Ok(()),
            alarms => write!(out, "; alarm {alarms} within {} cycles", self.alarm_delay),
        }
    }
}

impl Default for Criteria {
    fn default() -> Self {
        Self {
            observed: Vec::new(),
            alarms: Vec::new(),
            alarm_delay: Self::DEFAULT_ALARM_DELAY,
        }
    }
}

/// A watched signal and the level at which it is on.
pub type Strobe = (usize, bool);

pub enum Role {
    /// It is only checked against the waveform.
    Ignored,
    /// It counts while all the strobes of one of these lists are on.
    Output(Vec<Vec<Strobe>>),
    Alarm {
        level: bool,
    },
}

pub struct Watched {
    pub name: String,
    /// Its place among the watched nets.
    pub bits: Range<usize>,
    pub role: Role,
}

/// All outputs, and the other signals that the user has named.
pub struct Watch {
    pub signals: Vec<Watched>,
    pub nets: Vec<Net>,
    /// It is 0 if there is no alarm to wait for.
    pub alarm_delay: u32,
}

impl Watch {
    pub fn new(circuit: &Circuit, criteria: &Criteria) -> Result<Self, SignalError> {
        let mut watch = Self {
            signals: Vec::new(),
            nets: Vec::new(),
            alarm_delay: if criteria.alarms.is_empty() {
                0
            } else {
                criteria.alarm_delay
            },
        };
        for output in &circuit.netlist.outputs {
            watch.add(&output.name, &output.nets);
        }
        let is_input = |name: &str| {
            circuit
                .netlist
                .inputs
                .iter()
                .any(|input| input.name == name)
        };
        let mut strobes = Vec::new();
        for observed in &criteria.observed {
            if is_input(&observed.name) {
                return Err(SignalError::Input(observed.name.clone()));
            }
            let strobe = |flag: &Flag| Ok((watch.find(circuit, &flag.name)?, flag.level));
            let own: Vec<Strobe> = observed
                .strobes
                .iter()
                .map(strobe)
                .collect::<Result<_, _>>()?;
            strobes.extend(own.iter().map(|&(signal, _)| signal));
            let signal = watch.find(circuit, &observed.name)?;
            match &mut watch.signals[signal].role {
                Role::Output(lists) => lists.push(own),
                role => *role = Role::Output(vec![own]),
            }
        }
        // A missed or an added transfer is wrong too, so a strobe without strobes always counts.
        strobes.retain(|&signal| !is_input(&watch.signals[signal].name));
        watch.always_count(strobes);
        for alarm in &criteria.alarms {
            let signal = watch.find(circuit, &alarm.name)?;
            match &mut watch.signals[signal].role {
                _ if is_input(&alarm.name) => return Err(SignalError::Input(alarm.name.clone())),
                Role::Output(_) => return Err(SignalError::Both(alarm.name.clone())),
                role => *role = Role::Alarm { level: alarm.level },
            }
        }
        if criteria.observed.is_empty() {
            watch.always_count(0..circuit.netlist.outputs.len());
        }
        if !(watch.signals.iter()).any(|signal| matches!(signal.role, Role::Output(_))) {
            return Err(SignalError::NoOutputs);
        }
        Ok(watch)
    }

    fn always_count(&mut self, signals: impl IntoIterator<Item = usize>) {
        for signal in signals {
            if let role @ Role::Ignored = &mut self.signals[signal].role {
                *role = Role::Output(vec![Vec::new()]);
            }
        }
    }

    fn add(&mut self, name: &str, nets: &[Net]) -> usize {
        self.signals.push(Watched {
            name: name.to_owned(),
            bits: self.nets.len()..self.nets.len() + nets.len(),
            role: Role::Ignored,
        });
        self.nets.extend(nets);
        self.signals.len() - 1
    }

    fn find(&mut self, circuit: &Circuit, name: &str) -> Result<usize, SignalError> {
        if let Some(known) = self.signals.iter().position(|signal| signal.name == name) {
            return Ok(known);
        }
        let netlist = &circuit.netlist;
        let all = netlist
            .outputs
            .iter()
            .chain(&netlist.inputs)
            .chain(&netlist.wires);
        let named = all.filter(|wire| !wire.is_made_up);
        let Some(wire) = named.clone().find(|wire| wire.name == name) else {
            let outputs = Vec::from_iter(netlist.outputs.iter().map(|wire| wire.name.as_str()));
            let hint = names::suggestion(name, named.map(|wire| wire.name.as_str()));
            let hint = hint.map(|hint| hint + " The").unwrap_or("the".to_owned());
            return Err(SignalError::Unknown {
                name: name.to_owned(),
                remedy: format!(
                    "{hint} outputs are {}, and an inner signal that reaches none of them needs (* keep *)",
                    listed(&outputs)
                ),
            });
        };
        if !wire.nets.iter().all(|&net| circuit.is_driven(net)) {
            return Err(SignalError::Undriven(name.to_owned()));
        }
        Ok(self.add(name, &wire.nets))
    }
}
