//! The first part of the search, which draws no random numbers of the user's seed: the exact
//! solver's allocations, the sets of cores in order of cost, and a Pareto local search.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rayon::prelude::*;

use super::blueprint::{Blueprint, FurtherInterconnect, Part, Scheduling};
use super::problem::{Estimate, Problem, QUICK_WORK, RESOLUTION};
use crate::model::Lock;
use crate::search::control::JobControl;
use crate::search::dominance::lexicographic;
use crate::thinning::spread;

/// This many blueprints are tried between two updates of the front. It is fixed, so that the number
/// of threads cannot change the result.
const BATCH_SIZE: usize = 8;
/// At most this many of the exact solver's allocations are tried.
const MAX_ALLOCATIONS: usize = 24;
const MAX_CORE_SETS: usize = 1500;
/// At most this many values of one choice are neighbours of a design.
const MAX_OPTIONS: usize = 12;
const MAX_HARDENINGS: usize = 3;
/// Of designs that are this close, only one has its neighbours tried.
const EXPANSION_RESOLUTION: f64 = 0.05;
/// A longer search for a schedule is worth its time if the schedule causes this share of failures.
const MIN_SCHEDULED_SHARE: f64 = 0.2;
/// Each round of longer searches has this many designs, and gives each this much work.
const LONGER_SEARCHES: [(usize, u64); 3] = [(12, 750_000), (4, 2_500_000), (2, 6_000_000)];
/// This round follows the local search, and serves the designs that it has found.
const LAST_SEARCHES: [(usize, u64); 1] = [(6, 1_000_000)];
/// To rule out a blueprint by its bounds takes this share of the time of an estimate.
const SCREENS_PER_ESTIMATE: u64 = 8;

#[derive(Clone)]
pub struct Tried {
    pub blueprint: Blueprint,
    pub estimate: Estimate,
    /// The objectives that the best conceivable schedule would give.
    best_case: Vec<f64>,
}

pub struct LocalSearch<'a, 'p> {
    problem: &'p Problem<'a>,
    control: &'p JobControl,
    show: &'p mut dyn FnMut(&[Blueprint]),
    seen: BTreeSet<Blueprint>,
    expanded: BTreeSet<Blueprint>,
    pub tried: Vec<Tried>,
    /// The indices of the tried designs that meet the requirements, and that no other beats.
    front: Vec<usize>,
    screened: u64,
    budget: u64,
}

impl<'a, 'p> LocalSearch<'a, 'p> {
    /// Searches until it has made about `budget` estimates. `show` is given the front as it grows.
    pub fn run(
        problem: &'p Problem<'a>,
        budget: u64,
        control: &'p JobControl,
        show: &'p mut dyn FnMut(&[Blueprint]),
    ) -> Self {
        let mut search = Self {
            problem,
            control,
            show,
            seen: BTreeSet::new(),
            expanded: BTreeSet::new(),
            tried: Vec::new(),
            front: Vec::new(),
            screened: 0,
            budget,
        };
        let drawn = problem.choices.drawn();
        let mut starts = vec![drawn.clone()];
        starts.extend(problem.choices.other_layouts(&drawn));
        search.try_all(starts, budget);
        search.try_all(search.allocations(), budget / 4);
        search.try_all(search.core_sets(), budget / 2);
        search.search_schedules_longer(&LONGER_SEARCHES);
        search.climb(budget);
        search.search_schedules_longer(&LAST_SEARCHES);
        if !problem.choices.model.has_lifetime() {
            search.try_pairs(budget);
        }
        search
    }

    pub fn spent(&self) -> u64 {
        self.tried.len() as u64 + self.screened / SCREENS_PER_ESTIMATE
    }

    fn objectives(&self, index: usize) -> &Vec<f64> {
        &self.tried[index].estimate.score.objectives
    }

    pub fn known(&self) -> Vec<Vec<f64>> {
        self.front
            .iter()
            .map(|&index| self.objectives(index).clone())
            .collect()
    }

