//! Writes the README's pictures into the directory given, or else `docs/pictures`.

use std::error::Error;
use std::path::PathBuf;

use ars::plot::{self, Scale};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

const FIVE: [f64; 5] = [-2.5, -1.2, 0.2, 1.0, 2.6];
const ONE_MORE: f64 = -0.5;

fn main() -> Result<(), Box<dyn Error>> {
    let directory = std::env::args_os().nth(1).map_or("docs/pictures".into(), PathBuf::from);
    std::fs::create_dir_all(&directory)?;
    let save = |name: &str, svg: String| {
        let path = directory.join(name).with_extension("svg");
        std::fs::write(&path, svg).map(|()| println!("wrote {}", path.display()))
    };

    for points in [FIVE.to_vec(), [&FIVE[..], &[ONE_MORE]].concat()] {
        let count = points.len();
        let normal = ars::log_density(|x| -0.5 * x * x).strict_start(points);
        let mut chords = normal.clone().build()?;
        let mut tangents = normal.derivative(|x| -x).build()?;
        let svg = plot::envelope(&mut tangents, Scale::Log, &format!("Tangents, {count} points"))?;
        save(&format!("tangents-{count}"), svg)?;
        let svg = plot::envelope(&mut chords, Scale::Log, &format!("Chords, {count} points"))?;
        save(&format!("chords-{count}"), svg)?;
    }

    let mut gamma = ars::log_density(|x| 2.0 * x.ln() - x).support(0.0..).build()?;
    let draws = gamma.sample_n(&mut Xoshiro256PlusPlus::seed_from_u64(1), 20_000)?;
    save("histogram", plot::histogram(&mut gamma, &draws, "20,000 draws from Gamma(3, 1)")?)?;

    let bump = |x: f64, mean: f64, sd: f64| (-0.5 * ((x - mean) / sd).powi(2)).exp() / sd;
    let modes = |x: f64| bump(x, -2.0, 0.4) + 0.5 * bump(x, 2.5, 0.25) + 0.9 / (1.0 + x.powi(4));
    let mut modes = ars::density(modes).any_shape().build()?;
    save("modes", plot::envelope(&mut modes, Scale::Density, "Three modes and heavy tails")?)?;

    let ln_factorial = |k: i64| statrs::function::factorial::ln_factorial(k as u64);
    let mut visits =
        ars::log_mass(|k| k as f64 * 4f64.ln() - ln_factorial(k)).support(1..).build()?;
    let draws = visits.sample_n(&mut Xoshiro256PlusPlus::seed_from_u64(1), 20_000)?;
    save("masses", plot::masses(&mut visits, &draws, "A Poisson(4) with no zeros")?)?;
    Ok(())
}
