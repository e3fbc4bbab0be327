//! Values that are stored field by field, so that a loop over targets reads adjacent floats.

use crate::bounds::Point;
use crate::concave::quick::QuickPiece;
use crate::density::Support;
use crate::place::WarmStart;

/// The most targets in a group. Each has a *lane*, which is its index in the group's arrays, and a
/// bit in a `u64` that lists some of them.
pub(super) const LANES: usize = 64;
/// The floats in the widest vector.
pub(super) const VECTOR: usize = 8;

/// The first `count` lanes, as bits.
#[inline(always)]
pub(super) fn lowest_lanes(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count.min(LANES) as u32)
}

/// The positions of the `bits` that are set, from the lowest.
#[inline(always)]
pub(super) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = std::num::NonZero::new(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(lowest as usize)
    })
}

/// Loops over a group's lanes in use. It runs on to the end of the last vector, so that the
/// compiler adds no scalar loop for a remainder.
///
/// Only the inner loop must be vectorised. The outer one runs over set bits to keep the compiler
/// from vectorising it, which would gather one lane from each vector.
macro_rules! for_lanes {
    ($group:ident, |$lane:ident| $body:block) => {{
        use super::lanes::{LANES, VECTOR, lowest_lanes, set_bits};
        for vector in set_bits(lowest_lanes($group.len.div_ceil(VECTOR))) {
            for offset in 0..VECTOR {
                let $lane = vector * VECTOR % LANES + offset;
                $body
            }
        }
    }};
}
pub(super) use for_lanes;

/// A type that is made of floats, each of which can be kept in an array of its own.
pub(super) trait Fields: Copy {
    type Columns: Copy;
    const ZEROS: Self::Columns;

    fn read(columns: &Self::Columns, lane: usize) -> Self;

    fn write(self, columns: &mut Self::Columns, lane: usize);

    /// Selects field by field. Selecting a whole struct would compile to a choice of addresses,
    /// which is not vectorised.
    fn select(condition: bool, then: Self, otherwise: Self) -> Self;
}

/// `then` if the `condition` holds, with no branch.
#[inline(always)]
pub(super) fn select<T: Fields>(condition: bool, then: T, otherwise: T) -> T {
    T::select(condition, then, otherwise)
}

/// One value for each lane.
#[derive(Clone, Copy)]
pub(super) struct Lanes<T: Fields>(pub T::Columns);

impl<T: Fields> Lanes<T> {
    pub const ZEROS: Self = Self(T::ZEROS);

    #[inline(always)]
    pub fn get(&self, lane: usize) -> T {
        T::read(&self.0, lane)
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: T) {
        value.write(&mut self.0, lane);
    }
}

impl Fields for f64 {
    type Columns = [f64; LANES];
    const ZEROS: Self::Columns = [0.0; LANES];

    #[inline(always)]
    fn read(columns: &Self::Columns, lane: usize) -> Self {
        columns[lane]
    }

    #[inline(always)]
    fn write(self, columns: &mut Self::Columns, lane: usize) {
        columns[lane] = self;
    }

    #[inline(always)]
    fn select(condition: bool, then: Self, otherwise: Self) -> Self {
        std::hint::select_unpredictable(condition, then, otherwise)
    }
}

impl Fields for () {
    type Columns = ();
    const ZEROS: () = ();

    fn read((): &(), _: usize) {}

    fn write(self, (): &mut (), _: usize) {}

    fn select(_: bool, (): (), (): ()) {}
}

/// Implements [`Fields`] for a struct, given its numbered fields.
macro_rules! fields {
    ($type:ty { $($number:tt $field:ident: $field_type:ty),* }) => {
        impl Fields for $type {
            type Columns = ($(<$field_type as Fields>::Columns,)*);
            const ZEROS: Self::Columns = ($(<$field_type as Fields>::ZEROS,)*);

            #[inline(always)]
            fn read(columns: &Self::Columns, lane: usize) -> Self {
                Self { $($field: Fields::read(&columns.$number, lane)),* }
            }

            #[inline(always)]
            fn write(self, columns: &mut Self::Columns, lane: usize) {
                $(self.$field.write(&mut columns.$number, lane);)*
            }

            #[inline(always)]
            fn select(condition: bool, then: Self, otherwise: Self) -> Self {
                Self { $($field: select(condition, then.$field, otherwise.$field)),* }
            }
        }
    };
}

fields!(Point { 0 x: f64, 1 h: f64, 2 local: () });
fields!(Point<f64> { 0 x: f64, 1 h: f64, 2 local: f64 });
fields!(Support { 0 low: f64, 1 high: f64 });
fields!(WarmStart { 0 centre: f64, 1 sd: f64 });
fields!(QuickPiece { 0 from: Point, 1 run: f64, 2 rise: f64, 3 mass: f64 });
