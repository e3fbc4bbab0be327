//! A target, in the form that each contender needs.

use std::ops::Range;

use ars::generic::{self, Builder};

use crate::work::count_evaluations;

pub(crate) const LINE: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

/// A function of x that can be copied into many samplers.
pub(crate) trait Function: Fn(f64) -> f64 + Copy + 'static {}
impl<F: Fn(f64) -> f64 + Copy + 'static> Function for F {}

#[derive(Clone, Copy)]
pub(crate) struct Target<H, D> {
    pub name: &'static str,
    pub low: f64,
    pub high: f64,
    h: H,
    pub slope: D,
}

impl<H: Fn(f64) -> f64 + Copy, D: Fn(f64) -> f64 + Copy> Target<H, D> {
    pub fn new(name: &'static str, support: Range<f64>, h: H, slope: D) -> Self {
        Self { name, low: support.start, high: support.end, h, slope }
    }

    /// The log-density, counted.
    #[inline]
    pub fn evaluate(&self, x: f64) -> f64 {
        count_evaluations(1);
        (self.h)(x)
    }

    #[inline]
    pub fn tangents(self, shift: f64) -> Builder<impl generic::Target> {
        let builder =
            ars::log_density(move |x| self.evaluate(x - shift)).support(self.low..self.high);
        builder.derivative(move |x| (self.slope)(x - shift))
    }

    #[inline]
    pub fn chords(self, shift: f64) -> Builder<impl generic::Target> {
        ars::log_density(move |x| self.evaluate(x - shift)).support(self.low..self.high)
    }
}
