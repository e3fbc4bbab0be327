//! Small pieces of log-densities.

/// ln Σ exp(term), with no underflow.
pub fn ln_sum_exp(terms: impl IntoIterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().into_iter().fold(f64::NEG_INFINITY, f64::max);
    if top.is_infinite() {
        return top;
    }
    top + terms.into_iter().map(|term| (term - top).exp()).sum::<f64>().ln()
}

/// The log-density of a normal, plus ½ ln 2π.
pub fn ln_normal(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - sd.ln()
}

/// The log-density of a standard Student t, up to a constant.
pub fn ln_student(x: f64, freedom: f64) -> f64 {
    -0.5 * (freedom + 1.0) * (x * x / freedom).ln_1p()
}

/// The log-mass of a Poisson, plus its mean.
pub fn ln_poisson(k: i64, mean: f64) -> f64 {
    k as f64 * mean.ln() - statrs::function::gamma::ln_gamma(k as f64 + 1.0)
}

/// The slope of `h` by a central difference, for a target whose scale is about `scale`.
pub fn slope_of(h: impl Fn(f64) -> f64, scale: f64) -> impl Fn(f64) -> f64 {
    move |x| {
        let step = (1e-6 * scale).max(1e-9 * x.abs());
        let slope = (h(x + step) - h(x - step)) / (2.0 * step);
        if slope.is_finite() { slope } else { 0.0 }
    }
}
