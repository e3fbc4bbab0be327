//! One draw from each of many targets, which are evaluated together.
//!
//! `pool` runs the draws side by side, and `element` is one of them. Of targets of any shape, a few
//! pilots go first, to find how fine a survey the rest need. `slices` runs slice steps in the same way.

mod element;
mod pool;
mod slices;

use std::cell::Cell;
use std::rc::Rc;

use ars::WarmStart;
use ars_dfree::for_binding::FIRST_FULL_LEVEL;
use ars_engine::for_binding::Member;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rand::Rng;

use crate::errors::exception;
use crate::generator::{Generator, generator};
use crate::interpreter::{Quiet, bridge, call};
use crate::warm::centre_and_sd;
use element::{Task, Value};
pub use slices::slice_step_many;

/// There are √m pilots, so that a kind of member which they all miss is about as rare as chance
/// could hide in m draws; but at least this many.
const LEAST_PILOTS: usize = 32;
/// With this many targets or fewer, pilots would cost more than they save.
const TOO_FEW_FOR_PILOTS: usize = 256;
/// Each scan takes thousands of values, so only this many run side by side.
const SCANS_AT_ONCE: usize = 64;
/// The target is given at most this many places in one call, which bounds its own memory.
const LONGEST_CALL: usize = 1 << 15;
/// The golden ratio, less 1. It keeps the pilots out of step with any period in the family.
const SHIFT: f64 = 0.618_033_988_749_895;

/// Each array has one value for all the targets, or one for each.
#[derive(FromPyObject)]
pub struct Columns<'py, X: numpy::Element>(
    PyReadonlyArray1<'py, X>,
    PyReadonlyArray1<'py, X>,
    Option<PyReadonlyArray1<'py, X>>,
);

/// The element at `index` of such an array.
#[inline]
pub fn each<X: Copy>(column: &[X], index: usize) -> X {
    column[index.min(column.len() - 1)]
}

struct Batch<'a, 'py, X> {
    entry_point: &'static str,
    function: &'a Bound<'py, PyAny>,
    /// The lower bounds and the upper.
    support: [&'a [X]; 2],
    starts: Option<&'a [X]>,
    is_any_shape: bool,
    scan: Option<usize>,
    rng: Generator,
    /// The warm starts' centres and then their sds, if there are any.
    warm: &'a [Cell<f64>],
    draws: &'a mut [X],
}

impl<X: Value> Batch<'_, '_, X> {
    fn draw_all(&mut self) -> PyResult<()> {
        let count = self.draws.len();
        if !self.is_any_shape {
            return self.draw(0..count, pool::MOST_STACKS, None);
        } else if self.scan.is_some() || count <= TOO_FEW_FOR_PILOTS {
            return self.draw(0..count, SCANS_AT_ONCE, None);
        }
        let (pilots, level) = (pilots(count), Rc::new(Cell::new(0)));
        let member = |is_pilot: bool| Some(Member { level: Rc::clone(&level), is_pilot });
        self.draw(pilots.iter().copied(), SCANS_AT_ONCE, member(true))?;
        // A draw that finds its bounds wrong raises the level, and the rest are all made again.
        loop {
            let (used, mut skipped) = (level.get(), pilots.iter().peekable());
            let rest = (0..count).filter(|index| skipped.next_if_eq(&index).is_none());
            let stacks =
                if used < FIRST_FULL_LEVEL { pool::MOST_STACKS / 2 } else { SCANS_AT_ONCE };
            self.draw(rest.take_while(|_| level.get() == used), stacks, member(false))?;
            if level.get() == used {
                return Ok(());
            }
        }
    }

