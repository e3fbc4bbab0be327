//! One slice step for each of many targets.

use std::rc::Rc;

use ars::Error;
use ars_engine::seam::binding::Support;
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rand::{Rng, SeedableRng};

use super::arrays::Arrays;
use super::{each, pool};
use crate::errors::exception;
use crate::generator::{Generator, generator};
use crate::interpreter::Quiet;
use crate::target::Function;
use crate::tuners::Tuners;

/// The most coroutines at once. A slice step does little between evaluations, so its stack must
/// stay in the cache.
const STACKS: usize = 256;

struct Task {
    index: usize,
    seed: u64,
    support: Support,
    current: f64,
    /// The log-density at the current value, if it is known.
    value: Option<f64>,
    tuners: Rc<Tuners>,
}

/// The task's index, and its next value.
type Outcome = (usize, Result<f64, Box<Error>>);

fn step(task: Task, asker: pool::Asker<'_, f64, Task, Outcome>) -> Outcome {
    let Task { index, seed, support, current, value, tuners } = task;
    let (mut tuner, mut rng) = (tuners.all()[index], Generator::seed_from_u64(seed));
    let h = |x: f64| value.filter(|_| x == current).unwrap_or_else(|| asker.ask_one(index, x).0);
    let next = ars::log_density(h)
        .support(support.low..support.high)
        .slice_step(current, &mut tuner, &mut rng);
    tuners.all()[index] = tuner;
    (index, next.map_err(Box::new))
}

/// Each bound has one value for all the targets, or one for each. There is a current value, a tuner
/// and a place in `next` for each.
#[pyfunction]
pub fn slice_step_many<'py>(
    function: Function,
    columns: [PyReadonlyArray1<'py, f64>; 3],
    tuners: &Tuners,
    rng: &Bound<'py, PyAny>,
    mut next: PyReadwriteArray1<'py, f64>,
) -> PyResult<()> {
    let (py, mut rng, next) = (rng.py(), generator(rng)?, next.as_slice_mut()?);
    let ([low, high, current], tuners) = (&columns, Rc::new(tuners.clone()));
    let (low, high, current) = (low.as_slice()?, high.as_slice()?, current.as_slice()?);
    let support = |index: usize| Support { low: each(low, index), high: each(high, index) };
    let (_quiet, mut values) = (Quiet::begin(py)?, Vec::new());
    let arrays = Arrays { py, function: &function, derivative: None, is_ordered: false };
    // Every step begins by evaluating its current value, so all of those are evaluated here in one
    // call.
    if current.iter().enumerate().all(|(index, &x)| support(index).can_start_at(x)) {
        let indices: Vec<isize> = (0..current.len() as isize).collect();
        arrays.call(&function, current, &indices, &mut values)?;
    }
    let tasks = current.iter().enumerate().map(|(index, &current)| Task {
        index,
        seed: rng.next_u64(),
        support: support(index),
        current,
        value: values.get(index).copied(),
        tuners: Rc::clone(&tuners),
    });
    let finish = |(index, value): Outcome| {
        next[index] =
            value.map_err(|error| exception(py, &error, "slice_step_many", Some(index)))?;
        Ok(())
    };
    pool::run(tasks, STACKS, step, finish, arrays)
}
