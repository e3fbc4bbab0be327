//! Adaptive rejection Metropolis sampling (Gilks, Best and Tan 1995).
//!
//! The accept loop draws from min(target, envelope), and a Metropolis–Hastings test corrects for
//! where the envelope is too low. Nothing that shapes the envelope may look at the current value.

use ars_engine::Error;
use ars_engine::seam::any_shape::{
    Adapting, Envelope, Floats, Function, Hull, Line, Method, Settings, Stake, Starts, Strategy,
    Workspace, open_unit,
};
use rand::Rng;

use crate::survey::{
    self, Bend, Edge, Note, Notes, Resolution, Stencil, Survey, Surveyed, UpperLines,
};

/// The survey's resolution when there are under three starts. It lets most steps move, and seldom
/// leaves the chain stuck in a tail.
const COARSE: Resolution = Resolution {
    mass: -1.0,
    between: -1.8,
    inflected: -1.8,
    unsettled: -2.5,
    edge: -3.0,
    tail: -7.0,
};
/// The survey's resolution when starts show where the mass is. It splits only an interval whose
/// bound has 12 times the target's mass, which rejected proposals would be slow to tighten.
const SPARSE: Resolution =
    Resolution { mass: 2.5, between: 2.5, inflected: 2.5, unsettled: 2.5, edge: 2.5, tail: 2.5 };
/// This many starts are taken to show where all the mass is.
const ENOUGH_STARTS: usize = 3;
/// If the current value's log-density is this far above the envelope, the chain would seldom leave
/// it. So the way to it is checked for rounding noise.
const SUSPECT_EXCESS: f64 = 7.0;

/// The envelope is taken to be on a floor if the log of its mass is this far below that of the mass
/// around the current value. A pole between two floats makes a smaller difference than this.
const FLOOR_DEPTH: f64 = 40.0;

/// The paper's envelope: Gilks's chords, or an interval's own chord where that is higher. It is a
/// true bound on a log-concave target, and otherwise only a proposal.
#[derive(Clone, Debug)]
struct ProposalChords;

impl Surveyed for ProposalChords {
    fn upper_lines(stencil: &Stencil) -> UpperLines {
        if stencil.extensions.iter().any(Option::is_some) && !stencil.bends(Bend::Up) {
            return UpperLines::under(stencil, stencil.extensions);
        }
        // A chord down to a floor would give the mass beside it next to no proposals, so the
        // envelope is flat there.
        let ([left, right], is_floor) =
            (stencil.lifted(), |fall: f64| !Stake::matters(-fall.abs()));
        UpperLines::through(
            stencil,
            if is_floor(left - right) { [left.max(right); 2] } else { [left, right] },
        )
    }

    /// This is not a true lower bound. It only shows the survey where the target may be far below
    /// the envelope.
    fn lower_ends(stencil: &Stencil) -> [f64; 2] {
        let best = |end: usize| stencil.extensions[1 - end].map_or(f64::INFINITY, |e| e.low);
        [0, 1].map(|end| stencil.ends[end].h.min(best(end)))
    }

    fn edge_line(_: &Notes, edge: &Edge) -> Line {
        edge.line(edge.extension.unwrap_or(if edge.far.is_finite() { 0.0 } else { f64::INFINITY }))
    }
}

impl Method for ProposalChords {
    type Local = Note;
    type Grid = Floats;

    const MIN_POINTS: usize = 3;

    fn cover(points: &Notes, envelope: &mut Envelope) -> bool {
        survey::cover::<Self>(points, envelope)
    }

    fn upper(points: &Notes, index: usize, x: f64) -> f64 {
        survey::upper::<Self>(points, index, x)
    }
}

fn place_points(
    survey: &mut Survey<'_, '_, ProposalChords>,
    starts: Starts<'_>,
) -> Result<(), Error> {
    survey.find_first(starts.places)?;
    let resolution = if starts.places.len() < ENOUGH_STARTS {
        survey.resolve(COARSE)?;
        survey::look(survey)?;
        COARSE
    } else {
        SPARSE
    };
    survey.split_heaviest(starts.min_points);
    survey.resolve(resolution)?;
    survey.finish()
}

impl Strategy for ProposalChords {
    const MAX_POINTS: usize = 1_024;

