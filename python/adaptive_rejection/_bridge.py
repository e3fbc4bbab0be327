"""What the compiled part calls in Python, by these names."""

import contextlib
import contextvars
import re
from typing import Any

import numpy as np

from . import _arguments, _core, _targets
from ._arguments import Floats, Settings
from ._errors import Error, InvalidReturn, invalid
from ._errors import from_rust as from_rust

_NOTE = "The target was being evaluated at"


def _warnings() -> tuple[Any, Any, Any]:
    """Built-in functions that get and set NumPy's handling of errors, and the quiet value."""
    if hasattr(np, "geterrobj"):
        return np.geterrobj, np.seterrobj, [np.getbufsize(), 0, None]  # type: ignore[attr-defined]
    # From NumPy 2 it is a context variable, which shows in an empty context once it is set.
    context = contextvars.Context()
    context.run(np.seterr, all="ignore")
    [(variable, quiet)] = context.items()
    return variable.get, variable.set, quiet


WARNINGS = _warnings()


def prepare(
    name: str, function: Any, derivative: Any, given: Settings
) -> tuple[_core.Target, Settings]:
    """The arguments of a single draw, if they are not all of the usual types."""
    kind = _targets.INTEGER if name == "logpmf" else _targets.REAL
    source = _targets.Source(function, derivative)
    settings = source.settings(kind, given)
    return source.prepare(kind, settings), settings


def bit_generator(rng: Any) -> np.random.BitGenerator:
    if isinstance(rng, np.random.RandomState):
        # `default_rng` takes these only from NumPy 2.2.
        rng = rng._bit_generator
    return np.random.default_rng(rng).bit_generator


def called_by_its_target() -> Error:
    return Error("a target cannot use the sampler or chain that is calling it; make a second one")


def not_for_one_draw(warm: object) -> Error:
    return invalid(
        "warm", warm, "one draw takes a `WarmStart()`; `WarmStart(m)` is for `draw_many`"
    )


def as_number(value: Any) -> float:
    """What a target returned, if that is not a float already."""
    array = np.asanyarray(value)
    if array.size == 1 and array.dtype.kind in "fiu":
        return float(_arguments.floats(array).item())
    if array.size == 1 and array.dtype.kind == "O" and hasattr(array.item(), "as_integer_ratio"):
        return float(array.item())
    raise InvalidReturn(f"the target must return one real number, not {value!r}", value=value)


def as_numbers(values: Any, count: int) -> Floats:
    """What a target returned for an array of `count` places."""
    try:
        array = np.asanyarray(values)
    except ValueError:
        array = np.array(values, dtype=object)
    if array.shape != (count,) or array.dtype.kind not in "fiu":
        raise InvalidReturn(
            f"a target that takes an array must return real numbers of shape {(count,)}, one for "
            f"each place, but it gave {array.dtype} of shape {array.shape}",
            value=values,
        )
    return _arguments.floats(array)


def an_odd_value(error: BaseException) -> bool:
    """Python raises these where compiled code gives NaN or infinity."""
    return isinstance(error, ArithmeticError | ValueError) and not isinstance(error, Error)


def for_want_of_numpy(error: BaseException) -> bool:
    """Whether the target has used its argument as only NumPy's scalars can be, as in `x[None]`."""
    return isinstance(error, TypeError | AttributeError) and bool(
        re.match("'(float|int)' object (is not subscriptable|has no attribute)", str(error))
    )


def numpy_scalar(number: float) -> Any:
    return np.int64(number) if isinstance(number, int) else np.float64(number)


def add_note(error: BaseException, place: Any) -> None:
    if isinstance(place, np.ndarray):
        _note(error, f"an array of {len(place)} places")
    else:
        _note(error, f"{'k' if isinstance(place, int) else 'x'} = {place!r}")


def add_note_of_many(error: BaseException, places: Any, indices: Any) -> None:
    _note(error, f"x = {places}, with index = {indices}")


def _note(error: BaseException, place: str) -> None:
    # An exception may be immutable, or be raised again and again.
    with contextlib.suppress(AttributeError, TypeError):
        others = [old for old in getattr(error, "__notes__", []) if not old.startswith(_NOTE)]
        error.__notes__ = [*others, f"{_NOTE} {place}."]
