//! Splitting a few intervals among very many, without reading all the points for each split.
//!
//! A pass adds one point to an interval, so resolving a jump takes some forty passes. A *sweep*
//! goes once from left to right, and finishes each interval as it comes to it. The points well
//! ahead of it wait in a separate list, so that inserting a point moves only a few others.

use std::vec::IntoIter;

use ars_engine::seam::any_shape::{Point, pause};

use super::{Batch, Note, Resolution, STENCIL_REACH, Survey, Surveyed};

/// The number of points that are kept in place ahead of the current interval, for its stencil.
const AHEAD: usize = 16;

/// A sweep in progress. It puts the waiting points back when it is dropped, even if the target
/// panics.
struct Sweep<'s, 'w, 'a, M: Surveyed> {
    survey: &'s mut Survey<'w, 'a, M>,
    waiting: IntoIter<Point<Note>>,
}

impl<M: Surveyed> Drop for Sweep<'_, '_, '_, M> {
    fn drop(&mut self) {
        self.survey.work.hull.insert_all(self.waiting.as_slice());
    }
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Resolves the intervals from the one before `first` onward, using the total mass from the
    /// last pass. It stops at `enough` points, or on finding so much mass that this total is out of
    /// date.
    pub(super) fn sweep(
        &mut self,
        first: usize,
        resolution: Resolution,
        (highest, least_between): (f64, f64),
        enough: usize,
    ) {
        let waiting = self.work.hull.points.split_off(first + 1).into_iter();
        pause(waiting.len());
        let Sweep { survey, waiting } = &mut Sweep { survey: self, waiting };
        let (mut index, mut places, fewest) =
            (first, Batch::new(), survey.points().len() + waiting.len());
        while index < survey.points().len() + waiting.len() {
            if survey.points().len() < index + AHEAD {
                survey.work.hull.points.extend(waiting.by_ref().take(AHEAD));
            }
            if !survey.wants_split(index, resolution, highest, least_between) {
                index += 1;
                continue;
            }
            let count = survey.points().len() + waiting.len();
            places.clear();
            let is_climbing = least_between > f64::NEG_INFINITY;
            survey.push_splits(survey.loosening(index), resolution, is_climbing, &mut places);
            if count > fewest
                && (count + places.len() > enough || survey.estimate(index).mass > survey.ln_total)
            {
                return;
            }
            pause(AHEAD);
            survey.add(&places);
            index = index.saturating_sub(STENCIL_REACH + 1).max(1);
        }
    }
}
