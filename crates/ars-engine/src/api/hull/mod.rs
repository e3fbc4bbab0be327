//! Sampling a closure under a hull. The closure's type is erased, so the loops are compiled once
//! for each method.
//!
//! This file has the sampler's loops, and `state` the rest of what a sampler does. `once` makes one
//! draw with no sampler, and `frozen` draws through `&self`. `binding` is only for Python, and
//! `integers` only for those.

mod binding;
mod frozen;
mod integers;
mod once;
mod state;

use std::mem::{replace, take};

pub(super) use once::{draw_from_hull, draw_once};
use rand::Rng;

use super::settings::Settings;
use crate::Error;
use crate::binding::pause;
use crate::density::{Function, Support};
use crate::draw::{Adapting, Columns, Proposal, Schedule, Strips, Tiling, accept};
use crate::place::{Strategy, Workspace};
use crate::record::{Drawn, Record};
use crate::within::{Caller, Windows};

/// `fill` calls `pause` after at most this many draws, which is a few milliseconds of work.
const LONGEST_RUN: u64 = 1 << 20;

#[derive(Clone)]
#[doc(hidden)]
#[expect(missing_debug_implementations, reason = "`Sampler` shows what is of use")]
pub struct HullState<M: Strategy> {
    record: Record<M>,
    /// Draws from the tiling do not check for a fatal error, so this is `None` once there is one.
    tiling: Option<Tiling>,
    /// The slots, the count of points and their revision when columns were last laid. The same
    /// columns are not laid twice.
    columns_basis: (usize, usize, u32),
    schedule: Schedule,
    /// How many draws the last scan is good for.
    scanned_for: u64,
    /// Whether a find has shown the draws made so far in this call to be biased, so that they must
    /// be made again.
    is_spoiled: bool,
    /// The bounds for draws within ranges.
    windows: Option<Box<Windows<M>>>,
    /// The numbers of draws within ranges and of their proposals. These do not count toward the
    /// next tiling or scan.
    within: (u64, u64),
    rejections: u64,
    draws: u64,
    /// The draws that Python has made from copies of this sampler. They count when a late find is
    /// judged. `scanned_for_copies` is how many of them count toward the scans too.
    drawn_by_copies: u64,
    scanned_for_copies: u64,
}

impl<M: Strategy> HullState<M> {
    fn new(target: &mut dyn Function, settings: &Settings) -> Result<Self, Error> {
        let max_points = settings.check::<M>()?;
        let record = Record::new(target, settings.support, settings.starts(), max_points)?;
        Ok(Self {
            schedule: Schedule::first::<M>(&record.hull.points),
            record,
            tiling: None,
            columns_basis: (0, 0, 0),
            scanned_for: 0,
            is_spoiled: false,
            windows: None,
            within: (0, 0),
            rejections: 0,
            draws: 0,
            drawn_by_copies: 0,
            scanned_for_copies: 0,
        })
    }

