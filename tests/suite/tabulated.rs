//! Tables of each kind, case by case.

use ars::generic::{Builder, Target};
use ars::plot::{self, Scale};
use ars::{Error, SliceTuner, Tabulated, WarmStart};
use ars_tests::checks::{assert_follows, assert_masses, assert_share, assert_uniform};
use ars_tests::tables::Rows;
use ars_tests::{Scripted, seeded};
use rand::RngExt;

const INF: f64 = f64::INFINITY;

/// Checks each way of drawing, and the CDF, on the part from `low` to `high`.
fn check(builder: Builder<Tabulated>, rows: &Rows, (low, high): (f64, f64), label: &str) {
    let (builder, cdf, mut rng) = (builder.support(low..high), rows.cdf(low, high), seeded(1));
    let mut sampler = builder.clone().build().unwrap();
    let draws = sampler.sample_n(&mut rng, 200_000).unwrap();
    let has_mass = |x: f64| low < x && x < high && rows.mass(x.next_down(), x.next_up()) > 0.0;
    assert!(draws.iter().all(|&x| has_mass(x)), "{label}");
    assert_uniform(draws.iter().map(|&x| cdf(x)), 1_000, label);
    assert_eq!(sampler.stats().evaluations, 0);
    let points = sampler.points();
    assert!(points.is_sorted_by(|a, b| a < b) && points.len() == sampler.stats().points, "{label}");

    let integral = sampler.integrate().unwrap();
    let (ln_mass, (least, most)) = (rows.mass(low, high).ln(), sampler.ln_normalizer_bounds());
    assert!(least <= ln_mass && ln_mass <= most, "{label}");
    assert!((integral.ln_normalizer() - ln_mass).abs() < 1e-14 * (10.0 + ln_mass.abs()), "{label}");
    for &x in &draws[..1_000] {
        assert!((integral.cdf(x) - cdf(x)).abs() < 1e-13, "{label} at {x}");
        assert!((integral.sf(x) + cdf(x) - 1.0).abs() < 1e-13, "{label} at {x}");
        for place in [integral.quantile(cdf(x)), integral.inverse_sf(1.0 - cdf(x))] {
            let float = cdf(x.next_up()) - cdf(x.next_down());
            assert!((cdf(place) - cdf(x)).abs() < 1e-13 + float, "{label} at {x}");
        }
    }

    let frozen = sampler.freeze().unwrap();
    let draws: Vec<f64> = (&mut rng).sample_iter(&frozen).take(20_000).collect();
    assert_follows(&draws, &cdf, label);
    let one = |_| builder.clone().draw(&mut WarmStart::new(), &mut rng).unwrap();
    assert_follows(
        &(0..1 + 30_000 / (20 + rows.x.len())).map(one).collect::<Vec<_>>(),
        &cdf,
        label,
    );
}

#[test]
fn random_curves_with_zeros_gaps_and_jumps_whole_and_truncated() {
    let mut rng = seeded(2);
    for count in [2, 3, 5, 8, 20, 100, 3_000, 30_000] {
        let rows = Rows::random(count, &mut rng);
        let label = format!("{count} rows");
        check(ars::from_tabulated(&rows.x, &rows.y), &rows, (-INF, INF), &label);
        let [x, y] =
            [&rows.x, &rows.y].map(|column| column.iter().rev().copied().collect::<Vec<_>>());
        let ends = (rows.x[0] + 0.3 * (rows.x[1] - rows.x[0]), rows.x[count / 2] - 1e-3);
        check(ars::from_tabulated(&x, &y), &rows, ends, &format!("{label}, descending and cut"));
    }
}

