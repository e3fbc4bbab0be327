"""Everyday targets whose mass hides from a survey, with no settings."""

import math

import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars

DRAWS = 1_000_000
HALF_LINE = (0, np.inf)
TIMES = np.arange(1, 201)


def assert_share(hits, share):
    assert abs(hits.mean() - share) <= 4.5 * math.sqrt(share * (1 - share) / len(hits))


def falling(x):
    line = math.exp(-2 - (x - 1460.8) ** 2 / 2) / math.sqrt(2 * math.pi)
    return np.log(math.exp(-x / 200) / 200 + line)


def period(f):
    return -0.5 * np.sum((np.sin(0.2 * np.pi * TIMES) - np.sin(2 * np.pi * f * TIMES)) ** 2)


def scales(x):
    return np.logaddexp(-2 * np.log(x / 1e-9) ** 2, -2 * np.log(x) ** 2) - np.log(x)


def line(x):
    return np.log1p(50 * np.exp(-2 * (x - 661.7) ** 2))


@pytest.mark.parametrize(
    ("logpdf", "support", "place", "reach", "share"),
    [
        (line, (0, 3000), 661.7, 2, 0.02177),
        (falling, (0, 3000), 1460.8, 5, 0.1192),
        (falling, HALF_LINE, 1460.8, 5, 0.1192),
        (lambda x: -50 * (x * (x - 3) * (x - 5)) ** 2, None, 5, 0.5, 0.3),
        (period, (0, 0.5), 0.1, 1e-3, 1),
        (scales, HALF_LINE, 0, 1e-4, 0.5),
        (lambda x: -0.95 * np.log(abs(np.cos(x))), (0, np.pi), np.pi / 2, 1e-3, 0.6845),
    ],
)
def test_densities(logpdf, support, place, reach, share):
    draws = ars.Sampler(logpdf, support=support).sample(DRAWS, rng=mixed(1))
    assert_share(abs(draws - place) < reach, share)


@pytest.mark.parametrize("knots", [100, 3000])
def test_an_interpolated_table(knots):
    x = np.linspace(-4, 4, knots)
    y = np.exp(-x * x / 2) * np.random.default_rng(mixed(1)).uniform(0.9, 1.1, knots)
    draws = ars.Sampler(lambda t: np.log(np.interp(t, x, y)), support=(-4, 4)).sample(
        DRAWS, rng=mixed(1)
    )
    middle = abs(x[1:]) < 2.5
    masses, counts = (y[1:] + y[:-1])[middle], np.histogram(draws, x)[0][middle]
    assert stats.chisquare(counts, masses / masses.sum() * counts.sum()).pvalue > 1e-5


def test_a_histogram_as_a_function():
    counts, edges = np.histogram(np.random.default_rng(mixed(1)).lognormal(size=1000), 200)

    def logpdf(x):
        return np.log(counts[np.searchsorted(edges, x) - 1])

    draws = ars.Sampler(logpdf, support=(edges[0], edges[-1])).sample(DRAWS, rng=mixed(1))
    drawn, occupied = np.histogram(draws, edges)[0], counts > 0
    assert stats.chisquare(drawn[occupied], counts[occupied] * 1000).pvalue > 1e-5


def poisson(k, mean):
    return k * math.log(mean) - mean - math.lgamma(k + 1)


