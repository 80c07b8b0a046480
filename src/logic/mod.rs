//! The logic of a system of parts that each work or have failed, and its probability. It knows
//! nothing of MPSoCs. See docs/groups.md.

mod bdd;
mod bounds;
mod compile;
mod cut_sets;
mod diagram;
mod formula;
mod frontier;
mod kept;
mod layers;
mod network;
mod network_bound;
mod network_diagram;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, PoisonError, Weak};

pub use diagram::DecisionDiagram;
pub use formula::{Formula, Input};
pub use layers::{FAILED, Layer, Layers};
pub use network::Network;

use crate::probability::Probability;
use crate::stop::StopSignal;
use kept::Kept;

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
#[derive(Clone, Debug)]
pub struct Logic {
    shared: Arc<Shared>,
    /// After a stop, a large diagram gives way to bounds, and those are wider than usual.
    stop: StopSignal,
}

/// What all equal logics have in common.
#[derive(Debug)]
struct Shared {
    /// For each part, whether its failure alone fails the system.
    needed: Vec<bool>,
    needs_all: bool,
    /// The formula, given that the needed parts work.
    rest: Formula,
    diagram: Kept<DecisionDiagram>,
    factors: Kept<Vec<Option<Layers>>>,
    whole: Kept<Option<Layers>>,
    /// Bounds take seconds, and several figures of one design ask for the same.
    last_bounds: Mutex<Option<LastBounds>>,
}

#[derive(Debug)]
struct LastBounds {
    parts: Vec<Probability>,
    bounds: [Probability; 2],
    is_rough: bool,
}

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.needed == other.needed && self.rest == other.rest)
    }
}

impl PartialEq for Logic {
    fn eq(&self, other: &Self) -> bool {
        self.shared == other.shared
    }
}

impl Logic {
    /// The formula must hold while all parts work. An equal logic that is still in use is shared,
    /// so that an edit which leaves the structure alone builds no diagram again.
    pub fn of(formula: &Formula) -> Self {
        static IN_USE: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());
        let mut needed = vec![false; formula.parts()];
        for part in formula.single_points_of_failure() {
            needed[part] = true;
        }
        let own = Shared {
            rest: formula.given_working(&needed),
            needs_all: needed.iter().all(|&needed| needed),
            needed,
            diagram: Kept::new(),
            factors: Kept::new(),
            whole: Kept::new(),
            last_bounds: Mutex::new(None),
        };
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|other| other.strong_count() > 0);
        let mut others = in_use.iter().filter_map(Weak::upgrade);
        let shared = others.find(|other| **other == own).unwrap_or_else(|| {
            let own = Arc::new(own);
            in_use.push(Arc::downgrade(&own));
            own
        });
        Self {
            shared,
            stop: StopSignal::default(),
        }
    }

    /// Lets `stop` cut the work on a large diagram short.
    pub fn listen_to(&mut self, stop: &StopSignal) {
        self.stop = stop.clone();
    }

    pub fn stop(&self) -> &StopSignal {
        &self.stop
    }

    /// Whether the part is a single point of failure.
    #[inline]
    pub fn needs(&self, part: usize) -> bool {
        self.shared.needed[part]
    }

    pub fn needs_all(&self) -> bool {
        self.shared.needs_all
    }

    /// Whether enough of the parts that are not needed by themselves work.
    pub fn has_enough(&self, works: impl Fn(usize) -> bool) -> bool {
        self.shared.rest.holds(works)
    }

    /// The diagram of [`Self::has_enough`].
    pub fn diagram(&self) -> &DecisionDiagram {
        let Self { shared, stop } = self;
        let build = || compile::diagram(&shared.rest, SizeLimits::STANDARD, stop);
        shared.diagram.get(stop, build, DecisionDiagram::is_exact)
    }

    /// Returns the probability of [`Self::has_enough`] at best and at worst.
    pub fn bounds(&self, parts: &[Probability]) -> [Probability; 2] {
        let diagram = self.diagram();
        if diagram.is_exact() {
            return [diagram.probability(parts); 2];
        }
        let last = || (self.shared.last_bounds.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = &*last()
            && known.parts == parts
            && (!known.is_rough || self.stop.is_pressing())
        {
            if known.is_rough {
                self.stop.note_cut();
            }
            return known.bounds;
        }
        let bounds = diagram.bounds(parts, &self.stop);
        let is_rough = self.stop.is_pressing();
        if is_rough {
            self.stop.note_cut();
        }
        *last() = Some(LastBounds {
            parts: parts.to_vec(),
            bounds,
            is_rough,
        });
        bounds
    }

    /// Returns up to `count` of the likeliest minimal sets of two or more parts whose failure fails
    /// the system. `fails` has each part's probability of failure.
    pub fn likeliest_cut_sets(&self, fails: &[f64], count: usize) -> Vec<Vec<usize>> {
        cut_sets::likeliest(self.diagram(), &self.shared.rest, fails, count)
    }

    /// Splits [`Self::has_enough`] into conditions that share no part. A condition that is too
    /// large has no layers.
    pub fn factors(&self) -> &[Option<Layers>] {
        let Self { shared, stop } = self;
        let layers_of = |factor: &Formula| {
            self.diagram()
                .is_exact()
                .then(|| Layers::of(factor, stop))?
        };
        let split = || Vec::from_iter(shared.rest.factors().iter().map(layers_of));
        (shared.factors).get(stop, split, |all| all.iter().all(Option::is_some))
    }

    /// The whole system with one layer for every part, unless it is too large.
    pub fn layers(&self) -> Option<&Layers> {
        let Self { shared, stop } = self;
        let join = || {
            let factors: Option<Vec<&Layers>> = self.factors().iter().map(Option::as_ref).collect();
            Some(Layers::in_series(&shared.needed, &factors?))
        };
        shared.whole.get(stop, join, Option::is_some).as_ref()
    }
}