    #[inline(always)]
    fn draw_one<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        rng: &mut R,
    ) -> Result<f64, Error> {
        if M::SCANS && self.draws >= self.scanned_for {
            self.scan_for(target, self.draws + 1)?;
        }
        if self.draws >= self.schedule.at_draw {
            self.lay_tiling(target, self.draws)?;
        }
        match self.tiling.as_ref().and_then(Tiling::columns).map(|columns| columns.draw(rng)) {
            Some(Ok(x)) => {
                self.draws += 1;
                Ok(x)
            }
            outcome => self.sample_slowly(target, outcome.and_then(Result::err), rng),
        }
    }

    fn draw_all<R: Rng + ?Sized, V>(
        &mut self,
        target: &mut dyn Function,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) -> Result<(), Error> {
        self.record.check()?;
        let (earlier, end) = (self.draws, self.draws + draws.len() as u64);
        if M::SCANS && end > self.scanned_for {
            self.scan_for(target, end)?;
        }
        self.is_spoiled = false;
        while self.draws < end {
            if self.draws >= self.schedule.at_draw {
                self.lay_tiling(target, earlier)?;
            }
            let stop = self.schedule.at_draw.min(end).min(self.draws + LONGEST_RUN);
            let part = &mut draws[(self.draws - earlier) as usize..(stop - earlier) as usize];
            pause(self.run(target, None, rng, part, &convert, earlier)?);
            if take(&mut self.is_spoiled) {
                self.rejections += self.draws - earlier;
                self.draws = earlier;
                self.drop_tiling();
            }
        }
        Ok(())
    }

    /// Draw i lies in `range_at(i)`. An error carries the failing index.
    fn draw_all_within<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), (usize, Error)> {
        let mut windows = self.windows.take().filter(|windows| windows.are_current(&self.record));
        let outcome = self.without_tiling(|state, _| {
            let (earlier, record) = (state.handed_out(state.draws), &mut state.record);
            record.check().map_err(|error| (0, error))?;
            let caller = &mut Caller { record, target, earlier };
            let windows = match &mut windows {
                Some(windows) => windows,
                none => none.insert(Box::new(Windows::new(caller).map_err(|error| (0, error))?)),
            };
            let outcome = windows.fill(caller, rng, range_at, draws);
            state.within.1 += windows.take_proposals();
            outcome
        });
        self.windows = windows;
        outcome.map(|()| self.within.0 += draws.len() as u64)
    }

    /// The draws that a find could have biased: `own` of this sampler's, and all of its copies'.
    #[inline(always)]
    fn handed_out(&self, own: u64) -> Drawn {
        Drawn::anywhere(own + self.drawn_by_copies)
    }

    /// Runs a `job` with the tiling taken out of the state, so that a panic leaves none to draw
    /// from. It is put back unless the job has stored a fatal error or has moved the bounds
    /// outward.
    #[inline(always)]
    fn without_tiling<T>(&mut self, job: impl FnOnce(&mut Self, Option<&Tiling>) -> T) -> T {
        let (revision, tiling) = (self.record.hull.points.revision, self.tiling.take());
        let outcome = job(self, tiling.as_ref());
        if self.record.hull.points.revision == revision && self.record.check().is_ok() {
            self.tiling = tiling;
        } else if tiling.is_some() {
            self.drop_tiling();
        }
        outcome
    }

    /// Runs a `job` on the hull, and passes its finds on to the windows. `earlier` counts the draws
    /// that the user already has.
    #[inline(always)]
    fn work_on<T>(
        &mut self,
        target: &mut dyn Function,
        earlier: u64,
        job: impl FnOnce(&mut Workspace<'_, M>, Option<&Tiling>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.without_tiling(|state, tiling| {
            let (earlier, record) = (state.handed_out(earlier), &mut state.record);
            let (value, misplaced) =
                record.work_on(target, None, earlier, |work| job(work, tiling))?;
            state.is_spoiled |= misplaced.matters();
            if !record.pending_finds.is_empty() {
                state.spread_finds(target, earlier)?;
            }
            Ok(value)
        })
    }

    #[cold]
    fn spread_finds(&mut self, target: &mut dyn Function, earlier: Drawn) -> Result<(), Error> {
        let Some(windows) = &mut self.windows else {
            self.record.take_pending_finds();
            return Ok(());
        };
        windows.end_call();
        windows.spread_finds(&mut Caller { record: &mut self.record, target, earlier })
    }

    /// A scan that finds nothing leaves the bounds and the tiling alone, and so changes no draw.
    #[cold]
    fn scan_for(&mut self, target: &mut dyn Function, draws: u64) -> Result<(), Error> {
        let all = draws + self.scanned_for_copies;
        let good_for = self.work_on(target, self.draws, |work, _| M::scan_for(work, all))?;
        self.scanned_for = good_for - self.scanned_for_copies;
        Ok(())
    }

    #[cold]
    fn lay_tiling(&mut self, target: &mut dyn Function, earlier: u64) -> Result<(), Error> {
        let Schedule { slots, is_strips, splits, .. } = self.schedule;
        let strips = self.work_on(target, earlier, |work, _| {
            M::prepare_for_tiling(work, splits.then(|| 1.0 / slots as f64))?;
            work.check_cliffs()?;
            match is_strips.then(|| Strips::new::<M>(&work.hull.points)).flatten() {
                None => M::prepare_for_columns(work).map(|()| None),
                strips => Ok(strips),
            }
        })?;
        let hull = &self.record.hull;
        let points = hull.points.len();
        let basis = (slots, points, hull.points.revision);
        if let Some(strips) = strips {
            self.tiling = Some(Tiling::Strips(strips));
        } else if replace(&mut self.columns_basis, basis) != basis || self.tiling.is_none() {
            self.tiling = Columns::new(hull, slots).map(Tiling::Columns);
        }
        self.schedule = self.schedule.next(self.draws, points);
        Ok(())
    }

    /// One draw by the accept loop, when there are no columns or they could not decide `first`.
    #[inline(never)]
    fn sample_slowly<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        first: Option<Proposal>,
        rng: &mut R,
    ) -> Result<f64, Error> {
        let mut draw = [0.0];
        self.run(target, first, rng, &mut draw, &|x, _| x, self.draws).map(|_| draw[0])
    }

    /// Writes draws until the tiling goes out of date, and gives how many. `first` is a proposal
    /// that the tiling has left undecided, and `earlier` counts the draws of earlier calls.
    #[inline(never)]
    fn run<R: Rng + ?Sized, V>(
        &mut self,
        target: &mut dyn Function,
        mut first: Option<Proposal>,
        rng: &mut R,
        draws: &mut [V],
        convert: &impl Fn(f64, &mut R) -> V,
        earlier: u64,
    ) -> Result<usize, Error> {
        let (mut filled, mut rejections) = (0, 0);
        let outcome = self.work_on(target, earlier, |work, tiling| {
            let mut test = Adapting::new(work);
            (test.tiling, test.draws_again) = (tiling, true);
            let mut outcome = Ok(());
            while filled < draws.len()
                && test.tiling.is_some() == tiling.is_some()
                && outcome.is_ok()
            {
                if let Some(tiling) = test.tiling.filter(|_| first.is_none()) {
                    let Some((before, proposal)) = tiling.fill(rng, &mut draws[filled..], convert)
                    else {
                        filled = draws.len();
                        break;
                    };
                    (filled, first) = (filled + before, Some(proposal));
                }
                test.begin_draw();
                outcome = accept(&mut test, first.take(), rng).map(|x| {
                    draws[filled] = convert(x, rng);
                    filled += 1;
                });
            }
            rejections = test.failures;
            outcome
        });
        (self.draws, self.rejections) = (self.draws + filled as u64, self.rejections + rejections);
        outcome.map(|()| filled)
    }

    fn drop_tiling(&mut self) {
        (self.tiling, self.schedule.at_draw) = (None, self.draws);
    }
}
