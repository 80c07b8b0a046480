//! The wear tables of a design's parts. Equal failure laws share a table, even across the designs
//! of a search.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::curve::{HAZARD_STEPS, HazardFunction, WearTable, hazard_at};
use super::wear::ln_median_hours;
use crate::analysis::redundancy::hazard;
use crate::model::{
    CheckedComponent, CheckedMechanism, CheckedSubsystem, ComponentId, Configuration, CoreUnit,
    Mechanism, Platform, Strategy, StrategyCandidate, StrategyId, SubsystemId, SubsystemOption,
    Wear,
};
use crate::probability::{Probability, k_of_n};

#[derive(Default)]
pub struct WearTables {
    tables: Mutex<Vec<(WearInputs, Arc<WearTable>)>>,
    weights: Mutex<HashMap<WeightsKey, Arc<[f64]>>>,
}

/// A unit's share as the bits of an `f64`, its number of copies, and how many copies are lost.
type WeightsKey = (u64, u32, u32);

/// A part that has one wear curve: a whole subsystem, or a core with spare units inside, or that
/// core's software or checker.
pub struct AgeingPart {
    pub subsystem: SubsystemId,
    pub table: Arc<WearTable>,
    pub depends_on_heat: bool,
    /// The shares of the units add up to 1.
    pub units: Vec<CoreUnit>,
}

impl WearTables {
    /// Returns the subsystem's ageing parts. A subsystem with a redundant strategy counts as one
    /// part. The spares inside its cores then lengthen its life, but their loss does not slow it.
    pub fn ageing_parts(
        &self,
        configuration: Configuration,
        subsystem: SubsystemId,
    ) -> Vec<AgeingPart> {
        let option = &configuration.design.allocation[subsystem];
        let candidate = configuration.platform.candidate(subsystem, option);
        let core = configuration.first_component(subsystem);
        let part = |inputs: WearInputs| AgeingPart {
            subsystem,
            depends_on_heat: inputs.depends_on_heat(),
            table: self.table(inputs),
            units: vec![single_unit(1.0)],
        };
        // Only wear is carried from one temperature to another, so it needs a table of its own.
        let members = Vec::from_iter(configuration.platform.parts(subsystem, option));
        let mixes_laws =
            core.wear_out.is_some() || (core.wear_law().is_some() && members.len() > 1);
        if candidate.strategy != Strategy::Single || (core.units.is_empty() && !mixes_laws) {
            return vec![part(WearInputs::new(configuration, subsystem, option))];
        }
        // The trials draw the units one by one, so the table is that of the plain component.
        let alone = |&component: &ComponentId| {
            let option = SubsystemOption {
                components: vec![component],
                software: Vec::new(),
                mechanisms: Vec::new(),
                ..*option
            };
            let mut inputs = WearInputs::new(configuration, subsystem, &option);
            inputs.platform.components[0].units.clear();
            inputs
        };
        let mut inputs: Vec<WearInputs> = members.iter().map(alone).collect();
        if core.units.is_empty()
            && let Some(wear) = inputs[0].platform.components[0].wear_out.take()
        {
            let mut wearing = inputs[0].clone();
            wearing.platform.components[0].failure = wear.law();
            inputs.push(wearing);
        }
        let mut parts: Vec<AgeingPart> = inputs.into_iter().map(part).collect();
        parts[0].units.clone_from(&core.units);
        let rest = 1.0 - core.units.iter().map(|unit| unit.share).sum::<f64>();
        if rest > 1e-9 {
            parts[0].units.push(single_unit(rest));
        }
        parts
    }

    fn table(&self, inputs: WearInputs) -> Arc<WearTable> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, table)) = tables.iter().find(|(cached, _)| *cached == inputs) {
            return table.clone();
        }
        let key = inputs.clone();
        let table = Arc::new(WearTable::new(move |celsius| inputs.hazard_at(celsius)));
        tables.push((key, table.clone()));
        table
    }

    /// Returns, for each hazard index, the probability that the unit loses its `lost`th copy around
    /// that index.
    pub fn weights(&self, unit: &CoreUnit, lost: u32) -> Arc<[f64]> {
        let lost_by = |hazard_index: f64| {
            let hazard = k_of_n(
                unit.copies - lost + 1,
                unit.copies,
                unit.share * hazard_at(hazard_index),
            );
            Probability::of_hazard(hazard).fails
        };
        let build = || {
            (0..HAZARD_STEPS)
                .map(|step| lost_by(step as f64 + 0.5) - lost_by(step as f64 - 0.5))
                .collect()
        };
        let mut weights = self.weights.lock().unwrap_or_else(PoisonError::into_inner);
        weights
            .entry((unit.share.to_bits(), unit.copies, lost))
            .or_insert_with(build)
            .clone()
    }
}

