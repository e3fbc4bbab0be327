"""One draw from each of many targets. Each draw is tested against its own CDF."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars

M = 100_000


@pytest.fixture
def rng():
    return np.random.default_rng(mixed(1))


def normal(x, _=None):
    return -0.5 * x * x


def assert_uniform(shares):
    assert stats.kstest(np.ravel(shares), "uniform").pvalue > 1e-5
    assert stats.chisquare(np.histogram(shares, 100, (0, 1))[0]).pvalue > 1e-5


def assert_own_masses(k, cdf, rng):
    assert_uniform(cdf(k - 1) + rng.random(k.shape) * (cdf(k) - cdf(k - 1)))


def test_a_luminosity_above_each_limit(rng):
    limits = 10 ** rng.uniform(-3, 1, M)
    sampler = ars.Sampler(lambda x: -1.3 * np.log(x) - x, support=(1e-3, None))
    x = sampler.sample(within=(limits, None), rng=rng)

    def above(x):
        return x**-0.3 * np.exp(-x) - special.gamma(0.7) * special.gammaincc(0.7, x)

    assert_uniform(above(x) / above(limits))


def test_a_lognormal_below_each_limit_and_a_normal_far_above(rng):
    lognormal, limits = stats.lognorm(0.5), np.exp(rng.uniform(-12, 2, M))
    x = ars.Sampler(lognormal).sample(within=(None, limits), rng=rng)
    assert_uniform(np.exp(lognormal.logcdf(x) - lognormal.logcdf(limits)))
    limits = rng.uniform(5, 50, M)
    for options in [{}, {"vectorized": True}, {"any_shape": False}, {"derivative": np.negative}]:
        x = ars.Sampler(normal, **options).sample(within=(limits, np.inf), rng=rng)
        assert_uniform(np.exp(special.log_ndtr(-x) - special.log_ndtr(-limits)))


def test_wiggles_that_begin_where_the_mass_is_e_to_the_minus_30(rng):
    sampler = ars.Sampler(
        lambda x: -x + np.log1p(0.9 * np.sin(20 * np.maximum(x - 30, 0))),
        support=(0, None),
        vectorized=True,
    )

    def above(x):
        angle = 20 * (x - 30)
        return np.exp(-x) * (1 + 0.9 * (np.sin(angle) + 20 * np.cos(angle)) / 401)

    limits = rng.uniform(30, 35, M)
    assert_uniform(above(sampler.sample(within=(limits, None), rng=rng)) / above(limits))


def test_ranges_a_few_floats_wide(rng):
    low = rng.uniform(2, 30, M)
    step = np.spacing(low)
    x = ars.Sampler(stats.t(9)).sample(within=(low, low + 4 * step), rng=rng)
    assert_own_masses((x - low) / step, lambda k: k / 3, rng)


def test_a_poisson_from_k_to_k_plus_2(rng):
    first, poisson = rng.integers(0, 300, M), stats.poisson(7)
    k = ars.DiscreteSampler(poisson).sample(within=(first, first + 2.5), rng=rng)
    masses = special.softmax(poisson.logpmf(first[:, None] + np.arange(3)), axis=1)
    sums = np.column_stack([np.zeros(M), masses.cumsum(axis=1)])
    assert_own_masses(k, lambda k: sums[np.arange(M), k - first + 1], rng)


def test_ranges_broadcast_and_take_tables(rng):
    sampler = ars.Sampler.from_tabulated([0, 2], [0, 1])
    low, high = np.array([[0.0], [1.0]]), [1.5, 2, 9]
    x = sampler.sample((999, 2, 3), within=(low, high), rng=rng)
    assert_uniform((x * x - low**2) / (np.minimum(high, 2) ** 2 - low**2))
    assert sampler.sample(within=(low, high)).shape == (2, 3)
    assert sampler.sample(within=([], 1)).shape == (0,)
    assert isinstance(sampler.sample(within=(1, None)), float)
    listed = ars.DiscreteSampler(stats.rv_discrete(values=([3, 70, 900], [0.5, 0.5, 1e-200])))
    assert listed.sample(within=([0, 4, 71], [69, 899, np.inf])).tolist() == [3, 70, 900]
    assert listed.sample(within=(4, 99)) == 70
    with pytest.raises(ars.InvalidParameter, match="broadcast"):
        sampler.sample(4, within=(low, high))


@pytest.mark.filterwarnings("ignore:invalid value")
def test_arrays_for_loc_and_scale_with_the_support_broadcast(rng):
    loc, scale = rng.normal(0, 9, (M // 2, 1)), np.array([0.5, 3])
    for family, support in [
        (stats.gamma(0.6, loc, scale), None),
        (stats.t(df=3, loc=loc, scale=scale), (0, None)),
        (stats.norm(scale=scale), (loc, loc + 1)),
        (stats.logistic(), (loc, np.inf)),
    ]:
        x, (low, high) = (
            ars.Sampler(family, support=support).sample(rng=rng),
            support or (-99, None),
        )
        high = np.inf if high is None else high
        assert (x > low).all() and (x < high).all()
        # Each side keeps its digits in its own tail.
        upper = np.expm1(family.logsf(x) - family.logsf(low)) / np.expm1(
            family.logsf(high) - family.logsf(low)
        )
        lower = 1 - np.expm1(family.logcdf(x) - family.logcdf(high)) / np.expm1(
            family.logcdf(low) - family.logcdf(high)
        )
        assert_uniform(np.where(family.sf(low) < 0.5, upper, lower))
    sampler = ars.Sampler(stats.norm([0, 100]), support=(None, 101))
    assert sampler.sample((5, 2), within=([-9, 100.5], None)).min(axis=0)[1] > 100.5
    with pytest.raises(ars.Error, match="only draws"):
        sampler.cdf(0)

    counts = stats.poisson(3, loc=rng.integers(-5, 5, M))
    k = ars.DiscreteSampler(counts, support=(0, None)).sample(rng=rng)
    assert_own_masses(k, lambda k: 1 - counts.sf(k) / counts.sf(-1), rng)


def test_the_arrays_of_a_family_are_copied():
    low, loc = np.array([5.0, 6.0]), np.zeros(2)
    sampler = ars.Sampler(stats.norm(loc), support=(low, None))
    low[:], loc[:] = 0, 100
    assert np.floor(np.median(sampler.sample((99, 2), rng=mixed(1)), axis=0)).tolist() == [5, 6]


def test_an_angle_for_each_photon(rng):
    energy = rng.uniform(0.1, 6.3, M)

    def klein_nishina(cosine, i):
        ratio = 1 / (1 + energy[i] * (1 - cosine))
        return np.log(ratio * ratio * (ratio + 1 / ratio - 1 + cosine * cosine))

    def mass_below(cosine):
        nodes, weights = np.polynomial.legendre.leggauss(40)
        places = -1 + (cosine + 1) * (nodes[:, None] + 1) / 2
        return (cosine + 1) * (weights @ np.exp(klein_nishina(places, slice(None))))

    cosine = ars.draw_many(klein_nishina, M, support=(-1, 1), any_shape=True, rng=rng)
    assert_uniform(mass_below(cosine) / mass_below(1))


def test_ts_with_their_own_degrees_of_freedom(rng):
    freedom, counts = np.exp(rng.uniform(-1, 4, M)), []

    def logpdf(x, i):
        counts.append(len(x))
        return -(freedom[i] + 1) / 2 * np.log1p(x * x / freedom[i])

    assert_uniform(special.stdtr(freedom, ars.draw_many(logpdf, M, any_shape=True, rng=rng)))
    assert sum(counts) < 200 * M and max(counts) <= 32_768


@pytest.mark.parametrize("farthest", [12, 3_000])
def test_two_modes_a_varying_distance_apart(rng, farthest):
    distance = rng.uniform(0, farthest, 20_000)
    x = ars.draw_many(
        lambda x, i: np.logaddexp(normal(x), normal(x - distance[i])),
        len(distance),
        any_shape=True,
        rng=rng,
    )
    assert_uniform((special.ndtr(x) + special.ndtr(x - distance)) / 2)


def test_members_unlike_every_pilot_are_all_found_once_one_shows(rng):
    has_line, seen = np.zeros(20_000, bool), []

    def logpdf(x, i):
        seen.append(i)
        return np.log1p(has_line[i] * 30 * (abs(x - 0.47) < 0.005))

    ars.draw_many(logpdf, 20_000, support=(0, 1), any_shape=True, rng=rng)
    has_line[np.bincount(np.concatenate(seen)) < 1_000] = True
    assert 0.98 < has_line.mean() < 1
    x = ars.draw_many(logpdf, 20_000, support=(0, 1), any_shape=True, rng=rng)[has_line]
    assert_uniform((x + 30 * np.clip(x - 0.465, 0, 0.01)) / 1.3)


def test_a_scan_for_every_member(rng):
    centre = rng.random(300)
    x = ars.draw_many(
        lambda x, i: 40.0 * (abs(x - centre[i]) < 1e-4),
        300,
        support=(0, 1),
        any_shape=True,
        scan=20_000,
        rng=rng,
    )
    assert (abs(x - centre) < 1e-4).all()


def test_a_generalised_poisson_for_each_mean(rng):
    rate = 0.4 * rng.lognormal(1, 0.7, 30_000)

    def logpmf(k, i):
        return (k - 1) * np.log(rate[i] + 0.6 * k) - 0.6 * k - special.gammaln(k + 1)

    k = ars.draw_many_discrete(logpmf, len(rate), support=(0, None), any_shape=True, rng=rng)
    masses = np.exp(logpmf(np.arange(k.max() + 1)[:, None], slice(None)) + np.log(rate) - rate)
    sums = np.vstack([np.zeros_like(rate), masses.cumsum(axis=0)])
    assert k.dtype == np.int64
    assert_own_masses(k, lambda k: sums[k + 1, np.arange(len(rate))], rng)


def test_log_concave_integers_with_bounds_and_a_warm_start(rng):
    means, first, warm = rng.lognormal(2, 2, M), rng.integers(0, 3, M), ars.WarmStart(M)
    for _ in range(2):
        k = ars.draw_many_discrete(
            lambda k, i: stats.poisson.logpmf(k, means[i]), warm, support=(first, None), rng=rng
        )
        tail = stats.poisson(means).sf
        assert_own_masses(k, lambda k, tail=tail: 1 - tail(k) / tail(first - 1), rng)


def test_a_few_targets_take_about_ten_calls(rng):
    means, calls, warm = rng.normal(size=21), [], ars.WarmStart(21)
    for _ in range(100):
        ars.draw_many(lambda x, i: calls.append(i) or normal(x - means[i]), warm, rng=rng)
    assert len(calls) < 1_000


def test_a_target_may_itself_draw_many(rng):
    def logpdf(x, _):
        return normal(x) + 0 * ars.draw_many(normal, len(x), rng=mixed(2))

    assert np.array_equal(
        ars.draw_many(logpdf, 2_000, rng=mixed(1)), ars.draw_many(normal, 2_000, rng=mixed(1))
    )


@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt])
@pytest.mark.parametrize("any_shape", [False, True])
@pytest.mark.parametrize("fatal", [2, 12])
def test_an_exception_unwinds_every_draw_and_changes_no_warm_start(kind, any_shape, fatal):
    warm, calls = ars.WarmStart(5_000), []

    def failing(x, i):
        calls.append(i)
        if len(calls) == fatal:
            raise kind
        return normal(x)

    with pytest.raises(kind):
        ars.draw_many(failing, warm, any_shape=any_shape, rng=mixed(1))
    assert len(calls) == fatal and not any(warm.__getstate__()["sds"])
    assert_uniform(special.ndtr(ars.draw_many(failing, warm, any_shape=any_shape, rng=mixed(1))))


GROWTH = """
import re, adaptive_rejection as ars

