from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core, _targets
from ._arguments import Floats, Rng, Support
from ._errors import invalid
from ._stats import Stats
from ._stored import Stored


class Chain(Stored):
    """A Gibbs chain from a joint log-density, which needs no gradient and no tuning.

    A pickle or a copy goes on exactly where the chain stopped, with what it has learned.

    Parameters
    ----------
    logpdf
        The joint log-density up to a constant, as a function of one array; or anything with
        `logpdf`, such as `scipy.stats.multivariate_normal`.
    start
        The first state. Its length sets the dimension.
    support
        The bounds (low, high) of any coordinates that have them, by index.
    blocks
        Lists of indices to move together, along directions that the warm-up learns. A block
        promises that the target is log-concave in those coordinates jointly.
    metropolis
        The indices whose conditionals need not be log-concave. A block that holds one needs no
        promise.

    Examples
    --------
    >>> chain = Chain(lambda t: -1e4 * (t[0] - t[1]) ** 2 - t[1] ** 2, [0, 0], blocks=[[0, 1]])
    >>> chain.run(500, rng=1).shape
    (500, 2)
    """

    _OWN_ATTRIBUTES = {"_function", "_dimension", "_layout", "_target", "_compiled"}

    def __init__(
        self,
        logpdf: Callable[[Floats], Any] | Any,
        start: ArrayLike,
        *,
        support: Mapping[int, Support] | None = None,
        blocks: Iterable[Iterable[SupportsIndex]] = (),
        metropolis: Iterable[SupportsIndex] = (),
    ) -> None:
        state = _arguments.numbers("start", start)
        if state.ndim != 1:
            raise invalid("start", start, "it must be a list of numbers, one for each coordinate")
        if support is not None and not isinstance(support, Mapping):
            raise invalid(
                "support", support, "it must map indices to bounds, as in {2: (0, np.inf)}"
            )
        self._function, self._dimension = logpdf, len(state)
        supports = [
            (_arguments.count("support", index), *_arguments.bounds(ends))
            for index, ends in (support or {}).items()
        ]
        lists = [self._indices("blocks", block) for block in blocks]
        self._layout = supports, lists, self._indices("metropolis", metropolis)
        self._compiled = _core.Chain(self._target, self._layout, state.tolist())

    @cached_property
    def _target(self) -> _core.Target:
        return _targets.Source(self._function, vectorized=False).prepare(_targets.VECTOR)

    def _save(self) -> dict[str, Any]:
        layout = dict(zip(("supports", "blocks", "metropolis"), self._layout, strict=True))
        return {"function": self._function, **layout, **self._compiled.progress()}

    def _load(self, saved: dict[str, Any]) -> None:
        self._function, self._dimension = saved["function"], len(saved["state"])
        self._layout = saved["supports"], saved["blocks"], saved["metropolis"]
        self._compiled = _core.Chain.resume(self._layout, saved)

    def _indices(self, name: str, indices: Iterable[SupportsIndex]) -> list[int]:
        if not isinstance(indices, Iterable):
            raise invalid(
                name, indices, "it takes lists of indices, as in blocks=[[0, 1]], metropolis=[2]"
            )
        # More than this must repeat an index or run out of range, and the iterable may be endless.
        return [_arguments.count(name, index) for index in islice(indices, 2 * self._dimension + 1)]

    def run(
        self, draws: SupportsIndex, *, warm_up: SupportsIndex | None = None, rng: Rng = None
    ) -> Floats:
        """The states after each of `draws` sweeps, in an array of shape (draws, dimension).

        `warm_up` sweeps come first, in which the blocks learn their directions. By default there
        are 1,000 in the first run, and none in a later one, which goes on from the last state.
        """
        out = np.empty((_arguments.count("draws", draws), self._dimension))
        sweeps = None if warm_up is None else _arguments.count("warm_up", warm_up)
        self._compiled.run(self._target, sweeps, rng, out.reshape(-1))
        return out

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
