use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pyo3::prelude::*;

use crate::interpreter::bridge;

/// A waiting thread looks this often for its turn, and for Ctrl-C.
const WAIT: Duration = Duration::from_micros(50);

/// Lets one call at a time use a sampler or a chain. Other threads wait their turn.
pub struct Turns<T> {
    value: Mutex<T>,
    /// The thread whose turn it is, or 0.
    thread: AtomicUsize,
}

impl<T> Turns<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(value), thread: AtomicUsize::new(0) }
    }

    /// The value, unless it is in use. No Python code may run until it is dropped.
    pub fn if_idle(&self) -> Option<MutexGuard<'_, T>> {
        match self.value.try_lock() {
            Ok(value) => Some(value),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    pub fn take<V>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> PyResult<V>) -> PyResult<V> {
        thread_local!(static MARK: u8 = const { 0 });
        let this_thread = MARK.with(|mark| std::ptr::from_ref(mark).addr());
        let mut value = loop {
            if let Some(value) = self.if_idle() {
                break value;
            } else if self.thread.load(Relaxed) == this_thread {
                return Err(PyErr::from_value(bridge(py, "called_by_its_target", ())?));
            }
            py.detach(|| std::thread::sleep(WAIT));
            py.check_signals()?;
        };
        self.thread.store(this_thread, Relaxed);
        let outcome = work(&mut value);
        self.thread.store(0, Relaxed);
        outcome
    }
}
