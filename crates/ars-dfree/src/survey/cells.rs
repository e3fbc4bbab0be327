//! Evaluating runs of integers in full, where the masses need not follow their neighbours.

use ars_engine::Error;
use ars_engine::seam::{Point, Support, unresolved};

use super::{Note, Resolution, Survey, Surveyed};

/// A run of at most this many integers, within this many points of a gap, is evaluated in full.
const FILLED_RUN: (f64, usize) = (256.0, 16);
/// A support of this many integers or fewer is evaluated in full, at about the cost of a survey.
const SMALL_SUPPORT: f64 = 1_000.0;
/// A spike's log-mass is this far above both its neighbours', which no tolerated noise explains.
const SPIKE: f64 = 0.01;
/// If a survey has come upon this many spikes, it has likely passed over others.
const MANY_SPIKES: usize = 4;
/// Such a target is evaluated out to integers with this log of a share of the mass: about 1e−13.
const FILLED_DEPTH: f64 = -30.0;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Evaluates every integer of a small support, or every one among the mass of a spiky target.
    /// Each of the `hints` may have shown it one spike.
    pub fn fill_cells(&mut self, resolution: Resolution, hints: usize) -> Result<(), Error> {
        let (points, total) = (self.points(), self.ln_total);
        let count = |span: Support| span.width() - 1.0;
        let fits = |span: Support| count(span) <= self.work.max_points as f64;
        let is_spike = |near: &&[Point<Note>]| {
            near[2].x - near[0].x == 2.0
                && near[1].h > near[0].h.max(near[2].h) + SPIKE
                && near[1].h > total + resolution.inflected
        };
        let spike = points.windows(3).filter(is_spike).nth(hints + MANY_SPIKES - 1);

        let mut span = points.support;
        match spike {
            None if count(span) > SMALL_SUPPORT || !fits(span) => return Ok(()),
            Some(spike) if !fits(span) => {
                let mut with_mass = points.iter().filter(|point| point.h > total + FILLED_DEPTH);
                span.low = with_mass.next().map_or(span.low, |first| first.x - 1.0);
                span.high = with_mass.next_back().map_or(span.high, |last| last.x + 1.0);
                if !fits(span) {
                    return Err(unresolved(spike[1].x, points.len()));
                }
            }
            _ => {}
        }
        let is_new = |x: &f64| points.get(points.index_of(*x)).is_none_or(|point| point.x != *x);
        let cells = (1..=count(span) as u32).map(|offset| span.low + f64::from(offset));
        let places: Vec<f64> = cells.filter(is_new).collect();
        self.check_room(&places)?;
        self.add(&places);
        self.resolve(resolution)
    }

    /// Whether this is a short run of integers near the mass, with a zero between masses close by.
    /// Masses on every second or third integer show in no other way.
    pub(super) fn is_near_a_gap(&self, index: usize, resolution: Resolution) -> bool {
        let points = self.points();
        let near =
            &points[index.saturating_sub(FILLED_RUN.1)..points.len().min(index + FILLED_RUN.1)];
        let has_mass = |point: &Point<Note>| point.h > self.ln_total + resolution.edge;
        points.interval_before(index).width() <= FILLED_RUN.0
            && (near.iter().position(has_mass).zip(near.iter().rposition(has_mass))).is_some_and(
                |(first, last)| near[first..last].iter().any(|point| point.h == f64::NEG_INFINITY),
            )
    }
}
