"""The Kaplan–Meier estimate, for counted rows and late entry. lifelines takes a second to import."""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Floats


class KaplanMeier(NamedTuple):
    """An entry for each distinct age at which a life ended."""

    age: Floats
    failures: Floats
    at_risk: Floats
    survival: Floats  # just after that age


def kaplan_meier(
    end: Floats, count: Floats, failures: Floats, entries: tuple[Floats, Floats] | None = None
) -> KaplanMeier:
    """Each row has `count` lives that ended at `end`, and `failures` of them failed.

    `entries` has the ages at which observation began, and the number of lives for each.
    """
    age, place = np.unique(end, return_inverse=True)
    failing = np.bincount(place, failures, len(age)).astype(float)
    at_risk = np.cumsum(np.bincount(place, count, len(age))[::-1], dtype=float)[::-1]
    if entries is not None:
        at_risk = at_risk - count_from(age, *entries)
    # A failure at the very age of entry was at risk for that instant.
    at_risk = np.maximum(at_risk, failing)
    hazard = np.divide(failing, at_risk, out=np.zeros(len(age)), where=failing > 0)
    return KaplanMeier(age, failing, at_risk, np.cumprod(1 - hazard))


def count_from(at: Floats, ages: Floats, count: Floats) -> Floats:
    """Return, for each of `at`, the total count of the rows of that age or older."""
    order = np.argsort(ages)
    return np.r_[np.cumsum(count[order][::-1])[::-1], 0.0][np.searchsorted(ages[order], at)]
