//! The targets. Add a line to `add_all` to see both methods compared on one of your own.

use crate::rows::{Detail, add};
use crate::target::{LINE, Target};
use crate::work::Row;

const INF: f64 = f64::INFINITY;
const DATA_ROWS: u32 = 1_000;

pub(crate) fn add_all(rows: &mut Vec<Row>, sizes: &[u64]) {
    // A name, the support, the log-density and its derivative.
    add(rows, Detail::Full(sizes), Target::new("normal", LINE, |x| -0.5 * x * x, |x| -x));
    add(
        rows,
        Detail::Brief(sizes),
        Target::new("Gamma(3)", 0.0..INF, |x| 2.0 * x.ln() - x, |x| 2.0 / x - 1.0),
    );
    let beta = |x: f64| 2.0 * x.ln() + 3.0 * (1.0 - x).ln();
    add(
        rows,
        Detail::Brief(sizes),
        Target::new("Beta(3,4)", 0.0..1.0, beta, |x| 2.0 / x - 3.0 / (1.0 - x)),
    );
    add(
        rows,
        Detail::Brief(sizes),
        Target::new("Gumbel", LINE, |x| -x - (-x).exp(), |x| (-x).exp() - 1.0),
    );
    add(rows, Detail::Costly, Target::new("logistic, 1,000 rows", LINE, logistic, logistic_slope));
    add(
        rows,
        Detail::Costly,
        Target::new("kernel estimate, 1,000 points", LINE, kernels, kernels_slope),
    );
}

/// Evenly spread values in −1..1.
fn data() -> impl Iterator<Item = f64> {
    (0..DATA_ROWS).map(|row| f64::from(2 * row + 1) / f64::from(DATA_ROWS) - 1.0)
}

/// Each row's covariate, negated if its outcome is 0. Two in three outcomes follow its sign.
fn signed_covariates() -> impl Iterator<Item = f64> {
    data().enumerate().map(|(row, x)| if row % 3 == 0 { -x.abs() } else { x.abs() })
}

/// The log-likelihood of one coefficient, less its value at 0, as UNU.RAN's TDR exponentiates it.
fn logistic(beta: f64) -> f64 {
    signed_covariates().map(|x| std::f64::consts::LN_2 - (-beta * x).exp().ln_1p()).sum()
}

fn logistic_slope(beta: f64) -> f64 {
    signed_covariates().map(|x| x / (1.0 + (beta * x).exp())).sum()
}

/// Each point's unit Gaussian kernel at `x`, divided by exp(|x| − x²/2) so that it cannot
/// underflow.
fn scaled_kernels(x: f64) -> impl Iterator<Item = (f64, f64)> {
    data().map(move |point| (point, (point * (x - 0.5 * point) - x.abs()).exp()))
}

fn kernels(x: f64) -> f64 {
    scaled_kernels(x).map(|(_, weight)| weight).sum::<f64>().ln() + x.abs() - 0.5 * x * x
}

fn kernels_slope(x: f64) -> f64 {
    let add = |(moment, total), (point, weight)| (moment + point * weight, total + weight);
    let (moment, total) = scaled_kernels(x).fold((0.0, 0.0), add);
    moment / total - x
}
