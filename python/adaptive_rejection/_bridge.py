"""What the compiled part calls in Python, by these names."""

import contextlib
import contextvars
import os
import re
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _arrays, _core, _targets
from ._arguments import Floats, Settings
from ._errors import Error, InvalidReturn, invalid, shown
from ._errors import from_rust as from_rust
from ._targets import KNOWN as KNOWN
from ._targets import usual as usual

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
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_core.note_fork)


def prepare(
    name: str, function: Any, derivative: Any, given: Settings
) -> tuple[_core.Target, Settings]:
    """The arguments of a single draw, if they are not all of the usual types."""
    kind = _targets.INTEGER if name == "logpmf" else _targets.REAL
    is_bound = isinstance(function, _targets.Source)
    source = function if is_bound else _targets.Source(function, derivative)
    settings = source.settings(kind, given)
    return source.prepare(kind, settings), settings


def bit_generator(rng: Any) -> tuple[np.random.BitGenerator, bool]:
    """Also whether `rng` is a seed, from which that is made anew."""
    if isinstance(rng, np.random.RandomState):
        # `default_rng` takes these only from NumPy 2.2.
        rng = rng._bit_generator
    has_state = isinstance(rng, np.random.Generator | np.random.BitGenerator)
    return np.random.default_rng(rng).bit_generator, not has_state


def in_use_on_this_thread() -> Error:
    return Error(
        "neither a target nor a job that it yields to can use the sampler or chain that is "
        "calling it; make a second one"
    )


def lost_in_a_fork() -> Error:
    return Error("this chain was running when the process forked; fork between runs")


def not_for_one_draw(warm: object) -> Error:
    return invalid(
        "warm", warm, "one draw takes a `WarmStart()`; `WarmStart(m)` is for `draw_many`"
    )


def as_number(value: Any) -> float:
    """What a target returned, if that is not a float already."""
    array = _arrays.floats(value)
    if array is None or array.size != 1:
        message = f"the target must return one real number, not {shown(value)}"
        raise InvalidReturn(message, value=value)
    return float(array.item())


def as_numbers(values: Any, count: int) -> Floats:
    """What a target returned for an array of `count` places."""
    array = _arrays.floats(values)
    if array is None or array.shape != (count,):
        given = _arrays.culprit(values) if array is None else f"the shape {array.shape}"
        raise InvalidReturn(
            f"a target that takes an array must return real numbers of shape {(count,)}, one for "
            f"each place, but it gave {given}",
            value=values,
        )
    return array


def an_odd_value(error: BaseException) -> bool:
    """Python raises these where compiled code gives NaN or infinity."""
    return isinstance(error, ArithmeticError | ValueError) and not isinstance(error, Error)


def raising_on_overflow(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same function, with NumPy and SciPy set to raise where a number leaves the floats."""

    def call(*arguments: Any) -> Any:
        with np.errstate(over="raise"), contextlib.ExitStack() as stack:
            # An underflow in NumPy comes by steps, which the sampler sees for itself.
            if special := sys.modules.get("scipy.special"):
                stack.enter_context(special.errstate(overflow="raise", underflow="raise"))
            return function(*arguments)

    return call


def what_overflowed(error: BaseException) -> tuple[str, int] | None:
    """The function that such a call's exception names, and a hash of the message.

    Any other exception is raised, unless it counts as NaN.
    """
    named = re.match(r"overflow encountered in (?:scalar )?(\w+)|scipy\.special/(\w+)", str(error))
    if named:
        return named[1] or named[2], hash(str(error))
    if not an_odd_value(error):
        raise error
    return None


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
