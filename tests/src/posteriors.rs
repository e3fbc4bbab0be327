//! Joint log-densities with known posteriors.

use std::sync::LazyLock;

/// The correlation of neighbouring coordinates in [`scaled_series`].
const CORRELATION: f64 = 0.95;

/// The sd of a coordinate of [`scaled_series`].
pub fn series_sd(index: usize) -> f64 {
    static SDS: LazyLock<[f64; 20]> =
        LazyLock::new(|| std::array::from_fn(|i| 10f64.powf(i as f64 / 5.0 - 2.0)));
    SDS[index % 20]
}

/// A stationary AR(1) series, whose coordinates are scaled over four orders of magnitude.
pub fn scaled_series(theta: &[f64]) -> f64 {
    let (mut last, mut squares) = (theta[0] / series_sd(0), 0.0);
    let first = last * last;
    for (index, x) in theta.iter().enumerate().skip(1) {
        let next = x / series_sd(index);
        (last, squares) = (next, squares + (next - CORRELATION * last).powi(2));
    }
    -0.5 * (first + squares / (1.0 - CORRELATION * CORRELATION))
}

/// The same, with its gradient.
pub fn scaled_series_with_gradient(theta: &[f64], gradient: &mut [f64]) -> f64 {
    gradient[0] = -theta[0] / series_sd(0).powi(2);
    for index in 1..theta.len() {
        let [last_sd, sd] = [index - 1, index].map(series_sd);
        let pull = (theta[index] / sd - CORRELATION * theta[index - 1] / last_sd)
            / (1.0 - CORRELATION * CORRELATION);
        gradient[index] = -pull / sd;
        gradient[index - 1] += pull * CORRELATION / last_sd;
    }
    // The log-density is a quadratic form.
    0.5 * theta.iter().zip(gradient).map(|(x, slope)| x * *slope).sum::<f64>()
}
