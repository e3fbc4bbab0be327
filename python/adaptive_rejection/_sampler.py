"""Many draws from one target."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _callbacks, _core, _plot
from ._arguments import Floats, Rng, Settings, Size, Support
from ._distributions import Distribution
from ._errors import Error, InvalidDensity, NoMass, invalid
from ._stats import Stats
from ._turns import Turns

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def prepare_derivative(derivative: Any, any_shape: bool | None) -> _callbacks.Callback | None:
    if derivative is None:
        return None
    if any_shape:
        raise invalid(
            "any_shape", any_shape, "a derivative promises log-concavity; drop one of them"
        )
    return _callbacks.prepare("derivative", derivative, _callbacks.REAL)


class _Base:
    _compiled_class: ClassVar[type[_core.Sampler]]
    _dtype: ClassVar[type[Any]]

    def __init__(
        self,
        target: Any,
        derivative: Any,
        callbacks: tuple[_callbacks.Callback, _callbacks.Callback | None],
        settings: Settings,
    ) -> None:
        # The functions are kept so that a compiled one's address stays valid.
        self._functions = target, derivative
        self._callbacks, self._settings = callbacks, settings
        self._turns = Turns()
        self._compiled: _core.Sampler | None = None
        with self._turns.take():
            if Distribution.describes(target):
                self._set_up_with_checks(target)
            else:
                self._ready()

    def _set_up_with_checks(self, target: Any) -> None:
        """A distribution's mass is known, so a part that the scan has missed shows."""
        low, high = self._ends()
        distribution = Distribution(target, low - (self._dtype is np.int64), high)
        try:
            self._ready()
        except (NoMass, InvalidDensity):
            # One that is far from 0 may underflow or overflow wherever the search looks.
            if not self._add_hints(distribution.median()):
                raise
        if distribution.has_more_mass_than(self._ready().ln_normalizer_bounds()[1]):
            self._add_hints(distribution.quantiles())
            self._ready()

    def _add_hints(self, places: Floats) -> bool:
        """Says whether any is in the support. The sampler then sets up again when next used."""
        low, high, hints, min_points, max_points, scan, any_shape = self._settings
        first, last = self._ends()
        inside = (first < places) & (places < last)
        hints = hints + places[inside].astype(self._dtype).tolist()
        self._settings = (low, high, hints, min_points, max_points, scan, any_shape)
        self._compiled = None
        return bool(inside.any())

    def _ends(self) -> tuple[Any, Any]:
        return _arguments.pair(self._settings[:2])

    def _ready(self) -> _core.Sampler:
        if self._compiled is None:
            self._compiled = self._compiled_class(self._callbacks, self._settings)
        return self._compiled

    def _sample(self, size: Size | None, rng: Rng) -> Any:
        out, seed = _arguments.empty(size, self._dtype), _arguments.seed(rng)
        with self._turns.take():
            try:
                self._ready().fill(self._callbacks, seed, out.reshape(-1))
            except BaseException as error:
                # A verdict on the target stays. Anything else may have cut an update short.
                is_verdict = isinstance(error, Error) and not hasattr(error, "__notes__")
                if not is_verdict:
                    self._compiled = None
                raise
        return out.item() if size is None else out

    @property
    def stats(self) -> Stats:
        """The work done since the sampler was set up."""
        with self._turns.take():
            return Stats(*self._ready().stats())

    def ln_normalizer_bounds(self) -> tuple[float, float]:
        """(low, high) around the log of the target's integral or sum."""
        with self._turns.take():
            return self._ready().ln_normalizer_bounds()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the target between its squeeze and its envelope, on `ax` or the current axes.

        This needs matplotlib, which is the extra `plot`.
        """
        with self._turns.take():
            return _plot.plot(self._ready(), self._callbacks, self._dtype is np.int64, ax)

    def __repr__(self) -> str:
        (low, high), any_shape = self._ends(), self._settings[-1]
        work = "" if self._turns.is_taken or self._compiled is None else f", {self.stats}"
        shape = "any shape" if any_shape else "log-concave"
        return f"<{type(self).__name__} on ({low}, {high}), {shape}{work}>"


class Sampler(_Base):
    """Exact, independent draws from a density of one variable.

    Parameters
    ----------
    logpdf
        The log-density up to a constant, as a function of one float, a numba cfunc or a
        `scipy.LowLevelCallable`; or anything with `logpdf` and `support()`, as in `scipy.stats`.
    support
        (low, high). The target is evaluated, and draws lie, strictly between them. It truncates a
        distribution.
    derivative
        The derivative of `logpdf`. It promises that the target is log-concave.
    start
        Places to look: for a spike too narrow for the scan, or far mass that underflows on the way.
    min_points, max_points
        The fewest points to start with, and the most to keep.
    scan
        The places at which the target is first compared with its bounds: 4,096 if this is None.
        That shows any feature wider than 1/2000 of a bounded support, or on an open one 1/400 of
        the range that holds 99.8% of the mass. Ten times as many show one a tenth as wide.
    any_shape
        True unless there is a derivative. Draws are then exact unless the target has a feature too
        narrow for the scan. False promises log-concavity, and needs no scan.

    Examples
    --------
    >>> import numpy as np
    >>> gamma = Sampler(lambda x: 2 * np.log(x) - x, support=(0, np.inf))
    >>> round(float(gamma.sample(1_000_000, rng=1).mean()), 1)
    3.0
    """

    _compiled_class, _dtype = _core.Sampler, np.float64

    def __init__(
        self,
        logpdf: Callable[[float], Any] | Any,
        *,
        support: Support | None = None,
        derivative: Callable[[float], Any] | Any | None = None,
        start: ArrayLike | None = None,
        min_points: int = 0,
        max_points: int | None = None,
        scan: int | None = None,
        any_shape: bool | None = None,
    ) -> None:
        function, own_support = _arguments.unpack(logpdf, "logpdf")
        callbacks = (
            _callbacks.prepare("logpdf", function, _callbacks.REAL),
            prepare_derivative(derivative, any_shape),
        )
        is_surveyed = derivative is None if any_shape is None else any_shape
        settings = _arguments.settings(
            support, own_support, start, min_points, max_points, scan, is_surveyed
        )
        super().__init__(logpdf, derivative, callbacks, settings)

    @overload
    def sample(self, size: None = None, *, rng: Rng = None) -> float: ...
    @overload
    def sample(self, size: Size, *, rng: Rng = None) -> Floats: ...
    def sample(self, size: Size | None = None, *, rng: Rng = None) -> Any:
        """An array of draws of this `size`, or one float if that is None.

        `rng` is whatever `numpy.random.default_rng` takes.
        """
        return self._sample(size, rng)


class DiscreteSampler(_Base):
    """Exact, independent draws of integers.

    `logpmf` is the log-mass up to a constant, as a function of one int, or anything with `logpmf`
    and `support()`. Both bounds of `support` are included. The rest is as for `Sampler`.

    Examples
    --------
    >>> import math
    >>> zipf = DiscreteSampler(lambda k: -2 * math.log(k), support=(1, math.inf))
    >>> round(float((zipf.sample(100_000, rng=1) == 1).mean()), 1)
    0.6
    """

    _compiled_class, _dtype = _core.DiscreteSampler, np.int64

    def __init__(
        self,
        logpmf: Callable[[int], Any] | Any,
        *,
        support: Support | None = None,
        start: ArrayLike | None = None,
        min_points: int = 0,
        max_points: int | None = None,
        scan: int | None = None,
        any_shape: bool = True,
    ) -> None:
        function, own_support = _arguments.unpack(logpmf, "logpmf")
        callback = _callbacks.prepare("logpmf", function, _callbacks.INTEGER)
        settings = _arguments.settings(
            support, own_support, start, min_points, max_points, scan, any_shape, discrete=True
        )
        super().__init__(logpmf, None, (callback, None), settings)

    @overload
    def sample(self, size: None = None, *, rng: Rng = None) -> int: ...
    @overload
    def sample(self, size: Size, *, rng: Rng = None) -> NDArray[np.int64]: ...
    def sample(self, size: Size | None = None, *, rng: Rng = None) -> Any:
        """An array of draws of this `size`, or one int if that is None.

        `rng` is whatever `numpy.random.default_rng` takes.
        """
        return self._sample(size, rng)
