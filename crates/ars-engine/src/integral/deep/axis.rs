//! The *depth* of a place in a tail is the log of its distance from the centre. Past halfway to a
//! bound, it is minus the log of its distance from the bound, plus a constant. A power law in
//! either distance is then a straight line against depth.

use crate::density::Side;

#[derive(Clone, Copy)]
pub(super) struct DepthAxis {
    pub side: Side,
    pub centre: f64,
    pub bound: f64,
}

impl DepthAxis {
    pub fn is_before(&self, near: f64, far: f64) -> bool {
        self.side.pick(far < near, near < far)
    }

    /// Whether `x` is between the place `near` and the bound.
    pub fn holds(&self, near: f64, x: f64) -> bool {
        self.is_before(near, x) && self.is_before(x, self.bound)
    }

    pub fn halfway(&self) -> f64 {
        self.centre.midpoint(self.bound)
    }

    pub fn is_from_centre(&self, x: f64) -> bool {
        self.is_before(x, self.halfway())
    }

    pub fn origin(&self, x: f64) -> f64 {
        if self.is_from_centre(x) { self.centre } else { self.bound }
    }

    pub fn distance(&self, x: f64) -> f64 {
        (x - self.origin(x)).abs()
    }

    /// Twice the depth of halfway, so that depth has no jump there.
    fn turn(&self) -> f64 {
        2.0 * (self.halfway() - self.centre).abs().ln()
    }

    pub fn depth(&self, x: f64) -> f64 {
        let ln_distance = self.distance(x).ln();
        if self.is_from_centre(x) { ln_distance } else { self.turn() - ln_distance }
    }

    pub fn at_depth(&self, depth: f64) -> f64 {
        if 2.0 * depth < self.turn() {
            self.centre + self.side.sign() * depth.exp()
        } else {
            self.bound - self.side.sign() * (self.turn() - depth).exp()
        }
    }
}
