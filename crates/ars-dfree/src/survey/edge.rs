//! An interval with density at one end only: a tail, or the way to a bound, a zero or a pole.

use ars_engine::seam::{Grid, Line, Point, Side, higher};

use super::stencil::{Chord, Noisy, behind};
use super::{Notes, valued};

/// Points are kept this far apart, so that slopes do not overflow.
pub(super) const CLOSEST: f64 = 1e-300;
/// A power is measured between distances at least this many times apart, which averages out
/// rounding.
const BASELINE: f64 = 64.0;
/// A density that rises more slowly than this power is flat at an edge, not a pole.
const WEAKEST_POLE: f64 = 0.02;

/// Whether a new point fits between two places.
#[inline]
pub(crate) fn has_room<G: Grid>(a: f64, b: f64) -> bool {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    low.next_up() < high && high - low > higher(G::CELL, 2.0 * CLOSEST)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The end with density.
    pub index: usize,
    pub near: Point,
    noise: f64,
    /// The side of `near` that the interval is on.
    pub side: Side,
    pub far: f64,
    /// The rate of the chord behind, extended and lifted by the noise.
    pub extension: Option<f64>,
}

/// A density in proportion to distance^−power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerLaw {
    pub power: f64,
    /// The log of the density × the distance, at the edge: the mass for each factor of e.
    pub ln_mass_per_e: f64,
}

impl Edge {
    pub fn new(points: &Notes, index: usize, side: Side) -> Self {
        let (near, far) = (points[index].bare(), points.next_place(index, side));
        let reach = if far.is_finite() { (far - near.x).abs() } else { 0.0 };
        let chord = behind(points, index, side.opposite(), reach)
            .map(|from| Chord::new(Noisy::at(points, from), Noisy::at(points, index)));
        let extension = chord.map(|chord| higher(chord.rate + chord.noise, f64::MIN));
        Self { index, near, noise: points.noise(near.h), side, far, extension }
    }

    pub fn width(&self) -> f64 {
        (self.far - self.near.x).abs()
    }

    /// The upper bound that rises at this rate.
    pub fn line(&self, rate: f64) -> Line {
        Line { x: self.near.x, h: self.near.h + self.noise, rate }
    }

    /// The nearest point behind the edge whose distance from `centre` passes the `test`.
    fn first_behind(
        &self,
        points: &Notes,
        centre: f64,
        test: impl Fn(f64) -> bool,
    ) -> Option<(f64, f64)> {
        let behind =
            (1..).map_while(|count| valued(points, self.side.opposite().step(self.index, count)));
        behind.map(|point| ((point.x - centre).abs(), point.h)).find(|point| test(point.0))
    }

    /// How the density rises toward the far end, if that is a pole. A closure may be infinite for a
    /// few floats before a bound, and the pole is then at the bound.
    pub fn pole(&self, points: &Notes) -> Option<PowerLaw> {
        let mut beyond = (1..).map_while(|count| points.get(self.side.step(self.index, count)));
        let end = points.end(self.side);
        let is_at_bound = end.is_finite() && beyond.all(|point| point.local.is_odd);
        let centre = if is_at_bound { end } else { self.far };
        let near = ((self.near.x - centre).abs(), self.near.h);
        let first = self.first_behind(points, centre, |distance| distance >= BASELINE * near.0)?;
        let second =
            self.first_behind(points, centre, |distance| distance >= BASELINE * first.0)?;
        let (local, power) = (power_between(near, first), power_between(first, second));
        let ln_mass_per_e = first.1 + first.0.ln() + (1.0 - power) * (near.0.ln() - first.0.ln());
        (local > WEAKEST_POLE && power < 2.0 * local && local < 2.0 * power)
            .then_some(PowerLaw { power, ln_mass_per_e })
    }

    /// How the density falls with the distance from `centre`.
    pub fn tail(&self, points: &Notes, centre: f64) -> PowerLaw {
        let near = ((self.near.x - centre).abs(), self.near.h);
        let inner = self.first_behind(points, centre, |distance| distance * BASELINE <= near.0);
        let power = inner.map_or(0.0, |inner| power_between(inner, near));
        PowerLaw { power, ln_mass_per_e: near.1 + near.0.ln() }
    }

    /// The flat log-density that stands for the mass in an edge too narrow for another point.
    pub fn last_height(&self, points: &Notes) -> f64 {
        match self.pole(points) {
            Some(PowerLaw { power, ln_mass_per_e }) if power < 1.0 => {
                ln_mass_per_e - (1.0 - power).ln() - self.width().ln()
            }
            _ => self.near.h,
        }
    }
}

/// From two (distance, log-density) pairs.
fn power_between(a: (f64, f64), b: (f64, f64)) -> f64 {
    (a.1 - b.1) / (b.0.ln() - a.0.ln())
}
