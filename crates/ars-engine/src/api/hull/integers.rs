//! What only the integers ask of a closure's sampler. They draw from a very far range by a sampler
//! of its own, which must agree with this one.

use super::HullState;
use crate::Error;
use crate::bounds::Grid;
use crate::density::Function;
use crate::place::{Find, Strategy, Workspace};

impl<M: Strategy> HullState<M> {
    /// Refuses a place with rounding noise on the way to it. The walk changes no later draw.
    pub fn check_way_to(&self, target: &mut dyn Function, x: f64) -> Result<(), Error> {
        let mut hull = self.record.hull.emptied();
        Workspace::new(&mut hull, target, 0).look_for_horizon(x);
        hull.horizon_from(&[]).law_over(x).map_or(Ok(()), |law| Err(law.refusal()))
    }

    /// Learns from a draw by another sampler of this target: its place and log-mass, or its error.
    /// Fails if that shows the target to be invalid.
    pub fn take_in(
        &mut self,
        target: &mut dyn Function,
        seen: Result<(f64, f64), &Error>,
    ) -> Result<(), Error> {
        let earlier = self.draws;
        match seen {
            Ok((x, h)) => {
                let find = [Find { x, h, width: M::Grid::CELL }];
                self.work_on(target, earlier, |work, _| work.take_in(&find))
            }
            Err(error) => self.without_tiling(|state, _| {
                state.record.judge_refusal(target, error, state.handed_out(earlier))
            }),
        }
    }
}
