//! Running many draws side by side, so that one call evaluates all their targets.
//!
//! Each draw runs as it would alone, on a stack of its own, and is suspended when it needs values.
//! A stack takes the next draw when one is done, so memory does not grow with their number.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, Yielder};
use pyo3::prelude::*;

use super::arrays::{Arrays, Round};
use super::element::Value;
use crate::overflow;

/// The most coroutines at once. More would make fewer calls, but their stacks would no longer fit
/// the cache.
pub const MOST_STACKS: usize = 1_024;
/// The size of a coroutine's stack, of which a draw touches some 20 kB.
const STACK_SIZE: usize = 256 << 10;

/// Making a stack costs as much as ten draws, so they are kept for the next call.
static SPARE_STACKS: Mutex<Vec<DefaultStack>> = Mutex::new(Vec::new());

/// The handle through which one coroutine asks for values. It yields `None` to wait for them, and
/// its outcome when it is done.
pub struct Asker<'a, X, Task, Outcome> {
    round: &'a RefCell<Round<X>>,
    yielder: &'a Yielder<Option<Task>, Option<Outcome>>,
}

impl<X: Copy, Task, Outcome> Asker<'_, X, Task, Outcome> {
    /// The value and the slope at `x` of the target with this index.
    #[inline]
    pub fn ask_one(&self, index: usize, x: X) -> (f64, f64) {
        if overflow::is_watched() {
            self.watch(index as isize, x);
            return (f64::NEG_INFINITY, 0.0);
        }
        let mut round = self.round.borrow_mut();
        let slot = round.places.len();
        round.places.push(x);
        round.indices.push(index as isize);
        drop(round);
        self.yielder.suspend(None);
        self.round.borrow().answer(slot)
    }

    #[cold]
    fn watch(&self, index: isize, x: X) {
        self.round.borrow_mut().watched.push((index, x));
        self.yielder.suspend(None);
        let overflows = &self.round.borrow().overflows;
        let rank = overflows.binary_search_by_key(&index, |overflow| overflow.0);
        overflow::answer(rank.ok().map(|rank| overflows[rank].1));
    }

    /// The values at these places of the target with this index.
    #[inline]
    pub fn ask(&self, index: usize, places: &[X], values: &mut [f64]) {
        let mut round = self.round.borrow_mut();
        let first = round.places.len();
        round.places.extend_from_slice(places);
        round.indices.resize(first + places.len(), index as isize);
        drop(round);
        self.yielder.suspend(None);
        values.copy_from_slice(&self.round.borrow().values[first..first + places.len()]);
    }
}

/// Runs `draw` on each task, on at most this many stacks, and gives each outcome to `finish`. An
/// error from that or from the `arrays` ends it all, and unwinds the draws that are waiting.
pub fn run<X: Value, Task: 'static, Outcome: 'static>(
    mut tasks: impl Iterator<Item = Task>,
    most_stacks: usize,
    draw: fn(Task, Asker<'_, X, Task, Outcome>) -> Outcome,
    mut finish: impl FnMut(Outcome) -> PyResult<()>,
    arrays: Arrays<'_, '_>,
) -> PyResult<()> {
    let (round, mut workers) = (Rc::new(RefCell::new(Round::EMPTY)), Vec::new());
    let spare = || SPARE_STACKS.lock().unwrap_or_else(PoisonError::into_inner);
    for task in tasks.by_ref().take(most_stacks) {
        let (stack, round) = (spare().pop(), Rc::clone(&round));
        let stack = stack.map_or_else(|| DefaultStack::new(STACK_SIZE), Ok)?;
        workers.push(Coroutine::with_stack(stack, move |yielder, _| {
            let mut next = Some(task);
            while let Some(task) = next {
                next = yielder.suspend(Some(draw(task, Asker { round: &round, yielder })));
            }
        }));
    }
    while !workers.is_empty() {
        for worker in &mut workers {
            let mut next = None;
            while let Some(Some(outcome)) = worker.resume(next).as_yield() {
                finish(outcome)?;
                next = tasks.next();
            }
        }
        for done in workers.extract_if(.., |worker| worker.done()) {
            let mut spare = spare();
            if spare.len() < MOST_STACKS {
                spare.push(done.into_stack());
            }
        }
        arrays.answer(&mut round.borrow_mut())?;
        arrays.watch(&mut round.borrow_mut())?;
    }
    Ok(())
}
