"""Mixes the environment variable `ARS_SEED`, a whole number, into the seeds of the tests."""

import os

ARS_SEED = int(os.environ.get("ARS_SEED", "0"))
# Odd, so that each value gives other seeds, and large, so that no seed turns into a neighbour.
SPREAD = 0x9E3779B1


def mixed(seed):
    """The seed to use in place of `seed`, in the 32 bits that a `RandomState` takes."""
    return seed ^ (ARS_SEED * SPREAD) % 2**32
