use super::{Find, Misplaced, Strategy};
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::density::{Evaluator, Function};

/// The cap on search steps for one build or one draw. Crossing the floats takes about 150.
const MAX_STEPS: u32 = 1_000;

/// An odd value, set aside until the peak is known and it can be judged.
#[derive(Debug)]
pub(crate) struct Odd {
    pub x: f64,
    /// The highest log-density among the points that were dropped to restore concavity; −∞ if the
    /// odd value was NaN or +∞.
    pub value: f64,
    /// The error to report if mass turns out to be at stake.
    pub error: Error,
}

/// A hull and its target, for the length of one build or one draw.
#[derive(Debug)]
#[doc(hidden)]
pub struct Workspace<'a, M: Method> {
    pub hull: &'a mut Hull<M>,
    pub target: Evaluator<'a>,
    pub max_points: usize,
    /// Whether the hull serves one draw or step, and is then dropped.
    pub is_for_one_draw: bool,
    /// The largest mass that has been found outside the bounds during this build or draw.
    pub misplaced: Misplaced,
    /// The places where such mass was found, for the sampler's other hulls to take in.
    pub finds: Vec<Find>,
    /// What remains of the cap on search steps.
    pub(crate) steps_left: u32,
    pub(crate) odd: Vec<Odd>,
    /// The leftmost and the rightmost place among the violations of concavity that have been set
    /// aside.
    pub(crate) violated: Option<[f64; 2]>,
    /// The top of the envelope that proposals have come from, or ∞ if there have been none. Stakes
    /// are measured against this even if a far higher peak is found later. Otherwise the old points
    /// would be dropped as negligible, and the wrong draws made from them would be kept.
    pub(crate) promised_top: f64,
}

impl<'a, M: Strategy> Workspace<'a, M> {
    #[inline]
    pub fn new(hull: &'a mut Hull<M>, function: &'a mut dyn Function, max_points: usize) -> Self {
        Self {
            target: hull.evaluator(function),
            hull,
            max_points,
            is_for_one_draw: false,
            misplaced: Misplaced::default(),
            finds: Vec::new(),
            steps_left: MAX_STEPS,
            odd: Vec::new(),
            violated: None,
            promised_top: f64::INFINITY,
        }
    }

    #[inline]
    pub(crate) fn renew_steps(&mut self) {
        self.steps_left = MAX_STEPS;
    }

    /// Sets `promised_top` if the envelope has been drawn from. It is called before a violation can
    /// change the envelope.
    pub(crate) fn note_promise(&mut self) {
        if self.hull.is_drawn_from && self.promised_top == f64::INFINITY {
            self.promised_top = self.hull.envelope().top();
        }
    }

    pub fn require_envelope(&self) -> Result<(), Error> {
        if self.hull.is_fitted() { Ok(()) } else { Err(self.hull.stalled(MAX_STEPS.into())) }
    }
}
