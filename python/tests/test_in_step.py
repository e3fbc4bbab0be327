"""`draw_many` of log-concave targets, which the engine draws in step."""

import math
import time
from concurrent.futures import ThreadPoolExecutor

import gevent
import numba
import numpy as np
import pytest
from scipy import LowLevelCallable, special, stats
from seeding import mixed
from test_many import assert_uniform

import adaptive_rejection as ars


@pytest.fixture
def rng():
    return np.random.default_rng(mixed(1))


def normal(x, _):
    return -0.5 * x * x


def recording(function, calls):
    def recorded(x, index, *args):
        assert len(x) and (np.diff(index) > 0).all()
        calls.append(len(x))
        return function(x, index, *args)

    return recorded


class Mixed:
    """Normals, Laplaces and Gumbels that move and change scale. Some are cut below, and a few
    have no declared bound."""

    def __init__(self, count, rng):
        self.kinds, self.rng = rng.integers(3, size=count), rng
        self.homes = rng.normal(0, 2, count)
        self.is_cut, self.is_declared = rng.random((2, count)) < [[0.4], [0.8]]

    def move(self):
        noise = self.rng.normal(size=(3, len(self.kinds)))
        self.loc, self.scale = self.homes + noise[0], np.exp(0.2 * noise[1])
        self.edges = np.where(self.is_cut, self.loc + self.scale * noise[2], -np.inf)
        self.lows = np.where(self.is_declared, self.edges, -np.inf)

    def logpdf(self, x, i):
        assert (x > self.lows[i]).all()
        z = (x - self.loc[i]) / self.scale[i]
        values = np.choose(self.kinds[i], [-z * z / 2, -abs(z), z - np.exp(z)])
        return np.where(x > self.edges[i], values, -np.inf)

    def slope(self, x, i):
        assert (x > self.edges[i]).all()
        z = (x - self.loc[i]) / self.scale[i]
        return np.choose(self.kinds[i], [-z, -np.sign(z), 1 - np.exp(z)]) / self.scale[i]

    def sf(self, x):
        z = (x - self.loc) / self.scale
        return np.choose(self.kinds, [special.ndtr(-z), stats.laplace.sf(z), np.exp(-np.exp(z))])


@pytest.mark.parametrize("has_slope", [False, True])
@pytest.mark.parametrize("count", [3, 65, 1_000, 12_001])
def test_mixed_targets_that_move_are_exact_and_independent(rng, count, has_slope):
    model, warm, shares = Mixed(count, rng), ars.WarmStart(count), []
    slope = recording(model.slope, []) if has_slope else None
    for _ in range(min(60_000 // count, 1_000)):
        model.move()
        logpdf, support = recording(model.logpdf, []), (model.lows, None)
        x = ars.draw_many(logpdf, warm, derivative=slope, support=support, rng=rng)
        with np.errstate(divide="ignore"):
            shares.append(model.sf(x) / model.sf(model.edges))
    shares = np.ravel(shares)
    assert_uniform(shares)
    assert_uniform((np.floor(10 * shares[:-1:2]) + shares[1::2]) / 10)


@pytest.mark.parametrize(("has_slope", "most"), [(False, 4.7), (True, 3.2)])
def test_10_000_warm_targets_take_at_most_30_calls(rng, has_slope, most):
    warm, counts = ars.WarmStart(10_000), rng.poisson(4, 10_000)

    def logpdf(x, i, offsets):
        return counts[i] * x - np.exp(x + offsets[i]) - x * x

    def slope(x, i, offsets):
        return counts[i] - np.exp(x + offsets[i]) - 2 * x

    for sweep in range(12):
        calls, options = [], {"args": rng.normal(1, 0.3, 10_000), "rng": rng}
        ars.draw_many(
            recording(logpdf, calls), warm, derivative=[None, slope][has_slope], **options
        )
        assert sweep < 2 or len(calls) <= 30 and sum(calls) < most * 10_000, calls


def test_a_first_call_borrows_warm_starts(rng):
    means, calls = rng.normal(1e3, 1, 10_000), []
    logpdf = recording(lambda x, i: normal(x - means[i], i), calls)
    assert_uniform(special.ndtr(ars.draw_many(logpdf, 10_000, rng=rng) - means))
    assert len(calls) < 60 and sum(calls) < 5 * 10_000


@pytest.mark.parametrize("draw", [ars.draw_many, ars.draw_many_discrete])
def test_min_points_checks_each_target(rng, draw):
    def logpdf(x, i):
        # A Student t with 30 degrees of freedom is concave out to 5.5 sds.
        return np.where(i == 77, -15.5 * np.log(30 + (x / 20) ** 2), normal(x / 20, i))

    with pytest.raises(ars.NotLogConcave) as caught:
        draw(recording(logpdf, []), 100, min_points=200, rng=rng)
    assert caught.value.coordinate == 77
    assert abs(draw(recording(logpdf, []), 77, min_points=200, rng=rng)).max() < 140


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (ars.InvalidDensity, {"logpdf": lambda x, i: np.where(i == 700, np.nan, -x * x)}),
        (ars.NotLogConcave, {"derivative": lambda x, i: np.where(i == 700, x, -x)}),
        (ars.InvalidDensity, {"derivative": lambda x, i: np.where(i == 700, np.nan, -x)}),
        (ars.InvalidSupport, {"support": (np.where(np.arange(999) == 700, 9, -9), 9)}),
        (ars.InvalidStart, {"start": 10.0 * (np.arange(999) == 700), "support": (-9, 9)}),
    ],
)
def test_an_error_of_a_warm_target_names_it_and_changes_no_warm_start(rng, kind, options):
    warm = ars.WarmStart(999)
    ars.draw_many(normal, warm, rng=rng)
    before = warm.__getstate__()
    with pytest.raises(kind, match="^in coordinate 700: (?!in )") as caught:
        ars.draw_many(**{"logpdf": normal} | options, warm=warm, rng=rng)
    assert caught.value.coordinate == 700 and warm.__getstate__() == before


