//! Rough arithmetic on rare events that may have common causes, for the estimate of a schedule.

/// A term below this share of another needs more faults than that one.
const MINOR_SHARE: f64 = 0.01;

/// Scenarios of about equal probability, with a bit for each slot whose fault is in one of them.
#[derive(Clone, Copy)]
struct Term {
    probability: f64,
    causes: u64,
}

impl Term {
    const NONE: Self = Self {
        probability: 0.0,
        causes: 0,
    };

    fn plus(self, other: Self) -> Self {
        Self {
            probability: self.probability + other.probability,
            causes: self.causes | other.causes,
        }
    }

    /// Terms with a common cause are taken to come together, and others to be independent.
    fn and(self, other: Self) -> Self {
        if self.causes & other.causes == 0 {
            Self {
                probability: self.probability * other.probability,
                causes: self.causes | other.causes,
            }
        } else if self.probability < other.probability {
            self
        } else {
            other
        }
    }
}

/// An event, as its likeliest scenarios and those that need one more fault. The latter matter when
/// they also bring about another event, as both are then likelier than their product.
#[derive(Clone, Copy)]
pub struct Chance {
    main: Term,
    minor: Term,
}

impl Chance {
    pub const NEVER: Self = Self {
        main: Term::NONE,
        minor: Term::NONE,
    };
    pub const CERTAIN: Self = Self {
        main: Term {
            probability: 1.0,
            causes: 0,
        },
        minor: Term::NONE,
    };

    pub fn probability(&self) -> f64 {
        self.main.probability + self.minor.probability
    }

    #[inline(always)]
    fn add(&mut self, term: Term) {
        let Self { main, minor } = self;
        if term.probability <= MINOR_SHARE * minor.probability {
            return;
        }
        if MINOR_SHARE * term.probability > main.probability {
            (*main, *minor) = (term, *main);
        } else if term.probability > MINOR_SHARE * main.probability {
            *main = main.plus(term);
        } else if MINOR_SHARE * term.probability > minor.probability {
            *minor = term;
        } else {
            *minor = minor.plus(term);
        }
    }

    #[inline(always)]
    pub fn or(mut self, other: Self) -> Self {
        if self.main.probability == 0.0 {
            return other;
        }
        self.add(other.main);
        self.add(other.minor);
        if self.main.probability >= 1.0 {
            Self::CERTAIN
        } else {
            self
        }
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        let (rarer, likelier) = if self.main.probability < other.main.probability {
            (self, other)
        } else {
            (other, self)
        };
        if likelier.main.probability >= 1.0
            || rarer.main.probability == 0.0
            || rarer.main.causes & likelier.main.causes != 0
        {
            return rarer;
        }
        let mut both = Self {
            main: rarer.main.and(likelier.main),
            minor: Term::NONE,
        };
        both.add(rarer.main.and(likelier.minor));
        both.add(rarer.minor.and(likelier.main));
        both
    }

    /// This event, and then a fault in the slot whose bit is `cause`.
    #[inline(always)]
    pub fn and_fault(self, probability: f64, cause: u64) -> Self {
        let hit = |term: Term| Term {
            probability: term.probability * probability,
            causes: term.causes | cause,
        };
        Self {
            main: hit(self.main),
            minor: hit(self.minor),
        }
    }
}
