"""What a distribution knows beyond its log-density: its kind, its support and its CDF."""

from numbers import Real
from types import MethodType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._compiled import is_a
from ._errors import invalid

# Less than this share of the mass, or than this much in all, may be the error in a CDF.
_TOLERANCE = 1e-6, 1e-8
# One search follows this many intervals at most, those that lack the most first.
_MOST_INTERVALS = 512
# A density beside a pole shows at least this share of the mass between two floats.
_POLE = 1e-6
# Up to here, every integer is a float, which is what a CDF takes.
_EXACT = 2**53
_SIGN = np.int64(-(2**63))
_CDF_NAMES = "cdf", "ccdf", "logcdf", "logccdf"


def is_scipys(target: Any) -> bool:
    return "scipy" in {kind.__module__.partition(".")[0] for kind in type(target).__mro__}


def is_built_in(target: Any) -> bool:
    """Whether it is SciPy's own, and not of a user's subclass."""
    return type(getattr(target, "dist", target)).__module__.startswith("scipy.")


def is_family(target: Any) -> bool:
    """Whether it is one of SciPy's distributions that has yet to be frozen."""
    return is_a(target, "rv_generic") and is_scipys(target)


def is_discrete(target: Any) -> bool | None:
    """None if that is unknown. SciPy's newer objects have both `logpdf` and `logpmf`."""
    if is_scipys(target) and is_a(target, "UnivariateDistribution", "Mixture"):
        return is_a(target, "DiscreteDistribution")
    has_mass, has_density = (hasattr(type(target), name) for name in ("logpmf", "logpdf"))
    return None if has_mass == has_density else has_mass


def standard(target: Any) -> tuple[Any, Any, Any]:
    """A frozen distribution as the one that it moves and scales, with its loc and scale. Anything
    else is its own."""
    if not (is_scipys(target) and is_a(target, "rv_frozen")):
        return target, 0, 1
    shapes, named = target.dist.numargs, dict(target.kwds)
    given = dict(zip(("loc", "scale"), target.args[shapes:], strict=False))
    loc, scale = named.pop("loc", given.get("loc", 0)), named.pop("scale", given.get("scale", 1))
    if not np.ndim(loc) and not np.ndim(scale):
        return target, 0, 1
    return target.dist(*target.args[:shapes], **named), loc, scale


def support(name: str, target: Any) -> Any:
    """The target's own support, if it has one."""
    method = getattr(target, "support", None)
    if not callable(method):
        # Other libraries give this name to a grid or a constraint.
        return method if _is_pair(method) else None
    if not is_scipys(target):
        return method()
    try:
        ends = method()
    except TypeError as error:
        raise invalid(name, target, "it needs its parameters, as in `stats.gamma(3)`") from error
    low, high = ends
    if np.ndim(low) or np.ndim(high):
        requirement = (
            "its parameters are arrays, as only a frozen distribution's loc and scale may be, in a "
            "sampler; give one real number for each, or use `draw_many`"
        )
        raise invalid(name, target, requirement)
    if not low <= high:
        raise invalid(name, target, "its parameters are out of range, so its support is NaN")
    if is_discrete(target) and hasattr(target, "ppf"):
        some = [end for end in ends if np.isfinite(end)] or [target.ppf(0.5)]
        if (np.append(some, getattr(getattr(target, "dist", target), "xk", [])) % 1 > 0).any():
            requirement = "its values are not integers; draw with a whole `loc`, or draw an index"
            raise invalid(name, target, requirement)
    return ends


def _is_pair(value: Any) -> bool:
    is_sized = isinstance(value, list | tuple) or isinstance(value, np.ndarray) and value.ndim == 1
    return is_sized and len(value) == 2 and all(x is None or isinstance(x, Real) for x in value)


def _may_hide_parts(target: Any) -> bool:
    """SciPy's own families have none, and a CDF that only integrates the density shows none."""
    if not is_built_in(target):
        family = type(getattr(target, "dist", target))
        owner = getattr(getattr(family, "_cdf", None), "__qualname__", "")
        return not owner.startswith(("rv_continuous.", "rv_discrete."))
    if is_a(target, "TransformedDistribution"):
        return _may_hide_parts(target._dist)
    # `make_distribution` puts the methods of the user's object in a class of SciPy's.
    formulas = (getattr(type(target), f"_{name}_formula", None) for name in _CDF_NAMES)
    owners = [formula.__self__ for formula in formulas if isinstance(formula, MethodType)]
    return is_a(target, "Mixture") or not all(map(is_built_in, owners))


