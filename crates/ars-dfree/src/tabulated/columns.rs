//! A table's columns, as the bins between its rows.

use std::ops::Range;

use ars_engine::seam::Support;

use super::bin::{Bin, Form};
use super::wide::Wide;

/// What the `values` are, and how they are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Curve,
    LogLog,
    Histogram,
    Cdf,
    Weights,
}

/// Columns that have been checked.
#[derive(Debug)]
pub(super) struct Columns {
    pub kind: Kind,
    /// In increasing order. Weights have none.
    pub places: Vec<f64>,
    /// A CDF's begin at 0.
    pub values: Vec<f64>,
}

impl Columns {
    pub fn bins(&self) -> usize {
        match self.kind {
            Kind::Weights => self.values.len(),
            _ => self.places.len().saturating_sub(1),
        }
    }

    /// The `kind` is its own. A loop that passes a constant is compiled for that kind alone.
    #[inline(always)]
    pub fn bin(&self, kind: Kind, index: usize) -> Bin {
        let [from, to] = match kind {
            Kind::Weights => [0.0, 1.0].map(|end| f64::from(index as u32) + end),
            _ => [self.places[index], self.places[index + 1]],
        };
        let (value, next) = (self.values[index], || self.values[index + 1]);
        let (form, left, right) = match kind {
            Kind::Curve => (Form::Straight, value, next()),
            Kind::LogLog if value > 0.0 && next() > 0.0 && from < to => {
                (Form::Power, value, next())
            }
            Kind::LogLog => (Form::Flat, 0.0, 0.0),
            Kind::Histogram => (Form::Flat, value, 0.0),
            Kind::Cdf => (Form::Flat, next() - value, 0.0),
            Kind::Weights => (Form::Cell, value, 0.0),
        };
        Bin { from, to, form, left: Wide::of(left), right: Wide::of(right) }
    }

    /// How many bins end at or before `x`.
    pub fn count_through(&self, x: f64) -> usize {
        match self.kind {
            Kind::Weights => (x as usize).min(self.bins()),
            _ => self.places.partition_point(|&place| place <= x).saturating_sub(1),
        }
    }

    /// The bins that have a part in this open interval.
    pub fn meeting(&self, Support { low, high }: Support) -> Range<usize> {
        match self.kind {
            Kind::Weights => self.count_through(low + 1.0)..self.count_through(high),
            _ => {
                self.count_through(low)..self.places.partition_point(|&x| x < high).min(self.bins())
            }
        }
    }
}
