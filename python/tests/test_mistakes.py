"""Common mistakes, and formulas as textbooks have them."""

import math

import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars

DATA = np.random.default_rng(mixed(1)).normal(3, 2, 1_000)


class Counted:
    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, x):
        self.calls += 1
        return self.function(x)


def assert_masses(sampler, ks, masses):
    counts = (sampler.sample(100_000, rng=mixed(1))[:, None] == ks).sum(0)
    expected = 100_000 * np.append(masses, 1 - np.sum(masses))
    assert stats.chisquare(np.append(counts, 100_000 - counts.sum()), expected).pvalue > 1e-5


@pytest.mark.parametrize(
    ("kind", "function", "side"),
    [
        (ars.Sampler, lambda x: -x, "left"),
        (ars.Sampler, lambda x: x * x, "(left|right)"),
        (ars.Sampler, lambda x: -(x**3), "left"),
        (ars.Sampler, lambda mean: np.sum((DATA - mean) ** 2) / 8, "(left|right)"),
        (ars.DiscreteSampler, lambda k: -k, "left"),
    ],
)
def test_a_rising_tail_is_named_at_once(kind, function, side):
    counted = Counted(function)
    with pytest.raises(ars.Improper, match=f"rises to the {side}.*support=.*sign"):
        kind(counted)
    assert counted.calls < 20_000


def test_a_target_that_floats_cannot_resolve_is_refused_at_once():
    huge, steep = Counted(lambda x: -1e19 - x * x), Counted(lambda x: -1000 * abs(x))
    with pytest.raises(ars.Stalled, match="subtract a constant"):
        ars.Sampler(huge)
    with pytest.raises(ars.Stalled):
        ars.Sampler(steep).sample(within=(9.1e15, None))
    assert max(huge.calls, steep.calls) < 20_000


def test_exact_integer_arithmetic_is_not_taken_far_out():
    ks, from_zero = np.arange(9), {"support": (0, None)}
    for sampler in [
        ars.DiscreteSampler.from_mass(lambda k: 3**k / math.factorial(k), **from_zero),
        ars.DiscreteSampler(lambda k: k * math.log(3) - math.log(math.factorial(k)), **from_zero),
    ]:
        assert_masses(sampler, ks, stats.poisson(3).pmf(ks))
    halves = ars.DiscreteSampler.from_mass(lambda k: 1 / 2**k, **from_zero)
    assert_masses(halves, ks, 0.5 ** (ks + 1))


def test_exact_integer_arithmetic_with_a_heavy_tail_is_refused():
    with pytest.raises(ars.Unresolved, match="lgamma"):
        ars.DiscreteSampler.from_mass(
            lambda k: math.comb(2 * k, k) / 4**k / (k + 1), support=(0, None)
        )


def test_powers_of_integers_do_not_wrap():
    every, near = np.arange(-99_999.0, 100_000), np.arange(-3, 4)
    for log_mass, vectorized in [
        (lambda k: -(k**4) / 1e6, True),
        (lambda k: -np.log(1 + k**4), True),
        (lambda k: -np.log(1 + k**4), False),
    ]:
        sampler = ars.DiscreteSampler(log_mass, vectorized=vectorized)
        assert_masses(sampler, near, np.exp(log_mass(near)) / np.exp(log_mass(every)).sum())
    zeta = ars.DiscreteSampler.from_mass(lambda k: 1 / k**2, support=(1, None), vectorized=True)
    assert_masses(zeta, near + 4, stats.zipf(2).pmf(near + 4))


def test_a_likelihood_in_float32_is_sampled_or_refused_at_once_for_its_noise():
    data = DATA.astype(np.float32)
    tolerable = Counted(lambda mean: -np.sum((data - np.float32(mean)) ** 2) / np.float32(8))
    draws = ars.Sampler(tolerable).sample(10_000, rng=mixed(1))
    assert stats.kstest(draws, stats.norm(DATA.mean(), 2 / 1_000**0.5).cdf).pvalue > 1e-5
    coarse = Counted(lambda mean: -np.sum((data - np.float32(mean)) ** 2) * np.float32(20))
    arcsine = Counted(lambda x: -np.log(np.float32(x) * (1 - np.float32(x))) / 2)
    for function, support in [(coarse, None), (arcsine, (0, 1))]:
        with pytest.raises(ars.Unresolved, match="rounding noise"):
            ars.Sampler(function, support=support)
    assert max(tolerable.calls, coarse.calls, arcsine.calls) < 50_000


def test_a_pole_at_the_edge_of_an_undeclared_support_is_sampled():
    target = stats.gamma(0.3)
    draws = ars.Sampler(target.logpdf, vectorized=True).sample(100_000, rng=mixed(1))
    assert stats.kstest(draws, target.cdf).pvalue > 1e-5


def test_a_change_point_among_200_000_is_sampled():
    rng = np.random.default_rng(mixed(1))
    sums = np.cumsum(np.r_[rng.poisson(3, 120_000), rng.poisson(3.02, 80_000)])

    def log_mass(k):
        before, after = sums[k - 1] + 1, sums[-1] - sums[k - 1] + 2
        gammas = special.gammaln(before) + special.gammaln(after)
        return gammas - before * np.log(k) - after * np.log(len(sums) - k)

    sampler = ars.DiscreteSampler(log_mass, support=(1, len(sums) - 1), vectorized=True)
    cdf = np.cumsum(special.softmax(log_mass(np.arange(1, len(sums)))))
    draws = np.sort(sampler.sample(100_000, rng=mixed(1)))
    seen = np.searchsorted(draws, np.arange(1, len(sums)), side="right") / len(draws)
    assert stats.kstwo(len(draws)).sf(np.abs(seen - cdf).max()) > 1e-5


@pytest.mark.parametrize("any_shape", [False, True])
def test_an_infinite_value_is_named(any_shape):
    with pytest.raises(ars.InvalidDensity, match="inf"):
        ars.draw(lambda x: np.inf if x > 3 else -np.inf, any_shape=any_shape)


def test_a_chain_that_starts_where_its_terms_are_huge_advises_a_better_start():
    rng = np.random.default_rng(mixed(1))
    rows = np.c_[rng.integers(0, 2, 200), rng.uniform(20, 80, 200), np.ones(200)]
    counts = rng.poisson(np.exp(rows @ [0.2, 0.03, -1]))

    def posterior(beta):
        return np.sum(counts * (rows @ beta) - np.exp(rows @ beta)) - beta @ beta / 200

    with pytest.raises(ars.Stalled, match="better start"):
        ars.Chain(posterior, np.ones(3)).run(10, rng=mixed(1))
    assert ars.Chain(posterior, np.zeros(3)).run(100, rng=mixed(1))[:, 1].mean() == pytest.approx(
        0.03, abs=0.01
    )
