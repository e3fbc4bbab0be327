from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _callbacks, _core
from ._arguments import Floats, Rng, Support
from ._errors import invalid
from ._stats import Stats
from ._turns import Turns

_FIRST_WARM_UP = 1_000


class Chain:
    """A Gibbs chain from a joint log-density, which needs no gradient and no tuning.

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

    def __init__(
        self,
        logpdf: Callable[[Floats], Any] | Any,
        start: ArrayLike,
        *,
        support: Mapping[int, Support] | None = None,
        blocks: Iterable[Iterable[int]] = (),
        metropolis: Iterable[int] = (),
    ) -> None:
        state = _arguments.numbers("start", start)
        if state.ndim != 1:
            raise invalid("start", start, "it must be a list of numbers, one for each coordinate")
        if support is not None and not isinstance(support, Mapping):
            raise invalid(
                "support", support, "it must map indices to bounds, as in {2: (0, np.inf)}"
            )
        # The function is kept so that a compiled one's address stays valid.
        self._function, self._dimension = logpdf, len(state)
        self._callback = _callbacks.prepare(
            "logpdf", getattr(logpdf, "logpdf", logpdf), _callbacks.VECTOR
        )
        self._turns, self._is_warm = Turns(), False
        supports = [
            (_arguments.count("support", index), *_arguments.bounds(ends))
            for index, ends in (support or {}).items()
        ]
        lists = [self._indices("blocks", block) for block in blocks]
        with self._turns.take():
            self._compiled = _core.Chain(
                self._callback,
                state.tolist(),
                supports,
                lists,
                self._indices("metropolis", metropolis),
            )

    def _indices(self, name: str, indices: Iterable[int]) -> list[int]:
        if not isinstance(indices, Iterable):
            raise invalid(
                name, indices, "it takes lists of indices, as in blocks=[[0, 1]], metropolis=[2]"
            )
        # More than this must repeat an index or run out of range, and the iterable may be endless.
        return [_arguments.count(name, index) for index in islice(indices, 2 * self._dimension + 1)]

    def run(self, draws: int, *, warm_up: int | None = None, rng: Rng = None) -> Floats:
        """The states after each of `draws` sweeps, in an array of shape (draws, dimension).

        `warm_up` sweeps come first, in which the blocks learn their directions. By default there
        are 1,000 in the first run, and none in a later one, which goes on from the last state.
        """
        out, seed = (
            np.empty((_arguments.count("draws", draws), self._dimension)),
            _arguments.seed(rng),
        )
        with self._turns.take():
            if warm_up is None:
                warm_up = 0 if self._is_warm else _FIRST_WARM_UP
            self._compiled.run(
                self._callback, _arguments.count("warm_up", warm_up), seed, out.reshape(-1)
            )
            self._is_warm = True
        return out

    @property
    def state(self) -> Floats:
        """Where the chain is."""
        with self._turns.take():
            return np.array(self._compiled.state())

    @property
    def stats(self) -> Stats:
        """The work done so far, the warm-up's included."""
        with self._turns.take():
            return Stats(*self._compiled.stats())

    def __repr__(self) -> str:
        work = "" if self._turns.is_taken else f", {self.stats.evaluations} evaluations so far"
        return f"<Chain in {self._dimension} dimensions{work}>"
