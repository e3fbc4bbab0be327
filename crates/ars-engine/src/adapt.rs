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
    #[inline(never)]
    pub fn draw<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        accept(self, rng)
    }

    /// Evaluates the target at `x` and updates the envelope.
    pub(crate) fn add(&mut self, x: f64) -> Result<f64, Error> {
        let (h, _) = self.hull.record(&mut self.target, x)?;
        self.hull.fit();
        Ok(h)
    }

    /// Brings the envelope up to date, and searches until it is tight, if the caps allow.
    #[cold]
    pub fn rescue(&mut self) -> Result<(), Error> {
        let old_noise = self.hull.points.noise_seen;
        self.hull.fit();
        self.search(self.max_points)?;
        self.require_envelope()?;
        self.prune()?;
        self.drop_table_if_noisier(old_noise);
        Ok(())
    }

    pub(crate) fn require_envelope(&self) -> Result<(), Error> {
        if self.hull.is_fitted { Ok(()) } else { Err(stalled_at_peak(self.hull, MAX_STEPS.into())) }
    }

    /// Rejects a proposal whose evaluation failed, if that was overflow where there is no mass.
    #[cold]
    fn reject_invalid(&mut self, x: f64, error: Error) -> Result<bool, Error> {
        let old_noise = self.hull.points.noise_seen;
        self.forgive(x, error)?;
        self.drop_table_if_noisier(old_noise);
        self.rejections += 1;
        self.rescue().map(|()| false)
    }

    /// Brings the envelope up to date, with no search unless it is needed.
    fn refit(&mut self) -> Result<(), Error> {
        self.hull.fit();
        if self.hull.is_fitted { Ok(()) } else { self.rescue() }
    }

    /// More noise lowers the squeeze, so that boxes may stick out above it.
    fn drop_table_if_noisier(&mut self, old_noise: Noise) -> bool {
        let is_noisier = self.hull.points.noise_seen != old_noise;
        if is_noisier {
            self.table = None;
        }
        is_noisier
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

    #[inline]
    fn judge(&mut self, Proposal { x, level }: Proposal, index: usize) -> Result<bool, Error> {
        let points = &self.hull.points;
        let old_noise = points.noise_seen;
        // Rounding can put a proposal on a bound.
        let (h, change) = if points.admits(x) {
            match self.hull.record_at(&mut self.target, index, x) {
                Ok(recorded) => recorded,
                Err(error) => return self.reject_invalid(x, error),
            }
        } else {
            (f64::NEG_INFINITY, Change::Nothing)
        };
        self.last_value = h;
        let is_accepted = level <= h && h > f64::NEG_INFINITY;
        if is_accepted && !self.draws_again {
            return Ok(true);
        }
        self.rejections += u64::from(!is_accepted);
        match change {
            Change::Point(index) if self.hull.points.len() > self.max_points => {
                self.hull.points.remove(index);
            }
            Change::Nothing => {}
            _ => self.hull.is_fitted = false,
        }
        // In these two cases the envelope may have to rise, so it cannot be left to lag.
        if self.drop_table_if_noisier(old_noise) || !M::CONCAVE {
            self.refit()?;
        }
        // Each rescue rebuilds the envelope, so a draw that is going nowhere asks ever more seldom.
        let is_overdue = self.rejections >= REJECTIONS_BEFORE_RESCUE;
        let needs_rescue =
            if is_overdue { self.rejections.is_power_of_two() } else { level - h > WALL };
        if !is_accepted && needs_rescue {
            self.rescue()?;
        }
        Ok(is_accepted)
    }

    #[inline]
    fn discard(&mut self) -> Result<(), Error> {
        self.hull.discards += 1;
        // Rebuilding costs about as much as one proposal for each point.
        let is_worth_it = self.table.is_none() && self.hull.discards > self.hull.points.len();
        if is_worth_it { self.refit() } else { Ok(()) }
    }
}
