//! Random sequences of calls on every kind of sampler. Nothing but the closure panics, a verdict
//! stays, and a line that has been seen is never lost.

use std::cell::Cell;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use ars::generic::{self, LogMass, Shape, Target};
use ars::{DiscreteFrozen, DiscreteSampler, Error};
use ars_engine::seam::binding::Support;
use ars_tests::{Generator, property, seeded};
use rand::RngExt;

use crate::normal_h;

type Outcome = Result<Vec<f64>, Error>;

/// A frozen sampler takes no range, and draws from all of its target instead.
trait Subject {
    fn draw(&mut self, rng: &mut Generator, count: usize) -> Outcome;
    fn cdf(&mut self, x: f64) -> Result<f64, Error>;
    fn copy(&self) -> Box<dyn Subject>;
    fn within(&mut self, rng: &mut Generator, _: Range<f64>, count: usize) -> Outcome {
        self.draw(rng, count)
    }
    fn frozen(&self) -> Result<Box<dyn Subject>, Error> {
        Ok(self.copy())
    }
    fn describe(&self) {}
}

macro_rules! subjects {
    ([$($generics:tt)*], $sampler:ty, $frozen:ty, $value:ty, $ends:expr) => {
        impl<$($generics)*> Subject for $sampler {
            fn draw(&mut self, rng: &mut Generator, count: usize) -> Outcome {
                let draws = if count == 1 { vec![self.sample(rng)?] } else { self.sample_n(rng, count)? };
                Ok(draws.into_iter().map(|x| x as f64).collect())
            }
            fn cdf(&mut self, x: f64) -> Result<f64, Error> {
                Ok(self.integrate()?.cdf(x as $value))
            }
            fn copy(&self) -> Box<dyn Subject> {
                Box::new(self.clone())
            }
            fn within(&mut self, rng: &mut Generator, range: Range<f64>, count: usize) -> Outcome {
                let range = range.start as $value..range.end as $value;
                let mut draws = vec![range.start; count];
                self.fill_within(rng, |_| $ends(range.clone()), &mut draws).map_err(|at| at.1)?;
                assert!(draws.iter().all(|x| range.contains(x)));
                Ok(draws.into_iter().map(|x| x as f64).collect())
            }
            fn frozen(&self) -> Result<Box<dyn Subject>, Error> {
                Ok(Box::new(self.clone().freeze()?))
            }
            fn describe(&self) {
                let (points, zero) = (self.points(), <$value>::default());
                _ = (self.upper(zero), self.lower(zero), self.ln_normalizer_bounds(), self.envelope());
                _ = format!("{self:?} {points:?} {:?}", self.stats());
            }
        }

        impl<$($generics)*> Subject for $frozen {
            fn draw(&mut self, rng: &mut Generator, count: usize) -> Outcome {
                (0..count).map(|_| self.try_sample(rng).map(|x| x as f64)).collect()
            }
            fn cdf(&mut self, x: f64) -> Result<f64, Error> {
                Ok(self.integrate()?.cdf(x as $value))
            }
            fn copy(&self) -> Box<dyn Subject> {
                Box::new(self.clone())
            }
        }
    };
}

