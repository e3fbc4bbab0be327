//! Prints the comparison as Markdown tables.
//!
//! Usage: `compare [--once] [--counts] [FILTER]`. The filter keeps the rows whose group or name
//! contains it. `--once` does each piece of work once, to show that it runs; its times mean
//! nothing. `--counts` adds evaluations and allocations.

use std::time::Duration;

use ars_benches::{Contender, Group, Row, take_evaluations};

/// The length of one timing.
const SLICE: Duration = Duration::from_millis(10);
/// A row's contenders take turns this many times, so that a busy moment hits them alike.
const ROUNDS: usize = 31;

/// What one contender needs for one piece of work.
struct Cost {
    name: &'static str,
    nanoseconds: f64,
    evaluations: f64,
    allocations: f64,
}

impl Cost {
    fn is_unuran(&self) -> bool {
        self.name.starts_with("UNU.RAN")
    }
}

fn repeats_in_a_slice(contender: &mut Contender) -> u64 {
    let mut count = 1;
    while contender.run(count) < SLICE {
        count *= 2;
    }
    count
}

fn measure(row: &mut Row, once: bool) -> Vec<Cost> {
    let rounds = if once { 1 } else { ROUNDS };
    let mut runs: Vec<_> = (row.contenders.iter_mut())
        .map(|contender| {
            contender.run(0);
            let count = if once { 1 } else { repeats_in_a_slice(contender) };
            (contender, count, Vec::with_capacity(rounds), 0, 0)
        })
        .collect();
    for _ in 0..rounds {
        for (contender, count, times, evaluations, allocations) in &mut runs {
            take_evaluations();
            *allocations +=
                allocation_counter::measure(|| times.push(contender.run(*count))).count_total;
            *evaluations += take_evaluations();
        }
    }
    let costs = runs.into_iter().map(|(contender, count, mut times, evaluations, allocations)| {
        times.sort();
        let total = count as f64 * rounds as f64;
        Cost {
            name: contender.name,
            nanoseconds: times[rounds / 2].as_secs_f64() * 1e9 / count as f64,
            evaluations: evaluations as f64 / total,
            allocations: allocations as f64 / total,
        }
    });
    costs.collect()
}

/// Three significant digits.
fn number(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        ..0.001 => format!("{value:.0e}"),
        ..1.0 => format!("{value:.3}"),
        ..10.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => format!("{value:.0}"),
    }
}

fn time(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{} ns", number(nanoseconds)),
        ..1e6 => format!("{} µs", number(nanoseconds / 1e3)),
        _ => format!("{} ms", number(nanoseconds / 1e6)),
    }
}

fn print_table(heading: &str, rows: &[(String, Vec<Cost>)], with_counts: bool) {
    let mut columns: Vec<&str> = Vec::new();
    for cost in rows.iter().flat_map(|(_, costs)| costs) {
        if !columns.contains(&cost.name) {
            columns.push(cost.name);
        }
    }
    let counts = if with_counts { &["evaluations", "allocations"][..] } else { &[] };
    println!("### {heading}\n\n| | {} |", [&columns, counts].concat().join(" | "));
    println!("|---|{}", "--:|".repeat(columns.len() + counts.len()));
    for (name, costs) in rows {
        // Ratios are to the faster UNU.RAN method, or else to rand_distr.
        let has_unuran = costs.iter().any(Cost::is_unuran);
        let is_peer =
            |cost: &Cost| if has_unuran { cost.is_unuran() } else { cost.name == "rand_distr" };
        let peer =
            costs.iter().filter(|cost| is_peer(cost)).map(|cost| cost.nanoseconds).reduce(f64::min);
        let times = columns.iter().map(|&column| {
            let Some(cost) = costs.iter().find(|cost| cost.name == column) else {
                return String::new();
            };
            let lead = peer
                .filter(|_| !is_peer(cost))
                .map(|peer| format!(" ({:.2}×)", peer / cost.nanoseconds));
            time(cost.nanoseconds) + &lead.unwrap_or_default()
        });
        let mut cells: Vec<String> = times.collect();
        if with_counts {
            let evaluations = costs.iter().map(|cost| number(cost.evaluations));
            // Allocations made in C are not seen.
            let allocations =
                costs.iter().filter(|cost| !cost.is_unuran()).map(|cost| number(cost.allocations));
            cells.extend([
                evaluations.collect::<Vec<_>>().join(" / "),
                allocations.collect::<Vec<_>>().join(" / "),
            ]);
        }
        println!("| {name} | {} |", cells.join(" | "));
    }
    println!();
}

fn main() {
    let (flags, filters): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word == "--once" || word == "--counts");
    let has = |flag: &str| flags.iter().any(|word| word == flag);
    let (mut rows, mut is_empty) = (ars_benches::rows(), true);
    for (group, short_name, heading) in Group::ALL {
        let is_wanted = |row: &&mut Row| {
            let is_match = |word: &String| short_name.contains(word) || row.name.contains(word);
            row.group == group && filters.iter().all(is_match)
        };
        let measured = rows
            .iter_mut()
            .filter(is_wanted)
            .map(|row| (row.name.clone(), measure(row, has("--once"))));
        let measured: Vec<_> = measured.collect();
        if !measured.is_empty() {
            print_table(heading, &measured, has("--counts"));
            is_empty = false;
        }
    }
    if is_empty {
        eprintln!("no row matches {filters:?}; usage: compare [--once] [--counts] [FILTER]...");
        std::process::exit(2);
    }
}
