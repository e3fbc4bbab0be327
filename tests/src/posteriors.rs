//! Joint log-densities with known posteriors.

use std::f64::consts::SQRT_2;
use std::sync::LazyLock;

use statrs::function::gamma::ln_gamma;

use crate::chains::Posterior;
use crate::formulas::{ln_normal, ln_student};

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

/// [`scaled_series`] in this many dimensions.
pub fn series(size: usize) -> Posterior {
    let moments = (0..size).map(|index| (index, 0.0, series_sd(index)));
    Posterior::new(format!("AR(1) normal, {size}"), scaled_series, &vec![0.0; size]).with(moments)
}

/// Made-up noise with variance 1, which needs no generator. `python/posteriors.py` has the same.
fn noise(row: usize) -> f64 {
    SQRT_2 * ((row * row) as f64).sin()
}

/// Rubin's (1981) data, not centred: eight effects, then μ and τ. The moments are from posteriordb's
/// 10,000 draws.
pub fn eight_schools() -> Posterior {
    const EFFECTS: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
    const ERRORS: [f64; 8] = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
    let h = |t: &[f64]| {
        let school = |i: usize| {
            ln_normal(EFFECTS[i], t[8] + t[9] * t[i], ERRORS[i]) + ln_normal(t[i], 0.0, 1.0)
        };
        (0..8).map(school).sum::<f64>() + ln_normal(t[8], 0.0, 5.0) + ln_student(t[9] / 5.0, 1.0)
    };
    let start = [&[0.0; 9][..], &[1.0]].concat();
    Posterior::new("eight schools", h, &start).positive(9).with([(8, 4.41, 3.31), (9, 3.60, 3.20)])
}

/// A line through 60 years that are not centred, with flat priors on its intercept, its slope and
/// ln σ. The first two have a correlation of −0.99996.
pub fn trend() -> Posterior {
    let rows: Vec<_> =
        (0..60).map(|i| (1961.0 + i as f64, 8.0 + 0.02 * i as f64 + 0.5 * noise(i))).collect();
    let sum = |term: &dyn Fn(f64, f64) -> f64| rows.iter().map(|&(t, y)| term(t, y)).sum::<f64>();
    let (middle, level) = (sum(&|t, _| t / 60.0), sum(&|_, y| y / 60.0));
    let spread = sum(&|t, _| (t - middle).powi(2));
    let slope = sum(&|t, y| (t - middle) * y) / spread;
    let squares = sum(&|t, y| (y - level - slope * (t - middle)).powi(2));
    // σ² is those squares ÷ χ² on 58 degrees of freedom.
    let variance = squares / 56.0;
    let sigma = (0.5 * squares).sqrt() * (ln_gamma(28.5) - ln_gamma(29.0)).exp();
    let moments = [
        (0, level - slope * middle, (variance * (1.0 / 60.0 + middle * middle / spread)).sqrt()),
        (1, slope, (variance / spread).sqrt()),
        (2, sigma, (variance - sigma * sigma).sqrt()),
    ];
    let h = move |t: &[f64]| {
        let squares: f64 = rows.iter().map(|(year, y)| (y - t[0] - t[1] * year).powi(2)).sum();
        -0.5 * squares / (t[2] * t[2]) - 61.0 * t[2].ln()
    };
    Posterior::new("a trend in years", h, &[0.0, 0.0, 1.0]).positive(2).with(moments)
}

/// The box priors of [`spectral_line`].
pub const LINE_BOX: [(f64, f64); 4] = [(0.0, 10.0), (6540.0, 6590.0), (0.1, 10.0), (-5.0, 5.0)];

