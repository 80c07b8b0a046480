//! The designs of the lifetime search: which cores there are, as a problem for the heuristics.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rand::Rng;
use rand::seq::IndexedRandom;

use super::catalogue::{CoreType, catalogue};
use crate::analysis::lifetime::{
    ChipModel, DegradedStates, MappingSource, WearTables, is_core, lives_hours,
};
use crate::analysis::schedule::stored;
use crate::model::{AREA, Design, HOURS_PER_YEAR, Kind, Model, SubsystemId, System};
use crate::search::{Random, Score, SearchProblem};

/// Enough to rank designs, as all of them meet the same random numbers.
const RANKING_TRIALS: usize = 200;
const RANKING_STAGES: usize = 150;
const MAX_ADDED_CORES: usize = 4;

#[derive(
    Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct CoreSet {
    /// Indices into the catalogue, sorted.
    pub types: Vec<usize>,
    /// Whether tasks are spread by power density, or each put where it ends first.
    pub is_balanced: bool,
}

impl CoreSet {
    pub fn changed(&self, removed: Option<usize>, added: Option<usize>) -> Self {
        let mut types = self.types.clone();
        removed
            .into_iter()
            .for_each(|place| _ = types.remove(place));
        types.extend(added);
        types.sort_unstable();
        Self { types, ..*self }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum NothingToVary {
    #[error("there is no core to vary; draw a processor that runs tasks and no function")]
    NoCore,
    #[error("the search trades area for life, and \"{0}\" has none; state its area_mm2")]
    NoArea(String),
}

/// The system with one set of cores, and its chip.
pub struct Candidate {
    pub system: Arc<System>,
    pub chip: ChipModel,
}

impl Candidate {
    /// The cores with their floorplan and their schedule.
    pub fn design(&self) -> Design {
        let schedule = self
            .chip
            .work
            .as_ref()
            .map(|(workload, mapped)| stored(workload, &mapped.plan, &[]));
        Design {
            blocks: self.chip.blocks.clone(),
            schedule,
            ..self.system.current.clone()
        }
    }

    pub fn die_area_mm2(&self) -> f64 {
        self.chip.die().unwrap_or_default().area_mm2()
    }
}

pub struct CoreSearch<'a> {
    system: &'a System,
    pub model: &'a Model,
    pub catalogue: Vec<CoreType>,
    pub tables: WearTables,
    /// The subsystems that may change, those that something refers to first, each with its type.
    pub(super) slots: Vec<(SubsystemId, usize)>,
    /// How many of them must stay.
    pub fewest: usize,
    pub seeds: Vec<CoreSet>,
    scores: Mutex<HashMap<CoreSet, Score>>,
}

impl<'a> CoreSearch<'a> {
    pub fn new(system: &'a System) -> Result<Self, NothingToVary> {
        let model = &*system.model;
        let (catalogue, application) = (catalogue(model), &model.application);
        let type_of = |id: SubsystemId| {
            let name = &system.as_stated().first_component(id).name;
            Some((
                id,
                catalogue
                    .iter()
                    .position(|known| known.part.name == *name)?,
            ))
        };
        let mut slots: Vec<(SubsystemId, usize)> = model
            .subsystem_ids()
            .filter(|&id| is_core(model, id))
            .filter_map(type_of)
            .collect();
        if slots.is_empty() {
            return Err(NothingToVary::NoCore);
        }
        if let Some(bare) = catalogue.iter().find(|known| known.part.area_mm2 == 0.0) {
            return Err(NothingToVary::NoArea(bare.part.name.clone()));
        }
        let is_held = |&(id, _): &(SubsystemId, usize)| {
            application.pins_a_task_to(&model.subsystems[id].name)
        };
        slots.sort_by_key(|slot| !is_held(slot));
        let others = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind == Kind::Processor)
            .count()
            .saturating_sub(slots.len());
        let needed = model.lifetime.cores_needed.map_or(slots.len(), |needed| {
            (needed as usize).saturating_sub(others)
        });
        let fewest = if application.task_count() == 0 {
            needed
        } else {
            slots.iter().filter(|slot| is_held(slot)).count()
        }
        .max(1);
        Ok(Self {
            system,
            model,
            catalogue,
            tables: WearTables::default(),
            slots,
            fewest,
            seeds: Vec::new(),
            scores: Mutex::default(),
        })
    }

    pub fn drawn(&self) -> CoreSet {
        CoreSet {
            types: self.slots.iter().map(|slot| slot.1).collect(),
            is_balanced: false,
        }
        .changed(None, None)
    }

    pub fn most(&self) -> usize {
        self.slots
            .len()
            .max(self.seeds.first().map_or(0, |start| start.types.len()))
            + MAX_ADDED_CORES
    }

    /// The sum of the cores' own areas.
    pub fn bare_area(&self, cores: &CoreSet) -> f64 {
        cores
            .types
            .iter()
            .map(|&kind| self.catalogue[kind].part.area_mm2)
            .sum()
    }

    /// Maps the tasks onto these cores, with no floorplan yet. Returns `None` if they cannot run the application in time.
    pub fn mapped(&self, cores: &CoreSet) -> Option<Candidate> {
        let system = self.system.with_architecture(self.architecture(cores))?;
        let source = if cores.is_balanced {
            MappingSource::Balanced
        } else {
            MappingSource::Earliest
        };
        let chip = ChipModel::unplanned(system.as_stated(), source);
        chip.meets_deadlines().then_some(Candidate { system, chip })
    }

