//! Everyday targets whose mass hides from a survey, and random members of ten such families.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use rand::RngExt;
use statrs::function::gamma::ln_gamma;

use crate::formulas::{ln_normal, ln_poisson, ln_sum_exp};
use crate::shapes::Reference;
use crate::{Generator, seeded};

const INF: f64 = f64::INFINITY;

/// A density, with the edges of cells that are fine enough to integrate it on.
pub struct Density {
    /// The log-density.
    pub h: Box<dyn Fn(f64) -> f64>,
    /// What is given to `support`.
    pub support: Range<f64>,
    edges: Vec<f64>,
}

/// A mass function on the integers from 0 or more.
pub struct Masses {
    /// The log-mass.
    pub h: Box<dyn Fn(i64) -> f64>,
    /// The first integer of the support, and the last if it has one.
    pub support: (i64, Option<i64>),
    /// A range that holds all but 1e−7 of the mass.
    pub mass: RangeInclusive<i64>,
}

/// A member of a family.
#[derive(Debug)]
pub enum Member {
    /// On the floats.
    Density(Density),
    /// On the integers.
    Masses(Masses),
}

impl std::fmt::Debug for Density {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a density on {:?}", self.support)
    }
}

impl std::fmt::Debug for Masses {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "masses on {:?}", self.support)
    }
}

impl Density {
    fn new(
        h: impl Fn(f64) -> f64 + 'static,
        support: Range<f64>,
        edges: impl IntoIterator<Item = f64>,
    ) -> Self {
        let edges = edges.into_iter().map(|x| x.clamp(support.start, support.end)).collect();
        Self { h: Box::new(h), support, edges }
    }

    /// Its quadrature.
    pub fn reference(&self) -> Reference {
        Reference::on_cells(&self.h, self.edges.clone())
    }
}

fn grid(range: Range<f64>, cells: usize) -> impl Iterator<Item = f64> {
    (0..=cells).map(move |i| range.start + (range.end - range.start) * (i as f64 / cells as f64))
}

/// Normal lines, each as (place, sd, mass), on the continuum e^(−x / scale).
pub fn spectrum(scale: f64, lines: Vec<(f64, f64, f64)>, end: f64) -> Density {
    let near_lines = lines.iter().flat_map(|&(x, sd, _)| grid(x - 9.0 * sd..x + 9.0 * sd, 900));
    let edges: Vec<f64> = grid(0.0..end.min(30.0 * scale), 10_000).chain(near_lines).collect();
    let h = move |x: f64| {
        let line = |&(place, sd, mass): &(f64, f64, f64)| {
            mass * (-0.5 * ((x - place) / sd).powi(2)).exp() / (sd * TAU.sqrt())
        };
        ((-x / scale).exp() + lines.iter().map(line).sum::<f64>()).ln()
    };
    Density::new(h, 0.0..end, edges)
}

/// −depth × the square of the polynomial with these roots, which are within ±10.
pub fn wells(depth: f64, roots: Vec<f64>) -> Density {
    let offsets = || (0..2_000).map(|i| 10.0 * 0.99f64.powi(i)).flat_map(|d| [-d, d]);
    let edges: Vec<f64> = roots.iter().flat_map(|&r| offsets().map(move |d| r + d)).collect();
    let h = move |x: f64| -depth * roots.iter().map(|root| x - root).product::<f64>().powi(2);
    Density::new(h, -INF..INF, edges)
}

/// The posterior of the frequency of a sine, seen at the times 1..=count.
pub fn period(frequency: f64, count: u32, amplitude: f64) -> Density {
    let wave = move |f: f64, t: u32| amplitude * (TAU * f * f64::from(t)).sin();
    let data: Vec<f64> = (1..=count).map(|t| wave(frequency, t)).collect();
    let h = move |f| -0.5 * (1..).zip(&data).map(|(t, y)| (y - wave(f, t)).powi(2)).sum::<f64>();
    let reach = 0.5 / f64::from(count);
    let peak = grid(frequency - reach..frequency + reach, 3_000);
    Density::new(h, 0.0..0.5, grid(0.0..0.5, 20 * count as usize).chain(peak))
}

/// A normal curve on −4..4, with each knot moved by up to this share, joined by straight lines.
pub fn table(knots: usize, jitter: f64, rng: &mut Generator) -> Density {
    let heights: Vec<f64> = grid(-4.0..4.0, knots - 1)
        .map(|x| (-0.5 * x * x).exp() * (1.0 + jitter * rng.random_range(-1.0..1.0)))
        .collect();
    let h = move |x: f64| {
        let place = (x + 4.0) / 8.0 * (knots - 1) as f64;
        let index = (place as usize).min(knots - 2);
        (heights[index] + (heights[index + 1] - heights[index]) * (place - index as f64)).ln()
    };
    Density::new(h, -4.0..4.0, grid(-4.0..4.0, 16 * (knots - 1)))
}

/// The counts of this many lognormal values in equal bins from 0 to just past the largest.
pub fn bin_counts(values: usize, bins: usize, sigma: f64, rng: &mut Generator) -> (Vec<f64>, f64) {
    let mut normal =
        || (-2.0 * rng.random::<f64>().ln()).sqrt() * (TAU * rng.random::<f64>()).cos();
    let values: Vec<f64> = (0..values).map(|_| (sigma * normal()).exp()).collect();
    let (end, mut counts) =
        (1.000_001 * values.iter().copied().fold(0.0, f64::max), vec![0.0; bins]);
    values.iter().for_each(|x| counts[(x / end * bins as f64) as usize] += 1.0);
    (counts, end)
}

