//! What a sampler does, when its target is a closure.

use envelope::Envelope;
use rand::Rng;

use super::HullState;
use super::frozen::FrozenHull;
use super::once::{draw_once, step_once};
use crate::Error;
use crate::api::settings::Settings;
use crate::api::stats::stats;
use crate::api::{State, Stats};
use crate::density::{Function, Support};
use crate::integral::{Integral, integrate};
use crate::place::{Strategy, WarmStart};
use crate::slice::SliceTuner;

/// A frozen sampler has this many points. About one draw in 5,000 then needs an evaluation.
const FROZEN_POINTS: usize = 200;
/// A frozen sampler does not count its draws, so it scans as if for this many.
const FROZEN_DRAWS: u64 = 1_000_000;

/// The longer methods of [`State`], with the target's type erased so that they are compiled once.
impl<M: Strategy> HullState<M> {
    fn integral(&mut self, target: &mut dyn Function) -> Result<Integral, Error> {
        self.work_on(target, self.draws, |work, _| integrate(work))?
    }

    fn frozen(mut self, target: &mut dyn Function) -> Result<FrozenHull<M>, Error> {
        self.work_on(target, self.draws, |work, _| {
            M::tighten(work)?;
            M::refine(work, FROZEN_POINTS.min(work.max_points))?;
            work.check_cliffs()?;
            M::scan_for(work, FROZEN_DRAWS)
        })?;
        Ok(FrozenHull::new(self.record, self.draws))
    }

    fn places(&self) -> Vec<f64> {
        self.record.hull.points.iter().map(|point| point.x).collect()
    }
}

impl<T: Function, M: Strategy> State<T> for HullState<M> {
    type Frozen = FrozenHull<M>;

    #[inline]
    fn build(target: &mut T, settings: &Settings) -> Result<Self, Error> {
        Self::new(target, settings)
    }

    #[inline]
    fn draw<R: Rng + ?Sized>(
        target: &mut T,
        settings: &Settings,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<f64, Error> {
        draw_once::<M, R>(target, settings, warm, rng)
    }

    #[inline]
    fn slice_step<R: Rng + ?Sized>(
        target: &mut T,
        settings: &Settings,
        current: f64,
        tuner: &mut SliceTuner,
        rng: &mut R,
    ) -> Result<f64, Error> {
        step_once::<M, R>(target, settings, current, tuner, rng)
    }

    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&mut self, target: &mut T, rng: &mut R) -> Result<f64, Error> {
        self.draw_one(target, rng)
    }

    #[inline]
    fn fill<R: Rng + ?Sized, V>(
        &mut self,
        target: &mut T,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) -> Result<(), Error> {
        self.draw_all(target, rng, draws, convert)
    }

    fn fill_within<R: Rng + ?Sized>(
        &mut self,
        target: &mut T,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), (usize, Error)> {
        self.draw_all_within(target, rng, range_at, draws)
    }

    fn integrate(&mut self, target: &mut T) -> Result<Integral, Error> {
        self.integral(target)
    }

    fn freeze(self, target: &mut T) -> Result<FrozenHull<M>, Error> {
        self.frozen(target)
    }

    fn peek(&self, target: &mut T, x: f64) -> Result<f64, Error> {
        self.record.check()?;
        if !self.record.hull.points.admits(x) {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(self.record.hull.evaluator(target).evaluate(x)?.0)
    }

    fn stats(&self) -> Stats {
        let (draws, proposals) =
            (self.draws + self.within.0, self.draws + self.rejections + self.within.1);
        stats(self.record.evaluations, proposals, draws, self.record.hull.points.len())
    }

    fn points(&self) -> Vec<f64> {
        self.places()
    }

    fn upper(&self, x: f64) -> f64 {
        self.record.hull.upper_as_built(x)
    }

    fn lower(&self, x: f64) -> f64 {
        self.record.hull.lower(x)
    }

    fn ln_normalizer_bounds(&self) -> (f64, f64) {
        self.record.hull.ln_masses()
    }

    fn envelope(&self) -> Envelope {
        self.record.hull.current_envelope()
    }

    fn declared(&self) -> Support {
        self.record.hull.points.declared
    }

    fn fault(&self) -> Option<Error> {
        self.record.check().err()
    }
}
