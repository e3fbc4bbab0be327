//! The scan: comparing the target with its bounds at many places that those did not choose.
//!
//! A survey puts points where its bounds show mass, so it cannot find mass that they do not show.
//! `places` says where the scan looks, and `band` what the bounds allow there. `finds` picks the
//! places that become points, and `misplaced` measures the mass that the old bounds had missed.

mod band;
mod finds;
mod misplaced;
mod places;

use ars_engine::Error;
use ars_engine::seam::any_shape::{Grid, LARGEST_SCAN, Support, unresolved};

use crate::survey::{NOISY_MASS, Resolution, Survey, Surveyed};
use finds::Finds;
use places::Plan;

/// A larger scan is made of interleaved parts of about this many places, which bounds its memory.
const LARGEST_PART: usize = 1 << 16;
/// The most scans in a row. The last is 128 times as fine as the first, so a target that still
/// shows it something new is taken to have endless features.
const MOST_SCANS: u32 = 8;
/// Tolerable noise is learned within this many scans. If later scans still find more in a target of
/// `f32` values, its noise is too large.
const NOISY_SCANS: u32 = 2;
/// Finds that hold less than this share of the mass are added as points, but call for no further
/// scan. An oscillating tail would give every scan some ever smaller ones. Exactness rests on this.
const NOTHING_NEW: f64 = 1e-7;
/// If scans go on finding more, every integer of the support is evaluated, once there are at most
/// this many for each place of the scan.
const INTEGERS_PER_PLACE: f64 = 16.0;
/// The golden ratio, less 1. Each scan's places are shifted by a multiple of this, so that no two
/// scans have the same places.
const SHIFT: f64 = 0.618_033_988_749_895;

const ALWAYS_NEW: &str = "each finer scan shows more of it, so it oscillates or is noisy, or has \
    very many narrow features; smooth it, or leave that place out with `.support(..)`; or raise \
    `scan`; or give its values as a table";

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Scans at `count` places and at the `hints`, resolves what that finds, and scans again at
    /// twice as many, until a scan finds nothing new. Returns whether the bounds have changed.
    pub fn scan(
        &mut self,
        mut count: usize,
        hints: &[f64],
        resolution: Resolution,
    ) -> Result<bool, Error> {
        let mut last_find = 0.0;
        for round in 0..MOST_SCANS {
            self.work.hull.scanned = count;
            let (mut finds, is_slight) = self.scan_once(count, hints);
            let Some(&first) = finds.first() else { return Ok(round > 0) };
            if round > 0
                && let Some(rest) = self.remaining_integers(count, round + 1 == MOST_SCANS)
            {
                self.add_within_cap(&rest)?;
                return self.resolve(resolution).map(|()| true);
            }
            // If the finds exceed the cap on points, only some are added. The survey may then find
            // the rest from those.
            let room = self.work.max_points - self.points().len();
            let is_thinned = round == 0 && finds.len() > room;
            if is_thinned {
                let stride = (2 * finds.len()).div_ceil(room.max(1));
                finds = finds.into_iter().step_by(stride).collect();
            }
            if !self.follow_up(&finds, is_slight, resolution)? && !is_thinned {
                return Ok(true);
            }
            if round >= NOISY_SCANS && self.is_coarse_f32() {
                return Err(unresolved(first, self.points().len(), NOISY_MASS));
            }
            (last_find, count) = (first, (2 * count).min(LARGEST_SCAN));
        }
        Err(unresolved(last_find, self.points().len(), ALWAYS_NEW))
    }

    /// All the integers that are not points yet, if it is time to evaluate them; masses that are
    /// uneven throughout need that. It is time if the cap has room for them, and either they are
    /// few beside a scan of `count` places or this scan `is_last`.
    fn remaining_integers(&self, count: usize, is_last: bool) -> Option<Vec<f64>> {
        let support = self.points().declared;
        let integers = support.width() - 1.0;
        let is_due = is_last || integers <= INTEGERS_PER_PLACE * count as f64;
        (M::Grid::CELL > 0.0 && is_due && integers <= self.work.max_points as f64).then(|| {
            let mut places = (1..=integers as u32).map(|k| support.low + f64::from(k)).collect();
            self.keep_new(&mut places);
            places
        })
    }

    /// Mends the bounds to allow for these `finds`, and returns whether they held new mass. With
    /// `is_slight`, noise is tried as their cause first.
    fn follow_up(
        &mut self,
        finds: &[f64],
        is_slight: bool,
        resolution: Resolution,
    ) -> Result<bool, Error> {
        let spans: Vec<_> = finds.windows(2).map(|x| Support { low: x[0], high: x[1] }).collect();
        if is_slight && self.learn_noise(&spans, true) {
            return self.resolve_with_poles(resolution).map(|()| true);
        }
        self.work.hull.fit();
        let before = self.work.hull.clone();
        self.add_within_cap(finds)?;
        self.resolve_with_poles(resolution)?;
        Ok(self.misplaced(&before, 0.0).share > NOTHING_NEW)
    }

    /// Makes one scan. Gives the places that must become points, in order, and whether most of them
    /// are near enough to the bounds to be noise.
    fn scan_once(&mut self, count: usize, hints: &[f64]) -> (Vec<f64>, bool) {
        self.weigh();
        let (plan, parts) = (Plan::new(self, count), count.div_ceil(LARGEST_PART).max(1));
        let shift = ((count + self.points().len()) as f64 * SHIFT).fract();
        let (mut hints, mut finds) = (hints.to_vec(), Finds::default());
        self.keep_new(&mut hints);
        for part in 0..parts {
            let hints = std::mem::take(&mut hints);
            let places = plan.places::<M::Grid>(self.points(), hints, part, parts, shift);
            self.find_among(&places, &mut finds);
            if finds.places.len() > 3 * self.work.max_points {
                break;
            }
        }
        let is_slight = 2 * finds.slight > finds.places.len();
        self.keep_new(&mut finds.places);
        (finds.places, is_slight)
    }
}
