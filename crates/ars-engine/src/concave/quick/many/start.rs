//! The steps up to the first proposal. `OPEN` says that every support is the whole line.

use super::Block;
use super::group::{Asked, GOING_ON, Group, HANDED_OVER, row};
use super::lanes::{LANES, for_lanes, select};
use crate::bounds::{Floats, Point};
use crate::concave::Guess;
use crate::concave::quick::steps::{
    MOST_FIRST, MOST_WANTED, NO_POINT, has_digits, is_spare, next_warm_start,
};
use crate::concave::quick::{QuickPoint, Steps};
use crate::place::{WarmStart, is_ordinary};

impl<const N: usize> Group<N> {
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

    #[inline(always)]
    pub fn write_warm_starts(&self, block: &mut Block<'_>) {
        for (lane, warm) in (0..LANES).zip(&mut block.warm[self.indices[0] - block.start..]) {
            *warm = self.next.get(lane);
        }
    }

    /// Sets `points` to the wanted points and one spare, which is tested for concavity. Any second
    /// spare is left in `new`. Returns whether any target has a second.
    #[inline(always)]
    pub fn keep_first_spare<M: Steps<N>>(&mut self) -> bool {
        for_lanes!(self, |lane| {
            let points = &row::<MOST_WANTED>(&self.wanted, lane)[..M::WANTED.len()];
            let mut spares = [Point { x: f64::NAN, ..NO_POINT }; MOST_FIRST];
            for point in &row::<MOST_FIRST>(&self.first, lane)[..M::FIRST.len()] {
                let is_spare = is_spare(point, points);
                // The spare found last takes the first slot.
                spares =
                    [select(is_spare, *point, spares[0]), select(is_spare, spares[0], spares[1])];
            }
            self.test_spare::<M>(lane, &spares[0], points);
            self.insert::<M>(lane, spares[0], points);
            if M::FIRST.len() > 1 {
                self.new.set(lane, spares[1]);
            }
        });
        M::FIRST.len() > 1 && self.list(Asked::Proposal)
    }

    #[inline(always)]
    pub fn test_second_spare<M: Steps<N>>(&mut self) {
        for_lanes!(self, |lane| {
            let points = &row::<{ MOST_WANTED + 1 }>(&self.points, lane)[..M::WANTED.len() + 1];
            self.test_spare::<M>(lane, &self.new.get(lane), points);
        });
    }

    #[inline(always)]
    fn test_spare<M: Steps<N>>(&mut self, lane: usize, spare: &QuickPoint, points: &[QuickPoint]) {
        let fits = M::fits(spare, points, &M::bounds_at(spare.x, points));
        self.status[lane] += select(fits | spare.h.is_nan(), GOING_ON, HANDED_OVER);
    }
}

#[inline(always)]
fn are_ordinary(points: &[QuickPoint]) -> bool {
    points.iter().fold(true, |all, point| all & is_ordinary(point))
}
