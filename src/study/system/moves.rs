//! The changes that lead from one blueprint to its neighbours.

use super::blueprint::{Blueprint, FurtherInterconnect, Part, Scheduling};
use super::choices::Choices;
use crate::model::{Lock, SubsystemOption};

impl Choices<'_> {
    /// Returns the part with this type of core. One of the subsystem's own candidates is chosen as
    /// an option, so that the subsystem keeps its list of candidates.
    pub fn retyped(&self, part: Part, kind: usize) -> Part {
        let now = self.option(&part);
        let is_that_type = |option: &SubsystemOption| {
            (option.strategy, option.components.len(), &option.software)
                == (now.strategy, now.components.len(), &now.software)
                && option
                    .components
                    .iter()
                    .all(|&id| self.model.components[id].name == self.types[kind].name)
        };
        match self.options[part.like].iter().position(is_that_type) {
            Some(option) => Part {
                option,
                core_type: None,
                ..part
            },
            None => Part {
                core_type: Some(kind),
                ..part
            },
        }
    }

    /// With no application, nothing says that another family of cores can do the part's job.
    pub fn other_types(&self, part: Part) -> Vec<Part> {
        let now = self.component(&part);
        let has_tasks = self.model.application.task_count() > 0;
        let fits = |&kind: &usize| {
            self.types[kind].name != now.name
                && (has_tasks || self.types[kind].family() == now.family())
        };
        let kinds = (0..self.types.len()).filter(|_| self.may_retype(&part));
        kinds
            .filter(fits)
            .map(|kind| self.retyped(part, kind))
            .collect()
    }

    pub fn other_options(&self, part: Part) -> Vec<Part> {
        let options = &self.options[part.like];
        // A type of core replaces the components, so options that differ only in those are alike.
        let first = self.option(&part).components[0];
        let differs = |&option: &usize| {
            option != part.option
                && (part.core_type.is_none()
                    || options[option].components.iter().all(|&id| id == first))
        };
        (0..options.len())
            .filter(differs)
            .map(|option| Part { option, ..part })
            .collect()
    }

    pub fn other_levels(&self, part: Part) -> Vec<Part> {
        let component = self.component(&part);
        let drawn = component.level(self.subsystem(&part).level.as_deref());
        let others =
            (0..component.levels.len()).filter(|&level| Some(&component.levels[level]) != drawn);
        let levels = others
            .map(Some)
            .chain([None])
            .filter(|&level| level != part.level && !self.is_locked(&part, Lock::Levels));
        levels.map(|level| Part { level, ..part }).collect()
    }

    pub fn other_hardenings(&self, part: Part) -> Vec<Part> {
        // To harden nothing is a change only if something is hardened in the drawing.
        let least = usize::from(
            self.profile(&part)
                .is_none_or(|profile| profile.hardened_bits() == 0.0),
        );
        let counts = (least..=self.hardening_order(&part).len())
            .map(Some)
            .chain([None]);
        let others = counts
            .filter(|&count| count != part.hardened && !self.is_locked(&part, Lock::Hardening));
        others.map(|hardened| Part { hardened, ..part }).collect()
    }

    /// Returns a further core of this type, modelled on a drawn core of its family if there is one.
    pub fn new_core(&self, kind: usize) -> Option<Part> {
        let is_of_family = |&&core: &&_| {
            self.system.as_stated().first_component(core).family() == self.types[kind].family()
        };
        let has_tasks = self.model.application.task_count() > 0;
        let like = self
            .cores
            .iter()
            .find(is_of_family)
            .or(self.cores.first().filter(|_| has_tasks))?;
        let core = Part {
            is_added: true,
            ..Part::drawn(*like)
        };
        let is_allowed = !self.model.locks(Lock::Components)
            || self.component(&core).name == self.types[kind].name;
        is_allowed.then(|| self.retyped(core, kind))
    }

    /// Asks for a new schedule after a change to the processors. A design that has no stored
    /// schedule needs none.
    fn reopen(&self, blueprint: &mut Blueprint, keeps_processors: bool) {
        let earlier = match std::mem::replace(&mut blueprint.scheduling, Scheduling::AsDrawn) {
            Scheduling::AsDrawn if self.model.schedule.is_none() || !self.may_schedule() => return,
            Scheduling::AsDrawn => None,
            Scheduling::Open(earlier) => earlier,
            Scheduling::Found(genome) => Some(genome),
        };
        blueprint.scheduling = Scheduling::Open(earlier.filter(|_| keeps_processors));
    }

    pub fn with_part(&self, blueprint: &Blueprint, index: usize, part: Part) -> Blueprint {
        let mut changed = blueprint.clone();
        let before = std::mem::replace(&mut changed.parts[index], part);
        // Hardening changes no time, and copies of a memory or a bus change none either.
        let keeps_times = before.level == part.level
            && self.component(&before).name == self.component(&part).name
            && (before.option == part.option || !self.subsystem(&part).kind.computes());
        if !keeps_times {
            self.reopen(&mut changed, true);
        }
        changed
    }

    pub fn with_parts(&self, blueprint: &Blueprint, mut parts: Vec<Part>) -> Blueprint {
        parts.sort_unstable();
        let mut changed = Blueprint {
            parts,
            further: blueprint
                .further
                .filter(|&further| further == FurtherInterconnect::Bus),
            ..blueprint.clone()
        };
        self.reopen(&mut changed, false);
        changed
    }

    pub fn with_further(
        &self,
        blueprint: &Blueprint,
        further: Option<FurtherInterconnect>,
    ) -> Blueprint {
        let mut changed = Blueprint {
            further,
            ..blueprint.clone()
        };
        let is_link = |further| matches!(further, Some(FurtherInterconnect::Link(..)));
        if is_link(further) || is_link(blueprint.further) {
            self.reopen(&mut changed, true);
        }
        changed
    }

    pub fn with_fewer_cores(&self, blueprint: &Blueprint) -> Vec<Blueprint> {
        let may_shrink = self.core_count(blueprint) > self.min_cores;
        let without = |index| {
            let mut parts = blueprint.parts.clone();
            parts.remove(index);
            self.with_parts(blueprint, parts)
        };
        (0..blueprint.parts.len())
            .filter(|&index| may_shrink && self.may_remove(&blueprint.parts[index]))
            .map(without)
            .collect()
    }

    pub fn with_core(&self, blueprint: &Blueprint, kind: usize) -> Option<Blueprint> {
        let core = self
            .new_core(kind)
            .filter(|_| self.core_count(blueprint) < self.max_cores)?;
        Some(self.with_parts(blueprint, [&blueprint.parts[..], &[core]].concat()))
    }

    /// The blueprint with each other way to get its schedule and its floorplan.
    pub fn other_layouts(&self, blueprint: &Blueprint) -> Vec<Blueprint> {
        let mut others = Vec::new();
        if self.may_replan() {
            others.push(Blueprint {
                replans: !blueprint.replans,
                ..blueprint.clone()
            });
        }
        if !self.may_schedule() {
            return others;
        }
        let is_drawn = blueprint.scheduling == Scheduling::AsDrawn;
        let scheduled = |scheduling, spreads_heat| Blueprint {
            scheduling,
            spreads_heat,
            ..blueprint.clone()
        };
        others.push(match is_drawn {
            true => scheduled(Scheduling::Open(None), false),
            false => scheduled(Scheduling::AsDrawn, false),
        });
        if self.model.has_lifetime() {
            others.push(scheduled(Scheduling::Open(None), !blueprint.spreads_heat));
        }
        others
    }

    /// Returns the blueprint with cores of these types in place of all that may get another type.
    /// Drawn cores stay in their family as far as they can.
    pub fn with_core_types(&self, blueprint: &Blueprint, kinds: &[usize]) -> Option<Blueprint> {
        let (mut open, mut parts): (Vec<Part>, Vec<Part>) = blueprint
            .parts
            .iter()
            .partition(|part| self.may_retype(part));
        open.sort_by_cached_key(|part| self.may_remove(part));
        let mut wanted = kinds.to_vec();
        for keeps_family in [true, false] {
            open.retain(|part| {
                let fits = |&kind: &usize| {
                    !keeps_family || self.types[kind].family() == self.component(part).family()
                };
                let position = wanted.iter().position(fits);
                parts.extend(position.map(|position| self.retyped(*part, wanted.remove(position))));
                position.is_none()
            });
        }
        for kind in wanted {
            parts.push(self.new_core(kind)?);
        }
        let changed = self.with_parts(blueprint, parts);
        let is_allowed = open.iter().all(|part| self.may_remove(part))
            && (self.min_cores..=self.max_cores).contains(&self.core_count(&changed));
        is_allowed.then_some(changed)
    }
}
