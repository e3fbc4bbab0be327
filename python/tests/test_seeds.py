"""A seed gives the same draws however a sampler has been used, and hides nothing that it knows."""

import contextlib

import numpy as np
import pytest
from scipy import special, stats
from seeding import mixed

import adaptive_rejection as ars


def normal(x):
    return -0.5 * x * x


def noisy_far_out(r):
    return special.gammaln(r + 9) - special.gammaln(r) - 12 * np.log1p(r)


SAMPLERS = [
    lambda: ars.Sampler(normal, any_shape=False),
    lambda: ars.Sampler(normal, derivative=np.negative),
    lambda: ars.Sampler(lambda x: float(np.float32(normal(x) + 99)), any_shape=False),
    lambda: ars.Sampler(lambda x: np.sin(3 * x) - np.log1p(x**4), vectorized=True),
    lambda: ars.Sampler(noisy_far_out, support=(0, None), vectorized=True),
    lambda: ars.Sampler(stats.gamma(0.5)),
    lambda: ars.Sampler.from_tabulated([0, 1, 9, 30], [0, 3, 1, 1]),
    lambda: ars.DiscreteSampler(stats.poisson(9), any_shape=False),
    lambda: ars.DiscreteSampler(stats.zipf(2.5)),
    lambda: ars.DiscreteSampler(stats.rv_discrete(values=([1, 2, 25], [0.2, 0.3, 0.5]))),
]
CALLS = [
    lambda sampler, rng: sampler.sample(rng=rng),
    lambda sampler, rng: sampler.sample(50, rng=rng),
    lambda sampler, rng: sampler.sample(300_000, rng=rng),
    lambda sampler, rng: sampler.sample(300, within=(0.5, 2), rng=rng),
    lambda sampler, rng: sampler.sample(within=(np.arange(9, 20), None), rng=rng),
    lambda sampler, rng: sampler.cdf(2),
]


@pytest.mark.parametrize("make", SAMPLERS)
def test_a_seed_gives_the_draws_of_a_new_sampler_after_any_calls(make):
    expected = [call(make(), mixed(42)) for call in CALLS[:-1]]
    sampler, rng = make(), np.random.default_rng(mixed(1))
    for _ in range(40):
        CALLS[rng.integers(len(CALLS))](sampler, rng if rng.random() < 0.5 else rng.integers(99))
        index = rng.integers(len(expected))
        seed = [int, np.random.SeedSequence][rng.integers(2)](mixed(42))
        assert np.array_equal(CALLS[index](sampler, seed), expected[index]), index


def test_the_work_of_every_call_is_counted():
    calls = []
    sampler = ars.Sampler(lambda x: calls.append(x) or normal(x))
    rngs = [mixed(1), np.random.default_rng(mixed(1)), mixed(2), mixed(3), None]
    for size, rng in zip([10, 1_000, 10**5, 100, 1], rngs, strict=True):
        sampler.sample(size, rng=rng)
    assert sampler.stats.draws == 101_111 and sampler.stats.evaluations == len(calls)


@pytest.mark.parametrize("kind", [np.random.default_rng, np.random.PCG64, np.random.RandomState])
def test_a_generator_keeps_what_the_sampler_has_learned(kind):
    sampler, rng = ars.Sampler(normal, any_shape=False), kind(mixed(1))
    sampler.sample(10**6, rng=mixed(1))
    sampler.sample(10, rng=mixed(2))
    before = sampler.stats.evaluations
    for _ in range(100):
        sampler.sample(100, rng=rng)
    assert sampler.stats.evaluations - before < 10


def test_a_fault_that_one_seed_finds_stays_for_all():
    def after_five_draws(seed):
        sampler = ars.Sampler(lambda x: -6.5 * np.log(12 + x * x), any_shape=False)
        with contextlib.suppress(ars.NotLogConcave):
            sampler.sample(5, rng=seed)
            return sampler, seed

    # The test needs a seed that misses the heavy tail. One in 50 sees it within five draws.
    sampler, blind_seed = next(filter(None, map(after_five_draws, map(mixed, range(3, 13)))))
    for size, rng in [(10**6, mixed(2)), (5, blind_seed), (5, None)]:
        with pytest.raises(ars.NotLogConcave):
            sampler.sample(size, rng=rng)


def with_line():
    """A tenth of the mass is in a line that the first scan misses, and finer ones find."""
    return ars.Sampler(
        lambda x: np.log1p(3_704 * (abs(x - 0.61803) < 1.5e-5)), support=(0, 1), vectorized=True
    )


def share_in_line(draws):
    return np.mean(abs(draws - 0.61803) < 1.5e-5)


@pytest.mark.parametrize("rng", [mixed(2), np.random.default_rng(mixed(2))])
def test_a_seed_does_not_go_back_to_bounds_that_are_known_to_be_wrong(rng):
    assert share_in_line(with_line().sample(9_999, rng=mixed(1))) < 0.001
    sampler = with_line()
    sampler.sample(9_999, within=(0.618, 0.6181), rng=rng)
    draws = sampler.sample(9_999, rng=mixed(1))
    assert share_in_line(draws) == pytest.approx(0.1, abs=0.015)
    assert np.array_equal(sampler.sample(9_999, rng=mixed(1)), draws)


def test_the_draws_of_many_seeds_mount_up_to_finer_scans_and_a_verdict():
    sampler = with_line()
    with pytest.raises(ars.MissedMass):
        for _ in range(1_000):
            assert share_in_line(sampler.sample(50_000, rng=mixed(1))) < 0.001