#[test]
fn histograms_with_uneven_and_empty_bins_or_a_single_one() {
    let mut rng = seeded(3);
    for bins in [1, 2, 64, 5_000] {
        let Rows { x: mut edges, y: counts } = Rows::random(bins + 1, &mut rng);
        edges.dedup();
        let counts = &counts[..edges.len() - 1];
        let (rows, label) = (Rows::of_histogram(counts, &edges), format!("{bins} bins"));
        check(ars::from_histogram(counts, &edges), &rows, (-INF, INF), &label);
        let low = edges[0].midpoint(edges[1]);
        edges.reverse();
        let counts: Vec<f64> = counts.iter().rev().copied().collect();
        check(ars::from_histogram(&counts, &edges), &rows, (low, INF), &label);
    }
}

#[test]
fn heights_across_600_powers_of_ten() {
    let powers = |sign: i32| (-300..=300).map(|power| 10f64.powi(sign * power)).collect::<Vec<_>>();
    let ramp = Rows { x: (0..=600).map(f64::from).collect(), y: powers(1) };
    for high in [INF, 300.0, 2.5] {
        check(ars::from_tabulated(&ramp.x, &ramp.y), &ramp, (-INF, high), "a ramp");
    }
    // Each power of ten has the same mass.
    let reciprocal = Rows { x: powers(1)[..600].to_vec(), y: powers(-1)[..600].to_vec() };
    check(ars::from_tabulated(&reciprocal.x, &reciprocal.y), &reciprocal, (-INF, INF), "1/x");
    let (counts, edges) = ([1.0; 599], &reciprocal.x);
    let bins = Rows::of_histogram(&counts, edges);
    check(ars::from_histogram(&counts, edges), &bins, (-INF, INF), "bins of 1/x");
    let mut weights = ars::from_weights(&powers(1)).support(..2).build().unwrap();
    let draws = weights.sample_n(&mut seeded(1), 50_000).unwrap();
    assert_masses(&draws, 0, &[1.0 / 11.0, 10.0 / 11.0], "the lowest weights");
}

#[test]
fn bins_a_few_floats_wide_keep_their_mass() {
    let edges = [0.0, 1.0, 1f64.next_up(), 2.0, 2f64.next_up().next_up(), 3.0];
    let mut sampler = ars::from_histogram(&[2.0, 3.0, 0.0, 4.0, 1.0], &edges).build().unwrap();
    let draws = sampler.sample_n(&mut seeded(1), 100_000).unwrap();
    for (place, share) in [(1.0, 0.3), (2.0, 0.4)] {
        let hits = draws.iter().filter(|&&x| (x - place).abs() < 1e-14).count();
        assert_share(hits, draws.len(), share, "a narrow bin");
    }
}

#[test]
fn weights_are_drawn_and_summed_exactly() {
    let mut rng = seeded(4);
    for (count, density) in [(1, 1.0), (7, 0.7), (3_000, 1.0), (200_000, 0.01)] {
        let weight =
            |k| f64::from(k == count / 2 || rng.random_bool(density)) * rng.random::<f64>();
        let weights: Vec<f64> = (0..count).map(weight).collect();
        for first in [0, count / 3] {
            let total: f64 = weights[first..].iter().sum();
            let masses: Vec<f64> = weights[first..].iter().map(|weight| weight / total).collect();
            let mut sampler = ars::from_weights(&weights).support(first as i64..).build().unwrap();
            let draws = sampler.sample_n(&mut rng, 300_000).unwrap();
            assert_masses(&draws, first as i64, &masses, "weights");

            let (integral, mut sum) = (sampler.integrate().unwrap(), 0.0);
            for (k, mass) in (first as i64..).zip(&masses) {
                sum += mass;
                assert!(sampler.lower(k) <= weights[k as usize].ln());
                assert!((integral.cdf(k) - sum).abs() < 1e-14, "{count} weights at {k}");
                if *mass > 0.0 && integral.sf(k) > 0.0 {
                    assert_eq!(integral.quantile(integral.cdf(k)), Some(k));
                    assert_eq!(integral.inverse_sf(integral.sf(k)), Some(k));
                }
            }
            let ends = [0.0, 1.0, 1.1].map(|p| integral.quantile(p));
            assert_eq!(ends, [Some(first as i64), Some(count as i64 - 1), None]);
            let frozen = sampler.freeze().unwrap();
            let draws: Vec<i64> = (&mut rng).sample_iter(&frozen).take(50_000).collect();
            assert_masses(&draws, first as i64, &masses, "frozen weights");
        }
    }
}

