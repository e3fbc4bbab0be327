//! Cuts many targets into blocks, which are drawn in step, and gives the rest to the code for one
//! target. The closures' types are erased, so this is not compiled for each.

use rand::Rng;

use super::Supports;
use crate::Error;
use crate::api::hull::{draw_from_hull, draw_once};
use crate::api::settings::Settings;
use crate::concave::{ArrayFunction, Block, Guide, HandedOver, InStep, IndexedFunction};
use crate::density::Function;
use crate::draw::Proposal;
use crate::error::{for_target, in_gibbs_loop, invalid_parameter};
use crate::place::{QUICK_TRIES, Strategy, WarmStart};

/// The number of targets in a block. With fewer, the last rounds of proposals have too few targets
/// to share their cost. More gain nothing.
const BLOCK: usize = 256;
/// Fewer targets than this are quicker one by one.
const FEWEST_IN_STEP: usize = 16;
/// A new warm start is set from those of this many targets before its block.
const LENDERS: usize = 8;

/// A user's closure, with its loop over arrays.
pub(super) trait ManyFunctions: IndexedFunction + ArrayFunction {}

impl<F: IndexedFunction> ManyFunctions for F {}

#[inline(never)]
pub(super) fn draw_many<M: Guide, R: Rng + ?Sized>(
    functions: &mut dyn ManyFunctions,
    supports: &mut dyn Supports,
    min_points: usize,
    warm: &mut [WarmStart],
    draws: &mut [f64],
    rng: &mut R,
) -> Result<(), Error> {
    if warm.len() != draws.len() {
        let requirement =
            "it must equal the number of warm starts: give one of each for each target";
        return Err(invalid_parameter("draws.len()", draws.len() as f64, requirement));
    }
    let in_step = (min_points == 0 && warm.len() >= FEWEST_IN_STEP).then(M::in_step).flatten();
    let singles = match in_step {
        None => warm.len(),
        Some(_) if warm[0].is_set() => 0,
        Some(_) => LENDERS,
    };
    let mut settings = Settings::new();
    settings.min_points = min_points;
    for index in 0..singles {
        settings.support = supports.of(index);
        let target = &mut OneOfMany { functions, index };
        draws[index] = draw_once::<M, R>(target, &settings, &mut warm[index], rng)
            .map_err(|error| for_target(error, index))?;
    }
    let Some(mut in_step) = in_step else { return Ok(()) };
    draw_blocks::<M, R>(&mut *in_step, functions, supports, singles, warm, draws, rng)
}

/// Draws the targets from the index `first` on.
#[inline(never)]
fn draw_blocks<M: Guide, R: Rng + ?Sized>(
    in_step: &mut dyn InStep,
    functions: &mut dyn ManyFunctions,
    supports: &mut dyn Supports,
    first: usize,
    warm: &mut [WarmStart],
    draws: &mut [f64],
    rng: &mut R,
) -> Result<(), Error> {
    let (mut settings, mut listed, mut handed_over) = (Settings::new(), Vec::new(), Vec::new());
    // Draws go into this buffer first, since it also holds rejected proposals, which the caller
    // must not see after an error.
    let mut unchecked = [0.0; BLOCK];
    for (start, draws) in (first..).step_by(BLOCK).zip(draws[first..].chunks_mut(BLOCK)) {
        let (earlier, warm) = warm[..start + draws.len()].split_at_mut(start);
        WarmStart::lend(&earlier[start.saturating_sub(LENDERS)..], warm);
        listed.clear();
        supports.list(start..start + draws.len(), &mut listed);
        let mut block = Block {
            start,
            supports: &listed,
            most_tries: QUICK_TRIES,
            warm,
            draws: &mut unchecked[..draws.len()],
            handed_over: &mut handed_over,
        };
        in_step.draw(&mut block, functions, &mut |words| words.fill_with(|| rng.next_u64()));

        for left in &handed_over {
            let (index, position) = (left.index, left.index - start);
            settings.support = listed[position.min(listed.len() - 1)];
            let (target, warm) = (&mut OneOfMany { functions, index }, &mut warm[position]);
            match left.finish::<M, R>(target, &settings, warm, rng) {
                Ok(x) => unchecked[position] = x,
                Err(error) => {
                    draws[..position].copy_from_slice(&unchecked[..position]);
                    return Err(for_target(error, index));
                }
            }
        }
        draws.copy_from_slice(&unchecked[..draws.len()]);
    }
    Ok(())
}

impl HandedOver {
    /// Makes the draw by the general code. The settings may have only a support and valid hints.
    #[doc(hidden)]
    pub fn finish<M: Strategy, R: Rng + ?Sized>(
        &self,
        target: &mut dyn Function,
        settings: &Settings,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<f64, Error> {
        let proposal = self.proposal.map(|(x, level)| Proposal { x, level });
        draw_from_hull::<M, R>(target, settings, warm, rng, &self.calls, proposal)
            .map_err(in_gibbs_loop)
    }
}

struct OneOfMany<'a> {
    functions: &'a mut dyn ManyFunctions,
    index: usize,
}

impl Function for OneOfMany<'_> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        self.functions.call(x, self.index)
    }
}
