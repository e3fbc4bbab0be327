"""What both samplers have in common with SciPy's distributions."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import Floats
from ._errors import invalid


def _log_of(share: Any, rest: Any) -> Any:
    """The log of a probability, from whichever of it and the `rest` has the more digits."""
    with np.errstate(divide="ignore"):
        return np.where(share < 0.5, np.log(share), np.log1p(-rest))[()]


class Cumulative:
    """Each method takes a number or an array of any shape, and gives the same."""

    _is_discrete: bool

    def _one(self) -> tuple[_core.Sampler, _core.Target]:
        """The compiled sampler and its target, unless it stands for many."""
        raise NotImplementedError

    def support(self) -> tuple[Any, Any]:
        """(low, high), which may be infinite."""
        sampler, target = self._one()
        low, high = sampler.support(target)
        return -math.inf if low is None else low, math.inf if high is None else high

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a draw at or below `x`.

        The first call of this or its like integrates the target, which takes up to 5,000
        evaluations if that is smooth. Probabilities are then within 1e-10, where floats and the
        target's own noise allow. For integers and tables they are exact to rounding.
        """
        return self._probabilities(x, is_upper=False)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of a draw above `x`, with four digits down to 1e-12."""
        return self._probabilities(x, is_upper=True)

    def logcdf(self, x: ArrayLike) -> Any:
        """The log of `cdf`, which keeps its digits near 0. It is -inf where `cdf` underflows."""
        return _log_of(self.cdf(x), self.sf(x))

    def logsf(self, x: ArrayLike) -> Any:
        """The log of `sf`, as `logcdf` is that of `cdf`."""
        return _log_of(self.sf(x), self.cdf(x))

    def ppf(self, q: ArrayLike) -> Any:
        """The least x at which `cdf` reaches `q`, as a float.

        It never falls as `q` rises. It gives the support's ends at 0 and 1, and NaN outside them.
        Down to 1e-300 it is within 1%, if a tail that has settled into a power law keeps to that.
        """
        return self._quantiles(q, is_upper=False)

    def isf(self, q: ArrayLike) -> Any:
        """The inverse of `sf`, as `ppf` is that of `cdf`."""
        return self._quantiles(q, is_upper=True)

    def median(self) -> Any:
        """`ppf(0.5)`."""
        return self.ppf(0.5)

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """(low, high) around this share of the mass, with as much below as above."""
        shares = _arguments.numbers("confidence", confidence)
        if ((shares < 0) | (shares > 1)).any():
            raise invalid("confidence", confidence, "it must be from 0 to 1, such as 0.95")
        return self.ppf((1 - shares) / 2), self.isf((1 - shares) / 2)

    def _quantiles(self, q: ArrayLike, is_upper: bool) -> Any:
        (sampler, target), shares = self._one(), _arguments.numbers("q", q)
        out = np.empty_like(shares)
        sampler.quantiles(target, shares.reshape(-1), is_upper, out.reshape(-1))
        return out[()]

    def _probabilities(self, x: ArrayLike, is_upper: bool) -> Any:
        (sampler, target), (given, places) = self._one(), self._places(x)
        values = sampler.probabilities(target, places, is_upper).reshape(given.shape)
        if self._is_discrete:
            values = np.where(np.isinf(given), (given > 0) != is_upper, values)
        return np.where(np.isnan(given), np.nan, values)[()]

    def _log_densities(self, x: ArrayLike) -> Any:
        (sampler, target), (given, places) = self._one(), self._places(x)
        values = sampler.log_densities(target, places).reshape(given.shape)
        if self._is_discrete:
            values = np.where(given == places.reshape(given.shape), values, -np.inf)
        return np.where(np.isnan(given), np.nan, values)[()]

    def _places(self, x: ArrayLike) -> tuple[Floats, NDArray[Any]]:
        """`x` as floats, and as the compiled part takes it. An integer keeps all its digits."""
        given = _arguments.numbers("x", x)
        return given, (_arguments.whole_part("x", x) if self._is_discrete else given).reshape(-1)
