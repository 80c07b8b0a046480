//! Searches that know nothing of platforms: simulated annealing, NSGA-II, and the code they share.

pub mod anneal;
mod archive;
pub mod control;
pub mod dominance;
pub mod evolve;
mod snapshot;
#[cfg(test)]
mod tests;

pub use crate::random::{Random, random};

pub use archive::Archive;
pub use snapshot::State;

/// All objectives are minimized and finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    /// The goal is the first objective. The best design is the one whose list is lexicographically
    /// smallest.
    pub objectives: Vec<f64>,
    /// How far the design is from meeting its constraints, or zero if every constraint holds.
    pub violation: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scored<G> {
    pub genome: G,
    pub score: Score,
}

pub trait SearchProblem: Sync {
    type Genome: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned;

    /// Returns designs to start from, such as the design that the user has chosen.
    fn starts(&self) -> Vec<Self::Genome>;
    fn random(&self, random: &mut Random) -> Self::Genome;
    /// Changes `genome` into one of its neighbours.
    fn mutate(&self, genome: &mut Self::Genome, random: &mut Random);
    fn cross(&self, a: &Self::Genome, b: &Self::Genome, random: &mut Random) -> Self::Genome;
    /// Tries to make the constraints hold.
    fn repair(&self, genome: &mut Self::Genome, random: &mut Random);
    fn score(&self, genome: &Self::Genome) -> Score;
    /// Returns the value that annealing minimizes. With a `cost_weight` of 0 only the goal counts,
    /// and with 1 the other objectives count most.
    fn energy(&self, score: &Score, cost_weight: f64) -> f64;
    /// Returns roughly how many neighbours a design has.
    fn neighbourhood(&self) -> usize;

    /// Returns the heuristic to run. A problem that has a search of its own can put that before the
    /// `plain` one, which is made for a budget.
    fn heuristic<'s>(
        &'s self,
        _seed: u64,
        budget: u64,
        plain: impl FnOnce(u64) -> Box<dyn Heuristic<Self> + 's>,
    ) -> Box<dyn Heuristic<Self> + 's>
    where
        Self: Sized,
    {
        plain(budget)
    }

    /// Whether a stop leaves no time to finish the step that is under way.
    fn is_overtaken(&self) -> bool {
        false
    }

    fn repaired_and_scored(
        &self,
        mut genome: Self::Genome,
        random: &mut Random,
    ) -> Scored<Self::Genome> {
        self.repair(&mut genome, random);
        Scored {
            score: self.score(&genome),
            genome,
        }
    }
}

/// A search that advances in bounded steps.
pub trait Heuristic<P: SearchProblem> {
    /// Scores at most `allowance` designs, and returns how many it scored.
    fn step(&mut self, problem: &P, allowance: u64, archive: &mut Archive<P::Genome>) -> u64;
    fn state(&self) -> State<P::Genome>;
    /// Continues from the state of a search that had the same settings.
    fn resume(&mut self, problem: &P, state: State<P::Genome>);
    /// Takes in good designs that another search has found, the best last.
    fn adopt(&mut self, designs: Vec<Scored<P::Genome>>);
    /// Whether the rest of the budget could not improve on the archive.
    fn is_finished(&self, _: &Archive<P::Genome>) -> bool {
        false
    }
}

/// Runs `search` until it has scored `budget` designs or `control` stops it. After each step,
/// `show` is given the number of designs scored so far and the archive.
pub fn drive<P: SearchProblem>(
    problem: &P,
    search: &mut dyn Heuristic<P>,
    budget: u64,
    control: &control::JobControl,
    mut show: impl FnMut(u64, &mut Archive<P::Genome>),
) -> Archive<P::Genome> {
    let resumed = control
        .take_state()
        .and_then(|text| snapshot::resume(&text, problem, search));
    let (mut done, mut archive) = resumed.unwrap_or_default();
    loop {
        done += search.step(problem, budget.saturating_sub(done), &mut archive);
        show(done, &mut archive);
        if done >= budget || search.is_finished(&archive) {
            return archive;
        }
        let stops = control.should_stop();
        control.offer_state(stops, || snapshot::write(done, &archive, search.state()));
        if stops {
            return archive;
        }
    }
}
