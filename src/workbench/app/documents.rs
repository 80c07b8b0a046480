//! Opening and saving, with a question wherever something could be lost.

use std::path::{Path, PathBuf};

use egui::ViewportCommand;

use super::Workbench;
use crate::disk;
use crate::formats::examples::EXAMPLES;
use crate::formats::model_file::{self, ModelFile};
use crate::import::is_program;
use crate::model::Model;
use crate::profiling::{self, ProgramFile};
use crate::report::diagram::Sheet;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::canvas::Canvas;
use crate::workbench::dialogs::{Dialog, Prompt};
use crate::workbench::document::Document;
use crate::workbench::files::picker::{self, Picker};
use crate::workbench::files::recovery::{self, Recovery};
use crate::workbench::files::{FilePurpose, RecoveredCopy, Watcher};
use crate::workbench::preferences::DocumentChange;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;

const POINTER_WAIT_S: f64 = 0.3;

pub struct Files {
    picker: Picker,
    watcher: Watcher,
    recovery: Option<Recovery>,
    may_close: bool,
    /// A program that has been dropped on the window, and the time of that.
    dropped_program: Option<(PathBuf, f64)>,
}

impl Files {
    pub fn new(context: &egui::Context, recovery_folder: Option<PathBuf>) -> Self {
        Self {
            picker: Picker::default(),
            watcher: Watcher::new(context),
            recovery: recovery_folder.map(Recovery::new),
            may_close: false,
            dropped_program: None,
        }
    }

    pub fn is_picking(&self) -> bool {
        self.picker.is_open()
    }
}

impl Workbench {
    pub(super) fn poll_files(&mut self, actions: &mut Vec<Action>) {
        if let Some((purpose, path)) = self.files.picker.poll(&self.context) {
            self.preferences.folder = path.parent().map(Path::to_owned);
            self.use_picked(purpose, path);
        }
        match self
            .take_design_files(picker::dropped(&self.context))
            .into_iter()
            .next()
        {
            Some(path) if disk::extension(&path) == "ron" => {
                actions.push(FileAction::AskThenReplace(DocumentChange::Open(path)).into())
            }
            Some(path) if is_program(&path) => {
                self.files.dropped_program = Some((path, self.context.input(|input| input.time)));
            }
            Some(path) => self.import(&path),
            None => {}
        }
        self.place_dropped_program();
        if self
            .context
            .input(|input| input.viewport().close_requested())
            && !self.files.may_close
            && self.session.document.is_unsaved()
        {
            self.context.send_viewport_cmd(ViewportCommand::CancelClose);
            actions.push(FileAction::AskThenReplace(DocumentChange::Quit).into());
        }
        self.session.changed_on_disk = self.files.watcher.has_changed();
    }

    /// A window hears nothing of the pointer while a file is dragged over it. So a dropped program
    /// waits a moment for the pointer, and goes to the processor under it.
    fn place_dropped_program(&mut self) {
        let now = self.context.input(|input| input.time);
        let pointer = self.canvas.pointer();
        let is_due =
            |(_, since): &mut (PathBuf, f64)| pointer.is_some() || now - *since > POINTER_WAIT_S;
        if let Some((path, _)) = self.files.dropped_program.take_if(is_due) {
            let card = self.canvas.card_under_pointer(&self.session);
            if let Some(card) = card.filter(|_| self.session.sheet == Sheet::Platform) {
                self.perform(Action::Select(Selection::of_cards([card])));
            }
            self.offer_firmware(ProgramFile::OnDisk(path));
        } else if self.files.dropped_program.is_some() {
            self.context.request_repaint();
        }
    }

    pub(super) fn handle_file(&mut self, action: FileAction) {
        let document = &self.session.document;
        match action {
            FileAction::AskThenReplace(change) if document.is_unsaved() => {
                let prompt = Prompt::new(
                    "Save your changes?",
                    format!("\"{}\" has changes that are not saved.", document.title()),
                )
                .choice(
                    "Save",
                    FileAction::Save {
                        then: Some(change.clone()),
                    },
                )
                .choice("Don't save", FileAction::Replace(change));
                self.dialogs.push(Dialog::Prompt(prompt));
            }
            FileAction::AskThenReplace(change) | FileAction::Replace(change) => {
                self.proceed(change)
            }
            FileAction::Save { then } => match document.path.clone() {
                Some(path) => self.save_after_asking(path, then),
                None => self.handle_file(FileAction::Pick(FilePurpose::SaveAs { then })),
            },
            FileAction::Overwrite { path, then } => self.save(path, then),
            FileAction::Pick(purpose) => {
                self.files
                    .picker
                    .open(&self.context, purpose, &self.file_stem(), &self.preferences)
            }
            FileAction::ImportTable(path, table) => self.import_as(&path, table),
            FileAction::IgnoreChangeOnDisk => self.files.watcher.acknowledge(),
            FileAction::Recover(orphan) => self.recover(orphan),
            FileAction::Discard(copy) => recovery::discard(&copy),
        }
    }

