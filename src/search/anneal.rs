//! Simulated annealing with geometric cooling, in several independent chains.

use rand::Rng;
use rayon::prelude::*;

use super::snapshot::scored;
use super::{Archive, Heuristic, Random, Scored, SearchProblem, State, random};

/// The cost weight of each chain. Most chains aim at the goal alone, and the others spread the
/// front.
const COST_WEIGHTS: [f64; 8] = [0.0, 0.0, 0.0, 0.0, 0.0, 0.15, 0.4, 1.0];
/// The ratio of the last temperature of a round to the first.
const FINAL_COOLING: f64 = 1e-4;
const MIN_TEMPERATURES: u64 = 60;
const MAX_MOVES_PER_STEP: u64 = 256;

pub struct Annealing<G> {
    seed: u64,
    chains: Vec<Chain<G>>,
    moves_per_step: u64,
    steps_per_round: u64,
    steps_done: u64,
}

struct Chain<G> {
    random: Random,
    cost_weight: f64,
    start: Option<G>,
    current: Option<Scored<G>>,
    /// The largest difference in energy that the first step saw between neighbours.
    start_temperature: f64,
}

impl<G> Annealing<G> {
    /// Creates a search that cools down over `evaluations_per_round` evaluations, and then heats up
    /// again.
    pub fn new<P: SearchProblem<Genome = G>>(
        problem: &P,
        seed: u64,
        evaluations_per_round: u64,
    ) -> Self {
        let mut starts = problem.starts().into_iter();
        let chain = |(stream, cost_weight)| Chain {
            random: random(seed, stream),
            cost_weight,
            start: starts.next(),
            current: None,
            start_temperature: 0.0,
        };
        let moves_per_round = evaluations_per_round / COST_WEIGHTS.len() as u64;
        let moves_per_step = (problem.neighbourhood() as u64)
            .min(moves_per_round / MIN_TEMPERATURES)
            .clamp(8, MAX_MOVES_PER_STEP);
        Self {
            seed,
            chains: (0..).zip(COST_WEIGHTS).map(chain).collect(),
            moves_per_step,
            steps_per_round: (moves_per_round / moves_per_step).max(2),
            steps_done: 0,
        }
    }
}

impl<P: SearchProblem> Heuristic<P> for Annealing<P::Genome> {
    fn step(&mut self, problem: &P, allowance: u64, archive: &mut Archive<P::Genome>) -> u64 {
        let cooled = (self.steps_done % self.steps_per_round) as f64 / self.steps_per_round as f64;
        let cooling = (self.steps_done > 0).then(|| FINAL_COOLING.powf(cooled));
        let count = self.chains.len() as u64;
        let moves = allowance.min(self.moves_per_step * count);
        // Each step draws from new random streams, so the step's number is enough to restore the
        // generators when a search resumes.
        for (stream, chain) in (self.steps_done * count..).zip(&mut self.chains) {
            chain.random = random(self.seed, stream);
        }
        let visited: Vec<Vec<_>> = (self.chains.par_iter_mut().enumerate())
            .map(|(index, chain)| {
                chain.walk(problem, (moves + count - 1 - index as u64) / count, cooling)
            })
            .collect();
        let made = visited.iter().map(Vec::len).sum::<usize>() as u64;
        for design in visited.into_iter().flatten() {
            archive.offer(design);
        }
        self.steps_done += 1;
        made
    }

    fn adopt(&mut self, mut designs: Vec<Scored<P::Genome>>) {
        if let Some(best) = designs.pop() {
            self.chains[0].current = Some(best);
        }
    }

    fn state(&self) -> State<P::Genome> {
        State {
            count: self.steps_done,
            genomes: self
                .chains
                .iter()
                .filter_map(|chain| Some(chain.current.as_ref()?.genome.clone()))
                .collect(),
            figures: self
                .chains
                .iter()
                .map(|chain| chain.start_temperature)
                .collect(),
        }
    }

    fn resume(&mut self, problem: &P, state: State<P::Genome>) {
        self.steps_done = state.count;
        for ((chain, current), temperature) in self
            .chains
            .iter_mut()
            .zip(scored(problem, state.genomes))
            .zip(state.figures)
        {
            chain.current = Some(current);
            chain.start_temperature = temperature;
        }
    }
}

impl<G: Clone> Chain<G> {
    /// Makes `moves` moves and returns the designs that were visited. If `cooling` is `None`, the
    /// chain measures its start temperature and accepts no rise in energy.
    fn walk<P: SearchProblem<Genome = G>>(
        &mut self,
        problem: &P,
        moves: u64,
        cooling: Option<f64>,
    ) -> Vec<Scored<G>> {
        let mut visited = Vec::new();
        for _ in 0..moves {
            let genome = match &self.current {
                Some(_) if problem.is_overtaken() => break,
                Some(current) => {
                    let mut genome = current.genome.clone();
                    problem.mutate(&mut genome, &mut self.random);
                    genome
                }
                None => self
                    .start
                    .take()
                    .unwrap_or_else(|| problem.random(&mut self.random)),
            };
            let next = problem.repaired_and_scored(genome, &mut self.random);
            if self.accepts(problem, &next, cooling) {
                self.current = Some(next.clone());
            }
            visited.push(next);
        }
        visited
    }

    fn accepts<P: SearchProblem<Genome = G>>(
        &mut self,
        problem: &P,
        next: &Scored<G>,
        cooling: Option<f64>,
    ) -> bool {
        let Some(current) = &self.current else {
            return true;
        };
        if current.score.violation > 0.0 || next.score.violation > 0.0 {
            // Once a chain is feasible, it makes only feasible moves. Until then, it now and then
            // accepts a move that increases the violation.
            let wanders = current.score.violation > 0.0 && self.random.random_bool(0.05);
            return wanders || next.score.violation <= current.score.violation;
        }
        let rise = problem.energy(&next.score, self.cost_weight)
            - problem.energy(&current.score, self.cost_weight);
        match cooling.filter(|_| self.start_temperature > 0.0) {
            Some(cooling) => {
                self.random.random::<f64>() < (-rise / (self.start_temperature * cooling)).exp()
            }
            None => {
                self.start_temperature = self.start_temperature.max(rise.abs());
                rise <= 0.0
            }
        }
    }
}
