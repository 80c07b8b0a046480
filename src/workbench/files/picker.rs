//! Asks for a file with the desktop's dialog, or with a built-in dialog if the desktop has none.

use std::path::PathBuf;
use std::time::Duration;

use egui_file_dialog::{DialogState, FileDialog};
use web_time::Instant;

use super::FilePurpose;
use super::request::PickerRequest;
use crate::workbench::job::{Job, Update};
use crate::workbench::preferences::Preferences;

/// A missing dialog service answers just as Cancel does, only faster than a person could. A cancel
/// within this time therefore counts as a missing service.
const FASTEST_CANCEL: Duration = Duration::from_millis(800);

#[derive(Default)]
pub struct Picker {
    request: Option<PickerRequest>,
    native: Option<Job<(Option<PathBuf>, Duration)>>,
    built_in: Option<FileDialog>,
    has_no_service: bool,
}

impl PickerRequest {
    fn ask_the_desktop(&self, context: &egui::Context) -> Job<(Option<PathBuf>, Duration)> {
        let mut dialog = rfd::AsyncFileDialog::new()
            .set_title(self.title)
            .set_directory(&self.folder);
        if !self.extensions.is_empty() {
            dialog = dialog.add_filter(self.extensions.join(", "), &self.extensions);
        }
        let answer: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = match &self.suggested_name {
            Some(name) => Box::pin(dialog.set_file_name(name).save_file()),
            None => Box::pin(dialog.add_filter("All files", &["*"]).pick_file()),
        };
        let asked = Instant::now();
        Job::on_a_thread(context, None, move |_, _| {
            (
                pollster::block_on(answer).map(|file| file.path().to_owned()),
                asked.elapsed(),
            )
        })
    }

    fn ask_in_the_window(&self) -> FileDialog {
        let filter = self.extensions.join(", ");
        let mut dialog = FileDialog::new()
            .title(self.title)
            .initial_directory(self.folder.clone())
            .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
            .default_size([720.0, 400.0])
            .show_devices(false)
            .load_via_thread(false);
        if let Some(name) = &self.suggested_name {
            dialog = dialog.default_file_name(name);
            dialog.save_file();
        } else {
            if !self.extensions.is_empty() {
                dialog = dialog
                    .add_file_filter_extensions(&filter, self.extensions.clone())
                    .default_file_filter(&filter);
            }
            dialog.pick_file();
        }
        dialog
    }
}

impl Picker {
    pub fn is_open(&self) -> bool {
        self.request.is_some()
    }

    pub fn open(
        &mut self,
        context: &egui::Context,
        purpose: FilePurpose,
        document: &str,
        preferences: &Preferences,
    ) {
        if self.is_open() {
            return;
        }
        let folder = preferences
            .folder
            .clone()
            .filter(|folder| folder.is_dir())
            .or_else(|| std::env::current_dir().ok());
        let request = PickerRequest::new(purpose, document, folder.unwrap_or_default());
        if preferences.built_in_file_dialog || self.has_no_service {
            self.built_in = Some(request.ask_in_the_window());
        } else {
            self.native = Some(request.ask_the_desktop(context));
        }
        self.request = Some(request);
    }

    pub fn poll(&mut self, context: &egui::Context) -> Option<(FilePurpose, PathBuf)> {
        let answer = if let Some(dialog) = &mut self.built_in {
            dialog.update(context);
            if *dialog.state() == DialogState::Open {
                return None;
            }
            self.built_in.take()?.take_picked()
        } else {
            match Job::poll(&mut self.native)? {
                Update::Finished((path, waited)) if path.is_some() || waited >= FASTEST_CANCEL => {
                    path
                }
                _ => {
                    self.has_no_service = true;
                    self.built_in = self.request.as_ref().map(PickerRequest::ask_in_the_window);
                    context.request_repaint();
                    return None;
                }
            }
        };
        context.request_repaint();
        let request = self.request.take()?;
        let path = answer?;
        // Adding the extension must not replace a file that the user was never asked about.
        let completed = path.with_extension(request.extensions.first().unwrap_or(&""));
        let adds_extension =
            request.suggested_name.is_some() && path.extension().is_none() && !completed.exists();
        Some((
            request.purpose,
            if adds_extension { completed } else { path },
        ))
    }
}

pub fn dropped(context: &egui::Context) -> Vec<PathBuf> {
    context.input(|input| {
        let files = input.raw.dropped_files.iter();
        files.map(|file| file.path().to_owned()).collect()
    })
}
