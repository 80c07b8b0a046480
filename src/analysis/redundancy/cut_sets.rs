//! The sets of subsystems whose failure fails the platform, and the reliability of each group.

use super::EvaluatedAllocation;
use super::platform::{chances, hazard_under, is_exact};
use crate::logic::Logic;
use crate::model::SubsystemId;
use crate::probability::Probability;

/// This many sets of two or more subsystems are listed.
const LISTED_SETS: usize = 20;
/// With this factor on each probability, a smaller set comes before any larger one.
const PENALTY_OF_A_MEMBER: f64 = 1e-60;
/// Each group needs a diagram of its own, so with more groups none is worked out.
const MAX_RATED_GROUPS: usize = 50;

/// Subsystems that fail the platform if they all fail, while no fewer of them do.
#[derive(Clone, Debug, PartialEq)]
pub struct CutSet {
    pub subsystems: Vec<SubsystemId>,
    /// The probability that they all fail within the mission.
    pub probability: f64,
}

/// Returns every single point of failure, the sets that are smaller than all the likeliest, and
/// then the likeliest larger sets.
pub fn cut_sets(evaluated: &EvaluatedAllocation) -> Vec<CutSet> {
    let platform = &evaluated.platform;
    let fails = Vec::from_iter(
        chances(&evaluated.figures.hazards())
            .iter()
            .map(|chance| chance.fails),
    );
    let cut_set = |parts: Vec<usize>| CutSet {
        probability: parts.iter().map(|&part| fails[part]).product(),
        subsystems: parts.into_iter().map(SubsystemId).collect(),
    };
    let needed = platform.subsystem_ids().filter(|&id| platform.needs(id));
    let mut sets = Vec::from_iter(needed.map(|id| cut_set(vec![id.0])));
    sets.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    if let Some(logic) = platform.logic() {
        let likeliest = logic.likeliest_cut_sets(&fails, LISTED_SETS);
        // In a mesh, hundreds of equal sets of cores would hide the few routers that cut it apart.
        let least_size = likeliest.iter().map(Vec::len).min().unwrap_or(0);
        let by_size = Vec::from_iter(fails.iter().map(|fails| fails * PENALTY_OF_A_MEMBER));
        let mut smaller = if least_size > 2 {
            logic.likeliest_cut_sets(&by_size, LISTED_SETS)
        } else {
            Vec::new()
        };
        smaller.retain(|set| set.len() < least_size);
        sets.extend(smaller.into_iter().chain(likeliest).map(cut_set));
    }
    sets
}

/// Returns the probability that each group works at the mission's end, where that is quick to tell.
pub fn group_probabilities(evaluated: &EvaluatedAllocation) -> Vec<Option<Probability>> {
    let Some(groups) = &evaluated.platform.groups else {
        return Vec::new();
    };
    let hazards = evaluated.figures.hazards();
    let is_quick = groups.list.len() <= MAX_RATED_GROUPS && is_exact(&evaluated.platform);
    let probability = |group| {
        let mut logic = is_quick.then(|| Logic::of(&groups.formula_of(group)))?;
        logic.listen_to(groups.logic.stop());
        logic
            .diagram()
            .is_exact()
            .then(|| Probability::of_hazard(hazard_under(&logic, &hazards)))
    };
    (0..groups.list.len()).map(probability).collect()
}