def test_bad_arguments_are_refused():
    for options in [{"derivative": 3}, {"derivative": normal, "any_shape": True}, {"scan": 5}]:
        with pytest.raises(ars.InvalidParameter):
            ars.draw_many(normal, 100, **options)
    with pytest.raises(ars.InvalidReturn):
        ars.draw_many(normal, 100, derivative=lambda x, i: 0.0)
    assert ars.draw_many(normal, 0, derivative=normal).shape == (0,)


def test_threads_and_greenlets_keep_to_their_own_draws():
    def job(mean, pause):
        warm, rng = ars.WarmStart(300), np.random.default_rng(mixed(mean))
        logpdf = lambda x, i: pause(0) or normal(x - mean, i)  # noqa: E731
        return [ars.draw_many(logpdf, warm, rng=rng) for _ in range(5)]

    alone = [job(mean, lambda _: None) for mean in range(4)]
    greenlets = [gevent.spawn(job, mean, gevent.sleep) for mean in range(4)]
    assert np.array_equal([each.get() for each in greenlets], alone)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(job, range(4), [time.sleep] * 4)), alone)


def test_a_compiled_function_is_called_as_compiled(rng):
    # With `math`, their Python source could not take arrays.
    logpdf = numba.cfunc("float64(float64, int64)")(lambda x, i: -0.5 * math.pow(x - i, 2))
    slope = numba.cfunc("float64(float64, int64, voidptr)")(lambda x, i, _: float(i) - x)
    means = np.arange(20_000)
    for options in [{}, {"derivative": slope}, {"derivative": LowLevelCallable(slope.ctypes)}]:
        assert_uniform(special.ndtr(ars.draw_many(logpdf, 20_000, rng=rng, **options) - means))
    stepped = ars.slice_step_many(logpdf, means[:99], ars.SliceTuner(99), rng=rng)
    assert 0 < abs(stepped - means[:99]).max() < 7
    logpmf = numba.cfunc("float64(int64, int64)")(lambda k, i: -50 * math.fabs(k - i))
    for any_shape in [False, True]:
        draws = ars.draw_many_discrete(logpmf, 9, support=(0, 9), any_shape=any_shape, rng=rng)
        assert draws.tolist() == list(range(9))
    with pytest.raises(ars.InvalidParameter, match=r"double \(double, int64_t\)"):
        ars.draw_many(numba.cfunc("float64(float64)")(lambda x: -x * x), 9)
