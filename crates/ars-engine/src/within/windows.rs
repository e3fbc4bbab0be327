//! Finding or making the window that serves a range.

use ordered_float::OrderedFloat;

use super::fill::Work;
use super::pieces::{EnvelopeSlice, span};
use super::window::RangeWindow;
use crate::Error;
use crate::bounds::{Grid, Hull, Method};
use crate::density::{Function, Horizon, Support};
use crate::error::empty_range;
use crate::place::Strategy;
use crate::record::{Drawn, Record};

/// Once there are this many windows, all but the first are dropped.
const MOST_WINDOWS: usize = 512;
/// Once the windows have this many points, which is some 50 MB, all but the first are dropped.
const MOST_POINTS: usize = 250_000;
/// The windows' points are also capped at this many times `max_points`, so that `max_points` still
/// limits memory.
const POINTS_PER_CAP: usize = 12;
/// Of the windows that contain a range, up to this many are tried for it, from the one with the
/// least mass.
const MOST_TRIED: usize = 3;
/// A loose envelope makes a new window too wide. So up to this many ever narrower windows are made
/// around a range, before it gets one on itself alone.
const MOST_SHARED: usize = 3;
/// A window is at least this many floats wide, so that it has room for points.
const LEAST_FLOATS: f64 = 128.0;

/// The sampler that the windows belong to, for the length of one call.
pub(crate) struct Caller<'a, M: Strategy> {
    pub record: &'a mut Record<M>,
    pub target: &'a mut dyn Function,
    /// The draws that the sampler's own hull has handed out.
    pub earlier: Drawn,
}

#[derive(Clone)]
pub(crate) struct Windows<M: Method> {
    /// The first window is a copy of the sampler's own hull, so that ranges do not change the
    /// sampler's other draws.
    pub(super) all: Vec<RangeWindow<M>>,
    /// The revision of that hull when it was copied; `None` once an error has left a window
    /// half-changed.
    pub(super) revision: Option<u32>,
    /// Each window's support and index, by rising mass.
    by_mass: Vec<(Support, usize)>,
    /// How many points all windows but the first have.
    pub(super) points: usize,
    most_points: usize,
    /// A hull with no points. It holds the horizon that all new windows share, so that each side is
    /// walked only once.
    walked: Hull<M>,
    pub(super) work: Work,
}

impl<M: Strategy> Windows<M> {
    pub fn new(Caller { record, target, .. }: &mut Caller<'_, M>) -> Result<Self, Error> {
        let (hull, support) = (Hull::clone(&record.hull), record.hull.points.declared);
        let revision = Some(hull.points.revision);
        let first = RangeWindow::new(record, *target, hull, &[])?;
        let mut first = first.map_err(|error| record.fail(*target, error))?;
        first.own = Some(support);
        Ok(Self {
            walked: first.hull.emptied(),
            all: vec![first],
            revision,
            by_mass: vec![(support, 0)],
            points: 0,
            most_points: MOST_POINTS.min(POINTS_PER_CAP * record.max_points),
            work: Work::default(),
        })
    }

    /// Whether the first window was copied from the sampler's hull at its present revision.
    pub fn are_current(&self, record: &Record<M>) -> bool {
        self.revision == Some(record.hull.points.revision)
    }

    pub(super) fn is_full(&self) -> bool {
        self.all.len() >= MOST_WINDOWS || self.points >= self.most_points
    }

    pub(super) fn clear(&mut self) {
        self.all.truncate(1);
        self.by_mass.retain(|window| window.1 == 0);
        self.points = 0;
    }

    #[inline]
    fn holding(&self, range: Support) -> impl Iterator<Item = usize> {
        let holds = move |window: &&(Support, usize)| {
            window.0.low <= range.low && range.high <= window.0.high
        };
        self.by_mass.iter().filter(holds).map(|window| window.1)
    }