    /// The front, best first, or the design that comes nearest to the requirements.
    pub fn leaders(&self) -> Vec<Blueprint> {
        let violation = |&index: &usize| self.tried[index].estimate.score.violation;
        let by_violation = |a: &usize, b: &usize| {
            violation(a)
                .total_cmp(&violation(b))
                .then(lexicographic(self.objectives(*a), self.objectives(*b)))
        };
        let nearest = (0..self.tried.len())
            .min_by(by_violation)
            .filter(|_| self.front.is_empty());
        self.front
            .iter()
            .copied()
            .chain(nearest)
            .map(|index| self.tried[index].blueprint.clone())
            .collect()
    }

    /// Tries the new blueprints in turn, until `until` estimates are spent.
    fn try_all(&mut self, mut blueprints: Vec<Blueprint>, until: u64) {
        blueprints.retain(|blueprint| self.seen.insert(blueprint.clone()));
        for batch in blueprints.chunks(BATCH_SIZE) {
            if !self.tried.is_empty() && (self.spent() >= until || self.control.should_stop()) {
                return;
            }
            self.try_batch(batch, QUICK_WORK);
        }
    }

    fn try_batch(&mut self, batch: &[Blueprint], work: u64) {
        let problem = self.problem;
        let known = self.known();
        let least_violation = self
            .tried
            .iter()
            .map(|tried| tried.estimate.score.violation)
            .fold(f64::INFINITY, f64::min);
        let tried = |blueprint: &Blueprint| {
            let is_first = self.tried.is_empty() && *blueprint == batch[0];
            (is_first || !problem.choices.system.is_overtaken()).then_some(())?;
            let prospect = problem.prospect(blueprint)?;
            // While no design meets the requirements, one that breaks a limit may lead to one.
            let comes_nearer = known.is_empty() && prospect.best_case.violation < least_violation;
            (comes_nearer || problem.is_promising(&prospect, &known)).then_some(())?;
            let mut blueprint = blueprint.clone();
            problem.settle(&mut blueprint, &prospect, work);
            Some(Tried {
                estimate: problem.estimate(&blueprint, &prospect),
                best_case: prospect.best_case.objectives,
                blueprint,
            })
        };
        let found: Vec<Tried> = batch.par_iter().with_max_len(1).filter_map(tried).collect();
        self.screened += (batch.len() - found.len()) as u64;
        for tried in found {
            self.admit(tried);
        }
        self.control
            .report("Trying designs", self.spent() as f64 / self.budget as f64);
        let leaders = self.leaders();
        (self.show)(&leaders);
    }

    fn admit(&mut self, tried: Tried) {
        let score = tried.estimate.score.clone();
        self.tried.push(tried);
        let beats = |a: &[f64], b: &[f64]| self.problem.beats(a, b, 0.0);
        if score.violation > 0.0
            || self
                .front
                .iter()
                .any(|&index| beats(self.objectives(index), &score.objectives))
        {
            return;
        }
        let mut front = self.front.clone();
        front.retain(|&index| !beats(&score.objectives, self.objectives(index)));
        front.push(self.tried.len() - 1);
        front.sort_by(|&a, &b| lexicographic(self.objectives(a), self.objectives(b)));
        self.front = front;
    }

    /// The drawn design with a schedule of its own, if that can lower its failure.
    fn protected(&self) -> Blueprint {
        let choices = &self.problem.choices;
        let mut blueprint = choices.drawn();
        if choices.may_schedule()
            && (choices.has_transient_faults || choices.model.schedule.is_some())
        {
            blueprint.scheduling = Scheduling::Open(None);
        }
        blueprint
    }

    /// The redundancy study's front, which is exact for the hardware under its failure laws.
    fn allocations(&self) -> Vec<Blueprint> {
        let choices = &self.problem.choices;
        if choices.options.iter().all(|options| options.len() == 1) {
            return Vec::new();
        }
        let front = choices.allocation_front(&choices.system.platform, self.control);
        let protected = self.protected();
        let blueprint_of = |point: usize| {
            let mut blueprint = protected.clone();
            for (part, chosen) in blueprint.parts.iter_mut().zip(front.allocation(point)?) {
                part.option = choices.options[part.like]
                    .iter()
                    .position(|option| *option == chosen)?;
            }
            Some(blueprint)
        };
        spread(front.points.len(), MAX_ALLOCATIONS)
            .into_iter()
            .filter_map(blueprint_of)
            .collect()
    }