subjects!(
    [T: Target<State: Clone> + Clone + 'static],
    generic::Sampler<T>, generic::Frozen<T>, f64, Support::new
);
subjects!(
    [F: LogMass + Clone + 'static, S: Shape + Clone + 'static],
    DiscreteSampler<F, S>, DiscreteFrozen<F, S>, i64, |range: Range<i64>| [range.start, range.end - 1]
);

/// What the closure has met, and when it is to panic.
#[derive(Default)]
struct Spy {
    has_seen_line: Cell<bool>,
    calls_to_panic: Cell<Option<u32>>,
    /// These are counted from the first call in the line, when the sampler has the most to lose.
    calls_from_line: Cell<Option<u32>>,
}

impl Spy {
    fn note_call(&self, is_in_line: bool) {
        match self.calls_to_panic.take() {
            Some(0) => resume_unwind(Box::new(ClosuresPanic)),
            left => self.calls_to_panic.set(left.map(|left| left - 1)),
        }
        if is_in_line && !self.has_seen_line.replace(true) {
            self.calls_to_panic.set(self.calls_from_line.get());
        }
    }
}

struct ClosuresPanic;

struct Case {
    subject: Box<dyn Subject>,
    /// The middle of most ranges, and their usual width.
    centre: f64,
    scale: f64,
    /// It has a sixth of the mass, and the rest is flat on 0..`scale`.
    line: Option<Range<f64>>,
}

fn case(kind: u64, spy: &Rc<Spy>, rng: &mut Generator) -> Result<Case, Error> {
    const INTEGERS: f64 = 1e6;
    let (has_line, scan) = (kind < 4, [0, 300, 4_096][rng.random_range(0..3)]);
    let place = (rng.random_range(0.1..0.9) * INTEGERS).floor();
    let (centre, scale) = match kind {
        0 | 1 => (place / INTEGERS, 1.0),
        2 | 3 => (place, INTEGERS),
        _ => (0.0, 10.0),
    };
    let line = has_line.then_some(centre..centre + 4e-5 * scale);
    // Some break their promise of concavity: at once, or only where a far range goes.
    let floor = [f64::NEG_INFINITY, -3.0, -300.0][rng.random_range(0..3)];
    let (spy, own_line) = (Rc::clone(spy), line.clone());
    let h = move |x: f64| {
        let is_in_line = own_line.as_ref().map(|line| line.contains(&x));
        spy.note_call(is_in_line == Some(true));
        match is_in_line {
            Some(true) => 5_000f64.ln(),
            Some(false) => 0.0,
            None => normal_h(x).max(floor - (x * x).ln_1p()),
        }
    };
    let at_integer = {
        let h = h.clone();
        move |k: i64| h(k as f64)
    };
    let subject: Box<dyn Subject> = match kind {
        0 => Box::new(ars::log_density(h).support(0.0..1.0).any_shape().scan(scan).build()?),
        1 => Box::new(
            ars::density(move |x| h(x).exp()).support(0.0..1.0).any_shape().scan(scan).build()?,
        ),
        2 | 3 => Box::new(
            ars::log_mass(at_integer).support(0..INTEGERS as i64).any_shape().scan(scan).build()?,
        ),
        4 => Box::new(ars::dfree::log_density(h).build()?),
        5 => Box::new(ars::tangent::log_density(move |x| (h(x), -x)).build()?),
        6 => Box::new(ars::log_density(h).any_shape().build()?),
        7 => Box::new(ars::log_mass(at_integer).build()?),
        8 => Box::new(ars::log_mass(at_integer).any_shape().build()?),
        9 => Box::new(ars::from_tabulated(&[-9.0, 0.0, 30.0], &[0.0, 2.0, 1.0]).build()?),
        _ => Box::new(ars::from_weights(&[1.0, 0.0, 2.0, 1.0]).build()?),
    };
    Ok(Case { subject, centre, scale, line })
}

impl Case {
    fn random_range(&self, rng: &mut Generator) -> Range<f64> {
        let width = self.scale * 10f64.powf(rng.random_range(-3.5..0.5));
        let offset = match rng.random_range(0..8) {
            0 => return self.centre + width..self.centre,
            1 => [1e9, 1e18][rng.random_range(0..2)],
            2 | 3 => self.scale * rng.random_range(-6.0..6.0),
            _ => -width * rng.random::<f64>(),
        };
        self.centre + offset..self.centre + offset * (1.0 + 1e-9) + width
    }

    fn random_call(&mut self, rng: &mut Generator, spy: &Spy) -> Result<(), Error> {
        let line = self.line.clone().filter(|_| spy.has_seen_line.get());
        match rng.random_range(0..12) {
            0 | 1 => _ = self.subject.draw(rng, 1)?,
            2..=4 => {
                let count = [20, 600, 30_000][rng.random_range(0..3)];
                let draws = self.subject.draw(rng, count)?;
                if let Some(line) = line.filter(|_| count >= 600) {
                    let share =
                        draws.iter().filter(|x| line.contains(x)).count() as f64 / count as f64;
                    assert!(
                        (share - 1.0 / 6.0).abs() < 2.0 / (count as f64).sqrt(),
                        "the line has {share}"
                    );
                }
            }
            5 => {
                let below = self.subject.cdf(self.centre - 1e-3 * self.scale)?;
                let truth = (self.centre / self.scale - 1e-3) / 1.2;
                assert!(line.is_none() || (below - truth).abs() < 1e-4, "{below}, not {truth}");
            }
            6 => self.subject = self.subject.copy(),
            7 if rng.random_bool(0.4) => {
                // Freezing uses up a copy, so a failure leaves what the sampler had seen before.
                let had_seen = spy.has_seen_line.get();
                match catch_unwind(AssertUnwindSafe(|| self.subject.frozen())) {
                    Ok(Ok(frozen)) => self.subject = frozen,
                    Err(panic) if !panic.is::<ClosuresPanic>() => resume_unwind(panic),
                    _ => spy.has_seen_line.set(had_seen),
                }
            }
            _ => {
                let range = self.random_range(rng);
                let count = if range.end < 1e8 && rng.random() { 500 } else { 1 };
                self.subject.within(rng, range, count)?;
            }
        }
        Ok(())
    }
}

fn is_verdict(error: &Error) -> bool {
    !matches!(error, Error::InvalidSupport { .. } | Error::NoMass { .. } | Error::Stalled { .. })
}

#[test]
fn random_sequences_of_calls() {
    let (mut panics, mut verdicts, mut late_lines) = (0, 0, 0);
    for seed in 0..property::cases(660) {
        let (rng, spy) = (&mut seeded(seed), Rc::new(Spy::default()));
        let Ok(mut case) = case(seed % 11, &spy, rng) else { continue };
        let (was_seen_at_first, mut verdict) = (spy.has_seen_line.get(), None);
        println!("seed {seed}");
        spy.calls_from_line.set(rng.random_bool(0.3).then(|| rng.random_range(0..30)));
        for step in 0..25 {
            let fuse = rng.random_bool(0.04).then(|| 1 << rng.random_range(0..12));
            spy.calls_to_panic.set(fuse.map(|most| rng.random_range(0..most)));
            let outcome = catch_unwind(AssertUnwindSafe(|| case.random_call(rng, &spy)));
            spy.calls_to_panic.set(None);
            case.subject.describe();
            match outcome {
                Err(panic) if panic.is::<ClosuresPanic>() => panics += 1,
                Err(panic) => resume_unwind(panic),
                Ok(outcome) => verdict = verdict.or(outcome.err().filter(is_verdict)),
            }
            if let Some(verdict) = &verdict {
                let range = case.centre..case.centre + case.scale * [1.0, 1e8][step % 2];
                let far = range.end - case.scale..range.end;
                let outcomes = [
                    case.subject.draw(rng, 1),
                    case.subject.within(rng, far, 1),
                    case.subject.cdf(0.0).map(|p| vec![p]),
                ];
                for outcome in outcomes {
                    assert_eq!(format!("{outcome:?}"), format!("Err({verdict:?})"));
                }
            }
        }
        verdicts += usize::from(verdict.is_some());
        late_lines += usize::from(spy.has_seen_line.get() && !was_seen_at_first);
    }
    assert!(panics > 50 && verdicts > 100 && late_lines > 100, "{panics} {verdicts} {late_lines}");
}
