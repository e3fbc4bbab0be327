//! Log-concave targets, by the kind of trouble they cause.

use statrs::function::gamma::{digamma, ln_gamma};

use crate::case::Case;

const INF: f64 = f64::INFINITY;

/// ln(1 + eˣ), without overflow.
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

/// The derivative of [`softplus`].
pub fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// A normal target.
pub fn normal(mean: f64, sd: f64) -> Case {
    offset_normal(mean, sd, 0.0)
}

fn offset_normal(mean: f64, sd: f64, offset: f64) -> Case {
    Case::new(
        format!("N({mean:?}, {sd:?}²) + {offset:?}"),
        move |x| offset - 0.5 * ((x - mean) / sd).powi(2),
        move |x| -(x - mean) / sd / sd,
        mean - 10.0 * sd..mean + 10.0 * sd,
    )
}

/// A logistic target with location 1 and scale 2.
pub fn logistic() -> Case {
    let z = |x: f64| (x - 1.0) / 2.0;
    let h = move |x| -z(x) - 2.0 * softplus(-z(x));
    Case::new("logistic", h, move |x| 0.5 - sigmoid(z(x)), -60.0..60.0)
}

/// A gamma target.
pub fn gamma(shape: f64, rate: f64) -> Case {
    let (mean, sd) = (shape / rate, shape.sqrt() / rate);
    let (h, slope) =
        (move |x: f64| (shape - 1.0) * x.ln() - rate * x, move |x| (shape - 1.0) / x - rate);
    Case::new(format!("Gamma({shape:?}, {rate:?})"), h, slope, mean - 10.0 * sd..mean + 30.0 * sd)
        .on(0.0..INF)
        .moments(mean, sd)
}

fn beta(a: f64, b: f64) -> Case {
    let (mean, sd) = (a / (a + b), (a * b / (a + b + 1.0)).sqrt() / (a + b));
    Case::new(
        format!("Beta({a}, {b})"),
        move |x| (a - 1.0) * x.ln() + (b - 1.0) * (1.0 - x).ln(),
        move |x| (a - 1.0) / x - (b - 1.0) / (1.0 - x),
        mean - 30.0 * sd..mean + 30.0 * sd,
    )
    .on(0.0..1.0)
    .moments(mean, sd)
}

fn gumbel(location: f64, scale: f64) -> Case {
    let z = move |x: f64| (x - location) / scale;
    Case::new(
        format!("Gumbel({location:?}, {scale:?})"),
        move |x| -z(x) - (-z(x)).exp(),
        move |x| ((-z(x)).exp() - 1.0) / scale,
        location - 5.0 * scale..location + 30.0 * scale,
    )
}

/// Rises at `left` up to `place`, then falls at `right`.
fn kink(place: f64, left: f64, right: f64) -> Case {
    let slope = move |x: f64| if x < place { left } else { -right };
    let name = format!("kink at {place:?}, slopes {left:?} and -{right:?}");
    Case::new(
        name,
        move |x| slope(x) * (x - place),
        slope,
        place - 30.0 / left..place + 30.0 / right,
    )
}

/// Falls at `rate` from `bound`, which is not declared.
fn hidden_exponential(bound: f64, rate: f64) -> Case {
    let h = move |x: f64| if x > bound { -rate * (x - bound) } else { -INF };
    let name = format!("Exp({rate:?}) from an undeclared {bound:?}");
    Case::new(name, h, move |_| -rate, bound..bound + 30.0 / rate)
}

fn power(exponent: i32, place: f64, scale: f64) -> Case {
    let z = move |x: f64| (x - place) / scale;
    Case::new(
        format!("-((x - {place:?}) / {scale:?})^{exponent}"),
        move |x| -z(x).powi(exponent),
        move |x| -f64::from(exponent) * z(x).powi(exponent - 1) / scale,
        place - 3.0 * scale..place + 3.0 * scale,
    )
}

fn plateau(centre: f64, half_width: f64) -> Case {
    let walls = move |x: f64| ((centre - x - half_width).exp(), (x - centre - half_width).exp());
    Case::new(
        format!("plateau {centre:?} ± {half_width:?}"),
        move |x| -walls(x).0 - walls(x).1,
        move |x| walls(x).0 - walls(x).1,
        centre - half_width - 5.0..centre + half_width + 5.0,
    )
}

fn uniform(low: f64, high: f64) -> Case {
    Case::new("uniform", |_| 0.0, |_| 0.0, low..high).on(low..high)
}

