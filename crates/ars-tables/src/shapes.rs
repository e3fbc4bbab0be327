//! A bin cut into shapes for the alias table: rectangles, which are quick to draw from, and the
//! *caps* that are left above them.

use ars_engine::seam::tables::{NonConstant, Side, Support, open_unit};
use rand::Rng;

use crate::bin::{Bin, BinForm};
use crate::wide::Wide;

/// A curved cap is drawn by rejection from the box around it, so it must fill at least this share
/// of that box.
const LEAST_FILL: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(crate) enum AliasShape {
    /// A rectangle; a straight line's cap, which is a triangle; or a power law that is too curved
    /// to split.
    Whole(Bin),
    /// The part of a power law that is above its lower end.
    Cap(Bin),
}

impl AliasShape {
    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let mut rng = NonConstant::new(rng);
        loop {
            if let Some(x) = self.try_draw([rng.next_u64(), rng.next_u64()].map(open_unit)) {
                return x;
            }
        }
    }

    /// A draw from two uniforms; `None` if a cap has rejected it.
    #[cold]
    fn try_draw(&self, [across, down]: [f64; 2]) -> Option<f64> {
        match *self {
            Self::Whole(bin) => Some(bin.draw(across)),
            Self::Cap(bin) => {
                let (x, [low, high]) = (rectangle(bin).draw(across), ends(bin));
                (1.0 - down * (1.0 - low.over(high)) <= bin.height(x).over(high)).then_some(x)
            }
        }
    }
}

/// Calls `add` with each shape of a bin, and that shape's mass. A sloping bin is first cut into
/// this many `parts`, so that its caps have little of the mass.
pub(crate) fn split(bin: Bin, parts: usize, add: &mut impl FnMut(AliasShape, Wide)) {
    if matches!(bin.form, BinForm::Flat | BinForm::Cell) {
        return add(AliasShape::Whole(bin), bin.mass());
    }
    let mut low = bin.from;
    let cuts = (1..parts).map(|part| bin.place(part as f64 / parts as f64, Side::Left));
    for high in cuts.chain([bin.to]) {
        if low < high {
            split_once(bin.within(Support { low, high }), add);
            low = high;
        }
    }
}

fn split_once(bin: Bin, add: &mut impl FnMut(AliasShape, Wide)) {
    let ([low, high], mass) = (ends(bin), bin.mass());
    let [floor, mean] = [low, mass / bin.width()].map(|height| height.over(high));
    let cap = match bin.form {
        _ if floor == 1.0 => return add(AliasShape::Whole(rectangle(bin)), mass),
        BinForm::Straight => {
            let [left, right] = [bin.left, bin.right].map(|end| Wide::of(end.over(high) - floor));
            AliasShape::Whole(Bin { left, right, ..bin })
        }
        _ if mean - floor >= LEAST_FILL * (1.0 - floor) => AliasShape::Cap(bin),
        _ => return add(AliasShape::Whole(bin), mass),
    };
    add(AliasShape::Whole(rectangle(bin)), rectangle(bin).mass());
    add(cap, mass * Wide::of((1.0 - floor / mean).max(0.0)));
}

/// The rectangle under the bin's lower end.
#[inline]
fn rectangle(bin: Bin) -> Bin {
    Bin { form: BinForm::Flat, left: ends(bin)[0] * bin.width(), ..bin }
}

/// The heights at the bin's two ends, the lower first.
#[inline]
fn ends(Bin { left, right, .. }: Bin) -> [Wide; 2] {
    if left.over(right) < 1.0 { [left, right] } else { [right, left] }
}
