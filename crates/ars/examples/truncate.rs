//! Truncates distributions from statrs to any interval, far tails and heavy tails included.

use std::error::Error;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use statrs::distribution::{Beta, Continuous, Gamma, Normal, StudentsT};

/// A distribution's name, the mean of its draws, and the true mean.
type Row = (&'static str, f64, f64);

fn means(seed: u64) -> Result<[Row; 4], Box<dyn Error>> {
    let (gamma, normal, beta) = (Gamma::new(3.0, 1.0)?, Normal::standard(), Beta::new(2.0, 5.0)?);

    // Inverting the CDF fails on the first two: it rounds to 1 or 0 over the whole interval.
    let gamma = ars::log_density(|x| gamma.ln_pdf(x)).support(1000.0..).build()?.freeze()?;
    let normal = ars::log_density(|x| normal.ln_pdf(x)).support(-51.0..-50.0).build()?.freeze()?;
    let beta = ars::log_density(|x| beta.ln_pdf(x)).support(0.9..1.0).build()?.freeze()?;
    // A Student t is not log-concave.
    let t = StudentsT::new(0.0, 1.0, 4.0)?;
    let t = ars::log_density(|x| t.ln_pdf(x)).support(3.0..).any_shape().build()?.freeze()?;

    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mean = |draw: &mut dyn FnMut() -> f64| (0..1_000_000).map(|_| draw()).sum::<f64>() / 1e6;
    Ok([
        ("Gamma(3, 1) above 1000", mean(&mut || rng.sample(&gamma)), 1001.002),
        ("N(0, 1) on −51..−50", mean(&mut || rng.sample(&normal)), -50.01998),
        ("Beta(2, 5) above 0.9", mean(&mut || rng.sample(&beta)), 0.91688),
        ("t₄ above 3", mean(&mut || rng.sample(&t)), 4.273124),
    ])
}

fn main() -> Result<(), Box<dyn Error>> {
    for (name, mean, truth) in means(1)? {
        println!("{name}: mean {mean:.5} (truly {truth})");
    }
    Ok(())
}

#[test]
fn the_means_are_right() {
    for ((name, mean, truth), sd) in
        means(ars_test_seed::mixed(1)).unwrap().into_iter().zip([1.0, 0.02, 0.015, 1.9])
    {
        assert!((mean - truth).abs() < 0.005 * sd, "{name}: {mean}");
    }
}
