//! A hull that threads share. It never changes: after a late find, a mended copy takes over from
//! it.

use std::mem::forget;
use std::sync::{Mutex, OnceLock};

use rand::Rng;

use crate::Error;
use crate::api::FrozenState;
use crate::api::frozen::lock;
use crate::bounds::{Hull, Method};
use crate::density::Function;
use crate::draw::{AcceptTest, Columns, MAX_SLOTS, Proposal, Tiling, accept};
use crate::integral::{Integral, integrate};
use crate::place::{Misplaced, Strategy, Workspace};
use crate::random::NonConstant;
use crate::record::{Drawn, Record};

/// The cap on mended copies. Each old hull is kept, since other threads may be using it, so this
/// bounds memory.
const MAX_MENDS: u32 = 16;

#[expect(missing_debug_implementations, reason = "`Frozen` shows what is of use")]
pub struct FrozenHull<M: Strategy> {
    fixed: Fixed<M>,
    /// Always locked after the target, so that threads cannot deadlock.
    watch: Mutex<Watch<M>>,
}

impl<M: Strategy> FrozenHull<M> {
    pub(super) fn new(record: Record<M>, draws: u64) -> Self {
        let (fixed, misplaced) = (Fixed::new(Hull::clone(&record.hull)), Misplaced::default());
        Self {
            fixed,
            watch: Mutex::new(Watch { record, draws: draws as f64, mends: 0, misplaced }),
        }
    }
}

impl<M: Strategy> Clone for FrozenHull<M> {
    fn clone(&self) -> Self {
        Self { watch: Mutex::new(lock(&self.watch).clone()), fixed: self.fixed.clone() }
    }
}

impl<T: Function, M: Strategy> FrozenState<T> for FrozenHull<M> {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, target: &Mutex<T>, rng: &mut R) -> Result<f64, Error> {
        let tiling = self.fixed.tiling.as_ref().filter(|_| self.fixed.successor.get().is_none());
        match tiling.and_then(Tiling::columns).map(|columns| columns.draw(rng)) {
            Some(Ok(x)) => Ok(x),
            outcome => Shared { target, watch: &self.watch, fixed: &self.fixed }
                .draw(outcome.and_then(Result::err), rng),
        }
    }

    fn integrate(&self, target: &Mutex<T>) -> Result<Integral, Error> {
        let (target, mut watch) = (&mut *lock(target), lock(&self.watch));
        watch.work_on(target, self.fixed.latest()?, integrate)?
    }

    fn fault(&self) -> Option<Error> {
        self.fixed.latest().err()
    }
}

/// The part of a frozen sampler that evaluations can change. It is kept behind a lock.
#[derive(Clone)]
struct Watch<M: Strategy> {
    record: Record<M>,
    /// An estimate of the draws so far, as counting them would make threads wait for each other.
    draws: f64,
    mends: u32,
    /// The most mass that was found outside the bounds and not mended. It becomes an error once
    /// there are enough draws.
    misplaced: Misplaced,
}

impl<M: Strategy> Watch<M> {
    /// The log-density at a proposal, or −∞ if it has led to new bounds.
    fn evaluate(
        &mut self,
        target: &mut dyn Function,
        latest: &Fixed<M>,
        x: f64,
    ) -> Result<f64, Error> {
        self.draws += latest.draws_per_evaluation;
        self.misplaced.check(self.draws as u64).inspect_err(|error| latest.fail(error.clone()))?;
        let hull = &latest.hull;
        if let Ok((h, _)) = hull.evaluator(target).evaluate(x)
            && h.is_finite()
            && (hull.lower(x)..=hull.upper(x)).contains(&h)
        {
            return Ok(h);
        }
        let index = hull.points.index_of(x);
        let h = self.work_on(target, latest, |work| M::evaluate_proposal(work, index, x))?;
        Ok(if latest.successor.get().is_some() { f64::NEG_INFINITY } else { h })
    }

    /// Runs a `job` on a copy of the `latest` hull. If the job mends the copy, that becomes the
    /// hull's successor.
    fn work_on<T>(
        &mut self,
        target: &mut dyn Function,
        latest: &Fixed<M>,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (mut copy, earlier) = (latest.hull.clone(), Drawn::anywhere(self.draws as u64));
        let guard = FailsOnPanic(latest);
        let outcome = self.record.work_on(target, Some(&mut copy), earlier, job);
        forget(guard);
        let (value, misplaced) = outcome.inspect_err(|error| latest.fail(error.clone()))?;
        self.record.take_pending_finds();
        if misplaced.matters() && self.mends < MAX_MENDS {
            self.mends += 1;
            _ = latest.successor.set(Ok(Box::new(Fixed::new(copy))));
        } else if misplaced.share > self.misplaced.share {
            self.misplaced = misplaced;
        }
        Ok(value)
    }
}

/// Stores `CutShort` as the hull's successor if it is dropped by a panic. Most draws do not lock
/// the record, so they would not see the panic there.
struct FailsOnPanic<'a, M: Method>(&'a Fixed<M>);

impl<M: Method> Drop for FailsOnPanic<'_, M> {
    fn drop(&mut self) {
        self.0.fail(Error::CutShort {});
    }
}

/// Bounds that do not change.
#[derive(Clone)]
struct Fixed<M: Method> {
    hull: Hull<M>,
    tiling: Option<Tiling>,
    draws_per_evaluation: f64,
    /// What has taken over from these bounds: mended ones, or an error.
    successor: OnceLock<Result<Box<Self>, Error>>,
}

impl<M: Method> Fixed<M> {
    fn new(hull: Hull<M>) -> Self {
        let (tiling, (low, high)) =
            (Columns::new(&hull, MAX_SLOTS).map(Tiling::Columns), hull.ln_masses());
        let draws_per_evaluation = -1.0 / (low - high).exp_m1();
        Self { hull, tiling, draws_per_evaluation, successor: OnceLock::new() }
    }

    fn fail(&self, error: Error) {
        _ = self.successor.set(Err(error));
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
struct Shared<'a, M: Strategy> {
    target: &'a Mutex<dyn Function + 'a>,
    watch: &'a Mutex<Watch<M>>,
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

    fn tiling(&self) -> Option<&Tiling> {
        self.fixed.tiling.as_ref()
    }

    fn is_under_target(
        &mut self,
        Proposal { x, level }: Proposal,
        _: usize,
    ) -> Result<bool, Error> {
        if !self.fixed.hull.points.admits(x) {
            return Ok(false);
        }
        // A successor is set only under this lock, so `latest` stays the latest until the lock is
        // released.
        let mut target = lock(self.target);
        let latest = self.fixed.latest()?;
        let h = lock(self.watch).evaluate(&mut *target, latest, x)?;
        self.fixed = latest.latest()?;
        Ok(level <= h && h > f64::NEG_INFINITY)
    }
}
