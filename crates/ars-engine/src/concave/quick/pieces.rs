//! The envelope of a quick draw. Each piece is a line between two places, which may fall either way
//! and may end at a bound. Tangents make two of them, and chords four.

use envelope::{higher, lower, open_unit};
use rand::Rng;

use super::heights::{Height, ROUNDER};
use crate::bounds::Point;
use crate::concave::TIGHT;
use crate::density::{Side, Support, TRUSTED_DEPTH};
use crate::place::HIGHEST_STAND_IN;
use crate::random::exponential;

/// A tail's piece ends where its log has fallen by this. No exponential variate that is made from
/// 64-bit words is so large. Exactness rests on this.
const DEEPEST_FALL: f64 = 64.0;

/// The largest ratio of an envelope's mass to its squeeze's. It is more than the general code
/// allows, because `is_tight` underrates the squeeze and a hand-over costs as much as many
/// proposals.
const LOOSEST: f64 = 2.0 * TIGHT;

/// The random numbers for one proposal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variates {
    /// Uniform. It picks the piece.
    pub share: f64,
    /// Exponential: how far the log of the envelope falls from the piece's top to the proposal.
    pub fall: f64,
    /// Exponential: how far the proposal's level is under the envelope.
    pub depth: f64,
}

impl Variates {
    #[inline(always)]
    pub fn new<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self { share: open_unit(rng.next_u64()), fall: exponential(rng), depth: exponential(rng) }
    }
}

/// Whether an envelope is tight, given its `mass` ÷ the highest point's density. The squeeze's mass
/// is estimated as `span` ÷ (1 + `fall`), where those are the ranges of the points in x and in h. A
/// NaN is not tight, and nor is an envelope that rests on a negligible point.
#[inline(always)]
#[doc(hidden)]
pub fn is_tight(mass: f64, span: f64, fall: f64) -> bool {
    (mass * (1.0 + fall) < LOOSEST * span) & (fall < TRUSTED_DEPTH)
}

/// Whether a target with this log-density and `slope` may be a flat floor. The quick draw leaves
/// such a target to the general code.
#[inline(always)]
#[doc(hidden)]
pub fn may_be_floor(h: f64, slope: f64) -> bool {
    (slope == 0.0) & (h < HIGHEST_STAND_IN)
}

/// One piece of a quick draw's envelope: a line on an interval. Both ends of the line are rounded
/// up to a [`Height`], so that its mass needs no `exp`.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct QuickPiece {
    /// One end of the piece, with the envelope's log there.
    pub(super) from: Point,
    /// The signed changes in x and in the log from there to the other end.
    pub(super) run: f64,
    pub(super) rise: f64,
    /// The piece's mass, in a unit that all the pieces of an envelope share. That is exp(`base`)
    /// for the constructors that take a `base`.
    pub(super) mass: f64,
}

impl QuickPiece {
    /// The piece above the line that begins at `from`, and rises at this `rate` on its way to
    /// `end`.
    #[inline(always)]
    pub fn inner(from: Point, rate: f64, end: f64, base: f64) -> Self {
        let run = end - from.x;
        Self::new(from, run, rate * run.abs(), base)
    }

    /// As `inner`, on the way to the bound on this `side`. If there is none and the line does not
    /// fall, the mass is infinite or NaN.
    #[inline(always)]
    pub fn tail(from: Point, rate: f64, side: Side, support: Support, base: f64) -> Self {
        let room = side.sign() * (side.pick(support.low, support.high) - from.x);
        let length = lower(DEEPEST_FALL / higher(-rate, 0.0), room);
        Self::new(from, side.sign() * length, higher(-DEEPEST_FALL, rate * room), base)
    }

    /// The line that falls from `from` with this `slope`, toward a `side` that has no bound. It is
    /// not raised, and its mass is in units of the density at `from`.
    #[inline(always)]
    pub fn endless(from: Point, slope: f64, side: Side) -> Self {
        let (scale, rise) = (-slope.recip(), -DEEPEST_FALL);
        Self { from, run: -rise * scale, rise, mass: side.sign() * scale }
    }

