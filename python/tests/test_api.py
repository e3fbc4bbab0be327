"""Shapes, types, generators and pictures."""

import inspect
import math
from importlib import metadata

import arviz as az
import numpy as np
import pytest
from matplotlib.figure import Figure
from mypy import api as mypy
from scipy import stats
from seeding import mixed

import adaptive_rejection as ars

# A seeded Kolmogorov-Smirnov test fails below this p-value.
LEVEL = 1e-5


def normal(x):
    return -0.5 * x * x


@pytest.mark.parametrize("size", [0, 3, np.int32(3), (), (2, 0), (2, 3), [4], np.array([2, 2])])
def test_size_is_as_in_numpy(size):
    shape = np.random.default_rng(mixed(0)).standard_normal(size).shape
    reals = ars.Sampler(normal).sample(size, rng=mixed(0))
    integers = ars.DiscreteSampler(normal).sample(size, rng=mixed(0))
    assert reals.shape == integers.shape == ars.truncated_normal(0, 1, 0, 1, size).shape == shape
    assert (reals.dtype, integers.dtype) == (np.float64, np.int64)


def test_no_size_gives_a_scalar_and_a_bad_one_is_refused():
    assert type(ars.Sampler(normal).sample()) is float
    assert type(ars.DiscreteSampler(normal).sample()) is int
    assert type(ars.truncated_normal(0, 1, 0, 1)) is float
    for size, kind in [
        (-1, ValueError),
        (2.5, TypeError),
        (10**15, MemoryError),
        (10**30, ValueError),
    ]:
        with pytest.raises(kind):
            ars.Sampler(normal).sample(size)


def test_rng_is_what_default_rng_makes_of_it():
    kinds = [int, np.random.SeedSequence, np.random.PCG64, np.random.default_rng]
    seeds = [kind(mixed(7)) for kind in kinds]
    assert len({ars.Sampler(normal).sample(rng=rng) for rng in seeds}) == 1
    sampler, rng = ars.Sampler(normal), np.random.Generator(np.random.MT19937(mixed(1)))
    assert stats.kstest([sampler.sample(rng=rng) for _ in range(5_000)], "norm").pvalue > LEVEL
    with pytest.raises(TypeError):
        sampler.sample(3, 7)


def test_integers_numpy_scalars_and_0d_arrays_do_for_floats():
    for kind in [int, np.int8, np.float32, np.array]:
        sampler = ars.Sampler(
            lambda x, kind=kind: kind(0), support=(kind(1), kind(3)), start=kind(2)
        )
        assert 1 < sampler.sample(rng=mixed(0)) < 3
        assert set(
            ars.DiscreteSampler(lambda k: 0, support=(kind(1), kind(3))).sample(99, rng=mixed(0))
        ) == {1, 2, 3}
        assert 1 < ars.metropolis(normal, kind(2), support=(1, None), rng=mixed(0)).value
    huge = 2**62 + 1
    assert ars.DiscreteSampler(lambda k: 0.0, support=(huge, huge)).sample() == huge


def test_a_derivative_or_a_promise_saves_the_survey():
    for options in [{"derivative": lambda x: -x}, {"any_shape": False}]:
        sampler = ars.Sampler(normal, **options)
        assert sampler.stats.evaluations < 10 and "log-concave" in repr(sampler)
        assert stats.kstest(sampler.sample(50_000, rng=mixed(1)), "norm").pvalue > LEVEL
        low, high = sampler.ln_normalizer_bounds()
        assert low < 0.5 * math.log(2 * math.pi) < high and sampler.stats.acceptance_rate > 0.99


def test_single_draws_follow_a_moving_target():
    rng, warm, warm_count = np.random.default_rng(mixed(1)), ars.WarmStart(), ars.WarmStart()
    means = rng.normal(50, 3, 5_000)
    draws = [ars.draw(lambda x, m=m: normal(x - m), warm, rng=rng) for m in means]
    assert stats.kstest(draws - means, "norm").pvalue > LEVEL
    assert "WarmStart at" in repr(warm)
    counts = [
        ars.draw_discrete(
            lambda k, m=m: k * math.log(m) - math.lgamma(k + 1),
            warm_count,
            support=(0, np.inf),
            rng=rng,
        )
        for m in means
    ]
    shares = stats.poisson.cdf(counts, means) - rng.random(5_000) * stats.poisson.pmf(counts, means)
    assert stats.kstest(shares, "uniform").pvalue > LEVEL


def test_metropolis_leaves_a_heavy_tail_invariant():
    rng = np.random.default_rng(mixed(2))
    steps = [
        ars.metropolis(lambda x: -math.log1p(x * x), x, rng=rng) for x in rng.standard_cauchy(5_000)
    ]
    assert stats.kstest([step.value for step in steps], "cauchy").pvalue > LEVEL
    assert np.mean([step.accepted for step in steps]) > 0.8