#[test]
fn no_word_draws_a_zero_weight_or_a_bound() {
    let sparse = [1_001, 100_001].map(|count| {
        let weights: Vec<f64> = (0..count).map(|k| f64::from(k % 50 == 25)).collect();
        ars::from_weights(&weights).build().unwrap().freeze().unwrap()
    });
    let flat = ars::from_histogram(&[1.0], &[1e6, 1e6 + 1.0]).build().unwrap().freeze().unwrap();
    // The first and the last word of each slot draw an end of a shape.
    for slots in 1..=40u128 {
        for word in (0..slots)
            .map(|slot| (slot << 64).div_ceil(slots) as u64)
            .flat_map(|word| [word, word.wrapping_sub(1)])
        {
            let rng = || Scripted(vec![word], seeded(1));
            assert!(sparse.iter().all(|table| table.try_sample(&mut rng()).unwrap() % 50 == 25));
            assert!((flat.try_sample(&mut rng()).unwrap() - 1e6 - 0.5).abs() < 0.5);
        }
    }
}

#[test]
fn a_bin_one_float_wide_at_either_end_keeps_its_mass() {
    for edges in [[1.0, 1f64.next_up(), 2.0], [2.0, 2f64.next_down(), 1.0]] {
        let mut sampler = ars::from_histogram(&[1.0, 1.0], &edges).build().unwrap();
        let (mut rng, count) = (seeded(1), 40_000);
        let within =
            (0..count).map(|_| sampler.sample_within(&mut rng, 1.0..2.0).unwrap()).collect();
        for draws in [within, sampler.sample_n(&mut rng, count).unwrap()] {
            assert_share(draws.iter().filter(|&&x| x == edges[1]).count(), count, 0.5, "the end");
        }
    }
}

#[test]
fn log_log_rows_are_joined_by_power_laws() {
    let mut sampler =
        ars::from_log_log(&[1.0, 2.0, 7.0, 10.0], &[2.0, 5.0, 1.0, 1.0]).build().unwrap();
    let integral = sampler.integrate().unwrap();
    let quantiles = (0..100_000).map(|rank| integral.quantile((f64::from(rank) + 0.5) / 1e5));
    assert!((quantiles.sum::<f64>() / 1e5 - 4.20797).abs() < 1e-5);
    assert_follows(&sampler.sample_n(&mut seeded(1), 100_000).unwrap(), |x| integral.cdf(x), "");
    assert!((sampler.upper(2f64.sqrt()).exp() - 10f64.sqrt()).abs() < 1e-13);

    let mut gap =
        ars::from_log_log(&[1.0, 2.0, 3.0, 4.0, 5.0], &[1.0, 1.0, 0.0, 1.0, 1.0]).build().unwrap();
    assert_eq!([2.0, 4.0].map(|x| gap.integrate().unwrap().cdf(x)), [0.5; 2]);
}

#[test]
fn a_range_in_the_part_of_a_bin_that_the_support_leaves_out_has_no_mass() {
    let steep = ars::from_log_log(&[1e-200, 1e200], &[1e-290, 1e290]);
    for (support, range) in [(1e199..INF, 0.0..1e-199), (0.0..1e-199, 1e199..INF)] {
        let outcome =
            steep.clone().support(support).build().unwrap().sample_within(&mut seeded(1), range);
        assert!(matches!(outcome, Err(Error::NoMass { .. })), "{outcome:?}");
    }
}

