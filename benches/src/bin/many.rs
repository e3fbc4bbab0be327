//! `draw_many` beside a loop of `draw` and a tuned textbook slice step, as a Markdown table.
//!
//! Usage: `many [TARGETS [ROUNDS]]`. Each contender runs its own Gibbs loop, and they take turns. Only
//! the draws are timed. The evaluations are counted in other sweeps, so that counting takes no time.

use std::cell::Cell;
use std::time::Instant;

use ars::WarmStart;
use ars_tests::conditionals::{Step, WARM_UP};
use ars_tests::latent::{Effects, Latent, OrderedLogits, Volatility};
use ars_tests::textbook::{Textbook, WIDTHS, between};
use ars_tests::{Generator, seeded};

const TARGETS: usize = 5_000;
const ROUNDS: usize = 101;
/// A round has at least this many draws, so that small models are timed well too.
const DRAWS_IN_A_ROUND: usize = 20_000;

#[derive(Clone, Copy)]
enum Way {
    ManyByTangents,
    /// The derivative has a closure of its own, and so repeats the value's `exp`.
    ManyByTwoClosures,
    ManyByChords,
    LoopByTangents,
    LoopByChords,
    /// The textbook step, with this multiple for its width.
    Slice(f64),
}

const OURS: [(Way, &str); 5] = [
    (Way::ManyByTangents, "`draw_many`, tangents"),
    (Way::ManyByTwoClosures, "The same, two closures"),
    (Way::ManyByChords, "`draw_many`, chords"),
    (Way::LoopByTangents, "`draw`, tangents"),
    (Way::LoopByChords, "`draw`, chords"),
];

struct Half<L> {
    model: L,
    values: Vec<f64>,
    warm: Vec<WarmStart>,
    steps: Vec<Textbook>,
}

impl<L: Latent> Half<L> {
    #[inline(never)]
    fn draw(&mut self, way: Way, count: impl Fn(), rng: &mut Generator) -> Result<(), ars::Error> {
        let Self { model, values, warm, steps } = self;
        let (model, count) = (&*model, &count);
        let h = move |x: f64, i: usize| {
            count();
            model.h(x, i)
        };
        let both = move |x: f64, i: usize| {
            count();
            (model.h(x, i), model.slope(x, i))
        };
        macro_rules! draw_many {
            ($targets:expr) => {
                match L::IS_BOUNDED {
                    true => $targets.support_of(|i| model.support(i)).draw_many(warm, values, rng),
                    false => $targets.draw_many(warm, values, rng),
                }
            };
        }
        match way {
            Way::ManyByTangents => draw_many!(ars::log_densities_with_derivative(both)),
            Way::ManyByTwoClosures => {
                draw_many!(ars::log_densities(h).derivative(|x, i| model.slope(x, i)))
            }
            Way::ManyByChords => draw_many!(ars::log_densities(h)),
            Way::LoopByTangents => (0..values.len()).try_for_each(|i| {
                let target = ars::log_density_with_derivative(|x| both(x, i));
                target.support(model.support(i)).draw(&mut warm[i], rng).map(|x| values[i] = x)
            }),
            Way::LoopByChords => (0..values.len()).try_for_each(|i| {
                let target = ars::log_density(|x| h(x, i));
                target.support(model.support(i)).draw(&mut warm[i], rng).map(|x| values[i] = x)
            }),
            Way::Slice(_) => {
                for (i, (x, step)) in values.iter_mut().zip(steps).enumerate() {
                    *x = match L::IS_BOUNDED {
                        true => between(|x| h(x, i), *x, model.support(i), rng),
                        false => step.real(|x| h(x, i), *x, rng),
                    };
                }
                Ok(())
            }
        }
    }
}

struct Gibbs<L> {
    way: Way,
    halves: [Half<L>; 2],
    rng: Generator,
}