fn single_unit(share: f64) -> CoreUnit {
    CoreUnit {
        name: String::new(),
        share,
        copies: 1,
        active: false,
    }
}

/// One subsystem in isolation, with only the data that shapes its failure law. Names and costs are
/// left out, so that equal laws have equal inputs.
#[derive(Clone, PartialEq)]
struct WearInputs {
    platform: Platform,
    option: SubsystemOption,
    /// Each component's supply voltage divided by the voltage of its first level.
    supplies: Vec<f64>,
    wear: Wear,
}

impl WearInputs {
    fn new(configuration: Configuration, subsystem: SubsystemId, option: &SubsystemOption) -> Self {
        let Configuration {
            model, platform, ..
        } = configuration;
        let mut used: Vec<ComponentId> = Vec::new();
        let mut renumber = |component: ComponentId| {
            if !used.contains(&component) {
                used.push(component);
            }
            ComponentId(used.iter().take_while(|&&other| other != component).count())
        };
        let mut candidate: StrategyCandidate = platform.candidate(subsystem, option).clone();
        let checker_only = |checker| CheckedMechanism {
            stated: Mechanism::new("", 0.0, 0.0),
            checker: Some(renumber(checker)),
        };
        let mechanisms = Vec::from_iter(
            platform
                .mechanism_checkers(subsystem, option)
                .map(checker_only),
        );
        let option = SubsystemOption {
            strategy: StrategyId(0),
            mechanisms: (0..mechanisms.len()).collect(),
            components: option
                .components
                .iter()
                .copied()
                .map(&mut renumber)
                .collect(),
            software: option.software.iter().copied().map(&mut renumber).collect(),
        };
        candidate.checker = candidate
            .checker
            .map(|(checker, copies)| (renumber(checker), copies));
        if let Some((name, _)) = candidate.strategy.checker_mut() {
            *name = None;
        }
        let law_only = |&component: &ComponentId| CheckedComponent {
            name: String::new(),
            ticks: Vec::new(),
            error_factor: None,
            delay_s: None,
            capacity: None,
            stored_in: None,
            failure_modes: Default::default(),
            based_on: None,
            ..platform.components[component].clone()
        };
        let alone = CheckedSubsystem {
            name: String::new(),
            kind: platform.subsystems[subsystem].kind,
            components: Vec::new(),
            software: Vec::new(),
            strategies: vec![candidate],
            common_cause: platform.subsystems[subsystem].common_cause,
            scrub_hours: platform.subsystems[subsystem].scrub_hours,
            repair_hours: platform.subsystems[subsystem].repair_hours,
            mechanisms,
            safety_related: false,
            further_upsets: Vec::new(),
            wear: Vec::new(),
            lacks_retry_time: platform.subsystems[subsystem].lacks_retry_time,
            tuned: Vec::new(),
        };
        let supply = |&component: &ComponentId| {
            configuration
                .clock_and_supply(subsystem, &model.components[component])
                .1
        };
        Self {
            platform: Platform {
                mission_hours: platform.mission_hours,
                resources: Vec::new(),
                components: used.iter().map(law_only).collect(),
                subsystems: vec![alone],
                groups: None,
                functions: Vec::new(),
                target: None,
                safety: None,
            },
            option,
            supplies: used.iter().map(supply).collect(),
            wear: model.lifetime.wear,
        }
    }

    fn depends_on_heat(&self) -> bool {
        self.platform
            .components
            .iter()
            .any(|part| part.wear_law().is_some())
    }

    fn hazard_at(&self, celsius: Option<f64>) -> HazardFunction {
        let mut platform = self.platform.clone();
        for (index, part) in self.platform.components.iter().enumerate() {
            if let Some(law) = part.wear_law()
                && let Some(medians) =
                    ln_median_hours(law.law(), &self.wear, celsius, self.supplies[index])
            {
                platform.subsystems[0]
                    .wear
                    .push((ComponentId(index), medians));
            }
        }
        let option = self.option.clone();
        Box::new(move |hours| hazard(&platform, SubsystemId(0), &option, hours))
    }
}
