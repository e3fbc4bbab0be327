"""The exceptions. Their names and attributes are those of the Rust library's errors."""

import inspect
import re
import sys
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray


class Error(ValueError):
    """The base of this package's exceptions.

    `coordinate` is the element of an array call that it arose in, counted as in `array.flat`. In a
    `Chain`, that or `block` is what was moving, and a block's NaN names its coordinate too.
    """

    coordinate: int | None = None
    block: int | None = None

    def __init__(self, message: str, **values: Any) -> None:
        super().__init__(message)
        self.__dict__.update(values)


class InvalidSupport(Error):
    """The support is reversed, empty or NaN."""

    low: float
    high: float


class InvalidStart(Error):
    """A start, or the current value of a chain or a Metropolis step, cannot be used."""

    x: float
    low: float
    high: float


class InvalidParameter(Error):
    """An argument is out of range, or of the wrong kind."""

    name: str
    value: Any


class InvalidDensity(Error):
    """The target was NaN, +inf or an overflow to -inf where that matters, or has changed."""

    x: float | None
    value: float


class InvalidReturn(Error, TypeError):
    """The target returned something of the wrong type or shape."""

    value: Any


class NoMass(Error):
    """The density was zero wherever the search looked."""

    low: float
    high: float
    evaluations: int


class Improper(Error):
    """The target has no finite integral, or has mass beyond the largest number."""

    x: float
    value: float


class NotLogConcave(Error):
    """A target promised to be log-concave is not. Do not retry: draws that succeed are biased."""

    x: float
    value: float
    limit: float
    left: float
    right: float
    derivative_suspect: bool


class Unresolved(Error):
    """The target is rounding noise where it has mass, or has more features than can be resolved."""

    x: float
    points: int


class MissedMass(Error):
    """The scan missed a feature near `x`, and earlier draws are biased."""

    x: float
    share: float
    draws: int


class Stalled(Error):
    """One draw reached its cap on work."""

    tries: int
    x: float | None
    value: float


class InvalidTable(Error):
    """A row of a table is negative, not finite, out of order or missing. Rows count from 0."""

    column: str
    row: int
    value: float | None


_E = TypeVar("_E", bound=Error)
_BY_NAME = {kind.__name__: kind for kind in Error.__subclasses__()}

# Each remedy that names a Rust method, with its Python form.
_REMEDIES = [
    (r"add `\.any_shape\(\)` (for .*?);", r"use `any_shape=True` \1; drop any `derivative`;"),
    (r"add `\.any_shape\(\)` to the chain", "give the chain `any_shape=True`"),
    (
        r"add `\.any_shape\(\)`( to sample it as it is)?",
        "use `any_shape=True`; drop any `derivative`",
    ),
    (r"if you passed a density to `log_density`, pass", "if the function is a density, pass"),
    (r"pass its log to `log_density`", "pass its log to `Sampler` or `DiscreteSampler`"),
    (r"`log_density` if the closure returns", "`Sampler` or `DiscreteSampler` if it returns"),
    (r"the Metropolis step \(`\.metropolis\(\.\.\)`\)", "the function `ars.metropolis`"),
    (r"`\.slice_step\(\.\.\)`", "`ars.slice_step` or `ars.slice_step_many`"),
    (r"pass the log to `log_density`", "pass the log of the density"),
    (r", and pass that to `log_density`", ""),
    (r"use the chord method, which needs none", "leave `derivative` out"),
    (r"`\.start\((\[[^x].*?\])\)`", r"`start=\1`"),
    (r"`\.(support|start|metropolis)\(.*?\)`", r"`\1=`"),
    (r"`start\.len\(\)`", "the length of `start`"),
    (r"`block\.len\(\)`", "a block's length"),
    (r"`(block|support|metropolis)` is", r"an index in `\1` is"),
    (r"`block`", "`blocks`"),
    (r"support (\S+?)\.\.([^\s:]+)", r"support (\1, \2)"),
    (r"mass in (\S+?)\.\.(\S+)", r"mass in (\1, \2)"),
    (r"closure", "function"),
]


# The arguments that advice may name, and that only some entry points take.
_OPTIONAL = re.compile(
    r"`(any_shape|blocks|derivative|max_points|metropolis|scan|start|support)[`=]"
)


def from_rust(name: str, message: str, values: dict[str, Any], entry_point: str) -> Error:
    """The exception for an error from Rust, less any remedy that the entry point cannot take."""
    for rust, python in _REMEDIES:
        message = re.sub(rust, python, message)
    taken = inspect.signature(getattr(sys.modules[__package__], entry_point)).parameters.keys()
    cause, *remedies = message.split("; ")
    remedies = [remedy for remedy in remedies if taken >= set(_OPTIONAL.findall(remedy))]
    return _BY_NAME.get(name, Error)("; ".join([cause, *remedies]), **values)


def at_element(error: _E, is_at_fault: NDArray[np.bool_]) -> _E:
    """The same error, which names the first element at fault if there are several."""
    if is_at_fault.size > 1:
        error.coordinate = int(is_at_fault.argmax())
        error.args = (f"in coordinate {error.coordinate}: {error}",)
    return error


def shown(value: object) -> str:
    """Its `repr`, less the middle if that is long."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 100 else f"{text[:70]} ... {text[-25:]}"


def invalid(name: str, value: object, requirement: str) -> InvalidParameter:
    """The exception for a bad argument."""
    return InvalidParameter(
        f"`{name}` is {shown(value)}, but {requirement}", name=name, value=value
    )
