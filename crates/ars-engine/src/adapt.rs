use rand::Rng;

use crate::Error;
use crate::accept::{Judge, Proposal, accept, stalled_at_peak};
use crate::hull::{Change, Hull};
use crate::method::Method;
use crate::rounding::Noise;
use crate::search::MAX_STEPS;
use crate::table::Table;
use crate::target::Evaluator;

/// Rejections in one draw before the search is called in. Sooner, it costs evaluations on easy
/// targets, since a point that it adds can never be the draw.
const REJECTIONS_BEFORE_RESCUE: u64 = 4;
/// A rejection by more than this, on the log scale, has hit a wall, and calls it in at once.
const WALL: f64 = 1e3;

/// A hull and its target, for the length of one build or one draw.
#[derive(Debug)]
#[doc(hidden)]
pub struct Adapter<'a, M: Method> {
    pub hull: &'a mut Hull<M>,
    pub target: Evaluator<'a>,
    pub(crate) max_points: usize,
    /// What remains of the cap on search steps.
    pub(crate) steps_left: u32,
    pub(crate) table: Option<&'a Table>,
    pub(crate) rejections: u64,
    /// Whether the hull outlives the draw, so that the accepted point should tighten it too.
    pub(crate) draws_again: bool,
    /// The log-density at the last proposal that was evaluated.
    pub last_value: f64,
}

impl<'a, M: Method> Adapter<'a, M> {
    #[inline]
    pub fn new(hull: &'a mut Hull<M>, target: Evaluator<'a>, max_points: usize) -> Self {
        Self {
            hull,
            target,
            max_points,
            steps_left: MAX_STEPS,
            table: None,
            rejections: 0,
            draws_again: false,
            last_value: f64::NEG_INFINITY,
        }
    }

    /// One draw from the target, or from the lower of target and envelope if it is not concave.
    #[inline]
    pub fn draw<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        accept(self, rng)
    }

    /// Evaluates the target at `x` and updates the envelope.
    pub(crate) fn add(&mut self, x: f64) -> Result<f64, Error> {
        let (h, change) = self.hull.record(&mut self.target, x)?;
        self.hull.update(change);
        Ok(h)
    }

    /// Searches until there is an envelope, and a tight one if the caps allow.
    pub fn rescue(&mut self) -> Result<(), Error> {
        self.search(self.max_points)?;
        self.require_envelope()?;
        self.prune()
    }

    pub(crate) fn require_envelope(&self) -> Result<(), Error> {
        if self.hull.is_fitted { Ok(()) } else { Err(stalled_at_peak(self.hull, MAX_STEPS.into())) }
    }

    /// Tightens the envelope with what an evaluation showed.
    fn learn(&mut self, mut change: Change, old_noise: Noise) {
        if let Change::Point(index) = change
            && self.hull.points.len() > self.max_points
        {
            self.hull.points.remove(index);
            change = Change::Nothing;
        }
        if self.hull.points.noise_seen == old_noise {
            self.hull.update(change);
        } else {
            // Its boxes may now stick out above the squeeze.
            self.table = None;
            self.hull.fit();
        }
    }
}

impl<M: Method> Judge for Adapter<'_, M> {
    type Method = M;

    #[inline]
    fn hull(&self) -> &Hull<M> {
        self.hull
    }

    #[inline]
    fn table(&self) -> Option<&Table> {
        self.table
    }

    fn judge(&mut self, Proposal { x, level }: Proposal) -> Result<bool, Error> {
        let points = &self.hull.points;
        let old_noise = points.noise_seen;
        // Rounding can put a proposal on a bound.
        let (h, change) = if points.admits(x) {
            self.hull.record(&mut self.target, x)?
        } else {
            (f64::NEG_INFINITY, Change::Nothing)
        };
        self.last_value = h;
        let is_accepted = level <= h && h > f64::NEG_INFINITY;
        if is_accepted && !self.draws_again {
            return Ok(true);
        }
        self.rejections += u64::from(!is_accepted);
        self.learn(change, old_noise);
        let is_stuck = self.rejections >= REJECTIONS_BEFORE_RESCUE || level - h > WALL;
        if !self.hull.is_fitted || (is_stuck && !is_accepted) {
            self.rescue()?;
            if self.hull.points.noise_seen != old_noise {
                self.table = None;
            }
        }
        Ok(is_accepted)
    }
}
