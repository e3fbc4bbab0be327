//! The walk from home, where the search for the mass began, toward one end of the support. It
//! measures the rounding noise at each place.

use std::iter::once;

use super::Law;
use super::jump::{SMALLEST, measure_jump};
use crate::density::{FALL_NOISE, FARTHEST, Side, Support};

/// The distance from home at which a walk begins. Distances are in *units*: 1, or the room between
/// home and the nearer bound if that is less.
const FIRST: f64 = 8.0;
/// A walk that meets loud noise before any calm place begins again at this distance.
const NEAREST: f64 = 1e-30;
/// The least ratio of successive distances. A formula in ln r shows noise only on about 18..36, and
/// this puts three places there.
const LEAST_RATIO: f64 = 1.25;
/// The greatest ratio, which suits a formula in r, whose noise spans many powers of ten. Between
/// the two, the ratio is about the tenth root of the distance or of its reciprocal. Once there is
/// noise, that ratio's square root is used.
const MOST_RATIO: f64 = 16.0;
/// If the noise grows by more than this factor in one step, the step is halved and taken again.
const FAST_GROWTH: f64 = 30.0;
/// A step is not halved to a smaller ratio of distances than this.
const SHORTEST_RATIO: f64 = 1.09;
/// Jumps are sought in a span of at least this share of the distance. That is too short to hold
/// more than one of a target's own steps.
const NARROWEST: f64 = 4e-6;
/// Larger jumps are farther apart. So the span, as a share of the distance, is at least this many
/// times the last noise.
const SPAN_PER_NOISE: f64 = 1e3;
/// Jumps are sought in a span of at most this share of the distance.
const WIDEST: f64 = 0.1;
/// Rounded values often agree by chance, which hides the noise. So once there has been a jump, this
/// many spans are measured at each place.
const SPANS: u32 = 8;
/// A span of fewer floats or integers than this cannot show noise.
const FEWEST_PLACES: f64 = 64.0;
/// A place is *calm* if its noise is at most this. The horizon is the last calm place before two
/// loud ones.
const CALM: f64 = 1e-4;
/// A place is *loud* if its noise is over this, which is more than the bounds tolerate.
pub(in crate::density) const LOUD: f64 = 2e-3;

/// A slope is measured over this share of the distance.
const SLOPE_STEP: f64 = 0.01;
/// Noise may be only a floor under the density, which a further mode rises above. That is tested
/// where the log-density is this far above the floor.
const ABOVE_FLOOR: f64 = 11.5;
/// This many bisections find where the log-density is `ABOVE_FLOOR` over a floor.
const BISECTIONS: u32 = 40;
/// The cap on places in one walk. Crossing the floats with no noise takes 260.
const MOST_PLACES: u32 = 400;

/// How far the walk on one side has come.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WalkProgress {
    /// The next place to measure. The formula is believed up to there.
    pub next: f64,
    /// The noise at the last place, or ∞ if it has been loud all the way from home.
    pub noise: f64,
    pub law: Option<Law>,
}

/// The way from home to one end of the support. A place on it is given by its *distance* d, from 0
/// to ∞. With l = d × `unit` and r the room before the end, the place is l ÷ (1 + l ÷ r) from home.
/// So doubling d first doubles the length from home, and later halves the room that is left.
pub(super) struct Way {
    home: f64,
    end: f64,
    side: Side,
    unit: f64,
    cell: f64,
}

impl Way {
    pub fn new(home: f64, support: Support, side: Side, cell: f64) -> Self {
        let unit = (home - support.low).min(support.high - home).min(1.0);
        Self { home, end: side.pick(support.low, support.high), side, unit, cell }
    }

    pub fn unwalked(&self) -> WalkProgress {
        WalkProgress { next: self.place(FIRST), noise: 0.0, law: None }
    }

    /// As `unwalked`, but the first place is at most an eighth of the distance to `x`.
    pub fn unwalked_before(&self, x: f64) -> WalkProgress {
        WalkProgress {
            next: self.place((self.distance(x) / FIRST).clamp(NEAREST, FIRST)),
            ..self.unwalked()
        }
    }

