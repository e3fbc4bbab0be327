use ars_engine::seam::{
    Grid, HIDDEN_NOISE, Hull, Misplaced, Point, Starts, Strategy, Workspace, is_near_underflow,
    no_mass,
};
use ars_engine::{Error, WarmStart};

use super::InflectingChords;
use crate::survey::{Look, Resolution, Survey};

/// Enough to tell where the mass is, and to find the poles and the ends of the tails.
const OUTLINE: Resolution = Resolution {
    mass: -2.0,
    doubt: -3.0,
    inflected: -3.0,
    unsettled: -3.0,
    edge: -23.0,
    tail: -40.0,
};
/// No interval has over 1/256 of the mass, or 1e−5 between its bounds, which makes about 0.2% in
/// all. Inflections are followed down to 1e−7, and cusps and jumps to 1e−9.
const FINE: Resolution =
    Resolution { mass: -5.545, doubt: -11.5, inflected: -16.0, unsettled: -20.7, ..OUTLINE };
/// A target that has shown many inflections is likely to have more, so it gets 1/1024.
const FINER: Resolution = Resolution { mass: -6.93, ..FINE };
/// Each inflection shows in three intervals, so this is eight of them.
const MANY_INFLECTED: usize = 24;
/// A ratio of 1.5 shows a far mode down to a fifth as wide as the first.
const LOOK: Look = Look { ratio: 1.5, dense_reach: 300.0, reach: 4e6, halvings: 20, parts: 64 };
/// The look is repeated if it finds that most of the mass is elsewhere.
const MAX_LOOKS: u32 = 3;
/// An envelope with e to the this times the target's mass shows that rounding swamps the target.
const LOOSEST: f64 = 2.5;

impl<G: Grid> Strategy for InflectingChords<G> {
    /// Room for a histogram with a few hundred jumps.
    const MAX_POINTS: usize = 10_000;

    fn start(work: &mut Workspace<'_, Self>, starts: Starts<'_>) -> Result<(), Error> {
        survey(work, starts.places, starts.min_points).map(drop)
    }

    /// The warm start is only a hint, since every new target needs a whole survey.
    fn start_warm(
        work: &mut Workspace<'_, Self>,
        starts: Starts<'_>,
        warm: &mut WarmStart,
    ) -> Result<(), Error> {
        let mut hints = starts.places.to_vec();
        let support = work.hull.points.declared;
        if let Some(centre) =
            warm.place().map(|place| G::snap(place.0)).filter(|&x| support.can_start_at(x))
            && let Err(index) =
                hints.binary_search_by(|hint| (hint + 0.0).total_cmp(&(centre + 0.0)))
        {
            hints.insert(index, centre);
        }
        *warm = survey(work, &hints, starts.min_points)?;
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
        let (low, high) = (hull.lower(x), hull.upper_as_built(x));
        let has_room = hull.points.len() < work.max_points;
        let mut survey = Survey::new(work);
        let point = survey.evaluate(x);
        let breach = (point.h - high).max(low - point.h);
        let is_explained = !(breach > 0.0)
            || (breach <= HIDDEN_NOISE
                && survey.allow_noise(survey.work.hull.points.noise(0.0) + 2.0 * breach));
        if is_explained && !survey.has_odd_values() {
            if has_room {
                survey.insert(&[point]);
            }
            if breach > 0.0 {
                Self::tighten(work)?;
            }
            return Ok(point.h);
        }

        let before = survey.work.hull.clone();
        survey.insert(&[point]);
        survey.work.hull.note_loosened();
        survey.resolve(FINE)?;
        survey.finish()?;
        note_misplaced(&before, work);
        // The draw starts again, from the mended bounds.
        Ok(f64::NEG_INFINITY)
    }

