//! One draw from each of many targets, which are evaluated together.
//!
//! `arrays` calls the user's functions. Log-concave targets on the floats are drawn `in_step`. Any
//! other target, and any that is handed over, is an `element` with a coroutine, and `pool` runs
//! those side by side. With any shape, a few *pilots* get a full survey first, to find how fine a
//! survey the rest need. `slices` runs slice steps in the same way.

mod arrays;
mod element;
mod in_step;
mod pool;
mod slices;

use std::cell::Cell;
use std::rc::Rc;

use ars::WarmStart;
use ars_any_shape::seam::FIRST_FULL_LEVEL;
use ars_engine::seam::binding::{HandedOver, Member};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rand::Rng;

use crate::errors::exception;
use crate::generator::{Generator, generator};
use crate::interpreter::Quiet;
use crate::target::Function;
use crate::warm::centre_and_sd;
use arrays::Arrays;
use element::{Task, Value};
pub use slices::slice_step_many;

/// The fewest pilots. Among m targets there are otherwise √m. A kind of target that they all miss
/// is then so rare that m draws would hardly show its error.
const LEAST_PILOTS: usize = 32;
/// With this many targets or fewer, pilots would cost more than they save.
const TOO_FEW_FOR_PILOTS: usize = 256;
/// Each scan takes thousands of values, so only this many run side by side.
const SCANS_AT_ONCE: usize = 64;
/// The golden ratio, less 1. It keeps the pilots out of step with any period in the family.
const SHIFT: f64 = 0.618_033_988_749_895;

/// The arrays of settings. Each has one value for all the targets, or one for each.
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

/// The settings that all the targets share.
#[derive(Clone, Copy, FromPyObject)]
pub struct Shared {
    #[pyo3(item)]
    any_shape: bool,
    #[pyo3(item)]
    scan: Option<usize>,
    #[pyo3(item)]
    min_points: usize,
}

pub struct Batch<'a, 'py, X> {
    entry_point: &'static str,
    arrays: Arrays<'a, 'py>,
    /// The lower bounds and the upper.
    support: [&'a [X]; 2],
    starts: Option<&'a [X]>,
    shared: Shared,
    rng: Generator,
    /// The warm starts' centres and then their sds, if there are any.
    warm: &'a [Cell<f64>],
    draws: &'a mut [X],
}

/// A target that needs a coroutine. If it was handed over from the draws in step, `left` has the
/// calls made so far.
pub struct Begun {
    index: usize,
    warm: WarmStart,
    left: Option<Box<HandedOver>>,
}

impl Batch<'_, '_, f64> {
    fn draw_floats(&mut self) -> PyResult<()> {
        let is_plain =
            matches!(self.shared, Shared { any_shape: false, scan: None, min_points: 0 });
        if is_plain && self.has_valid_starts() { self.draw_in_step() } else { self.draw_all() }
    }
}

impl<X: Value> Batch<'_, '_, X> {
    /// Gives every target a coroutine.
    fn draw_all(&mut self) -> PyResult<()> {
        let count = self.draws.len();
        if !self.shared.any_shape {
            return self.draw(0..count, pool::MOST_STACKS, None);
        } else if self.shared.scan.is_some() || count <= TOO_FEW_FOR_PILOTS {
            return self.draw(0..count, SCANS_AT_ONCE, None);
        }
        let (pilots, level) = (pilots(count), Rc::new(Cell::new(0)));
        let member = |is_pilot: bool| Some(Member { level: Rc::clone(&level), is_pilot });
        self.draw(pilots.iter().copied(), SCANS_AT_ONCE, member(true))?;
        // If a draw finds its bounds wrong, it raises the family's level. All the draws but the
        // pilots' are then made again.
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
        let all = self.warm;
        let new = |index: usize| Begun { index, warm: warm_of(all, index), left: None };
        self.finish(indices.map(new), stacks, member, |_| ())
    }

    /// Runs these draws to their ends, and shows each one's next warm start to `learn`.
    fn finish(
        &mut self,
        targets: impl Iterator<Item = Begun>,
        stacks: usize,
        member: Option<Member>,
        mut learn: impl FnMut(WarmStart),
    ) -> PyResult<()> {
        let arrays = self.arrays;
        let task = |begun: Begun| Task {
            seed: self.rng.next_u64(),
            support: self.support.map(|ends| each(ends, begun.index)),
            start: self.starts.map(|starts| each(starts, begun.index)),
            shared: self.shared,
            has_slopes: arrays.derivative.is_some(),
            member: member.clone(),
            begun,
        };
        let finish = |(index, draw, warm): element::Outcome<X>| {
            self.draws[index] =
                draw.map_err(|error| exception(arrays.py, &error, self.entry_point, Some(index)))?;
            keep_warm(self.warm, index, warm);
            learn(warm);
            Ok(())
        };
        pool::run(targets.map(task), stacks, X::draw, finish, arrays)
    }
}

/// The warm start at `index`, among `all` the centres and sds. If there are none, it is new.
#[inline]
fn warm_of(all: &[Cell<f64>], index: usize) -> WarmStart {
    let (centres, sds) = all.split_at(all.len() / 2);
    sds.get(index).map_or(WarmStart::new(), |sd| WarmStart::at(centres[index].get(), sd.get()))
}

#[inline]
fn keep_warm(all: &[Cell<f64>], index: usize, warm: WarmStart) {
    let (centres, sds) = all.split_at(all.len() / 2);
    if let Some(sd) = sds.get(index) {
        centres[index].set(centre_and_sd(warm).0);
        sd.set(centre_and_sd(warm).1);
    }
}

/// The pilots' indices, in order: the first target, the last, and one from each of some equal runs.
fn pilots(count: usize) -> Vec<usize> {
    let runs = count.isqrt().max(LEAST_PILOTS);
    let within = |run: usize| (run as f64 + (run as f64 * SHIFT).fract()) / runs as f64;
    let mut pilots: Vec<usize> =
        (0..runs).map(|run| (within(run) * count as f64) as usize).collect();
    pilots.push(count - 1);
    pilots.dedup();
    pilots
}

/// Defines the entry point for one type of value, since a Python function cannot be generic.
macro_rules! entry_point {
    ($name:ident, $value:ty, $draw:ident) => {
        #[pyfunction]
        pub fn $name<'py>(
            functions: (Function, Option<Function>),
            columns: Columns<'py, $value>,
            shared: Shared,
            rng: &Bound<'py, PyAny>,
            mut warm: PyReadwriteArray1<'py, f64>,
            mut draws: PyReadwriteArray1<'py, $value>,
        ) -> PyResult<()> {
            let (py, (function, derivative)) = (rng.py(), &functions);
            let (rng, _quiet) = (generator(rng)?, Quiet::begin(py)?);
            let mut batch = Batch {
                entry_point: stringify!($name),
                arrays: Arrays {
                    py,
                    function,
                    derivative: derivative.as_ref(),
                    is_ordered: !shared.any_shape,
                },
                support: [columns.0.as_slice()?, columns.1.as_slice()?],
                starts: columns.2.as_ref().map(|starts| starts.as_slice()).transpose()?,
                shared,
                rng,
                warm: Cell::from_mut(warm.as_slice_mut()?).as_slice_of_cells(),
                draws: draws.as_slice_mut()?,
            };
            batch.$draw()
        }
    };
}

entry_point!(draw_many, f64, draw_floats);
entry_point!(draw_many_discrete, i64, draw_all);
