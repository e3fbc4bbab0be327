//! The steps of a quick draw, each as a loop over a group of targets that the compiler vectorises.
//!
//! A target that has no use for a step goes through it too, and its result is masked or is NaN. `OPEN`
//! says that every support is the whole line, and `SLOTS` is the most points that any target has.

use envelope::open_unit;

use super::block::set_bits;
use super::lanes::{LANES, Lanes, lowest_lanes, select};
use super::logarithm::minus_ln;
use super::{Block, Request, Words};
use crate::bounds::{Floats, Point};
use crate::concave::Guess;
use crate::concave::quick::steps::{
    MOST_FIRST, MOST_WANTED, NO_POINT, has_digits, is_spare, next_warm_start,
};
use crate::concave::quick::{BoundsAt, Pieces, QuickPiece, QuickPoint, Steps};
use crate::density::Support;
use crate::place::{FEW, WarmStart, is_ordinary};

/// Loops take this many lanes at a time, so that they need no scalar remainder.
const VECTOR: usize = 8;

// A target's status is the sum of these. Adding is quicker than a masked store, and a float can be
// selected by the mask of a comparison.
const GOING_ON: f64 = 0.0;
const DRAWN: f64 = 1.0;
const HANDED_OVER: f64 = 2.0;

/// Which of each target's points is to be evaluated.
#[derive(Clone, Copy)]
pub(super) enum Asked {
    First(usize),
    Wanted(usize),
    Proposal,
}

#[repr(C, align(64))]
pub(super) struct Group<const N: usize> {
    // These stay in the lane in which their target began.
    pub warm: Lanes<WarmStart>,
    pub next: Lanes<WarmStart>,
    pub first: [Lanes<QuickPoint>; MOST_FIRST],
    pub wanted: [Lanes<QuickPoint>; MOST_WANTED],
    /// The places of the wanted points that are none of the first, and NaN for the rest.
    new_places: [[f64; LANES]; MOST_WANTED],

    // These move with their target.
    pub indices: [usize; LANES],
    pub status: [f64; LANES],
    pub support: Lanes<Support>,
    pub envelope: [Lanes<QuickPiece>; N],
    /// In order, and then `NO_POINT` in each slot that only other targets use.
    pub points: [Lanes<QuickPoint>; FEW],
    /// A spare point, or the proposal if it is evaluated. Otherwise its x is NaN.
    pub new: Lanes<QuickPoint>,

    // These are for one proposal.
    words: [[u64; LANES]; 2],
    pub x: [f64; LANES],
    pub level: [f64; LANES],
    lower: [f64; LANES],
    upper: [f64; LANES],

    /// The number of lanes in use.
    pub len: usize,
    /// As bits, the lanes to evaluate, or those that go on; and those that are handed over.
    pub listed: u64,
    pub leaving: u64,
}

macro_rules! for_lanes {
    ($group:ident, |$lane:ident| $body:block) => {
        for vector in set_bits(lowest_lanes($group.len.div_ceil(VECTOR))) {
            for offset in 0..VECTOR {
                let $lane = vector * VECTOR % LANES + offset;
                $body
            }
        }
    };
}

#[inline(always)]
fn are_ordinary(points: &[QuickPoint]) -> bool {
    points.iter().fold(true, |all, point| all & is_ordinary(point))
}

