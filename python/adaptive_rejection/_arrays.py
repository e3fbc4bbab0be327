"""The one way in for arrays, whichever library they are from."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._compiled import is_a


def floats(values: Any) -> NDArray[np.float64] | None:
    """As contiguous, aligned, native float64, with NaN where a value is masked or missing. None if
    they are not real numbers."""
    try:
        array, mask = values, False
        if type(array) is not np.ndarray:
            array = np.asanyarray(values)
            if np.ma.isMaskedArray(array) or is_a(array, "Masked"):
                mask = array.mask
            array = np.asarray(array)
        if array.dtype.kind == "O" and values is not None:
            reals = [math.nan if _is_missing(x) else _real(x) for x in array.flat]
            array = np.reshape(reals, array.shape)
        elif array.dtype.kind not in "fiub":
            return None
    except (TypeError, ValueError):
        return None
    array = np.asarray(array if mask is False else np.where(mask, np.nan, array), np.float64, "C")
    return array if array.flags.aligned else array.copy()


def culprit(values: Any) -> str:
    """The type of the first element that `floats` cannot take, for a message."""
    odd = values
    try:
        for odd in np.asarray(values, object if isinstance(values, list | tuple) else None).flat:
            if not _is_missing(odd):
                _real(odd)
    except (TypeError, ValueError):
        pass
    return f"an object of the type `{type(odd).__name__}`"


def _is_missing(element: Any) -> bool:
    return element is None or is_a(element, "NAType", "MaskedConstant")


def _real(element: Any) -> float:
    """`float` alone would read text, count a date's ticks, and drop an imaginary part."""
    if isinstance(element, str | bytes | np.datetime64 | np.timedelta64 | np.complexfloating):
        raise TypeError
    return float(element)