    fn place(&self, distance: f64) -> f64 {
        let (length, room) = (distance * self.unit, (self.end - self.home).abs());
        if length <= room {
            self.home + self.side.sign() * length / (1.0 + length / room)
        } else {
            self.end - self.side.sign() * room / (1.0 + length / room)
        }
    }

    fn is_open_at(&self, x: f64) -> bool {
        x.abs() < FARTHEST && x != self.end
    }

    fn distance(&self, x: f64) -> f64 {
        let crossed = (x - self.home).abs();
        (crossed + crossed * (crossed / (self.end - x).abs())) / self.unit
    }

    /// The length from `x` to home or to the bound, whichever is nearer.
    pub fn scale_at(&self, x: f64) -> f64 {
        ((x - self.home).abs() + self.unit).min((self.end - x).abs())
    }

    /// The log-density and the noise at `x`, given the noise at the `last` place. Where the floats
    /// are too coarse to show noise, it gives NaN and 0.
    fn measure(&self, h: &mut dyn FnMut(f64) -> f64, x: f64, last: f64) -> (f64, f64) {
        let share = (SPAN_PER_NOISE * last).clamp(NARROWEST, WIDEST);
        let width = share * (x - self.home).abs().min((self.end - x).abs());
        if width < FEWEST_PLACES * (f64::EPSILON * x.abs()).max(self.cell).max(1.0 / FARTHEST) {
            return (f64::NAN, 0.0);
        }
        let mut in_span = |count: u32| {
            // On either side, the first span leads outward from `x`, and the others back toward
            // home.
            let sign = self.side.sign();
            let low = sign * x - f64::from(count) * width;
            measure_jump(&mut |u| h(sign * u), Support { low, high: low + width }, self.cell)
        };
        let (value, first) = in_span(0);
        if first == 0.0 && last == 0.0 {
            return (value, 0.0);
        }
        let others = (1..SPANS).map(|count| in_span(count).1);
        let mut jumps = once(first).chain(others).filter(|&jump| jump > 0.0);
        let noise = match jumps.next() {
            // A single jump may be the target's own, so a much larger one than the last counts only
            // if there is a second.
            Some(jump) if jump > 2.0 * last => jumps.next().map(|other| jump.min(other)),
            jump => jump,
        };
        (value, noise.unwrap_or(last.min(SMALLEST)))
    }

    /// The noise at `x` that a closure in `f32` would have, which the walk does not count. It comes
    /// from rounding x, and from rounding the `value` while that is still rising toward the mass.
    /// Neither is a sign that a term has been lost.
    fn noise_of_short_floats(&self, h: &mut dyn FnMut(f64) -> f64, x: f64, value: f64) -> f64 {
        let back = x - self.side.sign() * SLOPE_STEP * self.scale_at(x);
        let rise = (value - h(if self.cell > 0.0 { back.floor() } else { back })) / SLOPE_STEP;
        let of_value = if rise > 0.0 { FALL_NOISE * value.abs() } else { 0.0 };
        if rise.is_finite() { f64::from(f32::EPSILON) * rise.abs() + of_value } else { 0.0 }
    }