    /// Maps the tasks and plans the die. Returns `None` if the design is late or too hot.
    pub fn built(&self, cores: &CoreSet) -> Option<Candidate> {
        let Candidate { system, chip } = self.mapped(cores)?;
        let chip = chip.planned(system.as_stated()).ok()?;
        chip.meets_deadlines().then_some(Candidate { system, chip })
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

    /// Which of MTTF and area comes first among the objectives.
    pub fn goal(&self) -> usize {
        usize::from(self.model.lifetime.target_mttf_years.is_some())
    }

    pub fn objectives(&self, mttf_years: f64, area_mm2: f64) -> Vec<f64> {
        let mut objectives = vec![-mttf_years.clamp(1e-300, 1e300).ln(), area_mm2];
        objectives.swap(0, self.goal());
        objectives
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
        self.seeds.clone()
    }

    /// Half are near Algorithm 2's designs, and the others anywhere.
    fn random(&self, random: &mut Random) -> CoreSet {
        if random.random() {
            let (count, kinds) = (
                random.random_range(self.fewest..=self.most().max(self.fewest)),
                self.catalogue.len(),
            );
            // Good designs have few types of core.
            let own = [0; 2].map(|_| random.random_range(0..kinds));
            let types = (0..count)
                .map(|_| own[usize::from(random.random_bool(0.3))])
                .collect();
            return CoreSet {
                types,
                is_balanced: self.model.application.task_count() > 0 && random.random(),
            }
            .changed(None, None);
        }
        let mut cores = self
            .seeds
            .choose(random)
            .cloned()
            .unwrap_or_else(|| self.drawn());
        (0..random.random_range(1..=3)).for_each(|_| self.mutate(&mut cores, random));
        cores
    }

    /// The paper's three moves, their inverse, and the choice of mapping.
    fn mutate(&self, cores: &mut CoreSet, random: &mut Random) {
        let place = random.random_range(0..cores.types.len());
        let any = if random.random_bool(0.3) {
            cores.types[random.random_range(0..cores.types.len())]
        } else {
            random.random_range(0..self.catalogue.len())
        };
        *cores = match (
            random.random_range(0..8),
            self.catalogue[cores.types[place]].reinforced,
        ) {
            (0 | 1, Some(reinforced)) => cores.changed(Some(place), Some(reinforced)),
            (2 | 3, _) if cores.types.len() < self.most() => cores.changed(None, Some(any)),
            (4, _) if cores.types.len() > self.fewest => cores.changed(Some(place), None),
            (5, _) if self.model.application.task_count() > 0 => CoreSet {
                is_balanced: !cores.is_balanced,
                ..cores.clone()
            },
            _ => cores.changed(Some(place), Some(any)),
        };
    }

    fn cross(&self, a: &CoreSet, b: &CoreSet, random: &mut Random) -> CoreSet {
        let inherited = |&own: &usize| {
            b.types
                .choose(random)
                .copied()
                .filter(|_| random.random())
                .unwrap_or(own)
        };
        CoreSet {
            types: a.types.iter().map(inherited).collect(),
            ..*a
        }
        .changed(None, None)
    }

    fn repair(&self, cores: &mut CoreSet, random: &mut Random) {
        while cores.types.len() > self.fewest && self.bare_area(cores) > self.area_limit() {
            *cores = cores.changed(Some(random.random_range(0..cores.types.len())), None);
        }
    }

    /// Designs are few and dear, so each is scored once.
    fn score(&self, cores: &CoreSet) -> Score {
        let scores = || self.scores.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = scores().get(cores) {
            return known.clone();
        }
        let score = self.built(cores).map_or(
            Score {
                objectives: vec![0.0; 2],
                violation: 1e3,
            },
            |candidate| {
                let lives = lives_hours(
                    &DegradedStates::new(
                        candidate.system.as_stated(),
                        &candidate.chip,
                        &self.tables,
                    ),
                    RANKING_TRIALS,
                    0,
                    RANKING_STAGES,
                );
                let (years, area) = (
                    lives.iter().sum::<f64>() / lives.len() as f64 / HOURS_PER_YEAR,
                    candidate.die_area_mm2(),
                );
                // The target is applied to the full figures, as these few trials could misjudge it.
                let short = self
                    .model
                    .lifetime
                    .target_mttf_years
                    .map_or(0.0, |target| (0.9 - years / target).max(0.0));
                Score {
                    objectives: self.objectives(years, area),
                    violation: (area / self.area_limit() - 1.0).clamp(0.0, 100.0) + short,
                }
            },
        );
        scores().insert(cores.clone(), score.clone());
        score
    }

    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        let (wear, area) = (
            score.objectives[self.goal()],
            score.objectives[1 - self.goal()].ln(),
        );
        if self.goal() == 0 {
            wear + 4.0 * cost_weight * area
        } else {
            area + cost_weight * wear
        }
    }

    fn neighbourhood(&self) -> usize {
        self.catalogue.len() * (self.slots.len() + 1)
    }
}
