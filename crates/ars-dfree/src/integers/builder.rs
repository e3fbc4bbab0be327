use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeBounds;

use ars_engine::seam::integers::{LARGEST_CAP, POINTS_LIMIT, Settings, State, Support};
use ars_engine::{Error, Sampler, WarmStart};
use rand::Rng;
use smallvec::SmallVec;

use super::axis::IntegerAxis;
use super::masses::{Erased, Masses};
use super::memory::Memory;
use super::{DiscreteSampler, LogMass, Shape};
use crate::{AnyShape, LogConcave, Tabulated};

/// How many values are cached beyond the cap on points, for places that are evaluated but do not
/// become points.
const SPARE_VALUES: usize = 4_096;

/// Samples the integers whose masses have the log `h`, up to a constant.
///
/// `h` may be −∞ where there is no mass. It must be concave, as for a Poisson or a binomial, unless
/// you add [`any_shape`](DiscreteBuilder::any_shape). A sampler remembers as many values as its cap
/// on points, so a narrow target soon needs no evaluations at all.
///
/// ```
/// // A geometric distribution that starts at 1.
/// let mut trials = ars_dfree::log_mass(|k| k as f64 * 0.7f64.ln()).support(1..).build()?;
/// assert!(trials.sample(&mut rand::rng())? >= 1);
/// # Ok::<(), ars_dfree::Error>(())
/// ```
///
/// A target more than 2⁴⁰ integers wide is taken as flat across runs of 2⁻⁴⁰ of its width, and the
/// low bits of its draws are uniform.
pub fn log_mass<F: FnMut(i64) -> f64>(h: F) -> DiscreteBuilder<F> {
    DiscreteBuilder::new(h)
}

/// What [`log_mass`] returns. Finish with [`build`](Self::build) for many draws, or
/// [`draw`](Self::draw) for one. The settings are those of a density's builder.
#[derive(Clone)]
#[must_use = "a builder does nothing until `build` or `draw` is called"]
pub struct DiscreteBuilder<F, S = LogConcave> {
    function: F,
    options: Options,
    shape: PhantomData<S>,
}

/// The support and the starts stay integers until the axis has its origin.
#[derive(Clone, Debug)]
struct Options {
    axis: IntegerAxis,
    starts: SmallVec<[i64; 6]>,
    others: Settings,
}

impl<F: FnMut(i64) -> f64> DiscreteBuilder<F> {
    /// Drops the promise of log-concavity, as [for a density](ars_engine::Builder::any_shape).
    pub fn any_shape(self) -> DiscreteBuilder<F, AnyShape> {
        DiscreteBuilder { function: self.function, options: self.options, shape: PhantomData }
    }
}

impl<F: LogMass, S: Shape> DiscreteBuilder<F, S> {
    #[doc(hidden)]
    #[inline]
    pub fn new(function: F) -> Self {
        Self { options: Options::new(function.table()), function, shape: PhantomData }
    }

    /// Restricts the target to a range: `a..b` leaves out b, and `a..=b` holds it. The target is
    /// never evaluated outside. The default is every `i64`.
    pub fn support(mut self, support: impl RangeBounds<i64>) -> Self {
        self.options.axis = IntegerAxis::new(support, self.function.table());
        self
    }

    /// Hints at where the mass is. This replaces any earlier `start` or `strict_start`.
    pub fn start(mut self, hints: impl IntoIterator<Item = i64>) -> Self {
        // The iterator may be endless.
        self.options.starts = hints.into_iter().take(POINTS_LIMIT + 1).collect();
        self.options.others.is_strict = false;
        self
    }

    /// Builds the first envelope on exactly these points, with no search and no warm start.
    pub fn strict_start(self, points: impl IntoIterator<Item = i64>) -> Self {
        let mut builder = self.start(points);
        builder.options.others.is_strict = true;
        builder
    }

    /// Refines the envelope to `count` points first, which [checks a new
    /// model](ars_engine::Builder::min_points). There are fewer if the integers run out.
    pub fn min_points(mut self, count: usize) -> Self {
        self.options.others.min_points = count;
        self
    }

    /// Stops adapting at `count` points, which bounds memory. With `any_shape`, the default has
    /// room for every integer of a support of up to a million.
    pub fn max_points(mut self, count: usize) -> Self {
        self.options.others.max_points = Some(count);
        self
    }

    /// With `any_shape`, the number of places in the first scan, as [for a
    /// density](ars_engine::Builder::scan). Every integer of the support, or else of the range that
    /// holds the mass, is evaluated if there are at most 25 times as many, and at most 100,000
    /// more.
    pub fn scan(mut self, count: usize) -> Self {
        self.options.others.scan = Some(count);
        self
    }

    /// Copies the cap on points and the scan from another sampler's `settings`.
    pub(super) fn limited_as(mut self, settings: &Settings) -> Self {
        let others = &mut self.options.others;
        (others.max_points, others.scan) = (settings.max_points, settings.scan);
        self
    }

    /// Finds the target's mass, and returns a sampler for many draws.
    ///
    /// # Errors
    /// As [for a density](ars_engine::Builder::build). A target with more than 1e−9 of its mass
    /// beyond `i64`, on a side with no bound, is [`Improper`](Error::Improper).
    pub fn build(self) -> Result<DiscreteSampler<F, S>, Error> {
        let Self { function, options, .. } = self;
        let mut masses = Masses::<F, S>::new(function, options.axis, options.capacity::<S>());
        let state = options.build::<S, _>(&mut masses)?;
        Ok(DiscreteSampler(Sampler::new(masses, state), options.others))
    }

