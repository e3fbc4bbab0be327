"""What a distribution knows beyond its log-density, for when the scan alone falls short."""

import math
from typing import Any

import numpy as np

from ._arguments import Floats

# Hints at this many quantiles fall in every part that has 0.2% of the mass.
_QUANTILES = 512
# A shortfall of less than this share may be the error in the CDF or the density.
_TOLERANCE = 1e-4
# Below this, a difference of two values of a CDF, which may come from quadrature, is less exact.
_SMALLEST_MASS = 1e-4


class Distribution:
    """A SciPy distribution, or anything with its CDF and quantiles, between two bounds.

    The lower bound is left out, and the upper one is included.
    """

    def __init__(self, target: Any, low: float, high: float) -> None:
        self._quantile = getattr(target, "ppf", None) or target.icdf
        # Those of `rv_discrete(values=...)`.
        self._atoms = getattr(target, "xk", [])
        self._below = float(target.cdf(low)) if math.isfinite(low) else 0.0
        self._mass = (float(target.cdf(high)) if math.isfinite(high) else 1.0) - self._below

    @staticmethod
    def describes(target: Any) -> bool:
        return hasattr(target, "cdf") and (hasattr(target, "ppf") or hasattr(target, "icdf"))

    def has_more_mass_than(self, ln_mass: float) -> bool:
        return self._mass > _SMALLEST_MASS and ln_mass < math.log(self._mass) - _TOLERANCE

    def median(self) -> Floats:
        return np.ravel(self._quantile(self._below + self._mass / 2))

    def quantiles(self) -> Floats:
        shares = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        return np.append(self._quantile(self._below + self._mass * shares), self._atoms)
