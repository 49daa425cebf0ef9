"""When paths of noisy readings crossed their limit, at a wear of 1, and how well that is known."""

from dataclasses import dataclass

import numpy as np

from fleetlife.models._arrays import Floats, Ints, first_of_run, last_of_run

_MEDIANS_PER_SD = 1.4826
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
    before, noise = np.maximum(at - 1, first), _noise(path, age, wear)
    back = _ratio(wear[at] - 1, wear[at] - wear[before])
    early, late = np.maximum(at - _FAR, first), np.minimum(at + _FAR, last)
    per_wear = _ratio(age[late] - age[early], wear[late] - wear[early])
    between = age[at] - back * (age[at] - age[before])

    # Where noise outweighs the wear between readings, the first reading over the limit comes too early.
    noisy = (noise * per_wear > age[at] - age[before]) & (at - first >= _NEAR)
    near = at[:, None] + np.arange(-_NEAR, _NEAR + 1)
    inside = (near >= first[:, None]) & (near <= last[:, None])
    near, readings = np.where(inside, near, 0), inside.sum(axis=1)
    along_line = ((age[near] + (1 - wear[near]) * per_wear[:, None]) * inside).sum(axis=1) / readings
    spread = np.where(noisy, readings**-0.5, np.hypot(back, 1 - back))
    return Crossings(at, np.where(noisy, along_line, between), noise * per_wear * spread)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.inf)


def _noise(path: Ints, age: Floats, wear: Floats) -> float:
    """The gauge's, from how far readings lie off the line between their neighbours."""
    at = 1 + np.flatnonzero((path[2:] == path[:-2]) & (age[2:] > age[:-2]))
    share = (age[at] - age[at - 1]) / (age[at + 1] - age[at - 1])
    off = (wear[at] - (1 - share) * wear[at - 1] - share * wear[at + 1]) / np.hypot(
        1, np.hypot(share, 1 - share)
    )
    return _MEDIANS_PER_SD * float(np.median(np.abs(off))) if len(at) else 0.0
