//! The logic of a system of parts that each work or have failed, and its probability. It knows
//! nothing of MPSoCs. See docs/groups.md.

mod bdd;
mod bounds;
mod compile;
mod cut_sets;
mod diagram;
mod formula;
mod frontier;
mod layers;
mod network;
mod network_bound;
mod network_diagram;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

pub use diagram::DecisionDiagram;
pub use formula::{Formula, Input};
pub use layers::{FAILED, Layer, Layers};
pub use network::Network;

use crate::probability::Probability;

/// How large a diagram may grow before its probability is only bounded.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimits {
    /// The nodes that building one independent module may take.
    pub nodes: usize,
    /// The states that the sweep over one network may take.
    pub states: usize,
}

impl SizeLimits {
    pub const STANDARD: Self = Self {
        nodes: 6_000_000,
        states: 1_500_000,
    };
}

/// A system that works while all its needed parts do, and while a formula over the others holds.
#[derive(Debug)]
pub struct Logic {
    /// For each part, whether its failure alone fails the system.
    needed: Vec<bool>,
    needs_all: bool,
    /// The formula, given that the needed parts work.
    rest: Formula,
    diagram: OnceLock<DecisionDiagram>,
    factors: OnceLock<Vec<Option<Layers>>>,
    whole: OnceLock<Option<Layers>>,
    /// Bounds take seconds, and several figures of one design ask for the same.
    last_bounds: Mutex<(Vec<Probability>, [Probability; 2])>,
}

impl PartialEq for Logic {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.needed == other.needed && self.rest == other.rest)
    }
}

impl Logic {
    /// The formula must hold while all parts work. An equal logic that is still in use is shared,
    /// so that an edit which leaves the structure alone builds no diagram again.
    pub fn of(formula: &Formula) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<Logic>>> = Mutex::new(Vec::new());
        let mut needed = vec![false; formula.parts()];
        for part in formula.single_points_of_failure() {
            needed[part] = true;
        }
        let logic = Self {
            rest: formula.given_working(&needed),
            needs_all: needed.iter().all(|&needed| needed),
            needed,
            diagram: OnceLock::new(),
            factors: OnceLock::new(),
            whole: OnceLock::new(),
            last_bounds: Mutex::new((Vec::new(), [Probability::FAILED; 2])),
        };
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|other| other.strong_count() > 0);
        let mut others = in_use.iter().filter_map(Weak::upgrade);
        others.find(|other| **other == logic).unwrap_or_else(|| {
            let logic = Arc::new(logic);
            in_use.push(Arc::downgrade(&logic));
            logic
        })
    }

    /// Whether the part is a single point of failure.
    #[inline]
    pub fn needs(&self, part: usize) -> bool {
        self.needed[part]
    }

    pub fn needs_all(&self) -> bool {
        self.needs_all
    }

    /// Whether enough of the parts that are not needed by themselves work.
    pub fn has_enough(&self, works: impl Fn(usize) -> bool) -> bool {
        self.rest.holds(works)
    }

    /// The diagram of [`Self::has_enough`].
    pub fn diagram(&self) -> &DecisionDiagram {
        self.diagram
            .get_or_init(|| compile::diagram(&self.rest, SizeLimits::STANDARD))
    }

    /// Returns the probability of [`Self::has_enough`] at best and at worst.
    pub fn bounds(&self, parts: &[Probability]) -> [Probability; 2] {
        let diagram = self.diagram();
        if diagram.is_exact() {
            return [diagram.probability(parts); 2];
        }
        let last = || {
            self.last_bounds
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let (known, bounds) = &*last()
            && known == parts
        {
            return *bounds;
        }
        let bounds = diagram.bounds(parts);
        *last() = (parts.to_vec(), bounds);
        bounds
    }

    /// Returns up to `count` of the likeliest minimal sets of two or more parts whose failure fails
    /// the system. `fails` has each part's probability of failure.
    pub fn likeliest_cut_sets(&self, fails: &[f64], count: usize) -> Vec<Vec<usize>> {
        cut_sets::likeliest(self.diagram(), &self.rest, fails, count)
    }

    /// Splits [`Self::has_enough`] into conditions that share no part. A condition that is too
    /// large has no layers.
    pub fn factors(&self) -> &[Option<Layers>] {
        self.factors.get_or_init(|| {
            let layers_of =
                |factor: &Formula| self.diagram().is_exact().then(|| Layers::of(factor))?;
            self.rest.factors().iter().map(layers_of).collect()
        })
    }

    /// The whole system with one layer for every part, unless it is too large.
    pub fn layers(&self) -> Option<&Layers> {
        let join = || {
            let factors: Option<Vec<&Layers>> = self.factors().iter().map(Option::as_ref).collect();
            Some(Layers::in_series(&self.needed, &factors?))
        };
        self.whole.get_or_init(join).as_ref()
    }
}
