//! The copies of a subsystem that do its work side by side, and how they decide on a result.

use smallvec::SmallVec;

use super::{CheckerCopies, ComponentId, Configuration, Strategy, SubsystemId, SubsystemOption};

/// Equal copies within a subsystem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CopyGroup {
    pub component: ComponentId,
    pub software: Option<ComponentId>,
    pub copies: u32,
}

/// How a subsystem stands up to the transient faults of one execution.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vote {
    /// How many copies must come through clean. With 0, no fault matters.
    pub needed: u32,
    /// How many copies of each [`CopyGroup`] work.
    pub working: SmallVec<[u32; 2]>,
    /// The share of the faults that strikes all copies at once.
    pub common_cause: f64,
    /// The share of the faults that the subsystem detects and retries by itself.
    pub retried: f64,
    /// The checker's faults per second, and its needed and its working copies.
    pub checker: Option<(f64, CheckerCopies)>,
}

impl Vote {
    pub fn working_copies(&self) -> u32 {
        self.working.iter().sum()
    }
}

impl SubsystemOption {
    /// The running copies under the option's strategy.
    pub fn copy_groups(&self, strategy: &Strategy) -> Vec<CopyGroup> {
        let group = |component: usize, software: Option<&ComponentId>, copies| CopyGroup {
            component: self.components[component],
            software: software.copied(),
            copies,
        };
        let listed: Vec<CopyGroup> = match strategy {
            Strategy::NVersion { .. } => self
                .software
                .iter()
                .map(|version| group(0, Some(version), 1))
                .collect(),
            // Any processor of a recovery block can run any version.
            Strategy::RecoveryBlock { processors, .. } => vec![group(0, None, *processors)],
            _ => (0..self.components.len())
                .map(|copy| group(copy, self.software.get(copy), strategy.running_copies()))
                .collect(),
        };
        let merged = |equal: &[CopyGroup]| CopyGroup {
            copies: equal[0].copies * equal.len() as u32,
            ..equal[0]
        };
        listed.chunk_by(|a, b| a == b).map(merged).collect()
    }
}

impl<'a> Configuration<'a> {
    pub fn strategy(self, subsystem: SubsystemId) -> &'a Strategy {
        &self
            .platform
            .candidate(subsystem, &self.design.allocation[subsystem])
            .strategy
    }

    /// The subsystem's running copies. Standby spares are not among them.
    pub fn copy_groups(self, subsystem: SubsystemId) -> Vec<CopyGroup> {
        self.design.allocation[subsystem].copy_groups(self.strategy(subsystem))
    }

    /// The subsystem's vote while all its copies work.
    pub fn vote(self, subsystem: SubsystemId) -> Vote {
        let candidate = self
            .platform
            .candidate(subsystem, &self.design.allocation[subsystem]);
        let checker = |(part, copies): (ComponentId, CheckerCopies)| {
            Some((
                self.transient_faults_per_s(subsystem, &self.model.components[part])?,
                copies,
            ))
        };
        let parts = self.design.allocation[subsystem].components.iter();
        let multi_bit = parts
            .filter(|_| candidate.strategy.votes())
            .map(|&part| self.platform.components[part].multi_bit_share)
            .fold(0.0, f64::max);
        let common_cause = self.platform.subsystems[subsystem].common_cause;
        Vote {
            needed: candidate.strategy.needed_copies(),
            working: self
                .copy_groups(subsystem)
                .iter()
                .map(|group| group.copies)
                .collect(),
            common_cause: common_cause + (1.0 - common_cause) * multi_bit,
            retried: match candidate.strategy {
                Strategy::ReExecution { coverage } => coverage,
                _ => 0.0,
            },
            checker: candidate.checker.and_then(checker),
        }
    }
}
