//! The criterion benchmarks: each row of work, with its contenders side by side.

use std::time::Duration;

use ars_benches::{Group, POWERS_OF_TEN};
use criterion::{BenchmarkId, Criterion};

fn main() {
    // There are over a hundred benchmarks, so each gets less than criterion's default time.
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .configure_from_args();
    let mut rows = ars_benches::rows(&POWERS_OF_TEN);
    for (kind, name, _) in Group::ALL {
        let mut group = criterion.benchmark_group(name);
        for row in rows.iter_mut().filter(|row| row.group == kind) {
            for contender in &mut row.contenders {
                let id = BenchmarkId::new(&row.name, contender.name);
                group.bench_function(id, |bencher| {
                    bencher.iter_custom(|count| contender.run(count))
                });
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
