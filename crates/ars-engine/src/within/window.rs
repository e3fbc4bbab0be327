//! A *window*: a hull on the target restricted to an interval, as a sampler with that support would
//! have.

use envelope::{higher, lower};
use rand::Rng;

use super::pieces::{CuttableEnvelope, EnvelopeSlice, span};
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::density::{Function, Support};
use crate::draw::{AcceptTest, Proposal, Tiling, accept};
use crate::place::{Starts, Strategy, Workspace};
use crate::record::{Drawn, Record};

/// With fewer points, a log-concave envelope is too loose to show where the mass is.
const LEAST_POINTS: usize = 24;
/// After this many proposals in a row that newer points rule out, the envelope is built again.
const MOST_DISCARDS: u64 = 32;

#[derive(Clone)]
pub(super) struct RangeWindow<M: Method> {
    pub hull: Hull<M>,
    pub pieces: CuttableEnvelope,
    /// The range that this window was made for, if any. The window serves that range however little
    /// mass it holds.
    pub own: Option<Support>,
    pub drawn: Drawn,
    /// The serial number of the last call that drew from this window, and the window's draws before
    /// that call.
    earlier: (u64, Drawn),
    /// How many draws its last scan is good for.
    pub scanned_for: u64,
}

impl<M: Strategy> RangeWindow<M> {
    /// A window on `hull`, which is first started from the `hints` if it has no points. The outer
    /// error is fatal for the sampler. The inner error is from that start, and may concern this
    /// window alone.
    pub fn new(
        record: &mut Record<M>,
        target: &mut dyn Function,
        mut hull: Hull<M>,
        hints: &[f64],
    ) -> Result<Result<Self, Error>, Error> {
        let starts = Starts { places: hints, scan: record.scan, ..Starts::default() };
        let (outcome, _) = record.work_on(target, Some(&mut hull), Drawn::NONE, |work| {
            let is_new = work.hull.points.is_empty();
            let outcome = if is_new { M::start(work, starts) } else { M::tighten(work) };
            let outcome = outcome.and_then(|()| M::refine(work, LEAST_POINTS.min(work.max_points)));
            Ok(outcome.and_then(|()| work.check_cliffs()))
        })?;
        hull.is_drawn_from = true;
        let (drawn, earlier) = (Drawn::NONE, (0, Drawn::NONE));
        let pieces = outcome.and_then(|()| CuttableEnvelope::new(&hull));
        Ok(pieces.map(|pieces| Self { hull, pieces, own: None, drawn, earlier, scanned_for: 0 }))
    }

    /// Counts a draw from this `range`, in the call with this number.
    #[inline(always)]
    pub fn count_draw(&mut self, call: u64, range: Support) {
        if self.earlier.0 != call {
            self.earlier = (call, self.drawn);
        }
        let Drawn { count, span } = self.drawn;
        let span = Support { low: lower(span.low, range.low), high: higher(span.high, range.high) };
        self.drawn = Drawn { count: count + 1, span };
    }

    #[inline(always)]
    pub fn slice(&self, range: Support) -> EnvelopeSlice<'_> {
        self.pieces.slice(span::<M>(range))
    }

    /// A proposal from the `slice` that the bounds have not rejected. Its level is −∞ if the
    /// squeeze has accepted it. Its place is NaN if the envelope must be rebuilt first.
    #[inline(always)]
    pub fn propose<R: Rng + ?Sized>(&self, slice: &EnvelopeSlice<'_>, rng: &mut R) -> Proposal {
        let (hull, level) = (&self.hull, f64::NEG_INFINITY);
        let mut test = Postponing { hull, slice, level, discards: 0 };
        let x = accept(&mut test, None, rng).unwrap_or(f64::NAN);
        Proposal { x, level: test.level }
    }

    /// Runs a `job` on the hull, and brings the pieces up to date. Gives the job's value, and
    /// whether it has found mass that the draws of this `call` have missed.
    pub fn work_on<T>(
        &mut self,
        record: &mut Record<M>,
        target: &mut dyn Function,
        call: u64,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<(T, bool), Error> {
        let before = (self.hull.points.revision, self.hull.envelope().ln_mass());
        let earlier = if self.earlier.0 == call { self.earlier.1 } else { self.drawn };
        let (value, misplaced) = record.work_on(target, Some(&mut self.hull), earlier, |work| {
            let value = job(work)?;
            if work.hull.points.revision != before.0 || work.hull.lags_much() {
                M::tighten(work)?;
            }
            Ok(value)
        })?;
        if (self.hull.points.revision, self.hull.envelope().ln_mass()) != before {
            self.pieces = CuttableEnvelope::new(&self.hull)?;
        }
        Ok((value, misplaced.matters()))
    }
}

/// An accept test that puts off evaluating the target, so that many proposals can be evaluated in
/// one call. It accepts any proposal between the bounds for now, and keeps its level.
struct Postponing<'a, M: Method> {
    hull: &'a Hull<M>,
    slice: &'a EnvelopeSlice<'a>,
    level: f64,
    discards: u64,
}

impl<M: Method> AcceptTest for Postponing<'_, M> {
    type Method = M;

    #[inline]
    fn hull(&self) -> &Hull<M> {
        self.hull
    }

    #[inline]
    fn tiling(&self) -> Option<&Tiling> {
        None
    }

    #[inline(always)]
    fn propose<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        self.slice.draw(rng)
    }

    #[inline]
    fn is_under_target(&mut self, proposal: Proposal, _: usize) -> Result<bool, Error> {
        self.level = proposal.level;
        Ok(true)
    }

    fn discard(&mut self) -> Result<(), Error> {
        self.discards += 1;
        if self.discards < MOST_DISCARDS { Ok(()) } else { Err(self.hull.stalled(self.discards)) }
    }
}
