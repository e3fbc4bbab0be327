"""Prints how long mistakes take to be refused, and how long Ctrl-C can go unheard."""

import contextlib
import signal
from collections.abc import Callable
from time import perf_counter

import numpy as np

import adaptive_rejection as ars

Work = Callable[[], object]
rng = np.random.default_rng(1)
data, heights = rng.normal(3, 2, 1_000), rng.random(4_000_000)
single = data.astype(np.float32)

MISTAKES: dict[str, Work] = {
    "`-x`, with no support": lambda: ars.Sampler(lambda x: -x),
    "`x*x`": lambda: ars.Sampler(lambda x: x * x),
    "`-x**3`": lambda: ars.Sampler(lambda x: -(x**3)),
    "A negative log-likelihood": lambda: ars.Sampler(lambda m: np.sum((data - m) ** 2)),
    "`-k` on the integers": lambda: ars.DiscreteSampler(lambda k: -k),
    "`-1e19 - x*x`": lambda: ars.Sampler(lambda x: -1e19 - x * x),
    "A range from 9.1e15 up": lambda: ars.Sampler(lambda x: -1e3 * abs(x)).sample(
        within=(9.1e15, None)
    ),
    "A coarse likelihood in `float32`": lambda: ars.Sampler(
        lambda m: -np.sum((single - np.float32(m)) ** 2) * np.float32(20)
    ),
    "`sin(1e12*x)`": lambda: ars.Sampler(lambda x: np.sin(1e12 * x), support=(0, 1)),
    "sinc², with no support": lambda: ars.Sampler.from_density(lambda x: (np.sin(x) / x) ** 2),
}

LONG_WORK: dict[str, Work] = {
    "A survey of a million points": lambda: ars.Sampler(
        lambda x: np.sin(1e12 * x), support=(0, 1), max_points=10**6, vectorized=True
    ),
    "A scan of 30 million places": lambda: ars.Sampler(
        abs, support=(0, 1), scan=3 * 10**7, vectorized=False
    ),
    "A table of a million rows, and a quantile": lambda: ars.Sampler.from_tabulated(
        np.arange(10**6), heights[: 10**6]
    ).ppf(0.5),
    "A hundred million draws": lambda: ars.Sampler(abs, support=(0, 1)).sample(10**8),
    "`effective_draws` of four million": lambda: ars.effective_draws(heights),
}


def seconds_to_refuse(work: Work) -> float:
    start = perf_counter()
    try:
        work()
    except ars.Error:
        return perf_counter() - start
    raise SystemExit("a mistake was not refused")


def longest_deafness(work: Work) -> float:
    """The most seconds between two runs of a signal's handler, while the signal keeps coming."""
    times = [perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: times.append(perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
    with contextlib.suppress(ars.Error):
        work()
    signal.setitimer(signal.ITIMER_REAL, 0)
    return float(np.diff([*times, perf_counter()]).max())


def main() -> None:
    for heading, rows, measure in [
        ("Mistake | Refused in", MISTAKES, seconds_to_refuse),
        ("Work | Ctrl-C is heard within", LONG_WORK, longest_deafness),
    ]:
        print(f"\n| {heading} |\n|---|--:|")
        for name, work in rows.items():
            print(f"| {name} | {measure(work):.2f} s |")


if __name__ == "__main__":
    main()
