//! The *ends* of the integral: its tails, and the approaches to bounds and poles. A polynomial
//! cannot follow those all the way, and floats may run out first. So each end is walked in
//! geometric steps, and is replaced by a power law from the first step at which one fits.

use ordered_float::OrderedFloat;

use super::panels::{HALF, cut};
use super::part::{Form, Part};
use super::quadrature::Quadrature;
use super::{NEGLIGIBLE, tolerance};
use crate::bounds::{Grid, Segment};
use crate::density::{AtDistance, FARTHEST, Side, Support};
use crate::place::Strategy;

/// The ratio of one step's distance to the next. One panel can follow a power law across it.
const RATIO: f64 = 2.5;
/// How many steps are evaluated in one call: in a tail, where a formula may soon be noise, and
/// toward a bound.
const STEPS: [usize; 2] = [6, 48];
/// A power is measured across this many steps, and is tested across twice as many.
const BASELINE: usize = 2;
/// The error in probability allowed at one end.
const ERROR: f64 = 1e-13;
/// A closure may round x by this many floats. Beside a pole that changes its value greatly, so a
/// fit is allowed that error.
const ROUNDED_FLOATS: f64 = 16.0;
/// A walk toward a pole or a bound begins at least this many floats from it, where rounding does
/// not yet hide a power law. The mass is no guide there, since both quartiles of a steep pole can
/// be within one float of it.
const FEWEST_FLOATS: f64 = 1e10;
/// The first panels end at these quantiles of the envelope, counted from each side.
const SHARES: [f64; 6] = [HALF, 0.11, 3e-3, 1e-5, 1e-9, 1e-15];

/// The steps along one end.
struct EndWalk {
    /// Where distance is measured from: the bound or the pole, or for a tail the middle of the
    /// mass.
    origin: f64,
    /// The direction of the walk.
    side: Side,
    is_tail: bool,
    is_pole: bool,
    /// The offset of the next step from the origin; `None` when the walk is over.
    next: Option<f64>,
    /// The steps so far, as (place, log-density).
    steps: Vec<(f64, f64)>,
}

/// A power law from one `step` to the end. `excess` is its error ÷ the error that is allowed.
struct EndFit {
    step: usize,
    exponent: f64,
    mass: f64,
    excess: f64,
}

/// Adds to `parts` a power law for each end, and gives the rest of the support cut into first
/// panels. It stops early if it finds a horizon.
pub(super) fn cut_off<M: Strategy>(
    quadrature: &mut Quadrature<'_, '_, M>,
    parts: &mut Vec<Part>,
) -> Vec<Support> {
    let envelope = quadrature.work.hull.envelope();
    let quantile = |share: f64| M::Grid::snap(envelope.quantile(share).unwrap_or(0.0));
    let mut cuts: Vec<f64> =
        SHARES.iter().flat_map(|&p| [p, 1.0 - HALF * p]).map(quantile).collect();
    let (centre, width) = (quantile(HALF), quantile(0.75) - quantile(0.25));
    let width = width.max(4.0 * f64::EPSILON * centre.abs()).max(M::Grid::CELL).max(1.0 / FARTHEST);
    let (mut spans, mut walks) = plan(quadrature, centre, width);

    while walks.iter().flatten().flatten().any(|walk| walk.next.is_some()) {
        let mut going: Vec<&mut EndWalk> = walks.iter_mut().flatten().flatten().collect();
        let places: Vec<Vec<f64>> =
            going.iter_mut().map(|walk| walk.advance::<M::Grid>()).collect();
        let mut values = quadrature.evaluate(&places.concat()).into_iter();
        for (walk, places) in going.into_iter().zip(places) {
            let logs = values.by_ref().map(|h| h.max(f64::NEG_INFINITY));
            let first = walk.steps.len();
            walk.steps.extend(places.into_iter().zip(logs));
            // These steps can go beyond all the sampler's points, so mass that they find may be
            // rounding noise.
            let is_new_mass =
                |&&(x, h): &&(f64, f64)| quadrature.is_new_mass(x, h, (x - walk.origin).abs());
            if let Some(&(x, _)) = walk.steps[first..].iter().rfind(is_new_mass)
                && quadrature.finds_horizon(&[x])
            {
                return Vec::new();
            }
            walk.next = walk.next.filter(|_| !walk.is_over(quadrature));
        }
    }

    let mut passed = Vec::new();
    for (span, walks) in spans.iter_mut().zip(&mut walks) {
        for walk in walks.iter_mut().flatten() {
            walk.place_pole(quadrature);
            let Some(EndFit { step, exponent, mass, .. }) = walk.best_fit(quadrature) else {
                continue;
            };
            let (&EndWalk { origin, side, .. }, x) = (&*walk, walk.steps[step].0);
            let (from, to) = side.pick((span.low, x), (x, span.high));
            parts.push(Part {
                from,
                to,
                mass,
                form: Form::Power { origin, exponent, outer: side },
            });
            *side.pick(&mut span.low, &mut span.high) = x;
            passed.extend_from_slice(&walk.steps[..step]);
        }
    }
    cuts.extend(passed.iter().map(|step| step.0));
    cuts.sort_unstable_by_key(|&x| OrderedFloat(x));
    spans.into_iter().flat_map(|span| cut(span, &cuts)).collect()
}

