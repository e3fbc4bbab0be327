//! What only the Python binding asks of a closure's sampler.

use super::HullState;
use crate::Error;
use crate::api::binding::BindingState;
use crate::binding::History;
use crate::bounds::Grid;
use crate::density::{Function, Stake};
use crate::place::Strategy;

impl<T: Function, M: Strategy> BindingState<T> for HullState<M> {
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

    fn revision(&self) -> u32 {
        self.record.hull.points.revision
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
