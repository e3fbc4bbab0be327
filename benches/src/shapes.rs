//! Targets that are not log-concave, beside numerical inversion.

use rand_distr::StudentT;

use crate::loops::{filler, steady};
use crate::rows::{filling, set_up};
use crate::target::{Function, LINE, Target};
use crate::work::{Contender, Group, Row};

pub(crate) fn add_all(rows: &mut Vec<Row>) {
    // Neither method takes a derivative.
    let student = steady("rand_distr", || filler(StudentT::new(3.0).expect("a t")));
    add(rows, Target::new("t₃", LINE, |x| -2.0 * (x * x / 3.0).ln_1p(), |_| 0.0), Some(student));
    let modes = |x: f64| (-0.5 * x * x).exp() + (-2.0 * (x - 4.0).powi(2)).exp();
    add(rows, Target::new("two modes", LINE, move |x| modes(x).ln(), |_| 0.0), None);
    add(rows, Target::new("normal", LINE, |x| -0.5 * x * x, |_| 0.0), None);
}

fn add(
    rows: &mut Vec<Row>,
    target: Target<impl Function, impl Function>,
    direct: Option<Contender>,
) {
    let new = move || {
        ars::log_density(move |x| target.evaluate(x)).support(target.low..target.high).any_shape()
    };
    let contenders = [filling("any shape", new)].into_iter();
    #[cfg(feature = "unuran")]
    let contenders = contenders.chain([crate::unuran::steady_inversion(target)]);
    rows.push(Row {
        group: Group::ShapeSteady,
        name: target.name.into(),
        contenders: contenders.chain(direct).collect(),
    });

    for draws in (0..=6).map(|power| 10u64.pow(power)) {
        let contenders = vec![
            set_up("any shape", new, draws),
            #[cfg(feature = "unuran")]
            crate::unuran::set_up_inversion(target, draws),
        ];
        rows.push(Row {
            group: Group::ShapeSetUp,
            name: format!("{}, n = {draws:e}", target.name),
            contenders,
        });
    }
}
