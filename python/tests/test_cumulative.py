"""The CDF, the quantiles and the density."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.stats._distr_params import distcont, distdiscrete
from seeding import mixed

import adaptive_rejection as ars

# The first is periodic, and the others take seconds for one value.
LEFT_OUT = {"vonmises", "levy_stable", "studentized_range", "kstwo"}
CONTINUOUS = [row for row in distcont if row[0] not in LEFT_OUT]
# SciPy has these CDFs only by quadrature or from a short series, to about this error.
ROUGH = {"kstwobign": 1e-9, "norminvgauss": 1e-9, "nchypergeom_wallenius": 1e-10}
SHARES = np.concatenate([[1e-7, 1e-4], np.linspace(0.003, 0.997, 41), [1 - 1e-4]])

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize(("name", "shapes"), CONTINUOUS, ids=[row[0] for row in CONTINUOUS])
def test_scipys_densities(name, shapes):
    distribution, calls = getattr(stats, name)(*shapes), []
    sampler = ars.Sampler(
        lambda x: calls.append(len(x)) or distribution.logpdf(x),
        support=distribution.support(),
        vectorized=True,
    )
    calls.clear()
    x = sampler.ppf(SHARES)
    assert sum(calls) <= 5_000 and len(calls) <= 50
    assert sampler.cdf(x) == pytest.approx(SHARES, abs=1e-10)
    assert sampler.cdf(x) == pytest.approx(distribution.cdf(x), abs=ROUGH.get(name, 1e-10))
    assert sampler.pdf(x) == pytest.approx(distribution.pdf(x), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "shapes"), distdiscrete, ids=[str(row[0])[:20] for row in distdiscrete]
)
def test_scipys_masses(name, shapes):
    distribution = (getattr(stats, name) if isinstance(name, str) else name)(*shapes)
    sampler, shares = ars.DiscreteSampler(distribution), SHARES + 1e-9
    k = sampler.ppf(shares)
    assert np.array_equal(k, distribution.ppf(shares)) and np.array_equal(
        k, sampler.isf(1 - shares)
    )
    assert sampler.cdf(k) == pytest.approx(distribution.cdf(k), abs=ROUGH.get(name, 1e-13))
    assert sampler.pmf(k) == pytest.approx(distribution.pmf(k), rel=1e-10)


@pytest.mark.parametrize(
    "distribution", [stats.norm(), stats.t(2), stats.gamma(0.3), stats.lognorm(3), stats.poisson(9)]
)
def test_tails_keep_their_digits(distribution):
    is_discrete = hasattr(distribution, "pmf")
    sampler = (ars.DiscreteSampler if is_discrete else ars.Sampler)(distribution)
    small = 10.0 ** -np.arange(1, 13)
    x = distribution.isf(small)
    assert sampler.sf(x) == pytest.approx(distribution.sf(x), rel=1e-4, abs=0)
    assert sampler.isf(small) == pytest.approx(x, rel=1e-4, abs=0)
    assert sampler.ppf(small) == pytest.approx(distribution.ppf(small), rel=1e-4, abs=0)


def test_it_is_built_once_when_first_used_in_few_calls():
    calls = []
    sampler = ars.Sampler(lambda x: calls.append(x) or -x * x / 2, vectorized=True)
    sampler.sample(10, rng=mixed(1)), sampler.support(), calls.clear()
    before = sampler.stats.evaluations
    assert sampler.cdf(1) == pytest.approx(special.ndtr(1), abs=1e-14)
    assert 0 < len(calls) <= 7 and sampler.stats.evaluations - before == sum(map(len, calls)) < 700
    calls.clear(), sampler.ppf(0.3), sampler.sf(2)
    assert not calls


def test_it_is_built_again_once_draws_have_found_more_mass():
    sampler = ars.Sampler.from_density(
        lambda x: 1 + 1e4 * (abs(x - 0.3137) < 5e-5), support=(0, 1), scan=999, vectorized=True
    )
    assert sampler.cdf(0.5) == pytest.approx(0.5)
    sampler.sample(10**7, rng=mixed(1))
    assert sampler.cdf(0.5) == pytest.approx(0.75, abs=1e-10)


def test_shapes_ends_and_what_is_outside():
    gamma = ars.Sampler(stats.expon(), support=(2, None))
    counts = ars.DiscreteSampler(lambda k: -2 * np.log(k), support=(2, None))
    for sampler, density in [(gamma, gamma.pdf), (counts, counts.pmf)]:
        assert sampler.support() == (2, np.inf)
        odd = [0, 1, -0.1, 1.1, np.nan]
        assert np.array_equal(sampler.ppf(odd), [2, np.inf] + [np.nan] * 3, equal_nan=True)
        assert np.array_equal(sampler.isf(odd), [np.inf, 2] + [np.nan] * 3, equal_nan=True)
        x = [-np.inf, 1, np.inf, np.nan]
        assert np.array_equal(sampler.cdf(x), [0, 0, 1, np.nan], equal_nan=True)
        assert np.array_equal(sampler.sf(x), [1, 1, 0, np.nan], equal_nan=True)
        assert np.array_equal(density(x), [0, 0, 0, np.nan], equal_nan=True)
        grid = np.linspace(0.1, 9, 24).reshape(2, 3, 4).T[::2]
        for method in [sampler.cdf, sampler.sf, sampler.ppf, sampler.isf, density]:
            assert isinstance(method(0.5), float) and method([]).shape == (0,)
            assert np.array_equal(method(grid), np.vectorize(method)(grid), equal_nan=True)
            with pytest.raises(ars.InvalidParameter, match="real numbers"):
                method("1")
    assert gamma.pdf(2) == pytest.approx(1) and gamma.logpdf(1002) == pytest.approx(-1000)
    assert counts.cdf(2.9) == counts.cdf(2) and counts.pmf(2.5) == 0


def test_integers_beyond_the_floats_keep_their_digits():
    first = 2**60 + 1
    sampler = ars.DiscreteSampler(lambda k: 0.0, support=(first, first + 3))
    assert sampler.support() == (first, first + 3)
    assert sampler.cdf([first - 1, first, first + 2]) == pytest.approx([0, 0.25, 0.75])
    assert sampler.pmf([first - 1, first]) == pytest.approx([0, 0.25])


def test_a_sampler_is_itself_a_distribution():
    tail = ars.Sampler(ars.Sampler.from_density(lambda x: x, support=(0, 2)), support=(1, None))
    assert tail.support() == (1, 2) and tail.cdf(1.5) == pytest.approx(1.25 / 3, abs=1e-10)


def test_an_exception_on_the_way_leaves_it_usable():
    failures = []

    def logpdf(x):
        if failures:
            raise failures.pop()
        return -abs(x)

    sampler = ars.Sampler(logpdf)
    failures.append(KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        sampler.cdf(0)
    assert sampler.cdf(0) == pytest.approx(0.5, abs=1e-10)


@pytest.mark.parametrize(
    "distribution",
    [stats.norm(), stats.beta(200, 2), stats.gamma(3), stats.cauchy(), stats.lognorm(3)],
)
def test_quantiles_are_within_a_percent_down_to_1e_300(distribution):
    sampler, shares = ars.Sampler(distribution), 10.0 ** -np.arange(12, 301, 8.0)
    assert sampler.ppf(shares) == pytest.approx(distribution.ppf(shares), rel=0.01, abs=0)
    # SciPy gives NaN for the beta's last floats below 1.
    above = np.nan_to_num(distribution.isf(shares), nan=1)
    assert sampler.isf(shares) == pytest.approx(above, rel=0.01, abs=0)


@pytest.mark.parametrize("count", [3, 10, 100, 700])
def test_a_share_that_ties_with_the_cdf_counts_as_reached(count):
    k = np.arange(count - 1)
    for sampler in [
        ars.DiscreteSampler(lambda k: 0.0, support=(0, count - 1)),
        ars.DiscreteSampler.from_weights(np.full(count, 0.1)),
    ]:
        assert np.array_equal(sampler.ppf((k + 1) / count), k)
        assert np.array_equal(sampler.isf((count - 1 - k) / count), k)
        assert np.array_equal(sampler.ppf((k + 1) / count + 1e-11), k + 1)
        assert sampler.median() == stats.randint(0, count).median()
        assert count != 100 or sampler.interval(0.9) == (4, 94)
    with_gaps = ars.DiscreteSampler.from_weights([0.1, 0.2, 0, 0, 0.7])
    assert with_gaps.ppf([0.3, 0.1 + 0.2, np.nextafter(0.1 + 0.2, 1)]).tolist() == [1, 1, 1]
