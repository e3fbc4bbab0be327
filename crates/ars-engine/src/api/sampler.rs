use std::fmt;
use std::ops::RangeBounds;
use std::sync::Mutex;

use rand::Rng;

use super::hidden::buffer;
use super::{Frozen, State, Stats, Target};
use crate::Error;
use crate::density::Support;
use crate::integral::Integral;

/// Exact, independent draws from one target.
///
/// The envelope tightens as it draws, so n draws take about 3 or 4 n^⅓ evaluations. After a few
/// draws the sampler covers it with columns, from which nearly every draw costs one word from the
/// generator and no evaluation.
///
/// One seed gives one stream of draws, however it is cut into calls, unless the bounds of
/// `any_shape` had to be mended. The stream repeats within a version of this library, and may
/// differ between versions.
///
/// A sampler that has found its target invalid keeps returning that error, and its earlier draws
/// should be discarded. Do not build it again to retry: the runs that succeed are biased. After
/// a panic in the closure, every call gives [`CutShort`](Error::CutShort).
///
/// ```
/// let (mut normal, mut rng) = (ars::log_density(|x| -0.5 * x * x).build()?, rand::rng());
/// let draws = normal.sample_n(&mut rng, 100_000)?;
/// assert!(normal.stats().evaluations < 1_000);
/// assert!(normal.sample_within(&mut rng, 30.0..)? > 30.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[derive(Clone)]
pub struct Sampler<T: Target> {
    pub(super) target: T,
    pub(super) state: T::State,
}

impl<T: Target> Sampler<T> {
    /// One draw.
    ///
    /// # Errors
    /// [`NotLogConcave`](Error::NotLogConcave), [`MissedMass`](Error::MissedMass) or
    /// [`InvalidDensity`](Error::InvalidDensity) if a new evaluation shows it;
    /// [`Stalled`](Error::Stalled) after 10,000 proposals.
    #[inline]
    pub fn sample<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        self.state.sample(&mut self.target, rng)
    }

    /// Fills `draws`. This is the fastest way to draw.
    ///
    /// With `any_shape` it first scans as finely as that many draws need. If it still finds a
    /// feature on the way, it mends the bounds and begins the slice again.
    ///
    /// # Errors
    /// As [`sample`](Self::sample). The slice is then only partly written, and should be discarded.
    pub fn fill<R: Rng + ?Sized>(&mut self, rng: &mut R, draws: &mut [f64]) -> Result<(), Error> {
        self.fill_with(rng, draws, as_it_is)
    }

    /// `count` draws, in a new vector.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or [`InvalidParameter`](Error::InvalidParameter) if the vector
    /// cannot be allocated.
    pub fn sample_n<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        count: usize,
    ) -> Result<Vec<f64>, Error> {
        let mut draws = buffer(count)?;
        self.fill(rng, &mut draws)?;
        Ok(draws)
    }

    /// One draw from the part of the target within `range`, such as `limit..`. It lies strictly
    /// inside.
    ///
    /// It is exact however little of the mass the range holds. A closure's range far below the peak
    /// gets bounds of its own, at the cost of one more set-up, and those are kept for all the
    /// ranges near it. The draws of [`sample`](Self::sample) are not changed, unless it finds a
    /// feature that they lacked.
    ///
    /// # Errors
    /// [`InvalidSupport`](Error::InvalidSupport) if the range is empty or NaN, and
    /// [`NoMass`](Error::NoMass) if it has none. The sampler stays usable after those. Otherwise as
    /// [`sample`](Self::sample), or as [`build`](crate::Builder::build) with that support.
    pub fn sample_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        range: impl RangeBounds<f64>,
    ) -> Result<f64, Error> {
        let (range, mut draw) = (Support::new(range), [0.0]);
        self.fill_within(rng, always(range), &mut draw).map_err(|failure| failure.1)?;
        Ok(draw[0])
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.state.stats()
    }

    /// The places of the points that the envelope rests on, or of a table's rows, in increasing
    /// order.
    pub fn points(&self) -> Vec<f64> {
        self.state.points()
    }

    /// The envelope at `x`: an upper bound on the log-density, and −∞ outside the support.
    pub fn upper(&self, x: f64) -> f64 {
        self.state.upper(x)
    }

    /// The squeeze at `x`: a lower bound on the log-density, and −∞ outside the points.
    pub fn lower(&self, x: f64) -> f64 {
        self.state.lower(x)
    }

    /// `(low, high)` around the log of the density's integral, from the squeeze and the envelope.
    ///
    /// They close in as points are added, by drawing or by
    /// [`min_points`](crate::Builder::min_points).
    pub fn ln_normalizer_bounds(&self) -> (f64, f64) {
        self.state.ln_normalizer_bounds()
    }

    /// The target's CDF, quantiles and normalising constant.
    ///
    /// A smooth mode takes up to about 5,000 evaluations, a kink or a jump some hundreds more, and
    /// a table none. They are checked against the bounds, and change no later draw unless they show
    /// a feature that the scan had missed.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or [`Unresolved`](Error::Unresolved) if the target has far more
    /// than 10,000 kinks or jumps.
    pub fn integrate(&mut self) -> Result<Integral, Error> {
        self.state.integrate(&mut self.target)
    }

    /// Stops adapting, and returns a sampler that draws through `&self`.
    ///
    /// It first refines the envelope to 200 points, or `max_points` if that is fewer. With
    /// `any_shape` it scans as for a million draws, and no further after that.
    ///
    /// The closure is then called under a lock. **If it runs rayon jobs itself, do not share one
    /// frozen sampler among rayon jobs**: a thread that waits inside the closure takes up another
    /// job, which waits for the lock for ever. Give each job its own clone, as with
    /// `.map_with(frozen, |frozen, item| ..)`.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), from those evaluations or earlier ones.
    pub fn freeze(mut self) -> Result<Frozen<T>, Error> {
        let (support, state) = (self.declared(), self.state.freeze(&mut self.target)?);
        Ok(Frozen { target: Mutex::new(self.target), state, support })
    }
}

// The sampler's loops are compiled once for each type of closure that they take. A closure written
// inside a method above would have a new type for each target. These two functions have the same
// type for all.
fn as_it_is<R: ?Sized>(x: f64, _: &mut R) -> f64 {
    x
}

fn always(range: Support) -> impl Fn(usize) -> Support {
    move |_| range
}

impl<T: Target> fmt::Debug for Sampler<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("support", &self.declared())
            .field("stats", &self.stats())
            .field("fault", &self.state.fault())
            .finish_non_exhaustive()
    }
}
