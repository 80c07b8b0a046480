//! Notices when another program changes the open file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_secs(1);

type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
struct Watched {
    path: Option<PathBuf>,
    /// The file as we read or wrote it.
    ours: Stamp,
    /// The file as the user knows it to be.
    acknowledged: Stamp,
    has_news: bool,
}

impl Watched {
    fn new(path: Option<PathBuf>) -> Self {
        let ours = stamp(path.as_deref());
        Self {
            path,
            ours,
            acknowledged: ours,
            has_news: false,
        }
    }
}

fn stamp(path: Option<&Path>) -> Stamp {
    let metadata = std::fs::metadata(path?).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub struct Watcher(Arc<Mutex<Watched>>);

impl Watcher {
    /// Looks from a thread of its own, so that an idle window need not repaint.
    pub fn new(context: &egui::Context) -> Self {
        let watcher = Self(Arc::default());
        let (shared, context) = (Arc::downgrade(&watcher.0), context.clone());
        let look = move || {
            while let Some(watcher) = shared.upgrade().map(Self) {
                let mut watched = watcher.lock();
                let has_news = stamp(watched.path.as_deref()) != watched.acknowledged;
                if std::mem::replace(&mut watched.has_news, has_news) != has_news {
                    context.request_repaint();
                }
                drop(watched);
                std::thread::sleep(INTERVAL);
            }
        };
        // Without the thread, a change is still noticed on saving.
        let _ = std::thread::Builder::new().spawn(look);
        watcher
    }

    fn lock(&self) -> MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn watch(&self, path: Option<PathBuf>) {
        *self.lock() = Watched::new(path);
    }

    /// Runs our own write, which must not count as news, and watches `path` if it succeeds.
    pub fn own_write<E>(
        &self,
        path: &Path,
        write: impl FnOnce() -> Result<(), E>,
    ) -> Result<(), E> {
        let mut watched = self.lock();
        write().map(|()| *watched = Watched::new(Some(path.to_owned())))
    }

    pub fn has_news(&self) -> bool {
        self.lock().has_news
    }

    pub fn acknowledge(&self) {
        let mut watched = self.lock();
        (watched.acknowledged, watched.has_news) = (stamp(watched.path.as_deref()), false);
    }

    /// Whether saving would replace somebody else's changes.
    pub fn differs_now(&self) -> bool {
        let watched = self.lock();
        stamp(watched.path.as_deref()).is_some_and(|now| Some(now) != watched.ours)
    }
}
