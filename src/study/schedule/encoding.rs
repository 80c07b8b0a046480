//! The two-step encoding as a problem for the heuristics. The genome has a gene for each task, and
//! the list scheduler builds the schedule from the genes.

use rand::Rng;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::islands::Islands;
use crate::analysis::lifetime::power::PowerModel;
use crate::analysis::schedule::Plan;
use crate::analysis::schedule::scheduler::Genome;
use crate::analysis::schedule::scheduler::{
    BuiltSchedule, Entry, Gene, MAX_ENTRIES, earliest_finish,
};
use crate::model::{Application, OnLoss, Scheme, System, Ticks, Workload};
use crate::search::{Heuristic, Random, Score, SearchProblem};

/// The probability that a change of detector applies to all of a task's slots.
const ALL_DETECTORS_PROBABILITY: f64 = 0.4;
/// The number of random tasks among which a move may choose the most suitable.
const TOURNAMENT_SIZE: usize = 6;
/// The probability that a move applies to a range of tasks instead of a single task.
const RANGE_MOVE_PROBABILITY: f64 = 0.08;
/// The probability that a mutation ends after each of its moves.
const LAST_MOVE_PROBABILITY: f64 = 0.55;
/// The probability that a mutation also moves a task in the order.
const SHIFT_PROBABILITY: f64 = 0.1;
/// The rough number of moves for each pair of a task and a processor.
const MOVES_PER_TASK_AND_PROCESSOR: usize = 4;

pub struct Encoding<'a> {
    pub workload: &'a Workload,
    pub application: &'a Application,
    /// For each processor, whether its loss is to be tolerated.
    may_be_lost: Vec<bool>,
    /// The number of detectors to choose from, or 1 if the scheme uses no detectors.
    pub(super) detectors: u8,
    /// For each declared task, the indices of its releases among the workload's tasks.
    releases: Vec<Vec<usize>>,
    /// The tasks that must not share a processor with certain other tasks.
    separated: Vec<usize>,
    /// The greedy mappings that leave room for one, two and three slots of each task.
    greedy_mappings: Vec<Vec<Gene>>,
    /// The longest time from a task's release to its deadline.
    pub(super) longest_deadline: Ticks,
    /// How far the last deadline lies in the next hyperperiod. No later offset is of use.
    pub(super) overhang: Ticks,
    /// The power that the chip draws and the limit on its mean, if a design must keep one.
    pub power_limit: Option<(PowerModel, f64)>,
    /// Whether only the best schedule is wanted.
    pub best_only: bool,
    /// A hazard per hour below which the best schedule need not go.
    pub enough_per_hour: f64,
    /// The system whose stop may end a step of the search early.
    pub system: Option<&'a System>,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// Moves the task's slots from one of its processors to a new processor.
    Relocate,
    /// Moves the task's slots from one of its processors to that of a predecessor or successor.
    JoinNeighbour,
    /// Adds a re-execution on the same processor.
    Repeat,
    /// Adds a replica on a new processor.
    Replicate,
    /// Removes a slot, unless it is the task's only slot.
    Drop,
    /// Changes the detector of one slot or of all the task's slots.
    Detect,
    /// Clears the processor that the task migrates to, so that the repair draws a new one.
    Retarget,
}

impl<'a> Encoding<'a> {
    pub fn new(workload: &'a Workload, application: &'a Application) -> Self {
        let mut releases = vec![Vec::new(); workload.declared.len()];
        for (task, instance) in workload.tasks.iter().enumerate() {
            releases[instance.declared].push(task);
        }
        Self {
            workload,
            application,
            power_limit: None,
            best_only: false,
            enough_per_hour: 0.0,
            system: None,
            may_be_lost: workload
                .processors
                .iter()
                .map(|processor| application.tolerates_loss_of.contains(&processor.name))
                .collect(),
            detectors: if application.scheme == Scheme::Voting {
                workload.detectors.len().max(1) as u8
            } else {
                1
            },
            longest_deadline: workload
                .tasks
                .iter()
                .map(|task| task.deadline - task.release)
                .fold(1, Ticks::max),
            overhang: workload
                .tasks
                .iter()
                .map(|task| task.deadline - workload.hyperperiod)
                .fold(0, Ticks::max)
                .min(workload.hyperperiod),
            releases,
            separated: (0..workload.tasks.len())
                .filter(|&task| !workload.declared(task).apart_from.is_empty())
                .collect(),
            greedy_mappings: (1..=3)
                .map(|repeats| earliest_finish(workload, repeats))
                .collect(),
        }
    }

