"""A cliff that is an overflow is an error that names the stable form. A constraint is not."""

import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars

DRAWS = 1_500


def by_sampler(**options):
    return lambda h, support, _: ars.Sampler(h, support=support, **options).sample(
        DRAWS, rng=mixed(1)
    )


def by_draw(h, support, _):
    warm, rng = ars.WarmStart(), np.random.default_rng(mixed(1))
    return [ars.draw(h, warm, support=support, rng=rng) for _ in range(DRAWS)]


def by_many(count, **options):
    return lambda h, support, _: ars.draw_many(
        lambda x, _: h(x), count, support=support, rng=mixed(1), **options
    )


def settled(step, x):
    rng = np.random.default_rng(mixed(1))
    return [x := step(x, rng) for _ in range(3 * DRAWS)][DRAWS::10]


def by_slice(h, support, start):
    tuner = ars.SliceTuner()
    return settled(lambda x, rng: ars.slice_step(h, x, tuner, support=support, rng=rng), start)


def by_slices(h, support, start):
    x, tuner, rng = np.full(300, start), ars.SliceTuner(300), np.random.default_rng(mixed(1))
    for _ in range(200):
        x = ars.slice_step_many(lambda x, _: h(x), x, tuner, support=support, rng=rng)
    return x


def by_metropolis(h, support, start):
    return settled(lambda x, rng: ars.metropolis(h, x, support=support, rng=rng).value, start)


def by_chain(**options):
    def run(h, support, start):
        chain = ars.Chain(lambda t: h(t[0]), [start], support={0: support}, **options)
        return chain.run(3 * DRAWS, warm_up=500, rng=mixed(1))[::10, 0]

    return run


ENTRIES = {
    "Sampler": by_sampler(),
    "a log-concave Sampler": by_sampler(any_shape=False),
    "draw": by_draw,
    "draw_many": by_many(DRAWS),
    "draw_many of any shape": by_many(50, any_shape=True),
    "slice_step": by_slice,
    "slice_step_many": by_slices,
    "metropolis": by_metropolis,
    "Chain": by_chain(any_shape=False),
    "a Chain of any shape": by_chain(any_shape=True),
}
LINE, POSITIVE = (None, None), (0, None)


def overflowing(kind, rng):
    """The typed formula, the one that its error advises, a word of that advice, and the support."""
    n, sd = rng.integers(2, 40), rng.uniform(600, 2_000)
    slope = n * (1 - rng.uniform(3e-4, 1e-3))
    forms = {
        "exp": (
            lambda x: n * (x - np.log(1 + np.exp(x))) - (x / sd) ** 2 / 2,
            lambda x: n * (x - np.logaddexp(0, x)) - (x / sd) ** 2 / 2,
            "np.logaddexp(0, x)",
            LINE,
        ),
        "cosh": (
            lambda x: x - np.log(np.cosh(x)) - (x / sd) ** 2 / 2,
            lambda x: x - np.logaddexp(x, -x) - (x / sd) ** 2 / 2,
            "np.logaddexp(x, -x)",
            LINE,
        ),
        "i0": (
            lambda x: slope * x - n * np.log(special.i0(x)),
            lambda x: slope * x - n * (np.log(special.i0e(x)) + x),
            "i0e(x)",
            POSITIVE,
        ),
        "ndtr": (
            lambda x: np.log(special.ndtr(x - 40 - n / 9)) - 25 * x * x,
            lambda x: special.log_ndtr(x - 40 - n / 9) - 25 * x * x,
            "log_ndtr",
            LINE,
        ),
    }
    return forms[kind]


