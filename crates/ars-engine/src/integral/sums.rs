//! Running sums of the parts' masses, with a guide that finds a probability among them at once.

/// With this many entries, most probabilities fall in one that holds no end of a part.
const LEAST_GUIDE: usize = 4_096;

#[derive(Clone, Debug)]
pub(super) struct Sums {
    /// The share of the mass before each part, and then 1.
    before: Vec<f64>,
    /// How many parts end below each multiple of 1 ÷ `entries`.
    guide: Vec<usize>,
    /// A power of 2, so that those multiples are exact.
    entries: f64,
}

impl Sums {
    /// The sums and their total, unless that is 0 or not finite.
    pub fn new(masses: impl Iterator<Item = f64>) -> Option<(Self, f64)> {
        // Kahan's summation, as a million parts would otherwise lose three digits.
        let (mut before, mut total, mut excess) = (vec![0.0], 0.0f64, 0.0);
        for mass in masses {
            let sum = (total + (mass - excess)).max(total);
            (total, excess) = (sum, (sum - total) - (mass - excess));
            before.push(total);
        }
        if !total.is_normal() {
            return None;
        }
        before.iter_mut().for_each(|sum| *sum /= total);
        let (entries, mut count) = (before.len().next_power_of_two().max(LEAST_GUIDE), 0);
        let guide = (0..=entries + 1).map(|entry| {
            let p = (entry as f64 / entries as f64).min(1.0);
            count += before[count + 1..].iter().take_while(|&&sum| sum < p).count();
            count
        });
        Some((Self { guide: guide.collect(), before, entries: entries as f64 }, total))
    }

    /// The sums before and through the part that follows this many.
    #[inline]
    pub fn around(&self, count: usize) -> (f64, f64) {
        (self.before[count], self.before[count + 1])
    }

    /// How many parts end below `p`, which is from 0 to 1.
    #[inline(always)]
    pub fn count_below(&self, p: f64) -> usize {
        let entry = (p * self.entries) as i64 as usize;
        let (least, most) = (self.guide[entry], self.guide[entry + 1]);
        least + self.before[least + 1..most + 1].partition_point(|&sum| sum < p)
    }
}
