//! Splits a design into parts that fail independently, solves each in the way that suits it, and
//! joins the results.

use std::rc::Rc;

use super::notes::{self, MissionNote};
use super::outcome::{Blame, CERTAIN, Cause, Outcome};
use super::process::{Process, Scope};
use super::sampler::Precision;
use super::transient_rates::Unscheduled;
use super::{chain, sampler, series};
use crate::analysis::lifetime::{ChipModel, Spares, Structure, follows_heat};
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::redundancy::platform::{bounded_hazard, is_exact, subsystem_hazards};
use crate::analysis::schedule::scheduler::Effort;
use crate::analysis::survival::LAST_BLAMED_HAZARD;
use crate::analysis::transient::loss_hazard;
use crate::model::{
    Configuration, FIT_HOURS, Model, Platform, SECONDS_PER_HOUR, SubsystemId, SubsystemOption,
    with_ids,
};
use crate::probability::Probability;

/// Bounds that are relatively closer than this are one figure.
const EXACT_WITHIN: f64 = 1e-7;
/// Above this hazard it matters which cause comes first, so the causes are followed through time.
const MAX_HAZARD_OF_ONE_PERIOD: f64 = 0.05;
const BLAME_PERIODS: usize = 8;
/// The time to [`LAST_BLAMED_HAZARD`] is sought by at most this many halvings.
const MAX_HALVINGS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CauseShare {
    pub subsystem: SubsystemId,
    pub cause: Cause,
    pub share: f64,
}

/// The risk that a design fails its mission.
#[derive(Clone, Debug, PartialEq)]
pub struct MissionRisk {
    pub hours: f64,
    /// -ln R under permanent and transient faults together.
    pub hazard: f64,
    /// The hazard's bounds or confidence interval. Both ends are the hazard where that is exact.
    pub hazard_interval: [f64; 2],
    pub permanent_hazard: f64,
    /// The largest share comes first.
    pub causes: Vec<CauseShare>,
    pub notes: Vec<MissionNote>,
}

impl MissionRisk {
    pub fn probability(&self) -> Probability {
        Probability::of_hazard(self.hazard)
    }

    pub fn permanent_probability(&self) -> Probability {
        Probability::of_hazard(self.permanent_hazard)
    }

    /// The interval of the failure probability.
    pub fn interval(&self) -> [f64; 2] {
        self.hazard_interval
            .map(|hazard| Probability::of_hazard(hazard).fails)
    }

    /// Whether the failure laws hold upsets that are told apart. The permanent figure and the MTTF
    /// then cover those too.
    pub fn has_upsets_in_laws(&self) -> bool {
        self.notes
            .iter()
            .any(|note| matches!(note, MissionNote::UpsetsInLaws(_)))
    }

    pub fn is_exact(&self) -> bool {
        self.hazard_interval[0] == self.hazard_interval[1]
    }

    /// The constant rate, in FIT, that would give the same reliability.
    pub fn fit(&self) -> f64 {
        self.hazard / self.hours * FIT_HOURS
    }

    /// For each of the `subsystems`, its share of all failures by each of [`Cause::ALL`].
    pub fn shares(&self, subsystems: usize) -> Vec<[f64; 4]> {
        let mut shares = vec![[0.0; 4]; subsystems];
        for part in &self.causes {
            shares[part.subsystem][part.cause as usize] = part.share;
        }
        shares
    }

    /// For each of the `subsystems`, its share of all failures by any cause.
    pub fn total_shares(&self, subsystems: usize) -> Vec<f64> {
        let total = |by_cause: [f64; 4]| by_cause.iter().sum::<f64>().min(1.0);
        self.shares(subsystems).into_iter().map(total).collect()
    }

