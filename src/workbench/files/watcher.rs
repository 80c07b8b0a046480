//! Notices when another program changes the open file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_secs(1);

/// A file's modification time and length, or `None` if they cannot be read.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
struct Watched {
    path: Option<PathBuf>,
    /// The stamp of the file when the workbench last read or wrote it.
    last_synced: Stamp,
    /// The stamp of the last change that the user knows about.
    acknowledged: Stamp,
    has_changed: bool,
}

impl Watched {
    fn new(path: Option<PathBuf>) -> Self {
        let last_synced = stamp(path.as_deref());
        Self {
            path,
            last_synced,
            acknowledged: last_synced,
            has_changed: false,
        }
    }
}

fn stamp(path: Option<&Path>) -> Stamp {
    let metadata = std::fs::metadata(path?).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub struct Watcher(Arc<Mutex<Watched>>);

impl Watcher {
    /// Polls the file from a separate thread, so that an idle window need not repaint.
    pub fn new(context: &egui::Context) -> Self {
        let watcher = Self(Arc::default());
        let shared = Arc::downgrade(&watcher.0);
        let context = context.clone();
        let poll = move || {
            while let Some(watcher) = shared.upgrade().map(Self) {
                let mut watched = watcher.lock();
                let has_changed = stamp(watched.path.as_deref()) != watched.acknowledged;
                if std::mem::replace(&mut watched.has_changed, has_changed) != has_changed {
                    context.request_repaint();
                }
                drop(watched);
                std::thread::sleep(INTERVAL);
            }
        };
        // Without the thread, a change is still noticed on saving.
        let _ = std::thread::Builder::new().spawn(poll);
        watcher
    }

    fn lock(&self) -> MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn watch(&self, path: Option<PathBuf>) {
        *self.lock() = Watched::new(path);
    }

    /// Runs `write`, which must not count as another program's change, and watches `path` if it
    /// succeeds.
    pub fn write_unnoticed<E>(
        &self,
        path: &Path,
        write: impl FnOnce() -> Result<(), E>,
    ) -> Result<(), E> {
        let mut watched = self.lock();
        write().map(|()| *watched = Watched::new(Some(path.to_owned())))
    }

    pub fn has_changed(&self) -> bool {
        self.lock().has_changed
    }

    pub fn acknowledge(&self) {
        let mut watched = self.lock();
        watched.acknowledged = stamp(watched.path.as_deref());
        watched.has_changed = false;
    }

    /// Whether saving would replace somebody else's changes.
    pub fn differs_now(&self) -> bool {
        let watched = self.lock();
        stamp(watched.path.as_deref()).is_some_and(|now| Some(now) != watched.last_synced)
    }
}
