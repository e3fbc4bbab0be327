//! Prints the least lead over UNU.RAN for set-up plus n draws, at any n up to a million.
//!
//! Usage: `lead [PICTURE.svg]`. With a path, it also draws the lead against n there.

mod picture;

use std::collections::BTreeSet;
use std::error::Error;
use std::time::Duration;

use ars_benches::{Cost, Group, Row, measure};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

const TARGETS: [&str; 4] = ["normal", "Gamma(3)", "Beta(3,4)", "Gumbel"];
const METHODS: [&str; 2] = ["tangents", "chords"];
const POWERS: u32 = 6;
const SIZES_IN_A_POWER: u32 = 8;
/// The length of one timing.
const SLICE: Duration = Duration::from_millis(2);

/// Numbers of draws, each with the lead there.
type Curve = Vec<(u64, f64)>;

/// The draws that lay a tiling, where the lead is least. They are those that always allocate.
fn draws_that_lay_tilings() -> Result<BTreeSet<u64>, ars::Error> {
    let mut common: BTreeSet<u64> = (1..=10u64.pow(POWERS)).collect();
    for seed in 0..3 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut sampler = ars::log_density(|x| -0.5 * x * x).build()?;
        for draws in 1..=10u64.pow(POWERS) {
            if allocation_counter::measure(|| _ = sampler.sample(&mut rng)).count_total == 0 {
                common.remove(&draws);
            }
        }
    }
    Ok(common)
}

/// By tangents and by chords, over the faster of UNU.RAN's methods.
fn leads(row: &mut Row) -> [f64; 2] {
    let costs = measure(row, Some(SLICE));
    let least = |is_wanted: &dyn Fn(&&Cost) -> bool| {
        costs.iter().filter(is_wanted).map(|cost| cost.nanoseconds).fold(f64::INFINITY, f64::min)
    };
    METHODS.map(|method| least(&|cost| cost.is_unuran()) / least(&|cost| cost.name == method))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut sizes = draws_that_lay_tilings()?;
    let steps = (0..=POWERS * SIZES_IN_A_POWER).map(f64::from);
    sizes.extend(steps.map(|step| 10f64.powf(step / f64::from(SIZES_IN_A_POWER)).round() as u64));
    let sizes = Vec::from_iter(sizes);
    let mut rows = ars_benches::rows(&sizes);

    println!(
        "The least lead at {} values of n\n\n| | tangents | chords |\n|---|--:|--:|",
        sizes.len()
    );
    let curves = TARGETS.map(|target| {
        let own =
            rows.iter_mut().filter(|row| row.group == Group::SetUp && row.name.starts_with(target));
        let leads: Vec<[f64; 2]> = own.map(leads).collect();
        let curves = [0, 1].map(|method| {
            sizes.iter().zip(&leads).map(|(&size, leads)| (size, leads[method])).collect::<Curve>()
        });
        let [tangents, chords] = curves.each_ref().map(|curve| {
            let least = curve.iter().min_by(|a, b| a.1.total_cmp(&b.1));
            least.map(|(size, lead)| format!("{lead:.2}× at {size}")).unwrap_or_default()
        });
        println!("| {target} | {tangents} | {chords} |");
        curves
    });
    std::env::args().nth(1).map_or(Ok(()), |path| picture::draw(&path, &curves))
}
