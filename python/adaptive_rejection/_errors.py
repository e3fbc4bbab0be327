"""The exceptions. Their names and attributes are those of the Rust library's errors."""

import re
from typing import Any


class Error(ValueError):
    """The base of this package's exceptions.

    In `draw_many`, `truncated_normal` and a `Chain`, `coordinate` or `block` says where it arose.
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
    """The target was NaN or +inf where that matters, or has changed since set-up."""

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
    """The target oscillates or is noisy, or has more features than `max_points` can resolve."""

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


_BY_NAME = {kind.__name__: kind for kind in Error.__subclasses__()}

# Each remedy that names a Rust method, with its Python form.
_REMEDIES = [
    (r"add `\.any_shape\(\)`( to sample it as it is)?", "use `any_shape=True` with no derivative"),
    (r"if you passed a density to `log_density`, pass", "if the function is a density, pass"),
    (r"pass its log to `log_density`", "pass its log to `Sampler` or `DiscreteSampler`"),
    (r"`log_density` if the closure returns", "`Sampler` or `DiscreteSampler` if it returns"),
    (r"the Metropolis step \(`dfree::.*?`\)", "`metropolis`"),
    (r"pass the log to `log_density`", "pass the log of the density"),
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


def from_rust(name: str, message: str, values: dict[str, Any]) -> Error:
    """The exception for one of the Rust library's errors."""
    for rust, python in _REMEDIES:
        message = re.sub(rust, python, message)
    return _BY_NAME.get(name, Error)(message, **values)


def invalid(name: str, value: object, requirement: str) -> InvalidParameter:
    """The exception for a bad argument."""
    return InvalidParameter(f"`{name}` is {value!r}, but {requirement}", name=name, value=value)
