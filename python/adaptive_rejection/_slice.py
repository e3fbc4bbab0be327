"""Slice steps, for conditionals that need not be log-concave."""

from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arguments import Floats, Function, Ranges, Rng, Support
from ._errors import invalid
from ._stored import Stored
from ._targets import NO_ARGS, for_many, for_one_step


class SliceTuner(Stored):
    """Where a conditional's mass tends to be, as learned by slice steps.

    Keep a `SliceTuner()` for each coordinate that `slice_step` updates, or a `SliceTuner(m)` for
    the m coordinates of `slice_step_many`. It learns in its first `warm_up` steps, whose values are
    to be discarded, and is then fixed. A poor fit makes later steps slow, never wrong. It can be
    pickled.

    Examples
    --------
    >>> SliceTuner(), SliceTuner(21, warm_up=0)
    (<SliceTuner, learning for 1000 more steps>, <SliceTuner for 21 coordinates, fixed>)
    """

    _VERSION = 2
    _OWN_ATTRIBUTES = {"_size", "_tuners"}

    def __init__(self, size: SupportsIndex | None = None, *, warm_up: SupportsIndex = 1000) -> None:
        self._size = None if size is None else _arguments.count("size", size)
        count = 1 if self._size is None else self._size
        self._tuners = _core.Tuners(count, _arguments.count("warm_up", warm_up))

    def _save(self) -> dict[str, Any]:
        return {"size": self._size, "tuners": self._tuners.packed()}

    def _load(self, saved: dict[str, Any]) -> None:
        read = _core.Tuners.restored if saved["version"] == 1 else _core.Tuners.unpacked
        size, tuners = saved["size"], read(saved["tuners"])
        if len(tuners) != (1 if size is None else size):
            raise ValueError(f"its size is {size}, but it has {len(tuners)} fits")
        self._size = None if size is None else len(tuners)
        self._tuners = tuners

    def __repr__(self) -> str:
        size = "" if self._size is None else f" for {self._size} coordinates"
        left = self._tuners.warm_up_left()
        return f"<SliceTuner{size}, {f'learning for {left} more steps' if left else 'fixed'}>"


def slice_step(
    logpdf: Function,
    current: float,
    tuner: SliceTuner,
    *,
    args: Any = NO_ARGS,
    support: Support | None = None,
    rng: Rng = None,
) -> float:
    """The next value after `current`, by a step that leaves a target of any shape invariant.

    That holds once the tuner's warm-up is over, and a step then takes about 3 evaluations. It finds
    the mass from a far start, but seldom crosses a deep valley to another mode.

    Examples
    --------
    >>> x, tuner, rng = 5000.0, SliceTuner(), np.random.default_rng(1)
    >>> for _ in range(100):
    ...     x = slice_step(lambda x: -abs(x - 3) ** 0.8, x, tuner, support=(2, None), rng=rng)
    >>> 2 < x < 50
    True
    """
    if not isinstance(tuner, SliceTuner) or tuner._size is not None:
        advice = "one step takes a `SliceTuner()`; `SliceTuner(m)` is for `slice_step_many`"
        raise invalid("tuner", tuner, advice)
    settings = support, None, 0, None, None, False
    current = _arguments.number("current", current)
    if args is not NO_ARGS:
        logpdf, _ = for_one_step(logpdf, args)
    return _core.slice_step(logpdf, settings, current, tuner._tuners, rng)


def slice_step_many(
    logpdf: Function,
    current: ArrayLike,
    tuner: SliceTuner,
    *,
    args: Any = (),
    support: Ranges | None = None,
    rng: Rng = None,
) -> Floats:
    """One `slice_step` for each of m independent targets, which are evaluated together.

    Parameters
    ----------
    logpdf
        It gets two arrays of one length, `x` and `index`, and returns the log-density of target
        `index[i]` at `x[i]`. It is called many times, each for some of the targets.
    current
        The m current values. They are left as they are, and the next ones are returned.
    tuner
        A `SliceTuner(m)`.
    args
        More arguments for `logpdf`, after those two.
    support
        Each bound is one number or an array of m.

    Examples
    --------
    >>> means, x, tuner = np.array([1.0, 100.0, -7.0]), np.zeros(3), SliceTuner(3)
    >>> for seed in range(50):
    ...     x = slice_step_many(lambda x, i: -1e4 * (x - means[i]) ** 2, x, tuner, rng=seed)
    >>> x.round()
    array([  1., 100.,  -7.])
    """
    function = for_many("logpdf", logpdf, args)
    values = _arguments.numbers("current", current)
    if values.ndim != 1:
        raise invalid("current", current, "it must have one dimension: a value for each target")
    if not isinstance(tuner, SliceTuner) or tuner._size != len(values):
        raise invalid("tuner", tuner, f"that many values take a `SliceTuner({len(values)})`")
    ends = _arguments.ranges("support", support, is_discrete=False)
    low, high = (_arguments.column("support", end, len(values)) for end in ends)
    out = np.empty(len(values))
    # The target may write to the caller's array, so the steps read a copy.
    columns = low, high, values.copy()
    _core.slice_step_many(function, columns, tuner._tuners, rng, out)
    return out
