//! Laying columns, which needs no evaluation of the target. Every column must cover the envelope,
//! and its base be under the squeeze, so all rounding here goes the safe way.
//!
//! Columns are laid outward from the envelope's highest place, so most of them go downhill. There
//! each column's height gives the next with no call to `exp`. The left side is mirrored, so that
//! one routine lays both.

use envelope::{Envelope, higher, lower};

use super::columns::{Column, Columns, FULL_HEIGHT};
use crate::bounds::{Grid, Hull, Method, Segment};

/// Covers the rounding in the products that carry a height from column to column. Exactness rests
/// on this.
const MARGIN: f64 = 1e-9;
/// A column is at least this many floats wide.
const FEWEST_FLOATS: f64 = 4.0;
/// A column is also at least this wide, so that its width ÷ `FULL_HEIGHT` does not underflow.
const NARROWEST: f64 = 1e-280;
/// A column whose base would be under this share of its height gets none.
const LOWEST_BASE: f64 = 1.0 / 64.0;
/// The slopes of the two straight bounds are multiplied by this, to cover their rounding to `f32`.
/// Exactness rests on this.
const FLATTEN: f64 = 1.0 - 1e-6;

impl Columns {
    /// A tiling of a little over `slots` slots; `None` if the floats are too coarse for one.
    pub fn new<M: Method>(hull: &Hull<M>, slots: usize) -> Option<Self> {
        let envelope = hull.envelope();
        // Heights are scaled so that the mass is near 1. A height is then about 1 ÷ a width, and
        // cannot overflow.
        let reference = envelope.ln_mass();
        let mass = envelope.mass_over(reference);
        let mut upper = Vec::with_capacity(envelope.pieces().len());
        upper.extend(Segment::with_mass(envelope));
        let lower = hull.squeeze();
        let top =
            (0..upper.len()).reduce(|a, b| if upper[b].top > upper[a].top { b } else { a })?;
        let split = top + usize::from(upper[top].slope > 0.0);
        let x = if split > top { upper[top].to } else { upper[top].from };

        let area = mass / slots as f64;
        let columns = Vec::with_capacity(slots + slots / 16 + 24);
        let mut layout = ColumnLayout {
            area,
            reference,
            columns,
            narrow: Vec::new(),
            cap: 2 * slots + 2 * upper.len(),
        };
        let on_right = lower.partition_point(|segment| segment.to <= x);
        let on_left = lower.partition_point(|segment| segment.from < x);
        layout.lay::<true>(&upper[..split], &lower[..on_left])?;
        layout.narrow.reverse();
        layout.lay::<false>(&upper[split..], &lower[on_right..])?;

        let ColumnLayout { mut columns, narrow, .. } = layout;
        if M::Grid::CELL > 0.0 {
            columns.iter_mut().for_each(Column::keep_within_cell);
        }
        let narrow = if narrow.is_empty() {
            None
        } else {
            let pieces = Envelope::new(narrow.iter().map(Segment::piece)).ok()?;
            let slots = (pieces.ln_mass_over(reference) - area.ln()).exp();
            Some(Box::new((pieces, slots)))
        };
        let slots =
            columns.len() as u64 + narrow.as_ref().map_or(0, |narrow| narrow.1.ceil() as u64);
        (!columns.is_empty()).then_some(Self { columns, slots, area, reference, narrow })
    }
}

struct ColumnLayout {
    area: f64,
    reference: f64,
    columns: Vec<Column>,
    narrow: Vec<Segment>,
    cap: usize,
}

/// The segments on one side of the peak, in outward order and with `reference` subtracted from
/// their logs. With `MIRROR`, x is negated.
struct Ahead<'a, const MIRROR: bool> {
    segments: &'a [Segment],
    reference: f64,
}

impl<const MIRROR: bool> Ahead<'_, MIRROR> {
    #[inline(always)]
    fn get(&self, index: usize) -> Option<Segment> {
        let index = if MIRROR { self.segments.len().checked_sub(index + 1)? } else { index };
        let segment = self.segments.get(index)?;
        Some(Self::mirrored(Segment { top: segment.top - self.reference, ..*segment }))
    }

    #[inline(always)]
    fn mirrored(s: Segment) -> Segment {
        if MIRROR { Segment { from: -s.to, to: -s.from, top: s.top, slope: -s.slope } } else { s }
    }
}

