"""Exact draws from any density or mass function of one variable, given only its log.

>>> import adaptive_rejection as ars
>>> ars.Sampler(lambda x: -(x**4)).sample(1000, rng=1).shape
(1000,)

`Sampler` and `DiscreteSampler` make many draws from one target or table, and give its CDF and
quantiles. `draw_many` and `draw_many_discrete` make one from each of many targets. `draw`,
`draw_discrete`, `slice_step`, `slice_step_many` and `metropolis` make one step of a Gibbs loop.
`Chain` samples a whole posterior.
"""

from . import _bridge as _bridge
from ._base import SpeedWarning
from ._chain import Chain
from ._core import VERSION as _VERSION
from ._errors import (
    Error,
    Improper,
    InvalidDensity,
    InvalidParameter,
    InvalidReturn,
    InvalidStart,
    InvalidSupport,
    InvalidTable,
    MissedMass,
    NoMass,
    NotLogConcave,
    Stalled,
    Unresolved,
)
from ._gibbs import MetropolisStep, draw, draw_discrete, metropolis
from ._many import draw_many, draw_many_discrete
from ._mixing import MixingWarning, effective_draws
from ._sampler import DiscreteSampler, Sampler
from ._slice import SliceTuner, slice_step, slice_step_many
from ._stats import Stats
from ._stored import _blank as _blank
from ._truncated import truncated_normal
from ._warm import WarmStart

__version__ = _VERSION
__all__ = [
    "Chain",
    "DiscreteSampler",
    "Error",
    "Improper",
    "InvalidDensity",
    "InvalidParameter",
    "InvalidReturn",
    "InvalidStart",
    "InvalidSupport",
    "InvalidTable",
    "MetropolisStep",
    "MissedMass",
    "MixingWarning",
    "NoMass",
    "NotLogConcave",
    "Sampler",
    "SliceTuner",
    "SpeedWarning",
    "Stalled",
    "Stats",
    "Unresolved",
    "WarmStart",
    "draw",
    "draw_discrete",
    "draw_many",
    "draw_many_discrete",
    "effective_draws",
    "metropolis",
    "slice_step",
    "slice_step_many",
    "truncated_normal",
]
