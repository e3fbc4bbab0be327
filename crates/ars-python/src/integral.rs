//! The CDF and the quantiles of a density and of integers, behind one trait.

use ars::{DiscreteIntegral, Integral};
use ars_engine::seam::binding::pause;

/// `is_upper` asks for the mass above a place, and not that at or below it.
pub trait Cumulative<V>: Send {
    fn probabilities(&self, places: &[V], is_upper: bool) -> Vec<f64>;
    fn quantiles(&self, probabilities: &[f64], is_upper: bool, out: &mut [f64]);
    fn ln_normalizer(&self) -> f64;
}

impl Cumulative<f64> for Integral {
    fn probabilities(&self, places: &[f64], is_upper: bool) -> Vec<f64> {
        places
            .iter()
            .inspect(|_| pause(1))
            .map(|&x| if is_upper { self.sf(x) } else { self.cdf(x) })
            .collect()
    }

    fn quantiles(&self, probabilities: &[f64], is_upper: bool, out: &mut [f64]) {
        for (&p, x) in probabilities.iter().zip(out).inspect(|_| pause(1)) {
            *x = if is_upper { self.inverse_sf(p) } else { self.quantile(p) };
        }
    }

    fn ln_normalizer(&self) -> f64 {
        self.ln_normalizer()
    }
}

impl Cumulative<i64> for DiscreteIntegral {
    fn probabilities(&self, places: &[i64], is_upper: bool) -> Vec<f64> {
        places
            .iter()
            .inspect(|_| pause(1))
            .map(|&k| if is_upper { self.sf(k) } else { self.cdf(k) })
            .collect()
    }

    /// Quantiles are floats even on the integers, as SciPy's are, so that they can be NaN or
    /// infinite.
    fn quantiles(&self, probabilities: &[f64], is_upper: bool, out: &mut [f64]) {
        for (&p, x) in probabilities.iter().zip(out).inspect(|_| pause(1)) {
            *x = match if is_upper { self.inverse_sf(p) } else { self.quantile(p) } {
                None => f64::NAN,
                Some(k @ (i64::MIN | i64::MAX)) => k as f64 * f64::INFINITY,
                Some(k) => k as f64,
            };
        }
    }

    fn ln_normalizer(&self) -> f64 {
        self.ln_normalizer()
    }
}
