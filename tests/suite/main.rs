//! Statistical and end-to-end tests. Every test is seeded, with a fixed threshold and no retries.

mod accept_reject;
mod any_shape;
mod api;
mod call_sequences;
mod chain;
mod chain_any_shape;
mod chain_invariance;
mod cost;
mod deep_tails;
mod effective;
mod exact;
mod families;
mod far_noise;
mod fitting_in;
mod frozen;
mod guarded;
mod guarded_cases;
mod hidden_mass;
mod hostile;
mod integers;
mod integral;
mod late_finds;
mod manual_figures;
mod many;
mod many_cost;
mod many_refused;
mod metropolis;
mod odd_values;
mod one_record;
mod pieces;
mod plot;
mod poles;
mod properties;
mod quick_bounds;
mod quick_draw;
mod random_tables;
mod refused;
mod scan;
mod slice_agreement;
mod slice_bounds;
mod slice_step;
mod stalls;
mod stored;
mod tabulated;
mod tiling;
mod truncated_normal;
mod within;

use statrs::distribution::{ContinuousCDF, Normal};

type LogDensity = fn(f64) -> f64;

fn normal_cdf(x: f64) -> f64 {
    Normal::standard().cdf(x)
}

fn normal_h(x: f64) -> f64 {
    -0.5 * x * x
}

fn normal_slope(x: f64) -> f64 {
    -x
}
