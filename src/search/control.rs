//! Stopping a running job, and watching its progress, from another thread.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use web_time::Instant;

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct JobControl {
    stopped: AtomicBool,
    is_quiet: AtomicBool,
    time_limit: Option<(Instant, Duration)>,
    progress: Mutex<Progress>,
    checkpoints: Mutex<Option<Checkpoints>>,
    /// Sees the progress and says whether to stop, where no memory is shared with whoever watches.
    remote: Option<fn(Progress) -> bool>,
}

struct Checkpoints {
    /// The state to go on from and, after a stop, the last one.
    state: Option<String>,
    keep: Box<dyn Fn(&str) + Send>,
    kept_at: Instant,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    pub stage: Cow<'static, str>,
    /// From 0 to 1, within the stage.
    pub fraction: f64,
}

impl JobControl {
    /// Stops by itself after `seconds`, if given.
    pub fn for_seconds(seconds: Option<f64>) -> Self {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self {
            time_limit: limit.map(|limit| (Instant::now(), limit)),
            ..Self::default()
        }
    }

    #[cfg(target_arch = "wasm32")]
    pub fn watched_by(self, remote: fn(Progress) -> bool) -> Self {
        Self {
            remote: Some(remote),
            ..self
        }
    }

    /// The next heuristic goes on from `state`, and passes its own to `keep` now and then.
    pub fn keep_checkpoints(&self, state: Option<String>, keep: impl Fn(&str) + Send + 'static) {
        *self
            .checkpoints
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = Some(Checkpoints {
            state,
            keep: Box::new(keep),
            kept_at: Instant::now(),
        });
    }

    /// A search that is only a part of the job has no checkpoints.
    fn with_checkpoints<T>(&self, work: impl FnOnce(&mut Checkpoints) -> T) -> Option<T> {
        let mut checkpoints = self
            .checkpoints
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        checkpoints
            .as_mut()
            .filter(|_| !self.is_quiet.load(Ordering::Relaxed))
            .map(work)
    }

    pub fn take_state(&self) -> Option<String> {
        self.with_checkpoints(|checkpoints| checkpoints.state.take())?
    }

    pub(super) fn offer_state(&self, is_last: bool, state: impl FnOnce() -> String) {
        self.with_checkpoints(|checkpoints| {
            if is_last || checkpoints.kept_at.elapsed() >= CHECKPOINT_INTERVAL {
                let state = state();
                (checkpoints.keep)(&state);
                (checkpoints.state, checkpoints.kept_at) =
                    (is_last.then_some(state), Instant::now());
            }
        });
    }

    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    pub fn has_time_limit(&self) -> bool {
        self.time_limit.is_some()
    }

    pub fn should_stop(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
            || self.remote.is_some_and(|remote| remote(self.progress()))
            || self
                .time_limit
                .is_some_and(|(start, limit)| start.elapsed() >= limit)
    }

    /// Runs a part of the job whose own progress would only confuse that of the whole.
    pub fn quietly<T>(&self, part: impl FnOnce() -> T) -> T {
        let was_quiet = self.is_quiet.swap(true, Ordering::Relaxed);
        let result = part();
        self.is_quiet.store(was_quiet, Ordering::Relaxed);
        result
    }

    pub fn report(&self, stage: impl Into<Cow<'static, str>>, fraction: f64) {
        if self.is_quiet.load(Ordering::Relaxed) {
            return;
        }
        let of_time = self.time_limit.map_or(0.0, |(start, limit)| {
            start.elapsed().div_duration_f64(limit)
        });
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = Progress {
            stage: stage.into(),
            fraction: fraction.max(of_time).min(1.0),
        };
    }

    pub fn progress(&self) -> Progress {
        self.progress
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}
