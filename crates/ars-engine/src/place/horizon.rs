//! Keeping a hull's points, and its target's evaluations, within the horizon.

use ordered_float::OrderedFloat;

use super::{Strategy, Workspace, first_guess};
use crate::Error;
use crate::bounds::{Grid, Hull};
use crate::density::{Evaluator, Function, Horizon, Law, OUT_OF_RANGE, Side, Support};
use crate::error::{BEYOND_INTEGERS, improper};

/// Home, where walks to a horizon begin. It is the first guess at the mode, or the nearest of the
/// `starts` to that guess if there are any.
pub(crate) fn home(support: Support, starts: &[f64]) -> f64 {
    let guess = first_guess(support.within_reach()).0;
    starts.iter().copied().min_by_key(|x| OrderedFloat((x - guess).abs())).unwrap_or(guess)
}

impl<M: Strategy> Hull<M> {
    /// An evaluator of this hull's target, which follows the power law beyond any horizon.
    #[inline]
    pub fn evaluator<'a>(&self, function: &'a mut dyn Function) -> Evaluator<'a> {
        if self.horizon.is_none() {
            return Evaluator::new(function);
        }
        let mut target = Evaluator::new(function);
        self.give_laws(&mut target);
        target
    }

    fn laws(&self) -> impl Iterator<Item = (Law, Side)> + use<M> {
        let laws = self.horizon.as_ref().map_or([None; 2], Horizon::laws);
        laws.into_iter().zip(Side::BOTH).filter_map(|(law, side)| Some((law?, side)))
    }

    fn give_laws(&self, target: &mut Evaluator<'_>) {
        for (law, side) in self.laws() {
            target.follow(if M::FOLLOWS_LAWS { law } else { law.cut() }, side);
        }
    }

    /// The horizon. The first call sets its [`home`].
    pub fn horizon_from(&mut self, starts: &[f64]) -> &mut Horizon {
        let support = self.points.declared;
        let new = || Horizon::new(M::Grid::snap(home(support, starts)), support, M::Grid::CELL);
        self.horizon.get_or_insert_with(new)
    }

    /// Refuses a target if too much of its mass, exp(`ln_total`), is beyond a horizon.
    pub fn check_laws(&self, ln_total: f64) -> Result<(), Error> {
        let Support { low, high } = self.points.declared;
        for (law, side) in self.laws().filter(|(law, side)| law.covers(side.pick(low, high), *side))
        {
            law.check(ln_total, M::FOLLOWS_LAWS)?;
            let last = side.sign() * i64::MAX as f64;
            if M::Grid::CELL > 0.0
                && side.pick(low, high).is_infinite()
                && law.ln_mass_beyond(last) > ln_total + OUT_OF_RANGE
            {
                return Err(improper(last, law.h + law.rise_to(last), BEYOND_INTEGERS));
            }
        }
        Ok(())
    }
}

impl<M: Strategy> Workspace<'_, M> {
    /// Walks as far as `x`, and returns whether that has found a horizon. The points beyond the
    /// horizon are then dropped, which may leave none.
    #[cold]
    pub fn look_for_horizon(&mut self, x: f64) -> bool {
        let Self { hull, target, .. } = self;
        let horizon = hull.horizon_from(&[]);
        let side = horizon.side_of(x);
        let mut h = |x: f64| target.value_at(M::Grid::snap(x));
        let is_found = horizon.walk_to(x, &mut h);
        if let Some(law) = horizon.laws()[side as usize].filter(|_| is_found) {
            hull.give_laws(target);
            target.forget_beyond(law.x, side);
            hull.points.retain(|point| !law.covers(point.x, side));
            hull.note_loosened();
        }
        is_found
    }
}
