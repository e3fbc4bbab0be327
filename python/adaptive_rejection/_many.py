"""One draw from each of many targets."""

from collections.abc import Callable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _core
from ._arguments import Floats, Integers, Ranges, Rng
from ._errors import invalid
from ._integers import Unwrapped
from ._targets import with_args
from ._warm import WarmStart


def draw_many(
    logpdf: Callable[..., ArrayLike],
    warm: WarmStart | SupportsIndex,
    *,
    args: Any = (),
    support: Ranges | None = None,
    start: ArrayLike | None = None,
    scan: int | None = None,
    any_shape: bool = False,
    rng: Rng = None,
) -> Floats:
    """One draw from each of m independent targets, which are evaluated together.

    Parameters
    ----------
    logpdf
        It gets two arrays of one length, `x` and `index`, and returns the log-density of target
        `index[i]` at `x[i]`. It is called many times, each for some of the targets.
    warm
        The count m; or in a loop a `WarmStart(m)`, which saves evaluations.
    args
        More arguments for `logpdf`, after those two.
    support, start
        Each bound, and the start, is one number or an array of m.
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
    out = np.empty(_count(warm))
    return _draw(logpdf, args, warm, support, start, (any_shape, scan), rng, out)


def draw_many_discrete(
    logpmf: Callable[..., ArrayLike],
    warm: WarmStart | SupportsIndex,
    *,
    args: Any = (),
    support: Ranges | None = None,
    start: ArrayLike | None = None,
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
    out = np.empty(_count(warm), np.int64)
    return _draw(logpmf, args, warm, support, start, (any_shape, scan), rng, out)


def _count(warm: WarmStart | SupportsIndex) -> int:
    size = warm._size if isinstance(warm, WarmStart) else warm
    if size is None or not hasattr(size, "__index__"):
        raise invalid("warm", warm, "it must be the count m of targets, or a `WarmStart(m)`")
    return _arguments.count("warm", size)


def _draw(
    function: Any,
    args: Any,
    warm: WarmStart | SupportsIndex,
    support: Ranges | None,
    start: ArrayLike | None,
    shape: tuple[bool, int | None],
    rng: Rng,
    out: NDArray[Any],
) -> NDArray[Any]:
    is_discrete = out.dtype == np.int64
    _arguments.function_of_many("logpmf" if is_discrete else "logpdf", function)
    ends = _arguments.ranges("support", support, is_discrete)
    low, high = (_arguments.column("support", end, len(out)) for end in ends)
    convert = _arguments.integers if is_discrete else _arguments.numbers
    starts = (
        None if start is None else _arguments.column("start", convert("start", start), len(out))
    )
    shape = bool(shape[0]), None if shape[1] is None else _arguments.count("scan", shape[1])
    # The target may use the same warm start, so the draws have a copy.
    places = warm._places.copy() if isinstance(warm, WarmStart) else np.empty((2, 0))
    function = with_args(function, args)
    function = Unwrapped(function) if is_discrete and shape[0] else function
    run = _core.draw_many_discrete if is_discrete else _core.draw_many
    run(function, (low, high, starts), shape, rng, places.reshape(-1), out)
    if isinstance(warm, WarmStart):
        warm._places = places
    return out
