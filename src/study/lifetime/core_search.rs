//! The choice of a set of cores, as a problem for the heuristics.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use rand::Rng;
use rand::seq::IndexedRandom;

use super::candidate::Candidate;
use super::catalogue::{CoreType, base_types, catalogue};
use super::{DIE_AREA, MTTF_YEARS};
use crate::analysis::lifetime::{
    ChipModel, DegradedStates, MappingSource, RANKING_STATES, RANKING_TRIALS, WearTables, is_core,
    lives_hours,
};
use crate::analysis::schedule::scheduler::Effort;
use crate::model::{AREA, Component, HOURS_PER_YEAR, Kind, Model, SubsystemId, System};
use crate::search::{Random, Score, SearchProblem};

const RANKING_SEED: u64 = 0;
/// The few trials for ranking could misjudge a design, so it needs to reach only this share of the
/// target MTTF. The whole target is applied later, to the full figures.
const RANKING_TARGET_SHARE: f64 = 0.9;
/// The violation of a design that is late or too hot.
const UNBUILDABLE_VIOLATION: f64 = 1e3;
/// The cap on the violation from excess area, which keeps it below [`UNBUILDABLE_VIOLATION`].
const MAX_AREA_VIOLATION: f64 = 100.0;
/// When the MTTF is the goal and the cost weight is 1, a relative change in area counts this many
/// times as much as the same relative change in MTTF.
const LN_AREA_SCALE: f64 = 4.0;

/// A design may have this many cores more than the drawn design or the design of least area,
/// whichever has more.
const MAX_ADDED_CORES: usize = 4;
/// A fresh random design has two types of core. Each core is of the second type with this
/// probability.
const SECOND_TYPE_PROBABILITY: f64 = 0.3;
/// The probability that a mutation copies the type of one of the design's cores, instead of drawing
/// a type from the catalogue.
const PRESENT_TYPE_PROBABILITY: f64 = 0.3;

#[derive(Clone, Copy)]
enum Move {
    Reinforce,
    Add,
    Remove,
    Remap,
    Swap,
}

/// A mutation draws one of these entries, so a move that is listed twice is twice as likely.
const MOVES: [Move; 8] = [
    Move::Reinforce,
    Move::Reinforce,
    Move::Add,
    Move::Add,
    Move::Remove,
    Move::Remap,
    Move::Swap,
    Move::Swap,
];

#[derive(
    Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct CoreSet {
    /// The type of each core as an index into the catalogue, in ascending order.
    pub types: Vec<usize>,
    /// Whether tasks are spread by power density. Otherwise each task goes where it finishes first.
    pub is_balanced: bool,
}

impl CoreSet {
    /// Returns the sorted set without the core at index `removed`, and with a core of type `added`.
    pub fn changed(&self, removed: Option<usize>, added: Option<usize>) -> Self {
        let mut types = self.types.clone();
        if let Some(index) = removed {
            types.remove(index);
        }
        types.extend(added);
        Self { types, ..*self }.sorted()
    }

    fn sorted(mut self) -> Self {
        self.types.sort_unstable();
        self
    }
}

#[derive(Debug, thiserror::Error)]
pub enum NothingToVary {
    #[error(
        "there is no core to vary, as memories and functional units keep their places; draw a \
         processor that runs tasks and no function, and is in no nested group"
    )]
    NoCore,
    #[error("the search trades area for life, and \"{}\" has none; state its area_mm2", .0[0])]
    NoArea(Vec<String>),
}

/// A core of the drawn platform that the search may change.
#[derive(Clone, Copy)]
pub(super) struct DrawnCore {
    pub subsystem: SubsystemId,
    /// The index of the core's type in the catalogue.
    pub kind: usize,
}

