//! How far from the mass a formula can be believed.
//!
//! A formula such as lnΓ(r + y) − lnΓ(r) is right where the mass is, and rounding noise at r = 1e15.
//! Beyond the noise it may be smooth again, and wrong. So a value is believed only if the way to it
//! is free of noise. `way` walks outward to find where noise begins, `jump` measures noise at one
//! place, and `law` stands in for the target beyond. A walk costs evaluations, so callers ask for one
//! only when something far out looks odd or new.

mod jump;
mod law;
mod way;

use super::{Side, Support};
pub use jump::measure_jump;
pub use law::Law;
pub use way::Progress;
use way::Way;

/// The cap on all the evaluations for one way. Finding a horizon takes under 2,000.
const MOST_EVALUATIONS: u32 = 8_000;

/// What is known of the noise on the two ways from `home` to the ends of the support.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Horizon {
    /// Where the search for the mass began. The formula is taken to be right there.
    home: f64,
    support: Support,
    /// The distance between neighbouring places: 1 on the integers, and otherwise 0.
    cell: f64,
    pub progress: [Progress; 2],
    evaluations: [u32; 2],
}

impl Horizon {
    pub fn new(home: f64, support: Support, cell: f64) -> Self {
        let mut horizon =
            Self { home, support, cell, progress: [Progress::default(); 2], evaluations: [0; 2] };
        horizon.progress = Side::BOTH.map(|side| horizon.way(side).unwalked());
        horizon
    }

    fn way(&self, side: Side) -> Way {
        Way::new(self.home, self.support.within_reach(), side, self.cell)
    }

    pub fn home(&self) -> f64 {
        self.home
    }

    pub fn side_of(&self, x: f64) -> Side {
        if x < self.home { Side::Left } else { Side::Right }
    }

    /// The law beyond the horizon on each side that has one.
    #[inline]
    pub fn laws(&self) -> [Option<Law>; 2] {
        self.progress.map(|progress| progress.law)
    }

    /// The log of the mass for each factor of e in distance, at `x`, where the log-density is `h`.
    pub fn ln_mass_per_e(&self, x: f64, h: f64) -> f64 {
        h + self.way(self.side_of(x)).scale_at(x).ln()
    }

    /// Whether the way to `x` has been walked, or needs no walk.
    #[inline]
    pub fn is_walked_to(&self, x: f64) -> bool {
        let side = self.side_of(x);
        let Progress { next, law, .. } = &self.progress[side as usize];
        law.is_some() || (x - next) * side.sign() < 0.0
    }

    /// Walks on as far as `x`, by evaluating the log-density `h`. Says whether it found a horizon.
    pub fn walk_to(&mut self, x: f64, h: &mut dyn FnMut(f64) -> f64) -> bool {
        if self.is_walked_to(x) {
            return false;
        }
        let side = self.side_of(x);
        let (way, count) = (self.way(side), &mut self.evaluations[side as usize]);
        // NaN shows no noise. A place very near a bound can round onto it.
        let mut inside = |x: f64| match self.support.contains(x) && *count < MOST_EVALUATIONS {
            true => (*count += 1, h(x)).1,
            false => f64::NAN,
        };
        let progress = way.walk(self.progress[side as usize], x, &mut inside);
        self.progress[side as usize] = progress;
        progress.law.is_some()
    }
}
