use std::fmt;
use std::ops::RangeBounds;

use rand::Rng;

use super::settings::Settings;
use super::{Sampler, State, Target};
use crate::Error;
use crate::density::Support;
use crate::error::in_gibbs_loop;
use crate::place::WarmStart;
use crate::slice::SliceTuner;

/// A target with its settings. Finish with [`build`](Self::build) for many draws,
/// [`draw`](Self::draw) for one, or [`slice_step`](Self::slice_step) for a step of a Markov chain.
///
/// No setting is needed for a target that is defined on the whole line. Settings are checked when
/// the builder is finished.
///
/// ```
/// let gamma = ars::log_density(|x| 2.0 * x.ln() - x).support(0.0..);
/// let one = gamma.clone().draw(&mut ars::WarmStart::new(), &mut rand::rng())?;
/// let many = gamma.min_points(200).build()?.sample_n(&mut rand::rng(), 1_000)?;
/// assert!(one > 0.0 && many.len() == 1_000);
/// # Ok::<(), ars::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a builder does nothing until `build` or `draw` is called"]
pub struct Builder<T> {
    pub(crate) target: T,
    pub(crate) settings: Settings,
}

#[inline]
#[doc(hidden)]
pub fn builder<T>(target: T) -> Builder<T> {
    Builder { target, settings: Settings::new() }
}

/// As `builder`, for a target whose method the features have chosen.
#[inline]
#[doc(hidden)]
pub fn builder_by_feature<T>(target: T) -> Builder<T> {
    let mut builder = builder(target);
    builder.settings.is_by_feature = true;
    builder
}

impl<T: Target> Builder<T> {
    /// Restricts the target to an interval, such as `0.0..`, `..1.0` or `0.0..1.0`.
    ///
    /// The target is never evaluated at or beyond a bound, and draws lie strictly inside, so `..=`
    /// means the same as `..`. The default is the whole line.
    #[inline]
    pub fn support(mut self, support: impl RangeBounds<f64>) -> Self {
        self.settings.support = Support::new(support);
        self
    }

    /// Hints at where the mass is: none, one or many places, in any order. The search adds what is
    /// missing. This replaces any earlier `start` or `strict_start`.
    pub fn start(mut self, hints: impl IntoIterator<Item = f64>) -> Self {
        self.settings.set_starts(hints, false);
        self
    }

    /// Builds the first envelope on exactly these points, with no search and no warm start.
    ///
    /// Toward an unbounded side, the outer tangent or chord must fall. Chords need three points.
    /// But where the features have chosen chords, any points that suit tangents will do: if they
    /// make no envelope, a point is added just inside each outer one.
    pub fn strict_start(mut self, points: impl IntoIterator<Item = f64>) -> Self {
        self.settings.set_starts(points, true);
        self
    }

    /// Refines the envelope to `count` points, at most 100,000, before the first draw.
    ///
    /// From 32 points up this is a check of log-concavity, which takes about 200 more evaluations:
    /// it tests the points at every spacing, and looks for other mass out to a million widths and
    /// beyond any zero. Use `min_points(200)` on a new model. With `any_shape` it only makes the
    /// survey finer. There may be fewer points if the floats in the support run out.
    pub fn min_points(mut self, count: usize) -> Self {
        self.settings.min_points = count;
        self
    }

    /// Stops adapting at `count` points, which bounds memory. The default is 1,024, or the number
    /// of starts or `min_points` if that is more; with `any_shape` it is 125,000. The most is a
    /// million.
    ///
    /// Draws stay exact with any cap, but a very small one costs evaluations. A target of any shape
    /// that needs more points is [`Unresolved`](Error::Unresolved). Chords need three points, so
    /// where the features have chosen them, 1 and 2 mean 3.
    pub fn max_points(mut self, count: usize) -> Self {
        self.settings.max_points = Some(count);
        self
    }

    /// With `any_shape`, the number of places in the first scan: 4,096 for `build` and 512 for
    /// `draw` unless it is set here, and at most 100,000,000. Ten times the places show a feature a
    /// tenth as wide. 0 turns every scan off.
    pub fn scan(mut self, count: usize) -> Self {
        self.settings.scan = Some(count);
        self
    }

    /// Finds the target's mass, and returns a sampler for many draws.
    ///
    /// # Errors
    /// [`InvalidSupport`](Error::InvalidSupport), [`InvalidStart`](Error::InvalidStart) or
    /// [`InvalidParameter`](Error::InvalidParameter) for a bad setting;
    /// [`InvalidDensity`](Error::InvalidDensity), [`NoMass`](Error::NoMass),
    /// [`Improper`](Error::Improper) or [`NotLogConcave`](Error::NotLogConcave) for a bad target;
    /// [`Stalled`](Error::Stalled) if the search reaches its cap.
    pub fn build(mut self) -> Result<Sampler<T>, Error> {
        let state = T::State::build(&mut self.target, &self.settings)?;
        Ok(Sampler::new(self.target, state))
    }

    /// Makes one exact draw, as in a Gibbs step, and leaves in `warm` where the mass was.
    ///
    /// With a warm start from a similar target this takes about 3 evaluations by tangents and 4 or
    /// 5 by chords, and allocates nothing. Hints from [`start`](Self::start) are used when `warm`
    /// is new or turns out stale. So few evaluations check concavity very little; see
    /// [`min_points`](Self::min_points).
    ///
    /// # Errors
    /// As [`build`](Self::build).
    #[inline]
    pub fn draw<R: Rng + ?Sized>(
        mut self,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<f64, Error> {
        T::State::draw(&mut self.target, &self.settings, warm, rng).map_err(in_gibbs_loop)
    }

    /// Makes one slice step from `current`, and gives the next value. This is the Gibbs step for a
    /// conditional that need not be log-concave.
    ///
    /// Once the `tuner`'s warm-up is over, the step leaves any target invariant, and successive
    /// values form a Markov chain. It takes about 3 evaluations and allocates nothing. It finds the
    /// mass from a far start, but seldom crosses a deep valley to another mode.
    ///
    /// The support may change from step to step. The settings for points, and a derivative, are of
    /// no use. A formula that is rounding noise far out is believed up to a horizon, which is
    /// sought from near 0, or from a [`start`](Self::start) that does not depend on `current`.
    ///
    /// Neal (2003), *Slice sampling*; Heiner, Johnson, Christensen and Dahl (2024), *Quantile slice
    /// sampling*.
    ///
    /// # Errors
    /// [`InvalidStart`](Error::InvalidStart) if `current` is outside the support or has zero
    /// density; otherwise as [`build`](Self::build), but never `NotLogConcave`. The tuner stays
    /// usable.
    #[inline]
    pub fn slice_step<R: Rng + ?Sized>(
        mut self,
        current: f64,
        tuner: &mut SliceTuner,
        rng: &mut R,
    ) -> Result<f64, Error> {
        T::State::slice_step(&mut self.target, &self.settings, current, tuner, rng)
    }
}

impl<T> fmt::Debug for Builder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("settings", &self.settings).finish_non_exhaustive()
    }
}
