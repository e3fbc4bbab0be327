use super::Strategy;
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::density::{Evaluator, Function, Stake};

/// The cap on search steps for one build or one draw. Crossing the floats takes about 150.
const MAX_STEPS: u32 = 1_000;
/// Earlier draws stand if a late find has at most this share of the mass, which no test could see
/// in a million of them,
const TOLERATED_SHARE: f64 = 1e-6;
/// or if at most this many belonged there, which is about what chance alone could leave out.
const TOLERATED_DRAWS: f64 = 10.0;

/// An odd value that is still to be decided on.
#[derive(Debug)]
pub(super) struct Odd {
    pub x: f64,
    /// The highest log-density that was dropped over it; −∞ for an invalid value.
    pub value: f64,
    /// What to report if it matters.
    pub error: Error,
}

/// Mass that was found outside the bounds, after draws may have been made from them.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Misplaced {
    pub x: f64,
    /// Its share of the whole.
    pub share: f64,
}

impl Misplaced {
    /// Whether it is enough to be worth making draws again for.
    #[inline]
    pub fn matters(self) -> bool {
        self.share > 0.0 && Stake::matters(self.share.ln())
    }

    /// Whether it could show in a million draws.
    #[inline]
    pub fn is_large(self) -> bool {
        self.share > TOLERATED_SHARE
    }

    /// An error if it has spoiled the `draws` that were handed out before it was found.
    #[inline]
    pub(crate) fn check(self, draws: u64) -> Result<(), Error> {
        let Self { x, share } = self;
        if self.is_large() && share * draws as f64 > TOLERATED_DRAWS {
            Err(Error::MissedMass { x, share, draws })
        } else {
            Ok(())
        }
    }
}

/// A hull and its target, for the length of one build or one draw.
#[derive(Debug)]
#[doc(hidden)]
pub struct Workspace<'a, M: Method> {
    pub hull: &'a mut Hull<M>,
    pub target: Evaluator<'a>,
    pub max_points: usize,
    pub misplaced: Misplaced,
    /// What remains of the cap on search steps.
    pub(super) steps_left: u32,
    pub(super) odd: Vec<Odd>,
    /// The outermost places of the breaches of concavity that have been set aside.
    pub(super) breached: Option<[f64; 2]>,
}

impl<'a, M: Strategy> Workspace<'a, M> {
    #[inline]
    pub fn new(hull: &'a mut Hull<M>, function: &'a mut dyn Function, max_points: usize) -> Self {
        Self {
            target: hull.evaluator(function),
            hull,
            max_points,
            misplaced: Misplaced::default(),
            steps_left: MAX_STEPS,
            odd: Vec::new(),
            breached: None,
        }
    }

    #[inline]
    pub(crate) fn renew_steps(&mut self) {
        self.steps_left = MAX_STEPS;
    }

    pub fn require_envelope(&self) -> Result<(), Error> {
        if self.hull.is_fitted() { Ok(()) } else { Err(self.hull.stalled(MAX_STEPS.into())) }
    }
}
