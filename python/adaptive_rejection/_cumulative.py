"""What both samplers have in common with SciPy's distributions."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import Floats

# The largest float that is an int64.
_LARGEST = 2.0**63 - 1024


class Cumulative:
    """Each method takes a number or an array of any shape, and gives the same."""

    _compiled: _core.Sampler
    _target: _core.Target
    _is_discrete: bool

    def support(self) -> tuple[Any, Any]:
        """(low, high), which may be infinite."""
        low, high = self._compiled.support(self._target)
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

    def ppf(self, q: ArrayLike) -> Any:
        """The least x at which `cdf` reaches `q`, as a float.

        It never falls as `q` rises. It gives the support's ends at 0 and 1, and NaN outside them.
        """
        return self._quantiles(q, is_upper=False)

    def isf(self, q: ArrayLike) -> Any:
        """The inverse of `sf`, as `ppf` is that of `cdf`."""
        return self._quantiles(q, is_upper=True)

    def _quantiles(self, q: ArrayLike, is_upper: bool) -> Any:
        shares = _arguments.numbers("q", q)
        out = np.empty_like(shares)
        self._compiled.quantiles(self._target, shares.reshape(-1), is_upper, out.reshape(-1))
        return out[()]

    def _probabilities(self, x: ArrayLike, is_upper: bool) -> Any:
        given, places = self._places(x)
        values = self._compiled.probabilities(self._target, places, is_upper).reshape(given.shape)
        if self._is_discrete:
            values = np.where(np.isinf(given), (given > 0) != is_upper, values)
        return np.where(np.isnan(given), np.nan, values)[()]

    def _log_densities(self, x: ArrayLike) -> Any:
        given, places = self._places(x)
        values = self._compiled.log_densities(self._target, places).reshape(given.shape)
        if self._is_discrete:
            values = np.where(given == places.reshape(given.shape), values, -np.inf)
        return np.where(np.isnan(given), np.nan, values)[()]

    def _places(self, x: ArrayLike) -> tuple[Floats, NDArray[Any]]:
        """`x` as floats, and as the compiled part takes it. An integer keeps all its digits."""
        given, array = _arguments.numbers("x", x), np.asarray(x)
        if not self._is_discrete:
            return given, given.reshape(-1)
        if not np.can_cast(array.dtype, np.int64):
            array = np.floor(np.clip(np.nan_to_num(given), -_LARGEST, _LARGEST))
        return given, np.array(array, np.int64, order="C").reshape(-1)
