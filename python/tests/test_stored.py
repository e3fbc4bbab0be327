"""Pickles and copies."""

import copy
import multiprocessing
import pickle
from operator import methodcaller
from pathlib import Path

import joblib
import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars

# Written once, by the release that introduced each format. Never write them again.
STORED = Path(__file__).parent / "stored"
COPIERS = [copy.copy, copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))]


def normal(x):
    return -0.5 * x * x


def joint(t):
    return (
        normal(t[0])
        + normal((t[1] - t[0]) / 0.01)
        - t[2]
        + normal(t[3])
        + normal(t[4] - t[5])
        - abs(t[5])
    )


def dispersion(t):
    r, counts = t[0], np.array([3, 4, 5, 4, 6])
    terms = special.gammaln(r + counts) - special.gammaln(r) - counts * np.log(r + 4.4)
    return np.sum(terms + r * np.log(r / (r + 4.4))) + np.log(r) - 4 * np.log(r + 10)


def new_chain(any_shape=False):
    layout = {"support": {2: (0, None)}, "blocks": [[1, 0], [4, 5]], "metropolis": [3, 4]}
    return ars.Chain(joint, [0, 0, 1, 0, 0, 0], any_shape=any_shape, **layout)


def test_a_warm_start_pickles():
    one, many = ars.WarmStart(), ars.WarmStart(2)
    ars.draw(lambda x: normal(x - 9), one, rng=mixed(1))
    ars.draw_many(lambda x, i: normal(x - 9 * i), many, rng=mixed(1))
    for warm in [one, many, ars.WarmStart()]:
        assert pickle.loads(pickle.dumps(warm)).__getstate__() == warm.__getstate__()
    assert ars.draw(normal, copy.deepcopy(one), rng=mixed(2)) == ars.draw(normal, one, rng=mixed(2))


def test_a_pickle_of_format_1_still_opens():
    saved = (
        b"cadaptive_rejection\nWarmStart\n)\x81}(Vversion\nI1\nVsize\nN"
        b"Vcentres\n](F9.5\neVsds\n](F2.0\neub."
    )
    assert repr(pickle.loads(saved)) == "<WarmStart at 9.5 ± 2>"
    with pytest.raises(ars.Error, match="newer release"):
        pickle.loads(saved.replace(b"I1", b"I2"))


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_sampler_has_its_target_and_settings(copier):
    hidden = stats.Mixture([stats.Normal(), stats.Uniform(a=1e3, b=1e3 + 0.01)], weights=[0.5, 0.5])
    for sampler in [
        ars.Sampler(normal, support=(1, 3), scan=99, min_points=300),
        ars.Sampler(normal, derivative=np.negative, vectorized=True),
        ars.Sampler.from_density(abs, support=(0, 1)),
        ars.Sampler(hidden),
        ars.DiscreteSampler(stats.poisson(3), support=(2, None), any_shape=False),
        ars.DiscreteSampler.from_mass(abs, support=(-3, 3)),
        ars.Sampler.from_tabulated([3, 1, 0], [1, 2, 0], support=(0.5, None)),
        ars.Sampler.from_histogram([1, 2], [0, 1, 5]),
        ars.Sampler.from_log_log([1, 2], [3, 1]),
        ars.Sampler.from_cdf([2, 1], [3, 1]),
        ars.DiscreteSampler.from_weights([1, 0, 2]),
        ars.Sampler(stats.t(3, np.arange(99)), support=(7, None)),
        ars.DiscreteSampler(normal, support=(np.arange(99), None)),
        ars.DiscreteSampler(stats.rv_discrete(values=([1, 9], [0.5, 0.5]))),
    ]:
        other = copier(sampler)
        assert np.array_equal(other.sample(99, rng=mixed(1)), sampler.sample(99, rng=mixed(1)))
        assert type(other) is type(sampler) and repr(other) == repr(sampler)


@pytest.mark.parametrize("any_shape", [False, True])
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_chain_goes_on_exactly_and_by_itself(copier, any_shape):
    chain = new_chain(any_shape)
    for _ in range(2):
        other, before = copier(chain), chain.state
        assert np.array_equal(other.draws, chain.draws)
        draws = other.run(50, rng=mixed(1))
        assert np.array_equal(chain.state, before)
        assert np.array_equal(chain.run(50, rng=mixed(1)), draws) and chain.stats == other.stats


class Model:
    def __init__(self):
        self.mean = 5
        self.sampler = Named(self.logpdf)
        self.sampler.name = "prior"
        self.chain = ars.Chain(self.joint, [0])

    def logpdf(self, x):
        return normal(x - self.mean)

    def joint(self, t):
        return self.logpdf(t[0])


class Named(ars.Sampler):
    pass


