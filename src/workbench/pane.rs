//! The panels that can be docked, and which charts each of them holds.

use serde::{Deserialize, Serialize};

use crate::study::views::ChartTab;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Pane {
    Sidebar,
    Canvas,
    Inspector,
    Tables,
    Front,
    Life,
    Registers,
    Causes,
}

impl Pane {
    pub const ALL: [Self; 8] = [
        Self::Sidebar,
        Self::Canvas,
        Self::Inspector,
        Self::Tables,
        Self::Front,
        Self::Life,
        Self::Registers,
        Self::Causes,
    ];

    /// A panel of charts is named for the question that it answers.
    pub fn title(self) -> &'static str {
        match self {
            Self::Sidebar => "Parts",
            Self::Canvas => "Drawing",
            Self::Inspector => "Inspector",
            Self::Tables => "Details",
            Self::Front => "Which design?",
            Self::Life => "How long?",
            Self::Registers => "Which bits?",
            Self::Causes => "What fails?",
        }
    }

    pub fn of(chart: ChartTab) -> Self {
        use ChartTab as T;
        match chart {
            T::Front | T::Objectives | T::Convergence | T::Uncertainty => Self::Front,
            T::Survival | T::LifetimeSurvival | T::Mttf => Self::Life,
            T::Pnr | T::Workloads | T::FailureMap | T::Item(_) => Self::Registers,
            T::Causes => Self::Causes,
        }
    }
}
