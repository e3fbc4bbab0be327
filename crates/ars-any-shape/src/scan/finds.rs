//! Which of a scan's places become points: those where mass that matters is outside the bounds.
//!
//! A narrow mode may show only as a local maximum with next to no mass. So each such *peak* is
//! first climbed, by bisection.

use ars_engine::seam::any_shape::{Grid, HIDDEN_NOISE, Point, Side, Stake, Support};
use ordered_float::OrderedFloat;

use super::band::Band;
use crate::survey::{Survey, Surveyed, has_room, inside};

/// A peak is climbed until the log-density on both sides is within this of its top.
const LEVEL: f64 = 0.5;
/// The most steps in climbing a peak. That many exhaust the floats around it, except near 0.
const STEPS_TO_TOP: u32 = 2 * f64::MANTISSA_DIGITS;

/// A place between its two neighbours.
type Triple = [Point; 3];

#[derive(Default)]
pub(super) struct Finds {
    /// The place of each find, and of its two neighbours in the scan.
    pub places: Vec<f64>,
    /// How many of those places belong to a find that is near enough to the bounds to be noise.
    pub slight: usize,
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Evaluates the sorted `places`, and adds to `finds` those that are outside the bounds.
    pub(super) fn find_among(&mut self, places: &[f64], finds: &mut Finds) {
        let values = self.log_densities(places);
        let at = |rank: usize| {
            let rank = rank.min(places.len() - 1);
            Point { x: places[rank], h: values[rank], local: () }
        };
        let (points, mut peaks, mut rank) = (self.points(), Vec::new(), 0);
        let mut index = 0;
        while rank < places.len() {
            while points.get(index).is_some_and(|point| point.x < places[rank]) {
                index += 1;
            }
            let band = Band::before::<M>(points, index);
            while rank < places.len() && places[rank] <= band.span.high {
                let triple = [at(rank.saturating_sub(1)), at(rank), at(rank + 1)];
                self.judge(triple, &band, finds, &mut peaks);
                rank += 1;
            }
        }
        // If a tail has stopped falling at the last places, they become points, and the survey
        // follows it from there.
        for side in Side::BOTH.into_iter().filter(|_| places.len() > 1) {
            let outer = side.pick(0, places.len() - 1);
            let (last, before) = (at(outer), at(side.opposite().step(outer, 1)));
            let is_beyond = (before.x - points[points.outer(side)].x) * side.sign() > 0.0;
            if is_beyond && points.end(side).is_infinite() && last.h >= before.h.max(f64::MIN) {
                finds.places.extend([before.x, last.x]);
            }
        }
        self.climb(peaks, finds);
    }

    /// Adds the middle place of the `triple` to `finds` if it is outside the bounds, or else to
    /// `peaks` if it is a new local maximum.
    #[inline(always)]
    fn judge(&self, triple: Triple, band: &Band, finds: &mut Finds, peaks: &mut Vec<Triple>) {
        let [left, Point { x, h, .. }, right] = triple;
        let allowed = band.nearest_to(x, h);
        // A place with no neighbour in the scan stands for the whole of its interval.
        let reach = if left.x < right.x { 0.5 * (right.x - left.x) } else { f64::INFINITY };
        let width = || band.span.width().min(reach);
        if allowed != h && Stake::matters(self.ln_share_between(h, allowed, width())) {
            finds.places.extend([left.x, x, right.x]);
            finds.slight += 3 * usize::from((h - allowed).abs() < 2.0 * HIDDEN_NOISE);
        } else if h > left.h.min(right.h) + LEVEL
            && h >= left.h.max(right.h)
            && (allowed < h || !self.is_known_peak(triple))
        {
            peaks.push(triple);
        }
    }

    /// Whether a point between the triple's ends is already as high as its middle.
    fn is_known_peak(&self, [left, top, right]: Triple) -> bool {
        let points = self.points();
        let within = &points[points.index_of(left.x)..points.index_of(right.x.next_up())];
        within.iter().any(|point| point.h >= top.h)
    }

    /// Bisects the wider side of each peak, until the peak is a find, has a flat top, or has no
    /// room for another place.
    fn climb(&mut self, mut peaks: Vec<Triple>, finds: &mut Finds) {
        for _ in 0..STEPS_TO_TOP {
            if peaks.is_empty() {
                break;
            }
            let mut steps: Vec<(f64, Triple)> =
                peaks.drain(..).filter_map(|peak| Some((halve::<M::Grid>(peak)?, peak))).collect();
            // Two neighbouring places with equal values are one peak, and would give the same step
            // twice.
            steps.sort_by_key(|step| OrderedFloat(step.0));
            steps.dedup_by_key(|step| step.0);
            let values = self.log_densities(&steps.iter().map(|step| step.0).collect::<Vec<_>>());
            for ((x, [left, top, right]), h) in steps.into_iter().zip(values) {
                let new = Point { x, h, local: () };
                let triple = match (x < top.x, h > top.h) {
                    (true, true) => [left, new, top],
                    (true, false) => [new, top, right],
                    (false, true) => [top, new, right],
                    (false, false) => [left, top, new],
                };
                let band = Band::before::<M>(self.points(), self.points().index_of(triple[1].x));
                self.judge(triple, &band, finds, &mut peaks);
            }
        }
    }
}

/// The middle of a peak's wider side, if both sides are there and that has room.
fn halve<G: Grid>([left, top, right]: Triple) -> Option<f64> {
    let (low, high) = if top.x - left.x > right.x - top.x { (left, top) } else { (top, right) };
    let span = Support { low: low.x, high: high.x };
    (left.x < top.x && top.x < right.x && has_room::<G>(span.low, span.high))
        .then(|| inside::<G>(span.low.midpoint(span.high), span))
}
