//! Targets that are not log-concave, and a reference that can integrate them.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use ars::generic::{Sampler, Target};

use crate::formulas::{ln_normal, ln_student, ln_sum_exp};

const INF: f64 = f64::INFINITY;

/// A target of any shape.
pub struct Shape {
    /// Its name in failures.
    pub name: &'static str,
    /// The log-density.
    pub h: Box<dyn Fn(f64) -> f64>,
    /// What is given to `support`.
    pub support: Range<f64>,
    /// What is given to `start`.
    pub starts: Vec<f64>,
    /// Its modes, poles and jumps. Only the reference uses them.
    pub features: Vec<f64>,
    /// The mean and sd, where they are known independently and the tails are light enough to test.
    pub moments: Option<(f64, f64)>,
}

impl std::fmt::Debug for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

fn shape(
    name: &'static str,
    support: Range<f64>,
    features: &[f64],
    h: impl Fn(f64) -> f64 + 'static,
) -> Shape {
    Shape {
        name,
        h: Box::new(h),
        support,
        starts: Vec::new(),
        features: features.to_vec(),
        moments: None,
    }
}

/// Normals, each as (weight, mean, sd).
fn normals(name: &'static str, parts: Vec<(f64, f64, f64)>) -> Shape {
    let means: Vec<f64> = parts.iter().map(|part| part.1).take(12).collect();
    shape(name, -INF..INF, &means, move |x| {
        ln_sum_exp(parts.iter().map(|&(w, mean, sd)| w.ln() + ln_normal(x, mean, sd)))
    })
}

/// Every target.
pub fn all() -> Vec<Shape> {
    let claws = |count: u32, weight: f64, first: f64, sd: f64| {
        (0..count).map(move |l| (weight, first + f64::from(l) / 2.0, sd))
    };
    let data = (0..200)
        .map(|i| (1.0, 4.0 * (f64::from(i) * 12.9898).sin() * (f64::from(i) * 0.7).cos(), 0.05));
    let with = |mean, sd, shape| Shape { moments: Some((mean, sd)), ..shape };
    vec![
        shape("Cauchy", -INF..INF, &[0.0], |x| ln_student(x, 1.0)),
        shape("t₃ at 100", -INF..INF, &[100.0], |x| ln_student(x - 100.0, 3.0)),
        shape("t₀.₅", -INF..INF, &[0.0], |x| ln_student(x, 0.5)),
        shape("t₄ above 3", 3.0..INF, &[], |x| ln_student(x, 4.0)),
        shape("lognormal", 0.0..INF, &[], |x| -x.ln() - x.ln().powi(2) / 8.0),
        shape("Lévy", 0.0..INF, &[], |x| -1.5 * x.ln() - 0.5 / x),
        shape("Gamma(0.1)", 0.0..INF, &[], |x| -0.9 * x.ln() - x),
        with(
            0.5,
            0.125f64.sqrt(),
            shape("Beta(½, ½)", 0.0..1.0, &[], |x| -0.5 * (x * (1.0 - x)).ln()),
        ),
        shape("an inner pole", -INF..INF, &[0.3], |x| {
            -0.5 * (x - 0.3).abs().ln() - (x - 0.3).abs()
        }),
        shape("a pole at 0", -INF..INF, &[0.0], |x| -0.8 * x.abs().ln() - x * x),
        shape("an undeclared pole", -INF..INF, &[0.0], |x| {
            if x > 0.0 { -0.7 * x.ln() - x } else { -INF }
        }),
        shape("Gamma(0.05), cut", 1e-6..1e-5, &[], |x| -0.95 * x.ln() - x),
        with(
            1.5e8,
            1.73205e8,
            shape("nearly a pole", 0.0..INF, &[], |x| -0.25 * x.ln() - 5e-9 * (x + 1.0 / x)),
        ),
        with(
            PI,
            1.85271,
            shape("(3 + cos²x)²", 0.0..TAU, &[PI], |x| 2.0 * (3.0 + x.cos().powi(2)).ln()),
        ),
        normals("modes at 0 and 50", vec![(0.5, 0.0, 1.0), (0.5, 50.0, 1.0)]),
        normals("modes a million apart", vec![(0.7, 0.0, 1.0), (0.3, -1e6, 0.5)]),
        normals("a kernel estimate", data.collect()),
        normals("claw", claws(5, 0.1, -1.0, 0.1).chain([(0.5, 0.0, 1.0)]).collect()),
        normals(
            "double claw",
            claws(7, 1.0 / 350.0, -1.5, 0.01)
                .chain([-1.0, 1.0].map(|m| (0.49, m, 2.0 / 3.0)))
                .collect(),
        ),
        with(
            0.0,
            3f64.sqrt(),
            shape("x² × normal", -INF..INF, &[0.0], |x| 2.0 * x.abs().ln() - 0.5 * x * x),
        ),
        shape("a normal with a gap", -INF..INF, &[-3.0, 3.0], |x| {
            if x.abs() < 3.0 { -INF } else { -0.5 * x * x }
        }),
        shape("trapezoid", -INF..INF, &[0.0, 1.0, 3.0, 5.0], |x| {
            x.min(1.0).min(2.5 - 0.5 * x).max(0.0).ln()
        }),
        shape("histogram", 0.0..5.0, &[1.0, 2.0, 3.0, 4.0], |x| {
            [1.0f64, 5.0, 0.0, 2.0, 8.0][x as usize].ln()
        }),
        shape("a jump in a curve", -INF..INF, &[0.37], |x| {
            ln_student(x, 5.0) + f64::from(x > 0.37)
        }),
        shape("a heavy tail beside a wall", -10_050.0..INF, &[-1e4], |x| {
            let z = 1.0 + (x + 1e4) / 50.0;
            -11.0 * z.ln() - z.powi(-10)
        }),
        shape("narrow, and underflowing", 5.0..INF, &[], |x| {
            let z = (x - 5.0) / 1e-3;
            (z.powi(-3) * (-1.2 / (z * z) - 2.0 * z * z).exp()).ln()
        }),
        shape("a cusp", -INF..INF, &[0.7], |x| -(x - 0.7).abs().sqrt()),
        Shape {
            starts: vec![3.0],
            ..normals("a hinted spike", vec![(0.5, 0.0, 10.0), (0.5, 3.0, 0.001)])
        },
    ]
}