pub struct CoreSearch<'a> {
    pub system: &'a System,
    pub model: &'a Model,
    pub catalogue: Vec<CoreType>,
    /// The candidate components that are not in the catalogue, as they have no area.
    pub left_out: BTreeSet<&'a str>,
    pub tables: WearTables,
    /// The drawn cores that may change. Cores that the application names come first, as they are
    /// never removed.
    pub(super) drawn_cores: Vec<DrawnCore>,
    /// The least number of cores in a design.
    pub min_cores: usize,
    /// The designs that the heuristics start from. The first is the design of least area.
    pub starts: Vec<CoreSet>,
    /// The limits beside that on area which the search keeps.
    limits: Vec<(&'a str, f64)>,
    scores: Mutex<HashMap<CoreSet, Score>>,
}

impl<'a> CoreSearch<'a> {
    pub fn new(system: &'a System) -> Result<Self, NothingToVary> {
        let model = &*system.model;
        let is_built = |part: &Component| {
            let mut cores = model.subsystem_ids().filter(|&id| is_core(model, id));
            cores.any(|id| system.as_stated().first_component(id).name == part.name)
        };
        // A candidate with no area cannot be compared, but only a drawn core must be.
        let mut bases = base_types(model);
        let unsized_types = bases.extract_if(.., |part| part.area_mm2 == 0.0 && !is_built(part));
        let left_out = BTreeSet::from_iter(unsized_types.map(|part| part.name.as_str()));
        let without_area = bases.iter().filter(|part| part.area_mm2 == 0.0);
        let without_area = BTreeSet::from_iter(without_area.map(|part| part.name.clone()));
        let catalogue = catalogue(model, bases);
        let application = &model.application;
        let drawn_core = |subsystem: SubsystemId| {
            let name = &system.as_stated().first_component(subsystem).name;
            let kind = catalogue
                .iter()
                .position(|listed| listed.part.name == *name)?;
            Some(DrawnCore { subsystem, kind })
        };
        let mut drawn_cores: Vec<DrawnCore> = model
            .subsystem_ids()
            .filter(|&id| {
                is_core(model, id) && !model.is_in_a_nested_group(&model.subsystems[id].name)
            })
            .filter_map(drawn_core)
            .collect();
        if drawn_cores.is_empty() {
            return Err(NothingToVary::NoCore);
        }
        if !without_area.is_empty() {
            return Err(NothingToVary::NoArea(Vec::from_iter(without_area)));
        }
        let is_pinned =
            |core: &DrawnCore| application.names_processor(&model.subsystems[core.subsystem].name);
        drawn_cores.sort_by_key(|core| !is_pinned(core));
        let other_processors = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind == Kind::Processor)
            .count()
            .saturating_sub(drawn_cores.len());
        let needed = model
            .lifetime
            .cores_needed
            .map_or(drawn_cores.len(), |needed| {
                (needed as usize).saturating_sub(other_processors)
            });
        let min_cores = if application.task_count() == 0 {
            needed
        } else {
            drawn_cores.iter().filter(|core| is_pinned(core)).count()
        }
        .max(1);
        Ok(Self {
            system,
            model,
            catalogue,
            left_out,
            tables: WearTables::default(),
            drawn_cores,
            min_cores,
            starts: Vec::new(),
            limits: Vec::new(),
            scores: Mutex::default(),
        })
    }

    pub fn drawn(&self) -> CoreSet {
        CoreSet {
            types: self.drawn_cores.iter().map(|core| core.kind).collect(),
            is_balanced: false,
        }
        .sorted()
    }

    /// Returns the largest number of cores in a design.
    pub fn max_cores(&self) -> usize {
        self.drawn_cores
            .len()
            .max(self.starts.first().map_or(0, |start| start.types.len()))
            + MAX_ADDED_CORES
    }

    /// Returns the sum of the cores' areas, without the rest of the die.
    pub fn bare_area(&self, cores: &CoreSet) -> f64 {
        cores
            .types
            .iter()
            .map(|&kind| self.catalogue[kind].part.area_mm2)
            .sum()
    }

    /// Maps the tasks onto these cores, with no floorplan yet. Returns `None` if the cores cannot
    /// run the application in time.
    pub fn mapped(&self, cores: &CoreSet) -> Option<Candidate> {
        let system = self.system.with_architecture(self.architecture(cores))?;
        let source = if cores.is_balanced {
            MappingSource::Balanced
        } else {
            MappingSource::Earliest
        };
        let chip = ChipModel::unplanned(system.as_stated(), source, Effort::Quick);
        chip.meets_deadlines().then_some(Candidate { system, chip })
    }

    /// Maps the tasks and plans the die. Returns `None` if the design is late or too hot, or does
    /// not outlive a loss that is to be tolerated.
    pub fn built(&self, cores: &CoreSet) -> Option<Candidate> {
        let Candidate { system, chip } = self.mapped(cores)?;
        let chip = chip.planned(system.as_stated()).ok()?;
        Some(Candidate { system, chip })
            .filter(|built| built.chip.meets_deadlines() && built.emergencies().is_some())
    }

    /// Makes the search keep each limit that `start` or the drawn cores meet. A limit that neither
    /// meets might leave nothing to search, so it is only checked at the end.
    pub fn adopt_limits(&mut self, start: &CoreSet) {
        if self.model.limits.is_empty() {
            return;
        }
        let known: Vec<Candidate> = [start, &self.drawn()]
            .into_iter()
            .filter_map(|cores| self.built(cores))
            .collect();
        let limits = self
            .model
            .limits
            .iter()
            .map(|(name, &limit)| (name.as_str(), limit));
        self.limits = limits
            .filter(|&(name, limit)| {
                name != AREA && known.iter().any(|built| built.excess(name, limit) == 0.0)
            })
            .collect();
    }

    /// By how much the candidate exceeds the limits, or 0 if it keeps them.
    pub fn excess(&self, candidate: &Candidate) -> f64 {
        let of_area =
            (candidate.die_area_mm2() / self.area_limit() - 1.0).clamp(0.0, MAX_AREA_VIOLATION);
        of_area
            + self
                .limits
                .iter()
                .map(|&(name, limit)| candidate.excess(name, limit))
                .sum::<f64>()
    }

    pub fn describe(&self, cores: &CoreSet) -> String {
        let runs = cores
            .types
            .chunk_by(|a, b| a == b)
            .map(|run| format!("{} × {}", run.len(), self.catalogue[run[0]].part.name));
        runs.collect::<Vec<_>>().join(" + ")
            + if cores.is_balanced {
                ", tasks spread by heat"
            } else {
                ""
            }
    }

    /// Returns the index of the metric that is optimized first: the area if the model has a target
    /// MTTF, and otherwise the MTTF.
    pub fn goal(&self) -> usize {
        if self.model.lifetime.target_mttf_years.is_some() {
            DIE_AREA
        } else {
            MTTF_YEARS
        }
    }

    /// Returns the negative logarithm of the MTTF and the area, with the goal first.
    pub fn objectives(&self, mttf_years: f64, area_mm2: f64) -> Vec<f64> {
        let mut objectives = vec![-mttf_years.clamp(1e-300, 1e300).ln(), area_mm2];
        objectives.swap(0, self.goal());
        objectives
    }

    fn score_of(&self, candidate: &Candidate) -> Score {
        let states =
            DegradedStates::new(candidate.system.as_stated(), &candidate.chip, &self.tables);
        let lives = lives_hours(
            &states,
            RANKING_TRIALS as usize,
            RANKING_SEED,
            RANKING_STATES,
        );
        let years = lives.iter().sum::<f64>() / lives.len() as f64 / HOURS_PER_YEAR;
        let area = candidate.die_area_mm2();
        let target = self.model.lifetime.target_mttf_years;
        let missing_life = target.map_or(0.0, |target| {
            (RANKING_TARGET_SHARE - years / target).max(0.0)
        });

        Score {
            objectives: self.objectives(years, area),
            violation: self.excess(candidate) + missing_life,
        }
    }

    pub fn area_limit(&self) -> f64 {
        self.model
            .limits
            .get(AREA)
            .copied()
            .unwrap_or(f64::INFINITY)
    }
}

