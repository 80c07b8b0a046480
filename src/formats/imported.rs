//! What the TGFF and OpenDSE importers share: defaults for the figures that their files lack, and
//! merging the result into a model.

use std::collections::BTreeMap;

use super::number::exact;
use crate::model::{Component, FailureLaw, JOB_MARK, Kind, Model, RELEASE_MARK, names};

/// Figures that TGFF and OpenDSE files do not carry. A figure that is `None` gets a built-in
/// default, and a note tells the user so.
#[derive(Clone, Copy, Debug, Default)]
pub struct ImportDefaults {
    pub fit: Option<f64>,
    pub transient_faults_per_s: Option<f64>,
    pub bandwidth_bits_per_s: Option<f64>,
    pub time_unit_s: Option<f64>,
    pub cycle_s: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct ImportedApplication {
    pub model: Model,
    /// The component names of the processor types, if the file lists types but describes no
    /// platform.
    pub processor_types: Vec<String>,
    /// Notes for the user on what was skipped or assumed.
    pub notes: Vec<String>,
}

pub const ASSUMED_RATES_NOTE: &str = "Imported; the failure rates are assumed";

/// Replaces the characters that schedules use as separators when they refer to a task.
pub fn task_name(name: &str) -> String {
    name.replace([JOB_MARK, RELEASE_MARK], "_")
}

/// Multiplies and rounds to twelve significant digits, so that 0.26 ms becomes exactly 0.00026 s.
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

    /// Returns `given`, or else returns `default` and notes the assumption.
    pub fn assume(&mut self, given: Option<f64>, default: f64, what: &str, flag: &str) -> f64 {
        given.unwrap_or_else(|| {
            self.note(format!(
                "Assumed the default of {} {what} ({flag})",
                exact(default)
            ));
            default
        })
    }

    pub fn bandwidth(&mut self, defaults: &ImportDefaults) -> f64 {
        self.assume(
            defaults.bandwidth_bits_per_s,
            1e9,
            "bit/s for interconnects",
            "--bandwidth",
        )
    }

    pub fn component(&mut self, name: &str, kind: Kind, defaults: &ImportDefaults) -> Component {
        let fit = self.assume(defaults.fit, 100.0, "FIT for permanent faults", "--fit");
        let name = names::fresh(name, |name| self.model.component(name).is_some());
        let transient = kind.computes().then(|| {
            self.assume(
                defaults.transient_faults_per_s,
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

    /// If the file describes no platform and the model has an interconnect, the imported bus is not needed.
    fn drops_bus(&self, model: &Model) -> bool {
        !self.processor_types.is_empty()
            && model
                .subsystems
                .iter()
                .any(|subsystem| subsystem.kind == Kind::Interconnect)
    }

    /// Adds everything that was imported to `model`. A component, subsystem or job whose name is
    /// already taken is renamed.
    pub fn merge_into(&mut self, model: &mut Model) {
        let mut new = std::mem::take(&mut self.model);

        let component_renames = fresh_names(
            new.components.iter().map(|c| &c.name).collect(),
            model.components.iter().map(|c| &c.name).collect(),
        );
        let subsystem_renames = fresh_names(
            new.subsystems.iter().map(|s| &s.name).collect(),
            model.subsystems.iter().map(|s| &s.name).collect(),
        );
        let job_renames = fresh_names(
            new.application.jobs.iter().map(|j| &j.name).collect(),
            model.application.jobs.iter().map(|j| &j.name).collect(),
        );
        for (what, renames) in [
            ("component", &component_renames),
            ("subsystem", &subsystem_renames),
            ("job", &job_renames),
        ] {
            let is_dropped = what == "subsystem" && self.drops_bus(model);
            for (old, new) in renames.iter().filter(|_| !is_dropped) {
                self.note(format!(
                    "The model already has a {what} \"{old}\", so the new one is \"{new}\""
                ));
            }
        }
        for component in &mut new.components {
            rename(&component_renames, &mut component.name);
        }
        for name in &mut self.processor_types {
            rename(&component_renames, name);
        }
        for subsystem in &mut new.subsystems {
            rename(&subsystem_renames, &mut subsystem.name);
            for name in &mut subsystem.components {
                rename(&component_renames, name);
            }
        }
        for connection in &mut new.connections {
            rename(&subsystem_renames, &mut connection.from.0);
            rename(&subsystem_renames, &mut connection.to.0);
        }
        for job in &mut new.application.jobs {
            rename(&job_renames, &mut job.name);
        }
        for task in new.application.tasks_mut() {
            for name in &mut task.pinned_to {
                rename(&subsystem_renames, name);
            }
            for figures in [&mut task.wcet_s, &mut task.power_w] {
                *figures = std::mem::take(figures)
                    .into_iter()
                    .map(|(name, figure)| {
                        (
                            component_renames.get(&name).cloned().unwrap_or(name),
                            figure,
                        )
                    })
                    .collect();
            }
        }
        if self.drops_bus(model) {
            new.subsystems.clear();
            if new.application.edge_count() > 0 {
                self.note(
                    "Messages use the model's interconnect, and their times follow its bandwidth"
                        .to_owned(),
                );
            }
        }
        let application = &new.application;
        self.note(format!(
            "Read jobs: {}, tasks: {}, edges: {}, components: {}",
            application.jobs.len(),
            application.task_count(),
            application.edge_count(),
            new.components.len()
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

/// Maps each imported name that is among the existing names to a name that is free.
fn fresh_names(imported: Vec<&String>, existing: Vec<&String>) -> BTreeMap<String, String> {
    let mut taken: Vec<String> = imported
        .iter()
        .chain(&existing)
        .map(|name| name.to_string())
        .collect();
    let mut renames = BTreeMap::new();
    for name in imported {
        if existing.contains(&name) {
            let fresh = names::fresh(name, |name| taken.iter().any(|taken| taken == name));
            taken.push(fresh.clone());
            renames.insert(name.clone(), fresh);
        }
    }
    renames
}

fn rename(renames: &BTreeMap<String, String>, name: &mut String) {
    if let Some(new_name) = renames.get(name) {
        name.clone_from(new_name);
    }
}