/// A fine grid that closes in geometrically on each feature and bound, with two Gauss nodes a cell.
#[derive(Debug)]
pub struct Reference {
    /// Each cell's right end, with the share of the mass up to it.
    cells: Vec<(f64, f64)>,
    /// Each node's place, log-density, and the log of its weight.
    nodes: Vec<(f64, f64, f64)>,
    /// The log of the whole integral.
    pub ln_mass: f64,
}

impl Reference {
    /// Distances from each feature run over `range`, with this many to a factor of e.
    pub fn new(
        h: impl Fn(f64) -> f64,
        support: &Range<f64>,
        features: &[f64],
        range: Range<f64>,
        per_e: f64,
    ) -> Self {
        let steps = ((range.end.ln() - range.start.ln()) * per_e) as u32;
        let distances = (0..=steps).map(|step| (range.start.ln() + f64::from(step) / per_e).exp());
        let centres =
            features.iter().chain([&support.start, &support.end]).filter(|x| x.is_finite());
        let mut edges: Vec<f64> =
            centres.flat_map(|&c| distances.clone().flat_map(move |d| [c - d, c + d])).collect();
        edges.retain(|&x| support.start < x && x < support.end && !features.contains(&x));
        Self::on_cells(h, edges)
    }

    /// On the cells between these edges, which may come in any order.
    pub fn on_cells(h: impl Fn(f64) -> f64, mut edges: Vec<f64>) -> Self {
        edges.sort_unstable_by(f64::total_cmp);
        edges.dedup();

        let nodes = edges.windows(2).flat_map(|cell| {
            let (middle, half) = (cell[0].midpoint(cell[1]), 0.5 * (cell[1] - cell[0]));
            [-1.0, 1.0].map(|sign| middle + sign * half / 3f64.sqrt()).map(|x| (x, h(x), half.ln()))
        });
        let nodes: Vec<_> =
            nodes.map(|(x, h, weight)| (x, if h < INF { h } else { -INF }, weight)).collect();
        let ln_mass = ln_sum_exp(nodes.iter().map(|node| node.1 + node.2));
        let mut cells = vec![(edges[0], 0.0)];
        for (pair, &edge) in nodes.chunks(2).zip(&edges[1..]) {
            let share: f64 = pair.iter().map(|node| (node.1 + node.2 - ln_mass).exp()).sum();
            cells.push((edge, cells[cells.len() - 1].1 + share));
        }
        Self { cells, nodes, ln_mass }
    }

    /// The reference for one of the targets above.
    pub fn of(shape: &Shape) -> Self {
        Self::new(&shape.h, &shape.support, &shape.features, 1e-120..1e40, 200.0)
    }

    /// The share of the mass below `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        let index = self.cells.partition_point(|cell| cell.0 < x).clamp(1, self.cells.len() - 1);
        let (left, right) = (self.cells[index - 1], self.cells[index]);
        left.1 + ((x - left.0) / (right.0 - left.0)).clamp(0.0, 1.0) * (right.1 - left.1)
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.nodes.iter().map(|&(x, h, weight)| x * (h + weight - self.ln_mass).exp()).sum()
    }

    /// The share of the mass by which the target leaves the sampler's bounds.
    pub fn share_outside<T: Target>(&self, sampler: &Sampler<T>) -> f64 {
        let outside = self.nodes.iter().map(|&(x, h, weight)| {
            let mass = |h: f64| (h + weight - self.ln_mass).exp();
            (mass(h) - mass(sampler.upper(x))).max(mass(sampler.lower(x)) - mass(h)).max(0.0)
        });
        outside.sum()
    }
}
