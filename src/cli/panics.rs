//! Turns a panic into a message, so that a bug met in one function hides nothing about the others.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    /// Where this thread last panicked.
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Keeps panics from printing by themselves, out of order.
pub(super) fn capture() {
    panic::set_hook(Box::new(|info| LOCATION.set(info.location().map(|at| format!(" at {at}")))));
}

/// Runs `work`. Whatever it was changing when it panicked must not be used again.
pub(super) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        format!("a bug made `pcg` panic{}: {message}", LOCATION.take().unwrap_or_default())
    })
}
