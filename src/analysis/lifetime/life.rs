//! Estimates a design's lifetime from Monte Carlo trials, and adds the time line of Algorithm 1.

use super::chip::ChipModel;
use super::degraded_states::DegradedStates;
use super::failure_steps::{FailureStep, algorithm_1, end_of_life_hours};
use super::trials::lives_hours;
use super::wear_tables::WearTables;
use crate::analysis::schedule::scheduler::Effort;
use crate::analysis::survival::ServiceLife;
use crate::model::{Configuration, SubsystemId};

pub const DEFAULT_TRIALS: u32 = 10_000;
/// The limit on the degraded states times their size, for a model that does not state its number of
/// trials. It keeps the simulation to a fraction of a second.
const DEFAULT_WORK: usize = 600_000;
/// This many trials are enough to rank designs, as every design gets the same random numbers.
pub const RANKING_TRIALS: u32 = 200;
/// The trials for ranking stop early once they have worked out more degraded states than this.
pub const RANKING_STATES: usize = 150;
/// The seed is fixed, so that a design's figures are always the same.
const TRIAL_SEED: u64 = 1;
const QUANTILES: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct LifeEstimate {
    /// The mean of the trials.
    pub mean_hours: f64,
    /// Half the width of the 95 % confidence interval.
    pub margin_hours: f64,
    pub trials: usize,
    /// The times by which 1/200, 2/200, … 199/200 of the trials have failed.
    pub quantiles_hours: Vec<f64>,
    pub steps: Vec<FailureStep>,
    /// Whether a stop may have ended `steps` early.
    pub is_time_line_cut: bool,
    pub overheated: Vec<SubsystemId>,
}

impl LifeEstimate {
    /// Simulates the life of a chip, which must meet its deadlines while it is new.
    pub fn of(configuration: Configuration, chip: &ChipModel, tables: &WearTables) -> Self {
        let model = configuration.model;
        let states = DegradedStates::new(configuration, chip, tables);
        let (trials, max_states) = match (chip.effort, model.lifetime.trials) {
            (Effort::Quick, _) => (RANKING_TRIALS, RANKING_STATES),
            (_, Some(stated)) => (stated, usize::MAX),
            (_, None) => (
                DEFAULT_TRIALS,
                DEFAULT_WORK / (model.subsystems.len() + 4 * chip.initial.hosts.len()),
            ),
        };
        let mut lives = lives_hours(&states, trials as usize, TRIAL_SEED, max_states);
        let ServiceLife {
            mttf_hours: mean_hours,
            margin_hours,
        } = ServiceLife::of_trials(&lives);
        lives.sort_unstable_by(f64::total_cmp);
        let steps = algorithm_1(&states, tables);
        Self {
            mean_hours,
            margin_hours,
            trials: lives.len(),
            quantiles_hours: (1..QUANTILES)
                .map(|step| lives[step * lives.len() / QUANTILES])
                .collect(),
            is_time_line_cut: states.stop.has_cut_short()
                && end_of_life_hours(&steps).is_infinite(),
            steps,
            overheated: states.overheated(),
        }
    }

    pub fn hours_to_percent_failed(&self, percent: usize) -> f64 {
        self.quantiles_hours[percent * QUANTILES / 100 - 1]
    }

    pub fn algorithm_1_hours(&self) -> f64 {
        end_of_life_hours(&self.steps)
    }
}
