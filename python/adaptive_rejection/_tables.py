"""Targets that are tables, and those of SciPy's distributions that hold one."""

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arguments import Floats, Integers, Rng, Settings
from ._errors import NoMass, at_element, invalid


class Table:
    """Its `target` holds the one copy of the columns, so it stays as it is if the user's change."""

    def __init__(
        self, kind: str, heights: Floats, places: Floats | None, values: Integers | None = None
    ) -> None:
        """Weights have no `places`. They are for the integers `values`, or else their indices."""
        self.target = _core.Target.of_table(kind, heights, places)
        self._kind, self._values, self._is_discrete = kind, values, places is None

    def sampler(self, support: Any) -> _core.Sampler:
        if self._values is not None:
            return cast(_core.Sampler, Listed(self._values, support))
        return (_core.DiscreteSampler if self._is_discrete else _core.Sampler)(_only(support))

    def saved(self) -> tuple[str, list[float], list[float] | None]:
        heights, places = self.target.columns()
        return self._kind, heights, None if self._is_discrete else places


def load(saved: Any, is_discrete: bool) -> Table:
    kind, heights, places = saved
    return Table(kind, column("heights", heights), None if is_discrete else column("x", places))


def column(name: str, values: ArrayLike) -> Floats:
    array = _arguments.numbers(name, values, any_unit=True)
    if array.ndim != 1:
        raise invalid(f"{name}.shape", array.shape, "it must be one column of real numbers")
    return array


def held_by(distribution: Any, is_discrete: bool) -> Table | None:
    """The table of an `rv_histogram` or an `rv_discrete(values=...)`, frozen or not."""
    family = getattr(distribution, "dist", distribution)
    if not is_discrete and _inherits(family, "rv_histogram._pdf") and hasattr(family, "_hbins"):
        edges, (low, high) = column("edges", family._hbins), distribution.support()
        masses = family.pdf(edges[:-1]) * np.diff(edges)
        if (low, high) != (edges[0], edges[-1]):
            edges = low + (edges - edges[0]) * ((high - low) / (edges[-1] - edges[0]))
        return Table("histogram", column("counts", masses), edges)
    if is_discrete and _inherits(family, "rv_sample._pmf"):
        values = family.xk.astype(np.int64)
        shift = int(distribution.support()[0]) - int(values[0])
        return Table("weights", column("weights", family.pk), None, values + shift)
    return None


def _only(support: Any) -> Settings:
    """A table has no use for any other setting."""
    return support, [], 0, None, None, True


def _inherits(family: Any, method: str) -> bool:
    """A subclass may have put a formula of its own in place of the table."""
    function = getattr(type(family), method.partition(".")[2], None)
    return getattr(function, "__qualname__", None) == method


def _none_listed(low: float, high: float) -> NoMass:
    message = f"none of the distribution's values is in ({low}, {high}); widen that range"
    return NoMass(message, low=low, high=high, evaluations=0)


class Listed:
    """A compiled sampler of indices, as one of the integers listed at them. Those may be too
    far apart for floats to hold the cells between."""

    def __init__(self, values: Integers, support: Any) -> None:
        low, high = _arguments.pair(support)
        inside = np.flatnonzero((values >= low) & (values <= high)).tolist()
        if not inside:
            raise _none_listed(low, high)
        self._values = values
        self._indices = _core.DiscreteSampler(_only((inside[0], inside[-1])))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._indices, name)

    def _last_through(self, places: ArrayLike) -> Integers:
        return np.asarray(np.searchsorted(self._values, places, "right") - 1, np.int64)

    def _index_of(self, places: ArrayLike) -> Integers:
        """-1, which has no mass, for an integer that is not listed."""
        indices = self._last_through(places)
        return np.where(self._values[indices] == places, indices, -1)

    def sample(self, target: _core.Target, rng: Rng) -> int:
        return int(self._values[self._indices.sample(target, rng)])

    def fill(self, target: _core.Target, rng: Rng, out: Integers) -> None:
        self._indices.fill(target, rng, out)
        out[:] = self._values[out]

    def fill_within(
        self, target: _core.Target, rng: Rng, low: Integers, high: Integers, out: Integers
    ) -> None:
        first, last = np.searchsorted(self._values, low).astype(np.int64), self._last_through(high)
        if (is_empty := first > last).any():
            ends = [int(np.broadcast_to(end, is_empty.shape)[is_empty][0]) for end in (low, high)]
            raise at_element(_none_listed(*ends), is_empty)
        self._indices.fill_within(target, rng, first, last, out)
        out[:] = self._values[out]

    def support(self, target: _core.Target) -> Any:
        return self._values[self._indices.support(target)].tolist()

    def probabilities(self, target: _core.Target, places: ArrayLike, is_upper: bool) -> Floats:
        return self._indices.probabilities(target, self._last_through(places), is_upper)

    def quantiles(self, target: _core.Target, q: Floats, is_upper: bool, out: Floats) -> None:
        self._indices.quantiles(target, q, is_upper, out)
        out[out >= 0] = self._values[out[out >= 0].astype(np.int64)]

    def log_densities(self, target: _core.Target, places: ArrayLike) -> Floats:
        return self._indices.log_densities(target, self._index_of(places))

    def places_to_plot(self, target: _core.Target) -> Any:
        shown = self._values[self._indices.places_to_plot(target)]
        return np.unique(np.clip([shown - 1, shown, shown + 1], shown[0], shown[-1])).tolist()

    def curves(self, target: _core.Target, places: ArrayLike) -> list[list[float]]:
        return self._indices.curves(target, self._index_of(places).tolist())
