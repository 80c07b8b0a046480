//! How good the schedule and lifetime searches are: against brute force, and against random search.

use rand::Rng;
use rayon::prelude::*;

use super::Bench;
use crate::model::{System, Workload};
use crate::random::{Random, random};
use crate::search::anneal::Annealing;
use crate::search::control::JobControl;
use crate::search::dominance::retain_front;
use crate::search::evolve::Evolution;
use crate::search::{Heuristic, Score, SearchProblem, drive};
use crate::study::lifetime::{CoreSearch, CoreSet};
use crate::study::schedule::Encoding;
use crate::synthetic;

const SEEDS: u64 = 10;
const METHODS: [&str; 3] = ["NSGA-II", "annealing", "random"];
/// Indices into `METHODS`. The heuristics come before random search.
const EVOLUTION: usize = 0;
const ANNEALING: usize = 1;
const RANDOM: usize = 2;

type Point = Vec<f64>;

fn front(mut points: Vec<Point>) -> Vec<Point> {
    retain_front(&mut points, |point| point);
    points
}

/// Returns the volume that a front dominates up to `reference`, summed in slices along the first
/// coordinate.
fn hypervolume(points: &[Point], reference: &[f64]) -> f64 {
    let ends = points
        .iter()
        .skip(1)
        .map(|point| point[0])
        .chain([reference[0]]);
    let slice = |(count, (point, end)): (usize, (&Point, f64))| {
        let rest = || {
            front(
                points[..=count]
                    .iter()
                    .map(|point| point[1..].to_vec())
                    .collect(),
            )
        };
        (end - point[0])
            * if reference.len() == 1 {
                1.0
            } else {
                hypervolume(&rest(), &reference[1..])
            }
    };
    points.iter().zip(ends).enumerate().map(slice).sum()
}

struct SearchComparison<'a, P: SearchProblem> {
    problem: &'a P,
    /// Returns a design's objectives, or `None` if the design is not valid.
    point: &'a (dyn Fn(&Score) -> Option<Point> + Sync),
    random_genome: &'a (dyn Fn(&mut Random) -> P::Genome + Sync),
}

impl<P: SearchProblem> SearchComparison<'_, P> {
    fn front_of(&self, genomes: Vec<P::Genome>) -> Vec<Point> {
        front(
            genomes
                .par_iter()
                .filter_map(|genome| (self.point)(&self.problem.score(genome)))
                .collect(),
        )
    }

    fn run(&self, method: usize, seed: u64, budget: u64) -> Vec<Point> {
        let mut search: Box<dyn Heuristic<P>> = match method {
            EVOLUTION => Box::new(Evolution::new(seed)),
            ANNEALING => Box::new(Annealing::new(self.problem, seed, budget)),
            _ => {
                let drawn = |index| {
                    let random = &mut random(seed, index);
                    let mut genome = (self.random_genome)(random);
                    self.problem.repair(&mut genome, random);
                    genome
                };
                return self.front_of(
                    (0..budget)
                        .map(drawn)
                        .chain(self.problem.starts())
                        .collect(),
                );
            }
        };
        let archive = drive(
            self.problem,
            search.as_mut(),
            budget,
            &JobControl::default(),
            |_, _| {},
        );
        front(
            archive
                .front()
                .into_iter()
                .filter_map(|design| (self.point)(&design.score))
                .collect(),
        )
    }

    fn against_brute_force(&self, name: &str, all_genomes: Vec<P::Genome>, budget: u64) {
        let count = all_genomes.len();
        let true_front = self.front_of(all_genomes);
        let is_near = |a: &Point, b: &Point| a.iter().zip(b).all(|(a, b)| *a <= b + 1e-9 * b.abs());
        for (method, title) in METHODS.iter().enumerate().take(RANDOM) {
            let found = |seed| {
                let found = self.run(method, seed, budget);
                true_front
                    .iter()
                    .filter(|point| found.iter().any(|candidate| is_near(candidate, point)))
                    .count()
            };
            let counts: Vec<usize> = (1..=SEEDS).map(found).collect();
            println!(
                "{name}: {title} finds {counts:?} of the {} points among {count} designs, in \
                 {budget} evaluations",
                true_front.len()
            );
        }
    }

    fn against_random_search(&self, name: &str, budget: u64) {
        let fronts = [EVOLUTION, ANNEALING, RANDOM].map(|method| {
            (1..=SEEDS)
                .map(|seed| self.run(method, seed, budget))
                .collect::<Vec<_>>()
        });
        let all: Vec<&Point> = fronts.iter().flatten().flatten().collect();
        let beyond_worst = |axis: usize| {
            let (low, high) = all
                .iter()
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), point| {
                    (low.min(point[axis]), high.max(point[axis]))
                });
            high + 0.1 * (high - low)
        };
        let reference: Point = (0..all[0].len()).map(beyond_worst).collect();
        let volumes = fronts.each_ref().map(|fronts| {
            fronts
                .iter()
                .map(|front| hypervolume(front, &reference))
                .collect::<Vec<_>>()
        });
        for (title, method_volumes) in METHODS.iter().zip(&volumes).take(RANDOM) {
            let wins = method_volumes
                .iter()
                .zip(&volumes[RANDOM])
                .filter(|(heuristic, random)| heuristic > random)
                .count();
            let ratio = method_volumes.iter().sum::<f64>() / volumes[RANDOM].iter().sum::<f64>();
            println!(
                "{name}: {title} has {ratio:.3} times the hypervolume of random search, and \
                 wins on {wins} of {SEEDS} seeds, in {budget} evaluations"
            );
        }
    }
}

