//! A result that is worked out once, unless a stop cuts the work short.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::stop::StopSignal;

/// Only a caller that has been stopped gets a rough result. Any other works out the full one.
#[derive(Debug)]
pub struct Kept<T> {
    full: OnceLock<T>,
    rough: OnceLock<T>,
    /// This lock keeps two threads from doing the same work.
    turn: Mutex<()>,
}

impl<T> Kept<T> {
    pub fn new() -> Self {
        Self {
            full: OnceLock::new(),
            rough: OnceLock::new(),
            turn: Mutex::new(()),
        }
    }

    /// `is_whole` says whether a result is one that no stop has cut short.
    #[inline]
    pub fn get(
        &self,
        stop: &StopSignal,
        work: impl FnOnce() -> T,
        is_whole: impl FnOnce(&T) -> bool,
    ) -> &T {
        let rough = || self.rough.get().filter(|_| stop.is_pressing());
        let known = || (self.full.get()).or_else(|| rough().inspect(|_| stop.note_cut()));
        if let Some(known) = known() {
            return known;
        }
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        known().unwrap_or_else(|| {
            let result = work();
            if is_whole(&result) || !stop.is_pressing() {
                return self.full.get_or_init(|| result);
            }
            stop.note_cut();
            self.rough.get_or_init(|| result)
        })
    }
}
