//! Bad targets and settings, and what their errors say.

use std::ops::Range;

use ars::{Error, WarmStart};
use ars_tests::catalogue::logistic;
use ars_tests::methods::{METHODS, Method};
use ars_tests::{seeded, with_method};

use crate::{normal_h, normal_slope};

const INF: f64 = f64::INFINITY;
const LINE: Range<f64> = -INF..INF;

/// The errors from building and making 10,000 draws, by every method and for many seeds.
fn errors(
    h: impl Fn(f64) -> f64,
    slope: impl Fn(f64) -> f64,
    support: Range<f64>,
    starts: &[f64],
) -> Vec<Error> {
    let runs = METHODS.into_iter().flat_map(|method| (0..200).map(move |seed| (method, seed)));
    runs.map(|(method, seed)| {
        with_method!(method, h, slope, |new| {
            let sampler = new().support(support.clone()).start(starts.iter().copied()).build();
            let draws = sampler.and_then(|mut sampler| sampler.sample_n(&mut seeded(seed), 10_000));
            draws.err().unwrap_or_else(|| panic!("{method:?} gave no error with seed {seed}"))
        })
    })
    .collect()
}

macro_rules! assert_all {
    ($errors:expr, $variant:ident $(, $words:literal)*) => {
        for error in $errors {
            assert!(matches!(error, Error::$variant { .. }), "{error:?}");
            $(assert!(error.to_string().contains($words), "{error}");)*
        }
    };
}

fn cauchy(x: f64) -> f64 {
    -((x - 2.0) / 4.0).powi(2).ln_1p()
}

fn cauchy_slope(x: f64) -> f64 {
    -2.0 * (x - 2.0) / (16.0 + (x - 2.0).powi(2))
}

#[test]
fn heavy_tails() {
    for starts in [&[][..], &[-3.0, 3.0]] {
        let errors = errors(cauchy, cauchy_slope, LINE, starts);
        assert_all!(errors, NotLogConcave, "at x = ", "Metropolis", "transformed", "pass its log");
    }
    assert_all!(errors(|x| cauchy(x) - 1e10, cauchy_slope, LINE, &[]), NotLogConcave);
    let (student, slope) = (|x: f64| -3.0 * (5.0 + x * x).ln(), |x| -6.0 * x / (5.0 + x * x));
    assert_all!(errors(student, slope, LINE, &[]), NotLogConcave);
}

#[test]
fn two_modes() {
    let (h, slope) =
        (|x: f64| normal_h(x) + (3.0 * x).cosh().ln(), |x: f64| 3.0 * (3.0 * x).tanh() - x);
    assert_all!(errors(h, slope, -8.0..8.0, &[]), NotLogConcave);
    assert_all!(errors(h, slope, -8.0..8.0, &[-4.0, 0.0, 4.0]), NotLogConcave);
}

#[test]
fn a_pole() {
    let errors = errors(|x| -0.5 * x.ln() - x, |x| -0.5 / x - 1.0, 0.0..INF, &[]);
    assert_all!(errors, NotLogConcave);
}

#[test]
fn a_hole_or_a_jump() {
    let holed = |x: f64| if (0.2..0.6).contains(&x) { -INF } else { normal_h(x) };
    assert_all!(errors(holed, normal_slope, LINE, &[-1.0, 1.0]), NotLogConcave, "-inf");
    assert_all!(errors(holed, normal_slope, LINE, &[-1.0, 0.4, 1.0]), NotLogConcave);
    let stepped = |x: f64| normal_h(x) + if x > 0.3 { 0.1 } else { 0.0 };
    assert_all!(errors(stepped, normal_slope, LINE, &[0.2, 0.4]), NotLogConcave);
}

#[test]
fn improper_targets() {
    assert_all!(errors(|x| x, |_| 1.0, 0.0..INF, &[]), Improper, "declare the support");
    assert_all!(errors(|_| 0.0, |_| 0.0, LINE, &[]), Improper);
    assert_all!(errors(|x| -1e20 * x, |_| -1e20, LINE, &[]), Improper);
    assert_all!(errors(f64::ln, f64::recip, 0.0..INF, &[]), Improper);
    assert_all!(errors(|x| -(-x).exp(), |x| (-x).exp(), LINE, &[]), Improper);
    assert_all!(
        ars::density(f64::exp).support(0.0..).build().err().map(|e| [e]).unwrap(),
        Improper
    );
}

#[test]
fn invalid_values() {
    assert_all!(
        errors(|_| f64::NAN, |_| 0.0, LINE, &[]),
        InvalidDensity,
        "NaN",
        "declare the support"
    );
    assert_all!(errors(|_| INF, |_| 0.0, LINE, &[]), InvalidDensity, "inf", "pass the log");
    let gamma = errors(|x| 2.0 * x.ln() - x, |x| 2.0 / x - 1.0, LINE, &[]);
    let exponential = errors(|x| -x.sqrt().powi(2), |_| -1.0, LINE, &[0.5]);
    assert_all!([gamma, exponential].concat(), InvalidDensity, "declare the support");
    for g in [|_| -1.0, |x: f64| -x * x, |x: f64| 0.7 - x * x] {
        assert_all!([ars::density(g).build().unwrap_err()], InvalidDensity, "negative");
    }
    let no_slope = ars::log_density(normal_h).derivative(|_| f64::NAN).build();
    assert_all!([no_slope.unwrap_err()], InvalidDensity, "derivative");
}

