//! Converting between the caller's integers and the engine's floats.

use std::ops::{Bound, RangeBounds};

use ars_engine::Error;
use ars_engine::seam::integers::{Support, on_integers};
use rand::Rng;

use crate::Tabulated;

/// Up to here, every integer is a float.
const EXACT: f64 = (1u64 << 53) as f64;
/// An end of the support that is this far from the origin is not a real bound, but only where `i64`
/// runs out.
const NO_BOUND: f64 = (1u64 << 62) as f64;
/// Within this many of the target's widths from the origin, floats are fine enough to place a draw.
pub(super) const NEAR_WIDTHS: f64 = (1 << 26) as f64;
/// The bits of a draw below this share of the target's width are filled at random, since the
/// envelope cannot resolve them.
const GRAIN: f64 = 1.0 / (1u64 << 40) as f64;

/// The support, and the integer that the float 0 stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct IntegerAxis {
    /// The first and the last integer. They are wider than `i64`, so that an empty range can be
    /// held.
    pub ends: [i128; 2],
    pub is_unbounded: [bool; 2],
    pub origin: i64,
    /// Whether the target is a table of weights. Its rows count from 0, so the origin must not
    /// move.
    is_pinned: bool,
    /// The least number of integers that one place stands for. It is a power of 2.
    grain: u64,
    /// A place nearer to 0 than this stands for just one integer, so its draw needs no random bits.
    exact_within: f64,
}

impl IntegerAxis {
    pub fn new(range: impl RangeBounds<i64>, table: Option<&Tabulated>) -> Self {
        let end = |bound: Bound<&i64>, inward: i128, unbounded: i64| match bound {
            Bound::Included(&k) => (i128::from(k), false),
            Bound::Excluded(&k) => (i128::from(k) + inward, false),
            Bound::Unbounded => (i128::from(unbounded), true),
        };
        let (mut low, mut high) =
            (end(range.start_bound(), 1, i64::MIN), end(range.end_bound(), -1, i64::MAX));
        // The support is cut to the table's rows. One that misses them all is left as it is, so
        // that the table gives the error.
        if let Some(last) = table.map(|table| table.weights().len() as i128 - 1)
            && low.0.max(0) <= high.0.min(last)
        {
            (low, high) = ((low.0.max(0), false), (high.0.min(last), false));
        }
        let mut axis = Self {
            ends: [low.0, high.0],
            is_unbounded: [low.1, high.1],
            origin: 0,
            is_pinned: table.is_some(),
            grain: 1,
            exact_within: EXACT,
        };
        axis.centre_on(0.0);
        axis
    }

    /// Puts the origin at the integer of the support that is nearest to `place`, or at 0 if that is
    /// near enough.
    pub fn centre_on(&mut self, place: f64) {
        let nearest = (place as i128).min(self.ends[1]).max(self.ends[0]) as i64;
        let is_far = (nearest as f64).abs() > NEAR_WIDTHS && !self.is_pinned;
        self.origin = if is_far { nearest } else { 0 };
    }

    pub fn set_width(&mut self, width: f64) {
        self.grain = ((width * GRAIN) as u64).next_power_of_two();
        self.exact_within = if self.grain > 1 { 0.0 } else { EXACT };
    }

    /// The open interval that holds the support's places. If the target `is_surveyed`, the ends of
    /// `i64` become infinite. A survey would otherwise walk toward them as bounds, and formulas are
    /// noise there.
    pub fn support(&self, is_surveyed: bool) -> Result<Support, Error> {
        let [low, high] = self.ends;
        if low > high {
            return Err(Support { low: low as f64, high: (high + 1) as f64 }.invalid());
        }
        let origin = i128::from(self.origin);
        let (first, last) = ((low - origin) as f64, (high - origin) as f64);
        let end = |x: f64| if is_surveyed && x.abs() > NO_BOUND { x * f64::INFINITY } else { x };
        Ok(Support {
            low: end((first - 1.0).min(first.next_down())),
            high: end((last + 1.0).max(last.next_up())),
        })
    }

