//! A power law between two rows. As a density of ln x it is exponential, and for the power −1 flat.

use ars_engine::seam::tables::{Side, clamped};

use crate::wide::Wide;

/// The exponential of more than this is near the largest float.
const LARGEST_EXPONENT: f64 = 700.0;

pub(crate) struct PowerLawBin {
    ends: [f64; 2],
    /// The width in ln x.
    length: f64,
    /// The density of ln x at the left end, and the ratio of that at the right end to it.
    first: Wide,
    factor: Wide,
    /// ln `factor`, taken after `factor` was rounded, so that the two agree even for a power near
    /// −1.
    growth: f64,
}

impl PowerLawBin {
    #[inline(always)]
    pub fn new(ends @ [from, to]: [f64; 2], [left, right]: [Wide; 2]) -> Self {
        let first = left * Wide::of(from);
        let factor = right * Wide::of(to) / first;
        Self { ends, length: ln_ratio(from, to), first, factor, growth: factor.ln() }
    }

    #[inline(always)]
    pub fn mass(&self) -> Wide {
        let mean = match self.growth {
            0.0 => Wide::of(1.0),
            ..LARGEST_EXPONENT => Wide::of((self.factor.float() - 1.0) / self.growth),
            _ => self.factor / Wide::of(self.growth),
        };
        self.first * mean * Wide::of(self.length)
    }

    pub fn place(&self, share: f64, side: Side) -> f64 {
        let across = match -side.sign() * self.growth {
            0.0 => share,
            growth @ ..LARGEST_EXPONENT => (share * growth.exp_m1()).ln_1p() / growth,
            growth => 1.0 + (share + (-growth).exp()).ln() / growth,
        };
        let log = -side.sign() * clamped(across, 0.0, 1.0) * self.length;
        let start = self.ends[side as usize];
        if self.length < 1.0 {
            start + start * log.exp_m1()
        } else {
            (Wide::of(start) * Wide::exp(log)).float()
        }
    }

    /// The place with this `share` of the mass on its left, to a rounding or two.
    #[inline(always)]
    pub fn draw(&self, share: f64) -> f64 {
        if self.growth == 0.0 || self.growth.max(self.length) >= LARGEST_EXPONENT {
            return self.place(share, Side::Left);
        }
        let across = quick_ln_1p(share * (self.factor.float() - 1.0)) / self.growth;
        self.ends[0] * (across * self.length).exp()
    }
}

/// ln(`to` ÷ `from`), with all its digits however near they are.
#[inline(always)]
pub(crate) fn ln_ratio(from: f64, to: f64) -> f64 {
    let rise = (to - from) / from;
    if rise < f64::MAX { quick_ln_1p(rise) } else { to.ln() - from.ln() }
}

/// ln(1 + `z`) by the plain logarithm, which is the faster. The quotient makes up for the rounding
/// of the sum (Goldberg 1991, theorem 4).
#[inline(always)]
fn quick_ln_1p(z: f64) -> f64 {
    let sum = 1.0 + z;
    if sum == 1.0 { z } else { sum.ln() * (z / (sum - 1.0)) }
}