fn cartesian_product<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |heads, options| {
        heads
            .iter()
            .flat_map(|head| {
                options
                    .iter()
                    .map(move |option| [&head[..], std::slice::from_ref(option)].concat())
            })
            .collect()
    })
}

pub fn run(bench: &Bench) {
    for (tasks, processors) in [(4, 2), (40, 4)]
        .into_iter()
        .filter(|_| bench.asks_for("findings: search, schedule"))
    {
        let system = System::of_valid(synthetic::application(tasks, processors, 3.0, 7))
            .expect("generated models are valid");
        let workload = Workload::of(system.as_stated()).expect("the model has tasks");
        let problem = &Encoding::new(&workload, &system.model.application);
        let point = |score: &Score| {
            (score.violation == 0.0 && problem.figures_if_feasible(&score.objectives).is_some())
                .then(|| score.objectives[1..].to_vec())
        };
        let comparison = SearchComparison {
            problem,
            point: &point,
            random_genome: &|random| problem.random(random),
        };
        let name = format!("schedule, {tasks} tasks");
        if tasks == 4 {
            comparison.against_brute_force(
                &name,
                cartesian_product((0..tasks).filter_map(|task| problem.options(task, 100)))
                    .into_iter()
                    .map(Into::into)
                    .collect(),
                10_000,
            );
        } else {
            comparison.against_random_search(&name, 10_000);
        }
    }
    for cores in [1, 4]
        .into_iter()
        .filter(|_| bench.asks_for("findings: search, lifetime"))
    {
        let mut model = synthetic::wearing(synthetic::application(2 * cores + 2, cores, 2.0, 7));
        if cores == 1 {
            let other = model.components.remove(1).name;
            for task in model.application.tasks_mut() {
                task.wcet_s.remove(&other);
            }
        }
        let system = System::of_valid(model).expect("generated models are valid");
        let problem = CoreSearch::new(&system).expect("the cores wear out");
        let kinds = problem.catalogue.len();
        let sizes = problem.min_cores..=problem.max_cores();
        let random_genome = |random: &mut Random| {
            let types = (0..random.random_range(sizes.clone()))
                .map(|_| random.random_range(0..kinds))
                .collect();
            CoreSet {
                types,
                is_balanced: random.random(),
            }
            .changed(None, None)
        };
        let point = |score: &Score| (score.violation == 0.0).then(|| score.objectives.clone());
        let comparison = SearchComparison {
            problem: &problem,
            point: &point,
            random_genome: &random_genome,
        };
        let name = format!(
            "lifetime, up to {} cores of {kinds} types",
            problem.max_cores()
        );
        if cores == 1 {
            let sets = sizes
                .clone()
                .flat_map(|size| {
                    cartesian_product(std::iter::repeat_n(Vec::from_iter(0..kinds), size))
                })
                .filter(|types| types.is_sorted());
            let all_genomes = sets.flat_map(|types| {
                [false, true].map(|is_balanced| CoreSet {
                    types: types.clone(),
                    is_balanced,
                })
            });
            comparison.against_brute_force(&name, all_genomes.collect(), 1500);
        } else {
            comparison.against_random_search(&name, 1500);
        }
    }
}

#[test]
fn the_hypervolume_of_two_boxes_is_their_union() {
    assert_eq!(
        hypervolume(
            &front(vec![vec![0.0, 1.0, 1.0], vec![1.0, 0.0, 0.0]]),
            &[2.0; 3]
        ),
        2.0 + 4.0 - 1.0
    );
}
