"""Each error from each entry point advises only arguments that the entry point takes."""

import inspect
import re

import numpy as np
import pytest
from scipy.special import gammaln
from seeding import mixed

import adaptive_rejection as ars

# Each is a log-density that takes numbers and arrays, with settings to pass if they are taken.
FAULTS = [
    (lambda x: -x * x, {"support": (2, 1)}),
    (lambda x: -x * x, {"support": (0, 3), "start": 5}),
    (lambda x: -x * x, {"scan": 9, "any_shape": False}),
    (lambda x: -x * x, {"max_points": 1, "min_points": 9}),
    (lambda x: x * np.nan, {}),
    (lambda x: x * 0 + np.inf, {}),
    (lambda x: x * 0 - np.inf, {}),
    (lambda x: x * 0.0, {}),
    (lambda x: np.exp(x * 1.0), {}),
    (lambda x: -np.log(abs(x - 0.5)), {"any_shape": True}),
    (lambda x: -np.log1p(x * 1.0 * x), {"any_shape": False}),
    (lambda x: -np.log1p(x * 1.0 * x), {"any_shape": False, "derivative": np.negative}),
    # A draw sees a heavy tail only by chance, but any three points show that this is convex.
    (lambda x: x * 1.0 * x / 999, {"any_shape": False, "support": (0, 99)}),
    (lambda x: 1e18 - x * 1.0 * x, {"any_shape": False}),
    (lambda x: np.sin(x * 1e9), {"any_shape": True, "support": (1, 1e9)}),
    (lambda x: np.where(x < -1, np.nan, -x * 1.0 * x), {}),
    (lambda x: gammaln(abs(x) + 1.0) - gammaln(abs(x) + 2.1), {"any_shape": True}),
]


def many(entry_point):
    def call(h, derivative=None, **options):
        options |= {"derivative": lambda x, _: derivative(x)} if derivative else {}
        return entry_point(lambda x, _: h(x), 30, rng=mixed(1), **options)

    return call


def repeated(entry_point, *arguments):
    return lambda h, **options: [
        entry_point(h, *arguments, rng=mixed(i), **options) for i in range(30)
    ]


def sliced(entry_point, size):
    def run(h, **options):
        x, tuner = np.full(size or (), 1.5), ars.SliceTuner(size)
        for seed in range(99):
            x = entry_point(lambda x, *_: h(x), x, tuner, rng=mixed(seed), **options)

    return run


def sampled(make):
    return lambda h, **options: make(h, **options).sample(999, within=(-9, 9), rng=mixed(1))


def chain(layout):
    def run(h, support=None, start=0.5, any_shape=None):
        bounds = support and {0: support}
        ars.Chain(lambda t: h(t[0]) - t[1] ** 2, [start, 0], support=bounds, **layout).run(
            9, rng=mixed(1)
        )

    return run


CALLS = {
    "Sampler": [sampled(ars.Sampler), sampled(ars.Sampler.from_density)],
    "DiscreteSampler": [sampled(ars.DiscreteSampler), sampled(ars.DiscreteSampler.from_mass)],
    "draw": [repeated(ars.draw)],
    "draw_discrete": [repeated(ars.draw_discrete)],
    "draw_many": [many(ars.draw_many)],
    "draw_many_discrete": [many(ars.draw_many_discrete)],
    "metropolis": [repeated(ars.metropolis, 1.5)],
    "slice_step": [sliced(ars.slice_step, None)],
    "slice_step_many": [sliced(ars.slice_step_many, 2)],
    "Chain": [
        chain({"blocks": [[0, 1]]}),
        chain({}),
        chain({"metropolis": [0]}),
        chain({"any_shape": True}),
    ],
}
TAKEN = {name: set(inspect.signature(getattr(ars, name)).parameters) for name in CALLS}
ARGUMENTS = set().union(*TAKEN.values()) - {"logpdf", "logpmf"}
EVERYWHERE = {ars.InvalidSupport, ars.InvalidStart, ars.InvalidDensity, ars.Improper}
CONCAVE = {ars.NotLogConcave, ars.Stalled}
EXPECTED = {"metropolis": {ars.Unresolved}, "Chain": CONCAVE}
EXPECTED |= {"slice_step": {ars.Stalled}, "slice_step_many": {ars.Stalled}}


def named(message):
    """The arguments in it: in code, or in words if the word can be nothing else."""
    return set(re.findall(r"`(\w+)[`=]", message)) & ARGUMENTS | set(
        re.findall("derivative|max_points|min_points|any_shape", message)
    )


@pytest.mark.parametrize("name", CALLS)
def test_advice_names_only_arguments_that_are_taken(name):
    seen = set()
    for call in CALLS[name]:
        for h, options in FAULTS:
            try:
                call(h, **{key: options[key] for key in options.keys() & TAKEN[name]})
            except ars.Error as error:
                seen.add(type(error))
                assert named(str(error)) <= TAKEN[name], error
                assert not re.search(r"`\.|::|log_density|\(\.\.\)|closure", str(error))
    others = CONCAVE | {ars.NoMass, ars.Unresolved, ars.InvalidParameter}
    assert seen >= EVERYWHERE | EXPECTED.get(name, others)


def test_a_remedy_stays_where_it_can_be_taken():
    def h(x):
        return -(((x - 1) * 1e20) ** 2)

    with pytest.raises(ars.Stalled, match="rescale x.*`max_points`"):
        ars.draw(h, rng=mixed(1))
    with pytest.raises(ars.Stalled, match="rescale x") as caught:
        many(ars.draw_many)(h)
    assert "max_points" not in str(caught.value)
