//! The values that a mass function has given, kept so that none is asked for twice.

use ars_engine::Error;
use ars_engine::seam::integers::{
    AtDistance, BEYOND_INTEGERS, OUT_OF_RANGE, Side, improper, rising_tail,
};
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::LogMass;
use super::axis::{IntegerAxis, NEAR_WIDTHS};

/// The target's width is measured across the integers whose log-mass is within this of the peak.
const WIDTH_DEPTH: f64 = 3.0;
/// A tail is checked out to the end of `i64` only if the sampler has already had to go beyond this.
const FAR: f64 = 1e15;
/// The two places at which a far tail's power is measured: nearly 2⁶³, and 64 times less.
const TAIL_PLACES: [f64; 2] = [9e18, 9e18 / 64.0];

/// A mass function with its cache. The function is the last field so that its type can be erased.
/// The code here is then compiled once, and not for each of a program's closures.
#[derive(Clone)]
pub(super) struct Memory<F: ?Sized> {
    pub axis: IntegerAxis,
    /// Each integer with the function's own value there, in order.
    known: SmallVec<[(i64, f64); 16]>,
    capacity: usize,
    pub evaluations: u64,
    pub function: F,
}

impl<F> Memory<F> {
    pub fn new(function: F, axis: IntegerAxis, capacity: usize) -> Self {
        Self { axis, known: SmallVec::new(), capacity, evaluations: 0, function }
    }
}

