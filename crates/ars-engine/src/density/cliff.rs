//! A *cliff* is a place where the log-density drops to −∞ inside the support. Most are meant as
//! constraints. But a formula that rounds or overflows makes one too, and cuts off the mass beyond.
//!
//! 1 − Φ(z) is a whole number of the smallest steps before it is 0, so its log has jumps that grow from
//! nothing to ln 2. Those are sought here. An overflow leaves no sign in the values, and only Python
//! can see one.

use super::horizon::LOUD;
use super::{Stake, Support, measure_jump};
use crate::Error;
use crate::binding::{Overflow, overflow_in};
use crate::error::{invalid_density, unresolved};

/// The search for a first jump stops once it has made this many evaluations.
const BUDGET: u32 = 56;
/// Draws and steps that keep no bounds check one cliff in this many, so that a constraint costs each
/// under one evaluation. Exactness rests on this.
pub const CLIFFS_PER_CHECK: u64 = 64;
/// Halvings that find a cliff to the last digit.
const BISECTIONS: u32 = 64;
/// The first jump is sought at distances from the cliff that begin at this share of the mass's width.
const NEAREST: f64 = 0.25;
/// Their ratio and their number. A staircase's jumps can be seen over a factor of about 3.
const DISTANCES: (f64, i32) = (2.5, 15);
/// The span in which a first jump is sought, and later ones, as shares of the distance.
const SPANS: [f64; 2] = [0.01, 0.05];
/// Jumps that dwindle to less than this are rounding's, and not a target's own steps.
const FAINT: f64 = 1e-5;
/// The log-density is scaled by this in the first search, so that fainter jumps are not followed.
const COARSE: f64 = 0.01;
/// Jumps are followed by steps of this ratio in distance, and for at most this many.
const STEPS: (f64, u32) = (1.25, 24);
/// In one such step, rounding's jumps change by less than this factor.
const MOST_GROWTH: f64 = 100.0;
/// Jumps that turn out not to be rounding's are followed from at most this many places.
const MOST_TRIES: u32 = 2;

const STAIRCASE: &str = "its formula rounds to zero density just beyond there, by ever larger steps, \
    and cuts off mass; use a stable formula, which works in logs, in place of one such as ln(1 − Φ), \
    ln(1 − p) or the log of a number that underflows";

/// A place and the log-density there.
type Value = (f64, f64);

/// A cliff, somewhere between two places.
#[doc(hidden)]
#[expect(missing_debug_implementations, reason = "it holds a closure")]
pub struct Cliff<'a> {
    /// The log-density. It must call the closure anew, and not outside the support.
    h: &'a mut dyn FnMut(f64) -> f64,
    evaluations: u32,
    /// A place in the mass, the highest log-density seen, and about the mass's width if that is known.
    bulk: (f64, f64, f64),
    /// The nearest place that has density, with its log-density; and the nearest that has none.
    inside: Value,
    outside: f64,
    /// The distance between neighbouring places: 1 on the integers, and otherwise 0.
    cell: f64,
    /// Half of the log-density's second derivative, where jumps are being sought.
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
        // Any mass function moves by jumps.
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

    /// The part of `check` that takes one evaluation in Python, and none in Rust.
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
        // An overflow is not the cause if it shows on the edge alone, or where there is density too.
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

    /// Whether the density beside the cliff matters, over a length with this log, in widths.
    fn matters(&self, ln_length: f64) -> bool {
        Stake::matters(self.inside.1 - self.bulk.1 + ln_length)
    }

    fn gap(&self) -> f64 {
        (self.outside - self.inside.0).abs()
    }

    fn width(&self) -> f64 {
        self.bulk.2.max((self.inside.0 - self.bulk.0).abs())
    }

    /// Halves the gap until that `is_enough`, no mass is at stake, or no place is left in it.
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

    /// How far from the cliff there is loud noise, if it is reached by rounding's jumps.
    fn staircase(&mut self) -> Option<f64> {
        let (nearest, mut tries) = (NEAREST * self.width(), 0);
        let mut last = [(f64::NAN, f64::NAN), self.inside];
        for distance in (0..DISTANCES.1).map(|rank| nearest * DISTANCES.0.powi(rank)) {
            let here = self.point_at(distance);
            let slope = |a: Value, b: Value| (b.1 - a.1) / (b.0 - a.0);
            let bend = (slope(last[1], here) - slope(last[0], last[1])) / (here.0 - last[0].0);
            (self.bend, last) = (if bend.is_finite() { bend } else { 0.0 }, [last[1], here]);
            if self.jump_from(here, SPANS[0] * distance, COARSE) > 0.0 {
                let (before, faint) = (self.evaluations, |jump| jump < FAINT);
                let found = self
                    .follow_jumps(distance, STEPS.0, faint)
                    .and_then(|_| self.follow_jumps(distance, STEPS.0.recip(), |jump| jump > LOUD));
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

    /// Steps by this `ratio` in distance until a jump `is_last`, and gives that distance. It gives up
    /// unless the jumps are ever larger toward the cliff.
    fn follow_jumps(
        &mut self,
        mut distance: f64,
        ratio: f64,
        is_last: fn(f64) -> bool,
    ) -> Option<f64> {
        let mut last = None;
        for _ in 0..STEPS.1 {
            let here = self.point_at(distance);
            let jump = self.jump_from(here, SPANS[1] * distance, 1.0);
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

    /// The largest jump in a span of this `length`, times `scale`. The level and the bend are taken
    /// out first, since either could hide it.
    fn jump_from(&mut self, (low, level): Value, length: f64, scale: f64) -> f64 {
        let mut residual = |x: f64| match x == low {
            true => 0.0,
            false => scale * (self.evaluate(x) - level - self.bend * (x - low) * (x - low)),
        };
        measure_jump(&mut residual, Support { low, high: low + length }, 0.0).1
    }
}
