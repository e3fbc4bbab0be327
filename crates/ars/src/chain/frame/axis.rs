//! One coordinate of a block, with the scale on which it moves.

use ars_engine::seam::chains::{Support, Unbound};
use ordered_float::OrderedFloat;

use super::tails::Tails;

/// The scale first removes the coordinate's bounds, and then shortens its heavy tails. Either step
/// may be left out, and with neither the axis is *straight*.
#[derive(Clone, Copy, PartialEq)]
pub struct BlockAxis {
    pub index: usize,
    pub unbound: Unbound,
    /// The value that the tails are measured from.
    pub middle: f64,
    pub tails: Tails,
}

impl BlockAxis {
    pub fn straight(index: usize) -> Self {
        Self { index, unbound: Unbound::Straight, middle: 0.0, tails: Tails::NONE }
    }

    pub fn without_bounds(index: usize, support: Support) -> Self {
        Self { unbound: Unbound::new(support), ..Self::straight(index) }
    }

    /// This axis, with the tails of these successive values shortened if they are heavy.
    pub fn with_tails_of(self, mut values: Vec<f64>) -> Self {
        let middle =
            *values.clone().select_nth_unstable_by_key(values.len() / 2, |&x| OrderedFloat(x)).1;
        values.iter_mut().for_each(|x| *x = self.unbound.offset(middle, *x));
        let tails = Tails::fit(values);
        if tails == Tails::NONE { self } else { Self { middle, tails, ..self } }
    }

    fn bent(&self, x: f64) -> f64 {
        self.tails.draw_in(self.unbound.offset(self.middle, x))
    }

    /// How far `to` is from `from`, on this scale.
    pub fn offset(&self, from: f64, to: f64) -> f64 {
        if self.tails == Tails::NONE {
            return self.unbound.offset(from, to);
        }
        self.bent(to) - self.bent(from)
    }

    /// The value that is `offset` from `from`. It may be outside the support.
    pub fn shift(&self, from: f64, offset: f64) -> f64 {
        if self.tails == Tails::NONE || offset == 0.0 {
            return self.unbound.shift(from, offset);
        }
        self.unbound.shift(self.middle, self.tails.let_out(self.bent(from) + offset))
    }

    /// The log of the derivative of x with respect to its offset on this scale.
    pub fn ln_jacobian(&self, x: f64) -> f64 {
        let mut sum = 0.0;
        if self.unbound != Unbound::Straight {
            sum += self.unbound.rate(x).ln();
        }
        if self.tails != Tails::NONE {
            sum += self.tails.ln_shortening(self.unbound.offset(self.middle, x));
        }
        sum
    }

    /// A guess at a width on this scale, from `x` alone. It is the offset that changes x by
    /// max(|x|, 1), capped so that x's distance from a bound changes by at most a factor of e.
    pub fn first_width(&self, x: f64) -> f64 {
        let size = x.abs().max(1.0);
        if self.unbound == Unbound::Straight {
            size
        } else {
            (size / self.unbound.rate(x)).min(1.0)
        }
    }
}
