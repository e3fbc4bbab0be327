"""Errors, and callbacks that misbehave."""

import dataclasses
import gc
import math
import os
import pickle
import re
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from seeding import mixed

import adaptive_rejection as ars


def normal(x):
    return -0.5 * x * x


def cauchy(x):
    return -np.log1p(x * x)


BAD_CALLS = [
    (ars.InvalidSupport, "low < high", lambda: ars.Sampler(normal, support=(1, 0))),
    (ars.InvalidSupport, "", lambda: ars.Sampler(stats.beta(2, 2), support=(2, 3))),
    (ars.InvalidSupport, "", lambda: ars.Sampler(stats.norm(), support=(np.nan, 3))),
    (ars.InvalidSupport, "", lambda: ars.DiscreteSampler(normal, support=(0.2, 0.8))),
    (ars.InvalidSupport, "", lambda: ars.DiscreteSampler(normal, support=(np.inf, np.nan))),
    (ars.InvalidStart, "inside", lambda: ars.Sampler(normal, support=(0, 1), start=2)),
    (ars.InvalidStart, "current", lambda: ars.metropolis(normal, -1, support=(0, 1))),
    (ars.InvalidParameter, "pair", lambda: ars.Sampler(normal, support=3)),
    (ars.InvalidParameter, "real number", lambda: ars.Sampler(normal, support=("0", 1))),
    (ars.InvalidParameter, "real number", lambda: ars.Sampler(stats.gamma([1, 2]))),
    (ars.InvalidParameter, "function", lambda: ars.Sampler(stats.poisson(3))),
    (ars.InvalidParameter, "parameters are arrays", lambda: ars.draw(stats.norm([0, 1, 2]))),
    (ars.InvalidParameter, "out of range", lambda: ars.Sampler(stats.norm(0, -1))),
    (ars.InvalidParameter, "needs its parameters", lambda: ars.Sampler(stats.gamma)),
    (ars.InvalidParameter, "DiscreteSampler", lambda: ars.Sampler(stats.Binomial(n=5, p=0.5))),
    (ars.InvalidParameter, "`Sampler`", lambda: ars.DiscreteSampler(stats.Normal())),
    (ars.InvalidParameter, "not integers", lambda: ars.DiscreteSampler(stats.poisson(3, loc=0.5))),
    (ars.InvalidParameter, "not integers", lambda: ars.DiscreteSampler(stats.dlaplace(1, loc=0.5))),
    (
        ars.InvalidParameter,
        "not integers",
        lambda: ars.DiscreteSampler(stats.rv_discrete(values=([1, 2.5, 4], [0.3, 0.3, 0.4]))),
    ),
    (
        ars.InvalidParameter,
        "from_density",
        lambda: ars.Sampler(stats.beta(2, 5).pdf, support=(0, 1)),
    ),
    (
        ars.InvalidParameter,
        "from_density",
        lambda: ars.Sampler(stats.gaussian_kde([0, 1]).evaluate),
    ),
    (ars.InvalidParameter, "from_mass", lambda: ars.DiscreteSampler(stats.binom(9, 0.5).pmf)),
    (ars.InvalidParameter, "log already", lambda: ars.Sampler.from_density(stats.norm.logpdf)),
    (ars.InvalidParameter, "WarmStart", lambda: ars.draw_discrete(normal, "warm")),
    (ars.Improper, "from_density", lambda: ars.Sampler(lambda x: np.exp(-x * x))),
    (ars.InvalidDensity, "negative", lambda: ars.Sampler.from_density(lambda x: -x * x - 1)),
    (ars.InvalidDensity, "negative", lambda: ars.DiscreteSampler.from_mass(lambda k: -1.0)),
    (ars.NoMass, "underflow", lambda: ars.Sampler.from_density(stats.norm.pdf, support=(39, 50))),
    (ars.NoMass, "underflow", lambda: ars.Sampler.from_density(lambda x: np.exp(-705 - x * x))),
    (
        ars.NoMass,
        "underflow",
        lambda: ars.DiscreteSampler.from_mass(lambda k: np.exp(-705 - k * k)),
    ),
    (ars.InvalidReturn, r"shape \(1,\)", lambda: ars.Sampler(np.sum, vectorized=True)),
    (ars.InvalidReturn, "shape", lambda: ars.Sampler(lambda x: normal(x[:1]), vectorized=True)),
    (ars.InvalidReturn, "complex", lambda: ars.Sampler(lambda x: x * 1j, vectorized=True)),
    (ars.InvalidReturn, "object", lambda: ars.Sampler(lambda x: None, vectorized=True)),
    (ars.InvalidParameter, "min_points", lambda: ars.Sampler(normal, min_points=-1)),
    (ars.InvalidParameter, "min_points", lambda: ars.Sampler(normal, min_points=10**9)),
    (ars.InvalidParameter, "drop", lambda: ars.Sampler(normal, derivative=abs, any_shape=True)),
    (ars.InvalidParameter, "WarmStart", lambda: ars.draw(normal, ars.WarmStart(3))),
    (ars.InvalidParameter, "WarmStart", lambda: ars.draw_many(normal, ars.WarmStart())),
    (ars.InvalidParameter, "integer", lambda: ars.draw_many(normal, np.zeros(3))),
    (ars.InvalidSupport, r"range \(2.0, 1.0\)", lambda: ars.Sampler(normal).sample(within=(2, 1))),
    (ars.InvalidParameter, "coordinate 1", lambda: ars.truncated_normal(0, [1, -1])),
    (ars.InvalidParameter, "blocks", lambda: ars.Chain(sum, [0, 0], blocks=[[0, 2]])),
    (ars.InvalidParameter, "blocks", lambda: ars.Chain(sum, [0, 0], blocks=[0, 1])),
    (ars.InvalidParameter, "length of `start`", lambda: ars.Chain(sum, [])),
    (ars.InvalidDensity, "`support=`", lambda: ars.Sampler(lambda x: np.nan)),
    (ars.InvalidDensity, "log", lambda: ars.Sampler(lambda x: np.inf)),
    (ars.InvalidDensity, "derivative", lambda: ars.Sampler(normal, derivative=lambda x: np.nan)),
    (ars.InvalidReturn, "one real number", lambda: ars.Sampler(lambda x: None)),
    (ars.InvalidReturn, "one real number", lambda: ars.Sampler(lambda x: [x, x])),
    (ars.InvalidReturn, "one real number", lambda: ars.Sampler(lambda x: 1j)),
    (ars.InvalidReturn, r"shape \(3,\)", lambda: ars.draw_many(lambda x, i: 0.0, ars.WarmStart(3))),
    (ars.InvalidReturn, "complex", lambda: ars.draw_many(lambda x, i: x * 1j, ars.WarmStart(3))),
    (ars.NoMass, "`start=`", lambda: ars.Sampler(lambda x: -np.inf)),
    (ars.Improper, "`support=`", lambda: ars.Sampler(lambda x: 0)),
    (ars.NotLogConcave, "any_shape=True", lambda: ars.draw(cauchy, min_points=200)),
    (
        ars.NotLogConcave,
        "`metropolis=`",
        lambda: ars.Chain(lambda t: cauchy(t[0]), [0]).run(99, rng=mixed(1)),
    ),
    (ars.Unresolved, "`scan`", lambda: ars.Sampler(lambda x: math.sin(1 / x), support=(0, 1))),
    (ars.Unresolved, "max_points", lambda: ars.Sampler(math.sin, support=(0, 1e3), max_points=99)),
    (ars.Stalled, "constant", lambda: ars.draw(lambda x: 1e18 + normal(x), rng=mixed(1))),
]


