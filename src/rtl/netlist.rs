//! A design as one flat list of gates, flip-flops and named wires.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::cells::{self, BUFFER, FlipFlop, FlipFlopKind, GATES, GateKind, HIGH, LOW, Net};
use super::yosys_json::{Bit, Cell, Constant, Direction, Module, bits_of, is_made_up, is_set};
use super::{NetlistError, NetlistFile};

const MAX_DEPTH: usize = 64;
/// A small file of nested modules can stand for any number of cells.
const MAX_SIZE: usize = 1 << 24;

pub struct Gate {
    pub kind: &'static GateKind,
    pub inputs: SmallVec<[Net; 4]>,
    pub output: Net,
}

#[derive(Default)]
pub struct Wire {
    pub name: String,
    /// The lowest bit is first.
    pub nets: Vec<Net>,
    pub is_register: bool,
    pub is_made_up: bool,
    pub first_value: Vec<Option<bool>>,
    offset: i64,
    is_ascending: bool,
}

impl Wire {
    /// Returns the name of some of the wire's bits, with the indices of its declaration.
    pub fn part_name(&self, lowest: usize, highest: usize) -> String {
        let last = self.nets.len() - 1;
        let [low, high] = [lowest, highest]
            .map(|bit| self.offset + if self.is_ascending { last - bit } else { bit } as i64);
        match (lowest, highest) {
            whole if whole == (0, last) => self.name.clone(),
            _ if low == high => format!("{}[{low}]", self.name),
            _ => format!("{}[{high}:{low}]", self.name),
        }
    }
}

#[derive(Default)]
pub struct Netlist {
    pub top: String,
    pub inputs: Vec<Wire>,
    pub outputs: Vec<Wire>,
    pub wires: Vec<Wire>,
    pub gates: Vec<Gate>,
    pub flip_flops: Vec<FlipFlop>,
    /// The paths of all instances, such as `core.alu`.
    pub instances: BTreeSet<String>,
    pub net_count: usize,
    size: usize,
    latch: Option<Net>,
}

/// One instance of a module, with the net of each of its bits.
struct Instance {
    prefix: String,
    nets: FxHashMap<u64, Net>,
    depth: usize,
}

impl Netlist {
    pub fn of(file: &NetlistFile, top: Option<&str>) -> Result<Self, NetlistError> {
        let (name, module) = file.top(top)?;
        let mut netlist = Self {
            top: name.to_owned(),
            net_count: 2,
            ..Self::default()
        };
        let mut instance = netlist.add_module(file, module, String::new(), 0)?;
        for (name, port) in &module.ports {
            let wire = Wire {
                name: name.clone(),
                nets: netlist.nets(&mut instance, &port.bits)?,
                ..Wire::default()
            };
            match port.direction {
                _ if wire.nets.is_empty() => {}
                Direction::Input => netlist.inputs.push(wire),
                Direction::Output => netlist.outputs.push(wire),
                Direction::Inout => return Err(NetlistError::Inout(wire.name)),
            }
        }
        match netlist.latch {
            Some(net) => Err(NetlistError::Latch(netlist.label(net))),
            None => Ok(netlist),
        }
    }

    pub fn input_nets(&self) -> impl Iterator<Item = Net> {
        self.inputs.iter().flat_map(|input| &input.nets).copied()
    }

    /// Returns the name that the user has given to a net, if there is one.
    pub fn name_of(&self, net: Net) -> Option<String> {
        let wires = self.wires.iter().chain(&self.inputs).chain(&self.outputs);
        let places = wires
            .filter(|wire| !wire.is_made_up && net > HIGH)
            .filter_map(|wire| Some((wire, wire.nets.iter().position(|&own| own == net)?)));
        let (wire, bit) = places.min_by_key(|(wire, _)| (!wire.is_register, wire.name.len()))?;
        Some(wire.part_name(bit, bit))
    }

    pub fn label(&self, net: Net) -> String {
        let other = if net > HIGH {
            "an unnamed wire"
        } else {
            "a constant"
        };
        self.name_of(net).unwrap_or(other.to_owned())
    }

    fn grow(&mut self, size: usize) -> Result<(), NetlistError> {
        self.size += size;
        if self.size > MAX_SIZE {
            return Err(NetlistError::TooLarge(MAX_SIZE));
        }
        Ok(())
    }

    fn net(&mut self, instance: &mut Instance, bit: Bit) -> Net {
        match bit {
            Bit::Constant(Constant::Zero) => LOW,
            Bit::Constant(Constant::One) => HIGH,
            Bit::Net(number) => *instance.nets.entry(number).or_insert_with(|| {
                self.net_count += 1;
                self.net_count as Net - 1
            }),
        }
    }