    /// For each family of cores, its plain type and its fastest variant.
    fn families(&self) -> Vec<[usize; 2]> {
        let types = &self.problem.choices.types;
        let of_family = |plain: usize| {
            let variants = (0..types.len())
                .rev()
                .filter(|&kind| types[kind].family() == types[plain].family());
            [
                plain,
                variants
                    .max_by(|&a, &b| types[a].speed.total_cmp(&types[b].speed))
                    .unwrap_or(plain),
            ]
        };
        (0..types.len())
            .filter(|&kind| types[kind].based_on.is_none())
            .map(of_family)
            .collect()
    }

    /// The sets of cores in order of their cost, each with and without a second bus.
    fn core_sets(&self) -> Vec<Blueprint> {
        let choices = &self.problem.choices;
        if choices.model.application.task_count() == 0 || choices.model.locks(Lock::Cores) {
            return Vec::new();
        }
        let families = self.families();
        let plain = self.protected();
        let mut bases = Vec::from_iter(
            choices
                .bus
                .map(|_| choices.with_further(&plain, Some(FurtherInterconnect::Bus))),
        );
        bases.push(plain);
        // The bits of a number that is not negative sort as the number does.
        let entry = |set: Vec<usize>| {
            let cost: f64 = set
                .iter()
                .map(|&family| choices.types[families[family][0]].cost)
                .sum();
            Reverse((cost.abs().to_bits(), set.len(), set))
        };
        let mut waiting = BinaryHeap::from([entry(Vec::new())]);
        let mut blueprints = Vec::new();
        for _ in 0..MAX_CORE_SETS {
            let Some(Reverse((.., set))) = waiting.pop() else {
                break;
            };
            // Adding only the set's last family or a later one reaches each set once.
            let later = (set.last().copied().unwrap_or(0)..families.len())
                .filter(|_| set.len() < choices.max_cores);
            waiting.extend(later.map(|family| entry([&set[..], &[family]].concat())));
            for base in bases.iter().filter(|_| !choices.system.is_overtaken()) {
                for variant in [0, 1] {
                    let kinds = Vec::from_iter(set.iter().map(|&family| families[family][variant]));
                    blueprints.extend(choices.with_core_types(base, &kinds));
                }
            }
        }
        blueprints
    }

    /// Gives a longer search to the designs that only their schedule keeps off the front. Each
    /// round keeps the most reliable of each cost, and of those the ones that have come furthest.
    fn search_schedules_longer(&mut self, rounds: &[(usize, u64)]) {
        let failure_index = self.problem.failure_index();
        let share = (self.budget as f64
            / super::search::default_budget(self.problem.choices.model) as f64)
            .min(1.0);
        for &(count, work) in rounds {
            let known = self.known();
            let could_gain = |tried: &&Tried| {
                matches!(tried.blueprint.scheduling, Scheduling::Found(_))
                    && tried.estimate.scheduled_share > MIN_SCHEDULED_SHARE
                    && !known.iter().any(|known| {
                        self.problem
                            .beats(known, &tried.best_case, MIN_SCHEDULED_SHARE)
                    })
            };
            // The drawn hardware goes first, so that the schedule study is unlikely to do better on
            // it.
            let drawn = self.problem.choices.drawn().parts;
            let key = |tried: &Tried| {
                [
                    f64::from(tried.blueprint.parts != drawn),
                    tried.estimate.score.objectives[failure_index],
                    tried.estimate.score.violation,
                    tried.best_case[failure_index],
                ]
            };
            let mut open = Vec::from_iter(self.tried.iter().filter(could_gain));
            open.sort_by(|a, b| lexicographic(&key(a), &key(b)));
            let mut costs = BTreeSet::new();
            open.retain(|tried| costs.insert(tried.best_case[1 - failure_index].to_bits()));
            let batch = Vec::from_iter(
                open.into_iter()
                    .take(count)
                    .map(|tried| tried.blueprint.reopened()),
            );
            if !self.control.should_stop() {
                self.try_batch(&batch, (share * work as f64) as u64);
            }
        }
    }

