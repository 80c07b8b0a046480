//! What a search of any study found: saving it, reading it back, and merging several.

use serde::{Deserialize, Serialize};

use super::redundancy::{Outcome, chosen};
use super::study_inputs::digest;
use super::{Front, SearchSummary, Study};
use crate::model::{Model, Platform};

/// Redundancy fronts have thousands of designs, so they hold indices where the others hold changes to the model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Results {
    Allocations(Outcome),
    Proposals(Front),
}

impl Results {
    pub fn allocations(&self) -> Option<&Outcome> {
        if let Self::Allocations(outcome) = self {
            Some(outcome)
        } else {
            None
        }
    }

    pub fn proposals(&self) -> Option<&Front> {
        if let Self::Proposals(front) = self {
            Some(front)
        } else {
            None
        }
    }

    pub fn study(&self) -> Study {
        self.proposals()
            .map_or(Study::Redundancy, |front| front.study)
    }

    pub fn summary(&self) -> &SearchSummary {
        let (Self::Allocations(Outcome { summary, .. }) | Self::Proposals(Front { summary, .. })) =
            self;
        summary
    }

    fn summary_mut(&mut self) -> &mut SearchSummary {
        let (Self::Allocations(Outcome { summary, .. }) | Self::Proposals(Front { summary, .. })) =
            self;
        summary
    }

    pub fn design_count(&self) -> usize {
        match self {
            Self::Allocations(outcome) => outcome.front.len(),
            Self::Proposals(front) => front.designs.len(),
        }
    }

    pub fn verdict(&self) -> String {
        self.summary().verdict(self.design_count())
    }

    /// Those that `model` carries. An error says why they cannot be used.
    pub fn restored(
        model: &Model,
        platform: &Platform,
    ) -> impl Iterator<Item = Result<Self, &'static str>> + use<> {
        let allocations =
            Outcome::restored(model, platform).map(|outcome| outcome.map(Self::Allocations));
        allocations
            .into_iter()
            .chain(Front::restored(model).map(|front| front.map(Self::Proposals)))
    }

    pub fn saved_in(&self, model: Model, platform: &Platform) -> Model {
        match self {
            Self::Allocations(outcome) => outcome.saved_in(model, platform),
            Self::Proposals(front) => front.saved_in(model),
        }
    }

    /// The same for all results of one study on one model. `carrier` is the model that they were saved in.
    pub fn origin(&self, carrier: &Model) -> (Study, String) {
        let searched = self.proposals().map(|front| front.origin.clone());
        (
            self.study(),
            searched.unwrap_or_else(|| digest(carrier, Study::Redundancy)),
        )
    }

    /// `model` with the best design, or why there is none.
    pub fn best_in(&self, model: &Model, platform: &Platform) -> Result<Model, String> {
        match (&self.summary().infeasibility, self) {
            (Some(infeasibility), _) => Err(infeasibility.clone()),
            _ if self.design_count() == 0 => {
                Err("The search was stopped before it had a design.".to_owned())
            }
            (_, Self::Allocations(outcome)) => Ok(chosen(model, platform, &outcome.design(0))),
            (_, Self::Proposals(front)) => Ok(front.designs[0].change.applied_to(model)),
        }
    }

    /// Turns results under a tighter limit into results of `model`, of which their proofs say nothing.
    pub fn adopt_looser_limits(&mut self, model: &Model) {
        self.summary_mut().withdraw_proofs();
        if let Self::Proposals(front) = self {
            front.origin = digest(model, front.study);
        }
    }

    /// The designs that no other beats, of results with one origin. Their order does not matter. `None` if there are no results.
    pub fn merged(all: &[Self], model: &Model, platform: &Platform) -> Option<Self> {
        let feasible = || {
            all.iter()
                .filter(|own| own.summary().infeasibility.is_none())
        };
        let mut merged = match feasible().next() {
            Some(Self::Allocations(_)) if all.len() > 1 => Self::Allocations(Outcome::of_all(
                &Vec::from_iter(feasible().filter_map(Self::allocations)),
                platform,
            )),
            Some(Self::Proposals(like)) if all.len() > 1 => {
                let mut front = like.clone();
                front.set_designs(
                    model,
                    feasible()
                        .filter_map(Self::proposals)
                        .flat_map(|own| own.designs.clone())
                        .collect(),
                );
                Self::Proposals(front)
            }
            _ => return all.last().cloned(),
        };
        *merged.summary_mut() =
            SearchSummary::of_all(&Vec::from_iter(all.iter().map(Self::summary)));
        Some(merged)
    }
}
