"""Scores predictions against outcomes: limits crossed, and lives that were not watched to their end."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from fleetlife._base.arrays import NORMAL_MAD, Bools, Floats, Ints, divided, first_of_run, last_of_run
from fleetlife._models.kaplan_meier import kaplan_meier


def still_watched(end: Floats, failed: Bools, count: Floats, at: Floats) -> Floats:
    """The chance that observation lasts until `at`: Kaplan-Meier with failure and censoring exchanged.

    A failure at the very time of a censoring comes first.
    """
    curve = kaplan_meier(np.where(failed, np.nextafter(end, -np.inf), end), count, count * ~failed)
    return np.append(1.0, curve.survival)[np.searchsorted(curve.age, at, side="left")]


# Readings on each side of a crossing: for the level there, and for the rate of wear.
_NEAR, _FAR = 5, 15


@dataclass(frozen=True, eq=False)
class Crossings:
    row: Ints  # each path's first reading at or over the limit
    age: Floats
    error: Floats  # the standard error of `age`


def first_crossings(path: Ints, age: Floats, wear: Floats) -> Crossings:
    """For one parameter's readings, sorted by path and age."""
    over = np.flatnonzero(wear >= 1)
    at = over[first_of_run(path[over])]
    starts = first_of_run(path)
    number = np.cumsum(starts)[at] - 1
    first, last = np.flatnonzero(starts)[number], np.flatnonzero(last_of_run(path))[number]
    before = np.maximum(at - 1, first)
    noise = _noise(path, age, wear)
    back = divided(wear[at] - 1, wear[at] - wear[before])
    early, late = np.maximum(at - _FAR, first), np.minimum(at + _FAR, last)
    per_wear = divided(age[late] - age[early], wear[late] - wear[early])
    between = age[at] - back * (age[at] - age[before])

    # Where noise outweighs the wear between readings, the first reading over the limit comes too early.
    noisy = (noise * per_wear > age[at] - age[before]) & (at - first >= _NEAR)
    near = at[:, None] + np.arange(-_NEAR, _NEAR + 1)
    inside = (near >= first[:, None]) & (near <= last[:, None])
    near, readings = np.where(inside, near, 0), inside.sum(axis=1)
    along_line = ((age[near] + (1 - wear[near]) * per_wear[:, None]) * inside).sum(axis=1) / readings
    spread = np.where(noisy, readings**-0.5, np.hypot(back, 1 - back))
    return Crossings(at, np.where(noisy, along_line, between), noise * per_wear * spread)


def _noise(path: Ints, age: Floats, wear: Floats) -> float:
    """Return the gauge's noise, from how far readings lie off the line between their neighbours."""
    at = 1 + np.flatnonzero((path[2:] == path[:-2]) & (age[2:] > age[:-2]))
    share = (age[at] - age[at - 1]) / (age[at + 1] - age[at - 1])
    off = wear[at] - (1 - share) * wear[at - 1] - share * wear[at + 1]
    off /= np.hypot(1, np.hypot(share, 1 - share))
    return NORMAL_MAD * float(np.median(np.abs(off))) if len(at) else 0.0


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
    reach = np.round(divided(outcomes.time, bound, 1.0), 9).clip(max=1)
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
