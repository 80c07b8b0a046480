//! Scores a schedule for the heuristics, and converts between objectives and a front's figures.

use super::encoding::Encoding;
use super::walk::Record;
use crate::analysis::Metric;
use crate::analysis::schedule::scheduler::Genome;
use crate::analysis::schedule::{Plan, ScheduleFigures, ScheduleRisk, StateBudget};
use crate::model::{Job, Scheme, Ticks};
use crate::search::Score;

// The indices of a point's figures, in the order of `metrics`.
pub const FAILURE_PER_HOUR: usize = 0;
pub const PROCESSOR_TIME: usize = 1;

// The indices of a score's objectives.
const RANK_KEY: usize = 0;
const LN_HAZARD: usize = 1;
const PROCESSOR_TICKS: usize = 2;

/// The stand-in for a probability of 0, whose logarithm would not be a finite objective.
const MIN_PROBABILITY: f64 = 1e-300;
/// The offset of the rank key of a design that misses the goal. It is far above the logarithm of
/// any `f64`.
const MISSED_GOAL_PENALTY: f64 = 2000.0;
/// The offset of the rank key of a design that misses a job's goal or the limit on power. It lies
/// between that of a missed goal and that of a late design.
const OVERSHOOT_PENALTY: f64 = 1.5 * MISSED_GOAL_PENALTY;
/// A power of 10 % above its limit counts as much as a failure rate that is e times its goal.
const POWER_OVERSHOOT_WEIGHT: f64 = 10.0;
/// The offset of the rank key of a late design, which ranks below every design that is in time.
const LATE_PENALTY: f64 = 2.0 * MISSED_GOAL_PENALTY;
/// A design that is late by more than this share of the longest deadline is not worth analysing.
const MAX_LATENESS: f64 = 0.15;

/// The energy that any lateness adds. Energies are in units of the logarithm of the hazard.
const LATE_ENERGY: f64 = 1.0;
/// The further energy of being late by the whole of the longest deadline.
const LATENESS_WEIGHT: f64 = 300.0;
/// The weight of the logarithm of the processor time when the model bounds the failure probability.
const TIME_WEIGHT_WITH_GOAL: f64 = 20.0;
/// The weight of the logarithm of the ratio by which the hazard exceeds that bound.
const MISSED_GOAL_WEIGHT: f64 = 3.0;
/// The weight of the logarithm of the processor time when there is no bound and the cost weight is
/// 1.
const TIME_WEIGHT_WITHOUT_GOAL: f64 = 40.0;

pub fn metrics(scheme: Scheme) -> &'static [Metric] {
    use Metric as M;
    match scheme {
        Scheme::Voting => &[M::FailurePerHour, M::ProcessorTime, M::DufFit, M::SdcFit],
        _ => &[M::FailurePerHour, M::ProcessorTime, M::ScheduleLength],
    }
}