#[test]
fn a_repeated_place_or_a_first_step_of_a_cdf_is_a_point_mass() {
    let repeated = ars::from_cdf(&[6.0, 6.0, 13.0, 2e4, 2e4], &[0.0, 0.15, 0.2, 0.9, 1.0]);
    let in_percent = ars::from_cdf(&[2e4, 2e4, 13.0, 6.0], &[100.0, 90.0, 20.0, 15.0]);
    for builder in [repeated, in_percent] {
        let (mut sampler, mut rng) = (builder.clone().build().unwrap(), seeded(1));
        let draws = sampler.sample_n(&mut rng, 100_000).unwrap();
        for (place, share) in [(6.0, 0.15), (2e4, 0.1)] {
            assert_share(draws.iter().filter(|&&x| x == place).count(), draws.len(), share, "");
        }
        let integral = sampler.integrate().unwrap();
        assert_eq!([6f64.next_down(), 6.0, 2e4].map(|x| integral.cdf(x)), [0.0, 0.15, 1.0]);
        assert_eq!([0.0, 0.01, 0.15, 0.95].map(|p| integral.quantile(p)), [6.0, 6.0, 6.0, 2e4]);
        assert!((integral.sf(6.0) - 0.85).abs() < 1e-15 && integral.sf(2e4) == 0.0);
        assert!(
            (sampler.upper(6.0) - integral.ln_normalizer() - (0.05f64 / 7.0).ln()).abs() < 1e-12
        );
        assert_eq!(sampler.sample_within(&mut rng, 5.0..6f64.next_up()), Ok(6.0));
        assert!((0..99).all(|_| sampler.sample_within(&mut rng, 6.0..7.0).unwrap() > 6.0));
        let mut above = builder.clone().support(6.0..).build().unwrap();
        assert!((above.integrate().unwrap().cdf(13.0) - 0.05 / 0.85).abs() < 1e-15);

        let step = |_| builder.clone().slice_step(7.0, &mut SliceTuner::new(), &mut rng).unwrap();
        assert_share((0..2_000).map(step).filter(|&x| x == 6.0).count(), 2_000, 0.15, "steps");
    }
    assert_eq!(ars::from_cdf(&[3.0], &[1.0]).draw(&mut WarmStart::new(), &mut seeded(1)), Ok(3.0));
}

#[test]
fn a_range_keeps_its_digits_in_a_deep_valley_and_in_a_long_tail() {
    let mut rng = seeded(1);
    let depth = |k: i32| if (1_000..1_100).contains(&k) { (-300f64).exp() } else { 1.0 };
    let weights: Vec<f64> = (0..2_000).map(|k| depth(k) * f64::from(1 + k % 3)).collect();
    let mut valley = ars::from_weights(&weights).build().unwrap();
    let draws: Vec<i64> =
        (0..50_000).map(|_| valley.sample_within(&mut rng, 1_002..1_098).unwrap()).collect();
    let masses: Vec<f64> = (0..96).map(|k| f64::from(1 + k % 3) / 192.0).collect();
    assert_masses(&draws, 1_002, &masses, "the valley");

    let weights: Vec<f64> = (1..=260_000).map(|k| f64::from(k).powi(-2)).collect();
    let mut zipf = ars::from_weights(&weights).build().unwrap();
    zipf.sample_within(&mut rng, 1_000..).unwrap();
    let draws: Vec<i64> =
        (0..100_000).map(|_| zipf.sample_within(&mut rng, 1_000..).unwrap()).collect();
    let total: f64 = weights[1_000..].iter().sum();
    let masses: Vec<f64> = weights[1_000..].iter().map(|weight| weight / total).collect();
    assert_masses(&draws, 1_000, &masses, "the tail");
    // A new range builds nothing.
    let counted =
        allocation_counter::measure(|| _ = zipf.sample_within(&mut rng, 2_000..).unwrap());
    assert!(counted.bytes_total < 2_000, "{counted:?}");
}

