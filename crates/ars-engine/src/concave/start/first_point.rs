//! Finding a first point of positive density.

use crate::Error;
use crate::bounds::Grid;
use crate::concave::Guide;
use crate::concave::odd_values::{record_anywhere, set_aside};
use crate::error::is_overflow;
use crate::place::{Workspace, first_guess, no_mass, trial_places};

/// An invalid value is an error at the first this many trial places, which are the nearest. At a
/// later place it may be an overflow far from any mass.
const NEAREST: usize = 2;

/// Evaluates the sorted `hints`, thinned to the cap on points, and looks further if none of them
/// has any density.
pub(super) fn find_first<M: Guide>(
    work: &mut Workspace<'_, M>,
    hints: &[f64],
) -> Result<(), Error> {
    let support = work.hull.points.declared;
    let (guess, scale) = first_guess(support.within_reach());
    work.hull.points.scale = scale;
    if hints.is_empty() && !support.can_start_at(guess) {
        return Err(support.invalid());
    }
    let hints = if hints.is_empty() { &[guess] } else { hints };
    let (stride, earlier_odd) = (hints.len().div_ceil(work.max_points), work.odd.len());

    // Until there is a point with density, a zero does not show on which side the support ends.
    let (mut last_zero, mut skips) = (None, 0);
    for &x in hints {
        if skips > 0 && !work.hull.points.is_empty() {
            skips -= 1;
            continue;
        }
        let odd_before = work.odd.len();
        record_anywhere(work, x);
        skips = stride - 1;
        if work.hull.points.is_empty() && work.odd.len() == odd_before {
            last_zero = Some(x);
        }
    }
    if work.hull.points.is_empty() {
        if let Some(odd) = work.odd.get(earlier_odd) {
            return Err(odd.error.clone());
        }
        let centre = hints[hints.len() - 1];
        look_around(work, centre, scale.max(centre.abs() * 1e-6))?;
    }
    if let Some(zero) = last_zero {
        work.hull.points.cut(zero)?;
    }
    work.hull.fit();
    Ok(())
}

fn look_around<M: Guide>(
    work: &mut Workspace<'_, M>,
    centre: f64,
    scale: f64,
) -> Result<(), Error> {
    let (mut last_zeros, mut overflow) = ([centre; 2], None);
    for (tried, x) in trial_places(work.hull.points.declared, centre, scale).enumerate() {
        let x = M::Grid::snap(x);
        work.hull.points.scale = 0.25 * (x - centre).abs();
        match work.hull.record(&mut work.target, x) {
            Ok(f64::NEG_INFINITY) => last_zeros[usize::from(x > centre)] = x,
            Err(error @ Error::InvalidDensity { .. }) if tried < NEAREST => return Err(error),
            Err(error @ Error::InvalidDensity { .. }) => {
                overflow = overflow.or(is_overflow(&error).then_some(error));
            }
            found => {
                if let Err(violation) = found {
                    set_aside(work, x, violation);
                }
                return last_zeros.into_iter().try_for_each(|zero| work.hull.points.cut(zero));
            }
        }
    }
    Err(overflow.unwrap_or_else(|| no_mass(work)))
}
