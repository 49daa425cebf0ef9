"""Scores predictions against outcomes, some of which the end of observation has hidden."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from fleetlife.models._arrays import Bools, Floats, Ints
from fleetlife.models._censoring import still_watched

# Errors are scored as far as this share of the predictions can be followed.
_LEAST_FOLLOWED = 0.25


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A row per prediction: the unit went on for `time`, then failed or passed out of sight."""

    time: Floats
    failed: Bools
    count: Floats  # identical units in the row
    unit: Ints


@dataclass(frozen=True)
class Coverage:
    missed: float  # the share of units that fail before their bound
    complete: bool  # if not, no unit was followed as far as its bound, and the share can only be higher
    misses: float  # how many independent misses the evidence is worth
    trials: float

    def p_value(self, allowed: float) -> float:
        """The chance of so many misses, were their share `allowed`."""
        return float(betainc(self.misses, self.trials - self.misses + 1, allowed)) if self.misses else 1.0


def coverage(outcomes: Outcomes, bound: Floats) -> Coverage:
    """Kaplan-Meier with time counted in each prediction's own bound.

    Leaving out the units that are still short of their bound would count every early failure but only some
    of the survivors.
    """
    failed, count = outcomes.failed, outcomes.count
    reach = np.round(np.divide(outcomes.time, bound, out=np.ones(len(bound)), where=bound > 0), 9).clip(max=1)
    missed = failed & (reach < 1)
    watched = still_watched(reach, missed, count, np.append(reach[missed], 1.0))
    by_unit = np.bincount(outcomes.unit[missed], count[missed] / watched[:-1], outcomes.unit.max() + 1)
    share = min(by_unit.sum() / count.sum(), 1.0)
    size = np.zeros(len(by_unit))
    np.maximum.at(size, outcomes.unit, count)
    if not share:
        return Coverage(0.0, bool(watched[-1] > 0), 0.0, float(size.sum()))
    # A unit's misses at several dates are one piece of evidence, and a heavily weighted miss is less.
    misses = by_unit.sum() ** 2 / (by_unit**2 / np.maximum(size, 1)).sum()
    trials = min(misses / share, size.sum())
    return Coverage(float(share), bool(watched[-1] > 0), float(share * trials), float(trials))


def follow_up(outcomes: Outcomes) -> float:
    """The longest time for which a fair share of the units could be watched."""
    watched = still_watched(outcomes.time, outcomes.failed, outcomes.count, outcomes.time)
    return float(outcomes.time[watched >= _LEAST_FOLLOWED].max())


def error_weights(outcomes: Outcomes, window: Floats) -> Floats:
    """Weights under which the outcomes known within `window` stand for all. Hidden ones get 0."""
    time, failed = np.minimum(outcomes.time, window), outcomes.failed
    watched = still_watched(outcomes.time, failed, outcomes.count, time)
    return np.where(failed | (time == window), outcomes.count / watched, 0.0)
