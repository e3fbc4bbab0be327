//! A hull that threads share. It changes only by handing over to a mended one.

use std::sync::{Mutex, OnceLock};

use rand::Rng;

use crate::Error;
use crate::api::FrozenState;
use crate::api::frozen::lock;
use crate::bounds::{Hull, Method};
use crate::density::Function;
use crate::draw::{AcceptTest, Columns, MAX_SLOTS, NonConstant, Proposal, Table, accept};
use crate::integral::{Integral, integrate};
use crate::place::{Misplaced, Strategy, Workspace};

/// Old bounds are kept, as other threads may be using them, so they are mended only this often.
const MAX_MENDS: u32 = 16;

#[expect(missing_debug_implementations, reason = "`Frozen` shows what is of use")]
pub struct FrozenHull<M: Method> {
    fixed: Fixed<M>,
    /// Locked after the target.
    watch: Mutex<Watch>,
}

impl<M: Method> FrozenHull<M> {
    pub(super) fn new(hull: Hull<M>, max_points: usize, draws: u64) -> Self {
        let misplaced = Misplaced::default();
        let watch = Watch { draws: draws as f64, max_points, mends: 0, misplaced };
        Self { fixed: Fixed::new(hull), watch: Mutex::new(watch) }
    }
}

impl<M: Method> Clone for FrozenHull<M> {
    fn clone(&self) -> Self {
        Self { watch: Mutex::new(lock(&self.watch).clone()), fixed: self.fixed.clone() }
    }
}

impl<T: Function, M: Strategy> FrozenState<T> for FrozenHull<M> {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, target: &Mutex<T>, rng: &mut R) -> Result<f64, Error> {
        let table = self.fixed.table.as_ref().filter(|_| self.fixed.successor.get().is_none());
        match table.and_then(Table::columns).map(|columns| columns.draw(rng)) {
            Some(Ok(x)) => Ok(x),
            outcome => Shared { target, watch: &self.watch, fixed: &self.fixed }
                .draw(outcome.and_then(Result::err), rng),
        }
    }

    fn integrate(&self, target: &Mutex<T>) -> Result<Integral, Error> {
        let (target, watch) = (&mut *lock(target), lock(&self.watch));
        let latest = self.fixed.latest()?;
        let mut copy = latest.hull.clone();
        let mut work = Workspace::new(&mut copy, target, watch.max_points);
        let (outcome, misplaced) = (integrate(&mut work), work.misplaced);
        let outcome = outcome.and_then(|done| misplaced.check(watch.draws as u64).map(|()| done));
        if let Err(error) = &outcome {
            _ = latest.successor.set(Err(error.clone()));
        } else if misplaced.matters() {
            _ = latest.successor.set(Ok(Box::new(Fixed::new(copy))));
        }
        outcome?
    }

    fn fault(&self) -> Option<Error> {
        self.fixed.latest().err()
    }
}

/// What the target's evaluations have shown.
#[derive(Clone, Debug)]
struct Watch {
    /// An estimate of the draws so far, as counting them would make threads wait for each other.
    draws: f64,
    max_points: usize,
    mends: u32,
    /// The worst breach that was not mended, which becomes an error in time.
    misplaced: Misplaced,
}

impl Watch {
    /// The log-density at `x`, and new bounds if it has breached the old ones.
    fn evaluate<M: Strategy>(
        &mut self,
        target: &mut dyn Function,
        fixed: &Fixed<M>,
        x: f64,
    ) -> Result<(f64, Option<Fixed<M>>), Error> {
        self.draws += fixed.draws_per_evaluation;
        self.misplaced.check(self.draws as u64)?;
        let hull = &fixed.hull;
        if let Ok((h, _)) = hull.evaluator(target).evaluate(x)
            && h.is_finite()
            && (hull.lower(x)..=hull.upper(x)).contains(&h)
        {
            return Ok((h, None));
        }
        // Anything odd is judged as an adapting sampler would, on a copy of the points.
        let mut copy = hull.clone();
        let mut work = Workspace::new(&mut copy, target, self.max_points);
        let h = M::evaluate_proposal(&mut work, hull.points.index_of(x), x)?;
        let misplaced = work.misplaced;
        misplaced.check(self.draws as u64)?;
        if misplaced.matters() && self.mends < MAX_MENDS {
            self.mends += 1;
            return Ok((h, Some(Fixed::new(copy))));
        }
        if misplaced.share > self.misplaced.share {
            self.misplaced = misplaced;
        }
        Ok((h, None))
    }
}

/// Bounds that do not change.
#[derive(Clone)]
struct Fixed<M: Method> {
    hull: Hull<M>,
    table: Option<Table>,
    draws_per_evaluation: f64,
    /// What has taken over from these bounds: mended ones, or an error.
    successor: OnceLock<Result<Box<Self>, Error>>,
}

impl<M: Method> Fixed<M> {
    fn new(hull: Hull<M>) -> Self {
        let (table, (low, high)) =
            (Columns::new(&hull, MAX_SLOTS).map(Table::Columns), hull.ln_masses());
        let draws_per_evaluation = -1.0 / (low - high).exp_m1();
        Self { hull, table, draws_per_evaluation, successor: OnceLock::new() }
    }

    fn latest(&self) -> Result<&Self, Error> {
        match self.successor.get() {
            None => Ok(self),
            Some(Ok(mended)) => mended.latest(),
            Some(Err(error)) => Err(error.clone()),
        }
    }
}

/// One thread's view of a frozen sampler.
struct Shared<'a, M: Method> {
    target: &'a Mutex<dyn Function + 'a>,
    watch: &'a Mutex<Watch>,
    fixed: &'a Fixed<M>,
}

impl<M: Strategy> Shared<'_, M> {
    #[inline(never)]
    fn draw<R: Rng + ?Sized>(
        &mut self,
        first: Option<Proposal>,
        rng: &mut R,
    ) -> Result<f64, Error> {
        self.fixed = self.fixed.latest()?;
        accept(self, first, &mut NonConstant::new(rng))
    }
}

impl<M: Strategy> AcceptTest for Shared<'_, M> {
    type Method = M;

    fn hull(&self) -> &Hull<M> {
        &self.fixed.hull
    }

    fn table(&self) -> Option<&Table> {
        self.fixed.table.as_ref()
    }

    fn is_under_target(
        &mut self,
        Proposal { x, level }: Proposal,
        _: usize,
    ) -> Result<bool, Error> {
        if !self.fixed.hull.points.admits(x) {
            return Ok(false);
        }
        // Successors are set under the lock, so the latest bounds have none until it is released.
        let mut target = lock(self.target);
        let (latest, mut h) = (self.fixed.latest()?, f64::NEG_INFINITY);
        match lock(self.watch).evaluate(&mut *target, latest, x) {
            Ok((value, None)) => h = value,
            Ok((_, Some(mended))) => _ = latest.successor.set(Ok(Box::new(mended))),
            Err(error) => _ = latest.successor.set(Err(error)),
        }
        self.fixed = latest.latest()?;
        Ok(level <= h && h > f64::NEG_INFINITY)
    }
}
