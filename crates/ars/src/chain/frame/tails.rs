//! Shortening a coordinate's heavy tails, so that it looks more like a normal.

use ordered_float::OrderedFloat;

use super::fit::effective_count;

/// A *knee* is where a tail's scale turns from linear to logarithmic. These knees are tried, in
/// units of half the range of the middle two thirds of the values.
const KNEES: [f64; 7] = [f64::INFINITY, 4.0, 2.0, 1.0, 0.5, 0.25, 0.125];
/// A knee is used only if it raises the log-likelihood by this much, counting the values by their
/// effective number. Chance seldom does that.
const KNEE_PENALTY: f64 = 3.0;

/// The knees below and above 0. On each side y becomes knee × asinh(y ÷ knee), which is about y up
/// to the knee, and logarithmic beyond it.
#[derive(Clone, Copy, PartialEq)]
pub struct Tails(pub [f64; 2]);

impl Tails {
    pub const NONE: Self = Self([f64::INFINITY; 2]);

    fn knee(self, y: f64) -> f64 {
        self.0[usize::from(y > 0.0)]
    }

    fn bend(self, y: f64, curve: fn(f64) -> f64) -> f64 {
        let knee = self.knee(y);
        if knee.is_finite() { knee * curve(y / knee) } else { y }
    }

    pub fn draw_in(self, y: f64) -> f64 {
        self.bend(y, f64::asinh)
    }

    pub fn let_out(self, y: f64) -> f64 {
        self.bend(y, f64::sinh)
    }

    /// The log of the factor by which lengths at `y` are shortened.
    pub fn ln_shortening(self, y: f64) -> f64 {
        (y / self.knee(y)).hypot(1.0).ln()
    }

    /// The knees that best make a normal of these successive values, whose median is 0.
    pub fn fit(mut values: Vec<f64>) -> Self {
        let count = values.len() as f64;
        let signs: Vec<f64> = values.iter().map(|y| y.signum()).collect();
        let penalty = KNEE_PENALTY / effective_count(&signs);
        values.sort_unstable_by_key(|&x| OrderedFloat(x));
        let width = 0.5 * (values[values.len() * 5 / 6] - values[values.len() / 6]);
        // For each knee, what one side's values add to the mean, to the mean square, and to the
        // loss.
        let parts = |side: &[f64]| {
            KNEES.map(|knee| {
                let tails = Self([knee; 2]);
                let mut part = [0.0, 0.0, if knee.is_finite() { penalty } else { 0.0 }];
                for y in side.iter().map(|y| y / width) {
                    let bent = tails.draw_in(y);
                    let terms = [bent, bent * bent, tails.ln_shortening(y)];
                    part.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term / count);
                }
                (knee * width, part)
            })
        };
        let (left, right) = values.split_at(values.len() / 2);
        let (right, mut best) = (parts(right), (Self::NONE, f64::INFINITY));
        for (low, below) in parts(left) {
            for (high, above) in right {
                let [mean, square, loss] = [0, 1, 2].map(|at| below[at] + above[at]);
                let loss = loss + 0.5 * (square - mean * mean).ln();
                if loss < best.1 {
                    best = (Self([low, high]), loss);
                }
            }
        }
        best.0
    }
}
