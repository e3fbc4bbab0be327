//! Statistical checks with fixed thresholds, and reference CDFs by quadrature.

use std::ops::Range;

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF, DiscreteCDF, Normal};

/// √n × the Kolmogorov–Smirnov distance exceeds this with probability 3e−6. The suite makes a few
/// thousand such checks, so about one value of `ARS_SEED` in a hundred fails by chance.
const KS_LIMIT: f64 = 2.6;
/// The level of each chi-squared test.
const CHI_SQUARED_LEVEL: f64 = 1e-5;
/// A normal variate exceeds this many sds with probability 7e−6.
const Z_LIMIT: f64 = 4.5;
/// The trapezoid rule's error is then far below what any sample here can see.
const CELLS: usize = 200_000;

/// Asserts that `draws` follow `cdf`, by the Kolmogorov–Smirnov test.
#[track_caller]
pub fn assert_follows(draws: &[f64], cdf: impl Fn(f64) -> f64, label: &str) {
    assert!(draws.iter().all(|x| x.is_finite()), "{label}: a draw is not finite");
    let statistic = ks_statistic(draws, cdf);
    assert!(statistic < KS_LIMIT, "{label}: KS statistic {statistic:.2}");
}

/// Whether they pass that test.
pub fn follows(draws: &[f64], cdf: impl Fn(f64) -> f64) -> bool {
    ks_statistic(draws, cdf) < KS_LIMIT
}

fn ks_statistic(draws: &[f64], cdf: impl Fn(f64) -> f64) -> f64 {
    let mut sorted = draws.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let count = sorted.len() as f64;
    let distances = sorted.iter().enumerate().map(|(rank, &x)| {
        let gap = cdf(x) - rank as f64 / count;
        gap.max(1.0 / count - gap)
    });
    distances.max_by(f64::total_cmp).expect("some draws") * count.sqrt()
}

/// Asserts that `shares` are uniform on 0..1, by a chi-squared test with this many bins, and by the
/// worst bin alone, which sees one bad column among thousands.
#[track_caller]
pub fn assert_uniform(shares: impl Iterator<Item = f64>, bins: usize, label: &str) {
    let mut counts = vec![0u32; bins];
    shares.for_each(|share| counts[((share * bins as f64) as usize).min(bins - 1)] += 1);
    let expected = counts.iter().map(|&count| f64::from(count)).sum::<f64>() / bins as f64;
    let statistic = counts.iter().map(|&n| (f64::from(n) - expected).powi(2) / expected).sum();
    let p = ChiSquared::new(bins as f64 - 1.0).expect("at least two bins").sf(statistic);
    assert!(p > CHI_SQUARED_LEVEL, "{label}: chi-squared {statistic:.0} on {bins} bins, p = {p:e}");
    let worst =
        counts.iter().map(|&n| (f64::from(n).sqrt() - expected.sqrt()).abs()).fold(0.0, f64::max);
    // The square root of a count has an sd of ½.
    let p = 2.0 * bins as f64 * Normal::standard().sf(2.0 * worst);
    assert!(p > CHI_SQUARED_LEVEL, "{label}: one of {bins} bins is off by {:.1} sds", 2.0 * worst);
}

/// Asserts that `draws` follow these masses, which start at `first` and hold nearly all the mass.
#[track_caller]
pub fn assert_masses(draws: &[i64], first: i64, masses: &[f64], label: &str) {
    let p = masses_p_value(draws, first, masses);
    assert!(p > CHI_SQUARED_LEVEL, "{label}: p = {p:e}");
}

/// The chi-squared test of that, on bins of at least 20 expected draws. The rest is one more bin. A
/// draw that has no mass gives 0.
pub fn masses_p_value(draws: &[i64], first: i64, masses: &[f64]) -> f64 {
    let mut counts = vec![0.0; masses.len() + 1];
    for &k in draws {
        let index = usize::try_from(i128::from(k) - i128::from(first))
            .map_or(masses.len(), |i| i.min(masses.len()));
        if masses.get(index) == Some(&0.0) {
            return 0.0;
        }
        counts[index] += 1.0;
    }
    let (total, rest) = (draws.len() as f64, (1.0 - masses.iter().sum::<f64>()).max(0.0));
    let mut bins = vec![(0.0, 0.0)];
    for (count, mass) in counts.into_iter().zip(masses.iter().chain([&rest])) {
        let last = bins.len() - 1;
        bins[last] = (bins[last].0 + count, bins[last].1 + mass * total);
        if bins[last].1 >= (total / 500.0).max(20.0) {
            bins.push((0.0, 0.0));
        }
    }
    if let [.., full, partial] = &mut bins[..]
        && partial.1 < 20.0
    {
        *full = (full.0 + partial.0, full.1 + partial.1);
        bins.pop();
    }
    let statistic: f64 =
        bins.iter().map(|(count, expected)| (count - expected).powi(2) / expected).sum();
    ChiSquared::new((bins.len() as f64 - 1.0).max(1.0)).expect("some freedom").sf(statistic)
}

