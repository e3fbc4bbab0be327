//! Heights that need no `exp`. An envelope may be raised at will, so its logs are rounded up to a
//! grid whose exponentials can be looked up.

use std::f64::consts::LN_2;

use envelope::{higher, lower};

/// The grid has 2⁷ steps from one power of 2 to the next, so a step raises a height by 0.5%.
const STEP_BITS: u32 = 7;
const STEPS: usize = 1 << STEP_BITS;
const STEP: f64 = LN_2 / STEPS as f64;
/// exp(`STEP` ÷ 2).
const HALF_FACTOR: f64 = 1.0027112750502025;
/// The exponential of a log within this of 0 is a normal float.
const LARGEST_EXPONENT: f64 = 700.0;
/// Adding this to a small number rounds it to an integer, which is then in the low bits. On a plain
/// x86-64, `f64::round` is a call.
pub(super) const ROUNDER: f64 = 1.5 / f64::EPSILON;

/// The grid's heights from 1 up to 2.
static OCTAVE: [f64; STEPS] = {
    let (mut heights, mut step) = ([1.0; STEPS], 1);
    while step < STEPS {
        heights[step] = heights[step - 1] * HALF_FACTOR * HALF_FACTOR;
        step += 1;
    }
    heights
};

/// A height on the grid, and its log.
#[derive(Clone, Copy, Debug)]
pub(super) struct Height {
    pub log: f64,
    pub value: f64,
}

impl Height {
    /// The first height on the grid at or above exp(`log`). It is capped at e⁷⁰⁰, which no tight
    /// envelope reaches.
    #[inline(always)]
    pub fn above(log: f64) -> Self {
        let log = lower(LARGEST_EXPONENT, higher(-LARGEST_EXPONENT, log));
        let rounded = (log * STEP.recip() + 0.5) + ROUNDER;
        let steps = rounded.to_bits();
        // The whole powers of 2 are added to the float's exponent.
        let octaves = (steps >> STEP_BITS) << (f64::MANTISSA_DIGITS - 1);
        let value = OCTAVE[steps as usize % STEPS].to_bits().wrapping_add(octaves);
        Self { log: (rounded - ROUNDER) * STEP, value: f64::from_bits(value) }
    }

    /// As `above`, on the grid that lies halfway between those heights.
    #[inline(always)]
    pub fn above_and_off_grid(log: f64) -> Self {
        let Self { log, value } = Self::above(log - 0.5 * STEP);
        Self { log: log + 0.5 * STEP, value: value * HALF_FACTOR }
    }
}

#[cfg(test)]
mod tests {
    use super::{Height, LARGEST_EXPONENT, STEP};

    #[test]
    fn a_log_is_raised_by_at_most_a_step_and_has_its_height() {
        let logs = (-69_999..70_000).map(|count| f64::from(count) / 100.0);
        for log in logs.chain([1e-300, STEP, -STEP]) {
            for height in [Height::above(log), Height::above_and_off_grid(log)] {
                assert!((-1e-12..STEP + 1e-12).contains(&(height.log - log)), "{log}");
                let Height { log, value } = height;
                assert!((value / log.exp() - 1.0).abs() < 1e-12, "{log}: {value}");
            }
        }
    }

    #[test]
    fn logs_beyond_the_grid_stay_extreme_and_nan_stays_nan() {
        assert!(Height::above(f64::INFINITY).value >= LARGEST_EXPONENT.exp());
        assert!((0.0..1e-300).contains(&Height::above(f64::NEG_INFINITY).value));
        assert!(Height::above(f64::NAN).log.is_nan());
    }
}
