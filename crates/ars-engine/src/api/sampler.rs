use std::fmt;
use std::ops::RangeBounds;

use rand::Rng;

use super::settings::Settings;
use super::state::State;
use super::{Frozen, Stats, Target};
use crate::Error;
use crate::bounds::{Grid, Method};
use crate::error::invalid_parameter;
use crate::integral::{Integral, integrate};
use crate::place::Strategy;
use crate::target::{Evaluator, Stake, Support};

/// With this many points, about one draw in 5,000 needs an evaluation.
const FROZEN_POINTS: usize = 200;
/// A frozen sampler does not count its draws, so it scans as if for this many.
const FROZEN_DRAWS: u64 = 1_000_000;

/// Exact, independent draws from one target.
///
/// The envelope tightens as it draws, so n draws take about 3 or 4 n^⅓ evaluations. After a few
/// draws the sampler moves onto a table, from which nearly every draw costs one word from the
/// generator and no evaluation.
///
/// One seed gives one stream of draws, however it is cut into calls, unless the bounds of
/// `any_shape` had to be mended. The stream repeats within a version of this library, and may differ
/// between versions.
///
/// A sampler that has found its target invalid keeps returning that error, and its earlier draws
/// should be discarded. Do not build it again to retry: the runs that succeed are biased.
#[derive(Clone)]
pub struct Sampler<T: Target> {
    target: T,
    state: State<T::Method>,
}

impl<T: Target> Sampler<T> {
    #[inline]
    pub(crate) fn new(target: T, settings: &Settings) -> Result<Self, Error> {
        let mut sampler = Self::unstarted(target);
        sampler.state.start(&mut sampler.target, settings)?;
        Ok(sampler)
    }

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
    /// With `any_shape` it first scans as finely as that many draws need. If it still finds a feature
    /// on the way, it mends the bounds and begins the slice again.
    ///
    /// # Errors
    /// As [`sample`](Self::sample). The slice is then only partly written, and should be discarded.
    pub fn fill<R: Rng + ?Sized>(&mut self, rng: &mut R, draws: &mut [f64]) -> Result<(), Error> {
        self.fill_with(rng, draws, |x, _| x, &mut || {})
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

    /// One draw from the part of the target within `range`, such as `limit..`. It lies strictly inside.
    ///
    /// It is exact however little of the mass the range holds. A range far below the peak gets bounds
    /// of its own, at the cost of one more set-up, and those are kept for all the ranges near it. The
    /// draws of [`sample`](Self::sample) are not changed.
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
        self.fill_within(rng, |_| range, &mut draw, &mut || {}).map_err(|failure| failure.1)?;
        Ok(draw[0])
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.state.stats()
    }

    /// The places of the points that the envelope rests on, in increasing order.
    pub fn points(&self) -> Vec<f64> {
        self.state.hull.points.iter().map(|point| point.x).collect()
    }

    /// The envelope at `x`: an upper bound on the log-density, and −∞ outside the support.
    pub fn upper(&self, x: f64) -> f64 {
        self.state.hull.upper_as_built(x)
    }

    /// The squeeze at `x`: a lower bound on the log-density, and −∞ outside the points.
    pub fn lower(&self, x: f64) -> f64 {
        self.state.hull.lower(x)
    }

    /// `(low, high)` around the log of the density's integral, from the squeeze and the envelope.
    ///
    /// They close in as points are added, by drawing or by
    /// [`min_points`](crate::Builder::min_points).
    pub fn ln_normalizer_bounds(&self) -> (f64, f64) {
        self.state.hull.ln_masses()
    }

    /// The target's CDF, quantiles and normalising constant.
    ///
    /// A smooth density takes under 5,000 evaluations, a kink or a jump some hundreds more, and a
    /// table none. They are checked against the bounds, and change no later draw unless they show a
    /// feature that the scan had missed.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or [`Unresolved`](Error::Unresolved) if the target has far more
    /// than 10,000 kinks or jumps.
    pub fn integrate(&mut self) -> Result<Integral, Error> {
        self.state.check_bounds(&mut self.target, integrate)?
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
        let State { max_points, draws, .. } = self.state;
        self.state.work_on(&mut self.target, draws, |work| {
            T::Method::tighten(work)?;
            T::Method::refine(work, FROZEN_POINTS.min(max_points))?;
            T::Method::scan_for(work, FROZEN_DRAWS)
        })?;
        Ok(Frozen::new(self.target, *self.state.hull, max_points, draws))
    }
}

