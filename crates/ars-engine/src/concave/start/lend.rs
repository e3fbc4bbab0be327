//! A first warm start for one of many targets, from its neighbours. Only cost depends on this.

use crate::place::WarmStart;

/// A warm start saves evaluations if its centre is within this many sds of the target's.
const NEAR: f64 = 8.0;

impl WarmStart {
    /// Sets each new warm start among the `borrowers` to the mean of the `lenders`. It does nothing
    /// unless that mean would have suited over three quarters of the lenders.
    #[doc(hidden)]
    pub fn lend(lenders: &[Self], borrowers: &mut [Self]) {
        if borrowers.iter().fold(true, |all, warm| all & (warm.sd > 0.0)) {
            return;
        }
        let mean =
            |of: fn(&Self) -> f64| lenders.iter().map(of).sum::<f64>() / lenders.len() as f64;
        let loan = Self { centre: mean(|warm| warm.centre), sd: mean(|warm| warm.sd) };
        let suits = |warm: &&Self| {
            warm.is_similar(loan.sd) && (warm.centre - loan.centre).abs() < NEAR * warm.sd
        };
        if 4 * lenders.iter().filter(suits).count() > 3 * lenders.len() {
            borrowers.iter_mut().filter(|warm| !warm.is_set()).for_each(|warm| *warm = loan);
        }
    }
}
