//! Random log-concave targets, over many orders of magnitude.

use std::ops::Range;

use quickcheck::{Arbitrary, Gen};
use rand::{RngExt, SeedableRng};

use crate::Generator;
use crate::catalogue::{sigmoid, softplus};
use crate::property::Seed;

/// The shape of one concave term, as a function of z.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Quadratic,
    Linear,
    Absolute,
    Softplus,
    Exponential,
    Barrier,
}

/// weight × shape(rate × (u − place)).
#[derive(Clone, Copy, Debug)]
struct Term {
    shape: Shape,
    weight: f64,
    rate: f64,
    place: f64,
}

impl Term {
    fn value_and_slope(&self, u: f64) -> (f64, f64) {
        let z = self.rate * (u - self.place);
        let (value, slope) = match self.shape {
            Shape::Quadratic => (-0.5 * z * z, -z),
            Shape::Linear => (z, 1.0),
            Shape::Absolute => (-z.abs(), -z.signum()),
            Shape::Softplus => (-softplus(z), -sigmoid(z)),
            Shape::Exponential => (-z.exp(), -z.exp()),
            Shape::Barrier if z > 0.0 => (z.ln(), 1.0 / z),
            Shape::Barrier => (f64::NEG_INFINITY, 0.0),
        };
        (self.weight * value, self.weight * self.rate * slope)
    }

    /// The limit of the rate of rise on going far in the direction of `sign`.
    fn final_rate(&self, sign: f64) -> f64 {
        let (size, z_grows) = (self.weight * self.rate.abs(), self.rate * sign > 0.0);
        match (self.shape, z_grows) {
            (Shape::Quadratic, _) | (Shape::Exponential, true) | (Shape::Barrier, false) => {
                f64::NEG_INFINITY
            }
            (Shape::Linear, true) => size,
            (Shape::Linear, false) | (Shape::Absolute, _) | (Shape::Softplus, true) => -size,
            _ => 0.0,
        }
    }
}

/// offset + a sum of concave terms in u = (x − location) ÷ scale, perhaps truncated.
#[derive(Clone, Debug)]
pub struct RandomTarget {
    /// Makes this target again with [`from_seed`](Self::from_seed), and seeds its draws.
    pub seed: u64,
    /// What is given to `support`. Barriers may end the real support sooner.
    pub support: Range<f64>,
    /// What is given to `start`.
    pub starts: Vec<f64>,
    /// Where the log-density is highest.
    pub mode: f64,
    /// Where it is within 30 of that.
    pub mass: Range<f64>,
    terms: Vec<Term>,
    location: f64,
    scale: f64,
    offset: f64,
}

impl RandomTarget {
    /// A proper target that floats can resolve.
    pub fn from_seed(seed: u64) -> Self {
        let mut rng = Generator::seed_from_u64(seed);
        std::iter::repeat_with(|| Self::attempt(seed, &mut rng)).flatten().next().expect("endless")
    }

    /// The log-density.
    pub fn h(&self, x: f64) -> f64 {
        self.offset + self.parts(x).map(|part| part.0).sum::<f64>()
    }

    /// The log-density's derivative.
    pub fn slope(&self, x: f64) -> f64 {
        self.parts(x).map(|part| part.1).sum::<f64>() / self.scale
    }

    /// The size of the rounding error in `h(x)`, from the sizes of its terms.
    pub fn rounding(&self, x: f64) -> f64 {
        let u = (x - self.location) / self.scale;
        let sizes = self.parts(x).zip(&self.terms).map(|((value, slope), term)| {
            value.abs() + slope.abs() * (u.abs() + (u - term.place).abs())
        });
        f64::EPSILON * (1.0 + self.offset.abs() + sizes.sum::<f64>())
    }

    fn parts(&self, x: f64) -> impl Iterator<Item = (f64, f64)> {
        self.terms.iter().map(move |term| term.value_and_slope((x - self.location) / self.scale))
    }

