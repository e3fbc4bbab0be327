//! Formulas that are right where their mass is, and rounding noise far from it.

use ars::{Error, SliceTuner, WarmStart};
use ars_engine::seam::chains::{Horizon, Support};
use ars_tests::checks::{assert_share, follows};
use ars_tests::noisy::{self, FAMILIES, Noisy};
use ars_tests::property::cases;
use ars_tests::seeded;
use ars_tests::shapes::Reference;
use rayon::prelude::*;
use statrs::function::gamma::ln_gamma;

/// Whether a way of using the target agrees with its reference.
type Way = fn(&Noisy, &Reference, u64) -> Result<bool, Error>;

const WAYS: [(&str, Way); 7] = [
    ("build", by_build),
    ("integrate", by_integral),
    ("draw", by_draw),
    ("metropolis", by_metropolis),
    ("slice step", by_slice_step),
    ("chain", by_chain),
    ("log-concave", by_concave),
];

fn builder(target: &Noisy) -> ars::dfree::Builder<impl FnMut(f64) -> f64 + Clone> {
    ars::dfree::log_density(&target.typed).support(target.support.clone())
}

/// A few draws in the noise would pass a test of the CDF, so the farthest are tested too.
fn are_right(draws: &[f64], thinning: usize, reference: &Reference) -> bool {
    let thinned: Vec<f64> = draws.iter().copied().step_by(thinning).collect();
    let least = 1e-5 / draws.len() as f64;
    follows(&thinned, |x| reference.cdf(x))
        && draws.iter().all(|&x| (least..1.0 - least).contains(&reference.cdf(x)))
}

fn by_build(target: &Noisy, reference: &Reference, seed: u64) -> Result<bool, Error> {
    let mut sampler = builder(target).any_shape().build()?;
    let draws = sampler.sample_n(&mut seeded(seed), 200_000)?;
    Ok(are_right(&draws, 1, reference) && reference.share_outside(&sampler) < 1e-6)
}

fn by_integral(target: &Noisy, reference: &Reference, _: u64) -> Result<bool, Error> {
    let integral = builder(target).any_shape().build()?.integrate()?;
    let shares = [1e-4, 0.01, 0.3, 0.5, 0.9, 0.999, 0.999_99];
    // The reference joins its cells by straight lines.
    Ok((integral.ln_normalizer() - reference.ln_mass).abs() < 1e-6
        && shares
            .iter()
            .all(|&p| (reference.cdf(integral.quantile(p)) - p).abs() < 5e-3 * p.min(1.0 - p)))
}

fn by_draw(target: &Noisy, reference: &Reference, seed: u64) -> Result<bool, Error> {
    let (mut rng, mut warm) = (seeded(seed), WarmStart::new());
    let draws = (0..40).map(|_| builder(target).any_shape().draw(&mut warm, &mut rng));
    Ok(are_right(&draws.collect::<Result<Vec<_>, _>>()?, 1, reference))
}

fn by_metropolis(target: &Noisy, reference: &Reference, seed: u64) -> Result<bool, Error> {
    let (mut rng, mut x) = (seeded(seed), 0.5);
    let steps =
        (0..600).map(|_| builder(target).metropolis(x, &mut rng).map(|step| (x = step.value, x).1));
    Ok(are_right(&steps.collect::<Result<Vec<_>, _>>()?[30..], 3, reference))
}

fn by_slice_step(target: &Noisy, reference: &Reference, seed: u64) -> Result<bool, Error> {
    let (mut rng, mut tuner, mut x) = (seeded(seed), SliceTuner::new(), 0.5);
    let steps = (0..11_000)
        .map(|_| builder(target).slice_step(x, &mut tuner, &mut rng).inspect(|&next| x = next));
    Ok(are_right(&steps.collect::<Result<Vec<_>, _>>()?[1_000..], 10, reference))
}

fn by_chain(target: &Noisy, reference: &Reference, seed: u64) -> Result<bool, Error> {
    let (mut rng, joint) = (seeded(seed), ars::joint_log_density(|t| (target.typed)(t[0])));
    let mut chain = joint.support(0, target.support.clone()).any_shape().chain(&[0.5])?;
    chain.warm_up(&mut rng, 1_000)?;
    let draws = (0..10_000).map(|_| chain.sweep(&mut rng).map(|state| state[0]));
    Ok(are_right(&draws.collect::<Result<Vec<_>, _>>()?, 10, reference))
}

