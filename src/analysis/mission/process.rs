//! The states that a set of subsystems passes through as it loses parts. Each state is worked out
//! once, when it is first reached.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::curve::Curve;
use super::outcome::{Blame, CERTAIN, Cause};
use super::parts::{Parts, Role, Source};
use super::transient_rates::{Unscheduled, blame_by_processor, rate_while_weakened};
use crate::analysis::lifetime::wear::at_temperatures;
use crate::analysis::lifetime::{ChipModel, Spares, follows_heat};
use crate::analysis::schedule::scheduler::Effort;
use crate::analysis::schedule::{Plan, ScheduleRisk, StateBudget};
use crate::model::{Configuration, Kind, SubsystemId, Vote};
use crate::stop::Patience;

/// For each pool, how many of its parts are lost.
pub type Losses = Vec<u32>;

/// A subsystem of the process.
struct Member {
    id: SubsystemId,
    pools: std::ops::Range<usize>,
    intact_vote: Vote,
    unscheduled: Option<Unscheduled>,
    /// Scrubs and repairs undo losses, so the states do not follow such a subsystem's copies. This
    /// is what their absence adds to the transient failures per hour, as a mean over the mission.
    weakened_rate: f64,
}

/// The schedule and the temperatures at some speeds of the cores.
struct Phase<'a> {
    speeds: Vec<f64>,
    celsius: Vec<Option<f64>>,
    plan: Option<Plan>,
    curves: OnceCell<Rc<Vec<Curve<'a>>>>,
}

/// A state in which the chip still does its job.
pub struct State<'a> {
    pub losses: Losses,
    /// The curve of each source. States at the same temperatures share them.
    pub curves: Rc<Vec<Curve<'a>>>,
    /// The transient failures per hour, and their causes.
    pub transient_rate: f64,
    pub transient_blame: Blame,
}

pub struct Process<'a> {
    configuration: Configuration<'a>,
    chip: &'a ChipModel,
    spares: Rc<Spares>,
    pub parts: Parts,
    members: Vec<Member>,
    /// Whether a loss changes how fast the other parts wear.
    pub changes_temperatures: bool,
    /// The schedule's transient failures per hour on the intact chip, if this process runs it.
    scheduled: Option<(f64, Blame)>,
    intact: Rc<Phase<'a>>,
    phases: RefCell<HashMap<Vec<u64>, Option<Rc<Phase<'a>>>>>,
    states: RefCell<HashMap<Losses, Rc<State<'a>>>>,
    /// The least ratio so far of the lower bound of a schedule's risk to the upper bound.
    pub least_certainty: Cell<f64>,
}

/// What a process is made of.
pub struct Scope {
    /// Each subsystem, and whether its copies are followed one by one.
    pub members: Vec<(SubsystemId, bool)>,
    pub runs_schedule: bool,
    /// Whether the chip may outlive the loss or the slowing of a core.
    pub outlives_cores: bool,
}

impl<'a> Process<'a> {
    pub fn new(
        configuration: Configuration<'a>,
        chip: &'a ChipModel,
        spares: Rc<Spares>,
        scope: &Scope,
    ) -> Self {
        let mut parts = Parts::default();
        let mut members = Vec::new();
        for &(id, by_copy) in &scope.members {
            let first_pool = parts.pools.len();
            parts.add(configuration, &spares, id, by_copy);
            members.push(Member {
                id,
                pools: first_pool..parts.pools.len(),
                intact_vote: configuration.vote(id),
                weakened_rate: 0.0,
                unscheduled: Unscheduled::of(configuration, id)
                    .filter(|_| !configuration.strategy(id).is_code()),
            });
        }
        let work = chip.work.as_ref().filter(|_| scope.runs_schedule);
        let scheduled = work.and_then(|work| Some((work, chip.risk()?)));
        let mut process = Self {
            changes_temperatures: scope.outlives_cores
                && members
                    .iter()
                    .any(|member| follows_heat(configuration, chip, member.id)),
            scheduled: scheduled.map(|((workload, mapped), risk)| {
                (
                    risk.hazard_per_hour().min(CERTAIN),
                    blame_by_processor(workload, &mapped.plan, chip.effort),
                )
            }),
            intact: Rc::new(Phase {
                // A process with no schedule and no spares needs neither list, and there may be
                // many.
                speeds: if scope.runs_schedule || scope.outlives_cores {
                    chip.initial.speeds.clone()
                } else {
                    Vec::new()
                },
                celsius: Vec::new(),
                plan: work.map(|(_, mapped)| mapped.plan.clone()),
                curves: OnceCell::new(),
            }),
            configuration,
            chip,
            spares,
            parts,
            members,
            phases: RefCell::default(),
            states: RefCell::default(),
            least_certainty: Cell::new(1.0),
        };
        if let Some((_, risk)) = scheduled {
            process.note_certainty(risk);
        }
        for index in 0..process.members.len() {
            process.members[index].weakened_rate = process.weakened_rate(&process.members[index]);
        }
        process
    }