    /// The places of a range of integers, unless floats are too coarse there for its width.
    #[inline]
    pub fn places_of(&self, [first, last]: [i64; 2]) -> Option<Support> {
        let (low, high) = (self.place(first) - 1.0, self.place(last) + 1.0);
        let distance = low.max(-high);
        let least_width = (distance / NEAR_WIDTHS).max((self.grain - 1) as f64 * NEAR_WIDTHS);
        let is_fine = distance < 0.5 * EXACT && last.abs_diff(first) as f64 + 1.0 >= least_width;
        // A range that runs to the end of `i64` is open on that side. As a finite bound, that end
        // would hide a tail that does not fall.
        let low = if first == i64::MIN { f64::NEG_INFINITY } else { low };
        let high = if last == i64::MAX { f64::INFINITY } else { high };
        (is_fine || self.is_pinned).then_some(Support { low, high })
    }

    pub fn contains(&self, k: i128) -> bool {
        self.ends[0] <= k && k <= self.ends[1]
    }

    #[inline]
    pub fn place(&self, k: i64) -> f64 {
        let distance = k.abs_diff(self.origin) as f64;
        if k < self.origin { -distance } else { distance }
    }

    /// The integer whose cell holds `x`; `None` if that is outside the support. That can happen
    /// when a place is rounded down onto a bound, or when a survey steps past the end of `i64`.
    #[inline]
    pub fn cell(&self, x: f64) -> Option<i64> {
        let k = self.integer(x);
        let place = self.place(k);
        (place <= x && x <= place + 1.0).then_some(k)
    }

    /// The integer of the support whose cell is nearest to `x`.
    #[inline]
    pub fn integer(&self, x: f64) -> i64 {
        if x.abs() < EXACT {
            let toward_zero = x as i64;
            let k = self.origin.saturating_add(toward_zero - i64::from(toward_zero as f64 > x));
            k.max(self.ends[0] as i64).min(self.ends[1] as i64)
        } else {
            (x as i128).saturating_add(self.origin.into()).max(self.ends[0]).min(self.ends[1])
                as i64
        }
    }

    pub fn integers(&self, places: Vec<f64>) -> Vec<i64> {
        places.into_iter().map(|x| self.integer(x)).collect()
    }

    /// The draw that a place stands for. Where places are coarser than integers, the low bits are
    /// random, so that odd and even draws both occur.
    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, x: f64, rng: &mut R) -> i64 {
        if x.abs() < self.exact_within {
            self.integer(x)
        } else {
            self.with_low_bits(x, rng.next_u64())
        }
    }

    /// [`draw`](Self::draw) as a closure. A sampler's loops are compiled once for each type of
    /// closure. So this one is made here, where its type does not depend on the target's.
    pub fn any_cells<R: Rng + ?Sized>(self) -> impl Fn(f64, &mut R) -> i64 {
        move |x, rng| self.draw(x, rng)
    }

    /// A quicker conversion, if every place of the support is from 0 up and is an exact float.
    pub fn exact_cells<R: ?Sized>(self) -> Option<impl Fn(f64, &mut R) -> i64> {
        let (origin, [first, last]) =
            (self.origin, self.ends.map(|end| end - i128::from(self.origin)));
        let is_exact = first >= 0 && (last as f64) < self.exact_within;
        is_exact.then_some(move |x: f64, _: &mut R| {
            origin + (x as i64).min(last as i64).max(first as i64)
        })
    }

    /// The quickest conversion, for a table's places, which are whole numbers from 0 up.
    pub fn whole_cells<R: ?Sized>(self) -> Option<impl Fn(f64, &mut R) -> i64> {
        // From 2⁵² up the floats are 1 apart, so adding this puts a whole number in the low bits.
        const FIRST: f64 = 0.5 * EXACT;
        self.is_pinned
            .then_some(|x: f64, _: &mut R| ((FIRST + x).to_bits() - FIRST.to_bits()) as i64)
    }

    #[inline(never)]
    fn with_low_bits(&self, x: f64, word: u64) -> i64 {
        let mask = i128::from(self.grain.max((x.abs().next_up() - x.abs()) as u64) - 1);
        let k = ((x.floor() as i128 & !mask) | (i128::from(word) & mask)) + i128::from(self.origin);
        if self.contains(k) { k as i64 } else { self.integer(x) }
    }

    /// Turns an error's places into the caller's integers.
    #[cold]
    pub fn explain(&self, error: Error) -> Error {
        on_integers(error, self.origin as f64, self.ends.map(|end| end as f64))
    }
}
