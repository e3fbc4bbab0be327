//! Adding points with no draws, where they tighten the bounds most.

use crate::Error;
use crate::adapt::Adapter;
use crate::method::Method;
use crate::side::Side;

/// How far below the peak each tail is probed when checking a model. A normal's last is at 9 sd.
const TAIL_DEPTHS: [f64; 4] = [5.0, 10.0, 20.0, 40.0];
/// Tails are probed only if that leaves most of the points for the bulk.
const POINTS_FOR_TAILS: usize = 8 * TAIL_DEPTHS.len();
/// An interval's claim on a point is its slack plus this share of its mass, so that a straight
/// target, which has no slack, is still covered evenly.
const MASS_CLAIM: f64 = 1e-6;
/// Passes that may end with no new point, because they only cut the support, before giving up.
const MAX_IDLE_PASSES: u32 = 200;

impl<M: Method> Adapter<'_, M> {
    /// Refines to `wanted` points, looking far into both tails for a fault that draws would
    /// seldom reach.
    pub(crate) fn refine_thoroughly(&mut self, wanted: usize) -> Result<(), Error> {
        if wanted >= POINTS_FOR_TAILS {
            for depth in TAIL_DEPTHS {
                for side in Side::BOTH {
                    if self.hull.points.len() < wanted {
                        self.probe_tail(side, depth)?;
                    }
                }
            }
        }
        self.refine(wanted)
    }

    fn probe_tail(&mut self, side: Side, depth: f64) -> Result<(), Error> {
        let points = &self.hull.points;
        let outer = points[points.outer(side)];
        let (to_fall, rate) = (depth - (points.peak() - outer.h), self.hull.tail_rate(side));
        let x = outer.x - side.sign() * to_fall / rate;
        if to_fall > 0.0 && rate < 0.0 && points.admits(x) {
            self.record_or_forgive(x)?;
            self.rescue()?;
        }
        Ok(())
    }

    /// Refines to `wanted` points, or as many as the floats have room for.
    pub(crate) fn refine(&mut self, wanted: usize) -> Result<(), Error> {
        let mut idle_passes = 0;
        while self.hull.points.len() < wanted && idle_passes < MAX_IDLE_PASSES {
            let before = self.hull.points.len();
            let mut claims: Vec<(f64, f64)> = (0..=before).filter_map(|i| self.claim(i)).collect();
            if claims.is_empty() {
                break;
            }
            // Splitting a quarter of the intervals at once keeps the work near linear.
            claims.sort_by(|a, b| b.0.total_cmp(&a.0));
            for &(_, x) in claims.iter().take(before.div_ceil(4).min(wanted - before)) {
                self.record_or_forgive(x)?;
            }
            self.hull.fit();
            self.search(wanted)?;
            self.require_envelope()?;
            idle_passes += u32::from(self.hull.points.len() == before);
        }
        Ok(())
    }

    fn record_or_forgive(&mut self, x: f64) -> Result<(), Error> {
        self.hull.record(&mut self.target, x).map(drop).or_else(|error| self.forgive(x, error))
    }

    /// The claim of the interval before `index` on a new point, and where that would go.
    fn claim(&self, index: usize) -> Option<(f64, f64)> {
        let (points, envelope) = (&self.hull.points, &self.hull.envelope);
        let interval = points.interval_before(index);
        let (below, through) = (envelope.cdf(interval.low), envelope.cdf(interval.high));
        let is_inner = index > 0 && index < points.len();
        let squeezed =
            if is_inner { points.squeeze_mass_over(index - 1, envelope.ln_mass()) } else { 0.0 };
        let mass = through - below;
        let x = [envelope.quantile(below.midpoint(through))?, interval.low.midpoint(interval.high)]
            .into_iter()
            .find(|&x| interval.contains(x) && points.declared.contains(x))?;
        Some(((mass - squeezed).max(0.0) + MASS_CLAIM * mass, x))
    }
}
