use std::mem::replace;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;

use crate::interpreter::bridge;

/// A waiting thread looks this often for its turn, and for Ctrl-C.
const WAIT: Duration = Duration::from_micros(50);

/// How many forks have led to this process.
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// Python calls this in the child of a fork, which has none of its parent's other threads.
#[pyfunction]
pub fn note_fork() {
    FORKS.fetch_add(1, Relaxed);
}

/// Lets one call at a time use a sampler or a chain. Other threads wait their turn.
pub struct Turns<T> {
    /// No Python code runs while this mutex is locked, so it is never locked at a fork.
    turn: Mutex<Turn<T>>,
    /// Makes a new value in the child of a fork, if another thread was using the old one.
    anew: Option<fn() -> T>,
}

enum Turn<T> {
    Idle(Box<T>),
    Taken(Holder),
}

#[derive(Clone, Copy, PartialEq)]
struct Holder {
    forks: usize,
    thread: usize,
}

impl<T> Turns<T> {
    pub fn new(value: T, anew: Option<fn() -> T>) -> Self {
        Self { turn: Mutex::new(Turn::Idle(Box::new(value))), anew }
    }

    fn lock(&self) -> MutexGuard<'_, Turn<T>> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls `read` on the value, unless it is in use. `read` must run no Python code.
    pub fn if_idle<V>(&self, read: impl FnOnce(&T) -> V) -> Option<V> {
        match &*self.lock() {
            Turn::Idle(value) => Some(read(value)),
            Turn::Taken(_) => None,
        }
    }

    pub fn take<V>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> PyResult<V>) -> PyResult<V> {
        let mut value = self.wait(py)?;
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut value)));
        *self.lock() = Turn::Idle(value);
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn wait(&self, py: Python<'_>) -> PyResult<Box<T>> {
        thread_local!(static MARK: u8 = const { 0 });
        let thread = MARK.with(|mark| std::ptr::from_ref(mark).addr());
        let (us, mut turn) = (Holder { forks: FORKS.load(Relaxed), thread }, self.lock());
        let refusal = loop {
            let holder = match (replace(&mut *turn, Turn::Taken(us)), self.anew) {
                (Turn::Idle(value), _) => return Ok(value),
                (Turn::Taken(holder), Some(anew)) if holder.forks < us.forks => {
                    return Ok(Box::new(anew()));
                }
                (Turn::Taken(holder), _) => holder,
            };
            *turn = Turn::Taken(holder);
            drop(turn);
            if holder.forks < us.forks {
                break "lost_in_a_fork";
            } else if holder == us {
                break "in_use_on_this_thread";
            }
            py.detach(|| std::thread::sleep(WAIT));
            py.check_signals()?;
            turn = self.lock();
        };
        Err(PyErr::from_value(bridge(py, refusal, ())?))
    }
}
