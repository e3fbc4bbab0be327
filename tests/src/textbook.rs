//! The slice step that anyone can write (Neal 2003, figures 3 and 5), as a peer.

use std::ops::Range;

use rand::RngExt;
use rand_distr::Exp1;

use crate::Generator;
use crate::conditionals::{Step, WARM_UP};

/// The widths to tune among, as multiples of the mean distance that a step moves.
pub const WIDTHS: [f64; 4] = [2.0, 3.0, 5.0, 8.0];

/// Steps out by a width that the warm-up sets. A positive variable moves by its log.
#[derive(Clone, Copy, Debug)]
pub struct Textbook {
    multiple: f64,
    width: f64,
    steps: usize,
}

impl Textbook {
    /// Its width will be this `multiple` of the mean distance moved.
    pub fn new(multiple: f64) -> Self {
        Self { multiple, width: 1.0, steps: 0 }
    }

    #[inline]
    fn on_line(&mut self, mut h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64 {
        let level = h(x) - rng.sample::<f64, _>(Exp1);
        let mut low = x - self.width * rng.random::<f64>();
        let mut high = low + self.width;
        while h(low) > level {
            low -= self.width;
        }
        while h(high) > level {
            high += self.width;
        }
        let next = shrink(h, x, level, low..high, rng);
        if self.steps < WARM_UP {
            self.steps += 1;
            let wanted = self.multiple * (next - x).abs();
            self.width += 2.0 * (wanted - self.width) / (self.steps + 2) as f64;
        }
        next
    }
}

/// The step on a bounded `support`, which needs no width: it shrinks from all of it.
#[inline]
pub fn between(
    mut h: impl FnMut(f64) -> f64,
    x: f64,
    support: Range<f64>,
    rng: &mut Generator,
) -> f64 {
    let level = h(x) - rng.sample::<f64, _>(Exp1);
    shrink(h, x, level, support, rng)
}

#[inline(always)]
fn shrink(
    mut h: impl FnMut(f64) -> f64,
    x: f64,
    level: f64,
    Range { start: mut low, end: mut high }: Range<f64>,
    rng: &mut Generator,
) -> f64 {
    loop {
        let trial = low + (high - low) * rng.random::<f64>();
        if h(trial) > level {
            return trial;
        }
        if trial < x { low = trial } else { high = trial }
    }
}

impl Step for Textbook {
    #[inline]
    fn real(&mut self, h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64 {
        self.on_line(h, x, rng)
    }

    #[inline]
    fn positive(&mut self, mut h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64 {
        self.on_line(|y| h(y.exp()) + y, x.ln(), rng).exp()
    }
}
