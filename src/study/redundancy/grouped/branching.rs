//! Branch and bound over the layers of a decision diagram, one subsystem at a time.

use super::budgets::Budget;
use crate::logic::Layer;
use crate::probability::Probability;
use crate::search::control::JobControl;
use crate::study::redundancy::optimum::Optimum;
use crate::study::redundancy::relaxation::dot;
use crate::study::redundancy::sweep::SweepError;
use crate::study::redundancy::table::{Bounds, Genome, Loads, OptionTable, Quantity};

/// Failure probabilities within this share of each other count as equal.
const TIE_SHARE: f64 = 1e-12;
/// A budget has this many cells, or fewer if its tables would have more than [`MAX_ENTRIES`].
const MAX_CELLS: usize = 512;
const MAX_ENTRIES: usize = 2_000_000;
const MAX_BUDGET_COLUMNS: usize = 3;
const DESIGNS_PER_STOP_CHECK: u64 = 1024;
/// Looking at an option takes about as long as this many states.
const STEPS_OF_AN_OPTION: usize = 8;
/// Checking the requirements of functions takes about this many for each subsystem.
const STEPS_OF_A_CHECK: usize = 200;

/// What a search may still spend. Steps are counted and not time, so that a result repeats.
pub struct Effort<'a> {
    steps_left: u64,
    pub partial_designs: u64,
    control: &'a JobControl,
}

impl<'a> Effort<'a> {
    pub fn new(steps: u64, control: &'a JobControl) -> Self {
        Self {
            steps_left: steps,
            partial_designs: 0,
            control,
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), SweepError> {
        self.steps_left = self
            .steps_left
            .checked_sub(steps as u64)
            .ok_or(SweepError::TooManyStates)?;
        self.partial_designs += 1;
        if self.partial_designs % DESIGNS_PER_STOP_CHECK == 1 && self.control.should_stop() {
            return Err(SweepError::Stopped);
        }
        Ok(())
    }
}

pub struct LevelOption {
    index: u32,
    pub chance: Probability,
    /// Its loads beyond the least that the subsystem can have.
    pub extra: Loads,
}

/// One subsystem, with its layer of the diagram.
pub struct Level<'a> {
    subsystem: usize,
    pub next: &'a [[u32; 2]],
    /// The options that can be within the bounds, safest first.
    pub options: Vec<LevelOption>,
    /// Whether it can change places with the level before it, so that one order of the two will do.
    is_twin: bool,
}

/// A choice for each level.
#[derive(Clone)]
pub struct Found {
    /// The index in the table of each level's option.
    pub options: Vec<u32>,
    pub fails: f64,
    /// Its loads beyond the least.
    pub extra: Loads,
}

pub struct Branching<'a> {
    table: &'a OptionTable<'a>,
    levels: Vec<Level<'a>>,
    budgets: Vec<Budget>,
    /// The least load of the whole platform in each column.
    least: Loads,
    /// By how much the bounds exceed that.
    pub slack: Loads,
    max_fails: f64,
}

impl<'a> Branching<'a> {
    /// The column of `goal` gets a budget even if no limit binds it.
    pub fn new(
        table: &'a OptionTable,
        layers: &'a [Layer],
        bounds: &Bounds,
        goal: Quantity,
    ) -> Self {
        let columns = 0..table.width();
        let least_of = |subsystem: usize| -> Loads {
            let loads = |column| {
                table
                    .options(subsystem)
                    .map(move |option| table.loads(subsystem, option)[column])
            };
            columns
                .clone()
                .map(|column| loads(column).min().unwrap_or(0))
                .collect()
        };
        let own_least = Vec::from_iter((0..table.subsystems.len()).map(least_of));
        let least: Loads = columns
            .clone()
            .map(|column| own_least.iter().map(|own| own[column]).sum())
            .collect();
        let slack: Loads = bounds
            .max_loads
            .iter()
            .zip(&least)
            .map(|(max, least)| max - least)
            .collect();
        let level = |(index, layer): (usize, &'a Layer)| {
            let subsystem = layer.part;
            let option = |index: u32| LevelOption {
                index,
                chance: Probability::of_hazard(table.value(subsystem, index, Quantity::Hazard)),
                extra: table
                    .loads(subsystem, index)
                    .iter()
                    .zip(&own_least[subsystem])
                    .map(|(load, least)| load - least)
                    .collect(),
            };
            let fits = |option: &LevelOption| {
                option
                    .extra
                    .iter()
                    .zip(&slack)
                    .all(|(extra, slack)| extra <= slack)
            };
            let is_twin_of = |earlier: &Layer| {
                let [a, b] = [earlier, layer].map(|layer| &table.subsystems[layer.part]);
                a.hazards == b.hazards && a.loads == b.loads && earlier.commutes_with(layer)
            };
            Level {
                subsystem,
                next: &layer.next,
                options: table.options(subsystem).map(option).filter(fits).collect(),
                is_twin: !table.is_relaxed && layers[..index].last().is_some_and(is_twin_of),
            }
        };
        let levels = Vec::from_iter(layers.iter().enumerate().map(level));
        Self {
            budgets: budgets(&levels, &slack, goal),
            table,
            levels,
            least,
            slack,
            max_fails: Probability::of_hazard(bounds.max_hazard).fails * (1.0 + TIE_SHARE),
        }
    }

