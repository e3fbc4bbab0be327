//! What slice steps have learned of their target.

use super::shape::FittedShape;
use super::window::RunningMoments;
use crate::density::{Horizon, SavedHorizon, Support};
use crate::place::home;

/// The warm-up's steps, unless the caller sets them.
const WARM_UP: usize = 1_000;
/// The warm-up refits after each *window* of steps. The first window has this many, and each later
/// one as many as all before it.
const FIRST_WINDOW: u64 = 16;
/// The first steps of a warm-up may be far from the mass, so this many pass over odd values.
const SEARCHING_STEPS: u64 = 64;

/// Where a conditional's mass tends to be, as learned by
/// [`slice_step`](crate::Builder::slice_step).
///
/// Keep one for each coordinate of a Gibbs sampler. It learns during its first steps, the
/// *warm-up*, and is then fixed. Discard the values of the warm-up, as with any burn-in. A poor fit
/// makes later steps slow, never wrong. It allocates nothing. With the feature `serde` it can be
/// stored.
#[derive(Clone, Copy, Debug)]
pub struct SliceTuner {
    warm_up: u64,
    pub(super) counts: Counts,
    /// `None` until the first step gives the support.
    fit: Option<TunerFit>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Counts {
    pub steps: u64,
    /// How many steps have ended beyond a horizon, or have lost a little mass to odd values.
    pub doubtful: u64,
}

/// What the warm-up has learned, and how far the target has been checked for noise.
#[derive(Clone, Copy, Debug)]
struct TunerFit {
    /// The centre and the sd, on the support of the warm-up's last step.
    shape: FittedShape,
    window: RunningMoments,
    horizon: Horizon,
}

impl Default for SliceTuner {
    fn default() -> Self {
        Self::new()
    }
}

impl SliceTuner {
    /// A tuner that learns in its first 1,000 steps.
    pub const fn new() -> Self {
        Self::with_warm_up(WARM_UP)
    }

    /// A tuner that learns in this many steps. About 100 serve a target whose other coordinates
    /// have settled, and fewer than 16 teach it nothing.
    pub const fn with_warm_up(steps: usize) -> Self {
        Self { warm_up: steps as u64, counts: Counts { steps: 0, doubtful: 0 }, fit: None }
    }

    #[inline]
    pub(super) fn is_learning(&self) -> bool {
        self.counts.steps < self.warm_up
    }

    #[inline]
    pub(super) fn is_searching(&self) -> bool {
        self.counts.steps < self.warm_up.min(SEARCHING_STEPS)
    }

    /// The shape for a step on this `support`, with the horizon and the counts. After the warm-up
    /// the shape must depend only on the support, or the step would be biased. So a shape for other
    /// bounds is put in `spare`, and is not stored in the tuner.
    #[inline(always)]
    pub(super) fn fit_on<'a>(
        &'a mut self,
        support: Support,
        hints: &[f64],
        spare: &'a mut Option<FittedShape>,
    ) -> (&'a FittedShape, &'a mut Horizon, &'a mut Counts) {
        let is_learning = self.is_learning();
        let fit = self.fit.get_or_insert_with(|| TunerFit::new(support, hints));
        let shape = match fit.shape.support == support {
            true => &fit.shape,
            false => spare.insert(fit.follow(support, is_learning)),
        };
        (shape, &mut fit.horizon, &mut self.counts)
    }

    /// Counts a step that has ended at `x`, and learns from it during the warm-up.
    #[inline]
    pub(super) fn end_step(&mut self, x: f64) {
        let is_learning = self.is_learning();
        self.counts.steps = self.counts.steps.saturating_add(1);
        if is_learning && let Some(fit) = &mut self.fit {
            // If the window after this one would be short, this one runs on to the end of the
            // warm-up.
            let (steps, left) = (self.counts.steps, self.warm_up - self.counts.steps);
            let ends_window = left == 0 || steps.is_power_of_two() && left >= steps / 2;
            fit.learn(x, ends_window && steps >= FIRST_WINDOW);
        }
    }
}

impl TunerFit {
    fn new(support: Support, hints: &[f64]) -> Self {
        let centre = home(support, hints);
        let horizon = Horizon::new(centre, support, 0.0);
        Self {
            shape: FittedShape::new(support, centre, 1.0),
            window: RunningMoments::default(),
            horizon,
        }
    }

    /// The shape for a `support` whose bounds have moved, as they do when they are other
    /// coordinates. It is stored only while the tuner `is_learning`.
    #[inline(never)]
    fn follow(&mut self, support: Support, is_learning: bool) -> FittedShape {
        self.horizon.open_to(support);
        let shape = self.shape.on(support);
        if is_learning {
            self.window.rescale(shape.sd / self.shape.sd);
            self.shape = shape;
        }
        shape
    }

    fn learn(&mut self, x: f64, ends_window: bool) {
        let shape = &mut self.shape;
        self.window.add(shape.unbound.offset(shape.centre, x), shape.sd);
        if ends_window {
            let RunningMoments { mean, sd, .. } = std::mem::take(&mut self.window);
            let centre = shape.unbound.shift(shape.centre, mean);
            if shape.support.can_start_at(centre) && sd.is_normal() {
                (shape.centre, shape.sd) = (centre, sd);
            } else {
                // The centre was so far away that all the offsets rounded to one value, so the last
                // value replaces it.
                shape.centre = x;
            }
        }
    }
}

/// A tuner as plain numbers. First come its counts: the warm-up's length, the steps and the
/// doubtful steps. Then comes any fit: [low bound, high bound, centre, sd, the window's weight, its
/// mean, its sd], and the horizon.
#[doc(hidden)]
pub type SavedTuner = ([u64; 3], Option<([f64; 7], SavedHorizon)>);

/// For the stored formats. No compatibility promise.
#[doc(hidden)]
impl SliceTuner {
    pub fn saved(&self) -> SavedTuner {
        let fit = self.fit.map(
            |TunerFit { shape: FittedShape { support, centre, sd, .. }, window, horizon }| {
                let RunningMoments { weight, mean, sd: spread } = window;
                (
                    [support.low, support.high, centre, sd, weight, mean, spread],
                    horizon.cut_to(support, centre).saved(),
                )
            },
        );
        ([self.warm_up, self.counts.steps, self.counts.doubtful], fit)
    }

    /// The inverse of `saved`; `None` for numbers that it could not have given.
    pub fn restored(([warm_up, steps, doubtful], fit): SavedTuner) -> Option<Self> {
        let blank = Self { warm_up, counts: Counts { steps, doubtful }, fit: None };
        let Some((numbers, horizon)) = fit else { return Some(blank) };
        let [low, high, centre, sd, weight, mean, spread] = numbers;
        let (support, window) =
            (Support { low, high }, RunningMoments { weight, mean, sd: spread });
        let horizon = Horizon::restored(horizon, support)?;
        let is_usable = support.contains(centre)
            && numbers[2..].iter().all(|number| number.is_finite())
            && sd > 0.0
            && weight.min(spread) >= 0.0;
        is_usable.then_some(Self {
            fit: Some(TunerFit { shape: FittedShape::new(support, centre, sd), window, horizon }),
            ..blank
        })
    }
}
