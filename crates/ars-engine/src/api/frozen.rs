use std::fmt;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rand::Rng;
use rand::distr::Distribution;

use super::Target;
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::density::Function;
use crate::draw::{AcceptTest, Columns, MAX_SLOTS, NonConstant, Proposal, Table, accept};
use crate::integral::{Integral, integrate};
use crate::place::{Misplaced, Strategy, Workspace};

/// Old bounds are kept, as other threads may be using them, so they are mended only this often.
const MAX_MENDS: u32 = 16;

/// An immutable sampler: a [`Distribution<f64>`] that threads can share. Made by
/// [`Sampler::freeze`](crate::Sampler::freeze).
///
/// Draws are still exact. The few that fall between the squeeze and the envelope evaluate the
/// target, under a lock, so any `FnMut` will do, and this is `Send + Sync` if the closure is
/// `Send`. A draw depends only on the generator, not on earlier draws or other threads, unless one
/// has found a feature that the scan of `any_shape` missed. The bounds are then mended for all.
pub struct Frozen<T: Target> {
    target: Mutex<Watched<T>>,
    fixed: Fixed<T::Method>,
}

/// The target, with what its evaluations have shown.
#[derive(Clone)]
struct Watched<T: ?Sized> {
    /// An estimate of the draws so far, as counting them would make threads wait for each other.
    draws: f64,
    max_points: usize,
    mends: u32,
    /// The worst breach that was not mended, which becomes an error in time.
    misplaced: Misplaced,
    function: T,
}

impl Watched<dyn Function + '_> {
    /// The log-density at `x`, and new bounds if it has breached the old ones.
    fn evaluate<M: Strategy>(
        &mut self,
        fixed: &Fixed<M>,
        x: f64,
    ) -> Result<(f64, Option<Fixed<M>>), Error> {
        self.draws += fixed.draws_per_evaluation;
        self.misplaced.check(self.draws as u64)?;
        let hull = &fixed.hull;
        if let Ok((h, _)) = hull.evaluator(&mut self.function).evaluate(x)
            && h.is_finite()
            && (hull.lower(x)..=hull.upper(x)).contains(&h)
        {
            return Ok((h, None));
        }
        // Anything odd is judged as an adapting sampler would, on a copy of the points.
        let mut copy = hull.clone();
        let mut work = Workspace::new(&mut copy, &mut self.function, self.max_points);
        let h = M::evaluate_proposal(&mut work, hull.points.index_of(x), x)?;
        let misplaced = work.misplaced;
        misplaced.check(self.draws as u64)?;
        if misplaced.matters() && self.mends < MAX_MENDS {
            self.mends += 1;
            return Ok((h, Some(Fixed::new(copy))));
        }
        if misplaced.share > self.misplaced.share {
            self.misplaced = misplaced;
        }
        Ok((h, None))
    }
}

/// The rest, without the closure's type, so that its loop is compiled only once.
#[derive(Clone)]
struct Fixed<M: Method> {
    hull: Hull<M>,
    table: Option<Table>,
    draws_per_evaluation: f64,
    /// What has taken over from these bounds: mended ones, or an error.
    successor: OnceLock<Result<Box<Self>, Error>>,
}

impl<M: Method> Fixed<M> {
    fn new(hull: Hull<M>) -> Self {
        let (table, (low, high)) =
            (Columns::new(&hull, MAX_SLOTS).map(Table::Columns), hull.ln_masses());
        let draws_per_evaluation = -1.0 / (low - high).exp_m1();
        Self { hull, table, draws_per_evaluation, successor: OnceLock::new() }
    }

    fn latest(&self) -> Result<&Self, Error> {
        match self.successor.get() {
            None => Ok(self),
            Some(Ok(mended)) => mended.latest(),
            Some(Err(error)) => Err(error.clone()),
        }
    }
}

