"""Many draws from one target."""

from __future__ import annotations

from typing import Any, Self, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _targets
from ._arguments import Floats, Function, Integers, Ranges, Rng, Size
from ._base import Base, Plain
from ._tables import Table, column


class _Options(TypedDict, total=False):
    args: Any
    support: Ranges | None
    start: ArrayLike | None
    min_points: int
    max_points: int | None
    scan: int | None
    vectorized: bool | None


class _RealOptions(_Options, total=False):
    derivative: Any
    any_shape: bool | None


class _IntegerOptions(_Options, total=False):
    any_shape: bool


class Sampler(Base):
    """Exact, independent draws from a density of one variable.

    The target must not change while the sampler is in use. A sampler pickles and copies if its
    function does, and the copy sets up again when it is first used.

    Parameters
    ----------
    logpdf
        The log-density up to a constant, as a function of one float, a numba cfunc or a
        `scipy.LowLevelCallable`; or anything with `logpdf` and `support()`, as in `scipy.stats`.
    args
        More arguments for `logpdf` and any `derivative`, after x. As in SciPy, anything but a
        tuple is one argument, and a family such as `stats.gamma` is frozen with them.
    support
        (low, high). The target is evaluated, and draws lie, strictly between them. It truncates a
        distribution. These, and a frozen distribution's `loc` and `scale`, may be arrays, which
        broadcast: `sample` then draws once from each of those targets.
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
    vectorized
        True if `logpdf`, and any `derivative`, takes an array and returns one of the same shape. It
        is then always given an array. None tries arrays on SciPy's objects alone, and gives a
        `SpeedWarning` if another function takes over a second to set up.

    Examples
    --------
    >>> import numpy as np
    >>> gamma = Sampler(lambda x: 2 * np.log(x) - x, support=(0, np.inf))
    >>> round(float(gamma.sample(1_000_000, rng=1).mean()), 1)
    3.0
    """

    _kind, _compiled_class, _is_discrete = _targets.REAL, _core.Sampler, False

    def __init__(
        self,
        logpdf: Function,
        *,
        args: Any = (),
        support: Ranges | None = None,
        derivative: Function | None = None,
        start: ArrayLike | None = None,
        min_points: int = 0,
        max_points: int | None = None,
        scan: int | None = None,
        any_shape: bool | None = None,
        vectorized: bool | None = None,
    ) -> None:
        any_shape = derivative is None if any_shape is None else any_shape
        settings = support, start, min_points, max_points, scan, any_shape
        super().__init__(logpdf, args, derivative, vectorized, settings)

    @classmethod
    def from_density(cls, pdf: Function, **options: Unpack[_RealOptions]) -> Self:
        """A sampler of the density that is in proportion to `pdf`, with the same options.

        A `derivative` is then that of the density. Values below 2e-308 count as 0, and a density
        that peaks below 2e-301 is `NoMass`: give a likelihood as its log.

        Examples
        --------
        >>> parabola = Sampler.from_density(lambda x: x * (1 - x), support=(0, 1))
        >>> round(float(parabola.sample(100_000, rng=1).var()), 2)
        0.05
        """
        return cls(Plain(pdf), **options)

    @classmethod
    def from_tabulated(cls, x: ArrayLike, y: ArrayLike, support: Ranges | None = None) -> Self:
        """A sampler of the density that joins the rows (x, y) by straight lines.

        Its draws rest on no assumption. `x` may increase or decrease, and a repeated one is a jump.

        Examples
        --------
        >>> float(Sampler.from_tabulated([0, 1, 2], [0, 7, 0]).cdf(0.5).round(9))
        0.125
        """
        return cls(Table("curve", column("y", y), column("x", x)), support=support)

    @classmethod
    def from_log_log(cls, x: ArrayLike, y: ArrayLike, support: Ranges | None = None) -> Self:
        """As `from_tabulated`, but the rows are joined by power laws: straight on log-log axes.

        Each `x` must be above 0, and there is no mass on either side of a height of 0.

        Examples
        --------
        >>> float(Sampler.from_log_log([1, 100], [1, 0.01]).ppf(0.5).round(9))
        10.0
        """
        return cls(Table("log-log", column("y", y), column("x", x)), support=support)

    @classmethod
    def from_cdf(cls, x: ArrayLike, p: ArrayLike, support: Ranges | None = None) -> Self:
        """A sampler whose CDF joins the rows (x, p) by straight lines. `p` may end at any total.

        A repeated `x`, or a first `p` above 0, is a point mass. `cdf` at its place includes it, and
        `pdf` leaves it out. A support or a range is open, so it leaves out one on its bound.

        Examples
        --------
        >>> Sampler.from_cdf([0, 5, 40], [60, 90, 100]).cdf([0, 2.5]).round(9).tolist()
        [0.6, 0.75]
        """
        return cls(Table("cdf", column("p", p), column("x", x)), support=support)

    @classmethod
    def from_histogram(
        cls, counts: ArrayLike, edges: ArrayLike, support: Ranges | None = None
    ) -> Self:
        """A sampler of the density that is flat in each bin, from what `np.histogram` returns.

        The counts are masses, and the bins may be uneven. Multiply heights by `np.diff(edges)`.
        """
        table = Table("histogram", column("counts", counts), column("edges", edges))
        return cls(table, support=support)

    def logpdf(self, x: ArrayLike) -> Any:
        """The target at `x`, normalised. At a bound it is evaluated just inside."""
        return self._log_densities(x)

    def pdf(self, x: ArrayLike) -> Any:
        """The exponential of `logpdf`."""
        return _core.quietly(lambda: np.exp(self._log_densities(x)))

    @overload
    def sample(
        self, size: None = None, *, within: Ranges | None = None, rng: Rng = None
    ) -> Any: ...
    @overload
    def sample(self, size: Size, *, within: Ranges | None = None, rng: Rng = None) -> Floats: ...
    def sample(
        self, size: Size | None = None, *, within: Ranges | None = None, rng: Rng = None
    ) -> Any:
        """An array of draws of this `size`. If that is None, one float, or one for each target.

        `within` is (low, high), and each draw is then from the part of the target strictly between
        them, however little of the mass that is. They may be arrays, which broadcast as in NumPy.
        `rng` is whatever `numpy.random.default_rng` takes. A seed gives the same draws however the
        sampler has been used, unless that has found a feature which its first scan missed.
        """
        if size is None and within is None and self._bounds is None:
            return self._compiled.sample(self._target, rng)
        return self._draws(size, within, rng)


