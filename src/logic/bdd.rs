//! Builds reduced, ordered binary decision diagrams (Bryant, IEEE Trans. Computers 35(8), 1986).

use crate::stop::StopSignal;

pub type Node = u32;
pub const FAILS: Node = 0;
pub const WORKS: Node = 1;

const FIRST_TABLE_SIZE: usize = 64;
/// A stop is checked after each run of this many nodes, and once a network has this many states. So
/// a small diagram is always finished.
pub const STOP_INTERVAL: usize = 1 << 16;

/// Goes on with `works` or `fails`, by the state of what it tests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decision {
    pub test: u32,
    pub works: Node,
    pub fails: Node,
}

#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

/// Each decision tests a variable, and lower variables are tested first.
pub struct Bdd {
    pub nodes: Vec<Decision>,
    pub max_nodes: usize,
    /// After a stop, a large diagram counts as too large.
    pub stop: StopSignal,
    /// An open hash table of the nodes, in which 0 marks a free place.
    unique: Vec<Node>,
    /// The two operands and the result of recent operations. A newer entry replaces an older one.
    results: Vec<[Node; 3]>,
}

#[inline]
fn hash(a: u32, b: u32, c: u32) -> usize {
    let pair = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((pair ^ pair >> 32 ^ u64::from(c)).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as usize
}

impl Bdd {
    pub fn new(max_nodes: usize) -> Self {
        let terminal = |node| Decision {
            test: u32::MAX,
            works: node,
            fails: node,
        };
        Self {
            nodes: vec![terminal(FAILS), terminal(WORKS)],
            max_nodes,
            stop: StopSignal::default(),
            unique: vec![0; FIRST_TABLE_SIZE],
            results: vec![[0; 3]; FIRST_TABLE_SIZE / 4],
        }
    }

    #[inline]
    fn place_of(&self, decision: Decision) -> usize {
        let mask = self.unique.len() - 1;
        let mut place = hash(decision.works, decision.fails, decision.test) & mask;
        while self.unique[place] != 0 && self.nodes[self.unique[place] as usize] != decision {
            place = (place + 1) & mask;
        }
        place
    }

    #[cold]
    fn grow(&mut self) {
        self.unique = vec![0; 2 * self.unique.len()];
        let mask = self.unique.len() - 1;
        for (node, decision) in self.nodes.iter().enumerate().skip(2) {
            let mut place = hash(decision.works, decision.fails, decision.test) & mask;
            while self.unique[place] != 0 {
                place = (place + 1) & mask;
            }
            self.unique[place] = node as Node;
        }
        self.results = vec![[0; 3]; self.unique.len() / 4];
    }

    #[inline]
    fn decide(&mut self, test: u32, works: Node, fails: Node) -> Result<Node, TooLarge> {
        if works == fails {
            return Ok(works);
        }
        let decision = Decision { test, works, fails };
        let place = self.place_of(decision);
        if self.unique[place] != 0 {
            return Ok(self.unique[place]);
        }
        let size = self.nodes.len();
        if size >= self.max_nodes || (size.is_multiple_of(STOP_INTERVAL) && self.stop.is_pressing())
        {
            return Err(TooLarge);
        }
        let node = self.nodes.len() as Node;
        self.unique[place] = node;
        self.nodes.push(decision);
        if 2 * self.nodes.len() > self.unique.len() {
            self.grow();
        }
        Ok(node)
    }

    pub fn variable(&mut self, variable: usize) -> Result<Node, TooLarge> {
        self.decide(variable as u32, WORKS, FAILS)
    }

    pub fn and(&mut self, a: Node, b: Node) -> Result<Node, TooLarge> {
        self.apply::<FAILS>(a, b)
    }

    pub fn or(&mut self, a: Node, b: Node) -> Result<Node, TooLarge> {
        self.apply::<WORKS>(a, b)
    }

    /// `DECISIVE` is the operand that settles the result by itself.
    fn apply<const DECISIVE: Node>(&mut self, a: Node, b: Node) -> Result<Node, TooLarge> {
        let (low, high) = (a.min(b), a.max(b));
        if low == DECISIVE || high == DECISIVE {
            return Ok(DECISIVE);
        }
        if low == high || low <= WORKS {
            return Ok(high);
        }
        // The order of the operands tells the two operations apart.
        let (a, b) = if DECISIVE == FAILS {
            (low, high)
        } else {
            (high, low)
        };
        let key = hash(a, b, 0);
        let [known_a, known_b, known] = self.results[key & (self.results.len() - 1)];
        if (known_a, known_b) == (a, b) {
            return Ok(known);
        }
        let (of_a, of_b) = (self.nodes[a as usize], self.nodes[b as usize]);
        let test = of_a.test.min(of_b.test);
        let branches = |node, of: Decision| match of.test == test {
            true => (of.works, of.fails),
            false => (node, node),
        };
        let (branches_a, branches_b) = (branches(a, of_a), branches(b, of_b));
        let works = self.apply::<DECISIVE>(branches_a.0, branches_b.0)?;
        let fails = self.apply::<DECISIVE>(branches_a.1, branches_b.1)?;
        let result = self.decide(test, works, fails)?;
        let place = key & (self.results.len() - 1);
        self.results[place] = [a, b, result];
        Ok(result)
    }

    /// Returns `works` where `test` works, and `fails` elsewhere. `fails` must imply `works`.
    pub fn choose(&mut self, test: Node, works: Node, fails: Node) -> Result<Node, TooLarge> {
        let [first, of_works, of_fails] =
            [test, works, fails].map(|node| self.nodes[node as usize]);
        let is_variable = (first.works, first.fails) == (WORKS, FAILS);
        if is_variable && first.test < of_works.test.min(of_fails.test) {
            return self.decide(first.test, works, fails);
        }
        let both = self.and(test, works)?;
        self.or(both, fails)
    }

    pub fn at_least(&mut self, needs: usize, inputs: &[Node]) -> Result<Node, TooLarge> {
        // Starting from the last variables keeps each step from copying what is built so far.
        let mut inputs = inputs.to_vec();
        inputs.sort_by_key(|&input| std::cmp::Reverse(self.nodes[input as usize].test));
        // `reached[j]` says whether at least j of the inputs so far work.
        let mut reached = vec![FAILS; needs + 1];
        reached[0] = WORKS;
        for (done, &input) in inputs.iter().enumerate() {
            let fewest = (needs + done + 1).saturating_sub(inputs.len()).max(1);
            for count in (fewest..=needs.min(done + 1)).rev() {
                reached[count] = self.choose(input, reached[count - 1], reached[count])?;
            }
        }
        Ok(reached[needs])
    }
}