impl ColumnLayout {
    /// Covers one side. Gives `None` if that takes too many columns.
    fn lay<const MIRROR: bool>(&mut self, upper: &[Segment], lower: &[Segment]) -> Option<()> {
        let upper = Ahead::<MIRROR> { segments: upper, reference: self.reference };
        let lower = Ahead::<MIRROR> { segments: lower, reference: self.reference };
        let (sign, mut x) = (if MIRROR { -1.0 } else { 1.0 }, f64::NEG_INFINITY);
        let (mut index, mut below, mut last) = (0, 0, (f64::NAN, 0.0));
        while let Some(piece) = upper.get(index) {
            x = higher(x, piece.from);
            if x >= piece.to {
                index += 1;
                continue;
            }
            // `widest` is the width of a column at `x` if the envelope does not rise across it:
            // just under the area ÷ the envelope at `x`.
            let mut widest = self.width_at(piece.at(x));
            if !(widest > higher(FEWEST_FLOATS * x.abs() * f64::EPSILON, NARROWEST)) {
                let top = self.reference + if piece.slope > 0.0 { piece.top } else { piece.at(x) };
                self.narrow.push(Ahead::<MIRROR>::mirrored(Segment { from: x, top, ..piece }));
                x = piece.to;
                continue;
            }
            while lower.get(below).is_some_and(|segment| segment.to <= x) {
                below += 1;
            }
            let squeeze = match lower.get(below) {
                Some(squeeze) if squeeze.from <= x => squeeze,
                next => Segment {
                    from: x,
                    to: next.map_or(piece.to, |next| next.from),
                    top: f64::NEG_INFINITY,
                    slope: 0.0,
                },
            };
            (x, widest) = self.lay_downhill(sign, x, widest, piece, squeeze, last);
            let (edge, envelope_fall) = self.far_edge(&upper, index, x, widest);
            if !(edge > x) || self.columns.len() >= self.cap {
                return None;
            }
            let (level, squeeze_rise) = lowest_over(&lower, below, x, edge);
            let height = self.height_at(level);
            self.push(sign, x, edge - x, height, squeeze_rise, envelope_fall);
            (x, last) = (edge, (level, height));
        }
        Some(())
    }

    #[inline(always)]
    fn width_at(&self, level: f64) -> f64 {
        lower(self.area * (1.0 - MARGIN) * (-level).exp(), f64::MAX)
    }

    #[inline(always)]
    fn height_at(&self, level: f64) -> f64 {
        if level > -700.0 { level.exp() * ((1.0 - MARGIN) / self.area) } else { 0.0 }
    }

    /// Lays the columns that lie within one falling `piece` and one segment of the `squeeze`. Gives
    /// the next `x` and its `widest`. `last` is the last column's (log of the squeeze, height),
    /// which often saves an `exp`.
    #[inline(always)]
    fn lay_downhill(
        &mut self,
        sign: f64,
        mut x: f64,
        mut widest: f64,
        piece: Segment,
        squeeze: Segment,
        last: (f64, f64),
    ) -> (f64, f64) {
        let end = lower(piece.to, squeeze.to);
        if x + widest >= end || piece.slope > 0.0 {
            return (x, widest);
        }
        let rounding = higher(x.abs(), end.abs()) * f64::EPSILON;
        let level = squeeze.at(x);
        let mut height = if level == last.0 { last.1 } else { self.height_at(level) };
        while x + widest < end && widest > 2.0 * rounding && self.columns.len() < self.cap {
            let edge = x + (widest - rounding);
            let width = edge - x;
            // `fall` uses a lower bound on the width that does not depend on `x`, so the processor
            // can work it out before `x` is known.
            let fall = -piece.slope * (widest - 2.0 * rounding);
            let rise = -squeeze.slope * width;
            // Both truncated series are below the exponentials that they stand for, which is the
            // safe side.
            widest *= (1.0 + fall) + fall * fall * (0.5 + fall * (1.0 / 6.0));
            let at_edge =
                height * higher((1.0 - rise) + rise * rise * (0.5 - rise * (1.0 / 6.0)), 0.0);
            self.push(sign, x, width, lower(height, at_edge), higher(rise, 0.0), fall);
            (x, height) = (edge, at_edge);
        }
        (x, widest)
    }

