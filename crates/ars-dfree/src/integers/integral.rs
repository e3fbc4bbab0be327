use ars_engine::seam::integers::Side;
use ars_engine::{Error, Integral};

use super::axis::IntegerAxis;

/// The most rounding error in a CDF.
const CDF_ROUNDING: f64 = 1e-13;

/// The most rounding error as a share of the nearer tail. A long run of integers that is summed by
/// a polynomial has about 2e−12.
const TAIL_ROUNDING: f64 = 1e-11;

/// The CDF and the quantiles of a target on the integers. Made by
/// [`DiscreteSampler::integrate`](crate::DiscreteSampler::integrate).
///
/// It is as an [`Integral`] is for a density, but exact to rounding.
#[derive(Clone, Debug)]
pub struct DiscreteIntegral {
    places: Integral,
    axis: IntegerAxis,
}

impl DiscreteIntegral {
    pub(super) fn new(places: Result<Integral, Error>, axis: IntegerAxis) -> Result<Self, Error> {
        Ok(Self { places: places.map_err(|error| axis.explain(error))?, axis })
    }

    /// The probability of a draw at or below `k`.
    pub fn cdf(&self, k: i64) -> f64 {
        self.places.cdf(self.axis.place(k) + 1.0)
    }

    /// The probability of a draw above `k`.
    pub fn sf(&self, k: i64) -> f64 {
        self.places.sf(self.axis.place(k) + 1.0)
    }

    /// The least k at which [`cdf`](Self::cdf) reaches `p`. At 0 and 1 it is the first and the last
    /// integer of the support, and outside 0..=1 it is `None`.
    ///
    /// A CDF that is short of `p` only by rounding counts as reaching it, unless the next is
    /// nearer. That is by up to 1e−13, or 1e−11 of the nearer tail if that is less, plus the
    /// rounding of `p` itself.
    pub fn quantile(&self, p: f64) -> Option<i64> {
        self.integer(p, Side::Left)
    }

    /// The least k at which [`sf`](Self::sf) has fallen to `p`, with the same ends and rounding.
    pub fn inverse_sf(&self, p: f64) -> Option<i64> {
        self.integer(p, Side::Right)
    }

    /// The log of the sum of the masses.
    pub fn ln_normalizer(&self) -> f64 {
        self.places.ln_normalizer()
    }

    fn integer(&self, p: f64, side: Side) -> Option<i64> {
        if 0.0 < p && p < 1.0 {
            return Some(self.axis.integer(self.cell(p, side)));
        }
        let is_last = (p == 1.0) == (side == Side::Left);
        (p == 0.0 || p == 1.0).then(|| self.axis.ends[usize::from(is_last)] as i64)
    }

    /// The first cell at which the mass reaches `p`. But if the last cell with mass before it falls
    /// short only by rounding, and is nearer to `p`, it gives that one.
    fn cell(&self, p: f64, side: Side) -> f64 {
        let mass_at =
            |end: f64| if side == Side::Left { self.places.cdf(end) } else { self.places.sf(end) };
        let cell = self.places.cell(p, side);
        let before = mass_at(cell);
        let shortfall = (p - before).abs();
        let rounding = CDF_ROUNDING.min(TAIL_ROUNDING * p.min(1.0 - p)) + f64::EPSILON * p;
        let is_tie = shortfall <= rounding && shortfall < (mass_at(cell + 1.0) - p).abs();
        if is_tie && 0.0 < before && before < 1.0 { self.places.cell(before, side) } else { cell }
    }
}
