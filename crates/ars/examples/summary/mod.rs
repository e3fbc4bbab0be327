//! Runs a chain, and compares its posterior with a reference.

use std::fmt;

/// Batches for the Monte Carlo error. Each is far longer than these chains' memory.
const BATCHES: usize = 50;

/// A parameter's name, with its posterior mean and sd from an independent computation.
pub type Reference = (&'static str, f64, f64);

/// An estimate with its Monte Carlo error.
#[derive(Debug)]
struct Estimate {
    value: f64,
    error: f64,
}

impl Estimate {
    fn mean_of(values: &[f64]) -> Self {
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let value = mean(values);
        let batches = values.chunks_exact(values.len() / BATCHES);
        let squares: Vec<f64> = batches.map(|batch| (mean(batch) - value).powi(2)).collect();
        Self { value, error: (mean(&squares) / (BATCHES - 1) as f64).sqrt() }
    }
}

/// Each parameter's reference, mean and sd.
#[derive(Debug)]
pub struct Summary(Vec<(Reference, Estimate, Estimate)>);

impl Summary {
    /// Calls `sweep` this many times, and summarises all but the first tenth of what it returns.
    pub fn of_chain<const N: usize>(
        references: [Reference; N],
        sweeps: usize,
        mut sweep: impl FnMut() -> Result<[f64; N], ars::Error>,
    ) -> Result<Self, ars::Error> {
        let chain = (0..sweeps).map(|_| sweep()).collect::<Result<Vec<_>, _>>()?;
        let rows = references.into_iter().enumerate().map(|(index, reference)| {
            let values: Vec<f64> = chain[sweeps / 10..].iter().map(|state| state[index]).collect();
            let mean = Estimate::mean_of(&values);
            let squares: Vec<f64> = values.iter().map(|x| (x - mean.value).powi(2)).collect();
            let variance = Estimate::mean_of(&squares);
            let sd = variance.value.sqrt();
            (reference, mean, Estimate { value: sd, error: variance.error / (2.0 * sd) })
        });
        Ok(Self(rows.collect()))
    }

    /// Asserts agreement within 4 Monte Carlo errors, plus the reference's own error, given as a
    /// share of the sd.
    #[cfg(test)]
    pub fn assert_agrees(&self, reference_error: f64) {
        for ((name, reference_mean, reference_sd), mean, sd) in &self.0 {
            // The sd's error says little of mixing: one visit to a long tail can multiply it.
            assert!(mean.error < 0.03 * reference_sd, "{name} mixes too slowly:\n{self}");
            for (estimate, reference) in [(mean, reference_mean), (sd, reference_sd)] {
                let tolerance = 4.0 * estimate.error + reference_error * reference_sd;
                assert!((estimate.value - reference).abs() < tolerance, "{name} is off:\n{self}");
            }
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "             mean   ± error  reference         sd  reference")?;
        for ((name, reference_mean, reference_sd), mean, sd) in &self.0 {
            write!(f, "\n{name:<7}{:10.4}{:10.4}{reference_mean:>11}", mean.value, mean.error)?;
            write!(f, "{:11.4}{reference_sd:>11}", sd.value)?;
        }
        Ok(())
    }
}