class DiscreteSampler(Base):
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

    _kind, _compiled_class, _is_discrete = _targets.INTEGER, _core.DiscreteSampler, True

    def __init__(
        self,
        logpmf: Function,
        *,
        args: Any = (),
        support: Ranges | None = None,
        start: ArrayLike | None = None,
        min_points: int = 0,
        max_points: int | None = None,
        scan: int | None = None,
        any_shape: bool = True,
        vectorized: bool | None = None,
    ) -> None:
        settings = support, start, min_points, max_points, scan, any_shape
        super().__init__(logpmf, args, None, vectorized, settings)

    @classmethod
    def from_mass(cls, pmf: Function, **options: Unpack[_IntegerOptions]) -> Self:
        """A sampler of the masses that are in proportion to `pmf`, as `Sampler.from_density` is."""
        return cls(Plain(pmf), **options)

    @classmethod
    def from_weights(cls, weights: ArrayLike, support: Ranges | None = None) -> Self:
        """A sampler of an index of `weights`, in proportion to its weight."""
        return cls(Table("weights", column("weights", weights), None), support=support)

    def logpmf(self, k: ArrayLike) -> Any:
        """The target at `k`, normalised."""
        return self._log_densities(k)

    def pmf(self, k: ArrayLike) -> Any:
        """The exponential of `logpmf`."""
        return _core.quietly(lambda: np.exp(self._log_densities(k)))

    @overload
    def sample(
        self, size: None = None, *, within: Ranges | None = None, rng: Rng = None
    ) -> Any: ...
    @overload
    def sample(self, size: Size, *, within: Ranges | None = None, rng: Rng = None) -> Integers: ...
    def sample(
        self, size: Size | None = None, *, within: Ranges | None = None, rng: Rng = None
    ) -> Any:
        """As `Sampler.sample`, with ints. Both bounds of `within` are included."""
        if size is None and within is None and self._bounds is None:
            return self._compiled.sample(self._target, rng)
        return self._draws(size, within, rng)