/// The spans between the bounds and the poles, each with a walk to each of its two ends. There is
/// no walk to a bound of the integers, or to a bound that is far beyond the mass.
fn plan<M: Strategy>(
    quadrature: &Quadrature<'_, '_, M>,
    centre: f64,
    width: f64,
) -> (Vec<Support>, Vec<[Option<EndWalk>; 2]>) {
    let (hull, cell) = (&*quadrature.work.hull, M::Grid::CELL);
    let (poles, Support { low, high }) = (M::poles(&hull.points), hull.points.support);
    let valued = quadrature.known.iter().filter(|known| known.1.exp() * cell > NEGLIGIBLE);
    let (first, last) = (Segment::with_mass(hull.envelope()).map(|piece| (piece.from, piece.to)))
        .chain(valued.map(|known| (known.0, known.0)))
        .fold((high, low), |(first, last), (from, to)| (first.min(from), last.max(to)));
    let end = |bound: f64, last: f64| {
        let is_far = bound.is_finite() && (bound - last).abs() > (last - centre).abs() + width;
        if is_far { M::Grid::snap(last) } else { bound }
    };
    // On the integers, the open support's lower bound is one less than the first cell.
    let (low, high) = (end(low + cell, first), end(high, last + cell));

    let walks = |span: &Support| {
        let end = |side: Side| side.pick(span.low, span.high);
        let near = |side: Side| {
            let float = (f64::EPSILON * end(side).abs()).max(1.0 / FARTHEST);
            let across_mass = (centre - end(side)).abs() + width;
            HALF * span.width().min(across_mass.max(FEWEST_FLOATS * float))
        };
        Side::BOTH.map(|side| {
            let (is_tail, is_pole) = (end(side).is_infinite(), poles.contains(&end(side)));
            let (origin, next) = if is_tail {
                // A tail's walk begins beyond the first step of the walk to the span's other end.
                let taken = side.sign() * (end(side.opposite()) - centre) + near(side.opposite());
                (centre, side.sign() * (width + taken.max(0.0)))
            } else {
                (end(side), -side.sign() * near(side))
            };
            let is_bound = cell == 0.0 && end(side) == hull.points.end(side);
            let walk =
                EndWalk { origin, side, is_tail, is_pole, next: Some(next), steps: Vec::new() };
            (is_tail || is_pole || is_bound).then_some(walk)
        })
    };
    let spans = cut(Support { low, high }, &poles);
    let walks = spans.iter().map(walks).collect();
    (spans, walks)
}

impl EndWalk {
    /// The places of the next few steps, to be evaluated in one call.
    fn advance<G: Grid>(&mut self) -> Vec<f64> {
        let (mut places, mut last) = (Vec::new(), self.steps.last().map(|step| step.0));
        while let Some(offset) =
            self.next.filter(|_| places.len() < STEPS[usize::from(!self.is_tail)])
        {
            let x = G::snap(self.origin + offset);
            let is_in_reach =
                x != self.origin && (1.0 / FARTHEST..=FARTHEST).contains(&offset.abs());
            if is_in_reach && last.replace(x) != Some(x) {
                places.push(x);
            }
            self.next =
                is_in_reach.then_some(offset * if self.is_tail { RATIO } else { 1.0 / RATIO });
        }
        places
    }

    /// Whether the walk can stop. In a tail it stops once a power law fits, since the sampler's
    /// points beyond are tested against that law. The sampler may have no points near a bound, so a
    /// walk toward one goes on until no mass is left.
    fn is_over<M: Strategy>(&self, quadrature: &Quadrature<'_, '_, M>) -> bool {
        if self.is_tail {
            self.best_fit(quadrature).is_some_and(|fit| fit.excess <= 1.0)
        } else {
            let last = self.steps.last().map(|&step| self.at_distance::<M::Grid>(step));
            last.is_some_and(|last| last.ln_mass_per_e().exp() < NEGLIGIBLE)
        }
    }

