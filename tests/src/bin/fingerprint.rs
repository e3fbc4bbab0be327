//! Prints a hash of seeded draws and evaluation counts for each part of the library. A change that
//! is meant to leave a part's behaviour alone must leave its hash alone.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};

use ars::{ChainBuilder, Error, Integral, SliceTuner, WarmStart};
use ars_tests::case::WAYS;
use ars_tests::families::{self, Member};
use ars_tests::latent::{Effects, Latent, OrderedLogits, Volatility};
use ars_tests::methods::METHODS;
use ars_tests::random_table::{Kind, RandomTable};
use ars_tests::{Generator, catalogue, noisy, posteriors, seeded, shapes, with_method};

/// Enough draws for a sampler to lay its tiling several times, and for a table to take its alias
/// table.
const DRAWS: usize = 20_000;
/// Enough steps for a tuner to go past its warm-up.
const STEPS: usize = 1_500;
/// Random members of each family.
const MEMBERS: u64 = 4;
const SHARES: [f64; 7] = [1e-15, 1e-6, 0.01, 0.3, 0.5, 0.9, 0.999];
const TABLES: [Kind; 5] = [Kind::Curve, Kind::LogLog, Kind::Histogram, Kind::Cdf, Kind::Weights];

type Part = fn(&mut Fingerprint, &mut Generator);

const PARTS: [(&str, Part); 9] = [
    ("log-concave", log_concave),
    ("many draws in step", many_draws),
    ("Metropolis steps", metropolis_steps),
    ("any shape", any_shape),
    ("integers", integers),
    ("tables", tables),
    ("quantiles", quantiles),
    ("slice steps", slice_steps),
    ("chains", chains),
];

fn main() {
    for (name, part) in PARTS {
        let mut print = Fingerprint::default();
        part(&mut print, &mut seeded(1));
        let Fingerprint { hasher, cases, errors } = print;
        println!("{:016x}  {name}: {cases} cases, of which {errors} are errors", hasher.finish());
    }
}

#[derive(Default)]
struct Fingerprint {
    hasher: DefaultHasher,
    cases: usize,
    errors: usize,
}

impl Fingerprint {
    /// Adds what the work adds, and the kind of any error. Messages are free to change.
    fn case(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Error>) {
        self.cases += 1;
        if let Err(error) = work(self) {
            self.errors += 1;
            self.add(std::mem::discriminant(&error));
        }
    }

    fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.hasher);
    }

    fn add_floats(&mut self, values: &[f64]) {
        values.iter().for_each(|x| self.add(x.to_bits()));
    }

    fn add_integral(&mut self, integral: &Integral) {
        self.add_floats(&[integral.ln_normalizer()]);
        for share in SHARES {
            let (low, high) = (integral.quantile(share), integral.inverse_sf(share));
            self.add_floats(&[low, high, integral.cdf(low), integral.sf(high)]);
        }
    }
}

fn log_concave(print: &mut Fingerprint, rng: &mut Generator) {
    for (case, method) in catalogue::all().iter().flat_map(|case| METHODS.map(|m| (case, m))) {
        print.case(|print| {
            for way in WAYS {
                let (draws, evaluations) = case.draws(method, way, 2_000, rng)?;
                print.add_floats(&draws);
                print.add_floats(&[evaluations]);
            }
            with_method!(method, case.h, case.slope, |new| {
                let new = || new().support(case.support.clone()).start(case.starts.clone());
                print.add_floats(&new().min_points(50).build()?.points());
                print.add_floats(&new().max_points(6).build()?.points());
                print.add_floats(&[new().build()?.freeze()?.try_sample(rng)?]);
            });
            Ok(())
        });
    }
}

/// These must not depend on the processor's vector instructions.
fn many_draws(print: &mut Fingerprint, rng: &mut Generator) {
    fn model<L: Latent>(print: &mut Fingerprint, rng: &mut Generator) {
        let [(mut model, mut draws), (_, other)] = L::simulate(STEPS, rng);
        model.condition_on(&other);
        for has_slope in [true, false] {
            let (mut warm, calls) = (vec![WarmStart::new(); STEPS], Cell::new(0_u64));
            let h = |x: f64, i: usize| (calls.set(calls.get() + 1), model.h(x, i)).1;
            let targets = ars::log_densities(h).support_of(|i| model.support(i));
            print.case(|print| {
                for targets in vec![targets; 10] {
                    match has_slope {
                        true => targets
                            .derivative(|x, i| model.slope(x, i))
                            .draw_many(&mut warm, &mut draws, rng)?,
                        false => targets.draw_many(&mut warm, &mut draws, rng)?,
                    }
                    print.add_floats(&draws);
                    print.add(calls.get());
                }
                Ok(())
            });
        }
    }
    model::<Effects<true>>(print, rng);
    model::<Volatility>(print, rng);
    model::<OrderedLogits>(print, rng);
}

fn metropolis_steps(print: &mut Fingerprint, rng: &mut Generator) {
    for case in catalogue::all() {
        print.case(|print| {
            let new = || ars::dfree::log_density(&case.h).support(case.support.clone());
            let mut x = new().start(case.starts.clone()).build()?.sample(rng)?;
            for _ in 0..200 {
                x = new().metropolis(x, rng)?.value;
                print.add_floats(&[x]);
            }
            Ok(())
        });
    }
}

/// Random members of each family whose mass hides from a survey.
fn members() -> impl Iterator<Item = Member> {
    (0..families::FAMILIES.len())
        .flat_map(|family| (0..MEMBERS).map(move |seed| families::member(family, seed)))
}