    fn weakened_rate(&self, member: &Member) -> f64 {
        let rate_under = |vote: &Vote| match (&member.unscheduled, &self.chip.work) {
            (Some(faults), _) => faults.per_hour(vote),
            (None, Some((workload, mapped)))
                if self.scheduled.is_some() && self.configuration.runs_tasks(member.id) =>
            {
                let mut weakened = workload.clone();
                for processor in weakened
                    .processors
                    .iter_mut()
                    .filter(|on| on.subsystem == member.id)
                {
                    processor.vote = vote.clone();
                }
                ScheduleRisk::of(&weakened, &mapped.plan, StateBudget::REPEATED)
                    .hazard_per_hour()
                    .min(CERTAIN)
            }
            _ => 0.0,
        };
        rate_while_weakened(self.configuration, member.id, rate_under)
    }

    pub fn patience(&self) -> Patience<'a> {
        self.configuration.stop.patience()
    }

    /// Whether the outcome only serves to rank a design.
    pub fn is_for_ranking(&self) -> bool {
        self.chip.effort == Effort::Quick
    }

    pub fn first_state(&self) -> Rc<State<'a>> {
        self.state(&vec![0; self.parts.pools.len()])
    }

    /// Returns -ln of the probability of no fault at all within `hours`.
    pub fn intact_hazard(&self, hours: f64) -> f64 {
        let state = self.first_state();
        let sources = self.parts.sources.iter().zip(state.curves.iter());
        let of_source = |(source, curve): (&Source, &Curve)| {
            f64::from(self.exposed(&state, source)) * curve.hazard(hours)
        };
        state.transient_rate * hours + sources.map(of_source).sum::<f64>()
    }

    /// How many states have been worked out, which is what the process has cost.
    pub fn effort(&self) -> usize {
        self.states.borrow().len().max(self.phases.borrow().len())
    }

    /// How many parts can still fail by this source.
    pub fn exposed(&self, state: &State, source: &Source) -> u32 {
        self.parts.pools[source.pool].copies - state.losses[source.pool]
    }

    /// How many more losses of its kind the source's subsystem outlives.
    pub fn losses_to_spare(&self, state: &State, source: usize) -> u32 {
        let source = &self.parts.sources[source];
        let member = self.member_of(source.pool);
        let left = self.exposed(state, source);
        match self.parts.pools[source.pool].role {
            Role::Whole | Role::Unit { .. } => left - 1,
            Role::Copy(_) => {
                self.vote(member, &state.losses).working_copies() - member.intact_vote.needed
            }
            Role::Checker => left - self.needed_checkers(member),
        }
    }

    fn member_of(&self, pool: usize) -> &Member {
        &self.members[self
            .members
            .partition_point(|member| member.pools.end <= pool)]
    }

    fn needed_checkers(&self, member: &Member) -> u32 {
        let copies = self.configuration.strategy(member.id).checker_copies();
        copies.map_or(1, |copies| copies.k)
    }

    /// Whether a failure by this source always ends the mission.
    pub fn is_always_fatal(&self, source: &Source) -> bool {
        self.parts.pools[source.pool].role == Role::Whole && !self.can_lose(source.subsystem)
    }

    fn can_lose(&self, id: SubsystemId) -> bool {
        !self.intact.speeds.is_empty() && self.spares.can_lose(id)
    }

    /// Returns the losses after one more part of the pool has failed, or `None` if the chip does
    /// not outlive that.
    pub fn after(&self, state: &State, pool: usize) -> Option<Losses> {
        let mut losses = state.losses.clone();
        losses[pool] += 1;
        let member = self.member_of(pool);
        if self.speed(member, &losses) == 0.0 {
            if !self.can_lose(member.id) {
                return None;
            }
            // How the subsystem failed no longer matters, so all such states become one.
            for pool in member.pools.clone() {
                losses[pool] = self.parts.pools[pool].copies;
            }
        }
        self.phase(&losses).map(|_| losses)
    }

    fn vote(&self, member: &Member, losses: &[u32]) -> Vote {
        let mut vote = member.intact_vote.clone();
        for pool in member.pools.clone() {
            match (self.parts.pools[pool].role, &mut vote.checker) {
                (Role::Copy(group), _) => vote.working[group] -= losses[pool],
                (Role::Checker, Some((_, copies))) => copies.n -= losses[pool],
                _ => {}
            }
        }
        vote
    }

    /// The share of its speed that the subsystem has left, which is 0 once it has failed.
    fn speed(&self, member: &Member, losses: &[u32]) -> f64 {
        let mut speed = 1.0;
        let mut working = member.intact_vote.working_copies();
        for index in member.pools.clone().filter(|&index| losses[index] > 0) {
            let pool = &self.parts.pools[index];
            let left = pool.copies - losses[index];
            match pool.role {
                Role::Copy(_) => working -= losses[index],
                Role::Checker if left < self.needed_checkers(member) => return 0.0,
                Role::Checker => {}
                Role::Unit { is_active } if left > 0 => {
                    let slowdown = self.spares.slowdown(member.id).filter(|_| is_active);
                    speed *= slowdown.map_or(1.0, |slowdown| slowdown.powi(losses[index] as i32));
                }
                Role::Whole | Role::Unit { .. } => return 0.0,
            }
        }
        if working < member.intact_vote.needed {
            0.0
        } else {
            speed
        }
    }

    fn phase(&self, losses: &[u32]) -> Option<Rc<Phase<'a>>> {
        if self
            .members
            .iter()
            .all(|member| self.speed(member, losses) == 1.0)
        {
            return Some(self.intact.clone());
        }
        let mut speeds = self.intact.speeds.clone();
        for member in &self.members {
            speeds[member.id] = self.speed(member, losses);
        }
        let key = speeds.iter().map(|speed| speed.to_bits()).collect();
        let work_out = || {
            let (condition, plan) = self.spares.working(self.chip, speeds)?;
            Some(Rc::new(Phase {
                speeds: condition.speeds,
                celsius: condition.celsius,
                plan,
                curves: OnceCell::new(),
            }))
        };
        self.phases
            .borrow_mut()
            .entry(key)
            .or_insert_with(work_out)
            .clone()
    }

    fn curves(&self, phase: &Rc<Phase<'a>>) -> Rc<Vec<Curve<'a>>> {
        let is_intact = Rc::ptr_eq(phase, &self.intact);
        if !is_intact && !self.changes_temperatures {
            return self.curves(&self.intact);
        }
        let build = || {
            let heated =
                (!is_intact).then(|| Rc::new(at_temperatures(self.configuration, &phase.celsius)));
            let curve = |source: &Source| source.curve(self.configuration, heated.as_ref());
            Rc::new(self.parts.sources.iter().map(curve).collect())
        };
        phase.curves.get_or_init(build).clone()
    }

    /// Returns the state of losses that [`Self::after`] has given.
    pub fn state(&self, losses: &Losses) -> Rc<State<'a>> {
        if let Some(known) = self.states.borrow().get(losses) {
            return known.clone();
        }
        let phase = self.phase(losses).expect("the chip outlives these losses");
        let mut blame = Blame::default();
        self.add_unscheduled(losses, &phase, &mut blame);
        self.add_scheduled(losses, &phase, &mut blame);
        let state = Rc::new(State {
            losses: losses.clone(),
            curves: self.curves(&phase),
            transient_rate: blame.total(),
            transient_blame: blame,
        });
        self.states
            .borrow_mut()
            .insert(losses.clone(), state.clone());
        state
    }

    /// An upset in a spare that has nothing to do spoils nothing.
    fn add_unscheduled(&self, losses: &[u32], phase: &Phase, blame: &mut Blame) {
        let has_faults =
            |member: &&Member| member.unscheduled.is_some() || member.weakened_rate > 0.0;
        let in_use = OnceCell::new();
        for member in self.members.iter().filter(has_faults) {
            if self.can_lose(member.id)
                && in_use.get_or_init(|| self.spares.in_use(phase.speeds.clone()))[member.id] == 0.0
            {
                continue;
            }
            blame.add(member.id, Cause::TransientAfterLoss, member.weakened_rate);
            if let Some(faults) = &member.unscheduled {
                let rate = faults.per_hour(&self.vote(member, losses));
                let intact = faults.per_hour(&member.intact_vote).min(rate);
                blame.add(member.id, Cause::Transient, intact);
                blame.add(member.id, Cause::TransientAfterLoss, rate - intact);
            }
        }
    }

    fn add_scheduled(&self, losses: &[u32], phase: &Phase, blame: &mut Blame) {
        let (Some((intact_rate, intact_blame)), Some(plan)) = (&self.scheduled, &phase.plan) else {
            return;
        };
        let is_weakened = |member: &&Member| match self.configuration.model.subsystems[member.id]
            .kind
        {
            Kind::Memory => false,
            Kind::Interconnect => self.speed(member, losses) == 0.0,
            _ => {
                self.speed(member, losses) < 1.0 || self.vote(member, losses) != member.intact_vote
            }
        };
        let weakened: Vec<&Member> = self.members.iter().filter(is_weakened).collect();
        let workload = (!weakened.is_empty())
            .then(|| self.chip.workload_at(&phase.speeds))
            .flatten();
        let Some(mut workload) = workload else {
            return blame.add_like(intact_blame, *intact_rate);
        };
        for processor in &mut workload.processors {
            if let Some(member) = weakened
                .iter()
                .find(|member| member.id == processor.subsystem)
            {
                processor.vote = self.vote(member, losses);
            }
        }
        let risk = ScheduleRisk::of(
            &workload,
            plan,
            self.chip.effort.budget(StateBudget::REPEATED),
        );
        self.note_certainty(risk);
        let rate = risk.hazard_per_hour().min(CERTAIN);
        blame.add_like(intact_blame, rate.min(*intact_rate));
        for member in &weakened {
            blame.add(
                member.id,
                Cause::TransientAfterLoss,
                (rate - intact_rate) / weakened.len() as f64,
            );
        }
    }

    fn note_certainty(&self, risk: ScheduleRisk) {
        // `min` ignores the NaN of a schedule that never fails.
        self.least_certainty.set(
            self.least_certainty
                .get()
                .min(risk.at_least_per_period / risk.per_period),
        );
    }
}