class Distribution:
    """Anything with a CDF and quantiles, above `low` and up to `high`."""

    def __init__(self, target: Any, low: float, high: float, is_discrete: bool) -> None:
        self._target, self._is_discrete = target, is_discrete
        self._ends = np.array([low, high], dtype=np.float64)

    @staticmethod
    def describes(target: Any) -> bool:
        return hasattr(target, "cdf") and (hasattr(target, "ppf") or hasattr(target, "icdf"))

    def _cdf(self, places: NDArray[Any]) -> NDArray[np.float64]:
        shares, inner = (places > 0).astype(np.float64), np.isfinite(places)
        try:
            shares[inner] = self._target.cdf(places[inner]) if inner.any() else []
        except (TypeError, ValueError):
            shares[inner] = [self._target.cdf(x) for x in places[inner].tolist()]
        return shares

    def median(self) -> list[Any]:
        quantile = getattr(self._target, "ppf", None) or self._target.icdf
        return self._hints(np.ravel(quantile(self._cdf(self._ends).mean())))

    def missed(self, sampler: _core.Sampler, target: _core.Target) -> list[Any]:
        """Places where the CDF has mass that the sampler's envelope lacks."""
        if not _may_hide_parts(self._target):
            return []
        edges = np.insert(self._ends, 1, sampler.points(target))
        shares = self._cdf(edges)
        least = max(_TOLERANCE[0] * (shares[-1] - shares[0]), _TOLERANCE[1])

        def lacking(places: NDArray[Any], shares: NDArray[Any]) -> NDArray[Any]:
            return np.asarray(shares - sampler.masses_through(target, self._numbers(places)))

        # Each row is an interval: its two ends, and the mass that is lacking up to each.
        lacks = lacking(edges, shares)
        rows, hints = np.column_stack([edges[:-1], edges[1:], lacks[:-1], lacks[1:]]), []
        while len(rows := rows[rows[:, 3] - rows[:, 2] > least]):
            rows = rows[np.argsort(rows[:, 2] - rows[:, 3])[:_MOST_INTERVALS]]
            middles = self._middles(rows[:, 0], rows[:, 1])
            _, values, uppers = np.transpose(sampler.curves(target, self._numbers(middles)))
            is_found = values > uppers + 1e-3
            is_last = (middles <= rows[:, 0]) | (middles >= rows[:, 1])
            shown = np.exp(values) * (rows[:, 1] - rows[:, 0])
            for x in middles[is_last & ~is_found & (shown < _POLE * (rows[:, 3] - rows[:, 2]))]:
                requirement = f"its `cdf` has mass at {x} that its density or masses do not show"
                raise invalid(
                    "logpmf" if self._is_discrete else "logpdf", self._target, requirement
                )
            hints += self._hints(middles[is_found])
            rows, middles = (each[~is_found & ~is_last] for each in (rows, middles))
            left, right = rows.copy(), rows.copy()
            left[:, 1] = right[:, 0] = middles
            left[:, 3] = right[:, 2] = lacking(middles, self._cdf(middles))
            rows = np.concatenate([left, right])
        return hints

    def _middles(self, lows: NDArray[Any], highs: NDArray[Any]) -> NDArray[Any]:
        """With as many floats, or integers, on each side."""
        if self._is_discrete:
            return np.asarray(np.ceil(np.clip([lows, highs], -_EXACT, _EXACT).mean(axis=0)))
        bits = np.array([lows, highs]).view(np.int64)
        ranks = np.where(bits < 0, _SIGN - bits, bits)
        middle = (ranks[0] >> 1) + (ranks[1] >> 1) + (ranks[0] & ranks[1] & 1)
        return np.asarray(np.where(middle < 0, _SIGN - middle, middle)).view(np.float64)

    def _numbers(self, places: NDArray[Any]) -> list[Any]:
        if self._is_discrete:
            places = np.clip(places, -(2.0**62), 2.0**62).astype(np.int64)
        return list(places.tolist())

    def _hints(self, places: NDArray[Any]) -> list[Any]:
        low, high = self._ends + [0, self._is_discrete]
        return self._numbers(places[(low < places) & (places < high)])
