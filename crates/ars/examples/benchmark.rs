//! Times each way to move a Gibbs conditional. Copy this to your own crate, which needs only
//! `adaptive-rejection` and `rand`, put in your conditional, and run it with `--release`.

use std::cell::Cell;
use std::time::Instant;

use ars::{Error, SliceTuner, WarmStart};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

const VARIABLES: usize = 1_000;
/// This many sweeps are timed, after as many that warm up.
const SWEEPS: usize = 1_000;

/// Yours: the log-density of variable `i`, and its slope. `rest` stands for the other variables.
fn conditional(x: f64, i: usize, rest: f64) -> (f64, f64) {
    let (count, rate) = ((i % 10) as f64, x.exp());
    (count * x - rate - (x - rest).powi(2), count - rate - 2.0 * (x - rest))
}

fn main() -> Result<(), Error> {
    println!("{:<20}{:>12}{:>8}", "For one draw", "evaluations", "ns");
    for way in
        ["draw, tangents", "draw, chords", "draw_many, tangents", "draw_many, chords", "slice_step"]
    {
        let (rng, calls) = (&mut SmallRng::seed_from_u64(1), Cell::new(0_u64));
        let (mut x, mut warm) = (vec![0.0; VARIABLES], vec![WarmStart::new(); VARIABLES]);
        let (mut tuners, mut start) = (vec![SliceTuner::new(); VARIABLES], Instant::now());
        for sweep in 0..2 * SWEEPS {
            if sweep == SWEEPS {
                calls.set(0);
                start = Instant::now();
            }
            // Yours: how far the conditionals move from sweep to sweep.
            let rest = rng.random_range(-0.5..0.5);
            let f = |x: f64, i: usize| (calls.set(calls.get() + 1), conditional(x, i, rest)).1;
            match way {
                "draw_many, tangents" => {
                    ars::log_densities_with_derivative(f).draw_many(&mut warm, &mut x, rng)?
                }
                "draw_many, chords" => {
                    ars::log_densities(|x, i| f(x, i).0).draw_many(&mut warm, &mut x, rng)?
                }
                _ => {
                    for i in 0..VARIABLES {
                        let value = ars::log_density(|x| f(x, i).0);
                        x[i] = match way {
                            "draw, tangents" => ars::log_density_with_derivative(|x| f(x, i))
                                .draw(&mut warm[i], rng)?,
                            "draw, chords" => value.draw(&mut warm[i], rng)?,
                            _ => value.slice_step(x[i], &mut tuners[i], rng)?,
                        };
                    }
                }
            }
        }
        let draws = (SWEEPS * VARIABLES) as f64;
        let (count, time) =
            (calls.get() as f64 / draws, start.elapsed().as_secs_f64() * 1e9 / draws);
        println!("{way:<20}{count:>12.2}{time:>8.0}");
    }
    println!("A slice step is correlated with the last, so it is worth less than an exact draw.");
    Ok(())
}
