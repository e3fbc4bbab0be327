//! An envelope that can be cut to any range.

use std::ops::Range;

use envelope::{Piece, higher, lower, open_unit};
use rand::Rng;

use crate::Error;
use crate::bounds::{Grid, Hull, Method, Segment, Sorted, Sums};
use crate::density::{Side, Support};
use crate::draw::Proposal;

/// A hull can serve a range if the pieces in that range have, on average, at least this share of
/// the mean mass of all its pieces. With a survey's 300 pieces that is 2e−5 of the whole mass,
/// below which a survey does not refine them. Exactness rests on this.
const LEAST_MASS: f64 = 0.005;
/// A new window extends on each side of its range by this many times the range's mass, so that it
/// can serve other ranges too.
const MARGIN: f64 = 30.0;
/// A range's two outer pieces are cut to it if together they have over this share of the mass of
/// the pieces between them. Lighter ones are left whole, since it is quicker to reject the
/// proposals that fall outside.
const WORTH_CUTTING: f64 = 0.5;

/// The interval of x that an open `range` of places covers. On the integers it begins one later, at
/// the cell of the first integer inside.
#[inline]
pub(super) fn span<M: Method>(range: Support) -> Support {
    Support { low: range.low + M::Grid::CELL, high: range.high }
}

/// An envelope's pieces, which cover the support from end to end. A gap is a piece with no mass.
#[derive(Clone, Debug)]
pub(super) struct CuttableEnvelope {
    pieces: Vec<Piece>,
    /// For each piece, the share of its height that is under the squeeze all the way across.
    bases: Vec<f64>,
    /// Each piece's right end.
    ends: Sorted,
    sums: Sums,
    /// The whole mass is exp(`reference`) × `total`. `total` is 1 apart from rounding.
    pub reference: f64,
    total: f64,
}

/// The part of the envelope over a span.
pub(super) struct EnvelopeSlice<'a> {
    whole: &'a CuttableEnvelope,
    span: Support,
    /// The indices of the first and the last piece that the span meets.
    indices: [usize; 2],
    /// The mass of the pieces between the first and the last.
    inner: f64,
    /// The masses of the first and the last piece within the span, if those are cut to it. They are
    /// worked out directly, and not as differences of sums, so a narrow span keeps its digits.
    cut: Option<[f64; 2]>,
}

impl CuttableEnvelope {
    pub fn new<M: Method>(hull: &Hull<M>) -> Result<Self, Error> {
        let span = span::<M>(hull.points.declared);
        let (reference, mut pieces, mut end) = (hull.envelope().ln_mass(), Vec::new(), span.low);
        let gap = |from: f64, to: f64| (from < to).then(|| Piece::gap(from..to));
        for piece in hull.envelope().pieces().filter(|piece| !piece.interval().is_empty()) {
            pieces.extend(gap(end, piece.interval().start).into_iter().chain([*piece]));
            end = piece.interval().end;
        }
        pieces.extend(gap(end, span.high));
        let masses = pieces.iter().map(|piece| piece.mass_over(reference));
        let (sums, total) = Sums::new(masses).ok_or_else(|| hull.stalled(0))?;
        let squeeze = hull.squeeze();
        let ends: Vec<f64> = pieces.iter().map(|piece| piece.interval().end).collect();
        let [low, high] = [LEAST_MASS, 1.0 - LEAST_MASS].map(|p| ends[sums.count_below(p)]);
        let ends = Sorted::new(ends, low..high);
        let bases = pieces.iter().map(|piece| base(piece, &squeeze)).collect();
        Ok(Self { pieces, bases, ends, sums, reference, total })
    }

    /// The envelope over `span`, which must be within the support.
    #[inline(always)]
    pub fn slice(&self, span: Support) -> EnvelopeSlice<'_> {
        let (ends, last) = (&self.ends, self.ends.len() - 1);
        let first = if span.low < ends[0] { 0 } else { ends.count_below(span.low.next_up()) };
        let last = if span.high == ends[last] { last } else { ends.count_below(span.high) };
        let ((start, from), (to, end)) = (self.sums.around(first), self.sums.around(last));
        let inner = higher(to - from, 0.0);
        let mut slice =
            EnvelopeSlice { whole: self, span, indices: [first, last], inner, cut: None };
        if !(end - start < inner * (1.0 + WORTH_CUTTING)) {
            let mass = |end: usize| slice.outer(end).mass_over(self.reference) / self.total;
            slice.cut = Some([mass(0), if first < last { mass(1) } else { 0.0 }]);
        }
        slice
    }
}

fn base(piece: &Piece, squeeze: &[Segment]) -> f64 {
    let (Range { start: mut x, end }, mut least) = (piece.interval(), 0.0f64);
    for segment in &squeeze[squeeze.partition_point(|segment| segment.to <= x)..] {
        if x >= end || segment.from > x {
            break;
        }
        for place in [x, segment.to.min(end)] {
            least = least.min(segment.at(place) - piece.ln_density(place));
        }
        x = segment.to;
    }
    if x >= end { least.exp() } else { 0.0 }
}

