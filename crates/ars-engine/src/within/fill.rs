//! Making the draws of one call.

use std::mem::take;

use envelope::{higher, lower};
use ordered_float::OrderedFloat;
use rand::Rng;

use super::pieces::EnvelopeSlice;
use super::{Caller, Windows};
use crate::Error;
use crate::binding::pause;
use crate::bounds::Grid;
use crate::density::Support;
use crate::draw::{MAX_PROPOSALS, Proposal};
use crate::error::empty_range;
use crate::place::{Strategy, Workspace};

/// A vectorized target is evaluated at this many proposals in one call.
const AT_ONCE: usize = 4_096;
/// A range gets a window of its own after this many rejections in one draw.
const MOST_REJECTIONS: u64 = 16;
/// With any shape, a range also gets a window of its own when it is asked for this many times in a
/// row. That many draws repay a scan of the range alone.
const MANY_REPEATS: usize = 256;

const NO_WINDOW: u16 = u16::MAX;

/// What stopped a call, with the index of the draw.
type Failure = (usize, Error);

#[derive(Clone, Copy)]
struct Attempt {
    index: usize,
    rejections: u64,
}

/// A proposal between the bounds that has not been evaluated yet. It is written as the draw, and is
/// replaced if the target turns out to be below its level.
#[derive(Clone)]
struct Undecided {
    attempt: Attempt,
    window: usize,
    x: f64,
    level: f64,
}

/// The state of the call in progress. Its lists are kept between calls, so that a single draw
/// allocates nothing.
#[derive(Clone, Default)]
pub(super) struct Work {
    proposals: u64,
    calls: u64,
    /// The last range, and how many times in a row it has been asked for.
    repeated: Option<(Support, usize)>,
    /// The window of each draw so far.
    served_by: Vec<u16>,
    again: Vec<Attempt>,
    undecided: Vec<Undecided>,
}

impl<M: Strategy> Windows<M> {
    /// Gives the number of proposals since this was last called.
    pub fn take_proposals(&mut self) -> u64 {
        take(&mut self.work.proposals)
    }

    /// Ends a call. Its draws now belong to the user, so they can no longer be made again after a
    /// find.
    pub fn end_call(&mut self) {
        self.work.calls += 1;
        self.work.served_by.clear();
        self.work.again.clear();
        self.work.undecided.clear();
    }

    /// Draw i lies in `range_at(i)`. An error carries the failing index.
    pub fn fill<R: Rng + ?Sized>(
        &mut self,
        caller: &mut Caller<'_, M>,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), Failure> {
        self.end_call();
        let (work, count) = (&mut self.work, draws.len());
        if count >= MANY_REPEATS && (1..count).all(|index| range_at(index) == range_at(0)) {
            work.repeated = Some((range_at(0), MANY_REPEATS));
        }
        let at_once = if M::SCANS && caller.target.is_vectorized() { AT_ONCE } else { 1 };
        loop {
            let next = self.work.served_by.len();
            let is_idle = self.work.again.is_empty() && next == count;
            if is_idle || self.work.undecided.len() >= at_once || self.is_full() {
                self.decide(caller, at_once > 1)?;
                if self.is_full() {
                    self.make_room(&range_at, count);
                    continue;
                }
            }
            let attempt = match self.work.again.pop() {
                Some(attempt) => attempt,
                None if next < count => {
                    self.work.served_by.push(NO_WINDOW);
                    Attempt { index: next, rejections: 0 }
                }
                None => return Ok(()),
            };
            draws[attempt.index] = self.attempt(caller, rng, attempt, range_at(attempt.index))?;
            self.work.proposals += 1;
            pause(1);
        }
    }

    /// Drops all the windows but the first. The first time in a call, it also sorts the remaining
    /// draws by range, so that each window has to be made at most once more.
    #[cold]
    fn make_room(&mut self, range_at: &impl Fn(usize) -> Support, count: usize) {
        self.clear();
        let Work { served_by, again, .. } = &mut self.work;
        if served_by.len() < count {
            again.extend((served_by.len()..count).map(|index| Attempt { index, rejections: 0 }));
            again.sort_unstable_by_key(|attempt| {
                let Support { low, high } = range_at(attempt.index);
                [low, high].map(OrderedFloat)
            });
        }
        served_by.clear();
        served_by.resize(count, NO_WINDOW);
    }

    /// Makes one proposal for a draw, and gives its place. That is the draw, unless the attempt is
    /// added to `undecided` or to `again`.
    #[inline(always)]
    fn attempt<R: Rng + ?Sized>(
        &mut self,
        caller: &mut Caller<'_, M>,
        rng: &mut R,
        attempt: Attempt,
        asked: Support,
    ) -> Result<f64, Failure> {
        let Attempt { index, rejections } = attempt;
        let refusal = |error: Error| (index, error);
        let range = self.cut_to_support(asked).map_err(refusal)?;
        let repeats = self.work.repeated.filter(|last| last.0 == asked).map_or(0, |last| last.1);
        self.work.repeated = Some((asked, repeats + usize::from(rejections == 0)));
        let is_own = rejections >= MOST_REJECTIONS || M::SCANS && repeats >= MANY_REPEATS;
        let (window, Proposal { x, level }) = loop {
            let propose = |window: usize, slice: &EnvelopeSlice<'_>| {
                (slice.mass() > 0.0).then(|| (window, self.all[window].propose(slice, rng)))
            };
            match self.find(range, is_own, propose) {
                Some(Some(proposed)) => break proposed,
                Some(None) => return Err(refusal(empty_range(range.low, range.high, 0))),
                None => self.open(caller, range, is_own).map_err(refusal)?,
            }
        };
        if rejections >= MAX_PROPOSALS {
            return Err(refusal(self.all[window].hull.stalled(rejections)));
        }

