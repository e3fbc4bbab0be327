"""Draws with a range each, and families that only move and scale, which reduce to those."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _core, _distributions
from ._arguments import Ranges, Rng, Size
from ._errors import InvalidSupport, NoMass, at_element, invalid

Ends = tuple[NDArray[Any], NDArray[Any]]


def draw(
    sampler: _core.Sampler, target: _core.Target, ends: Ends, size: Size | None, rng: Rng
) -> Any:
    """An array of draws, each between its `ends`, which are as `_arguments.ranges` gives them."""
    out = np.empty(_arguments.shape(ends, size), ends[0].dtype)
    low, high = (_arguments.spread(end, out.shape) for end in ends)
    try:
        sampler.fill_within(target, rng, low, high, out.reshape(-1))
    except InvalidSupport as error:
        error.args = (str(error).replace("the support", "the range"),)
        raise
    return out


@dataclass(frozen=True)
class Family:
    """The targets `loc` + `scale` × a `standard` one, each on its own support."""

    standard: Any
    loc: NDArray[Any]
    scale: NDArray[Any]
    ends: Ends

    @staticmethod
    def of(function: Any, support: Ranges | None, is_discrete: bool) -> "Family | None":
        """None for one target with one support."""
        standard, loc, scale = _distributions.standard(function)
        given = loc, scale, *_arguments.pair(support)
        if not any(isinstance(each, list | tuple) or np.ndim(each) for each in given):
            return None
        loc = (_arguments.integers if is_discrete else _arguments.numbers)("loc", loc)
        scale = _arguments.numbers("scale", scale)
        for name, values, is_valid in [
            ("loc", loc, np.isfinite(loc)),
            ("scale", scale, (scale > 0) & np.isfinite(scale)),
        ]:
            if not is_valid.all():
                error = invalid(name, float(values[~is_valid][0]), "that is out of range")
                raise at_element(error, ~is_valid)
        low, high = _arguments.ranges("support", support, is_discrete)
        # The standard sampler is set up for these values, so they must not change with the user's.
        return Family(standard, loc.copy(), scale.copy(), (low.copy(), high.copy()))

    @property
    def _is_discrete(self) -> bool:
        return bool(self.loc.dtype == np.int64)

    def standard_support(self) -> tuple[Any, Any]:
        """The least that holds all the members' own."""
        low, high = _core.quietly(lambda: self._standardised(self.ends))
        if not low.size or not high.size:
            return None, None
        ends = low.min().item(), high.max().item()
        return _arguments.unbounded(ends) if self._is_discrete else ends

    def _standardised(self, ends: Ends) -> Ends:
        _arguments.shape((*ends, self.loc, self.scale), None)
        low, high = np.broadcast_arrays(*ends, self.loc, self.scale)[:2]
        is_empty = low > high if self._is_discrete else ~(np.nextafter(low, np.inf) < high)
        if is_empty.any():
            low, high = low[is_empty][0].item(), high[is_empty][0].item()
            message = f"the range ({low}, {high}) is reversed, NaN or empty: give low < high"
            raise at_element(InvalidSupport(message, low=low, high=high), is_empty)
        if self._is_discrete:
            none = np.iinfo(np.int64)
            return (
                np.where(low == none.min, low, low - self.loc),
                np.where(high == none.max, high, high - self.loc),
            )
        low, high = (low - self.loc) / self.scale, (high - self.loc) / self.scale
        # A range of a few floats may have lost them all.
        is_lost = ~(np.nextafter(low, np.inf) < high)
        return (
            np.where(is_lost, np.nextafter(low, -np.inf), low),
            np.where(is_lost, np.nextafter(high, np.inf), high),
        )

    def draw(
        self,
        sampler: _core.Sampler,
        target: _core.Target,
        within: Ends,
        size: Size | None,
        rng: Rng,
    ) -> Any:
        _arguments.shape((*self.ends, *within), None)
        low, high = np.maximum(self.ends[0], within[0]), np.minimum(self.ends[1], within[1])
        ends = self._standardised((low, high))
        try:
            draws = draw(sampler, target, ends, size, rng)
        except NoMass as error:
            error.args = (f"{error} (those bounds are less `loc`, and in units of `scale`)",)
            raise
        if self._is_discrete:
            return draws + self.loc
        inside = np.nextafter(low, np.inf), np.nextafter(high, -np.inf)
        return np.clip(self.loc + self.scale * draws, *inside)
