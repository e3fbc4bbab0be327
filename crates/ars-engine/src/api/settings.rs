//! The builder's settings, and their checks.

use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use crate::Error;
use crate::density::Support;
use crate::error::invalid_parameter;
use crate::place::{Starts, Strategy};

/// No sampler begins with more points than this, so that the default cap leaves room to go on.
pub const POINTS_LIMIT: usize = 100_000;
const WITHIN_LIMIT: &str = "a sampler begins with at most 100,000 points; ask for fewer";
/// No sampler holds more points than this, which is some 200 MB.
pub const LARGEST_CAP: usize = 1_000_000;
/// No scan has more places than this, which take seconds on the cheapest target.
pub const LARGEST_SCAN: usize = 100_000_000;

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Settings {
    pub support: Support,
    /// Sorted and distinct.
    starts: SmallVec<[f64; 4]>,
    pub is_strict: bool,
    pub min_points: usize,
    pub max_points: Option<usize>,
    pub scan: Option<usize>,
    /// Whether the feature flags chose the method. Any crate in a build can change those flags, so
    /// chords must then accept every setting that tangents would.
    pub(crate) is_by_feature: bool,
}

impl Default for Settings {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Settings {
    #[inline]
    pub fn new() -> Self {
        Self {
            support: Support::WHOLE_LINE,
            starts: SmallVec::new(),
            is_strict: false,
            min_points: 0,
            max_points: None,
            scan: None,
            is_by_feature: false,
        }
    }

    pub fn set_starts(&mut self, starts: impl IntoIterator<Item = f64>, is_strict: bool) {
        // The iterator may be endless.
        self.starts = starts.into_iter().take(POINTS_LIMIT + 1).collect();
        if self.starts.len() <= POINTS_LIMIT {
            self.starts.sort_unstable_by_key(|&x| OrderedFloat(x));
            self.starts.dedup();
        }
        self.is_strict = is_strict;
    }

    /// Checks the settings, and gives the cap on points.
    #[inline]
    pub fn check<M: Strategy>(&self) -> Result<usize, Error> {
        self.check_for(M::SCANS, M::MIN_POINTS, M::MAX_POINTS)
    }

    /// As `check`, for a method that needs the `fewest` points and has this `default` cap.
    #[inline]
    pub fn check_for(&self, scans: bool, fewest: usize, default: usize) -> Result<usize, Error> {
        self.support.check()?;
        if let Some(count) = self.scan {
            check_scan(count, scans)?;
        }
        if self.starts.is_empty() && self.min_points == 0 && self.max_points.is_none() {
            return Ok(default);
        }
        self.check_points(fewest, default, self.is_by_feature && !scans)
    }

    fn check_points(&self, fewest: usize, default: usize, can_raise: bool) -> Result<usize, Error> {
        for (name, count) in [("start", self.starts.len()), ("min_points", self.min_points)] {
            if count > POINTS_LIMIT {
                return Err(invalid_parameter(name, count as f64, WITHIN_LIMIT));
            }
        }
        if let Some(x) = self.starts.iter().copied().find(|&x| !self.support.can_start_at(x)) {
            let reason = "a starting point must be a number strictly inside the support (and \
                          within ±1e300); move it, or leave it out and let the search find one";
            return Err(self.support.invalid_start(x, reason));
        }
        let Some(max_points) = self.max_points else {
            return Ok(default.max(self.min_points).max(self.starts.len()));
        };
        let requirement = if max_points < if can_raise { 1 } else { fewest } {
            "chords need at least 3 points, and tangents 1 (2 on the whole line); raise it"
        } else if max_points < self.min_points {
            "it must be at least `min_points`"
        } else if self.is_strict && max_points < self.starts.len() {
            "it must be at least the number of points given to `strict_start`"
        } else {
            return Ok(max_points.clamp(fewest, LARGEST_CAP));
        };
        Err(invalid_parameter("max_points", max_points as f64, requirement))
    }

    /// Whether a quick draw can serve these settings: nothing is set but the support and a few
    /// valid hints.
    #[inline]
    pub(crate) fn are_plain(&self) -> bool {
        let is_free = !self.is_strict && self.min_points == 0 && self.max_points.is_none();
        is_free
            && self.scan.is_none()
            && !self.starts.spilled()
            && self.starts.iter().all(|&x| self.support.can_start_at(x))
    }

    #[inline]
    pub fn starts(&self) -> Starts<'_> {
        let Self { is_strict, min_points, scan, is_by_feature, .. } = *self;
        Starts { places: &self.starts, is_strict, is_by_feature, min_points, scan }
    }
}

fn check_scan(count: usize, method_scans: bool) -> Result<(), Error> {
    let requirement = match count {
        1.. if !method_scans => "only a target of any shape is scanned; add `.any_shape()`",
        ..=LARGEST_SCAN => return Ok(()),
        _ => "a scan has at most 100,000,000 places; ask for fewer",
    };
    Err(invalid_parameter("scan", count as f64, requirement))
}
