//! A netlist as a machine with one clock: the next state and every net, from the state and the inputs.

use std::collections::HashMap;

use super::cells::{Control, HIGH, LOW, Net};
use super::graph::{Graph, Literal};
use super::netlist::Netlist;
use super::program::{Program, Slots};
use super::registers::{Register, registers};
use super::{NetlistError, NetlistFile};
use crate::wording::listed;

#[derive(Clone, Copy)]
enum Driver {
    Nothing,
    /// A constant or an input.
    Outside,
    Gate(usize),
    FlipFlop(usize),
}

/// A bit among all the inputs, and a level of it.
#[derive(Clone, Copy, PartialEq)]
pub struct InputLevel {
    pub bit: usize,
    pub level: bool,
}

/// An input that resets flip-flops asynchronously. It may come and go between two edges of the
/// clock, so the stimulus says in a column of its own whether it comes before the next edge.
pub struct Pulse {
    pub input: InputLevel,
    /// The flip-flops, each with the value that it takes.
    pub resets: Vec<(usize, bool)>,
}

pub struct Circuit {
    pub(super) netlist: Netlist,
    pub(super) registers: Vec<Register>,
    pub(super) clock: InputLevel,
    pub(super) pulses: Vec<Pulse>,
    /// The bits of the inputs whose values in the next cycle an asynchronous pin depends on.
    pub(super) foreseen: Vec<usize>,
    /// The net that each flip-flop drives.
    pub(super) stored: Vec<Net>,
    graph: Graph,
    /// The flip-flops, then the bits of the inputs, the pulses and the foreseen inputs.
    sources: Vec<Literal>,
    next: Vec<Literal>,
    literals: Vec<Option<Literal>>,
    drivers: Vec<Driver>,
}

fn drivers(netlist: &Netlist) -> Result<Vec<Driver>, NetlistError> {
    let outside = netlist
        .input_nets()
        .chain([LOW, HIGH])
        .map(|net| (net, Driver::Outside));
    let gates = netlist.gates.iter().enumerate();
    let flip_flops = netlist.flip_flops.iter().enumerate();
    let all = outside
        .chain(gates.map(|(index, gate)| (gate.output, Driver::Gate(index))))
        .chain(flip_flops.map(|(index, cell)| (cell.output, Driver::FlipFlop(index))));
    let mut drivers = vec![Driver::Nothing; netlist.net_count];
    for (net, driver) in all {
        if !matches!(
            std::mem::replace(&mut drivers[net as usize], driver),
            Driver::Nothing
        ) {
            return Err(NetlistError::SeveralDrivers(netlist.label(net)));
        }
    }
    Ok(drivers)
}

impl Circuit {
    pub fn new(file: &NetlistFile, top: Option<&str>) -> Result<Self, NetlistError> {
        let mut netlist = Netlist::of(file, top)?;
        // Naming the registers would hide a second flip-flop on one net, so this check comes first.
        drivers(&netlist)?;
        let (registers, order) = registers(&netlist);
        if registers.is_empty() {
            return Err(NetlistError::NoRegisters(netlist.top));
        }
        let mut unordered = Vec::from_iter(netlist.flip_flops.drain(..).map(Some));
        (netlist.flip_flops).extend(order.iter().filter_map(|&index| unordered[index].take()));

        let mut graph = Graph::new();
        let mut sources = Vec::from_iter(order.iter().map(|_| graph.source()));
        let mut literals = vec![None; netlist.net_count];
        literals[LOW as usize] = Some(Literal::FALSE);
        literals[HIGH as usize] = Some(Literal::TRUE);
        for net in netlist.input_nets() {
            literals[net as usize] = Some(*sources.push_mut(graph.source()));
        }
        let mut circuit = Self {
            drivers: drivers(&netlist)?,
            stored: netlist.flip_flops.iter().map(|cell| cell.output).collect(),
            netlist,
            registers,
            clock: InputLevel {
                bit: 0,
                level: true,
            },
            pulses: Vec::new(),
            foreseen: Vec::new(),
            graph,
            sources,
            next: Vec::new(),
            literals,
        };
        circuit.build_nets()?;
        circuit.clock = circuit.only_clock()?;
        circuit.build_next_state();
        circuit.apply_next_resets();
        Ok(circuit)
    }

    pub(super) fn bits(&self) -> usize {
        self.stored.len()
    }

