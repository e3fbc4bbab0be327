use std::fmt;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rand::Rng;
use rand::distr::Distribution;

use crate::Error;
use crate::accept::{Judge, Proposal, accept};
use crate::hull::Hull;
use crate::method::Method;
use crate::table::{MAX_SLOTS, Table};
use crate::target::{Evaluator, Function, Target};
use crate::unstuck::Unstuck;

/// An evaluation is tested for concavity against this many points on each side.
const NEIGHBOURS: usize = 4;

/// An immutable sampler: a [`Distribution<f64>`] that threads can share. Made by
/// [`Sampler::freeze`](crate::Sampler::freeze).
///
/// Draws are still exact. The few that fall between the squeeze and the envelope evaluate the
/// target, under a lock, so any `FnMut` will do, and this is `Send + Sync` if the closure is
/// `Send`. A draw depends only on the generator, not on earlier draws or other threads.
pub struct Frozen<T: Target> {
    target: Mutex<T>,
    hull: Hull<T::Method>,
    table: Option<Table>,
    fault: OnceLock<Error>,
}

impl<T: Target> Frozen<T> {
    pub(crate) fn new(target: T, hull: Hull<T::Method>) -> Self {
        let table = Table::new(&hull, MAX_SLOTS);
        Self { target: Mutex::new(target), hull, table, fault: OnceLock::new() }
    }

    /// One draw.
    ///
    /// # Errors
    /// As [`Sampler::sample`](crate::Sampler::sample). Once the target is found invalid, every
    /// thread gets that error.
    #[inline]
    pub fn try_sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Error> {
        if self.fault.get().is_none()
            && let Some(x) = self.table.as_ref().and_then(|table| table.draw(rng.next_u64()))
        {
            return Ok(x);
        }
        self.sample_slowly(rng)
    }

    #[inline(never)]
    fn sample_slowly<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Error> {
        match self.fault.get() {
            Some(error) => Err(error.clone()),
            None => {
                let Self { target, hull, table, fault } = self;
                Fixed { target, hull, table: table.as_ref(), fault }.draw(rng)
            }
        }
    }
}

/// A view of a frozen sampler without the closure's type, so that its loop is compiled only once.
struct Fixed<'a, M: Method> {
    target: &'a Mutex<dyn Function + 'a>,
    hull: &'a Hull<M>,
    table: Option<&'a Table>,
    fault: &'a OnceLock<Error>,
}

impl<M: Method> Fixed<'_, M> {
    #[inline(never)]
    fn draw<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        accept(self, &mut Unstuck::new(rng))
    }
}

fn lock<T: ?Sized>(target: &Mutex<T>) -> MutexGuard<'_, T> {
    // A closure that panicked on one thread has left nothing of ours half-done.
    target.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<M: Method> Judge for Fixed<'_, M> {
    type Method = M;

    fn hull(&self) -> &Hull<M> {
        self.hull
    }

    fn table(&self) -> Option<&Table> {
        self.table
    }

    fn judge(&mut self, Proposal { x, level }: Proposal, _: usize) -> Result<bool, Error> {
        if !self.hull.points.admits(x) {
            return Ok(false);
        }
        let mut scratch = Hull::<M>::from_points(self.hull.points.near(x, NEIGHBOURS));
        let outcome = scratch.record(&mut Evaluator::new(&mut *lock(self.target)), x);
        outcome.map(|(h, _)| level <= h).map_err(|error| self.fault.get_or_init(|| error).clone())
    }
}

impl<T: Target> Distribution<f64> for Frozen<T> {
    /// One draw.
    ///
    /// # Panics
    /// If an evaluation shows the target to be invalid, or the draw stalls, since this signature
    /// has no room for an error. [`try_sample`](Frozen::try_sample) returns the error instead.
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.try_sample(rng).unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<T: Target + Clone> Clone for Frozen<T> {
    fn clone(&self) -> Self {
        Self {
            target: Mutex::new(lock(&self.target).clone()),
            hull: self.hull.clone(),
            table: self.table.clone(),
            fault: self.fault.clone(),
        }
    }
}

impl<T: Target> fmt::Debug for Frozen<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frozen")
            .field("support", &self.hull.points.declared)
            .field("points", &self.hull.points.len())
            .field("fault", &self.fault.get())
            .finish_non_exhaustive()
    }
}
