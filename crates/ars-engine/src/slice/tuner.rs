//! What slice steps have learned of their target.

use super::Unbound;
use super::window::Window;
use crate::density::{Horizon, SavedHorizon, Support};
use crate::place::{first_guess, home};

/// The warm-up's steps, unless the caller sets them.
const WARM_UP: usize = 1_000;
/// The first window has this many steps, and each later one as many as all before it.
const FIRST_WINDOW: u64 = 16;
/// The first steps of a warm-up may be far from the mass, so this many pass over odd values.
const SEARCHING_STEPS: u64 = 64;

/// Where a conditional's mass tends to be, as learned by [`slice_step`](crate::Builder::slice_step).
///
/// Keep one for each coordinate of a Gibbs sampler. It learns during its first steps, the *warm-up*, and
/// is then fixed. Discard the values of the warm-up, as with any burn-in. A poor fit makes later steps
/// slow, never wrong. It allocates nothing. With the feature `serde` it can be stored.
#[derive(Clone, Copy, Debug)]
pub struct SliceTuner {
    warm_up: u64,
    pub(super) steps: u64,
    /// The steps that have ended beyond a horizon.
    pub(super) steps_beyond: u64,
    /// `None` until the first step gives the support.
    fit: Option<Fit>,
}

/// What the warm-up has learned. `sd` and `window` are on the `unbound` scale.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    support: Support,
    pub unbound: Unbound,
    pub centre: f64,
    pub sd: f64,
    window: Window,
    pub horizon: Horizon,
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
        Self { warm_up: steps as u64, steps: 0, steps_beyond: 0, fit: None }
    }

    #[inline]
    pub(super) fn is_learning(&self) -> bool {
        self.steps < self.warm_up
    }

    #[inline]
    pub(super) fn is_searching(&self) -> bool {
        self.steps < self.warm_up.min(SEARCHING_STEPS)
    }

    /// The fit, on this support. It never depends on the current value, or the step would be biased.
    #[inline]
    pub(super) fn fit_on(&mut self, support: Support, hints: &[f64]) -> &mut Fit {
        let fit = self.fit.get_or_insert_with(|| Fit::new(support, hints));
        if fit.support != support {
            fit.move_to(support, hints);
        }
        fit
    }

    /// Counts a step that has ended at `x`, and learns from it during the warm-up.
    #[inline]
    pub(super) fn end_step(&mut self, x: f64) {
        let is_learning = self.is_learning();
        self.steps = self.steps.saturating_add(1);
        if is_learning && let Some(fit) = &mut self.fit {
            // The last window takes in any shorter one after it.
            let (steps, left) = (self.steps, self.warm_up - self.steps);
            let ends_window = left == 0 || steps.is_power_of_two() && left >= steps / 2;
            fit.learn(x, ends_window && steps >= FIRST_WINDOW);
        }
    }
}

impl Fit {
    fn new(support: Support, hints: &[f64]) -> Self {
        let centre = home(support, hints);
        let horizon = Horizon::new(centre, support, 0.0);
        Self {
            support,
            unbound: Unbound::new(support),
            centre,
            sd: 1.0,
            window: Window::default(),
            horizon,
        }
    }

    /// Follows bounds that have moved, as when they are other coordinates.
    #[inline(never)]
    fn move_to(&mut self, support: Support, hints: &[f64]) {
        let earlier = self.unbound;
        (self.support, self.unbound) = (support, Unbound::new(support));
        let carried = self.unbound.carry(self.centre, earlier).filter(|&x| support.can_start_at(x));
        self.centre = carried.unwrap_or_else(|| first_guess(support.within_reach()).0);
        self.horizon = self.horizon.moved_to(home(support, hints), support);
    }

    fn learn(&mut self, x: f64, ends_window: bool) {
        self.window.add(self.unbound.offset(self.centre, x), self.sd);
        if ends_window {
            let Window { mean, sd, .. } = std::mem::take(&mut self.window);
            let centre = self.unbound.shift(self.centre, mean);
            if self.support.can_start_at(centre) && sd.is_normal() {
                (self.centre, self.sd) = (centre, sd);
            } else {
                // From a centre that is very far away, all the offsets round alike.
                self.centre = x;
            }
        }
    }
}

/// A tuner as plain numbers: its warm-up, its steps, those beyond a horizon, and any fit. That is its
/// two bounds, its centre and sd, its window's weight, mean and sd; and its horizon.
#[doc(hidden)]
pub type SavedTuner = ([u64; 3], Option<([f64; 7], SavedHorizon)>);

/// For the stored formats. No compatibility promise.
#[doc(hidden)]
impl SliceTuner {
    pub fn saved(&self) -> SavedTuner {
        let fit = self.fit.map(|Fit { support, centre, sd, window, horizon, .. }| {
            let Window { weight, mean, sd: spread } = window;
            ([support.low, support.high, centre, sd, weight, mean, spread], horizon.saved())
        });
        ([self.warm_up, self.steps, self.steps_beyond], fit)
    }

    /// `None` if no tuner could have saved this.
    pub fn restored(([warm_up, steps, steps_beyond], fit): SavedTuner) -> Option<Self> {
        let blank = Self { warm_up, steps, steps_beyond, fit: None };
        let Some((numbers, horizon)) = fit else { return Some(blank) };
        let [low, high, centre, sd, weight, mean, spread] = numbers;
        let (support, window) = (Support { low, high }, Window { weight, mean, sd: spread });
        let horizon = Horizon::restored(horizon, support)?;
        let is_usable = support.contains(centre)
            && numbers[2..].iter().all(|number| number.is_finite())
            && sd > 0.0
            && weight.min(spread) >= 0.0;
        is_usable.then_some(Self {
            fit: Some(Fit { support, unbound: Unbound::new(support), centre, sd, window, horizon }),
            ..blank
        })
    }
}
