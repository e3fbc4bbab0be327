use std::fmt;

use rand::Rng;

use crate::adapt::Adapter;
use crate::error::invalid_parameter;
use crate::hull::Hull;
use crate::settings::Settings;
use crate::table::{Schedule, Table};
use crate::target::{Evaluator, Target};
use crate::{Error, Frozen, Stats};

/// With this many points, about one draw in 5,000 needs an evaluation.
const FROZEN_POINTS: usize = 200;

/// Exact, independent draws from one log-concave target.
///
/// The envelope tightens as it draws, so n draws take about 3 or 4 n^⅓ evaluations. After a few
/// dozen draws the sampler moves onto a table, from which nearly every draw costs one word from the
/// generator and no evaluation.
///
/// One seed gives one stream of draws, however it is cut into calls. The stream repeats within a
/// version of this library, and may differ between versions.
///
/// A sampler that has found its target invalid keeps returning that error, and its earlier draws
/// should be discarded.
#[derive(Clone)]
pub struct Sampler<T: Target> {
    target: T,
    hull: Hull<T::Method>,
    max_points: usize,
    table: Option<Box<Table>>,
    schedule: Schedule,
    evaluations: u64,
    rejections: u64,
    draws: u64,
    fault: Option<Error>,
}

impl<T: Target> Sampler<T> {
    pub(crate) fn new(target: T, settings: &Settings) -> Result<Self, Error> {
        let mut sampler = Self {
            target,
            hull: Hull::new(settings.support),
            max_points: settings.check::<T::Method>()?,
            table: None,
            schedule: Schedule::after(0),
            evaluations: 0,
            rejections: 0,
            draws: 0,
            fault: None,
        };
        let mut adapter = sampler.adapter();
        settings.start(&mut adapter)?;
        sampler.evaluations = adapter.target.count;
        Ok(sampler)
    }

