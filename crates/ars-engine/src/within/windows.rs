//! Finding or making the window that serves a range.

use super::fill::Work;
use super::pieces::{Slice, span};
use super::window::{Limits, Window};
use crate::Error;
use crate::bounds::{Grid, Hull, Method};
use crate::density::{Function, Horizon, Support};
use crate::error::empty_range;
use crate::place::{Strategy, Workspace};

/// All but the first are dropped when they pass either count, of windows and of points: some 50 MB.
const MOST: (usize, usize) = (512, 250_000);
/// The lightest windows that hold a range are tried for it, up to this many.
const MOST_TRIED: usize = 3;
/// A loose envelope misjudges a new window's span, so this many are made before the range's own.
const MOST_SHARED: usize = 3;
/// A window is at least this many floats wide, so that it has room for points.
const LEAST_FLOATS: f64 = 128.0;

#[derive(Clone)]
pub(crate) struct Windows<M: Method> {
    /// The first is a copy of the sampler's own bounds, so that its other draws stay as they were.
    pub(super) all: Vec<Window<M>>,
    /// Each one's support and index, from the lightest to the first.
    by_mass: Vec<(Support, usize)>,
    /// The points that the others began with.
    points: usize,
    /// It has no points, and keeps the horizon that new windows begin with.
    walked: Hull<M>,
    limits: Limits,
    pub(super) work: Work,
}

impl<M: Strategy> Windows<M> {
    pub fn new(
        hull: &Hull<M>,
        target: &mut dyn Function,
        limits: Limits,
        evaluations: &mut u64,
    ) -> Result<Self, Error> {
        let support = hull.points.declared;
        let mut first = Window::new(hull.clone(), target, &[], limits, evaluations)?;
        first.own = Some(support);
        let by_mass = vec![(support, 0)];
        let walked = first.hull.emptied();
        Ok(Self { all: vec![first], by_mass, points: 0, walked, limits, work: Work::default() })
    }

    pub(super) fn is_full(&self) -> bool {
        self.all.len() >= MOST.0 || self.points >= MOST.1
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

    /// What `then` makes of a window that serves the range, which is within the support, or of the one
    /// that `is_own` for it.
    #[inline(always)]
    pub(super) fn find<T>(
        &self,
        range: Support,
        is_own: bool,
        then: impl FnOnce(usize, &Slice<'_>) -> T,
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

    /// Makes windows until `find` has one.
    #[cold]
    pub(super) fn open(
        &mut self,
        target: &mut dyn Function,
        range: Support,
        is_own: bool,
    ) -> Result<(), Error> {
        let mut parent = self.holding(range).next().unwrap_or(0);
        for _ in 0..if is_own { 0 } else { MOST_SHARED } {
            let Some(around) = self.all[parent].slice(range).surroundings() else { break };
            // A fault may lie outside the range, and is then none of its concern.
            let Ok(Some(window)) = self.add(target, parent, around) else { break };
            if self.find(range, false, |_, _| ()).is_some() {
                return Ok(());
            }
            parent = window;
        }
        let window = self.add(target, parent, span::<M>(range));
        let window = window.map_err(|error| match error {
            Error::NoMass { evaluations, .. } => empty_range(range.low, range.high, evaluations),
            other => other,
        })?;
        self.all[window.unwrap_or(parent)].own = Some(range);
        Ok(())
    }

    /// The sampler's horizon, walked as far as a window on this `support`. A log-concave window takes
    /// fewer evaluations than the walk would, and tests each of them.
    fn horizon_for(&mut self, target: &mut dyn Function, support: Support) -> Option<Horizon> {
        let mut work = Workspace::new(&mut self.walked, target, 0);
        let near_end = work.hull.horizon_from(&[]).home().clamp(support.low, support.high);
        if M::SCANS {
            work.look_for_horizon(near_end);
        }
        self.work.evaluations += work.target.count;
        self.walked.horizon
    }

    /// A new window on this span of its parent's, unless that is the whole.
    fn add(
        &mut self,
        target: &mut dyn Function,
        parent: usize,
        Support { low, high }: Support,
    ) -> Result<Option<usize>, Error> {
        let (points, cell) = (&self.all[parent].hull.points, M::Grid::CELL);
        let least = LEAST_FLOATS * (low.abs().min(high.abs()) * f64::EPSILON).max(1e-300);
        let room = if high - low < least && cell == 0.0 { least } else { 0.0 };
        let support = Support {
            low: (M::Grid::snap(low) - cell - room).max(points.declared.low),
            high: (room - M::Grid::snap(-high)).min(points.declared.high),
        };
        if support == points.declared {
            return Ok(None);
        }
        // They show it what the sampler was told of, or has found.
        let inside = &points[points.index_of(support.low)..points.index_of(support.high)];
        let hints: Vec<f64> =
            inside.iter().map(|point| point.x).filter(|&x| support.can_start_at(x)).collect();
        let mut hull = Hull::new(support);
        hull.horizon = self.horizon_for(target, support);
        let window = Window::new(hull, target, &hints, self.limits, &mut self.work.evaluations)?;

        let is_lighter = |&(_, other): &(Support, usize)| {
            other != 0 && self.all[other].pieces.reference < window.pieces.reference
        };
        let rank = self.by_mass.iter().take_while(|other| is_lighter(other)).count();
        self.by_mass.insert(rank, (support, self.all.len()));
        self.points += window.hull.points.len();
        self.all.push(window);
        Ok(Some(self.all.len() - 1))
    }
}