#[test]
fn one_seed_gives_one_stream_however_it_is_cut() {
    for count in [5, 5_000] {
        let rows = Rows::random(count, &mut seeded(1));
        let sampler =
            ars::from_tabulated(&rows.x, &rows.y).support(rows.x[0] + 0.01..).build().unwrap();
        let whole = sampler.clone().sample_n(&mut seeded(2), 40_000).unwrap();
        let (mut sampler, mut rng, mut cut) = (sampler, seeded(2), Vec::new());
        for size in [1, 16_000, 382, 0, 20_000, 3_611] {
            cut.extend(sampler.sample_n(&mut rng, size).unwrap());
            sampler.sample_within(&mut seeded(3), ..).unwrap();
            cut.push(sampler.sample(&mut rng).unwrap());
        }
        assert!(whole == cut && sampler.stats().draws == 40_006);
    }
}

#[test]
fn a_bad_row_is_named() {
    let (x, y) = ([0.0, 1.0, 2.0, 3.0], [1.0; 4]);
    let curve = |x: &[f64], y: &[f64]| ars::from_tabulated(x, y).build().unwrap_err();
    let bins =
        |counts: &[f64], edges: &[f64]| ars::from_histogram(counts, edges).build().unwrap_err();
    let log_log = |x: &[f64], y: &[f64]| ars::from_log_log(x, y).build().unwrap_err();
    let cdf = |x: &[f64], p: &[f64]| ars::from_cdf(x, p).build().unwrap_err();
    assert!(bins(&y[..2], &[0.0, 1.0, 1.0]).to_string().contains("`from_cdf`"));
    for (error, text) in [
        (log_log(&x, &y), "row 0 of `x` is 0.0"),
        (log_log(&[1.0, 2.0], &[1.0, -1.0]), "row 1 of `y` is -1.0"),
        (log_log(&[1.0, 3.0, 2.0, 4.0], &y), "row 2 of `x` is 2.0"),
        (cdf(&x, &[0.0, 0.5, 0.4, 1.0]), "row 2 of `p` is 0.4"),
        (cdf(&[2.0, 1.0], &[0.0, 1.0]), "row 1 of `p` is 1.0"),
        (cdf(&x, &[0.0, 0.5, f64::NAN, 1.0]), "row 2 of `p` is NaN"),
        (cdf(&x, &y[..3]), "row 3 of `p` is missing"),
        (curve(&x, &[1.0, -2.0, 1.0, 1.0]), "row 1 of `y` is -2.0"),
        (curve(&x, &[1.0, 1.0, f64::NAN, 1.0]), "row 2 of `y` is NaN"),
        (curve(&x, &[1.0, 1.0, 1.0, INF]), "row 3 of `y` is inf"),
        (curve(&[0.0, 2.0, 1.0, 3.0], &y), "row 2 of `x` is 1.0"),
        (curve(&[9.0, 1.0, 2.0, 3.0], &y), "row 1 of `x` is 1.0"),
        (curve(&[0.0, f64::NAN, 2.0, 3.0], &y), "row 1 of `x` is NaN"),
        (curve(&x, &y[..3]), "row 3 of `y` is missing"),
        (curve(&x[..2], &y), "row 2 of `x` is missing"),
        (bins(&y, &x), "row 4 of `edges` is missing"),
        (bins(&y[..2], &x), "row 2 of `counts` is missing"),
        (bins(&y[..2], &[0.0, 1.0, INF]), "row 2 of `edges` is inf"),
        (bins(&y[..2], &[0.0, 1.0, 1.0]), "row 1 of `counts` is 1.0"),
        (ars::from_weights(&[1.0, -1.0]).build().unwrap_err(), "row 1 of `weights` is -1.0"),
    ] {
        assert!(matches!(error, Error::InvalidTable { .. }), "{error}");
        assert!(error.to_string().starts_with(text), "{error}");
    }
    for error in [
        curve(&x, &[0.0; 4]),
        curve(&[], &[]),
        log_log(&[1.0, 2.0], &[1.0, 0.0]),
        cdf(&x, &[0.0; 4]),
        cdf(&[], &[]),
        curve(&[1.0, 1.0], &[1.0, 2.0]),
        bins(&[], &[1.0]),
        ars::from_tabulated(&x, &y).support(3.0..).build().unwrap_err(),
        ars::from_weights(&[]).build().unwrap_err(),
        ars::from_weights(&[0.0, 1.0]).support(..1).build().unwrap_err(),
        ars::from_weights(&y).support(1 << 40..).build().unwrap_err(),
    ] {
        assert!(matches!(error, Error::NoMass { .. }), "{error}");
    }
}

