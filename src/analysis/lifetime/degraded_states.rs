//! The states that a chip passes through as it wears. Each is worked out once, so a trial is a few look-ups.
//!
//! Migration always starts from the first mapping, so a state depends on what has failed and not on the order.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::chip::{ChipCondition, ChipModel};
use super::curve::WearCurve;
use super::wear_tables::{AgeingPart, WearTables};
use crate::model::lifetime::SPEED_AFTER_LOSS;
use crate::model::{Configuration, Kind, Model, SubsystemId};

/// Stages times subsystems; about 150 MB.
const MAX_CACHED_VALUES: usize = 1_500_000;

pub struct DegradedState {
    pub condition: ChipCondition,
    /// For each ageing part; `None` if it has failed or never will.
    pub curves: Vec<Option<WearCurve>>,
    /// For each subsystem, after it slows and after it fails. The inner `None` is the system's end.
    next: Vec<[OnceLock<Option<Arc<DegradedState>>>; 2]>,
}

pub struct DegradedStates<'a> {
    pub chip: &'a ChipModel,
    pub parts: Vec<AgeingPart>,
    pub first: Arc<DegradedState>,
    /// For each subsystem that the system can do without, what a lost active spare leaves of its speed.
    slowing: Vec<Option<f64>>,
    /// Without an application, how many of those may fail.
    spare_cores: usize,
    known: Mutex<HashMap<Vec<u64>, Option<Arc<DegradedState>>>>,
    overheated: Mutex<BTreeSet<SubsystemId>>,
}

fn stage(parts: &[AgeingPart], condition: ChipCondition) -> Arc<DegradedState> {
    let curve = |part: &AgeingPart| {
        let celsius = condition.celsius[part.subsystem].filter(|_| part.depends_on_heat);
        (condition.speeds[part.subsystem] > 0.0)
            .then(|| part.table.curve(celsius))
            .flatten()
    };
    Arc::new(DegradedState {
        curves: parts.iter().map(curve).collect(),
        next: condition
            .speeds
            .iter()
            .map(|_| Default::default())
            .collect(),
        condition,
    })
}

/// Whether other processors can stand in for it.
pub fn is_core(model: &Model, id: SubsystemId) -> bool {
    let subsystem = &model.subsystems[id];
    let runs_tasks = || {
        subsystem.components.iter().any(|name| {
            model
                .application
                .tasks()
                .any(|(_, task)| task.runs_on(model, name))
        })
    };
    let works = if model.application.task_count() == 0 {
        subsystem.kind == Kind::Processor
    } else {
        subsystem.kind.computes() && runs_tasks()
    };
    works
        && !model
            .functions
            .iter()
            .any(|function| function.runs_on == subsystem.name)
}

impl<'a> DegradedStates<'a> {
    pub fn new(configuration: Configuration, chip: &'a ChipModel, tables: &WearTables) -> Self {
        let model = configuration.model;
        let all = model.subsystem_ids();
        let parts: Vec<AgeingPart> = all
            .clone()
            .flat_map(|id| tables.ageing_parts(configuration, id))
            .collect();
        let after_loss = |id: SubsystemId| configuration.first_component(id).speed_after_loss;
        let processors = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind == Kind::Processor)
            .count();
        Self {
            first: stage(&parts, chip.new.clone()),
            slowing: all
                .map(|id| is_core(model, id).then(|| after_loss(id).unwrap_or(SPEED_AFTER_LOSS)))
                .collect(),
            spare_cores: model
                .lifetime
                .cores_needed
                .map_or(0, |needed| processors.saturating_sub(needed as usize)),
            known: Mutex::default(),
            overheated: Mutex::default(),
            chip,
            parts,
        }
    }

    pub fn capacity(&self) -> usize {
        MAX_CACHED_VALUES / (self.slowing.len() + self.chip.new.hosts.len() / 8)
    }

    pub fn count(&self) -> usize {
        self.known
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .len()
    }

    /// Subsystems that some migration would take beyond the models' range. The system ends there.
    pub fn overheated(&self) -> Vec<SubsystemId> {
        self.overheated
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .copied()
            .collect()
    }

    /// Calls `go_on` with the stage after the subsystem has failed or slowed, if the system outlives that.
    #[inline]
    pub fn after<T>(
        &self,
        stage: &DegradedState,
        subsystem: SubsystemId,
        is_fatal: bool,
        go_on: impl FnOnce(&DegradedState) -> T,
    ) -> Option<T> {
        let link = &stage.next[subsystem][usize::from(is_fatal)];
        // With no deadlines, or no tasks on it, a slower core changes nothing.
        let Some(slowing) = self.slowing[subsystem]
            .filter(|&slowing| is_fatal || (self.chip.work.is_some() && slowing < 1.0))
        else {
            return (!is_fatal).then(|| go_on(stage));
        };
        if let Some(next) = link.get() {
            return next.as_deref().map(go_on);
        }
        let mut speeds = stage.condition.speeds.clone();
        speeds[subsystem] *= if is_fatal { 0.0 } else { slowing };
        if self.chip.work.is_none()
            && speeds.iter().filter(|&&speed| speed == 0.0).count() > self.spare_cores
        {
            return link.get_or_init(|| None).as_deref().map(go_on);
        }
        let (next, is_remembered) = self.at(speeds);
        // A link would keep alive a stage that there is no room for.
        if is_remembered {
            link.get_or_init(|| next).as_deref().map(go_on)
        } else {
            next.as_deref().map(go_on)
        }
    }

    fn at(&self, speeds: Vec<f64>) -> (Option<Arc<DegradedState>>, bool) {
        let key: Vec<u64> = speeds.iter().map(|speed| speed.to_bits()).collect();
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stage) = known().get(&key) {
            return (stage.clone(), true);
        }
        let mut condition = self.chip.degraded(speeds);
        if let Some((subsystem, _)) = condition.as_ref().and_then(ChipCondition::overheated) {
            self.overheated
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(subsystem);
            condition = None;
        }
        let (next, mut known) = (
            condition.map(|condition| stage(&self.parts, condition)),
            known(),
        );
        if known.len() < self.capacity() {
            (known.entry(key).or_insert(next).clone(), true)
        } else {
            (next, false)
        }
    }
}
