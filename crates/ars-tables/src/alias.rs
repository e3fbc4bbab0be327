//! Walker's alias method (1977) on a small table's shapes, by Vose's construction (1991).
//!
//! The shapes are dealt into slots of equal mass, at most two to a slot, with a *threshold* height
//! between the two. A word picks a slot and a height in it. The height's side of the threshold
//! picks the shape. Its distance from the threshold is uniform, and so gives the place within the
//! shape too.

use ars_engine::seam::tables::clamped;
use rand::Rng;

use crate::bin::BinForm;
use crate::shapes::{AliasShape, split};
use crate::table::Table;

/// The largest table that gets an alias table. Its slots fit a cache of half a megabyte, and a
/// `u16` counts its shapes.
const MOST_BINS: usize = 4_096;
/// Sloping bins are cut into parts, so that the whole table has about this many.
const USUAL_PARTS: usize = 2_048;
/// One bin is cut into at most this many parts, which leave about 1% of its mass in caps.
const MOST_PARTS: usize = 128;

/// The formula that turns a height, measured from a slot's threshold, into a place.
#[derive(Clone, Copy, Debug)]
enum Formula {
    /// start + stretch × height.
    Rectangle,
    /// start + stretch × √|height|.
    Triangle,
    /// There is no formula, so the shape with this index is drawn from with new words.
    Shape(u16),
}

/// One slot. In each pair, the first is for heights from the threshold up, and the second for those
/// below it.
#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Heights go from 0 to `i64::MAX`.
    threshold: i64,
    formulas: [Formula; 2],
    starts: [f64; 2],
    stretches: [f64; 2],
}

/// The formula, the start and the stretch for a shape whose heights run from 0 to `reach`; `None`
/// if it has no formula.
fn formula(shape: AliasShape, reach: f64, [low, high]: [f64; 2]) -> Option<(Formula, f64, f64)> {
    let AliasShape::Whole(bin) = shape else { return None };
    let [from, to] = [bin.from, bin.to].map(|x| clamped(x, low, high));
    // Rounding must not carry a draw beyond the shape.
    let width = (to - from) * (1.0 - 4.0 * f64::EPSILON);
    let (formula, start, stretch) = match bin.form {
        _ if bin.is_point() => return Some((Formula::Rectangle, from, 0.0)),
        BinForm::Flat | BinForm::Cell => (Formula::Rectangle, from, width / reach),
        BinForm::Straight if bin.left.is_zero() => {
            (Formula::Triangle, from, width / reach.abs().sqrt())
        }
        BinForm::Straight => (Formula::Triangle, to, -width / reach.abs().sqrt()),
        BinForm::Power => return None,
    };
    stretch.is_normal().then_some((formula, start, stretch))
}

#[derive(Debug)]
pub(crate) struct Alias {
    slots: Vec<Slot>,
    /// The shapes that have no formula.
    shapes: Vec<AliasShape>,
    inside: [f64; 2],
}

impl Alias {
    /// `None` if the table is too large.
    pub fn new(table: &Table) -> Option<Self> {
        let bins = Some(table.bins.len()).filter(|&bins| bins <= MOST_BINS)?;
        let (mut shapes, mut shares) = (Vec::new(), Vec::new());
        for bin in table.bins.iter().filter(|bin| !bin.mass().is_zero()) {
            split(bin, (USUAL_PARTS / bins).clamp(1, MOST_PARTS), &mut |shape, mass| {
                if !mass.is_zero() {
                    shapes.push(shape);
                    shares.push(mass.over(table.total));
                }
            });
        }
        let slots = Vec::with_capacity(shapes.len());
        let mut alias = Self { slots, shapes: Vec::new(), inside: table.inside };
        for (threshold, pair) in deal(shares) {
            alias.push(threshold, pair.map(|index| shapes[index]));
        }
        Some(alias)
    }

