//! Random tables of all five kinds, against their exact sums.

use ars::{Error, Integral};
use ars_tests::checks::{assert_masses, assert_uniform};
use ars_tests::property::{Seed, check};
use ars_tests::random_table::{Kind, RandomTable};
use ars_tests::{Generator, seeded};
use rand::RngExt;

const INF: f64 = f64::INFINITY;
const REAL_KINDS: [Kind; 4] = [Kind::Curve, Kind::LogLog, Kind::Histogram, Kind::Cdf];
/// The reference works in logs of up to 1,400, which leaves it twelve digits.
const DIGITS: f64 = 1e-11;
/// √n × the Kolmogorov–Smirnov distance exceeds this with probability 3e−8.
const KS_LIMIT: f64 = 3.0;

/// A table's part in an open interval.
struct Exact<'a> {
    table: &'a RandomTable,
    low: f64,
    high: f64,
}

impl Exact<'_> {
    fn ln_total(&self) -> f64 {
        self.table.ln_mass(self.low, self.high)
    }

    /// The share strictly between two places.
    fn share(&self, low: f64, high: f64) -> f64 {
        (self.table.ln_mass(low.max(self.low), high.min(self.high)) - self.ln_total()).exp()
    }

    /// Whether it has mass, and a float for a draw.
    fn can_draw(&self) -> bool {
        let (first, last) = (self.table.x[0], self.table.x[self.table.x.len() - 1]);
        let is_roomy = self.low.max(first).next_up() < self.high.min(last);
        self.ln_total() > -INF && (is_roomy || self.table.kind == Kind::Cdf && first == last)
    }

    /// A draw is rounded, so its share is known to be between those of the floats around it.
    fn assert_draws(&self, draws: &mut [f64], label: &str) {
        draws.sort_unstable_by(f64::total_cmp);
        let (count, limit) = (draws.len() as f64, KS_LIMIT / (draws.len() as f64).sqrt());
        for rank in (0..draws.len()).step_by(draws.len() / 40).chain([draws.len() - 1]) {
            let (x, [before, after]) = (draws[rank], around(draws[rank]));
            assert!(self.low < x && x < self.high, "{label}: {x} is outside");
            assert!(self.table.ln_mass(before, after) > -INF, "{label}: {x} has no mass");
            assert!(
                self.share(-INF, before) < rank as f64 / count + limit,
                "{label}: too few below {x}"
            );
            assert!(
                self.share(-INF, after) > rank as f64 / count - limit,
                "{label}: too many below {x}"
            );
        }
    }

    fn assert_integral(&self, integral: &Integral, rng: &mut Generator, label: &str) {
        assert!((integral.ln_normalizer() - self.ln_total()).abs() < DIGITS, "{label}");
        let is_close = |ours: f64, exact: f64| (ours - exact).abs() <= DIGITS * exact + 1e-300;
        for _ in 0..20 {
            let x = place(self.table, rng);
            let (below, above) = (self.share(-INF, x), self.share(x, INF));
            let at = if self.low < x && x < self.high { self.point_mass(x) } else { 0.0 };
            assert!(is_close(integral.cdf(x), below + at), "{label}: cdf({x:e})");
            assert!(is_close(integral.sf(x), above), "{label}: sf({x:e})");

            let p = rng.random::<f64>().powi([1, 1, 30, 300][rng.random_range(0..4)]).max(1e-290);
            let holds =
                |least: f64, most: f64| least * (1.0 - 1e-9) <= p && p <= most * (1.0 + 1e-9);
            let [before, after] = around_quantile(integral.quantile(p), self.table);
            assert!(
                holds(self.share(-INF, before), self.share(-INF, after)),
                "{label}: ppf({p:e})"
            );
            let [before, after] = around_quantile(integral.inverse_sf(p), self.table);
            assert!(holds(self.share(after, INF), self.share(before, INF)), "{label}: isf({p:e})");
            assert!(integral.quantile(p) <= integral.quantile(p.next_up()), "{label}: {p:e}");
        }
    }

    fn point_mass(&self, x: f64) -> f64 {
        let RandomTable { kind, x: places, values } = self.table;
        let rows = (0..places.len()).filter(|&row| *kind == Kind::Cdf && places[row] == x);
        let step = |row: usize| match row {
            0 => values[0],
            _ => f64::from(places[row - 1] == x) * (values[row] - values[row - 1]),
        };
        (rows.map(step).sum::<f64>().ln() - self.ln_total()).exp()
    }
}

