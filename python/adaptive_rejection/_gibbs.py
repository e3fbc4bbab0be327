"""One step of a Gibbs loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _bridge, _core
from ._arguments import Floats, Rng, Support
from ._errors import invalid
from ._warm import WarmStart


def draw(
    logpdf: Callable[[float], Any] | Any,
    warm: WarmStart | None = None,
    *,
    support: Support | None = None,
    derivative: Callable[[float], Any] | Any | None = None,
    start: ArrayLike | None = None,
    min_points: int = 0,
    max_points: int | None = None,
    scan: int | None = None,
    any_shape: bool = False,
    rng: Rng = None,
) -> float:
    """One exact draw from a log-concave target, which leaves in `warm` where the mass was.

    It takes 4 or 5 evaluations once warm, and so checks concavity very little: run a new model for
    a while with `min_points=200`. The other arguments are those of `Sampler`.

    Examples
    --------
    >>> warm = WarmStart()
    >>> [abs(draw(lambda x: -((x - m) ** 4), warm, rng=1) - m) < 2 for m in (0, 1e6)]
    [True, True]
    """
    settings = support, start, min_points, max_points, scan, any_shape
    return _core.draw(logpdf, derivative, settings, warm, rng)


def draw_discrete(
    logpmf: Callable[[int], Any] | Any,
    warm: WarmStart | None = None,
    *,
    support: Support | None = None,
    start: ArrayLike | None = None,
    min_points: int = 0,
    max_points: int | None = None,
    scan: int | None = None,
    any_shape: bool = False,
    rng: Rng = None,
) -> int:
    """As `draw`, for the integers. Both bounds of `support` are included.

    Examples
    --------
    >>> draw_discrete(lambda k: -50.0 * abs(k - 7), WarmStart(), support=(0, 10), rng=1)
    7
    """
    settings = support, start, min_points, max_points, scan, any_shape
    return _core.draw_discrete(logpmf, settings, warm, rng)


def draw_many(
    logpdf: Callable[[Floats, NDArray[np.intp]], ArrayLike],
    warm: WarmStart,
    *,
    support: tuple[ArrayLike | None, ArrayLike | None] | None = None,
    start: ArrayLike | None = None,
    rng: Rng = None,
) -> Floats:
    """One exact draw from each of m independent log-concave targets, evaluated together.

    `logpdf(x, index)` gets two arrays of one length, and returns the log-density of coordinate
    `index[i]` at `x[i]`. It is called about ten times, for ever fewer coordinates. `warm` is a
    `WarmStart(m)`. Each bound of `support`, and `start`, is one number or an array of m.

    Examples
    --------
    >>> means = np.array([0.0, 100.0, -7.0])
    >>> draw_many(lambda x, i: -1e4 * (x - means[i]) ** 2, WarmStart(3), rng=1).round() + 0
    array([  0., 100.,  -7.])
    """
    if not isinstance(warm, WarmStart) or warm._size is None:
        raise invalid("warm", warm, "`draw_many` takes a `WarmStart(m)`, for its m coordinates")
    if not callable(logpdf):
        raise invalid("logpdf", logpdf, "it must be a function of two arrays, x and index")
    low, high = _arguments.pair(support)
    columns = [_each("support", low, warm._size), _each("support", high, warm._size)]
    columns.append(_each("start", np.nan if start is None else start, warm._size))
    batch = _core.Batch([*warm._places, *columns], rng)

    def run() -> None:
        x, index = batch.advance(np.empty(0))
        while len(index):
            try:
                values = logpdf(x, index)
            except Exception as error:
                _bridge.note(error, f"x = {x}, with index = {index}")
                raise
            x, index = batch.advance(_bridge.as_numbers(values, len(x)))

    _core.quietly(run)
    draws, warm._places[0], warm._places[1] = batch.results()
    return draws


def _each(name: str, values: ArrayLike, size: int) -> Floats:
    array = _arguments.numbers(name, values)
    if array.shape not in [(), (1,), (size,)]:
        raise invalid(name, values, f"it takes one number, or one for each of {size} coordinates")
    return _arguments.floats(np.broadcast_to(array, size))


@dataclass(frozen=True)
class MetropolisStep:
    """The outcome of one `metropolis` step."""

    value: float
    """The chain's next value: the proposal if it was accepted, otherwise the current value."""
    accepted: bool
    """Whether the chain moved."""


def metropolis(
    logpdf: Callable[[float], Any] | Any,
    current: float,
    *,
    support: Support | None = None,
    start: ArrayLike | None = None,
    rng: Rng = None,
) -> MetropolisStep:
    """One step from `current` that leaves a target of any shape invariant.

    It takes 20 to 50 evaluations, or about 6 given three starts around the mass. **The starts must
    not depend on `current`**, or the chain is wrong.

    Examples
    --------
    >>> metropolis(lambda x: -x * x, 0.5, rng=1).accepted
    True
    """
    settings = support, start, 0, None, None, False
    return MetropolisStep(
        *_core.metropolis(logpdf, settings, _arguments.number("current", current), rng)
    )
