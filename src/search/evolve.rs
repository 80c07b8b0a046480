//! NSGA-II (Deb et al., IEEE Trans. Evolutionary Computation 6(2), 2002) with constraint repair.

use rand::Rng;
use rayon::prelude::*;

use super::dominance::{DominanceIndex, lexicographic};
use super::snapshot::scored;
use super::{Archive, Heuristic, Random, Score, Scored, SearchProblem, State, random};

const POPULATION_SIZE: usize = 128;
/// This many designs with the best goal value survive however crowded they are, because the user
/// reads that end of the front first.
const ELITE_SIZE: usize = 24;
const CROSSOVER_PROBABILITY: f64 = 0.7;

pub struct Evolution<G> {
    seed: u64,
    born: u64,
    /// The population, sorted with the fittest design first.
    population: Vec<Scored<G>>,
}

impl<G> Evolution<G> {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            born: 0,
            population: Vec::new(),
        }
    }

    /// Chooses a parent by binary tournament. The population is sorted, so the lower index wins.
    fn parent(&self, random: &mut Random) -> &G {
        let mut entrant = || random.random_range(0..self.population.len() as u32);
        &self.population[entrant().min(entrant()) as usize].genome
    }
}

impl<P: SearchProblem> Heuristic<P> for Evolution<P::Genome> {
    fn step(&mut self, problem: &P, allowance: u64, archive: &mut Archive<P::Genome>) -> u64 {
        let births = allowance.min(POPULATION_SIZE as u64);
        let starts = if self.population.is_empty() {
            problem.starts()
        } else {
            Vec::new()
        };
        let child = |index: usize| {
            let random = &mut random(self.seed, self.born + index as u64);
            let genome = if self.population.is_empty() {
                starts
                    .get(index)
                    .cloned()
                    .unwrap_or_else(|| problem.random(random))
            } else {
                let first = self.parent(random);
                let mut genome = if random.random_bool(CROSSOVER_PROBABILITY) {
                    problem.cross(first, self.parent(random), random)
                } else {
                    first.clone()
                };
                problem.mutate(&mut genome, random);
                genome
            };
            problem.repaired_and_scored(genome, random)
        };
        let children: Vec<_> = (0..births as usize)
            .into_par_iter()
            .with_min_len(2)
            .filter(|&index| index == 0 || !problem.is_overtaken())
            .map(child)
            .collect();
        for child in &children {
            archive.offer(child.clone());
        }
        self.born += births;
        let scored = children.len() as u64;
        self.population.extend(children);
        let order = fittest_first(
            &self
                .population
                .iter()
                .map(|design| &design.score)
                .collect::<Vec<_>>(),
        );
        let mut candidates: Vec<Option<_>> = self.population.drain(..).map(Some).collect();
        self.population.extend(
            order
                .into_iter()
                .take(POPULATION_SIZE)
                .filter_map(|index| candidates[index].take()),
        );
        scored
    }

    fn adopt(&mut self, designs: Vec<Scored<P::Genome>>) {
        self.population.splice(0..0, designs.into_iter().rev());
    }

    fn state(&self) -> State<P::Genome> {
        State {
            count: self.born,
            genomes: self
                .population
                .iter()
                .map(|design| design.genome.clone())
                .collect(),
            figures: Vec::new(),
        }
    }

    fn resume(&mut self, problem: &P, state: State<P::Genome>) {
        self.born = state.count;
        self.population = scored(problem, state.genomes);
    }
}

/// Returns the indices of `scores` from fittest to least fit: the elite, then each front with its
/// least crowded designs first, and then the infeasible designs by rising violation. Of feasible
/// designs with equal objectives, only one is kept. Fronts that cannot fit into the population are
/// left out.
pub(super) fn fittest_first(scores: &[&Score]) -> Vec<usize> {
    let (mut rest, mut infeasible): (Vec<usize>, Vec<usize>) =
        (0..scores.len()).partition(|&i| scores[i].violation <= 0.0);
    rest.sort_by(|&a, &b| lexicographic(&scores[a].objectives, &scores[b].objectives));
    rest.dedup_by(|a, b| scores[*a].objectives == scores[*b].objectives);
    let mut order: Vec<usize> = rest.iter().copied().take(ELITE_SIZE).collect();
    let elite = order.clone();
    while !rest.is_empty() && order.len() < POPULATION_SIZE {
        let mut seen = DominanceIndex::new(scores[rest[0]].objectives.len() - 1);
        let front: Vec<usize>;
        (front, rest) = rest
            .iter()
            .partition(|&&i| seen.insert_if_uncovered(&scores[i].objectives[1..]));
        let mut by_crowding: Vec<(usize, f64)> = front
            .iter()
            .copied()
            .zip(crowding_distances(scores, &front))
            .collect();
        by_crowding.sort_by(|a, b| b.1.total_cmp(&a.1));
        order.extend(
            by_crowding
                .into_iter()
                .map(|(index, _)| index)
                .filter(|index| !elite.contains(index)),
        );
    }
    infeasible.sort_by(|&a, &b| scores[a].violation.total_cmp(&scores[b].violation));
    order.extend(infeasible);
    order
}

pub(super) fn crowding_distances(scores: &[&Score], front: &[usize]) -> Vec<f64> {
    let mut distances = vec![0.0; front.len()];
    let mut positions: Vec<usize> = (0..front.len()).collect();
    for objective in 0..scores[front[0]].objectives.len() {
        let value = |position: usize| scores[front[position]].objectives[objective];
        positions.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
        let lowest = positions[0];
        let highest = positions[positions.len() - 1];
        let range = value(highest) - value(lowest);
        // A constant objective says nothing about crowding.
        if range > 0.0 {
            for trio in positions.windows(3) {
                distances[trio[1]] += (value(trio[2]) - value(trio[0])) / range;
            }
            distances[lowest] = f64::INFINITY;
            distances[highest] = f64::INFINITY;
        }
    }
    distances
}
