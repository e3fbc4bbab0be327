//! Looking for modes in deep valleys, such as a kernel estimate has around its outliers.
//!
//! The bounds there hold no mass, so nothing else would split those intervals. But a target that has
//! fallen so steeply may rise as steeply again.

use ars_engine::Error;
use ars_engine::seam::{Grid, higher, lower};

use super::claim::Kind;
use super::split::inside;
use super::{Batch, Resolution, Survey, Surveyed, valued};

/// A valley is this far below the target's typical log-density. Above that, its mass gets it split.
const DEEP: f64 = 8.0;
/// A hidden mode may rise this many times as steeply as the chords near it. A parabola ends twice as
/// steep as its chord from the top.
const STEEPER: f64 = 3.0;
/// A valley is searched within this many intervals of an inflection: about one slope of a mode.
const NEAR: usize = 40;
/// The log of the least share of the mass that is looked for: about 1e−4.
const LEAST_SHARE: f64 = -9.0;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Halves the intervals that could hide a mode, and resolves what that shows, until there are
    /// none or half of the points are used.
    pub fn search_valleys(&mut self, resolution: Resolution, width: f64) -> Result<(), Error> {
        loop {
            let (points, typical) = (self.points(), self.ln_total - width.ln());
            let places: Batch<f64> = (1..points.len())
                .filter(|&index| self.could_hide_a_mode(index, typical))
                .map(|index| points.interval_before(index))
                .map(|span| inside::<M::Grid>(span.low.midpoint(span.high), span))
                .collect();
            if places.is_empty() || 2 * (points.len() + places.len()) > self.work.max_points {
                return Ok(());
            }
            self.add(&places);
            self.resolve(resolution)?;
        }
    }

    /// Whether steep lines from both ends of the interval before `index` would rise to any mass.
    fn could_hide_a_mode(&self, index: usize, typical: f64) -> bool {
        let (points, left, right) =
            (self.points(), &self.points()[index - 1], &self.points()[index]);
        if higher(left.h, right.h) > typical - DEEP {
            return false;
        }
        let slope = |end: usize| {
            let (a, b) = (valued(points, end.wrapping_sub(1))?, valued(points, end)?);
            Some(((b.h - a.h) / (b.x - a.x)).abs())
        };
        let steepest = (index - 1..=index + 1).filter_map(slope).fold(0.0, higher);
        let width = right.x - left.x - M::Grid::CELL;
        let top = 0.5 * (left.h + right.h + STEEPER * steepest * width);
        // A heavy tail is deep too, but gentle, and its bounds hold its mass.
        top > higher(left.h, right.h) + 0.5 * DEEP
            && lower(top, typical) + width.ln() > self.ln_total + LEAST_SHARE
            && self.is_near_an_inflection(index)
    }

    /// Whether the interval before `index` has density at both ends, and room, and is near one that
    /// shows an inflection. At the foot of a slope, a mode can hide in a run that looks concave.
    fn is_near_an_inflection(&self, index: usize) -> bool {
        let is_inflected =
            |index| matches!(self.claim(index).kind, Kind::Inflected | Kind::Unsettled);
        let mut near = index.saturating_sub(NEAR)..self.points().len().min(index + NEAR + 1);
        is_inflected(index) || (self.claim(index).kind == Kind::Plain && near.any(is_inflected))
    }
}
