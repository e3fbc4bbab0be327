"""Checking and converting arguments."""

import math
import operator
from collections.abc import Sequence
from typing import Any, SupportsFloat, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidSupport, invalid

Floats = NDArray[np.float64]
Seed = list[int]
Size = SupportsIndex | Sequence[SupportsIndex]
Support = tuple[SupportsFloat | None, SupportsFloat | None] | Sequence[SupportsFloat | None]
Rng = (
    int
    | np.integer[Any]
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)
# The bounds, the hints, min_points, max_points, scan and any_shape.
Settings = tuple[Any, Any, list[Any], int, int | None, int | None, bool]

_LARGEST_INTEGER = 2**63 - 1


def seed(rng: Rng) -> Seed:
    """Four words from the generator. It is not held after this, so a callback may use it too."""
    words: Seed = np.random.default_rng(rng).bit_generator.random_raw(4).tolist()
    return words


def number(name: str, value: Any) -> float:
    try:
        if isinstance(value, float) or not (
            isinstance(value, str | bytes) or np.ndim(value) or np.iscomplexobj(value)
        ):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise invalid(name, value, "it must be one real number")


def numbers(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "fiub":
        raise invalid(name, values, "it must hold real numbers")
    return array.astype(np.float64, copy=False)


def count(name: str, value: Any) -> int:
    if not hasattr(value, "__index__") or not 0 <= operator.index(value) <= _LARGEST_INTEGER:
        raise invalid(name, value, "it must be an integer from 0 up")
    return operator.index(value)


def pair(support: Any) -> tuple[Any, Any]:
    """The two bounds, with None as infinity."""
    try:
        low, high = (None, None) if support is None else support
    except (TypeError, ValueError):
        raise invalid("support", support, "it must be a pair (low, high)") from None
    return -math.inf if low is None else low, math.inf if high is None else high


def bounds(support: Any) -> tuple[float, float]:
    low, high = pair(support)
    return number("support", low), number("support", high)


def _whole(name: str, value: Any) -> int | float:
    """An exact integer if `value` is one, and otherwise a float."""
    try:
        return operator.index(value)
    except TypeError:
        real = number(name, value)
        return int(real) if real.is_integer() else real


def _integer_bounds(support: Any, own: Any) -> tuple[int | None, int | None]:
    """The first and the last integer in both supports, or None for no bound."""
    lows, highs = (
        [_whole("support", end) for end in ends]
        for ends in zip(pair(support), pair(own), strict=True)
    )
    low, high = max(lows), min(highs)
    if (
        any(end != end for end in lows + highs)
        or low > _LARGEST_INTEGER
        or high < -_LARGEST_INTEGER - 1
    ):
        raise InvalidSupport(
            f"the support ({low}, {high}) holds no 64-bit integer: give low <= high",
            low=low,
            high=high,
        )
    return (
        None if low < -_LARGEST_INTEGER - 1 else math.ceil(low),
        None if high > _LARGEST_INTEGER else math.floor(high),
    )


def _integer_hint(value: Any) -> int:
    hint = _whole("start", value)
    if not isinstance(hint, int) or not -_LARGEST_INTEGER - 1 <= hint <= _LARGEST_INTEGER:
        raise invalid("start", value, "it must be a 64-bit integer")
    return hint


def unpack(target: Any, method: str) -> tuple[Any, Any]:
    """A distribution's `logpdf` or `logpmf` and its support, or else the target and no support."""
    if not hasattr(target, method):
        return target, None
    support = getattr(target, "support", None)
    return getattr(target, method), support() if callable(support) else None


def settings(
    support: Any,
    own_support: Any,
    start: ArrayLike | None,
    min_points: int = 0,
    max_points: int | None = None,
    scan: int | None = None,
    any_shape: bool = False,
    *,
    discrete: bool = False,
) -> Settings:
    """`own_support` is the target's, which `support` can only narrow."""
    hints: list[Any] = [] if start is None else np.ravel(start).tolist()
    ends: tuple[Any, Any]
    if discrete:
        ends, hints = _integer_bounds(support, own_support), [_integer_hint(k) for k in hints]
    else:
        ends, hints = bounds(support), [number("start", x) for x in hints]
        if own_support is not None:
            low, high = bounds(own_support)
            # NumPy's maximum keeps a NaN, which is then refused.
            ends = np.maximum(ends[0], low), np.minimum(ends[1], high)
    cap = None if max_points is None else count("max_points", max_points)
    places = None if scan is None else count("scan", scan)
    return ends[0], ends[1], hints, count("min_points", min_points), cap, places, bool(any_shape)


def empty(size: Size | None, dtype: type[Any]) -> NDArray[Any]:
    """An array of this size, with one element if that is None."""
    return np.empty(() if size is None else size, dtype)