@pytest.mark.parametrize(("kind", "words", "call"), BAD_CALLS)
def test_bad_input_gets_a_typed_error_in_pythons_terms(kind, words, call):
    with pytest.raises(kind, match=words or None) as caught:
        call()
    error = caught.value
    assert isinstance(error, ars.Error) and isinstance(error, ValueError)
    assert not re.search(r"`\.|::|log_density|\(\.\.\)|closure", str(error))
    assert all(hasattr(error, name) for name in kind.__annotations__)
    if kind is not ars.InvalidParameter:
        assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_an_error_in_draw_many_names_the_coordinate():
    with pytest.raises(ars.InvalidDensity, match="coordinate 2") as caught:
        ars.draw_many(lambda x, i: np.where(i == 2, np.nan, normal(x)), ars.WarmStart(4))
    assert caught.value.coordinate == 2


@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt, SystemExit])
def test_an_exception_comes_out_as_itself_and_ends_the_call(kind):
    calls, raised = [], kind("mine")

    def failing(x):
        calls.append(x)
        if len(calls) == 8:
            raise raised
        return normal(x)

    sampler = ars.Sampler(failing, any_shape=False)
    with pytest.raises(kind) as caught:
        sampler.sample(10_000, rng=mixed(1))
    assert caught.value is raised and len(calls) == 8
    assert repr(calls[-1]) in raised.__notes__[0]
    assert stats.kstest(sampler.sample(10_000, rng=mixed(1)), "norm").pvalue > 1e-5


def test_an_overflow_is_raised_only_if_it_matters():
    gumbel = ars.Sampler(lambda x: -x - math.exp(-x))
    assert stats.kstest(gumbel.sample(10_000, rng=mixed(1)), "gumbel_r").pvalue > 1e-5
    with pytest.raises(OverflowError):
        ars.Sampler(lambda x: x - math.log(1 + math.exp(x)) - x * x / 2e6)


