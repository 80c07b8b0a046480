//! What a search of any study found: saving it, reading it back, and merging several.

use std::collections::BTreeSet;

use super::question::digest;
use super::redundancy::{Outcome, chosen};
use super::{Front, Measure, Method, Study};
use crate::model::{Model, Platform, Proposal};
use crate::search::dominance::{lexicographic, retain_front};

#[derive(Clone)]
pub enum Results {
    Allocations(Outcome),
    Proposals(Front),
}

/// Uses a field that both kinds have.
macro_rules! either {
    ($results:expr, $own:ident => $work:expr) => {
        match $results {
            Results::Allocations($own) => $work,
            Results::Proposals($own) => $work,
        }
    };
}

impl Results {
    /// The error says why the model's results cannot be used.
    pub fn restored(model: &Model, platform: &Platform) -> Option<Result<Self, &'static str>> {
        let allocations = Outcome::restored(model, platform).map(|outcome| outcome.map(Self::Allocations));
        allocations.or_else(|| Some(Front::restored(model)?.map(Self::Proposals)))
    }

    pub fn saved_in(&self, model: Model, platform: &Platform) -> Model {
        match self {
            Self::Allocations(outcome) => outcome.saved_in(model, platform),
            Self::Proposals(front) => front.saved_in(model),
        }
    }

    /// The same for all results of one study on one model. `carrier` is the model that they were saved in.
    pub fn origin(&self, carrier: &Model) -> (Study, String) {
        match self {
            Self::Allocations(_) => (Study::Redundancy, digest(carrier, Study::Redundancy)),
            Self::Proposals(front) => (front.study, front.origin.clone()),
        }
    }

    /// `model` with the best design, or why there is none.
    pub fn best_in(&self, model: &Model, platform: &Platform) -> Result<Model, String> {
        either!(self, own => own.shortfall.clone()).map_or(Ok(()), Err)?;
        let best = match self {
            Self::Allocations(outcome) => {
                (!outcome.front.is_empty()).then(|| chosen(model, platform, &outcome.design(0)))
            }
            Self::Proposals(front) => front.designs.first().map(|best| best.change.applied_to(model)),
        };
        best.ok_or_else(|| "The search was stopped before it had a design.".to_owned())
    }

    pub fn is_stopped(&self) -> bool {
        either!(self, own => own.stopped)
    }

    /// For results under a tighter limit than the model's, whose proofs say nothing of the model.
    pub fn withdraw_proofs(&mut self) {
        either!(self, own => own.proven_optimal = false);
        if let Self::Allocations(outcome) = self {
            outcome.front_complete = false;
        }
    }

    pub fn set_origin(&mut self, model: &Model) {
        if let Self::Proposals(front) = self {
            front.origin = digest(model, front.study);
        }
    }

    /// The designs that no other beats, of results with one origin. Their order does not matter. `None` if there are no results.
    pub fn merged(all: &[Self], model: &Model, platform: &Platform) -> Option<Self> {
        let with_designs: Vec<&Self> =
            all.iter().filter(|own| either!(own, own => own.shortfall.is_none())).collect();
        let mut merged = match with_designs.first() {
            None => return all.last().cloned(),
            Some(&only) if all.len() == 1 => return Some(only.clone()),
            Some(Self::Allocations(_)) => {
                let outcomes = with_designs
                    .iter()
                    .filter_map(|own| if let Self::Allocations(own) = own { Some(own) } else { None });
                Self::Allocations(Outcome::of_all(&Vec::from_iter(outcomes), platform))
            }
            Some(Self::Proposals(first)) => {
                let designs = with_designs
                    .iter()
                    .flat_map(|own| if let Self::Proposals(own) = own { &own.designs[..] } else { &[] });
                Self::Proposals(Front {
                    designs: best_of(first, designs.collect(), model),
                    convergence: Vec::new(),
                    ..first.clone()
                })
            }
        };
        let methods = BTreeSet::from_iter(all.iter().map(|own| either!(own, own => own.method.name())));
        let method = Method::ALL
            .into_iter()
            .find(|method| methods.len() == 1 && methods.contains(method.name()))
            .unwrap_or_default();
        let notes: Vec<&Vec<String>> =
            with_designs.iter().map(|own| either!(own, own => &own.notes)).collect();
        either!(&mut merged, merged => {
            merged.method = method;
            merged.seed = all.iter().map(|own| either!(own, own => own.seed)).min()?;
            merged.evaluations = all.iter().map(|own| either!(own, own => own.evaluations)).sum();
            merged.proven_optimal = with_designs.iter().any(|own| either!(own, own => own.proven_optimal));
            merged.stopped = all.iter().any(Self::is_stopped);
            merged.notes = BTreeSet::from_iter(notes[0].iter().filter(|note| notes.iter().all(|own| own.contains(note))).cloned()).into_iter().collect();
        });
        Some(merged)
    }
}

/// Best first, as each study ranks its own.
fn best_of(like: &Front, mut designs: Vec<&Proposal>, model: &Model) -> Vec<Proposal> {
    let has_bound = |measure: Measure| measure.bound(model).is_some();
    let objectives = |design: &Proposal| -> Vec<f64> {
        let all = like.measures.iter().zip(&design.figures);
        let counted = all.filter(|(measure, _)| ![Measure::HottestCelsius, Measure::Pnr].contains(measure));
        counted
            .map(|(&measure, &figure)| if measure == Measure::MttfYears { -figure } else { figure })
            .collect()
    };
    let rank = |design: &Proposal| {
        let mut rank = objectives(design);
        match like.study {
            Study::Voltage if !has_bound(Measure::DynamicPower) => {
                rank.insert(0, -design.figures.last().unwrap_or(&0.0))
            }
            Study::Platforms => {
                let reaches = Measure::FailurePerHour.bound(model).is_some_and(|goal| rank[0] <= goal);
                rank.insert(0, if reaches { rank[1] } else { f64::INFINITY });
            }
            _ => rank.swap(0, usize::from(has_bound(like.measures[0]))),
        }
        rank
    };
    designs.sort_by(|a, b| {
        lexicographic(&rank(a), &rank(b)).then_with(|| format!("{a:?}").cmp(&format!("{b:?}")))
    });
    if like.study == Study::Platforms {
        // The sweep lists every platform, each with its safest schedule.
        let mut seen = BTreeSet::new();
        designs.retain(|design| seen.insert(&design.summary));
        return designs.into_iter().cloned().collect();
    }
    let mut front: Vec<(Vec<f64>, usize)> =
        designs.iter().map(|design| objectives(design)).zip(0..).collect();
    retain_front(&mut front, |design| &design.0);
    front.sort_by_key(|design| design.1);
    front.into_iter().map(|(_, index)| designs[index].clone()).collect()
}
