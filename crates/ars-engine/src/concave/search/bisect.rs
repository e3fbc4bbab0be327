//! The safeguard: bisection that crosses many orders of magnitude in few steps.

use super::gap::Gap;

/// If a neighbouring interval is this many times narrower than the gap, its width is taken as a
/// hint at the target's scale.
const MUCH_NARROWER: f64 = 8.0;
/// After this many plain halvings toward one end, the steps toward it lengthen.
const PLAIN_HALVINGS: u32 = 2;

/// Bisects gaps. It keeps the two ends of the last gap, each with the number of steps for which it
/// has not moved.
#[derive(Debug, Default)]
pub(super) struct Bisector {
    ends: [(f64, u32); 2],
}

impl Bisector {
    fn visit(&mut self, gap: &Gap) {
        self.ends = [gap.near.x, gap.far_x].map(|x| {
            let known = self.ends.iter().find(|&&(end, visits)| end == x && visits > 0);
            (x, known.map_or(1, |(_, visits)| visits + 1))
        });
    }

    /// A place in the finite `gap`, given the widths of the intervals behind and beyond it.
    pub fn split(&mut self, gap: &Gap, behind: f64, beyond: f64) -> f64 {
        self.visit(gap);
        let width = gap.width();
        let [(_, near_visits), (_, far_visits)] = self.ends;
        let (from_near, distance) = if behind.min(beyond) * MUCH_NARROWER < width {
            // The geometric mean of the two widths halves the difference of their exponents.
            let from_near = behind * MUCH_NARROWER < width;
            (from_near, width.sqrt() * if from_near { behind } else { beyond }.sqrt())
        } else {
            // While one end stays put, square the share: 1/2, 1/2, 1/4, 1/16, 1/256 and so on.
            let squarings = near_visits.max(far_visits).saturating_sub(PLAIN_HALVINGS).min(8);
            (near_visits >= far_visits, width * 0.5f64.powi(1 << squarings))
        };
        let (end, sign) = if from_near { (gap.near.x, 1.0) } else { (gap.far_x, -1.0) };
        end + sign * gap.side.sign() * distance.max(end.abs() * f64::EPSILON)
    }
}