    #[inline(always)]
    fn new(from: Point, run: f64, rise: f64, base: f64) -> Self {
        // The two ends are on different grids, so no piece is flat.
        let start = Height::above(from.h - base);
        let end = Height::above_and_off_grid(from.h - base + rise);
        let rise = end.log - start.log;
        let mass = run.abs() * (end.value - start.value) / rise;
        Self { from: Point { h: base + start.log, ..from }, run, rise, mass }
    }

    /// A uniform place under the piece, as x and the log of its height, from two exponential
    /// variates.
    #[inline(always)]
    pub(super) fn propose(&self, fall: f64, depth: f64) -> (f64, f64) {
        // An exponential variate modulo a length is an exponential truncated to that length. On a
        // rising piece `lengths` is negative, so its fractional part counts from the far end.
        let lengths = -fall / self.rise;
        let along = lengths - ((lengths - 0.5 + ROUNDER) - ROUNDER);
        (self.from.x + along * self.run, self.from.h + along * self.rise - depth)
    }
}

/// An envelope of pieces that do not overlap.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Pieces<const N: usize> {
    pub(super) pieces: [QuickPiece; N],
}

impl<const N: usize> Pieces<N> {
    #[inline(always)]
    pub fn new(pieces: [QuickPiece; N]) -> Self {
        Self { pieces }
    }

    /// The running sums of the pieces' masses.
    #[inline(always)]
    fn sums(&self) -> [f64; N] {
        let mut sums = [self.pieces[0].mass; N];
        for index in 1..N {
            sums[index] = sums[index - 1] + self.pieces[index].mass;
        }
        sums
    }

    #[inline(always)]
    pub fn mass(&self) -> f64 {
        self.sums()[N - 1]
    }

    /// A uniform place under the envelope, as x and the log of its height.
    #[inline(always)]
    pub(super) fn propose(&self, Variates { share, fall, depth }: Variates) -> (f64, f64) {
        let (sums, mass) = (self.sums(), share * self.mass());
        let index: usize = sums[..N - 1].iter().map(|&sum| usize::from(sum < mass)).sum();
        self.pieces[index].propose(fall, depth)
    }
}

#[cfg(test)]
mod tests {
    use super::{Pieces, Point, QuickPiece, Side, Support, Variates};

    #[test]
    fn a_piece_is_just_above_its_line_and_has_the_mass_of_its_own() {
        let rates = [-300.0, -7.0, -1.0, -1e-3, -1e-300, 0.0, 1e-9, 0.02, 1.3];
        let ends = [f64::NEG_INFINITY, -50.0, 1.5, 2.0 + 1e-9, 2.7, 1e300];
        for (rate, end) in rates.into_iter().flat_map(|rate| ends.map(|end| (rate, end))) {
            let (from, base) = (Point { x: 2.0, h: 1e3 - 0.37, local: () }, 1e3);
            let side = if end < from.x { Side::Left } else { Side::Right };
            let piece = QuickPiece::tail(from, rate, side, Support { low: end, high: end }, base);
            if end.abs() > 1e9 && rate > -1e-3 {
                assert!(!(piece.mass < 1e9), "{rate}, {end}");
                continue;
            }
            let at =
                |fall: f64| Pieces::new([piece]).propose(Variates { share: 0.5, fall, depth: 0.0 });
            for fall in (1..400).map(|step| 0.1 * f64::from(step)) {
                let (x, level) = at(fall);
                let lift = level - (from.h + rate * (x - from.x).abs());
                assert!((-1e-9..0.006).contains(&lift), "{rate}, {end}: {lift} at {x}");
                assert!(from.x.min(end) <= x && x <= from.x.max(end), "{rate}, {end}: {x}");
            }
            // The mass between two places is the gap in their heights ÷ the slope.
            let [top, foot] = [1e-9, 1.0 - 1e-9].map(|share| at(share * piece.rise.abs()));
            let gap = (top.1 - base).exp() - (foot.1 - base).exp();
            let mass = gap * (top.0 - foot.0).abs() / (top.1 - foot.1);
            assert!((piece.mass / mass - 1.0).abs() < 1e-6, "{rate}, {end}: {mass}");
        }
    }
}
