//! Checking for Ctrl-C. Python checks for signals only while its own code runs, so the engine's
//! loops and calls of a compiled function check here.

use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use super::{interject, stop};

/// The engine's steps between checks: at most some tens of milliseconds.
const STEPS_BETWEEN_CHECKS: usize = 1 << 16;
/// The first check comes after this many calls, which a warm draw seldom makes.
const FIRST_CALLS: u32 = 8;
/// The number of calls between checks doubles, up to this count, for as long as those calls take
/// less than this time.
const BETWEEN_CHECKS: (u32, Duration) = (256, Duration::from_millis(20));

/// Spaces the checks by the time that the target's calls take.
#[derive(Default)]
pub(super) struct Listener {
    calls: Cell<u32>,
    /// When the last check was, and how many calls are to follow it.
    last_check: Cell<Option<(Instant, u32)>>,
}

impl Listener {
    pub fn before_call(&self) {
        let (calls, last) = (self.calls.get() + 1, self.last_check.get());
        self.calls.set(calls);
        if calls >= last.map_or(FIRST_CALLS, |last| last.1) {
            let is_quick = last.is_some_and(|last| last.0.elapsed() < BETWEEN_CHECKS.1);
            let next = if is_quick { (2 * calls).min(BETWEEN_CHECKS.0) } else { 1 };
            self.calls.set(0);
            self.last_check.set(Some((Instant::now(), next)));
            Python::attach(|py| py.check_signals()).unwrap_or_else(|error| stop(error));
        }
    }
}

/// The engine's pause hook. A coroutine has no current target, so no signal handler ever runs on
/// its small stack.
pub fn after_steps(steps: usize) {
    thread_local!(static STEPS: Cell<usize> = const { Cell::new(0) });
    STEPS.set(STEPS.get() + steps);
    if STEPS.get() >= STEPS_BETWEEN_CHECKS {
        STEPS.set(0);
        interject(|py| {
            // Releasing the GIL gives other threads a turn, as they would get during Python code.
            py.detach(|| ());
            py.check_signals()
        });
    }
}

/// Waits for `work` that cannot pause. After Ctrl-C it is left to end by itself.
pub fn on_another_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(BETWEEN_CHECKS.1)) {
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            outcome => return Ok(outcome.expect("the work does not panic")),
        }
    }
}
