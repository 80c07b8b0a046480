//! Compiles a formula to a decision diagram, one independent module at a time.

use rustc_hash::FxHashMap;

use super::bdd::{Bdd, Decision, FAILS, Node, TooLarge, WORKS};
use super::bounds::BoundedGate;
use super::diagram::{DecisionDiagram, FIRST_PART};
use super::formula::{Formula, Gate, Input, Rule};
use super::{SizeLimits, frontier, network_diagram};
use crate::stop::StopSignal;

/// Once a module has used up its nodes, each further gate may still add this share of them.
const NODES_OF_A_LATE_GATE: usize = 1000;

pub fn diagram(formula: &Formula, limits: SizeLimits, stop: &StopSignal) -> DecisionDiagram {
    let formula = with_private_inputs_joined(formula);
    Compiler::run(&formula, modules(&formula), limits, stop)
}

/// Returns a diagram whose decisions all test parts, and the order in which it tests them.
pub fn flat_diagram(
    formula: &Formula,
    limits: SizeLimits,
    stop: &StopSignal,
) -> (DecisionDiagram, Vec<usize>) {
    let mut is_module = vec![false; formula.size()];
    is_module[..formula.parts()].fill(true);
    is_module[formula.root] = true;
    let (order, _) = Order::new(formula, &is_module).of_module(formula.root);
    (Compiler::run(formula, is_module, limits, stop), order)
}

/// Says of each input whether nothing under it is used from elsewhere. That holds if a depth-first
/// walk visits all that is under it only within its first visit (Dutuit and Rauzy, IEEE Trans.
/// Reliability 45(3), 1996).
fn modules(formula: &Formula) -> Vec<bool> {
    /// Notes the times of entering an input, of leaving it, and of its last visit.
    fn walk(formula: &Formula, input: Input, clock: &mut usize, times: &mut [[usize; 3]]) {
        *clock += 1;
        if times[input][0] == 0 {
            times[input][0] = *clock;
            for &next in formula.inputs(input) {
                walk(formula, next, clock, times);
            }
            *clock += 1;
            times[input][1] = *clock;
        }
        times[input][2] = *clock;
    }
    let mut times = vec![[0; 3]; formula.size()];
    walk(formula, formula.root, &mut 0, &mut times);
    let mut spans: Vec<(usize, usize)> = Vec::new();
    let mut is_module = Vec::new();
    for (input, &[entered, left, last]) in times.iter().enumerate() {
        let under = formula
            .inputs(input)
            .iter()
            .filter(|&&under| under != formula.always());
        let (earliest, latest) = under.fold((entered, left), |(earliest, latest), &under| {
            (earliest.min(spans[under].0), latest.max(spans[under].1))
        });
        is_module.push(earliest >= entered && latest <= left);
        spans.push((earliest, latest.max(last)));
    }
    is_module
}

/// Joins the modules that only one gate uses, so that they become one variable of its diagram.
fn with_private_inputs_joined(formula: &Formula) -> Formula {
    let (is_module, uses) = (modules(formula), formula.uses());
    formula.rebuilt(
        |_| false,
        |copy, number, inputs| {
            let Some(gate) = formula.gate(number) else {
                return number;
            };
            if !gate.needs_all() && !gate.needs_one() {
                return copy.add_like(gate, inputs);
            }
            let (mut shared, mut private) = (Vec::new(), Vec::new());
            for (&old, new) in gate.inputs.iter().zip(inputs) {
                let is_private = is_module[old] && uses[old] == 1;
                if is_private {
                    &mut private
                } else {
                    &mut shared
                }
                .push(new);
            }
            let mut join = |inputs: Vec<Input>| {
                copy.at_least(if gate.needs_all() { inputs.len() } else { 1 }, inputs)
            };
            shared.extend((!private.is_empty()).then(|| join(private)));
            join(shared)
        },
    )
}

/// Orders the variables of a module by a depth-first walk, which keeps related ones together.
struct Order<'a> {
    formula: &'a Formula,
    is_module: &'a [bool],

    is_seen: Vec<bool>,
    variables: Vec<Input>,
    gates: Vec<Input>,
}