impl<T: Target> Frozen<T> {
    pub(crate) fn new(function: T, hull: Hull<T::Method>, max_points: usize, draws: u64) -> Self {
        let misplaced = Misplaced::default();
        let watched = Watched { draws: draws as f64, max_points, mends: 0, misplaced, function };
        Self { target: Mutex::new(watched), fixed: Fixed::new(hull) }
    }

    /// One draw.
    ///
    /// # Errors
    /// As [`Sampler::sample`](crate::Sampler::sample). Once the target is found invalid, every
    /// thread gets that error.
    #[inline]
    pub fn try_sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Error> {
        let table = self.fixed.table.as_ref().filter(|_| self.fixed.successor.get().is_none());
        match table.and_then(Table::columns).map(|columns| columns.draw(rng)) {
            Some(Ok(x)) => Ok(x),
            outcome => Shared { target: &self.target, fixed: &self.fixed }
                .draw(outcome.and_then(Result::err), rng),
        }
    }

    /// As [`Sampler::integrate`](crate::Sampler::integrate). Draws that need an evaluation wait
    /// for it.
    ///
    /// # Errors
    /// The same.
    pub fn integrate(&self) -> Result<Integral, Error> {
        let watched = &mut *lock(&self.target);
        let latest = self.fixed.latest()?;
        let mut copy = latest.hull.clone();
        let mut work = Workspace::new(&mut copy, &mut watched.function, watched.max_points);
        let (outcome, misplaced) = (integrate(&mut work), work.misplaced);
        let outcome = outcome.and_then(|done| misplaced.check(watched.draws as u64).map(|()| done));
        if let Err(error) = &outcome {
            _ = latest.successor.set(Err(error.clone()));
        } else if misplaced.matters() {
            _ = latest.successor.set(Ok(Box::new(Fixed::new(copy))));
        }
        outcome?
    }
}

/// One thread's view of a frozen sampler.
struct Shared<'a, M: Method> {
    target: &'a Mutex<Watched<dyn Function + 'a>>,
    fixed: &'a Fixed<M>,
}

impl<M: Strategy> Shared<'_, M> {
    #[inline(never)]
    fn draw<R: Rng + ?Sized>(
        &mut self,
        first: Option<Proposal>,
        rng: &mut R,
    ) -> Result<f64, Error> {
        self.fixed = self.fixed.latest()?;
        accept(self, first, &mut NonConstant::new(rng))
    }
}

fn lock<T: ?Sized>(target: &Mutex<T>) -> MutexGuard<'_, T> {
    // A closure that panicked on one thread has left nothing of ours half-done.
    target.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<M: Strategy> AcceptTest for Shared<'_, M> {
    type Method = M;

    fn hull(&self) -> &Hull<M> {
        &self.fixed.hull
    }

    fn table(&self) -> Option<&Table> {
        self.fixed.table.as_ref()
    }

    fn is_under_target(
        &mut self,
        Proposal { x, level }: Proposal,
        _: usize,
    ) -> Result<bool, Error> {
        if !self.fixed.hull.points.admits(x) {
            return Ok(false);
        }
        // Successors are set under the lock, so the latest bounds have none until it is released.
        let mut watched = lock(self.target);
        let (latest, mut h) = (self.fixed.latest()?, f64::NEG_INFINITY);
        match watched.evaluate(latest, x) {
            Ok((value, None)) => h = value,
            Ok((_, Some(mended))) => _ = latest.successor.set(Ok(Box::new(mended))),
            Err(error) => _ = latest.successor.set(Err(error)),
        }
        self.fixed = latest.latest()?;
        Ok(level <= h && h > f64::NEG_INFINITY)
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
        Self { target: Mutex::new(lock(&self.target).clone()), fixed: self.fixed.clone() }
    }
}

impl<T: Target> fmt::Debug for Frozen<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frozen")
            .field("support", &self.fixed.hull.points.declared)
            .field("points", &self.fixed.hull.points.len())
            .field("fault", &self.fixed.latest().err())
            .finish_non_exhaustive()
    }
}
