//! What the importers of applications share: the figures that their files lack, and merging into a model.

use std::collections::HashMap;

use super::number::exact;
use crate::model::{Component, FailureLaw, JOB_MARK, Kind, Model, RELEASE_MARK, names};

/// Figures that no TGFF or OpenDSE file carries. `None` takes the default, which the notes then name.
#[derive(Clone, Copy, Debug, Default)]
pub struct ImportDefaults {
    pub fit: Option<f64>,
    pub transient_faults_per_s: Option<f64>,
    pub bandwidth_bits_per_s: Option<f64>,
    pub time_unit_s: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct ImportedApplication {
    pub model: Model,
    /// The types of processor, where the file names types but draws no platform.
    pub processor_types: Vec<String>,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
}

pub const ASSUMED_RATES_NOTE: &str = "Imported; the failure rates are assumed";

/// A name without the marks that schedules use to refer to tasks.
pub fn task_name(name: &str) -> String {
    name.replace([JOB_MARK, RELEASE_MARK], "_")
}

/// A product to twelve digits, so that 0.26 ms is 0.00026 s.
pub fn times(value: f64, factor: f64) -> f64 {
    if factor == 1.0 {
        value
    } else {
        format!("{:.11e}", value * factor)
            .parse()
            .unwrap_or(f64::NAN)
    }
}

impl ImportedApplication {
    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The given figure, or else the default, with a note.
    pub fn assume(&mut self, given: Option<f64>, default: f64, what: &str, flag: &str) -> f64 {
        given.unwrap_or_else(|| {
            self.note(format!(
                "Assumed the default of {} {what} ({flag})",
                exact(default)
            ));
            default
        })
    }

    pub fn bandwidth(&mut self, assumptions: &ImportDefaults) -> f64 {
        self.assume(
            assumptions.bandwidth_bits_per_s,
            1e9,
            "bit/s for interconnects",
            "--bandwidth",
        )
    }

    pub fn component(&mut self, name: &str, kind: Kind, assumptions: &ImportDefaults) -> Component {
        let fit = self.assume(assumptions.fit, 100.0, "FIT for permanent faults", "--fit");
        let name = names::fresh(name, |name| self.model.component(name).is_some());
        let transient = kind.computes().then(|| {
            self.assume(
                assumptions.transient_faults_per_s,
                1e-6,
                "transient faults a second",
                "--transient-rate",
            )
        });
        Component {
            transient_faults_per_s: transient,
            note: ASSUMED_RATES_NOTE.to_owned(),
            ..Component::new(name, kind, FailureLaw::Fit(fit))
        }
    }

    /// Adds everything to `model`. What has a name that is taken gets another.
    pub fn merge_into(&mut self, model: &mut Model) {
        let mut new = std::mem::take(&mut self.model);
        let fresh_names = |own: Vec<&String>, known: Vec<&String>| -> HashMap<String, String> {
            let mut taken: Vec<String> = own
                .iter()
                .chain(&known)
                .map(|name| name.to_string())
                .collect();
            let fresh = |name: &&String| {
                let fresh = names::fresh(name, |name| taken.iter().any(|taken| taken == name));
                taken.push(fresh.clone());
                (name.to_string(), fresh)
            };
            own.iter()
                .filter(|name| known.contains(name))
                .map(fresh)
                .collect()
        };
        let follow = |renamed: &HashMap<String, String>, name: &mut String| {
            renamed
                .get(name)
                .into_iter()
                .for_each(|new| name.clone_from(new))
        };
        let parts = fresh_names(
            new.components.iter().map(|c| &c.name).collect(),
            model.components.iter().map(|c| &c.name).collect(),
        );
        let places = fresh_names(
            new.subsystems.iter().map(|s| &s.name).collect(),
            model.subsystems.iter().map(|s| &s.name).collect(),
        );
        let jobs = fresh_names(
            new.application.jobs.iter().map(|j| &j.name).collect(),
            model.application.jobs.iter().map(|j| &j.name).collect(),
        );
        new.components
            .iter_mut()
            .map(|part| &mut part.name)
            .chain(&mut self.processor_types)
            .for_each(|name| follow(&parts, name));
        for subsystem in &mut new.subsystems {
            follow(&places, &mut subsystem.name);
            subsystem
                .components
                .iter_mut()
                .for_each(|name| follow(&parts, name));
        }
        new.connections
            .iter_mut()
            .flat_map(|wire| [&mut wire.from.0, &mut wire.to.0])
            .for_each(|name| follow(&places, name));
        new.application
            .jobs
            .iter_mut()
            .for_each(|job| follow(&jobs, &mut job.name));
        for task in new.application.tasks_mut() {
            task.pinned_to
                .iter_mut()
                .for_each(|name| follow(&places, name));
            for figures in [&mut task.wcet_s, &mut task.power_w] {
                *figures = std::mem::take(figures)
                    .into_iter()
                    .map(|(name, figure)| (parts.get(&name).cloned().unwrap_or(name), figure))
                    .collect();
            }
        }
        // A file with no platform of its own uses the model's bus.
        if !self.processor_types.is_empty()
            && model
                .subsystems
                .iter()
                .any(|subsystem| subsystem.kind == Kind::Interconnect)
        {
            new.subsystems.clear();
        }
        let application = &new.application;
        let counts = (
            application.jobs.len(),
            application.task_count(),
            application.edge_count(),
            new.components.len(),
        );
        self.note(format!(
            "Read jobs: {}, tasks: {}, edges: {}, components: {}",
            counts.0, counts.1, counts.2, counts.3
        ));
        if model.schedule.take().is_some() {
            self.note("Dropped the model's schedule, which lacks the new tasks".to_owned());
        }
        model.components.append(&mut new.components);
        model.subsystems.append(&mut new.subsystems);
        model.connections.append(&mut new.connections);
        model.application.jobs.append(&mut new.application.jobs);
    }
}
