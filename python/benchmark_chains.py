"""Prints what one effective draw of the worst coordinate costs, beside emcee."""

import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial

import emcee
import numpy as np

import adaptive_rejection as ars
from posteriors import POSTERIORS, Floats, Posterior

SEEDS = range(3)
DRAWS = 20_000
# emcee's steps, each of which moves every walker.
BURN_IN, STEPS = 2_000, 5_000


def chain(posterior: Posterior, seed: int) -> tuple[float, float, float]:
    """The evaluations, the seconds and the effective draws, after the warm-up."""
    rng = np.random.default_rng(seed)
    ours = ars.Chain(*posterior[:2], support=posterior.support, any_shape=True)
    ours.run(0, rng=rng)
    before, start = ours.stats.evaluations, time.perf_counter()
    draws = ours.run(DRAWS, rng=rng)
    seconds = time.perf_counter() - start
    return ours.stats.evaluations - before, seconds, np.min(ars.effective_draws(draws))


def ensemble(move: emcee.moves.Move, posterior: Posterior, seed: int) -> tuple[float, float, float]:
    """The same for emcee. Its walkers are given a start in the mass, on draws of our chain."""

    def log_density(t: Floats) -> float:
        is_inside = posterior.positive is None or t[posterior.positive] > 0
        return posterior.log_density(t) if is_inside else -np.inf

    size = len(posterior.start)
    walkers = max(32, 4 * size)
    ours = ars.Chain(*posterior[:2], support=posterior.support, any_shape=True)
    starts = ours.run(100 * walkers, rng=seed)[::100]
    sampler = emcee.EnsembleSampler(walkers, size, log_density, moves=move)
    state = emcee.State(starts, random_state=np.random.RandomState(seed).get_state())
    state = sampler.run_mcmc(state, BURN_IN, store=False)
    start = time.perf_counter()
    sampler.run_mcmc(state, STEPS)
    seconds = time.perf_counter() - start
    # One walker's draws after another's.
    series = sampler.get_chain().transpose(1, 0, 2).reshape(-1, size)
    return walkers * STEPS, seconds, np.min(ars.effective_draws(series))


def cell(run: Callable[[int], tuple[float, float, float]]) -> str:
    runs = [run(seed) for seed in SEEDS]
    evaluations = statistics.median(count / worth for count, _, worth in runs)
    milliseconds = statistics.median(1e3 * seconds / worth for _, seconds, worth in runs)
    return "{:,g} in {:,g} ms".format(*(float(f"{x:.2g}") for x in (evaluations, milliseconds)))


def main() -> None:
    warnings.simplefilter("ignore", ars.MixingWarning)
    print("| | `any_shape` | emcee | emcee's `DEMove` |\n|---|--:|--:|--:|")
    moves = emcee.moves.StretchMove(), emcee.moves.DEMove()
    for name, posterior in POSTERIORS.items():
        runs = [partial(chain, posterior), *(partial(ensemble, move, posterior) for move in moves)]
        print(f"| {name} | {' | '.join(map(cell, runs))} |", flush=True)


if __name__ == "__main__":
    main()
