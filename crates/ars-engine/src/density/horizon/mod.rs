//! The *horizon*: how far from the mass a formula can be believed.
//!
//! A formula such as lnΓ(r + y) − lnΓ(r) is right where the mass is, and is rounding noise at r =
//! 1e15. Beyond the noise it may be smooth again, and wrong. So a value is believed only if there
//! is no noise between it and *home*, where the search for the mass began. `way` *walks* outward
//! from home to find where noise begins, `jump` measures the noise at one place, and `law` replaces
//! the target beyond the horizon. A walk costs evaluations, so callers ask for one only when a far
//! value looks odd or new.

mod jump;
mod law;
mod way;

use envelope::{higher, lower};

use super::{FARTHEST, Side, Support};
pub use jump::measure_jump;
pub use law::{Law, are_rare};
pub(super) use way::LOUD;
use way::{WalkProgress, Way};

/// The cap on evaluations on each side of home, over all walks. Finding a horizon takes under
/// 2,000.
const MOST_EVALUATIONS: u32 = 8_000;

/// A horizon as plain numbers: its home, and then for each side the next place to walk to, the last
/// noise measured and any law.
#[doc(hidden)]
pub type SavedHorizon = (f64, [(f64, f64, Option<[f64; 5]>); 2]);

/// What the walks have shown of the noise between `home` and each end of the support.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Horizon {
    /// Where the search for the mass began. The formula is taken to be right there.
    home: f64,
    support: Support,
    /// The distance between neighbouring places: 1 on the integers, and otherwise 0.
    cell: f64,
    progress: [WalkProgress; 2],
    evaluations: [u32; 2],
}

impl Horizon {
    pub fn new(home: f64, support: Support, cell: f64) -> Self {
        let mut horizon = Self {
            home,
            support,
            cell,
            progress: [WalkProgress::default(); 2],
            evaluations: [0; 2],
        };
        horizon.progress = Side::BOTH.map(|side| horizon.way(side).unwalked());
        horizon
    }

    fn way(&self, side: Side) -> Way {
        Way::new(self.home, self.support.within_reach(), side, self.cell)
    }

    pub fn home(&self) -> f64 {
        self.home
    }

    #[inline]
    pub fn side_of(&self, x: f64) -> Side {
        if x < self.home { Side::Left } else { Side::Right }
    }

    /// The law beyond the horizon on each side that has one.
    #[inline]
    pub fn laws(&self) -> [Option<Law>; 2] {
        self.progress.map(|progress| progress.law)
    }

    /// The law at `x`, if that is beyond a horizon.
    #[inline]
    pub fn law_over(&self, x: f64) -> Option<Law> {
        let [left, right] = &self.progress;
        let covers = |law: &Option<Law>, side| law.filter(|law| law.covers(x, side));
        covers(&left.law, Side::Left).or_else(|| covers(&right.law, Side::Right))
    }

    /// The interval that has been walked and is within the horizons. It is inside the support.
    #[inline]
    pub(crate) fn believed(&self) -> Support {
        let end = |progress: &WalkProgress| progress.law.map_or(progress.next, |law| law.x);
        let (low, high) = (end(&self.progress[0]), end(&self.progress[1]));
        Support { low: higher(low, -FARTHEST), high: lower(high, FARTHEST) }
    }

    /// Forgets the walk on one side, and any law that it found.
    pub(crate) fn forget(&mut self, side: Side) {
        self.progress[side as usize] = self.way(side).unwalked();
        self.evaluations[side as usize] = 0;
    }

    /// Adapts the horizon to a new `support`. A bound that has moved is treated as infinite from
    /// then on, so that its side is walked only once, and not again after each move.
    #[inline]
    pub(crate) fn open_to(&mut self, support: Support) {
        for side in Side::BOTH {
            let end = side.pick(&mut self.support.low, &mut self.support.high);
            if end.is_finite() && *end != side.pick(support.low, support.high) {
                *end = side.sign() * f64::INFINITY;
                self.forget(side);
            }
        }
    }

