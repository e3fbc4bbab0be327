"""A sampler's picture, by matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._callbacks import Callback

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A heavy tail is cut at this many times the range that holds 90% of the mass.
_TAIL_REACH = 1.5
# The envelope is cut at this many times the target's height, so that it cannot flatten the picture.
_HEADROOM = 4.0


def plot(
    sampler: _core.Sampler,
    callbacks: tuple[Callback, Callback | None],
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

    low, first, last, high = (sampler.quantile(share) for share in (2e-4, 0.05, 0.95, 1 - 2e-4))
    reach = _TAIL_REACH * (last - first)
    low, high = max(low, first - reach), min(high, last + reach)
    if discrete:
        places = list(range(int(low), int(high) + 1, int(high - low) // 200 + 1))
    else:
        places = (low + (high - low) * (np.arange(600) + 0.5) / 600).tolist()

    least, most = sampler.ln_normalizer_bounds()
    ln_total = (least + most) / 2 if np.isfinite(least) else most
    squeeze, target, envelope = np.exp(np.array(sampler.curves(callbacks, places)).T - ln_total)
    steps = "steps-mid" if discrete else "default"
    ax.plot(places, envelope, color="#D55E00", linewidth=3, drawstyle=steps, label="envelope")
    ax.fill_between(
        places, squeeze, color="#96CBEC", step="mid" if discrete else None, label="squeeze"
    )
    ax.plot(places, target, "." if discrete else "-", color="#222222", linewidth=1, label="target")
    ax.set_ylim(0, 1.05 * min(envelope.max(), _HEADROOM * np.nanmax(target)))
    ax.set(xlabel="k" if discrete else "x", ylabel="probability" if discrete else "density")
    ax.legend(frameon=False)
    return ax