    pub(super) fn input_bits(&self) -> usize {
        self.netlist.input_nets().count()
    }

    /// The number of sources that the stimulus sets in each cycle.
    pub(super) fn input_columns(&self) -> usize {
        self.sources.len() - self.bits()
    }

    pub(super) fn register_of(&self, bit: usize) -> &Register {
        &self.registers[self
            .registers
            .partition_point(|register| register.bits.end <= bit)]
    }

    pub(super) fn is_driven(&self, net: Net) -> bool {
        !matches!(self.drivers[net as usize], Driver::Nothing)
    }

    /// Returns a program whose results are the next state, and then these nets.
    pub(super) fn program(&self, nets: impl IntoIterator<Item = Net>, slots: Slots) -> Program {
        let nets = nets.into_iter().map(|net| self.literal(net));
        let results = Vec::from_iter(self.next.iter().copied().chain(nets));
        Program::new(&self.graph, &self.sources, &results, slots)
    }

    /// The value of each flip-flop that the source gives it at the start, or else 0.
    pub(super) fn first_state(&self) -> Vec<bool> {
        let wires = self.netlist.wires.iter();
        let values = wires.flat_map(|wire| wire.nets.iter().zip(&wire.first_value));
        let known: HashMap<_, _> = values
            .filter_map(|(net, &value)| Some((net, value?)))
            .collect();
        let value = |net| known.get(net) == Some(&true);
        self.stored.iter().map(value).collect()
    }

    pub(super) fn input_net(&self, bit: usize) -> Net {
        self.netlist.input_nets().nth(bit).unwrap_or(LOW)
    }

    /// A net that nothing drives is 0.
    fn literal(&self, net: Net) -> Literal {
        self.literals[net as usize].unwrap_or(Literal::FALSE)
    }

    fn is_active(&self, control: Control) -> Literal {
        self.literal(control.net).inverted_if(!control.level)
    }

    fn as_input(&self, control: Control) -> Option<InputLevel> {
        let literal = self.is_active(control);
        let first_input = self.bits() + 1;
        let is_source = self.graph.nodes[literal.node()].is_none();
        Some(InputLevel {
            bit: literal
                .node()
                .checked_sub(first_input)
                .filter(|_| is_source)?,
            level: !literal.is_inverted(),
        })
    }

    /// The nets that a net follows within a cycle.
    fn causes(&self, net: Net) -> Vec<Net> {
        match self.drivers[net as usize] {
            Driver::Gate(index) => self.netlist.gates[index].inputs.to_vec(),
            Driver::FlipFlop(index) => {
                let loads = self.netlist.flip_flops[index].loads.iter();
                loads
                    .flat_map(|&(control, value)| [control.net, value])
                    .collect()
            }
            Driver::Nothing | Driver::Outside => Vec::new(),
        }
    }

    fn overridden(&mut self, value: Literal, overrides: &[(Control, Net)]) -> Literal {
        overrides.iter().fold(value, |value, &(control, forced)| {
            let (is_active, forced) = (self.is_active(control), self.literal(forced));
            self.graph.choose(is_active, forced, value)
        })
    }

