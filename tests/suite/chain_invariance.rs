//! One sweep from exact draws must give exact draws.

use ars::for_binding::Progress;
use ars::{Chain, ChainBuilder, Checkpoint, joint_log_density};
use ars_tests::chains::Joint;
use ars_tests::checks::assert_follows;
use ars_tests::formulas::ln_student;
use ars_tests::{Generator, seeded};
use rand::RngExt;
use rand_distr::{Exp1, StudentT};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A target in two dimensions.
struct Known {
    h: Joint,
    /// The first coordinate's bounds.
    support: (f64, f64),
    start: [f64; 2],
    exact: fn(&mut Generator) -> [f64; 2],
    /// Turns a draw into two independent uniforms.
    shares: fn(&[f64]) -> [f64; 2],
}

/// Two independent exponentials, sheared. The second bound is not declared.
const WEDGE: Known = Known {
    h: |t| if t[1] > 2.0 * t[0] { -t[0] - 3.0 * (t[1] - 2.0 * t[0]) } else { f64::NEG_INFINITY },
    support: (0.0, f64::INFINITY),
    start: [1.0, 3.0],
    exact: |rng| {
        let [x, gap]: [f64; 2] = [rng.sample(Exp1), rng.sample(Exp1)];
        [x, 2.0 * x + gap / 3.0]
    },
    shares: |t| [(-t[0]).exp(), (-3.0 * (t[1] - 2.0 * t[0])).exp()],
};

/// An exponential, and a t about a line.
const HEAVY_RIDGE: Known = Known {
    h: |t| -t[0] + ln_student((t[1] - 3.0 * t[0]) / 0.2, 1.5),
    support: (0.0, f64::INFINITY),
    start: [1.0, 3.0],
    exact: |rng| {
        let x: f64 = rng.sample(Exp1);
        [x, 3.0 * x + 0.2 * rng.sample(StudentT::new(1.5).unwrap())]
    },
    shares: |t| [(-t[0]).exp(), StudentsT::new(0.0, 0.2, 1.5).unwrap().cdf(t[1] - 3.0 * t[0])],
};

/// A pole at the upper of two bounds, and a Cauchy whose scale is the distance to it.
const FUNNEL: Known = Known {
    h: |t| -1.5 * (2.0 - t[0]).ln() + ln_student(t[1] / (2.0 - t[0]), 1.0),
    support: (-2.0, 2.0),
    start: [1.0, 3.0],
    exact: |rng| {
        let gap = 4.0 * rng.random_range(1e-7..1f64).powi(2);
        [2.0 - gap, gap * rng.sample(StudentT::new(1.0).unwrap())]
    },
    shares: |t| {
        [0.5 * (2.0 - t[0]).sqrt(), 0.5 + (t[1] / (2.0 - t[0])).atan() / std::f64::consts::PI]
    },
};

impl Known {
    fn builder(&self) -> ChainBuilder<impl FnMut(&[f64]) -> f64> {
        let (low, high) = self.support;
        let bounded = move |t: &[f64]| (assert!(low < t[0] && t[0] < high), (self.h)(t)).1;
        joint_log_density(bounded).support(0, low..high)
    }

    fn assert_invariant(&self, mut chain: Chain<impl FnMut(&[f64]) -> f64>, warm_up: usize) {
        let mut rng = seeded(1);
        chain.warm_up(&mut rng, warm_up).unwrap();
        let (mut results, mut moves) = (Vec::new(), 0);
        for _ in 0..200_000 {
            let before = (self.exact)(&mut rng);
            chain.move_to(&before);
            let after = chain.sweep(&mut rng).unwrap();
            moves += u32::from(after != before);
            results.push((self.shares)(after));
        }
        assert!(moves > 199_000, "a chain that stays put is invariant too");
        for share in
            [|u: &[f64; 2]| u[0], |u: &[f64; 2]| u[1], |u: &[f64; 2]| u[0].max(u[1]).powi(2)]
        {
            assert_follows(
                &results.iter().map(share).collect::<Vec<_>>(),
                |u| u,
                "after one sweep",
            );
        }
    }
}

#[test]
fn a_block_with_bounds_is_invariant() {
    WEDGE.assert_invariant(WEDGE.builder().block(0..2).chain(&WEDGE.start).unwrap(), 300);
}

#[test]
fn a_metropolis_block_with_bounds_is_invariant() {
    let builder = HEAVY_RIDGE.builder().block(0..2).metropolis([1]);
    HEAVY_RIDGE.assert_invariant(builder.chain(&HEAVY_RIDGE.start).unwrap(), 300);
}

#[test]
fn any_shape_is_invariant_with_or_without_a_warm_up() {
    [WEDGE, HEAVY_RIDGE, FUNNEL].par_iter().for_each(|known| {
        for warm_up in [0, 1_000] {
            known.assert_invariant(
                known.builder().any_shape().chain(&known.start).unwrap(),
                warm_up,
            );
        }
    });
}

#[test]
fn any_shape_is_invariant_with_a_poor_q_on_each_kind_of_scale() {
    const NO_KNEES: [f64; 2] = [f64::INFINITY; 2];
    // Each q is off centre, too wide one way and too narrow the other, and leans the wrong way. With
    // no slice steps, nothing can mend a wrong jump.
    let kinds = [
        (false, NO_KNEES, 0.0),
        (true, NO_KNEES, 0.0),
        (true, [0.3, 2.0], 0.0),
        (true, [1.0, 0.2], 2.0),
    ];
    [WEDGE, HEAVY_RIDGE, FUNNEL].par_iter().for_each(|known| {
        for (is_unbound, knees, slices) in kinds {
            let (layout, fresh) =
                known.builder().any_shape().chain(&known.start).unwrap().checkpoint().into_parts();
            let progress = Progress {
                directions: vec![Some((vec![1.9, -1.0], vec![vec![3.0, -2.0], vec![0.4]]))],
                scales: vec![vec![(0, is_unbound, 0.4, knees), (1, false, 2.0, knees)]],
                mixes: vec![(slices, 0.0)],
                ..fresh
            };
            let saved = Checkpoint::from_parts(layout, progress);
            known.assert_invariant(known.builder().any_shape().resume(&saved).unwrap(), 0);
        }
    });
}

#[test]
fn any_shape_is_invariant_if_it_is_made_anew_at_each_state() {
    [WEDGE, HEAVY_RIDGE].par_iter().for_each(|known| {
        let mut rng = seeded(2);
        let results: Vec<[f64; 2]> = (0..100_000)
            .map(|_| {
                let mut chain =
                    known.builder().any_shape().chain(&(known.exact)(&mut rng)).unwrap();
                (known.shares)(chain.sweep(&mut rng).unwrap())
            })
            .collect();
        for index in 0..2 {
            let shares: Vec<f64> = results.iter().map(|shares| shares[index]).collect();
            assert_follows(&shares, |u| u, "a new chain");
        }
    });
}