/// The named shapes, the random members, and formulas that are noise far out.
fn densities() -> Vec<shapes::Shape> {
    let unnamed = |h, support| shapes::Shape {
        name: "",
        h,
        support,
        starts: Vec::new(),
        features: Vec::new(),
        moments: None,
    };
    let mut all = shapes::all();
    for member in members() {
        if let Member::Density(density) = member {
            all.push(unnamed(density.h, density.support));
        }
    }
    for family in 0..noisy::FAMILIES.len() {
        let noisy = noisy::member(family, 0);
        all.push(unnamed(Box::new(noisy.typed), noisy.support));
    }
    all
}

fn any_shape(print: &mut Fingerprint, rng: &mut Generator) {
    for shape in densities() {
        print.case(|print| {
            let new = || {
                let builder = ars::log_density(&shape.h).support(shape.support.clone());
                builder.start(shape.starts.clone()).any_shape()
            };
            let mut sampler = new().build()?;
            let draws = sampler.sample_n(rng, DRAWS)?;
            print.add_floats(&draws);
            for pair in draws.chunks(2).take(50).filter(|pair| pair[0] < pair[1]) {
                print.add_floats(&[sampler.sample_within(rng, pair[0]..pair[1])?]);
            }
            print.add(sampler.stats().evaluations);
            print.add_floats(&[sampler.freeze()?.try_sample(rng)?]);
            print.add_floats(&[new().draw(&mut WarmStart::new(), rng)?]);
            Ok(())
        });
    }
}

fn integers(print: &mut Fingerprint, rng: &mut Generator) {
    for mean in [0.01_f64, 3.0, 1e3, 1e9] {
        print.case(|print| {
            let h = |k: i64| ars_tests::formulas::ln_poisson(k, mean);
            let (mut sampler, mut warm) =
                (ars::log_mass(h).support(0..).build()?, WarmStart::new());
            print.add((sampler.sample_n(rng, DRAWS)?, sampler.stats().evaluations));
            for _ in 0..200 {
                print.add(ars::log_mass(h).support(0..).draw(&mut warm, rng)?);
            }
            Ok(())
        });
    }
    for member in members() {
        let Member::Masses(masses) = member else { continue };
        print.case(|print| {
            let builder = ars::log_mass(&masses.h).any_shape();
            let mut sampler = match masses.support {
                (first, Some(last)) => builder.support(first..=last),
                (first, None) => builder.support(first..),
            }
            .build()?;
            print.add(sampler.sample_n(rng, DRAWS)?);
            print.add(sampler.sample_within(rng, masses.mass.clone())?);
            let integral = sampler.integrate()?;
            print.add(SHARES.map(|share| (integral.quantile(share), integral.inverse_sf(share))));
            print.add(sampler.stats().evaluations);
            Ok(())
        });
    }
}

fn tables(print: &mut Fingerprint, rng: &mut Generator) {
    for (kind, rows) in TABLES.into_iter().flat_map(|kind| [3, 40, 10_000].map(|rows| (kind, rows)))
    {
        print.case(|print| {
            let mut sampler = RandomTable::new(kind, rows, rng).builder(false).build()?;
            let draws = sampler.sample_n(rng, DRAWS)?;
            print.add_floats(&draws);
            for pair in draws.chunks(2).take(50).filter(|pair| pair[0] < pair[1]) {
                print.add_floats(&[sampler.sample_within(rng, pair[0]..pair[1])?]);
            }
            print.add_integral(&sampler.integrate()?);
            Ok(())
        });
    }
}

fn quantiles(print: &mut Fingerprint, _: &mut Generator) {
    for case in catalogue::all() {
        print.case(|print| {
            let builder = ars::log_density(&case.h).support(case.support.clone());
            let mut sampler = builder.start(case.starts.clone()).build()?;
            print.add_integral(&sampler.integrate()?);
            print.add(sampler.stats().evaluations);
            Ok(())
        });
    }
    for shape in densities() {
        print.case(|print| {
            let builder = ars::log_density(&shape.h).support(shape.support.clone());
            let mut sampler = builder.start(shape.starts.clone()).any_shape().build()?;
            print.add_integral(&sampler.integrate()?);
            print.add(sampler.stats().evaluations);
            Ok(())
        });
    }
}

fn slice_steps(print: &mut Fingerprint, rng: &mut Generator) {
    for shape in densities() {
        print.case(|print| {
            let builder = ars::log_density(&shape.h).support(shape.support.clone());
            let mut x = builder.start(shape.starts.clone()).any_shape().build()?.sample(rng)?;
            let (mut tuner, calls) = (SliceTuner::new(), Cell::new(0_u64));
            let h = |x: f64| (calls.set(calls.get() + 1), (shape.h)(x)).1;
            for _ in 0..STEPS {
                x = ars::log_density(h)
                    .support(shape.support.clone())
                    .slice_step(x, &mut tuner, rng)?;
                print.add((x.to_bits(), calls.get()));
            }
            Ok(())
        });
    }
}

fn chains(print: &mut Fingerprint, _: &mut Generator) {
    use posteriors::{cauchys, eight_schools, narrow_regression, series, spectral_line, trend};
    let any_shape = [trend(), eight_schools(), cauchys(), spectral_line(), series(20)];
    let any_shape = any_shape.map(|posterior| posterior.sample(ChainBuilder::any_shape, 1, STEPS));
    let others = [
        series(5).sample(|builder| builder, 1, STEPS),
        narrow_regression().sample(|builder| builder.block(0..5), 1, STEPS),
        trend().sample(|builder| builder.block(0..2).metropolis([2]), 1, STEPS),
        cauchys().sample(|builder| builder.block(0..5).metropolis([0]), 1, STEPS),
    ];
    for outcome in any_shape.into_iter().chain(others) {
        print.cases += 1;
        outcome.draws.iter().for_each(|draws| print.add_floats(draws));
        print.add((outcome.warm_up, outcome.evaluations));
    }
}
