//! What a subsystem's voltage level and hardened registers do to the figures of its components.

use super::{Component, ComponentId, Kind, Model, POWER, Platform, Subsystem, SubsystemId};

/// A component's figures inside one subsystem.
#[derive(Clone, Debug, PartialEq)]
pub struct TunedComponent {
    component: ComponentId,
    ticks: Vec<i64>,
    delay_s: Option<f64>,
    capacity: Option<f64>,
}

/// Rounds off the error of a product, so that a figure which meets a limit on paper meets it here.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}

/// Returns what one plain copy uses at its first level.
pub(super) fn rated(part: &Component, resource: &str) -> f64 {
    let rated = part.rated(resource);
    if rated == part.amount(resource) {
        rated
    } else {
        rounded(rated)
    }
}

/// Returns what one copy of `part` uses in the subsystem.
pub(super) fn amount(
    model: &Model,
    subsystem: &Subsystem,
    part: &Component,
    resource: &str,
) -> f64 {
    let rated = rated(part, resource);
    let factor = if resource == POWER {
        part.power_factor(subsystem.level.as_deref())
    } else {
        1.0
    };
    let tuned = (rated + model.hardening_price(subsystem, part, resource)) * factor;
    if tuned == rated {
        rated
    } else {
        rounded(tuned)
    }
}

pub(super) fn tuned_components(
    model: &Model,
    subsystem: &Subsystem,
    platform: &Platform,
    id: SubsystemId,
) -> Vec<TunedComponent> {
    if subsystem.level.is_none() && subsystem.profile.is_none() {
        return Vec::new();
    }
    let tuned = |component: ComponentId| {
        let part = &model.components[component];
        let clock = part.clock(subsystem.level.as_deref());
        let ticks = platform.resources.iter().map(|resource| {
            resource
                .scale
                .ticks(amount(model, subsystem, part, &resource.name))
                .0
        });
        TunedComponent {
            component,
            ticks: ticks.collect(),
            delay_s: part.delay_s.map(|delay_s| delay_s / clock),
            capacity: part.capacity().map(|capacity| {
                if part.kind == Kind::Interconnect {
                    capacity * clock
                } else {
                    capacity
                }
            }),
        }
    };
    platform.subsystems[id]
        .candidate_parts()
        .map(tuned)
        .collect()
}

/// The figures of a component at the subsystem's level, and with its hardened registers.
impl Platform {
    #[inline]
    fn tuned(&self, subsystem: SubsystemId, part: ComponentId) -> Option<&TunedComponent> {
        self.subsystems[subsystem]
            .tuned
            .iter()
            .find(|tuned| tuned.component == part)
    }

    #[inline]
    pub fn ticks_of(&self, subsystem: SubsystemId, part: ComponentId, resource: usize) -> i64 {
        self.tuned(subsystem, part)
            .map_or(&self.components[part].ticks, |tuned| &tuned.ticks)[resource]
    }

    pub fn delay_of(&self, subsystem: SubsystemId, part: ComponentId) -> Option<f64> {
        self.tuned(subsystem, part)
            .map_or(self.components[part].delay_s, |tuned| tuned.delay_s)
    }

    pub fn capacity_of(&self, subsystem: SubsystemId, part: ComponentId) -> Option<f64> {
        self.tuned(subsystem, part)
            .map_or(self.components[part].capacity, |tuned| tuned.capacity)
    }
}