def test_a_subclass_and_a_cycle_through_the_function_are_restored():
    model = pickle.loads(pickle.dumps(Model()))
    assert type(model.sampler) is Named and model.sampler.name == "prior"
    assert abs(model.sampler.sample(999, rng=mixed(1)).mean() - 5) < 0.2
    assert abs(model.chain.run(999, rng=mixed(1)).mean() - 5) < 0.2


def test_other_processes_draw_from_them():
    sampler, chain = ars.Sampler(stats.t(3)), ars.Chain(stats.multivariate_normal([0, 1]), [0, 0])
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        draws = pool.apply(methodcaller("sample", 9, rng=mixed(1)), [sampler])
        states = pool.apply(methodcaller("run", 9, warm_up=0, rng=mixed(1)), [chain])
    assert np.array_equal(draws, sampler.sample(9, rng=mixed(1)))
    assert np.array_equal(states, chain.run(9, warm_up=0, rng=mixed(1)))
    counts = ars.DiscreteSampler(lambda k: -k, support=(0, None))
    [draws, _] = joblib.Parallel(2)(
        joblib.delayed(counts.sample)(9, rng=mixed(i)) for i in range(2)
    )
    assert np.array_equal(draws, counts.sample(9, rng=mixed(0)))


def test_a_pickle_names_no_private_module():
    table = ars.DiscreteSampler.from_weights([1])
    for item in [
        table,
        ars.Sampler(normal),
        ars.DiscreteSampler(normal),
        new_chain(),
        ars.WarmStart(),
        ars.SliceTuner(),
    ]:
        assert b"adaptive_rejection." not in pickle.dumps(item)


def test_pickles_of_samplers_and_chains_of_format_1_still_open():
    sampler, counts, chain = (
        pickle.loads((STORED / f"{name}-1.pickle").read_bytes())
        for name in ["sampler", "discrete-sampler", "chain"]
    )
    # The density |x| on (0, 2), the log-masses -k from 3, and e^(x + y + z) on (-1, 0)³.
    assert stats.kstest(sampler.sample(9_999, rng=mixed(1)), lambda x: x * x / 4).pvalue > 1e-5
    assert abs((counts.sample(9_999, rng=mixed(1)) == 3).mean() - 0.632) < 0.02
    saved = chain.__getstate__()
    assert saved["has_run"] and saved["directions"][0] and chain.stats.proposals == 330
    assert (
        stats.kstest(chain.run(3_000, rng=mixed(1))[:, 2] * -1, stats.truncexpon(1).cdf).pvalue
        > 1e-5
    )


def test_a_metropolis_block_of_format_1_keeps_its_directions():
    learned, new = pickle.loads((STORED / "metropolis-blocks-1.pickle").read_bytes())
    # e^(x + y) below 0. The user has given the first an attribute called `draws`.
    assert learned.__getstate__()["directions"][0][1][1] == [0.9586979810008308]
    assert learned.draws == [1] and new.draws.shape == (0, 2)
    for chain in [learned, new]:
        assert stats.kstest(-chain.run(15_000, rng=mixed(1))[::5, 0], "expon").pvalue > 1e-5


def test_a_chain_of_format_2_still_opens():
    chain = pickle.loads((STORED / "chain-2.pickle").read_bytes())
    # e^(x + y) below 0, of any shape.
    saved = chain.__getstate__()
    assert saved["any_shape"] and all(axis[1] and axis[3][1] < 9 for axis in saved["scales"][0])
    assert np.array_equal(chain.draws[-1], chain.state) and len(chain.draws) == 3
    assert stats.kstest(-chain.run(9_000, rng=mixed(1))[::3, 1], "expon").pvalue > 1e-5


def test_a_chain_of_format_3_still_opens_with_its_horizon():
    chain = pickle.loads((STORED / "chain-3.pickle").read_bytes())
    # `dispersion`, of any shape.
    [(_, [_, (_, _, law)])] = chain.__getstate__()["horizons"]
    assert 1e7 < law[0] < 1e13 and law[3] == pytest.approx(-3, abs=0.01)
    assert np.median(chain.run(20_000, rng=mixed(1))) == pytest.approx(17.43, abs=0.7)


def test_pickles_of_samplers_of_format_2_still_open():
    curve, histogram, weights, function, family = pickle.loads(
        (STORED / "samplers-2.pickle").read_bytes()
    )
    assert curve.cdf(1) == pytest.approx(0.25) and curve.support() == (0, 2)
    assert histogram.cdf(1) == pytest.approx(0.75) and weights.pmf(2) == pytest.approx(0.8)
    assert function.cdf(1) == pytest.approx(0.25)
    assert np.floor(family.sample()).tolist() == [0, 5]


