//! Where a method places its first points, given a warm start.

use envelope::{clamped, higher, lower};

use crate::bounds::{Grid, Points};
use crate::concave::odd_values::record;
use crate::concave::{Guide, Slope};
use crate::density::{FARTHEST, Support};
use crate::place::{WarmStart, Workspace};

/// The remembered curvature is trusted to predict a move of up to this many sds.
const LONGEST_MOVE: f64 = 200.0;
/// Points are kept this many scales inside a bound, since a density often falls steeply there.
const CLEARANCE: f64 = 0.3;
/// A bound that is at least this many sds from the mode has no effect on where the points go.
const ROOM: f64 = 1.5;

impl WarmStart {
    /// The remembered normal, shifted so that its log has this `slope`; `None` if the shift is over
    /// `LONGEST_MOVE`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn moved_to_fit(self, slope: Slope) -> Option<Self> {
        let (moved, is_near) = self.moved_by_slope(slope);
        is_near.then_some(moved)
    }

    /// As `moved_to_fit`, with no branch.
    #[inline(always)]
    pub(crate) fn moved_by_slope(self, slope: Slope) -> (Self, bool) {
        let sds = slope.value * self.sd;
        (Self { centre: slope.x + sds * self.sd, ..self }, sds.abs() < LONGEST_MOVE)
    }

    /// How far the mode would have to move to be `ROOM` sds inside the support; 0 or less if it is
    /// there already.
    #[inline(always)]
    pub(super) fn shortfall(self, support: Support) -> f64 {
        higher(support.low - self.centre, self.centre - support.high) + ROOM * self.sd
    }

    /// About the sd of the part of the remembered normal that is within the nearer bound.
    #[inline(always)]
    fn sd_within(self, support: Support) -> f64 {
        let k = higher(self.shortfall(support) * self.sd.recip(), 0.0);
        // A bound that far past the mode must have moved, and the target has most likely moved with
        // it. So the whole sd is used.
        let k = if k < LONGEST_MOVE { k } else { 0.0 };
        // sd ÷ (1 + k² ÷ (k + 2)) is within about 15% of a truncated normal's sd. For large k it
        // tends to sd ÷ k, the scale of an exponential tail.
        self.sd * (k + 2.0) / (k * k + (k + 2.0))
    }
}

/// A guess at the mass, around which a method places its first points.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Guess {
    pub(crate) centre: f64,
    /// The unit in which points are placed. It is the sd, unless a bound cuts the mass.
    pub(crate) scale: f64,
    sd: f64,
}

impl Guess {
    /// The guess for points up to `radius` scales from the centre. `radius` + `CLEARANCE` must be
    /// at most `ROOM`.
    #[inline(always)]
    pub fn new<G: Grid>(warm: WarmStart, support: Support, radius: f64) -> Self {
        // Far from the bounds, `within` gives the same result but takes a division.
        let WarmStart { centre, sd } = warm;
        if G::CELL == 0.0 && support.low + ROOM * sd < centre && centre < support.high - ROOM * sd {
            return Self::open(warm);
        }
        Self::within::<G>(warm, support, radius)
    }

    /// The guess on the whole line.
    #[inline(always)]
    pub(crate) fn open(WarmStart { centre, sd }: WarmStart) -> Self {
        Self { centre, scale: sd, sd }
    }

    /// The part of the remembered normal that is inside the support, with room for the points.
    #[inline(always)]
    pub(crate) fn within<G: Grid>(warm: WarmStart, support: Support, radius: f64) -> Self {
        let margin = radius + CLEARANCE;
        let widest = support.width() * (0.5 / margin);
        let scale = if G::CELL > 0.0 {
            // Points must land in different cells.
            higher(lower(warm.sd, widest), G::CELL / radius)
        } else {
            lower(warm.sd_within(support), widest)
        };
        let margin = margin * scale;
        let centre = clamped(warm.centre, support.low + margin, support.high - margin);
        Self { centre, scale, sd: higher(warm.sd, scale) }
    }

    /// The place `offset` scales from the centre.
    #[inline(always)]
    pub fn place(&self, offset: f64) -> f64 {
        self.centre + offset * self.scale
    }

    /// Evaluates the target `offset` scales from the centre, if that is in the support.
    #[inline(always)]
    pub fn add<M: Guide>(&self, work: &mut Workspace<'_, M>, offset: f64) {
        let x = M::Grid::snap(self.place(offset) + 0.5 * M::Grid::CELL);
        if work.hull.points.support.contains(x) && x.abs() < FARTHEST {
            record(work, x);
        }
    }

    /// Whether `x` is between `from` and `to` scales from the centre. A limit beyond `ROOM` is
    /// measured in sds instead. Near a bound the scale is less than the sd, but a far point is of
    /// no use only once the target has curved.
    #[inline(always)]
    pub fn is_between(&self, x: f64, [from, to]: [f64; 2]) -> bool {
        let unit = |offset: f64| if offset.abs() > ROOM { self.sd } else { self.scale };
        let limit = |offset: f64| self.centre + offset * unit(offset);
        (limit(from) <= x) & (x <= limit(to))
    }

    /// Whether any of the `points` is in this `range` of scales from the centre.
    #[inline]
    pub fn has_point<L>(&self, points: &Points<L>, range: [f64; 2]) -> bool {
        points.iter().any(|point| self.is_between(point.x, range))
    }
}
