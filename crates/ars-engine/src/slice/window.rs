//! The running mean and sd of the values in one window of a tuner's warm-up.

/// A value this many of the last fit's sds from its centre has a weight of 1/4. Far values weigh
/// less, so that a heavy tail or the first approach to the mass cannot outweigh the rest.
const QUARTER_WEIGHT: f64 = 8.0;
/// A value d sds from the centre has the nearness n = 1 ÷ (1 + d ÷ `QUARTER_WEIGHT`), and the
/// weight n × max(n, `FAR`). This floor keeps very far values from weighing nothing, so a fit that
/// is far too narrow soon widens.
const FAR: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RunningMoments {
    pub weight: f64,
    pub mean: f64,
    pub sd: f64,
}

impl RunningMoments {
    /// Multiplies the offsets so far by `factor`, when the support and so the scale have changed.
    #[inline]
    pub fn rescale(&mut self, factor: f64) {
        let scaled = Self { mean: self.mean * factor, sd: self.sd * factor, ..*self };
        *self = if (scaled.mean + scaled.sd).is_finite() { scaled } else { Self::default() };
    }

    /// Adds a value at this `offset` from the centre of the last fit, whose sd was `last_sd`. It is
    /// Welford's update, with no square that could overflow.
    pub fn add(&mut self, offset: f64, last_sd: f64) {
        let nearness = last_sd / (last_sd + offset.abs() / QUARTER_WEIGHT);
        let weight = nearness * nearness.max(FAR);
        let total = self.weight + weight;
        let (old, new, gap) = (self.weight / total, weight / total, offset - self.mean);
        let sd = old.sqrt() * self.sd.hypot(new.sqrt() * gap);
        if sd.is_finite() {
            *self = Self { weight: total, mean: self.mean + new * gap, sd };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::RunningMoments;

    #[test]
    fn it_has_the_moments_of_values_at_any_scale() {
        for scale in [1e-200, 1.0, 1e200] {
            let mut window = RunningMoments::default();
            [1.0, 5.0, 1.0, 5.0].into_iter().for_each(|x| window.add(x * scale, 1e20 * scale));
            assert!((window.mean / scale - 3.0).abs() + (window.sd / scale - 2.0).abs() < 1e-12);
        }
    }
}
