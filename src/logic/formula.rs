//! Formulas of gates without negation, so that no failure can make a system work.

use std::sync::Arc;

use super::Network;

/// The number of a part or of a gate. The gates are numbered after the parts.
pub type Input = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    AtLeast(usize),
    /// The inputs are the network's terminals, and then its relays.
    Connected(Arc<Network>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub rule: Rule,
    pub inputs: Vec<Input>,
}

impl Gate {
    fn holds(&self, works: impl Fn(Input) -> bool) -> bool {
        match &self.rule {
            Rule::AtLeast(needs) => {
                self.inputs.iter().filter(|&&input| works(input)).count() >= *needs
            }
            Rule::Connected(network) => network.holds(&Vec::from_iter(
                self.inputs.iter().map(|&input| works(input)),
            )),
        }
    }

    pub fn needs_all(&self) -> bool {
        self.rule == Rule::AtLeast(self.inputs.len())
    }

    pub fn needs_one(&self) -> bool {
        self.rule == Rule::AtLeast(1)
    }
}

/// Each gate comes after its inputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    parts: usize,
    gates: Vec<Gate>,
    pub root: Input,
}

impl Formula {
    /// Starts a formula that always holds.
    pub fn new(parts: usize) -> Self {
        let always = Gate {
            rule: Rule::AtLeast(0),
            inputs: Vec::new(),
        };
        Self {
            parts,
            gates: vec![always],
            root: parts,
        }
    }

    pub fn parts(&self) -> usize {
        self.parts
    }

    /// The number of parts and gates.
    pub(super) fn size(&self) -> usize {
        self.parts + self.gates.len()
    }

    /// The input that always works.
    pub fn always(&self) -> Input {
        self.parts
    }

    pub(super) fn gate(&self, input: Input) -> Option<&Gate> {
        self.gates.get(input.checked_sub(self.parts)?)
    }

    pub(super) fn inputs(&self, input: Input) -> &[Input] {
        self.gate(input).map_or(&[], |gate| &gate.inputs)
    }

    fn add(&mut self, rule: Rule, inputs: Vec<Input>) -> Input {
        self.gates.push(Gate { rule, inputs });
        self.size() - 1
    }

    pub fn all_of(&mut self, inputs: Vec<Input>) -> Input {
        self.at_least(inputs.len(), inputs)
    }

    /// Returns an input that works while `needs` of `inputs` do. There must be that many.
    pub fn at_least(&mut self, needs: usize, mut inputs: Vec<Input>) -> Input {
        let tolerated = inputs.len() - needs;
        inputs.retain(|&input| input != self.always());
        let mut needs = inputs.len().saturating_sub(tolerated);
        if needs == 0 {
            return self.always();
        }
        if needs == 1 || tolerated == 0 {
            let mut seen = rustc_hash::FxHashSet::default();
            inputs.retain(|&input| seen.insert(input));
            needs = needs.min(inputs.len());
        }
        match inputs[..] {
            [only] => only,
            _ => self.add(Rule::AtLeast(needs), inputs),
        }
    }

    /// `inputs` has those of the network's terminals, and then those of its relays.
    pub fn connected(&mut self, network: Arc<Network>, inputs: Vec<Input>) -> Input {
        if network.holds(&Vec::from_iter(
            inputs.iter().map(|&input| input == self.always()),
        )) {
            return self.always();
        }
        self.add(Rule::Connected(network), inputs)
    }

    pub fn holds(&self, works: impl Fn(usize) -> bool) -> bool {
        self.values(works)[self.root]
    }

    /// Returns whether each part and gate works.
    pub fn values(&self, works: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut values = Vec::with_capacity(self.size());
        values.extend((0..self.parts).map(works));
        for gate in &self.gates {
            values.push(gate.holds(|input| values[input]));
        }
        values
    }

    /// Returns the parts whose failure alone fails the root, in rising order.
    pub fn single_points_of_failure(&self) -> Vec<usize> {
        let mut fatal: Vec<Vec<usize>> = (0..self.parts).map(|part| vec![part]).collect();
        for gate in &self.gates {
            let of_inputs = gate.inputs.iter().flat_map(|&input| &fatal[input]);
            let mut candidates: Vec<usize> = of_inputs.copied().collect();
            candidates.sort_unstable();
            let is_fatal = |run: &&[usize]| match gate.rule {
                Rule::AtLeast(needs) => run.len() > gate.inputs.len() - needs,
                Rule::Connected(_) => {
                    !gate.holds(|input| fatal[input].binary_search(&run[0]).is_err())
                }
            };
            let runs = candidates.chunk_by(|a, b| a == b).filter(is_fatal);
            fatal.push(runs.map(|run| run[0]).collect());
        }
        fatal.swap_remove(self.root)
    }

