//! Turns a panic into an error, for third-party code and for background jobs.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_CAUGHT: Cell<bool> = const { Cell::new(false) };
}

/// A panic that was caught. It is displayed as the panic's message.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Panic {
    message: String,
}

pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    let was_caught = IS_CAUGHT.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CAUGHT.set(was_caught);
    result.map_err(|payload| {
        let message = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("unknown");
        Panic {
            message: message.to_owned(),
        }
    })
}

/// Keeps caught panics off standard error. The hook belongs to the whole process, so the program
/// calls this function and the library never does.
pub fn silence_caught_panics() {
    let previous_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !IS_CAUGHT.get() {
            previous_hook(panic);
        }
    }));
}