    /// Walks on from `progress` until it has passed `goal` or has found the horizon.
    pub fn walk(
        &self,
        progress: WalkProgress,
        goal: f64,
        h: &mut dyn FnMut(f64) -> f64,
    ) -> WalkProgress {
        let longest = |distance: f64| {
            (0.25 * distance.max(distance.recip())).powf(0.1).clamp(LEAST_RATIO, MOST_RATIO)
        };
        let (mut distance, mut last) = (self.distance(progress.next), progress.noise);
        let (mut ratio, mut top) = (longest(distance), f64::NEG_INFINITY);
        let (mut calm, mut was_loud, mut may_restart) = (None, false, last.is_finite());
        for _ in 0..MOST_PLACES {
            let x = self.place(distance);
            let is_past = (x - goal) * self.side.sign() > 0.0;
            if !self.is_open_at(x) || is_past && !(was_loud && (calm.is_some() || may_restart)) {
                break;
            }
            let (value, noise) = self.measure(h, x, last);
            // Rounding noise often ends in a wall of 0, ∞ or NaN, and is loudest just before that
            // wall.
            let is_wall = !value.is_finite() && last > SMALLEST;
            let growth = if is_wall { f64::INFINITY } else { noise / last.max(SMALLEST) };
            top = top.max(value);
            let excess = match noise - FALL_NOISE * (top - value) {
                _ if noise == 0.0 => 0.0,
                excess if excess > CALM => excess - self.noise_of_short_floats(h, x, value),
                excess => excess,
            };
            let is_loud = excess > LOUD || is_wall && was_loud;
            if growth > FAST_GROWTH && ratio.sqrt() >= SHORTEST_RATIO {
                (ratio, last) = (ratio.sqrt(), last.max(SMALLEST));
                (distance, was_loud) = (distance / ratio, was_loud || is_loud);
                continue;
            }
            if excess <= CALM && value.is_finite() {
                calm = Some(x);
            }
            (last, was_loud) = match calm {
                _ if !(is_loud && was_loud) => (noise, is_loud || was_loud && excess > CALM),
                None if std::mem::take(&mut may_restart) => {
                    distance = NEAREST;
                    (0.0, false)
                }
                // With noise all the way from home there is no horizon. The bounds then decide
                // whether that noise is tolerable.
                None => {
                    distance = distance.max(self.distance(goal));
                    (f64::INFINITY, true)
                }
                Some(place) => match self.fading_place(h, x, value + noise.ln(), goal) {
                    None => return WalkProgress { next: x, noise, law: self.law_at(h, place) },
                    Some(place) => {
                        (calm, distance) = (Some(place), self.distance(place));
                        (0.0, false)
                    }
                },
            };
            if growth * growth < FAST_GROWTH {
                ratio *= ratio;
            }
            ratio = ratio.min(match noise {
                0.0 => longest(distance),
                _ if excess > CALM => longest(distance).sqrt().min(LEAST_RATIO),
                _ => longest(distance).sqrt(),
            });
            distance *= ratio;
        }
        let next = Some(self.place(distance)).filter(|&x| self.is_open_at(x));
        WalkProgress { next: next.unwrap_or(self.end), noise: last, law: None }
    }

    /// A place between `loud` and `goal` where the noise is fading, if there is one. The noise is
    /// then only a floor under the density, with a log of about `floor`, and a further mode that
    /// rises above it can be believed. Noise from a term that is being lost does not fade: it ends
    /// all at once, at its largest.
    fn fading_place(
        &self,
        h: &mut dyn FnMut(f64) -> f64,
        loud: f64,
        floor: f64,
        goal: f64,
    ) -> Option<f64> {
        let level = floor + ABOVE_FLOOR;
        let (mut below, mut above) = (self.distance(loud), self.distance(goal).min(f64::MAX));
        if !(below < above && h(goal) > level) {
            return None;
        }
        for _ in 0..BISECTIONS {
            let middle = below.sqrt() * above.sqrt();
            *(if h(self.place(middle)) > level { &mut above } else { &mut below }) = middle;
        }
        let place = self.place(above);
        let (value, noise) = self.measure(h, place, 0.0);
        (0.0 < noise && noise < LOUD && value < level + 1.0).then_some(place)
    }

    /// The law beyond a horizon at `x`; `None` if the closure now gives no number there.
    fn law_at(&self, h: &mut dyn FnMut(f64) -> f64, x: f64) -> Option<Law> {
        // Fitting from a bound evaluates places at least twice as far from it as `x` is, and those
        // must not lie behind home.
        let is_near_end = 2.0 * (self.end - x).abs() < (x - self.home).abs();
        let x = if self.cell > 0.0 { x.floor() } else { x };
        let law = Law::fit(h, x, if is_near_end { self.end } else { self.home }, self.side);
        (law.h + law.rise_to(x)).is_finite().then_some(law)
    }
}