fn around(x: f64) -> [f64; 2] {
    [x.next_down().next_down(), x.next_up().next_up()]
}

/// A quantile is right to some roundings of its bin's ends, or for a power law of its own log.
fn around_quantile(x: f64, table: &RandomTable) -> [f64; 2] {
    let bin = table.x.partition_point(|&row| row <= x).clamp(1, table.x.len() - 1);
    let rounding = match table.kind {
        Kind::LogLog => 1e-12 * x,
        _ => 1e-15 * table.x[bin - 1].abs().max(table.x[bin].abs()),
    };
    [around(x - rounding)[0], around(x + rounding)[1]]
}

/// A row, or a place between two.
fn place(table: &RandomTable, rng: &mut Generator) -> f64 {
    let bin = rng.random_range(1..table.x.len());
    let (from, to, across) = (table.x[bin - 1], table.x[bin], rng.random::<f64>());
    match rng.random_range(0..4) {
        0 => from,
        1 => to,
        2 => from + across * (to - from),
        _ => from + across.powi(100) * (to - from),
    }
}

fn range(table: &RandomTable, rng: &mut Generator) -> (f64, f64) {
    let [a, b] = [(); 2].map(|()| place(table, rng));
    (
        if rng.random_bool(0.3) { -INF } else { a.min(b) },
        if rng.random_bool(0.3) { INF } else { a.max(b) },
    )
}

fn is_refusal(error: &Error) -> bool {
    matches!(error, Error::NoMass { .. } | Error::InvalidSupport { .. })
}

fn check_real(kind: Kind, rng: &mut Generator) {
    let table = RandomTable::new(kind, rng.random_range(2..14), rng);
    let (low, high) = if rng.random_bool(0.6) { (-INF, INF) } else { range(&table, rng) };
    let (exact, label) =
        (Exact { table: &table, low, high }, format!("{table:?} on {low:e}..{high:e}"));
    let mut sampler = match table.builder(rng.random()).support(low..high).build() {
        Ok(sampler) => sampler,
        Err(error) => return assert!(is_refusal(&error) && !exact.can_draw(), "{label}: {error}"),
    };
    exact.assert_draws(&mut sampler.sample_n(rng, 8_000).unwrap(), &label);
    exact.assert_integral(&sampler.integrate().unwrap(), rng, &label);
    for _ in 0..3 {
        let (from, to) = range(&table, rng);
        let part = Exact { table: &table, low: from.max(low), high: to.min(high) };
        let label = format!("{label} within {from:e}..{to:e}");
        match (0..2_000)
            .map(|_| sampler.sample_within(rng, from..to))
            .collect::<Result<Vec<_>, _>>()
        {
            Ok(mut draws) => part.assert_draws(&mut draws, &label),
            Err(error) => assert!(is_refusal(&error) && !part.can_draw(), "{label}: {error}"),
        }
    }
    let mut draws: Vec<f64> = rng.sample_iter(sampler.freeze().unwrap()).take(20_000).collect();
    exact.assert_draws(&mut draws, &format!("{label}, frozen"));
}