impl SearchProblem for CoreSearch<'_> {
    type Genome = CoreSet;

    fn starts(&self) -> Vec<CoreSet> {
        self.starts.clone()
    }

    /// Half of the random designs are near the starting designs, and the others are drawn afresh.
    fn random(&self, random: &mut Random) -> CoreSet {
        if random.random() {
            let count = random.random_range(self.min_cores..=self.max_cores().max(self.min_cores));
            let kinds = self.catalogue.len();
            // Good designs have few types of core.
            let two_types = [0; 2].map(|_| random.random_range(0..kinds));
            let types = (0..count)
                .map(|_| two_types[usize::from(random.random_bool(SECOND_TYPE_PROBABILITY))])
                .collect();
            return CoreSet {
                types,
                is_balanced: self.model.application.task_count() > 0 && random.random(),
            }
            .sorted();
        }
        let mut cores = self
            .starts
            .choose(random)
            .cloned()
            .unwrap_or_else(|| self.drawn());
        for _ in 0..random.random_range(1..=3) {
            self.mutate(&mut cores, random);
        }
        cores
    }

    /// Makes one of the paper's three moves (reinforce, add or swap a core), removes a core, or
    /// changes the mapping. A move that is not possible becomes a swap.
    fn mutate(&self, cores: &mut CoreSet, random: &mut Random) {
        let index = random.random_range(0..cores.types.len());
        let new_type = if random.random_bool(PRESENT_TYPE_PROBABILITY) {
            cores.types[random.random_range(0..cores.types.len())]
        } else {
            random.random_range(0..self.catalogue.len())
        };
        let kind = MOVES[random.random_range(0..MOVES.len() as i32) as usize];
        *cores = match (kind, self.catalogue[cores.types[index]].reinforced) {
            (Move::Reinforce, Some(reinforced)) => cores.changed(Some(index), Some(reinforced)),
            (Move::Add, _) if cores.types.len() < self.max_cores() => {
                cores.changed(None, Some(new_type))
            }
            (Move::Remove, _) if cores.types.len() > self.min_cores => {
                cores.changed(Some(index), None)
            }
            (Move::Remap, _) if self.model.application.task_count() > 0 => CoreSet {
                is_balanced: !cores.is_balanced,
                ..cores.clone()
            },
            _ => cores.changed(Some(index), Some(new_type)),
        };
    }

    fn cross(&self, a: &CoreSet, b: &CoreSet, random: &mut Random) -> CoreSet {
        let inherited = |&kind: &usize| {
            b.types
                .choose(random)
                .copied()
                .filter(|_| random.random())
                .unwrap_or(kind)
        };
        CoreSet {
            types: a.types.iter().map(inherited).collect(),
            ..*a
        }
        .sorted()
    }

    fn repair(&self, cores: &mut CoreSet, random: &mut Random) {
        while cores.types.len() > self.min_cores && self.bare_area(cores) > self.area_limit() {
            *cores = cores.changed(Some(random.random_range(0..cores.types.len())), None);
        }
    }

    /// Designs are few and slow to score, so each score is cached.
    fn score(&self, cores: &CoreSet) -> Score {
        let scores = || self.scores.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cached) = scores().get(cores) {
            return cached.clone();
        }
        // A step that a stop has overtaken ends quickly, as its further designs all count as
        // unbuildable.
        let score = match (!self.system.is_overtaken())
            .then(|| self.built(cores))
            .flatten()
        {
            Some(candidate) => self.score_of(&candidate),
            None => Score {
                objectives: vec![0.0; 2],
                violation: UNBUILDABLE_VIOLATION,
            },
        };
        scores().insert(cores.clone(), score.clone());
        score
    }

    /// Adds the negative logarithm of the MTTF and the logarithm of the area. `cost_weight` scales
    /// whichever of the two is not the goal.
    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        let wear = score.objectives[self.goal()];
        let area = score.objectives[1 - self.goal()].ln();
        if self.goal() == MTTF_YEARS {
            wear + LN_AREA_SCALE * cost_weight * area
        } else {
            area + cost_weight * wear
        }
    }

    fn is_overtaken(&self) -> bool {
        self.system.is_overtaken()
    }

    fn neighbourhood(&self) -> usize {
        self.catalogue.len() * (self.drawn_cores.len() + 1)
    }
}