    /// A point that was within the bounds can still show a bend that has to be followed up.
    fn tighten(work: &mut Workspace<'_, Self>) -> Result<(), Error> {
        let before = work.hull.clone();
        let mut survey = Survey::new(work);
        // At the cap, the bounds are as good as they will get.
        if before.points.len() < survey.work.max_points {
            survey.resolve(FINE)?;
        }
        survey.work.hull.fit();
        if survey.has_odd_values() { survey.finish() } else { survey.work.require_envelope() }?;
        note_misplaced(&before, work);
        Ok(())
    }

    fn prepare_for_table(work: &mut Workspace<'_, Self>, _: f64) -> Result<(), Error> {
        if work.hull.lags_much() { Self::tighten(work) } else { Ok(()) }
    }

    fn refine(work: &mut Workspace<'_, Self>, wanted: usize) -> Result<(), Error> {
        if work.hull.points.len() < wanted {
            let mut survey = Survey::new(work);
            survey.split_heaviest(wanted);
            survey.resolve(FINE)?;
            survey.finish()?;
        }
        Ok(())
    }
}

fn survey<G: Grid>(
    work: &mut Workspace<'_, InflectingChords<G>>,
    hints: &[f64],
    min_points: usize,
) -> Result<WarmStart, Error> {
    let mut survey = Survey::new(work);
    survey.find_first(hints)?;
    survey.resolve(OUTLINE)?;
    survey.check_edges()?;
    let mut spread = survey.spread();
    for _ in 0..MAX_LOOKS {
        survey.look(LOOK, spread)?;
        survey.resolve(OUTLINE)?;
        let before = std::mem::replace(&mut spread, survey.spread());
        if (spread.centre - before.centre).abs() < before.width && spread.width < 4.0 * before.width
        {
            break;
        }
    }
    survey.resolve(FINE)?;
    survey.search_valleys(FINE, spread.width)?;
    if survey.inflected_intervals(FINE) > MANY_INFLECTED {
        survey.resolve(FINER)?;
    }
    if G::CELL > 0.0 {
        survey.fill_cells(FINE, hints.len())?;
    }
    if survey.work.hull.points.len() < min_points {
        // What these points show needs room to be followed up.
        survey.split_heaviest(min_points.min(survey.work.max_points / 10 * 9));
        survey.resolve(FINE)?;
        survey.split_heaviest(min_points);
        survey.resolve(FINE)?;
    }
    survey.finish()?;
    let ln_total = survey.ln_total();
    if is_near_underflow(work) {
        return Err(no_mass(work));
    }
    if !(work.hull.envelope().ln_mass() - ln_total < LOOSEST) {
        return Err(work.hull.stalled(work.target.count));
    }
    Ok(WarmStart::at(spread.centre, spread.width))
}

/// Notes any mass by which the points now leave the bounds of `before`, beyond what noise explains.
fn note_misplaced<G: Grid>(
    before: &Hull<InflectingChords<G>>,
    work: &mut Workspace<'_, InflectingChords<G>>,
) {
    let (points, ln_total) = (&work.hull.points, work.hull.envelope().ln_mass());
    if points.len() == before.points.len() {
        return;
    }
    let (mut misplaced, mut most) = (Misplaced::default(), 0.0);
    for near in points.windows(3) {
        let (Point { x, h, .. }, ln_width) = (near[1], (0.5 * (near[2].x - near[0].x)).ln());
        let allowed = h.min(before.upper_as_built(x)).max(before.lower(x));
        if (h - allowed).abs() > HIDDEN_NOISE {
            let mass = |h: f64| (h + ln_width - ln_total).exp();
            let share = (mass(h) - mass(allowed)).abs();
            misplaced.share = (misplaced.share + share).min(1.0);
            if share > most {
                (misplaced.x, most) = (x, share);
            }
        }
    }
    if misplaced.share > work.misplaced.share {
        work.misplaced = misplaced;
    }
    if misplaced.share > 0.0 {
        work.hull.note_loosened();
        work.hull.fit();
    }
}
