//! One quick draw's evaluations, and the hand-over to the general code.
//!
//! The *quick draw* is a warm draw with the usual first envelope, written out for speed. In any
//! other case it gives up and *hands over* to the general code, which goes on from the calls made
//! so far. Every proposal came from a true bound and is decided by the target alone, so the draw
//! stays exact.

use std::ops::{Deref, DerefMut};

use super::{LOWEST_DENSITY_PEAK, WarmStart};
use crate::bounds::Point;
use crate::density::{Call, Function, Support, in_logs};

/// A quick draw gives up after this many proposals.
pub(crate) const QUICK_TRIES: u32 = 16;
/// The most points of a quick draw.
pub(crate) const FEW: usize = 8;
/// The limit on |h|, and on |x| ÷ the target's scale, within which rounding stays under a quick
/// draw's `SLACK`. Exactness rests on this.
pub(crate) const LARGEST: f64 = 1e12;

/// Whether a quick draw can use a point: its value and its slope are neither odd nor extreme.
#[inline(always)]
pub(crate) fn is_ordinary(point: &Point<f64>) -> bool {
    (point.h.abs() < LARGEST) & (point.local.abs() < f64::MAX)
}

/// A list of at most [`FEW`] items. A `SmallVec` would add a tenth to the time of a draw, because
/// its `push` is not inlined.
#[derive(Debug, Default)]
pub(crate) struct Few<T> {
    items: [T; FEW],
    len: usize,
}

impl<T> Few<T> {
    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.items[self.len] = item;
        self.len += 1;
    }
}

impl<T> Deref for Few<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for Few<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

/// The target of a quick draw, and the calls made of it.
#[doc(hidden)]
#[allow(missing_debug_implementations, reason = "it holds a closure")]
pub struct QuickDraw<'a> {
    pub(crate) function: &'a mut dyn Function,
    is_density: bool,
    pub(crate) support: Support,
    /// The warm start to keep if the draw succeeds. It is stored here before the accept loop. As a
    /// return value the compiler would work it out after that loop, and the next draw would wait
    /// for it.
    pub(crate) next: WarmStart,
    pub(crate) calls: Few<Call>,
    /// The place and the level of the last proposal that the bounds left undecided.
    pub(crate) proposal: Option<(f64, f64)>,
}

impl<'a> QuickDraw<'a> {
    #[inline(always)]
    pub(crate) fn new(function: &'a mut dyn Function, support: Support) -> Self {
        let is_density = function.is_density();
        Self {
            function,
            is_density,
            support,
            next: WarmStart::new(),
            calls: Few::default(),
            proposal: None,
        }
    }

    /// Evaluates the target at `x`, which is in the support. Gives `None` if the value is odd, −∞
    /// or extreme, or if there is no room for another point.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, x: f64) -> Option<Point<f64>> {
        if self.calls.len() >= FEW {
            return None;
        }
        let (value, derivative) = self.function.call(x);
        self.calls.push(Call { x, value, derivative });
        let (h, slope) = in_logs(self.is_density, value, derivative);
        let is_in_range = !self.is_density || h.abs() < -LOWEST_DENSITY_PEAK;
        Some(Point { x, h, local: slope }).filter(|point| is_ordinary(point) & is_in_range)
    }

    /// As `evaluate`, and keeps the proposal. If the quick draw now hands over, the general code
    /// must decide this proposal first.
    #[inline(always)]
    pub(crate) fn evaluate_proposal(&mut self, x: f64, level: f64) -> Option<Point<f64>> {
        self.proposal = Some((x, level));
        self.evaluate(x)
    }
}
