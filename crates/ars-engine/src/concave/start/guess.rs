//! What a method places its first points around, given a warm start.

use envelope::{clamped, higher, lower};

use crate::bounds::{Grid, Points};
use crate::concave::odd_values::record;
use crate::concave::{Guide, Slope};
use crate::density::{FARTHEST, Support};
use crate::place::{WarmStart, Workspace};

/// The remembered curvature is not trusted to predict a move of more sds than this.
const LONGEST_MOVE: f64 = 200.0;
/// Points are kept this many sds inside a bound, where a density often plunges.
const CLEARANCE: f64 = 0.3;

/// A guess at the mode and the sd, around which a method places its first points.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Guess {
    centre: f64,
    sd: f64,
}

impl Guess {
    #[inline]
    pub fn new(warm: &WarmStart) -> Self {
        Self { centre: warm.centre, sd: warm.sd }
    }

    /// Moves the centre to where points `radius` sds from it fit inside the support.
    #[inline]
    pub fn make_room<G: Grid>(&mut self, support: Support, radius: f64) {
        let margin = radius + CLEARANCE;
        self.sd = lower(self.sd, support.width() * (0.5 / margin));
        if G::CELL > 0.0 {
            // Points must land in different cells.
            self.sd = higher(self.sd, G::CELL / radius);
        }
        let margin = margin * self.sd;
        self.centre = clamped(self.centre, support.low + margin, support.high - margin);
    }

    /// The place `offset` sds from the centre.
    #[inline(always)]
    pub fn place(&self, offset: f64) -> f64 {
        self.centre + offset * self.sd
    }

    /// Evaluates the target `offset` sds from the centre, if that is in the support.
    #[inline(always)]
    pub fn add<M: Guide>(&self, work: &mut Workspace<'_, M>, offset: f64) {
        let x = M::Grid::snap(self.place(offset) + 0.5 * M::Grid::CELL);
        if work.hull.points.support.contains(x) && x.abs() < FARTHEST {
            record(work, x);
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

    /// Whether `x` is between `from` and `to` sds from the centre.
    #[inline(always)]
    pub fn is_between(&self, x: f64, [from, to]: [f64; 2]) -> bool {
        (self.place(from) <= x) & (x <= self.place(to))
    }

    /// Whether any of the `points` is in this `range` of sds from the centre.
    #[inline]
    pub fn has_point<L>(&self, points: &Points<L>, range: [f64; 2]) -> bool {
        points.iter().any(|point| self.is_between(point.x, range))
    }
}
