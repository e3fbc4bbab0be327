//! The bins that meet a support. Their indices count from the first of them, and the two outer ones
//! are cut to the support.

use std::ops::Range;
use std::sync::Arc;

use ars_engine::seam::tables::{Support, pause};

use crate::bin::Bin;
use crate::columns::{Columns, Kind};
use crate::wide::Wide;

/// How many bins or draws one loop takes at a time. That many fit the first-level cache.
pub(crate) const BATCH: usize = 128;

/// Runs `$body` with the table's kind as a constant named `$name`, so that a loop in it has no
/// branch on the kind.
macro_rules! with_constant {
    ($name:ident = $kind:expr, $body:expr) => {
        with_constant!($name = $kind, $body; Curve LogLog Histogram Cdf Weights)
    };
    ($name:ident = $kind:expr, $body:expr; $($each:ident)*) => {
        match $kind {
            $(Kind::$each => {
                const $name: Kind = Kind::$each;
                $body
            })*
        }
    };
}

#[derive(Debug)]
pub(crate) struct Bins {
    pub columns: Arc<Columns>,
    indices: Range<usize>,
    pub declared: Support,
    /// Whether a bound of the support is among the rows, and so may cut a bin.
    is_cut: bool,
}

impl Bins {
    pub fn new(columns: Arc<Columns>, declared: Support) -> Self {
        let mut ends = columns.places.first().into_iter().chain(columns.places.last());
        let is_cut = ends.any(|&x| !declared.contains(x));
        Self { indices: columns.meeting(declared), columns, declared, is_cut }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn are_cells(&self) -> bool {
        self.columns.kind == Kind::Weights
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Bin {
        self.uncut(self.columns.kind, index).within(self.declared)
    }

    #[inline(always)]
    fn uncut(&self, kind: Kind, index: usize) -> Bin {
        kind.join(self.columns.rows(kind, self.indices.start + index))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Bin> {
        (0..self.len()).inspect(|_| pause(1)).map(|index| self.get(index))
    }

    /// Adds each bin's mass, as `convert` gives it.
    pub fn push_masses<V>(&self, masses: &mut Vec<V>, convert: impl Fn(Wide) -> V) {
        let (first, last) = (masses.len(), self.len().saturating_sub(1));
        for start in (0..self.len()).step_by(BATCH) {
            let batch = start..self.len().min(start + BATCH);
            pause(batch.len());
            with_constant!(KIND = self.columns.kind, {
                masses.extend(batch.map(|index| convert(self.uncut(KIND, index).mass())))
            });
        }
        for index in [0, last].into_iter().take(self.len()) {
            masses[first + index] = convert(self.get(index).mass());
        }
    }

    #[inline(never)]
    pub fn draw(&self, index: usize, share: f64) -> f64 {
        self.get(index).draw(share)
    }

    /// As `draw`, for a batch of indices and shares.
    pub fn draw_each(&self, indices: &[usize], shares: &[f64], draws: &mut [f64]) {
        // All the rows are fetched first, so that their cache misses overlap and the formula can be
        // vectorised.
        let mut fetched = [[[0.0; 2]; 2]; BATCH];
        with_constant!(KIND = self.columns.kind, {
            for (rows, index) in fetched.iter_mut().zip(indices) {
                *rows = self.columns.rows(KIND, self.indices.start + index);
            }
            for ((draw, &share), &rows) in draws.iter_mut().zip(shares).zip(&fetched) {
                *draw = KIND.join(rows).draw(share);
            }
        });
        if self.is_cut {
            for ((draw, &share), &index) in draws.iter_mut().zip(shares).zip(indices) {
                if index == 0 || index + 1 == self.len() {
                    *draw = self.draw(index, share);
                }
            }
        }
    }

    /// Where each bin that has a width begins, and where the last ends unless it is an integer's
    /// cell.
    pub fn points(&self) -> Vec<f64> {
        let starts = self.iter().filter(|bin| bin.from < bin.to).map(|bin| bin.from);
        starts.chain((!self.are_cells()).then(|| self.get(self.len() - 1).to)).collect()
    }

    /// The length of `points`, in far less time.
    pub fn count_points(&self) -> usize {
        match self.columns.places.get(self.indices.start..=self.indices.end) {
            Some(places) => 1 + places.windows(2).filter(|pair| pair[0] < pair[1]).count(),
            None => self.len(),
        }
    }

    /// How many bins end at or before `x`.
    pub fn count_through(&self, x: f64) -> usize {
        self.own_index(self.columns.count_through(x))
    }

    /// The bins that have a part in this open interval.
    pub fn meeting(&self, range: Support) -> Range<usize> {
        let Range { start, end } = self.columns.meeting(range);
        self.own_index(start)..self.own_index(end)
    }

    fn own_index(&self, index: usize) -> usize {
        index.saturating_sub(self.indices.start).min(self.len())
    }
}
