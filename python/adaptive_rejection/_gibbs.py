"""One step of a Gibbs loop."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arguments import Function, Rng, Support
from ._targets import NO_ARGS, for_one_step
from ._warm import WarmStart


def draw(
    logpdf: Function,
    warm: WarmStart | None = None,
    *,
    args: Any = NO_ARGS,
    support: Support | None = None,
    derivative: Function | None = None,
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
    if args is not NO_ARGS:
        logpdf, derivative = for_one_step(logpdf, args, derivative)
    return _core.draw(logpdf, derivative, settings, warm, rng)


def draw_discrete(
    logpmf: Function,
    warm: WarmStart | None = None,
    *,
    args: Any = NO_ARGS,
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
    if args is not NO_ARGS:
        logpmf, _ = for_one_step(logpmf, args)
    return _core.draw_discrete(logpmf, settings, warm, rng)


@dataclass(frozen=True)
class MetropolisStep:
    """The outcome of one `metropolis` step."""

    value: float
    """The chain's next value: the proposal if it was accepted, otherwise the current value."""
    accepted: bool
    """Whether the chain moved."""


def metropolis(
    logpdf: Function,
    current: float,
    *,
    args: Any = NO_ARGS,
    support: Support | None = None,
    start: ArrayLike | None = None,
    rng: Rng = None,
) -> MetropolisStep:
    """One step from `current` that leaves a target of any shape invariant.

    It takes 20 to 50 evaluations, or about 6 given three starts around the mass. **The starts must
    not depend on `current`**, or the chain is wrong. With one mode, `slice_step` is far cheaper.

    Examples
    --------
    >>> metropolis(lambda x: -x * x, 0.5, rng=1).accepted
    True
    """
    settings = support, start, 0, None, None, False
    if args is not NO_ARGS:
        logpdf, _ = for_one_step(logpdf, args)
    return MetropolisStep(
        *_core.metropolis(logpdf, settings, _arguments.number("current", current), rng)
    )