def test_draw_many_follows_each_coordinates_own_cdf():
    rng, warm = np.random.default_rng(mixed(3)), ars.WarmStart(40)
    shapes, rates = rng.uniform(1, 30, 40), 10 ** rng.uniform(-4, 4, 40)
    low = np.where(np.arange(40) % 2, shapes / rates, 0)
    calls = []

    def gamma(x, index):
        calls.append(len(x))
        assert (x > low[index]).all()
        return (shapes[index] - 1) * np.log(x) - rates[index] * x

    draws = np.array(
        [ars.draw_many(gamma, warm, support=(low, np.inf), rng=rng) for _ in range(3_000)]
    )
    truth = stats.gamma(shapes, scale=1 / rates)
    assert stats.kstest(truth.sf(draws) / truth.sf(low), "uniform").pvalue.min() > LEVEL / 40
    assert sum(calls) / draws.size < 5
    assert ars.draw_many(gamma, ars.WarmStart(0)).shape == (0,)


def test_truncated_normal_broadcasts():
    mean, low = np.array([0.0, 5.0, -40.0]), np.array([[0], [6]])
    draws = ars.truncated_normal(mean, 2, low, 30, size=(20_000, 2, 3), rng=mixed(4))
    shares = stats.truncnorm.cdf(draws, (low - mean) / 2, (30 - mean) / 2, mean, 2)
    assert stats.kstest(shares, "uniform").pvalue.min() > LEVEL
    assert ars.truncated_normal(mean, 2, low, 30).shape == (2, 3)
    with pytest.raises(ars.InvalidParameter, match="broadcast"):
        ars.truncated_normal(mean, size=4)


def test_a_chain_is_right_and_goes_into_arviz():
    def log_posterior(t):
        return normal(t[0]) + normal((t[1] - t[0]) / 0.01) - 0.5 * math.log(t[2]) - t[2]

    chain = ars.Chain(
        log_posterior, [0, 0, 1], support={2: (0, np.inf)}, blocks=[[0, 1]], metropolis=[2]
    )
    draws = chain.run(5_000, warm_up=500, rng=mixed(5))
    assert draws.shape == (5_000, 3) and (chain.state == draws[-1]).all()
    assert stats.kstest(draws[:, 1], "norm").pvalue > LEVEL
    assert stats.kstest(draws[:, 2], "gamma", args=(0.5,)).pvalue > LEVEL
    data = az.convert_to_dataset(draws[np.newaxis])
    assert az.ess(data)["x"].min() > 3_500
    assert str(chain.stats.evaluations) in repr(chain)


def test_pictures_show_the_normalised_target():
    for sampler, peak in [
        (ars.Sampler(stats.cauchy()), 1 / math.pi),
        (ars.DiscreteSampler(stats.poisson(3)), stats.poisson.pmf(3, 3)),
    ]:
        ax = sampler.plot(Figure().subplots())
        target = next(line for line in ax.lines if line.get_label() == "target")
        assert target.get_ydata().max() == pytest.approx(peak, rel=0.01)


def peaks_in_picture(sampler):
    ax = sampler.plot(Figure().subplots())
    x, y = next(line for line in ax.lines if line.get_label() == "target").get_data()
    assert 0.9 * ax.get_ylim()[1] < max(y) < ax.get_ylim()[1]
    padded = np.pad(y, 1)
    is_peak = (padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]) & (y > 0.02 * max(y))
    return np.round(np.array(x)[is_peak]).tolist(), ax


def test_pictures_show_every_mode():
    minor = ars.Sampler(lambda x: np.logaddexp(normal(x), np.log(0.04) + normal(x - 20)))
    assert peaks_in_picture(minor)[0] == [0, 20]
    narrow = ars.Sampler(
        lambda x: math.log(math.exp(-99 * x * x) + math.exp(-99 * (x - 1e3) ** 2)), start=1e3
    )
    assert peaks_in_picture(narrow)[0] == [0, 1_000]
    atoms = [1, 5_003, 6_007, 70_000]
    far = ars.DiscreteSampler(stats.rv_discrete(values=(atoms, [0.2, 0.29, 0.02, 0.49])))
    assert peaks_in_picture(far)[0] == atoms
    ticks = peaks_in_picture(ars.DiscreteSampler(stats.binom(2, 0.5)))[1].get_xticks()
    assert (ticks % 1 == 0).all()


def test_the_package_behaves_as_python_code_does():
    assert ars.__version__ == metadata.version("adaptive-rejection")
    assert all(name in inspect.getsource(getattr(ars, name)) for name in ars.__all__)
    assert ars.truncated_normal(0, 1, 0, None, rng=mixed(1)) > 0
    assert (ars.truncated_normal([0, 9], 1, None, 0, rng=mixed(1)) < 0).all()
    assert (
        ars.truncated_normal(0, 1, 0, 1, rng=mixed(1))
        == ars.truncated_normal(0, 1, 0, 1, 1, rng=mixed(1))[0]
    )
    assert ars.truncated_normal() != ars.truncated_normal()


TYPED = """
import numpy as np
import adaptive_rejection as ars

support = np.quantile(np.arange(9.0), [0.1, 0.9])
x: float = ars.Sampler(abs, support=support).sample(rng=np.random.RandomState(1))
ars.Sampler.from_density(abs, support=(0, 1), vectorized=True).sample(np.int64(3))
ars.Chain(lambda t: -t @ t, [0.0], blocks=[np.arange(1)]).run(np.int64(3), warm_up=np.int64(1))
ars.truncated_normal(0, 1, 0, None)
"""


def test_what_runs_passes_mypy(tmp_path):
    exec(TYPED, {})
    report, _, status = mypy.run(["--cache-dir", str(tmp_path), "--config-file=", "-c", TYPED])
    assert status == 0, report
