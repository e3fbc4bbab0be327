//! One quick draw's evaluations, and the hand-over to the general code.
//!
//! Nearly every warm draw has the same first envelope, so each method has that case written out. It
//! gives up on anything else, and the general code goes on from the calls made so far. Every proposal
//! came from a true bound and is decided by the target alone, so the draw stays exact.

use std::ops::{Deref, DerefMut};

use super::{LOWEST_DENSITY_PEAK, WarmStart};
use crate::bounds::Point;
use crate::density::{Call, Function, Support, in_logs};

/// A quick draw gives up after this many proposals.
pub(crate) const QUICK_TRIES: u32 = 16;
/// The most points of a quick draw.
pub(crate) const FEW: usize = 8;
/// The largest log-density, and the largest place in scales, whose rounding is within a quick draw's
/// `SLACK`. Exactness rests on this.
pub(crate) const LARGEST: f64 = 1e12;

/// Whether a quick draw can use a point: its value and its slope are neither odd nor extreme.
#[inline(always)]
pub(crate) fn is_ordinary(point: &Point<f64>) -> bool {
    (point.h.abs() < LARGEST) & (point.local.abs() < f64::MAX)
}

/// A list of at most [`FEW`] items. A `SmallVec` here costs a tenth of a draw, as its `push` is a call.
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
    /// The warm start to keep if the draw succeeds. As a result, it would be computed after the accept
    /// loop, and the next draw would wait for it.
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

    /// The point at `x`, which is in the support, with its slope; `None` for a value that is odd, zero
    /// or extreme, or for one point too many.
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

    /// As `evaluate`, for a proposal. If the draw now gives up, the general code decides this one first.
    #[inline(always)]
    pub(crate) fn evaluate_proposal(&mut self, x: f64, level: f64) -> Option<Point<f64>> {
        self.proposal = Some((x, level));
        self.evaluate(x)
    }
}
