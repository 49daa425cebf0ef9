"""Parameters that lie quiet until wear sets in, at an age of each unit's own."""

from dataclasses import dataclass, replace

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, paired
from fleetlife._models.wear.paths import Paths

_QUIET, _WIDEST_QUIET = 0.02, 0.12  # judgements of the quiet band, in shares of the way to the limit
_NOISES = 4.0  # between those it is so many standard deviations of the gauge, which noise seldom passes
_UNDER_WAY = 0.3  # a judgement: a path that has gone so far clearly wears
_LEAST_PATHS, _LEAST_QUIET_READINGS = 5, 3  # judgements of the least evidence for an onset
# Wear as the fifth power of age spends under twice as long in the band as from there to `_UNDER_WAY`.
_TIMES_AS_LONG = 2.5
_NORMAL_MAD_OF_CHANGES = 0.954  # the median size of the difference of two standard normal readings
_QUIET_SHARE_OF_RATE = 0.25  # a judgement: slower wear than this share of the usual is quiet
_BLOCKS, _LEAST_BLOCK = 40, 3  # dense paths become so many medians, of at least so many readings
_OPENING = 4  # the first blocks, which give the quiet level


@dataclass(frozen=True)
class Onset:
    """A unit is quiet while its wear is within `band`, or has of late gained far less than at `rate`."""

    band: float
    rate: float  # the usual one, once wear has set in

    def ages(self, wear: Paths) -> Floats:
        """Return each reading's time since the onset: 0 for a path's last quiet reading, NaN before it."""
        if (steadied := _steadied(wear)) is not wear:
            return self._of_dense(wear, steadied)
        is_quiet = (wear.value <= self.band) | self._is_level(wear)
        quiet = _last(wear, is_quiet)
        first, second = (np.minimum(quiet + later, wear.last) for later in (1, 2))
        # The onset lies between two readings, where the line through the next two leaves the quiet level.
        first_rise = wear.value[first] - wear.value[quiet]
        second_rise = wear.value[second] - wear.value[first]
        gap, next_gap = wear.age[first] - wear.age[quiet], wear.age[second] - wear.age[first]
        back = np.divide(first_rise * next_gap, second_rise, out=gap / 2, where=second_rise > 0)
        onset = np.where(is_quiet[quiet], wear.age[first] - np.clip(back, 0, gap), 0.0)
        age = np.maximum(wear.age - wear.each(onset), 0.0)
        return np.where(np.arange(len(age)) < wear.each(quiet), np.nan, age)

    def _of_dense(self, wear: Paths, steadied: Paths) -> Floats:
        """The onset is where the line through the next third of the way leaves the quiet level."""
        ages = self.ages(steadied)
        early = (ages > 0) & (steadied.value < self.band + _UNDER_WAY)
        count = np.maximum(steadied.total(early.astype(float)), 1)
        began = steadied.total(np.where(early, steadied.age - steadied.value / self.rate, 0)) / count
        onset = np.where(ages[steadied.last] > 0, np.clip(began, 0, wear.age[wear.last]), wear.age[wear.last])
        age = wear.age - wear.each(onset)
        return np.where(age >= 0, age, np.nan)

    def _is_level(self, wear: Paths) -> Bools:
        slow = _QUIET_SHARE_OF_RATE * self.rate
        sought = paired(wear.label, wear.age - self.band / slow)
        before = np.searchsorted(paired(wear.label, wear.age), sought, side="right") - 1
        gained, took = wear.value - wear.value[before], wear.age - wear.age[before]
        return (before >= wear.each(wear.first)) & (gained <= slow * took)


def fleet_onset(wear: Paths) -> Onset | None:
    """None unless most of the worn paths show a clear onset."""
    wear = _steadied(wear)
    under_way = np.maximum.reduceat(wear.value, wear.first) >= _UNDER_WAY
    early = wear.counts & (wear.value < _WIDEST_QUIET)
    if under_way.sum() < _LEAST_PATHS or not early.any():
        return None
    noise = np.median(np.abs(wear.changes(wear.value)[early])) / _NORMAL_MAD_OF_CHANGES
    band = float(np.clip(_NOISES * noise, _QUIET, _WIDEST_QUIET))
    worn = wear.select(wear.each(under_way))
    onset = _last(worn, worn.value <= band)
    reached = worn.where_largest(np.where(worn.value >= _UNDER_WAY, -worn.age, -np.inf))
    began, worn_by = worn.age[onset], worn.value[reached] - worn.value[onset]
    took = (worn.age[reached] - began) * _UNDER_WAY / np.maximum(worn_by, _UNDER_WAY)
    waited = (worn.position[onset] >= _LEAST_QUIET_READINGS) & (took > 0)
    waited &= began - worn.age[worn.first] > _TIMES_AS_LONG * took
    return Onset(band, _UNDER_WAY / float(np.median(took[waited]))) if waited.mean() > 0.5 else None


def _steadied(wear: Paths) -> Paths:
    """Dense readings as medians of blocks, from each path's quiet level, so that noise is not wear."""
    size = int(wear.sizes.max(initial=0)) // _BLOCKS
    if size < _LEAST_BLOCK:
        return wear
    block: Ints = np.cumsum(first_of_run(wear.label, (wear.each(wear.sizes - 1) - wear.position) // size))
    blocks = replace(wear, label=block)
    middle = blocks.first + blocks.sizes // 2
    value = wear.value[np.lexsort((wear.value, block))][middle]
    steady = Paths.of(wear.label[middle], wear.age[middle], value)
    # A unit's starting level came from one noisy reading.
    opening = steady.total(value * (steady.position < _OPENING)) / np.minimum(steady.sizes, _OPENING)
    return replace(steady, value=value - steady.each(np.clip(opening, -1, _WIDEST_QUIET)))


def _last(wear: Paths, marked: Bools) -> Ints:
    """Each path's last marked reading; its first, if it has none."""
    return wear.where_largest((marked | wear.is_first).astype(float))
