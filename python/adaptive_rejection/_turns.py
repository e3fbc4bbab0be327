import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import numpy as np

from ._errors import Error


class Turns:
    """Lets one call at a time use a sampler or a chain. Other threads wait their turn."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.is_taken = False

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a sampler or a chain cannot be pickled or copied; make another from the same arguments"
        )

    @contextmanager
    def take(self) -> Iterator[None]:
        """NumPy's warnings are off meanwhile, since the search goes where formulas overflow."""
        with self._lock, np.errstate(all="ignore"):
            if self.is_taken:
                raise Error(
                    "a target cannot use the sampler or chain that is calling it; make a second one"
                )
            try:
                self.is_taken = True
                yield
            finally:
                self.is_taken = False
