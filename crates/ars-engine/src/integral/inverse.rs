//! A short polynomial that inverts the CDF on one part.

use std::array::from_fn;
use std::f64::consts::PI;

use super::series::Series;

const TERMS: usize = 8;
/// The higher terms together may change the slope by at most this share of the linear term's, which
/// ensures that the polynomial rises.
const MOST_BEND: f64 = 0.8;

/// The share of a part's width that holds a share s of its mass, in powers of s − ½.
#[derive(Clone, Debug)]
pub(super) struct Inverse([f64; TERMS]);

impl Inverse {
    #[inline(always)]
    pub fn at(&self, share: f64) -> f64 {
        // Estrin's order, in which the products do not wait for each other.
        let (s, [a, b, c, d, e, f, g, h]) = (share - 0.5, self.0);
        let square = s * s;
        let (low, high) = ((a + b * s) + (c + d * s) * square, (e + f * s) + (g + h * s) * square);
        low + high * (square * square)
    }

    /// The inverse of `cdf`; `None` unless it rises, and misses no share by more than `error`.
    pub fn of(cdf: &Series, error: f64) -> Option<Self> {
        let places: [f64; TERMS] =
            from_fn(|k| 0.5 - 0.5 * (PI * k as f64 / (TERMS - 1) as f64).cos());
        let shares = places.map(|t| cdf.at(t));
        // Newton's divided differences, and then the Newton form multiplied out into powers.
        let mut terms = places;
        for order in 1..TERMS {
            for k in (order..TERMS).rev() {
                terms[k] = (terms[k] - terms[k - 1]) / (shares[k] - shares[k - order]);
            }
        }
        for order in (0..TERMS - 1).rev() {
            for k in order..TERMS - 1 {
                terms[k] -= (shares[order] - 0.5) * terms[k + 1];
            }
        }
        let bend: f64 =
            (2..TERMS).map(|k| k as f64 * terms[k].abs() / f64::from(1 << (k - 1))).sum();
        let inverse = Self(terms);
        let is_close = |share: f64| (cdf.at(inverse.at(share)) - share).abs() <= error;
        let mut middles = shares.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        (bend < MOST_BEND * terms[1] && middles.all(is_close)).then_some(inverse)
    }
}
