use std::fmt;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rand::Rng;
use rand::distr::Distribution;

use super::Target;
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::draw::{AcceptTest, MAX_SLOTS, NonConstant, Proposal, Table, accept};
use crate::place::{Misplaced, Strategy, Workspace};
use crate::target::{Evaluator, Function};

/// An immutable sampler: a [`Distribution<f64>`] that threads can share. Made by
/// [`Sampler::freeze`](crate::Sampler::freeze).
///
/// Draws are still exact. The few that fall between the squeeze and the envelope evaluate the
/// target, under a lock, so any `FnMut` will do, and this is `Send + Sync` if the closure is
/// `Send`. A draw depends only on the generator, not on earlier draws or other threads.
pub struct Frozen<T: Target> {
    target: Mutex<Watched<T>>,
    fixed: Fixed<T::Method>,
}

/// The target, with what its evaluations have shown.
#[derive(Clone)]
struct Watched<T: ?Sized> {
    /// An estimate of the draws so far, as counting them would make threads wait for each other.
    draws: f64,
    /// The worst breach so far. The bounds cannot be mended, so it becomes an error in time.
    misplaced: Misplaced,
    function: T,
}

/// The rest, without the closure's type, so that its loop is compiled only once.
#[derive(Clone)]
struct Fixed<M: Method> {
    hull: Hull<M>,
    table: Option<Table>,
    draws_per_evaluation: f64,
    fault: OnceLock<Error>,
}

impl<T: Target> Frozen<T> {
    pub(crate) fn new(function: T, hull: Hull<T::Method>, draws: u64) -> Self {
        let (table, (low, high)) = (Table::new(&hull, MAX_SLOTS), hull.ln_masses());
        let draws_per_evaluation = -1.0 / (low - high).exp_m1();
        Self {
            target: Mutex::new(Watched {
                draws: draws as f64,
                misplaced: Misplaced::default(),
                function,
            }),
            fixed: Fixed { hull, table, draws_per_evaluation, fault: OnceLock::new() },
        }
    }

    /// One draw.
    ///
    /// # Errors
    /// As [`Sampler::sample`](crate::Sampler::sample). Once the target is found invalid, every
    /// thread gets that error.
    #[inline]
    pub fn try_sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Error> {
        let table = self.fixed.table.as_ref().filter(|_| self.fixed.fault.get().is_none());
        match table.map(|table| table.draw(rng)) {
            Some(Ok(x)) => Ok(x),
            outcome => Shared { target: &self.target, fixed: &self.fixed }
                .draw(outcome.and_then(Result::err), rng),
        }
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
        match self.fixed.fault.get() {
            Some(error) => Err(error.clone()),
            None => accept(self, first, &mut NonConstant::new(rng)),
        }
    }

    fn evaluate(&self, index: usize, x: f64) -> Result<f64, Error> {
        let (hull, watched) = (&self.fixed.hull, &mut *lock(self.target));
        watched.draws += self.fixed.draws_per_evaluation;
        let mut target = Evaluator::new(&mut watched.function);
        let h = match target.evaluate(x) {
            Ok((h, _)) if h.is_finite() && (hull.lower(x)..=hull.upper(x)).contains(&h) => h,
            // Anything odd is judged as an adapting sampler would, on a copy of the points.
            _ => {
                let mut copy = hull.clone();
                let mut work = Workspace::new(&mut copy, target, hull.points.len() + M::MAX_POINTS);
                let h = M::evaluate_proposal(&mut work, index, x)?;
                if work.misplaced.share > watched.misplaced.share {
                    watched.misplaced = work.misplaced;
                }
                h
            }
        };
        watched.misplaced.check(watched.draws as u64).map(|()| h)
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
        index: usize,
    ) -> Result<bool, Error> {
        if !self.fixed.hull.points.admits(x) {
            return Ok(false);
        }
        let h = self
            .evaluate(index, x)
            .map_err(|error| self.fixed.fault.get_or_init(|| error).clone())?;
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
            .field("fault", &self.fixed.fault.get())
            .finish_non_exhaustive()
    }
}
