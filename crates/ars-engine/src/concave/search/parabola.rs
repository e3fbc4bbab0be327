//! A local normal approximation, to guess where the mass is. Only cost depends on it.

use crate::bounds::{Point, Points};

/// Two curvatures within this ratio of each other are taken to be one parabola's.
const AGREEMENT: f64 = 1.25;

/// An estimate of the log-density's slope at `x`.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Slope {
    pub x: f64,
    pub value: f64,
    /// How far rounding may have moved `value`.
    pub error: f64,
}

/// The slope estimates near a point.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Slopes {
    TooFew,
    /// Two, which fix a parabola.
    Pair(Slope, Slope),
    /// Two that fix a parabola, and a third that can confirm it.
    Checked(Slope, Slope, Slope),
}

impl Slope {
    /// The slope of the chord between two points, which is a parabola's slope at the midpoint.
    /// `noise` is the sum of the noise in their values.
    #[inline(always)]
    pub fn between(a: Point, b: Point, noise: f64) -> Self {
        let per_length = 1.0 / (b.x - a.x);
        Self {
            x: 0.5 * (a.x + b.x),
            value: (b.h - a.h) * per_length,
            error: noise * per_length.abs(),
        }
    }

    /// The slope of the chord between the points at two indices.
    #[inline]
    pub fn of_chord<L: Copy>(points: &Points<L>, a: usize, b: usize) -> Self {
        let (a, b) = (points[a].bare(), points[b].bare());
        Self::between(a, b, points.noise(a.h) + points.noise(b.h))
    }

    /// The variance of the normal with both slopes; NaN if rounding hides the curvature.
    #[inline]
    fn variance_to(self, other: Self) -> f64 {
        let change = self.value - other.value;
        if change.abs() > self.error + other.error { (other.x - self.x) / change } else { f64::NAN }
    }
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Parabola {
    pub mode: f64,
    pub sd: f64,
}

impl Parabola {
    /// The distance in which the parabola falls by 1, starting at its mode or at a given place if
    /// that is past the mode. `to_mode` is the distance from that place to the mode, and is
    /// negative past it.
    #[inline]
    pub fn fall_by_one(self, to_mode: f64) -> f64 {
        let sds_past = (-to_mode / self.sd).max(0.0);
        2.0 * self.sd / (sds_past.hypot(2f64.sqrt()) + sds_past)
    }
}

impl Slopes {
    /// The slopes of the two chords that meet at the point at `index`, with the next nearest chord
    /// as a check.
    #[inline]
    pub fn of_chords<L: Copy>(points: &Points<L>, index: usize) -> Self {
        if points.len() < 3 {
            return Self::TooFew;
        }
        let middle = index.clamp(1, points.len() - 2);
        let chord = |left: usize| Slope::of_chord(points, left, left + 1);
        let (a, b) = (chord(middle - 1), chord(middle));
        let distance = |other: usize| points.get(other).map(|p| (p.x - points[index].x).abs());
        match (distance(middle.wrapping_sub(2)), distance(middle + 2)) {
            (None, None) => Self::Pair(a, b),
            (Some(left), right) if right.is_none_or(|right| left < right) => {
                Self::Checked(a, b, chord(middle - 2))
            }
            _ => Self::Checked(a, b, chord(middle + 1)),
        }
    }

    #[inline(always)]
    pub fn parabola(self) -> Option<Parabola> {
        let (Self::Pair(a, b) | Self::Checked(a, b, _)) = self else { return None };
        let variance = a.variance_to(b);
        let nearer = if a.value.abs() < b.value.abs() { a } else { b };
        let mode = nearer.x + nearer.value * variance;
        (variance > 0.0 && mode.is_finite()).then(|| Parabola { mode, sd: variance.sqrt() })
    }

    /// Whether a third estimate agrees with the parabola; `None` if there is no third.
    pub(crate) fn is_confirmed(self) -> Option<bool> {
        let Self::Checked(a, b, third) = self else { return None };
        let variances = [a.variance_to(b), a.variance_to(third), b.variance_to(third)];
        Some(variances.iter().all(|v| variances.iter().all(|other| *v < AGREEMENT * other)))
    }
}
