"""Checking and converting arguments."""

import math
import operator
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, SupportsFloat, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import culprit, floats
from ._compiled import is_a
from ._errors import InvalidSupport, at_element, invalid

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Ranges = Sequence[ArrayLike | None] | NDArray[Any]
Size = SupportsIndex | Sequence[SupportsIndex]
Support = Sequence[SupportsFloat | None] | NDArray[Any]
Rng = (
    int
    | np.integer[Any]
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | np.random.RandomState
    | NDArray[np.integer[Any]]
    | None
)
# Its first argument may be a number or an array, and `args` may follow. Or it is a distribution.
Function = Callable[..., Any] | Any
SETTINGS = "support", "start", "min_points", "max_points", "scan", "any_shape"
Settings = tuple[Any, Any, Any, Any, Any, Any]

_LARGEST_INTEGER = 2**63 - 1


def number(name: str, value: Any) -> float:
    if isinstance(value, float):
        return float(value)
    if (array := numbers(name, value)).ndim:
        raise invalid(name, value, "it must be one real number")
    return float(array)


def numbers(name: str, values: Any, *, any_unit: bool = False) -> Floats:
    """Only a table's columns may have `any_unit`, since they are compared with nothing else."""
    if type(values) is not np.ndarray and is_a(values, "Quantity", "unyt_array") and not any_unit:
        try:
            # One whose units cancel is a number, though maybe not the one that it shows.
            values = np.reshape([float(x) for x in np.ravel(values)], np.shape(values))
        except TypeError:
            requirement = "it has a unit; give plain numbers, in the target's unit"
            raise invalid(name, values, requirement) from None
    try:
        array = floats(values)
    except OverflowError:
        raise invalid(name, values, "it must be within the range of floats") from None
    if array is None:
        raise invalid(name, values, f"it must hold real numbers, and not {culprit(values)}")
    return array


def whole_part(name: str, values: ArrayLike, rounding: Any = np.floor) -> Integers:
    """As contiguous int64, with every digit of an integer. Beyond those it gives the first or the
    last, and for NaN 0."""
    reals, array = numbers(name, values), np.asanyarray(values)
    if array.dtype == object and all(isinstance(k, int) for k in array.flat):
        array = np.array(np.clip(array, -_LARGEST_INTEGER - 1, _LARGEST_INTEGER), np.int64)
    if type(array) is np.ndarray and np.can_cast(array.dtype, np.int64):
        return np.array(array, np.int64, order="C")
    reals = rounding(np.nan_to_num(reals))
    inside = np.clip(reals, -(2.0**63), 2.0**63 - 1024).astype(np.int64)
    return np.where(reals >= 2.0**63, _LARGEST_INTEGER, inside)


def integers(name: str, values: ArrayLike) -> Integers:
    whole, reals = whole_part(name, values), numbers(name, values)
    if (is_off := whole != reals).any():
        error = invalid(name, float(reals[is_off][0]), "it must be a 64-bit integer")
        raise at_element(error, is_off)
    return whole


def ranges(name: str, given: Ranges | None, is_discrete: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """The lower bounds and the upper. Among integers, the first and the last int64 are no bound."""
    low, high = pair(given, name)
    lows, highs = numbers(name, low), numbers(name, high)
    if lows.shape == highs.shape == (2,) and lows[0] < lows[1] and highs[0] < highs[1]:
        if isinstance(low, list | tuple) or isinstance(given, np.ndarray):
            _warn_of_reading(name, lows.tolist(), highs.tolist())
    if not is_discrete:
        return lows, highs
    for end in (lows, highs):
        if (is_nan := np.isnan(end)).any():
            message = f"a bound of `{name}` is NaN: give a number, or None for no bound"
            raise at_element(InvalidSupport(message, low=math.nan, high=math.nan), is_nan)
    return whole_part(name, low, np.ceil), whole_part(name, high)


def _warn_of_reading(name: str, lows: list[float], highs: list[float]) -> None:
    """Two rising pairs could be meant as two intervals."""
    first, second = zip(lows, highs, strict=True)
    message = (
        f"`{name}` is read as (lows, highs), which is {first} for the first draw and {second} for "
        "the second. If that is meant, give two arrays. For a union of intervals, have the target "
        "give no density between them"
    )
    warn(UserWarning(message))


def warn(warning: Warning) -> None:
    """Warns from the line of the user's that has called the library."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(warning, stacklevel=level)


def unbounded(ends: tuple[int, int]) -> tuple[int | None, int | None]:
    """One such range of integers, with None for no bound."""
    low, high = ends
    return None if low < -_LARGEST_INTEGER else low, None if high == _LARGEST_INTEGER else high


def shape(arrays: Sequence[NDArray[Any]], size: Size | None) -> tuple[int, ...]:
    """That of the draws: the `size`, or else the one that the arrays broadcast to."""
    shapes = [array.shape for array in arrays]
    try:
        wanted = np.broadcast_shapes(*shapes) if size is None else np.empty(size, "V0").shape
        if np.broadcast_shapes(*shapes, wanted) == wanted:
            return wanted
    except ValueError:
        pass
    raise invalid(
        "size", size, f"the shapes {shapes} must broadcast together, and to any size given"
    )


def spread(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Flat, with one value for all the draws of this shape or one for each."""
    return np.ravel(array if array.size == 1 else np.broadcast_to(array, shape))


def column(name: str, values: NDArray[Any], targets: int) -> NDArray[Any]:
    """Flat, with one value for all these targets or one for each."""
    if values.shape not in [(), (1,), (targets,)]:
        raise invalid(name, values, f"it takes one number, or one for each of {targets} targets")
    return values.reshape(-1)


def count(name: str, value: Any) -> int:
    try:
        if 0 <= operator.index(value) <= _LARGEST_INTEGER:
            return operator.index(value)
    except TypeError:
        pass
    raise invalid(name, value, "it must be an integer from 0 up")


def pair(support: Any, name: str = "support") -> tuple[Any, Any]:
    """The two bounds, with None as infinity."""
    try:
        low, high = (None, None) if support is None else support
    except (TypeError, ValueError):
        raise invalid(name, support, "it must be a pair (low, high)") from None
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


def settings(given: Settings, own_support: Any, *, is_discrete: bool) -> Settings:
    """The same, checked and in the usual types. The `support` can only narrow the target's own."""
    support, start, min_points, max_points, scan, any_shape = given
    hints: list[Any] = [] if start is None else numbers("start", start).ravel().tolist()
    ends: tuple[Any, Any]
    if is_discrete:
        ends = _integer_bounds(support, own_support)
        hints = hints and [_integer_hint(k) for k in np.ravel(start)]
    else:
        lows, highs = zip(bounds(support), bounds(own_support), strict=True)
        # NumPy's maximum keeps a NaN, which is then refused.
        ends = float(np.maximum(*lows)), float(np.minimum(*highs))
    return (
        ends,
        hints,
        count("min_points", min_points),
        None if max_points is None else count("max_points", max_points),
        None if scan is None else count("scan", scan),
        bool(any_shape),
    )