    /// The risk of hardware that states no transient faults.
    pub fn of_hardware(evaluated: &EvaluatedAllocation) -> Self {
        let EvaluatedAllocation {
            platform,
            allocation,
            figures,
        } = evaluated;
        let hours = platform.mission_hours;
        let outcome_at = |hours| {
            let of_subsystem = |(id, option)| series::permanent(platform, id, option, hours);
            Outcome::sum(&Vec::from_iter(with_ids(allocation).map(of_subsystem)))
        };
        let mut notes = Vec::from_iter(notes::on_upsets_in_laws(platform, allocation));
        notes.push(MissionNote::NoTransientRates);
        notes.extend(notes::on_wear(platform, allocation));
        notes.extend(notes::on_structure(platform, allocation));
        if platform.logic().is_none() {
            return Self::new(
                platform,
                allocation,
                followed_through_time(outcome_at(hours), hours, |hours| Some(outcome_at(hours))),
                notes,
            );
        }
        let blame = series::blame_of(platform, allocation, &figures.shares, hours);
        let hazard = figures.total.hazard;
        Self::new(
            platform,
            allocation,
            Outcome {
                bounds: [figures.least_hazard, hazard],
                ..Outcome::exact(hazard, hazard, blame)
            },
            notes,
        )
    }

    /// The risk of a design that cannot do its job even while it is new.
    pub fn of_useless_design(hours: f64) -> Self {
        Self {
            hours,
            hazard: f64::INFINITY,
            hazard_interval: [f64::INFINITY; 2],
            permanent_hazard: f64::INFINITY,
            causes: Vec::new(),
            notes: vec![MissionNote::NoSchedule],
        }
    }

    fn new(
        platform: &Platform,
        allocation: &[SubsystemOption],
        outcome: Outcome,
        notes: Vec<MissionNote>,
    ) -> Self {
        let mut blame = outcome.blame;
        series::blame_upsets(platform, allocation, &mut blame);
        let total = blame.total();
        let share = |((subsystem, cause), amount)| CauseShare {
            subsystem,
            cause,
            share: amount / total,
        };
        let mut causes: Vec<CauseShare> = blame.0.into_iter().map(share).collect();
        causes.sort_by(|a, b| b.share.total_cmp(&a.share));
        let [low, high] = outcome.bounds;
        let is_one_figure = !outcome.is_sampled && high - low <= EXACT_WITHIN * low;
        Self {
            hours: platform.mission_hours,
            hazard: outcome.hazard,
            hazard_interval: if is_one_figure {
                [outcome.hazard; 2]
            } else {
                [low.min(outcome.hazard), high.max(outcome.hazard)]
            },
            permanent_hazard: outcome.permanent,
            causes,
            notes,
        }
    }
}

/// Corrects the outcome's blame, if it matters which cause comes first and no stop prevents it.
fn followed_through_time(
    mut outcome: Outcome,
    hours: f64,
    rough_outcome_at: impl Fn(f64) -> Option<Outcome>,
) -> Outcome {
    if outcome.hazard > MAX_HAZARD_OF_ONE_PERIOD && outcome.blame.0.len() > 1 {
        outcome.blame =
            blame_through_time(hours, outcome.hazard, rough_outcome_at).unwrap_or(outcome.blame);
    }
    outcome
}

/// Divides the failures of each period by what each cause adds to the hazard in that period.
fn blame_through_time(
    mut hours: f64,
    hazard: f64,
    outcome_at: impl Fn(f64) -> Option<Outcome>,
) -> Option<Blame> {
    for _ in (0..MAX_HALVINGS).filter(|_| hazard > LAST_BLAMED_HAZARD) {
        if outcome_at(hours / 2.0)?.hazard < LAST_BLAMED_HAZARD {
            break;
        }
        hours /= 2.0;
    }
    let mut blame = Blame::default();
    let mut before = Outcome::default();
    for period in 1..=BLAME_PERIODS {
        let now = outcome_at(hours * period as f64 / BLAME_PERIODS as f64)?;
        let mut added = Blame::default();
        for (key, amount) in &now.blame.0 {
            added.add(
                key.0,
                key.1,
                amount - before.blame.0.get(key).unwrap_or(&0.0),
            );
        }
        blame.add_like(&added, (-before.hazard).exp() - (-now.hazard).exp());
        before = now;
    }
    Some(blame)
}

/// A design, ready to be solved for any length of mission.
pub struct MissionModel<'a> {
    configuration: Configuration<'a>,
    chip: &'a ChipModel,
    structure: &'a Structure,
    processes: Vec<Process<'a>>,
    /// The subsystems that are in no process.
    in_series: Vec<SubsystemId>,
    /// The transient failures per hour that no loss changes.
    constant_rates: Vec<(SubsystemId, f64)>,
    /// The upsets per hour in the data bits of each memory that has a code.
    coded_memories: Vec<(SubsystemId, f64)>,
    has_transients: bool,
    /// Whether the groups' diagram covers their spare members, as nothing else depends on those.
    has_independent_groups: bool,
}