#[test]
fn memory_is_in_proportion_to_the_rows() {
    let bytes = |count: usize, entry: fn(&[f64], &[f64]) -> Builder<Tabulated>| {
        let x: Vec<f64> = (1..=count).map(|row| row as f64).collect();
        let mut draws = vec![0.0; 50_000];
        let counted = allocation_counter::measure(|| {
            let mut sampler = entry(&x, &x).build().unwrap();
            sampler.sample_within(&mut seeded(1), 1.5..).unwrap();
            let _integral = sampler.integrate().unwrap();
            sampler.fill(&mut seeded(1), &mut draws).unwrap();
        });
        counted.bytes_max as f64
    };
    for entry in [ars::from_tabulated, ars::from_log_log, ars::from_cdf] {
        let per_row = [5_000, 1_000_000].map(|count| bytes(count, entry) / count as f64);
        // The largest table that has an alias table.
        let small = bytes(4_096, entry);
        println!("{per_row:.0?} bytes a row, and {small} for a small table");
        assert!(per_row.iter().all(|&bytes| bytes < 80.0) && small < 2e6);
    }
}

#[test]
fn generic_code_can_share_a_table_among_threads() {
    fn drawn_on_two_threads<T: Target + Clone + Send>(builder: Builder<T>) -> [f64; 2] {
        let mut sampler = builder.build().unwrap();
        let (frozen, integral) = (sampler.clone().freeze().unwrap(), sampler.integrate().unwrap());
        std::thread::scope(|scope| {
            let shared = scope.spawn(|| integral.cdf(frozen.try_sample(&mut seeded(1)).unwrap()));
            let moved = scope.spawn(move || sampler.sample(&mut seeded(1)).unwrap());
            [shared, moved].map(|thread| thread.join().unwrap())
        })
    }
    assert_eq!(drawn_on_two_threads(ars::from_cdf(&[3.0], &[1.0])), [1.0, 3.0]);
}

#[test]
fn tables_are_plotted() {
    let (rows, mut rng) = (Rows::random(30, &mut seeded(5)), seeded(1));
    let mut curve = ars::from_tabulated(&rows.x, &rows.y).build().unwrap();
    let mut weights = ars::from_weights(&rows.y).build().unwrap();
    let (x, k) = (curve.sample_n(&mut rng, 999).unwrap(), weights.sample_n(&mut rng, 999).unwrap());
    let mut power_law = ars::from_log_log(&[1.0, 1e3, 1e9], &[1.0, 1e-6, 1e-30]).build().unwrap();
    let mut mostly_dry = ars::from_cdf(&[0.0, 5.0, 9.0], &[0.97, 0.99, 1.0]).build().unwrap();
    let rain = mostly_dry.sample_n(&mut rng, 999).unwrap();
    let mut steps = ars::from_cdf(&[1.0, 2.0, 2.0], &[0.5, 0.5, 1.0]).build().unwrap();
    let refusal = plot::envelope(&mut steps, Scale::Log, "").unwrap_err();
    assert!(refusal.to_string().contains("point masses have no density"), "{refusal}");
    for picture in [
        plot::envelope(&mut power_law, Scale::Log, ""),
        plot::envelope(&mut mostly_dry, Scale::Density, ""),
        plot::histogram(&mut mostly_dry, &rain, ""),
        plot::envelope(&mut curve, Scale::Log, ""),
        plot::envelope(&mut curve, Scale::Density, ""),
        plot::histogram(&mut curve, &x, ""),
        plot::masses(&mut weights, &k, ""),
    ] {
        let text = picture.unwrap();
        assert!(roxmltree::Document::parse(&text).is_ok() && !text.contains("NaN"));
    }
}
