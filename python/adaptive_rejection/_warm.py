from typing import Any, SupportsIndex

import numpy as np

from . import _arguments
from ._errors import Error

# Pickles outlive releases: change what they hold only with a new version, and keep reading the old.
_PICKLE_VERSION = 1


class WarmStart:
    """Where a target's mass was at the last draw. However stale it is, draws stay exact.

    Keep a `WarmStart()` for each coordinate that `draw` updates, or a `WarmStart(m)` for the m
    coordinates of `draw_many`. It can be pickled.

    Examples
    --------
    >>> WarmStart(), WarmStart(21)
    (<WarmStart, unused>, <WarmStart for 21 coordinates>)
    """

    def __init__(self, size: SupportsIndex | None = None) -> None:
        self._size = None if size is None else _arguments.count("size", size)
        # A row of centres and a row of sds, which are 0 until the first draw.
        self._places = np.zeros((2, 1 if self._size is None else self._size))

    def __getstate__(self) -> dict[str, Any]:
        centres, sds = self._places.tolist()
        return {"version": _PICKLE_VERSION, "size": self._size, "centres": centres, "sds": sds}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > _PICKLE_VERSION:
            raise Error("this WarmStart was saved by a newer release; upgrade adaptive-rejection")
        self._size = state["size"]
        self._places = np.array([state["centres"], state["sds"]], dtype=np.float64)

    def __repr__(self) -> str:
        if self._size is not None:
            return f"<WarmStart for {self._size} coordinates>"
        centre, sd = self._places[:, 0]
        return f"<WarmStart at {centre:.6g} ± {sd:.3g}>" if sd > 0 else "<WarmStart, unused>"
