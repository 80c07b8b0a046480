//! The request to stop, which reaches from a job down into the sampling of one evaluation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rayon::prelude::*;
use web_time::Instant;

/// After a stop, a sampling may go on for this long. Those of small models end sooner, so their
/// figures do not depend on when they were computed.
const PATIENCE: Duration = Duration::from_millis(100);
/// After a stop, a search evaluates the designs of its front for this long.
const GRACE: Duration = Duration::from_millis(300);

/// This long after a stop, no further evaluation of a large model can end within a second.
const LAST_CALL: Duration = Duration::from_millis(450);

/// A default signal is never raised unless [`Self::raise`] is called. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct StopSignal {
    state: Arc<State>,
    /// Whether work gets no further time after the stop.
    is_urgent: bool,
}

#[derive(Debug, Default)]
struct State {
    raised_at: OnceLock<Instant>,
    deadline: Option<Instant>,
    has_cut_short: AtomicBool,
    has_left_out: AtomicBool,
}

/// The time that one piece of work has left after a stop.
#[derive(Clone, Copy)]
pub struct Patience<'a> {
    signal: &'a StopSignal,
    since: Instant,
}

impl StopSignal {
    /// Returns a signal that was raised long ago.
    #[cfg(any(test, feature = "workbench"))]
    pub fn overdue() -> Self {
        let signal = Self::default();
        signal.state.raised_at.get_or_init(|| {
            Instant::now()
                .checked_sub(2 * LAST_CALL)
                .unwrap_or_else(Instant::now)
        });
        signal
    }

    /// Returns a signal that raises itself after `limit`.
    pub fn after(limit: Duration) -> Self {
        let state = Arc::new(State {
            deadline: Instant::now().checked_add(limit),
            ..State::default()
        });
        Self {
            state,
            is_urgent: false,
        }
    }

    /// Returns this signal for work whose indispensable part alone takes most of a second.
    pub fn urgent(&self) -> Self {
        Self {
            is_urgent: true,
            ..self.clone()
        }
    }

    /// The time that work gets after the stop.
    fn allowance(&self, usual: Duration) -> Duration {
        if self.is_urgent {
            Duration::ZERO
        } else {
            usual
        }
    }

    pub fn raise(&self) {
        self.state.raised_at.get_or_init(Instant::now);
    }

    /// How long ago the signal was raised, if it was.
    fn age(&self) -> Option<Duration> {
        let earliest = self
            .state
            .raised_at
            .get()
            .into_iter()
            .chain(&self.state.deadline)
            .min()?;
        Instant::now().checked_duration_since(*earliest)
    }

    fn has_used_up(&self, usual: Duration) -> bool {
        self.age().is_some_and(|age| age >= self.allowance(usual))
    }

    pub fn is_raised(&self) -> bool {
        self.age().is_some()
    }

    /// Whether the step of a search that was under way at the stop has had its time.
    pub fn is_pressing(&self) -> bool {
        self.has_used_up(PATIENCE)
    }

    /// Whether only the indispensable may still be done.
    pub fn is_overdue(&self) -> bool {
        self.has_used_up(GRACE)
    }

    /// Whether it is too late to evaluate a large model once more.
    pub fn is_too_late(&self) -> bool {
        self.has_used_up(LAST_CALL)
    }

    pub fn patience(&self) -> Patience<'_> {
        Patience {
            signal: self,
            since: Instant::now(),
        }
    }

    pub fn note_cut(&self) {
        self.state.has_cut_short.store(true, Ordering::Relaxed);
    }

    /// Whether some figure is less precise than usual.
    pub fn has_cut_short(&self) -> bool {
        self.state.has_cut_short.load(Ordering::Relaxed)
    }

    /// Whether [`Self::filter_map`] has left out some item.
    pub fn has_left_out(&self) -> bool {
        self.state.has_left_out.load(Ordering::Relaxed)
    }

    /// Maps the items in parallel, and returns the results in order. Once the signal is overdue,
    /// the rest is left out. The first item is always mapped, and the others are taken in an order
    /// that spreads them evenly.
    pub fn filter_map<T: Sync, R: Send>(
        &self,
        items: &[T],
        map: impl Fn(&T) -> Option<R> + Sync,
    ) -> Vec<R> {
        let mut order = Vec::from_iter(0..items.len());
        order.sort_by_key(|index| index.reverse_bits());
        let waiting = Mutex::new(order.into_iter());
        let next = || {
            let index = waiting
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next();
            let is_left_out = index.is_some_and(|index| index > 0) && self.is_overdue();
            self.state
                .has_left_out
                .fetch_or(is_left_out, Ordering::Relaxed);
            index.filter(|_| !is_left_out)
        };
        let work =
            |_| std::iter::from_fn(next).filter_map(|index| Some((index, map(&items[index])?)));
        let mut results: Vec<(usize, R)> = (0..rayon::current_num_threads())
            .into_par_iter()
            .flat_map_iter(work)
            .collect();
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

impl Patience<'_> {
    /// Whether the work must end with what it has. The caller must then do so.
    pub fn is_spent(&self) -> bool {
        let is_spent =
            self.signal.is_pressing() && self.since.elapsed() >= self.signal.allowance(PATIENCE);
        if is_spent {
            self.signal.note_cut();
        }
        is_spent
    }
}

#[test]
fn an_overdue_signal_leaves_only_the_first_item() {
    let items = Vec::from_iter(0..100);
    let even = |&item: &i32| (item % 2 == 0).then_some(item);
    assert_eq!(
        StopSignal::default().filter_map(&items, even),
        Vec::from_iter((0..100).step_by(2))
    );
    assert_eq!(StopSignal::overdue().filter_map(&items, even), [0]);
}