def failing(x, i):
    raise KeyError

def peak():
    return int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1]) / 1e3

ars.draw_many(lambda x, i: -x * x, 9)
before = peak()
ars.draw_many(lambda x, i: -x * x, 1_000_000)
for _ in range(50):
    try:
        ars.draw_many(failing, 5_000)
    except KeyError:
        pass
print(peak() - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_is_bounded_apart_from_the_result():
    megabytes = float(subprocess.check_output([sys.executable, "-c", GROWTH]))
    print(f"{megabytes:.0f} MB for a million draws, 8 of them the result")
    assert megabytes < 40


LOW = np.array([0, 0, 1.0, 0])
REFUSED = [
    (ars.InvalidSupport, lambda: ars.Sampler(normal).sample(within=(LOW, 1))),
    (ars.InvalidSupport, lambda: ars.Sampler(normal).sample(within=([0, 0, np.nan], 1))),
    (ars.InvalidSupport, lambda: ars.DiscreteSampler(normal).sample(within=(LOW, 0.5))),
    (ars.InvalidSupport, lambda: ars.DiscreteSampler(normal).sample(within=([0, 0, np.nan], 1))),
    (ars.InvalidSupport, lambda: ars.Sampler(stats.norm(LOW), support=(LOW, 1))),
    (ars.InvalidSupport, lambda: ars.draw_many(normal, 4, support=(LOW, 1))),
    (ars.InvalidSupport, lambda: ars.draw_many(normal, 3, support=(0, [1, 1, np.nan]))),
    (ars.InvalidSupport, lambda: ars.draw_many_discrete(normal, 4, support=(LOW, 0))),
    (ars.NoMass, lambda: ars.Sampler(stats.uniform()).sample(within=(LOW, 2))),
    (ars.NoMass, lambda: ars.Sampler(stats.uniform(-LOW), support=(0, 2)).sample()),
    (ars.NoMass, lambda: ars.Sampler.from_histogram([1, 0], [0, 1, 2]).sample(within=(LOW, 2))),
    (ars.NoMass, lambda: ars.DiscreteSampler.from_weights([1, 0]).sample(within=(LOW, 2))),
    (ars.InvalidParameter, lambda: ars.Sampler(stats.norm(0, 1 - LOW))),
    (ars.InvalidParameter, lambda: ars.DiscreteSampler(stats.poisson(3, LOW / 2))),
    (ars.Improper, lambda: ars.draw_many(lambda x, i: (i != 2) * -abs(x), 4)),
    (ars.Improper, lambda: ars.draw_many(lambda x, i: (i != 2) * -abs(x), 999, any_shape=True)),
]


@pytest.mark.parametrize(("kind", "call"), REFUSED)
def test_a_refusal_names_the_element(kind, call):
    with pytest.raises(kind, match="in coordinate 2: ") as caught:
        call()
    assert caught.value.coordinate == 2
