//! An *edge* is an interval with density at one end only: a tail, or the way to a bound, a zero or
//! a pole.

use ars_engine::seam::any_shape::{CLOSEST, Grid, Line, Point, Side, higher};

use super::Notes;
use super::stencil::{Chord, Noisy, behind};

/// Whether a new point fits between two places.
#[inline]
pub(crate) fn has_room<G: Grid>(a: f64, b: f64) -> bool {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    low.next_up() < high && high - low > higher(G::CELL, 2.0 * CLOSEST)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The index of the end that has density, and that point.
    pub index: usize,
    pub near: Point,
    noise: f64,
    /// The side of `near` that the interval is on.
    pub side: Side,
    pub far: f64,
    /// The rate of the chord behind `near`, extended across the edge and raised by the noise;
    /// `None` if there is no such chord.
    pub extension: Option<f64>,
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
}