    /// Counts the gates under the root that use each input. The root has one use.
    pub(super) fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.size()];
        uses[self.root] = 1;
        for gate in (self.parts..self.size()).rev() {
            if uses[gate] > 0 {
                for &input in self.inputs(gate) {
                    uses[input] += 1;
                }
            }
        }
        uses
    }

    /// Returns a copy that has only the gates under the root. `rebuild` adds each gate to the copy,
    /// from the gate's number and from its inputs in the copy.
    pub(super) fn rebuilt(
        &self,
        is_certain: impl Fn(usize) -> bool,
        mut rebuild: impl FnMut(&mut Self, Input, Vec<Input>) -> Input,
    ) -> Self {
        let mut copy = Self::new(self.parts);
        let of_part = |part| {
            if is_certain(part) {
                self.always()
            } else {
                part
            }
        };
        let mut copies: Vec<Input> = (0..self.parts).map(of_part).collect();
        for (gate, &uses) in self.uses().iter().enumerate().skip(self.parts) {
            let inputs = self.inputs(gate).iter().map(|&input| copies[input]);
            copies.push(match uses {
                0 => self.always(),
                _ => rebuild(&mut copy, gate, inputs.collect()),
            });
        }
        copy.root = copies[self.root];
        copy
    }

    /// Adds a gate with the rule of `gate`.
    pub(super) fn add_like(&mut self, gate: &Gate, inputs: Vec<Input>) -> Input {
        match &gate.rule {
            Rule::AtLeast(needs) => self.at_least(*needs, inputs),
            Rule::Connected(network) => self.connected(network.clone(), inputs),
        }
    }

    /// Returns the simpler formula that is left if the `certain` parts never fail.
    pub(super) fn given_working(&self, certain: &[bool]) -> Self {
        let copied = |formula: &Self, certain: &[bool]| {
            formula.rebuilt(
                |part| certain[part],
                |copy, gate, inputs| copy.add_like(&formula.gates[gate - self.parts], inputs),
            )
        };
        copied(&copied(self, certain).flattened(), certain)
    }

    /// Merges each gate that needs all or one of its inputs into its only user, if that is alike.
    fn flattened(&self) -> Self {
        let uses = self.uses();
        self.rebuilt(
            |_| false,
            |copy, number, inputs| {
                let gate = &self.gates[number - self.parts];
                if !gate.needs_all() && !gate.needs_one() {
                    return copy.add_like(gate, inputs);
                }
                let is_alike = |inner: &&Gate| match gate.needs_all() {
                    true => inner.needs_all(),
                    false => inner.needs_one(),
                };
                let mut merged = Vec::new();
                for (&old, new) in gate.inputs.iter().zip(inputs) {
                    match copy.gate(new).filter(is_alike).filter(|_| uses[old] == 1) {
                        Some(inner) => merged.extend(&inner.inputs),
                        None => merged.push(new),
                    }
                }
                copy.at_least(if gate.needs_all() { merged.len() } else { 1 }, merged)
            },
        )
    }

    /// Returns the parts under an input, in rising order.
    pub(super) fn support(&self, input: Input) -> Vec<usize> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut waiting = vec![input];
        while let Some(next) = waiting.pop() {
            if seen.insert(next) {
                waiting.extend(self.inputs(next));
            }
        }
        let mut parts = Vec::from_iter(seen.into_iter().filter(|&input| input < self.parts));
        parts.sort_unstable();
        parts
    }

    /// Returns formulas that share no part, and that all hold exactly when this one does.
    pub(super) fn factors(&self) -> Vec<Self> {
        let terms = match self.gate(self.root).filter(|gate| gate.needs_all()) {
            Some(gate) => gate.inputs.clone(),
            None => vec![self.root],
        };
        let mut clusters: Vec<(Vec<Input>, Vec<usize>)> = Vec::new();
        for term in terms {
            let support = self.support(term);
            let overlaps = |(_, parts): &mut (_, Vec<usize>)| {
                parts.iter().any(|part| support.binary_search(part).is_ok())
            };
            let (terms, parts): (Vec<_>, Vec<_>) = clusters.extract_if(.., overlaps).unzip();
            clusters.push((
                [terms.concat(), vec![term]].concat(),
                [parts.concat(), support].concat(),
            ));
        }
        let factor = |(terms, _)| {
            let mut factor = self.clone();
            factor.root = factor.all_of(terms);
            factor
        };
        clusters.into_iter().map(factor).collect()
    }
}