/// Well-behaved targets.
pub fn everyday() -> Vec<Case> {
    vec![
        normal(0.0, 1.0).moments(0.0, 1.0),
        beta(3.0, 4.0).from(&[0.2, 0.6]),
        logistic().from(&[2.0, 3.0]).moments(1.0, 3.627_598_728),
        normal(0.0, 1.0).on(1.0..INF),
        gumbel(0.0, 1.0).moments(0.577_215_665, 1.282_549_830),
        Case::new("-x²", |x| -x * x, |x| -2.0 * x, -8.0..8.0)
            .from(&[-2.0, 2.0])
            .moments(0.0, 0.5f64.sqrt()),
        beta(2.0, 3.0).from(&[0.3, 0.6]),
        // A chi-squared with 2 degrees of freedom, and a half-normal.
        gamma(1.0, 0.5),
        normal(0.0, 1.0).on(0.0..INF).moments(0.797_884_561, 0.602_810_275),
    ]
}

/// Straight and nearly straight log-densities, where lines are parallel or flat.
pub fn straight() -> Vec<Case> {
    vec![
        Case::new("-3x", |x| -3.0 * x, |_| -3.0, 0.0..10.0).on(0.0..INF).from(&[1.0, 4.0]),
        uniform(2.0, 5.0).moments(3.5, 0.75f64.sqrt()),
        kink(0.0, 1.0, 1.0).moments(0.0, 2f64.sqrt()),
        Case::new("-x - 1e-12 x²", |x| -x - 1e-12 * x * x, |x| -1.0 - 2e-12 * x, 0.0..30.0)
            .on(0.0..INF)
            .from(&[1.0, 2.0, 3.0]),
        normal(1e-13, 1.0).on(-8.0..8.0).from(&[-4.0, 0.0, 4.0]),
        uniform(-1e100, 1e100),
        uniform(1e-30, 2e-30),
        Case::new("2x", |x| 2.0 * x, |_| 2.0, -25.0..-7.0).on(-INF..-7.0),
    ]
}

/// Log-densities whose exponential overflows or underflows.
pub fn large_values() -> Vec<Case> {
    let sum = |x: f64| x.exp() + 0.5;
    vec![
        offset_normal(0.0, 1.0, -1e4),
        offset_normal(0.0, 1.0, 1e9),
        Case::new(
            "600x - 550 ln(eˣ + ½) - 2√(eˣ + ½)",
            move |x| 600.0 * x - 550.0 * sum(x).ln() - 2.0 * sum(x).sqrt(),
            move |x| 600.0 - 550.0 * x.exp() / sum(x) - x.exp() / sum(x).sqrt(),
            5.0..10.0,
        )
        .moments(7.818_808, 0.199_789),
        Case::new(
            "a gamma's shape",
            |x| 750.0 * (2.251_752_589 * (x - 1.0) - ln_gamma(x)),
            |x| 750.0 * (2.251_752_589 - digamma(x)),
            8.5..11.5,
        )
        .on(0.0..INF)
        .moments(10.000_67, 0.112_598),
        offset_normal(5.0, 1e6, -1e12),
        gamma(1e9, 3.0),
        Case::new(
            "a logistic likelihood that is NaN far from its mass",
            |x| [(1.0, 60.0), (0.0, 40.0)].iter().map(|&(y, n)| n * bernoulli(y, 100.0 * x)).sum(),
            |x| 100.0 * (60.0 - 100.0 * sigmoid(100.0 * x)),
            -0.02..0.03,
        ),
        Case::new(
            "a normal that is NaN beyond 15 sds",
            |x| if x.abs() < 15.0 { -0.5 * x * x } else { f64::NAN },
            |x| -x,
            -10.0..10.0,
        ),
    ]
}

/// A Bernoulli log-likelihood written the naive way, with 0 × ∞ once the probability rounds to 1.
fn bernoulli(y: f64, logit: f64) -> f64 {
    y * sigmoid(logit).ln() + (1.0 - y) * (1.0 - sigmoid(logit)).ln()
}

/// Mass that is nowhere near 0 ± 1.
pub fn far_narrow_wide() -> Vec<Case> {
    vec![
        normal(1e3, 1.0),
        normal(1e8, 1e-3),
        normal(0.0, 1e-9),
        normal(0.0, 1e9),
        normal(0.0, 1.0).on(-1e100..1e100),
        normal(3.0, 1.0).on(f64::MIN..f64::MAX),
        normal(-1e30, 1e25),
        normal(1e-80, 1e-80),
        normal(0.0, 1e100),
        gamma(3.0, 1e12),
        gamma(3.0, 1e-12),
        gumbel(500.0, 1.0),
        gumbel(-1e6, 1.0),
        gumbel(1e4, 1e-2),
        kink(1e8, 1e3, 1e3),
    ]
}