    pub fn build(&self, genome: &Genome) -> BuiltSchedule {
        genome.build(self.workload, self.application.scheme)
    }

    pub fn plan(&self, genome: &Genome) -> Plan {
        self.build(genome).plan(self.workload, &genome.genes)
    }

    /// Returns the emergency schedule for each processor whose loss is to be tolerated.
    pub fn emergencies(&self, built: &BuiltSchedule, genes: &[Gene]) -> Vec<(usize, Plan)> {
        (0..self.may_be_lost.len())
            .filter(|&lost| self.may_be_lost[lost])
            .map(|lost| (lost, built.emergency(self.workload, genes, lost)))
            .collect()
    }

    /// Whether the loss of one processor would leave the task with no slot.
    fn is_exposed_to_loss(&self, gene: &Gene) -> bool {
        self.may_be_lost[usize::from(gene.entries()[0].on)] && gene.replicas() == 1
    }

    pub(super) fn is_within_limits(&self, gene: &Gene) -> bool {
        gene.replicas() <= self.application.max_replicas as usize
            && gene.retries() <= self.application.max_reexecutions as usize
    }

    /// Whether `processor` runs a task that `task` must be apart from.
    fn collides(&self, genes: &[Gene], task: usize, processor: usize) -> bool {
        let mut others = self
            .workload
            .declared(task)
            .apart_from
            .iter()
            .flat_map(|&other| &self.releases[other]);
        others.any(|&other| genes[other].hosts().any(|host| host == processor))
    }

    /// Returns the tasks that share a processor with a task that they must be apart from.
    pub fn collisions(&self, genes: &[Gene]) -> impl Iterator<Item = usize> {
        self.separated.iter().copied().filter(|&task| {
            genes[task]
                .hosts()
                .any(|host| self.collides(genes, task, host))
        })
    }

    /// Returns a random allowed processor that the task is not on yet. A processor that keeps the
    /// task's separations is preferred.
    fn another_processor(&self, genes: &[Gene], task: usize, random: &mut Random) -> Option<u16> {
        let is_new = |&processor: &usize| {
            genes[task]
                .entries()
                .iter()
                .all(|entry| usize::from(entry.on) != processor)
        };
        let others: SmallVec<[usize; 16]> = self
            .workload
            .declared(task)
            .allowed
            .iter()
            .copied()
            .filter(is_new)
            .collect();
        let apart: SmallVec<[usize; 16]> = others
            .iter()
            .copied()
            .filter(|&other| !self.collides(genes, task, other))
            .collect();
        apart
            .choose(random)
            .or_else(|| others.choose(random))
            .map(|&processor| processor as u16)
    }

    /// Draws a kind of move. A kind that is listed more often is likelier.
    pub(super) fn random_move(&self, random: &mut Random) -> Move {
        use Move as M;
        let mut moves: SmallVec<[Move; 12]> = [
            M::Relocate,
            M::Relocate,
            M::JoinNeighbour,
            M::Repeat,
            M::Repeat,
            M::Replicate,
            M::Drop,
            M::Drop,
        ]
        .into_iter()
        .collect();
        if self.detectors > 1 {
            moves.extend([M::Detect; 3]);
        }
        if self.may_be_lost.contains(&true) {
            moves.push(M::Retarget);
        }
        moves[random.random_range(0..moves.len())]
    }

    /// Applies a move to one task. A move that would break a limit on replicas or re-executions
    /// changes nothing.
    pub(super) fn apply_move(
        &self,
        kind: Move,
        genes: &mut [Gene],
        task: usize,
        detector: u8,
        random: &mut Random,
    ) {
        let mut gene = genes[task];
        let instance = &self.workload.tasks[task];
        let entry_index = random.random_range(0..gene.entries().len());
        let entry = gene.entries()[entry_index];
        match kind {
            Move::Relocate => gene.move_group(
                entry.on,
                self.another_processor(genes, task, random)
                    .unwrap_or(entry.on),
            ),
            Move::JoinNeighbour => {
                let neighbours = if random.random() {
                    &instance.before
                } else {
                    &instance.after
                };
                let neighbour_entry = neighbours
                    .choose(random)
                    .and_then(|&other| genes[other].entries().choose(random));
                let can_run = |other: &&Entry| {
                    self.workload.declared(task).wcet[usize::from(other.on)].is_some()
                };
                gene.move_group(
                    entry.on,
                    neighbour_entry
                        .filter(can_run)
                        .map_or(entry.on, |other| other.on),
                );
            }
            Move::Repeat => gene.add(entry),
            Move::Replicate => {
                if let Some(on) = self.another_processor(genes, task, random) {
                    gene.add(Entry { on, ..entry });
                }
            }
            Move::Drop if gene.entries().len() > 1 => gene.remove(entry_index),
            Move::Drop => {}
            Move::Detect => {
                let changes_all = random.random_bool(ALL_DETECTORS_PROBABILITY);
                gene.change(|other, entry| {
                    Some(if changes_all || other == entry_index {
                        Entry { detector, ..entry }
                    } else {
                        entry
                    })
                });
            }
            Move::Retarget => gene.moves_to = None,
        }
        if self.is_within_limits(&gene) {
            genes[task] = gene;
        }
    }

