"""Targets that are tables, and those of SciPy's distributions that hold one."""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arguments import Floats, Integers, Rng, Settings
from ._errors import NoMass, at_element, invalid


class Table(NamedTuple):
    kind: str
    """One of "curve", "histogram" and "weights"."""
    heights: Floats
    places: Floats | None = None
    """x, or the edges. Weights have none."""
    values: Integers | None = None
    """The integers that weights are for, if not their indices."""

    def target(self) -> _core.Target:
        return _core.Target.of_table(self.kind, self.heights, self.places)

    def sampler(self, support: Any) -> _core.Sampler:
        if self.values is not None:
            return cast(_core.Sampler, Listed(self.values, support))
        kind = _core.DiscreteSampler if self.places is None else _core.Sampler
        return kind(_only(support))

    def saved(self) -> tuple[str, list[float], list[float] | None]:
        return (
            self.kind,
            self.heights.tolist(),
            None if self.places is None else self.places.tolist(),
        )


def load(saved: Any, is_discrete: bool) -> Table:
    kind, heights, places = saved
    if kind not in (["weights"] if is_discrete else ["curve", "histogram"]):
        raise ValueError(f"there is no such table as {kind!r}")
    return Table(kind, column("heights", heights), None if is_discrete else column("x", places))


def column(name: str, values: ArrayLike) -> Floats:
    """A copy, so that the sampler and its pickles stay as they are if the original changes."""
    try:
        array = np.asanyarray(values)
        if array.dtype.kind == "O":
            # pandas marks a missing value with an object that is no number.
            array = np.array([x if hasattr(x, "__float__") else np.nan for x in array], np.float64)
    except (TypeError, ValueError, OverflowError):
        raise invalid(name, values, "it must be one column of real numbers") from None
    if array.ndim != 1:
        raise invalid(f"{name}.shape", array.shape, "it must be one column of real numbers")
    return _arguments.numbers(name, array).copy()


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
        return Table("weights", column("weights", family.pk), values=values + shift)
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
