//! Combinational logic as a graph of multiplexers. Every gate becomes one, so the simulator has a
//! single instruction and no branch to mispredict.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A node of the graph, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn node(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// A selector, and the values when it is 1 and when it is 0. Only the last may be inverted.
pub type Choice = [Literal; 3];

pub struct Graph {
    /// The constant and the sources have no choice.
    pub nodes: Vec<Option<Choice>>,
    known: FxHashMap<Choice, Literal>,
}

impl Graph {
    pub fn new() -> Self {
        Self {
            nodes: vec![None],
            known: FxHashMap::default(),
        }
    }

    fn add(&mut self, choice: Option<Choice>) -> Literal {
        self.nodes.push(choice);
        Literal((self.nodes.len() as u32 - 1) << 1)
    }

    pub fn source(&mut self) -> Literal {
        self.add(None)
    }

    /// Returns `high` where the selector is 1, and `low` elsewhere.
    pub fn choose(&mut self, selector: Literal, high: Literal, low: Literal) -> Literal {
        if selector.is_inverted() {
            return self.choose(!selector, low, high);
        }
        let given = |value: Literal, level: bool| match value.node() == selector.node() {
            true => Literal::FALSE.inverted_if(level != value.is_inverted()),
            false => value,
        };
        let (high, low) = (given(high, true), given(low, false));
        if selector == Literal::FALSE || high == low {
            return low;
        }
        if high.node() == 0 && low.node() == 0 {
            return selector.inverted_if(high == Literal::FALSE);
        }
        let inverts = high.is_inverted();
        let choice = [
            selector,
            high.inverted_if(inverts),
            low.inverted_if(inverts),
        ];
        let known = self.known.get(&choice).copied();
        let literal = known.unwrap_or_else(|| self.add(Some(choice)));
        self.known.insert(choice, literal);
        literal.inverted_if(inverts)
    }

    pub fn and(&mut self, a: Literal, b: Literal) -> Literal {
        self.choose(a.min(b), a.max(b), Literal::FALSE)
    }

    pub fn or(&mut self, a: Literal, b: Literal) -> Literal {
        !self.and(!a, !b)
    }
}
