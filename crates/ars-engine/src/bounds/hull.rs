//! The points together with the envelope that was built from them.

use envelope::Envelope;

use super::noise::rounding_allowance;
use super::{Grid, Method, Point, Points, Segment};
use crate::Error;
use crate::binding::pause;
use crate::density::{Horizon, Support};
use crate::error::{SWAMPED, stalled};

/// Building an envelope on at most this many points is too quick to be worth reporting to `pause`.
const FEW_POINTS: usize = 64;

/// The points, with the envelope above them.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Hull<M: Method> {
    pub points: Points<M::Local>,
    /// The envelope as of the last `fit`. It may lack newer points, and is still above the target.
    /// Rebuilding it costs more than throwing away the few proposals that those points rule out.
    pub(crate) envelope: Envelope,
    /// Whether `envelope` is built from all the points.
    pub(crate) is_fitted: bool,
    /// Whether proposals have come from these bounds.
    pub(crate) is_drawn_from: bool,
    /// Whether the outer cliff on each side has been checked.
    pub(crate) is_cliff_checked: [bool; 2],
    /// How many points there were at the last `fit`.
    fitted_points: usize,
    /// Proposals thrown away since the last `fit`.
    discards: usize,
    /// The number of places in the last scan that these bounds passed; 0 if there has been none.
    pub scanned: usize,
    /// How far out the target is believed; `None` until a start from cold.
    pub horizon: Option<Horizon>,
}

impl<M: Method> Hull<M> {
    #[inline]
    pub fn new(support: Support) -> Self {
        Self::from_points(Points::new(support))
    }

    #[inline]
    pub(crate) fn from_points(points: Points<M::Local>) -> Self {
        Self {
            points,
            envelope: Envelope::empty(),
            is_fitted: false,
            is_drawn_from: false,
            is_cliff_checked: [false; 2],
            fitted_points: 0,
            discards: 0,
            scanned: 0,
            horizon: None,
        }
    }

    /// A hull with no points, on the same support and with the same horizon.
    pub fn emptied(&self) -> Self {
        let Self { horizon, is_drawn_from, .. } = *self;
        let mut empty = Self { horizon, is_drawn_from, ..Self::new(self.points.declared) };
        empty.points.revision = self.points.revision + u32::from(!self.points.is_empty());
        empty
    }

    /// Whether the envelope is built from all the points.
    #[inline]
    pub fn is_fitted(&self) -> bool {
        self.is_fitted
    }

    /// Whether the points have grown by a sixteenth since the last `fit`, so that the envelope is
    /// worth rebuilding.
    pub fn lags_much(&self) -> bool {
        !self.is_fitted && self.points.len() >= self.fitted_points + self.fitted_points / 16
    }

    /// Whether a proposal from the envelope can be above the points' own upper bound. That happens
    /// when the envelope lacks newer points, and on the integers, where its pieces slope across
    /// flat cells.
    #[inline]
    pub(crate) fn has_surplus(&self) -> bool {
        !self.is_fitted || M::Grid::CELL > 0.0
    }

    /// The envelope as of the last `fit`.
    #[inline]
    pub fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    /// Counts a proposal that newer points have ruled out, and returns whether it is time to `fit`.
    #[inline]
    pub(crate) fn note_discard(&mut self) -> bool {
        self.discards += 1;
        // Rebuilding costs about as much as one proposal for each point.
        self.discards > self.points.len() && !self.is_fitted
    }

    /// Builds the envelope from the points. If they cannot make one, the old one is left as it was.
    #[inline]
    pub fn fit(&mut self) {
        if self.points.len() > FEW_POINTS {
            pause(self.points.len());
        }
        (self.is_fitted, self.discards) = (M::cover(&self.points, &mut self.envelope), 0);
        if self.is_fitted {
            self.fitted_points = self.points.len();
            M::Grid::step_envelope(&self.points, &mut self.envelope);
            self.envelope.weigh();
            // A closure that is not a function of x can leave no piece with any mass.
            self.is_fitted = self.envelope.pieces().next().is_some();
        }
    }

    /// Adds new points, which must be in order. They are not tested against the bounds.
    pub fn insert_all(&mut self, points: &[Point<M::Local>]) {
        self.points.merge(points);
        self.is_fitted = false;
    }

    /// Notes that the bounds have moved outward, so that any tiling or envelope built on them must
    /// be rebuilt.
    pub fn note_loosened(&mut self) {
        self.points.revision += 1;
        self.is_fitted = false;
    }

    /// Widens the bounds to allow for this much noise in the log-density. Returns whether that is
    /// more than they allowed before.
    pub fn allow_noise(&mut self, noise: f64) -> bool {
        let is_more = noise > self.points.noise_seen.hidden;
        if is_more {
            self.points.noise_seen.hidden = noise;
            self.note_loosened();
        }
        is_more
    }

    /// The envelope that all the present points make.
    pub(crate) fn current_envelope(&self) -> Envelope {
        let mut copy = self.clone();
        copy.fit();
        copy.envelope
    }

    /// The upper bound at `x` from all the present points, whether or not the envelope has been
    /// built from them.
    pub fn upper(&self, x: f64) -> f64 {
        if self.points.admits(x) {
            M::upper(&self.points, self.points.index_of(x), x)
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The lower of two upper bounds at `x`: that of the present points, and that of the envelope
    /// which draws come from.
    pub fn upper_as_built(&self, x: f64) -> f64 {
        let built = self.envelope.ln_density(x + 0.5 * M::Grid::CELL);
        self.upper(x).min(built + rounding_allowance(built.abs().min(f64::MAX)))
    }

    /// The log of the squeeze at `x`.
    pub fn lower(&self, x: f64) -> f64 {
        let (points, index) = (&self.points, self.points.index_of(x));
        match points.get(index) {
            Some(point) if point.x == x => point.h - points.noise(point.h),
            Some(_) if index > 0 => {
                M::squeeze(points, index - 1).map_or(f64::NEG_INFINITY, |s| s.at(x))
            }
            _ => f64::NEG_INFINITY,
        }
    }

    /// The squeeze, from left to right. It is −∞ where there is no segment.
    pub(crate) fn squeeze(&self) -> Vec<Segment> {
        let mut segments = Vec::with_capacity(self.points.len());
        segments.extend((1..self.points.len()).filter_map(|end| M::squeeze(&self.points, end - 1)));
        M::Grid::step_squeeze(&self.points, segments)
    }

    #[cold]
    pub fn stalled(&self, tries: u64) -> Error {
        let best = self.points[self.points.highest()];
        let advice = if self.points.is_swamped() {
            SWAMPED
        } else {
            "shift and rescale x if the target is only a few floats wide; raise `max_points` if \
             you set it; and check that the closure is a function of x alone and that the \
             generator is random"
        };
        stalled(tries, Some(best.x), best.h, advice)
    }

    /// The logs of the integrals of the squeeze and the envelope.
    pub(crate) fn ln_masses(&self) -> (f64, f64) {
        let high = self.current_envelope().ln_mass();
        // After an error, the points may make no envelope.
        if !high.is_finite() {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        let low = Envelope::new(self.squeeze().iter().map(Segment::piece));
        // Each term of the sums adds its rounding.
        let rounding = rounding_allowance(self.points.len() as f64 + high.abs());
        (low.map_or(f64::NEG_INFINITY, |low| low.ln_mass()) - rounding, high + rounding)
    }
}