    /// Returns the genome with as many replicas of each task as it may have, and with as many
    /// retries as fit, dealt out evenly. Returns `None` if not even the replicas fit.
    pub(super) fn fully_replicated(&self, genome: &Genome) -> Option<Genome> {
        let with_retries = |retries: usize| {
            let mut replicated = genome.clone();
            for (task, gene) in replicated.genes.iter_mut().enumerate() {
                let mut hosts = self.workload.declared(task).allowed.clone();
                hosts.sort_by_key(|&on| gene.hosts().all(|own| own != on));
                hosts.truncate(self.application.max_replicas as usize);
                let entry = |&on: &usize| Entry {
                    on: on as u16,
                    shared: 0,
                    ..gene.entries()[0]
                };
                if hosts.len() > 1 {
                    *gene = Gene::of(hosts.iter().cycle().take(hosts.len() + retries).map(entry));
                }
            }
            replicated
        };
        let fits = |genome: &Genome| {
            self.build(genome).excess == 0 && self.collisions(&genome.genes).next().is_none()
        };
        // A gene holds only a few slots, so more retries than this could not be stored.
        let most = (self.application.max_reexecutions as usize).min(MAX_ENTRIES);
        (0..=most).rev().map(with_retries).find(fits)
    }

    /// Returns every gene that the task can have, or `None` if there are more than `max_count`.
    pub fn options(&self, task: usize, max_count: usize) -> Option<Vec<Gene>> {
        let allowed = &self.workload.declared(task).allowed;
        let entries = || {
            allowed.iter().flat_map(|&on| {
                (0..self.detectors).map(move |detector| Entry {
                    on: on as u16,
                    detector,
                    ..Entry::default()
                })
            })
        };
        let mut genes: Vec<Gene> = entries().map(|entry| Gene::of([entry])).collect();
        let mut extended_count = 0;
        while let Some(&gene) = genes
            .get(extended_count)
            .filter(|_| genes.len() <= max_count)
        {
            let later = entries().filter(|entry| Some(entry) >= gene.entries().last());
            let longer = later.map(|entry| Gene::of(gene.entries().iter().copied().chain([entry])));
            genes.extend(longer.filter(|longer| *longer != gene && self.is_within_limits(longer)));
            extended_count += 1;
        }
        let with_targets = |gene: &Gene| -> Vec<Gene> {
            let targets = allowed
                .iter()
                .map(|&target| target as u16)
                .filter(|&target| target != gene.entries()[0].on);
            match (self.is_exposed_to_loss(gene), self.application.on_loss) {
                (false, _) => vec![*gene],
                (true, OnLoss::Replicate) => Vec::new(),
                (true, OnLoss::Migrate) => targets.map(|target| gene.moving_to(target)).collect(),
            }
        };
        (genes.len() <= max_count).then(|| genes.iter().flat_map(with_targets).collect())
    }
}

