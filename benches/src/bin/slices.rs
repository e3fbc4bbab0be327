//! The slice step beside a textbook one with the best of several widths, as a Markdown table.
//!
//! Usage: `slices [SWEEPS]`. Each figure is for one effective draw. A long run of that many sweeps gives
//! the counts, and short runs in turn give the time for a sweep.

use std::time::Instant;

use ars::SliceTuner;
use ars_tests::conditionals::{Gibbs, MODELS, Step};
use ars_tests::textbook::{Textbook, WIDTHS};

const SWEEPS: usize = 40_000;
const ROUNDS: usize = 101;
const SWEEPS_IN_A_ROUND: usize = 100;

fn nanoseconds_for_a_sweep(gibbs: &mut Gibbs<impl Step>) -> f64 {
    let start = Instant::now();
    (0..SWEEPS_IN_A_ROUND).for_each(|_| gibbs.sweep());
    start.elapsed().as_secs_f64() * 1e9 / SWEEPS_IN_A_ROUND as f64
}

fn main() {
    let sweeps = std::env::args().nth(1).map_or(SWEEPS, |text| text.parse().expect("a count"));
    println!("| | `slice_step` | Textbook | Ratio of times |\n|---|--:|--:|--:|");
    for (model, name) in MODELS {
        let mut ours = Gibbs::new(model, SliceTuner::new(), 1);
        let peers = WIDTHS.map(|width| {
            let mut peer = Gibbs::new(model, Textbook::new(width), 1);
            let run = peer.run(sweeps);
            (run.evaluations(..), run, peer)
        });
        let best = peers.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let (run, (peer_count, peer_run, mut peer)) =
            (ours.run(sweeps), best.expect("some widths"));
        let round = |_| {
            let time = nanoseconds_for_a_sweep(&mut ours) / run.effective_in_a_sweep();
            let peer_time = nanoseconds_for_a_sweep(&mut peer) / peer_run.effective_in_a_sweep();
            (peer_time / time, time, peer_time)
        };
        let mut rounds: Vec<(f64, f64, f64)> = (0..ROUNDS).map(round).collect();
        rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ((ratio, time, peer_time), count) = (rounds[ROUNDS / 2], run.evaluations(..));
        println!(
            "| {name} | {count:.1} in {time:.0} ns | {peer_count:.1} in {peer_time:.0} ns | {ratio:.2}× |"
        );
    }
}
