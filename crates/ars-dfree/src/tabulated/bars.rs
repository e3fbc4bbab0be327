//! A small table, cut at its quantiles into bars of equal mass, so that most draws need no search
//! and no formula.
//!
//! A word picks a bar and a share of its mass. The bar's *base* is the share that lies under its
//! lower end, which is uniform, so a share there is stretched to give the place.

use std::sync::Arc;

use ars_engine::seam::{Parts, Side, Support, open_unit};
use rand::Rng;

use super::bin::Bin;
use super::table::Table;

/// The bits of a word that are not in the share pick among this many.
const BARS: usize = 4_096;
/// With more bins than this, so many bars hold a row that they save no time.
const MOST_BINS: usize = 512;
/// A bar is at least this many floats wide, so that rounding its ends moves no mass to speak of.
const FEWEST_FLOATS: f64 = 1e6;
/// A bar's top fills at least this share of the box around it.
const LEAST_FILL: f64 = 0.25;
/// So only a broken generator has this many places in a row rejected.
const MOST_TRIES: usize = 256;

#[derive(Clone, Copy, Debug)]
struct Bar {
    start: f64,
    /// The width ÷ `base`.
    stretch: f64,
    /// 0 if all its draws are made as quantiles.
    base: f64,
    bin: usize,
}

impl Bar {
    /// The bar between these two shares of the table's mass.
    fn new(table: &Table, shares: [f64; 2]) -> Option<Self> {
        let index = table.sums.count_below(shares[1]);
        let shares = shares.map(|share| table.sums.share_of(index, share));
        if shares[0] < 0.0 {
            return None;
        }
        let [low, high] = shares.map(|share| table.place(index, share, Side::Left));
        let (bin, width) = (table.bins.get(index), high - low);
        if bin.is_point() {
            return Some(Self { start: low, stretch: 0.0, base: 1.0, bin: index });
        } else if width < FEWEST_FLOATS * (high.abs().next_up() - high.abs()) {
            return None;
        }
        let [base, top] = extremes(bin.within(Support { low, high }));
        // Rounding must not carry a draw beyond the bar.
        let stretch = width / base * (1.0 - 2.0 * f64::EPSILON);
        let is_filled = top == base || 1.0 - base >= LEAST_FILL * (top - base);
        (is_filled && base > 0.5).then_some(Self { start: low, stretch, base, bin: index })
    }
}

/// The least and the greatest height ÷ the mean.
fn extremes(bin: Bin) -> [f64; 2] {
    let [left, right] = [bin.from, bin.to].map(|x| bin.height(x).over(bin.mass() / bin.width()));
    [left.min(right), left.max(right)]
}

#[derive(Clone, Debug)]
pub(super) struct Bars(Arc<[Bar; BARS]>);

impl Bars {
    /// `None` if the table is too large to gain by them.
    pub fn new(table: &Table) -> Option<Self> {
        let bar = |index: usize| {
            let shares = [index, index + 1].map(|end| end as f64 / BARS as f64);
            Bar::new(table, shares).unwrap_or(Bar { start: 0.0, stretch: 0.0, base: 0.0, bin: 0 })
        };
        let bars: Arc<[Bar]> =
            (0..BARS).take_while(|_| table.bins.len() <= MOST_BINS).map(bar).collect();
        Some(Self(bars.try_into().ok()?))
    }

    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, table: &Table, rng: &mut R) -> f64 {
        let word = rng.next_u64();
        let (index, share) =
            ((word >> (64 - BARS.ilog2())) as usize, open_unit(word << BARS.ilog2()));
        let bar = &self.0[index];
        if share < bar.base {
            return bar.start + share * bar.stretch;
        }
        for _ in 0..if bar.base > 0.0 { MOST_TRIES } else { 0 } {
            if let Some(x) = try_top(bar, table, [rng.next_u64(), rng.next_u64()]) {
                return x;
            }
        }
        quantile(table, index, share)
    }

    // On its own, the loop keeps the generator's state in registers.
    #[inline(never)]
    pub fn fill<R: Rng + ?Sized, V>(
        &self,
        table: &Table,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) {
        for draw in draws {
            *draw = convert(self.draw(table, rng), rng);
        }
    }
}

#[cold]
fn quantile(table: &Table, index: usize, share: f64) -> f64 {
    table.draw_at((index as f64 + share) / BARS as f64)
}

/// A uniform place in the box around the part of a bar that is above its base, if it is in that part.
#[cold]
fn try_top(bar: &Bar, table: &Table, words: [u64; 2]) -> Option<f64> {
    let ([across, up], width) = (words.map(open_unit), bar.base * bar.stretch);
    let (bin, x) = (table.bins.get(bar.bin), bar.start + across * width);
    let height = bin.height(x);
    let [left, right] = [bar.start, bar.start + width].map(|end| bin.height(end).over(height));
    (left.min(right) + up * (left - right).abs() <= 1.0).then_some(x)
}
