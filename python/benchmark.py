"""Prints the Python package's speed beside NumPy's and SciPy's, as Markdown tables."""

import math
import statistics
from collections.abc import Callable
from functools import partial
from timeit import timeit
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.stats.sampling import NumericalInversePolynomial

import adaptive_rejection as ars

ROUNDS = 21
Work = Callable[[], object]
Floats = NDArray[np.float64]
rng = np.random.default_rng(1)


def medians(*works: Work, calls: int = 1, count: int = ROUNDS) -> list[float]:
    """Seconds for one call. They take turns, so that a busy moment hits them alike."""
    rounds = [[timeit(work, number=calls) / calls for work in works] for _ in range(count)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def report(
    name: str, ours: Work, peer_name: str, peer: Work, peer_scale: int = 1, rounds: int = ROUNDS
) -> None:
    mine, theirs = (1e3 * seconds for seconds in medians(ours, peer, count=rounds))
    theirs *= peer_scale
    times = f"{rounded(mine)} ms | {peer_name} | {rounded(theirs)} ms"
    print(f"| {name} | {times} | {theirs / mine:.1f}× |")


class StudentT3:
    def logpdf(self, x: float) -> float:
        return -2 * math.log1p(x * x / 3)

    def pdf(self, x: float) -> float:
        return (1 + x * x / 3) ** -2


def set_up_and_draw(size: int, vectorized: bool) -> None:
    target = StudentT3()
    logpdf = (lambda x: -2 * np.log1p(x * x / 3)) if vectorized else target.logpdf
    report(
        f"Set-up plus {size:,} draws of a t₃, {'an array' if vectorized else 'a scalar'} function",
        lambda: ars.Sampler(logpdf, vectorized=vectorized).sample(size, rng=rng),
        "`NumericalInversePolynomial`",
        lambda: NumericalInversePolynomial(target, random_state=rng).rvs(size),
    )


def truncated(name: str, target: object, low: float, high: float) -> None:
    # Without a centre in its domain, numerical inversion warns.
    inside = {"domain": (low, high), "center": low + 0.5, "random_state": rng}
    report(
        f"Set-up plus 1,000 draws of `stats.{name}` on ({low}, {high})",
        lambda: ars.Sampler(target, support=(low, high)).sample(1_000, rng=rng),
        "`NumericalInversePolynomial`",
        lambda: NumericalInversePolynomial(target, **inside).rvs(1_000),
    )


def tables(rows: int) -> None:
    """A line of ratios. The heights are uniform noise, so that every row is a kink or a jump."""
    x, y, size = np.linspace(1, 2, rows + 1), rng.random(rows + 1), 1_000_000
    weights, p = y[1:], np.cumsum(y)

    def inverted(sums: Floats) -> Floats:
        return np.interp(rng.random(size), sums / sums[-1], x)

    def summed(masses: Floats) -> Floats:
        return inverted(np.concatenate([[0], np.cumsum(masses)]))

    def cell(make: Callable[[], ars.Sampler | ars.DiscreteSampler], peer: Work) -> str:
        count = ROUNDS if rows < size else 5
        mine, theirs = medians(lambda: make().sample(size, rng=rng), peer, count=count)
        return f"{rounded(1e3 * mine)} ms, {theirs / mine:.1f}×"

    cells = [
        cell(lambda: ars.Sampler.from_tabulated(x, y), lambda: summed(y[:-1] + y[1:])),
        cell(lambda: ars.Sampler.from_histogram(weights, x), lambda: summed(weights)),
        cell(lambda: ars.Sampler.from_cdf(x, p), lambda: inverted(p)),
        cell(
            lambda: ars.DiscreteSampler.from_weights(weights),
            lambda: rng.choice(rows, size, p=weights / weights.sum()),
        ),
        cell(lambda: ars.Sampler.from_log_log(x, y), lambda: summed(y[:-1] + y[1:])),
    ]
    print(f"| {rows:,} | {' | '.join(cells)} |")


def table_ranges(rows: int, size: int) -> None:
    weights, limits = np.arange(1.0, rows + 1) ** -2, rng.integers(rows, size=size)
    ours, sums = ars.DiscreteSampler.from_weights(weights), np.cumsum(weights)
    report(
        f"A draw of weights k⁻² on {rows:,} rows above each of {size:,} limits",
        lambda: ours.sample(within=(limits, None), rng=rng),
        "`np.searchsorted` on the sums",
        lambda: np.searchsorted(sums, rng.uniform(sums[limits] - weights[limits], sums[-1])),
    )


def quantiles(name: str, target: Any) -> None:
    ours, peer, shares = ars.Sampler(target), NumericalInversePolynomial(target), rng.random(10**6)
    report(
        f"A million quantiles of `stats.{name}`",
        lambda: ours.ppf(shares),
        "`NumericalInversePolynomial`",
        lambda: peer.ppf(shares),
    )


class Quadratic:
    def logpdf(self, x: float) -> float:
        return -x * x


def single_calls() -> None:
    print("\n| One call | Time | `rng.normal(1.0, 2.0)` | In times of that |\n|---|--:|--:|--:|")
    sampler, warm = ars.Sampler(lambda x: -0.5 * x * x), ars.WarmStart()
    model, jitted = Quadratic(), numba.njit(lambda x: -x * x)
    compiled = numba.cfunc("float64(float64)")(lambda x: -x * x)
    calls: dict[str, Work] = {
        "`sample()`": lambda: sampler.sample(rng=rng),
        "A warm `draw` of a trivial lambda": lambda: ars.draw(lambda x: -x * x, warm, rng=rng),
        "The same of a bound method": lambda: ars.draw(model.logpdf, warm, rng=rng),
        "The same of an `njit` function": lambda: ars.draw(jitted, warm, rng=rng),
        "The same of a `cfunc`": lambda: ars.draw(compiled, warm, rng=rng),
        "A scalar `truncated_normal`": lambda: ars.truncated_normal(1.0, 2.0, 0.0, np.inf, rng=rng),
    }
    for name, call in calls.items():
        mine, theirs = (
            1e6 * each for each in medians(call, lambda: rng.normal(1.0, 2.0), calls=10_000)
        )
        print(f"| {name} | {mine:.2f} µs | {theirs:.2f} µs | {mine / theirs:.1f} |")


def logistic_effects(count: int, rows: int) -> None:
    offsets = rng.normal(size=(count, rows))
    successes = rng.binomial(rows, 0.5, count)
    warm_all, warm_each = ars.WarmStart(count), [ars.WarmStart() for _ in range(count)]

    def together(b: Floats, index: NDArray[np.intp]) -> Floats:
        return (
            successes[index] * b - np.logaddexp(0, offsets[index] + b[:, None]).sum(1) - b * b / 2
        )

    def one(index: int, warm: ars.WarmStart | None) -> float:
        row, total = offsets[index], successes[index]
        return ars.draw(
            lambda b: total * b - np.logaddexp(0, row + b).sum() - b * b / 2,
            warm,
            rng=rng,
        )

    work = f"{count:,} logistic effects with {rows} rows each"
    report(
        f"A warm `draw_many`, {work}",
        lambda: ars.draw_many(together, warm_all, rng=rng),
        "a loop of `draw`",
        lambda: [one(index, warm_each[index]) for index in range(count)],
    )
    report(
        "The same, the first time",
        lambda: ars.draw_many(together, count, rng=rng),
        "a loop of `draw`",
        lambda: [one(index, None) for index in range(count)],
    )


class Poisson:
    """Random effects on Poisson counts, with a step of each kind. The peers are tuned for each."""

    precision = 0.7**-2

    def __init__(self, count: int) -> None:
        self.x, self.offsets = 0.7 * rng.normal(size=count), 1 + 0.5 * rng.normal(size=count)
        self.counts = rng.poisson(np.exp(self.x + self.offsets)).astype(float)
        self.sds = (self.precision + (self.counts + np.exp(self.offsets)) / 2) ** -0.5
        self.warm, self.all = ars.WarmStart(count), slice(None)

    def logpdf(self, x: Any, i: Any) -> Any:
        return self.counts[i] * x - np.exp(x + self.offsets[i]) - 0.5 * self.precision * x * x

    def slope(self, x: Floats, i: Any) -> Any:
        return self.counts[i] - np.exp(x + self.offsets[i]) - self.precision * x

    def by_chords(self) -> None:
        self.x = ars.draw_many(self.logpdf, self.warm, rng=rng)

    def by_tangents(self) -> None:
        self.x = ars.draw_many(self.logpdf, self.warm, derivative=self.slope, rng=rng)

    def by_slice(self) -> None:
        """Neal's step, which evaluates only the elements that are unfinished."""
        x, widths = self.x, 3.5 * self.sds
        levels = self.logpdf(x, self.all) - rng.standard_exponential(len(x))
        lows = x - widths * rng.random(len(x))
        highs = lows + widths
        for ends, steps in [(lows, -widths), (highs, widths)]:
            i = np.flatnonzero(self.logpdf(ends, self.all) > levels)
            while len(i):
                ends[i] += steps[i]
                i = i[self.logpdf(ends[i], i) > levels[i]]
        i, self.x = np.arange(len(x)), x.copy()
        while len(i):
            self.x[i] = trials = lows + (highs - lows) * rng.random(len(i))
            left = np.flatnonzero(self.logpdf(trials, i) <= levels[i])
            i, trials, lows, highs = i[left], trials[left], lows[left], highs[left]
            is_low = trials < x[i]
            lows, highs = np.where(is_low, trials, lows), np.where(is_low, highs, trials)

    def by_metropolis(self) -> None:
        """In a Gibbs loop the target has changed, so the current value is evaluated anew."""
        trials = self.x + 2.4 * self.sds * rng.standard_normal(len(self.x))
        gains = self.logpdf(trials, self.all) - self.logpdf(self.x, self.all)
        self.x = np.where(gains > -rng.standard_exponential(len(trials)), trials, self.x)


STEPS = Poisson.by_chords, Poisson.by_tangents, Poisson.by_slice, Poisson.by_metropolis


def effective_share(step: Callable[[Poisson], None]) -> float:
    """The effective draws for each step, over 100 effects."""
    model, sweeps = Poisson(100), 4_000
    draws = [step(model) or model.x for _ in range(sweeps)]
    return float(np.mean(ars.effective_draws(draws))) / sweeps


def poisson_effects() -> None:
    """Each cell has the time for an element, and the millions of effective draws in a second."""
    print("\n| Effects | `draw_many` | With a derivative | NumPy slice step | NumPy Metropolis |")
    print("|--:|--:|--:|--:|--:|")
    shares = [effective_share(step) for step in STEPS]
    for count in (10, 100, 1_000, 10_000, 100_000):
        model, calls = Poisson(count), max(1, 20_000 // (count + 200))
        steps = [partial(step, model) for step in STEPS]
        model.by_chords()
        times = np.array(medians(*steps, calls=calls)) / count
        cells = [
            f"{rounded(1e9 * time)} ns ({times[2] / time:.1f}×), {rounded(1e-6 * share / time)}"
            for time, share in zip(times, shares, strict=True)
        ]
        print(f"| {count:,} | {' | '.join(cells)} |")


def first_poisson_effects(count: int) -> None:
    model = Poisson(count)
    pairs = list(zip(model.counts.tolist(), model.offsets.tolist(), strict=True))
    half = 0.5 * model.precision
    each = [lambda x, y=y, eta=eta: y * x - math.exp(x + eta) - half * x * x for y, eta in pairs]
    report(
        f"A first `draw_many`, {count:,} Poisson effects",
        lambda: ars.draw_many(model.logpdf, count, rng=rng),
        "a loop of `draw`, with `math`",
        lambda: [ars.draw(logpdf, rng=rng) for logpdf in each],
    )


def lower_limits(count: int) -> None:
    gamma, limits = stats.gamma(3), rng.uniform(0, 10, count)
    report(
        f"Set-up plus a draw of `stats.gamma(3)` above each of {count:,} limits",
        lambda: ars.Sampler(gamma).sample(within=(limits, None), rng=rng),
        "`isf` of scaled uniforms",
        lambda: gamma.isf(rng.random(count) * gamma.sf(limits)),
    )


def family(
    name: str, logpdf: Callable[[Any, Any], Any], parameters: Floats, **options: Any
) -> None:
    """The loop is timed on a twentieth of the members."""
    options |= {"any_shape": True, "rng": rng}
    some = [lambda x, a=a: logpdf(x, a) for a in parameters[::20].tolist()]
    report(
        f"`draw_many(any_shape=True)`, {len(parameters):,} {name}",
        lambda: ars.draw_many(lambda x, i: logpdf(x, parameters[i]), len(parameters), **options),
        "a loop of `draw`",
        lambda: [ars.draw(member, **options) for member in some],
        peer_scale=20,
    )


def klein_nishina(cosine: Any, energy: Any) -> Any:
    ratio = 1 / (1 + energy * (1 - cosine))
    return np.log(ratio * ratio * (ratio + 1 / ratio - 1 + cosine * cosine))


def families(count: int) -> None:
    family("scattering angles", klein_nishina, rng.uniform(0.1, 6.3, count), support=(-1, 1))
    family("t's", lambda x, v: -(v + 1) / 2 * np.log1p(x * x / v), rng.uniform(1, 30, count))
    family(
        "pairs of modes",
        lambda x, d: np.logaddexp(-x * x / 2, -((x - d) ** 2) / 2),
        rng.uniform(0, 12, count),
    )


def horseshoe(count: int) -> None:
    """The local precisions of normal means, a fifth of which are not 0, after a warm-up."""
    y = rng.normal(size=count) + 6 * rng.normal(size=count) * (rng.random(count) < 0.2)
    precisions, epsilons = np.ones(count), np.ones(count)
    tuner, options = ars.SliceTuner(count, warm_up=200), {"support": (0, None), "rng": rng}

    def logpdf(eta: Floats, index: NDArray[np.intp]) -> Floats:
        return -epsilons[index] * eta - np.log1p(eta)

    def step() -> None:
        precisions[:] = ars.slice_step_many(logpdf, precisions, tuner, **options)

    for _ in range(300):
        variances = 1 / (1 + 100 * precisions)
        epsilons[:] = 50 * rng.normal(variances * y, np.sqrt(variances)) ** 2
        step()
    report(
        f"`slice_step_many`, {count:,} horseshoe scales",
        step,
        "`draw_many(any_shape=True)`",
        lambda: ars.draw_many(logpdf, count, any_shape=True, **options),
        rounds=5,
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
    truncated("norm()", stats.norm(), 1, 4)
    truncated("gamma(3)", stats.gamma(3), 2, 10)
    truncated("t(4)", stats.t(4), 3, np.inf)
    for size in (1_000, 1_000_000):
        for vectorized in (True, False):
            set_up_and_draw(size, vectorized)
    quantiles("norm()", stats.norm())
    quantiles("t(3)", stats.t(3))
    means = rng.normal(size=100_000)
    report(
        "`truncated_normal`, 100,000 means",
        lambda: ars.truncated_normal(means, 1, 0, np.inf, rng=rng),
        "`truncnorm.rvs`",
        lambda: stats.truncnorm.rvs(-means, np.inf, means, random_state=rng),
    )
    lower_limits(1_000_000)
    table_ranges(260_000, 100_000)
    logistic_effects(5_000, 20)
    first_poisson_effects(10_000)
    families(20_000)
    horseshoe(50_000)
    poisson_effects()
    single_calls()
    kinds = "`from_tabulated` | `from_histogram` | `from_cdf` | `from_weights` | `from_log_log`"
    print(f"\n| Rows | {kinds} |\n|--:|--:|--:|--:|--:|--:|")
    for rows in (10, 100, 3_000, 10_000, 100_000, 1_000_000, 10_000_000):
        tables(rows)


if __name__ == "__main__":
    main()
