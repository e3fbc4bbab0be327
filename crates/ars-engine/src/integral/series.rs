//! Polynomials on 0..1, as Chebyshev series.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// How many values a series is fitted to. Twenty give 12 digits of a power law across a factor of
/// 2.5.
pub(super) const NODES: usize = 20;
const DEGREE: usize = NODES - 1;

/// cos(πk ÷ `DEGREE`), once around the circle.
static COSINES: LazyLock<[f64; 2 * DEGREE]> =
    LazyLock::new(|| from_fn(|k| (PI * k as f64 / DEGREE as f64).cos()));

/// The Chebyshev nodes, from 0 to 1.
pub(super) fn nodes() -> [f64; NODES] {
    from_fn(|node| 0.5 - 0.5 * COSINES[node])
}

/// A polynomial's Chebyshev coefficients, with room for the one more that its integral needs.
#[derive(Clone, Debug)]
pub(super) struct Series([f64; NODES + 1]);

impl Series {
    /// The series with these values at the `nodes`.
    fn at_nodes(values: [f64; NODES]) -> Self {
        let (cosines, halved) =
            (&*COSINES, |k: usize| if k.is_multiple_of(DEGREE) { 0.5 } else { 1.0 });
        Self(from_fn(|term| {
            let product =
                |k: usize| halved(k) * values[DEGREE - k] * cosines[k * term % (2 * DEGREE)];
            let sum: f64 = (0..NODES).map(product).sum();
            if term < NODES { halved(term) * sum * (2.0 / DEGREE as f64) } else { 0.0 }
        }))
    }

    /// The series through these `values` at distinct `places`, which are the nodes after rounding
    /// to floats or integers. It is found by barycentric interpolation.
    pub fn through(places: &[f64; NODES], values: &[f64; NODES]) -> Self {
        let others = |own: usize| (0..NODES).filter(move |&other| other != own);
        let weights: [f64; NODES] =
            from_fn(|own| 1.0 / others(own).map(|k| places[own] - places[k]).product::<f64>());
        Self::at_nodes(nodes().map(|node| match places.iter().position(|&t| t == node) {
            Some(same) => values[same],
            None => {
                let terms: [f64; NODES] = from_fn(|k| weights[k] / (node - places[k]));
                let sum: f64 = terms.iter().zip(values).map(|(term, value)| term * value).sum();
                sum / terms.iter().sum::<f64>()
            }
        }))
    }

    pub fn at(&self, t: f64) -> f64 {
        // Clenshaw's recurrence.
        let (twice, mut last, mut before) = (4.0 * t - 2.0, 0.0, 0.0);
        for term in self.0[1..].iter().rev() {
            (last, before) = ((term - before) + twice * last, last);
        }
        (self.0[0] - before) + 0.5 * twice * last
    }

    /// An estimate of the series' error, from its last two coefficients. It holds if the function
    /// is smooth.
    pub fn error(&self) -> f64 {
        self.0[DEGREE - 1].abs() + self.0[DEGREE].abs()
    }

    /// This series on `from..to`, stretched to 0..1.
    pub fn between(&self, from: f64, to: f64) -> Self {
        Self::at_nodes(nodes().map(|t| self.at(from + t * (to - from))))
    }

    /// The integral from 0, normalised to be 1 at 1; and the integral over 0..1.
    pub fn integral(&self) -> (Self, f64) {
        let term =
            |k: usize| self.0.get(k).map_or(0.0, |&term| if k == 0 { 2.0 * term } else { term });
        let mut integral =
            Self(from_fn(
                |k| if k == 0 { 0.0 } else { (term(k - 1) - term(k + 1)) / (4 * k) as f64 },
            ));
        integral.0[0] = -integral.at(0.0);
        let total = integral.at(1.0);
        (Self(integral.0.map(|term| term / total)), total)
    }

    /// For a panel of this many integer `cells`: the series whose mean over each cell equals this
    /// series' value at the middle of that cell.
    pub fn spread_over(&self, cells: f64) -> Self {
        let (mut sum, mut derivative) = (self.clone(), self.clone());
        // The Euler–Maclaurin formula, whose next term is below rounding.
        for factor in [-1.0 / 24.0, 7.0 / 5_760.0, -31.0 / 967_680.0] {
            derivative = derivative.change_over(1.0 / cells).change_over(1.0 / cells);
            sum = Self(from_fn(|k| sum.0[k] + factor * derivative.0[k]));
        }
        sum
    }

    /// The derivative × `step`.
    fn change_over(&self, step: f64) -> Self {
        let mut terms = [0.0; NODES + 3];
        for k in (1..=NODES).rev() {
            terms[k - 1] = terms[k + 1] + (4 * k) as f64 * step * self.0[k];
        }
        terms[0] *= 0.5;
        Self(from_fn(|k| terms[k]))
    }
}
