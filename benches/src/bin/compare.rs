//! Prints the comparison as Markdown tables.
//!
//! Usage: `compare [--once] [--counts] [FILTER]`. The filter keeps the rows whose group or name
//! contains it. `--once` does each piece of work once, to show that it runs; its times mean
//! nothing. `--counts` adds evaluations and allocations.

use std::time::Duration;

use ars_benches::{Cost, Group, POWERS_OF_TEN, Row, measure};

/// The length of one timing.
const SLICE: Duration = Duration::from_millis(10);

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
    let (mut rows, mut is_empty) = (ars_benches::rows(&POWERS_OF_TEN), true);
    for (group, short_name, heading) in Group::ALL {
        let is_wanted = |row: &&mut Row| {
            let is_match = |word: &String| short_name.contains(word) || row.name.contains(word);
            row.group == group && filters.iter().all(is_match)
        };
        let measured = rows
            .iter_mut()
            .filter(is_wanted)
            .map(|row| (row.name.clone(), measure(row, (!has("--once")).then_some(SLICE))));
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
