"""A sampler's picture, by matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _core

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The envelope is cut at this many times the target's height, so that it cannot flatten the picture.
_HEADROOM = 4.0


def plot(
    sampler: _core.Sampler,
    function: _core.Target,
    discrete: bool,
    ax: Axes | None,
) -> Axes:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError(
                "`plot` needs matplotlib: install adaptive-rejection[plot]"
            ) from error
        ax = pyplot.gca()

    places = sampler.places_to_plot(function)
    least, most = sampler.ln_normalizer_bounds(function)
    ln_total = (least + most) / 2 if np.isfinite(least) else most
    squeeze, target, envelope = np.exp(np.array(sampler.curves(function, places)).T - ln_total)
    steps = "steps-mid" if discrete else "default"
    ax.plot(places, envelope, color="#D55E00", linewidth=3, drawstyle=steps, label="envelope")
    ax.fill_between(
        places, squeeze, color="#96CBEC", step="mid" if discrete else None, label="squeeze"
    )
    ax.plot(places, target, "." if discrete else "-", color="#222222", linewidth=1, label="target")
    ax.set_ylim(0, 1.05 * min(envelope.max(), _HEADROOM * np.nanmax(target)))
    ax.set(xlabel="k" if discrete else "x", ylabel="probability" if discrete else "density")
    if discrete:
        ax.locator_params("x", integer=True, min_n_ticks=1)
    ax.legend(frameon=False)
    return ax
