//! The lines in a picture, as numbers.

use std::ops::{Range, RangeInclusive};

use crate::Error;
use crate::generic::{Sampler, Target};

/// About one for each pixel across.
const CELLS: u32 = 400;
/// A picture shows the target down to this far below its peak: 3.7 sds of a normal.
const DEPTH: f64 = 7.0;
/// The envelope's mass that may lie beyond the first range tried.
const TAIL: f64 = 1e-5;
/// Bounds on the log of the mass that are this close, as after any survey, show where the mass is.
pub(super) const TIGHT: f64 = 0.1;
/// A picture then leaves out this share of the mass at each end.
const SHOWN: f64 = 2e-4;
/// But a heavy tail is cut at `TAIL_REACH` times the range that leaves out this share at each end.
const CORE: f64 = 0.05;
const TAIL_REACH: f64 = 1.5;
/// Each zoom narrows the range up to 200 times, so this many cross all the floats.
const MAX_ZOOMS: u32 = 300;
/// The fewest and the most bars in a histogram.
const BARS: (f64, f64) = (10.0, 80.0);

/// Vertices (x, y) from left to right.
pub(super) struct Curve(pub Vec<(f64, f64)>);

impl Curve {
    /// The log-density, over the range that shows the target best.
    pub fn of_target<T: Target>(sampler: &mut Sampler<T>) -> Result<Self, Error> {
        let (low, high) = sampler.ln_normalizer_bounds();
        if high - low < TIGHT {
            Self::around_the_mass(sampler)
        } else {
            Self::around_the_peak(sampler)
        }
    }

    /// Over the envelope's central mass, which suits heavy tails, poles and several modes too.
    fn around_the_mass<T: Target>(sampler: &mut Sampler<T>) -> Result<Self, Error> {
        let (points, envelope) = (sampler.points(), sampler.envelope());
        let quantile = |p: f64| envelope.quantile(p).unwrap_or(points[0]);
        let (first, last) = (quantile(CORE), quantile(1.0 - CORE));
        let reach = TAIL_REACH * (last - first);
        let (low, high) =
            (quantile(SHOWN).max(first - reach), quantile(1.0 - SHOWN).min(last + reach));
        // Values nearer to a pole than a pixel would flatten the rest.
        let pixel = (high - low) / f64::from(CELLS);
        let middles = (0..CELLS).map(|cell| low + pixel * (f64::from(cell) + 0.5));
        let tops = points.windows(3).filter(|near| {
            let [before, top, after] = [0, 1, 2].map(|index| sampler.lower(near[index]));
            top > before.max(after) && envelope.cdf(near[2]) - envelope.cdf(near[0]) > SHOWN
        });
        let tops = tops.map(|near| near[1]).filter(|x| (low..high).contains(x));
        let places: Vec<f64> = sorted(middles.chain(tops).chain([low, high])).collect();
        let mut vertices = places
            .into_iter()
            .map(|x| Ok((x, sampler.peek(x)?)))
            .collect::<Result<Vec<_>, Error>>()?;
        if let [.., before, last] = &mut vertices[..] {
            last.1 = last.1.min(before.1 + 0.5);
        }
        if let [first, next, ..] = &mut vertices[..] {
            first.1 = first.1.min(next.1 + 0.5);
        }
        Ok(Self(vertices))
    }

    /// Over the range where it is within `DEPTH` of its peak, which a loose envelope does not show.
    fn around_the_peak<T: Target>(sampler: &mut Sampler<T>) -> Result<Self, Error> {
        let (points, envelope) = (sampler.points(), sampler.envelope());
        let quantile = |p: f64| envelope.quantile(p).unwrap_or(points[0]);
        let (mut low, mut high) =
            (quantile(TAIL).min(points[0]), quantile(1.0 - TAIL).max(points[points.len() - 1]));
        let mut curve = Self(Vec::new());
        for _ in 0..MAX_ZOOMS {
            // The points keep a narrow target from slipping between the cells.
            let inner = points.iter().copied().filter(|x| (low..=high).contains(x));
            let values =
                sorted(evenly(low, high, CELLS).chain(inner)).map(|x| (x, sampler.peek(x)));
            let (mut vertices, mut faults) = (Vec::new(), Vec::new());
            for (x, value) in values {
                vertices.push((
                    x,
                    value.unwrap_or_else(|error| {
                        faults.push((x, error));
                        f64::NEG_INFINITY
                    }),
                ));
            }
            curve = Self(vertices);
            let visible = curve.visible();
            curve.0 = curve.0[visible].to_vec();
            let (new_low, new_high) = curve.range().into_inner();
            if new_high - new_low >= 0.5 * (high - low) {
                // Overflow far from the mass is out of the picture, and no reason to fail.
                let fault = faults.into_iter().find(|(x, _)| curve.range().contains(x));
                return fault.map_or(Ok(curve), |(_, error)| Err(error));
            }
            (low, high) = (new_low, new_high);
        }
        Ok(curve)
    }

    /// The vertices within `DEPTH` of the peak, and one more on each side.
    fn visible(&self) -> Range<usize> {
        let floor = self.peak() - DEPTH;
        let is_high = |vertex: &(f64, f64)| vertex.1 >= floor;
        let first = self.0.iter().position(is_high).unwrap_or(0);
        let last = self.0.iter().rposition(is_high).unwrap_or(self.0.len() - 1);
        first.saturating_sub(1)..self.0.len().min(last + 2)
    }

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

fn evenly(low: f64, high: f64, cells: u32) -> impl Iterator<Item = f64> {
    let inner = (0..cells).map(move |i| low + (high - low) * (f64::from(i) / f64::from(cells)));
    inner.chain([high])
}

fn sorted(places: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut places: Vec<f64> = places.collect();
    places.sort_unstable_by(f64::total_cmp);
    places.dedup();
    places.into_iter()
}