    /// The far edge of the column that begins at `x` in the piece at `index`, and the column's
    /// `envelope_fall`. The column may reach into later pieces.
    #[inline(always)]
    fn far_edge<const MIRROR: bool>(
        &self,
        upper: &Ahead<'_, MIRROR>,
        index: usize,
        x: f64,
        widest: f64,
    ) -> (f64, f64) {
        let short_of = |width: f64| x + (width - (x.abs() + width) * f64::EPSILON);
        let Some(piece) = upper.get(index) else { return (x, 0.0) };
        let (start, mut edge, mut rate, mut end) =
            (piece.at(x), short_of(widest), -piece.slope, piece.to);
        if piece.slope > 0.0 {
            // On a rising piece, the column's rise t must satisfy t eᵗ ≤ y. This t is just under
            // the root.
            let y = lower(piece.slope * widest, f64::MAX);
            let t = if y > 4.0 { y.ln() - y.ln().ln() } else { y / (1.0 + y) };
            edge = higher(
                short_of(t / piece.slope),
                lower(piece.to, short_of(self.width_at(piece.top))),
            );
        }
        let mut next = index + 1;
        while let Some(piece) = upper.get(next).filter(|piece| piece.from < edge) {
            let far = lower(piece.to, edge);
            let (entry, exit) = (piece.at(piece.from), piece.at(far));
            if higher(entry, exit) > start {
                let shorter = short_of(self.width_at(higher(entry, exit)));
                edge = lower(edge, higher(shorter, piece.from));
            }
            if piece.from < edge {
                rate = lower(
                    rate,
                    lower((start - entry) / (piece.from - x), (start - exit) / (far - x)),
                );
                end = piece.to;
            }
            next += 1;
        }
        let edge = lower(edge, end);
        (edge, higher(rate * (edge - x), 0.0))
    }

    /// Adds a column. `height` is the squeeze's lowest density across it ÷ the area of a slot.
    #[inline(always)]
    fn push(&mut self, sign: f64, x: f64, width: f64, height: f64, rise: f64, fall: f64) {
        let share = height * width;
        let (stretch, base) = if (LOWEST_BASE..1.0 - f64::EPSILON).contains(&share) {
            // The fraction bits of 1 + `share` are `share` × `FULL_HEIGHT`, as a whole number.
            (sign * (1.0 / FULL_HEIGHT) / height, (1.0 + share).to_bits() - 1f64.to_bits())
        } else {
            (sign * width, 0)
        };
        let flattened = |slope: f64| (lower(slope, 1e30) * FLATTEN) as f32;
        self.columns.push(Column {
            start: sign * x,
            stretch,
            base: base as i64,
            squeeze_rise: flattened(rise),
            envelope_fall: flattened(fall),
        });
    }
}

/// The lowest log of the squeeze on `x..edge`, and the `squeeze_rise` of a column there. `index` is
/// that of the first segment that may reach `x`.
#[inline(always)]
fn lowest_over<const MIRROR: bool>(
    squeeze: &Ahead<'_, MIRROR>,
    index: usize,
    x: f64,
    edge: f64,
) -> (f64, f64) {
    let (mut lowest, mut covered, mut last) = (f64::INFINITY, x, index);
    while covered < edge {
        let Some(segment) = squeeze.get(last).filter(|segment| segment.from <= covered) else {
            return (f64::NEG_INFINITY, 0.0);
        };
        lowest = lower(lowest, lower(segment.at(covered), segment.at(lower(segment.to, edge))));
        (covered, last) = (segment.to, last + 1);
    }
    let mut rate = f64::INFINITY;
    for segment in (index..last).filter_map(|index| squeeze.get(index)) {
        let from = higher(segment.from, x);
        rate = lower((segment.at(from) - lowest) / (edge - from), rate);
        if segment.to < edge {
            rate = lower((segment.at(segment.to) - lowest) / (edge - segment.to), rate);
        }
    }
    (lowest, rate * (edge - x))
}
