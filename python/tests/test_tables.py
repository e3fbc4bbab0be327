"""Tables, as users have them and as SciPy holds them."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from seeding import mixed

import adaptive_rejection as ars

X, Y = [0, 1, 1, 3], [0, 2, 4, 0]


def test_a_curve_with_a_jump():
    sampler = ars.Sampler.from_tabulated(X, Y)
    assert sampler.support() == (0, 3) and "a table" in repr(sampler)
    assert sampler.cdf([0.5, 1, 2]) == pytest.approx([0.05, 0.2, 0.8], abs=1e-15)
    assert sampler.pdf([-1, 0.5, 1, 2, 4]) == pytest.approx([0, 0.2, 0.8, 0.4, 0], abs=1e-15)
    assert stats.kstest(sampler.sample(100_000, rng=mixed(1)), sampler.cdf).pvalue > 1e-5
    cut = ars.Sampler.from_tabulated(X, Y, support=(1, 9))
    assert cut.support() == (1, 3) and cut.ppf(0.75) == pytest.approx(2, abs=1e-15)
    assert cut.plot(Figure().subplots()).get_xlim()[0] > 0.8


@pytest.mark.parametrize(
    "convert",
    [
        tuple,
        lambda column: np.array(column, np.uint8),
        lambda column: np.array(column, ">f4"),
        lambda column: np.array(column, object),
        lambda column: np.array(column)[::-1],
        lambda column: pd.Series(column, index=[7, 3, 9, 1]),
        lambda column: pd.Series(column, dtype="Int64"),
    ],
)
def test_columns_of_any_kind(convert):
    draws = ars.Sampler.from_tabulated(convert(X), convert(Y)).sample(99, rng=mixed(1))
    assert np.array_equal(draws, ars.Sampler.from_tabulated(X, Y).sample(99, rng=mixed(1)))


def test_a_histogram_as_numpy_returns_it():
    counts, edges = np.histogram(
        np.random.default_rng(mixed(1)).lognormal(size=1000), [0, 1, 3, 4, 50]
    )
    sampler = ars.Sampler.from_histogram(counts, edges)
    # NumPy leaves out a value beyond the last edge, so the counts need not add up to 1,000.
    shares = counts / counts.sum()
    assert sampler.cdf(edges[1:]) == pytest.approx(np.cumsum(shares), abs=1e-15)
    drawn, _ = np.histogram(sampler.sample(100_000, rng=mixed(1)), edges)
    assert stats.chisquare(drawn, shares * 100_000).pvalue > 1e-5


def test_log_log_rows():
    sampler = ars.Sampler.from_log_log([10, 7, 2, 1], [1, 1, 5, 2])
    draws = sampler.sample(1_000_000, rng=mixed(1))
    assert draws.mean() == pytest.approx(4.20797, abs=0.01)
    assert stats.kstest(draws, sampler.cdf).pvalue > 1e-5
    assert sampler.pdf(2**0.5) / sampler.pdf(8) == pytest.approx(10**0.5)
    cut = ars.Sampler.from_log_log([1, 1e9], [1, 1e-9], support=(10, 1e5))
    assert cut.ppf(0.5) == pytest.approx(1e3) and cut.plot(Figure().subplots()).get_ylim()[1] > 0


def test_a_cdf_with_a_point_mass():
    sizes = ars.Sampler.from_cdf([6, 6, 13, 20_000], [0, 15, 20, 100])
    assert (sizes.sample(100_000, rng=mixed(1)) == 6).mean() == pytest.approx(0.15, abs=0.005)
    assert sizes.support() == (6, 20_000) and sizes.cdf([5.9, 6]).tolist() == [0, 0.15]
    assert sizes.ppf([0.01, 0.15]).tolist() == [6, 6] and sizes.sf(6) == 0.85
    assert sizes.pdf(6) == pytest.approx(0.05 / 7)
    assert sizes.sample(99, within=(6, 7), rng=mixed(1)).min() > 6
    assert sizes.sample(within=(5, np.nextafter(6, 7))) == 6
    with pytest.raises(ars.InvalidParameter, match="point masses have no density"):
        ars.Sampler.from_cdf([3], [1]).plot(Figure().subplots())


@pytest.mark.parametrize("size", [200, 100_000])
def test_many_draws_within_one_range(size):
    weights = np.arange(1.0, 260_001) ** -2
    zipf = ars.DiscreteSampler.from_weights(weights, support=(None, 200_000))
    k, kept = zipf.sample(size, within=(1_000, None), rng=mixed(1)), weights[1_000:200_001]
    below = kept.cumsum()[k - 1_000] - weights[k] * np.random.default_rng(mixed(2)).random(size)
    assert k.min() >= 1_000 and stats.kstest(below / kept.sum(), "uniform").pvalue > 1e-5

    steps = ars.Sampler.from_cdf([0, 1, 2, 2, 3, 3], [1, 2, 3, 4, 5, 6], support=(0.5, None))
    x = steps.sample(size, within=(0, 3), rng=mixed(1))
    assert x.min() > 0.5 and x.max() < 3
    assert stats.binomtest(int((x == 2).sum()), size, 1 / 3.5).pvalue > 1e-5
    with pytest.raises(ars.NoMass, match="widen the range"):
        ars.DiscreteSampler.from_weights([1, 0, 0, 0, 0]).sample(size, within=(1, 4))


def test_weights_are_copied():
    weights = np.array([1.0, 0, 3, 4])
    sampler = ars.DiscreteSampler.from_weights(weights, support=(None, 2))
    weights[:] = 1
    assert sampler.support() == (0, 2) and isinstance(sampler.sample(), int)
    assert sampler.pmf([-1, 0, 1, 2, 3]) == pytest.approx([0, 0.25, 0, 0.75, 0], abs=1e-15)
    assert set(sampler.sample(999, rng=mixed(1))) == {0, 2}


@pytest.mark.parametrize("moved", [{}, {"loc": -3, "scale": 0.1}])
def test_no_bin_of_scipys_histogram_is_lost(moved):
    counts, edges = np.histogram(np.random.default_rng(mixed(2)).lognormal(0, 2, 1000), 50_000)
    histogram = stats.rv_histogram((counts, edges))
    distribution = histogram(**moved) if moved else histogram
    sampler = ars.Sampler(distribution, scan=99, start=distribution.median())
    draws = (sampler.sample(100_000, rng=mixed(1)) - moved.get("loc", 0)) / moved.get("scale", 1)
    assert np.array_equal(np.histogram(draws, edges)[0] > 0, counts > 0)
    assert sampler.stats.evaluations == 0
    x = distribution.ppf(np.linspace(0, 1, 99))
    assert sampler.cdf(x) == pytest.approx(distribution.cdf(x), abs=1e-13)


def test_uneven_bins_of_scipys_histogram_and_a_subclass_with_its_own_density():
    class Tilted(stats.rv_histogram):
        def _pdf(self, x):
            return x * super()._pdf(x)

    for density, share in [(True, 0.25), (False, 0.5)]:
        histogram = stats.rv_histogram(([1, 1], [0, 1, 4]), density=density)
        assert ars.Sampler(histogram).cdf(1) == pytest.approx(share, abs=1e-15)
    assert ars.Sampler(Tilted(([1], [0, 1])).logpdf, support=(0, 1)).cdf(0.5) == pytest.approx(0.25)
    assert "a table" not in repr(ars.Sampler(Tilted(([1], [1, 1.0000001]))))


def test_scipys_listed_values_however_far_apart():
    values, masses = np.array([-5, 0, 10**12, 2**62 + 1]), np.array([0.1, 0.2, 0.3, 0.4])
    sampler = ars.DiscreteSampler(stats.rv_discrete(values=(values, masses))(loc=2))
    drawn, counts = np.unique(sampler.sample(100_000, rng=mixed(1)), return_counts=True)
    assert np.array_equal(drawn, values + 2) and sampler.sample() in drawn
    assert stats.chisquare(counts, masses * 100_000).pvalue > 1e-5
    assert sampler.pmf(drawn) == pytest.approx(masses) and not sampler.pmf(drawn + 1).any()
    assert sampler.cdf(drawn - 1) == pytest.approx([0, 0.1, 0.3, 0.6])
    assert np.array_equal(sampler.ppf([0, 0.2, 0.5, 2]), [-3, 2, 1e12 + 2, np.nan], equal_nan=True)

    listed = stats.rv_discrete(values=(values, masses))
    cut = ars.DiscreteSampler(listed, support=(-4, 1e13))
    assert cut.support() == (0, 10**12) and cut.sf(0) == pytest.approx(0.6)
    with pytest.raises(ars.NoMass, match="widen that range"):
        ars.DiscreteSampler(listed, support=(1, 9))


@pytest.mark.parametrize(
    ("make", "column", "row"),
    [
        (lambda: ars.Sampler.from_tabulated(X, [0, -1, 1, 1]), "y", 1),
        (lambda: ars.Sampler.from_tabulated(X, [0, 1, None, 1]), "y", 2),
        (lambda: ars.Sampler.from_tabulated(X, pd.Series([0, 1, 1, None], dtype="Int64")), "y", 3),
        (lambda: ars.Sampler.from_tabulated(X, np.ma.masked_equal(Y, 4)), "y", 2),
        (lambda: ars.Sampler.from_tabulated([0, 2, 1, 3], Y), "x", 2),
        (lambda: ars.Sampler.from_tabulated(X, Y[:2]), "y", 2),
        (lambda: ars.Sampler.from_histogram(Y, X), "edges", 4),
        (lambda: ars.Sampler.from_log_log(X, Y), "x", 0),
        (lambda: ars.Sampler.from_cdf(X, Y), "p", 3),
        (lambda: ars.DiscreteSampler.from_weights([1, np.nan]), "weights", 1),
    ],
)
def test_a_bad_row_is_named(make, column, row):
    with pytest.raises(ars.InvalidTable, match=f"row {row} of `{column}`") as raised:
        make()
    assert (raised.value.column, raised.value.row) == (column, row)


def test_what_is_no_table():
    for weights in [[], [0, 0]]:
        with pytest.raises(ars.NoMass, match="every row"):
            ars.DiscreteSampler.from_weights(weights)
    for weights in [3, [[1, 2]], [[1], [1, 2]], ["1"], [1j], None]:
        with pytest.raises(ars.InvalidParameter, match="weights"):
            ars.DiscreteSampler.from_weights(weights)