/// Equal bins from 0 to `end`.
pub fn histogram((counts, end): (Vec<f64>, f64)) -> Density {
    let bins = counts.len();
    let h = move |x: f64| counts[((x / end * bins as f64) as usize).min(bins - 1)].ln();
    Density::new(h, 0.0..end, grid(0.0..end, 8 * bins))
}

/// Lognormals of equal mass, each as (median, sigma).
pub fn scales(parts: [(f64, f64); 2]) -> Density {
    let near = |(median, sigma): (f64, f64)| {
        grid(-8.0..8.0, 4_000).map(move |z| median * (sigma * z).exp())
    };
    let h = move |x: f64| {
        ln_sum_exp(parts.map(|(median, sigma)| ln_normal(x.ln(), median.ln(), sigma))) - x.ln()
    };
    Density::new(h, 0.0..INF, parts.into_iter().flat_map(near))
}

/// offset + step × a Poisson, on 0.. .
pub fn lattice(step: i64, offset: i64, mean: f64) -> Masses {
    let h = move |k: i64| if k % step == offset { ln_poisson(k / step, mean) } else { -INF };
    let last = step * (mean + 8.0 * mean.sqrt() + 12.0) as i64;
    Masses { h: Box::new(h), support: (0, None), mass: 0..=last }
}

/// A list of weights.
pub fn weights(weights: Vec<f64>) -> Masses {
    let last = weights.len() as i64 - 1;
    let h = move |k: i64| weights[k as usize].ln();
    Masses { h: Box::new(h), support: (0, Some(last)), mass: 0..=last }
}

/// This many weights, of which this share are not zero.
pub fn sparse_weights(count: usize, share: f64, rng: &mut Generator) -> Vec<f64> {
    let mut list = vec![0.0; count];
    for _ in 0..(share * count as f64).ceil() as usize {
        list[rng.random_range(0..count)] = rng.random_range(0.1..1.0);
    }
    list
}

/// The posterior of a population's size, under the prior 1/N, from two catches that share `both`.
pub fn recapture(first: i64, second: i64, both: i64) -> Masses {
    let seen = first + second - both;
    let h = move |size: i64| {
        let ln_rest = |caught: i64| ln_gamma((size - caught) as f64 + 1.0);
        ln_rest(first) + ln_rest(second) - ln_rest(seen) - ln_rest(0) - (size as f64).ln()
    };
    Masses { h: Box::new(h), support: (seen, None), mass: seen..=80 * first * second / both }
}

/// The names of the families.
pub const FAMILIES: [&str; 10] = [
    "lines on a continuum",
    "lines on a falling continuum",
    "wells",
    "a period",
    "an interpolated table",
    "a histogram",
    "far scales",
    "a lattice",
    "bursts and sparse weights",
    "a count with ln_gamma tails",
];

fn between(rng: &mut Generator, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.random())
}

/// One to five lines within `reach`, with sds and masses that are shares of `scale`.
fn random_lines(rng: &mut Generator, reach: f64, scale: f64) -> Vec<(f64, f64, f64)> {
    let count = rng.random_range(1..=5);
    let mut line = || {
        let place = reach * rng.random_range(0.01..0.99);
        (place, reach * between(rng, 5e-5, 3e-3), scale * between(rng, 0.003, 1.0))
    };
    (0..count).map(|_| line()).collect()
}

/// A random member of the family with this index.
pub fn member(family: usize, seed: u64) -> Member {
    let rng = &mut seeded(seed);
    let (scale, heads) = (between(rng, 1e-2, 1e4), rng.random::<bool>());
    let density = match family {
        0 => spectrum(INF, random_lines(rng, scale, scale), scale),
        1 => {
            let reach = scale * rng.random_range(3.0..15.0);
            spectrum(scale, random_lines(rng, reach, scale), if heads { reach } else { INF })
        }
        2 => {
            let roots =
                (0..rng.random_range(2..=5)).map(|_| rng.random_range(-10.0..10.0)).collect();
            wells(between(rng, 1.0, 1e3), roots)
        }
        3 => {
            period(rng.random_range(0.02..0.48), rng.random_range(30..400), between(rng, 0.5, 2.0))
        }
        4 => table(between(rng, 100.0, 3e3) as usize, between(rng, 0.003, 0.2), rng),
        5 => {
            let (values, bins) = (between(rng, 200.0, 2e4), between(rng, 30.0, 1e3));
            histogram(bin_counts(values as usize, bins as usize, rng.random_range(0.4..1.5), rng))
        }
        6 => {
            let other = scale * between(rng, 1e3, 1e12).powi(if heads { 1 } else { -1 });
            scales([scale, other].map(|median| (median, rng.random_range(0.3..1.0))))
        }
        _ => return Member::Masses(random_masses(family, heads, rng)),
    };
    Member::Density(density)
}

fn random_masses(family: usize, heads: bool, rng: &mut Generator) -> Masses {
    match family {
        7 => {
            let step = between(rng, 2.0, 200.0) as i64;
            let offset = if heads { 0 } else { rng.random_range(0..step) };
            lattice(step, offset, between(rng, 1.0, 1e3))
        }
        8 => {
            let count = between(rng, 1e3, 1e5) as usize;
            let mut list = sparse_weights(count, between(rng, 1e-4, 0.03), rng);
            let height = between(rng, 10.0, 1e3);
            list.iter_mut().filter(|_| heads).for_each(|weight| *weight = 1.0 + height * *weight);
            weights(list)
        }
        _ => {
            let [first, second] = [(); 2].map(|()| between(rng, 20.0, 300.0) as i64);
            recapture(first, second, rng.random_range(5..=first.min(second) / 2))
        }
    }
}
