//! The walk from home, where the search for the mass began, toward one end of the support. It
//! measures the rounding noise at each place.

use std::iter::once;

use super::Law;
use super::jump::{SMALLEST, measure_jump};
use crate::density::{FALL_NOISE, FARTHEST, Side, Support};

/// The first place is this many units from home, where a unit is 1 or the room to a nearer bound.
const FIRST: f64 = 8.0;
/// A walk that meets loud noise before any calm place begins again this many units from home.
const NEAREST: f64 = 1e-30;
/// The least and the greatest ratio of successive distances. Between them it is about the tenth
/// root of the distance, or of its reciprocal. A formula in ln r shows noise only on about 18..36,
/// which so gets three places, and one in r shows it over many powers of ten. Once there is noise,
/// the ratio's square root is used.
const RATIOS: (f64, f64) = (1.25, 16.0);
/// A step across which the noise grows by more than the first factor is halved, until its ratio is
/// down to the second.
const FAST_GROWTH: (f64, f64) = (30.0, 1.09);
/// Jumps are sought in a span of this share of the distance, which is too short to hold a target's
/// own steps.
const NARROWEST: f64 = 4e-6;
/// Larger jumps are farther apart. So that share is at least the first number times the last noise,
/// and at most the second.
const WIDENING: (f64, f64) = (1e3, 0.1);
/// Rounded values often agree by chance. So once there has been a jump, this many spans are tried.
const SPANS: u32 = 8;
/// A span of fewer floats or integers than this cannot show noise.
const FEWEST_PLACES: f64 = 64.0;
/// The horizon is the last *calm* place, with no more noise than this, before two that are loud.
const CALM: f64 = 1e-4;
/// A *loud* place has more noise than this, which no bounds tolerate.
pub(in crate::density) const LOUD: f64 = 2e-3;

/// A slope is measured over this share of the distance.
const SLOPE_STEP: f64 = 0.01;
/// Noise may be only a floor under the density. That is tested where the log-density is this far
/// above the floor.
const ABOVE_FLOOR: f64 = 11.5;
/// The bisections that find the place for that test.
const BISECTIONS: u32 = 40;
/// The cap on places in one walk. Crossing the floats with no noise takes 260.
const MOST_PLACES: u32 = 400;

/// How far one way has been walked.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    /// The next place to measure. The formula is believed up to there.
    pub next: f64,
    /// The noise at the last place, or ∞ if it has been loud all the way from home.
    pub noise: f64,
    pub law: Option<Law>,
}

/// The way from home to one end of the support. A place on it is given by a *distance* from 0 to ∞,
/// in units. Doubling that doubles the length from home at first, and later halves the room before
/// a bound.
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

    pub fn unwalked(&self) -> Progress {
        Progress { next: self.place(FIRST), noise: 0.0, law: None }
    }

    /// As `unwalked`, but at most an eighth of the way to `x`.
    pub fn unwalked_before(&self, x: f64) -> Progress {
        Progress {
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

    /// The log-density and the noise at a place, given the `last` noise. There is no noise where
    /// there are too few floats to tell, and the log-density is then NaN.
    fn measure(&self, h: &mut dyn FnMut(f64) -> f64, x: f64, last: f64) -> (f64, f64) {
        let share = (WIDENING.0 * last).clamp(NARROWEST, WIDENING.1);
        let width = share * (x - self.home).abs().min((self.end - x).abs());
        if width < FEWEST_PLACES * (f64::EPSILON * x.abs()).max(self.cell).max(1.0 / FARTHEST) {
            return (f64::NAN, 0.0);
        }
        let mut in_span = |count: u32| {
            // On either side, the first span leads outward from `x`, and the others back toward home.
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
            // One jump may be the target's own, but noise has another beside it.
            Some(jump) if jump > 2.0 * last => jumps.next().map(|other| jump.min(other)),
            jump => jump,
        };
        (value, noise.unwrap_or(last.min(SMALLEST)))
    }

    /// The noise at `x` that a closure in `f32` would have from rounding x; and from rounding its `value`,
    /// if that is rising. Neither hides a lost term, and the second fades on the way to the mass.
    fn noise_of_short_floats(&self, h: &mut dyn FnMut(f64) -> f64, x: f64, value: f64) -> f64 {
        let back = x - self.side.sign() * SLOPE_STEP * self.scale_at(x);
        let rise = (value - h(if self.cell > 0.0 { back.floor() } else { back })) / SLOPE_STEP;
        let of_value = if rise > 0.0 { FALL_NOISE * value.abs() } else { 0.0 };
        if rise.is_finite() { f64::from(f32::EPSILON) * rise.abs() + of_value } else { 0.0 }
    }

    /// Walks on from `progress` until it has passed `goal` or has found the horizon.
    pub fn walk(&self, progress: Progress, goal: f64, h: &mut dyn FnMut(f64) -> f64) -> Progress {
        let longest = |distance: f64| {
            (0.25 * distance.max(distance.recip())).powf(0.1).clamp(RATIOS.0, RATIOS.1)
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
            // Rounding can end in a wall of 0, ∞ or NaN, and be loudest just before it.
            let is_wall = !value.is_finite() && last > SMALLEST;
            let growth = if is_wall { f64::INFINITY } else { noise / last.max(SMALLEST) };
            top = top.max(value);
            let excess = match noise - FALL_NOISE * (top - value) {
                _ if noise == 0.0 => 0.0,
                excess if excess > CALM => excess - self.noise_of_short_floats(h, x, value),
                excess => excess,
            };
            let is_loud = excess > LOUD || is_wall && was_loud;
            if growth > FAST_GROWTH.0 && ratio.sqrt() >= FAST_GROWTH.1 {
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
                // If it is noisy all the way from home, there is no horizon, and the bounds judge
                // that noise.
                None => {
                    distance = distance.max(self.distance(goal));
                    (f64::INFINITY, true)
                }
                Some(place) => match self.fading_place(h, x, value + noise.ln(), goal) {
                    None => return Progress { next: x, noise, law: self.law_at(h, place) },
                    Some(place) => {
                        (calm, distance) = (Some(place), self.distance(place));
                        (0.0, false)
                    }
                },
            };
            if growth * growth < FAST_GROWTH.0 {
                ratio *= ratio;
            }
            ratio = ratio.min(match noise {
                0.0 => longest(distance),
                _ if excess > CALM => longest(distance).sqrt().min(RATIOS.0),
                _ => longest(distance).sqrt(),
            });
            distance *= ratio;
        }
        let next = Some(self.place(distance)).filter(|&x| self.is_open_at(x));
        Progress { next: next.unwrap_or(self.end), noise: last, law: None }
    }

    /// A place between `loud` and `goal` that shows the noise to be only a *floor* under the
    /// density, whose log is about `floor`. Such noise fades as a further mode rises above it, and
    /// so hides nothing. Noise from a term that has been lost does not fade: it ends all at once,
    /// at its largest.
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
        // The law is fitted out to twice as far from a bound, which must not pass home.
        let is_near_end = 2.0 * (self.end - x).abs() < (x - self.home).abs();
        let x = if self.cell > 0.0 { x.floor() } else { x };
        let law = Law::fit(h, x, if is_near_end { self.end } else { self.home }, self.side);
        (law.h + law.rise_to(x)).is_finite().then_some(law)
    }
}
