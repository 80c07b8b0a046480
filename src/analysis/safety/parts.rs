//! Lists the parts of a subsystem under an option, and the rates of each failure mode.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cover::{self, Cover};
use crate::analysis::law::Law;
use crate::model::safety::assumed_modes;
use crate::model::{
    ComponentId, FIT_HOURS, FailureLaw, FailureMode, Platform, Strategy, SubsystemId,
    SubsystemOption,
};

/// A part that is sure to fail gets this rate, which keeps the sums finite.
const MAX_FIT: f64 = 1e30;

/// What a part is to its subsystem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Working,
    Spare,
    /// The voter, decoder, tester or comparator of the strategy.
    Checker,
    /// The checker of the subsystem's mechanism with this index.
    Mechanism(usize),
}

/// Where a part's rate and modes come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Faults {
    Stated,
    /// The failure law of a component that states no modes.
    Assumed,
    /// The wear that stands beside the failure law.
    Wear,
    /// The upsets of a stated rate or of a register profile.
    Upsets,
}

/// Equal copies of a component, with one of their rates divided into modes.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub subsystem: SubsystemId,
    pub component: ComponentId,
    pub role: Role,
    pub faults: Faults,
    /// Check bits and the dormancy of spares make this a fraction.
    pub copies: f64,
    /// The rate of one copy, as a mean over the mission.
    pub fit: f64,
    /// The share of the subsystem's covered faults that defeats a vote or a code which one fault of
    /// this part has weakened.
    pub partner_share: f64,
    pub modes: Arc<Vec<FailureMode>>,
    /// One row for each mode.
    pub rows: Vec<Row>,
}

/// The rates of one failure mode in all copies of a part, in FIT.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub cover: Cover,
    pub rate: f64,
    pub dangerous: f64,
    pub residual: f64,
    pub latent: f64,
    /// The faults that could violate the goal alone, but are covered.
    pub covered: f64,
    /// The permanent faults that cannot violate it alone.
    pub guard: f64,
    /// How long a fault that is not residual stays unknown, as a mean.
    pub exposure_hours: f64,
}

impl Row {
    fn new(part_fit: f64, mode: &FailureMode, cover: Cover, life_hours: f64) -> Self {
        let rate = part_fit * mode.share;
        let dangerous = rate * (1.0 - mode.safe_share);
        let residual = if mode.violates_alone {
            dangerous * (1.0 - cover.coverage)
        } else {
            0.0
        };
        let unfound = if mode.transient {
            0.0
        } else {
            1.0 - cover.latent_coverage
        };
        let test_hours = cover.test_hours.min(life_hours);
        Self {
            cover,
            rate,
            dangerous,
            residual,
            latent: (dangerous - residual) * unfound,
            covered: if mode.violates_alone {
                dangerous - residual
            } else {
                0.0
            },
            guard: if mode.violates_alone || mode.transient {
                0.0
            } else {
                dangerous
            },
            exposure_hours: (unfound * life_hours + (1.0 - unfound) * test_hours) / 2.0,
        }
    }

    /// The chance that an unknown fault of this row is there at a random moment of the life.
    pub fn chance_to_be_there(&self) -> f64 {
        (self.dangerous - self.residual) * self.exposure_hours / FIT_HOURS
    }
}

/// Returns each component with its role and its number of copies. Software has no random hardware
/// faults, so it is not among them.
fn members(
    platform: &Platform,
    id: SubsystemId,
    option: &SubsystemOption,
) -> Vec<(ComponentId, Role, f64)> {
    let candidate = platform.candidate(id, option);
    let strategy = &candidate.strategy;
    let mut working = BTreeMap::new();
    for &part in &option.components {
        *working.entry(part).or_insert(0.0) +=
            f64::from(strategy.running_copies()) * strategy.bit_factor();
    }
    let mut members = Vec::from_iter(
        working
            .into_iter()
            .map(|(part, copies)| (part, Role::Working, copies)),
    );
    if let Strategy::Standby {
        spares, dormancy, ..
    } = *strategy
    {
        members.push((
            option.components[0],
            Role::Spare,
            f64::from(spares) * dormancy,
        ));
    }
    members.extend(
        candidate
            .checker
            .map(|(part, copies)| (part, Role::Checker, f64::from(copies.n))),
    );
    for &index in &option.mechanisms {
        let checker = platform.subsystems[id].mechanisms[index].checker;
        members.extend(checker.map(|part| (part, Role::Mechanism(index), 1.0)));
    }
    members.retain(|&(.., copies)| copies > 0.0);
    members
}

