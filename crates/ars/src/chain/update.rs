//! One update along one line.

use ars_engine::seam::{Support, in_chain};
use rand::Rng;

use crate::{ChainPart, Error, WarmStart, log_density};

pub(super) type Joint<'a> = dyn FnMut(&[f64]) -> f64 + 'a;

#[derive(Clone)]
pub(super) struct State {
    pub theta: Vec<f64>,
    /// Where the closure is evaluated. Between updates it equals `theta`.
    pub trial: Vec<f64>,
    pub supports: Vec<Support>,
    pub evaluations: u64,
    pub updates: u64,
    pub moves: u64,
}

impl State {
    pub fn new(start: &[f64], supports: Vec<Support>) -> Self {
        Self {
            theta: start.to_vec(),
            trial: start.to_vec(),
            supports,
            evaluations: 0,
            updates: 0,
            moves: 0,
        }
    }

    /// Undoes whatever an update that failed or panicked has left.
    pub fn begin_sweep(&mut self) {
        self.trial.copy_from_slice(&self.theta);
    }

    pub fn evaluate(&mut self, function: &mut Joint<'_>) -> f64 {
        self.evaluations += 1;
        function(&self.trial)
    }

    pub fn count_update(&mut self, has_moved: bool) {
        self.updates += 1;
        self.moves += u64::from(has_moved);
    }
}

/// How to move along a line.
pub(super) enum Step<'a> {
    Exact(&'a mut WarmStart),
    /// With these starts, which must not depend on the current value.
    Metropolis(#[cfg_attr(not(feature = "dfree"), expect(dead_code))] &'a [f64]),
}

impl Step<'_> {
    /// The next value from `current`, or `None` to stay.
    pub fn take<R: Rng + ?Sized>(
        self,
        h: &mut dyn FnMut(f64) -> f64,
        within: Support,
        current: f64,
        rng: &mut R,
    ) -> Result<Option<f64>, Error> {
        let within = within.low..within.high;
        match self {
            // Any envelope gives an exact draw, so here the current value may serve as a hint.
            Self::Exact(warm) => {
                log_density(h).support(within).start([current]).draw(warm, rng).map(Some)
            }
            #[cfg(feature = "dfree")]
            Self::Metropolis(starts) => {
                let builder =
                    ars_dfree::log_density(h).support(within).start(starts.iter().copied());
                let step = builder.metropolis(current, rng).map_err(advise_on_constraints)?;
                Ok(step.accepted.then_some(step.value))
            }
            #[cfg(not(feature = "dfree"))]
            Self::Metropolis(_) => {
                unreachable!("only `metropolis` asks for this, and it needs `dfree`")
            }
        }
    }
}

/// A chain has no fixed starts to give, so a step that finds no density needs another remedy.
#[cfg(feature = "dfree")]
#[cold]
fn advise_on_constraints(mut error: Error) -> Error {
    if let Error::NoMass { advice, .. } | Error::InvalidStart { reason: advice, .. } = &mut error {
        *advice = "a Metropolis step may not search from the current value, and missed the narrow \
                   range that has density; declare bounds with `.support(..)`, and turn a constraint \
                   between coordinates into a bound, as by sampling their difference";
    }
    error
}

/// A coordinate that moves by itself.
#[derive(Clone)]
pub(super) struct Coordinate {
    pub index: usize,
    pub is_metropolis: bool,
    pub warm: WarmStart,
}

impl Coordinate {
    pub fn new(index: usize) -> Self {
        Self { index, is_metropolis: false, warm: WarmStart::new() }
    }

    pub fn update<R: Rng + ?Sized>(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut State,
        rng: &mut R,
    ) -> Result<(), Error> {
        let index = self.index;
        let (support, current) = (state.supports[index], state.theta[index]);
        let mut conditional = |x: f64| {
            state.trial[index] = x;
            state.evaluate(function)
        };
        let step =
            if self.is_metropolis { Step::Metropolis(&[]) } else { Step::Exact(&mut self.warm) };
        let next = step.take(&mut conditional, support, current, rng);
        let next = next.map_err(|error| in_chain(error, ChainPart::Coordinate(index)))?;
        state.theta[index] = next.unwrap_or(current);
        state.trial[index] = state.theta[index];
        state.count_update(next.is_some());
        Ok(())
    }
}
