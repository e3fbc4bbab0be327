//! An interval's *stencil*: the chords around it, and which way the log-density curves at the
//! points near it.

use ars_engine::seam::any_shape::{Line, Point, Side, higher, lower};

use super::{Note, Notes, valued};

/// A chord is extended to at most this many times its length, so that it multiplies little noise.
/// Exactness rests on this.
const LEVERAGE: f64 = 16.0;
/// A chord that is long enough is sought among this many points behind an end. A cluster seldom has
/// more.
const FARTHEST_BEHIND: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bend {
    Down,
    /// No curvature beyond what noise explains.
    Straight,
    Up,
}

/// The chord behind one end of an interval, extended across it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extension {
    /// The extended chord, lifted by the noise.
    pub line: Line,
    /// The chord's value at the interval's other end, lowered by the noise.
    pub low: f64,
    /// Which way the log-density curves at this end, and at the point behind it.
    pub bend: Bend,
    pub bend_behind: Option<Bend>,
    /// Whether a point was skipped, because it was too close to give a chord that can be extended.
    pub skips: bool,
}

impl Extension {
    /// The extension from the point at `index` across an interval of this `width`. `back` is the
    /// side away from the interval, and `chord` is the interval's own.
    #[inline(always)]
    fn new(points: &Notes, index: usize, back: Side, chord: Chord, width: f64) -> Option<Self> {
        let first_index = behind(points, index, back, width)?;
        let (end, first) = (Noisy::at(points, index), Noisy::at(points, first_index));
        let own = Chord::new(first, end);
        let (mut bend_behind, mut last) = (None, back.step(first_index, 1));
        if let Some(second) = behind(points, first_index, back, (end.x - first.x).abs()) {
            bend_behind = Some(Chord::new(Noisy::at(points, second), first).bend_into(own));
            last = second;
        }
        Some(Self {
            line: Line {
                x: end.x,
                h: end.h + end.noise,
                rate: higher(own.rate + own.noise, f64::MIN),
            },
            low: end.h - end.noise + (own.rate - own.noise) * width,
            bend: own.bend_into(chord),
            bend_behind,
            skips: last != back.step(index, 2),
        })
    }

    /// Whether the log-density curves this way neither at this end nor at the point behind it. The
    /// extension is then a bound by itself: an upper one if it never curves up, and a lower one if
    /// never down.
    #[inline(always)]
    pub fn never_bends(&self, bend: Bend) -> bool {
        self.bend != bend && self.bend_behind.is_some_and(|behind| behind != bend)
    }
}

/// An interval between two points with density.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stencil {
    pub ends: [Point; 2],
    /// The noise in the two ends' values.
    pub noise: [f64; 2],
    /// From the left and from the right; `None` where there is no chord to extend.
    pub extensions: [Option<Extension>; 2],
}

impl Stencil {
    /// The interval after the point at `index`.
    #[inline(always)]
    pub fn new(points: &Notes, index: usize) -> Self {
        let (left, right) = (Noisy::at(points, index), Noisy::at(points, index + 1));
        let chord = Chord::new(left, right);
        // With no float inside, there is nothing to bound.
        let has_room =
            right.x - left.x > 2.0 * f64::EPSILON * left.x.abs() || left.x.next_up() < right.x;
        let extensions = if has_room {
            let back = Chord { rate: -chord.rate, ..chord };
            let width = right.x - left.x;
            [
                Extension::new(points, index, Side::Left, chord, width),
                Extension::new(points, index + 1, Side::Right, back, width),
            ]
        } else {
            [None; 2]
        };
        Self {
            ends: [points[index].bare(), points[index + 1].bare()],
            noise: [left.noise, right.noise],
            extensions,
        }
    }

    /// The two ends' values, lifted by their noise.
    #[inline(always)]
    pub fn lifted(&self) -> [f64; 2] {
        [self.ends[0].h + self.noise[0], self.ends[1].h + self.noise[1]]
    }

    /// How many inflections there are among the four nearest points.
    #[inline(always)]
    pub fn inflections(&self) -> u32 {
        let (mut last, mut turns) = (Bend::Straight, 0);
        let mut visit = |bend: Option<Bend>| {
            if let Some(bend @ (Bend::Down | Bend::Up)) = bend {
                turns += u32::from(last != Bend::Straight && last != bend);
                last = bend;
            }
        };
        if let Some(left) = &self.extensions[0] {
            visit(left.bend_behind);
            visit(Some(left.bend));
        }
        if let Some(right) = &self.extensions[1] {
            visit(Some(right.bend));
            visit(right.bend_behind);
        }
        turns
    }

    /// Whether the target bends this way at either end.
    #[inline(always)]
    pub fn bends(&self, bend: Bend) -> bool {
        let at = |end: usize| self.extensions[end].is_some_and(|extension| extension.bend == bend);
        at(0) || at(1)
    }
}

/// The index of the nearest point behind `index` whose chord is long enough to be extended by
/// `reach`; or else of the farthest one tried.
#[inline(always)]
pub(super) fn behind(
    points: &[Point<Note>],
    index: usize,
    back: Side,
    reach: f64,
) -> Option<usize> {
    let mut found = None;
    for count in 1..=FARTHEST_BEHIND {
        let Some(point) = valued(points, back.step(index, count)) else { break };
        found = Some(back.step(index, count));
        if (point.x - points[index].x).abs() * LEVERAGE >= reach {
            break;
        }
    }
    found
}

/// A point with the noise in its value.
#[derive(Clone, Copy)]
pub(super) struct Noisy {
    x: f64,
    h: f64,
    noise: f64,
}

impl Noisy {
    #[inline(always)]
    pub fn at(points: &Notes, index: usize) -> Self {
        let Point { x, h, .. } = points[index];
        Self { x, h, noise: points.noise(h) }
    }
}

/// A chord's rate of rise from one point to another, with the errors that noise and rounding may
/// put in it.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    pub rate: f64,
    pub noise: f64,
    /// The error in the rate from a closure that rounds x, which moves each value by up to ε × x ×
    /// the slope.
    through_x: f64,
}

impl Chord {
    #[inline(always)]
    pub fn new(from: Noisy, to: Noisy) -> Self {
        let per_length = 1.0 / (to.x - from.x).abs();
        let rate = (to.h - from.h) * per_length;
        let noise = (from.noise + to.noise) * per_length;
        let rounding = 2.0 * f64::EPSILON * lower(from.x.abs(), to.x.abs()) * per_length;
        Self { rate, noise, through_x: rate.abs() * lower(rounding, 0.01) }
    }

    #[inline(always)]
    fn bend_into(self, next: Self) -> Bend {
        let tolerance = self.noise + self.through_x + next.noise + next.through_x;
        match next.rate - self.rate {
            change if change < -tolerance => Bend::Down,
            change if change > tolerance => Bend::Up,
            _ => Bend::Straight,
        }
    }
}
