//! How many independent draws a chain is worth.

/// The mean and the sd.
pub fn mean_and_sd(draws: &[f64]) -> (f64, f64) {
    let mean = draws.iter().sum::<f64>() / draws.len() as f64;
    (mean, (draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / draws.len() as f64).sqrt())
}

/// The effective sample size for the mean, by Geyer's (1992) initial monotone sequence.
pub fn effective_draws(draws: &[f64]) -> f64 {
    let (mean, sd) = mean_and_sd(draws);
    let scores: Vec<f64> = draws.iter().map(|x| (x - mean) / sd).collect();
    let correlation = |lag: usize| {
        scores.iter().zip(&scores[lag..]).map(|(a, b)| a * b).sum::<f64>() / draws.len() as f64
    };
    let (mut time, mut last) = (-1.0, f64::INFINITY);
    for lag in (0..draws.len() - 1).step_by(2) {
        last = last.min(correlation(lag) + correlation(lag + 1));
        if last <= 0.0 {
            break;
        }
        time += 2.0 * last;
    }
    draws.len() as f64 / time
}