    /// The log of the mass per e at `x`, where the log-density is `h`. Distance is measured from
    /// home, or from the bound if that is nearer.
    pub fn ln_mass_per_e(&self, x: f64, h: f64) -> f64 {
        h + self.way(self.side_of(x)).scale_at(x).ln()
    }

    /// Whether the way to `x` has been walked, or needs no walk.
    #[inline]
    pub fn is_walked_to(&self, x: f64) -> bool {
        let side = self.side_of(x);
        let WalkProgress { next, law, .. } = &self.progress[side as usize];
        law.is_some() || (x - next) * side.sign() < 0.0
    }

    /// If the walk toward `x` has not begun, moves its first place to well before `x`. Otherwise an
    /// `x` near home would get no walk at all.
    pub fn set_out_before(&mut self, x: f64) {
        let side = self.side_of(x);
        let (way, progress) = (self.way(side), &mut self.progress[side as usize]);
        if progress.next == way.unwalked().next {
            *progress = way.unwalked_before(x);
        }
    }

    /// Continues the walk as far as `x`, by evaluating the log-density `h`. Returns whether that
    /// found a horizon.
    pub fn walk_to(&mut self, x: f64, h: &mut dyn FnMut(f64) -> f64) -> bool {
        if self.is_walked_to(x) {
            return false;
        }
        let side = self.side_of(x);
        let (way, count) = (self.way(side), &mut self.evaluations[side as usize]);
        // A place very near a bound can round onto it. Such a place, and any past the cap, gets
        // NaN, which a walk takes as showing no noise.
        let mut inside = |x: f64| match self.support.contains(x) && *count < MOST_EVALUATIONS {
            true => (*count += 1, h(x)).1,
            false => f64::NAN,
        };
        let progress = way.walk(self.progress[side as usize], x, &mut inside);
        self.progress[side as usize] = progress;
        progress.law.is_some()
    }

    pub fn saved(&self) -> SavedHorizon {
        let law = |Law { x, h, origin, power, error }| [x, h, origin, power, error];
        let side = |progress: WalkProgress| (progress.next, progress.noise, progress.law.map(law));
        (self.home, self.progress.map(side))
    }

    /// This horizon restricted to `support`, which undoes `open_to` so that it can be stored. If
    /// home is outside the support, the place `inside` becomes home.
    pub(crate) fn cut_to(&self, support: Support, inside: f64) -> Self {
        let home = if support.contains(self.home) { self.home } else { inside };
        let mut cut = Self::new(home, support, self.cell);
        for (side, walked) in Side::BOTH.into_iter().zip(self.progress) {
            let is_on_way = |x: f64| (x - home) * side.sign() >= 0.0;
            let next = walked.next.clamp(support.low, support.high);
            if is_on_way(next)
                && walked.law.is_none_or(|law| support.contains(law.x) && is_on_way(law.x))
            {
                cut.progress[side as usize] = WalkProgress { next, ..walked };
            }
        }
        cut
    }

    /// A horizon on the floats from its saved numbers; `None` if they do not fit this support.
    pub fn restored((home, sides): SavedHorizon, support: Support) -> Option<Self> {
        let law = |[x, h, origin, power, error]: [f64; 5]| Law { x, h, origin, power, error };
        let progress =
            sides.map(|(next, noise, saved)| WalkProgress { next, noise, law: saved.map(law) });
        let is_usable = |WalkProgress { next, noise, law }: &WalkProgress| {
            (support.low..=support.high).contains(next)
                && *noise >= 0.0
                && law.is_none_or(|law| support.contains(law.x) && law.rise_to(law.x) == 0.0)
        };
        (support.contains(home) && progress.iter().all(is_usable))
            .then(|| Self { progress, ..Self::new(home, support, 0.0) })
    }
}
