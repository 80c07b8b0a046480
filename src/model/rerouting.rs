//! The routes of an application's messages once interconnects have failed.

use std::sync::Arc;

use super::{SubsystemId, Workload};

impl Workload {
    /// Returns this workload with its messages on the shortest routes that are left, or `None` if
    /// no message ever passed through a lost interconnect.
    pub fn rerouted(&self, is_lost: impl Fn(SubsystemId) -> bool) -> Option<Self> {
        let is_lost_hop = |id: SubsystemId| self.links.routes.forwards(id) && is_lost(id);
        (0..self.links.routes.subsystems())
            .map(SubsystemId)
            .find(|&id| is_lost_hop(id))?;
        let mut used = self
            .processors
            .iter()
            .flat_map(|processor| processor.sender.channels[0].interconnects.iter());
        (used.any(|&hop| is_lost(hop)) && self.tasks.iter().any(|task| !task.after.is_empty()))
            .then_some(())?;
        let mut rerouted = self.clone();
        Arc::make_mut(&mut rerouted.links).routes = self.links.routes.through(|id| !is_lost(id));
        let hosts = Vec::from_iter(self.processors.iter().map(|processor| processor.subsystem));
        for (processor, sender) in rerouted
            .processors
            .iter_mut()
            .zip(rerouted.links.senders(&hosts))
        {
            processor.sender = sender;
        }
        Some(rerouted)
    }

    /// Sets the speed of each processor that `rerouted` has cut off to 0. The largest set that is
    /// found whose processors still reach each other goes on working.
    pub fn stop_cut_off(&self, rerouted: &Self, speeds: &mut [f64]) {
        let reaches = |workload: &Self, from: usize, to: usize| {
            workload.processors[from].sender.channel_to[to].is_some()
        };
        let are_apart = |a: usize, b: usize| reaches(self, a, b) && !reaches(rerouted, a, b);
        let working = Vec::from_iter((0..speeds.len()).filter(|&on| speeds[on] > 0.0));
        let mut largest = Vec::new();
        for &seed in &working {
            if largest.contains(&seed) {
                continue;
            }
            let mut together = vec![seed];
            for &other in working.iter().filter(|&&other| other != seed) {
                if !together.iter().any(|&kept| are_apart(kept, other)) {
                    together.push(other);
                }
            }
            if together.len() > largest.len() {
                largest = together;
            }
        }
        for on in working.into_iter().filter(|on| !largest.contains(on)) {
            speeds[on] = 0.0;
        }
    }
}