/// True as well of a target that is not log-concave.
fn by_concave(target: &Noisy, reference: &Reference, seed: u64) -> Result<bool, Error> {
    let h = |i: i32| (target.stable)(f64::from(i) / 10.0);
    if target.support.start == 0.0 || (-400..600).any(|i| h(i - 1) + h(i + 1) > 2.0 * h(i)) {
        return Ok(true);
    }
    let (mut rng, mut warm) = (seeded(seed), WarmStart::new());
    let warm_draws = (0..2_000).map(|_| builder(target).draw(&mut warm, &mut rng));
    let warm_draws = warm_draws.collect::<Result<Vec<_>, _>>()?;
    let mut all =
        vec![warm_draws, builder(target).min_points(200).build()?.sample_n(&mut rng, 20_000)?];
    all.push(builder(target).build()?.sample_n(&mut rng, 20_000)?);
    let slope = ars_tests::formulas::slope_of(&target.stable, 1.0);
    let tangents = ars::log_density(&target.typed).derivative(slope);
    all.push(tangents.min_points(200).build()?.sample_n(&mut rng, 20_000)?);
    Ok(all.iter().all(|draws| are_right(draws, 1, reference)))
}

#[test]
fn random_members_of_noisy_families_are_right_by_every_way() {
    let (count, mut wrong, mut refused) = (cases(2), 0, 0);
    for (family, name) in FAMILIES.into_iter().enumerate() {
        let try_member = |seed: u64| {
            let target = noisy::member(family, seed);
            let reference = target.reference();
            WAYS.map(|(way, is_right)| (seed, way, is_right(&target, &reference, seed)))
        };
        let outcomes: Vec<_> = (0..count).into_par_iter().flat_map_iter(try_member).collect();
        for (seed, way, outcome) in outcomes.into_iter().filter(|outcome| outcome.2 != Ok(true)) {
            println!("{name}, seed {seed}, {way}: {outcome:?}");
            let is_for_noise =
                outcome.is_err_and(|error| error.to_string().contains("rounding noise"));
            *(if is_for_noise { &mut refused } else { &mut wrong }) += 1;
        }
    }
    let total = count * FAMILIES.len() as u64;
    println!(
        "of {total} members, {wrong} uses are wrong and {refused} are refused for their noise"
    );
    assert!(wrong == 0 && refused <= total / 50);
}

#[test]
fn a_walk_finds_the_noise_even_if_it_is_made_in_stages() {
    for (family, name) in FAMILIES.into_iter().enumerate() {
        let is_missed = |&seed: &u64| {
            let (target, shift) = (noisy::member(family, seed), 1.0 + 0.13 * (seed % 7) as f64);
            let support = Support { low: target.support.start, high: target.support.end };
            let (home, goals) = match support {
                _ if support.high.is_finite() => (0.5 * support.high, [1e-3, 1e-7, 1e-100]),
                Support { low: 0.0, .. } => (shift, [1e5 * shift, 1e11 * shift, 1e30]),
                _ => (shift - 1.0, [12.0 * shift, 20.0 * shift, 80.0]),
            };
            let mut horizon = Horizon::new(home, support, 0.0);
            for &goal in &goals[(seed % 3) as usize..] {
                horizon.walk_to(goal, &mut |x| (target.typed)(x));
            }
            let is_right_far_out =
                ((target.typed)(goals[2]) - (target.stable)(goals[2])).abs() < 0.01;
            !is_right_far_out && horizon.laws().iter().all(Option::is_none)
        };
        let count = cases(200);
        let missed = (0..count).into_par_iter().filter(is_missed).count() as u64;
        println!("{name}: {missed} of {count} walks miss the noise");
        assert!(missed <= count / 200, "{name}");
    }
}

fn median(mut draws: Vec<f64>) -> f64 {
    draws.sort_by(f64::total_cmp);
    draws[draws.len() / 2]
}

fn assert_right_by_every_way(target: &Noisy) {
    let reference = target.reference();
    for (way, is_right) in WAYS {
        assert_eq!(is_right(target, &reference, 1), Ok(true), "{way}");
    }
}

fn one_count_in_twenty() -> Noisy {
    noisy::beta_binomial(vec![6], 20).under(|x| -1.5 * x.ln_1p())
}

fn twelve_counts() -> Noisy {
    noisy::dispersion(vec![7, 10, 7, 5, 4, 10, 5, 3, 11, 8, 7, 2], 79.0 / 12.0)
}

#[test]
fn a_beta_binomials_concentration_has_its_median() {
    let target = one_count_in_twenty();
    let integral = builder(&target).any_shape().build().unwrap().integrate().unwrap();
    assert!((integral.quantile(0.5) - 4.02).abs() < 0.005, "{}", integral.quantile(0.5));
    assert_right_by_every_way(&target);
}

#[test]
fn a_dispersion_is_right_as_it_is_and_in_logs() {
    assert_right_by_every_way(&twelve_counts().under(|r| -(r * r).ln_1p()));
    assert_right_by_every_way(&twelve_counts().in_logs(2.0, 2.0));
}

