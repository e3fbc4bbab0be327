"""A chain of any shape, its warning, its progress bar and the draws that it keeps."""

import pickle
import sys
import warnings

import numpy as np
import pytest
from seeding import mixed

import adaptive_rejection as ars
from posteriors import POSTERIORS

pytestmark = pytest.mark.filterwarnings("error::adaptive_rejection.MixingWarning")


def chain_on(name, **settings):
    posterior = POSTERIORS[name]
    return ars.Chain(posterior.log_density, posterior.start, support=posterior.support, **settings)


def normal(t):
    return -0.5 * t @ t


@pytest.mark.parametrize("name", [name for name in POSTERIORS if name != "a banana"])
def test_a_chain_that_mixes_gives_no_warning_however_short_the_run(name):
    chain, rng = chain_on(name, any_shape=True), np.random.default_rng(mixed(1))
    chain.run(0, rng=rng)
    assert chain.stats.evaluations <= 7_500 * len(chain.state)
    for draws in [1, 10, 200, 500, 5_000]:
        assert chain.run(draws, rng=rng).shape == (draws, len(chain.state))


def test_the_eight_schools_are_right():
    mu, tau = chain_on("eight schools", any_shape=True).run(20_000, rng=mixed(2))[:, 8:].T
    # The truths are by quadrature, and each limit is five sds of 300 seeds. The sd of tau is left
    # out, since a few far draws decide it.
    assert mu.mean() == pytest.approx(4.397, abs=0.165)
    assert mu.std() == pytest.approx(3.318, abs=0.14)
    assert tau.mean() == pytest.approx(3.598, abs=0.21)
    assert np.mean(tau > 10) == pytest.approx(0.0474, abs=0.014)


def test_a_chain_that_has_not_mixed_says_where_and_what_to_do():
    chain = chain_on("a trend in years", metropolis=[2])
    with pytest.warns(ars.MixingWarning, match="`any_shape=True`, or make a longer run") as caught:
        chain.run(500, warm_up=100, rng=mixed(1))
    warning = pickle.loads(pickle.dumps(caught[0].message))
    assert warning.coordinate in (0, 1) and f"coordinate {warning.coordinate} " in str(warning)
    assert warning.effective_draws < 25 and caught[0].filename == __file__
    assert ars.effective_draws(chain.draws)[warning.coordinate] == warning.effective_draws
    assert ars.effective_draws(list(chain.draws[:, 2])) > 100

    chain = chain_on("a banana", any_shape=True)
    with pytest.raises(ars.MixingWarning, match="longer run") as raised:
        chain.run(10_000, rng=mixed(1))
    assert "any_shape" not in str(raised.value) and len(chain.draws) == 10_000


@pytest.mark.parametrize("draws", [[1, np.nan], 3.0, np.zeros((2, 2, 2)), ["a"]])
def test_effective_draws_refuses_what_is_not_a_run(draws):
    with pytest.raises(ars.InvalidParameter):
        ars.effective_draws(draws)


def test_a_long_enough_run_of_a_slow_chain_is_let_be():
    chain = ars.Chain(lambda t: -25 * (t[0] - t[1]) ** 2 - 0.5 * t[1] ** 2, [0, 0])
    with pytest.warns(ars.MixingWarning):
        chain.run(5_000, rng=mixed(1))
    chain.run(80_000, rng=mixed(2))


@pytest.mark.parametrize("layout", [{}, {"blocks": [range(10)]}])
def test_a_broken_promise_advises_any_shape_first(layout):
    with pytest.raises(ars.NotLogConcave) as raised:
        chain_on("eight schools", **layout).run(20_000, rng=mixed(1))
    assert "`any_shape=True`" in str(raised.value).split("; ")[1]
    chain_on("eight schools", **layout, any_shape=True).run(500, rng=mixed(1))


def test_support_is_a_list_of_pairs_or_a_dict():
    def run(support):
        return ars.Chain(normal, [0, 2], support=support, any_shape=True).run(
            9, warm_up=9, rng=mixed(1)
        )

    expected = run({1: (1, None)})
    assert (expected[:, 1] > 1).all()
    pairs = [(None, None), (1, None)]
    for support in [
        pairs,
        iter(pairs),
        (None, [1, np.inf]),
        np.array([[-np.inf, np.inf], [1, np.inf]]),
    ]:
        assert np.array_equal(run(support), expected)
    for support in [pairs[:1], pairs * 2, (1, None), (0, 5), 3, "ab", [(0, 1, 2), (1, 3)]]:
        with pytest.raises(ars.InvalidParameter, match="pair"):
            run(support)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, RuntimeError])
def test_the_draws_before_an_interruption_are_kept_and_the_chain_goes_on(stop):
    calls = iter(range(10**9))

    def h(t):
        if next(calls) in (50, 20_000):
            raise stop
        return normal(t)

    chain = ars.Chain(h, [0, 0], any_shape=True)
    for least, most in [(0, 0), (1_000, 10_000)]:
        with pytest.raises(stop):
            chain.run(100_000, rng=mixed(1))
        assert least <= len(chain.draws) <= most and chain.draws.shape[1] == 2
    assert np.allclose(chain.draws.std(axis=0), 1, atol=0.1)
    before = chain.stats.proposals
    assert np.array_equal(chain.run(10, rng=mixed(2)), chain.draws)
    assert chain.stats.proposals == before + 20, "the warm-up was over, and is not made again"


def test_an_attribute_of_the_users_that_is_called_draws_stays_theirs():
    chain = ars.Chain(normal, [0])
    chain.draws = []
    chain.draws.append(chain.run(5, rng=mixed(1)))
    chain.run(5, rng=mixed(1))
    assert len(pickle.loads(pickle.dumps(chain)).draws) == 1


def test_progress_shows_bars_and_changes_no_draw(capsys, monkeypatch):
    def run(**options):
        return ars.Chain(normal, [0, 0], any_shape=True).run(
            150, warm_up=70, rng=mixed(1), **options
        )

    quiet = run()
    assert capsys.readouterr() == ("", "")
    assert np.array_equal(run(progress=True), quiet)
    shown = capsys.readouterr().err
    assert "warm-up" in shown and "70/70" in shown and "150/150" in shown
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match=r"adaptive-rejection\[progress\]"):
        run(progress=True)


def test_effective_draws_warns_of_a_row_for_each_chain():
    draws = np.random.default_rng(mixed(1)).normal(size=(4, 1_500))
    with pytest.warns(UserWarning, match=r"4 draws of each of 1500 coordinates.*`draws\.T`"):
        ars.effective_draws(draws)
    with warnings.catch_warnings(action="error"):
        assert ars.effective_draws(draws.T).shape == (4,)
        assert ars.effective_draws(np.tile(draws[0, :250, None], 300)).shape == (300,)
