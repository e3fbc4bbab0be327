//! A *cliff* is a place where the log-density drops to −∞ inside the support. Most are meant as
//! constraints. But a formula that rounds or overflows makes one too, and cuts off the mass beyond.
//!
//! Rounding is the cause that this file looks for. Just before 1 − Φ(z) rounds to 0, it is a small
//! whole multiple of 2⁻⁵³. So its log is a *staircase*, with jumps that grow to ln 2 at the cliff.
//! An overflow leaves no such sign in the values, and only Python can detect one.

use super::horizon::LOUD;
use super::{Stake, Support, measure_jump};
use crate::Error;
use crate::binding::{Overflow, overflow_in};
use crate::error::{invalid_density, unresolved};

/// The search for a first jump stops once it has made this many evaluations.
const BUDGET: u32 = 56;
/// Draws and steps that keep no bounds check one cliff in this many, so that a constraint costs
/// each under one evaluation. Exactness rests on this.
pub const CLIFFS_PER_CHECK: u64 = 64;
/// Halvings that find a cliff to the last digit.
const BISECTIONS: u32 = 64;
/// The nearest place to the cliff at which a jump is sought, as a share of the mass's width.
const NEAREST: f64 = 0.25;
/// Each later place is this many times as far from the cliff. A staircase's jumps can be seen over
/// a factor of about 3 in distance, so no staircase is stepped over.
const DISTANCE_RATIO: f64 = 2.5;
/// The most places at which a first jump is sought.
const DISTANCES: i32 = 15;
/// The span in which a first jump is sought, as a share of its distance from the cliff.
const FIRST_SPAN: f64 = 0.01;
/// The span in which later jumps are measured, as a share of their distance from the cliff.
const LATER_SPAN: f64 = 0.05;
/// Jumps count as rounding only if they shrink to under this size away from the cliff. A target's
/// own steps do not.
const FAINT: f64 = 1e-5;
/// While the first jump is sought, the log-density is multiplied by this, so that very small jumps
/// go unseen and cost no evaluations.
const COARSE: f64 = 0.01;
/// Once a jump is found, the jumps are followed in steps that change the distance by this factor.
const STEP_RATIO: f64 = 1.25;
/// Jumps are followed for at most this many steps in each direction.
const MOST_STEPS: u32 = 24;
/// From one step to the next, jumps that rounding has made change by less than this factor.
const MOST_GROWTH: f64 = 100.0;
/// The search gives up after following this many series of jumps that turn out not to be rounding.
const MOST_TRIES: u32 = 2;

const STAIRCASE: &str = "its formula rounds to zero density just beyond there, by ever larger \
    steps, and cuts off mass; use a stable formula, which works in logs, in place of one such as \
    ln(1 − Φ), ln(1 − p) or the log of a number that underflows";

/// A place and the log-density there.
type Value = (f64, f64);

/// A cliff, somewhere between two places.
#[doc(hidden)]
#[expect(missing_debug_implementations, reason = "it holds a closure")]
pub struct Cliff<'a> {
    /// The log-density. It must not answer from a cache, or call the closure outside the support.
    h: &'a mut dyn FnMut(f64) -> f64,
    evaluations: u32,
    /// The bulk of the mass: a place in it, the highest log-density seen, and its width, or 0 if
    /// that is unknown.
    bulk: (f64, f64, f64),
    /// The two sides of the cliff: the last place known to have density, with its log-density, and
    /// the first known to have none.
    inside: Value,
    outside: f64,
    /// The distance between neighbouring places: 1 on the integers, and otherwise 0.
    cell: f64,
    /// Half of the log-density's second derivative, estimated where jumps are being sought.
    bend: f64,
}

impl<'a> Cliff<'a> {
    /// The cliff between a Markov chain's `current` place and log-density, and a place `outside`.
    pub fn seen_from(h: &'a mut dyn FnMut(f64) -> f64, current: Value, outside: f64) -> Self {
        Self::new(h, (current.0, current.1, 0.0), current, outside, 0.0)
    }

    pub(crate) fn new(
        h: &'a mut dyn FnMut(f64) -> f64,
        bulk: (f64, f64, f64),
        inside: Value,
        outside: f64,
        cell: f64,
    ) -> Self {
        Self { h, evaluations: 0, bulk, inside, outside, cell, bend: 0.0 }
    }

    /// Refuses a cliff that rounding or an overflow has made, if mass is at stake there.
    pub fn check(&mut self) -> Result<(), Error> {
        self.check_overflow()?;
        // On the integers every target moves by jumps, so a staircase shows nothing.
        if self.cell > 0.0 {
            return Ok(());
        }
        let is_found = |cliff: &Self| cliff.gap() < 0.25 * NEAREST * cliff.width();
        self.close_in(is_found);
        let Some(noisy_length) = self.matters(0.0).then(|| self.staircase()).flatten() else {
            return Ok(());
        };
        self.close_in(|_| false);
        match self.matters((noisy_length / self.width()).ln().min(0.0)) {
            true => Err(unresolved(self.inside.0, 0, STAIRCASE)),
            false => Ok(()),
        }
    }

