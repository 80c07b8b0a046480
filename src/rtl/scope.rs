//! Finds the design's instance in a waveform.

use std::collections::{BTreeMap, HashMap};

use super::StimulusError;
use super::circuit::Circuit;
use crate::formats::waveform::Signal;
use crate::model::names;
use crate::wording::listed;

pub struct Scope<'a> {
    pub name: String,
    signals: &'a [Signal],
    by_name: &'a HashMap<String, usize>,
}

/// Maps each name of each signal to the signal, with names written as Yosys writes them.
pub fn by_name(signals: &[Signal]) -> HashMap<String, usize> {
    let all = signals.iter().enumerate();
    let names = all.flat_map(|(index, signal)| signal.names().map(move |name| (name, index)));
    let plain = |name: &String| name.replace(".[", "[").replace('\\', "");
    names.map(|(name, index)| (plain(name), index)).collect()
}

impl<'a> Scope<'a> {
    /// Without a name, the scope is the one that has all the inputs, and the most outputs and
    /// registers.
    pub fn find(
        circuit: &Circuit,
        wanted: Option<&str>,
        (signals, scopes): (&'a [Signal], &[String]),
        by_name: &'a HashMap<String, usize>,
    ) -> Result<Self, StimulusError> {
        let scope = |name: &str| Self {
            name: name.replace(".[", "[").replace('\\', ""),
            signals,
            by_name,
        };
        let all = scopes.iter().map(String::as_str).chain([""]).map(scope);
        let all = BTreeMap::from_iter(all.map(|scope| (scope.name.clone(), scope)));
        let best = likeliest(circuit, all.values());
        let complete = best
            .iter()
            .filter(|scope| scope.missing(circuit).is_empty());
        let complete = Vec::from_iter(complete.map(|scope| scope.name.as_str()));
        let candidates = match wanted {
            None => best,
            Some(wanted) => match all.get(wanted) {
                Some(exact) => vec![exact],
                None => {
                    let ending = format!(".{wanted}");
                    Vec::from_iter(all.values().filter(|scope| scope.name.ends_with(&ending)))
                }
            },
        };
        let elsewhere = (!complete.is_empty())
            .then(|| format!("the design seems to be at {}", listed(&complete)));
        let Some(found) = candidates.first() else {
            let wanted = wanted.unwrap_or_default();
            let names = Vec::from_iter(
                all.keys()
                    .map(String::as_str)
                    .filter(|name| !name.is_empty()),
            );
            return Err(StimulusError::UnknownScope {
                scope: wanted.to_owned(),
                remedy: (elsewhere.or_else(|| names::suggestion(wanted, names.iter().copied())))
                    .unwrap_or(format!("the scopes are {}", listed(&names))),
            });
        };
        let missing = found.missing(circuit);
        if !missing.is_empty() {
            return Err(StimulusError::MissingInputs {
                scope: found.name.clone(),
                inputs: listed(&missing),
                remedy: elsewhere.map_or("dump all ports of the design".to_owned(), |text| {
                    text + " (--scope)"
                }),
            });
        }
        if candidates.len() > 1 {
            let names = Vec::from_iter(candidates.iter().map(|scope| scope.name.as_str()));
            return Err(StimulusError::AmbiguousScope(listed(&names)));
        }
        Ok(scope(&found.name))
    }

    pub fn full_name(&self, name: &str) -> String {
        let dot = if self.name.is_empty() { "" } else { "." };
        format!("{}{dot}{name}", self.name)
    }

    /// Returns the signal of this name, if the waveform has it.
    pub fn signal(&self, name: &str, bits: usize) -> Result<Option<usize>, StimulusError> {
        match self.by_name.get(&self.full_name(name)) {
            Some(&index) if self.signals[index].bits as usize != bits => {
                Err(StimulusError::Width {
                    name: self.full_name(name),
                    found: self.signals[index].bits,
                    wanted: bits,
                })
            }
            found => Ok(found.copied()),
        }
    }

    fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(&self.full_name(name))
    }

    fn missing<'c>(&self, circuit: &'c Circuit) -> Vec<&'c str> {
        let inputs = circuit
            .netlist
            .inputs
            .iter()
            .map(|input| input.name.as_str());
        inputs.filter(|name| !self.has(name)).collect()
    }

    fn contains(&self, other: &Self) -> bool {
        self.name != other.name && other.name.starts_with(&self.full_name(""))
    }
}

/// A testbench often names its signals like the ports, so of two that fit alike the inner one wins.
fn likeliest<'s, 'a>(
    circuit: &Circuit,
    scopes: impl Iterator<Item = &'s Scope<'a>>,
) -> Vec<&'s Scope<'a>> {
    let netlist = &circuit.netlist;
    let rounds: [Vec<&String>; 3] = [
        netlist.inputs.iter().map(|wire| &wire.name).collect(),
        netlist.outputs.iter().map(|wire| &wire.name).collect(),
        circuit
            .registers
            .iter()
            .map(|register| &register.name)
            .collect(),
    ];
    let mut best = Vec::from_iter(scopes);
    for names in rounds {
        let count = |scope: &Scope| names.iter().filter(|name| scope.has(name)).count();
        let most = best.iter().map(|scope| count(scope)).max();
        best.retain(|scope| Some(count(scope)) == most);
    }
    let is_innermost = |scope: &&Scope| !best.iter().any(|other| scope.contains(other));
    best.iter().copied().filter(is_innermost).collect()
}
