//! The search settings that all studies share.

/// The search method. Saved preferences hold the names of the variants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Method {
    #[default]
    Auto,
    Exact,
    Anneal,
    Evolve,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::Auto, Self::Exact, Self::Anneal, Self::Evolve];

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Exact => "exact",
            Self::Anneal => "anneal",
            Self::Evolve => "evolve",
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name() == name)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Auto => "Automatic",
            Self::Exact => "Exact",
            Self::Anneal => "Annealing",
            Self::Evolve => "NSGA-II",
        }
    }
}

pub const DEFAULT_SEED: u64 = 1;
pub const DEFAULT_EVALUATIONS: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Settings {
    pub method: Method,
    pub seed: u64,
    pub best_only: bool,
    /// The number of designs that a heuristic may score. With `None`, the heuristic runs until the
    /// job's time limit or, if there is no time limit, for the study's default budget.
    pub evaluations: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            seed: DEFAULT_SEED,
            best_only: false,
            evaluations: None,
        }
    }
}
