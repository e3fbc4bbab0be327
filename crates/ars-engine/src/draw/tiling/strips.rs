//! A tiling for a log-concave target that is quick to lay: one strip between each two points.
//!
//! Join the densities at two neighbouring points by a straight line, which makes a trapezoid. Where
//! the bounds are close, a slightly taller trapezoid covers the envelope, and a slightly lower one
//! is under the squeeze. The lower one is the strip's *sure* part, and a place in it is a draw.
//! Where the bounds are far apart, and in the tails, the strips are the envelope's own pieces.

use envelope::{Piece, higher, lower, open_unit};
use rand::Rng;

use super::Proposal;
use crate::bounds::{Line, Method, Points, crossing, is_open};
use crate::concave::TIGHT;
use crate::density::Side;

/// A trapezoid is used if its margins above and below, on the log scale, add up to less than this.
const WIDEST_MARGINS: f64 = 0.8;

#[derive(Clone, Debug)]
pub(crate) struct Strips {
    pub(super) strips: Vec<Strip>,
    /// The mass of all the strips. Every mass here is divided by exp(`reference`).
    pub(super) total: f64,
    pub(super) reference: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    /// The mass of all strips before it.
    pub before: f64,
    pub shape: StripShape,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum StripShape {
    /// A trapezoid, with 1 ÷ the mass of its sure part.
    Straight(Trapezoid, f64),
    Curved(Piece),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trapezoid {
    pub left: f64,
    pub right: f64,
    /// The height on the left ÷ the mean height.
    pub first: f64,
}

impl Trapezoid {
    /// The place with this share of the area to its left, and the height there ÷ the mean height.
    #[inline(always)]
    pub fn place(self, share: f64) -> (f64, f64) {
        let Self { left, right, first } = self;
        let height = higher(first * first + 4.0 * (1.0 - first) * share, 0.0).sqrt();
        (lower(left + (right - left) * (2.0 * share / (first + height)), right), height)
    }
}

impl Strips {
    /// The strips on these points; `None` unless the method is log-concave on the floats and its
    /// envelope is tight.
    pub fn new<M: Method>(points: &Points<M::Local>) -> Option<Self> {
        let (last, support, reference) = (points.len() - 1, points.support, points.peak());
        let tails = [M::line(points, 0, Side::Left)?, M::line(points, last, Side::Right)?];
        if is_open(support.low, tails[0].rate) || is_open(support.high, tails[1].rate) {
            return None;
        }
        let mut tiling = Self { strips: Vec::with_capacity(2 * last + 2), total: 0.0, reference };
        tiling.push_piece(tails[0].piece(-1.0, support.low, tails[0].x));
        let mut density = (tails[0].h - reference).exp();
        for index in 0..last {
            let (left, right) =
                (M::line(points, index, Side::Right)?, M::line(points, index + 1, Side::Left)?);
            let densities = [density, (right.h - reference).exp()];
            tiling.push_between(
                left,
                right,
                densities,
                points.noise(left.h) + points.noise(right.h),
            );
            density = densities[1];
        }
        tiling.push_piece(tails[1].piece(1.0, tails[1].x, support.high));
        let is_tight = tiling.total <= TIGHT * points.squeeze_width(reference);
        (is_tight && tiling.total.is_normal()).then_some(tiling)
    }

    /// Covers the interval between two points, given the upper bounds that run inward from each,
    /// and the `densities` at both.
    #[inline(always)]
    fn push_between(&mut self, left: Line, right: Line, densities: [f64; 2], noise: f64) {
        let (width, rise) = (right.x - left.x, right.h - left.h);
        // On the log scale, the two lines cross at a height `above` over the chord. The trapezoid's
        // top is over the chord too, by at most rise² ÷ 8 (Hoeffding's lemma).
        let overshoots = [left.rate * width - rise, right.rate * width + rise];
        let above = overshoots.iter().map(|&gap| higher(gap, 0.0).recip()).sum::<f64>().recip();
        let below = 0.125 * rise * rise + 2.0 * noise;
        if above + below < WIDEST_MARGINS {
            let mean = 0.5 * (densities[0] + densities[1]);
            let shape = Trapezoid { left: left.x, right: right.x, first: densities[0] / mean };
            // These use 1 − y ≤ e⁻ʸ, and eʸ ≤ 1 + y + y², which holds up to y = 1.79.
            let (sure, whole) = (1.0 - below, 1.0 + above + above * above);
            self.push(
                StripShape::Straight(shape, (sure * mean * width).recip()),
                whole * mean * width,
            );
        } else {
            let x = crossing(left, right);
            if left.x < x {
                self.push_piece(left.piece(1.0, left.x, x));
            }
            if x < right.x {
                self.push_piece(right.piece(-1.0, x, right.x));
            }
        }
    }

    #[inline(always)]
    fn push_piece(&mut self, piece: Piece) {
        self.push(StripShape::Curved(piece), piece.mass_over(self.reference));
    }

    #[inline(always)]
    fn push(&mut self, shape: StripShape, mass: f64) {
        self.strips.push(Strip { before: self.total, shape });
        self.total += mass;
    }

    /// A draw, or else a proposal that the strips cannot decide.
    #[inline(never)]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        self.propose(rng)
    }

    /// As [`Tiling::fill`](super::Tiling::fill).
    #[inline(never)]
    pub fn fill<R: Rng + ?Sized, V>(
        &self,
        rng: &mut R,
        draws: &mut [V],
        convert: &impl Fn(f64, &mut R) -> V,
    ) -> Option<(usize, Proposal)> {
        for (filled, draw) in draws.iter_mut().enumerate() {
            match self.propose(rng) {
                Ok(x) => *draw = convert(x, rng),
                Err(proposal) => return Some((filled, proposal)),
            }
        }
        None
    }

    #[inline(always)]
    fn propose<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        let wanted = open_unit(rng.next_u64()) * self.total;
        let strip = &self.strips[self.strips[1..].partition_point(|strip| strip.before <= wanted)];
        let within = wanted - strip.before;
        match &strip.shape {
            StripShape::Straight(shape, per_sure) if within * per_sure < 1.0 => {
                Ok(shape.place(within * per_sure).0)
            }
            StripShape::Straight(shape, _) => {
                let (x, height) = shape.place(open_unit(rng.next_u64()));
                let density = height * within / (shape.right - shape.left);
                Err(Proposal { x, level: self.reference + density.ln() })
            }
            StripShape::Curved(piece) => {
                let x = piece.place(open_unit(rng.next_u64()));
                Err(Proposal { x, level: piece.ln_density(x) + open_unit(rng.next_u64()).ln() })
            }
        }
    }
}