        let served = &mut self.all[window];
        served.count_draw(self.work.calls, range);
        self.work.served_by[index] = window as u16;
        if served.drawn.count > served.scanned_for {
            let draws = served.drawn.count;
            let scan = |work: &mut Workspace<'_, M>| M::scan_for(work, draws);
            self.all[window].scanned_for = self.work_on(caller, window, scan).map_err(refusal)?;
        }
        if !range.contains(x) {
            // A NaN asks for the envelope to be rebuilt. Any other place outside the range has been
            // rounded onto a bound.
            if x.is_nan() {
                self.work_on(caller, window, M::tighten).map_err(refusal)?;
            }
            self.reject(attempt);
        } else if level > f64::NEG_INFINITY {
            self.work.undecided.push(Undecided { attempt, window, x, level });
        }
        Ok(x)
    }

    #[inline]
    fn cut_to_support(&self, asked: Support) -> Result<Support, Error> {
        let support = self.all[0].hull.points.declared;
        let range =
            Support { low: higher(asked.low, support.low), high: lower(asked.high, support.high) };
        if asked.low < asked.high
            && higher(range.low.next_up(), range.low + M::Grid::CELL) < range.high
        {
            return Ok(range);
        }
        asked.check().and(Err(empty_range(asked.low, asked.high, 0)))
    }

    fn reject(&mut self, Attempt { index, rejections }: Attempt) {
        self.work.again.push(Attempt { index, rejections: rejections + 1 });
    }

    /// Evaluates the undecided proposals. If they are evaluated `together`, in one call of a
    /// vectorized target, those within the bounds are not added as points.
    fn decide(&mut self, caller: &mut Caller<'_, M>, together: bool) -> Result<(), Failure> {
        let (mut undecided, mut values) = (take(&mut self.work.undecided), Vec::new());
        if together {
            let places: Vec<f64> = undecided.iter().map(|proposal| proposal.x).collect();
            let mut target = self.all[0].hull.evaluator(caller.target);
            values = target.evaluate_any(&Support::WHOLE_LINE, &places);
            caller.record.evaluations += target.count;
        }
        for (rank, Undecided { attempt, window, x, level }) in undecided.drain(..).enumerate() {
            let hull = &self.all[window].hull;
            let h = match values.get(rank) {
                _ if !hull.points.admits(x) => f64::NEG_INFINITY,
                Some(&h) if (hull.lower(x)..=hull.upper(x)).contains(&h) => h,
                _ => self
                    .work_on(caller, window, |work| {
                        M::evaluate_proposal(work, work.hull.points.index_of(x), x)
                    })
                    .map_err(|error| (attempt.index, error))?,
            };
            if !(level <= h && h > f64::NEG_INFINITY) {
                self.reject(attempt);
            }
        }
        self.work.undecided = undecided;
        Ok(())
    }

    /// Runs a `job` on a window, and passes its finds on to the other hulls.
    fn work_on<T>(
        &mut self,
        caller: &mut Caller<'_, M>,
        window: usize,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let value = self.change(caller, window, job)?;
        self.spread_finds(caller).map(|()| value)
    }

    /// Gives the pending finds to the sampler's own hull and to every window, until they lead to no
    /// more.
    pub fn spread_finds(&mut self, caller: &mut Caller<'_, M>) -> Result<(), Error> {
        while !caller.record.pending_finds.is_empty() {
            let Caller { record, target, earlier } = caller;
            let finds = record.take_pending_finds();
            record.work_on(*target, None, *earlier, |work| work.take_in(&finds))?;
            for window in 0..self.all.len() {
                if finds.iter().any(|&find| self.all[window].hull.lacks(find)) {
                    self.change(caller, window, |work| work.take_in(&finds))?;
                }
            }
        }
        Ok(())
    }

    /// Runs a `job` on a window. If that finds missed mass, this call's draws from the window are
    /// made again.
    fn change<T>(
        &mut self,
        Caller { record, target, .. }: &mut Caller<'_, M>,
        index: usize,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (window, Work { calls, served_by, again, .. }) = (&mut self.all[index], &mut self.work);
        let before = window.hull.points.len();
        let outcome = window.work_on(record, *target, *calls, job);
        let (value, is_spoiled) = outcome.inspect_err(|_| self.revision = None)?;
        if index > 0 {
            self.points += window.hull.points.len().saturating_sub(before);
        }
        if is_spoiled {
            for (draw, served) in served_by.iter_mut().enumerate() {
                if usize::from(*served) == index {
                    *served = NO_WINDOW;
                    again.push(Attempt { index: draw, rejections: 0 });
                }
            }
        }
        Ok(value)
    }
}
