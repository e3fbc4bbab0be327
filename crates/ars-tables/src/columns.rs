//! A table's columns, as the bins between its rows.

use std::ops::Range;

use ars_engine::seam::tables::Support;

use crate::bin::{Bin, BinForm};
use crate::wide::Wide;

/// What the `values` are, and how they are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Curve,
    LogLog,
    Histogram,
    Cdf,
    Weights,
}

impl Kind {
    #[inline(always)]
    pub fn join(self, [[from, to], [value, next]]: [[f64; 2]; 2]) -> Bin {
        let (form, left, right) = match self {
            Self::Curve => (BinForm::Straight, value, next),
            Self::LogLog if value > 0.0 && next > 0.0 && from < to => (BinForm::Power, value, next),
            Self::LogLog => (BinForm::Flat, 0.0, 0.0),
            Self::Histogram => (BinForm::Flat, value, 0.0),
            Self::Cdf => (BinForm::Flat, next - value, 0.0),
            Self::Weights => (BinForm::Cell, value, 0.0),
        };
        Bin { from, to, form, left: Wide::of(left), right: Wide::of(right) }
    }
}

/// A table's columns, after their checks.
#[derive(Debug)]
pub(crate) struct Columns {
    pub kind: Kind,
    /// In increasing order. Weights have none.
    pub places: Vec<f64>,
    /// The heights, counts, weights or probabilities. A CDF's first is 0.
    pub values: Vec<f64>,
}

impl Columns {
    pub fn bins(&self) -> usize {
        match self.kind {
            Kind::Weights => self.values.len(),
            _ => self.places.len().saturating_sub(1),
        }
    }

    /// The places and the values of a bin's two rows. `kind` must be `self.kind`: a loop that
    /// passes it as a constant is compiled for that kind alone.
    #[inline(always)]
    pub fn rows(&self, kind: Kind, index: usize) -> [[f64; 2]; 2] {
        let pair = |column: &[f64]| {
            let two = &column[index..][..2];
            [two[0], two[1]]
        };
        let (value, cell) = (self.values[index], f64::from(index as u32));
        match kind {
            Kind::Weights => [[cell, cell + 1.0], [value; 2]],
            Kind::Histogram => [pair(&self.places), [value; 2]],
            _ => [pair(&self.places), pair(&self.values)],
        }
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
