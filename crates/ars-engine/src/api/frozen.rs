use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::Rng;
use rand::distr::Distribution;

use super::{FrozenState, State, Target};
use crate::Error;
use crate::density::Support;
use crate::integral::Integral;

/// An immutable sampler: a [`Distribution<f64>`] that threads can share. Made by
/// [`Sampler::freeze`](crate::Sampler::freeze).
///
/// Draws are still exact. The few that fall between the squeeze and the envelope evaluate the
/// target, under a lock, so any `FnMut` will do, and this is `Send + Sync` if the closure is
/// `Send`. A draw depends only on the generator, not on earlier draws or other threads, unless one
/// has found a feature that the scan of `any_shape` missed. The bounds are then mended for all.
pub struct Frozen<T: Target> {
    pub(super) target: Mutex<T>,
    pub(super) state: <T::State as State<T>>::Frozen,
    pub(super) support: Support,
}

impl<T: Target> Frozen<T> {
    /// One draw.
    ///
    /// # Errors
    /// As [`Sampler::sample`](crate::Sampler::sample). Once the target is found invalid, every
    /// thread gets that error.
    #[inline]
    pub fn try_sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Error> {
        self.state.sample(&self.target, rng)
    }

    /// As [`Sampler::integrate`](crate::Sampler::integrate). Draws that need an evaluation wait
    /// for it.
    ///
    /// # Errors
    /// The same.
    pub fn integrate(&self) -> Result<Integral, Error> {
        self.state.integrate(&self.target)
    }
}

pub(super) fn lock<T: ?Sized>(target: &Mutex<T>) -> MutexGuard<'_, T> {
    // A panic that has left anything half-done has also left an error for every thread.
    target.lock().unwrap_or_else(PoisonError::into_inner)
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
        let target = Mutex::new(lock(&self.target).clone());
        Self { target, state: self.state.clone(), support: self.support }
    }
}

impl<T: Target> fmt::Debug for Frozen<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frozen")
            .field("support", &self.support)
            .field("fault", &self.state.fault())
            .finish_non_exhaustive()
    }
}
