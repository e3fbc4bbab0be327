//! Posteriors whose textbook formulas are rounding noise far from their mass, each with the same sums
//! taken term by term.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Beta, Binomial, Gamma, Poisson, StudentT};
use statrs::function::gamma::ln_gamma;

use crate::shapes::Reference;
use crate::{Generator, seeded};

const INF: f64 = f64::INFINITY;

type LogDensity = Box<dyn Fn(f64) -> f64 + Send + Sync>;

/// One posterior.
pub struct Noisy {
    /// The log-density as people type it.
    pub typed: LogDensity,
    /// The same in a form that keeps its digits.
    pub stable: LogDensity,
    /// What is given to `support`.
    pub support: Range<f64>,
}

impl std::fmt::Debug for Noisy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Noisy").field("support", &self.support).finish_non_exhaustive()
    }
}

/// Both forms of one formula, which is given the function lnΓ(x + n) − lnΓ(x) to use.
fn with_rising(
    h: impl Fn(f64, fn(f64, u32) -> f64) -> f64 + Clone + Send + Sync + 'static,
) -> Noisy {
    let other = h.clone();
    Noisy {
        typed: Box::new(move |x| h(x, |x, n| ln_gamma(x + f64::from(n)) - ln_gamma(x))),
        stable: Box::new(move |x| other(x, |x, n| (0..n).map(|i| (x + f64::from(i)).ln()).sum())),
        support: 0.0..INF,
    }
}

impl Noisy {
    /// Times this prior.
    pub fn under(self, prior: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static) -> Self {
        let times = |h: LogDensity| -> LogDensity { Box::new(move |x| h(x) + prior(x)) };
        Self { typed: times(self.typed), stable: times(self.stable), ..self }
    }

    /// As a likelihood of ln x, with a normal prior on that.
    pub fn in_logs(self, mean: f64, sd: f64) -> Self {
        let of_log = |h: LogDensity| -> LogDensity { Box::new(move |u| h(u.exp())) };
        Self { typed: of_log(self.typed), stable: of_log(self.stable), support: -INF..INF }
            .under(move |u| -0.5 * ((u - mean) / sd).powi(2))
    }

    /// The true distribution.
    pub fn reference(&self) -> Reference {
        if self.support.start == 0.0 {
            let near_end = (1..=1_000).map(|i| self.support.end * (f64::from(i) / 1e3));
            let edges = (-6_000..12_000).map(|i| (f64::from(i) / 200.0).exp()).chain(near_end);
            Reference::on_cells(
                &self.stable,
                edges.filter(|&x| x <= self.support.end.min(1e30)).collect(),
            )
        } else {
            Reference::on_cells(
                &self.stable,
                (-6_000..9_000).map(|i| f64::from(i) / 300.0).collect(),
            )
        }
    }
}

/// The likelihood of a symmetric beta-binomial's concentration.
pub fn beta_binomial(counts: Vec<u32>, trials: u32) -> Noisy {
    let ln_beta = |a: f64, b: f64| ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b);
    let each: Vec<f64> = counts.iter().copied().map(f64::from).collect();
    let typed = move |x: f64| {
        each.iter().map(|y| ln_beta(x + y, x + f64::from(trials) - y) - ln_beta(x, x)).sum()
    };
    let by_terms = with_rising(move |x, rising| {
        counts.iter().map(|&y| rising(x, y) + rising(x, trials - y) - rising(2.0 * x, trials)).sum()
    });
    Noisy { typed: Box::new(typed), ..by_terms }
}

/// The likelihood of a negative binomial's dispersion.
pub fn dispersion(counts: Vec<u32>, mean: f64) -> Noisy {
    let form = |ln_ratio: fn(f64, f64) -> f64| {
        let counts = counts.clone();
        with_rising(move |r, rising| {
            let term =
                |&y: &u32| rising(r, y) + r * ln_ratio(r, mean) - f64::from(y) * (r + mean).ln();
            counts.iter().map(term).sum()
        })
    };
    let stable = form(|r, mean| -(mean / r).ln_1p()).stable;
    Noisy { stable, ..form(|r, mean| (r / (r + mean)).ln()) }
}

/// The likelihood of a t's degrees of freedom.
pub fn freedom(data: Vec<f64>) -> Noisy {
    let form = |ln_constant: fn(f64) -> f64, ln_1p: fn(f64) -> f64| -> LogDensity {
        let data = data.clone();
        Box::new(move |nu| {
            let kernel: f64 = data.iter().map(|z| ln_1p(z * z / nu)).sum();
            data.len() as f64 * ln_constant(nu) - 0.5 * (nu + 1.0) * kernel
        })
    };
    fn typed(nu: f64) -> f64 {
        ln_gamma(0.5 * (nu + 1.0)) - ln_gamma(0.5 * nu) - 0.5 * nu.ln()
    }
    let stable = |nu: f64| if nu < 1e3 { typed(nu) } else { -0.5 * 2f64.ln() - 0.25 / nu };
    Noisy {
        typed: form(typed, |x| (1.0 + x).ln()),
        stable: form(stable, f64::ln_1p),
        support: 0.0..INF,
    }
}

