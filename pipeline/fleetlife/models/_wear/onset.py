"""Parameters that lie quiet until wear sets in, at an age of each unit's own."""

import numpy as np

from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._wear.paths import Paths

# In shares of the way to the limit. The quiet band is wider where the gauge is noisy.
_QUIET, _WIDEST_QUIET, _NOISES = 0.02, 0.12, 4.0
_UNDER_WAY = 0.3
_LEAST_PATHS, _LEAST_QUIET_READINGS = 5, 3
# Wear as the fifth power of age spends under twice as long in the band as from there to `_UNDER_WAY`.
_TIMES_AS_LONG = 2.5
_NORMAL_MAD_OF_CHANGES = 0.954


def quiet_band(wear: Paths) -> float | None:
    """The wear up to which a unit counts as quiet, or None unless the fleet shows a clear onset."""
    under_way = np.maximum.reduceat(wear.value, wear.first) >= _UNDER_WAY
    early = wear.counts & (wear.value < _WIDEST_QUIET)
    if under_way.sum() < _LEAST_PATHS or not early.any():
        return None
    noise = np.median(np.abs(wear.changes(wear.value)[early])) / _NORMAL_MAD_OF_CHANGES
    band = float(np.clip(_NOISES * noise, _QUIET, _WIDEST_QUIET))
    worn = wear.select(wear.each(under_way))
    onset = last_quiet(worn, band)
    reached = worn.where_largest(np.where(worn.value >= _UNDER_WAY, -worn.age, -np.inf))
    began, worn_by = worn.age[onset], worn.value[reached] - worn.value[onset]
    took = (worn.age[reached] - began) * _UNDER_WAY / np.maximum(worn_by, _UNDER_WAY)
    waited = (worn.position[onset] >= _LEAST_QUIET_READINGS) & (
        began - worn.age[worn.first] > _TIMES_AS_LONG * took
    )
    return band if waited.mean() > 0.5 else None


def last_quiet(wear: Paths, band: float) -> Ints:
    """Each path's last reading within the band; its first, if it has none."""
    return np.maximum.reduceat(
        np.where(wear.is_first | (wear.value <= band), np.arange(len(wear.age)), 0), wear.first
    )


def since_onset(wear: Paths, band: float) -> Floats:
    """Each reading's age from the onset, at which its path's last quiet one is put. NaN before that one."""
    quiet = last_quiet(wear, band)
    first, second = (np.minimum(quiet + later, wear.last) for later in (1, 2))
    # The onset lies between two readings, where the line through the next two leaves the quiet level.
    lead, pace = wear.value[first] - wear.value[quiet], wear.value[second] - wear.value[first]
    gap = wear.age[first] - wear.age[quiet]
    back = np.divide(lead * (wear.age[second] - wear.age[first]), pace, out=gap / 2, where=pace > 0)
    onset = np.where(wear.value[quiet] <= band, wear.age[first] - np.clip(back, 0, gap), 0.0)
    age = np.maximum(wear.age - wear.each(onset), 0.0)
    return np.where(np.arange(len(age)) < wear.each(quiet), np.nan, age)
