"""Every distribution in SciPy's own test lists, from its log-density and support alone."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete
from seeding import mixed

import adaptive_rejection as ars

# The first is periodic, and the others take seconds for one value.
LEFT_OUT = {"vonmises", "levy_stable", "studentized_range", "kstwo"}
CONTINUOUS = [row for row in distcont if row[0] not in LEFT_OUT]
DRAWS = 50_000
# The Kolmogorov-Smirnov statistic exceeds this with probability 3e-6.
KS_LIMIT = 2.6

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_follows(draws, cdf):
    """The Kolmogorov-Smirnov test at 40 of the draws, since some CDFs are slow."""
    places = np.sort(draws)[np.linspace(5, len(draws) - 6, 40).astype(int)]
    shares = np.searchsorted(np.sort(draws), places, side="right") / len(draws)
    assert np.abs(shares - cdf(places)).max() * np.sqrt(len(draws)) < KS_LIMIT


def check_whole_and_truncated(kind, distribution):
    draws = kind(distribution).sample(DRAWS, rng=mixed(1))
    assert_follows(draws, distribution.cdf)
    low, high = np.quantile(draws, [0.6, 0.995], method="lower")
    below = distribution.cdf(low - 1 if kind is ars.DiscreteSampler else low)
    inside = distribution.cdf(high) - below
    draws = kind(distribution, support=(low, high)).sample(DRAWS, rng=mixed(2))
    assert low <= draws.min() and draws.max() <= high
    assert_follows(draws, lambda x: (distribution.cdf(x) - below) / inside)


@pytest.mark.parametrize(("name", "shapes"), CONTINUOUS, ids=[row[0] for row in CONTINUOUS])
def test_continuous(name, shapes):
    family = getattr(stats, name)
    for loc, scale in [(0, 1), (-3.7, 0.02)]:
        distribution = family(*shapes, loc=loc, scale=scale)
        sampler = ars.Sampler(distribution.logpdf, support=distribution.support())
        assert_follows(sampler.sample(DRAWS, rng=mixed(1)), distribution.cdf)
    check_whole_and_truncated(ars.Sampler, family(*shapes, loc=1000, scale=30))


@pytest.mark.parametrize(
    ("name", "shapes"), distdiscrete, ids=[str(row[0])[:20] for row in distdiscrete]
)
def test_discrete(name, shapes):
    family = getattr(stats, name) if isinstance(name, str) else name
    distribution = family(*shapes)
    sampler = ars.DiscreteSampler(distribution.logpmf, support=distribution.support())
    assert_follows(sampler.sample(DRAWS, rng=mixed(3)), distribution.cdf)
    for loc in [0, -1000]:
        check_whole_and_truncated(ars.DiscreteSampler, family(*shapes, loc=loc))


def test_newer_objects():
    mixture = stats.Mixture(
        [stats.Normal(mu=-20, sigma=1), stats.Normal(mu=5, sigma=0.1)], weights=[0.3, 0.7]
    )
    for distribution in [
        stats.Normal(mu=2, sigma=3),
        stats.make_distribution(stats.gamma)(a=0.4),
        mixture,
    ]:
        check_whole_and_truncated(ars.Sampler, distribution)
    check_whole_and_truncated(ars.DiscreteSampler, stats.Binomial(n=40, p=0.3))


def test_a_tail_where_the_cdf_rounds_to_one():
    draws = ars.Sampler(stats.gamma(3), support=(1000, np.inf)).sample(DRAWS, rng=mixed(1))
    assert_follows(draws, lambda x: 1 - np.exp(1000 - x) * (x * x + 2 * x + 2) / 1_002_002)


def test_a_distribution_that_underflows_wherever_the_search_looks():
    check_whole_and_truncated(ars.DiscreteSampler, stats.skellam(15, 8, loc=10**6))
    check_whole_and_truncated(ars.Sampler, stats.laplace(1234.5, 1e-4))


def test_parts_that_the_scan_misses_are_found_from_the_cdf():
    for far in [stats.Normal(mu=1e4, sigma=0.01), stats.Uniform(a=1000, b=1001)]:
        mixture = stats.Mixture([stats.Normal(), far], weights=[0.9, 0.1])
        assert ars.Sampler(mixture.logpdf).sample(1000, rng=mixed(1)).max() < 10
        check_whole_and_truncated(ars.Sampler, mixture)
    atoms = stats.rv_discrete(values=([1, 5003, 6007, 70000], [0.2, 0.299, 0.001, 0.5]))
    assert set(ars.DiscreteSampler(atoms).sample(DRAWS, rng=mixed(1))) == set(atoms.xk)


@pytest.mark.parametrize("weight", [0.0009, 1e-5])
@pytest.mark.parametrize("place", [-3e7, 0.3, 1e4])
def test_a_light_narrow_part_is_found_from_the_cdf(weight, place):
    parts = [stats.Normal(), stats.Uniform(a=place, b=place + 1e-6)]
    sampler = ars.Sampler(stats.Mixture(parts, weights=[1 - weight, weight]))
    hits = (abs(sampler.sample(5_000_000, rng=mixed(1)) - place - 5e-7) < 6e-7).sum()
    assert abs(hits - 5e6 * weight) < 4.5 * np.sqrt(5e6 * weight) + 3


def test_mass_that_only_the_cdf_has_is_an_error():
    class WithAtom:
        logpdf = staticmethod(lambda x: stats.norm.logpdf(x) + np.log(0.9))
        cdf = staticmethod(lambda x: 0.9 * stats.norm.cdf(x) + 0.1 * (x >= 2))
        ppf = staticmethod(stats.norm.ppf)

    with pytest.raises(ars.InvalidParameter, match=r"has mass at (2\.0|1\.99)"):
        ars.Sampler(WithAtom())


def test_a_density_that_is_not_normalised_needs_no_quadrature():
    class Unnormalised(stats.rv_continuous):
        calls = 0

        def _pdf(self, x):
            Unnormalised.calls += 1
            return 1e-3 * np.exp(-0.5 * x * x)

    assert_follows(ars.Sampler(Unnormalised()).sample(DRAWS, rng=mixed(1)), stats.norm.cdf)
    ars.Sampler(Unnormalised()(loc=2), support=(1, 3))
    assert Unnormalised.calls < 150


def test_a_chain_takes_a_multivariate_distribution():
    normal = stats.multivariate_normal([1, -2], [[1, 0.9], [0.9, 1]])
    draws = ars.Chain(normal, [0, 0], blocks=[[0, 1]]).run(2000, warm_up=200, rng=mixed(1))
    assert np.allclose(draws.mean(axis=0), [1, -2], atol=0.15)


def test_the_wrong_kind_of_sampler_names_the_right_one():
    with pytest.raises(ars.InvalidParameter, match="DiscreteSampler"):
        ars.Sampler(stats.poisson(3))
    with pytest.raises(ars.InvalidParameter, match="`Sampler`"):
        ars.DiscreteSampler(stats.norm())