/// Mass piled against a declared bound.
pub fn mode_at_a_bound() -> Vec<Case> {
    vec![
        Case { mass: 100.0..100.3, ..normal(0.0, 1.0).on(100.0..101.0) }
            .moments(100.009_998, 0.009_997),
        gamma(4.0, 2.0).on(9.5..10.0).moments(9.715_167, 0.141_786),
        beta(1.0, 100.0),
        beta(1e6, 1.0),
        Case { mass: 1e5..1e5 + 3e-4, ..normal(0.0, 1.0).on(1e5..INF) },
        gamma(1.0, 1e15),
        gamma(1.001, 1e-9),
    ]
}

/// Flat tops, steep walls, and supports that have to be found.
pub fn walls() -> Vec<Case> {
    let shifted_gamma = |x: f64| if x > 3.0 { 2.0 * (x - 3.0).ln() - x } else { -INF };
    vec![
        power(12, 0.0, 1.0),
        plateau(0.0, 200.0),
        Case::new(
            "Gamma(3) from an undeclared 3",
            shifted_gamma,
            |x| 2.0 / (x - 3.0) - 1.0,
            3.0..45.0,
        )
        .moments(6.0, 3f64.sqrt()),
        power(100, 0.0, 1.0),
        power(12, 50.0, 0.01),
        power(4, 0.0, 1e9),
        plateau(3e4, 1e4),
        plateau(-600.0, 20.0),
        hidden_exponential(-1e3, 1.0),
        hidden_exponential(0.25, 1e4),
        Case::new(
            "uniform on an undeclared 5..9",
            |x| if (5.0..9.0).contains(&x) { 0.0 } else { -INF },
            |_| 0.0,
            5.0..9.0,
        ),
    ]
}

/// Kinks with very unequal slopes.
pub fn kinks() -> Vec<Case> {
    let hinge = |x: f64| (x.abs() - 50.0).max(0.0);
    vec![
        kink(0.3, 1e6, 1.0),
        kink(-7.0, 1e-3, 1e9),
        kink(1.0, 1e20, 1.0),
        kink(0.0, 1e-9, 1e9),
        Case::new(
            "a flat top with steep straight sides",
            move |x| -1e8 * hinge(x),
            move |x| if hinge(x) > 0.0 { -1e8 * x.signum() } else { 0.0 },
            -50.0..50.0,
        ),
    ]
}

/// Targets whose values are noisy, or that have few floats to land on.
pub fn rounding() -> Vec<Case> {
    let (count, mean) = (1e6, 1e3);
    let cancelled = |size: f64, case: Case| Case {
        name: format!("{} with {size:e} cancelled", case.name),
        h: Box::new(move |x| (size + (case.h)(x)) - size),
        ..case
    };
    let narrow = 1.0..1.0 + 4e6 * f64::EPSILON;
    vec![
        cancelled(1e9, normal(0.0, 1.0)),
        cancelled(1e12, normal(0.3, 1e3)),
        cancelled(1e11, kink(0.1, 1.7, 0.3)),
        cancelled(1e10, normal(0.0, 1.0).from(&[0.5, 0.5 + 1e-7, 0.5 + 2e-7])),
        Case::new(
            "a normal likelihood from its sums",
            move |x| count * mean * x - 0.5 * count * x * x - 0.5 * count * mean * mean,
            move |x| count * mean - count * x,
            mean - 0.01..mean + 0.01,
        ),
        uniform(narrow.start, narrow.end),
        normal(1.0 + 1e-10, 2e-10).on(narrow),
        normal(0.0, 1.0).from(&[1.0, 1.0, 1.0]),
        normal(0.0, 1.0).from(&[1.0, 1f64.next_up(), 1f64.next_down()]),
        offset_normal(0.0, 1.0, 1e9).from(&[-1e-9, 0.0, 1e-9, 2.0, 2.0 + 1e-12]),
        normal(0.0, 1.0).from(&[-1e100, 1e100]),
        plateau(0.0, 200.0).from(&[-660.0, 660.0]),
    ]
}

/// Every target above.
pub fn all() -> Vec<Case> {
    [everyday, straight, large_values, far_narrow_wide, mode_at_a_bound, walls, kinks, rounding]
        .into_iter()
        .flat_map(|kind| kind())
        .collect()
}
