//! Log-concave targets on the floats, which the engine draws in step. Only those that it hands over
//! need a coroutine.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError};

use ars::WarmStart;
use ars_core::seam::Tangents;
use ars_dfree::seam::Chords;
use ars_engine::seam::binding::{ArrayFunction, Block, Guide, InStep, Request, Support};
use pyo3::prelude::*;
use rand::Rng;

use super::arrays::{Arrays, Round};
use super::{Batch, Begun, each, keep_warm, pool, warm_of};

/// The most targets in a block. Each block takes some 20 calls, and about 700 bytes for each
/// target.
const LARGEST_BLOCK: usize = 12_000;
/// The proposals made in step before a target is handed over. Each round of them takes a call,
/// while targets that are handed over share their calls. This keeps a block within 30 calls.
const MOST_TRIES: u32 = 9;
/// Among many targets with new warm starts, one in this many is started from cold, and lends its
/// warm start to the others.
const BORROWERS: usize = 8;
/// The fewest and the most targets in a block that are started from cold, to lend their warm
/// starts.
const LENDERS: (usize, usize) = (8, 32);

/// The buffers for the draws of a block. Allocating them would cost as much as the draws, so each
/// method's are kept for the next call.
struct Buffers {
    in_step: Box<dyn InStep>,
    warm: Vec<WarmStart>,
    supports: Vec<Support>,
    round: Round<f64>,
}

static SPARE: [Mutex<Option<Buffers>>; 2] = [const { Mutex::new(None) }; 2];

impl Buffers {
    fn new(has_slopes: bool) -> Self {
        let in_step = if has_slopes { Tangents::in_step() } else { <Chords>::in_step() };
        let in_step = in_step.expect("both methods draw in step");
        Self { in_step, warm: Vec::new(), supports: Vec::new(), round: Round::EMPTY }
    }
}

impl Batch<'_, '_, f64> {
    pub(super) fn draw_in_step(&mut self) -> PyResult<()> {
        let (count, has_slopes) = (self.draws.len(), self.arrays.derivative.is_some());
        let spare =
            || SPARE[usize::from(has_slopes)].lock().unwrap_or_else(PoisonError::into_inner);
        let mut work = spare().take().unwrap_or_else(|| Buffers::new(has_slopes));
        let length = count.div_ceil(count.div_ceil(LARGEST_BLOCK).max(1)).max(1);
        // An error drops the workspace, since it may leave places in the round.
        for start in (0..count).step_by(length) {
            self.draw_block(&mut work, start..count.min(start + length))?;
        }
        *spare() = Some(work);
        Ok(())
    }

    fn support_of(&self, index: usize) -> Support {
        let [low, high] = self.support.map(|ends| each(ends, index));
        Support { low, high }
    }

    /// Whether each target's hint, if it has one, is valid. Only the general code can refuse one.
    pub(super) fn has_valid_starts(&self) -> bool {
        self.starts.is_none_or(|starts| {
            let hints =
                (0..self.draws.len()).map(|index| (each(starts, index), self.support_of(index)));
            hints.into_iter().all(|(x, support)| x.is_nan() || support.can_start_at(x))
        })
    }

    fn draw_block(&mut self, work: &mut Buffers, indices: Range<usize>) -> PyResult<()> {
        let (Buffers { in_step, warm, supports, round }, start) = (work, indices.start);
        warm.clear();
        warm.extend(indices.clone().map(|index| warm_of(self.warm, index)));
        self.lend_warm_starts(start, warm)?;
        let is_shared = self.support.iter().all(|ends| ends.len() == 1);
        let with_own = indices.clone().take(if is_shared { 1 } else { indices.len() });
        supports.clear();
        supports.extend(with_own.map(|index| self.support_of(index)));

        let (mut handed_over, Self { arrays, rng, draws, .. }) = (Vec::new(), &mut *self);
        let draws = &mut draws[indices.clone()];
        let mut block = Block {
            start,
            supports,
            most_tries: MOST_TRIES,
            warm,
            draws,
            handed_over: &mut handed_over,
        };
        let functions = &mut Unwinding(*arrays, round);
        let words = &mut |words: &mut [u64]| words.fill_with(|| rng.next_u64());
        let draw = || in_step.draw(&mut block, functions, words);
        catch_unwind(AssertUnwindSafe(draw)).map_err(|payload| {
            *payload.downcast::<PyErr>().unwrap_or_else(|panic| resume_unwind(panic))
        })?;

        indices.zip(&*warm).for_each(|(index, &warm)| keep_warm(self.warm, index, warm));
        let rest = handed_over.into_iter().map(|left| Begun {
            index: left.index,
            warm: warm[left.index - start],
            left: Some(Box::new(left)),
        });
        self.finish(rest, pool::MOST_STACKS, None, |_| ())
    }

    /// Draws from a few evenly spread targets that have no warm start. The draws are dropped, and
    /// the warm starts that they leave are lent to all such targets.
    fn lend_warm_starts(&mut self, start: usize, warm: &mut [WarmStart]) -> PyResult<()> {
        let cold = (start..).zip(&*warm).filter(|(_, warm)| warm.place().is_none());
        let count = cold.clone().count();
        if count < BORROWERS * LENDERS.0 {
            return Ok(());
        }
        let (stride, mut lenders) = (BORROWERS.max(count.div_ceil(LENDERS.1)), Vec::new());
        let pilots = cold.step_by(stride).map(|(index, &warm)| Begun { index, warm, left: None });
        self.finish(pilots, pool::MOST_STACKS, None, |warm| lenders.push(warm))?;
        WarmStart::lend(&lenders, warm);
        Ok(())
    }
}

/// The user's functions, as the engine calls them. An exception from them unwinds to `draw_block`.
struct Unwinding<'a, 'py>(Arrays<'a, 'py>, &'a mut Round<f64>);

impl ArrayFunction for Unwinding<'_, '_> {
    fn call_all(&mut self, requests: &mut dyn Iterator<Item = Request<'_>>) {
        let (Self(arrays, round), requests) = (self, requests.collect::<Vec<_>>());
        for request in &requests {
            if request.count() == request.places.len() {
                round.places.extend_from_slice(request.places);
                round.indices.extend(request.indices.iter().map(|&index| index as isize));
                continue;
            }
            for lane in request.lanes() {
                round.places.push(request.places[lane]);
                round.indices.push(request.indices[lane] as isize);
            }
        }
        arrays.answer(round).unwrap_or_else(|error| resume_unwind(Box::new(error)));
        round.slopes.resize(round.values.len(), 0.0);
        let (mut values, mut slopes) = (&round.values[..], &round.slopes[..]);
        for request in requests {
            let count = request.count();
            let answers =
                [&mut values, &mut slopes].map(|all| all.split_off(..count).unwrap_or_default());
            if request.count() == request.places.len() {
                request.values.copy_from_slice(answers[0]);
                request.slopes.copy_from_slice(answers[1]);
                continue;
            }
            for (lane, (&value, &slope)) in request.lanes().zip(answers[0].iter().zip(answers[1])) {
                (request.values[lane], request.slopes[lane]) = (value, slope);
            }
        }
    }
}
