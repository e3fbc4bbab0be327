//! Prints how long the library takes to refuse cheap targets, as a Markdown table.
//!
//! Usage: `refusals [COUNT]`, where the count is of random faulty closures. The default is 300.

use std::time::Instant;

use ars_tests::faulty::{ENTRY_POINTS, Faulty, mistakes};

/// A refusal that takes more seconds than this is counted as slow.
const SLOW: f64 = 0.2;

/// The seconds that each refusal takes, with its entry point and its target.
fn refusals(targets: &[Faulty]) -> Vec<(f64, &'static str, &str)> {
    let mut times = Vec::new();
    for target in targets {
        for (name, entry_point) in ENTRY_POINTS {
            let start = Instant::now();
            if entry_point(&target.h, target.support.clone()).is_err() {
                times.push((start.elapsed().as_secs_f64(), name, target.name.as_str()));
            }
        }
    }
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    times
}

fn print_row(name: &str, targets: &[Faulty]) {
    let times = refusals(targets);
    let Some(&(most, entry_point, target)) = times.last() else { return };
    let slow = times.iter().filter(|time| time.0 > SLOW).count();
    let which =
        if targets.len() > 1 { format!("{entry_point}: {target}") } else { entry_point.into() };
    let [median, most] = [times[times.len() / 2].0, most].map(|seconds| 1e3 * seconds);
    println!("| {name} | {} | {slow} | {median:.2} ms | {most:.0} ms | {which} |", times.len());
}

fn main() {
    let Ok(count) = std::env::args().nth(1).map_or(Ok(300), |word| word.parse::<u64>()) else {
        eprintln!("usage: refusals [COUNT]");
        std::process::exit(2);
    };
    println!("| Target | Refusals | Over {SLOW} s | Median | Slowest | By |");
    println!("|---|--:|--:|--:|--:|---|");
    for mistake in mistakes() {
        print_row(&mistake.name.clone(), &[mistake]);
    }
    let random: Vec<_> = (0..count).map(Faulty::from_seed).collect();
    print_row(&format!("{count} random faulty closures"), &random);
}