impl Memory<dyn LogMass + '_> {
    /// The function's value in the cell that holds the place `x`.
    pub fn call(&mut self, x: f64) -> f64 {
        match self.axis.cell(x) {
            Some(k) => self.evaluate(k),
            None => self.nothing(),
        }
    }

    /// The values at many places. The new ones are merged into the cache in one pass, since
    /// inserting each would take quadratic time.
    pub fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        let (mut index, mut ranks, mut wanted) = (0, Vec::new(), Vec::new());
        values.fill(self.nothing());
        for (rank, k) in
            places.iter().enumerate().filter_map(|(i, &x)| Some((i, self.axis.cell(x)?)))
        {
            if self.known.get(index).is_some_and(|known| known.0 < k) {
                index += self.known[index..].partition_point(|known| known.0 < k);
            }
            match self.known.get(index).filter(|known| known.0 == k) {
                Some(known) => values[rank] = known.1,
                None => (ranks.push(rank), wanted.push(k)).1,
            }
        }
        if wanted.is_empty() {
            return;
        }
        let mut new = vec![0.0; wanted.len()];
        self.function.at_all(&wanted, &mut new);
        self.evaluations += wanted.len() as u64;
        ranks.into_iter().zip(&new).for_each(|(rank, &value)| values[rank] = value);
        let room = self.capacity.saturating_sub(self.known.len());
        let (mut end, kept) = (self.known.len(), wanted.into_iter().zip(new).take(room));
        self.known.resize(end + kept.len(), (0, 0.0));
        for (before, entry) in kept.enumerate().rev() {
            let first = self.known[..end].partition_point(|known| known.0 < entry.0);
            self.known.copy_within(first..end, first + before + 1);
            (self.known[first + before], end) = (entry, first);
        }
    }

    pub fn call_again(&mut self, x: f64) -> f64 {
        self.evaluations += 1;
        self.function.at(self.axis.integer(x))
    }

    pub fn forget_beyond(&mut self, x: f64, side: Side) {
        let axis = self.axis;
        self.known.retain(|known| (axis.place(known.0) - x) * side.sign() <= 0.0);
    }

    /// The known values, without the far ones that `check_range` looks at, which may be noise.
    pub fn remembered(&self) -> Vec<(f64, f64)> {
        let known = self.known.iter().map(|&(k, value)| (self.axis.place(k), value));
        known.filter(|known| known.0.abs() < FAR).collect()
    }

    fn evaluate(&mut self, k: i64) -> f64 {
        match self.known.binary_search_by_key(&k, |known| known.0) {
            Ok(index) => self.known[index].1,
            Err(index) => {
                let h = self.function.at(k);
                self.evaluations += 1;
                if self.known.len() < self.capacity {
                    self.known.insert(index, (k, h));
                }
                h
            }
        }
    }

    /// The log-mass at `k`. The call is not counted, and its value is not cached.
    pub fn peek(&mut self, k: i64) -> f64 {
        let value = self.function.at(k);
        self.log_of(value)
    }

    fn log_of(&self, value: f64) -> f64 {
        if self.function.is_mass() { value.ln() } else { value }
    }

    pub fn log_mass(&mut self, k: i64) -> f64 {
        let value = self.evaluate(k);
        self.log_of(value)
    }

    /// The value that stands for no mass.
    fn nothing(&self) -> f64 {
        if self.function.is_mass() { 0.0 } else { f64::NEG_INFINITY }
    }

    /// The integer with the highest mass seen, its log-mass, and the width of the range that is
    /// within `WIDTH_DEPTH` of that.
    fn bulk(&self) -> Option<(i64, f64, f64)> {
        let logs = self.known.iter().map(|&(k, value)| (k, self.log_of(value)));
        let valued = logs.filter(|known| known.1.is_finite());
        let (mode, peak) = valued.clone().max_by_key(|known| OrderedFloat(known.1))?;
        let mut top = valued.filter(|known| known.1 >= peak - WIDTH_DEPTH).map(|known| known.0);
        let first = top.next()?;
        Some((mode, peak, top.next_back().unwrap_or(first).abs_diff(first) as f64 + 1.0))
    }

    /// Moves the origin to the mass if floats are too coarse there, and gives the new origin.
    ///
    /// After a draw, `before` must be the (centre, width) that was known before its proposals.
    /// Moving the origin makes the draw again, and that choice would bias it if it depended on the
    /// proposals.
    pub fn recentre(&mut self, before: Option<(f64, f64)>) -> Option<i64> {
        let (centre, width) =
            before.or_else(|| self.bulk().map(|(mode, _, width)| (mode as f64, width)))?;
        self.axis.set_width(width);
        let distance = (centre - self.axis.origin as f64).abs();
        let is_far = distance > NEAR_WIDTHS * width.max(1.0);
        self.axis.origin = is_far.then(|| self.bulk())??.0;
        Some(self.axis.origin)
    }

    /// Refuses a target with mass beyond `i64` on a side that has no bound.
    pub fn check_range(&mut self) -> Result<(), Error> {
        for side in Side::BOTH {
            let outer = side.pick(self.known.first(), self.known.last());
            let places = TAIL_PLACES.map(|place| (side.sign() * place) as i64);
            if self.axis.is_unbounded[side as usize]
                && outer.is_some_and(|outer| outer.0 as f64 * side.sign() > FAR)
                && places.iter().all(|&k| self.axis.contains(k.into()))
                && let Some((mode, peak, width)) = self.bulk()
            {
                let [far, near] =
                    [0, 1].map(|at| AtDistance::new(TAIL_PLACES[at], self.log_mass(places[at])));
                let power = near.power_to(far);
                let beyond = far.ln_mass_beyond((power + 1.0).min(-1e-3));
                let is_piled_at_the_end = mode as f64 * side.sign() > TAIL_PLACES[0]
                    && self.log_mass(side.pick(i64::MIN, i64::MAX)) >= peak + OUT_OF_RANGE;
                if is_piled_at_the_end && power > 0.0 {
                    return Err(rising_tail(places[0] as f64, far.h, side == Side::Right));
                } else if is_piled_at_the_end || beyond > peak + width.ln() + OUT_OF_RANGE {
                    return Err(improper(places[0] as f64, far.h, BEYOND_INTEGERS));
                }
            }
        }
        Ok(())
    }
}
