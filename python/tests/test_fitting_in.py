"""`args`, SciPy's names, scikit-learn, and the warning of a slow set-up."""

import copy
import ctypes
import itertools
import warnings

import numpy as np
import pytest
from scipy import LowLevelCallable, stats
from seeding import mixed
from sklearn.datasets import load_iris
from sklearn.model_selection import ParameterSampler, RandomizedSearchCV
from sklearn.neighbors import KNeighborsClassifier

import adaptive_rejection as ars
from adaptive_rejection import _base


def moved(x, mean, sd):
    return -0.5 * ((x - mean) / sd) ** 2


def slope(x, mean, sd):
    return (mean - x) / sd**2


def bell(x, mean, sd):
    return np.exp(moved(x, mean, sd))


def of_many(x, i, mean, sd):
    return moved(x - i, mean, sd)


def joint(t, mean, sd):
    return moved(t, mean, sd).sum()


class Callable:
    def __init__(self, function):
        self.function = function

    def __call__(self, *given):
        return self.function(*given)


ENTRY_POINTS = [
    (moved, lambda f, **k: ars.Sampler(f, **k).sample(9, rng=mixed(1))),
    (moved, lambda f, **k: ars.Sampler(f, vectorized=True, **k).sample(9, rng=mixed(1))),
    (bell, lambda f, **k: ars.Sampler.from_density(f, **k).sample(9, rng=mixed(1))),
    (moved, lambda f, **k: ars.DiscreteSampler(f, **k).sample(9, rng=mixed(1))),
    (moved, lambda f, **k: ars.DiscreteSampler(f, vectorized=True, **k).sample(9, rng=mixed(1))),
    (bell, lambda f, **k: ars.DiscreteSampler.from_mass(f, **k).sample(9, rng=mixed(1))),
    (moved, lambda f, **k: ars.draw(f, rng=mixed(1), **k)),
    (moved, lambda f, **k: ars.draw(f, support=np.array([0, 90]), rng=mixed(1), **k)),
    (moved, lambda f, **k: ars.draw_discrete(f, rng=mixed(1), **k)),
    (moved, lambda f, **k: ars.draw_discrete(f, any_shape=True, rng=mixed(1), **k)),
    (moved, lambda f, **k: ars.metropolis(f, 29.0, rng=mixed(1), **k).value),
    (moved, lambda f, **k: ars.slice_step(f, 29.0, ars.SliceTuner(), rng=mixed(1), **k)),
    (of_many, lambda f, **k: ars.draw_many(f, 3, rng=mixed(1), **k)),
    (of_many, lambda f, **k: ars.draw_many_discrete(f, 3, any_shape=True, rng=mixed(1), **k)),
    (
        of_many,
        lambda f, **k: ars.slice_step_many(f, [29, 29], ars.SliceTuner(2), rng=mixed(1), **k),
    ),
    (joint, lambda f, **k: ars.Chain(f, [0, 0], **k).run(9, warm_up=0, rng=mixed(1))),
]


@pytest.mark.parametrize(("function", "call"), ENTRY_POINTS)
def test_args_are_as_a_closure(function, call):
    expected = call(lambda *given: function(*given, 30, 4))
    assert np.array_equal(call(function, args=(30, 4)), expected)
    assert np.array_equal(call(Callable(function), args=(30, 4)), expected)
    # Anything but a tuple is one argument.
    unpacking = Callable(lambda *given: function(*given[:-1], *given[-1]))
    assert np.array_equal(call(unpacking, args=np.array([30, 4])), expected)


@pytest.mark.parametrize("derivative", [slope, Callable(slope)])
def test_a_derivative_gets_them_too(derivative):
    sampler = ars.Sampler(moved, derivative=derivative, args=(30, 4))
    assert stats.kstest(sampler.sample(9_999, rng=mixed(1)), stats.norm(30, 4).cdf).pvalue > 1e-5
    expected = ars.draw(
        lambda x: moved(x, 30, 4), derivative=lambda x: slope(x, 30, 4), rng=mixed(1)
    )
    assert ars.draw(moved, derivative=derivative, args=(30, 4), rng=mixed(1)) == expected


def test_a_family_of_scipy_is_frozen_with_them():
    for sampler, frozen in [
        (ars.Sampler(stats.gamma, args=(3, 5)), stats.gamma(3, 5)),
        (ars.DiscreteSampler(stats.binom, args=(9, 0.3)), stats.binom(9, 0.3)),
    ]:
        assert sampler.support() == frozen.support()
        assert sampler.cdf(6) == pytest.approx(frozen.cdf(6), abs=1e-10)
    assert ars.Sampler(stats.t.logpdf, args=3).ppf(0.9) == pytest.approx(stats.t(3).ppf(0.9))
    assert 5 < ars.draw(stats.uniform, args=(5, 1), rng=mixed(1)) < 6
    assert ars.Sampler(stats.norm, args=([0, 99],)).sample(rng=mixed(1)).round(-2).tolist() == [
        0,
        100,
    ]


