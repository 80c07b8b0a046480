//! The rates of transient faults, from what components, tasks and register profiles state.

use smallvec::SmallVec;

use super::{Component, Configuration, CopyGroup, Profile, SoftErrors, SubsystemId, Task};

/// A stated probability of 1 counts as this hazard, which keeps sums finite.
const CERTAIN_FAULT_HAZARD: f64 = 800.0;

/// The faults per second of one copy of each [`CopyGroup`].
pub type CopyRates = SmallVec<[f64; 2]>;

impl<'a> Configuration<'a> {
    pub fn profile(self, subsystem: SubsystemId) -> Option<(&'a Profile, SoftErrors)> {
        self.model.subsystems[subsystem]
            .profile
            .as_ref()
            .zip(self.model.soft_errors)
    }

    /// The share of the time in which a subsystem that runs no tasks is busy: that of its profile,
    /// or else all.
    pub fn busy_share(self, subsystem: SubsystemId) -> f64 {
        self.profile(subsystem)
            .map_or(1.0, |(profile, settings)| profile.busy_share(settings))
    }

    /// Whether the application decides when the subsystem is busy.
    pub fn runs_tasks(self, subsystem: SubsystemId) -> bool {
        let has_time_for = |part: &&Component| {
            self.model
                .application
                .tasks()
                .any(|(_, task)| task.wcet_of(part).is_some())
        };
        self.model.subsystems[subsystem].kind.computes()
            && self.components(subsystem).iter().any(has_time_for)
    }

    /// Returns a busy rate that is stated for the plain part at its first level, at the design's
    /// level and with its hardened registers.
    fn tuned_rate(self, subsystem: SubsystemId, part: &'a Component, stated: f64) -> f64 {
        let at_level = match (self.level(subsystem, part), part.levels.first()) {
            (Some(level), Some(first)) if first.upset_factor > 0.0 => {
                stated * (level.upset_factor / first.upset_factor)
            }
            _ => stated,
        };
        let Some((profile, settings)) = self.profile(subsystem) else {
            return at_level;
        };
        let left =
            profile.corrupting_bits(settings.hardening.residual) / profile.corrupting_bits(1.0);
        // The stated rate may cover more than the registers, and hardening removes only their part.
        let of_registers = self
            .profiled_busy_faults_per_s(subsystem, part, 1.0)
            .unwrap_or(0.0)
            .min(at_level);
        if of_registers > 0.0 && left < 1.0 {
            at_level - of_registers + of_registers * left
        } else {
            at_level
        }
    }