    /// The genome of a design, if the levels cover every subsystem.
    pub fn genome(&self, options: &[u32]) -> Genome {
        let mut genome = vec![0; self.table.subsystems.len()];
        for (level, &option) in self.levels.iter().zip(options) {
            genome[level.subsystem] = option;
        }
        genome
    }

    /// Returns the safest design whose extra loads are within `slack`, and among equals the
    /// cheapest.
    pub fn safest(&self, slack: &Loads, effort: &mut Effort) -> Result<Option<Found>, SweepError> {
        let mut walk = Walk::new(self, slack.clone(), None, effort);
        walk.run()?;
        Ok(walk.best)
    }

    /// The levels must cover every subsystem.
    pub fn optimum(&self, goal: Quantity, effort: &mut Effort) -> Optimum {
        let lowered = if let Quantity::Load(column) = goal {
            Some(column)
        } else {
            None
        };
        let mut walk = Walk::new(self, self.slack.clone(), lowered, effort);
        let proven = walk.run().is_ok();
        if let Some((column, best)) = lowered.zip(walk.best.as_ref()).filter(|_| proven) {
            // Among the designs of that load, the safest is wanted. The load is proven either way.
            walk.slack[column] = best.extra[column];
            walk.lowered = None;
            _ = walk.run();
        }
        let least_fails =
            |budget: &Budget| budget.least_failures(0, 2, |column| self.slack[column])[1].min(1.0);
        let history = walk
            .history
            .iter()
            .map(|(designs, options)| (*designs, self.genome(options)));
        Optimum {
            genome: walk.best.as_ref().map(|best| self.genome(&best.options)),
            proven,
            bound: match lowered {
                Some(column) => self.least[column] as f64,
                None => -(-self.budgets.iter().map(least_fails).fold(0.0, f64::max)).ln_1p(),
            },
            history: history.collect(),
            states_kept: walk.effort.partial_designs,
        }
    }
}

/// Returns a budget for each of the columns that bind most, and one for those together.
fn budgets(levels: &[Level], slack: &Loads, goal: Quantity) -> Vec<Budget> {
    let most_of = |column: usize| {
        let of_level = |level: &Level| {
            level
                .options
                .iter()
                .map(|option| option.extra[column])
                .max()
        };
        levels.iter().filter_map(of_level).sum::<i64>()
    };
    let binds = |&column: &usize| slack[column] < most_of(column) || goal == Quantity::Load(column);
    let with_slack = |column: usize| (column, slack[column].min(most_of(column)));
    let columns = (0..slack.len())
        .filter(binds)
        .map(with_slack)
        .filter(|column| column.1 > 0);
    let columns = Vec::from_iter(columns.take(MAX_BUDGET_COLUMNS));
    let states: usize = levels.iter().map(|level| level.next.len()).sum();
    let cells = (MAX_ENTRIES / states.max(1)).clamp(2, MAX_CELLS);
    let alone = columns.chunks(1).filter(|_| columns.len() > 1);
    [&columns[..]]
        .into_iter()
        .chain(alone)
        .map(|columns| Budget::new(levels, columns, cells))
        .collect()
}

/// One depth-first search.
struct Walk<'a, 'e> {
    branching: &'a Branching<'a>,
    slack: Loads,
    /// The column whose load is minimized. With none, the failure probability is.
    lowered: Option<usize>,
    effort: &'a mut Effort<'e>,
    /// The index in the table of each option so far, and the sum of their extra loads.
    options: Vec<u32>,
    extra: Loads,
    best: Option<Found>,
    history: Vec<(u64, Vec<u32>)>,
}

