//! The two-step encoding as a problem for the heuristics: a gene for each task, from which the builder
//! makes the schedule.

use rand::Rng;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use crate::analysis::schedule::scheduler::{Entry, Gene, build, earliest_finish};

use crate::analysis::Metric;
use crate::analysis::schedule::{Plan, ScheduleFigures, ScheduleRisk, ScheduleTiming, StateBudget};
use crate::model::{Application, OnLoss, Scheme, Ticks, Workload};
use crate::search::{Random, Score, SearchProblem};

/// Stands in for a probability of zero, whose logarithm is no objective.
const MIN_PROBABILITY: f64 = 1e-300;
/// Far above any logarithm.
const MISSED_GOAL_PENALTY: f64 = 2000.0;
/// A design that is later than this share of its length is not worth analysing.
const MAX_LATENESS: f64 = 0.15;

pub struct Encoding<'a> {
    pub workload: &'a Workload,
    pub application: &'a Application,
    /// For each processor, whether its loss is to be tolerated.
    may_be_lost: Vec<bool>,
    /// How many detectors there are to choose from; 1 where none are used.
    detectors: u8,
    /// The releases of each declared task.
    releases: Vec<Vec<usize>>,
    /// The tasks that must be apart from another.
    separated: Vec<usize>,
    mappings: Vec<Vec<Gene>>,
    longest_due: Ticks,
}

#[derive(Clone, Copy)]
enum Move {
    Relocate,
    JoinNeighbour,
    Repeat,
    Replicate,
    Drop,
    Detect,
    Retarget,
}

impl<'a> Encoding<'a> {
    pub fn new(workload: &'a Workload, application: &'a Application) -> Self {
        let mut releases = vec![Vec::new(); workload.declared.len()];
        workload
            .tasks
            .iter()
            .enumerate()
            .for_each(|(task, instance)| releases[instance.declared].push(task));
        Self {
            workload,
            application,
            may_be_lost: workload
                .processors
                .iter()
                .map(|p| application.tolerates_loss_of.contains(&p.name))
                .collect(),
            detectors: if application.scheme == Scheme::Voting {
                workload.detectors.len().max(1) as u8
            } else {
                1
            },
            longest_due: workload
                .tasks
                .iter()
                .map(|task| task.deadline - task.release)
                .fold(1, Ticks::max),
            releases,
            separated: (0..workload.tasks.len())
                .filter(|&task| !workload.declared(task).apart_from.is_empty())
                .collect(),
            mappings: (1..=3)
                .map(|repeats| earliest_finish(workload, repeats))
                .collect(),
        }
    }

    /// Which of the measures the best design is best in.
    pub fn goal(&self) -> usize {
        usize::from(self.application.max_failure_per_hour.is_some())
    }

    /// The design's standing, then its measures.
    ///
    /// Designs that are late or miss the goal stay in the search, as in the paper, since the way to a better design
    /// often leads through them. The standing ranks them last, and otherwise follows the other objectives.
    pub fn objectives(
        &self,
        ScheduleFigures { risk, timing }: &ScheduleFigures,
        excess: Ticks,
    ) -> Vec<f64> {
        let ln = |value: f64| value.clamp(MIN_PROBABILITY, 1.0 / MIN_PROBABILITY).ln();
        let (hazard, time) = (ln(risk.hazard_per_hour()), timing.processor_time as f64);
        let standing = match self.application.max_failure_per_hour {
            _ if excess > 0 => {
                2.0 * MISSED_GOAL_PENALTY + excess as f64 / self.workload.hyperperiod as f64
            }
            Some(goal) if risk.per_hour() > goal => MISSED_GOAL_PENALTY + hazard,
            Some(_) => time.ln(),
            None => hazard,
        };
        let mut objectives = vec![standing, hazard, time];
        match risk.duf_and_sdc_fit() {
            Some(both) => objectives.extend(both.map(ln)),
            None => objectives.push((timing.length + excess) as f64),
        }
        objectives
    }

