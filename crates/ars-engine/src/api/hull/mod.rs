//! Sampling a closure under a hull. The closure's type is erased, so the loops are compiled once for
//! each method.
//!
//! This file has the sampler's loops, and `state` the rest of what a sampler does. `once` makes one
//! draw with no sampler, and `frozen` draws through `&self`.

mod frozen;
mod once;
mod state;

use std::mem::{replace, take};

use rand::Rng;

use super::settings::Settings;
use crate::Error;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::bounds::{Hull, Points};
use crate::density::{Function, Support};
use crate::draw::{Adapting, Columns, Proposal, Schedule, Strips, Table, accept};
use crate::pause::pause;
use crate::place::{Misplaced, Strategy, Workspace};
use crate::within::{Failure, Limits, Windows};

/// `fill` pauses after at most this many draws: a few milliseconds of work.
const LONGEST_RUN: u64 = 1 << 20;

#[derive(Clone)]
#[doc(hidden)]
#[expect(missing_debug_implementations, reason = "`Sampler` shows what is of use")]
pub struct HullState<M: Strategy> {
    /// Boxed, since it is some 2 kB that would be copied whenever a sampler moves.
    hull: Box<Hull<M>>,
    max_points: usize,
    table: Option<Table>,
    /// The slots, the points and their revision that columns were last laid for, so that they are
    /// not laid twice.
    columns_basis: (usize, usize, u32),
    schedule: Schedule,
    /// How many draws the last scan is good for.
    scanned_for: u64,
    /// Whether a late find has spoiled the draws that the call in progress has made.
    is_spoiled: bool,
    /// Two of the first points, as (place, log-density), which show if the target changes.
    witnesses: [(f64, f64); 2],
    /// The bounds for draws within ranges, with the revision of `hull` that they began from.
    windows: Option<Box<(Windows<M>, u32)>>,
    /// Those draws and their proposals, which the tables and the scans take no account of.
    within: (u64, u64),
    scan: Option<usize>,
    evaluations: u64,
    rejections: u64,
    draws: u64,
    fault: Option<Error>,
}

impl<M: Strategy> HullState<M> {
    #[inline]
    fn new() -> Self {
        Self {
            hull: Box::new(Hull::new(Support::WHOLE_LINE)),
            max_points: 0,
            table: None,
            columns_basis: (0, 0, 0),
            schedule: Schedule::first::<M>(0),
            scanned_for: 0,
            is_spoiled: false,
            witnesses: [(0.0, f64::NEG_INFINITY); 2],
            windows: None,
            within: (0, 0),
            scan: None,
            evaluations: 0,
            rejections: 0,
            draws: 0,
            fault: None,
        }
    }

    /// Finds the mass. There must be no points yet.
    fn start(&mut self, target: &mut dyn Function, settings: &Settings) -> Result<(), Error> {
        self.max_points = settings.check::<M>()?;
        (self.hull.points, self.scan) = (Points::new(settings.support), settings.scan);
        let mut work = Workspace::new(&mut self.hull, target, self.max_points);
        M::start(&mut work, settings.starts())?;
        self.evaluations = work.target.count;
        let points = &self.hull.points;
        self.schedule = Schedule::first::<M>(points.len());
        // The peak alone would stay put if only the scale changed.
        let peak = points.highest();
        let other = if peak > points.len() / 2 { peak / 2 } else { peak.midpoint(points.len()) };
        self.witnesses = [peak, other].map(|index| (points[index].x, points[index].h));
        Ok(())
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
            self.lay_table(target, self.draws)?;
        }
        match self.table.as_ref().and_then(Table::columns).map(|columns| columns.draw(rng)) {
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
        self.check_fault()?;
        let (earlier, end) = (self.draws, self.draws + draws.len() as u64);
        if M::SCANS && end > self.scanned_for {
            self.scan_for(target, end)?;
        }
        self.is_spoiled = false;
        while self.draws < end {
            if self.draws >= self.schedule.at_draw {
                self.lay_table(target, earlier)?;
            }
            let stop = self.schedule.at_draw.min(end).min(self.draws + LONGEST_RUN);
            let part = &mut draws[(self.draws - earlier) as usize..(stop - earlier) as usize];
            pause(self.run(target, None, rng, part, &convert, earlier)?);
            if take(&mut self.is_spoiled) {
                self.rejections += self.draws - earlier;
                self.draws = earlier;
                self.drop_table();
            }
        }
        Ok(())
    }

