//! The steps for one proposal. No target has more than `SLOTS` points.

use envelope::open_unit;

use super::group::{DRAWN, GOING_ON, Group, HANDED_OVER, row};
use super::lanes::{LANES, for_lanes, select};
use super::logarithm::minus_ln;
use super::{Block, Words};
use crate::concave::quick::{BoundsAt, Pieces, Steps};
use crate::density::Support;
use crate::place::{FEW, is_ordinary};

impl<const N: usize> Group<N> {
    /// Makes a proposal from two words. The first gives the exponential variate that places it
    /// within a piece. The second picks the piece; its position within that piece's mass is uniform
    /// too, and gives the level.
    #[inline(always)]
    pub fn propose(&mut self, fill: &mut Words<'_>) {
        let mut words = [[0; LANES]; 2];
        words.iter_mut().for_each(|column| fill(&mut column[..self.len]));
        // The logarithms have loops of their own, since short loops overlap better. Between the
        // loops, `x` holds the fall, `upper` the envelope's height, and `level` the uniform.
        for_lanes!(self, |lane| { self.x[lane] = minus_ln(open_unit(words[0][lane])) });
        for_lanes!(self, |lane| {
            let mut pieces = [self.envelope[0].get(lane); N];
            (1..N).for_each(|slot| pieces[slot] = self.envelope[slot].get(lane));
            let mut mass = open_unit(words[1][lane]) * Pieces::new(pieces).mass();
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

    /// Accepts the proposals that are under the squeeze. Those between the bounds go into `new`, to
    /// be evaluated.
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

    /// Lists the targets that go on, and those that are handed over. The latter include any that
    /// has just evaluated the last of its `FEW` points.
    #[inline(always)]
    pub fn list_unfinished(&mut self, slots: usize, is_last_try: bool) {
        let going_on = self.lanes_where(&self.status, |status| status == GOING_ON);
        self.leaving = self.lanes_where(&self.status, |status| status >= HANDED_OVER);
        if is_last_try {
            self.leaving |= going_on;
        } else if slots == FEW - 1 {
            // `listed` still holds the lanes whose proposals were evaluated.
            self.leaving |= going_on & self.listed & self.lanes_with_point_in(slots - 1);
        }
        self.listed = going_on & !self.leaving;
    }

    /// Writes every proposal as its target's draw. A rejected one is overwritten later.
    #[inline(always)]
    pub fn write_draws(&self, block: &mut Block<'_>) {
        let (draws, start) = (&mut *block.draws, block.start);
        for lane in 0..self.len.min(LANES) {
            draws[self.indices[lane] - start] = self.x[lane];
        }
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
        // A comparison with ∞ compiles to an instruction that valgrind 3.19 gets wrong.
        self.lanes_where(&self.points[slot].0.0, |x| x < f64::MAX)
    }
}
