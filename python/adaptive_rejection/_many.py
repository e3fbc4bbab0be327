"""One draw from each of many targets."""

from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import Floats, Function, Integers, Ranges, Rng
from ._errors import invalid
from ._integers import Unwrapped
from ._targets import check_promise, for_many
from ._warm import WarmStart


def draw_many(
    logpdf: Function,
    warm: WarmStart | SupportsIndex,
    *,
    args: Any = (),
    support: Ranges | None = None,
    derivative: Function | None = None,
    start: ArrayLike | None = None,
    min_points: int = 0,
    scan: int | None = None,
    any_shape: bool = False,
    rng: Rng = None,
) -> Floats:
    """One draw from each of m independent targets, which are evaluated together.

    Parameters
    ----------
    logpdf
        It gets two arrays of one length, `x` and `index`, and returns the log-density of target
        `index[i]` at `x[i]`. It is called many times, each for some of the targets and for at most
        32,768 places. Without `any_shape`, `index` is increasing and has no repeats, and 10,000
        warm targets take at most 30 calls, unless some of them have moved far or are skewed.
    warm
        The count m; or in a loop a `WarmStart(m)`, which saves evaluations.
    args
        More arguments for `logpdf` and `derivative`, after those two.
    support, start
        Each bound, and the start, is one number or an array of m.
    derivative
        That of `logpdf` in `x`, with the same arguments. It saves about a third of the evaluations.
    min_points
        Each target gets this many points first. Run a new model for a while with 200, which checks
        that it is log-concave.
    scan
        With `any_shape`, every target gets a full survey and a scan at this many places.
    any_shape
        False promises that each target is log-concave. True drops that, and assumes instead that
        they are alike: about √m of them are surveyed and scanned in full, and the rest get the
        coarsest survey that was right for those.

    Examples
    --------
    >>> means = np.array([0.0, 100.0, -7.0])
    >>> draw_many(lambda x, i: -1e4 * (x - means[i]) ** 2, 3, rng=1).round() + 0
    array([  0., 100.,  -7.])
    """
    out, shared = np.empty(_count(warm)), _shared(any_shape, scan, min_points)
    check_promise(derivative, any_shape)
    slope = None if derivative is None else for_many("derivative", derivative, args)
    return _draw((for_many("logpdf", logpdf, args), slope), warm, support, start, shared, rng, out)


def draw_many_discrete(
    logpmf: Function,
    warm: WarmStart | SupportsIndex,
    *,
    args: Any = (),
    support: Ranges | None = None,
    start: ArrayLike | None = None,
    min_points: int = 0,
    scan: int | None = None,
    any_shape: bool = False,
    rng: Rng = None,
) -> Integers:
    """As `draw_many`, for the integers. Both bounds of `support` are included.

    Examples
    --------
    >>> draw_many_discrete(lambda k, i: -50.0 * abs(k - 7 * i), 3, rng=1)
    array([ 0,  7, 14])
    """
    out, shared = np.empty(_count(warm), np.int64), _shared(any_shape, scan, min_points)
    function, compiled = for_many("logpmf", logpmf, args)
    function = Unwrapped(function) if any_shape and not compiled else function
    return _draw(((function, compiled), None), warm, support, start, shared, rng, out)


def _count(warm: WarmStart | SupportsIndex) -> int:
    size = warm._size if isinstance(warm, WarmStart) else warm
    if size is None or not hasattr(size, "__index__"):
        raise invalid("warm", warm, "it must be the count m of targets, or a `WarmStart(m)`")
    return _arguments.count("warm", size)


def _shared(any_shape: bool, scan: int | None, min_points: int) -> dict[str, Any]:
    return {
        "any_shape": bool(any_shape),
        "scan": None if scan is None else _arguments.count("scan", scan),
        "min_points": _arguments.count("min_points", min_points),
    }


def _draw(
    functions: tuple[Any, Any],
    warm: WarmStart | SupportsIndex,
    support: Ranges | None,
    start: ArrayLike | None,
    shared: dict[str, Any],
    rng: Rng,
    out: NDArray[Any],
) -> NDArray[Any]:
    is_discrete = out.dtype == np.int64
    ends = _arguments.ranges("support", support, is_discrete)
    low, high = (_arguments.column("support", end, len(out)) for end in ends)
    convert = _arguments.integers if is_discrete else _arguments.numbers
    starts = (
        None if start is None else _arguments.column("start", convert("start", start), len(out))
    )
    # The target may use the same warm start, so the draws have a copy.
    places = warm._places.copy() if isinstance(warm, WarmStart) else np.empty((2, 0))
    run = _core.draw_many_discrete if is_discrete else _core.draw_many
    run(functions, (low, high, starts), shared, rng, places.reshape(-1), out)
    if isinstance(warm, WarmStart):
        warm._places = places
    return out
