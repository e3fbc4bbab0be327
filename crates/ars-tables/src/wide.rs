//! Numbers from 0 up that neither overflow nor underflow. A table's heights and widths may each
//! span all the floats, so their products need a wider range.
#![expect(clippy::suspicious_arithmetic_impl, reason = "a product adds the exponents")]

use std::f64::consts::LN_2;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Range};

use libm::{frexp, scalbn};

/// A result in this range has lost no digits to overflow or underflow. Testing for that is quicker
/// than testing for a normal float.
const PLAIN: Range<f64> = 1e-300..1e300;

/// `value` × 2^`exponent`. The exponent is 0 wherever a normal float would do, so usual tables take
/// plain arithmetic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    value: f64,
    exponent: i32,
}

/// A value from ½ to 1, or 0, with its exponent.
type Split = (f64, i32);

impl Wide {
    pub const ZERO: Self = Self::of(0.0);

    #[inline(always)]
    pub const fn of(value: f64) -> Self {
        Self { value, exponent: 0 }
    }

    pub fn exp(log: f64) -> Self {
        match log.exp() {
            plain if plain.is_normal() => Self::of(plain),
            _ => {
                let exponent = (log / LN_2).round();
                Self::joined((log - exponent * LN_2).exp(), exponent as i32)
            }
        }
    }

    pub fn ln(self) -> f64 {
        self.value.ln() + f64::from(self.exponent) * LN_2
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.value == 0.0
    }

    /// The float, if that would lose no digit.
    #[inline(always)]
    pub fn plain(self) -> Option<f64> {
        (self.exponent == 0).then_some(self.value)
    }

    /// The nearest float.
    #[inline(always)]
    pub fn float(self) -> f64 {
        self.plain().unwrap_or_else(|| scalbn(self.value, self.exponent))
    }

    /// The nearest float to this ÷ `other`.
    #[inline(always)]
    pub fn over(self, other: Self) -> f64 {
        if self.exponent == other.exponent {
            self.value / other.value
        } else {
            (self / other).float()
        }
    }

    /// The nearest float to this ÷ its sum with `other`.
    #[inline(always)]
    pub fn share_with(self, other: Self) -> f64 {
        if self.exponent != other.exponent {
            return self.over(self + other);
        }
        // Halving keeps a large sum finite, but would round the least floats.
        let scale = if self.value > 1.0 { 0.5 } else { 1.0 };
        scale * self.value / (scale * self.value + scale * other.value)
    }

    fn split(self) -> Split {
        let (value, exponent) = frexp(self.value);
        (value, exponent + self.exponent)
    }

    fn joined(value: f64, exponent: i32) -> Self {
        let plain = scalbn(value, exponent);
        if plain.is_normal() || value == 0.0 { Self::of(plain) } else { Self { value, exponent } }
    }

    /// The result of an operation on two numbers. It is `plain` if that has kept its digits, and is
    /// otherwise worked out by `split` from their values and exponents.
    #[inline(always)]
    fn combine(self, other: Self, plain: f64, split: fn(Split, Split) -> Split) -> Self {
        #[cold]
        fn slowly(a: Wide, b: Wide, split: fn(Split, Split) -> Split) -> Wide {
            let (value, exponent) = split(a.split(), b.split());
            Wide::joined(value, exponent)
        }
        if self.exponent | other.exponent == 0 && (PLAIN.contains(&plain) || self.is_zero()) {
            Self::of(plain)
        } else {
            slowly(self, other, split)
        }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.combine(other, self.value + other.value, |a, b| {
            let is_first = b.0 == 0.0 || a.0 != 0.0 && a.1 > b.1;
            let (large, small) = if is_first { (a, b) } else { (b, a) };
            (large.0 + scalbn(small.0, small.1 - large.1), large.1)
        })
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.combine(other, self.value * other.value, |a, b| (a.0 * b.0, a.1 + b.1))
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self.combine(other, self.value / other.value, |a, b| (a.0 / b.0, a.1 - b.1))
    }
}

impl Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