    fn draw(
        &mut self,
        indices: impl Iterator<Item = usize>,
        stacks: usize,
        member: Option<Member>,
    ) -> PyResult<()> {
        let (py, (centres, sds)) = (self.function.py(), self.warm.split_at(self.warm.len() / 2));
        let task = |index: usize| Task {
            index,
            seed: self.rng.next_u64(),
            warm: sds
                .get(index)
                .map_or(WarmStart::new(), |sd| WarmStart::at(centres[index].get(), sd.get())),
            support: self.support.map(|ends| each(ends, index)),
            start: self.starts.map(|starts| each(starts, index)),
            is_any_shape: self.is_any_shape,
            scan: self.scan,
            member: member.clone(),
        };
        let finish = |(index, draw, warm): element::Outcome<X>| {
            self.draws[index] =
                draw.map_err(|error| exception(py, &error, self.entry_point, Some(index)))?;
            if let Some(sd) = sds.get(index) {
                centres[index].set(centre_and_sd(warm).0);
                sd.set(centre_and_sd(warm).1);
            }
            Ok(())
        };
        let evaluate = |places: &[X], indices: &[isize], values: &mut Vec<f64>| {
            evaluate(self.function, places, indices, values)
        };
        pool::run(indices.map(task), stacks, X::draw, finish, evaluate)
    }
}

/// Their indices, in order: the first, the last, and one from each of some equal runs.
fn pilots(count: usize) -> Vec<usize> {
    let runs = count.isqrt().max(LEAST_PILOTS);
    let within = |run: usize| (run as f64 + (run as f64 * SHIFT).fract()) / runs as f64;
    let mut pilots: Vec<usize> =
        (0..runs).map(|run| (within(run) * count as f64) as usize).collect();
    pilots.push(count - 1);
    pilots.dedup();
    pilots
}

/// Adds the values at these places, from as few calls as are allowed.
fn evaluate<X: Value>(
    function: &Bound<'_, PyAny>,
    places: &[X],
    indices: &[isize],
    values: &mut Vec<f64>,
) -> PyResult<()> {
    let mut calls = places.chunks(LONGEST_CALL).zip(indices.chunks(LONGEST_CALL));
    calls.try_for_each(|(places, indices)| call_once(function, places, indices, values))
}

fn call_once<X: Value>(
    function: &Bound<'_, PyAny>,
    places: &[X],
    indices: &[isize],
    values: &mut Vec<f64>,
) -> PyResult<()> {
    let py = function.py();
    py.check_signals()?;
    let arrays = || {
        (PyArray1::from_slice(py, places).into_any(), PyArray1::from_slice(py, indices).into_any())
    };
    let returned = call(function, &<[_; 2]>::from(arrays())).map_err(|error| {
        let (places, indices) = arrays();
        bridge(py, "add_note_of_many", (error.value(py), places, indices)).err().unwrap_or(error)
    })?;
    let array = bridge(py, "as_numbers", (returned, places.len()))?.cast_into::<PyArray1<f64>>()?;
    values.extend_from_slice(array.readonly().as_slice()?);
    Ok(())
}

/// A Python function cannot be generic.
macro_rules! entry_point {
    ($name:ident, $value:ty) => {
        #[pyfunction]
        pub fn $name<'py>(
            function: &Bound<'py, PyAny>,
            columns: Columns<'py, $value>,
            shape: (bool, Option<usize>),
            rng: &Bound<'py, PyAny>,
            mut warm: PyReadwriteArray1<'py, f64>,
            mut draws: PyReadwriteArray1<'py, $value>,
        ) -> PyResult<()> {
            let (rng, _quiet) = (generator(rng)?, Quiet::begin(function.py())?);
            let mut batch = Batch {
                entry_point: stringify!($name),
                function,
                support: [columns.0.as_slice()?, columns.1.as_slice()?],
                starts: columns.2.as_ref().map(|starts| starts.as_slice()).transpose()?,
                is_any_shape: shape.0,
                scan: shape.1,
                rng,
                warm: Cell::from_mut(warm.as_slice_mut()?).as_slice_of_cells(),
                draws: draws.as_slice_mut()?,
            };
            batch.draw_all()
        }
    };
}

entry_point!(draw_many, f64);
entry_point!(draw_many_discrete, i64);