    /// Calls `then` with a window that can serve `range`, if there is one. If `is_own`, only a
    /// window made for that very range will do.
    #[inline(always)]
    pub(super) fn find<T>(
        &self,
        range: Support,
        is_own: bool,
        then: impl FnOnce(usize, &EnvelopeSlice<'_>) -> T,
    ) -> Option<T> {
        let mut tries = if is_own { 0 } else { MOST_TRIED };
        for index in self.holding(range) {
            let window = &self.all[index];
            if tries > 0 || window.own == Some(range) {
                let slice = window.slice(range);
                if slice.is_resolved() || window.own == Some(range) {
                    return Some(then(index, &slice));
                }
                tries -= 1;
            }
        }
        None
    }

    /// Makes new windows until one of them can serve `range`.
    #[cold]
    pub(super) fn open(
        &mut self,
        caller: &mut Caller<'_, M>,
        range: Support,
        is_own: bool,
    ) -> Result<(), Error> {
        let mut parent = self.holding(range).next().unwrap_or(0);
        for _ in 0..if is_own { 0 } else { MOST_SHARED } {
            let Some(around) = self.all[parent].slice(range).surroundings() else { break };
            // An error that is not fatal may come from outside the range, so the range is then
            // tried alone.
            let Ok(Some(window)) = self.add(caller, parent, around)? else { break };
            if self.find(range, false, |_, _| ()).is_some() {
                return Ok(());
            }
            parent = window;
        }
        let window = self.add(caller, parent, span::<M>(range))?;
        let window = window.map_err(|error| match error {
            Error::NoMass { evaluations, .. } => empty_range(range.low, range.high, evaluations),
            other => other,
        })?;
        self.all[window.unwrap_or(parent)].own = Some(range);
        Ok(())
    }

    /// The horizon for a new window on this `support`, after a walk to its near end. A log-concave
    /// window gets no walk: it takes fewer evaluations than a walk would, and tests each for
    /// concavity.
    fn horizon_for(
        &mut self,
        Caller { record, target, .. }: &mut Caller<'_, M>,
        support: Support,
    ) -> Result<Option<Horizon>, Error> {
        let near_end = self.walked.horizon_from(&[]).home().clamp(support.low, support.high);
        if M::SCANS {
            let walked = Some(&mut self.walked);
            record.work_on(*target, walked, Drawn::NONE, |work| {
                Ok(work.look_for_horizon(near_end))
            })?;
        }
        Ok(self.walked.horizon)
    }

    /// Adds a window on this span of the `parent` window, and gives its index; `None` if the span
    /// is the parent's whole support. The outer error is fatal, and the inner one concerns this
    /// span alone.
    fn add(
        &mut self,
        caller: &mut Caller<'_, M>,
        parent: usize,
        Support { low, high }: Support,
    ) -> Result<Result<Option<usize>, Error>, Error> {
        let (points, cell) = (&self.all[parent].hull.points, M::Grid::CELL);
        let least = LEAST_FLOATS * (low.abs().min(high.abs()) * f64::EPSILON).max(1e-300);
        let room = if high - low < least && cell == 0.0 { least } else { 0.0 };
        let support = Support {
            low: (M::Grid::snap(low) - cell - room).max(points.declared.low),
            high: (room - M::Grid::snap(-high)).min(points.declared.high),
        };
        if support == points.declared {
            return Ok(Ok(None));
        }
        // Seed the window with its parent's points and the sampler's finds, so that none is lost.
        let inside = &points[points.index_of(support.low)..points.index_of(support.high)];
        let known = inside.iter().map(|point| point.x).chain(caller.record.found().iter().copied());
        let mut hints: Vec<f64> = known.filter(|&x| support.can_start_at(x)).collect();
        hints.sort_by_key(|&x| OrderedFloat(x));
        hints.dedup();
        let mut hull = Hull::new(support);
        hull.horizon = self.horizon_for(caller, support)?;
        let Caller { record, target, earlier } = caller;
        let window = match RangeWindow::new(record, *target, hull, &hints)? {
            Ok(window) => window,
            Err(error) => {
                return record.judge_refusal(*target, &error, *earlier).map(|()| Err(error));
            }
        };
        record.pending_finds.extend(window.hull.finds_since(&self.all[parent].hull));
        self.spread_finds(caller)?;

        let is_lighter = |&(_, other): &(Support, usize)| {
            other != 0 && self.all[other].pieces.reference < window.pieces.reference
        };
        let rank = self.by_mass.iter().take_while(|other| is_lighter(other)).count();
        self.by_mass.insert(rank, (support, self.all.len()));
        self.points += window.hull.points.len();
        self.all.push(window);
        Ok(Ok(Some(self.all.len() - 1)))
    }
}
