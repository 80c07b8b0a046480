//! Keeps the open model in the browser's storage, so that it outlives a reload.

use std::sync::Arc;

use super::Workbench;
use crate::browser;
use crate::formats::model_file::ModelFile;
use crate::model::Model;
use crate::workbench::document::Document;

impl Workbench {
    pub(super) fn keep_recovery_copy(&mut self) {
        let model = self.session.document.model().clone();
        let id = egui::Id::new("kept model");
        let is_kept = self
            .context
            .data(|data| data.get_temp::<Arc<Model>>(id))
            .is_some_and(|kept| Arc::ptr_eq(&kept, &model));
        if is_kept || self.context.input(|input| input.pointer.any_down()) {
            return;
        }
        // The first line says whether there is unsaved work.
        if !browser::keep(&format!(
            "{}\n{}",
            self.session.document.is_unsaved(),
            self.session.document.text()
        )) {
            self.refuse(
                "The browser has no room to keep this model across a reload, so save often.",
            );
        }
        self.context.data_mut(|data| data.insert_temp(id, model));
    }

    pub(super) fn offer_recovery(&mut self) {
        let Some(kept) = browser::kept() else { return };
        let (is_unsaved, text) = kept.split_once('\n').unwrap_or_default();
        match ModelFile::read(text) {
            Ok(file) if is_unsaved == "true" => self.open_document(Document::recovered(file, None)),
            Ok(file) => self.open_document(Document::new(file, None)),
            Err(error) => {
                browser::download("kept-model.ron", text.as_bytes());
                self.alert(
                    "The kept model was not opened",
                    format!("{error}\n\nIt was downloaded as kept-model.ron."),
                );
            }
        }
    }
}
