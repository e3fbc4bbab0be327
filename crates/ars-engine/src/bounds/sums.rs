//! Running sums and other sorted numbers, with a guide table (Chen and Asau 1974) that makes a
//! search O(1).

use std::mem::replace;
use std::ops::{Deref, Range};

use envelope::{clamped, higher, lower};

/// With this many bins for each number, most places fall in a bin that holds none.
const BINS_PER_NUMBER: usize = 16;
/// A guide table of this many bins fits the first-level cache. A longer list of numbers gets one
/// bin for each.
const CACHED_BINS: usize = 4_096;

#[derive(Clone, Debug)]
pub(crate) struct Sorted {
    numbers: Vec<f64>,
    /// For each bin, how many numbers are in the bins before it. A last entry has the count of all
    /// the numbers.
    guide: Vec<u32>,
    binning: Binning,
}

#[derive(Clone, Copy, Debug)]
struct Binning {
    /// Where the first bin begins, and 1 ÷ the width of each.
    low: f64,
    scale: f64,
    last: f64,
}

impl Binning {
    #[inline(always)]
    fn bin(self, x: f64) -> usize {
        // Floats are 1 apart from here up, so the sum's low bits are the nearest whole number.
        const WHOLE: f64 = (1u64 << 52) as f64;
        (WHOLE + clamped((x - self.low) * self.scale - 0.5, 0.0, self.last)).to_bits() as u32
            as usize
    }
}

impl Sorted {
    /// Searches are quickest in the `usual` range. There must be fewer than 2³² numbers.
    pub fn new(numbers: Vec<f64>, usual: Range<f64>) -> Self {
        let bins = (BINS_PER_NUMBER * numbers.len()).min(CACHED_BINS).max(numbers.len());
        let scale = Some(bins as f64 / (usual.end - usual.start)).filter(|scale| scale.is_normal());
        let (low, scale) = scale.map_or((0.0, 1.0), |scale| (usual.start, scale));
        let (binning, mut guide) =
            (Binning { low, scale, last: (bins - 1) as f64 }, vec![0; bins + 1]);
        // Two passes, so that neither has a branch to mispredict.
        for (count, &x) in (1..).zip(&numbers) {
            guide[binning.bin(x) + 1] = count;
        }
        let mut most = 0;
        for count in &mut guide {
            most = most.max(*count);
            *count = most;
        }
        Self { numbers, guide, binning }
    }

    #[inline(always)]
    pub fn count_below(&self, x: f64) -> usize {
        let [least, most] = [0, 1].map(|end| self.guide[self.binning.bin(x) + end] as usize);
        least + self.numbers[least..most].partition_point(|&number| number < x)
    }
}

impl Deref for Sorted {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.numbers
    }
}

/// Running sums of some parts' masses, as shares of the total: from 0 before the first part to 1
/// after the last.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Sums(Sorted);

impl Sums {
    /// The sums and their total, unless that is 0 or not finite.
    pub fn new(masses: impl ExactSizeIterator<Item = f64>) -> Option<(Self, f64)> {
        let mut with_room = Vec::with_capacity(masses.len() + 1);
        with_room.extend(masses);
        Self::of(with_room)
    }

    /// As `new`, but it reuses the vector of `masses`, which should have room for one more.
    pub fn of(mut masses: Vec<f64>) -> Option<(Self, f64)> {
        let (mut rounded, mut lost, mut total) = (0.0f64, 0.0, 0.0);
        // Neumaier's summation, as a million parts would otherwise lose three digits.
        for slot in &mut masses {
            let mass = replace(slot, total);
            let sum = rounded + mass;
            lost += (higher(rounded, mass) - sum) + lower(rounded, mass);
            (rounded, total) = (sum, higher(total, sum + lost));
        }
        masses.push(total);
        masses.iter_mut().for_each(|sum| *sum /= total);
        let is_valid = total.is_normal() && rounded.is_finite();
        is_valid.then(|| (Self(Sorted::new(masses, 0.0..1.0)), total))
    }

    #[inline]
    pub fn parts(&self) -> usize {
        self.0.len() - 1
    }

    /// The sums before and after the part whose index is `count`.
    #[inline]
    pub fn around(&self, count: usize) -> (f64, f64) {
        (self.0[count], self.0[count + 1])
    }

    /// The share of that part's mass that is below `p`.
    #[inline(always)]
    pub fn share_of(&self, count: usize, p: f64) -> f64 {
        let (before, through) = self.around(count);
        (p - before) / (through - before)
    }

    /// How many parts end below `p`.
    #[inline(always)]
    pub fn count_below(&self, p: f64) -> usize {
        self.0.count_below(p).saturating_sub(1)
    }

    /// Does `count_below` and then `share_of` for many `shares`, each above 0 and at most 1. Each
    /// step is taken for all of them before the next, so that their cache misses overlap.
    pub fn locate_each(&self, shares: &mut [f64], counts: &mut [usize]) {
        let Sorted { numbers: sums, guide, binning } = &self.0;
        let (sums, guide, binning) = (&sums[..], &guide[..], *binning);
        for (count, &p) in counts.iter_mut().zip(&*shares) {
            *count = guide[binning.bin(p)] as usize;
        }
        // The guide table is seldom more than two sums short, so two steps with no branch nearly
        // always find the part.
        for (count, &p) in counts.iter_mut().zip(&*shares) {
            let next = *count + usize::from(sums[*count] < p);
            *count = next + usize::from(sums[next] < p) - 1;
        }
        for (count, p) in counts.iter_mut().zip(shares) {
            if sums[*count + 1] < *p {
                *count = self.count_below(*p);
            }
            *p = (*p - sums[*count]) / (sums[*count + 1] - sums[*count]);
        }
    }
}
