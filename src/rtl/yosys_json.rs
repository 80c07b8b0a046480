//! The parts of Yosys's JSON format that a simulation needs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::NetlistError;
use crate::model::names;
use crate::wording::listed;

#[derive(Deserialize, Serialize)]
pub struct NetlistFile {
    pub(super) modules: BTreeMap<String, Module>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Module {
    #[serde(default)]
    pub attributes: Attributes,
    #[serde(default)]
    pub ports: BTreeMap<String, Port>,
    #[serde(default)]
    pub cells: BTreeMap<String, Cell>,
    #[serde(default)]
    pub netnames: BTreeMap<String, NetName>,
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Attributes {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blackbox: Option<Value>,
    /// The first value of a register, with the highest bit first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub init: Option<Value>,
    /// Our script sets this on the name that a register is declared with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub is_register: Option<Value>,
    /// The instances that a flattened wire was in, and its own name, separated by spaces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hdlname: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Port {
    pub direction: Direction,
    pub bits: Vec<Bit>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub connections: BTreeMap<String, Vec<Bit>>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct NetName {
    pub bits: Vec<Bit>,
    /// The lowest index in the declaration.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub offset: i32,
    /// It is 1 if the wire is declared like `[0:7]`.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub upto: i32,
    #[serde(default)]
    pub attributes: Attributes,
}

fn is_zero(number: &i32) -> bool {
    *number == 0
}

#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "a bit must be the number of a net, or \"0\", \"1\", \"x\" or \"z\""
)]
pub(super) enum Bit {
    Net(u64),
    Constant(Constant),
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
pub(super) enum Constant {
    #[serde(rename = "0", alias = "x", alias = "z")]
    Zero,
    #[serde(rename = "1")]
    One,
}

/// Returns the bits of an attribute, with the lowest first. Yosys writes them as text or as a number.
pub(super) fn bits_of(attribute: &Option<Value>) -> Vec<Option<bool>> {
    match attribute {
        Some(Value::String(text)) => {
            let digits = text.chars().rev().map(|digit| digit.to_digit(2));
            digits.map(|digit| Some(digit? == 1)).collect()
        }
        Some(Value::Number(number)) => {
            let number = number.as_i64();
            (0..32).map(|bit| Some(number? >> bit & 1 == 1)).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn is_set(attribute: &Option<Value>) -> bool {
    bits_of(attribute).contains(&Some(true))
}

/// Yosys starts the names that it makes up with a dollar sign.
pub(super) fn is_made_up(name: &str) -> bool {
    name.starts_with('$')
}

impl NetlistFile {
    pub fn read(text: &str) -> Result<Self, NetlistError> {
        serde_json::from_str(text).map_err(NetlistError::Syntax)
    }

    /// Leaves out the names that Yosys has made up, which are most of its text and hold the paths
    /// of the sources.
    pub fn compact_text(mut self) -> String {
        for module in self.modules.values_mut() {
            (module.netnames)
                .retain(|name, net| !is_made_up(name) || net.attributes.init.is_some());
            let cells = std::mem::take(&mut module.cells).into_iter().enumerate();
            module.cells.extend(cells.map(|(index, (name, cell))| {
                (
                    if is_made_up(&name) {
                        format!("${index}")
                    } else {
                        name
                    },
                    cell,
                )
            }));
        }
        serde_json::to_string(&self).unwrap_or_default() + "\n"
    }

    /// Returns the module that is named, or else the one marked as the top, or else the only one.
    pub(super) fn top(&self, wanted: Option<&str>) -> Result<(&str, &Module), NetlistError> {
        let designs = self.modules.iter();
        let designs = designs.filter(|(_, module)| !is_set(&module.attributes.blackbox));
        let all = Vec::from_iter(designs.map(|(name, module)| (name.as_str(), module)));
        let names = Vec::from_iter(all.iter().map(|&(name, _)| name));
        let fits = |&(name, module): &(&str, &Module)| match wanted {
            Some(wanted) => name == wanted,
            None => all.len() == 1 || is_set(&module.attributes.top),
        };
        match (
            &Vec::from_iter(all.iter().copied().filter(fits))[..],
            wanted,
        ) {
            (&[only], _) => Ok(only),
            _ if all.is_empty() => Err(NetlistError::NoModule),
            (_, None) => Err(NetlistError::NoTop(listed(&names))),
            (_, Some(wanted)) => Err(NetlistError::UnknownTop {
                name: wanted.to_owned(),
                remedy: names::suggestion(wanted, names.iter().copied())
                    .unwrap_or(format!("name one of {}", listed(&names))),
            }),
        }
    }
}
