//! The exact method, which lists every blueprint of a small model.

use std::collections::BTreeSet;

use super::blueprint::{Blueprint, Part, Scheduling};
use super::choices::Choices;
use super::scheduling::Scheduler;

/// Replaces each item by its variations, or returns `None` once there are more than `max_count`.
fn widened<T: Ord, I: IntoIterator<Item = T>>(
    items: BTreeSet<T>,
    max_count: usize,
    variations: impl Fn(&T) -> Option<I>,
) -> Option<BTreeSet<T>> {
    let mut all = BTreeSet::new();
    for item in &items {
        all.extend(variations(item)?);
        (all.len() <= max_count).then_some(())?;
    }
    Some(all)
}

impl Choices<'_> {
    /// The part under every combination of its own choices.
    fn forms(&self, part: Part, max_count: usize) -> Option<BTreeSet<Part>> {
        let steps = [
            Self::other_options,
            Self::other_types,
            Self::other_levels,
            Self::other_hardenings,
        ];
        steps
            .into_iter()
            .try_fold(BTreeSet::from([part]), |forms, others| {
                widened(forms, max_count, |&form| {
                    Some(others(self, form).into_iter().chain([form]))
                })
            })
    }

    /// Every list of parts. A core is added only while no drawn core is removed, as it would only
    /// stand in for that one.
    fn part_lists(&self, max_count: usize) -> Option<BTreeSet<Vec<Part>>> {
        let extended = |parts: &Vec<Part>, forms: &BTreeSet<Part>| {
            Vec::from_iter(forms.iter().map(|&form| [&parts[..], &[form]].concat()))
        };
        let mut lists = BTreeSet::from([Vec::new()]);
        for part in self.drawn().parts {
            let forms = self.forms(part, max_count)?;
            lists = widened(lists, max_count, |parts| {
                Some(
                    extended(parts, &forms)
                        .into_iter()
                        .chain(self.may_remove(&part).then(|| parts.clone())),
                )
            })?;
        }
        let new_cores =
            BTreeSet::from_iter((0..self.types.len()).filter_map(|kind| self.new_core(kind)));
        let new_forms = widened(new_cores, max_count, |&core| self.forms(core, max_count))?;
        for added in 0..self.max_cores - self.cores.len() {
            lists = widened(lists, max_count, |parts| {
                let grows = parts.len() == self.model.subsystems.len() + added;
                let mut longer = extended(parts, &new_forms);
                longer.retain(|parts| grows && parts.is_sorted());
                Some(longer.into_iter().chain([parts.clone()]))
            })?;
        }
        Some(lists)
    }

    fn schedulings(&self, blueprint: &Blueprint, max_count: usize) -> Option<Vec<Scheduling>> {
        let Some(system) = self.assembled(blueprint) else {
            return Some(Vec::new());
        };
        let mut all = vec![Scheduling::AsDrawn];
        if let Some(scheduler) = Scheduler::new(&system).filter(|_| self.may_schedule()) {
            all.extend(
                scheduler
                    .all_genomes(max_count)?
                    .into_iter()
                    .map(Scheduling::Found),
            );
        }
        Some(all)
    }

    /// Returns every blueprint, or `None` if there are more than `max_count`.
    pub fn all_blueprints(&self, max_count: usize) -> Option<Vec<Blueprint>> {
        let with_parts = |parts| Blueprint {
            parts,
            ..self.drawn()
        };
        let mut all = BTreeSet::from_iter(self.part_lists(max_count)?.into_iter().map(with_parts));
        all.retain(|blueprint| self.core_count(blueprint) >= self.min_cores);
        all = widened(all, max_count, |blueprint| {
            let furthers = self.further_interconnects(blueprint).into_iter();
            Some(Vec::from_iter(furthers.map(|further| Blueprint {
                further,
                ..blueprint.clone()
            })))
        })?;
        all = widened(all, max_count, |blueprint| {
            Some([false, self.may_replan()].map(|replans| Blueprint {
                replans,
                ..blueprint.clone()
            }))
        })?;
        all = widened(all, max_count, |blueprint| {
            let schedulings = self.schedulings(blueprint, max_count)?.into_iter();
            Some(Vec::from_iter(schedulings.map(|scheduling| Blueprint {
                scheduling,
                ..blueprint.clone()
            })))
        })?;
        Some(all.into_iter().collect())
    }
}
