//! One front from several of the same question.

use std::collections::BTreeSet;

use super::outcome::Outcome;
use crate::model::{Platform, SubsystemOption};
use crate::search::dominance::{lexicographic, retain_front};
use crate::study::SearchSummary;

impl Outcome {
    /// Equal designs are told apart by their picks, so the order of `all` does not matter.
    pub fn of_all(all: &[&Self], platform: &Platform) -> Self {
        let picks_of = |subsystem: usize| {
            let used = all.iter().flat_map(|own| {
                own.front
                    .iter()
                    .map(move |point| &own.picks[subsystem][point.genome[subsystem] as usize])
            });
            BTreeSet::from_iter(used).into_iter().cloned().collect()
        };
        let picks: Vec<Vec<SubsystemOption>> =
            (0..platform.subsystems.len()).map(picks_of).collect();
        let mut ranked = Vec::new();
        for (own, point) in all
            .iter()
            .flat_map(|own| own.front.iter().map(move |point| (own, point)))
        {
            let place = |(subsystem, &option): (usize, &u32)| {
                picks[subsystem]
                    .partition_point(|pick| *pick < own.picks[subsystem][option as usize])
                    as u32
            };
            // Sums in another order differ in their last digits.
            let hazard = format!("{:.11e}", point.probability.hazard())
                .parse()
                .unwrap_or(f64::INFINITY);
            let limited = platform
                .resources
                .iter()
                .zip(&point.amounts)
                .enumerate()
                .filter(|(index, (resource, _))| *index == 0 || resource.limit.is_some());
            let mut objectives: Vec<f64> = [hazard]
                .into_iter()
                .chain(limited.map(|(_, (_, &amount))| amount))
                .collect();
            objectives.swap(0, usize::from(platform.target.is_some()));
            ranked.push((
                objectives,
                point
                    .genome
                    .iter()
                    .enumerate()
                    .map(place)
                    .collect::<Vec<u32>>(),
            ));
        }
        ranked.sort_by(|a, b| lexicographic(&a.0, &b.0).then_with(|| a.1.cmp(&b.1)));
        retain_front(&mut ranked, |design| &design.0);
        let mut merged = Self::empty(SearchSummary::default(), picks);
        merged.set_front(platform, ranked.into_iter().map(|design| design.1));
        merged
    }
}