    fn push(&mut self, threshold: f64, pair: [AliasShape; 2]) {
        let threshold = (threshold * i64::MAX as f64) as i64;
        let sides =
            [(pair[0], i64::MAX - threshold), (pair[1], -threshold)].map(|(shape, reach)| {
                formula(shape, reach as f64, self.inside).unwrap_or_else(|| {
                    self.shapes.push(shape);
                    (Formula::Shape(self.shapes.len() as u16 - 1), 0.0, 0.0)
                })
            });
        let (formulas, starts, stretches) =
            (sides.map(|side| side.0), sides.map(|side| side.1), sides.map(|side| side.2));
        self.slots.push(Slot { threshold, formulas, starts, stretches });
    }

    /// The draw that a word gives, or else the index of the shape that it picks.
    #[inline(always)]
    fn pick(&self, word: u64) -> Result<f64, u16> {
        let product = u128::from(word) * self.slots.len() as u128;
        // The slot always exists. But indexing could panic, which would put a call in the loop of
        // `fill_by_formulas`.
        let slot = self.slots.get((product >> 64) as usize).ok_or(u16::MAX)?;
        let height = (product as u64 >> 1) as i64 - slot.threshold;
        let (side, height) = (usize::from(height < 0), height as f64);
        let (start, stretch) = (slot.starts[side], slot.stretches[side]);
        match slot.formulas[side] {
            Formula::Rectangle => Ok(start + stretch * height),
            Formula::Triangle => Ok(start + stretch * height.abs().sqrt()),
            Formula::Shape(index) => Err(index),
        }
    }

    #[inline(always)]
    fn draw_from<R: Rng + ?Sized>(&self, shape: u16, rng: &mut R) -> f64 {
        clamped(self.shapes[usize::from(shape)].draw(rng), self.inside[0], self.inside[1])
    }

    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.pick(rng.next_u64()).unwrap_or_else(|shape| self.draw_from(shape, rng))
    }

    pub fn fill<R: Rng + ?Sized, V>(
        &self,
        rng: &mut R,
        mut draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) {
        while let Some((index, shape)) = self.fill_by_formulas(rng, draws, &convert) {
            draws[index] = convert(self.draw_from(shape, rng), rng);
            draws = &mut draws[index + 1..];
        }
    }

    /// Stops at the first draw whose shape has no formula, and gives its index and the shape's.
    // Not inlined, and with no call in it, so that the loop keeps the generator's state in
    // registers.
    #[inline(never)]
    fn fill_by_formulas<R: Rng + ?Sized, V>(
        &self,
        rng: &mut R,
        draws: &mut [V],
        convert: &impl Fn(f64, &mut R) -> V,
    ) -> Option<(usize, u16)> {
        for (index, draw) in draws.iter_mut().enumerate() {
            match self.pick(rng.next_u64()) {
                Ok(x) => *draw = convert(x, rng),
                Err(shape) => return Some((index, shape)),
            }
        }
        None
    }
}

/// Vose's construction. Gives each slot's threshold, and the indices of the `shares` above and
/// below that.
fn deal(shares: Vec<f64>) -> Vec<(f64, [usize; 2])> {
    let count = shares.len();
    let mut undealt: Vec<f64> = shares.into_iter().map(|share| share * count as f64).collect();
    let (mut small, mut large): (Vec<usize>, Vec<usize>) =
        (0..count).partition(|&i| undealt[i] < 1.0);
    let mut slots = Vec::with_capacity(count);
    while let (Some(&below), Some(&above)) = (small.last(), large.last()) {
        small.pop();
        slots.push((undealt[below], [above, below]));
        undealt[above] = (undealt[above] - 1.0) + undealt[below];
        if undealt[above] < 1.0 {
            small.extend(large.pop());
        }
    }
    // Each share that is left fills a whole slot, apart from rounding.
    slots.extend(small.into_iter().chain(large).map(|index| (1.0, [index; 2])));
    slots
}