impl Encoding<'_> {
    /// Returns the index of the metric that is optimized first: the processor time if the model
    /// bounds the failure probability, and otherwise the failure probability.
    pub fn goal(&self) -> usize {
        if self.application.max_failure_per_hour.is_some() {
            PROCESSOR_TIME
        } else {
            FAILURE_PER_HOUR
        }
    }

    /// Returns the design's rank key, followed by one objective for each metric. `excess` is the
    /// schedule's total lateness, and `overshoot` comes from [`Self::overshoot`].
    ///
    /// Designs that are late or miss the goal stay in the search, as in the paper, since the way to
    /// a better design often leads through them. The rank key puts such designs last. For any other
    /// design, the key is the logarithm of the figure that is optimized first.
    fn objectives(
        &self,
        ScheduleFigures { risk, timing }: &ScheduleFigures,
        excess: Ticks,
        overshoot: f64,
    ) -> Vec<f64> {
        let ln = |value: f64| value.clamp(MIN_PROBABILITY, 1.0 / MIN_PROBABILITY).ln();
        let hazard = ln(risk.hazard_per_hour());
        let time = timing.processor_time as f64;
        let rank_key = match self.application.max_failure_per_hour {
            _ if excess > 0 => LATE_PENALTY + excess as f64 / self.workload.hyperperiod as f64,
            _ if overshoot > 0.0 => OVERSHOOT_PENALTY + overshoot.min(-MIN_PROBABILITY.ln()),
            Some(goal) if risk.per_hour() > goal => MISSED_GOAL_PENALTY + hazard,
            Some(_) => time.ln(),
            None => hazard,
        };
        let mut objectives = vec![rank_key, hazard, time];
        match risk.duf_and_sdc_fit() {
            Some(both) => objectives.extend(both.map(ln)),
            None => objectives.push((timing.length + excess) as f64),
        }
        objectives
    }

    /// Returns by how much the plan misses the goals of single jobs and the limit on power, as a
    /// sum of logarithms, or 0 if it keeps them.
    fn overshoot(&self, plan: &Plan) -> f64 {
        let above = |figure: f64, bound: f64| {
            if figure > bound {
                (figure / bound).ln()
            } else {
                0.0
            }
        };
        let of_job = |(index, job): (usize, &Job)| {
            let goal = job.max_failure_per_hour?;
            Some(above(
                ScheduleRisk::of_job(self.workload, plan, index, StateBudget::RANKING).per_hour(),
                goal,
            ))
        };
        let of_jobs: f64 = self
            .application
            .jobs
            .iter()
            .enumerate()
            .filter_map(of_job)
            .sum();
        let of_power = self.power_limit.as_ref().map_or(0.0, |(power, limit)| {
            above(power.total_w(self.workload, plan), *limit)
        });
        of_jobs + POWER_OVERSHOOT_WEIGHT * of_power
    }

    /// Returns the figures that a walk must beat, or `None` if the design is late or misses a job's
    /// goal or the limit on power.
    pub(super) fn record_of(&self, objectives: &[f64]) -> Option<Record> {
        (objectives[RANK_KEY] < OVERSHOOT_PENALTY).then(|| Record {
            hazard: objectives[LN_HAZARD].exp() / self.workload.periods_per_hour(),
            processor_time: objectives[PROCESSOR_TICKS],
        })
    }

    fn metrics(&self) -> &'static [Metric] {
        metrics(self.application.scheme)
    }

    /// Converts objectives back to figures in the front's metrics. Returns `None` if the design is
    /// late or misses the goal.
    pub fn figures_if_feasible(&self, objectives: &[f64]) -> Option<Vec<f64>> {
        let figure = |(&figure, metric): (&f64, &Metric)| match metric {
            _ if figure <= MIN_PROBABILITY.ln() => 0.0,
            Metric::FailurePerHour => -(-figure.exp()).exp_m1(),
            Metric::DufFit | Metric::SdcFit => figure.exp(),
            _ => figure / self.workload.ticks_per_s,
        };
        (objectives[RANK_KEY] < MISSED_GOAL_PENALTY / 2.0).then(|| {
            objectives[RANK_KEY + 1..]
                .iter()
                .zip(self.metrics())
                .map(figure)
                .collect()
        })
    }

    pub(super) fn score_of(&self, genome: &Genome) -> Score {
        let workload = self.workload;
        let genes = &genome.genes;
        let built = self.build(genome);
        let excess = built.excess;
        let collisions = self.collisions(genes).count();
        if collisions > 0 || excess as f64 > MAX_LATENESS * self.longest_deadline as f64 {
            return Score {
                objectives: vec![0.0; 1 + self.metrics().len()],
                violation: excess as f64 / workload.hyperperiod as f64 + collisions as f64,
            };
        }
        let plan = built.plan(workload, genes);
        // With no sharing, the search goes for gains far below the usual gap between the bounds.
        let budget = match plan.scheme {
            Scheme::NoSharing => StateBudget::CLOSE_RANKING,
            _ => StateBudget::RANKING,
        };
        let figures = ScheduleFigures::within(workload, &plan, budget);
        Score {
            objectives: self.objectives(&figures, excess, self.overshoot(&plan)),
            violation: 0.0,
        }
    }

    /// Returns the energy for annealing. Unlike the rank key, the energy penalizes lateness and a
    /// missed goal by degrees, so that a chain can pass through such designs.
    pub(super) fn energy_of(&self, score: &Score, cost_weight: f64) -> f64 {
        let rank_key = score.objectives[RANK_KEY];
        let ln_hazard = score.objectives[LN_HAZARD];
        let ln_time = score.objectives[PROCESSOR_TICKS].ln();
        let lateness = (rank_key - LATE_PENALTY).max(0.0) * self.workload.hyperperiod as f64
            / self.longest_deadline as f64;
        let penalty = if lateness > 0.0 {
            LATE_ENERGY + LATENESS_WEIGHT * lateness
        } else if rank_key >= OVERSHOOT_PENALTY {
            MISSED_GOAL_WEIGHT * (1.0 + rank_key - OVERSHOOT_PENALTY)
        } else {
            0.0
        };
        penalty
            + match self.application.max_failure_per_hour {
                Some(goal) => {
                    TIME_WEIGHT_WITH_GOAL * ln_time
                        + MISSED_GOAL_WEIGHT * (ln_hazard - goal.max(MIN_PROBABILITY).ln()).max(0.0)
                        + cost_weight * ln_hazard
                }
                None => ln_hazard + TIME_WEIGHT_WITHOUT_GOAL * cost_weight * ln_time,
            }
    }
}