@pytest.mark.parametrize(("step", "mean"), [(10, 200), (50, 3)])
def test_a_lattice(step, mean):
    def logpmf(k):
        return -np.inf if k % step else poisson(k // step, mean)

    draws = ars.DiscreteSampler(logpmf, support=HALF_LINE).sample(DRAWS, rng=mixed(1))
    assert abs(draws.mean() / step - mean) < 4.5 * math.sqrt(mean / DRAWS)


def geometric_with_an_atom(k):
    return np.log(0.95 * (20 / 21) ** k / 21 + 0.05 * (k == 99))


@pytest.mark.parametrize(
    ("logpmf", "support", "k", "share"),
    [
        (lambda k: math.log(600 if k == 6137 else 1), (0, 9999), 6137, 0.0566),
        (lambda k: math.lgamma(k) - math.lgamma(k + 4), (1, np.inf), 1, 0.75),
        (lambda k: -k * k / 200, None, 0, 0.039894),
        (geometric_with_an_atom, HALF_LINE, 99, 0.05036),
        (lambda k: poisson(k, 5e6) if k else math.log(0.25), HALF_LINE, 0, 0.2),
    ],
)
def test_masses(logpmf, support, k, share):
    assert_share(
        ars.DiscreteSampler(logpmf, support=support).sample(DRAWS, rng=mixed(1)) == k, share
    )


def test_sparse_weights():
    rng = np.random.default_rng(mixed(1))
    weights = rng.uniform(0.1, 1, 5000) * (rng.random(5000) < 0.01)
    sampler = ars.DiscreteSampler(lambda k: np.log(weights[k]), support=(0, 4999))
    assert np.array_equal(np.unique(sampler.sample(DRAWS, rng=mixed(1))), np.flatnonzero(weights))


def test_capture_and_recapture():
    def logpmf(n):
        return special.gammaln([n - 49, n - 39, n - 79, n + 1]) @ [1, 1, -1, -1] - math.log(n)

    assert (
        np.median(ars.DiscreteSampler(logpmf, support=(80, np.inf)).sample(DRAWS, rng=mixed(1)))
        == 209
    )


@pytest.mark.parametrize(
    ("logpdf", "support"),
    [
        (lambda x: -2 * np.log(abs(np.cos(x))), (0, 3)),
        (lambda x: -2 * np.log(abs(x * x - 2)), None),
        (lambda x: np.log(np.tan(x)), (0, np.pi / 2)),
    ],
)
def test_a_pole_between_floats_that_does_not_integrate(logpdf, support):
    with pytest.raises(ars.Improper, match="pole"):
        ars.Sampler(logpdf, support=support)


@pytest.mark.parametrize("theta", [0.00137, 0.001])
def test_underflow_is_named(theta):
    with pytest.raises(ars.NoMass, match="underflow"):
        ars.Sampler(lambda u: np.log(u * u * np.exp(-np.hypot(1, u) / theta)), support=HALF_LINE)


def test_fringes_in_one_long_call():
    sampler = ars.Sampler(lambda x: np.log(np.cos(10 * x) ** 2) - x * x / 2)
    assert_share(np.cos(20 * sampler.sample(20_000_000, rng=mixed(1))) > 0, 0.5 + 1 / np.pi)


def test_no_start_is_dropped():
    starts = np.arange(1, 6001) / 6001
    for spike in starts[3000:3002]:
        sampler = ars.Sampler(
            lambda x, spike=spike: math.log(1e8) * (abs(x - spike) < 5e-9),
            support=(0, 1),
            start=starts,
        )
        assert_share(abs(sampler.sample(10_000, rng=mixed(1)) - spike) < 5e-9, 0.5)


def step(x):
    return math.log(1e5) * (abs(x - 0.6) < 5e-6)


def test_scan_sets_how_narrow_a_feature_is_seen():
    assert ars.Sampler(step, support=(0, 1)).ln_normalizer_bounds()[1] < 0.01
    assert ars.Sampler(step, support=(0, 1), scan=250_000).ln_normalizer_bounds()[0] > 0.69
    draws = [
        ars.draw(step, support=(0, 1), any_shape=True, scan=250_000, rng=mixed(i)) for i in range(9)
    ]
    assert any(map(step, draws))
    with pytest.raises(ars.InvalidParameter, match="`any_shape=True`"):
        ars.Sampler(step, any_shape=False, scan=100)
    with pytest.raises(ars.InvalidParameter, match="scan"):
        ars.DiscreteSampler(step, scan=-1)


def test_a_late_find_spoils_only_earlier_calls():
    def wider(x):
        return math.log(1e4) * (abs(x - 0.6) < 5e-5)

    draws = ars.Sampler(wider, support=(0, 1), scan=100).sample(5_000_000, rng=mixed(1))
    assert_share(abs(draws - 0.6) < 5e-5, 0.50003)

    sampler = ars.Sampler(wider, support=(0, 1), scan=100)
    sampler.sample(50, rng=mixed(1))
    with pytest.raises(ars.MissedMass, match=r"start=\[.*`scan`") as caught:
        sampler.sample(5_000_000, rng=mixed(1))
    again = ars.Sampler(wider, support=(0, 1), start=[caught.value.x])
    assert_share(abs(again.sample(10_000, rng=mixed(1)) - 0.6) < 5e-5, 0.50003)
