//! The lines in a picture, as numbers.

use std::ops::RangeInclusive;

use crate::generic::{Sampler, Target};
use crate::view::{CELLS, DEPTH, evenly, sorted};

/// The fewest and the most bars in a histogram.
const BARS: (f64, f64) = (10.0, 80.0);

/// Vertices (x, y) from left to right.
pub(super) struct Curve(pub Vec<(f64, f64)>);

impl Curve {
    /// The log of the envelope over the target's range, with both ends of every piece, so that
    /// jumps are upright.
    pub fn of_envelope<T: Target>(sampler: &Sampler<T>, target: &Self) -> Self {
        let (low, high) = target.range().into_inner();
        let mut vertices = Vec::new();
        for piece in sampler.envelope().pieces() {
            let (from, to) = (piece.interval().start.max(low), piece.interval().end.min(high));
            if from < to {
                let cells = (f64::from(CELLS) * (to - from) / (high - low)).ceil() as u32;
                vertices.extend(evenly(from, to, cells.max(1)).map(|x| (x, piece.ln_density(x))));
            }
        }
        Self(vertices)
    }

    /// The log of the squeeze over the target's range, dropping straight down at the outer points.
    pub fn of_squeeze<T: Target>(sampler: &Sampler<T>, target: &Self) -> Self {
        let beside = sampler.points().into_iter().flat_map(|x| [x.next_down(), x.next_up()]);
        let places = target.0.iter().map(|vertex| vertex.0).chain(beside);
        let places = sorted(places.filter(|x| target.range().contains(x)));
        Self(places.map(|x| (x, sampler.lower(x))).collect())
    }

    /// The outline of a histogram of the `sorted` draws, on the scale of a normalised density.
    pub fn of_histogram(sorted: &[f64], range: &RangeInclusive<f64>) -> Self {
        let count = sorted.len() as f64;
        let bars = (2.0 * count.cbrt()).clamp(BARS.0, BARS.1) as u32;
        let mut edges: Vec<f64> = evenly(*range.start(), *range.end(), bars).collect();
        edges.dedup();
        let through = |edge: f64| {
            sorted.partition_point(|&x| x < edge || (x == edge && edge > *range.start()))
        };
        let tops = edges.windows(2).flat_map(|edge| {
            let height = (through(edge[1]) - through(edge[0])) as f64 / count / (edge[1] - edge[0]);
            [(edge[0], height), (edge[1], height)]
        });
        Self(tops.collect())
    }

    pub fn range(&self) -> RangeInclusive<f64> {
        self.0[0].0..=self.0[self.0.len() - 1].0
    }

    pub fn peak(&self) -> f64 {
        self.0.iter().map(|vertex| vertex.1).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The lowest log-density worth showing.
    pub fn floor(&self) -> f64 {
        let finite = self.0.iter().map(|vertex| vertex.1).filter(|y| y.is_finite());
        finite.fold(f64::INFINITY, f64::min).max(self.peak() - DEPTH)
    }

    /// Turns logs into densities ÷ exp(level).
    pub fn exponentiate(&mut self, level: f64) {
        self.0.iter_mut().for_each(|vertex| vertex.1 = (vertex.1 - level).exp());
    }

    /// Scales a density to integrate to 1 over its range, which holds all but about 0.1% of it.
    pub fn normalise(&mut self) {
        let cells =
            self.0.windows(2).map(|pair| (pair[1].0 - pair[0].0) * pair[0].1.midpoint(pair[1].1));
        let area: f64 = cells.sum();
        self.0.iter_mut().for_each(|vertex| vertex.1 /= area);
    }
}
