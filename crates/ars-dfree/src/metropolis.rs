//! Adaptive rejection Metropolis sampling (Gilks, Best and Tan 1995).
//!
//! The accept loop draws from min(target, envelope), and a Metropolis–Hastings test corrects for
//! where the envelope is too low. Nothing that shapes the envelope may look at the current value.

use ars_engine::Error;
use ars_engine::seam::{
    Adapter, Evaluator, Function, Hull, Method, Settings, Side, TakesMetropolis, invalid_start,
    open_unit,
};
use rand::Rng;

use crate::Closure;
use crate::chords::Chords;

type Unchecked = Chords<false>;

/// Scouts on each side, at doubling distances, whatever they find: a normal's last is near 20 sds.
const MIN_SCOUTS: u32 = 4;
/// Enough doublings for a Cauchy tail to fall by `SCOUT_DEPTH`.
const MAX_SCOUTS: u32 = 12;
/// Scouting goes on while the target is within this of its peak, as a chain sticks in a tail that
/// the envelope misses.
const SCOUT_DEPTH: f64 = 12.0;
/// A bounded support gets a point in each of this many equal parts.
const PARTS: u32 = 6;

impl<F: FnMut(f64) -> f64> TakesMetropolis for Closure<F> {
    fn step<R: Rng + ?Sized>(
        &mut self,
        settings: &Settings,
        current: f64,
        rng: &mut R,
    ) -> Result<Option<f64>, Error> {
        step(self, settings, current, rng)
    }
}

fn step<R: Rng + ?Sized>(
    target: &mut dyn Function,
    settings: &Settings,
    current: f64,
    rng: &mut R,
) -> Result<Option<f64>, Error> {
    let max_points = settings.check::<Unchecked>()?;
    let mut target = Evaluator::new(target);
    let is_inside = settings.support.contains(current);
    let current_value = if is_inside { target.evaluate(current)?.0 } else { f64::NEG_INFINITY };
    if current_value == f64::NEG_INFINITY {
        let reason = "the current value of a Metropolis step must be strictly inside the support \
                      and have positive density; start the chain at such a value";
        return Err(invalid_start(current, settings.support, reason));
    }

    let mut hull = Hull::<Unchecked>::new(settings.support);
    let mut adapter = Adapter::new(&mut hull, target, max_points);
    settings.start(&mut adapter)?;
    if settings.start_count() < Unchecked::MIN_POINTS {
        scout(&mut adapter)?;
        adapter.rescue()?;
    }
    let proposal = adapter.draw(rng)?;

    // The paper's ratio, written as how far the target sticks out above the envelope at each place.
    let excess = |x: f64, h: f64| (h - adapter.hull.proposal_height(x)).max(0.0);
    let ln_ratio = excess(proposal, adapter.last_value) - excess(current, current_value);
    Ok((ln_ratio >= 0.0 || open_unit(rng.next_u64()).ln() <= ln_ratio).then_some(proposal))
}

/// Looks for other modes and heavy tails, since the search stops at the first mode that it finds.
fn scout(adapter: &mut Adapter<'_, Unchecked>) -> Result<(), Error> {
    let points = &adapter.hull.points;
    let (mode, width, support) =
        (points[points.highest()].x, adapter.hull.width(), points.declared);
    if support.width().is_finite() {
        let part = support.width() / f64::from(PARTS);
        for index in 0..PARTS {
            look_at(adapter, support.low + part * (f64::from(index) + 0.5), 0.5 * part)?;
        }
    }
    for side in Side::BOTH {
        for count in 0..MAX_SCOUTS {
            let distance = width * f64::from(1 << count);
            let value = look_at(adapter, mode + side.sign() * distance, 0.25 * distance)?;
            if count + 1 >= MIN_SCOUTS && value < adapter.hull.points.peak() - SCOUT_DEPTH {
                break;
            }
        }
    }
    Ok(())
}

/// The log-density at a point within `tolerance` of `x`, which is added if there is none.
fn look_at(adapter: &mut Adapter<'_, Unchecked>, x: f64, tolerance: f64) -> Result<f64, Error> {
    let points = &adapter.hull.points;
    if let Some(near) = points.iter().find(|point| (point.x - x).abs() <= tolerance) {
        return Ok(near.h);
    }
    match adapter.hull.record_anywhere(&mut adapter.target, x) {
        // Scouts go far from the mass, where closures overflow. A proposal there would still fail.
        Err(Error::InvalidDensity { .. }) => Ok(f64::NEG_INFINITY),
        outcome => outcome,
    }
}
