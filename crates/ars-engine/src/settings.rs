//! The builder's settings: checking them, and making the first envelope from them.

use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use crate::adapt::Adapter;
use crate::error::{invalid_parameter, invalid_start};
use crate::method::Method;
use crate::side::Side;
use crate::support::Support;
use crate::{Error, WarmStart};

/// With this many points about one draw in 100,000 needs an evaluation.
const DEFAULT_MAX_POINTS: usize = 1_024;
/// No sampler holds more points than this, which is some 25 MB.
const POINTS_LIMIT: usize = 100_000;
const WITHIN_LIMIT: &str = "a sampler holds at most 100,000 points; ask for fewer";
/// A density must peak this far, on the log scale, above where it underflows. Then the mass that
/// underflow hides is about 1e−7 at most.
const UNDERFLOW_CLEARANCE: f64 = 16.0;

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Settings {
    pub support: Support,
    /// Sorted and distinct.
    starts: SmallVec<[OrderedFloat<f64>; 4]>,
    is_strict: bool,
    pub(crate) min_points: usize,
    pub(crate) max_points: Option<usize>,
}

impl Settings {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            support: Support::WHOLE_LINE,
            starts: SmallVec::new(),
            is_strict: false,
            min_points: 0,
            max_points: None,
        }
    }

    pub(crate) fn set_starts(&mut self, starts: impl IntoIterator<Item = f64>, is_strict: bool) {
        // The iterator may be endless.
        self.starts = starts.into_iter().take(POINTS_LIMIT + 1).map(OrderedFloat).collect();
        if self.starts.len() <= POINTS_LIMIT {
            self.starts.sort_unstable();
            self.starts.dedup();
        }
        self.is_strict = is_strict;
    }

    pub fn start_count(&self) -> usize {
        self.starts.len()
    }

    /// Checks the settings, and gives the cap on points.
    #[inline]
    pub fn check<M: Method>(&self) -> Result<usize, Error> {
        self.support.check()?;
        if self.starts.is_empty() && self.min_points == 0 && self.max_points.is_none() {
            return Ok(DEFAULT_MAX_POINTS);
        }
        self.check_points(M::MIN_POINTS)
    }

    fn check_points(&self, fewest: usize) -> Result<usize, Error> {
        for (name, count) in [("start", self.starts.len()), ("min_points", self.min_points)] {
            if count > POINTS_LIMIT {
                return Err(invalid_parameter(name, count as f64, WITHIN_LIMIT));
            }
        }
        if let Some(x) = self.starts.iter().map(|x| x.0).find(|&x| !self.support.can_start_at(x)) {
            let reason = "a starting point must be a number strictly inside the support (and within \
                          ±1e300); move it, or leave it out and let the search find one";
            return Err(invalid_start(x, self.support, reason));
        }
        let Some(max_points) = self.max_points else {
            return Ok(DEFAULT_MAX_POINTS.max(self.min_points).max(self.starts.len()));
        };
        let requirement = if max_points < fewest {
            "chords need at least 3 points, and tangents 1 (2 on the whole line); raise it"
        } else if max_points < self.min_points {
            "it must be at least `min_points`"
        } else if self.is_strict && max_points < self.starts.len() {
            "it must be at least the number of points given to `strict_start`"
        } else {
            return Ok(max_points.min(POINTS_LIMIT));
        };
        Err(invalid_parameter("max_points", max_points as f64, requirement))
    }

    /// Makes the first envelope with no warm start.
    pub fn start<M: Method>(&self, adapter: &mut Adapter<'_, M>) -> Result<(), Error> {
        self.start_cold(adapter)?;
        self.finish(adapter)
    }

    /// Makes the first envelope for one draw, and leaves in `warm` where the mass is.
    #[inline]
    pub(crate) fn start_from<M: Method>(
        &self,
        adapter: &mut Adapter<'_, M>,
        warm: &mut WarmStart,
    ) -> Result<(), Error> {
        let outcome =
            if warm.is_set() && !self.is_strict { adapter.start_warm(warm) } else { Ok(false) };
        if !matches!(outcome, Ok(true)) || is_near_underflow(adapter) {
            adapter.restart(outcome.err(), |adapter| self.start_cold(adapter))?;
            *warm = WarmStart::from_hull(adapter.hull);
        }
        self.finish(adapter)
    }

    fn start_cold<M: Method>(&self, adapter: &mut Adapter<'_, M>) -> Result<(), Error> {
        adapter.hull.points.is_searching = true;
        if self.is_strict {
            self.start_strictly(adapter)?
        } else {
            self.search(adapter)?
        }
        adapter.hull.points.is_searching = false;
        Ok(())
    }

    fn search<M: Method>(&self, adapter: &mut Adapter<'_, M>) -> Result<(), Error> {
        let stride = self.starts.len().div_ceil(adapter.max_points).max(1);
        adapter.find_first(self.starts.iter().step_by(stride).map(|x| x.0))?;
        adapter.search(usize::MAX)?;
        if is_near_underflow(adapter) {
            return Err(adapter.no_mass());
        }
        let points = &adapter.hull.points;
        if points.len() < M::MIN_POINTS && points.support == points.declared {
            return Err(self.support.invalid());
        }
        adapter.require_envelope()
    }

    fn start_strictly<M: Method>(&self, adapter: &mut Adapter<'_, M>) -> Result<(), Error> {
        let refuse = |x: f64, reason| Err(invalid_start(x, self.support, reason));
        if self.starts.len() < M::MIN_POINTS {
            return refuse(
                self.starts.first().map_or(f64::NAN, |x| x.0),
                "`strict_start` needs 3 distinct points for chords, and at least 1 for tangents; \
                 add more, or use `start`, which adds what is missing",
            );
        }
        if let [first, second, ..] = self.starts[..] {
            adapter.hull.points.scale = second.0 - first.0;
        }
        for &OrderedFloat(x) in &self.starts {
            if adapter.hull.record(&mut adapter.target, x)?.0 == f64::NEG_INFINITY {
                return refuse(x, "the density is zero there; move the point, or use `start`");
            }
        }
        let hull = &mut *adapter.hull;
        hull.fit();
        match Side::BOTH.into_iter().find(|&side| hull.is_open(side)) {
            None => Ok(()),
            Some(side) => refuse(
                hull.points[hull.points.outer(side)].x,
                "the envelope does not fall beyond this outer point, toward an unbounded side; add \
                 a point well past the mode, or use `start`, which adds what is missing",
            ),
        }
    }

    #[inline]
    fn finish<M: Method>(&self, adapter: &mut Adapter<'_, M>) -> Result<(), Error> {
        if adapter.hull.points.len() < self.min_points {
            adapter.refine_thoroughly(self.min_points)?;
        }
        adapter.prune()
    }
}

#[inline]
fn is_near_underflow<M: Method>(adapter: &Adapter<'_, M>) -> bool {
    adapter.target.is_density
        && adapter.hull.points.peak() < f64::MIN_POSITIVE.ln() + UNDERFLOW_CLEARANCE
}