    /// Returns the rate of output-corrupting errors that the subsystem's profile gives, as a mean
    /// over all its cycles. A hardened register keeps the share `residual` of its upsets.
    fn profiled_faults_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
        residual: f64,
    ) -> Option<f64> {
        let bits = self.profile(subsystem)?.0.corrupting_bits(residual);
        self.upsets_per_s(subsystem, part, bits)
    }

    /// Returns the rate of all upsets in the profile's registers, whether or not they do harm.
    pub(super) fn profiled_upsets_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
    ) -> Option<f64> {
        let registers = self.profile(subsystem)?.0.registers.iter();
        let bits = registers.map(|register| register.upset_bits(self.residual()));
        self.upsets_per_s(subsystem, part, bits.sum())
    }

    fn upsets_per_s(self, subsystem: SubsystemId, part: &'a Component, bits: f64) -> Option<f64> {
        let (_, settings) = self.profile(subsystem)?;
        let level = self
            .level(subsystem, part)
            .filter(|_| part.kind == self.model.subsystems[subsystem].kind)?;
        let per_cycle = bits * settings.upsets_per_cycle(level);
        Some(per_cycle * level.mhz * 1e6)
    }

    fn profiled_busy_faults_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
        residual: f64,
    ) -> Option<f64> {
        // A vulnerability has already been averaged over the idle cycles.
        let busy_share = Some(self.busy_share(subsystem)).filter(|&share| share > 0.0);
        Some(self.profiled_faults_per_s(subsystem, part, residual)? / busy_share.unwrap_or(1.0))
    }

    fn residual(self) -> f64 {
        self.model
            .soft_errors
            .map_or(1.0, |settings| settings.hardening.residual)
    }

    /// Returns the rate of faults while the part is busy, or `None` if that is unknown. A stated
    /// rate goes before a profile.
    pub fn transient_faults_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
    ) -> Option<f64> {
        if let Some(stated) = part.transient_faults_per_s {
            return Some(self.tuned_rate(subsystem, part, stated));
        }
        self.profiled_busy_faults_per_s(subsystem, part, self.residual())
    }

    /// Returns the rate of faults over all time of a part that runs no tasks.
    fn mean_faults_per_s(self, subsystem: SubsystemId, part: &'a Component) -> Option<f64> {
        if part.transient_faults_per_s.is_none() {
            return self.profiled_faults_per_s(subsystem, part, self.residual());
        }
        Some(self.transient_faults_per_s(subsystem, part)? * self.busy_share(subsystem))
    }

    /// Returns the rate of faults that the task's own failure probability on `part` amounts to.
    pub fn task_faults_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
        task: &Task,
    ) -> Option<f64> {
        let rate_on = |part: &Component| {
            let hazard = -(-task.failure_probability.get(&part.name)?).ln_1p();
            Some(hazard.min(CERTAIN_FAULT_HAZARD) / task.wcet_of(part).filter(|&time| time > 0.0)?)
        };
        let rate =
            rate_on(part).or_else(|| rate_on(self.model.component(part.based_on.as_ref()?)?))?;
        Some(self.tuned_rate(subsystem, part, rate))
    }

    /// Returns a rate that no schedule exceeds: that of a core which always runs its most exposed
    /// task, or the mean rate of a part that runs none.
    pub(super) fn highest_faults_per_s(
        self,
        subsystem: SubsystemId,
        part: &'a Component,
    ) -> Option<f64> {
        let tasks = self.model.application.tasks().map(|(_, task)| task);
        let of_task = |task| {
            self.task_faults_per_s(subsystem, part, task)
                .or_else(|| self.transient_faults_per_s(subsystem, part))
        };
        let runnable = tasks.filter(|task| task.wcet_of(part).is_some());
        let highest = runnable.filter_map(of_task).reduce(f64::max);
        highest.or_else(|| self.mean_faults_per_s(subsystem, part))
    }

    /// Returns the mean rates of a subsystem that runs no tasks.
    pub fn mean_copy_rates(self, subsystem: SubsystemId) -> Option<CopyRates> {
        let rate_of = |part| self.mean_faults_per_s(subsystem, part);
        let groups = self.copy_groups(subsystem);
        // The analysis of a correcting code counts its check bits itself.
        let strategy = self.strategy(subsystem);
        let factor = if strategy.is_code() {
            1.0
        } else {
            strategy.bit_factor()
        };
        let hardware = groups
            .iter()
            .map(|group| Some(factor * rate_of(&self.model.components[group.component])?));
        self.copy_rates(&groups, hardware.collect(), rate_of)
    }

    /// Adds each group's software to the rate of its hardware. Returns `None` if no group has a
    /// rate. A group with no rate beside others gets the highest of theirs, because a copy that is
    /// taken to be free of faults would win every vote.
    pub(super) fn copy_rates(
        self,
        groups: &[CopyGroup],
        hardware: SmallVec<[Option<f64>; 2]>,
        software_rate: impl Fn(&'a Component) -> Option<f64>,
    ) -> Option<CopyRates> {
        let with_software = |(group, hardware): (&CopyGroup, Option<f64>)| {
            let software = group
                .software
                .and_then(|part| software_rate(&self.model.components[part]));
            hardware.into_iter().chain(software).reduce(|a, b| a + b)
        };
        let rates: SmallVec<[Option<f64>; 2]> =
            groups.iter().zip(hardware).map(with_software).collect();
        let highest = rates.iter().flatten().copied().reduce(f64::max)?;
        Some(rates.iter().map(|rate| rate.unwrap_or(highest)).collect())
    }
}