#[test]
fn degrees_of_freedom_and_concentrations_are_right() {
    let data = vec![0.3, -1.2, 2.4, 0.1, -0.6, 0.9, -3.1, 0.4];
    assert_right_by_every_way(&noisy::freedom(data).under(|nu| -2.0 * (10.0 + nu).ln()));
    assert_right_by_every_way(&noisy::clusters(12, 100).under(|alpha| -(alpha * alpha).ln_1p()));
    assert_right_by_every_way(&noisy::dirichlet_multinomial(vec![9, 14, 6, 11]).in_logs(0.0, 2.0));
}

#[test]
fn terms_that_cancel_at_zero_are_no_pole() {
    for is_exponential in [true, false] {
        assert_right_by_every_way(&noisy::cancelling(is_exponential, 1.0, 10.0));
    }
}

#[test]
fn no_chain_runs_off_into_the_noise() {
    let target =
        noisy::dispersion(vec![3, 4, 5, 4, 6], 4.4).under(|r| r.ln() - 4.0 * (r + 10.0).ln());
    let mut all = Vec::new();
    for seed in 0..40 {
        let (mut rng, joint) = (seeded(seed), ars::joint_log_density(|t| (target.typed)(t[0])));
        let mut chain = joint.support(0, 0.0..).any_shape().chain(&[1.0]).unwrap();
        chain.warm_up(&mut rng, 1_000).unwrap();
        all.extend((0..5_000).map(|_| chain.sweep(&mut rng).unwrap()[0]));
    }
    assert!(all.iter().all(|&r| r < 1e7));
    let median = median(all);
    assert!((median - 17.43).abs() < 0.3, "{median}");
}

#[test]
fn a_range_is_drawn_from_before_the_horizon_and_refused_beyond_it() {
    let target = one_count_in_twenty();
    let (mut sampler, mut rng) = (builder(&target).any_shape().build().unwrap(), seeded(1));
    let error = sampler.clone().sample_within(&mut rng, 1e20..).unwrap_err();
    assert!(error.to_string().contains("rounding noise"), "{error}");
    let draws: Vec<f64> =
        (0..5_000).map(|_| sampler.sample_within(&mut rng, 1e6..4e6).unwrap()).collect();
    // The likelihood is level out there, and leaves the prior's tail.
    assert!(follows(&draws, |x| 2.0 * (1.0 - (x / 1e6).powf(-0.5))));
}

#[test]
fn a_tail_with_much_mass_in_the_noise_is_refused_with_the_place() {
    let target = noisy::beta_binomial(vec![6], 20).under(|x| -1.1 * x.ln_1p());
    let built = builder(&target).any_shape().build().map(drop);
    let mut rng = seeded(1);
    let step = |x, _| builder(&target).metropolis(x, &mut rng).map(|step| step.value);
    let stepped = (0..1_000).try_fold(1.0, step).map(drop);
    for error in [built, stepped].map(Result::unwrap_err) {
        assert!(matches!(error, Error::Unresolved { x: 1e7..1e13, .. }), "{error}");
        assert!(error.to_string().contains("rounding noise"), "{error}");
    }
    assert!(builder(&target).support(0.0..1e7).any_shape().build().is_ok());
}

#[test]
fn a_far_mode_with_no_noise_before_it_is_kept() {
    for place in [1e3, 1e6, 1e11] {
        let bump = |x: f64, sd: f64| (-0.5 * (x / sd).powi(2)).exp() / sd;
        let density = |x: f64| bump(x, 1.0) + bump(x - place, 0.05 * place);
        let sampler = ars::density(density).any_shape().build().unwrap();
        let (low, high) = sampler.ln_normalizer_bounds();
        let truth = (2.0 * std::f64::consts::TAU.sqrt()).ln();
        assert!(low <= truth && truth <= high, "{place}: {low}..{high}");
    }
}

#[test]
fn a_heavy_tail_on_the_integers_goes_on_beyond_its_noise() {
    // A Yule–Simon distribution, whose mass from k up is (k − 1)B(k − 1, ρ + 1).
    let rho = 0.8;
    let ln_beta = |k: f64| ln_gamma(k) + ln_gamma(rho + 1.0) - ln_gamma(k + rho + 1.0);
    let builder = ars::log_mass(|k| ln_beta(k as f64)).support(1..).any_shape();
    let draws = builder.build().unwrap().sample_n(&mut seeded(1), 1_000_000).unwrap();
    for k in [1, 30, 10_000, 1_000_000] {
        let beyond = draws.iter().filter(|&&draw| draw > k).count();
        assert_share(beyond, draws.len(), k as f64 * ln_beta(k as f64).exp(), "Yule–Simon");
    }
}

#[test]
fn an_integral_that_walks_farther_than_the_scan_has_its_own_horizon() {
    let target = noisy::member(8, 106);
    assert_eq!(by_integral(&target, &target.reference(), 0), Ok(true));
}
