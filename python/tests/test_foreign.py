"""Other libraries' objects and settings, and arguments that can be read in two ways."""

import datetime
import pickle
import warnings
from decimal import Decimal
from types import SimpleNamespace

import mpmath
import numpy as np
import pandas as pd
import pytest
from astropy import table, units
from astropy.utils.masked import Masked
from scipy import stats
from seeding import mixed

import adaptive_rejection as ars


def normal(x):
    return -0.5 * x * x


@pytest.mark.parametrize("support", [(0, np.inf), [0, None], np.array([0, np.inf])])
def test_a_support_may_be_an_attribute(support):
    draws = ars.Sampler(SimpleNamespace(logpdf=normal, support=support)).sample(5_000, rng=mixed(1))
    assert stats.kstest(draws, stats.halfnorm.cdf).pvalue > 1e-5
    assert (
        ars.draw(SimpleNamespace(logpdf=lambda x: normal(x + 9), support=support), rng=mixed(1)) > 0
    )
    counts = ars.DiscreteSampler(SimpleNamespace(logpmf=normal, support=support))
    assert counts.support() == (0, np.inf)


@pytest.mark.parametrize("other", [np.linspace(0, 1, 50), "positive", object()])
def test_an_attribute_that_is_no_pair_is_no_support(other):
    assert ars.Sampler(SimpleNamespace(logpdf=normal, support=other)).support() == (-np.inf, np.inf)


class FarPart:
    __make_distribution_version__ = "1.16.0"
    parameters = {"far": (0, np.inf)}
    support = (-np.inf, np.inf)

    def pdf(self, x, far):
        return 0.9 * stats.norm.pdf(x) + 0.1 * stats.norm.pdf(x, far, 0.01)

    def cdf(self, x, far):
        return 0.9 * stats.norm.cdf(x) + 0.1 * stats.norm.cdf(x, far, 0.01)


def test_a_made_distribution_is_compared_with_its_own_cdf():
    made = stats.make_distribution(FarPart())(far=3_000.0)
    for target in [made, 2 * made + 1]:
        assert ars.Sampler(target).sf(100) == pytest.approx(0.1, abs=1e-6)


@pytest.mark.parametrize(
    "masked",
    [Masked, table.MaskedColumn, lambda data, mask: Masked(data * units.m, mask=mask)],
)
def test_a_masked_value_is_missing(masked):
    values = masked(np.array([1.0, 2, 3]), mask=[False, True, False])
    with pytest.raises(ars.InvalidTable, match="row 1"):
        ars.Sampler.from_tabulated([0, 1, 2], values)
    with pytest.raises(ars.Error):
        ars.truncated_normal(values)
    with pytest.raises(ars.Error):
        ars.DiscreteSampler(normal).sample(within=(values, None))
    whole = masked(np.array([1.0, 1, 1]), mask=False)
    assert ars.Sampler.from_tabulated([0, 1, 2], whole).cdf(1) == 0.5


@pytest.mark.parametrize("length", [3 * units.km, [1, 2] * units.km, [3 * units.km]])
def test_a_unit_is_refused(length):
    sampler, counts = ars.Sampler(normal), ars.DiscreteSampler(normal)
    for call in [
        lambda: ars.truncated_normal(length),
        lambda: ars.truncated_normal(low=length),
        lambda: sampler.sample(within=(length, None)),
        lambda: counts.sample(within=(length, None)),
        lambda: sampler.cdf(length),
        lambda: counts.pmf(length),
        lambda: ars.Sampler(normal, support=(length, None)),
        lambda: ars.Sampler(normal, start=length),
        lambda: ars.draw_many(lambda x, _: normal(x), 2, start=length),
    ]:
        with pytest.raises(ars.InvalidParameter, match="unit|Quantity"):
            call()


def test_units_that_cancel_are_a_number():
    sampler = ars.Sampler(normal)
    assert sampler.cdf(500 * units.m / units.km) == sampler.cdf(0.5)


DAYS = pd.date_range("2020", periods=900)


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        (["1.5"] * 900, "str"),
        (pd.Series(["1.5"] * 900), "str"),
        (pd.Series([1.0] * 899 + ["n/a"]), "str"),
        (DAYS.to_numpy(), "datetime64"),
        (pd.Series(DAYS), "datetime64"),
        (DAYS.tz_localize("UTC"), "Timestamp"),
        ([datetime.date.today()] * 900, "date"),
        ([1j] * 900, "complex"),
        ([[1, 2], [3]], "list"),
    ],
)
def test_a_column_of_another_type_is_named_briefly(column, kind):
    with pytest.raises(ars.InvalidParameter, match=f"and not .*{kind}") as raised:
        ars.DiscreteSampler.from_weights(column)
    assert len(str(raised.value)) < 200


@pytest.mark.parametrize("kind", [mpmath.mpf, Decimal])
def test_a_target_may_return_any_real_number(kind):
    truth = pytest.approx(stats.norm.cdf(1), abs=1e-9)
    assert ars.Sampler(lambda x: kind(normal(x))).cdf(1) == truth
    assert ars.Sampler(lambda x: [kind(h) for h in normal(x)], vectorized=True).cdf(1) == truth


def test_pythons_integers_keep_their_digits_in_a_column_of_objects():
    first = np.array([2**62 + 1], object)
    draws = ars.DiscreteSampler(lambda k: -9.0 * abs(k - 2**62), start=2**62).sample(
        within=(first, 10**30), rng=mixed(1)
    )
    assert draws.tolist() == [2**62 + 1]


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_density_may_be_true_or_false(vectorized):
    box = ars.Sampler.from_density(lambda x: abs(x) < 2, vectorized=vectorized)
    assert box.cdf(1) == pytest.approx(0.75)


def test_numpys_errors_may_be_set_to_raise():
    zeros = np.zeros(3)
    with np.errstate(all="raise"):
        sampler = ars.Sampler(normal)
        for draws in [
            ars.Sampler(normal, support=(zeros, None)).sample(rng=mixed(1)),
            ars.Sampler(stats.expon(zeros, 1e-300 + zeros)).sample(rng=mixed(1)),
            sampler.sample(within=(zeros, np.inf), rng=mixed(1)),
            ars.DiscreteSampler(normal, support=(zeros + 1, np.inf)).sample(rng=mixed(1)),
            ars.draw_many(lambda x, _: normal(x), 3, support=(zeros, None), rng=mixed(1)),
            ars.truncated_normal(low=zeros, rng=mixed(1)),
        ]:
            assert (draws > 0).all()
        assert sampler.pdf(100) == ars.DiscreteSampler(normal).pmf(100) == 0


@pytest.mark.parametrize("pairs", [[(-3, -2), (1, 4)], np.array([[-3, -2], [1, 4]])])
def test_two_intervals_are_read_as_lows_and_highs_with_a_warning(pairs):
    for call in [
        lambda: ars.Sampler(normal, support=pairs).sample(rng=mixed(1)),
        lambda: ars.DiscreteSampler(normal).sample(within=pairs, rng=mixed(1)),
        lambda: ars.draw_many(lambda x, _: normal(x), 2, support=pairs, rng=mixed(1)),
    ]:
        with pytest.warns(UserWarning, match=r"\(-3.0, 1.0\) for the first") as caught:
            assert call().shape == (2,)
        assert [warning.filename for warning in caught] == [__file__]


def test_two_arrays_need_no_warning():
    with warnings.catch_warnings(action="error"):
        sampler = ars.Sampler(normal, support=(np.array([-3, -2]), np.array([1, 4])))
        assert pickle.loads(pickle.dumps(sampler)).sample(rng=mixed(1)).shape == (2,)
