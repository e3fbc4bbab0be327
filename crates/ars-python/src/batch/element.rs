//! One of the many draws, of a float or an integer, on a coroutine.

use std::marker::PhantomData;
use std::ops::Bound as End;

use ars::generic::LogMass;
use ars::{AnyShape, DiscreteBuilder, Error, LogConcave, WarmStart};
use ars_core::seam::Tangents;
use ars_dfree::seam::{Chords, InflectingChords};
use ars_engine::seam::binding::{
    Function, HullState, Member, Settings, Strategy, Support, builder,
};
use rand::SeedableRng;

use super::{Begun, Shared, pool};
use crate::generator::Generator;
use crate::target::Argument;

pub struct Task<X> {
    pub begun: Begun,
    pub seed: u64,
    pub support: [X; 2],
    pub start: Option<X>,
    pub shared: Shared,
    pub has_slopes: bool,
    pub member: Option<Member>,
}

/// The task's index, its draw, and where its mass was.
pub type Outcome<X> = (usize, Result<X, Error>, WarmStart);
type Asker<'a, X> = pool::Asker<'a, X, Task<X>, Outcome<X>>;

pub trait Value: numpy::Element + Copy + 'static {
    fn draw(task: Task<Self>, asker: Asker<'_, Self>) -> Outcome<Self>;

    fn argument(self) -> Argument<'static>;
}

/// A task's target, which the method `M` samples.
struct Asking<'a, X, M = ()> {
    task: &'a Task<X>,
    asker: Asker<'a, X>,
    method: PhantomData<M>,
}

impl<X: Copy, M> Asking<'_, X, M> {
    fn one(&self, x: X) -> (f64, f64) {
        self.asker.ask_one(self.task.begun.index, x)
    }

    /// Evaluates many places of this target. The manual promises that a log-concave target is never
    /// in one call twice, so its places are asked for one by one.
    fn all(&self, places: &[X], values: &mut [f64]) {
        if !self.task.shared.any_shape {
            places.iter().zip(values).for_each(|(&x, value)| *value = self.one(x).0);
        } else if !places.is_empty() {
            self.asker.ask(self.task.begun.index, places, values);
        }
    }
}

/// Applies a task's settings to a builder, and draws. It is a macro because the builders for floats
/// and for integers share methods but no trait.
macro_rules! draw {
    ($task:ident, $asker:ident, $builder:expr, $support:expr, $start:expr) => {{
        let target = Asking { task: &$task, asker: $asker, method: PhantomData };
        let Shared { scan, min_points, .. } = $task.shared;
        let builder = $builder(target).support($support).start($start).min_points(min_points);
        let (mut warm, mut rng) = ($task.begun.warm, Generator::seed_from_u64($task.seed));
        let builder = scan.into_iter().fold(builder, |builder, count| builder.scan(count));
        ($task.begun.index, builder.draw(&mut warm, &mut rng), warm)
    }};
}

fn draw_float<M: Strategy>(task: Task<f64>, asker: Asker<'_, f64>) -> Outcome<f64> {
    let ([low, high], start) = (task.support, task.start.filter(|x| !x.is_nan()));
    let Some(left) = &task.begun.left else {
        return draw!(task, asker, builder::<Asking<'_, f64, M>>, low..high, start);
    };
    let mut settings = Settings::new();
    settings.support = Support { low, high };
    settings.set_starts(start, false);
    let target = &mut Asking::<f64, M> { task: &task, asker, method: PhantomData };
    let (mut warm, rng) = (task.begun.warm, &mut Generator::seed_from_u64(task.seed));
    (left.index, left.finish::<M, _>(target, &settings, &mut warm, rng), warm)
}

impl Value for f64 {
    fn draw(task: Task<f64>, asker: Asker<'_, f64>) -> Outcome<f64> {
        match (task.shared.any_shape, task.has_slopes) {
            (true, _) => draw_float::<InflectingChords>(task, asker),
            (false, true) => draw_float::<Tangents>(task, asker),
            (false, false) => draw_float::<Chords>(task, asker),
        }
    }

    fn argument(self) -> Argument<'static> {
        Argument::Real(self)
    }
}

impl Value for i64 {
    fn draw(task: Task<i64>, asker: Asker<'_, i64>) -> Outcome<i64> {
        let end = |k: i64, none: i64| if k == none { End::Unbounded } else { End::Included(k) };
        let support = (end(task.support[0], i64::MIN), end(task.support[1], i64::MAX));
        type Builder<'a, S> = DiscreteBuilder<Asking<'a, i64>, S>;
        match task.shared.any_shape {
            true => draw!(task, asker, Builder::<AnyShape>::new, support, task.start),
            false => draw!(task, asker, Builder::<LogConcave>::new, support, task.start),
        }
    }

    fn argument(self) -> Argument<'static> {
        Argument::Integer(self)
    }
}

impl<M> Function for Asking<'_, f64, M> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        self.one(x)
    }

    fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        self.all(places, values);
    }

    fn member(&self) -> Option<Member> {
        self.task.member.clone()
    }
}

impl<M: Strategy> ars_engine::Target for Asking<'_, f64, M> {
    type State = HullState<M>;
}

impl LogMass for Asking<'_, i64> {
    fn at(&mut self, k: i64) -> f64 {
        self.one(k).0
    }

    fn at_all(&mut self, integers: &[i64], values: &mut [f64]) {
        self.all(integers, values);
    }

    fn member(&self) -> Option<Member> {
        self.task.member.clone()
    }
}
