"""Compiled callbacks."""

import ctypes
import gc
import sys
import weakref
from functools import partial

import numba
import numpy as np
import pytest
from scipy import LowLevelCallable, stats
from seeding import mixed

import adaptive_rejection as ars


@numba.cfunc("float64(float64)")
def normal(x):
    return -0.5 * x * x


@numba.cfunc("float64(float64, voidptr)")
def shifted(x, data):
    return -0.5 * (x - numba.carray(data, 1, np.float64)[0]) ** 2


def python_calls(work):
    calls = []
    sys.setprofile(lambda frame, event, _: calls.append(event) if event == "call" else None)
    try:
        return work(), len(calls)
    finally:
        sys.setprofile(None)


def test_no_python_runs_for_an_evaluation():
    mean = ctypes.c_double(7)
    with_data = LowLevelCallable(shifted.ctypes, ctypes.cast(ctypes.pointer(mean), ctypes.c_void_p))
    for target, centre in [(normal, 0), (LowLevelCallable(normal.ctypes), 0), (with_data, 7)]:
        sampler, calls = python_calls(lambda target=target: ars.Sampler(target, min_points=5_000))
        assert calls < 100 < sampler.stats.evaluations
        assert stats.kstest(sampler.sample(100_000, rng=mixed(1)) - centre, "norm").pvalue > 1e-5


def test_integers_derivatives_and_chains_take_them_too():
    slope = numba.cfunc("float64(float64)")(lambda x: -x)
    assert abs(ars.draw(normal, derivative=slope, rng=mixed(1))) < 5
    geometric = numba.cfunc("float64(int64)")(lambda k: -1.0 * k)
    draws = ars.DiscreteSampler(geometric, support=(0, None)).sample(100_000, rng=mixed(1))
    assert (draws == 0).mean() == pytest.approx(1 - np.exp(-1), abs=0.007)
    joint = numba.cfunc("float64(intc, CPointer(float64))")(
        lambda n, t: -0.5 * (t[0] ** 2 + t[n - 1] ** 2)
    )
    assert (
        stats.kstest(ars.Chain(joint, [0, 0]).run(20_000, rng=mixed(1)), "norm").pvalue.min() > 1e-5
    )


def test_a_wrong_signature_is_refused():
    with pytest.raises(ars.InvalidParameter, match="signature"):
        ars.Sampler(numba.cfunc("float32(float32)")(lambda x: -x * x))


def test_a_function_that_a_property_makes_is_kept_alive():
    made = []

    class Owner:
        def __init__(self, *arguments):
            self.prototype = ctypes.CFUNCTYPE(ctypes.c_double, *arguments)

        @property
        def logpdf(self):
            function = self.prototype(lambda *x: -((x[1][0] if x[1:] else x[0]) ** 2))
            made.append(weakref.ref(function))
            return LowLevelCallable(function)

    sampler = ars.Sampler(Owner(ctypes.c_double), any_shape=False)
    chain = ars.Chain(Owner(ctypes.c_int, ctypes.POINTER(ctypes.c_double)), [0])
    gc.collect()
    assert sum(function() is not None for function in made) == 2
    for draws in [sampler.sample(9_999, rng=mixed(1)), chain.run(999, rng=mixed(1))[:, 0]]:
        assert stats.kstest(draws * 2**0.5, "norm").pvalue > 1e-5


def test_a_bare_cfunc_is_refused_if_it_would_read_data():
    with pytest.raises(ars.InvalidParameter, match="LowLevelCallable"):
        ars.Sampler(shifted)
    assert (
        abs(ars.draw(numba.cfunc("float64(float64, voidptr)")(lambda x, _: -x * x), rng=mixed(1)))
        < 4
    )


def test_a_low_level_callable_of_an_integer_and_a_subclass_are_accepted():
    class Mine(LowLevelCallable):
        pass

    geometric = numba.cfunc("float64(int64)")(lambda k: -1.0 * k)
    for kind in [LowLevelCallable, Mine]:
        draws = ars.DiscreteSampler(kind(geometric.ctypes), support=(0, None)).sample(
            99_999, rng=mixed(1)
        )
        assert (draws == 0).mean() == pytest.approx(1 - np.exp(-1), abs=0.007)


class Model:
    def logpdf(self, x, mean=0):
        return -0.5 * (x - mean) ** 2


@pytest.mark.parametrize(
    ("target", "args"),
    [
        (partial(Model().logpdf, mean=0), ()),
        (Model().logpdf, ()),
        (Model().logpdf, (0,)),
        (numba.njit(lambda x: -0.5 * x * x), ()),
        (normal, ()),
        (LowLevelCallable(normal.ctypes), ()),
    ],
)
def test_a_single_step_hardly_inspects_its_target(target, args):
    """The Python calls stand for the time. The full inspection makes 25 or more."""
    warm, tuner, options = ars.WarmStart(), ars.SliceTuner(), {"args": args}
    for step in [
        lambda rng: ars.draw(target, warm, rng=rng, **options),
        lambda rng: ars.slice_step(target, 0.0, tuner, rng=rng, **options),
    ]:
        rng, names = np.random.default_rng(mixed(1)), []
        assert abs(step(rng)) < 7
        sys.setprofile(lambda frame, event, _, names=names: names.append((event, frame.f_code)))
        try:
            step(rng)
        finally:
            sys.setprofile(None)
        own = [code.co_name for event, code in names if event == "call"]
        assert len([name for name in own if name not in ("logpdf", "<lambda>")]) < 12, own


def test_a_compiled_target_that_is_new_for_each_draw_is_read_anew_and_let_go():
    rng, made = np.random.default_rng(mixed(1)), []
    for mean in range(0, 3_000, 10):
        data = ctypes.c_double(mean)
        pointer = ctypes.cast(ctypes.pointer(data), ctypes.c_void_p)
        assert abs(ars.draw(LowLevelCallable(shifted.ctypes, pointer), rng=rng) - mean) < 7
        made.append(weakref.ref(data))
    gc.collect()
    assert sum(each() is not None for each in made) <= 65
    geometric = numba.cfunc("float64(int64)")(lambda k: -1.0 * k)
    assert ars.draw_discrete(geometric, support=(0, 9), rng=rng) >= 0
    with pytest.raises(ars.InvalidParameter, match="signature"):
        ars.draw(geometric)
