//! The slice step beside a textbook one with the best of several widths, as a Markdown table.
//!
//! Usage: `slices [SWEEPS]`. Each figure is for one effective draw, and is the median of several runs
//! of that many sweeps, which the contenders make in turn.

use ars::SliceTuner;
use ars_tests::conditionals::{Gibbs, MODELS, Run};
use ars_tests::textbook::{Textbook, WIDTHS};

const SWEEPS: usize = 4_000;
const ROUNDS: usize = 11;

/// The evaluations and the nanoseconds.
fn medians(runs: &[Run]) -> [f64; 2] {
    [|run: &Run| run.evaluations(0..usize::MAX), Run::nanoseconds].map(|figure| {
        let mut figures: Vec<f64> = runs.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures[figures.len() / 2]
    })
}

fn main() {
    let sweeps = std::env::args().nth(1).map_or(SWEEPS, |text| text.parse().expect("a count"));
    println!("| | `slice_step` | Textbook | Ratio of evaluations | Ratio of times |");
    println!("|---|--:|--:|--:|--:|");
    for (model, name) in MODELS {
        let mut ours = (Gibbs::new(model, SliceTuner::new(), 1), Vec::new());
        let mut peers =
            WIDTHS.map(|width| (Gibbs::new(model, Textbook::new(width), 1), Vec::new()));
        for _ in 0..ROUNDS {
            ours.1.push(ours.0.run(sweeps));
            peers.iter_mut().for_each(|(gibbs, runs)| runs.push(gibbs.run(sweeps)));
        }
        let [count, time] = medians(&ours.1);
        let best =
            |at: usize| peers.iter().map(|peer| medians(&peer.1)[at]).fold(f64::MAX, f64::min);
        let (peer_count, peer_time) = (best(0), best(1));
        println!(
            "| {name} | {count:.1} in {time:.0} ns | {peer_count:.1} in {peer_time:.0} ns | {:.2}× | {:.2}× |",
            peer_count / count,
            peer_time / time
        );
    }
}