impl SearchProblem for Encoding<'_> {
    type Genome = Genome;

    fn heuristic<'s>(
        &'s self,
        seed: u64,
        budget: u64,
        plain: impl FnOnce(u64) -> Box<dyn Heuristic<Self> + 's>,
    ) -> Box<dyn Heuristic<Self> + 's> {
        Box::new(Islands::new(self, seed, budget, plain))
    }

    fn starts(&self) -> Vec<Genome> {
        let repeated = |(repeats, mapping): (usize, &Vec<Gene>)| {
            let slots = 1 + repeats.min(self.application.max_reexecutions as usize);
            let genes = mapping
                .iter()
                .map(|gene| Gene::of(gene.entries().repeat(slots)));
            Vec::from_iter(genes).into()
        };
        self.greedy_mappings
            .iter()
            .enumerate()
            .map(repeated)
            .collect()
    }

    /// Returns a greedy mapping with a random share of its tasks moved and protected. Few wholly
    /// random mappings would meet the deadlines.
    fn random(&self, random: &mut Random) -> Genome {
        let mut genes =
            self.greedy_mappings[random.random_range(0..self.greedy_mappings.len())].clone();
        let detector = random.random_range(0..self.detectors);
        for gene in &mut genes {
            gene.change(|_, entry| Some(Entry { detector, ..entry }));
        }
        for kind in [Move::Relocate, Move::Replicate, Move::Repeat, Move::Repeat] {
            // The share is 0 in a quarter of the draws, and 1 in an eighth.
            let share = (random.random::<f64>() * 1.6 - 0.4).clamp(0.0, 1.0).powi(2);
            for task in 0..genes.len() {
                if random.random_bool(share) {
                    self.apply_move(kind, &mut genes, task, detector, random);
                }
            }
        }
        genes.into()
    }

    fn mutate(&self, genome: &mut Genome, random: &mut Random) {
        if random.random_bool(SHIFT_PROBABILITY) {
            genome.shift(
                self.workload,
                random.random_range(0..genome.genes.len()),
                random,
            );
        }
        let genes = &mut genome.genes;
        loop {
            let kind = self.random_move(random);
            let detector = random.random_range(0..self.detectors);
            // An added slot does most good on a task with few slots, and a dropped slot is missed
            // least on a task with many. So half of the moves choose among several drawn tasks.
            let draws = if random.random() { 1 } else { TOURNAMENT_SIZE };
            let drawn = (0..draws).map(|_| random.random_range(0..genes.len()));
            let first = match kind {
                Move::Repeat | Move::Replicate => {
                    drawn.min_by_key(|&task| genes[task].entries().len())
                }
                Move::Drop => drawn.max_by_key(|&task| genes[task].entries().len()),
                _ => drawn.last(),
            }
            .unwrap_or(0);
            // The weakest tasks set the failure rate, so some moves apply to a whole range of
            // tasks.
            let count = if random.random_bool(RANGE_MOVE_PROBABILITY) {
                random.random_range(1..=genes.len())
            } else {
                1
            };
            for task in first..first + count {
                let task = task % genes.len();
                self.apply_move(kind, genes, task, detector, random);
            }
            if random.random_bool(LAST_MOVE_PROBABILITY) {
                return;
            }
        }
    }

    fn cross(&self, a: &Genome, b: &Genome, random: &mut Random) -> Genome {
        let from = random.random_range(0..a.genes.len());
        let to = random.random_range(from..=a.genes.len());
        let mut child = a.clone();
        child.genes[from..to].copy_from_slice(&b.genes[from..to]);
        child
    }

    /// Separates the tasks that collide, and protects each task that the loss of a processor would
    /// leave with no slot.
    fn repair(&self, Genome { genes, .. }: &mut Genome, random: &mut Random) {
        for &task in &self.separated {
            for host in genes[task].clone().groups().map(|group| group[0].on) {
                if self.collides(genes, task, host.into()) {
                    let other = self.another_processor(genes, task, random).unwrap_or(host);
                    genes[task].move_group(host, other);
                }
            }
        }
        if !self.may_be_lost.contains(&true) {
            return;
        }
        for task in 0..genes.len() {
            let is_exposed = self.is_exposed_to_loss(&genes[task]);
            let entry = genes[task].entries()[0];
            let kept = genes[task]
                .moves_to
                .filter(|&target| target != entry.on && !self.collides(genes, task, target.into()));
            let target = if is_exposed {
                kept.or_else(|| self.another_processor(genes, task, random))
            } else {
                None
            };
            match self.application.on_loss {
                OnLoss::Migrate => genes[task].moves_to = target,
                OnLoss::Replicate => {
                    if let Some(on) = target {
                        genes[task].add(Entry { on, ..entry });
                    }
                }
            }
        }
    }

    fn score(&self, genome: &Genome) -> Score {
        self.score_of(genome)
    }

    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        self.energy_of(score, cost_weight)
    }

    fn is_overtaken(&self) -> bool {
        self.system.is_some_and(System::is_overtaken)
    }

    fn neighbourhood(&self) -> usize {
        MOVES_PER_TASK_AND_PROCESSOR * self.workload.tasks.len() * self.workload.processors.len()
    }
}
