//! Bounds on a density that is straight between its points. The log of a straight line is concave,
//! so its tangent is above it and its chord below. Between those the line itself decides.

use std::marker::PhantomData;

use ars_engine::seam::{
    Envelope, Grid, Method, Point, Points, Row, Segment, Starts, Strategy, Support, Workspace,
    empty_table, higher, pause,
};
use ars_engine::{Error, WarmStart};

use crate::survey::has_room;

const NOTHING: f64 = f64::NEG_INFINITY;
/// An interval is halved while more than this share of the mass is between its bounds.
const MOST_DOUBT: f64 = 1e-5;
/// A column that holds a point has a low base, so a table has from the first to the second of these
/// slots for each point,
const SLOTS_PER_POINT: [usize; 2] = [4, 16];
/// but more than the first only while they fit a 2 MB cache.
const CACHED_SLOTS: usize = 65_536;

#[derive(Clone, Debug)]
pub struct Straight<G>(PhantomData<G>);

/// What is kept with a point, whose own `h` is the log-density just after it.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    /// The log-density just before it.
    before: f64,
    /// With the range cut into as many equal bins as there are points: how many points are in the
    /// bins before the one with this point's index. It saves most of a search.
    guide: usize,
}

fn point(x: f64, before: f64, after: f64) -> Point<Note> {
    Point { x, h: after, local: Note { before, guide: 0 } }
}

/// The bin of the guide that holds `x`. It never falls as `x` rises.
#[inline]
fn bin(points: &[Point<Note>], x: f64) -> usize {
    let last = points.len() - 1;
    let share = (x - points[0].x) / (points[last].x - points[0].x);
    ((share * last as f64) as usize).min(last)
}

/// The density between two rows, with the logs at its ends.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    from: f64,
    to: f64,
    ends: [f64; 2],
}

impl Stretch {
    pub fn between(left: &Row, right: &Row) -> Self {
        Self { from: left.x, to: right.x, ends: [left.after, right.before] }
    }

    /// The one that ends at the point at `index`.
    #[inline]
    fn before(points: &Points<Note>, index: usize) -> Option<Self> {
        let (left, right) = (points.get(index.wrapping_sub(1))?, points.get(index)?);
        Some(Self { from: left.x, to: right.x, ends: [left.h, right.local.before] })
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        let [left, right] = self.ends;
        if left == right || x == self.from || x == self.to {
            return if x == self.to { right } else { left };
        }
        let (top, ratio) = self.top_and_ratio();
        let shares = [self.to - x, x - self.from].map(|distance| distance / (self.to - self.from));
        top + (shares[usize::from(left < right)] + ratio * shares[usize::from(left > right)]).ln()
    }

    /// The log of the high end, and the low end ÷ that.
    #[inline]
    fn top_and_ratio(&self) -> (f64, f64) {
        let [left, right] = self.ends;
        (higher(left, right), if left == right { 1.0 } else { (-(left - right).abs()).exp() })
    }

    fn part(&self, from: f64, to: f64) -> Self {
        Self { from, to, ends: [self.at(from), self.at(to)] }
    }

    fn ln_mass(&self) -> f64 {
        let (top, ratio) = self.top_and_ratio();
        top + ((self.to - self.from) * 1f64.midpoint(ratio)).ln()
    }

    /// The tangent at the middle, unless its slope is beyond the floats.
    fn tangent(&self) -> Segment {
        let (Self { from, to, ends }, (top, ratio)) = (*self, self.top_and_ratio());
        let middle = 1f64.midpoint(ratio);
        let rise = (1.0 - ratio) / middle;
        let slope = rise.copysign(ends[1] - ends[0]) / (to - from);
        if slope.is_normal() {
            Segment { from, to, top: top + (middle.ln() + 0.5 * rise), slope }
        } else {
            Segment { from, to, top, slope: 0.0 }
        }
    }

    /// Adds the points from its start up to its end, with enough to keep its bounds close.
    fn push_points<G: Grid>(&self, ln_total: f64, before: f64, points: &mut Vec<Point<Note>>) {
        let fall = (self.ends[0] - self.ends[1]).abs();
        // The bounds of a gentle line are a mean of fall² ÷ 8 apart.
        let doubt = || (self.ln_mass() - ln_total).exp() * (fall * fall / 8.0).min(1.0);
        if fall > 0.0 && doubt() > MOST_DOUBT && has_room::<G>(self.from, self.to) {
            let middle = self.from.midpoint(self.to);
            self.part(self.from, middle).push_points::<G>(ln_total, before, points);
            self.part(middle, self.to).push_points::<G>(ln_total, self.at(middle), points);
        } else {
            points.push(point(self.from, before, self.ends[0]));
        }
    }
}

impl<G: Grid> Method for Straight<G> {
    type Local = Note;
    type Grid = G;

    const MIN_POINTS: usize = 1;

    fn cover(points: &Points<Note>, envelope: &mut Envelope) -> bool {
        envelope.clear();
        envelope.reserve(points.len());
        let stretches = (1..points.len()).filter_map(|index| Stretch::before(points, index));
        for stretch in stretches.filter(|stretch| stretch.ends != [NOTHING; 2]) {
            pause(1);
            let tangent = stretch.tangent();
            envelope
                .push(Segment { top: tangent.top + points.noise(tangent.top), ..tangent }.piece());
        }
        true
    }

