"""Service that no log has, but that a parameter's readings or a column beside them show."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats
from fleetlife._fleet.tables import SERVICED, SINCE_SERVICE
from fleetlife._models.readings.saw_tooth import Teeth

_JUST = 1e-9  # of an age: enough to put a service strictly between two readings


class Unlogged(NamedTuple):
    ends: pd.DataFrame  # the unit and the age at which each run of wear gave way to the next
    by_column: bool  # or else only the falls show it
    falls: int


def unlogged_service(readings: pd.DataFrame, teeth: Teeth, path_start: Floats) -> Unlogged | None:
    """A column counts only for a parameter that falls back where it says: new oil cures no vibration."""
    for marked in (_by_counter, _by_flag):
        first, start = marked(readings, teeth)
        if by_column := teeth.fall_at(first):
            break
    else:
        first = teeth.falls()
        start = np.full(len(readings), np.nan)
    if not first.any():
        return None
    start = np.where(np.isnan(start), teeth.starts(first), start)
    # A unit that was old when first read had been serviced before.
    begins = (first | teeth.opens) & (start > path_start)
    ends = pd.DataFrame({"unit": readings["unit"].to_numpy()[begins], "age": start[begins], "date": pd.NaT})
    return Unlogged(ends, by_column, int(first.sum()))


def _column(readings: pd.DataFrame, name: str) -> Floats:
    return readings[name].to_numpy(dtype=float) if name in readings else np.full(len(readings), np.nan)


def _by_counter(readings: pd.DataFrame, teeth: Teeth) -> tuple[Bools, Floats]:
    since = _column(readings, SINCE_SERVICE)
    before = np.roll(teeth.age, 1)
    # It has started again if it is nearer to zero than to where it would have got to.
    first = ~teeth.opens & (since < teeth.age - before + np.roll(since, 1) / 2)
    start = np.where(teeth.opens, teeth.age - since, np.maximum(teeth.age - since, before * (1 + _JUST)))
    return first, np.minimum(start, teeth.age * (1 - _JUST))


def _by_flag(readings: pd.DataFrame, teeth: Teeth) -> tuple[Bools, Floats]:
    """A sample is mostly drawn before the change that its row marks, and otherwise after it."""
    marked = _column(readings, SERVICED) == 1
    following = np.roll(marked, 1) & ~teeth.opens
    if teeth.fall_at(following):
        return following, np.where(following, np.roll(teeth.age, 1) * (1 + _JUST), np.nan)
    return marked & ~teeth.opens, np.full(len(marked), np.nan)
