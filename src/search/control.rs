//! Stopping a running job, and watching its progress, from another thread.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use web_time::Instant;

use crate::stop::StopSignal;

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct JobControl {
    signal: StopSignal,
    is_quiet: AtomicBool,
    time_limit: Option<(Instant, Duration)>,
    progress: Mutex<Progress>,
    checkpoints: Mutex<Option<Checkpoints>>,
    /// A callback that is given the progress and returns whether to stop. It is used in a browser,
    /// where the job shares no memory with its watcher.
    remote: Option<fn(Progress) -> bool>,
}

struct Checkpoints {
    /// The state to resume from or, after a stop, the last state of the search.
    state: Option<String>,
    keep: Box<dyn Fn(&str) + Send>,
    kept_at: Instant,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    pub stage: Cow<'static, str>,
    /// The fraction of the stage that is done, from 0 to 1.
    pub fraction: f64,
}

impl JobControl {
    /// Creates a control that stops the job after `seconds`, if they are given.
    pub fn for_seconds(seconds: Option<f64>) -> Self {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self {
            signal: limit.map(StopSignal::after).unwrap_or_default(),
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

    /// Makes the next heuristic resume from `state`, and pass its current state to `keep` now and
    /// then.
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

    /// Runs `work` on the checkpoints, if any are kept. A search that runs inside [`Self::quietly`]
    /// is only a part of the job, so it has no checkpoints.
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
                checkpoints.state = is_last.then_some(state);
                checkpoints.kept_at = Instant::now();
            }
        });
    }

    pub fn stop(&self) {
        self.signal.raise();
    }

    pub fn signal(&self) -> &StopSignal {
        &self.signal
    }

    pub fn has_time_limit(&self) -> bool {
        self.time_limit.is_some()
    }

    pub fn should_stop(&self) -> bool {
        if self.remote.is_some_and(|remote| remote(self.progress())) {
            self.stop();
        }
        self.signal.is_raised()
    }

    /// Runs a part of the job without reporting its progress, which would be confused with the
    /// progress of the whole job.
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
        let time_fraction = self.time_limit.map_or(0.0, |(start, limit)| {
            start.elapsed().div_duration_f64(limit)
        });
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = Progress {
            stage: stage.into(),
            fraction: fraction.max(time_fraction).min(1.0),
        };
    }

    pub fn progress(&self) -> Progress {
        self.progress
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}
