//! The centre and the sd that a tuner has fitted, and how they carry over to another support.

use super::Unbound;
use crate::density::Support;
use crate::place::first_guess;

#[derive(Clone, Copy, Debug)]
pub(super) struct FittedShape {
    pub support: Support,
    pub unbound: Unbound,
    pub centre: f64,
    /// On the `unbound` scale.
    pub sd: f64,
}

impl FittedShape {
    pub fn new(support: Support, centre: f64, sd: f64) -> Self {
        Self { support, unbound: Unbound::new(support), centre, sd }
    }

    /// This shape on another `support`. If the new bounds are on the same sides as the old, the
    /// mass is assumed to have moved with them. Otherwise it is assumed to have stayed, if that is
    /// still inside.
    pub fn on(self, support: Support) -> Self {
        let (unbound, is_inside) = (Unbound::new(support), |x: &f64| support.can_start_at(*x));
        if let Some(centre) = unbound.carry(self.centre, self.unbound).filter(is_inside) {
            return Self { support, unbound, centre, ..self };
        }
        let sd = self.sd * (self.unbound.rate(self.centre) / unbound.rate(self.centre));
        if is_inside(&self.centre) && sd.is_normal() {
            // If the centre is far under one sd from a new bound, converting the sd to a log scale
            // would make it huge. So it is capped.
            let widest = match (unbound, self.unbound) {
                (Unbound::Straight, _) => sd,
                (_, Unbound::Straight) => 1.0,
                _ => self.sd.max(1.0),
            };
            Self { support, unbound, centre: self.centre, sd: sd.min(widest) }
        } else {
            Self::new(support, first_guess(support.within_reach()).0, 1.0)
        }
    }
}
