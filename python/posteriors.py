"""Posteriors for the chain's tests and benchmark. `tests/src/posteriors.rs` has the same ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Posterior(NamedTuple):
    log_density: Callable[[Floats], float]
    start: list[float]
    # The coordinate that is declared to be above 0, if any.
    positive: int | None = None

    @property
    def support(self) -> list[tuple[float | None, None]]:
        return [(0 if index == self.positive else None, None) for index in range(len(self.start))]


def _noise(rows: int) -> Floats:
    return np.sqrt(2) * np.sin(np.arange(rows) ** 2)


def _line(t: Floats) -> Floats:
    return t[3] + t[0] * np.exp(-0.5 * ((_PLACES - t[1]) / t[2]) ** 2)


_YEARS = np.arange(1961, 2021)
_VALUES = 8 + 0.02 * (_YEARS - 1961) + 0.5 * _noise(60)
_PLACES = 6540 + 0.5 * np.arange(100)
_FLUX = _line(np.array([2, 6563, 2, 1])) + 0.5 * _noise(100)
_LOWS, _HIGHS = np.array([[0, 6540, 0.1, -5], [10, 6590, 10, 5]])
# Rubin (1981).
_EFFECTS, _ERRORS = np.array([[28, 8, -3, 7, -1, 1, 18, 12], [15, 10, 16, 11, 9, 11, 10, 18]])
_SERIES_SDS = 10 ** (np.arange(20) / 5 - 2)


def _trend(t: Floats) -> float:
    return -0.5 * np.sum((_VALUES - t[0] - t[1] * _YEARS) ** 2) / t[2] ** 2 - 61 * np.log(t[2])


def _spectral_line(t: Floats) -> float:
    is_inside = ((_LOWS < t) & (t < _HIGHS)).all()
    return -2 * np.sum((_FLUX - _line(t)) ** 2) if is_inside else -np.inf


def _eight_schools(t: Floats) -> float:
    z, mu, tau = t[:8], t[8], t[9]
    errors = (_EFFECTS - mu - tau * z) / _ERRORS
    return -0.5 * (errors @ errors + z @ z + mu * mu / 25) - np.log1p(tau * tau / 25)


def _series(t: Floats) -> float:
    z = t / _SERIES_SDS
    return -0.5 * (z[0] ** 2 + np.sum((z[1:] - 0.95 * z[:-1]) ** 2) / (1 - 0.95**2))


POSTERIORS = {
    "a trend in years": Posterior(_trend, [0, 0, 1], positive=2),
    "a spectral line": Posterior(_spectral_line, [1, 6570, 3, 0]),
    "eight schools": Posterior(_eight_schools, [0] * 9 + [1], positive=9),
    "five Cauchys": Posterior(lambda t: -np.log1p(t * t).sum(), [1] * 5),
    "AR(1) normal, 20": Posterior(_series, [0] * 20),
    "a banana": Posterior(lambda t: -5 * (t[1] - t[0] ** 2) ** 2 - (1 - t[0]) ** 2 / 20, [0, 0]),
}