    /// Makes one exact draw, as in a Gibbs step, and leaves in `warm` where the mass was.
    ///
    /// With a warm start from a similar log-concave target this takes 4 or 5 evaluations, and
    /// allocates nothing.
    ///
    /// # Errors
    /// As [`build`](Self::build).
    #[inline]
    pub fn draw<R: Rng + ?Sized>(
        mut self,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<i64, Error> {
        self.options.draw::<S, R>(&mut self.function, warm, rng)
    }
}

/// Masses that can build a sampler's state `T`. As a trait object, this hides the closure's type.
trait Builds<T> {
    fn memory(&mut self) -> &mut Memory<dyn LogMass + '_>;
    fn build(&mut self, settings: &Settings) -> Result<T, Error>;
}

impl<F: LogMass, S: Shape> Builds<S::State<F>> for Masses<F, S> {
    fn memory(&mut self) -> &mut Memory<dyn LogMass + '_> {
        self.memory()
    }

    fn build(&mut self, settings: &Settings) -> Result<S::State<F>, Error> {
        State::build(self, settings)
    }
}

/// No method here is generic over the closure, or it would be compiled for each of a program's
/// closures.
impl Options {
    fn new(table: Option<&Tabulated>) -> Self {
        Self { axis: IntegerAxis::new(.., table), starts: SmallVec::new(), others: Settings::new() }
    }

    #[inline(never)]
    fn build<S: Shape, T>(&self, masses: &mut dyn Builds<T>) -> Result<T, Error> {
        let mut outcome = masses.build(&self.settings::<S>(&self.axis, None)?);
        if let Some(mode) = masses.memory().recentre(None) {
            let settings = self.settings::<S>(&masses.memory().axis, Some(mode))?;
            outcome = masses.build(&settings);
        }
        masses.memory().check_range()?;
        outcome.map_err(|error| masses.memory().axis.explain(error))
    }

    #[inline(never)]
    fn draw<S: Shape, R: Rng + ?Sized>(
        &mut self,
        function: &mut dyn LogMass,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<i64, Error> {
        let unmoved = self.axis;
        self.axis.centre_on(warm.place().map_or(0.0, |place| place.0));
        let mut masses = Masses::new(Erased(function), self.axis, self.capacity::<S>());
        let mut attempt = |masses: &mut Masses<_, S>, hint: Option<i64>, warm: &mut WarmStart| {
            let (settings, origin) =
                (self.settings::<S>(&masses.0.axis, hint)?, masses.0.axis.origin as f64);
            *warm = warm.moved(-origin);
            let outcome = S::State::draw(masses, &settings, warm, rng);
            *warm = warm.moved(origin);
            outcome.map_err(|error| masses.0.axis.explain(error))
        };
        let mut outcome = attempt(&mut masses, None, warm);
        if matches!(outcome, Err(Error::NoMass { .. } | Error::Stalled { .. }))
            && masses.0.axis.origin != unmoved.origin
        {
            // A stale warm start may have put the origin where the search cannot find the mass.
            (masses.0.axis, *warm) = (unmoved, WarmStart::new());
            outcome = attempt(&mut masses, None, warm);
        }
        if let Some(mode) = masses.memory().recentre(warm.place().filter(|_| outcome.is_ok())) {
            *warm = WarmStart::new();
            outcome = attempt(&mut masses, Some(mode), warm);
        }
        masses.memory().check_range()?;
        Ok(masses.0.axis.draw(outcome?, rng))
    }

    /// The cap on points; `None` for the method's default. With any shape it is raised to hold
    /// every integer of the support, if those are within the largest cap.
    fn cap<S: Shape>(&self) -> Option<usize> {
        let count = usize::try_from(self.axis.ends[1] - self.axis.ends[0] + 1).ok();
        let fits = |count: &usize| (S::MAX_POINTS..=LARGEST_CAP).contains(count);
        self.others.max_points.or(count.filter(|count| S::SCANS && fits(count)))
    }

    /// How many values to remember.
    fn capacity<S: Shape>(&self) -> usize {
        let points = self
            .cap::<S>()
            .unwrap_or(S::MAX_POINTS)
            .max(self.others.min_points)
            .max(self.starts.len());
        points.min(LARGEST_CAP) + SPARE_VALUES
    }

    /// The engine's settings on this axis, with one more hint.
    fn settings<S: Shape>(&self, axis: &IntegerAxis, hint: Option<i64>) -> Result<Settings, Error> {
        let mut settings = self.others.clone();
        (settings.support, settings.max_points) = (axis.support(S::SCANS)?, self.cap::<S>());
        if let Some(&k) = self.starts.iter().find(|&&k| !axis.contains(k.into())) {
            let reason = "a starting point must be in the support; move it, or leave it out and \
                          let the search find one";
            return Err(Support { low: axis.ends[0] as f64, high: axis.ends[1] as f64 }
                .invalid_start(k as f64, reason));
        }
        let starts = self.starts.iter().copied().chain(hint.filter(|_| !settings.is_strict));
        settings.set_starts(starts.map(|k| axis.place(k)), settings.is_strict);
        Ok(settings)
    }
}

impl<F, S> fmt::Debug for DiscreteBuilder<F, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DiscreteBuilder").field("settings", &self.options).finish_non_exhaustive()
    }
}