impl<'a> MissionModel<'a> {
    /// The chip must meet its deadlines while it is new.
    pub fn new(
        configuration: Configuration<'a>,
        chip: &'a ChipModel,
        structure: &'a Structure,
    ) -> Self {
        let spares = Rc::new(Spares::of(configuration));
        let is_hardware = *structure == Structure::Hardware;
        let has_faults = |id| {
            Unscheduled::of(configuration, id).is_some() && !configuration.strategy(id).is_code()
        };
        let outlives_cores = !is_hardware
            || configuration
                .model
                .subsystem_ids()
                .any(|id| spares.is_spared(id) && has_faults(id));
        let in_use = configuration
            .platform
            .logic()
            .map(|_| spares.in_use(chip.initial.speeds.clone()));
        let schedule_has_faults = chip
            .work
            .as_ref()
            .is_some_and(|(workload, _)| workload.can_have_faults());
        let mut model = Self {
            configuration,
            chip,
            structure,
            processes: Vec::new(),
            in_series: Vec::new(),
            constant_rates: Vec::new(),
            coded_memories: Vec::new(),
            has_transients: schedule_has_faults,
            has_independent_groups: !outlives_cores && configuration.platform.logic().is_some(),
        };
        let mut shared = Scope {
            members: Vec::new(),
            runs_schedule: schedule_has_faults,
            outlives_cores,
        };
        for id in configuration.model.subsystem_ids() {
            let unscheduled = Unscheduled::of(configuration, id);
            let is_scheduled = schedule_has_faults && configuration.runs_tasks(id);
            let is_reheated = !is_hardware && follows_heat(configuration, chip, id);
            let strategy = configuration.strategy(id);
            model.has_transients |= unscheduled.is_some();
            // A spare memory takes over the upsets together with the data, so only one of them
            // counts.
            let holds_data =
                strategy.is_code() && in_use.as_ref().is_none_or(|speeds| speeds[id] > 0.0);
            if let Some(faults) = unscheduled.as_ref().filter(|_| holds_data) {
                model.add_coded_memory(id, faults);
            }
            let can_be_lost = if is_hardware {
                spares.is_spared(id)
            } else {
                spares.can_lose(id)
            };
            if can_be_lost && !outlives_cores {
                continue;
            }
            if is_scheduled || is_reheated || can_be_lost || spares.slowdown(id).is_some() {
                shared
                    .members
                    .push((id, is_scheduled || is_reheated || unscheduled.is_some()));
            } else if unscheduled.is_some() && strategy.votes() {
                let alone = Scope {
                    members: vec![(id, true)],
                    runs_schedule: false,
                    outlives_cores: false,
                };
                model
                    .processes
                    .push(Process::new(configuration, chip, spares.clone(), &alone));
            } else {
                model.in_series.push(id);
                if let Some(faults) = unscheduled.filter(|_| !strategy.is_code()) {
                    model
                        .constant_rates
                        .push((id, faults.per_hour(&configuration.vote(id))));
                }
            }
        }
        if !shared.members.is_empty() {
            model
                .processes
                .push(Process::new(configuration, chip, spares, &shared));
        }
        model
    }

    fn add_coded_memory(&mut self, id: SubsystemId, faults: &Unscheduled) {
        let vote = self.configuration.vote(id);
        let of_decoder = loss_hazard(&vote, &[], faults.window_s, false) / faults.window_s;
        self.constant_rates
            .push((id, of_decoder * SECONDS_PER_HOUR));
        self.coded_memories
            .push((id, faults.rates.iter().sum::<f64>() * SECONDS_PER_HOUR));
    }