impl<'a> Order<'a> {
    fn new(formula: &'a Formula, is_module: &'a [bool]) -> Self {
        let mut is_seen = vec![false; formula.size()];
        is_seen[formula.always()] = true;
        Self {
            formula,
            is_module,
            is_seen,
            variables: Vec::new(),
            gates: Vec::new(),
        }
    }

    /// Returns the module's variables, and its gates with each after its inputs.
    fn of_module(&mut self, module: Input) -> (Vec<Input>, Vec<Input>) {
        self.enter(module);
        (
            std::mem::take(&mut self.variables),
            std::mem::take(&mut self.gates),
        )
    }

    fn enter(&mut self, number: Input) {
        let Some(gate) = self.formula.gate(number) else {
            return self.variables.push(number);
        };
        let mut inputs = in_sweep_order(gate);
        if let Rule::AtLeast(_) = gate.rule {
            // A network goes first, as its diagram is small only in the order of its sweep.
            let is_network = |gate: &Gate| matches!(gate.rule, Rule::Connected(_));
            inputs.sort_by_key(|&input| !self.formula.gate(input).is_some_and(is_network));
        }
        for input in inputs {
            if std::mem::replace(&mut self.is_seen[input], true) {
                continue;
            }
            if self.is_module[input] {
                self.variables.push(input);
            } else {
                self.enter(input);
            }
        }
        self.gates.push(number);
    }
}

/// Returns the positions of a gate's inputs, for a network with each relay before its terminals.
fn sweep_positions(gate: &Gate) -> Vec<usize> {
    let Rule::Connected(network) = &gate.rule else {
        return (0..gate.inputs.len()).collect();
    };
    let is_homeless = |&terminal: &usize| network.homes[terminal].is_empty();
    let mut positions = Vec::from_iter((0..network.terminals()).filter(is_homeless));
    for step in frontier::steps(network) {
        positions.push(network.terminals() + step.relay);
        positions.extend(step.terminals);
    }
    positions
}

fn in_sweep_order(gate: &Gate) -> Vec<Input> {
    let positions = sweep_positions(gate).into_iter();
    positions.map(|position| gate.inputs[position]).collect()
}

struct Compiler<'a> {
    formula: &'a Formula,
    limits: SizeLimits,
    stop: &'a StopSignal,
    diagram: DecisionDiagram,
    /// The diagram's node for each part, for each module, and for each gate that is bounded.
    nodes: Vec<usize>,
}

/// A diagram under construction, whose variables stand for nodes of the finished diagram.
struct Draft {
    bdd: Bdd,
    variables: Vec<usize>,
    copies: Vec<Node>,
}

impl Draft {
    fn new(variables: Vec<usize>, max_nodes: usize) -> Self {
        Self {
            bdd: Bdd::new(max_nodes),
            variables,
            copies: vec![FAILS, WORKS],
        }
    }

    fn copy_to(&mut self, diagram: &mut DecisionDiagram, node: Node) -> Node {
        if self.copies.len() < self.bdd.nodes.len() {
            self.copies.resize(self.bdd.nodes.len(), FAILS);
        }
        if node != FAILS && self.copies[node as usize] == FAILS {
            let Decision { test, works, fails } = self.bdd.nodes[node as usize];
            let decision = Decision {
                test: self.variables[test as usize] as Node,
                works: self.copy_to(diagram, works),
                fails: self.copy_to(diagram, fails),
            };
            self.copies[node as usize] = diagram.size() as Node;
            diagram.decisions.push(decision);
        }
        self.copies[node as usize]
    }
}

impl<'a> Compiler<'a> {
    fn run(
        formula: &'a Formula,
        is_module: Vec<bool>,
        limits: SizeLimits,
        stop: &'a StopSignal,
    ) -> DecisionDiagram {
        let mut compiler = Self {
            formula,
            limits,
            stop,
            diagram: DecisionDiagram {
                parts: formula.parts(),
                decisions: Vec::new(),
                root: 0,
                bounded: Vec::new(),
            },
            nodes: (0..formula.size()).map(|part| FIRST_PART + part).collect(),
        };
        compiler.nodes[formula.always()] = WORKS as usize;
        let mut order = Order::new(formula, &is_module);
        let uses = formula.uses();
        for module in formula.always() + 1..formula.size() {
            if is_module[module] && uses[module] > 0 {
                let (variables, gates) = order.of_module(module);
                compiler.module(&variables, &gates);
            }
        }
        compiler.diagram.root = compiler.nodes[formula.root];
        compiler.diagram
    }

