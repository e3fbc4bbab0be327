"""Slice steps, one at a time and many together."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars

STORED = Path(__file__).parent / "stored"


def run(logpdf, x, tuner, steps, rng, **options):
    step = ars.slice_step if np.ndim(x) == 0 else ars.slice_step_many
    return np.array([x := step(logpdf, x, tuner, rng=rng, **options) for _ in range(steps)])


def cauchy(x, index=None):
    return -np.log1p(x * x)


def dispersion(r, index=None):
    """Rounding noise from about r = 1e11. Its median is 17.43."""
    terms = sum(special.gammaln(r + y) - y * np.log(r + 4.4) for y in [3, 4, 5, 4, 6])
    likelihood = terms + 5 * (r * np.log(r / (r + 4.4)) - special.gammaln(r))
    return likelihood + np.log(r) - 4 * np.log(r + 10)


def test_one_coordinate_from_a_far_start():
    rng = np.random.default_rng(mixed(1))
    options = {"support": (2, None)}
    draws = run(lambda x: -0.5 * math.log(x - 2) - x, 9e3, ars.SliceTuner(), 16_000, rng, **options)
    assert stats.kstest(draws[1_000::5], stats.gamma(0.5, 2).cdf).pvalue > 1e-5
    draws = run(stats.t(3).logpdf, 0, ars.SliceTuner(warm_up=100), 2_100, rng)
    assert stats.kstest(draws[100::4], stats.t(3).cdf).pvalue > 1e-5


def test_one_step_of_many_from_exact_draws_gives_exact_draws():
    rng, count = np.random.default_rng(mixed(2)), 20_000
    shapes, low = rng.uniform(0.3, 5, count), rng.normal(size=count)
    tuner, options = ars.SliceTuner(count, warm_up=32), {"support": (low, None)}
    run(cauchy, low + 1, tuner, 32, rng, **options)

    def gammas(x, i):
        return (shapes[i] - 1) * np.log(x - low[i]) - x

    before = low + np.maximum(rng.gamma(shapes), 1e-12)
    kept = before.copy()
    after = ars.slice_step_many(gammas, before, tuner, rng=rng, **options)
    assert stats.kstest(stats.gamma.cdf(after - low, shapes), "uniform").pvalue > 1e-5
    assert np.array_equal(before, kept) and (after != before).all()
    assert ars.slice_step_many(gammas, [], ars.SliceTuner(0)).shape == (0,)


def test_many_take_few_calls_and_few_evaluations():
    rng, tuner, sizes = np.random.default_rng(mixed(3)), ars.SliceTuner(1_000, warm_up=200), []

    def counted(x, index):
        sizes.append(len(x))
        return -0.5 * (x - index) ** 2

    x = run(counted, np.zeros(1_000), tuner, 200, rng)[-1]
    sizes.clear()
    run(counted, x, tuner, 20, rng)
    assert min(sizes) > 0 and len(sizes) < 20 * 30 and sum(sizes) < 20 * 3_200


def test_a_formula_that_is_noise_far_out():
    rng, starts = np.random.default_rng(mixed(4)), np.geomspace(1, 1e17, 500)
    draws = run(dispersion, starts, ars.SliceTuner(500, warm_up=100), 140, rng, support=(0, None))
    assert abs(np.median(draws[100:]) - 17.43) < 0.8 and draws[100:].max() < 1e6


BAD_CALLS = [
    (ars.InvalidParameter, lambda: ars.slice_step(cauchy, 0, ars.SliceTuner(1))),
    (ars.InvalidParameter, lambda: ars.slice_step(cauchy, 0, ars.WarmStart())),
    (ars.InvalidParameter, lambda: ars.slice_step(cauchy, [0], ars.SliceTuner())),
    (ars.InvalidParameter, lambda: ars.slice_step_many(cauchy, [0], ars.SliceTuner())),
    (ars.InvalidParameter, lambda: ars.slice_step_many(cauchy, [0], ars.SliceTuner(2))),
    (ars.InvalidParameter, lambda: ars.slice_step_many(cauchy, 0, ars.SliceTuner(1))),
    (ars.InvalidParameter, lambda: ars.slice_step_many(3, [0], ars.SliceTuner(1))),
    (ars.InvalidParameter, lambda: ars.SliceTuner(warm_up=-1)),
    (ars.InvalidParameter, lambda: ars.SliceTuner(1.5)),
    (ars.InvalidStart, lambda: ars.slice_step(cauchy, 0, ars.SliceTuner(), support=(0, 1))),
    (ars.InvalidStart, lambda: ars.slice_step(lambda x: -math.inf, 0, ars.SliceTuner())),
    (ars.InvalidReturn, lambda: ars.slice_step_many(lambda x, i: 0, [0, 0], ars.SliceTuner(2))),
    (MemoryError, lambda: ars.SliceTuner(2**60)),
]


@pytest.mark.parametrize(("kind", "call"), BAD_CALLS)
def test_a_bad_call_is_a_typed_error(kind, call):
    with pytest.raises(kind):
        call()


def test_an_error_names_its_coordinate_and_leaves_the_tuner_usable():
    rng, tuner = np.random.default_rng(mixed(5)), ars.SliceTuner(3, warm_up=50)
    with pytest.raises(ars.InvalidStart) as caught:
        ars.slice_step_many(cauchy, [1, 1, -1], tuner, support=(0, None), rng=rng)
    assert caught.value.coordinate == 2
    with pytest.raises(KeyError):
        ars.slice_step_many(lambda x, i: {}[0], [1, 1, 1], tuner, rng=rng)
    draws = run(cauchy, np.ones(3), tuner, 3_000, rng)
    assert stats.kstest(draws[50::6].ravel(), "cauchy").pvalue > 1e-5


def test_an_exception_beside_the_mass_is_raised():
    with pytest.raises(ValueError, match="math domain"):
        run(lambda x: -math.sqrt(x), 1.0, ars.SliceTuner(), 200, np.random.default_rng(mixed(6)))


@pytest.mark.parametrize("start", [1e16, np.array([1.0, 1e16])])
@pytest.mark.parametrize("steps", [0, 21, 60])
def test_a_pickled_tuner_goes_on_exactly(start, steps):
    tuner = ars.SliceTuner(None if np.ndim(start) == 0 else len(start), warm_up=50)
    run(dispersion, start, tuner, steps, np.random.default_rng(mixed(7)), support=(0, None))
    copies = [pickle.loads(pickle.dumps(tuner)), tuner]
    runs = [
        run(dispersion, start, t, 99, np.random.default_rng(mixed(8)), support=(0, None))
        for t in copies
    ]
    assert np.array_equal(*runs) and repr(copies[0]) == repr(tuner)


@pytest.mark.parametrize("version", [1, 2])
def test_tuners_of_each_format_still_open(version):
    """Each has made 40 steps of `dispersion` in a warm-up of 50, and the last has a horizon."""
    one, many = pickle.loads((STORED / f"slice-tuners-{version}.pickle").read_bytes())
    assert repr(one) == "<SliceTuner, learning for 10 more steps>"
    # The last takes 23 words: 4 integers, 8 floats, a side with no law, and a side with one.
    words = many.__getstate__()["tuners"][-23 * 8 :]
    counts, numbers = np.frombuffer(words, "<u8"), np.frombuffer(words, "<f8")
    assert [*counts[:2], *numbers[4:6]] == [50, 40, 0, np.inf] and 1e7 < numbers[-5] < 1e13
    draws = run(
        dispersion, np.ones(2), many, 2_000, np.random.default_rng(mixed(9)), support=(0, None)
    )
    assert abs(np.median(draws) - 17.43) < 2


@pytest.mark.parametrize("draw", [ars.draw, lambda h, rng: ars.draw_many(h, 999, rng=rng)])
def test_a_violation_advises_a_transform_or_a_slice_step_first(draw):
    with pytest.raises(ars.NotLogConcave, match="transformed.*ars.slice_step.*any_shape=True"):
        for seed in range(999):
            draw(cauchy, rng=mixed(seed))


def test_a_vague_gamma_prior_is_told_to_sample_its_log():
    x, tuner, rng = 1.0, ars.SliceTuner(), np.random.default_rng(mixed(1))
    with pytest.raises(ars.Unresolved, match="sample the log") as caught:
        for _ in range(1_000):
            x = ars.slice_step(
                lambda x: -0.999 * np.log(x) - 0.001 * x, x, tuner, support=(0, None), rng=rng
            )
    assert "proper" not in str(caught.value)


def test_single_precision_data_far_from_zero():
    rng = np.random.default_rng(mixed(1))
    data = rng.normal(60, 1, 100).astype(np.float32)

    def h(m):
        return -np.sum((data - np.float32(m)) ** 2) / 2

    x, tuner = 0.0, ars.SliceTuner()
    steps = [x := ars.slice_step(h, x, tuner, rng=rng) for _ in range(4_000)][1_000:]
    sweeps = ars.Chain(lambda t: h(t[0]), [0.0]).run(3_000, rng=rng)[:, 0]
    for values in [steps, sweeps]:
        assert stats.kstest(values[::5], stats.norm(data.mean(), 0.1).cdf).pvalue > 1e-5


def test_tuners_whose_bounds_have_moved_survive_a_pickle():
    rng, x, tuner = np.random.default_rng(mixed(1)), np.full(50, 30.0), ars.SliceTuner(50)
    for seed in range(40):
        room = np.where(rng.random((2, 50)) < 0.5, np.inf, rng.exponential(5, (2, 50)))
        both = [
            ars.slice_step_many(
                lambda x, _: -((x - 30) ** 2), x, each, support=(x - room[0], x + room[1]), rng=seed
            )
            for each in [pickle.loads(pickle.dumps(tuner)), tuner]
        ]
        assert np.array_equal(*both)
        x = both[0]