/// One lane's points in the first `COUNT` slots.
#[inline(always)]
fn row<const COUNT: usize>(slots: &[Lanes<QuickPoint>], lane: usize) -> [QuickPoint; COUNT] {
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
        words: [[0; LANES]; 2],
        x: [0.0; LANES],
        level: [0.0; LANES],
        lower: [0.0; LANES],
        upper: [0.0; LANES],
        len: 0,
        listed: 0,
        leaving: 0,
    };

    /// Takes the block's targets from this `position` on.
    #[inline(always)]
    pub fn load(&mut self, block: &Block<'_>, position: usize) {
        for (lane, &warm) in (0..LANES).zip(&block.warm[position..]) {
            self.warm.set(lane, warm);
        }
        self.indices = std::array::from_fn(|lane| block.start + position + lane);
        match block.supports {
            &[support] => (0..LANES).for_each(|lane| self.support.set(lane, support)),
            each => (0..LANES)
                .zip(&each[position..])
                .for_each(|(lane, &own)| self.support.set(lane, own)),
        }
    }

    /// The lanes in use whose value passes a `test`, as bits.
    #[inline(always)]
    fn lanes_where(&self, column: &[f64; LANES], test: impl Fn(f64) -> bool) -> u64 {
        let mut bits = 0;
        for (lane, &value) in column.iter().enumerate() {
            bits |= u64::from(test(value)) << lane;
        }
        bits & lowest_lanes(self.len)
    }

    /// Lists the lanes that have such a point to evaluate, and gives whether any has.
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

    #[inline(always)]
    fn guess<M: Steps<N>, const OPEN: bool>(&self, lane: usize, warm: WarmStart) -> Guess {
        match OPEN {
            true => Guess::open(warm),
            false => Guess::within::<Floats>(warm, self.support.get(lane), M::RADIUS),
        }
    }

    #[inline(always)]
    pub fn place_first<M: Steps<N>, const OPEN: bool>(&mut self) {
        for_lanes!(self, |lane| {
            let guess = self.guess::<M, OPEN>(lane, self.warm.get(lane));
            for (slot, &offset) in M::FIRST.iter().enumerate() {
                self.first[slot].0.0[lane] =
                    select(has_digits(guess), guess.place(offset), f64::NAN);
            }
        });
    }

    #[inline(always)]
    pub fn place_wanted<M: Steps<N>, const OPEN: bool>(&mut self) {
        for_lanes!(self, |lane| {
            let first = &row::<MOST_FIRST>(&self.first, lane)[..M::FIRST.len()];
            let (moved, is_near) = self.warm.get(lane).moved_by_slope(M::slope(first));
            let guess = self.guess::<M, OPEN>(lane, moved);
            let is_sound = are_ordinary(first) & is_near & has_digits(guess);
            self.status[lane] = select(is_sound, GOING_ON, HANDED_OVER);
            for (slot, &(range, offset)) in M::WANTED.iter().enumerate() {
                let mut place = select(is_sound, guess.place(offset), f64::NAN);
                let mut point = Point { x: place, ..first[0] };
                for &known in first.iter().rev() {
                    let will_do = guess.is_between(known.x, range);
                    (point, place) =
                        (select(will_do, known, point), select(will_do, f64::NAN, place));
                }
                self.wanted[slot].set(lane, point);
                self.new_places[slot][lane] = place;
            }
        });
    }

    #[inline(always)]
    pub fn make_envelope<M: Steps<N>, const OPEN: bool>(&mut self) {
        for_lanes!(self, |lane| {
            let points = &row::<MOST_WANTED>(&self.wanted, lane)[..M::WANTED.len()];
            let (envelope, is_sound) = match OPEN {
                true => M::open_envelope(points),
                false => M::envelope(points, self.support.get(lane)),
            };
            for slot in 0..N {
                self.envelope[slot].set(lane, envelope.pieces[slot]);
            }
            self.status[lane] += select(is_sound & are_ordinary(points), GOING_ON, HANDED_OVER);
        });
        for_lanes!(self, |lane| {
            let first = row::<MOST_FIRST>(&self.first, lane);
            let points = row::<MOST_WANTED>(&self.wanted, lane);
            let warm = self.warm.get(lane);
            let next = next_warm_start::<M, N>(warm, &first, &points);
            self.next.set(lane, select(self.status[lane] == GOING_ON, next, warm));
        });
    }

    /// Makes `points` the wanted ones and the first spare, which is tested. Leaves any second spare as
    /// `new`, and gives whether a target has one.
    #[inline(always)]
    pub fn keep_first_spare<M: Steps<N>>(&mut self) -> bool {
        for_lanes!(self, |lane| {
            let points = &row::<MOST_WANTED>(&self.wanted, lane)[..M::WANTED.len()];
            let mut spares = [Point { x: f64::NAN, ..NO_POINT }; MOST_FIRST];
            for point in &row::<MOST_FIRST>(&self.first, lane)[..M::FIRST.len()] {
                let is_spare = is_spare(point, points);
                spares =
                    [select(is_spare, *point, spares[0]), select(is_spare, spares[0], spares[1])];
            }
            self.test::<M>(lane, &spares[0], points);
            self.insert::<M>(lane, spares[0], points);
            if M::FIRST.len() > 1 {
                self.new.set(lane, spares[1]);
            }
        });
        M::FIRST.len() > 1 && self.list(Asked::Proposal)
    }

    #[inline(always)]
    pub fn test_new<M: Steps<N>>(&mut self) {
        for_lanes!(self, |lane| {
            let points = &row::<{ MOST_WANTED + 1 }>(&self.points, lane)[..M::WANTED.len() + 1];
            self.test::<M>(lane, &self.new.get(lane), points);
        });
    }

    #[inline(always)]
    fn test<M: Steps<N>>(&mut self, lane: usize, spare: &QuickPoint, points: &[QuickPoint]) {
        let fits = M::fits(spare, points, &M::bounds_at(spare.x, points));
        self.status[lane] += select(fits | spare.h.is_nan(), GOING_ON, HANDED_OVER);
    }

    /// Makes a lane's points these `points`, with the `new` one in its place among them.
    #[inline(always)]
    fn insert<M: Steps<N>>(&mut self, lane: usize, new: QuickPoint, points: &[QuickPoint]) {
        let mut here = NO_POINT;
        for slot in (0..points.len()).rev() {
            let (before, placed) = (points[slot], select(new.x < here.x, new, here));
            self.set_point::<M>(slot + 1, lane, select(new.x < before.x, before, placed));
            here = before;
        }
        self.set_point::<M>(0, lane, select(new.x < here.x, new, here));
    }

    /// Puts each `new` point in its place among the others, and gives whether any target now needs
    /// one slot more.
    #[inline(always)]
    pub fn insert_new<M: Steps<N>, const SLOTS: usize>(&mut self) -> bool {
        for_lanes!(self, |lane| {
            self.insert::<M>(lane, self.new.get(lane), &row::<SLOTS>(&self.points, lane));
        });
        self.lanes_with_point_in(SLOTS) != 0
    }

    #[inline(always)]
    fn lanes_with_point_in(&self, slot: usize) -> u64 {
        self.lanes_where(&self.points[slot].0.0, |x| x < f64::MAX)
    }

    pub fn take_words(&mut self, words: &mut Words<'_>) {
        self.words.iter_mut().for_each(|column| words(&mut column[..self.len]));
    }

    /// Makes a proposal from two words. One gives the fall. The other picks the piece, and where it lands
    /// within that piece's mass is uniform too, and gives the level.
    #[inline(always)]
    pub fn propose(&mut self) {
        // The logarithms have loops of their own, since short loops overlap better.
        for_lanes!(self, |lane| { self.x[lane] = minus_ln(open_unit(self.words[0][lane])) });
        for_lanes!(self, |lane| {
            let mut pieces = [self.envelope[0].get(lane); N];
            (1..N).for_each(|slot| pieces[slot] = self.envelope[slot].get(lane));
            let mut mass = open_unit(self.words[1][lane]) * Pieces::new(pieces).mass();
            let mut piece = pieces[0];
            for &next in &pieces[1..] {
                let is_beyond = mass > piece.mass;
                mass -= select(is_beyond, piece.mass, 0.0);
                piece = select(is_beyond, next, piece);
            }
            (self.x[lane], self.upper[lane]) = piece.propose(self.x[lane], 0.0);
            self.level[lane] = mass / piece.mass;
        });
        for_lanes!(self, |lane| {
            self.level[lane] = self.upper[lane] - minus_ln(self.level[lane])
        });
    }

    /// Accepts the proposals that are under the squeeze, and makes `new` those that the bounds leave open.
    #[inline(always)]
    pub fn squeeze<M: Steps<N>, const SLOTS: usize>(&mut self) {
        for_lanes!(self, |lane| {
            let (x, level) = (self.x[lane], self.level[lane]);
            let bounds = M::bounds_at(x, &row::<SLOTS>(&self.points, lane));
            let status = self.status[lane] + select(level < bounds.lower, DRAWN, GOING_ON);
            let Support { low, high } = self.support.get(lane);
            let is_open = (status == GOING_ON) & (level <= bounds.upper) & (low < x) & (x < high);
            self.new.0.0[lane] = select(is_open, x, f64::NAN);
            (self.status[lane], self.lower[lane], self.upper[lane]) =
                (status, bounds.lower, bounds.upper);
        });
    }

    /// Tests the evaluated proposals for concavity, and accepts those that are under the target.
    #[inline(always)]
    pub fn decide<M: Steps<N>, const SLOTS: usize>(&mut self) {
        for_lanes!(self, |lane| {
            let (new, points) = (self.new.get(lane), row::<SLOTS>(&self.points, lane));
            let bounds = BoundsAt { x: new.x, lower: self.lower[lane], upper: self.upper[lane] };
            let verdict = select(self.level[lane] <= new.h, DRAWN, GOING_ON);
            let is_sound = is_ordinary(&new) & M::fits(&new, &points, &bounds);
            self.status[lane] +=
                select(new.x.is_nan(), GOING_ON, select(is_sound, verdict, HANDED_OVER));
        });
    }

    /// Lists the targets that go on, and those that are handed over. One that would have `FEW` points is.
    #[inline(always)]
    pub fn list_unfinished(&mut self, slots: usize, is_last_try: bool) {
        let going_on = self.lanes_where(&self.status, |status| status == GOING_ON);
        self.leaving = self.lanes_where(&self.status, |status| status >= HANDED_OVER);
        if is_last_try {
            self.leaving |= going_on;
        } else if slots == FEW - 1 {
            // The list is still that of the evaluated proposals.
            self.leaving |= going_on & self.listed & self.lanes_with_point_in(slots - 1);
        }
        self.listed = going_on & !self.leaving;
    }
}
