//! Measuring a row.

use std::time::Duration;

use crate::work::{Contender, Row, take_evaluations};

/// A row's contenders take turns this many times, so that a busy moment hits them alike.
const ROUNDS: usize = 31;

/// What one contender needs for one piece of work.
#[derive(Debug)]
pub struct Cost {
    /// The contender.
    pub name: &'static str,
    /// The median time.
    pub nanoseconds: f64,
    /// The mean count.
    pub evaluations: f64,
    /// The mean count, without any that are made in C.
    pub allocations: f64,
}

impl Cost {
    /// Whether the contender is one of UNU.RAN's methods.
    pub fn is_unuran(&self) -> bool {
        self.name.starts_with("UNU.RAN")
    }
}

fn repeats_in(slice: Duration, contender: &mut Contender) -> u64 {
    let mut count = 1;
    while contender.run(count) < slice {
        count *= 2;
    }
    count
}

/// Each contender's cost, from timings of about this length; or, with none, from doing the work once.
pub fn measure(row: &mut Row, slice: Option<Duration>) -> Vec<Cost> {
    let rounds = if slice.is_some() { ROUNDS } else { 1 };
    let mut runs: Vec<_> = (row.contenders.iter_mut())
        .map(|contender| {
            contender.run(0);
            let count = slice.map_or(1, |slice| repeats_in(slice, contender));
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