@pytest.mark.parametrize(
    ("logpdf", "cdf"),
    [
        (lambda x: -x * x - 1 / x**2, None),
        (lambda x: math.log(math.exp(-x * x)), stats.norm(0, 0.5**0.5).cdf),
        (lambda x: normal(x[..., None] - np.ones(1)).sum(-1), stats.norm(1).cdf),
        (lambda x: normal(x.item()), stats.norm.cdf),
        (lambda x: 2 * math.log(x) - x, stats.gamma(3).cdf),
        (lambda x: np.ma.log(1 - x * x), stats.beta(2, 2, -1, 2).cdf),
    ],
)
def test_what_python_raises_or_masks_is_an_odd_value(logpdf, cdf):
    draws = ars.Sampler(logpdf).sample(50_000, rng=mixed(1))
    if cdf is None:
        draws, cdf = draws**2, stats.geninvgauss(0.5, 2).cdf
    assert stats.kstest(draws[:3_000], cdf).pvalue > 1e-5


def test_an_odd_value_that_matters_is_raised_with_its_own_place():
    def holed(x):
        return normal(x) + 0 * math.sqrt(abs(x - 1.2) - 0.1) + 0 * math.sqrt(50 - abs(x))

    with pytest.raises(ValueError, match="domain|nonnegative") as caught:
        ars.Sampler(holed)
    x = caught.value.__cause__.x
    assert 1.1 < x < 1.3 and repr(x) in caught.value.__notes__[0]


def test_a_frozen_exception_comes_out_as_itself():
    @dataclasses.dataclass(frozen=True)
    class Frozen(Exception):
        code: int

    def failing(*_):
        raise Frozen(7)

    for call in [
        lambda: ars.Sampler(failing),
        lambda: ars.Sampler(failing, vectorized=True),
        lambda: ars.draw(failing),
        lambda: ars.draw_many(failing, ars.WarmStart(2)),
        lambda: ars.Chain(failing, [0]),
    ]:
        with pytest.raises(Frozen):
            call()


@pytest.mark.parametrize("any_shape", [True, False])
@pytest.mark.parametrize("kind", [ars.Sampler, ars.DiscreteSampler])
def test_a_target_that_changes_is_named(kind, any_shape):
    mean = [0]
    sampler = kind(lambda x: normal((x - mean[0]) / 1e5), any_shape=any_shape)
    sampler.sample(100, rng=mixed(1))
    mean[0] = 1e5
    with pytest.raises(ars.InvalidDensity, match="has changed"):
        sampler.sample(1_000_000, rng=mixed(1))


def test_a_callback_may_use_the_same_generator_and_other_samplers():
    rng, other = np.random.default_rng(mixed(1)), ars.Sampler(cauchy)

    def busy(x):
        return normal(x) + 0 * (rng.random() + other.sample(rng=rng) + ars.draw(normal, rng=rng))

    draws = ars.Sampler(busy, any_shape=False).sample(100_000, rng=rng)
    assert stats.kstest(draws, "norm").pvalue > 1e-5


def test_a_callback_that_calls_its_own_sampler_is_refused():
    samplers = []
    samplers.append(
        ars.Sampler(lambda x: normal(x) + sum(s.sample() for s in samplers), any_shape=False)
    )
    with pytest.raises(ars.Error, match="calling it"):
        samplers[0].sample(1_000, rng=mixed(1))


def test_threads_take_turns_on_one_sampler():
    sampler = ars.Sampler(normal, any_shape=False)
    with ThreadPoolExecutor(4) as pool:
        draws = np.concatenate(
            list(pool.map(lambda seed: sampler.sample(100_000, rng=mixed(seed)), range(8)))
        )
    assert sampler.stats.draws == 800_000 and stats.kstest(draws, "norm").pvalue > 1e-5


def test_other_threads_run_during_a_large_fill_and_ctrl_c_stops_it():
    # The target is a builtin, so no Python code runs to let a thread or a handler in.
    sampler, is_over = ars.Sampler(abs, support=(0, 1), scan=0), threading.Event()

    def interrupt():
        while not is_over.wait(0.02):
            # A sampler that is in use shows no statistics.
            if "Stats" not in repr(sampler):
                return os.kill(os.getpid(), signal.SIGINT)

    # A process started in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            sampler.sample(400_000_000)
    finally:
        is_over.set()
        thread.join()
        signal.signal(signal.SIGINT, inherited)
    # The array's end is untouched only if the fill stopped early.
    out = next(entry.locals["out"] for entry in caught.traceback if "out" in entry.locals)
    assert out[0] > 0 and out[-1] == 0


def test_a_cycle_through_a_callback_is_collected():
    class Model:
        def __init__(self):
            self.sampler = ars.Sampler(self.logpdf)
            self.chain = ars.Chain(lambda t: self.logpdf(t[0]), [0])

        def logpdf(self, x):
            return normal(x)

    model = weakref.ref(Model())
    gc.collect()
    assert model() is None