impl EnvelopeSlice<'_> {
    /// The first piece (0) or the last (1), restricted to the span.
    fn outer(&self, end: usize) -> Piece {
        self.whole.pieces[self.indices[end]].part(self.span.low..self.span.high)
    }

    /// The slice's share of the envelope's mass, or a little less.
    #[inline(always)]
    pub fn mass(&self) -> f64 {
        self.cut.map_or(self.inner, |cut| cut[0] + self.inner + cut[1])
    }

    /// Whether the bounds are fine enough to draw from this slice. Any piece may miss about as much
    /// mass as any other, so the test is on the slice's mass ÷ the number of pieces that it covers.
    #[inline(always)]
    pub fn is_resolved(&self) -> bool {
        let room = self.mass() * (self.whole.pieces.len() as f64 * (1.0 / LEAST_MASS));
        (self.indices[1] + 1 - self.indices[0]) as f64 <= room || self.covered() < room
    }

    /// How many pieces the slice covers, with a fraction for each outer one. A steep piece counts
    /// as whole once the slice spans a fall of 1 in it.
    fn covered(&self) -> f64 {
        let share = |index: usize| {
            let piece = &self.whole.pieces[index];
            let Range { start, end } = piece.interval();
            let width = lower(end, self.span.high) - higher(start, self.span.low);
            let share = width * piece.slope().abs().max(1.0 / (end - start));
            if share > 0.0 && piece.ln_mass() > f64::NEG_INFINITY { share.min(1.0) } else { 1.0 }
        };
        match self.indices {
            [first, last] if first == last => share(first),
            [first, last] => share(first) + (last - first - 1) as f64 + share(last),
        }
    }

    /// A draw, or else a proposal that may be above the squeeze and must be tested.
    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        let ([first, last], CuttableEnvelope { pieces, bases, sums, .. }) =
            (self.indices, self.whole);
        let [among, across, height] = [(); 3].map(|()| open_unit(rng.next_u64()));
        let ((before, through_first), (_, through_last)) = (sums.around(first), sums.around(last));
        let at = |mass: f64| sums.count_below(mass).max(first).min(last);
        let (index, x) = match self.cut.map(|cut| (cut[0], among * self.mass())) {
            Some((start, wanted)) if wanted <= start => (first, self.outer(0).place(across)),
            Some((start, wanted)) if wanted > start + self.inner => {
                (last, self.outer(1).place(across))
            }
            cut => {
                let index = at(match cut {
                    Some((start, wanted)) => through_first + (wanted - start),
                    None => before + among * (through_last - before),
                });
                (index, pieces[index].place(across))
            }
        };
        if x < self.span.low || x > self.span.high {
            Err(Proposal { x, level: f64::INFINITY })
        } else if height < bases[index] && x < pieces[index].interval().end {
            Ok(x)
        } else {
            Err(Proposal { x, level: pieces[index].ln_density(x) + height.ln() })
        }
    }

    /// The span for a new window around this slice, with `MARGIN` times its mass on each side,
    /// going by the envelope. A slice within one piece counts as having that whole piece's mass.
    /// `None` if the envelope shows no mass in the slice.
    pub fn surroundings(&self) -> Option<Support> {
        let ([first, last], pieces) = (self.indices, &self.whole.pieces);
        let inner = pieces.get(first + 1..last).unwrap_or_default();
        // In logs, since the slice may be too far below the rest for its mass to be a float.
        let masses = || {
            [self.outer(0), self.outer(1)]
                .into_iter()
                .chain(inner.iter().copied())
                .map(|piece| piece.ln_mass())
        };
        let top = Some(masses().fold(f64::NEG_INFINITY, f64::max)).filter(|top| top.is_finite())?;
        let sum: f64 = masses().map(|mass| (mass - top).exp()).sum();
        let ln_margin = top + (MARGIN * sum / self.covered().min(1.0)).ln();
        let [low, high] = Side::BOTH.map(|side| self.reach(side, ln_margin));
        Some(Support { low, high })
    }

    /// The place on this side that has the mass exp(`ln_margin`) between it and the slice.
    fn reach(&self, side: Side, ln_margin: f64) -> f64 {
        let end = |piece: &Piece| side.pick(piece.interval().start, piece.interval().end);
        let (mut x, mut left) = (end(&self.outer(side as usize)), 1.0);
        let onward = |count| self.whole.pieces.get(side.step(self.indices[side as usize], count));
        for piece in (0..).map_while(onward) {
            let mass =
                (piece.part(side.pick(end(piece)..x, x..end(piece))).ln_mass() - ln_margin).exp();
            if mass > left {
                let (rate, ln_width) =
                    (side.sign() * piece.slope(), left.ln() + ln_margin - piece.ln_density(x));
                let distance = match ln_width + rate.abs().ln() {
                    _ if rate == 0.0 => ln_width.exp(),
                    ln_rise if ln_rise > 0.0 => (ln_rise + (-ln_rise).exp().ln_1p()) / rate,
                    ln_rise => ln_rise.exp().copysign(rate).ln_1p() / rate,
                };
                return x + side.sign() * distance.max(0.0).min((end(piece) - x).abs());
            }
            (x, left) = (end(piece), left - mass);
        }
        x
    }
}
