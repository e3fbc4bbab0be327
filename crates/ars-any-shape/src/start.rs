//! Making the first bounds: a survey, and then a scan.

use ars_engine::seam::any_shape::{Grid, Starts, Workspace, first_guess, no_mass};
use ars_engine::{Error, WarmStart};

use crate::bounds::InflectingChords;
use crate::survey::{Resolution, Survey, look};

/// The places in the first scan, for many draws and for one. Exactness rests on this: it sets the
/// narrowest feature that is sure to be seen.
pub(crate) const FIRST_SCAN: [usize; 2] = [4_096, 512];
/// If the log of the envelope's mass exceeds the target's by this after a survey, rounding has
/// hidden the target's shape.
const LOOSEST: f64 = 2.5;

impl<G: Grid> InflectingChords<G> {
    /// A sampler's resolution. No interval has over 1/128 of the mass, or over 1e−5 between its
    /// bounds, which leaves about 0.2% between them in all. Inflections are followed down to 1e−7
    /// of the mass, and cusps and jumps to 1e−9. On the integers tails are left sooner, since
    /// integer arithmetic overflows far out. Exactness rests on this.
    pub(crate) const FINE: Resolution = Resolution {
        mass: -4.85,
        between: -11.5,
        inflected: -16.0,
        unsettled: -20.7,
        edge: -23.0,
        tail: if G::CELL > 0.0 { -30.0 } else { -40.0 },
    };

    /// Makes the first bounds, and says where the mass is.
    pub(crate) fn survey(
        work: &mut Workspace<'_, Self>,
        starts: Starts<'_>,
        (resolution, default_scan): (Resolution, usize),
        earlier: WarmStart,
    ) -> Result<WarmStart, Error> {
        work.hull.horizon_from(starts.places);
        let mut survey = Survey::new(work);
        let scan = starts.scan.unwrap_or(default_scan);
        let outcome = Self::place_points(&mut survey, starts, resolution, scan);
        if survey.underflows() {
            return Err(no_mass(work));
        }
        // Rounding before a cliff can look like endless features. The cliff's own error then has
        // the right advice, so it is preferred.
        if let Err(Error::Unresolved { .. }) = outcome {
            survey.work.check_cliffs()?;
        }
        outcome.and_then(|()| survey.finish()).map_err(|error| survey.name_overflow(error))?;
        if let Some(x) = survey.work.place_above_floor(earlier) {
            survey.scan(scan, &[x], resolution)?;
            survey.finish()?;
        }
        survey.work.check_new_cliffs()?;
        let (ln_total, spread) = (survey.ln_total(), survey.spread());
        if !(work.hull.envelope().ln_mass() - ln_total < LOOSEST) {
            return Err(work.hull.stalled(work.target.count));
        }
        Ok(WarmStart::at(spread.centre, spread.width))
    }

    fn place_points(
        survey: &mut Survey<'_, '_, Self>,
        starts: Starts<'_>,
        resolution: Resolution,
        mut scan: usize,
    ) -> Result<(), Error> {
        match survey.find_first(starts.places) {
            Ok(()) => survey.resolve_with_poles(resolution)?,
            Err(error) if survey.points().is_empty() => return Err(error),
            Err(error) if !survey.scan(scan, &[], resolution)? => return Err(error),
            Err(_) => scan = survey.work.hull.scanned,
        }
        if resolution != Self::FINE {
            look(survey)?;
            survey.resolve_with_poles(resolution)?;
        }
        // Points are added up to nine tenths of the cap first, which leaves room to resolve any
        // features that they show.
        for wanted in [starts.min_points.min(survey.work.max_points / 10 * 9), starts.min_points] {
            if survey.points().len() < wanted {
                survey.split_heaviest(wanted);
                survey.resolve_with_poles(Self::FINE)?;
            }
        }
        // The scan also evaluates any starts that there was no room for, and the default first
        // guess. So a start on a far mode does not hide a near one.
        let guess = G::snap(first_guess(survey.points().support).0);
        survey.scan(scan, &[starts.places, &[guess]].concat(), resolution).map(drop)
    }
}
