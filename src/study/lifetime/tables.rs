//! The library of wear tables by law, temperature and voltage, which all designs of a search share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::lifetime::curve::{HAZARD_STEPS, HazardFunction, WearTable, hazard_at};
use crate::analysis::lifetime::wear::heat;
use crate::analysis::probability::{Probability, k_of_n};
use crate::analysis::redundancy::hazard;
use crate::model::{Choice, Component, CoreUnit, Lifetime, Model, Platform, Strategy, Subsystem};

#[derive(Default)]
pub struct WearTables {
    /// By the text of what decides the law.
    wear: Mutex<HashMap<String, Arc<WearTable>>>,
    weights: Mutex<HashMap<WeightsKey, Arc<[f64]>>>,
}

/// The bits of a unit's share, its copies, and how many of them are lost.
type WeightsKey = (u64, u32, u32);

/// Something that wears on its own: a subsystem, or a core with spare units inside.
pub struct AgeingPart {
    pub subsystem: usize,
    pub table: Arc<WearTable>,
    pub depends_on_heat: bool,
    /// Their shares add up to 1.
    pub units: Vec<CoreUnit>,
}

impl WearTables {
    /// A subsystem with a redundant strategy counts as a whole, with the spares inside its cores but not their slowing.
    pub fn ageing(&self, model: &Model, index: usize) -> Vec<AgeingPart> {
        let subsystem = &model.subsystems[index];
        let Some(choice) = subsystem.choice() else {
            return Vec::new();
        };
        let core = model
            .component(&choice.components[0])
            .filter(|core| choice.strategy == Strategy::Single && !core.units.is_empty());
        let Some(core) = core else {
            return vec![self.of_choice(model, index, choice, true)];
        };
        let alone = |name: &String| {
            self.of_choice(
                model,
                index,
                Choice {
                    strategy: Strategy::Single,
                    components: vec![name.clone()],
                    software: Vec::new(),
                },
                false,
            )
        };
        let rest = 1.0 - core.units.iter().map(|unit| unit.share).sum::<f64>();
        let units = core
            .units
            .iter()
            .cloned()
            .chain((rest > 1e-9).then(|| whole(rest)))
            .collect();
        [AgeingPart {
            units,
            ..alone(&core.name)
        }]
        .into_iter()
        .chain(choice.software.iter().map(alone))
        .collect()
    }

    fn of_choice(
        &self,
        model: &Model,
        index: usize,
        mut choice: Choice,
        with_units: bool,
    ) -> AgeingPart {
        let subsystem = &model.subsystems[index];
        let mut own = Model {
            mission_hours: model.mission_hours,
            lifetime: Lifetime {
                wear: model.lifetime.wear,
                ..Lifetime::default()
            },
            ..Model::default()
        };
        let mut known: Vec<String> = Vec::new();
        // Parts keep only what shapes their law and are named by number, so that equal laws share a table.
        let mut adopt = |name: &mut String, kind| {
            let number = known
                .iter()
                .position(|other| other == name)
                .unwrap_or(known.len());
            if let Some(part) = model.component(name).filter(|_| number == known.len()) {
                let levels = part.levels.first().into_iter().chain(
                    part.level(subsystem)
                        .filter(|&level| Some(level) != part.levels.first()),
                );
                let (units, levels) = (
                    if with_units {
                        part.units.clone()
                    } else {
                        Vec::new()
                    },
                    levels.cloned().collect(),
                );
                own.components.push(Component {
                    transient_share: part.transient_share,
                    units,
                    levels,
                    ..Component::new(number.to_string(), kind, part.failure)
                });
                known.push(name.clone());
            }
            *name = number.to_string();
        };
        choice
            .components
            .iter_mut()
            .for_each(|name| adopt(name, subsystem.kind));
        choice
            .software
            .iter_mut()
            .for_each(|name| adopt(name, crate::model::Kind::Software));
        choice
            .strategy
            .checker_mut()
            .and_then(|checker| checker.0.as_mut())
            .into_iter()
            .for_each(|name| adopt(name, crate::model::Kind::Checker));
        let of_kind = |kind| {
            own.components
                .iter()
                .filter(|part| part.kind == kind)
                .map(|part| part.name.clone())
                .collect()
        };
        own.subsystems.push(Subsystem {
            components: of_kind(subsystem.kind),
            software: of_kind(crate::model::Kind::Software),
            strategies: vec![choice.strategy.clone()],
            common_cause: subsystem.common_cause,
            level: subsystem
                .level
                .clone()
                .filter(|_| own.components.iter().any(|part| part.levels.len() > 1)),
            chosen: Some(choice),
            ..Subsystem::new("only", subsystem.kind)
        });
        let depends_on_heat = !own.wearing().is_empty();
        let mut tables = self.wear.lock().unwrap_or_else(PoisonError::into_inner);
        let table = tables
            .entry(format!("{:?}", (&own.components, &own.subsystems)))
            .or_insert_with(|| Arc::new(table_of(own)))
            .clone();
        AgeingPart {
            subsystem: index,
            table,
            depends_on_heat,
            units: vec![whole(1.0)],
        }
    }

    /// The probability that the unit loses its `lost`th copy around each place.
    pub fn weights(&self, unit: &CoreUnit, lost: u32) -> Arc<[f64]> {
        let by = |hazard_index: f64| {
            Probability::of_hazard(k_of_n(
                unit.copies - lost + 1,
                unit.copies,
                unit.share * hazard_at(hazard_index),
            ))
            .fails
        };
        let mut weights = self.weights.lock().unwrap_or_else(PoisonError::into_inner);
        let build = || {
            (0..HAZARD_STEPS)
                .map(|hazard_index| by(hazard_index as f64 + 0.5) - by(hazard_index as f64 - 0.5))
                .collect()
        };
        weights
            .entry((unit.share.to_bits(), unit.copies, lost))
            .or_insert_with(build)
            .clone()
    }
}

fn whole(share: f64) -> CoreUnit {
    CoreUnit {
        name: String::new(),
        share,
        copies: 1,
        active: false,
    }
}

fn table_of(model: Model) -> WearTable {
    let (platform, design) = Platform::check(&model).expect("a part of a sound model is sound");
    WearTable::new(move |celsius| -> HazardFunction {
        let (mut platform, pick) = (platform.clone(), design[0].clone());
        heat(&mut platform, &model, &[celsius]);
        Box::new(move |hours| hazard(&platform, 0, &pick, hours))
    })
}
