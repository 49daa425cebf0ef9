"""Finds gross faults in readings before any model is fitted, so that they cannot bend the fit."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Floats
from fleetlife._models.wear.paths import Paths

# A jolt smaller than this share of the way to the limit harms no forecast, however exact the gauge.
NEGLIGIBLE_SHARE = 0.02
_LEAST_CHANGES = 4  # fewer show no usual change to judge by
_NEIGHBOURS = 4  # the changes, two on each side, that give the expected rate
# Both come to five standard deviations of normal noise. The second follows noise with a long tail.
_TIMES_MEDIAN, _TIMES_TAIL, _TAIL = 7.5, 2.6, 0.95
# At the end of a path, a change of up to this many usual changes more may be wear speeding up.
CURVE_ALLOWANCE = 1.5
# In ways to the limit: a change that no wear makes at once, and a reading from which no unit comes back.
_LEAP, _GROSS = 0.25, 3.0
_TIMES_SCATTER = 12.0  # a lone second reading is doubted beyond so many scatters; a judgement
_LARGE_SHARE = 0.2  # and only if it is also out by this share of the way to the limit


class Faults(NamedTuple):
    wild: Bools  # off the path, and not borne out by the next reading
    jump: Bools  # the path moved at this reading and stayed there


def resolution(values: Floats) -> float:
    """The step that readings were rounded to, or 0 where none shows."""
    levels = np.unique(values)
    gaps = np.diff(levels)
    gaps = gaps[gaps > 1e-9 * np.abs(levels).max()]
    # Exact readings of a straight line are evenly spaced too, but no unit repeats one.
    if gaps.size == 0 or not (values[1:] == values[:-1]).any():
        return 0.0
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.mean(np.abs(steps - np.round(steps)) < 0.01) > 0.9 else 0.0


def screen(paths: Paths, start: float, margin: float) -> Faults:
    """`margin` is the way from the usual `start` to the limit. A step that `paths` marks is a jump."""
    # These go first, as a few of them would pass for the tail of the noise and hide each other.
    far = np.abs(paths.value - start) > _GROSS * margin
    gross = far & paths.before_any(~far)
    if not gross.any():
        return _faults(paths, margin)
    after_gross = np.roll(gross, 1) & ~paths.is_first
    others = _faults(paths.with_steps(paths.stepped & ~after_gross).select(~gross), margin)
    wild, jump = gross.copy(), np.zeros_like(gross)
    wild[~gross], jump[~gross] = others
    return Faults(wild, jump)


def _faults(paths: Paths, margin: float) -> Faults:
    gap, change = paths.changes(paths.age), paths.changes(paths.value)
    timed = ~paths.is_first & (gap > 0)
    if timed.sum() < _LEAST_CHANGES:
        return Faults(np.zeros_like(timed), paths.stepped)
    rate = np.divide(change, gap, out=np.full_like(gap, np.nan), where=timed)
    expected = _neighbours_rate(paths, rate) * gap
    by_own = np.nan_to_num(change - expected) * ~paths.is_first
    by_fleet = change - np.median(rate[timed]) * gap
    # A change is a surprise only as far as it is unlike both the unit's own changes and the fleet's.
    surprise = np.clip(by_fleet, np.minimum(by_own, 0), np.maximum(by_own, 0))
    noise = 1 / paths.averaged + np.roll(1 / paths.averaged, 1)
    stretch = np.sqrt(np.maximum(np.maximum(gap / np.median(gap[timed]), noise / np.median(noise)), 1))
    floor = max(NEGLIGIBLE_SHARE * margin, 2.5 * resolution(paths.value))
    bar = np.maximum(_bar(paths, np.abs(by_own) / stretch, timed & ~np.isnan(expected)) * stretch, floor)
    jolt = np.where(np.abs(surprise) > bar, surprise, 0.0)
    faults = _sort_jolts(paths, jolt, surprise, abrupt=np.abs(jolt) > CURVE_ALLOWANCE * np.abs(expected))
    faults = Faults(faults.wild & ~paths.stepped, faults.jump | paths.stepped)
    return _without_excursions(paths, faults, by_fleet, margin)


def _without_excursions(paths: Paths, faults: Faults, surprise: Floats, margin: float) -> Faults:
    """Readings that leap off their path and later leap back are wild, however many they are."""
    rows = np.flatnonzero(~faults.wild)
    sound, total = paths.select(~faults.wild), np.cumsum(surprise)[rows]
    leap = np.where(sound.is_first, 0.0, np.diff(total, prepend=0.0))
    leaps = np.flatnonzero(np.abs(leap) > _LEAP * margin)
    wild, jump, back = faults.wild.copy(), faults.jump.copy(), -1
    for off, on in pairwise(leaps.tolist()):
        returns = abs(leap[off] + leap[on]) < min(abs(leap[off]) / 2, margin)
        if returns and sound.label[off] == sound.label[on] and off != back and jump[rows[[off, on]]].any():
            wild[rows[off] : rows[on]], jump[rows[off] : rows[on] + 1], back = True, False, on
    return Faults(wild, jump)


def unconfirmed(paths: Paths, margin: float) -> Bools:
    """The second of only two readings, where it is far off what the other paths' rates would give."""
    took, change = (values[paths.last] - values[paths.first] for values in (paths.age, paths.value))
    rates = change[took > 0] / took[took > 0]
    doubted = np.zeros(len(paths.age), dtype=bool)
    if len(rates) > _LEAST_CHANGES:
        usual = np.median(rates)
        scatter = max(float(np.median(np.abs(rates - usual))), abs(float(usual)) / 2)
        bar = np.maximum(_TIMES_SCATTER * scatter * took, _LARGE_SHARE * margin)
        doubted[paths.last] = (paths.sizes == 2) & (np.abs(change - usual * took) > bar)
    return doubted


