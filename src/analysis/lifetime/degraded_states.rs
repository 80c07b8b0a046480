//! The states that a chip passes through as it wears. Each state is computed once, so a trial takes
//! only a few look-ups.
//!
//! Migration always starts from the first mapping, so a state depends on what has failed and not on
//! the order of the failures.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::chip::{ChipCondition, ChipModel};
use super::curve::WearCurve;
use super::spares::Spares;
use super::wear_tables::{AgeingPart, WearTables};
use crate::model::{Configuration, SubsystemId};
use crate::stop::StopSignal;

/// The limit on the cached states times their size, which keeps the cache to about 150 MB.
const MAX_CACHED_VALUES: usize = 1_500_000;

pub struct DegradedState {
    pub condition: ChipCondition,
    /// The curve of each ageing part, or `None` if the part has failed or never will.
    pub curves: Vec<Option<WearCurve>>,
    /// For each subsystem, the states after it slows and after it fails. An inner `None` means that
    /// the system has failed.
    next: Vec<[OnceLock<Option<Arc<DegradedState>>>; 2]>,
}

pub struct DegradedStates<'a> {
    pub chip: &'a ChipModel,
    pub stop: StopSignal,
    pub parts: Vec<AgeingPart>,
    pub first: Arc<DegradedState>,
    spares: Spares,
    /// The states computed so far, by the bits of their speeds.
    cache: Mutex<HashMap<Vec<u64>, Option<Arc<DegradedState>>>>,
    overheated: Mutex<BTreeSet<SubsystemId>>,
}

fn new_state(parts: &[AgeingPart], condition: ChipCondition) -> Arc<DegradedState> {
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

impl<'a> DegradedStates<'a> {
    pub fn new(configuration: Configuration, chip: &'a ChipModel, tables: &WearTables) -> Self {
        let parts: Vec<AgeingPart> = configuration
            .model
            .subsystem_ids()
            .flat_map(|id| tables.ageing_parts(configuration, id))
            .collect();

        Self {
            first: new_state(&parts, chip.initial.clone()),
            spares: Spares::of(configuration),
            stop: configuration.stop.clone(),
            cache: Mutex::default(),
            overheated: Mutex::default(),
            chip,
            parts,
        }
    }

    /// Returns how many states the cache may hold.
    pub fn capacity(&self) -> usize {
        MAX_CACHED_VALUES / (self.chip.blocks.len() + self.chip.initial.hosts.len() / 8)
    }

    pub fn count(&self) -> usize {
        self.cache
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .len()
    }

    /// Returns the subsystems that some migration would heat beyond the range of the wear models.
    /// Such a migration ends the system's life.
    pub fn overheated(&self) -> Vec<SubsystemId> {
        self.overheated
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .copied()
            .collect()
    }

    /// Calls `continue_from` with the state after the subsystem has failed or slowed. Returns
    /// `None` if the system does not outlive that event.
    #[inline]
    pub fn after<T>(
        &self,
        state: &DegradedState,
        subsystem: SubsystemId,
        is_fatal: bool,
        continue_from: impl FnOnce(&DegradedState) -> T,
    ) -> Option<T> {
        let link = &state.next[subsystem][usize::from(is_fatal)];
        // The failure of a subsystem that cannot be lost ends the system, and the loss of a spare
        // unit that slows nothing changes nothing.
        let speed_left = if is_fatal {
            self.spares.can_lose(subsystem).then_some(0.0)
        } else {
            self.spares.slowdown(subsystem)
        };
        let Some(speed_left) = speed_left else {
            return (!is_fatal).then(|| continue_from(state));
        };
        if let Some(next) = link.get() {
            return next.as_deref().map(continue_from);
        }
        let mut speeds = state.condition.speeds.clone();
        speeds[subsystem] *= speed_left;
        if !self.spares.has_enough(&speeds) {
            return link.get_or_init(|| None).as_deref().map(continue_from);
        }
        let (next, is_cached) = self.state_at(speeds);
        // A link would keep alive a state that the cache has no room for.
        if is_cached {
            link.get_or_init(|| next).as_deref().map(continue_from)
        } else {
            next.as_deref().map(continue_from)
        }
    }

    /// Whether the chip may outlive the loss of the subsystem.
    pub fn can_lose(&self, subsystem: SubsystemId) -> bool {
        self.spares.can_lose(subsystem)
    }

    /// Returns the state after all these subsystems have failed, if the system outlives that.
    pub fn without(
        &self,
        state: &DegradedState,
        lost: impl Iterator<Item = SubsystemId>,
    ) -> Option<Arc<DegradedState>> {
        let mut speeds = state.condition.speeds.clone();
        for subsystem in lost {
            speeds[subsystem] = 0.0;
        }
        self.spares
            .has_enough(&speeds)
            .then(|| self.state_at(speeds).0)?
    }

    /// Returns the state at these speeds, and whether the cache holds it.
    fn state_at(&self, speeds: Vec<f64>) -> (Option<Arc<DegradedState>>, bool) {
        let key: Vec<u64> = speeds.iter().map(|speed| speed.to_bits()).collect();
        let cache = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(state) = cache().get(&key) {
            return (state.clone(), true);
        }
        let mut condition = self.chip.degraded(speeds).map(|(condition, _)| condition);
        if let Some((subsystem, _)) = condition.as_ref().and_then(ChipCondition::overheated) {
            self.overheated
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(subsystem);
            condition = None;
        }
        let next = condition.map(|condition| new_state(&self.parts, condition));
        let mut cache = cache();
        if cache.len() < self.capacity() {
            (cache.entry(key).or_insert(next).clone(), true)
        } else {
            (next, false)
        }
    }
}
