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
use crate::binding::History;
use crate::bounds::Grid;
use crate::density::{Function, Stake, Support};
use crate::integral::{Integral, integrate};
use crate::place::{Find, Strategy, WarmStart, Workspace};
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

    fn walk_to(&self, target: &mut dyn Function, x: f64) -> Result<(), Error> {
        let mut hull = self.record.hull.emptied();
        Workspace::new(&mut hull, target, 0).look_for_horizon(x);
        hull.horizon_from(&[]).law_over(x).map_or(Ok(()), |law| Err(law.refusal()))
    }

    fn learn_from(
        &mut self,
        target: &mut dyn Function,
        seen: Result<(f64, f64), &Error>,
    ) -> Result<(), Error> {
        let earlier = self.draws;
        match seen {
            Ok((x, h)) => {
                let find = [Find { x, h, width: M::Grid::CELL }];
                self.work_on(target, earlier, |work, _| work.take_in(&find))
            }
            Err(error) => self.without_tiling(|state, _| {
                state.record.judge_refusal(target, error, state.handed_out(earlier))
            }),
        }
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

    fn peek_all(&self, target: &mut T, places: &[f64]) -> Result<Vec<f64>, Error> {
        self.record.check()?;
        let hull = &self.record.hull;
        let mut target = hull.evaluator(target);
        let (support, peak) = (hull.points.declared, hull.points.peak());
        let inside = |&x: &f64| match x {
            _ if x.is_infinite() || M::Grid::CELL > 0.0 => x,
            _ if x == support.low => x.next_up(),
            _ if x == support.high => x.next_down(),
            _ => x,
        };
        let places: Vec<f64> = places.iter().map(inside).collect();
        let values = target.call_any(&support, &places);
        let shown =
            |(x, value): (f64, f64)| match if target.is_density { value.ln() } else { value } {
                _ if x.is_nan() => x,
                h if h.is_nan() && !Stake::matters(hull.upper(x) - peak) => f64::NEG_INFINITY,
                h => h,
            };
        Ok(places.into_iter().zip(values).map(shown).collect())
    }

    fn check_way_to(&self, target: &mut T, x: f64) -> Result<(), Error> {
        self.walk_to(target, x)
    }

    fn take_in(&mut self, target: &mut T, seen: Result<(f64, f64), &Error>) -> Result<(), Error> {
        self.learn_from(target, seen)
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

    fn revision(&self) -> u32 {
        self.record.hull.points.revision
    }

    fn fault(&self) -> Option<Error> {
        self.record.check().err()
    }

    fn history(&self) -> History {
        History { draws: self.draws + self.drawn_by_copies, large_finds: self.record.large_finds }
    }

    fn answer_for(&mut self, draws: u64) {
        self.drawn_by_copies = draws.saturating_sub(self.draws);
    }

    fn scan_for_copies(&mut self, target: &mut T) -> Result<(), Error> {
        self.scanned_for_copies = self.drawn_by_copies;
        if M::SCANS { self.scan_for(target, self.draws) } else { Ok(()) }
    }
}