/// The likelihood of a Dirichlet process's concentration.
pub fn clusters(clusters: u32, items: u32) -> Noisy {
    with_rising(move |alpha, rising| f64::from(clusters) * alpha.ln() - rising(alpha, items))
}

/// The likelihood of a symmetric Dirichlet-multinomial's concentration.
pub fn dirichlet_multinomial(counts: Vec<u32>) -> Noisy {
    with_rising(move |alpha, rising| {
        let whole = rising(counts.len() as f64 * alpha, counts.iter().sum());
        counts.iter().map(|&count| rising(alpha, count)).sum::<f64>() - whole
    })
}

/// (e⁻ˣ − 1 + x)/x², or else (x − ln(1 + x))/x², at `rate` times x, on 0..`end`.
pub fn cancelling(is_exponential: bool, rate: f64, end: f64) -> Noisy {
    let typed = move |x: f64| {
        ((if is_exponential { (-x).exp() - 1.0 + x } else { x - (1.0 + x).ln() }) / (x * x)).ln()
    };
    let series = move |x: f64| match is_exponential {
        true => (0.5 - x / 6.0 + x * x / 24.0).ln(),
        false => (0.5 - x / 3.0 + x * x / 4.0).ln(),
    };
    let stable = move |x: f64| if x < 1e-3 { series(x) } else { typed(x) };
    Noisy {
        typed: Box::new(move |x| typed(rate * x)),
        stable: Box::new(move |x| stable(rate * x)),
        support: 0.0..end,
    }
}

/// The likelihood of a Lomax's shape, with its scale in proportion. Its only noise is in 1 + z/x.
pub fn lomax(data: Vec<f64>) -> Noisy {
    let form = |ln_1p: fn(f64) -> f64| -> LogDensity {
        let data = data.clone();
        Box::new(move |x| -(x + 1.0) * data.iter().map(|z| ln_1p(z / x)).sum::<f64>())
    };
    Noisy { typed: form(|x| (1.0 + x).ln()), stable: form(f64::ln_1p), support: 0.0..INF }
}

/// The names of the families that [`member`] draws from.
pub const FAMILIES: [&str; 10] = [
    "a beta-binomial's concentration",
    "a negative binomial's dispersion",
    "the same in logs",
    "a t's degrees of freedom",
    "a Dirichlet process's concentration",
    "a Dirichlet-multinomial's, in logs",
    "cancelling at 0",
    "a Dirichlet process's, in logs",
    "a Lomax's shape",
    "a Lomax's, in logs",
];

/// A member of the family with this index, with random data and a random prior.
pub fn member(family: usize, seed: u64) -> Noisy {
    let rng = &mut seeded(seed * FAMILIES.len() as u64 + family as u64);
    let between = |rng: &mut Generator, low: f64, high: f64| low * (high / low).powf(rng.random());
    let (size, truth) = (between(rng, 1.0, 60.0) as usize, between(rng, 0.5, 50.0));
    let (scale, mean, sd) =
        (between(rng, 1.0, 25.0), rng.random_range(0.0..2.0), between(rng, 1.0, 3.0));
    let half_cauchy = move |x: f64| -(x / scale).powi(2).ln_1p();
    let counts = |rng: &mut Generator, size: usize, mean: f64| -> Vec<u32> {
        let rates = Gamma::new(truth, mean / truth).expect("a positive shape");
        let count = |_| {
            let rate = rng.sample(rates).max(1e-9);
            rng.sample(Poisson::new(rate).expect("a positive rate")) as u32
        };
        (0..size).map(count).collect()
    };
    let students = |rng: &mut Generator, size: usize| -> Vec<f64> {
        rng.sample_iter(StudentT::new(truth + 1.0).expect("some freedom")).take(size).collect()
    };
    let level = between(rng, 2.0, 30.0);
    let items = between(rng, 20.0, 500.0) as u32;
    let tables = (0..items).filter(|&i| rng.random_bool(level / (level + f64::from(i)))).count();
    let tables = tables.min(items as usize - 3) as u32;
    let lomax =
        |rng: &mut Generator| lomax(students(rng, 3 * size).iter().map(|z| z.abs()).collect());
    match family {
        0 => {
            let trials = rng.random_range(5..50);
            let count = |_| {
                let chance = rng.sample(Beta::new(truth, truth).expect("a positive shape"));
                rng.sample(Binomial::new(trials, chance).expect("a probability")) as u32
            };
            beta_binomial((0..size).map(count).collect(), trials as u32).under(|x| -1.5 * x.ln_1p())
        }
        1 => dispersion(counts(rng, size, level), level).under(half_cauchy),
        2 => dispersion(counts(rng, size, level), level).in_logs(mean, sd),
        3 => freedom(students(rng, 3 * size)).under(|nu| -2.0 * (10.0 + nu).ln()),
        4 => clusters(tables, items).under(half_cauchy),
        5 => dirichlet_multinomial(counts(rng, 2 + size / 2, level)).in_logs(mean, sd),
        6 => cancelling(rng.random(), between(rng, 0.1, 10.0), between(rng, 1.0, 100.0)),
        7 => clusters(tables, items).in_logs(mean, sd),
        8 => lomax(rng).under(half_cauchy),
        _ => lomax(rng).in_logs(mean, sd),
    }
}
