//! What a sampler has learned of its target, shared by all its hulls. All work on any of them goes
//! through [`Record::work_on`], whether it is for a draw, a scan, a range, the integral or a frozen
//! sampler.
//!
//! Uses `density`, `bounds` and `place`.

use std::mem::take;

use crate::Error;
use crate::bounds::Hull;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::density::{Function, Support};
use crate::place::{Find, Misplaced, Starts, Strategy, Workspace};

/// The most finds whose places are kept as hints for new windows. Each costs such a window one
/// evaluation.
const MOST_FOUND: usize = 4_096;

/// The draws that a hull has handed out, which a later find may show to be biased.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drawn {
    pub count: u64,
    /// An interval that holds the ranges of all those draws.
    pub span: Support,
}

impl Drawn {
    pub const NONE: Self =
        Self { count: 0, span: Support { low: f64::INFINITY, high: f64::NEG_INFINITY } };

    #[inline]
    pub fn anywhere(count: u64) -> Self {
        Self { count, span: Support::WHOLE_LINE }
    }
}

#[derive(Clone)]
pub(crate) struct Record<M: Strategy> {
    /// The sampler's own hull. It is boxed, since its 2 kB would otherwise be copied whenever a
    /// sampler moves.
    pub hull: Box<Hull<M>>,
    pub max_points: usize,
    pub scan: Option<usize>,
    pub evaluations: u64,
    /// How often mass has been found that could show in a million draws.
    pub large_finds: u32,
    /// Finds that the sampler's other hulls have yet to take in.
    pub pending_finds: Vec<Find>,
    /// The places of the finds that have been taken in, in order.
    found: Vec<f64>,
    /// Two of the first points, as (place, log-density). After an error they are evaluated again,
    /// to see whether the target has changed.
    witnesses: [(f64, f64); 2],
    fault: Option<Error>,
    /// True during `work_on`. It stays true after a panic there, which marks the sampler as cut
    /// short.
    is_at_work: bool,
}

impl<M: Strategy> Record<M> {
    /// Finds the mass.
    pub fn new(
        target: &mut dyn Function,
        support: Support,
        starts: Starts<'_>,
        max_points: usize,
    ) -> Result<Self, Error> {
        let mut hull = Box::new(Hull::new(support));
        let mut work = Workspace::new(&mut hull, target, max_points);
        M::start(&mut work, starts)?;
        let (evaluations, points) = (work.target.count, &hull.points);
        // A second point is kept beside the peak, whose value would not change if only the target's
        // scale did.
        let peak = points.highest();
        let other = if peak > points.len() / 2 { peak / 2 } else { peak.midpoint(points.len()) };
        Ok(Self {
            witnesses: [peak, other].map(|index| (points[index].x, points[index].h)),
            hull,
            max_points,
            scan: starts.scan,
            evaluations,
            large_finds: 0,
            pending_finds: Vec::new(),
            found: Vec::new(),
            fault: None,
            is_at_work: false,
        })
    }

    /// Gives the sampler's *fatal error*, if it has one. That is an error which shows the target to
    /// be invalid, so every later call gives it too.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        match &self.fault {
            Some(fault) => Err(fault.clone()),
            None if self.is_at_work => Err(Error::CutShort {}),
            None => Ok(()),
        }
    }

    /// Runs a `job` on the sampler's own hull, or on `others` if that is given. Gives the job's
    /// value, and the mass that it has found outside the bounds. That mass is an error if it biases
    /// the `earlier` draws. Any error becomes the fatal error.
    #[inline(always)]
    pub fn work_on<T>(
        &mut self,
        target: &mut dyn Function,
        others: Option<&mut Hull<M>>,
        earlier: Drawn,
        job: impl FnOnce(&mut Workspace<'_, M>) -> Result<T, Error>,
    ) -> Result<(T, Misplaced), Error> {
        self.check()?;
        let mut work = Workspace::new(others.unwrap_or(&mut self.hull), target, self.max_points);
        work.hull.is_drawn_from |= earlier.count > 0;
        self.is_at_work = true;
        let outcome = job(&mut work);
        self.is_at_work = false;
        self.evaluations += work.target.count;
        self.pending_finds.append(&mut work.finds);
        let misplaced = work.misplaced;
        self.large_finds += u32::from(misplaced.is_large());
        let draws = if earlier.span.contains(misplaced.x) { earlier.count } else { 0 };
        let outcome = outcome.and_then(|value| misplaced.check(draws).map(|()| (value, misplaced)));
        outcome.map_err(|error| self.fail(target, error))
    }

    /// Takes the finds that other hulls have yet to take in, and keeps their places in `found`.
    pub fn take_pending_finds(&mut self) -> Vec<Find> {
        for find in &self.pending_finds {
            let index = self.found.partition_point(|&x| x < find.x);
            if self.found.get(index) != Some(&find.x) && self.found.len() < MOST_FOUND {
                self.found.insert(index, find.x);
            }
        }
        take(&mut self.pending_finds)
    }

    pub fn found(&self) -> &[f64] {
        &self.found
    }

    /// Decides whether an `error` from setting up on one range is fatal for the whole sampler. It
    /// is if it violates concavity, or if the sampler's own hull finds that the same fault matters.
    #[cold]
    pub fn judge_refusal(
        &mut self,
        target: &mut dyn Function,
        error: &Error,
        earlier: Drawn,
    ) -> Result<(), Error> {
        match *error {
            Error::NotLogConcave { .. } => Err(self.fail(target, error.clone())),
            Error::InvalidDensity { x: Some(x), .. } | Error::Improper { x, .. } => {
                let width = self.hull.envelope().ln_mass_over(self.hull.points.peak()).exp();
                let odd = [Find { x, h: f64::NAN, width }];
                self.work_on(target, None, earlier, |work| work.take_in(&odd)).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Stores `error` as the fatal error, and returns it. If the target turns out to have changed
    /// since the sampler was built, the error says that instead.
    #[cold]
    pub fn fail(&mut self, target: &mut dyn Function, mut error: Error) -> Error {
        self.hull.fit();
        // A stall may be the generator's fault, and says nothing of the target.
        if matches!(error, Error::Stalled { .. }) && self.hull.is_fitted() {
            return error;
        }
        // The error is stored first, since the closure may panic below.
        self.fault = Some(error.clone());
        if matches!(
            error,
            Error::NotLogConcave { .. } | Error::Unresolved { .. } | Error::MissedMass { .. }
        ) {
            let mut target = self.hull.evaluator(target);
            let noise = |h: f64| 2.0 * (HIDDEN_NOISE + self.hull.points.noise(h));
            let mut known = self.witnesses.into_iter().filter(|witness| witness.1.is_finite());
            error = known.find_map(|(x, h)| target.change_at(x, h, noise(h))).unwrap_or(error);
            self.evaluations += target.count;
        }
        self.fault.insert(error).clone()
    }
}
