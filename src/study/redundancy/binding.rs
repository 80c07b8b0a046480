//! Solves a table with many requirements by those few that bind.
//!
//! The solvers slow down steeply with the number of columns. So the options that break a
//! requirement on their own are dropped, and the table is solved with its resources alone. Each
//! requirement that the answer breaks is added, until it breaks none. Every such table is a
//! relaxation, so its bounds hold, and an answer that keeps all requirements is the best.

use super::optimum::Optimum;
use super::sweep::{SweepError, SweepResult};
use super::table::{Bounds, Genome, OptionTable, Quantity, SubsystemOptions};
use crate::search::dominance::DominanceIndex;

/// A table with no more requirements than this is solved whole.
const FEW_REQUIREMENTS: usize = 8;
/// The solvers are given at most this many requirements.
const MAX_REQUIREMENTS: usize = 24;
const ADDED_PER_ROUND: usize = 3;

/// Safety goals count as many, as they involve every subsystem and seldom all bind.
pub fn has_many_requirements(table: &OptionTable) -> bool {
    table.width() - table.objective_width() > FEW_REQUIREMENTS || table.has_safety_goals()
}

/// A table with only some of its columns and options.
struct Reduced<'a> {
    table: OptionTable<'a>,
    /// For each option of each subsystem, its index in the whole table.
    origins: Vec<Vec<u32>>,
}

impl Reduced<'_> {
    fn in_whole_table(&self, genome: &Genome) -> Genome {
        genome
            .iter()
            .zip(&self.origins)
            .map(|(&option, origins)| origins[option as usize])
            .collect()
    }
}

struct Rounds<'a> {
    whole: &'a OptionTable<'a>,
    bounds: &'a Bounds,
    viable: Vec<Vec<u32>>,
    columns: Vec<usize>,
}

impl<'a> Rounds<'a> {
    /// Returns `None` if some subsystem has no option that any design could use.
    fn new(whole: &'a OptionTable<'a>, bounds: &'a Bounds) -> Option<Self> {
        let mut viable = Vec::from_iter(
            (0..whole.subsystems.len()).map(|subsystem| Vec::from_iter(whole.options(subsystem))),
        );
        loop {
            let least_of = |(subsystem, options): (usize, &Vec<u32>)| {
                let rows = options
                    .iter()
                    .map(|&option| whole.loads(subsystem, option).to_vec());
                rows.reduce(|least, row| least.iter().zip(row).map(|(&a, b)| a.min(b)).collect())
            };
            let least: Vec<Vec<i64>> = viable
                .iter()
                .enumerate()
                .map(least_of)
                .collect::<Option<_>>()?;
            let room = |column: usize| {
                bounds.max_loads[column] - least.iter().map(|row| row[column]).sum::<i64>()
            };
            let rooms = Vec::from_iter((0..whole.width()).map(room));
            let count = |viable: &[Vec<u32>]| viable.iter().map(Vec::len).sum::<usize>();
            let before = count(&viable);
            for (subsystem, options) in viable.iter_mut().enumerate() {
                let fits = |loads: &[i64]| {
                    (0..whole.width())
                        .all(|column| loads[column] - least[subsystem][column] <= rooms[column])
                };
                options.retain(|&option| fits(whole.loads(subsystem, option)));
            }
            if count(&viable) == before {
                return Some(Self {
                    whole,
                    bounds,
                    viable,
                    columns: Vec::from_iter(0..whole.objective_width()),
                });
            }
        }
    }

