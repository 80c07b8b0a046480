//! A handle to a study that can be copied, compared and serialized, and the steps that all studies
//! share.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Front, Obstacle, STUDIES, SearchContext, SearchError, Study};
use crate::analysis::Assessment;
use crate::formats::digest;
use crate::formats::records::Records;
use crate::model::{Model, Platform, Variable};

#[derive(Clone, Copy)]
pub struct StudyRef(pub(super) &'static dyn Study);

/// Everything that a study's front depends on. A front is stale once these inputs change.
pub enum StudyInputs {
    /// In a model that states only hardware, the checked platform holds all that matters.
    Platform(Arc<Platform>),
    Model(Box<Model>),
}

impl PartialEq for StudyInputs {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Platform(a), Self::Platform(b)) => a.has_same_search_inputs(b),
            (Self::Model(a), Self::Model(b)) => a == b,
            _ => false,
        }
    }
}

impl StudyRef {
    pub fn named(name: &str) -> Option<Self> {
        STUDIES.iter().copied().find(|study| study.name() == name)
    }

    /// Returns the study in which to open a model. This is the study of the last saved front, or
    /// else the highest-priority study for which the model has data.
    pub fn suggested(model: &Model, records: &Records) -> Self {
        let saved = records
            .fronts
            .iter()
            .rev()
            .find_map(|front| Self::named(&front.study));
        let possible = STUDIES
            .iter()
            .copied()
            .filter(|study| study.missing_input(model).is_none() && study.suits(model));
        saved
            .or_else(|| possible.max_by_key(|study| study.description().priority))
            .unwrap_or_default()
    }

    pub fn name(self) -> &'static str {
        self.description().name
    }

    pub fn title(self) -> &'static str {
        self.description().title
    }

    /// Whether the study searches `variable`.
    pub fn frees(self, variable: Variable) -> bool {
        self.description().variables.contains(&variable)
    }

    /// Whether the study searches only the allocation.
    pub fn only_allocates(self) -> bool {
        self.description().variables == [Variable::Allocation]
    }

    /// Whether the study's designs for this model need only the platform, which makes them quick to
    /// evaluate.
    pub fn needs_only_hardware(self, model: &Model) -> bool {
        self.only_allocates() && model.is_hardware_only()
    }

    /// Whether the model has none of the errors that would keep this study from searching.
    pub fn can_search(self, assessment: &Assessment) -> bool {
        assessment.allocation().is_some()
            && (self.needs_only_hardware(&assessment.model) || assessment.can_be_searched())
    }

    /// Returns what the model lacks for this study. The list is empty while the model has errors.
    pub fn obstacles(self, assessment: &Assessment) -> Vec<Obstacle> {
        let (Ok(system), true) = (assessment.system(), self.can_search(assessment)) else {
            return Vec::new();
        };
        match self.missing_input(&system.model) {
            Some(missing) => vec![Obstacle::of_missing(missing, &system.model)],
            None => self.further_obstacles(system),
        }
    }

    fn used_inputs(self, model: &Model) -> Model {
        let mut model = model.without_presentation();
        self.clear_unused_inputs(&mut model);
        if !self.description().takes_locks {
            model.clear_whole_system_settings();
        }
        model
    }

    pub fn inputs(self, assessment: &Assessment) -> Option<StudyInputs> {
        let model = &assessment.model;
        if self.needs_only_hardware(model) {
            return Some(StudyInputs::Platform(
                assessment.allocation()?.platform.clone(),
            ));
        }
        // The digests leave out these two, but every design is checked against them.
        let mut inputs = self.used_inputs(model);
        inputs.lifetime = model.lifetime.clone();
        inputs.application = model.without_presentation().application;
        if self.frees(Variable::Hardening) {
            inputs.soft_errors = model.soft_errors;
        }
        Some(StudyInputs::Model(Box::new(inputs)))
    }

    /// Returns the digest of `model` that a saved front of this study holds.
    pub fn digest(self, model: &Model) -> String {
        digest::of_model(&self.used_inputs(model))
    }

    /// Searches the system, and returns the front with the best design first.
    pub fn optimize(self, context: SearchContext) -> Result<Front, SearchError> {
        let SearchContext {
            system, settings, ..
        } = context;
        if let Some(missing) = self.missing_input(&system.model) {
            return Err(SearchError::Missing(missing));
        }
        if !system.is_valid && !self.needs_only_hardware(&system.model) {
            return Err(SearchError::InvalidModel);
        }
        let system = &system.stopped_by(context.control.signal());
        let mut front = Front::new(self, self.objectives(system), settings);
        self.search(SearchContext { system, ..context }, &mut front)?;
        if !system.is_overtaken() {
            front.compare_missions(system);
            front.explain_missed_safety(system);
        }
        front.note_haste(&system.stop);
        front.record_origin(&system.model);
        if settings.best_only {
            front.points.truncate(1);
        }
        Ok(front)
    }

    fn position(self) -> Option<usize> {
        STUDIES.iter().position(|study| *study == self)
    }
}

impl Deref for StudyRef {
    type Target = dyn Study;

    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl Default for StudyRef {
    fn default() -> Self {
        STUDIES[0]
    }
}

impl PartialEq for StudyRef {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for StudyRef {}

impl PartialOrd for StudyRef {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for StudyRef {
    fn cmp(&self, other: &Self) -> Ordering {
        self.position().cmp(&other.position())
    }
}

impl fmt::Debug for StudyRef {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Serialize for StudyRef {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for StudyRef {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| de::Error::custom(format!("there is no study \"{name}\"")))
    }
}

#[cfg(any(test, feature = "benchmarks"))]
impl StudyRef {
    /// Searches a model that is known to suit the study. Returns the front, and the system that the
    /// front's designs belong to.
    pub fn front_of(
        self,
        model: &Model,
        settings: super::Settings,
    ) -> (Front, Arc<crate::model::System>) {
        let system =
            crate::model::System::of_valid(model.clone()).expect("the model has no errors");
        let context = SearchContext {
            system: &system,
            settings,
            control: &Default::default(),
            preview: None,
        };
        (
            self.optimize(context).expect("the model suits the study"),
            system,
        )
    }
}
