from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arguments import Rng, Size


def truncated_normal(
    mean: ArrayLike = 0.0,
    sd: ArrayLike = 1.0,
    low: ArrayLike | None = -np.inf,
    high: ArrayLike | None = np.inf,
    size: Size | None = None,
    *,
    rng: Rng = None,
) -> Any:
    """Draws from normals restricted to (low, high), exact in far tails and on tiny intervals.

    The bounds are values, not numbers of sds, and None is no bound. The arguments broadcast as in
    NumPy, and the result is a float if all are scalars and `size` is None.

    Examples
    --------
    >>> bool((truncated_normal([0, -40], 1, 0, np.inf, rng=1) > 0).all())
    True
    """
    if size is None and (x := _core.one_truncated_normal(mean, sd, low, high, rng)) is not None:
        return x
    low, high = _arguments.pair((low, high))
    named: dict[str, Any] = {"mean": mean, "sd": sd, "low": low, "high": high}
    arrays = [_arguments.numbers(name, values) for name, values in named.items()]
    out = np.empty(_arguments.shape(arrays, size))
    flat = [_arguments.spread(array, out.shape) for array in arrays]
    _core.truncated_normal(flat, rng, out.reshape(-1))
    return out.item() if size is None and out.ndim == 0 else out
