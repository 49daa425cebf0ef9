"""Weights that let known outcomes stand in for those that the end of observation hid."""

import numpy as np

from fleetlife.models._arrays import Bools, Floats


def still_watched(end: Floats, failed: Bools, count: Floats, at: Floats) -> Floats:
    """The chance that observation lasts until `at`: Kaplan-Meier with failure and censoring exchanged.

    A failure at the very time of a censoring comes first.
    """
    times, place = np.unique(end, return_inverse=True)
    ending, leaving = np.bincount(place, count), np.bincount(place, count * ~failed)
    staying = np.append(np.cumsum(ending[::-1])[::-1][1:], 0.0)
    lost = leaving / np.where(leaving > 0, staying + leaving, 1.0)
    return np.cumprod(np.append(1.0, 1 - lost))[np.searchsorted(times, at, side="left")]
