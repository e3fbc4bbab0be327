from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core, _targets
from ._arguments import Floats, Function, Rng, Support
from ._errors import invalid
from ._mixing import warn_if_unmixed
from ._progress import Bars
from ._stats import Stats
from ._stored import Stored


class Chain(Stored):
    """A Markov chain from a joint log-density, which needs no gradient and no tuning.

    A pickle or a copy goes on exactly where the chain stopped, with what it has learned.

    Parameters
    ----------
    logpdf
        The joint log-density up to a constant, as a function of one array; or anything with
        `logpdf`, such as `scipy.stats.multivariate_normal`. It may return -inf for a constraint.
    start
        The first state. Its length sets the dimension.
    args
        More arguments for `logpdf`, after the array.
    support
        The bounds (low, high) of each coordinate in a list, with None for no bound; or a dict of
        them by index.
    any_shape
        Take the target as it is, and move all its coordinates together. This replaces any `blocks`
        and `metropolis`. Without it each coordinate is drawn exactly from its conditional, which
        must be log-concave.
    blocks
        Lists of indices to move together, along directions that the warm-up learns. A block
        promises that the target is log-concave in those coordinates jointly.
    metropolis
        The indices whose conditionals need not be log-concave. A block that holds one needs no
        promise, and moves as with `any_shape`.

    Examples
    --------
    >>> chain = Chain(lambda t: -1e4 * (t[0] - t[1]) ** 2 - t[1] ** 2, [0, 0], any_shape=True)
    >>> chain.run(500, rng=1).shape
    (500, 2)
    """

    _VERSION = 4
    _OWN_ATTRIBUTES = {"_source", "_dimension", "_any_shape", "_target", "_compiled", "_draws"}

    def __init__(
        self,
        logpdf: Function,
        start: ArrayLike,
        *,
        args: Any = (),
        support: Iterable[Support] | Mapping[int, Support] | None = None,
        any_shape: bool = False,
        blocks: Iterable[Iterable[SupportsIndex]] = (),
        metropolis: Iterable[SupportsIndex] = (),
    ) -> None:
        state = _arguments.numbers("start", start)
        if state.ndim != 1:
            raise invalid("start", start, "it must be a list of numbers, one for each coordinate")
        self._source = _targets.Source.of(logpdf, args, vectorized=False)
        self._dimension, self._any_shape = len(state), bool(any_shape)
        layout = {
            "supports": self._supports({} if support is None else support),
            "blocks": [self._indices("blocks", block) for block in blocks],
            "metropolis": self._indices("metropolis", metropolis),
            "any_shape": self._any_shape,
        }
        self._compiled = _core.Chain(self._target, layout, state.tolist())
        self._draws = np.empty((0, self._dimension))

    @cached_property
    def _target(self) -> _core.Target:
        return self._source.prepare(_targets.VECTOR)

    def _save(self) -> dict[str, Any]:
        target = {"function": self._source.function, "args": self._source.args}
        return {**target, **self._compiled.checkpoint(), "draws": self._draws}

    def _load(self, saved: dict[str, Any]) -> None:
        if saved["version"] == 1:
            saved = _from_version_1(saved)
        if saved["version"] < 3:
            saved = saved | {"horizons": [], "sweeps_beyond": 0}
        if saved["version"] < 4:
            saved = saved | {"args": (), "has_changed": False}
        self._source = _targets.Source(saved["function"], vectorized=False, args=saved["args"])
        self._dimension, self._any_shape = len(saved["state"]), saved["any_shape"]
        self._compiled = _core.Chain.resume(saved)
        self._draws = np.asarray(saved["draws"], float).reshape(-1, self._dimension)

    def _supports(self, support: Any) -> list[tuple[int, float, float]]:
        if not isinstance(support, Mapping):
            is_list = np.iterable(support)
            pairs = list(islice(support, self._dimension + 1)) if is_list else []
            if len(pairs) != self._dimension or any(map(np.isscalar, pairs)):
                raise invalid(
                    "support",
                    support,
                    f"it must list a pair (low, high) for each of the {self._dimension} "
                    "coordinates, or map indices to bounds, as in {2: (0, None)}",
                )
            support = dict(enumerate(pairs))
        return [
            (_arguments.count("support", index), *_arguments.bounds(ends))
            for index, ends in support.items()
        ]

    def _indices(self, name: str, indices: Iterable[SupportsIndex]) -> list[int]:
        if not isinstance(indices, Iterable):
            raise invalid(
                name, indices, "it takes lists of indices, as in blocks=[[0, 1]], metropolis=[2]"
            )
        # More than this must repeat an index or run out of range, and the iterable may be endless.
        return [_arguments.count(name, index) for index in islice(indices, 2 * self._dimension + 1)]

    def run(
        self,
        draws: SupportsIndex,
        *,
        warm_up: SupportsIndex | None = None,
        progress: bool = False,
        rng: Rng = None,
    ) -> Floats:
        """The states after each of `draws` sweeps, in an array of shape (draws, dimension).

        `warm_up` sweeps come first, in which the chain finds the mass and learns its shape. By
        default there are 1,000 in the first run, and none in a later one, which goes on from the
        last state. `progress` shows a bar, and needs tqdm.

        A run of 200 draws or more gives a `MixingWarning` if they are worth few independent ones.
        """
        out = np.empty((_arguments.count("draws", draws), self._dimension))
        sweeps = None if warm_up is None else _arguments.count("warm_up", warm_up)
        bars, rows = Bars() if progress else None, np.zeros(1, np.int64)
        try:
            report = bars.report if bars else None
            self._compiled.run(self._target, sweeps, rng, out.reshape(-1), rows, report)
        finally:
            self._draws = out[: rows[0]]
            if bars:
                bars.close()
        warn_if_unmixed(out, any_shape=self._any_shape)
        return out

    @property
    def draws(self) -> Floats:
        """The last run's draws. After Ctrl-C or an error, those that it had made."""
        kept: Floats = vars(self).get("draws", self._draws)
        return kept

    @draws.setter
    def draws(self, value: Floats) -> None:
        # A program may keep an attribute of its own under this name.
        vars(self)["draws"] = value

    @property
    def state(self) -> Floats:
        """Where the chain is."""
        return np.array(self._compiled.state())

    @property
    def stats(self) -> Stats:
        """The work done so far, the warm-up's included."""
        return Stats(*self._compiled.stats())

    def __repr__(self) -> str:
        counts = self._compiled.stats_if_idle()
        work = f", {counts[0]} evaluations so far" if counts else ""
        return f"<Chain in {self._dimension} dimensions{work}>"


def _from_version_1(saved: dict[str, Any]) -> dict[str, Any]:
    """Its blocks have straight axes, and take a step along each direction in every sweep."""
    blocks = saved["blocks"]
    return saved | {
        "any_shape": False,
        "scales": [[(index, False, 0.0, (np.inf, np.inf)) for index in block] for block in blocks],
        "mixes": [(len(block), 0.0) for block in blocks],
        "draws": [],
    }
