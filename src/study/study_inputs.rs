//! The question that a model asks of a study, so that a front can be told from a stale one.

use super::Study;
use crate::formats::model_file;
use crate::model::{Application, Model};

pub(super) const EDITED: &str =
    "the saved results are those of an earlier version of this model; optimize again";

/// The model without its layout, its words, its error factors and what `study` is to decide.
pub fn study_inputs(model: &Model, study: Study) -> Model {
    let mut model = Model {
        name: String::new(),
        description: String::new(),
        error_factor: None,
        schedule: None,
        ..model.clone()
    };
    model.clear_records();
    if study == Study::Redundancy {
        model.application = Application::default();
    }
    model
        .soft_errors
        .iter_mut()
        .for_each(|settings| settings.harden_bits = None);
    if study == Study::Voltage {
        model
            .subsystems
            .iter_mut()
            .for_each(|subsystem| subsystem.level = None);
    }
    if study.schedules() {
        model.lifetime = Default::default();
    }
    if study != Study::Lifetime {
        model
            .subsystems
            .iter_mut()
            .for_each(|subsystem| subsystem.block = None);
    }
    model
        .application
        .tasks_mut()
        .for_each(|task| task.position = None);
    for subsystem in &mut model.subsystems {
        subsystem.position = None;
        subsystem.chosen = subsystem.choice().filter(|_| study != Study::Redundancy);
        subsystem.port_sides.clear();
    }
    for component in &mut model.components {
        (component.note, component.error_factor) = (String::new(), None);
    }
    model
}

pub fn digest(model: &Model, study: Study) -> String {
    fingerprint(&model_file::write(&study_inputs(model, study)))
}

/// FNV-1a, without white space: digests are saved, so neither the hash nor the layout may change them.
pub fn fingerprint(text: &str) -> String {
    let bytes = text
        .bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && *byte != b',');
    format!(
        "{:016x}",
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash
            ^ u64::from(byte))
        .wrapping_mul(0x100_0000_01b3))
    )
}