def assert_follows(draws, h, low, high):
    edges = np.linspace(low, high, 200_001)
    with np.errstate(all="ignore"):
        values = h((edges[1:] + edges[:-1]) / 2)
    sums = np.r_[0, np.exp(values - values.max()).cumsum()]
    assert stats.kstest(draws, lambda x: np.interp(x, edges, sums / sums[-1])).pvalue > 1e-5


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("kind", ["exp", "cosh", "i0", "ndtr"])
def test_an_overflow_is_refused_and_its_advice_works(kind, entry):
    rng = np.random.default_rng([mixed(1), list(ENTRIES).index(entry)])
    typed, stable, advice, support = overflowing(kind, rng)
    with pytest.raises(ars.InvalidDensity, match="that is an overflow") as caught:
        ENTRIES[entry](typed, support, 9.0)
    assert advice in str(caught.value) and caught.value.value == -np.inf
    reach = (-3, 5) if kind == "ndtr" else (support[0] if kind == "i0" else -20, 2e5)
    assert_follows(ENTRIES[entry](stable, support, 9.0), stable, *reach)


def test_the_first_draw_sees_an_overflow_and_gives_its_place():
    def logit(x):
        return 5 * x - 5 * np.log(1 + np.exp(x)) - x * x / 2e6

    def von_mises(x):
        return 29.98215 * x - 30 * np.log(special.i0(x))

    for h, support, place in [(logit, LINE, 709.78), (von_mises, POSITIVE, 709.78)]:
        with pytest.raises(ars.InvalidDensity, match="overflow") as caught:
            ars.Sampler(h, support=support)
        assert caught.value.x == pytest.approx(place, abs=5)
    with pytest.raises(ars.InvalidDensity, match="overflow in `exp`"):
        ars.draw(logit, start=[700, 720], rng=mixed(1))


def test_one_target_among_many_is_named():
    def h(x, index):
        return np.where(x < 0, -np.inf, x - np.log1p(np.exp(x)) - x * x / variances[index])

    variances = np.where(np.arange(40) == 17, 2e7, 2.0)
    with pytest.raises(ars.InvalidDensity, match="overflow") as caught:
        for seed in range(40):
            ars.draw_many(h, 40, rng=mixed(seed))
    assert caught.value.coordinate == 17


def test_an_overflow_on_the_integers():
    def h(k):
        return k - np.log1p(np.exp(k * 1.0)) - k * 1.0 * k / 2e6

    for any_shape in [True, False]:
        with pytest.raises(ars.InvalidDensity, match="overflow in `exp`"):
            ars.DiscreteSampler(h, any_shape=any_shape).sample(1_000, rng=mixed(1))


RIGHT = {
    "a constraint": lambda x: np.where(x > 8, -((x - 8) ** 2), -np.inf),
    "a constraint with an overflow far beyond it": lambda x: np.where(
        x < 9.5, x * 0.1 - np.exp(200 * (x - 10)) - (x - 9) ** 2, -np.inf
    ),
    "a constraint with a harmless overflow on both sides": lambda x: np.where(
        x > 8, 1 / (1 + np.exp(100 * x)) - (x - 8) ** 2, -np.inf
    ),
    "a soft wall": lambda x: -np.exp(300 * (x - 9.2)) - (x - 9) ** 2,
}


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("name", RIGHT)
def test_what_is_right_is_not_refused(name, entry):
    assert_follows(ENTRIES[entry](RIGHT[name], LINE, 9.0), RIGHT[name], 0, 20)


def test_a_staircase_is_unresolved():
    with pytest.raises(ars.Unresolved, match="stable formula"):
        ars.Sampler(lambda m: -25 * m * m + np.log(1 - stats.norm.cdf(10 - m)))
    sampler = ars.Sampler(lambda m: -25 * m * m + stats.norm.logsf(10 - m))
    assert sampler.ppf(0.5) == pytest.approx(0.198, abs=0.005)


def test_the_flags_are_as_they_were_afterwards():
    before = np.geterr(), special.geterr()
    with pytest.raises(ars.InvalidDensity):
        ars.Sampler(lambda x: 0.999 * x - np.log(special.i0(x)), support=POSITIVE)
    assert (np.geterr(), special.geterr()) == before