def test_pickles_of_samplers_of_format_3_still_open():
    log_log, cdf = pickle.loads((STORED / "samplers-3.pickle").read_bytes())
    assert log_log.ppf(0.5) == pytest.approx(10) and cdf.cdf([0, 1]).tolist() == [0.25, 0.625]


def test_pickles_of_format_4_still_open_with_their_args():
    sampler, chain = pickle.loads((STORED / "sampler-and-chain-4.pickle").read_bytes())
    # The log-densities -3x above 0, and -x - 2y above 0 as any shape.
    assert sampler.sf(1) == pytest.approx(np.exp(-3))
    saved = chain.__getstate__()
    assert not saved["has_changed"] and chain.stats.proposals == 2_006
    assert stats.kstest(2 * chain.run(9_000, rng=mixed(1))[::3, 1], "expon").pvalue > 1e-5


def tuner_with(centre, sd, home):
    fit = [0, 1, centre, sd, 0, 0, 0], (home, [(0.1, 0, None), (0.9, 0, None)])
    return {"version": 1, "tuners": [([9, 1, 0], fit)]}


DAMAGE = [
    (ars.SliceTuner(2), {"size": 3}),
    (ars.SliceTuner(), {"version": 1, "tuners": [([9, -1, 0], None)]}),
    (ars.SliceTuner(), {"tuners": bytes(31)}),
    (ars.SliceTuner(), {"tuners": bytes(64)}),
    (ars.SliceTuner(), {"tuners": bytes(24) + bytes([2] + [0] * 7)}),
    (ars.SliceTuner(), {"tuners": bytes(24) + bytes([1] + [0] * 7) + bytes(14 * 8)}),
    (ars.SliceTuner(), {"tuners": []}),
    (ars.SliceTuner(), tuner_with(2.0, 1.0, 0.5)),
    (ars.SliceTuner(), tuner_with(0.5, np.nan, 0.5)),
    (ars.SliceTuner(), tuner_with(0.5, 1.0, 2.0)),
    (ars.Sampler(normal, support=([0, 1], 2)), {"bounds": [[0, 1]]}),
    (ars.DiscreteSampler.from_weights([1]), {"table": ("curve", [1], [1])}),
    (ars.Sampler.from_histogram([1], [0, 1]), {"table": ("histogram", [1], None)}),
    (ars.WarmStart(2), {"size": 3}),
    (ars.WarmStart(2), {"size": None}),
    (ars.WarmStart(2), {"sds": [1.0]}),
    (ars.WarmStart(), {"centres": ["a"]}),
    (ars.WarmStart(), {"version": 0}),
    (ars.WarmStart(), {"version": "1"}),
    (ars.Sampler(normal), {"support": 3}),
    (ars.Sampler(normal), {"vectorized": "yes"}),
    (ars.DiscreteSampler(normal), {"start": [0.5]}),
    (new_chain(), {"state": [0.0]}),
    (new_chain(), {"state": [0, 0, -1, 0, 0, 0]}),
    (new_chain(), {"places": []}),
    (new_chain(), {"mixes": [(0, 0), (1e18, 0)]}),
    (new_chain(), {"draws": [1.0]}),
    (
        new_chain(),
        {"scales": [[(i, False, 0, (1, 1)) for i in block] for block in [(1, 0), (4, 5)]]},
    ),
    (new_chain(True), {"scales": [[(0, False, 0, (np.inf, np.inf))] * 6]}),
    (new_chain(True), {"scales": [[(i, True, 1, (0, 1)) for i in range(6)]]}),
    (new_chain(True), {"horizons": [(0.0, [(1.0, 0.0, None)] * 2)]}),
    (new_chain(True), {"horizons": [(1.0, [(1.0, 0.0, [np.nan] * 5)] * 2)] * 6}),
    (new_chain(), {"counts": [-1, 0, 0]}),
    (new_chain(), {"counts": [2**64 - 1, 0, 0]}),
    (new_chain(), {"args": 3}),
    (new_chain(True), {"has_changed": "no"}),
    (ars.Sampler(normal), {"args": [1]}),
    (new_chain(), {"directions": [([0, 0], [[1], [1]]), None]}),
    (new_chain(), {"directions": [([0, 0], [[1, 0], [0]]), None]}),
]


@pytest.mark.parametrize(("item", "changes"), DAMAGE)
def test_a_damaged_pickle_is_refused_as_it_is_loaded(item, changes):
    make, arguments, saved = item.__reduce__()
    lacking = [{key: saved[key] for key in saved if key != missing} for missing in saved]
    for damaged in [saved | changes, *lacking, [], "text"]:
        with pytest.raises(ars.Error, match="damaged"):
            make(*arguments).__setstate__(damaged)
    with pytest.raises(ars.Error, match="newer release"):
        make(*arguments).__setstate__(saved | {"version": saved["version"] + 1})
