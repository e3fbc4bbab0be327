//! One of the many draws, of a float or an integer.

use std::marker::PhantomData;
use std::ops::Bound as End;

use ars::generic::LogMass;
use ars::{AnyShape, DiscreteBuilder, Error, LogConcave, WarmStart};
use ars_dfree::seam::{Chords, InflectingChords};
use ars_engine::for_binding::Member;
use ars_engine::seam::{Function, HullState, Strategy, builder};
use rand::SeedableRng;

use super::pool;
use crate::generator::Generator;

pub struct Task<X> {
    pub index: usize,
    pub seed: u64,
    pub warm: WarmStart,
    pub support: [X; 2],
    pub start: Option<X>,
    pub is_any_shape: bool,
    pub scan: Option<usize>,
    pub member: Option<Member>,
}

/// The task's index, its draw, and where its mass was.
pub type Outcome<X> = (usize, Result<X, Error>, WarmStart);
type Asker<'a, X> = pool::Asker<'a, X, Task<X>, Outcome<X>>;

pub trait Value: numpy::Element + Copy + 'static {
    fn draw(task: Task<Self>, asker: Asker<'_, Self>) -> Outcome<Self>;
}

/// A task's target, which the method `M` samples.
struct Asking<'a, X, M = ()> {
    task: &'a Task<X>,
    asker: Asker<'a, X>,
    method: PhantomData<M>,
}

/// The two kinds of builder have the same methods, but no trait.
macro_rules! draw {
    ($task:ident, $asker:ident, $builder:expr, $support:expr, $start:expr) => {{
        let target = Asking { task: &$task, asker: $asker, method: PhantomData };
        let builder = $builder(target).support($support).start($start);
        let (mut warm, mut rng) = ($task.warm, Generator::seed_from_u64($task.seed));
        let builder = $task.scan.into_iter().fold(builder, |builder, count| builder.scan(count));
        ($task.index, builder.draw(&mut warm, &mut rng), warm)
    }};
}

impl Value for f64 {
    fn draw(task: Task<f64>, asker: Asker<'_, f64>) -> Outcome<f64> {
        let (support, start) =
            (task.support[0]..task.support[1], task.start.filter(|x| !x.is_nan()));
        if task.is_any_shape {
            draw!(task, asker, builder::<Asking<'_, f64, InflectingChords>>, support, start)
        } else {
            draw!(task, asker, builder::<Asking<'_, f64, Chords>>, support, start)
        }
    }
}

impl Value for i64 {
    fn draw(task: Task<i64>, asker: Asker<'_, i64>) -> Outcome<i64> {
        let end = |k: i64, none: i64| if k == none { End::Unbounded } else { End::Included(k) };
        let support = (end(task.support[0], i64::MIN), end(task.support[1], i64::MAX));
        if task.is_any_shape {
            draw!(
                task,
                asker,
                DiscreteBuilder::<Asking<'_, i64>, AnyShape>::new,
                support,
                task.start
            )
        } else {
            draw!(
                task,
                asker,
                DiscreteBuilder::<Asking<'_, i64>, LogConcave>::new,
                support,
                task.start
            )
        }
    }
}

impl<M> Function for Asking<'_, f64, M> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        (self.asker.ask_one(self.task.index, x), 0.0)
    }

    fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        if !places.is_empty() {
            self.asker.ask(self.task.index, places, values);
        }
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
        self.asker.ask_one(self.task.index, k)
    }

    fn at_all(&mut self, integers: &[i64], values: &mut [f64]) {
        self.asker.ask(self.task.index, integers, values);
    }

    fn member(&self) -> Option<Member> {
        self.task.member.clone()
    }
}
