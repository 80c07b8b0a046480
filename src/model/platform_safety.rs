//! A subsystem's safety mechanisms in a checked model, and its upsets beside the failure laws.

use super::{
    ComponentId, Configuration, FIT_HOURS, Kind, Mechanism, Platform, SECONDS_PER_HOUR,
    SubsystemId, SubsystemOption,
};

#[derive(Clone, Debug, PartialEq)]
pub struct CheckedMechanism {
    pub stated: Mechanism,
    pub checker: Option<ComponentId>,
}

/// The transient faults of one copy of a part, from its stated rate or from a register profile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FurtherUpsets {
    pub part: ComponentId,
    pub fit: f64,
    pub safe_share: f64,
}

impl Platform {
    /// The mechanisms that the subsystem has under the option.
    pub fn mechanisms<'a>(
        &'a self,
        id: SubsystemId,
        option: &'a SubsystemOption,
    ) -> impl Iterator<Item = &'a CheckedMechanism> + Clone {
        let all = &self.subsystems[id].mechanisms;
        option.mechanisms.iter().map(|&index| &all[index])
    }

    pub fn mechanism_checkers<'a>(
        &'a self,
        id: SubsystemId,
        option: &'a SubsystemOption,
    ) -> impl Iterator<Item = ComponentId> {
        self.mechanisms(id, option)
            .filter_map(|mechanism| mechanism.checker)
    }

    /// Every component, software and checker that the subsystem has under the option.
    pub fn parts<'a>(
        &'a self,
        id: SubsystemId,
        option: &'a SubsystemOption,
    ) -> impl Iterator<Item = ComponentId> {
        let listed = option.components.iter().chain(&option.software).copied();
        let checker = self.candidate(id, option).checker.map(|(part, _)| part);
        listed
            .chain(checker)
            .chain(self.mechanism_checkers(id, option))
    }

    /// Whether a search looks for the cheapest design, instead of the most reliable one.
    pub fn minimizes_cost(&self) -> bool {
        self.target.is_some() || self.asil().is_some()
    }

    pub fn asil(&self) -> Option<super::Asil> {
        self.safety?.asil
    }
}

impl Configuration<'_> {
    /// Lists the upsets of each hardware candidate of the subsystem that has a known rate.
    pub(super) fn further_upsets(self, id: SubsystemId) -> Vec<FurtherUpsets> {
        let of_part = |part: ComponentId| {
            let component = &self.model.components[part];
            (component.kind != Kind::Software).then_some(())?;
            let per_s = self.highest_faults_per_s(id, component)?;
            // A profile's rate counts only the upsets that corrupt the output. The rest are safe.
            let all_per_s = match component.transient_faults_per_s {
                None => self.profiled_upsets_per_s(id, component).unwrap_or(0.0),
                Some(_) => 0.0,
            };
            let all_per_s = all_per_s.max(per_s);
            (all_per_s > 0.0).then(|| FurtherUpsets {
                part,
                fit: all_per_s * SECONDS_PER_HOUR * FIT_HOURS,
                safe_share: 1.0 - per_s / all_per_s,
            })
        };
        let parts = self.platform.subsystems[id].candidate_parts();
        parts.filter_map(of_part).collect()
    }
}
