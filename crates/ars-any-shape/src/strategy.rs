//! The [`Strategy`] for any shape: the first bounds, finer scans as draws mount up, and mending the
//! bounds after a late find.

use ars_engine::seam::any_shape::{
    Grid, HIDDEN_NOISE, LARGEST_SCAN, Member, Starts, Strategy, Workspace,
};
use ars_engine::{Error, WarmStart};
use ordered_float::OrderedFloat;

use crate::bounds::InflectingChords;
use crate::family::FINEST_LEVEL;
use crate::start::FIRST_SCAN;
use crate::survey::{Survey, rounding_in};

/// As draws mount up, the scan is repeated with at least this many places × √draws. Exactness rests
/// on this.
const SCAN_PER_ROOT_DRAW: f64 = 12.0;
/// Each such scan has this many times the places of the last, so that all the earlier ones add only
/// half as many.
const SCAN_GROWTH: usize = 3;
/// Draws stop adding points once there are this many, since each insertion moves all the later
/// points.
const MOST_FROM_DRAWS: usize = 8_192;

impl<G: Grid> InflectingChords<G> {
    /// Runs a `job` on bounds that draws may have come from, and records any mass that those bounds
    /// had left out. Such mass calls for another scan, since there may be more. If the job gives
    /// false, its changes are undone.
    fn revise(
        work: &mut Workspace<'_, Self>,
        job: impl FnOnce(&mut Survey<'_, '_, Self>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let before = work.hull.clone();
        let mut survey = Survey::new(work);
        if !job(&mut survey)? {
            let scanned = work.hull.scanned;
            (*work.hull, work.hull.scanned) = (before, scanned);
            return Ok(());
        }
        let mut found = survey.misplaced(&before, HIDDEN_NOISE);
        let is_scanned = survey.work.hull.scanned != before.scanned;
        if found.matters() && !is_scanned && survey.scan(before.scanned, &[], Self::FINE)? {
            found = survey.misplaced(&before, HIDDEN_NOISE);
        }
        if found.share > 0.0 || is_scanned {
            survey.work.hull.note_loosened();
        }
        survey.finish()?;
        survey.work.check_new_cliffs()?;
        if found.matters() {
            work.finds.extend(work.hull.finds_since(&before));
        }
        if found.share > work.misplaced.share {
            work.misplaced = found;
        }
        if let Some(Member { level, .. }) = work.target.member().filter(|_| found.is_large()) {
            level.set(FINEST_LEVEL.min(level.get() + 1));
        }
        Ok(())
    }
}

impl<G: Grid> Strategy for InflectingChords<G> {
    /// Room for a table of several thousand knots or bins, or for 100,000 uneven integers.
    const MAX_POINTS: usize = 125_000;
    const SCANS: bool = true;

    fn start(work: &mut Workspace<'_, Self>, starts: Starts<'_>) -> Result<(), Error> {
        Self::survey(work, starts, (Self::FINE, FIRST_SCAN[0]), WarmStart::new()).map(drop)
    }

    /// The warm start is only a hint, since every new target needs a whole survey.
    fn start_warm(
        work: &mut Workspace<'_, Self>,
        starts: Starts<'_>,
        warm: &mut WarmStart,
    ) -> Result<(), Error> {
        // Home is set before the warm start joins the hints, since this target's formula may be
        // noise where the last target had its mass.
        work.hull.horizon_from(starts.places);
        let mut hints = starts.places.to_vec();
        let support = work.hull.points.declared;
        if let Some(centre) =
            warm.place().map(|place| G::snap(place.0)).filter(|&x| support.can_start_at(x))
            && let Err(index) =
                hints.binary_search_by_key(&OrderedFloat(centre), |&hint| OrderedFloat(hint))
        {
            hints.insert(index, centre);
        }
        let (starts, member) = (Starts { places: &hints, ..starts }, work.target.member());
        let fineness = match &member {
            None => (Self::FINE, FIRST_SCAN[1]),
            Some(Member { is_pilot: true, .. }) => Self::at_level(FINEST_LEVEL),
            Some(Member { level, .. }) => Self::at_level(level.get()),
        };
        *warm = Self::survey(work, starts, fineness, *warm)?;
        if let Some(pilot) = member.filter(|member| member.is_pilot) {
            Self::try_levels(work, starts, &pilot);
        }
        Ok(())
    }

    fn evaluate_proposal(
        work: &mut Workspace<'_, Self>,
        index: usize,
        x: f64,
    ) -> Result<f64, Error> {
        let hull = &*work.hull;
        if let Some(known) = hull.points.get(index).filter(|point| point.x == x) {
            return Ok(known.h);
        }
        let rounding = rounding_in(&hull.points, index);
        let (low, high) = (hull.lower(x) - rounding, hull.upper_as_built(x) + rounding);
        // The last quarter of the cap on points is kept for mending the bounds.
        let has_room = hull.points.len() < MOST_FROM_DRAWS.min(work.max_points / 4 * 3);
        let value = work.target.evaluate(x);
        let h = value.as_ref().map_or(f64::NEG_INFINITY, |value| value.0);
        if value.is_ok() && (low..=high).contains(&h) {
            if has_room {
                let mut survey = Survey::new(work);
                let point = survey.point(x, value);
                survey.insert(&[point]);
            }
            return Ok(h);
        }
        let points = &work.hull.points;
        let is_slight =
            (h - high).max(low - h) <= HIDDEN_NOISE && (1..points.len()).contains(&index);
        let span = points.interval_before(index);
        Self::revise(work, |survey| {
            if !(is_slight && survey.learn_noise(&[span], true)) {
                survey.add_within_cap(&[x])?;
            }
            survey.work.hull.note_loosened();
            survey.resolve_with_poles(Self::FINE).map(|()| true)
        })?;
        // If the old bounds were wrong by more than noise, this proposal is rejected, and the draw
        // starts again from the new bounds.
        Ok(if is_slight { h } else { f64::NEG_INFINITY })
    }

    /// A point that was within the bounds can still show a new inflection, which the survey must
    /// then resolve.
    fn tighten(work: &mut Workspace<'_, Self>) -> Result<(), Error> {
        Self::revise(work, |survey| survey.resolve_with_poles(Self::FINE).map(|()| true))
    }

    fn refine(work: &mut Workspace<'_, Self>, wanted: usize) -> Result<(), Error> {
        if work.hull.points.len() >= wanted {
            return Ok(());
        }
        Self::revise(work, |survey| {
            survey.split_heaviest(wanted);
            survey.resolve_with_poles(Self::FINE).map(|()| true)
        })
    }

    fn scan_for(work: &mut Workspace<'_, Self>, draws: u64) -> Result<u64, Error> {
        let good_for = |count: usize| match count {
            1..LARGEST_SCAN => (count as f64 / SCAN_PER_ROOT_DRAW).powi(2) as u64,
            _ => u64::MAX,
        };
        let mut count = work.hull.scanned;
        while good_for(count) < draws {
            count = (SCAN_GROWTH * count).min(LARGEST_SCAN);
        }
        if count > work.hull.scanned {
            Self::revise(work, |survey| survey.scan(count, &[], Self::FINE))?;
        }
        Ok(good_for(work.hull.scanned))
    }

    fn prepare_for_columns(work: &mut Workspace<'_, Self>) -> Result<(), Error> {
        if work.hull.lags_much() { Self::tighten(work) } else { Ok(()) }
    }
}
