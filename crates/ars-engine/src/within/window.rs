//! Bounds on the target cut down to an interval, as a sampler with that support would have them.

use rand::Rng;

use super::pieces::{Pieces, Slice, span};
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::density::{Function, Support};
use crate::draw::{AcceptTest, Proposal, Table, accept};
use crate::place::{Starts, Strategy, Workspace};

/// With fewer points, a log-concave envelope is too loose to show where the mass is.
const LEAST_POINTS: usize = 24;
/// After this many proposals in a row that newer points rule out, the envelope is built again.
const MOST_DISCARDS: u64 = 32;

/// The sampler's settings that a window shares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub max_points: usize,
    pub scan: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Window<M: Method> {
    pub hull: Hull<M>,
    pub pieces: Pieces,
    /// The range that it was made for alone, and serves whatever that holds of its mass.
    pub own: Option<Support>,
    max_points: usize,
    pub draws: u64,
    /// The last call that drew from it, with the draws of those before.
    pub earlier: (u64, u64),
    /// How many draws its last scan is good for.
    pub scanned_for: u64,
}

impl<M: Strategy> Window<M> {
    /// From `hull`, which is first started at the `hints` if it is empty.
    pub fn new(
        mut hull: Hull<M>,
        target: &mut dyn Function,
        hints: &[f64],
        Limits { max_points, scan }: Limits,
        evaluations: &mut u64,
    ) -> Result<Self, Error> {
        let mut work = Workspace::new(&mut hull, target, max_points);
        let outcome = match work.hull.points.is_empty() {
            true => {
                M::start(&mut work, Starts { places: hints, is_strict: false, min_points: 0, scan })
            }
            false => M::tighten(&mut work),
        };
        let outcome = outcome.and_then(|()| M::refine(&mut work, LEAST_POINTS.min(max_points)));
        *evaluations += work.target.count;
        outcome?;
        let pieces = Pieces::new(&hull)?;
        Ok(Self { hull, pieces, own: None, max_points, draws: 0, earlier: (0, 0), scanned_for: 0 })
    }

    #[inline(always)]
    pub fn slice(&self, range: Support) -> Slice<'_> {
        self.pieces.slice(span::<M>(range))
    }

    /// A proposal from the slice that the bounds have not ruled out, at a level of −∞ if they have
    /// accepted it. It is at no place if the envelope has to be built again first.
    #[inline(always)]
    pub fn propose<R: Rng + ?Sized>(&self, slice: &Slice<'_>, rng: &mut R) -> Proposal {
        let (hull, level) = (&self.hull, f64::NEG_INFINITY);
        let mut test = Postponing { hull, slice, level, discards: 0 };
        let x = accept(&mut test, None, rng).unwrap_or(f64::NAN);
        Proposal { x, level: test.level }
    }

    /// Does a `job` on the bounds, and brings the pieces up to date. Says too whether it has found
    /// mass that the draws of this call should have had.
    pub fn work_on<T>(
        &mut self,
        target: &mut dyn Function,
        evaluations: &mut u64,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<(T, bool), Error> {
        let before = (self.hull.points.revision, self.hull.envelope().ln_mass());
        let mut work = Workspace::new(&mut self.hull, target, self.max_points);
        let outcome = job(&mut work).and_then(|value| {
            if work.hull.points.revision != before.0 || work.hull.lags_much() {
                M::tighten(&mut work)?;
            }
            work.misplaced.check(self.earlier.1).map(|()| (value, work.misplaced.matters()))
        });
        *evaluations += work.target.count;
        if outcome.is_ok() && (self.hull.points.revision, self.hull.envelope().ln_mass()) != before
        {
            self.pieces = Pieces::new(&self.hull)?;
        }
        outcome
    }
}

/// Takes an undecided proposal as the draw for now, so that many can be evaluated in one call.
struct Postponing<'a, M: Method> {
    hull: &'a Hull<M>,
    slice: &'a Slice<'a>,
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
    fn table(&self) -> Option<&Table> {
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
