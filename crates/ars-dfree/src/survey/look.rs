//! Finding a first point with density, and looking for other mass far from what is known.

use ars_engine::Error;
use ars_engine::seam::{Grid, Point, Side, first_guess, no_mass, trial_places};

use super::weigh::Spread;
use super::{Batch, Note, Survey, Surveyed, has_room};

/// The nearest place is this many spreads from the centre. It is not round, as formulas' zeros are.
const NEAREST: f64 = 0.83;
/// A place is left out if a point is already within this share of the step to the next.
const COVERED: f64 = 0.3;
/// A short step is this many spreads, or this share of the distance if that is more.
const DENSE_STEP: (f64, f64) = (0.4, 0.05);
/// A log-density this far below the log of the total has no mass across all the floats.
const NO_MASS_AT_ANY_WIDTH: f64 = 750.0;

/// How closely to look for other mass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Look {
    /// The ratio of successive distances from the centre.
    pub ratio: f64,
    /// Within this many spreads the steps are shorter, since a heavy tail can hide a narrow mode.
    pub dense_reach: f64,
    /// The greatest distance, in spreads.
    pub reach: f64,
    /// How many times to halve the distance to a bound.
    pub halvings: i32,
    /// A support with two bounds gets a point in each of this many equal parts.
    pub parts: u32,
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Evaluates the sorted `hints`, and looks further if none of them has any density.
    pub fn find_first(&mut self, hints: &[f64]) -> Result<(), Error> {
        let support = self.points().declared;
        let (guess, scale) = first_guess(support.within_reach());
        let guess = M::Grid::snap(guess);
        self.work.hull.points.scale = scale;
        if hints.is_empty() && !support.can_start_at(guess) {
            return Err(support.invalid());
        }
        let hints = if hints.is_empty() { &[guess] } else { hints };
        // Half of the points are left for the survey.
        let stride = (2 * hints.len()).div_ceil(self.work.max_points);
        self.add(&hints.iter().copied().step_by(stride).collect::<Batch<f64>>());
        if self.points().peak() > f64::NEG_INFINITY {
            return Ok(());
        }

        let centre = hints[hints.len() - 1];
        let skipped = hints.iter().copied().filter(|_| stride > 1);
        for x in skipped.chain(trial_places(support, centre, scale.max(centre.abs() * 1e-6))) {
            let (x, earlier_odd) = (M::Grid::snap(x), self.odd.len());
            let is_known = self.points().iter().any(|point| point.x == x);
            if let Some(point) = (support.contains(x) && !is_known).then(|| self.evaluate(x))
                && point.h > f64::NEG_INFINITY
            {
                self.insert(&[point]);
                return Ok(());
            }
            self.odd.truncate(earlier_odd);
        }
        Err(self.odd.first().map_or_else(|| no_mass(self.work), |odd| odd.1.clone()))
    }

    /// Adds points at growing distances from the mass, toward each bound, and across the support.
    pub fn look(&mut self, look: Look, Spread { centre, width }: Spread) -> Result<(), Error> {
        let (points, mut places) = (self.points(), Vec::new());
        let support = points.support;
        let mut visit = |x: f64, step: f64| {
            let x = M::Grid::snap(x);
            let (index, near) = (points.index_of(x), COVERED * step);
            let mut neighbours =
                [index.wrapping_sub(1), index].into_iter().filter_map(|i| points.get(i));
            if support.can_start_at(x) && neighbours.all(|point| (point.x - x).abs() > near) {
                places.push(x);
            }
        };
        for side in Side::BOTH {
            let mut spreads = NEAREST;
            while spreads < look.reach {
                let mut step = (look.ratio - 1.0) * spreads;
                if spreads < look.dense_reach {
                    step = step.min(DENSE_STEP.0.max(DENSE_STEP.1 * spreads));
                }
                visit(centre + side.sign() * spreads * width, step / look.ratio * width);
                spreads += step;
            }
            let bound = points.end(side);
            for halvings in (1..=look.halvings).filter(|_| bound.is_finite()) {
                let offset = (centre - bound) * NEAREST * 0.5f64.powi(halvings);
                visit(bound + offset, offset.abs());
            }
        }
        let part = support.width() / f64::from(look.parts);
        for index in (0..look.parts).filter(|_| part.is_finite()) {
            visit(support.low + part * (f64::from(index) + 0.5 * NEAREST), part);
        }
        places.sort_unstable_by(f64::total_cmp);
        places.dedup_by(|a, b| *a == *b || (M::Grid::CELL == 0.0 && !has_room::<M::Grid>(*a, *b)));
        self.check_room(&places)?;
        let seen = self.evaluate_all(&places);
        let is_kept = |index: usize| {
            seen.get(index.wrapping_sub(2)..index + 3)
                .is_none_or(|around| !self.is_plain_fall(around, centre))
        };
        let kept: Vec<Point<Note>> =
            (0..seen.len()).filter(|&index| is_kept(index)).map(|index| seen[index]).collect();
        self.insert(&kept);
        Ok(())
    }

    /// Whether these points have no mass, and fall away from the centre ever faster. The middle one
    /// then shows nothing that its neighbours do not.
    fn is_plain_fall(&self, around: &[Point<Note>], centre: f64) -> bool {
        let outward = (around[0].x - centre).signum();
        let is_deep = |point: &Point<Note>| {
            (point.x - centre) * outward > 0.0 && point.h < self.ln_total - NO_MASS_AT_ANY_WIDTH
        };
        let slope = |index: usize| {
            (around[index + 1].h - around[index].h) / (around[index + 1].x - around[index].x)
        };
        around.iter().all(is_deep)
            && (0..4).all(|index| slope(index) * outward < 0.0)
            && (0..3).all(|index| slope(index + 1) <= slope(index))
    }
}
