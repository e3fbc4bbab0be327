"""Telling when a chain has not mixed."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arguments import Floats
from ._errors import invalid

# A shorter run says too little about its own correlations.
_SHORTEST_RUN = 200
# This many effective draws give a mean to a twentieth of an sd, and are enough to trust the count.
_ENOUGH = 400
# A run with fewer is let be if a draw in this many is effective: it is short, but it mixes.
_LONGEST_MEMORY = 20


class MixingWarning(RuntimeWarning):
    """A chain's draws are worth too few independent ones to be trusted.

    `coordinate` is the one that mixed worst, and `effective_draws` is what its draws are worth.
    """

    coordinate: int
    effective_draws: float


def effective_draws(draws: ArrayLike) -> Any:
    """How many independent draws a chain's successive draws are worth.

    `draws` is one coordinate's, or has a column for each, as `Chain.run` gives them, and the
    result is a float or an array to match. It is from ranks, so it serves heavy tails.
    Want 400 or more.

    >>> effective_draws(np.arange(10_000)) < 5
    True
    """
    array = _arguments.numbers("draws", draws)
    if array.ndim == 1:
        return _core.effective_draws(array)
    if array.ndim != 2:
        raise invalid("draws", draws, "it must have a row for each draw, and at most two axes")
    rows, columns = array.shape
    if rows < min(columns, _SHORTEST_RUN):
        message = (
            f"`draws` is read as {rows} draws of each of {columns} coordinates, since it must "
            "have a row for each draw. If its rows are chains, pass `draws.T`, which gives a "
            "number for each chain"
        )
        _arguments.warn(UserWarning(message))
    return np.array([_core.effective_draws(column) for column in array.T])


def warn_if_unmixed(draws: Floats, any_shape: bool) -> None:
    if len(draws) < _SHORTEST_RUN:
        return
    worths = np.asarray(effective_draws(draws))
    worth, index = float(worths.min()), int(worths.argmin())
    if worth >= min(_ENOUGH, len(draws) / _LONGEST_MEMORY):
        return
    remedy = (
        "make a longer run, with a longer `warm_up`; if the target is a funnel or a curved ridge, "
        "write it in other variables"
        if any_shape
        else "give the chain `any_shape=True`, or make a longer run"
    )
    warning = MixingWarning(
        f"the chain has not mixed: the {len(draws):,} draws of coordinate {index} are worth about "
        f"{worth:.0f} independent ones, so its means and quantiles may be far off; {remedy}"
    )
    warning.coordinate, warning.effective_draws = index, worth
    _arguments.warn(warning)
