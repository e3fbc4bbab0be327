from typing import Any, SupportsIndex

import numpy as np

from . import _arguments, _core
from ._stored import Stored


class WarmStart(Stored):
    """Where a target's mass was at the last draw. However stale it is, draws stay exact.

    Keep a `WarmStart()` for each coordinate that `draw` updates, or a `WarmStart(m)` for the m
    coordinates of `draw_many`. It can be pickled.

    Examples
    --------
    >>> WarmStart(), WarmStart(21)
    (<WarmStart, unused>, <WarmStart for 21 coordinates>)
    """

    _OWN_ATTRIBUTES = {"_size", "_place", "_places"}

    def __init__(self, size: SupportsIndex | None = None) -> None:
        self._size = None if size is None else _arguments.count("size", size)
        # A centre and an sd, which are 0 until the first draw; or for many, a row of each.
        self._place = _core.Place(0.0, 0.0) if size is None else None
        self._places = np.zeros((2, self._size or 0))

    def _save(self) -> dict[str, Any]:
        rows = np.transpose([self._place.centre_and_sd()]) if self._place else self._places
        return {"size": self._size, "centres": rows[0].tolist(), "sds": rows[1].tolist()}

    def _load(self, saved: dict[str, Any]) -> None:
        size, rows = saved["size"], _arguments.numbers("centres", [saved["centres"], saved["sds"]])
        if rows.shape != (2, 1 if size is None else size):
            raise ValueError(f"its size is {size}, but it has {rows.shape[1:]} centres")
        WarmStart.__init__(self, size)
        if size is None:
            self._place = _core.Place(rows.item(0), rows.item(1))
        else:
            self._places = rows

    def __repr__(self) -> str:
        if self._place is None:
            return f"<WarmStart for {self._size} coordinates>"
        centre, sd = self._place.centre_and_sd()
        return f"<WarmStart at {centre:.6g} ± {sd:.3g}>" if sd > 0 else "<WarmStart, unused>"