    fn start(work: &mut Workspace<'_, Self>, starts: Starts<'_>) -> Result<(), Error> {
        work.hull.horizon_from(starts.places);
        let mut survey = Survey::new(work);
        place_points(&mut survey, starts).map_err(|error| survey.name_overflow(error))
    }

    fn evaluate_proposal(
        work: &mut Workspace<'_, Self>,
        index: usize,
        x: f64,
    ) -> Result<f64, Error> {
        if let Some(known) = work.hull.points.get(index).filter(|point| point.x == x) {
            return Ok(known.h);
        }
        let has_room = work.hull.points.len() < work.max_points;
        let envelope = work.hull.envelope().ln_density(x);
        let mut survey = Survey::new(work);
        let point = survey.evaluate(x);
        if point.h > envelope + SUSPECT_EXCESS && survey.look_toward([Some(x), None]) {
            survey.resolve(SPARSE)?;
            return survey.finish().map(|()| f64::NEG_INFINITY);
        }
        if has_room || survey.has_odd_values() {
            survey.insert(&[point]);
            // A new point may raise this envelope.
            survey.work.hull.note_loosened();
        }
        if survey.has_odd_values() {
            survey.resolve(SPARSE)?;
            survey.finish()?;
        }
        Ok(point.h)
    }

    fn tighten(work: &mut Workspace<'_, Self>) -> Result<(), Error> {
        Self::refine(work, 0)
    }

    fn refine(work: &mut Workspace<'_, Self>, wanted: usize) -> Result<(), Error> {
        let mut survey = Survey::new(work);
        survey.split_heaviest(wanted);
        survey.resolve(SPARSE)?;
        survey.finish()
    }
}

/// The accepted proposal, or `None` to stay.
pub fn metropolis_step<R: Rng + ?Sized>(
    target: &mut dyn Function,
    settings: &Settings,
    current: f64,
    rng: &mut R,
) -> Result<Option<f64>, Error> {
    // A step keeps no points, so a small cap would save no memory. It would only stop the step from
    // moving, so the cap is raised.
    let max_points = settings.check::<ProposalChords>()? + ProposalChords::MAX_POINTS;
    let support = settings.support;
    let no_density = || {
        let reason = "the current value of a Metropolis step must be strictly inside the support \
                      and have positive density; start the chain at such a value";
        support.invalid_start(current, reason)
    };
    if !support.contains(current) {
        return Err(no_density());
    }

    let mut hull = Hull::<ProposalChords>::new(support);
    let mut work = Workspace::new(&mut hull, target, max_points);
    work.is_for_one_draw = true;
    let (own_value, started) =
        (work.target.evaluate(current), ProposalChords::start(&mut work, settings.starts()));
    let current_value = match work.target.by_law(current) {
        Some(h) => h,
        None => Some(own_value?.0).filter(|h| h.is_finite()).ok_or_else(no_density)?,
    };
    started?;
    let not_found = || {
        let reason = "the Metropolis step found no density around its current value, or only a \
                      floor far below it, so it could never move; give a fixed start there with \
                      `.start(..)`, the same at every step";
        support.invalid_start(current, reason)
    };
    if work.hull.upper(current) == f64::NEG_INFINITY {
        return Err(not_found());
    }
    let mut draw = Adapting::new(&mut work);
    let (proposal, value) = (draw.draw(rng)?, draw.last_value);

    // The paper's acceptance ratio is exp(e(proposal) − e(current)), where e is how far the
    // log-density is above the envelope, or 0 if it is not.
    let envelope = [proposal, current].map(|x| work.hull.envelope().ln_density(x));
    if current_value > envelope[1] + SUSPECT_EXCESS {
        work.look_for_horizon(current);
    }
    let current_value = work.target.by_law(current).unwrap_or(current_value);
    let ln_mass_unseen = || {
        let around = work.hull.points.interval_before(work.hull.points.index_of(current));
        current_value + (current - around.low).min(around.high - current).ln()
    };
    if current_value > envelope[1] + FLOOR_DEPTH
        && ln_mass_unseen() > work.hull.envelope().ln_mass() + FLOOR_DEPTH
    {
        return Err(not_found());
    }
    work.spot_check_cliffs(false, rng)?;
    let ln_ratio = (value - envelope[0]).max(0.0) - (current_value - envelope[1]).max(0.0);
    Ok((ln_ratio >= 0.0 || open_unit(rng.next_u64()).ln() <= ln_ratio).then_some(proposal))
}