    /// The module's own gate is the last of `gates`.
    fn module(&mut self, variables: &[Input], gates: &[Input]) {
        let nodes = variables.iter().map(|&variable| self.nodes[variable]);
        let mut draft = Draft::new(nodes.collect(), usize::MAX);
        draft.bdd.stop = self.stop.clone();
        let mut built = FxHashMap::from_iter([(self.formula.always(), WORKS)]);
        for (level, &variable) in variables.iter().enumerate() {
            built.extend(draft.bdd.variable(level).map(|node| (variable, node)));
        }
        for &number in gates {
            let Some(gate) = self.formula.gate(number) else {
                continue;
            };
            let late_limit = draft.bdd.nodes.len() + self.limits.nodes / NODES_OF_A_LATE_GATE;
            draft.bdd.max_nodes = late_limit.clamp(self.limits.nodes, 2 * self.limits.nodes);
            let inputs: Option<Vec<Node>> = gate
                .inputs
                .iter()
                .map(|input| built.get(input).copied())
                .collect();
            let exact = inputs.ok_or(TooLarge).and_then(|inputs| match &gate.rule {
                Rule::AtLeast(needs) => draft.bdd.at_least(*needs, &inputs),
                Rule::Connected(network) => {
                    network_diagram::build(&mut draft.bdd, network, &inputs, self.limits.states)
                }
            });
            let mut node_of = |node| draft.copy_to(&mut self.diagram, node) as usize;
            match exact {
                Ok(node) if gates.last() == Some(&number) => self.nodes[number] = node_of(node),
                Ok(node) => _ = built.insert(number, node),
                Err(TooLarge) => {
                    let of_input = |input: &Input| {
                        built
                            .get(input)
                            .map_or(self.nodes[*input], |&node| node_of(node))
                    };
                    let inputs = gate.inputs.iter().map(of_input).collect();
                    self.nodes[number] = self.bounded(gate, inputs);
                }
            }
        }
    }

    /// Adds a gate as if its inputs were independent, and as if all working relays reached each
    /// other.
    fn bounded(&mut self, gate: &Gate, inputs: Vec<usize>) -> usize {
        let positions = sweep_positions(gate);
        let variables = positions.iter().map(|&position| inputs[position]);
        let mut draft = Draft::new(variables.collect(), usize::MAX);
        let estimate = estimate(&mut draft.bdd, gate, &positions).unwrap_or(FAILS);
        let decision = Decision {
            test: draft.copy_to(&mut self.diagram, estimate),
            works: WORKS,
            fails: FAILS,
        };
        let mut parts: Vec<usize> = gate
            .inputs
            .iter()
            .flat_map(|&input| self.formula.support(input))
            .collect();
        parts.sort_unstable();
        let node = self.diagram.size();
        self.diagram.decisions.push(decision);
        self.diagram.bounded.push(BoundedGate {
            node,
            rule: gate.rule.clone(),
            inputs,
            has_independent_inputs: parts.windows(2).all(|pair| pair[0] != pair[1]),
        });
        node
    }
}

/// The variables are the gate's inputs at `positions`.
fn estimate(bdd: &mut Bdd, gate: &Gate, positions: &[usize]) -> Result<Node, TooLarge> {
    let mut inputs = vec![FAILS; positions.len()];
    for (level, &position) in positions.iter().enumerate() {
        inputs[position] = bdd.variable(level)?;
    }
    let network = match &gate.rule {
        Rule::AtLeast(needs) => return bdd.at_least(*needs, &inputs),
        Rule::Connected(network) => network,
    };
    let (terminals, relays) = inputs.split_at(network.terminals());
    let mut wired = terminals.to_vec();
    for (terminal, node) in wired.iter_mut().enumerate() {
        // A terminal with further wires counts as always wired, which keeps the diagram narrow.
        if let ([home], []) = (&network.homes[terminal][..], &network.peers[terminal][..]) {
            *node = bdd.and(*node, relays[*home])?;
        }
    }
    network_diagram::of_formula(bdd, &network.enough, wired)
}
