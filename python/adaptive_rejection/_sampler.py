"""Many draws from one target."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core, _plot, _ranges, _tables, _targets
from ._arguments import Floats, Integers, Ranges, Rng, Settings, Size
from ._cumulative import Cumulative
from ._distributions import Distribution
from ._errors import Error, Improper, InvalidDensity, MissedMass, NoMass, NotLogConcave
from ._ranges import Family
from ._stats import Stats
from ._stored import Stored
from ._tables import Table, column
from ._targets import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A CDF that still has mass which the sampler lacks after this many searches has parts without end.
_MOST_SEARCHES = 16


class _Plain(NamedTuple):
    """Marks a target that is given as a density or a mass."""

    function: Any


class _Options(TypedDict, total=False):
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


class _Base(Stored, Cumulative):
    _VERSION = 2
    _OWN_ATTRIBUTES = {
        "_source",
        "_settings",
        "_bounds",
        "_family",
        "_table",
        "_target",
        "_compiled",
    }
    _kind: ClassVar[_targets.Kind]
    _compiled_class: ClassVar[type[_core.Sampler]]

    def __init__(
        self, target: Any, derivative: Any, vectorized: bool | None, settings: Settings
    ) -> None:
        is_plain = isinstance(target, _Plain)
        function = target.function if is_plain else target
        vectorized = None if vectorized is None else bool(vectorized)
        if isinstance(target, Table):
            function, self._table = None, target
        self._source = Source(function, derivative, is_plain, vectorized)
        self._family = Family.of(function, settings[0], self._is_discrete)
        self._bounds = self._family and self._family.ends
        if self._family:
            settings = self._family.standard_support(), *settings[1:]
        self._configure(self._standard.settings(self._kind, settings))
        try:
            if Distribution.describes(function) and not self._table:
                _core.quietly(self._set_up_with_checks)
            else:
                self._compiled.stats(self._target)
        except (Improper, NotLogConcave) as error:
            if not is_plain:
                remedy = self._kind.plain_entry_point
                error.args = (f"{error}; if the function is not a log, use {remedy}",)
            raise

    @cached_property
    def _family(self) -> Family | None:
        return self._bounds and Family.of(self._source.function, self._bounds, self._is_discrete)

    @property
    def _standard(self) -> Source:
        """What the compiled part samples."""
        return (
            replace(self._source, function=self._family.standard) if self._family else self._source
        )

    @cached_property
    def _table(self) -> Table | None:
        return _tables.within(self._standard.function, self._is_discrete)

    @cached_property
    def _target(self) -> _core.Target:
        return self._table.target() if self._table else self._standard.prepare(self._kind)

    @cached_property
    def _compiled(self) -> _core.Sampler:
        table, settings = self._table, self._settings
        return table.sampler(settings[0]) if table else self._compiled_class(settings)

    def _configure(self, settings: Settings) -> None:
        """The sampler then sets up when it is next used."""
        self._settings = settings
        vars(self).pop("_compiled", None)

    def _add_hints(self, hints: list[Any]) -> None:
        support, starts, min_points, max_points, scan, any_shape = self._settings
        self._configure((support, starts + hints, min_points, max_points, scan, any_shape))

    def _set_up_with_checks(self) -> None:
        """A distribution's mass is known, so a part that the scan has missed shows."""
        (low, high), is_discrete = _arguments.pair(self._settings[0]), self._is_discrete
        distribution = Distribution(self._standard.function, low - is_discrete, high, is_discrete)
        try:
            self._compiled.stats(self._target)
        except (NoMass, InvalidDensity):
            # One that is far from 0 may underflow or overflow wherever the search looks.
            self._add_hints(distribution.median())
            self._compiled.stats(self._target)
        for _ in range(_MOST_SEARCHES):
            if not (hints := distribution.missed(self._compiled, self._target)):
                return
            self._add_hints(hints)
        message = f"its `cdf` still has mass that the scan misses, at {hints[0]}; give `start=`"
        raise MissedMass(message, x=hints[0], share=np.nan, draws=0)

    def _save(self) -> dict[str, Any]:
        settings = dict(zip(_arguments.SETTINGS, self._settings, strict=True))
        table = self._table if self._source.function is None else None
        bounds = self._bounds and [end.tolist() for end in self._bounds]
        return vars(self._source) | settings | {"table": table and table.saved(), "bounds": bounds}

    def _load(self, saved: dict[str, Any]) -> None:
        self._source = Source(*(saved[field.name] for field in fields(Source)))
        if saved["is_plain"] not in (False, True) or saved["vectorized"] not in (None, False, True):
            raise TypeError("`is_plain` and `vectorized` must be True or False")
        table, bounds = (saved["table"], saved["bounds"]) if saved["version"] > 1 else (None, None)
        if table is not None:
            self._table = _tables.load(table, self._is_discrete)
        self._bounds = bounds and _arguments.ranges("bounds", bounds, self._is_discrete)
        given: Any = tuple(saved[name] for name in _arguments.SETTINGS)
        self._configure(_arguments.settings(given, None, is_discrete=self._is_discrete))

    def _one(self) -> tuple[_core.Sampler, _core.Target]:
        if self._family:
            raise Error(
                "this sampler has arrays for its support, loc or scale, so it only draws; make one "
                "for each target that you need this of"
            )
        return self._compiled, self._target

    def _draws(self, size: Size | None, within: Ranges | None, rng: Rng) -> Any:
        if size is not None and within is None and not self._family:
            out = np.empty(size, np.int64 if self._is_discrete else np.float64)
            self._compiled.fill(self._target, rng, out.reshape(-1))
            return out
        draw = self._family.draw if self._family else _ranges.draw
        ends = _arguments.ranges("within", within, self._is_discrete)
        out = draw(self._compiled, self._target, ends, size, rng)
        return out.item() if size is None and out.ndim == 0 else out

    @property
    def stats(self) -> Stats:
        """The work done since the sampler was set up."""
        return Stats(*self._compiled.stats(self._target))

    def ln_normalizer_bounds(self) -> tuple[float, float]:
        """(low, high) around the log of the target's integral or sum."""
        sampler, target = self._one()
        return sampler.ln_normalizer_bounds(target)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the target between its squeeze and its envelope, on `ax` or the current axes.

        This needs matplotlib, which is the extra `plot`.
        """
        return _plot.plot(*self._one(), self._is_discrete, ax)

    def __repr__(self) -> str:
        (low, high), counts = _arguments.pair(self._settings[0]), self._compiled.stats_if_idle()
        work = f", {Stats(*counts)}" if counts else ""
        shape = "a table" if self._table else "any shape" if self._settings[-1] else "log-concave"
        return f"<{type(self).__name__} on ({low}, {high}), {shape}{work}>"


class Sampler(_Base):
    """Exact, independent draws from a density of one variable.

    The target must not change while the sampler is in use. A sampler pickles and copies if its
    function does, and the copy sets up again when it is first used.

    Parameters
    ----------
    logpdf
        The log-density up to a constant, as a function of one float, a numba cfunc or a
        `scipy.LowLevelCallable`; or anything with `logpdf` and `support()`, as in `scipy.stats`.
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
        is then always given an array. None tries arrays on SciPy's objects alone.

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
        logpdf: Callable[[float], Any] | Any,
        *,
        support: Ranges | None = None,
        derivative: Callable[[float], Any] | Any | None = None,
        start: ArrayLike | None = None,
        min_points: int = 0,
        max_points: int | None = None,
        scan: int | None = None,
        any_shape: bool | None = None,
        vectorized: bool | None = None,
    ) -> None:
        any_shape = derivative is None if any_shape is None else any_shape
        settings = support, start, min_points, max_points, scan, any_shape
        super().__init__(logpdf, derivative, vectorized, settings)

    @classmethod
    def from_density(cls, pdf: Callable[[Any], Any] | Any, **options: Unpack[_RealOptions]) -> Self:
        """A sampler of the density that is in proportion to `pdf`, with the same options.

        A `derivative` is then that of the density. Values below 2e-308 count as 0, and a density
        that peaks below 2e-301 is `NoMass`: give a likelihood as its log.

        Examples
        --------
        >>> parabola = Sampler.from_density(lambda x: x * (1 - x), support=(0, 1))
        >>> round(float(parabola.sample(100_000, rng=1).var()), 2)
        0.05
        """
        return cls(_Plain(pdf), **options)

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
        return np.exp(self._log_densities(x))

    @overload
    def sample(self, size: None = None, *, within: None = None, rng: Rng = None) -> float: ...
    @overload
    def sample(self, size: None = None, *, within: Ranges, rng: Rng = None) -> Any: ...
    @overload
    def sample(self, size: Size, *, within: Ranges | None = None, rng: Rng = None) -> Floats: ...
    def sample(
        self, size: Size | None = None, *, within: Ranges | None = None, rng: Rng = None
    ) -> Any:
        """An array of draws of this `size`, or one float if that is None.

        `within` is (low, high), and each draw is then from the part of the target strictly between
        them, however little of the mass that is. They may be arrays, which broadcast as in NumPy.
        `rng` is whatever `numpy.random.default_rng` takes.
        """
        if size is None and within is None and self._bounds is None:
            return self._compiled.sample(self._target, rng)
        return self._draws(size, within, rng)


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

    _kind, _compiled_class, _is_discrete = _targets.INTEGER, _core.DiscreteSampler, True

    def __init__(
        self,
        logpmf: Callable[[int], Any] | Any,
        *,
        support: Ranges | None = None,
        start: ArrayLike | None = None,
        min_points: int = 0,
        max_points: int | None = None,
        scan: int | None = None,
        any_shape: bool = True,
        vectorized: bool | None = None,
    ) -> None:
        settings = support, start, min_points, max_points, scan, any_shape
        super().__init__(logpmf, None, vectorized, settings)

    @classmethod
    def from_mass(cls, pmf: Callable[[Any], Any] | Any, **options: Unpack[_IntegerOptions]) -> Self:
        """A sampler of the masses that are in proportion to `pmf`, as `Sampler.from_density` is."""
        return cls(_Plain(pmf), **options)

    @classmethod
    def from_weights(cls, weights: ArrayLike, support: Ranges | None = None) -> Self:
        """A sampler of an index of `weights`, in proportion to its weight."""
        return cls(Table("weights", column("weights", weights)), support=support)

    def logpmf(self, k: ArrayLike) -> Any:
        """The target at `k`, normalised."""
        return self._log_densities(k)

    def pmf(self, k: ArrayLike) -> Any:
        """The exponential of `logpmf`."""
        return np.exp(self._log_densities(k))

    @overload
    def sample(self, size: None = None, *, within: None = None, rng: Rng = None) -> int: ...
    @overload
    def sample(self, size: None = None, *, within: Ranges, rng: Rng = None) -> Any: ...
    @overload
    def sample(self, size: Size, *, within: Ranges | None = None, rng: Rng = None) -> Integers: ...
    def sample(
        self, size: Size | None = None, *, within: Ranges | None = None, rng: Rng = None
    ) -> Any:
        """As `Sampler.sample`, with ints. Both bounds of `within` are included."""
        if size is None and within is None and self._bounds is None:
            return self._compiled.sample(self._target, rng)
        return self._draws(size, within, rng)