    /// A pole with only one steep side is marked at its highest value, which is one float short of
    /// the true pole. So this moves the origin on by one float, if a power law fits better from
    /// there.
    fn place_pole<M: Strategy>(&mut self, quadrature: &Quadrature<'_, '_, M>) {
        let excess = |walk: &Self| walk.best_fit(quadrature).map(|fit| fit.excess);
        if self.is_pole {
            let (marked, before) = (self.origin, excess(self));
            self.origin = self.side.pick(marked.next_down(), marked.next_up());
            if before <= Some(1.0) || before <= excess(self) {
                self.origin = marked;
            }
        }
    }

    /// A (place, log-density), by its distance from the origin.
    fn at_distance<G: Grid>(&self, (x, h): (f64, f64)) -> AtDistance {
        AtDistance::new((x + 0.5 * G::CELL - self.origin).abs(), h)
    }

    /// The first fit whose error is allowed; or the best fit, if rounding keeps them all from that.
    fn best_fit<M: Strategy>(&self, quadrature: &Quadrature<'_, '_, M>) -> Option<EndFit> {
        let mut best: Option<EndFit> = None;
        // While the walk can go on, the last few steps are not fitted, since the steps that would
        // test them are still to come.
        let untested = if self.next.is_some() { 2 * BASELINE } else { 0 };
        for step in 0..self.steps.len().saturating_sub(untested) {
            let fit = self.fit(quadrature, step);
            if fit.excess <= 1.0 {
                return Some(fit);
            }
            best = best.filter(|best| best.excess <= fit.excess).or(Some(fit));
        }
        best
    }

    fn fit<M: Strategy>(&self, quadrature: &Quadrature<'_, '_, M>, step: usize) -> EndFit {
        let (x, at) =
            (self.steps[step].0, |place: &(f64, f64)| self.at_distance::<M::Grid>(*place));
        let (first, ahead) = (at(&self.steps[step]), &self.steps[step + 1..]);
        let first_level = first.ln_mass_per_e();
        let (tests, later) = ahead.split_at(ahead.len().min(2 * BASELINE));
        let measured = tests.get(BASELINE - 1).or(tests.last()).map(at);
        let exponent = measured.map_or(1.0, |far| first.exponent_to(far));
        let is_proper = exponent.is_finite() && exponent != 0.0 && (exponent < 0.0) == self.is_tail;
        let law = |ln_distance: f64| match is_proper {
            true => first_level + exponent * (ln_distance - first.ln_distance),
            false => f64::NEG_INFINITY,
        };
        let mass = (law((x - self.origin).abs().ln())).exp() / exponent.abs();
        let mass = if is_proper { mass } else { 0.0 };

        let miss = |place: &(f64, f64), least: f64, excuse: f64| {
            let value = at(place);
            let (ln_distance, level) = (value.ln_distance, value.ln_mass_per_e());
            let gap = (level - law(ln_distance)).abs();
            let share = if gap < 1.0 { gap } else { 1.0 } - excuse;
            level.max(law(ln_distance)).max(least).exp() * share
        };
        // An error in the exponent grows with the distance to the end. A small exponent spreads the
        // mass far, and so multiplies that error.
        let reach = if is_proper { 1.0 / exponent.abs().min(1.0) } else { 1.0 };
        let error = match tests.len() > BASELINE {
            true => {
                tests.iter().map(|place| miss(place, first_level, 0.0)).fold(0.0, f64::max) * reach
            }
            false => first_level.exp() * reach,
        };
        let end = if self.is_tail { self.side.sign() * f64::INFINITY } else { self.origin };
        let known = quadrature.known_on(x.min(end), x.max(end)).iter();
        let float = ROUNDED_FLOATS * f64::EPSILON * self.origin.abs();
        let others = known.chain(later.iter().filter(|_| !self.is_tail));
        // The survey marks the top of a pole as having no density, so that value is left out.
        let others = others.filter(|place| !self.is_pole || place.1.is_finite());
        let excused = |place: &(f64, f64)| {
            miss(place, f64::NEG_INFINITY, float / (place.0 - self.origin).abs())
        };
        let error = others.map(excused).fold(error, f64::max);
        EndFit { step, exponent, mass, excess: error / tolerance(ERROR, mass) }
    }
}