    fn reduced(&self) -> Reduced<'a> {
        let whole = self.whole;
        let kept =
            |values: &[i64]| Vec::from_iter(self.columns.iter().map(|&column| values[column]));
        let mut table = whole.without_rows();
        table.columns = self
            .columns
            .iter()
            .map(|&column| whole.columns[column])
            .collect();
        table.bounds = Bounds {
            max_hazard: self.bounds.max_hazard,
            max_loads: kept(&self.bounds.max_loads),
        };
        let mut origins = Vec::new();
        for (subsystem, viable) in self.viable.iter().enumerate() {
            let mut seen = DominanceIndex::new(self.columns.len());
            let mut rows = SubsystemOptions::default();
            let mut chosen = Vec::new();
            for &option in viable {
                let loads = kept(whole.loads(subsystem, option));
                if seen.insert_if_uncovered(&loads) || whole.is_relaxed {
                    rows.options
                        .push(whole.subsystems[subsystem].options[option as usize].clone());
                    rows.hazards
                        .push(whole.value(subsystem, option, Quantity::Hazard));
                    rows.loads.extend(loads);
                    chosen.push(option);
                }
            }
            table.subsystems.push(rows);
            origins.push(chosen);
        }
        Reduced { table, origins }
    }

    /// Returns the requirements that the designs break, the most broken first.
    fn broken_by(&self, genomes: &[Genome]) -> Vec<usize> {
        let mut excess = vec![0.0; self.whole.width()];
        for genome in genomes {
            let loads = self.whole.totals(genome).loads;
            for (sum, (&load, &max)) in excess
                .iter_mut()
                .zip(loads.iter().zip(&self.bounds.max_loads))
            {
                *sum += (load - max).max(0) as f64;
            }
        }
        let mut broken = Vec::from_iter(
            (0..excess.len())
                .filter(|column| excess[*column] > 0.0 && !self.columns.contains(column)),
        );
        broken.sort_by(|&a, &b| excess[b].total_cmp(&excess[a]));
        broken
    }

    /// Returns whether there was room for the first few of them.
    fn add(&mut self, broken: &[usize]) -> bool {
        // A design that is mended for one safety goal often meets the others too.
        let count = if self.whole.has_safety_goals() {
            1
        } else {
            ADDED_PER_ROUND
        };
        self.columns.extend(broken.iter().take(count));
        self.columns.len() - self.whole.objective_width() <= MAX_REQUIREMENTS
    }
}

/// Finds the best design with `solve`, which is given tables in series with few requirements.
pub fn best(
    whole: &OptionTable,
    bounds: &Bounds,
    solve: impl Fn(&OptionTable) -> Optimum,
) -> Optimum {
    let mut best = Optimum {
        genome: None,
        proven: true,
        bound: f64::INFINITY,
        history: Vec::new(),
        states_kept: 0,
    };
    let Some(mut rounds) = Rounds::new(whole, bounds) else {
        return best;
    };
    loop {
        let reduced = rounds.reduced();
        let found = solve(&reduced.table);
        let genome = found.genome.map(|genome| reduced.in_whole_table(&genome));
        let broken = rounds.broken_by(genome.as_slice());
        best.states_kept += found.states_kept;
        best.bound = found.bound;
        if broken.is_empty() {
            let history = Vec::from_iter(genome.clone().map(|genome| (best.states_kept, genome)));
            return Optimum {
                genome,
                proven: found.proven,
                history,
                ..best
            };
        }
        // The few safety goals are worth adding even without a proof, to get a design that meets them.
        if !(found.proven || whole.has_safety_goals()) || !rounds.add(&broken) {
            return Optimum {
                proven: false,
                ..best
            };
        }
    }
}

/// Finds the whole front with `sweep`, in the same way.
pub fn front(
    whole: &OptionTable,
    sweep: impl Fn(&OptionTable) -> Result<SweepResult, SweepError>,
) -> Result<SweepResult, SweepError> {
    let Some(mut rounds) = Rounds::new(whole, &whole.bounds) else {
        return Ok(SweepResult {
            genomes: Vec::new(),
            covered_penalty: f64::INFINITY,
            states_kept: 0,
        });
    };
    loop {
        let reduced = rounds.reduced();
        let swept = sweep(&reduced.table)?;
        let table = &reduced.table;
        let front = super::front::front_of(
            table,
            &table.bounds,
            table.goal,
            table.objective_width(),
            swept.genomes,
        );
        let genomes = Vec::from_iter(
            front
                .iter()
                .map(|(genome, _)| reduced.in_whole_table(genome)),
        );
        let broken = rounds.broken_by(&genomes);
        if broken.is_empty() {
            return Ok(SweepResult { genomes, ..swept });
        }
        if !rounds.add(&broken) {
            return Err(SweepError::TooManyStates);
        }
    }
}