/// The median of a figure over five seeds. A limit that one seed in a hundred is over then fails once
/// in 100,000 runs.
pub fn median_over_seeds(figure: impl FnMut(u64) -> f64) -> f64 {
    let mut figures: Vec<f64> = (0..5).map(figure).collect();
    figures.sort_by(f64::total_cmp);
    figures[2]
}

/// Asserts that so many `hits` would come in at least one run of 10,000, at this `rate` for each of
/// the `trials`.
#[track_caller]
pub fn assert_rare(hits: u64, trials: u64, rate: f64, label: &str) {
    let counts = Binomial::new(rate, trials).expect("a rate from 0 to 1");
    assert!(hits == 0 || counts.sf(hits - 1) > 1e-4, "{label}: {hits} of {trials}");
}

/// Asserts that `hits` out of `trials` agrees with `probability`.
#[track_caller]
pub fn assert_share(hits: usize, trials: usize, probability: f64, label: &str) {
    let expected = trials as f64 * probability;
    let z = (hits as f64 - expected) / (expected * (1.0 - probability)).sqrt();
    assert!(z.abs() < Z_LIMIT, "{label}: {hits} hits, expected {expected:.1}");
}

/// Asserts that `draws` have this mean and sd, for a kurtosis up to the exponential's.
#[track_caller]
pub fn assert_moments(draws: &[f64], mean: f64, sd: f64, label: &str) {
    let count = draws.len() as f64;
    let moment = |power| draws.iter().map(|x| ((x - mean) / sd).powi(power)).sum::<f64>() / count;
    assert!(moment(1).abs() < Z_LIMIT / count.sqrt(), "{label}: mean is off by {} sd", moment(1));
    let error = moment(2) - 1.0;
    assert!(error.abs() < Z_LIMIT * (8.0 / count).sqrt(), "{label}: variance is off by {error}");
}

/// A density integrated over a range that holds all of its mass.
#[derive(Clone, Debug)]
pub struct Quadrature {
    /// Each node, with the integral up to it ÷ exp(peak).
    nodes: Vec<(f64, f64)>,
    peak: f64,
}

impl Quadrature {
    /// Integrates exp(h) over `range`.
    pub fn new(h: impl Fn(f64) -> f64, range: Range<f64>) -> Self {
        Self::with_cells(h, range, CELLS)
    }

    /// As `new`, by the trapezoid rule on this many cells.
    pub fn with_cells(h: impl Fn(f64) -> f64, range: Range<f64>, cells: usize) -> Self {
        let place = |i: usize| range.start + (range.end - range.start) * (i as f64 / cells as f64);
        let inside = |x: f64| x.clamp(range.start.next_up(), range.end.next_down());
        let values: Vec<(f64, f64)> = (0..=cells).map(place).map(|x| (x, h(inside(x)))).collect();
        let peak = values.iter().map(|value| value.1).fold(f64::NEG_INFINITY, f64::max);
        let mut nodes = vec![(range.start, 0.0)];
        for pair in values.windows(2) {
            let height = (pair[0].1 - peak).exp().midpoint((pair[1].1 - peak).exp());
            nodes.push((pair[1].0, nodes[nodes.len() - 1].1 + height * (pair[1].0 - pair[0].0)));
        }
        Self { nodes, peak }
    }

    /// The log of the whole integral.
    pub fn ln_mass(&self) -> f64 {
        self.peak + self.total().ln()
    }

    /// The share of the integral below `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        let index = self.nodes.partition_point(|node| node.0 < x).clamp(1, self.nodes.len() - 1);
        let (left, right) = (self.nodes[index - 1], self.nodes[index]);
        let share = ((x - left.0) / (right.0 - left.0)).clamp(0.0, 1.0);
        (left.1 + share * (right.1 - left.1)) / self.total()
    }

    fn total(&self) -> f64 {
        self.nodes[self.nodes.len() - 1].1
    }
}
