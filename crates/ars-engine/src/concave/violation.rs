//! Telling a violation of concavity from rounding noise.

use super::squeeze::chord_at;
use crate::Error;
use crate::bounds::noise::{
    BENEFIT_OF_DOUBT, HIDDEN_NOISE, NO_MASS_DEPTH, Noise, UNRESOLVED_NOISE, rounding_allowance,
};
use crate::bounds::{Point, Points};
use crate::density::{FALL_NOISE, Side};
use crate::error::NEEDS_ANY_SHAPE;

/// Three points are *lopsided* if one gap is over this many times the other. They then show little
/// of the curvature, so a farther point is tested too.
const LOPSIDED: f64 = 8.0;

impl<L: Copy> Points<L> {
    /// Tests the point at `index` for concavity, in each triple of neighbours that holds it.
    #[inline(always)]
    pub fn check_chords(&mut self, index: usize) -> Result<(), Error> {
        if index > 0 && index + 1 < self.len() {
            self.check_triple(self[index - 1].bare(), self[index].bare(), self[index + 1].bare())?;
        }
        self.check_chords_beside(index, Side::Left)?;
        self.check_chords_beside(index, Side::Right)
    }

    #[inline(always)]
    fn check_chords_beside(&mut self, index: usize, side: Side) -> Result<(), Error> {
        let Some(far) = self.get(side.step(index, 2)).map(Point::bare) else { return Ok(()) };
        let (middle, new) = (self[side.step(index, 1)].bare(), self[index].bare());
        self.check_triple(far, middle, new)?;
        if is_lopsided(far, middle, new) { self.check_past_cluster(index, side) } else { Ok(()) }
    }

    #[inline(never)]
    fn check_past_cluster(&mut self, index: usize, side: Side) -> Result<(), Error> {
        let (middle, new) = (self[side.step(index, 1)].bare(), self[index].bare());
        let (mut worst, mut highest) = (middle, f64::NEG_INFINITY);
        for far in self.walk(side.step(index, 1), side).skip(1) {
            let chord = chord_at(far, new, middle.x);
            if chord > highest {
                (worst, highest) = (far, chord);
            }
            if !is_lopsided(far, middle, new) {
                break;
            }
        }
        if highest > middle.h { self.check_triple(worst, middle, new) } else { Ok(()) }
    }

    /// Tests triples of ever wider spacing. Between close neighbours, a convex stretch would be
    /// hidden by the noise.
    pub(crate) fn check_widely(&mut self) -> Result<(), Error> {
        let (last, mut stride) = (self.len() - 1, 2);
        while stride < last {
            for middle in (stride..last).step_by(stride) {
                let [a, m, b] = [middle - stride, middle, last.min(middle + stride)];
                self.check_triple(self[a].bare(), self[m].bare(), self[b].bare())?;
            }
            stride *= 2;
        }
        Ok(())
    }

    /// Tests that `middle` is not below the chord between `a` and `b`.
    #[inline]
    pub fn check_triple(&mut self, a: Point, middle: Point, b: Point) -> Result<(), Error> {
        let chord = chord_at(a, b, middle.x);
        if middle.h >= chord { Ok(()) } else { self.weigh_violation(a, b, middle, chord, false) }
    }

    /// Tests that `other` is not above the tangent with this `slope` at `point`.
    #[inline]
    pub fn check_tangent(&mut self, point: Point, slope: f64, other: Point) -> Result<(), Error> {
        let tangent = point.h + slope * (other.x - point.x);
        if other.h <= tangent {
            Ok(())
        } else {
            self.weigh_violation(point, other, other, tangent, true)
        }
    }

    /// Judges the point `violation`, which is on the wrong side of the `limit` that the line from
    /// `a` to `b` sets. If tolerable noise explains that, the bounds allow for such noise from now
    /// on. Otherwise the target is not log-concave.
    #[cold]
    fn weigh_violation(
        &mut self,
        a: Point,
        b: Point,
        violation: Point,
        limit: f64,
        derivative_suspect: bool,
    ) -> Result<(), Error> {
        // Rounding x itself moves the value by x times the slope.
        let through_x = (b.h - a.h).abs() * (violation.x / (b.x - a.x)).abs();
        let fall = if derivative_suspect { (b.h - a.h).abs() } else { a.h.max(b.h) - limit };
        let unexplained =
            (violation.h - limit).abs() - rounding_allowance(through_x) - FALL_NOISE * fall;
        let expected = Noise::EXPECTED.at(limit);
        let excess = unexplained - BENEFIT_OF_DOUBT * expected;
        // Two values may be off in opposite directions.
        let most = 2.0 * HIDDEN_NOISE;
        // Far down a wall, `exp` or a power multiplies rounding errors. Until the search has found
        // the peak, any point may be on one.
        let may_be_wall = self.is_searching || limit < self.peak() - NO_MASS_DEPTH;
        if may_be_wall && excess > most && unexplained <= UNRESOLVED_NOISE * limit.abs() {
            return Ok(());
        }
        if !(excess <= most) {
            let (left, right) = (a.x.min(b.x), a.x.max(b.x));
            let (x, value) = (violation.x, violation.h);
            return Err(Error::NotLogConcave {
                x,
                value,
                limit,
                left,
                right,
                derivative_suspect,
                advice: NEEDS_ANY_SHAPE,
                part: None,
            });
        }
        // The bounds allow for twice the noise that was seen, so that they seldom have to be
        // widened again.
        let mut noise = self.noise_seen;
        let factor = (2.0 * unexplained / expected).min(BENEFIT_OF_DOUBT);
        if unexplained > noise.at(limit) {
            noise.relative = noise.relative.max(factor * Noise::EXPECTED.relative);
        }
        if excess > noise.hidden {
            noise.hidden = (2.0 * excess).min(most);
        }
        self.revision += u32::from(noise != self.noise_seen);
        self.noise_seen = noise;
        Ok(())
    }

    /// Records a zero density at `x`. Outside the points it cuts the support short, and between
    /// them it breaks concavity.
    pub(super) fn cut(&mut self, x: f64) -> Result<(), Error> {
        match self.index_of(x) {
            _ if self.is_empty() => {}
            0 => self.support.low = self.support.low.max(x),
            index if index == self.len() => self.support.high = self.support.high.min(x),
            index => {
                let hole = Point { x, h: f64::NEG_INFINITY, local: () };
                self.check_triple(self[index - 1].bare(), hole, self[index].bare())?;
            }
        }
        Ok(())
    }

    /// Whether a place with zero density has cut the declared support short on this side.
    #[inline]
    pub(super) fn is_cut(&self, side: Side) -> bool {
        let end = self.end(side);
        end.is_finite() && self.declared.contains(end)
    }

    /// The index of the point nearest to `x`.
    pub(super) fn nearest(&self, x: f64) -> usize {
        let index = self.index_of(x).min(self.len() - 1);
        index - usize::from(index > 0 && x - self[index - 1].x < self[index].x - x)
    }
}

#[inline]
fn is_lopsided(far: Point, middle: Point, new: Point) -> bool {
    (far.x - middle.x).abs() * LOPSIDED < (new.x - middle.x).abs()
}
