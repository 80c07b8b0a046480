//! The open model, its history and its file.

use std::path::PathBuf;
use std::sync::Arc;

use super::edits::Edit;
use super::selection::Selection;
use crate::model::Model;
use crate::report::diagram::Sheet;

const MAX_UNDO_STEPS: usize = 500;

#[derive(Clone, Default)]
struct State {
    model: Arc<Model>,
    selection: Selection,
}

struct Step {
    label: String,
    merge_key: Option<egui::Id>,
    /// The state on the other side of the step.
    state: State,
}

#[derive(Default)]
pub struct Document {
    state: State,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// What the file holds; `None` for recovered work.
    saved: Option<Arc<Model>>,
    unsaved: bool,
    pub path: Option<PathBuf>,
    /// Whether the file has comments, which a save would drop.
    pub has_comments: bool,
}

impl Document {
    pub fn new(mut model: Model, path: Option<PathBuf>) -> Self {
        Sheet::place_missing(&mut model);
        let model = Arc::new(model);
        Self {
            saved: Some(model.clone()),
            state: State {
                model,
                selection: Selection::Nothing,
            },
            path,
            ..Self::default()
        }
    }

    pub fn recovered(model: Model, path: Option<PathBuf>) -> Self {
        Self {
            saved: None,
            unsaved: true,
            ..Self::new(model, path)
        }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.state.model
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
        (self.saved, self.unsaved) = (Some(self.model().clone()), false);
        (self.path, self.has_comments) = (Some(path), false);
    }

    /// A refused edit changes nothing, and one that changes nothing leaves no step.
    pub fn apply(&mut self, edit: Edit) -> Result<(), String> {
        let mut model = Model::clone(self.model());
        let selection = (edit.change)(&mut model)?.unwrap_or_else(|| self.selection().clone());
        if model != **self.model() {
            // Recorded figures would now be those of another design or model.
            if !edit.is_cosmetic {
                model.clear_records();
            }
            let before = self.state.clone();
            self.state.model = Arc::new(model);
            self.undone.clear();
            match self.done.last() {
                Some(last) if last.merge_key.is_none() || last.merge_key != edit.merge_key => {
                    self.push(edit.label, edit.merge_key, before)
                }
                None => self.push(edit.label, edit.merge_key, before),
                Some(last) if last.state.model == self.state.model => drop(self.done.pop()),
                Some(_) => {}
            }
            self.compare_with_file();
        }
        self.select(selection);
        Ok(())
    }

    fn push(&mut self, label: String, merge_key: Option<egui::Id>, state: State) {
        if self.done.len() == MAX_UNDO_STEPS {
            self.done.remove(0);
        }
        self.done.push(Step {
            label,
            merge_key,
            state,
        });
    }

    fn compare_with_file(&mut self) {
        self.unsaved = self
            .saved
            .as_ref()
            .is_none_or(|saved| !Arc::ptr_eq(saved, self.model()) && saved != self.model());
    }

    pub fn next_undo(&self) -> Option<&str> {
        self.done.last().map(|step| step.label.as_str())
    }

    pub fn next_redo(&self) -> Option<&str> {
        self.undone.last().map(|step| step.label.as_str())
    }

    pub fn undo(&mut self) {
        let step = self.done.pop().map(|step| self.cross(step));
        self.undone.extend(step);
    }

    pub fn redo(&mut self) {
        let step = self.undone.pop().map(|step| self.cross(step));
        self.done.extend(step);
    }

    fn cross(&mut self, mut step: Step) -> Step {
        std::mem::swap(&mut self.state, &mut step.state);
        self.compare_with_file();
        Step {
            merge_key: None,
            ..step
        }
    }
}
