//! The open model, its history and its file.

use std::path::PathBuf;
use std::sync::Arc;

use super::edits::{Edit, EditError};
use super::selection::Selection;
use crate::formats::model_file::{self, ModelFile};
use crate::formats::records::Records;
use crate::model::Model;
use crate::report::diagram::Sheet;

const MAX_UNDO_STEPS: usize = 500;

#[derive(Clone, Default)]
struct State {
    model: Arc<Model>,
    /// The figures and fronts that the file carried. Any edit that is not cosmetic drops them.
    records: Arc<Records>,
    selection: Selection,
}

impl State {
    fn has_same_content(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.model, &other.model) || self.model == other.model)
            && (Arc::ptr_eq(&self.records, &other.records) || self.records == other.records)
    }
}

struct Step {
    label: String,
    merge_key: Option<egui::Id>,
    /// The state that undoing or redoing this step restores.
    state: State,
}

#[derive(Default)]
pub struct Document {
    state: State,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The state that the file holds, or `None` for recovered work.
    saved: Option<State>,
    unsaved: bool,
    pub path: Option<PathBuf>,
    /// The text that the model was read from, whose comments a save keeps.
    pub source_text: String,
}

impl Document {
    pub fn new(file: impl Into<ModelFile>, path: Option<PathBuf>) -> Self {
        let ModelFile { mut model, records } = file.into();
        Sheet::place_missing(&mut model);
        let state = State {
            model: Arc::new(model),
            records: Arc::new(records),
            selection: Selection::Nothing,
        };
        Self {
            saved: Some(state.clone()),
            state,
            path,
            ..Self::default()
        }
    }

    pub fn recovered(file: ModelFile, path: Option<PathBuf>) -> Self {
        Self {
            saved: None,
            unsaved: true,
            ..Self::new(file, path)
        }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.state.model
    }

    pub fn records(&self) -> &Arc<Records> {
        &self.state.records
    }

    /// The text that a save writes.
    pub fn text(&self) -> String {
        model_file::with_comments_of(
            &self.source_text,
            model_file::write_with_records(self.model(), self.records()),
        )
    }

    pub fn selection(&self) -> &Selection {
        &self.state.selection
    }

    pub fn select(&mut self, selection: Selection) {
        self.state.selection = if selection.exists_in(self.model()) {
            selection
        } else {
            Selection::Nothing
        };
    }

    pub fn title(&self) -> String {
        let file_name = self.path.as_ref().and_then(|path| path.file_name());
        file_name.map_or_else(
            || self.model().title().to_owned(),
            |name| name.to_string_lossy().into_owned(),
        )
    }

    pub fn is_unsaved(&self) -> bool {
        self.unsaved
    }

    pub fn mark_saved(&mut self, path: PathBuf) {
        self.saved = Some(self.state.clone());
        self.unsaved = false;
        self.path = Some(path);
    }

    /// Applies an edit. A refused edit changes nothing, and an edit that changes nothing leaves no
    /// undo step.
    pub fn apply(&mut self, edit: Edit) -> Result<(), EditError> {
        let mut model = Model::clone(self.model());
        let selection = (edit.change)(&mut model)?.unwrap_or_else(|| self.selection().clone());
        if model != **self.model() {
            let before = self.state.clone();
            // Recorded figures would now be those of another design or model.
            if !edit.is_cosmetic {
                self.state.records = Arc::default();
            }
            self.state.model = Arc::new(model);
            self.undone.clear();
            let merges_into = self
                .done
                .last()
                .filter(|last| last.merge_key.is_some() && last.merge_key == edit.merge_key);
            match merges_into {
                None => self.push_undo_step(edit.label, edit.merge_key, before),
                // The merged edits cancel out, so their step has nothing left to undo.
                Some(last) if last.state.has_same_content(&self.state) => {
                    self.done.pop();
                }
                Some(_) => {}
            }
            self.update_unsaved();
        }
        self.select(selection);
        Ok(())
    }

    fn push_undo_step(&mut self, label: String, merge_key: Option<egui::Id>, state: State) {
        if self.done.len() == MAX_UNDO_STEPS {
            self.done.remove(0);
        }
        self.done.push(Step {
            label,
            merge_key,
            state,
        });
    }

    fn update_unsaved(&mut self) {
        self.unsaved = self
            .saved
            .as_ref()
            .is_none_or(|saved| !saved.has_same_content(&self.state));
    }

    pub fn next_undo(&self) -> Option<&str> {
        self.done.last().map(|step| step.label.as_str())
    }

    pub fn next_redo(&self) -> Option<&str> {
        self.undone.last().map(|step| step.label.as_str())
    }

    pub fn undo(&mut self) {
        let step = self.done.pop().map(|step| self.swap_state(step));
        self.undone.extend(step);
    }

    pub fn redo(&mut self) {
        let step = self.undone.pop().map(|step| self.swap_state(step));
        self.done.extend(step);
    }

    /// Restores the step's state, and returns the step that leads back. No later edit merges into
    /// it.
    fn swap_state(&mut self, mut step: Step) -> Step {
        std::mem::swap(&mut self.state, &mut step.state);
        self.update_unsaved();
        Step {
            merge_key: None,
            ..step
        }
    }
}