/// Whether a part that states no modes can violate the goal alone. A voter and a decoder pass the
/// data on, while the other checkers only watch it.
fn passes_data(strategy: &Strategy, role: Role) -> bool {
    let only_watches = matches!(
        strategy,
        Strategy::Lockstep { .. } | Strategy::Parity { .. } | Strategy::RecoveryBlock { .. }
    );
    role == Role::Working || (role == Role::Checker && !only_watches)
}

/// Spreads a rate beside the failure law over the stated modes that are like `plain`, as their
/// dangerous faults are spread. With no such mode, the rate has no protection of its own.
fn further_modes(plain: FailureMode, modes: &[FailureMode]) -> Arc<Vec<FailureMode>> {
    let weight = |mode: &FailureMode| mode.share * (1.0 - mode.safe_share);
    let alike = modes.iter().filter(|mode| {
        (mode.transient, mode.violates_alone) == (plain.transient, plain.violates_alone)
            && weight(mode) > 0.0
    });
    let total: f64 = alike.clone().map(weight).sum();
    let spread = Vec::from_iter(alike.map(|mode| FailureMode {
        share: weight(mode) / total,
        safe_share: plain.safe_share,
        measured: None,
        ..mode.clone()
    }));
    Arc::new(if spread.is_empty() {
        vec![plain]
    } else {
        spread
    })
}

/// Returns each rate of one copy of a component, with its modes.
fn sources(
    platform: &Platform,
    id: SubsystemId,
    part: ComponentId,
    passes_data: bool,
) -> Vec<(Faults, f64, Arc<Vec<FailureMode>>)> {
    let component = &platform.components[part];
    let hours = platform.mission_hours;
    let mean_fit = |law: Law| law.hazard(hours) / hours * FIT_HOURS;
    let means = Vec::from_iter(Law::of(platform, id, part).plain_portions().map(mean_fit));
    let own_fit = match component.failure {
        FailureLaw::Fit(fit) => fit * component.hazard_factor,
        _ => means[0],
    };
    let (faults, modes) = match component.failure_modes[..] {
        [] => (
            Faults::Assumed,
            Arc::new(assumed_modes(component.transient_share, passes_data)),
        ),
        _ => (Faults::Stated, component.failure_modes.clone()),
    };
    let mut sources = vec![(faults, own_fit, modes.clone())];
    let can_violate = modes.iter().any(|mode| mode.violates_alone);
    if let Some(&fit) = means.get(1) {
        let plain = FailureMode {
            violates_alone: can_violate,
            ..FailureMode::new("wear-out", 1.0)
        };
        sources.push((Faults::Wear, fit, further_modes(plain, &modes)));
    }
    let upsets = &platform.subsystems[id].further_upsets;
    if let Some(upsets) = upsets.iter().find(|upsets| upsets.part == part) {
        let plain = FailureMode {
            transient: true,
            safe_share: upsets.safe_share,
            violates_alone: can_violate || passes_data,
            ..FailureMode::new("upset", 1.0)
        };
        sources.push((Faults::Upsets, upsets.fit, further_modes(plain, &modes)));
    }
    sources
}

pub fn of(platform: &Platform, id: SubsystemId, option: &SubsystemOption) -> Vec<Part> {
    let mut parts = Vec::new();
    if !platform.subsystems[id].safety_related {
        return parts;
    }
    let candidate = platform.candidate(id, option);
    for (component, role, copies) in members(platform, id, option) {
        let passes_data = passes_data(&candidate.strategy, role);
        for (faults, fit, mut modes) in sources(platform, id, component, passes_data) {
            // A spare that waits puts out nothing.
            if role == Role::Spare {
                for mode in Arc::make_mut(&mut modes) {
                    mode.violates_alone = false;
                }
            }
            let mut part = Part {
                subsystem: id,
                component,
                role,
                faults,
                copies,
                fit: fit.min(MAX_FIT),
                partner_share: cover::partner_share(candidate, role),
                modes,
                rows: Vec::new(),
            };
            let row = |mode| {
                let cover = cover::of(platform, option, &part, mode);
                Row::new(copies * part.fit, mode, cover, platform.mission_hours)
            };
            part.rows = part.modes.iter().map(row).collect();
            parts.push(part);
        }
    }
    parts
}
