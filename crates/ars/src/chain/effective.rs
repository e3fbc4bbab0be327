//! How many independent draws a chain's are worth.

use ars_engine::seam::chains::invalid_parameter;
use ordered_float::OrderedFloat;

use crate::Error;

/// Correlations are summed up to this lag. For longer ones, the series is averaged in pairs.
const LONGEST_LAG: usize = 32;

/// How many independent draws these successive draws of one coordinate are worth.
///
/// Fewer than a few hundred mean that the chain has not mixed, and its means and quantiles cannot
/// be trusted. No estimate can tell of a mode that the chain has never visited.
///
/// It is the lesser of two effective sample sizes, of the draws' ranks and of their distances from
/// the middle rank (after Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021). So it serves heavy
/// tails, and notices a spread that drifts. It is at most the number of draws, and takes O(n log
/// n).
///
/// ```
/// let drifting: Vec<f64> = (0..10_000).map(|i| f64::from(i).sqrt()).collect();
/// assert!(ars::effective_draws(&drifting)? < 5.0);
/// # Ok::<(), ars::Error>(())
/// ```
///
/// # Errors
/// [`InvalidParameter`](Error::InvalidParameter) if a draw is NaN.
pub fn effective_draws(draws: &[f64]) -> Result<f64, Error> {
    if draws.iter().any(|x| x.is_nan()) {
        return Err(invalid_parameter("draws", f64::NAN, "each must be a number; leave out NaNs"));
    }
    let scores = scores(draws);
    let folded = scores.iter().map(|score| score.abs()).collect();
    let least = [scores, folded].into_iter().filter_map(effective_size).reduce(f64::min);
    Ok(least.unwrap_or(1.0).max(1.0).min(draws.len() as f64))
}

/// The logit of each draw's rank, which ties share.
fn scores(draws: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<(f64, usize)> = draws.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by_key(|draw| OrderedFloat(draw.0));
    let (mut scores, mut below) = (vec![0.0; draws.len()], 0.0);
    for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
        let rank = below + 0.5 * ties.len() as f64;
        let score = rank.ln() - (draws.len() as f64 - rank).ln();
        ties.iter().for_each(|&(_, index)| scores[index] = score);
        below += ties.len() as f64;
    }
    scores
}

/// The variance of one value ÷ that of their mean, by Geyer's (1992) initial monotone sequence.
/// `None` if the values are all the same.
fn effective_size(mut series: Vec<f64>) -> Option<f64> {
    series.iter().find(|&&x| x != series[0])?;
    let mean = series.iter().sum::<f64>() / series.len() as f64;
    series.iter_mut().for_each(|x| *x -= mean);
    let covariance = |series: &[f64], lag: usize| {
        let products = series.iter().zip(series.iter().skip(lag)).map(|(a, b)| a * b);
        products.sum::<f64>() / series.len() as f64
    };
    let (count, variance) = (series.len() as f64, covariance(&series, 0));
    // Each value of the series is the mean of `width` draws. `sum` and its monotone bound `last`
    // are kept when pairs are averaged. Otherwise a chance run of tiny positive terms would be
    // summed again, with a looser bound.
    let (mut sum, mut last, mut width, mut first_lag) = (-variance, f64::INFINITY, 1.0, 0);
    while series.len() > 1 {
        for lag in (first_lag..LONGEST_LAG).step_by(2) {
            last = last.min(covariance(&series, lag) + covariance(&series, lag + 1));
            if last <= 0.0 {
                return Some(count * variance / sum.max(0.0));
            }
            sum += 2.0 * width * last;
        }
        series = series.chunks_exact(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        (width, first_lag) = (2.0 * width, LONGEST_LAG / 2);
    }
    Some(1.0)
}