/// For plots and for samplers of integers. No compatibility promise.
#[doc(hidden)]
impl<T: Target> Sampler<T> {
    /// A sampler that must be started before it draws.
    #[inline]
    pub fn unstarted(target: T) -> Self {
        Self { target, state: State::new() }
    }

    /// Forgets everything, and finds the mass.
    pub fn restart(&mut self, settings: &Settings) -> Result<(), Error> {
        self.state = State::new();
        self.state.start(&mut self.target, settings)
    }

    pub fn target(&self) -> &T {
        &self.target
    }

    pub fn target_mut(&mut self) -> &mut T {
        &mut self.target
    }

    /// `pause` is called every few milliseconds.
    #[inline]
    pub fn fill_with<R: Rng + ?Sized, V>(
        &mut self,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
        pause: &mut dyn FnMut(),
    ) -> Result<(), Error> {
        self.state.fill(&mut self.target, rng, draws, convert, pause)
    }

    /// Each draw is within the range for its index, which an error comes with.
    pub fn fill_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
        pause: &mut dyn FnMut(),
    ) -> Result<(), (usize, Error)> {
        self.state.fill_within(&mut self.target, rng, range_at, draws, pause)
    }

    /// The log-density at `x`. It is not counted, and changes no later draw.
    pub fn peek(&mut self, x: f64) -> Result<f64, Error> {
        self.state.check_fault()?;
        if !self.state.hull.points.admits(x) {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(Evaluator::new(&mut self.target).evaluate(x)?.0)
    }

    /// The same at many places in one call, as a density is shown: from just inside at a bound, and
    /// with an odd value as it is, unless there is next to no mass there.
    pub fn peek_all(&mut self, places: &[f64]) -> Result<Vec<f64>, Error> {
        self.state.check_fault()?;
        let (hull, mut target) = (&self.state.hull, Evaluator::new(&mut self.target));
        let (support, peak) = (hull.points.declared, hull.points.peak());
        let inside = |&x: &f64| match x {
            _ if x.is_infinite() || <T::Method as Method>::Grid::CELL > 0.0 => x,
            _ if x == support.low => x.next_up(),
            _ if x == support.high => x.next_down(),
            _ => x,
        };
        let places: Vec<f64> = places.iter().map(inside).collect();
        let values = target.call_any(&support, &places);
        let shown =
            |(x, value): (f64, f64)| match if target.is_density { value.ln() } else { value } {
                _ if x.is_nan() => x,
                h if h.is_nan() && !Stake::matters(hull.upper(x) - peak) => f64::NEG_INFINITY,
                h => h,
            };
        Ok(places.into_iter().zip(values).map(shown).collect())
    }

    pub fn declared(&self) -> Support {
        self.state.hull.points.declared
    }

    /// It changes when the bounds are mended, which outdates an `Integral`.
    pub fn revision(&self) -> u32 {
        self.state.hull.points.revision
    }

    pub fn envelope(&self) -> envelope::Envelope {
        self.state.hull.current_envelope()
    }
}

/// Room for `count` draws, or an error if memory has none.
#[doc(hidden)]
pub fn buffer<V: Clone + Default>(count: usize) -> Result<Vec<V>, Error> {
    let mut draws = Vec::new();
    draws.try_reserve_exact(count).map_err(|_| {
        let requirement = "that many draws do not fit in memory; `fill` a buffer in batches";
        invalid_parameter("sample_n", count as f64, requirement)
    })?;
    draws.resize(count, V::default());
    Ok(draws)
}

impl<T: Target> fmt::Debug for Sampler<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("support", &self.state.hull.points.declared)
            .field("stats", &self.stats())
            .field("fault", &self.state.fault)
            .finish_non_exhaustive()
    }
}
