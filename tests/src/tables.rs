//! Random tables, with their CDFs worked out apart from the library.

use rand::RngExt;

use crate::Generator;

/// Rows that are joined by straight lines. A repeated x is a jump.
#[derive(Clone, Debug)]
pub struct Rows {
    /// In increasing order.
    pub x: Vec<f64>,
    /// The heights.
    pub y: Vec<f64>,
}

impl Rows {
    /// Uneven steps, with jumps, zeros and gaps.
    pub fn random(count: usize, rng: &mut Generator) -> Self {
        let (mut x, mut y) = (vec![rng.random_range(-50.0..50.0)], vec![1.0]);
        for row in 1..count {
            let is_jump = row > 1 && rng.random_bool(0.1);
            x.push(x[row - 1] + if is_jump { 0.0 } else { rng.random_range(-4.0..1.0f64).exp() });
            y.push(if rng.random_bool(0.3) { 0.0 } else { rng.random_range(-3.0..3.0f64).exp() });
        }
        Self { x, y }
    }

    /// The outline of a histogram.
    pub fn of_histogram(counts: &[f64], edges: &[f64]) -> Self {
        let bins = || counts.iter().zip(edges.windows(2));
        Self {
            x: bins().flat_map(|(_, ends)| [ends[0], ends[1]]).collect(),
            y: bins().flat_map(|(count, ends)| [count / (ends[1] - ends[0]); 2]).collect(),
        }
    }

    /// The mass from `low` to `high`, by trapezoids.
    pub fn mass(&self, low: f64, high: f64) -> f64 {
        let first = self.x.partition_point(|&x| x <= low).saturating_sub(1);
        let rows = self.x[first..].windows(2).zip(self.y[first..].windows(2));
        let area = |(x, y): (&[f64], &[f64])| {
            let (from, to, width) = (x[0].max(low), x[1].min(high), x[1] - x[0]);
            let at = |t: f64| y[0] * ((x[1] - t) / width) + y[1] * ((t - x[0]) / width);
            if from < to { (to - from) * at(from).midpoint(at(to)) } else { 0.0 }
        };
        rows.take_while(|(x, _)| x[0] < high).map(area).sum()
    }

    /// The CDF of the part from `low` to `high`.
    pub fn cdf(&self, low: f64, high: f64) -> impl Fn(f64) -> f64 {
        let places: Vec<f64> = self.x.iter().map(|x| x.clamp(low, high)).collect();
        let mut sums = vec![0.0];
        places.windows(2).for_each(|x| sums.push(sums[sums.len() - 1] + self.mass(x[0], x[1])));
        move |x| {
            let row = places.partition_point(|&place| place <= x).saturating_sub(1);
            (sums[row] + self.mass(places[row], x.min(high))) / sums[sums.len() - 1]
        }
    }
}
