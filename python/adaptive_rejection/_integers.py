"""Keeping a function of integers usable far from its mass, where a scan looks.

Two things fail there that do not with floats: an int64 array wraps in silence, and an int grows
without limit in `math.factorial` or `3**k`.
"""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from ._arguments import Integers
from ._errors import Unresolved

# No power up to the 15th wraps within this size, and every integer up to the other is a float.
_NEVER_WRAPS, _EXACT = 16, 2**53
# Arrays are compared with floats at one place in each such factor of size, to this share.
_CHECKED_FACTOR, _AGREEMENT = 4, 1e-6
# A support of up to this many integers may be evaluated in full, however long that takes.
_FEW_INTEGERS = 10**6
# Calls are timed from this size on. One is slow if it takes this many times the quickest,
_FIRST_TIMED, _SLOWDOWN = 1_024, 30
# and more than these seconds: where the log-mass has fallen by `_NO_MASS`, and where it has not.
_SLOW, _TOO_SLOW = 3e-4, 0.1
_NO_MASS = 50


class Unwrapped:
    """An array function, which is given floats once its int64 arithmetic is seen to wrap."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._wraps = function, False
        self._checked: float = _NEVER_WRAPS

    def __call__(self, k: Integers, *indices: Any) -> Any:
        if not self._wraps:
            values = self._function(k, *indices)
            self._wraps = self._differ_from_floats(values, k, indices)
        return self._function(k.astype(float), *indices) if self._wraps else values

    def _differ_from_floats(self, values: Any, k: Integers, indices: tuple[Any, ...]) -> bool:
        sizes = np.abs(k.astype(float))
        new = np.flatnonzero((self._checked < sizes) & (sizes < _EXACT))
        if not len(new):
            return False
        new = new[np.argsort(-sizes[new])]
        levels = np.log(sizes[new]) // math.log(_CHECKED_FACTOR)
        tried = new[np.unique(levels * np.sign(k[new]), return_index=True)[1]]
        try:
            floats = self._function(k[tried].astype(float), *(each[tried] for each in indices))
            self._checked = sizes[new[0]]
            return not np.allclose(np.asarray(values)[tried], floats, _AGREEMENT, 0, equal_nan=True)
        except Exception:
            self._checked = math.inf
            return False


class WhileCheap:
    """A function of one int, which is taken to have no mass beyond where its calls become slow."""

    def __init__(
        self, function: Callable[[int], Any], support: tuple[float, float], is_plain: bool
    ) -> None:
        self._function, self._is_plain = function, is_plain
        self._top, self._quickest = -math.inf, math.inf
        # On each side: the size up to which calls are cheap, and whether it is the last.
        is_few = support[1] - support[0] <= _FEW_INTEGERS
        self._reach = [math.inf if is_few else -1] * 2
        self._is_last = [False, False]

    def __call__(self, k: int) -> Any:
        if abs(k) > self._reach[k > 0] and not self._reaches(int(k)):
            return 0.0 if self._is_plain else -math.inf
        start = perf_counter()
        try:
            value = self._function(k)
        except TypeError as error:
            # NumPy takes no int beyond 64 bits.
            if "ufunc" not in str(error):
                raise
            value = self._function(float(k))  # type: ignore[arg-type]
        self._quickest = min(self._quickest, perf_counter() - start)
        if isinstance(value, float | int) and value > self._top:
            self._top = value
        return value

    def _reaches(self, k: int) -> bool:
        """Times calls at growing sizes on the way to `k`, and says whether all were cheap."""
        if self._reach[0] < 0:
            self._reach = [max(_FIRST_TIMED, 2 * abs(k))] * 2
        side, sign = int(k > 0), 1 if k > 0 else -1
        while abs(k) > self._reach[side] and not self._is_last[side]:
            place = sign * int(self._reach[side])
            seconds, has_mass = self._time(place)
            is_slowing = seconds > _SLOWDOWN * self._quickest
            if is_slowing and has_mass and seconds > _TOO_SLOW:
                message = (
                    f"the function takes {seconds:.1f} s at k = {place}, and ever longer beyond, "
                    "where it still has mass; use `math.lgamma` and floats in place of "
                    "`math.factorial`, `math.comb` and powers of ints; or bound `support=`"
                )
                raise Unresolved(message, x=float(place), points=0)
            self._is_last[side] = is_slowing and not has_mass and seconds > _SLOW
            if not self._is_last[side]:
                self._reach[side] *= 2 if is_slowing else 4
        return abs(k) <= self._reach[side]

    def _time(self, k: int) -> tuple[float, bool]:
        """The seconds that a call takes, and whether the mass has yet to fall away there."""
        seconds, has_mass = math.inf, self._top <= (0 if self._is_plain else -math.inf)
        # A slow call is made again, since the machine may have been busy.
        for _ in range(3):
            start = perf_counter()
            with contextlib.suppress(Exception):
                value, top = self._function(k), self._top
                has_mass |= value > (
                    top * math.exp(-_NO_MASS) if self._is_plain else top - _NO_MASS
                )
            seconds = min(seconds, perf_counter() - start)
            if seconds < max(_SLOW, _SLOWDOWN * self._quickest):
                break
        return seconds, has_mass