    fn use_picked(&mut self, purpose: FilePurpose, path: PathBuf) {
        let is_no_model = matches!(
            purpose,
            FilePurpose::Export { .. }
                | FilePurpose::Report
                | FilePurpose::Header
                | FilePurpose::Trace(_)
        );
        if let Some(model) = self.session.document.path.as_ref().filter(|_| is_no_model)
            && let Err(error) = disk::protect(model, &path)
        {
            return self.alert("Nothing was exported", error.to_string());
        }
        match purpose {
            FilePurpose::Open => {
                self.handle_file(FileAction::AskThenReplace(DocumentChange::Open(path)))
            }
            FilePurpose::Import => self.import(&path),
            FilePurpose::Firmware => self.offer_firmware(ProgramFile::OnDisk(path)),
            FilePurpose::Executable => self.offer_executable(path),
            FilePurpose::Design => self.add_design_source(path),
            FilePurpose::Stimulus => self.choose_stimulus(path),
            FilePurpose::Trace(fault) => self.start_trace(fault, path),
            FilePurpose::Header => self.write_export(&path, Ok(profiling::header().into())),
            FilePurpose::SaveAs { then } => self.save(path, then),
            // In the web build, only the browser can draw the text of a PNG.
            #[cfg(target_arch = "wasm32")]
            FilePurpose::Export {
                item,
                extension: "png",
                ..
            } => match item.encode("svg") {
                Ok(svg) => crate::browser::download_as_png(&path.to_string_lossy(), &svg),
                Err(error) => self.write_export(&path, Err(error.into())),
            },
            FilePurpose::Export { item, .. } => self.write_export(
                &path,
                item.encode(&disk::extension(&path)).map_err(Into::into),
            ),
            FilePurpose::ExportModel { file, .. } => {
                let text =
                    model_file::with_comments_of(&self.session.document.source_text, file.write());
                self.write_export(&path, Ok(text.into_bytes()))
            }
            FilePurpose::Report => self.write_report(path),
        }
    }

    fn proceed(&mut self, change: DocumentChange) {
        match &change {
            DocumentChange::Quit => {
                self.files.may_close = true;
                return self.context.send_viewport_cmd(ViewportCommand::Close);
            }
            DocumentChange::Open(path) => return self.open_file(path),
            DocumentChange::New => self.open_document(Document::new(Model::default(), None)),
            DocumentChange::Example(index) => {
                let file = EXAMPLES
                    .get(*index)
                    .and_then(|example| ModelFile::read(example.text).ok());
                self.open_document(Document::new(file.unwrap_or_default(), None));
            }
        }
        self.preferences.last = Some(change);
    }

    fn open_file(&mut self, path: &Path) {
        let path = &std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        match disk::read_model(path) {
            Ok((file, decoded)) => {
                let mut document = Document::new(file, Some(path.clone()));
                document.source_text = decoded.text;
                self.open_document(document);
                self.preferences.remember(path);
                if let Some(warning) = decoded.warning {
                    self.refuse(warning);
                }
            }
            Err(error) => self.alert("The file was not opened", error.to_string()),
        }
    }

    pub(super) fn open_document(&mut self, document: Document) {
        self.files.watcher.watch(document.path.clone());
        self.session = Session::of(document);
        self.canvas = Canvas::default();
        self.restore_results();
    }

    fn save_after_asking(&mut self, path: PathBuf, then: Option<DocumentChange>) {
        if !self.files.watcher.differs_now() {
            return self.save(path, then);
        }
        let prompt = Prompt::new("Overwrite the changed file?", "Another program has changed this file since you opened it. Saving replaces those changes.")
            .choice(
                "Save as another file…",
                FileAction::Pick(FilePurpose::SaveAs { then: then.clone() }),
            )
            .choice("Save anyway", FileAction::Overwrite { path, then });
        self.dialogs.push(Dialog::Prompt(prompt));
    }

    fn save(&mut self, path: PathBuf, then: Option<DocumentChange>) {
        let text = self.session.document.text();
        if let Err(error) = self
            .files
            .watcher
            .write_unnoticed(&path, || disk::write(&path, text.as_bytes()))
        {
            return self.alert(
                "The model was not saved",
                format!("{error}\n\nYour work is still open, and the file is as it was."),
            );
        }
        self.preferences.remember(&path);
        self.inform(format!("Saved {}", path.display()));
        self.session.document.mark_saved(path);
        if let Some(change) = then {
            self.proceed(change);
        }
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub(super) fn keep_recovery_copy(&mut self) {
        let unsaved = Some(&self.session.document)
            .filter(|document| document.is_unsaved() && !self.files.may_close);
        if let Some(error) = self
            .files
            .recovery
            .as_mut()
            .and_then(|recovery| recovery.keep(unsaved))
        {
            self.refuse(format!(
                "No recovery copy is being kept, so save often. {error}"
            ));
        }
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub(super) fn offer_recovery(&mut self) {
        let Some(orphan) = self
            .files
            .recovery
            .as_ref()
            .and_then(Recovery::newest_orphan)
        else {
            return;
        };
        let title = orphan.title();
        let copy = orphan.copy.clone();
        let prompt = Prompt::new(
            "Recover unsaved work?",
            format!("Steadycore ended while \"{title}\" had changes that were not saved."),
        )
        .choice("Recover", FileAction::Recover(orphan))
        .choice("Discard it", FileAction::Discard(copy));
        self.dialogs
            .push(Dialog::Prompt(prompt.dismissed_by("Ask next time")));
    }

    fn recover(&mut self, orphan: RecoveredCopy) {
        let mut document = Document::recovered(*orphan.file, orphan.path);
        let on_disk = document
            .path
            .as_deref()
            .and_then(|path| disk::read_model(path).ok());
        document.source_text = on_disk.map(|(_, decoded)| decoded.text).unwrap_or_default();
        self.open_document(document);
        if let Some(recovery) = &mut self.files.recovery {
            recovery.supersede(orphan.copy);
        }
    }
}