    fn outcome(&self, hours: f64, precision: Precision) -> Outcome {
        let Configuration {
            platform, design, ..
        } = self.configuration;
        let option = |id: SubsystemId| &design.allocation[id];
        let mut parts = Vec::new();
        parts.extend(
            self.in_series
                .iter()
                .map(|&id| series::permanent(platform, id, option(id), hours)),
        );
        parts.extend(
            self.constant_rates
                .iter()
                .map(|&(id, rate)| series::transient(id, rate * hours)),
        );
        parts.extend(
            self.coded_memories
                .iter()
                .map(|&(id, rate)| series::coded_upsets(platform, id, option(id), rate, hours)),
        );
        parts.extend(
            self.processes
                .iter()
                .map(|process| solve(process, hours, precision)),
        );
        parts.extend(
            self.has_independent_groups
                .then(|| series::of_groups(platform, &design.allocation, hours)),
        );
        let mut outcome = Outcome::sum(&parts);
        if let Some(permanent) = self.structure.hazard(self.configuration, hours) {
            let is_bounded = *self.structure == Structure::Hardware
                && precision == Precision::Full
                && !is_exact(platform);
            let bounds = match is_bounded {
                true => bounded_hazard(
                    platform,
                    &subsystem_hazards(platform, &design.allocation, hours),
                ),
                false => [permanent; 2],
            };
            if !self.has_transients {
                return Outcome {
                    bounds,
                    ..Outcome::exact(bounds[1], bounds[1], outcome.blame)
                };
            }
            if is_bounded || outcome.is_sampled {
                return outcome.with_permanent(bounds);
            }
            outcome.permanent = permanent;
        }
        outcome.hazard = outcome.hazard.max(outcome.permanent);
        if !outcome.is_sampled {
            outcome.bounds[0] = outcome.bounds[0].max(outcome.permanent);
        }
        outcome
    }

    pub fn risk(&self) -> MissionRisk {
        let hours = self.configuration.model.mission_hours;
        let Configuration {
            platform, design, ..
        } = self.configuration;
        let is_quick = self.chip.effort == Effort::Quick;
        // After a stop, a quick evaluation is the one that the user sees.
        if is_quick && !self.configuration.stop.has_cut_short() {
            return MissionRisk::new(
                platform,
                &design.allocation,
                self.outcome(hours, Precision::Rough),
                Vec::new(),
            );
        }
        let patience = self.configuration.stop.patience();
        let of_blame = if self.configuration.model.size() > Model::SMALL_SIZE {
            Precision::OfBlame
        } else {
            Precision::Rough
        };
        let outcome = self.outcome(
            hours,
            if is_quick {
                Precision::Rough
            } else {
                Precision::Full
            },
        );
        let mut notes = notes::of(self.configuration, self.chip, &outcome);
        notes.extend(
            notes::on_grouped_cores(self.configuration)
                .filter(|_| *self.structure != Structure::Hardware),
        );
        MissionRisk::new(
            platform,
            &design.allocation,
            followed_through_time(outcome, hours, |hours| {
                (!is_quick && !patience.is_spent()).then(|| self.outcome(hours, of_blame))
            }),
            notes,
        )
    }

    /// Returns the hazard after `hours`, and that of permanent faults alone, precisely enough to
    /// draw.
    pub fn curve_hazards(&self, hours: f64) -> [f64; 2] {
        let outcome = self.outcome(hours, Precision::OfCurve);
        [outcome.hazard, outcome.permanent]
    }
}

fn solve(process: &Process, hours: f64, precision: Precision) -> Outcome {
    let by_chain = (!process.changes_temperatures).then(|| chain::solve(process, hours));
    let mut outcome = by_chain
        .flatten()
        .unwrap_or_else(|| sampler::solve(process, hours, precision));
    if outcome.hazard.is_infinite() {
        // The reliability is too small for a float. What is left of it lies with the intact chip.
        outcome.hazard = process.intact_hazard(hours);
        outcome.bounds = [outcome.hazard.min(-f64::MIN_POSITIVE.ln()), outcome.hazard];
        outcome.derive_transient();
    }
    // A large schedule's risk is an upper bound, so the truth may lie lower by as much.
    let transient = (outcome.bounds[0] - outcome.permanent).clamp(0.0, CERTAIN);
    if transient > 0.0 {
        outcome.bounds[0] -= transient * (1.0 - process.least_certainty.get());
        outcome.transient.1[0] *= process.least_certainty.get();
    }
    outcome
}