def test_a_compiled_function_refuses_them():
    compiled = LowLevelCallable(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs))
    for entry_point in [ars.Sampler, ars.draw]:
        with pytest.raises(ars.InvalidParameter, match="`args`.*compiled"):
            entry_point(compiled, args=(1,))


def test_a_copy_keeps_them():
    sampler, chain = ars.Sampler(moved, args=(30, 4)), ars.Chain(joint, [0], args=(30, 4))
    assert copy.deepcopy(sampler).median() == pytest.approx(30)
    assert np.array_equal(copy.deepcopy(chain).run(9, rng=mixed(1)), chain.run(9, rng=mixed(1)))


@pytest.mark.parametrize(
    ("sampler", "reference"),
    [
        (ars.Sampler(lambda x: 2 * np.log(x) - x, support=(0, None)), stats.gamma(3)),
        (ars.Sampler.from_tabulated([0, 1, 4], [0, 1, 0]), stats.triang(0.25, 0, 4)),
        (ars.DiscreteSampler(stats.poisson(3.3)), stats.poisson(3.3)),
        (ars.DiscreteSampler(listed := stats.rv_discrete(values=([1, 9], [0.3, 0.7]))), listed),
    ],
)
def test_the_names_work_as_scipys(sampler, reference):
    x = np.array([[-np.inf, -1, 0.01, 1], [3, 20, np.inf, np.nan]])
    confidence = np.array([[0.0, 0.5], [0.95, np.nan]])
    for name, given in [
        ("logcdf", [x]),
        ("logsf", [x]),
        ("logsf", [2]),
        ("median", []),
        ("interval", [0.95]),
        ("interval", [confidence]),
    ]:
        ours, theirs = (getattr(each, name)(*given) for each in (sampler, reference))
        assert np.shape(ours) == np.shape(theirs)
        np.testing.assert_allclose(ours, theirs, rtol=1e-4, err_msg=name)
    assert sampler.interval(1) == sampler.support()
    for confidence in [-0.1, 95]:
        with pytest.raises(ValueError, match="from 0 to 1"):
            sampler.interval(confidence)

    assert isinstance(sampler.rvs(), int if hasattr(reference, "pmf") else float)
    assert sampler.rvs(size=(2, 3)).shape == (2, 3)
    draws = sampler.rvs(9_999, np.random.RandomState(mixed(1)))
    assert abs(draws.mean() - reference.mean()) < 0.045 * reference.std()
    assert np.array_equal(sampler.rvs(9, random_state=mixed(1)), sampler.sample(9, rng=mixed(1)))


def test_rvs_follows_numpys_global_state_as_scipys_does():
    sampler, runs = ars.Sampler(moved, args=(0, 1)), []
    for random_state in [None, None, np.random]:
        np.random.seed(mixed(1))
        runs.append([sampler.rvs(999, random_state).tolist() for _ in range(2)])
    assert runs[0] == runs[1] == runs[2] and runs[0][0] != runs[0][1]


def test_a_randomized_search_takes_samplers_and_repeats():
    space = {
        "p": ars.Sampler(lambda p: -p, support=(1, 4)),
        "n_neighbors": ars.DiscreteSampler.from_mass(lambda k: 1 / k, support=(1, 30)),
    }
    search = RandomizedSearchCV(
        KNeighborsClassifier(), space, n_iter=5, cv=2, random_state=mixed(0)
    )
    tried = search.fit(*load_iris(return_X_y=True)).cv_results_["params"]
    assert search.best_score_ > 0.9 and len({each["p"] for each in tried}) == 5
    space["p"].sample(10_000)
    assert list(ParameterSampler(space, 5, random_state=mixed(0))) == tried


def warnings_of(make, seconds, monkeypatch):
    monkeypatch.setattr(_base, "perf_counter", itertools.count(0, seconds).__next__)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        make().sample(9, rng=mixed(1))
    return caught


def test_a_slow_set_up_warns_once_from_the_users_line(monkeypatch):
    for make in [
        lambda: ars.Sampler(moved, args=(0, 1)),
        lambda: ars.DiscreteSampler.from_mass(bell, args=(0, 1)),
    ]:
        [warning] = warnings_of(make, 1.1, monkeypatch)
        assert warning.category is ars.SpeedWarning and warning.filename == __file__
        assert "`vectorized=True`" in str(warning.message)
        assert not warnings_of(make, 0.9, monkeypatch)


def test_no_warning_where_arrays_are_ruled_in_or_out(monkeypatch):
    signature = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)
    for make in [
        lambda: ars.Sampler(moved, args=(0, 1), vectorized=True),
        lambda: ars.Sampler(moved, args=(0, 1), vectorized=False),
        lambda: ars.Sampler(stats.norm()),
        lambda: ars.Sampler.from_histogram([1], [0, 1]),
        lambda: ars.Sampler(LowLevelCallable(signature(lambda x: -abs(x)))),
    ]:
        assert not warnings_of(make, 9, monkeypatch)