/// The amplitude, centre, width and level of a Gaussian line. Its box is not declared.
pub fn spectral_line() -> Posterior {
    const TRUTH: [f64; 4] = [2.0, 6563.0, 2.0, 1.0];
    let line = |t: &[f64], x: f64| t[3] + t[0] * (-0.5 * ((x - t[1]) / t[2]).powi(2)).exp();
    let places = (0..100).map(|i| (i, 6540.0 + 0.5 * i as f64));
    let rows: Vec<_> = places.map(|(i, x)| (x, line(&TRUTH, x) + 0.5 * noise(i))).collect();
    let h = move |t: &[f64]| {
        if !t.iter().zip(LINE_BOX).all(|(&x, (low, high))| low < x && x < high) {
            return f64::NEG_INFINITY;
        }
        rows.iter().map(|&(x, y)| ln_normal(y, line(t, x), 0.5)).sum()
    };

    // The moments are by quadrature, on a grid that reaches six sds or more to each side.
    const STEPS: usize = 21;
    let (reach, peak, mut sums) = ([1.8, 1.8, 1.8, 0.45], h(&TRUTH), [[0.0; 3]; 4]);
    for node in 0..STEPS.pow(4) {
        let offsets: [f64; 4] = std::array::from_fn(|axis| {
            let step = node / STEPS.pow(axis as u32) % STEPS;
            reach[axis] * (2.0 * step as f64 / (STEPS - 1) as f64 - 1.0)
        });
        let weight = (h(&[0, 1, 2, 3].map(|axis| TRUTH[axis] + offsets[axis])) - peak).exp();
        for (sums, x) in sums.iter_mut().zip(offsets) {
            *sums = [sums[0] + weight, sums[1] + weight * x, sums[2] + weight * x * x];
        }
    }
    let moments = sums.into_iter().enumerate().map(|(axis, [mass, first, second])| {
        (axis, TRUTH[axis] + first / mass, (second / mass - (first / mass).powi(2)).sqrt())
    });
    Posterior::new("a spectral line", h, &[1.0, 6570.0, 3.0, 0.0]).with(moments)
}

/// Five independent Cauchys, which have no moments.
pub fn cauchys() -> Posterior {
    Posterior::new("five Cauchys", |t| t.iter().map(|&x| ln_student(x, 1.0)).sum(), &[1.0; 5])
}

/// Rosenbrock's curved ridge, scaled as by Goodman and Weare (2010).
pub fn banana() -> Posterior {
    let h = |t: &[f64]| -(100.0 * (t[1] - t[0] * t[0]).powi(2) + (1.0 - t[0]).powi(2)) / 20.0;
    Posterior::new("a banana", h, &[0.0; 2])
}

/// A normal with these means and sds, whose neighbouring coordinates have this correlation.
fn correlated(
    name: String,
    moments: Vec<(f64, f64)>,
    correlation: f64,
    start: &[f64],
) -> Posterior {
    let known = moments.clone().into_iter().enumerate().map(|(at, (mean, sd))| (at, mean, sd));
    let h = move |t: &[f64]| {
        let z = |index: usize| (t[index] - moments[index].0) / moments[index].1;
        let steps = (1..t.len()).map(|index| (z(index) - correlation * z(index - 1)).powi(2));
        -0.5 * (z(0) * z(0) + steps.sum::<f64>() / (1.0 - correlation * correlation))
    };
    Posterior::new(name, h, start).with(known)
}

/// The posterior of five correlated coefficients, each 1,000 sds from its start.
pub fn narrow_regression() -> Posterior {
    correlated("a narrow regression".to_owned(), vec![(1.0, 0.001); 5], -0.8, &[0.0; 5])
}

/// Closely correlated normals, with one coordinate that is far from 0 or on an extreme scale.
pub fn time_stamps() -> impl Iterator<Item = Posterior> {
    let odd = [(2_459_000.5, 1e-5), (1.7e9, 1e-4), (-1e15, 1e3), (0.0, 1e-200), (0.0, 1e200)];
    odd.into_iter().flat_map(|(mean, sd)| {
        [0, 2].map(|index| {
            let (mut moments, mut start) = (vec![(0.0, 1.0); 4], [0.0; 4]);
            (moments[index], start[index]) = ((mean, sd), mean);
            correlated(format!("{mean:e} ± {sd:e} at {index}"), moments, 0.999, &start)
        })
    })
}