impl<'a, 'e> Walk<'a, 'e> {
    fn new(
        branching: &'a Branching,
        slack: Loads,
        lowered: Option<usize>,
        effort: &'a mut Effort<'e>,
    ) -> Self {
        Self {
            branching,
            extra: smallvec::smallvec![0; slack.len()],
            slack,
            lowered,
            effort,
            options: Vec::new(),
            best: None,
            history: Vec::new(),
        }
    }

    fn run(&mut self) -> Result<(), SweepError> {
        if self.slack.iter().any(|&slack| slack < 0) {
            return Ok(());
        }
        self.visit(&[0.0, 1.0])
    }

    /// Whether a design that fails with at least `fails`, and costs at least `cost`, could be best.
    #[inline]
    fn is_promising(&self, fails: f64, cost: i64) -> bool {
        let beats = |best: &Found| {
            fails < best.fails * (1.0 - TIE_SHARE)
                || (fails <= best.fails * (1.0 + TIE_SHARE) && cost < best.extra[0])
        };
        fails <= self.branching.max_fails
            && (self.lowered.is_some() || self.best.as_ref().is_none_or(beats))
    }

    /// Returns the least failure probability of a design that goes on with this option, if it could
    /// be best. `branches` has the chance of each next state if the subsystem works, and if not.
    fn bound(&self, option: &LevelOption, [works, fails]: &[Vec<f64>; 2]) -> Option<f64> {
        let left = |column: usize| self.slack[column] - self.extra[column] - option.extra[column];
        (0..self.slack.len())
            .all(|column| left(column) >= 0)
            .then_some(())?;
        let mut bound = 0.0_f64;
        for budget in &self.branching.budgets {
            let least = budget.least_failures(self.options.len() + 1, works.len(), left);
            bound = bound.max(
                option.chance.works * dot(works, least) + option.chance.fails * dot(fails, least),
            );
            self.is_promising(bound, self.extra[0] + option.extra[0])
                .then_some(())?;
        }
        Some(bound)
    }

    /// `chances` has the probability of each state before the next level.
    fn visit(&mut self, chances: &[f64]) -> Result<(), SweepError> {
        let levels = &self.branching.levels;
        let Some(level) = levels.get(self.options.len()) else {
            return self.reach_design(chances[0]);
        };
        let width = levels
            .get(self.options.len() + 1)
            .map_or(2, |next| next.next.len());
        self.effort
            .spend((level.options.len() + 1) * (width + STEPS_OF_AN_OPTION))?;
        let mut branches = [vec![0.0; width], vec![0.0; width]];
        for (chance, next) in chances.iter().zip(level.next) {
            branches[0][next[0] as usize] += chance;
            branches[1][next[1] as usize] += chance;
        }
        let first = self
            .options
            .last()
            .copied()
            .filter(|_| level.is_twin)
            .unwrap_or(0);
        let allowed = level.options.iter().filter(|option| option.index >= first);
        let mut open = Vec::from_iter(
            allowed.filter_map(|option| Some((self.bound(option, &branches)?, option))),
        );
        match self.lowered {
            Some(column) => open.sort_by_key(|(_, option)| option.extra[column]),
            None => open.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.extra[0].cmp(&b.1.extra[0]))),
        }
        let known_designs = self.history.len();
        let mut after = vec![0.0; width];
        for (_, option) in open {
            if self.history.len() > known_designs && self.bound(option, &branches).is_none() {
                continue;
            }
            for (after, (works, fails)) in
                after.iter_mut().zip(branches[0].iter().zip(&branches[1]))
            {
                *after = option.chance.works * works + option.chance.fails * fails;
            }
            self.shift(option, 1);
            self.options.push(option.index);
            let visited = self.visit(&after);
            self.options.pop();
            self.shift(option, -1);
            visited?;
        }
        Ok(())
    }

    fn shift(&mut self, option: &LevelOption, sign: i64) {
        for (sum, extra) in self.extra.iter_mut().zip(&option.extra) {
            *sum += sign * extra;
        }
    }

    fn reach_design(&mut self, fails: f64) -> Result<(), SweepError> {
        let Branching { table, .. } = self.branching;
        if table.is_relaxed {
            self.effort
                .spend(STEPS_OF_A_CHECK * table.subsystems.len())?;
            if !table.meets_all_requirements(&self.branching.genome(&self.options)) {
                return Ok(());
            }
        }
        if let Some(column) = self.lowered {
            self.slack[column] = self.extra[column] - 1;
        }
        self.history
            .push((self.effort.partial_designs, self.options.clone()));
        self.best = Some(Found {
            options: self.options.clone(),
            fails,
            extra: self.extra.clone(),
        });
        Ok(())
    }
}