    fn attempt(seed: u64, rng: &mut Generator) -> Option<Self> {
        let scale = magnitude(rng, -12.0..12.0);
        let location = maybe(rng, |rng| signed(rng, -2.0..9.0) * scale).unwrap_or(0.0);
        let offset = maybe(rng, |rng| signed(rng, 0.0..10.0)).unwrap_or(0.0);
        let terms: Vec<Term> = (0..rng.random_range(1..=5)).map(|_| random_term(rng)).collect();
        let somewhere = |rng: &mut Generator| location + scale * signed(rng, -2.0..3.0);
        let low = maybe(rng, somewhere).unwrap_or(f64::NEG_INFINITY);
        let high = maybe(rng, somewhere).unwrap_or(f64::INFINITY);
        for (bound, sign) in [(low, -1.0), (high, 1.0)] {
            let final_rate: f64 = terms.iter().map(|term| term.final_rate(sign)).sum();
            if bound.is_infinite() && final_rate > -1e-6 {
                return None;
            }
        }

        // The mode is within reach of the terms, and between any barriers.
        let mut real = low.max(location - 1e15 * scale)..high.min(location + 1e15 * scale);
        for barrier in terms.iter().filter(|term| term.shape == Shape::Barrier) {
            let x = location + scale * barrier.place;
            real = if barrier.rate > 0.0 {
                real.start.max(x)..real.end
            } else {
                real.start..real.end.min(x)
            };
        }
        if real.is_empty() {
            return None;
        }
        let (starts, mass) = (Vec::new(), real.clone());
        let mut target = Self {
            seed,
            support: low..high,
            starts,
            mode: 0.0,
            mass,
            terms,
            location,
            scale,
            offset,
        };
        target.locate_mass()?;

        target.starts = (0..rng.random_range(0..=3)).map(|_| somewhere(rng)).collect();
        target.starts.retain(|&x| low < x && x < high);
        // No search can find a small island of density, so a user has to point at it.
        let is_near = |x: &f64| target.h(*x) > -1e200;
        let is_island = ![low.max(-1e30).next_up(), high.min(1e30).next_down()].iter().any(is_near);
        if is_island && !target.starts.iter().any(is_near) {
            let mode = target.mode;
            let near_by =
                (0..50).map(|_| somewhere(rng)).find(|x| low < *x && *x < high && is_near(x));
            target.starts.push(near_by.unwrap_or(mode));
        }
        Some(target)
    }

    /// Narrows `mass` by bisection; `None` if it has too few floats or too much noise to sample.
    fn locate_mass(&mut self) -> Option<()> {
        let (low, high) = (self.mass.start.next_up(), self.mass.end.next_down());
        self.mode = last_true(low, high, |x| self.slope(x) > 0.0);
        let floor = self.h(self.mode) - 30.0;
        self.mass = last_true(self.mode, low, |x| self.h(x) > floor)
            ..last_true(self.mode, high, |x| self.h(x) > floor);
        let floats = (self.mass.end - self.mass.start) / (self.mode.abs() * f64::EPSILON);
        let is_quiet = [self.mass.start, self.mode, self.mass.end]
            .iter()
            .all(|&x| self.rounding(self.mode.midpoint(x)) < 1e-5);
        (floor.is_finite() && floats > 1e6 && is_quiet).then_some(())
    }
}

impl Arbitrary for RandomTarget {
    fn arbitrary(generator: &mut Gen) -> Self {
        Self::from_seed(Seed::arbitrary(generator).0)
    }
}

fn random_term(rng: &mut Generator) -> Term {
    use Shape::{Absolute, Barrier, Exponential, Linear, Quadratic, Softplus};
    Term {
        shape: [Quadratic, Linear, Absolute, Softplus, Exponential, Barrier]
            [rng.random_range(0..6)],
        weight: magnitude(rng, -3.0..4.0),
        rate: signed(rng, -2.0..2.0),
        place: signed(rng, -2.0..2.0),
    }
}

fn magnitude(rng: &mut Generator, exponents: Range<f64>) -> f64 {
    10f64.powf(rng.random_range(exponents))
}

fn signed(rng: &mut Generator, exponents: Range<f64>) -> f64 {
    magnitude(rng, exponents) * if rng.random() { 1.0 } else { -1.0 }
}

fn maybe(rng: &mut Generator, make: impl Fn(&mut Generator) -> f64) -> Option<f64> {
    rng.random::<bool>().then(|| make(rng))
}

/// The last place on the way from `from` to `to` where `holds` is still true.
pub fn last_true(mut from: f64, mut to: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..160 {
        let middle = from.midpoint(to);
        if middle == from || middle == to {
            break;
        }
        *(if holds(middle) { &mut from } else { &mut to }) = middle;
    }
    from
}