#[test]
fn no_mass() {
    assert_all!(errors(|_| -INF, |_| 0.0, LINE, &[]), NoMass, "starting point");
    for g in [|_| 0.0, |x: f64| (-2e3 - x * x).exp(), |x: f64| 1e-306 * (-x * x).exp()] {
        assert_all!(
            [ars::density(g).build().unwrap_err()],
            NoMass,
            "starting point",
            "log_density"
        );
    }
}

#[test]
fn bad_supports() {
    let bounds =
        [(1.0, 0.0), (1.0, 1.0), (f64::NAN, 1.0), (0.0, f64::NAN), (INF, INF), (1e305, INF)];
    for (low, high) in bounds.into_iter().chain([(1.0, 1f64.next_up())]) {
        assert_all!(errors(normal_h, normal_slope, low..high, &[]), InvalidSupport, "low < high");
    }
}

#[test]
fn bad_starts() {
    for start in [f64::NAN, INF, -1.0, 0.0, 1.0] {
        assert_all!(
            errors(normal_h, normal_slope, 0.0..1.0, &[0.5, start]),
            InvalidStart,
            "inside"
        );
    }
}

#[test]
fn strict_starts_that_make_no_envelope() {
    let case = logistic();
    let build = |method, support: Range<f64>| {
        with_method!(method, case.h, case.slope, |new| {
            new().support(support).strict_start([2.0, 3.0]).build().map(|sampler| sampler.points())
        })
    };
    for method in METHODS {
        let errors = [LINE, -INF..10.0].map(|support| build(method, support).unwrap_err());
        assert_all!(errors, InvalidStart, "use `start`");
    }
    assert_eq!(build(Method::Tangents, -10.0..INF).unwrap(), [2.0, 3.0]);
    let empty = ars::log_density(normal_h).strict_start([]).build();
    let zero =
        ars::log_density(|x| x.max(0.0).ln() - x).strict_start([-1.0, 1.0, 2.0, 3.0]).build();
    assert_all!([empty.unwrap_err(), zero.unwrap_err()], InvalidStart);
}

#[test]
fn wrong_derivatives() {
    for factor in [1.0, -2.0, -0.5, 0.0] {
        for seed in 0..200 {
            let sampler = ars::log_density(normal_h).derivative(|x| factor * x).build();
            let draws = sampler.and_then(|mut sampler| sampler.sample_n(&mut seeded(seed), 10_000));
            assert_all!([draws.unwrap_err()], NotLogConcave, "check the derivative");
        }
    }
}

#[test]
fn an_error_stays() {
    let mut rng = seeded(1);
    let mut sampler = ars::log_density(cauchy).strict_start([0.0, 2.0, 4.0]).build().unwrap();
    let error = sampler.sample_n(&mut rng, 10_000).unwrap_err();
    for _ in 0..1_000 {
        assert_eq!(sampler.sample(&mut rng), Err(error.clone()));
    }
    assert_eq!(sampler.fill(&mut rng, &mut [0.0; 5]), Err(error.clone()));
    assert_eq!(sampler.freeze().unwrap_err(), error);
}

#[test]
fn gibbs_draws_report_what_they_see() {
    for method in METHODS {
        let (mut rng, mut warm) = (seeded(2), WarmStart::new());
        let draws: Result<Vec<f64>, Error> = with_method!(method, cauchy, cauchy_slope, |new| {
            (0..1_000).map(|_| new().draw(&mut warm, &mut rng)).collect()
        });
        assert_all!([draws.unwrap_err()], NotLogConcave);
    }
}

#[test]
fn min_points_finds_faults_that_draws_would_seldom_reach() {
    let far_mode = |x: f64| (normal_h(x).exp() + normal_h(x - 13.0).exp()).ln();
    assert!(ars::log_density(far_mode).build().is_ok());
    let student = |x: f64| -15.5 * (30.0 + x * x).ln();
    for h in [far_mode, student] {
        assert_all!([ars::log_density(h).min_points(200).build().unwrap_err()], NotLogConcave);
    }
}

#[test]
fn strict_starts_whose_noise_opens_a_tail() {
    let target = ars_tests::random_target::RandomTarget::from_seed(17_850_017_319_953_488_948);
    let builder = ars::log_density(|x| target.h(x)).support(target.support.clone());
    let built = builder.strict_start([0.0, -1.0, -3.0, -15.0, -135.0]).build();
    assert_all!([built.unwrap_err()], InvalidStart);
}
