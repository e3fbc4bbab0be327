"""Prints the Python package's speed beside NumPy's and SciPy's, as a Markdown table."""

import math
import statistics
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.stats.sampling import NumericalInversePolynomial

import adaptive_rejection as ars

ROUNDS = 21
Work = Callable[[], object]
Floats = NDArray[np.float64]
rng = np.random.default_rng(1)


def report(name: str, ours: Work, peer_name: str, peer: Work) -> None:
    """The two take turns, so that a busy moment hits them alike."""
    times: tuple[list[float], list[float]] = [], []
    for _ in range(ROUNDS):
        for work, taken in zip((ours, peer), times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(1e3 * (time.perf_counter() - start))
    mine, theirs = map(statistics.median, times)
    print(f"| {name} | {mine:.3g} ms | {peer_name} | {theirs:.3g} ms | {theirs / mine:.1f}× |")


class StudentT3:
    def logpdf(self, x: float) -> float:
        return -2 * math.log1p(x * x / 3)

    def pdf(self, x: float) -> float:
        return (1 + x * x / 3) ** -2


def set_up_and_draw(size: int) -> None:
    target = StudentT3()
    report(
        f"Set-up plus {size:,} draws of a t₃",
        lambda: ars.Sampler(target.logpdf).sample(size, rng=rng),
        "`NumericalInversePolynomial`",
        lambda: NumericalInversePolynomial(target, random_state=rng).rvs(size),
    )


def logistic_effects(count: int, rows: int) -> None:
    offsets = rng.normal(size=(count, rows))
    successes = rng.binomial(rows, 0.5, count)
    warm_all, warm_each = ars.WarmStart(count), [ars.WarmStart() for _ in range(count)]

    def together(b: Floats, index: NDArray[np.intp]) -> Floats:
        return (
            successes[index] * b - np.log1p(np.exp(offsets[index] + b[:, None])).sum(1) - b * b / 2
        )

    def one(index: int) -> float:
        row, total = offsets[index], successes[index]
        return ars.draw(
            lambda b: total * b - np.log1p(np.exp(row + b)).sum() - b * b / 2,
            warm_each[index],
            rng=rng,
        )

    report(
        f"`draw_many`, {count:,} logistic effects with {rows} rows each",
        lambda: ars.draw_many(together, warm_all, rng=rng),
        "a loop of `draw`",
        lambda: [one(index) for index in range(count)],
    )


def main() -> None:
    print("| Work | Time | Beside | Its time | Ratio |\n|---|--:|---|--:|--:|")
    normal = ars.Sampler(lambda x: -0.5 * x * x)
    normal.sample(1_000_000, rng=rng)
    report(
        "A million more normal draws",
        lambda: normal.sample(1_000_000, rng=rng),
        "`Generator.standard_normal`",
        lambda: rng.standard_normal(1_000_000),
    )
    set_up_and_draw(1_000)
    set_up_and_draw(1_000_000)
    means = rng.normal(size=100_000)
    report(
        "`truncated_normal`, 100,000 means",
        lambda: ars.truncated_normal(means, 1, 0, np.inf, rng=rng),
        "`truncnorm.rvs`",
        lambda: stats.truncnorm.rvs(-means, np.inf, means, random_state=rng),
    )
    logistic_effects(5_000, 20)


if __name__ == "__main__":
    main()
