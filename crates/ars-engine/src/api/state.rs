//! A sampler apart from its closure, so that its loops are compiled once for each method.

use rand::Rng;

use super::Stats;
use super::settings::Settings;
use super::stats::stats;
use crate::Error;
use crate::bounds::{Hull, Points};
use crate::draw::{Adapting, Proposal, Schedule, Table, accept};
use crate::place::{Strategy, Workspace};
use crate::target::{Evaluator, Function, Support};

#[derive(Clone)]
pub(super) struct State<M: Strategy> {
    /// Boxed, since it is some 2 kB that would be copied whenever a sampler moves.
    pub hull: Box<Hull<M>>,
    pub max_points: usize,
    table: Option<Table>,
    schedule: Schedule,
    evaluations: u64,
    rejections: u64,
    pub draws: u64,
    pub fault: Option<Error>,
}

impl<M: Strategy> State<M> {
    #[inline]
    pub fn new() -> Self {
        Self {
            hull: Box::new(Hull::new(Support::WHOLE_LINE)),
            max_points: 0,
            table: None,
            schedule: Schedule::first(0),
            evaluations: 0,
            rejections: 0,
            draws: 0,
            fault: None,
        }
    }

    /// Finds the mass. There must be no points yet.
    pub fn start(&mut self, target: &mut dyn Function, settings: &Settings) -> Result<(), Error> {
        self.max_points = settings.check::<M>()?;
        self.hull.points = Points::new(settings.support);
        let mut work = Workspace::new(&mut self.hull, Evaluator::new(target), self.max_points);
        M::start(&mut work, settings.starts())?;
        self.evaluations = work.target.count;
        self.schedule = Schedule::first(self.hull.points.len());
        Ok(())
    }

    #[inline(always)]
    pub fn sample<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        rng: &mut R,
    ) -> Result<f64, Error> {
        if self.draws >= self.schedule.at_draw {
            self.lay_table(target)?;
        }
        match self.table.as_ref().map(|table| table.draw(rng)) {
            Some(Ok(x)) => {
                self.draws += 1;
                Ok(x)
            }
            outcome => self.sample_slowly(target, outcome.and_then(Result::err), rng),
        }
    }

    pub fn fill<R: Rng + ?Sized, V>(
        &mut self,
        target: &mut dyn Function,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) -> Result<(), Error> {
        self.check_fault()?;
        let mut rest = draws;
        while !rest.is_empty() {
            if self.draws >= self.schedule.at_draw {
                self.lay_table(target)?;
            }
            let length = (self.schedule.at_draw - self.draws).min(rest.len() as u64) as usize;
            let filled = self.run(target, None, rng, &mut rest[..length], &convert)?;
            rest = &mut rest[filled..];
        }
        Ok(())
    }

    pub fn stats(&self) -> Stats {
        stats(self.evaluations, self.draws + self.rejections, self.draws, self.hull.points.len())
    }

    #[inline]
    pub fn check_fault(&self) -> Result<(), Error> {
        self.fault.as_ref().map_or(Ok(()), |fault| Err(fault.clone()))
    }

    #[cold]
    fn lay_table(&mut self, target: &mut dyn Function) -> Result<(), Error> {
        self.check_fault()?;
        let mut work = Workspace::new(&mut self.hull, Evaluator::new(target), self.max_points);
        let outcome = M::prepare_for_table(&mut work, 1.0 / self.schedule.slots as f64)
            .and_then(|()| work.misplaced.check(self.draws));
        self.evaluations += work.target.count;
        outcome.map_err(|error| self.note_failure(error))?;
        self.table = Table::new(&self.hull, self.schedule.slots);
        self.schedule = self.schedule.next(self.draws, self.hull.points.len());
        Ok(())
    }

    /// One draw by the accept loop, when there is no table or it could not settle `first`.
    #[inline(never)]
    fn sample_slowly<R: Rng + ?Sized>(
        &mut self,
        target: &mut dyn Function,
        first: Option<Proposal>,
        rng: &mut R,
    ) -> Result<f64, Error> {
        self.check_fault()?;
        let mut draw = [0.0];
        self.run(target, first, rng, &mut draw, &|x, _| x).map(|_| draw[0])
    }

    /// Writes draws until the table goes out of date, and gives how many. `first` is a proposal that
    /// the table has left undecided.
    #[inline(never)]
    fn run<R: Rng + ?Sized, V>(
        &mut self,
        target: &mut dyn Function,
        mut first: Option<Proposal>,
        rng: &mut R,
        draws: &mut [V],
        convert: &impl Fn(f64, &mut R) -> V,
    ) -> Result<usize, Error> {
        let mut work = Workspace::new(&mut self.hull, Evaluator::new(target), self.max_points);
        let mut test = Adapting::new(&mut work);
        (test.table, test.draws_again) = (self.table.as_ref(), true);
        let (mut filled, mut failure) = (0, None);
        while filled < draws.len() && test.table.is_some() == self.table.is_some() {
            if let Some(table) = test.table.filter(|_| first.is_none()) {
                let Some((before, proposal)) = table.fill(rng, &mut draws[filled..], convert)
                else {
                    filled = draws.len();
                    break;
                };
                (filled, first) = (filled + before, Some(proposal));
            }
            test.begin_draw(self.draws + filled as u64);
            match accept(&mut test, first.take(), rng) {
                Ok(x) => draws[filled] = convert(x, rng),
                Err(error) => {
                    failure = Some(error);
                    break;
                }
            }
            filled += 1;
        }
        let keeps_table = test.table.is_some();
        self.draws += filled as u64;
        self.rejections += test.failures;
        self.evaluations += work.target.count;
        if !keeps_table && self.table.is_some() {
            (self.table, self.schedule.at_draw) = (None, self.draws);
        }
        failure.map_or(Ok(filled), |error| Err(self.note_failure(error)))
    }

    #[cold]
    fn note_failure(&mut self, error: Error) -> Error {
        self.hull.fit();
        self.table = None;
        // A stall may be the generator's fault, and says nothing of the target.
        if !(matches!(error, Error::Stalled { .. }) && self.hull.is_fitted()) {
            self.fault = Some(error.clone());
        }
        self.schedule.at_draw = self.draws;
        error
    }
}