    /// The density itself. A float at a jump stands for mass on both sides.
    #[inline]
    fn upper(points: &Points<Note>, index: usize, x: f64) -> f64 {
        let h = match points.get(index) {
            _ if !points.admits(x) => NOTHING,
            Some(point) if point.x == x && G::CELL > 0.0 => point.h,
            Some(point) if point.x == x => higher(point.h, point.local.before),
            _ => Stretch::before(points, index).map_or(NOTHING, |stretch| stretch.at(x)),
        };
        if h > NOTHING { h + points.noise(h) } else { h }
    }

    /// It stops short of a bound, which must not be drawn.
    fn squeeze(points: &Points<Note>, index: usize) -> Option<Segment> {
        let (stretch, Support { low, high }) =
            (Stretch::before(points, index + 1)?, points.support);
        let lowered = |x: f64| {
            let h = stretch.at(x);
            (x, h - points.noise(h))
        };
        let (from, to) = (stretch.from.max(low.next_up()), stretch.to.min(high.next_down()));
        Segment::between(lowered(from), lowered(to)).filter(|_| from < to)
    }

    #[inline]
    fn is_under_squeeze(points: &Points<Note>, index: usize, x: f64, level: f64) -> bool {
        // The chord needs no logarithm.
        let is_under_chord =
            Stretch::before(points, index).is_some_and(|Stretch { from, to, ends }| {
                x < to && (ends[0] - level) * (to - x) > (level - ends[1]) * (x - from)
            });
        is_under_chord || level <= Self::upper(points, index, x)
    }

    #[inline]
    fn locate(points: &Points<Note>, x: f64) -> (f64, usize) {
        let (x, bin) = (G::snap(x), bin(points, G::snap(x)));
        let first = points[bin].local.guide;
        let last = points.get(bin + 1).map_or(points.len(), |next| next.local.guide);
        (x, first + points[first..last].partition_point(|point| point.x < x))
    }

    fn slots(points: usize, usual: usize, largest: usize) -> usize {
        let [least, most] = SLOTS_PER_POINT.map(|slots| slots * points);
        (most.clamp(largest, CACHED_SLOTS) * usual / largest).max(least)
    }

    fn straight_ends(points: &Points<Note>, index: usize) -> Option<[f64; 2]> {
        Stretch::before(points, index).map(|stretch| stretch.ends)
    }
}

impl<G: Grid> Strategy for Straight<G> {
    const MAX_POINTS: usize = usize::MAX;

    fn start(work: &mut Workspace<'_, Self>, _: Starts<'_>) -> Result<(), Error> {
        let (rows, declared) = (work.target.rows()?, work.hull.points.declared);
        let first = rows.partition_point(|row| row.x <= declared.low).saturating_sub(1);
        let rows =
            &rows[first..rows.len().min(rows.partition_point(|row| row.x < declared.high) + 1)];
        let within = || {
            rows.windows(2).inspect(|_| pause(1)).filter_map(|pair| {
                // The support of the integers begins one cell early.
                let from = pair[0].x.max(declared.low + G::CELL);
                let to = pair[1].x.min(declared.high);
                (from < to).then(|| Stretch::between(&pair[0], &pair[1]).part(from, to))
            })
        };
        let ln_masses: Vec<f64> = within().map(|stretch| stretch.ln_mass()).collect();
        let heaviest = ln_masses.iter().copied().fold(NOTHING, higher);
        if heaviest == NOTHING {
            return Err(empty_table(declared.low, declared.high));
        }
        let total: f64 = ln_masses.into_iter().map(|ln_mass| (ln_mass - heaviest).exp()).sum();
        let (ln_total, mut points) = (heaviest + total.ln(), Vec::with_capacity(rows.len()));
        let mut end = point(declared.high, NOTHING, NOTHING);
        for stretch in within() {
            stretch.push_points::<G>(ln_total, end.local.before, &mut points);
            end = point(stretch.to, stretch.ends[1], NOTHING);
        }
        points.push(end);
        let mut count = 0;
        for index in 0..points.len() {
            count += points[count..].iter().take_while(|next| bin(&points, next.x) < index).count();
            points[index].local.guide = count;
        }

        let support = Support { low: points[0].x - G::CELL, high: end.x };
        support.check()?;
        (work.hull.points.declared, work.hull.points.support) = (support, support);
        work.hull.insert_all(&points);
        work.hull.fit();
        Ok(())
    }

    fn start_warm(
        work: &mut Workspace<'_, Self>,
        starts: Starts<'_>,
        warm: &mut WarmStart,
    ) -> Result<(), Error> {
        *warm = WarmStart::new();
        Self::start(work, starts)
    }

    fn evaluate_proposal(
        work: &mut Workspace<'_, Self>,
        index: usize,
        x: f64,
    ) -> Result<f64, Error> {
        Ok(Self::upper(&work.hull.points, index, x))
    }

    /// The bounds are as close from the start as they need to be.
    fn tighten(_: &mut Workspace<'_, Self>) -> Result<(), Error> {
        Ok(())
    }

    fn refine(_: &mut Workspace<'_, Self>, _: usize) -> Result<(), Error> {
        Ok(())
    }
}
