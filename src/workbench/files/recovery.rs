//! A copy of unsaved work that outlives a crash.
//!
//! Each window writes `NAME.ron`, an ordinary model file, and holds a lock on `NAME.lock`, which
//! contains the path of the document's file. A copy whose lock can be taken belongs to a window
//! that is gone.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use crate::disk::{self, FileError};
use crate::formats::model_file::{self, ModelFile};
use crate::formats::records::Records;
use crate::model::Model;
use crate::workbench::document::Document;

/// The pause after each write, so that a burst of edits is written once.
const PAUSE: Duration = Duration::from_millis(400);

pub struct RecoveredCopy {
    /// The path of the recovery copy.
    pub copy: PathBuf,
    pub file: Box<ModelFile>,
    /// The path of the document's file, if it had one.
    pub path: Option<PathBuf>,
}

impl RecoveredCopy {
    pub fn title(&self) -> String {
        self.path.as_ref().map_or_else(
            || self.file.model.title().to_owned(),
            |path| path.display().to_string(),
        )
    }
}

struct UnsavedWork {
    model: Arc<Model>,
    records: Arc<Records>,
    path: Option<PathBuf>,
    /// An older copy, which is deleted once the new copy is written.
    supersedes: Option<PathBuf>,
}

pub struct Recovery {
    folder: PathBuf,
    kept: Option<Arc<Model>>,
    superseded: Option<PathBuf>,
    /// The writer's channel and thread. Sending `None` asks the writer to delete the copy.
    writer: Option<(mpsc::Sender<Option<UnsavedWork>>, JoinHandle<()>)>,
    errors: mpsc::Receiver<FileError>,
}

pub fn discard(copy: &Path) {
    // Errors are ignored, as a copy that stays is merely offered again.
    let _ = fs::remove_file(copy);
    let _ = fs::remove_file(copy.with_extension("lock"));
}

impl Recovery {
    pub fn new(folder: PathBuf) -> Self {
        let started = SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        let copy = folder.join(format!("{}-{}.ron", started.as_nanos(), std::process::id()));
        let (requests, inbox) = mpsc::channel();
        let (report, errors) = mpsc::channel();
        let thread =
            std::thread::Builder::new().spawn(move || write_copies(&copy, &inbox, &report));
        Self {
            folder,
            kept: None,
            superseded: None,
            writer: thread.ok().map(|thread| (requests, thread)),
            errors,
        }
    }

    /// Keeps a copy of the `unsaved` document, or deletes the copy if given `None`. Returns the
    /// error of an earlier attempt, if any.
    pub fn keep(&mut self, unsaved: Option<&Document>) -> Option<FileError> {
        let model = unsaved.map(Document::model);
        if model.map(Arc::as_ptr) != self.kept.as_ref().map(Arc::as_ptr) {
            self.kept = model.cloned();
            let work = unsaved.map(|document| UnsavedWork {
                model: document.model().clone(),
                records: document.records().clone(),
                path: document.path.clone(),
                supersedes: self.superseded.clone(),
            });
            self.writer.as_ref()?.0.send(work).ok()?;
        }
        self.errors.try_recv().ok()
    }

    pub fn supersede(&mut self, copy: PathBuf) {
        self.superseded = Some(copy);
    }

    /// Returns the newest readable copy whose window is gone.
    pub fn newest_orphan(&self) -> Option<RecoveredCopy> {
        let mut copies: Vec<PathBuf> = fs::read_dir(&self.folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .collect();
        copies.sort();
        copies
            .into_iter()
            .rev()
            .filter(|copy| disk::extension(copy) == "ron")
            .find_map(|copy| {
                let mut path = String::new();
                if let Ok(mut lock) = File::open(copy.with_extension("lock")) {
                    if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
                        return None;
                    }
                    lock.read_to_string(&mut path).ok()?;
                }
                let file = Box::new(disk::read_model(&copy).ok()?.0);
                Some(RecoveredCopy {
                    copy,
                    file,
                    path: (!path.is_empty()).then(|| path.into()),
                })
            })
    }
}

/// Waits for the last request, so that a clean exit leaves no copy and any other exit leaves the
/// newest copy.
impl Drop for Recovery {
    fn drop(&mut self) {
        if let Some((requests, thread)) = self.writer.take() {
            drop(requests);
            let _ = thread.join();
        }
    }
}

fn write_copies(
    copy: &Path,
    inbox: &mpsc::Receiver<Option<UnsavedWork>>,
    errors: &mpsc::Sender<FileError>,
) {
    let mut lock = None;
    let mut has_failed = false;
    while let Ok(first) = inbox.recv() {
        let Some(work) = inbox.try_iter().last().unwrap_or(first) else {
            lock = None;
            discard(copy);
            continue;
        };
        match write_copy(copy, &work, &mut lock) {
            Ok(()) => {
                if let Some(older) = &work.supersedes {
                    discard(older);
                }
            }
            // Only the first failure is reported.
            Err(error) if !has_failed => {
                has_failed = true;
                let _ = errors.send(error);
            }
            Err(_) => {}
        }
        std::thread::sleep(PAUSE);
    }
}

fn write_copy(copy: &Path, work: &UnsavedWork, lock: &mut Option<File>) -> Result<(), FileError> {
    let mut write_lock_file = || {
        fs::create_dir_all(copy.parent().unwrap_or(copy))?;
        let file = match lock {
            Some(file) => file,
            None => {
                let file = lock.insert(File::create(copy.with_extension("lock"))?);
                // Some file systems have no locks; the copy is worth keeping there too.
                let _ = file.try_lock();
                file
            }
        };
        file.set_len(0)?;
        file.rewind()?;
        file.write_all(
            work.path
                .as_deref()
                .and_then(Path::to_str)
                .unwrap_or_default()
                .as_bytes(),
        )
    };
    write_lock_file().map_err(|error| FileError::Write(copy.to_owned(), error))?;
    disk::write(
        copy,
        model_file::write_with_records(&work.model, &work.records).as_bytes(),
    )
}