def _neighbours_rate(paths: Paths, rate: Floats) -> Floats:
    """The median rate over the nearest other intervals of the same path; NaN if it has none."""
    row, last = np.arange(len(rate)), paths.each(paths.last)
    begin = np.maximum(np.minimum(row - _NEIGHBOURS // 2, last - _NEIGHBOURS), paths.each(paths.first) + 1)
    others = begin[:, None] + np.arange(_NEIGHBOURS)
    others += others >= row[:, None]
    rates = np.sort(np.where(others <= last[:, None], rate.take(others, mode="clip"), np.nan), axis=1)
    count = np.isfinite(rates).astype(np.int8) @ np.ones(_NEIGHBOURS, dtype=np.int8)
    return (rates[row, np.maximum(count - 1, 0) // 2] + rates[row, count // 2]) / 2


def _bar(paths: Paths, size: Floats, known: Bools) -> Floats:
    """The size that ordinary noise does not reach: the fleet's, or a noisy unit's own."""
    ordered = np.sort(size[known])
    count = len(ordered)
    if count == 0 or ordered[-1] == 0:
        return np.zeros_like(size)
    # A wild reading makes two large changes, which must not pass for the tail of a small sample.
    tail = ordered[max(min(int(_TAIL * count), count - 5), 0)]
    fleet = max(_TIMES_MEDIAN * ordered[(count - 1) // 2], _TIMES_TAIL * tail) * (1 + 4 / count)
    by_path = size[np.argsort(paths.label + size / (2 * size.max()))]
    own = np.where(paths.sizes > 2 * _NEIGHBOURS, by_path[paths.first + paths.sizes // 2], 0.0)
    return paths.each(np.maximum(fleet, _TIMES_MEDIAN * own))


def _sort_jolts(paths: Paths, jolt: Floats, surprise: Floats, abrupt: Bools) -> Faults:
    jolt_out, surprise_out = np.roll(jolt, -1), np.roll(surprise, -1)
    comes_back = np.abs(surprise + surprise_out) < np.maximum(np.abs(jolt), np.abs(jolt_out)) / 2
    wild = comes_back & ~paths.is_first
    wild &= ~np.roll(wild, 1)
    lone = (jolt != 0) & abrupt & ~wild & ~np.roll(wild, 1)
    # Two jolts the same way are a faster rate, which the model's own tests judge.
    lone &= (jolt * np.roll(jolt, 1) <= 0) & (jolt * jolt_out <= 0)
    at_end = np.zeros_like(wild)
    at_end[paths.last] = True
    # The return from a jump of a few readings ends that excursion; it is not itself wild.
    wild |= lone & at_end & ~np.roll(lone, 1)
    return Faults(wild, lone & ~wild)
