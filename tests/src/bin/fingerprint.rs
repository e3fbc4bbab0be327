//! Prints a hash of seeded draws and evaluation counts over the catalogue. A change that is meant
//! to leave behaviour alone must leave this alone.

use std::hash::{DefaultHasher, Hash, Hasher};

use ars_tests::case::WAYS;
use ars_tests::methods::METHODS;
use ars_tests::{catalogue, seeded, with_method};

fn main() -> Result<(), ars::Error> {
    let (mut hasher, mut rng) = (DefaultHasher::new(), seeded(1));
    let mut add = |values: &[f64]| values.iter().for_each(|x| x.to_bits().hash(&mut hasher));
    for case in catalogue::all() {
        for method in METHODS {
            for way in WAYS {
                let (draws, evaluations) = case.draws(method, way, 2_000, &mut rng)?;
                add(&draws);
                add(&[evaluations]);
            }
            with_method!(method, case.h, case.slope, |new| {
                let new = || new().support(case.support.clone()).start(case.starts.clone());
                add(&new().min_points(50).build()?.points());
                add(&new().max_points(6).build()?.points());
                add(&[new().build()?.freeze()?.try_sample(&mut rng)?]);
            });
        }
        let new = || ars::dfree::log_density(&case.h).support(case.support.clone());
        let mut x = new().start(case.starts.clone()).build()?.sample(&mut rng)?;
        for _ in 0..200 {
            x = new().metropolis(x, &mut rng)?.value;
            add(&[x]);
        }
    }
    println!("{:016x}", hasher.finish());
    Ok(())
}
