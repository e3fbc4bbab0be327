//! Random tables of all five kinds, with their masses worked out in logs, apart from the library.

use ars::Tabulated;
use ars::generic::Builder;
use rand::RngExt;

use crate::Generator;
use crate::formulas::ln_sum_exp;

const NOTHING: f64 = f64::NEG_INFINITY;

/// What a table's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named for its entry point")]
pub enum Kind {
    Curve,
    LogLog,
    Histogram,
    Cdf,
    Weights,
}

/// The columns of a table.
#[derive(Clone, Debug)]
pub struct RandomTable {
    /// What the values are.
    pub kind: Kind,
    /// In increasing order. For weights they are the ends of the integers' cells.
    pub x: Vec<f64>,
    /// One for each x. A histogram and weights leave out the last.
    pub values: Vec<f64>,
}

impl RandomTable {
    /// Places and values may each be usual, or span 600 powers of ten. Some bins are a float wide or
    /// have no width, some values are 0, and some power laws are at or near −1.
    pub fn new(kind: Kind, rows: usize, rng: &mut Generator) -> Self {
        let [x_powers, powers] = [(); 2].map(|()| [1.0, 1.0, 20.0, 299.0][rng.random_range(0..4)]);
        let is_signed = kind != Kind::LogLog && rng.random_bool(0.5);
        let sign = |rng: &mut Generator| if is_signed && rng.random_bool(0.5) { -1.0 } else { 1.0 };
        let size = |powers: f64, rng: &mut Generator| 10f64.powf(rng.random_range(-powers..powers));
        let mut x: Vec<f64> = (0..rows).map(|_| sign(rng) * size(x_powers, rng)).collect();
        x.sort_unstable_by(f64::total_cmp);
        for row in 1..rows {
            match rng.random_range(0..if row == 1 || row == rows - 1 { 3 } else { 12 }) {
                _ if kind == Kind::Weights => (x[row - 1], x[row]) = (row as f64 - 1.0, row as f64),
                0 if rows > 2 => x[row] = x[row - 1].next_up(),
                1 if kind != Kind::Histogram => x[row] = x[row - 1],
                _ => {}
            }
        }
        let mut values: Vec<f64> =
            (0..rows).map(|_| f64::from(rng.random_bool(0.85)) * size(powers, rng)).collect();
        for row in 1..rows {
            let power = [-1.0, -1.0 + 1e-15, -1.0 - 1e-9, -1.001][rng.random_range(0..4)];
            let near_reciprocal = values[row - 1] * (x[row] / x[row - 1]).powf(power);
            match kind {
                Kind::LogLog if near_reciprocal > 1e-300 && rng.random_bool(0.4) => {
                    values[row] = near_reciprocal
                }
                Kind::Cdf => values[row] += values[row - 1],
                _ => {}
            }
        }
        Self { kind, x, values }
    }

    /// Any kind but weights.
    pub fn builder(&self, is_descending: bool) -> Builder<Tabulated> {
        let count = self.x.len() - usize::from(self.kind == Kind::Histogram);
        let (mut x, mut values) = (self.x.clone(), self.values[..count].to_vec());
        if is_descending {
            x.reverse();
            values.reverse();
        }
        match self.kind {
            Kind::Curve => ars::from_tabulated(&x, &values),
            Kind::LogLog => ars::from_log_log(&x, &values),
            Kind::Histogram | Kind::Weights => ars::from_histogram(&values, &x),
            Kind::Cdf => ars::from_cdf(&x, &values),
        }
    }

    /// The log of the mass strictly between two places.
    pub fn ln_mass(&self, low: f64, high: f64) -> f64 {
        let has_first = self.kind == Kind::Cdf && low < self.x[0] && self.x[0] < high;
        let first = self.x.partition_point(|&x| x <= low).saturating_sub(1);
        let bins = (first..self.x.len() - 1).take_while(|&bin| self.x[bin] < high);
        let at_first = if has_first { self.values[0].ln() } else { NOTHING };
        ln_sum_exp(bins.map(|bin| self.ln_mass_in(bin, low, high)).chain([at_first]))
    }

    fn ln_mass_in(&self, bin: usize, low: f64, high: f64) -> f64 {
        let ([x0, x1], [y0, y1]) =
            ([self.x[bin], self.x[bin + 1]], [self.values[bin], self.values[bin + 1]]);
        let (a, b) = (x0.max(low), x1.min(high));
        let ln_share = (b - a).ln() - (x1 - x0).ln();
        match self.kind {
            Kind::Cdf if x0 == x1 && low < x0 && x0 < high => (y1 - y0).ln(),
            _ if a >= b => NOTHING,
            Kind::Cdf => (y1 - y0).ln() + ln_share,
            Kind::Histogram | Kind::Weights => y0.ln() + ln_share,
            Kind::Curve => {
                let weights = [(x1 - a) + (x1 - b), (a - x0) + (b - x0)];
                ln_sum_exp([y0.ln() + weights[0].ln(), y1.ln() + weights[1].ln()]) + ln_share
                    - 2f64.ln()
            }
            Kind::LogLog if y0 == 0.0 || y1 == 0.0 => NOTHING,
            Kind::LogLog => {
                // The integral of y₀ x₀ e^(rate u) over u = ln(x ÷ x₀).
                let rate = (y1.ln() - y0.ln()) / ln_ratio(x0, x1) + 1.0;
                let (top, length) = (ln_ratio(x0, if rate > 0.0 { b } else { a }), ln_ratio(a, b));
                let extent = if rate == 0.0 {
                    length
                } else {
                    -(-rate.abs() * length).exp_m1() / rate.abs()
                };
                y0.ln() + x0.ln() + rate * top + extent.ln()
            }
        }
    }
}

fn ln_ratio(from: f64, to: f64) -> f64 {
    let rise = (to - from) / from;
    if rise.is_finite() { rise.ln_1p() } else { to.ln() - from.ln() }
}
