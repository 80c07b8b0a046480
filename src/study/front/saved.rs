//! Saves a front in a model file, and reads it back.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Front, Point};
use crate::analysis::Metric;
use crate::formats::model_file::ModelFile;
use crate::formats::records::{ListedPoint, SavedDesigns, SavedFront};
use crate::model::{Architecture, Design, Model, Problem, System, Variable, validate, with_ids};
use crate::study::{Method, NoteKind, Settings, StudyRef};

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("the saved results are those of an earlier version of this model; optimize again")]
pub struct StaleFront;

impl Front {
    /// Adds this front to a file that holds one of its designs.
    pub fn saved_in(&self, mut file: ModelFile, system: &Arc<System>) -> ModelFile {
        let summary = &self.summary;
        file.records.fronts = vec![SavedFront {
            study: self.study.name().to_owned(),
            method: summary.method.name().to_owned(),
            seed: summary.seed,
            proven_optimal: summary.proven_optimal,
            front_complete: summary.front_complete,
            model_digest: self.study.digest(&file.model),
            searched_digest: self.searched_digest.clone(),
            notes: summary.note_texts(),
            designs: self.study.save_designs(self, system),
            has_current_figures: true,
        }];
        file
    }

    /// Reads back a front that was saved with `saved_model`. The designs get the ids of `system`,
    /// which may be built from `saved_model` or from the model that was searched.
    pub fn restored(
        saved: &SavedFront,
        saved_model: &Model,
        system: &Arc<System>,
    ) -> Result<Self, StaleFront> {
        let study = StudyRef::named(&saved.study).ok_or(StaleFront)?;
        if saved.model_digest != study.digest(saved_model) {
            return Err(StaleFront);
        }
        let mut front = Self::new(study, study.objectives(system), Settings::default());
        front.searched_digest.clone_from(&saved.searched_digest);
        let summary = &mut front.summary;
        summary.method = Method::named(&saved.method).ok_or(StaleFront)?;
        summary.seed = saved.seed;
        summary.proven_optimal = saved.proven_optimal;
        summary.front_complete = saved.front_complete;
        summary.notes = saved
            .notes
            .iter()
            .map(|text| NoteKind::Remark.note(text))
            .collect();
        study
            .restore_designs(&saved.designs, system, &mut front)
            .ok_or(StaleFront)?;
        if system.model.is_hardware_only() {
            return Ok(front);
        }
        if !saved.has_current_figures {
            front.correct_figures(system);
        } else if study.only_allocates() && !front.best_is_as_saved(system) {
            // This study's digest leaves out the application, which its temperatures depend on.
            return Err(StaleFront);
        }
        Ok(front)
    }
}

/// Returns each point's figures and the choices that the study made, in their saved form.
pub(in crate::study) fn listed_designs(front: &Front, system: &Arc<System>) -> SavedDesigns {
    let study = front.study;
    let listed = |(index, point): (usize, &Point)| {
        let design = front.design(index, system)?;
        let mut architecture = design.architecture.as_deref().cloned();
        if let Some(architecture) = architecture
            .as_mut()
            .filter(|_| study.frees(Variable::Floorplan))
        {
            for (subsystem, block) in architecture.subsystems.iter_mut().zip(&design.blocks) {
                subsystem.block = *block;
            }
        }
        let levels = if study.frees(Variable::Levels) {
            level_names(system, &design)
        } else {
            BTreeMap::new()
        };
        Some(ListedPoint {
            description: point.description.clone(),
            figures: point.figures.clone(),
            architecture,
            levels,
            schedule: design.schedule.filter(|_| study.frees(Variable::Schedule)),
        })
    };
    SavedDesigns::Listed {
        metrics: front
            .metrics
            .iter()
            .map(|metric| metric.key().to_owned())
            .collect(),
        points: front.points.iter().enumerate().filter_map(listed).collect(),
    }
}

fn level_names(system: &Arc<System>, design: &Design) -> BTreeMap<String, String> {
    let system = system.for_design(design);
    let profiled =
        with_ids(&system.model.subsystems).filter(|(_, subsystem)| subsystem.profile.is_some());
    profiled
        .filter_map(|(id, subsystem)| {
            Some((
                subsystem.name.clone(),
                system.with(design).level_name(id)?.to_owned(),
            ))
        })
        .collect()
}

pub(in crate::study) fn restore_listed_designs(
    saved: &SavedDesigns,
    system: &System,
    front: &mut Front,
) -> Option<()> {
    let SavedDesigns::Listed { metrics, points } = saved else {
        return None;
    };
    let has_all_figures = metrics.len() >= 2
        && points
            .iter()
            .all(|point| point.figures.len() == metrics.len());
    if !has_all_figures {
        return None;
    }
    front.metrics = metrics
        .iter()
        .map(|key| Metric::with_key(key))
        .collect::<Option<_>>()?;
    front.points = points
        .iter()
        .map(|point| restored_point(point, system))
        .collect::<Option<_>>()?;
    Some(())
}

fn restored_point(saved: &ListedPoint, system: &System) -> Option<Point> {
    let rebuilt = match &saved.architecture {
        Some(architecture) => Some(fully_checked(architecture, system)?),
        None => None,
    };
    let system = rebuilt.as_deref().unwrap_or(system);
    let mut design = system.current.clone();
    for (name, level) in &saved.levels {
        let (subsystem, _) =
            with_ids(&system.model.subsystems).find(|(_, subsystem)| subsystem.name == *name)?;
        design.levels[subsystem] = Some(system.level_id(subsystem, level)?);
    }
    if saved.schedule.is_some() {
        design.schedule.clone_from(&saved.schedule);
    }
    Some(Point::new(
        design,
        saved.description.clone(),
        saved.figures.clone(),
    ))
}

/// Returns the system with a saved architecture. Anything in a file may have been edited, so the
/// architecture is validated in full.
fn fully_checked(architecture: &Architecture, system: &System) -> Option<Arc<System>> {
    let has_errors = validate(&architecture.applied_to(&system.model))
        .iter()
        .any(Problem::is_error);
    if has_errors {
        None
    } else {
        system.with_architecture(architecture.clone())
    }
}