    /// Builds each net after its causes. The search keeps its own stack, as logic can be deep.
    fn build_nets(&mut self) -> Result<(), NetlistError> {
        let mut is_entered = vec![false; self.netlist.net_count];
        for start in 0..self.netlist.net_count as Net {
            let mut path = vec![start];
            while let Some(&net) = path.last() {
                is_entered[net as usize] = true;
                let causes = self.causes(net);
                match causes
                    .iter()
                    .find(|&&cause| self.literals[cause as usize].is_none())
                {
                    Some(&cause) if is_entered[cause as usize] => {
                        let inside = path.iter().skip_while(|&&net| net != cause);
                        return Err(self.loop_through(inside.copied()));
                    }
                    Some(&cause) => path.push(cause),
                    None => {
                        self.literals[net as usize] = Some(self.build_net(net, &causes));
                        path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn build_net(&mut self, net: Net, causes: &[Net]) -> Literal {
        match self.drivers[net as usize] {
            Driver::Gate(index) => {
                let inputs = Vec::from_iter(causes.iter().map(|&cause| self.literal(cause)));
                (self.netlist.gates[index].kind.build)(&mut self.graph, &inputs)
            }
            Driver::FlipFlop(index) => {
                let loads = self.netlist.flip_flops[index].loads.clone();
                self.overridden(self.sources[index], &loads)
            }
            Driver::Nothing | Driver::Outside => self.literal(net),
        }
    }

    fn loop_through(&self, nets: impl Iterator<Item = Net> + Clone) -> NetlistError {
        const MAX_SEARCHED: usize = 200;
        for net in nets.clone() {
            if let Driver::FlipFlop(bit) = self.drivers[net as usize] {
                return NetlistError::OwnReset(self.register_of(bit).name.clone());
            }
        }
        let nets = nets.take(MAX_SEARCHED);
        let names = Vec::from_iter(nets.filter_map(|net| self.netlist.name_of(net)));
        NetlistError::Loop(
            match &Vec::from_iter(names.iter().map(String::as_str))[..] {
                [] => "unnamed wires".to_owned(),
                names => listed(names),
            },
        )
    }

    fn only_clock(&self) -> Result<InputLevel, NetlistError> {
        let register = |bit: usize| self.register_of(bit).name.clone();
        let clock_of = |bit: usize| {
            let clock = self.netlist.flip_flops[bit].clock;
            self.as_input(clock)
                .ok_or_else(|| NetlistError::InnerClock {
                    register: register(bit),
                    clock: self.netlist.label(clock.net),
                })
        };
        let first = clock_of(0)?;
        for bit in 1..self.bits() {
            let other = clock_of(bit)?;
            if other != first {
                let described = [(0, first), (bit, other)].map(|(bit, clock)| {
                    let edge = if clock.level { "posedge" } else { "negedge" };
                    let name = self.netlist.label(self.input_net(clock.bit));
                    (register(bit), format!("{edge} {name}"))
                });
                return Err(NetlistError::SeveralClocks(described));
            }
        }
        Ok(first)
    }

    fn build_next_state(&mut self) {
        let first_pulse = self.sources.len();
        for bit in 0..self.bits() {
            let cell = &self.netlist.flip_flops[bit];
            let (data, loads) = (self.literal(cell.data), cell.loads.clone());
            let mut next = self.overridden(data, &[&cell.overrides[..], &loads].concat());
            for (control, value) in loads {
                let value = self.literal(value);
                let Some(input) = self.as_input(control).filter(|_| value.node() == 0) else {
                    continue;
                };
                let known = self.pulses.iter().position(|pulse| pulse.input == input);
                let pulse = known.unwrap_or_else(|| {
                    self.sources.push(self.graph.source());
                    self.pulses.push(Pulse {
                        input,
                        resets: Vec::new(),
                    });
                    self.pulses.len() - 1
                });
                self.pulses[pulse]
                    .resets
                    .push((bit, value == Literal::TRUE));
                next = self
                    .graph
                    .choose(self.sources[first_pulse + pulse], value, next);
            }
            self.next.push(next);
        }
    }

    /// A reset that is active in the next cycle has cleared its flip-flop before an upset can end the
    /// reset. So the next state is what the flip-flop will show in that cycle.
    fn apply_next_resets(&mut self) {
        let shown = Vec::from_iter(self.stored.iter().map(|&net| self.literal(net)));
        let mut is_needed = vec![false; self.graph.nodes.len()];
        shown
            .iter()
            .for_each(|literal| is_needed[literal.node()] = true);
        for node in (0..is_needed.len()).rev() {
            if let Some(choice) = self.graph.nodes[node].filter(|_| is_needed[node]) {
                choice
                    .iter()
                    .for_each(|input| is_needed[input.node()] = true);
            }
        }
        let mut later = vec![Literal::FALSE; is_needed.len()];
        let of = |later: &[Literal], now: Literal| later[now.node()].inverted_if(now.is_inverted());
        for node in (1..later.len()).filter(|&node| is_needed[node]) {
            later[node] = match (self.graph.nodes[node], self.next.get(node - 1)) {
                (Some(choice), _) => {
                    let [selector, high, low] = choice.map(|input| of(&later, input));
                    self.graph.choose(selector, high, low)
                }
                (None, Some(&next)) => next,
                (None, None) => {
                    self.foreseen.push(node - 1 - self.bits());
                    *self.sources.push_mut(self.graph.source())
                }
            };
        }
        self.next = shown.into_iter().map(|now| of(&later, now)).collect();
    }
}