    fn adapter(&mut self) -> Adapter<'_, T::Method> {
        let target = Evaluator::new(&mut self.target);
        let mut adapter = Adapter::new(&mut self.hull, target, self.max_points);
        (adapter.table, adapter.draws_again) = (self.table.as_deref(), true);
        adapter
    }

    /// One draw.
    ///
    /// # Errors
    /// [`NotLogConcave`](Error::NotLogConcave) or [`InvalidDensity`](Error::InvalidDensity) if a
    /// new evaluation shows it; [`Stalled`](Error::Stalled) after 10,000 proposals.
    #[inline]
    pub fn sample<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        if self.draws >= self.schedule.at_draw {
            self.lay_table();
        }
        if let Some(x) = self.table.as_ref().and_then(|table| table.draw(rng.next_u64())) {
            self.draws += 1;
            return Ok(x);
        }
        self.sample_slowly(rng)
    }

    /// Fills `draws`. This is the fastest way to draw.
    ///
    /// # Errors
    /// As [`sample`](Self::sample). The slice is then only partly written, and should be discarded.
    pub fn fill<R: Rng + ?Sized>(&mut self, rng: &mut R, draws: &mut [f64]) -> Result<(), Error> {
        self.check_fault()?;
        let mut rest = draws;
        while !rest.is_empty() {
            if self.draws >= self.schedule.at_draw {
                self.lay_table();
            }
            if let Some(table) = &self.table {
                let run = (self.schedule.at_draw - self.draws).min(rest.len() as u64) as usize;
                let filled = table.fill(rng, &mut rest[..run]);
                self.draws += filled as u64;
                rest = &mut rest[filled..];
                if filled == run {
                    continue;
                }
            }
            rest[0] = self.sample_slowly(rng)?;
            rest = &mut rest[1..];
        }
        Ok(())
    }

    /// `count` draws, in a new vector.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), or [`InvalidParameter`](Error::InvalidParameter) if the vector
    /// cannot be allocated.
    pub fn sample_n<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        count: usize,
    ) -> Result<Vec<f64>, Error> {
        let mut draws = Vec::new();
        draws.try_reserve_exact(count).map_err(|_| {
            let requirement = "that many draws do not fit in memory; `fill` a buffer in batches";
            invalid_parameter("sample_n", count as f64, requirement)
        })?;
        draws.resize(count, 0.0);
        self.fill(rng, &mut draws)?;
        Ok(draws)
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let proposals = self.draws + self.rejections;
        crate::stats::stats(self.evaluations, proposals, self.draws, self.hull.points.len())
    }

    /// The places of the points that the envelope rests on, in increasing order.
    pub fn points(&self) -> Vec<f64> {
        self.hull.points.iter().map(|point| point.x).collect()
    }

    /// The envelope at `x`: an upper bound on the log-density, and −∞ outside the support.
    pub fn upper(&self, x: f64) -> f64 {
        self.hull.upper(x).min(self.hull.envelope.ln_density(x))
    }

    /// The squeeze at `x`: a lower bound on the log-density, and −∞ outside the points.
    pub fn lower(&self, x: f64) -> f64 {
        self.hull.points.squeeze(x)
    }

    /// `(low, high)` around the log of the density's integral, from the squeeze and the envelope.
    ///
    /// They close in as points are added, by drawing or by
    /// [`min_points`](crate::Builder::min_points).
    pub fn ln_normalizer_bounds(&self) -> (f64, f64) {
        self.hull.ln_masses()
    }

    /// Stops adapting, and returns a sampler that draws through `&self`.
    ///
    /// It first refines the envelope to 200 points, or `max_points` if that is fewer.
    ///
    /// # Errors
    /// As [`sample`](Self::sample), from those evaluations or earlier ones.
    pub fn freeze(mut self) -> Result<Frozen<T>, Error> {
        self.check_fault()?;
        let wanted = FROZEN_POINTS.min(self.max_points);
        let mut adapter = self.adapter();
        adapter.rescue()?;
        adapter.refine(wanted)?;
        Ok(Frozen::new(self.target, self.hull))
    }

    /// The log-density at `x`, for plots. It is not counted, and changes no later draw.
    #[doc(hidden)]
    pub fn peek(&mut self, x: f64) -> Result<f64, Error> {
        self.check_fault()?;
        if !self.hull.points.admits(x) {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(Evaluator::new(&mut self.target).evaluate(x)?.0)
    }

    /// The envelope, for plots.
    #[doc(hidden)]
    pub fn envelope(&self) -> envelope::Envelope {
        self.hull.current_envelope()
    }

    #[inline]
    fn check_fault(&self) -> Result<(), Error> {
        self.fault.as_ref().map_or(Ok(()), |fault| Err(fault.clone()))
    }

    #[cold]
    fn lay_table(&mut self) {
        if self.fault.is_none() {
            self.hull.fit();
            self.table = Table::new(&self.hull, self.schedule.slots).map(Box::new);
        }
        self.schedule = Schedule::after(self.draws);
    }

    /// One draw by the accept loop, when there is no table or it gave a leftover slot.
    #[inline(never)]
    fn sample_slowly<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        self.check_fault()?;
        let mut adapter = self.adapter();
        let outcome = adapter.draw(rng);
        let Adapter { target, rejections, table, .. } = adapter;
        let (evaluations, keeps_table) = (target.count, table.is_some());
        self.evaluations += evaluations;
        self.rejections += rejections;
        if !keeps_table && self.table.take().is_some() {
            self.schedule.at_draw = self.draws;
        }
        let x = outcome.map_err(|error| self.note_failure(error))?;
        self.draws += 1;
        Ok(x)
    }

    #[cold]
    fn note_failure(&mut self, error: Error) -> Error {
        self.hull.fit();
        self.table = None;
        // A stall may be the generator's fault, and says nothing of the target.
        if !(matches!(error, Error::Stalled { .. }) && self.hull.is_fitted) {
            self.fault = Some(error.clone());
        }
        self.schedule.at_draw = self.draws;
        error
    }
}

impl<T: Target> fmt::Debug for Sampler<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("support", &self.hull.points.declared)
            .field("stats", &self.stats())
            .field("fault", &self.fault)
            .finish_non_exhaustive()
    }
}