fn check_weights(rng: &mut Generator) {
    let table = RandomTable::new(Kind::Weights, rng.random_range(2..40), rng);
    let (weights, label) = (&table.values[..table.x.len() - 1], format!("{table:?}"));
    let masses_in = |first: i64, last: i64| {
        let exact = Exact { table: &table, low: first as f64, high: last as f64 + 1.0 };
        let masses = (first..=last).map(|k| exact.share(k as f64, k as f64 + 1.0));
        (exact.ln_total() > -INF).then(|| masses.collect::<Vec<f64>>())
    };
    let assert_draws = |draws: &[i64], first: i64, masses: &[f64]| {
        assert!(draws.iter().all(|&k| masses[(k - first) as usize] > 0.0), "{label}");
        let (mut below, count) = (0.0, draws.len() as f64);
        for (k, mass) in (first..).zip(masses) {
            below += mass;
            let drawn = draws.iter().filter(|&&draw| draw <= k).count() as f64;
            assert!((drawn / count - below).abs() < KS_LIMIT / count.sqrt(), "{label} at {k}");
        }
    };
    let [first, from, to] = [(); 3].map(|()| rng.random_range(0..weights.len() as i64));
    let (first, last) = (first / 2, weights.len() as i64 - 1);
    let built = ars::from_weights(weights).support(first..).build();
    let Some(masses) = masses_in(first, last) else {
        return assert!(is_refusal(&built.unwrap_err()));
    };
    let mut sampler = built.unwrap();
    assert_draws(&sampler.sample_n(rng, 30_000).unwrap(), first, &masses);

    let (from, to) = (from.min(to).max(first), from.max(to).max(first));
    let draws =
        (0..2_000).map(|_| sampler.sample_within(rng, from..=to)).collect::<Result<Vec<_>, _>>();
    match masses_in(from, to) {
        Some(masses) => assert_draws(&draws.unwrap(), from, &masses),
        None => assert!(is_refusal(&draws.unwrap_err()), "{label}"),
    }
    let integral = sampler.integrate().unwrap();
    for (k, rank) in (first..=last).zip(1..) {
        let [below, above] =
            [&masses[..rank], &masses[rank..]].map(|part| part.iter().sum::<f64>());
        assert!((integral.cdf(k) - below).abs() <= DIGITS * below + 1e-300, "{label} at {k}");
        assert!((integral.sf(k) - above).abs() <= DIGITS * above + 1e-300, "{label} at {k}");
        if masses[rank - 1] > 1e-6 * below && below > 1e-290 {
            assert_eq!(integral.quantile(below - 0.5 * masses[rank - 1]), Some(k), "{label}");
        }
    }
}

#[test]
fn draws_ranges_and_quantiles_agree_with_exact_sums() {
    fn property(Seed(seed): Seed) {
        let rng = &mut seeded(seed);
        REAL_KINDS.into_iter().for_each(|kind| check_real(kind, rng));
        check_weights(rng);
    }
    check(150, property as fn(Seed));
}

/// The sizes have many parts to a bin, one, and no alias table.
#[test]
fn a_million_draws_of_each_kind_and_size() {
    let mut rng = seeded(1);
    for (kind, rows) in
        REAL_KINDS.into_iter().flat_map(|kind| [3, 300, 3_000, 9_000].map(|rows| (kind, rows)))
    {
        let x: Vec<f64> = (1..=rows).map(|row| f64::from(row).powi(2)).collect();
        let mut values: Vec<f64> =
            x.iter().map(|x| rng.random_range(-3.0..3.0f64).exp() / x.sqrt()).collect();
        if kind == Kind::Cdf {
            values = values
                .iter()
                .scan(0.0, |sum, value| Some(std::mem::replace(sum, *sum + value)))
                .collect();
        }
        let (table, label) = (RandomTable { kind, x, values }, format!("{kind:?} of {rows}"));
        let mut sums = vec![0.0];
        table
            .x
            .windows(2)
            .for_each(|x| sums.push(sums[sums.len() - 1] + table.ln_mass(x[0], x[1]).exp()));
        let draws = table.builder(false).build().unwrap().sample_n(&mut rng, 1_000_000).unwrap();
        let in_bins = draws.iter().map(|&x| {
            let bin = table.x.partition_point(|&row| row <= x) - 1;
            (bin as i64, table.ln_mass(table.x[bin], x).exp() / (sums[bin + 1] - sums[bin]))
        });
        let (bins, shares): (Vec<i64>, Vec<f64>) = in_bins.unzip();
        let masses: Vec<f64> =
            sums.windows(2).map(|sum| (sum[1] - sum[0]) / sums[sums.len() - 1]).collect();
        assert_masses(&bins, 0, &masses, &label);
        // A wrong slope would cancel between the bins that rise and those that fall.
        let from_low_end = bins.iter().zip(shares).map(|(&bin, share)| {
            if table.values[bin as usize] < table.values[bin as usize + 1] {
                share
            } else {
                1.0 - share
            }
        });
        assert_uniform(from_low_end, 1_000, &label);
    }
}