    /// Makes each draw within the range for its index, which an error comes with.
    fn draw_all_within<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), (usize, Error)> {
        self.check_fault().map_err(|error| (0, error))?;
        let revision = self.hull.points.revision;
        let limits = Limits { max_points: self.max_points, scan: self.scan };
        let mut windows = match self.windows.take().filter(|windows| windows.1 == revision) {
            Some(windows) => windows,
            None => match Windows::new(&self.hull, target, limits, &mut self.evaluations) {
                Ok(windows) => Box::new((windows, revision)),
                Err(error) => return Err((0, self.note_failure(target, error))),
            },
        };
        let outcome = windows.0.fill(target, rng, range_at, draws);
        let (evaluations, proposals) = windows.0.take_counts();
        (self.evaluations, self.within.1) =
            (self.evaluations + evaluations, self.within.1 + proposals);
        self.windows = Some(windows);
        outcome.map_err(|Failure { index, error, is_verdict }| {
            (index, if is_verdict { self.note_failure(target, error) } else { error })
        })?;
        self.within.0 += draws.len() as u64;
        Ok(())
    }

    #[inline]
    fn check_fault(&self) -> Result<(), Error> {
        self.fault.as_ref().map_or(Ok(()), |fault| Err(fault.clone()))
    }

    /// Does some work on the bounds, after `earlier` draws have been handed out.
    fn work_on<T>(
        &mut self,
        target: &mut dyn Function,
        earlier: u64,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.check_fault()?;
        let mut work = Workspace::new(&mut self.hull, target, self.max_points);
        let outcome = job(&mut work);
        self.evaluations += work.target.count;
        let misplaced = work.misplaced;
        self.conclude(target, outcome, misplaced, earlier)
    }

    /// A scan that finds nothing leaves the bounds and the table alone, and so changes no draw.
    #[cold]
    fn scan_for(&mut self, target: &mut dyn Function, draws: u64) -> Result<(), Error> {
        self.scanned_for = self.check_bounds(target, |work| M::scan_for(work, draws))?;
        Ok(())
    }

    /// Does some work that may move the bounds outward, and so leave the table behind.
    fn check_bounds<T>(
        &mut self,
        target: &mut dyn Function,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let revision = self.hull.points.revision;
        let value = self.work_on(target, self.draws, job)?;
        if self.hull.points.revision != revision && self.table.is_some() {
            self.drop_table();
        }
        Ok(value)
    }

    #[cold]
    fn lay_table(&mut self, target: &mut dyn Function, earlier: u64) -> Result<(), Error> {
        let Schedule { slots, is_strips, splits, .. } = self.schedule;
        let strips = self.work_on(target, earlier, |work| {
            M::prepare_for_table(work, splits.then(|| 1.0 / slots as f64))?;
            match is_strips.then(|| Strips::new::<M>(&work.hull.points)).flatten() {
                None => M::prepare_for_columns(work).map(|()| None),
                strips => Ok(strips),
            }
        })?;
        let points = self.hull.points.len();
        let basis = (slots, points, self.hull.points.revision);
        if let Some(strips) = strips {
            self.table = Some(Table::Strips(strips));
        } else if replace(&mut self.columns_basis, basis) != basis || self.table.is_none() {
            self.table = Columns::new(&self.hull, slots).map(Table::Columns);
        }
        self.schedule = self.schedule.next(self.draws, points);
        Ok(())
    }

    /// One draw by the accept loop, when there are no columns or they could not settle `first`.
    #[inline(never)]
    fn sample_slowly<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        first: Option<Proposal>,
        rng: &mut R,
    ) -> Result<f64, Error> {
        self.check_fault()?;
        let mut draw = [0.0];
        self.run(target, first, rng, &mut draw, &|x, _| x, self.draws).map(|_| draw[0])
    }

    /// Writes draws until the table goes out of date, and gives how many. `first` is a proposal that
    /// the table has left undecided, and `earlier` counts the draws of earlier calls.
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
        let mut work = Workspace::new(&mut self.hull, target, self.max_points);
        let mut test = Adapting::new(&mut work);
        (test.table, test.draws_again) = (self.table.as_ref(), true);
        let (mut filled, mut failure) = (0, None);
        while filled < draws.len() && test.table.is_some() == self.table.is_some() {
            if let Some(table) = test.table.filter(|_| first.is_none()) {
                let Some((before, proposal)) = table.fill(rng, &mut draws[filled..], convert)
                else {
                    filled = draws.len();
                    break;
                };
                (filled, first) = (filled + before, Some(proposal));
            }
            test.begin_draw();
            match accept(&mut test, first.take(), rng) {
                Ok(x) => draws[filled] = convert(x, rng),
                Err(error) => {
                    failure = Some(error);
                    break;
                }
            }
            filled += 1;
        }
        let keeps_table = test.table.is_some();
        self.rejections += test.failures;
        self.evaluations += work.target.count;
        let misplaced = work.misplaced;
        self.draws += filled as u64;
        if !keeps_table && self.table.is_some() {
            self.drop_table();
        }
        self.conclude(target, failure.map_or(Ok(filled), Err), misplaced, earlier)
    }

    /// Takes in how some work ended, and any mass that it found outside the bounds.
    #[inline]
    fn conclude<T>(
        &mut self,
        target: &mut dyn Function,
        outcome: Result<T, Error>,
        misplaced: Misplaced,
        earlier: u64,
    ) -> Result<T, Error> {
        self.is_spoiled |= misplaced.matters();
        let outcome = outcome.and_then(|value| misplaced.check(earlier).map(|()| value));
        outcome.map_err(|error| self.note_failure(target, error))
    }

    fn drop_table(&mut self) {
        (self.table, self.schedule.at_draw) = (None, self.draws);
    }

    #[cold]
    fn note_failure(&mut self, target: &mut dyn Function, mut error: Error) -> Error {
        if matches!(
            error,
            Error::NotLogConcave { .. } | Error::Unresolved { .. } | Error::MissedMass { .. }
        ) {
            let mut target = self.hull.evaluator(target);
            let noise = |h: f64| 2.0 * (HIDDEN_NOISE + self.hull.points.noise(h));
            let mut known = self.witnesses.into_iter().filter(|witness| witness.1.is_finite());
            error = known.find_map(|(x, h)| target.change_at(x, h, noise(h))).unwrap_or(error);
            self.evaluations += target.count;
        }
        self.hull.fit();
        self.drop_table();
        // A stall may be the generator's fault, and says nothing of the target.
        if !(matches!(error, Error::Stalled { .. }) && self.hull.is_fitted()) {
            self.fault = Some(error.clone());
        }
        error
    }
}
