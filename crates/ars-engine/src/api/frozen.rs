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
///
/// ```
/// use rand::RngExt;
///
/// let tail = ars::log_density(|x| -0.5 * x * x).support(8.0..).build()?.freeze()?;
/// std::thread::scope(|scope| {
///     for _ in 0..2 {
///         scope.spawn(|| assert!(rand::rng().sample(&tail) > 8.0));
///     }
/// });
/// # Ok::<(), ars::Error>(())
/// ```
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

    /// Fills `draws` with what that many calls of [`try_sample`](Self::try_sample) would give.
    ///
    /// ```
    /// let frozen = ars::log_density(|x| -x).support(0.0..).build()?.freeze()?;
    /// let mut draws = [0.0; 1_000];
    /// frozen.fill(&mut rand::rng(), &mut draws)?;
    /// assert!(draws.iter().all(|&x| x > 0.0));
    /// # Ok::<(), ars::Error>(())
    /// ```
    ///
    /// # Errors
    /// As `try_sample`. The slice is then only partly written, and should be discarded.
    pub fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) -> Result<(), Error> {
        draws.iter_mut().try_for_each(|draw| self.try_sample(rng).map(|x| *draw = x))
    }

    /// As [`Sampler::integrate`](crate::Sampler::integrate). Draws that need an evaluation wait
    /// for it.
    ///
    /// # Errors
    /// As that method's.
    pub fn integrate(&self) -> Result<Integral, Error> {
        self.state.integrate(&self.target)
    }
}

pub(super) fn lock<T: ?Sized>(target: &Mutex<T>) -> MutexGuard<'_, T> {
    // A poisoned lock can be ignored, since a panic that left anything half done has also stored an
    // error that every thread will see.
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
