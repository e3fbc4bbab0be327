//! The values of a group of targets, and what the loops over them share.
//!
//! Every target in a group goes through every step. Where a target does not need the step, its
//! result is masked out or is NaN.

use super::Request;
use super::lanes::{LANES, Lanes, lowest_lanes, select};
use crate::concave::quick::steps::{MOST_FIRST, MOST_WANTED, NO_POINT};
use crate::concave::quick::{QuickPiece, QuickPoint, Steps};
use crate::density::Support;
use crate::place::{FEW, WarmStart};

// A target's status is a sum of these constants. Adding is quicker than a masked store, and they
// are floats so that the mask from a comparison of floats can select them.
pub(super) const GOING_ON: f64 = 0.0;
pub(super) const DRAWN: f64 = 1.0;
pub(super) const HANDED_OVER: f64 = 2.0;

/// Which of each target's points is to be evaluated.
#[derive(Clone, Copy)]
pub(super) enum Asked {
    First(usize),
    Wanted(usize),
    Proposal,
}

/// Up to `LANES` targets, whose envelopes have `N` pieces. It is aligned so that no vector of
/// values straddles two cache lines.
#[repr(C, align(64))]
pub(super) struct Group<const N: usize> {
    // The fields from here to `new_places` stay in the lane where their target began.
    pub warm: Lanes<WarmStart>,
    /// The warm start to keep.
    pub next: Lanes<WarmStart>,
    pub first: [Lanes<QuickPoint>; MOST_FIRST],
    pub wanted: [Lanes<QuickPoint>; MOST_WANTED],
    /// The places of the wanted points that must be evaluated, and NaN for those that reuse a first
    /// point.
    pub new_places: [[f64; LANES]; MOST_WANTED],

    // The fields from here to `new` move with their target when the lanes are packed.
    pub indices: [usize; LANES],
    pub status: [f64; LANES],
    pub support: Lanes<Support>,
    pub envelope: [Lanes<QuickPiece>; N],
    /// Each target's points in order, and then `NO_POINT` in the slots that only other targets use.
    pub points: [Lanes<QuickPoint>; FEW],
    /// The point to be inserted next: a spare, or a proposal that is evaluated. Its x is NaN if
    /// there is none.
    pub new: Lanes<QuickPoint>,

    // The fields from here on last for one proposal.
    /// The proposal, and the bounds there.
    pub x: [f64; LANES],
    pub level: [f64; LANES],
    pub lower: [f64; LANES],
    pub upper: [f64; LANES],

    /// The number of lanes in use.
    pub len: usize,
    /// One bit for each lane to evaluate; and after a proposal is decided, for each lane that needs
    /// another.
    pub listed: u64,
    /// One bit for each lane that is handed over.
    pub leaving: u64,
}

/// One lane's points in the first `COUNT` slots.
#[inline(always)]
pub(super) fn row<const COUNT: usize>(
    slots: &[Lanes<QuickPoint>],
    lane: usize,
) -> [QuickPoint; COUNT] {
    let mut points = [NO_POINT; COUNT];
    for slot in 0..COUNT {
        points[slot] = slots[slot].get(lane);
    }
    points
}

impl<const N: usize> Group<N> {
    pub const EMPTY: Self = Self {
        warm: Lanes::ZEROS,
        next: Lanes::ZEROS,
        first: [Lanes::ZEROS; MOST_FIRST],
        wanted: [Lanes::ZEROS; MOST_WANTED],
        new_places: [[0.0; LANES]; MOST_WANTED],
        indices: [0; LANES],
        status: [0.0; LANES],
        support: Lanes::ZEROS,
        envelope: [Lanes::ZEROS; N],
        points: [Lanes::ZEROS; FEW],
        new: Lanes::ZEROS,
        x: [0.0; LANES],
        level: [0.0; LANES],
        lower: [0.0; LANES],
        upper: [0.0; LANES],
        len: 0,
        listed: 0,
        leaving: 0,
    };

    /// The lanes in use whose value passes a `test`, as bits.
    #[inline(always)]
    pub fn lanes_where(&self, column: &[f64; LANES], test: impl Fn(f64) -> bool) -> u64 {
        let mut bits = 0;
        for (lane, &value) in column.iter().enumerate() {
            bits |= u64::from(test(value)) << lane;
        }
        bits & lowest_lanes(self.len)
    }

    /// Sets `listed` to the lanes that have the `asked` point to evaluate, and returns whether
    /// there are any.
    #[inline(always)]
    pub fn list(&mut self, asked: Asked) -> bool {
        let places = match asked {
            Asked::First(slot) => &self.first[slot].0.0,
            Asked::Wanted(slot) => &self.new_places[slot],
            Asked::Proposal => &self.new.0.0,
        };
        self.listed = self.lanes_where(places, |x| !x.is_nan());
        self.listed != 0
    }

    /// Asks for the listed lanes' values.
    pub fn request(&mut self, asked: Asked) -> Request<'_> {
        let Lanes((places, values, slopes)) = match asked {
            Asked::First(slot) => &mut self.first[slot],
            Asked::Wanted(slot) => &mut self.wanted[slot],
            Asked::Proposal => &mut self.new,
        };
        Request { lanes: self.listed, indices: &self.indices, places, values, slopes }
    }

    #[inline(always)]
    pub fn set_point<M: Steps<N>>(&mut self, slot: usize, lane: usize, point: QuickPoint) {
        let Lanes((places, values, slopes)) = &mut self.points[slot];
        (places[lane], values[lane]) = (point.x, point.h);
        if M::HAS_SLOPES {
            slopes[lane] = point.local;
        }
    }

    /// Sets a lane's points to `points`, with the `new` one inserted in order.
    #[inline(always)]
    pub fn insert<M: Steps<N>>(&mut self, lane: usize, new: QuickPoint, points: &[QuickPoint]) {
        let mut moving = select(new.x.is_nan(), NO_POINT, new);
        for slot in (0..points.len()).rev() {
            let (here, goes_before) = (points[slot], new.x < points[slot].x);
            self.set_point::<M>(slot + 1, lane, select(goes_before, here, moving));
            moving = select(goes_before, new, here);
        }
        self.set_point::<M>(0, lane, moving);
    }
}
