//! Remembers the last results of a costly function.

use std::sync::{Mutex, PoisonError};

/// A search alternates between the drawn design and the one that it is trying.
const KEPT: usize = 2;

pub struct Recent<K, V>(Mutex<Vec<(K, V)>>);

impl<K: PartialEq, V: Clone> Recent<K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Returns the value of `key`, and computes it if that is not among the last.
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, value)) = entries().iter().find(|(known, _)| *known == key) {
            return value.clone();
        }
        let value = compute();
        let mut entries = entries();
        entries.insert(0, (key, value.clone()));
        entries.truncate(KEPT);
        value
    }
}
