"""Arrays as arguments, and targets that take arrays."""

import math

import numpy as np
import pytest
from scipy import stats
from seeding import mixed

import adaptive_rejection as ars

LEVEL = 1e-5


def normal(x):
    return -0.5 * x * x


def layouts(values):
    records = np.zeros(len(values), [("id", np.int32), ("value", np.float64)])
    records["value"] = values
    unaligned = np.frombuffer(b"x" + values.tobytes(), np.float64, offset=1)
    others = values.astype(">f8"), values.astype(np.float32), values.astype(np.int16)
    return [
        records["value"],
        unaligned,
        values[::-1].copy()[::-1],
        np.repeat(values, 2)[::2],
        *others,
    ]


def test_any_layout_of_an_array_gives_the_same_draws():
    def results(low):
        return [
            ars.draw_many(
                lambda x, _: normal(x), ars.WarmStart(9), support=(low, np.inf), rng=mixed(1)
            ),
            ars.draw_many(lambda x, _: normal(x), ars.WarmStart(9), start=low, rng=mixed(1)),
            ars.truncated_normal(low, 1, low, rng=mixed(1)),
            ars.Sampler(normal, start=low, support=(0, None)).sample(9, rng=mixed(1)),
            ars.Chain(lambda t: normal(t).sum(), low).run(1, warm_up=0, rng=mixed(1))[0],
        ]

    low = np.arange(1.0, 10.0)
    expected = results(low)
    assert (expected[0] > low).all()
    for layout in layouts(low):
        assert np.array_equal(results(layout), expected)
    grid = np.arange(6.0).reshape(2, 3)
    assert np.array_equal(
        *(ars.truncated_normal(m, rng=mixed(1)) for m in (grid, np.asfortranarray(grid)))
    )


def test_any_layout_of_a_result_gives_the_same_draws():
    def results(index):
        def logpdf(x, *_):
            return layouts(normal(x))[index] if index >= 0 else normal(x)

        many = ars.draw_many(logpdf, ars.WarmStart(9), rng=mixed(1))
        return many, ars.Sampler(logpdf, vectorized=True).sample(9, rng=mixed(1))

    for index in range(5):
        assert np.array_equal(results(index), results(-1))


def test_what_is_masked_is_nan():
    for vectorized in [False, True]:
        sampler = ars.Sampler(
            lambda x: np.ma.log(1 - x * x), support=(-2, 2), vectorized=vectorized
        )
        assert (
            stats.kstest(sampler.sample(9_999, rng=mixed(1)), stats.beta(2, 2, -1, 2).cdf).pvalue
            > LEVEL
        )
    with pytest.raises(ars.InvalidDensity):
        ars.draw_many(lambda x, _: np.ma.masked_all(len(x)), ars.WarmStart(2))
    with pytest.raises(ars.InvalidParameter, match="coordinate 1"):
        ars.truncated_normal(np.ma.array([0, 1], mask=[False, True]))


def counted(function):
    def wrapper(x):
        assert isinstance(x, np.ndarray) and x.ndim == 1
        wrapper.calls += 1
        return function(x)

    wrapper.calls = 0
    return wrapper


SMOOTH = [
    stats.norm(1e6, 1e-3),
    stats.t(3, 1e3),
    stats.cauchy(),
    stats.levy(),
    stats.gamma(3, scale=1e9),
    stats.lognorm(2),
    stats.beta(2, 5),
    stats.truncnorm(1, 4),
]


@pytest.mark.parametrize("truth", SMOOTH, ids=[each.dist.name for each in SMOOTH])
def test_a_smooth_array_function_takes_few_calls(truth):
    logpdf = counted(truth.logpdf)
    draws = ars.Sampler(logpdf, support=truth.support(), vectorized=True).sample(
        1_000, rng=mixed(1)
    )
    assert logpdf.calls <= 60 and stats.kstest(draws, truth.cdf).pvalue > LEVEL


