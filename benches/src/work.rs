//! Rows of work, and the contenders that do it.

use std::cell::Cell;
use std::time::{Duration, Instant};

use rand::SeedableRng;
pub(crate) use rand::rngs::Xoshiro256PlusPlus as Generator;

thread_local! {
    static EVALUATIONS: Cell<u64> = const { Cell::new(0) };
}

#[inline]
pub(crate) fn count_evaluations(count: u64) {
    EVALUATIONS.set(EVALUATIONS.get() + count);
}

/// The evaluations of any target since the last call.
pub(crate) fn take_evaluations() -> u64 {
    EVALUATIONS.take()
}

/// A kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// One draw from a sampler that has made a million already.
    Steady,
    /// Building a sampler and making some draws.
    SetUp,
    /// The steady state, for a target that is not log-concave.
    ShapeSteady,
    /// Set-up and draws, for such a target.
    ShapeSetUp,
    /// The steady state, for integers.
    IntegerSteady,
    /// Set-up and draws, for integers.
    IntegerSetUp,
    /// One draw with a warm start.
    Gibbs,
    /// The same with a bound near the mass, beside a draw with none.
    Bounded,
    /// One sweep of a whole model.
    Sweep,
    /// Building a truncated normal and making one draw.
    Truncated,
}

impl Group {
    /// Every group, with its name for criterion and its heading for the report.
    pub const ALL: [(Self, &str, &str); 10] = [
        (Self::Steady, "steady", "One draw in the steady state"),
        (Self::SetUp, "set-up", "Set-up plus n draws"),
        (Self::ShapeSteady, "shape-steady", "Any shape: one draw in the steady state"),
        (Self::ShapeSetUp, "shape-set-up", "Any shape: set-up plus n draws"),
        (Self::IntegerSteady, "integer-steady", "Integers: one draw in the steady state"),
        (Self::IntegerSetUp, "integer-set-up", "Integers: set-up plus n draws"),
        (Self::Gibbs, "gibbs", "One warm draw"),
        (Self::Bounded, "bounded", "One warm draw near a bound"),
        (Self::Sweep, "sweep", "One sweep of a model"),
        (Self::Truncated, "truncated", "A new truncated normal and one draw"),
    ];
}

/// One piece of work, and the contenders that do it.
#[derive(Debug)]
pub struct Row {
    /// Its kind.
    pub group: Group,
    /// The target, and anything else that sets the row apart.
    pub name: String,
    /// Tangents, chords, and any peers.
    pub contenders: Vec<Contender>,
}

/// Does the work a given number of times.
type Work = Box<dyn FnMut(u64, &mut Generator)>;

/// One way to do a row's work.
pub struct Contender {
    /// The method or the peer.
    pub name: &'static str,
    prepare: Box<dyn Fn(&mut Generator) -> Work>,
    work: Option<Work>,
    rng: Generator,
}

impl Contender {
    /// `prepare` does whatever is not to be measured, and returns the work.
    pub(crate) fn new<W: FnMut(u64, &mut Generator) + 'static>(
        name: &'static str,
        prepare: impl Fn(&mut Generator) -> W + 'static,
    ) -> Self {
        let prepare = Box::new(move |rng: &mut Generator| Box::new(prepare(rng)) as Work);
        Self { name, prepare, work: None, rng: Generator::seed_from_u64(1) }
    }

    /// Times the work, done `count` times. The first call prepares it, untimed.
    pub fn run(&mut self, count: u64) -> Duration {
        let work = self.work.get_or_insert_with(|| (self.prepare)(&mut self.rng));
        let start = Instant::now();
        work(count, &mut self.rng);
        start.elapsed()
    }
}

impl std::fmt::Debug for Contender {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