    /// Tries the neighbours of each design of the front, until none is left or the budget is spent.
    fn climb(&mut self, until: u64) {
        while self.spent() < until && !self.control.should_stop() {
            let Some(next) = self.next_to_expand() else {
                return;
            };
            self.try_all(self.neighbours(&next), until);
            self.expanded.insert(next);
        }
    }

    /// Spends what is left of the budget on two changes at once, of which one may pay for the
    /// other. That is worth its time only where estimates are quick.
    fn try_pairs(&mut self, until: u64) {
        let mut done = BTreeSet::new();
        while self.spent() < until && !self.control.should_stop() {
            let Some(next) = self
                .leaders()
                .into_iter()
                .rfind(|leader| !done.contains(leader))
            else {
                return;
            };
            let changes = self.part_changes(&next);
            let choices = &self.problem.choices;
            for (position, &(index, part)) in changes.iter().enumerate() {
                let changed = choices.with_part(&next, index, part);
                let seconds = changes[position..]
                    .iter()
                    .filter(|(other, _)| *other != index);
                let pairs = seconds.map(|&(other, part)| choices.with_part(&changed, other, part));
                self.try_all(pairs.collect(), until);
            }
            done.insert(next);
            self.climb(until);
        }
    }

    /// The front is first followed coarsely, so that the budget reaches all parts of it.
    fn next_to_expand(&self) -> Option<Blueprint> {
        let is_open = |index: &usize| !self.expanded.contains(&self.tried[*index].blueprint);
        let done =
            Vec::from_iter((0..self.tried.len()).filter(|index| {
                !is_open(index) && self.tried[*index].estimate.score.violation == 0.0
            }));
        for resolution in [1.0, 0.25, EXPANSION_RESOLUTION, RESOLUTION] {
            let is_new = |&index: &usize| {
                !done.iter().any(|&other| {
                    self.problem
                        .beats(self.objectives(other), self.objectives(index), resolution)
                })
            };
            if let Some(index) = self.front.iter().copied().filter(is_open).find(is_new) {
                return Some(self.tried[index].blueprint.clone());
            }
        }
        self.leaders()
            .pop()
            .filter(|nearest| self.front.is_empty() && !self.expanded.contains(nearest))
    }

    /// Returns the changes of one part that are worth trying, each with the part's index.
    fn part_changes(&self, blueprint: &Blueprint) -> Vec<(usize, Part)> {
        let choices = &self.problem.choices;
        let some = |all: Vec<Part>, count| {
            Vec::from_iter(spread(all.len(), count).into_iter().map(|index| all[index]))
        };
        let mut changes = Vec::new();
        for (index, &part) in blueprint.parts.iter().enumerate() {
            let own = choices.component(&part);
            let is_near = |other: &Part| {
                let other = choices.component(other);
                other.family() == own.family()
                    || other.based_on.is_none() == own.based_on.is_none()
                        && other.speed == own.speed
            };
            let mut others = choices.other_types(part);
            others.retain(is_near);
            others.extend(some(choices.other_options(part), MAX_OPTIONS));
            others.extend(choices.other_levels(part));
            others.extend(some(choices.other_hardenings(part), MAX_HARDENINGS));
            changes.extend(others.into_iter().map(|other| (index, other)));
        }
        changes
    }

    fn neighbours(&self, blueprint: &Blueprint) -> Vec<Blueprint> {
        let choices = &self.problem.choices;
        let mut found = choices.with_fewer_cores(blueprint);
        let furthers = choices
            .further_interconnects(blueprint)
            .into_iter()
            .take(MAX_OPTIONS);
        found.extend(furthers.map(|further| choices.with_further(blueprint, further)));
        found.extend(choices.other_layouts(blueprint));
        let changes = self.part_changes(blueprint).into_iter();
        found.extend(changes.map(|(index, part)| choices.with_part(blueprint, index, part)));
        let mut kinds = BTreeSet::from_iter(self.families().iter().map(|family| family[0]));
        kinds.extend(blueprint.parts.iter().filter_map(|part| part.core_type));
        found.extend(
            kinds
                .into_iter()
                .filter_map(|kind| choices.with_core(blueprint, kind)),
        );
        found.retain(|other| other != blueprint);
        found
    }
}