def test_plain_densities_and_masses_take_the_same_options():
    far = stats.norm(1_000, 1)
    pdf, pmf = counted(far.pdf), counted(stats.poisson(800).pmf)
    for sampler in [
        ars.Sampler.from_density(pdf, vectorized=True),
        ars.Sampler.from_density(lambda x: math.exp(normal(x - 1_000)), start=999, scan=100),
        ars.Sampler.from_density(far),
        ars.Sampler.from_density(far.pdf, derivative=lambda x: (1_000 - x) * far.pdf(x), start=999),
    ]:
        assert stats.kstest(sampler.sample(1_000, rng=mixed(1)), far.cdf).pvalue > LEVEL
        assert sampler.ln_normalizer_bounds()[1] < 1
    for options in [{"vectorized": True}, {"vectorized": True, "any_shape": False}]:
        sampler = ars.DiscreteSampler.from_mass(pmf, support=(0, None), **options)
        assert abs(sampler.sample(1_000, rng=mixed(1)).mean() - 800) < 4
        assert pdf.calls <= 60 and pmf.calls <= (60 if len(options) == 1 else 200)
    dice = ars.DiscreteSampler.from_mass(lambda k: 6 - abs(k - 7), support=(2, 12))
    counts = np.bincount(dice.sample(36_000, rng=mixed(1)))[2:]
    assert stats.chisquare(counts, 1_000 * (6 - abs(np.arange(2, 13) - 7))).pvalue > LEVEL


def test_an_array_function_and_its_derivative_get_only_arrays():
    sampler = ars.Sampler(counted(normal), derivative=counted(np.negative), vectorized=True)
    assert stats.kstest(sampler.sample(9_999, rng=mixed(1)), "norm").pvalue > LEVEL


def test_scipys_objects_get_arrays_unasked():
    kde = stats.gaussian_kde(np.random.default_rng(mixed(1)).normal(size=200))
    for kind, method, target in [
        (ars.Sampler, "logpdf", stats.gamma(3)),
        (ars.Sampler, "logpdf", kde),
        (ars.Sampler, "logpdf", stats.Normal()),
        (ars.DiscreteSampler, "logpmf", stats.poisson(800)),
    ]:
        calls, original = [], getattr(type(target), method)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                type(target),
                method,
                lambda self, x, c=calls, f=original: (c.append(1), f(self, x))[1],
            )
            kind(target).sample(1_000, rng=mixed(1))
        assert 3 < len(calls) <= 60


@pytest.mark.parametrize(
    "pdf",
    [
        lambda x: math.exp(normal(x.item())),
        lambda x: np.exp(normal(x)) if x > 0 else np.exp(normal(-x)),
        lambda x: np.exp(normal(x[0])),
    ],
)
def test_a_distribution_that_fails_on_arrays_still_works(pdf):
    family = type("Scalar", (stats.rv_continuous,), {"_pdf": lambda self, x: pdf(x)})
    assert (
        stats.kstest(ars.Sampler(family(), scan=99).sample(9_999, rng=mixed(1)), "norm").pvalue
        > LEVEL
    )


def test_an_exception_on_an_array_names_the_place_at_fault():
    def picky(x):
        if ((x > 1) & (x < 1.01)).any():
            raise KeyError
        return normal(x)

    with pytest.raises(KeyError) as caught:
        ars.Sampler(picky, vectorized=True)
    assert "x = 1.00" in caught.value.__notes__[0]
    with pytest.raises(ValueError, match="ambiguous") as caught:
        ars.Sampler(lambda x: normal(x) if x > 0 else x, vectorized=True)
    assert "an array of" in caught.value.__notes__[0]


def test_a_domain_error_on_an_array_is_an_odd_value():
    def bounded(x):
        with np.errstate(over="raise"):
            return -np.cosh(x)

    draws = ars.Sampler(bounded, vectorized=True).sample(3_000, rng=mixed(1))
    assert stats.kstest(np.exp(draws), stats.geninvgauss(0, 1).cdf).pvalue > LEVEL
