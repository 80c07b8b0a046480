//! Uploads and downloads, in place of `files/picker.rs`.

use std::path::PathBuf;

use super::FilePurpose;
use super::request::PickerRequest;
use crate::browser;
use crate::workbench::preferences::Preferences;

#[derive(Default)]
pub struct Picker(Option<(FilePurpose, PathBuf)>);

impl Picker {
    pub fn is_open(&self) -> bool {
        false
    }

    /// A download takes its suggested name. An upload arrives later, through [`dropped`].
    pub fn open(
        &mut self,
        context: &egui::Context,
        purpose: FilePurpose,
        document: &str,
        _: &Preferences,
    ) {
        let request = PickerRequest::new(purpose, document, PathBuf::new());
        match request.suggested_name {
            Some(name) => self.0 = Some((request.purpose, name.into())),
            None => browser::ask_for_file(&format!(".{}", request.extensions.join(",."))),
        }
        context.request_repaint();
    }

    pub fn poll(&mut self, _: &egui::Context) -> Option<(FilePurpose, PathBuf)> {
        self.0.take()
    }
}

pub fn dropped(_: &egui::Context) -> Vec<PathBuf> {
    std::iter::from_fn(browser::next_upload)
        .map(PathBuf::from)
        .collect()
}
