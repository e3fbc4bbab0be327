//! Running sums and other sorted numbers, with a guide that finds a place among them at once.

use std::ops::{Deref, Range};

/// With this many bins for each number, most places fall in a bin that holds none.
const BINS_PER_NUMBER: usize = 16;
/// Beyond this many, which fit the nearest cache, there is one for each.
const CACHED_BINS: usize = 4_096;

#[derive(Clone, Debug)]
pub(crate) struct Sorted {
    numbers: Vec<f64>,
    /// How many are in the bins before each, and then all.
    guide: Vec<usize>,
    /// Where the first bin begins, and 1 ÷ the width of each.
    low: f64,
    scale: f64,
}

impl Sorted {
    /// Searches are quickest in the `usual` range.
    pub fn new(numbers: Vec<f64>, usual: Range<f64>) -> Self {
        let bins = (BINS_PER_NUMBER * numbers.len()).min(CACHED_BINS).max(numbers.len());
        let scale = Some(bins as f64 / (usual.end - usual.start)).filter(|scale| scale.is_normal());
        let (low, scale) = scale.map_or((0.0, 1.0), |scale| (usual.start, scale));
        let (mut sorted, mut count) = (Self { numbers, guide: vec![0; bins + 1], low, scale }, 0);
        for bin in 0..=bins {
            count += sorted[count..].iter().take_while(|&&x| sorted.bin(x) < bin).count();
            sorted.guide[bin] = count;
        }
        sorted
    }

    #[inline(always)]
    fn bin(&self, x: f64) -> usize {
        (((x - self.low) * self.scale) as u32 as usize).min(self.guide.len() - 2)
    }

    #[inline(always)]
    pub fn count_below(&self, x: f64) -> usize {
        let (least, most) = (self.guide[self.bin(x)], self.guide[self.bin(x) + 1]);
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

/// The share of the mass before each of some parts, and then 1.
#[derive(Clone, Debug)]
pub(crate) struct Sums(Sorted);

impl Sums {
    /// The sums and their total, unless that is 0 or not finite.
    pub fn new(masses: impl ExactSizeIterator<Item = f64>) -> Option<(Self, f64)> {
        let (mut before, mut total, mut excess) =
            (Vec::with_capacity(masses.len() + 1), 0.0f64, 0.0);
        before.push(total);
        // Kahan's summation, as a million parts would otherwise lose three digits.
        for mass in masses {
            let sum = (total + (mass - excess)).max(total);
            (total, excess) = (sum, (sum - total) - (mass - excess));
            before.push(total);
        }
        before.iter_mut().for_each(|sum| *sum /= total);
        total.is_normal().then(|| (Self(Sorted::new(before, 0.0..1.0)), total))
    }

    /// The sums before and through the part that follows this many.
    #[inline]
    pub fn around(&self, count: usize) -> (f64, f64) {
        (self.0[count], self.0[count + 1])
    }

    /// How many parts end below `p`.
    #[inline(always)]
    pub fn count_below(&self, p: f64) -> usize {
        self.0.count_below(p).saturating_sub(1)
    }
}
