"""What the two samplers share: setting up, pickles, and drawing."""

from __future__ import annotations

from dataclasses import fields, replace
from functools import cached_property
from time import perf_counter
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from . import _arguments, _core, _plot, _ranges, _tables, _targets
from ._arguments import Ranges, Rng, Settings, Size
from ._cumulative import Cumulative
from ._distributions import Distribution
from ._errors import Error, Improper, InvalidDensity, MissedMass, NoMass, NotLogConcave
from ._ranges import Family
from ._stats import Stats
from ._stored import Stored
from ._tables import Table
from ._targets import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A CDF that still has mass which the sampler lacks after this many searches has parts without end.
_MOST_SEARCHES = 16
_SLOW_SET_UP = 1.0  # Seconds.
# It has no figure in it, so that Python shows it once for each line of a program.
_SLOW_ADVICE = (
    "setting up took over a second, with one call of the function for each place. If it can take "
    "an array, `vectorized=True` gives it hundreds of places in a call; `vectorized=False` "
    "silences this warning"
)


class SpeedWarning(RuntimeWarning):
    """A sampler was slow to set up on a function of one number, and arrays may be far quicker."""


class Plain(NamedTuple):
    """Marks a target that is given as a density or a mass."""

    function: Any


class Base(Stored, Cumulative):
    _VERSION = 4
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
        self, target: Any, args: Any, derivative: Any, vectorized: bool | None, settings: Settings
    ) -> None:
        is_plain = isinstance(target, Plain)
        function = target.function if is_plain else target
        vectorized = None if vectorized is None else bool(vectorized)
        if isinstance(target, Table):
            function, self._table = None, target
        self._source = Source.of(
            function, args, derivative, is_plain=is_plain, vectorized=vectorized
        )
        function = self._source.function
        self._family = Family.of(function, settings[0], self._is_discrete)
        self._bounds = self._family and self._family.ends
        if self._family:
            settings = self._family.standard_support(), *settings[1:]
        self._configure(self._standard.settings(self._kind, settings))
        start = perf_counter()
        try:
            if Distribution.describes(function) and not self._table and not self._source.args:
                _core.quietly(self._set_up_with_checks)
            else:
                self._compiled.stats(self._target)
        except (Improper, NotLogConcave) as error:
            if not is_plain:
                remedy = self._kind.plain_entry_point
                error.args = (f"{error}; if the function is not a log, use {remedy}",)
            raise
        if perf_counter() - start > _SLOW_SET_UP and self._source.could_take_arrays(self._kind):
            _arguments.warn(SpeedWarning(_SLOW_ADVICE))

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
        return _tables.held_by(self._standard.function, self._is_discrete)

    @cached_property
    def _target(self) -> _core.Target:
        table = self._table
        return table.target if table else self._standard.prepare(self._kind, self._settings)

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
        if saved["version"] < 4:
            saved = saved | {"args": ()}
        self._source = Source(*(saved[field.name] for field in fields(Source)))
        if saved["is_plain"] not in (False, True) or saved["vectorized"] not in (None, False, True):
            raise TypeError("`is_plain` and `vectorized` must be True or False")
        table, bounds = (saved["table"], saved["bounds"]) if saved["version"] > 1 else (None, None)
        if table is not None:
            self._table = _tables.load(table, self._is_discrete)
        ends: Any = bounds and [np.asarray(end) for end in bounds]
        self._bounds = ends and _arguments.ranges("bounds", ends, self._is_discrete)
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
        if within is None and not self._family:
            if size is None:
                return self._compiled.sample(self._target, rng)
            out = np.empty(size, np.int64 if self._is_discrete else np.float64)
            self._compiled.fill(self._target, rng, out.reshape(-1))
            return out
        draw = self._family.draw if self._family else _ranges.draw
        ends = _arguments.ranges("within", within, self._is_discrete)
        out = _core.quietly(lambda: draw(self._compiled, self._target, ends, size, rng))
        return out.item() if size is None and out.ndim == 0 else out

    def rvs(self, size: Size | None = None, random_state: Rng | ModuleType = None) -> Any:
        """`sample`, as SciPy and scikit-learn call it.

        None is NumPy's global state, which `np.random.seed` sets. A `RandomState` gives a seed, so
        that its state alone decides the draws.
        """
        if random_state is None or isinstance(random_state, np.random.RandomState | ModuleType):
            random_state = (random_state or np.random).randint(2**32, size=4, dtype=np.uint32)
        return self._draws(size, None, random_state)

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
