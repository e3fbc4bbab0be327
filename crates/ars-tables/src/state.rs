//! What a sampler does, when its target is a table.

use std::sync::{Arc, Mutex, OnceLock};

use ars_engine::seam::tables::{
    BindingState, Envelope, FrozenState, Settings, State, Support, empty_table, pause,
    rounding_allowance, stats,
};
use ars_engine::{Error, Integral, SliceTuner, Stats, WarmStart};
use rand::Rng;

use crate::alias::Alias;
use crate::outline::outline;
use crate::ranges::Ranges;
use crate::table::Table;
use crate::target::Tabulated;

/// An alias table is made after this many draws, which take about as long as making it. `fill` also
/// calls `pause` this often.
const RUN: usize = 1 << 14;
/// If at least this many draws of one call all have the same range, that range gets running sums of
/// its own.
const FEWEST_FOR_SUMS: usize = 256;
/// A range gets sums of its own only if it has at most this many bins for each draw. One draw by
/// the tree takes about as long as summing that many bins.
const BINS_PER_DRAW: usize = 32;

/// A target that holds a table: the table itself as a density, or its weights as masses on the
/// integers.
#[doc(hidden)]
pub trait HoldsTable {
    fn table(&self) -> Option<&Tabulated>;
}

/// A table's sampler. A clone shares the sums.
#[derive(Clone, Debug)]
pub struct TableState {
    table: Arc<Table>,
    alias: Option<Arc<Alias>>,
    /// The tree for draws within ranges, which is made for the first such draw.
    ranges: Option<Ranges>,
    /// An unused copy of `ranges`. Clones of the sampler share it, so that the tree is summed only
    /// once.
    new_ranges: Arc<OnceLock<Ranges>>,
    points: usize,
    draws: u64,
    draws_within: u64,
}

fn table_of(target: &impl HoldsTable, settings: &Settings) -> Result<Table, Error> {
    settings.check_for(false, 1, usize::MAX)?;
    let support @ Support { low, high } = settings.support;
    Table::new(target.table().ok_or_else(|| empty_table(low, high))?.checked()?.clone(), support)
}

impl TableState {
    #[inline(always)]
    fn count(&mut self, draws: usize) {
        self.draws += draws as u64;
        if self.draws == RUN as u64 {
            self.make_alias();
        }
    }

    #[cold]
    fn make_alias(&mut self) {
        self.alias = self.alias.take().or_else(|| Alias::new(&self.table).map(Arc::new));
    }

    /// The table cut to a range, if all `count` draws have that same range and are enough to repay
    /// its sums.
    fn cut_to_one_range(&self, range_at: impl Fn(usize) -> Support, count: usize) -> Option<Table> {
        let range = (count >= FEWEST_FOR_SUMS).then(|| range_at(0))?;
        // In one or two bins there is no search to save.
        let repays = (3..=BINS_PER_DRAW * count).contains(&self.table.bins.meeting(range).len());
        (repays && (1..count).all(|index| range_at(index) == range))
            .then(|| self.table.within(range).ok())?
    }

    #[inline(always)]
    fn draw_one<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match &self.alias {
            Some(alias) => alias.draw(rng),
            None => self.table.draw(rng),
        }
    }
}

/// A lower and an upper bound on a log that has been rounded.
fn around(log: f64) -> (f64, f64) {
    let error = if log.is_finite() { rounding_allowance(1.0 + log.abs()) } else { 0.0 };
    (log - error, log + error)
}

impl<T: HoldsTable> State<T> for TableState {
    type Frozen = Self;

    fn build(target: &mut T, settings: &Settings) -> Result<Self, Error> {
        let table = Arc::new(table_of(target, settings)?);
        let points = table.bins.count_points();
        let new_ranges = Arc::default();
        Ok(Self { table, alias: None, ranges: None, new_ranges, points, draws: 0, draws_within: 0 })
    }