    fn metrics(&self) -> &'static [Metric] {
        metrics(self.application.scheme)
    }

    /// The measures that go with these objectives, if the design is in time and reaches the goal.
    pub fn sketch(&self, objectives: &[f64]) -> Option<Vec<f64>> {
        let figure = |(&figure, metric): (&f64, &Metric)| match metric {
            _ if figure <= MIN_PROBABILITY.ln() => 0.0,
            Metric::FailurePerHour => -(-figure.exp()).exp_m1(),
            Metric::DufFit | Metric::SdcFit => figure.exp(),
            _ => figure / self.workload.ticks_per_s,
        };
        (objectives[0] < MISSED_GOAL_PENALTY / 2.0).then(|| {
            objectives[1..]
                .iter()
                .zip(self.metrics())
                .map(figure)
                .collect()
        })
    }

    pub fn plan(&self, genes: &[Gene]) -> Plan {
        build(self.workload, self.application.scheme, genes).into_plan(self.workload, genes)
    }

    pub fn emergencies(&self, genes: &[Gene]) -> Vec<(usize, Plan)> {
        let built = build(self.workload, self.application.scheme, genes);
        (0..self.may_be_lost.len())
            .filter(|&lost| self.may_be_lost[lost])
            .map(|lost| (lost, built.emergency(genes, lost)))
            .collect()
    }

    /// Whether the loss of one processor would leave the task with no slot.
    fn is_exposed(&self, gene: &Gene) -> bool {
        self.may_be_lost[usize::from(gene.entries()[0].on)] && gene.replicas() == 1
    }

    fn is_within_limits(&self, gene: &Gene) -> bool {
        let replicas = gene.replicas();
        replicas <= self.application.max_replicas as usize
            && gene.entries().len() - replicas <= self.application.max_reexecutions as usize
    }

    fn collides(&self, genes: &[Gene], task: usize, processor: usize) -> bool {
        let mut others = self
            .workload
            .declared(task)
            .apart_from
            .iter()
            .flat_map(|&other| &self.releases[other]);
        others.any(|&other| genes[other].hosts().any(|host| host == processor))
    }

    /// The tasks that share a processor with one that they must be apart from.
    pub fn collisions(&self, genes: &[Gene]) -> impl Iterator<Item = usize> {
        self.separated.iter().copied().filter(|&task| {
            genes[task]
                .hosts()
                .any(|host| self.collides(genes, task, host))
        })
    }

    /// A processor that the task is not on yet, if possible one that keeps it apart.
    fn another(&self, genes: &[Gene], task: usize, random: &mut Random) -> Option<u8> {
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
            .map(|&processor| processor as u8)
    }

    fn any_move(&self, random: &mut Random) -> Move {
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
        moves.extend([M::Detect; 3].into_iter().filter(|_| self.detectors > 1));
        moves.extend(self.may_be_lost.contains(&true).then_some(M::Retarget));
        moves[random.random_range(0..moves.len())]
    }

    /// A move that would break a limit on replicas or re-executions changes nothing.
    fn make(&self, kind: Move, genes: &mut [Gene], task: usize, detector: u8, random: &mut Random) {
        let (mut gene, instance) = (genes[task], &self.workload.tasks[task]);
        let place = random.random_range(0..gene.entries().len());
        let entry = gene.entries()[place];
        match kind {
            Move::Relocate => gene.move_group(
                entry.on,
                self.another(genes, task, random).unwrap_or(entry.on),
            ),
            Move::JoinNeighbour => {
                let neighbours = if random.random() {
                    &instance.before
                } else {
                    &instance.after
                };
                let theirs = neighbours
                    .choose(random)
                    .and_then(|&other| genes[other].entries().choose(random));
                let can_run = |other: &&Entry| {
                    self.workload.declared(task).wcet[usize::from(other.on)].is_some()
                };
                gene.move_group(
                    entry.on,
                    theirs.filter(can_run).map_or(entry.on, |other| other.on),
                );
            }
            Move::Repeat => gene.add(entry),
            Move::Replicate => self
                .another(genes, task, random)
                .into_iter()
                .for_each(|on| gene.add(Entry { on, ..entry })),
            Move::Drop if gene.entries().len() > 1 => gene.remove(place),
            Move::Drop => {}
            Move::Detect => {
                let all = random.random_bool(0.4);
                gene.change(|other, entry| {
                    Some(if all || other == place {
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

    /// Every gene that the task can have; `None` if there are more than `most`.
    pub fn options(&self, task: usize, most: usize) -> Option<Vec<Gene>> {
        let allowed = &self.workload.declared(task).allowed;
        let entries = || {
            allowed.iter().flat_map(|&on| {
                (0..self.detectors).map(move |detector| Entry {
                    on: on as u8,
                    detector,
                })
            })
        };
        let (mut genes, mut grown): (Vec<Gene>, _) =
            (entries().map(|entry| Gene::of([entry])).collect(), 0);
        while let Some(&gene) = genes.get(grown).filter(|_| genes.len() <= most) {
            let later = entries().filter(|entry| Some(entry) >= gene.entries().last());
            let longer = later.map(|entry| Gene::of(gene.entries().iter().copied().chain([entry])));
            genes.extend(longer.filter(|longer| *longer != gene && self.is_within_limits(longer)));
            grown += 1;
        }
        let with_targets = |gene: &Gene| -> Vec<Gene> {
            let targets = allowed
                .iter()
                .map(|&target| target as u8)
                .filter(|&target| target != gene.entries()[0].on);
            match (self.is_exposed(gene), self.application.on_loss) {
                (false, _) => vec![*gene],
                (true, OnLoss::Replicate) => Vec::new(),
                (true, OnLoss::Migrate) => targets.map(|target| gene.moving_to(target)).collect(),
            }
        };
        (genes.len() <= most).then(|| genes.iter().flat_map(with_targets).collect())
    }
}

impl SearchProblem for Encoding<'_> {
    type Genome = Vec<Gene>;

    fn starts(&self) -> Vec<Vec<Gene>> {
        let repeated = |(repeats, mapping): (usize, &Vec<Gene>)| {
            let slots = 1 + repeats.min(self.application.max_reexecutions as usize);
            mapping
                .iter()
                .map(|gene| Gene::of(gene.entries().repeat(slots)))
                .collect()
        };
        self.mappings.iter().enumerate().map(repeated).collect()
    }

    /// A greedy mapping with a random share of its tasks moved and protected. Few wholly random ones would be in time.
    fn random(&self, random: &mut Random) -> Vec<Gene> {
        let mut genes = self.mappings[random.random_range(0..self.mappings.len())].clone();
        let detector = random.random_range(0..self.detectors);
        genes
            .iter_mut()
            .for_each(|gene| gene.change(|_, entry| Some(Entry { detector, ..entry })));
        for kind in [Move::Relocate, Move::Replicate, Move::Repeat, Move::Repeat] {
            let share = (random.random::<f64>() * 1.6 - 0.4).clamp(0.0, 1.0).powi(2);
            for task in 0..genes.len() {
                if random.random_bool(share) {
                    self.make(kind, &mut genes, task, detector, random);
                }
            }
        }
        genes
    }

    fn mutate(&self, genes: &mut Vec<Gene>, random: &mut Random) {
        loop {
            let (kind, detector) = (
                self.any_move(random),
                random.random_range(0..self.detectors),
            );
            // More slots do most good where there are fewest, and are least missed where there are most.
            let drawn = (0..if random.random() { 1 } else { 6 })
                .map(|_| random.random_range(0..genes.len()));
            let first = match kind {
                Move::Repeat | Move::Replicate => {
                    drawn.min_by_key(|&task| genes[task].entries().len())
                }
                Move::Drop => drawn.max_by_key(|&task| genes[task].entries().len()),
                _ => drawn.last(),
            }
            .unwrap_or(0);
            // The weakest tasks set the failure rate, so some moves go over a whole stretch.
            let count = if random.random_bool(0.08) {
                random.random_range(1..=genes.len())
            } else {
                1
            };
            for task in first..first + count {
                let task = task % genes.len();
                self.make(kind, genes, task, detector, random);
            }
            if random.random_bool(0.55) {
                return;
            }
        }
    }

    fn cross(&self, a: &Vec<Gene>, b: &Vec<Gene>, random: &mut Random) -> Vec<Gene> {
        let from = random.random_range(0..a.len());
        let to = random.random_range(from..=a.len());
        [&a[..from], &b[from..to], &a[to..]].concat()
    }

    fn repair(&self, genes: &mut Vec<Gene>, random: &mut Random) {
        for &task in &self.separated {
            for host in genes[task].clone().groups().map(|group| group[0].on) {
                if self.collides(genes, task, host.into()) {
                    let other = self.another(genes, task, random).unwrap_or(host);
                    genes[task].move_group(host, other);
                }
            }
        }
        for task in (0..genes.len()).filter(|_| self.may_be_lost.contains(&true)) {
            let (is_exposed, entry) = (self.is_exposed(&genes[task]), genes[task].entries()[0]);
            let kept = genes[task]
                .moves_to
                .filter(|&target| target != entry.on && !self.collides(genes, task, target.into()));
            let target = is_exposed
                .then(|| kept.or_else(|| self.another(genes, task, random)))
                .flatten();
            match self.application.on_loss {
                OnLoss::Migrate => genes[task].moves_to = target,
                OnLoss::Replicate => target
                    .into_iter()
                    .for_each(|on| genes[task].add(Entry { on, ..entry })),
            }
        }
    }

    fn score(&self, genes: &Vec<Gene>) -> Score {
        let workload = self.workload;
        let built = build(workload, self.application.scheme, genes);
        let (excess, collisions) = (built.excess, self.collisions(genes).count());
        if collisions > 0 || excess as f64 > MAX_LATENESS * self.longest_due as f64 {
            return Score {
                objectives: vec![0.0; 1 + self.metrics().len()],
                violation: excess as f64 / workload.hyperperiod as f64 + collisions as f64,
            };
        }
        let plan = built.into_plan(workload, genes);
        let figures = ScheduleFigures {
            risk: ScheduleRisk::of(workload, &plan, StateBudget::RANKING),
            timing: ScheduleTiming::of(workload, &plan),
        };
        Score {
            objectives: self.objectives(&figures, excess),
            violation: 0.0,
        }
    }

    fn energy(&self, score: &Score, cost_weight: f64) -> f64 {
        let [standing, hazard, time] = [
            score.objectives[0],
            score.objectives[1],
            score.objectives[2].ln(),
        ];
        let lateness = (standing - 2.0 * MISSED_GOAL_PENALTY).max(0.0)
            * self.workload.hyperperiod as f64
            / self.longest_due as f64;
        let penalty = if lateness > 0.0 {
            1.0 + 300.0 * lateness
        } else {
            0.0
        };
        penalty
            + match self.application.max_failure_per_hour {
                Some(goal) => {
                    20.0 * time
                        + 3.0 * (hazard - goal.max(MIN_PROBABILITY).ln()).max(0.0)
                        + cost_weight * hazard
                }
                None => hazard + 40.0 * cost_weight * time,
            }
    }

    fn neighbourhood(&self) -> usize {
        4 * self.workload.tasks.len() * self.workload.processors.len()
    }
}

pub fn metrics(scheme: Scheme) -> &'static [Metric] {
    use Metric as M;
    match scheme {
        Scheme::Voting => &[M::FailurePerHour, M::ProcessorTime, M::DufFit, M::SdcFit],
        _ => &[M::FailurePerHour, M::ProcessorTime, M::ScheduleLength],
    }
}