    fn nets(&mut self, instance: &mut Instance, bits: &[Bit]) -> Result<Vec<Net>, NetlistError> {
        self.grow(bits.len() + 1)?;
        Ok(bits.iter().map(|&bit| self.net(instance, bit)).collect())
    }

    fn add_module(
        &mut self,
        file: &NetlistFile,
        module: &Module,
        prefix: String,
        depth: usize,
    ) -> Result<Instance, NetlistError> {
        let mut instance = Instance {
            prefix,
            nets: FxHashMap::default(),
            depth,
        };
        for (name, net) in &module.netnames {
            let attributes = &net.attributes;
            let path = attributes
                .hdlname
                .as_deref()
                .and_then(|path| path.rsplit_once(' '));
            if let Some((path, _)) = path {
                (self.instances).insert(instance.prefix.clone() + &path.replace(' ', "."));
            }
            let wire = Wire {
                name: instance.prefix.clone() + name,
                nets: self.nets(&mut instance, &net.bits)?,
                is_register: is_set(&attributes.is_register),
                is_made_up: is_made_up(name),
                first_value: bits_of(&attributes.init),
                offset: net.offset.into(),
                is_ascending: net.upto != 0,
            };
            self.wires.extend((!wire.nets.is_empty()).then_some(wire));
        }
        for (name, cell) in &module.cells {
            self.grow(1)?;
            let inner = file.modules.get(&cell.kind);
            match inner.filter(|inner| !is_set(&inner.attributes.blackbox)) {
                Some(inner) => self.add_instance(file, &mut instance, name, cell, inner)?,
                None => self.add_cell(&mut instance, name, cell)?,
            }
        }
        Ok(instance)
    }

    fn add_instance(
        &mut self,
        file: &NetlistFile,
        outer: &mut Instance,
        name: &str,
        cell: &Cell,
        module: &Module,
    ) -> Result<(), NetlistError> {
        if outer.depth == MAX_DEPTH {
            return Err(NetlistError::TooDeep(cell.kind.clone()));
        }
        let path = outer.prefix.clone() + name;
        let mut inner = self.add_module(file, module, format!("{path}."), outer.depth + 1)?;
        for (pin, bits) in cell.connections.iter().filter(|(_, bits)| !bits.is_empty()) {
            let port = module
                .ports
                .get(pin)
                .filter(|port| port.bits.len() == bits.len());
            let port = port.ok_or_else(|| NetlistError::Pin {
                cell: path.clone(),
                pin: pin.clone(),
            })?;
            let outside = self.nets(outer, bits)?;
            let inside = self.nets(&mut inner, &port.bits)?;
            let (from, to) = match port.direction {
                Direction::Input => (outside, inside),
                Direction::Output => (inside, outside),
                Direction::Inout => return Err(NetlistError::Inout(format!("{path}.{pin}"))),
            };
            (self.gates).extend(from.into_iter().zip(to).map(|(input, output)| Gate {
                kind: &BUFFER,
                inputs: smallvec![input],
                output,
            }));
        }
        self.instances.insert(path);
        Ok(())
    }

    fn add_cell(
        &mut self,
        instance: &mut Instance,
        name: &str,
        cell: &Cell,
    ) -> Result<(), NetlistError> {
        let first_of = |pin| cell.connections.get(pin).and_then(|bits| bits.first());
        if let Some(&bit) = first_of("Q").filter(|_| cells::is_latch(&cell.kind)) {
            self.latch = Some(self.net(instance, bit));
            return Ok(());
        }
        let prefix = instance.prefix.clone();
        let mut net_of = |pin: &str| match cell.connections.get(pin).map(Vec::as_slice) {
            Some(&[bit]) => Ok(self.net(instance, bit)),
            _ => Err(NetlistError::Pin {
                cell: prefix.clone() + name,
                pin: pin.to_owned(),
            }),
        };
        if let Some(kind) = GATES.iter().find(|kind| kind.name == cell.kind) {
            let inputs = (0..kind.pins.len()).map(|index| net_of(&kind.pins[index..=index]));
            let gate = Gate {
                kind,
                inputs: inputs.collect::<Result<_, _>>()?,
                output: net_of("Y")?,
            };
            self.gates.push(gate);
        } else if let Some(kind) = FlipFlopKind::named(&cell.kind) {
            let flip_flop = kind.connected(net_of)?;
            self.flip_flops.push(flip_flop);
        } else if !cells::is_inert(&cell.kind) {
            return Err(NetlistError::UnknownCell {
                name: prefix + name,
                kind: cell.kind.clone(),
            });
        }
        Ok(())
    }
}
