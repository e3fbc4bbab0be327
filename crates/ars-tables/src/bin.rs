//! The formulas for a *bin*: the stretch between two rows.

use ars_engine::seam::tables::{Side, Support, across_straight, clamped, higher, lower};

use crate::power_law::{PowerLawBin, ln_ratio};
use crate::wide::Wide;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bin {
    pub from: f64,
    pub to: f64,
    pub form: BinForm,
    pub left: Wide,
    pub right: Wide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinForm {
    /// `left` is the mass, which is spread evenly. With no width it is a point mass.
    Flat,
    /// `left` is the mass of the integer `from`, whose cell this is.
    Cell,
    /// `left` and `right` are the heights at the ends.
    Straight,
    /// `left` and `right` are the heights at the ends, joined by a power law. Both are above 0, as
    /// are the width and `from`.
    Power,
}

impl Bin {
    #[inline(always)]
    pub fn width(self) -> Wide {
        Wide::of(self.to - self.from)
    }

    #[inline(always)]
    fn power_law(self) -> PowerLawBin {
        PowerLawBin::new([self.from, self.to], [self.left, self.right])
    }

    /// Whether every draw from the bin is `from`.
    pub fn is_point(self) -> bool {
        self.from == self.to || self.form == BinForm::Cell
    }

    #[inline(always)]
    pub fn mass(self) -> Wide {
        match self.form {
            BinForm::Flat | BinForm::Cell => self.left,
            BinForm::Straight => (self.left + self.right) * self.width() * Wide::of(0.5),
            BinForm::Power => self.power_law().mass(),
        }
    }

    /// The density at `x`, which must be in the bin. The bin must have a width.
    #[inline(always)]
    pub fn height(self, x: f64) -> Wide {
        let Self { from, to, form, left, right } = self;
        match form {
            BinForm::Flat | BinForm::Cell => left / self.width(),
            _ if x == from => left,
            _ if x == to => right,
            BinForm::Straight => {
                (left * Wide::of(to - x) + right * Wide::of(x - from)) / self.width()
            }
            BinForm::Power => {
                left * Wide::exp((right / left).ln() * (ln_ratio(from, x) / ln_ratio(from, to)))
            }
        }
    }

    /// This bin, restricted to a `range` that holds some of it.
    #[inline(always)]
    pub fn within(self, range: Support) -> Self {
        let (from, to) = (higher(self.from, range.low), lower(self.to, range.high));
        let (left, right) = match self.form {
            _ if from == self.from && to == self.to => return self,
            BinForm::Flat | BinForm::Cell => {
                (self.left * (Wide::of(to - from) / self.width()), Wide::ZERO)
            }
            BinForm::Straight | BinForm::Power => (self.height(from), self.height(to)),
        };
        Self { from, to, left, right, ..self }
    }

    /// The draw for a uniform `share`. It takes half the work of `place`, because it need not be
    /// monotone in the share to the last digit.
    #[inline(always)]
    pub fn draw(self, share: f64) -> f64 {
        let Self { from, to, form, left, right } = self;
        let x = match form {
            BinForm::Flat | BinForm::Cell => return self.place(share, Side::Left),
            BinForm::Straight => {
                let near = left.share_with(right);
                let root = higher(near * near + share * (1.0 - 2.0 * near), 0.0).sqrt();
                from + share / (near + root) * (to - from)
            }
            BinForm::Power => self.power_law().draw(share),
        };
        clamped(x, from, to)
    }

    /// The place with this `share` of the mass on this side. It is monotone in the share.
    #[inline(always)]
    pub fn place(self, share: f64, side: Side) -> f64 {
        let Self { from, to, form, left, right } = self;
        let along = |across: f64| side.pick(from, to) - side.sign() * across * (to - from);
        let x = match form {
            BinForm::Flat => along(share),
            BinForm::Cell => return from,
            BinForm::Straight => {
                let (near, far) = side.pick((left, right), (right, left));
                along(across_straight(share, near.share_with(far), far.share_with(near)))
            }
            BinForm::Power => self.power_law().place(share, side),
        };
        clamped(x, from, to)
    }
}
