//! *Finds*: values that show mass outside the bounds, after draws may have been made from those
//! bounds.

use ordered_float::OrderedFloat;

use super::{Strategy, Workspace};
use crate::Error;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::bounds::{Grid, Hull, Method};
use crate::density::Stake;

/// Earlier draws are kept if a find has at most this share of the mass, which no test could see in
/// a million draws. Exactness rests on this.
const TOLERATED_SHARE: f64 = 1e-6;
/// Earlier draws are also kept if at most this many of them should have fallen in the find. Chance
/// alone could leave out about that many. Exactness rests on this.
const TOLERATED_DRAWS: f64 = 10.0;

/// Mass that was found outside the bounds, after draws may have been made from them.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Misplaced {
    pub x: f64,
    /// The share of the whole mass that was outside the bounds.
    pub share: f64,
}

impl Misplaced {
    /// Whether this mass is large enough that the draws of the current call must be made again.
    #[inline]
    pub fn matters(self) -> bool {
        self.share > 0.0 && Stake::matters(self.share.ln())
    }

    /// Whether this mass could show in a million draws.
    #[inline]
    pub fn is_large(self) -> bool {
        self.share > TOLERATED_SHARE
    }

    /// An error if this mass biases the `draws` that were handed out before it was found.
    #[inline]
    pub(crate) fn check(self, draws: u64) -> Result<(), Error> {
        let Self { x, share } = self;
        if self.is_large() && share * draws as f64 > TOLERATED_DRAWS {
            Err(Error::MissedMass { x, share, draws })
        } else {
            Ok(())
        }
    }
}

/// A log-density `h` at `x` that some bounds did not allow for. It is taken to hold across this
/// `width`.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Find {
    pub x: f64,
    pub h: f64,
    pub width: f64,
}

impl<M: Method> Hull<M> {
    /// The log of the mass that a value puts at stake by being NaN or outside these bounds; −∞ if
    /// it is within them.
    pub(crate) fn stake(&self, Find { x, h, width }: Find) -> f64 {
        let (lower, upper) = (self.lower(x), self.upper(x));
        let slack = HIDDEN_NOISE + self.points.noise(h.max(f64::MIN));
        match h {
            _ if h.is_nan() => upper + width.ln(),
            _ if h > upper + slack || h < lower - slack => h.max(lower) + width.ln(),
            _ => f64::NEG_INFINITY,
        }
    }

    /// Whether the find is outside these bounds, with enough mass to matter.
    pub(crate) fn lacks(&self, find: Find) -> bool {
        self.points.admits(find.x) && Stake::matters(self.stake(find) - self.envelope().ln_mass())
    }

    /// The features that this hull has and the `older` one lacks. Each run of points outside the
    /// older bounds gives one find, at the point with the most mass at stake, if that mass matters.
    pub fn finds_since(&self, older: &Self) -> Vec<Find> {
        let (points, ln_mass) = (&self.points, self.envelope().ln_mass());
        let staked = points.iter().enumerate().map(|(index, point)| {
            let beside = |index: usize| points.get(index).map_or(point.x, |other| other.x);
            let width = 0.5 * (beside(index + 1) - beside(index.wrapping_sub(1)));
            let find = Find { x: point.x, h: point.h, width: width.max(M::Grid::CELL) };
            (older.stake(find) - ln_mass, find)
        });
        let staked: Vec<(f64, Find)> = staked.collect();
        let runs = staked.split(|point| point.0 == f64::NEG_INFINITY);
        let worst = runs.filter_map(|run| run.iter().max_by_key(|point| OrderedFloat(point.0)));
        worst.filter(|point| Stake::matters(point.0)).map(|point| point.1).collect()
    }
}

impl<M: Strategy> Workspace<'_, M> {
    /// Evaluates the target at each find that the bounds lack, as if a proposal had fallen there.
    /// That mends the bounds or gives an error.
    pub(crate) fn take_in(&mut self, finds: &[Find]) -> Result<(), Error> {
        for &find in finds {
            if self.hull.lacks(find) {
                self.renew_steps();
                M::evaluate_proposal(self, self.hull.points.index_of(find.x), find.x)?;
                M::tighten(self)?;
            }
        }
        Ok(())
    }
}