    fn draw<R: Rng + ?Sized>(
        target: &mut T,
        settings: &Settings,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<f64, Error> {
        *warm = WarmStart::new();
        Ok(table_of(target, settings)?.draw(rng))
    }

    /// An independent draw is a valid Markov step, and it can land on a point mass, which a slice
    /// step could not.
    fn slice_step<R: Rng + ?Sized>(
        target: &mut T,
        settings: &Settings,
        _: f64,
        _: &mut SliceTuner,
        rng: &mut R,
    ) -> Result<f64, Error> {
        Ok(table_of(target, settings)?.draw(rng))
    }

    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&mut self, _: &mut T, rng: &mut R) -> Result<f64, Error> {
        let x = self.draw_one(rng);
        self.count(1);
        Ok(x)
    }

    fn fill<R: Rng + ?Sized, V>(
        &mut self,
        _: &mut T,
        rng: &mut R,
        mut draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) -> Result<(), Error> {
        while !draws.is_empty() {
            let length = draws.len().min(RUN - (self.draws % RUN as u64) as usize);
            let (run, rest) = draws.split_at_mut(length);
            match &self.alias {
                Some(alias) => alias.fill(rng, run, &convert),
                None => self.table.fill(rng, run, &convert),
            }
            self.count(length);
            pause(length);
            draws = rest;
        }
        Ok(())
    }

    fn fill_within<R: Rng + ?Sized>(
        &mut self,
        _: &mut T,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), (usize, Error)> {
        if let Some(table) = self.cut_to_one_range(&range_at, draws.len()) {
            for run in draws.chunks_mut(RUN) {
                table.fill(rng, run, |x, _| x);
                pause(run.len());
            }
        } else {
            let new = || self.new_ranges.get_or_init(|| Ranges::new(self.table.clone())).clone();
            let ranges = self.ranges.get_or_insert_with(new);
            for (index, draw) in draws.iter_mut().enumerate() {
                *draw = ranges.draw(range_at(index), rng).map_err(|error| (index, error))?;
                pause(1);
            }
        }
        self.draws_within += draws.len() as u64;
        Ok(())
    }

    fn integrate(&mut self, _: &mut T) -> Result<Integral, Error> {
        self.table.integral()
    }

    fn freeze(mut self, _: &mut T) -> Result<Self, Error> {
        self.make_alias();
        Ok(Self { ranges: None, new_ranges: Arc::default(), ..self })
    }

    fn peek(&self, _: &mut T, x: f64) -> Result<f64, Error> {
        Ok(self.table.height(x).ln())
    }

    fn stats(&self) -> Stats {
        let draws = self.draws + self.draws_within;
        stats(0, draws, draws, self.points)
    }

    fn points(&self) -> Vec<f64> {
        self.table.bins.points()
    }

    fn upper(&self, x: f64) -> f64 {
        around(self.table.height(x).ln()).1
    }

    fn lower(&self, x: f64) -> f64 {
        around(self.table.height(x).ln()).0
    }

    fn ln_normalizer_bounds(&self) -> (f64, f64) {
        around(self.table.total.ln())
    }

    fn envelope(&self) -> Envelope {
        outline(&self.table)
    }

    fn declared(&self) -> Support {
        self.table.support
    }
}

impl<T> BindingState<T> for TableState {
    fn peek_all(&self, _: &mut T, places: &[f64]) -> Result<Vec<f64>, Error> {
        let shown = |&x: &f64| if x.is_nan() { x } else { self.table.height_shown(x).ln() };
        Ok(places.iter().inspect(|_| pause(1)).map(shown).collect())
    }
}

impl<T> FrozenState<T> for TableState {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, _: &Mutex<T>, rng: &mut R) -> Result<f64, Error> {
        Ok(self.draw_one(rng))
    }

    fn integrate(&self, _: &Mutex<T>) -> Result<Integral, Error> {
        self.table.integral()
    }
}