    /// Refuses a cliff that an overflow has made. Unless there is one, this takes one evaluation in
    /// Python, and none in Rust.
    pub(crate) fn check_overflow(&mut self) -> Result<(), Error> {
        let mut cause = None;
        for _ in 0..BISECTIONS {
            let outside = self.outside;
            cause = self.matters(0.0).then(|| self.overflow_at(outside)).flatten();
            if cause.is_none() {
                return Ok(());
            }
            self.close_in(|cliff| cliff.outside != outside);
            if self.outside == outside {
                break;
            }
        }
        // The overflow has made the cliff only if it also shows well beyond the cliff, and does not
        // show where there is density.
        let beyond = self.place(-NEAREST * self.width() - self.gap());
        let is_cut = self.matters(0.0)
            && self.evaluate(self.outside) == f64::NEG_INFINITY
            && self.overflow_at(beyond).is_some();
        match cause.filter(|_| is_cut && self.overflow_at(self.inside.0) != cause) {
            Some(Overflow { reason, .. }) => {
                Err(invalid_density(Some(self.outside), f64::NEG_INFINITY, reason))
            }
            None => Ok(()),
        }
    }

    fn overflow_at(&mut self, x: f64) -> Option<Overflow> {
        overflow_in(&mut || _ = (self.h)(x))
    }

    fn evaluate(&mut self, x: f64) -> f64 {
        let h = (self.h)(x);
        self.evaluations += 1;
        self.bulk.1 = if h.is_finite() { self.bulk.1.max(h) } else { self.bulk.1 };
        h
    }

    /// Whether the density beside the cliff holds mass that matters, over exp(`ln_length`) widths.
    fn matters(&self, ln_length: f64) -> bool {
        Stake::matters(self.inside.1 - self.bulk.1 + ln_length)
    }

    fn gap(&self) -> f64 {
        (self.outside - self.inside.0).abs()
    }

    fn width(&self) -> f64 {
        self.bulk.2.max((self.inside.0 - self.bulk.0).abs())
    }

    /// Bisects toward the cliff until `is_enough` says so, no mass is at stake, or no place is left
    /// between its two sides.
    fn close_in(&mut self, is_enough: impl Fn(&Self) -> bool) {
        for _ in 0..BISECTIONS {
            let x = self.inside.0.midpoint(self.outside);
            let x = if self.cell > 0.0 { x.floor() } else { x };
            if is_enough(self) || !self.matters(0.0) || x == self.inside.0 || x == self.outside {
                return;
            }
            match self.evaluate(x) {
                h if h.is_finite() => self.inside = (x, h),
                _ => self.outside = x,
            }
        }
    }

    /// Looks for a staircase of rounding before the cliff. Gives the distance from the cliff at
    /// which its jumps exceed `LOUD`.
    fn staircase(&mut self) -> Option<f64> {
        let (nearest, mut tries) = (NEAREST * self.width(), 0);
        let mut last = [(f64::NAN, f64::NAN), self.inside];
        for distance in (0..DISTANCES).map(|rank| nearest * DISTANCE_RATIO.powi(rank)) {
            let here = self.point_at(distance);
            let slope = |a: Value, b: Value| (b.1 - a.1) / (b.0 - a.0);
            let bend = (slope(last[1], here) - slope(last[0], last[1])) / (here.0 - last[0].0);
            (self.bend, last) = (if bend.is_finite() { bend } else { 0.0 }, [last[1], here]);
            if self.jump_from(here, FIRST_SPAN * distance, COARSE) > 0.0 {
                let (before, faint) = (self.evaluations, |jump| jump < FAINT);
                let found = self.follow_jumps(distance, STEP_RATIO, faint).and_then(|_| {
                    self.follow_jumps(distance, STEP_RATIO.recip(), |jump| jump > LOUD)
                });
                (self.evaluations, tries) = (before, tries + 1);
                if found.is_some() || tries == MOST_TRIES {
                    return found;
                }
            } else if !here.1.is_finite() || self.evaluations >= BUDGET {
                break;
            }
        }
        None
    }

    /// Multiplies the `distance` by `ratio` until the jump there `is_last`, and gives that
    /// distance. Gives `None` unless the jumps grow steadily toward the cliff.
    fn follow_jumps(
        &mut self,
        mut distance: f64,
        ratio: f64,
        is_last: fn(f64) -> bool,
    ) -> Option<f64> {
        let mut last = None;
        for _ in 0..MOST_STEPS {
            let here = self.point_at(distance);
            let jump = self.jump_from(here, LATER_SPAN * distance, 1.0);
            let growth = last.map(|last: f64| if ratio < 1.0 { jump / last } else { last / jump });
            if jump == 0.0 || growth.is_some_and(|growth| !(1.0..MOST_GROWTH).contains(&growth)) {
                break;
            } else if is_last(jump) {
                return Some(distance);
            }
            (last, distance) = (Some(jump), distance * ratio);
        }
        None
    }

    /// The place at this `distance` from the cliff, toward the mass.
    fn place(&self, distance: f64) -> f64 {
        self.inside.0 + distance * (self.inside.0 - self.outside).signum()
    }

    fn point_at(&mut self, distance: f64) -> Value {
        let x = self.place(distance);
        (x, self.evaluate(x))
    }

    /// The largest jump in the span of this `length` from `low`, times `scale`. The value at `low`
    /// and the curvature are subtracted first, since either could hide a small jump.
    fn jump_from(&mut self, (low, level): Value, length: f64, scale: f64) -> f64 {
        let mut residual = |x: f64| match x == low {
            true => 0.0,
            false => scale * (self.evaluate(x) - level - self.bend * (x - low) * (x - low)),
        };
        measure_jump(&mut residual, Support { low, high: low + length }, 0.0).1
    }
}