impl<L: Latent> Gibbs<L> {
    fn new(way: Way, targets: usize, sweeps: usize) -> Self {
        let step = Textbook::new(if let Way::Slice(multiple) = way { multiple } else { 0.0 });
        let halves = L::simulate(targets, &mut seeded(1)).map(|(model, values)| Half {
            model,
            values,
            warm: vec![WarmStart::new(); targets],
            steps: vec![step; targets],
        });
        let mut gibbs = Self { way, halves, rng: seeded(2) };
        gibbs.nanoseconds(sweeps, || ());
        gibbs
    }

    /// Makes these sweeps, and gives the time for a draw.
    fn nanoseconds(&mut self, sweeps: usize, count: impl Fn() + Copy) -> f64 {
        let mut seconds = 0.0;
        for _ in 0..2 * sweeps {
            self.halves.swap(0, 1);
            let [half, other] = &mut self.halves;
            half.model.condition_on(&other.values);
            let start = Instant::now();
            half.draw(self.way, count, &mut self.rng).expect("draws");
            seconds += start.elapsed().as_secs_f64();
        }
        seconds * 1e9 / (2 * sweeps * self.halves[0].values.len()) as f64
    }

    fn evaluations(&mut self, sweeps: usize) -> f64 {
        let calls = Cell::new(0);
        self.nanoseconds(sweeps, || calls.set(calls.get() + 1));
        f64::from(calls.get()) / (2 * sweeps * self.halves[0].values.len()) as f64
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Prints a model's row, and gives each of our times ÷ that of the slice step with the quickest width.
fn row<L: Latent>(targets: usize, rounds: usize) -> [f64; OURS.len()] {
    let sweeps = DRAWS_IN_A_ROUND.div_ceil(2 * targets);
    let ways = OURS.map(|way| way.0).into_iter().chain(WIDTHS.map(Way::Slice));
    // The textbook step tunes its width throughout its warm-up, which a trial run leaves out.
    let warm_up = |way| if matches!(way, Way::Slice(_)) && rounds > 1 { WARM_UP } else { 10 };
    let mut loops: Vec<_> = ways.map(|way| Gibbs::<L>::new(way, targets, warm_up(way))).collect();
    let round = |_| loops.iter_mut().map(|gibbs| gibbs.nanoseconds(sweeps, || ())).collect();
    let times: Vec<Vec<f64>> = (0..rounds).map(round).collect();
    let time = |way: usize| median(times.iter().map(|round| round[way]));
    let slice = (OURS.len()..loops.len()).min_by(|&a, &b| time(a).total_cmp(&time(b)));
    let slice = slice.expect("some widths");
    let ratio = |way: usize| median(times.iter().map(|round| round[way] / round[slice]));
    print!("| {} |", L::NAME);
    (0..OURS.len()).for_each(|way| print!(" {:.0} ns ({:.2}) |", time(way), ratio(way)));
    let counts = [0, 2, slice].map(|way| format!("{:.2}", loops[way].evaluations(10 * sweeps)));
    println!(" {:.0} ns | {} |", time(slice), counts.join(" / "));
    std::array::from_fn(ratio)
}

fn main() {
    let argument = |at: usize| std::env::args().nth(at).map(|text| text.parse().expect("a count"));
    let (targets, rounds) = (argument(1).unwrap_or(TARGETS), argument(2).unwrap_or(ROUNDS));
    let names = OURS.map(|way| way.1).join(" | ");
    println!("| | {names} | Textbook slice step | Evaluations: tangents / chords / slice |");
    println!("|---|{}", "--:|".repeat(OURS.len() + 2));
    let ratios = [
        row::<Effects<true>>(targets, rounds),
        row::<Effects<false>>(targets, rounds),
        row::<Volatility>(targets, rounds),
    ];
    print!("| Their geometric mean |");
    for way in 0..OURS.len() {
        print!(" ({:.2}) |", ratios.iter().map(|ratios| ratios[way]).product::<f64>().cbrt());
    }
    println!(" | |");
    row::<OrderedLogits>(targets, rounds);
}
