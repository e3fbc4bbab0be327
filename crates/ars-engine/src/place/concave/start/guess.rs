//! What a method places its first points around, given a warm start.

use envelope::{clamped, higher, lower};

use crate::bounds::{Concave, Grid, Points};
use crate::density::FARTHEST;
use crate::place::concave::odd_values::record;
use crate::place::{Guide, Slope, Workspace};

/// The remembered curvature is not trusted to predict a move of more sds than this.
const LONGEST_MOVE: f64 = 200.0;
/// Points are kept this many sds inside a bound, where a density often plunges.
const CLEARANCE: f64 = 0.3;

/// A guess at the mode and the sd, around which a method places its first points.
#[derive(Debug)]
#[doc(hidden)]
pub struct Guess<'g, 'a, M: Concave> {
    work: &'g mut Workspace<'a, M>,
    centre: f64,
    sd: f64,
}

impl<'g, 'a, M: Guide> Guess<'g, 'a, M> {
    #[inline]
    pub(crate) fn new(work: &'g mut Workspace<'a, M>, centre: f64, sd: f64) -> Self {
        Self { work, centre, sd }
    }

    #[inline]
    pub fn points(&self) -> &Points<M::Local> {
        &self.work.hull.points
    }

    /// Moves the centre to where points `radius` sds from it fit inside the support.
    #[inline]
    pub fn make_room(&mut self, radius: f64) {
        let (support, margin) = (self.points().support, radius + CLEARANCE);
        self.sd = lower(self.sd, support.width() * (0.5 / margin));
        // Points must land in different cells.
        self.sd = higher(self.sd, M::Grid::CELL / radius);
        let margin = margin * self.sd;
        self.centre = clamped(self.centre, support.low + margin, support.high - margin);
    }

    /// Evaluates the target `offset` sds from the centre, if that is in the support.
    #[inline(always)]
    pub fn add(&mut self, offset: f64) {
        let x = M::Grid::snap(self.centre + offset * self.sd + 0.5 * M::Grid::CELL);
        if self.points().support.contains(x) && x.abs() < FARTHEST {
            record(self.work, x);
        }
    }

    /// Moves the centre to the mode that this slope and the old curvature predict, unless it is
    /// too far to believe.
    #[inline]
    pub fn follow(&mut self, slope: Slope) -> bool {
        let sds = slope.value * self.sd;
        let is_near = sds.abs() < LONGEST_MOVE;
        if is_near {
            self.centre = slope.x + sds * self.sd;
        }
        is_near
    }

    /// Whether some point is between `from` and `to` sds from the centre.
    #[inline]
    pub fn has_point(&self, from: f64, to: f64) -> bool {
        let (from, to) = (self.centre + from * self.sd, self.centre + to * self.sd);
        self.points().iter().any(|point| from <= point.x && point.x <= to)
    }
}
