//! Calling the user's functions.
//!
//! Samplers are built on the plain functions here. Those call the *current* target, which
//! [`with_target`] has set for this thread, and an exception unwinds straight back to
//! `with_target`. `one` makes a call at one place, and has the rule for exceptions. `many` makes a
//! call on an array, and `signals` checks for Ctrl-C.

mod many;
mod one;
mod signals;

use std::cell::{Cell, OnceCell, RefCell};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use ars::generic::LogMass;
use ars_engine::seam::binding::{Function, HullState, Strategy};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::interpreter::Quiet;
use crate::target::{Argument, Target};
use signals::Listener;
pub use signals::{after_steps, on_another_thread};

/// One call from Python, in progress.
struct Current {
    target: Py<Target>,
    /// Turns NumPy's warnings off. It is set at the first evaluation, since most calls of a sampler
    /// make none.
    quiet: OnceCell<Quiet>,
    /// The last exception that counted as NaN, with its place if that is one number.
    passed_over: RefCell<Option<(PyErr, Option<Argument<'static>>)>>,
    listener: Listener,
}

thread_local! {
    /// The current target. This is emptied whenever Python code runs, since that code may draw from
    /// another target, or switch to a greenlet that does.
    static CURRENT: Cell<Option<Rc<Current>>> = const { Cell::new(None) };
}

/// An error, with the element of an array call that it arose in.
pub struct Failure(pub Option<usize>, pub ars::Error);

impl From<ars::Error> for Failure {
    fn from(error: ars::Error) -> Self {
        Self(None, error)
    }
}

/// Runs `work` with `target` as the current one. An error or an unwind becomes an exception, with
/// advice for the entry point of this name.
pub fn with_target<T, E: Into<Failure>>(
    target: &Bound<'_, Target>,
    entry_point: &str,
    work: impl FnOnce() -> Result<T, E>,
) -> PyResult<T> {
    let py = target.py();
    let current = Rc::new(Current {
        target: target.clone().unbind(),
        quiet: OnceCell::new(),
        passed_over: RefCell::new(None),
        listener: Listener::default(),
    });
    let explain = |failure: E| {
        let Failure(index, error) = failure.into();
        with_current(|current| {
            current.explain(py, &error, exception(py, &error, entry_point, index))
        })
    };
    CURRENT.set(Some(Rc::clone(&current)));
    let outcome = catch_unwind(AssertUnwindSafe(|| work().map_err(explain)));
    CURRENT.set(None);
    current.forget_exception(py);
    outcome.unwrap_or_else(|payload| {
        Err(*payload.downcast::<PyErr>().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

/// Runs Python `code` that is not the target's, if there is a current target. An exception from it
/// ends the call.
pub fn interject(code: impl FnOnce(Python<'_>) -> PyResult<()>) {
    if let Some(current) = CURRENT.take() {
        Python::attach(code).unwrap_or_else(|error| stop(error));
        CURRENT.set(Some(current));
    }
}

/// Unwinds to [`with_target`], which raises this.
fn stop(error: PyErr) -> ! {
    resume_unwind(Box::new(error))
}

fn with_current<T>(work: impl FnOnce(&Current) -> T) -> T {
    let current = CURRENT.take().expect("targets are evaluated only within `with_target`");
    let outcome = work(&current);
    CURRENT.set(Some(current));
    outcome
}

/// The current target, as a function of one float that the method `M` samples.
#[derive(Clone)]
pub struct Real<M>(PhantomData<M>);

impl<M> Real<M> {
    pub const NEW: Self = Self(PhantomData);
}

impl<M> Function for Real<M> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        with_current(|current| {
            let (target, x) = (current.target.get(), Argument::Real(x));
            let value = current.evaluate(&target.value, x);
            let has_density = value > if target.is_plain { 0.0 } else { f64::NEG_INFINITY };
            let derivative = target.derivative.as_ref().filter(|_| has_density);
            (value, derivative.map_or(0.0, |slope| current.evaluate(slope, x)))
        })
    }

    fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        with_current(|current| current.evaluate_all(places, values, Argument::Real));
    }

    fn is_vectorized(&self) -> bool {
        with_current(|current| current.target.get().takes_arrays())
    }

    fn is_density(&self) -> bool {
        with_current(|current| current.target.get().is_plain)
    }
}

impl<M: Strategy> ars_engine::Target for Real<M> {
    type State = HullState<M>;
}

fn value_at(argument: Argument<'_>) -> f64 {
    with_current(|current| current.evaluate(&current.target.get().value, argument))
}

pub fn at_real(x: f64) -> f64 {
    value_at(Argument::Real(x))
}

/// The current target, as a function of one integer.
#[derive(Clone)]
pub struct Integer {
    pub takes_arrays: bool,
    pub is_plain: bool,
}

impl LogMass for Integer {
    fn at(&mut self, k: i64) -> f64 {
        value_at(Argument::Integer(k))
    }

    fn at_all(&mut self, integers: &[i64], values: &mut [f64]) {
        with_current(|current| current.evaluate_all(integers, values, Argument::Integer));
    }

    fn is_vectorized(&self) -> bool {
        self.takes_arrays
    }

    fn is_mass(&self) -> bool {
        self.is_plain
    }
}

pub fn at_vector(theta: &[f64]) -> f64 {
    value_at(Argument::Vector(theta))
}
