//! Saves a search as text, from which it can resume as if it had never stopped. Scores are not
//! saved, but are computed again.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Archive, Heuristic, Scored, SearchProblem};

/// What a search carries from one step to the next.
#[derive(Serialize, Deserialize)]
pub struct State<G> {
    /// The number of annealing steps, of designs born in an evolution, or of an archive's settled
    /// designs.
    pub count: u64,
    pub genomes: Vec<G>,
    /// The start temperature of each annealing chain. Evolution and the archive leave this empty.
    pub figures: Vec<f64>,
}

pub(super) fn scored<P: SearchProblem>(
    problem: &P,
    genomes: Vec<P::Genome>,
) -> Vec<Scored<P::Genome>> {
    genomes
        .into_par_iter()
        .map(|genome| Scored {
            score: problem.score(&genome),
            genome,
        })
        .collect()
}

pub(super) fn write<G: Clone + Serialize>(
    done: u64,
    archive: &Archive<G>,
    search: State<G>,
) -> String {
    serde_json::to_string(&(done, archive.state(), search)).unwrap_or_default()
}

/// Restores `search` from `text`. Returns the number of evaluations that were done and the archive,
/// or `None` if the text cannot be read.
pub(super) fn resume<P: SearchProblem>(
    text: &str,
    problem: &P,
    search: &mut dyn Heuristic<P>,
) -> Option<(u64, Archive<P::Genome>)> {
    let (done, archive, search_state): (u64, State<P::Genome>, _) =
        serde_json::from_str(text).ok()?;
    search.resume(problem, search_state);
    Some((
        done,
        Archive::resumed(archive.count as usize, scored(problem, archive.genomes)),
    ))
}
