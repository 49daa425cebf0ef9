"""Each unit's usage in a day from its host's record, with storage left out and a change of duty followed."""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import days_in_years
from fleetlife._fleet.usage.spells import Spells, UsageRecord
from fleetlife._models.smoothing.seasons import Indices, mean_index

# In days. A whole year evens out the seasons. A shorter stop than storage is part of the host's duty.
_YEAR, _LATELY, _STORAGE, _SHORTEST_DUTY = 366, 91, 85, 56
_IDLE_SHARE = 0.03  # of the host's mean usage
_LEAST_STEP, _SURE = 1.25, 3.5
_NORMAL_MEAN_CHANGE = 1.128


class Rates(NamedTuple):
    """By unit; NaN where its host has no record of work."""

    usual: Floats
    fast: Floats  # the fastest of the plausible rates
    own: Bools  # its own rows cover enough of its host's record to stand for it
    parked: Bools
    stepped: Bools  # its host's duty has changed within the year


def usage_rates(record: UsageRecord, seasons: Indices) -> Rates:
    spells, units = record.spells, len(record.carrier)
    carriers = int(max(record.carrier.max(initial=0), spells.carrier.max(initial=0))) + 1
    # Days of the season's own worth, so that a winter's rest is no storage.
    days = (spells.end - spells.begin) * mean_index(
        seasons, *days_in_years(np.array([spells.begin, spells.end]))
    )

    def by_carrier(values: Floats, rows: Bools) -> Floats:
        return np.bincount(spells.carrier, values * rows, carriers).astype(float)

    def latest(values: Floats, rows: Bools) -> Floats:
        found = np.full(carriers, -np.inf)
        np.maximum.at(found, spells.carrier[rows], values[rows])
        return found

    every = np.ones(len(spells), dtype=bool)
    mean = _ratio(by_carrier(spells.gained, every), by_carrier(days, every))[spells.carrier]
    idle = ~(spells.gained > _IDLE_SHARE * np.nan_to_num(mean) * days)
    run = np.cumsum(first_of_run(spells.unit, idle)) - 1
    standing = np.bincount(run, days)[run] * idle
    stored, worked_until = standing >= _STORAGE, latest(spells.end, ~idle)
    parked = latest(standing, spells.end > worked_until[spells.carrier] + _LATELY / 3) >= _STORAGE
    parked &= latest(spells.end, stored) >= latest(spells.end, every)

    # The spells on either side of storage are partly idle too.
    beside = np.roll(stored, 1) & ~first_of_run(spells.unit) | np.roll(stored, -1) & ~last_of_run(spells.unit)
    working = ~stored & ~(beside & (by_carrier(days, ~stored & ~beside & ~idle) > 0)[spells.carrier])
    ago = np.where(stored, np.inf, latest(spells.end, ~stored)[spells.carrier] - spells.end)
    skipped = latest(standing, stored & (spells.end > worked_until[spells.carrier] - _YEAR)).clip(0)
    year = working & (ago < _YEAR + skipped[spells.carrier] * ~parked[spells.carrier])
    since = _last_step(spells, days, working & (ago < 2 * _YEAR), carriers)
    present = year & (spells.begin >= since[spells.carrier])

    mine = (spells.unit >= 0) & (spells.carrier == record.carrier[spells.unit.clip(0)])

    def by_unit(values: Floats, rows: Bools) -> Floats:
        return np.bincount(spells.unit.clip(0), values * (rows & mine), units).astype(float)

    covered, fullest = by_unit(days, present), np.zeros(carriers)
    np.maximum.at(fullest, record.carrier, covered)
    own = (by_unit(spells.gained, present) > 0) & (2 * covered >= fullest[record.carrier])

    def rate(rows: Bools) -> Floats:
        of_host = _ratio(by_carrier(spells.gained, rows), by_carrier(days, rows))[record.carrier]
        return np.where(own, _ratio(by_unit(spells.gained, rows), by_unit(days, rows)), of_host)

    usual = rate(present)
    fast = np.fmax.reduce([usual, rate(year), rate(ago < _LATELY)])
    return Rates(usual, fast, own, parked[record.carrier] & (~idle).any(), np.isfinite(since)[record.carrier])


def _ratio(gained: Floats, days: Floats) -> Floats:
    return np.divide(gained, days, out=np.full(len(days), np.nan), where=(gained > 0) & (days > 0))


def _last_step(spells: Spells, days: Floats, rows: Bools, carriers: int) -> Floats:
    """By carrier, the day from which its usage has clearly differed from that before; else minus infinity."""
    since = np.full(carriers, -np.inf)
    if rows.sum() < 3:
        return since
    spells, days = spells[rows], days[rows]
    gap, scatter = float(np.median(spells.end - spells.begin)), _scatter(spells, days)
    order = np.lexsort([spells.begin, spells.carrier])
    spells, days = spells[order], days[order]
    number = np.cumsum(first_of_run(spells.carrier)) - 1
    first, last = (np.flatnonzero(end(spells.carrier))[number] for end in (first_of_run, last_of_run))

    def before_and_after(values: Floats) -> Floats:
        total = np.r_[0, np.cumsum(values)]
        return np.array([total[:-1] - total[first], total[last + 1] - total[:-1]])

    spans = np.array([spells.begin - spells.begin[first], spells.end[last] - spells.begin])
    with np.errstate(all="ignore"):
        rates = before_and_after(spells.gained) / before_and_after(days)
        step = np.abs(np.log(rates[1] / rates[0]))
        strength = step / np.sqrt(np.sum(gap / spans, axis=0))
    found = np.isfinite(step) & (step > np.log(_LEAST_STEP)) & (strength > _SURE * scatter)
    # One odd spell is no change of duty: the first and the last must both be nearer the new level.
    for rate in (own := spells.gained / days, own[last]):
        found &= np.abs(rate - rates[1]) < np.abs(rate - rates[0])
    found &= first_of_run(spells.carrier, spells.begin) & (spans.min(axis=0) >= _SHORTEST_DUTY)
    at: Ints = np.flatnonzero(found)[np.argsort(strength[found], kind="stable")]
    since[spells.carrier[at]] = np.where(spans[1, at] < _YEAR, spells.begin[at], -np.inf)
    return since


def _scatter(spells: Spells, days: Floats) -> float:
    """Of usage from one spell to the next, as a share of it."""
    rate, end = spells.gained / days, np.flatnonzero(~first_of_run(spells.unit))
    both = rate[end] + rate[end - 1]
    changes = 2 * np.abs(rate[end] - rate[end - 1])[both > 0] / both[both > 0]
    return float(changes.mean()) / _NORMAL_MEAN_CHANGE if len(changes) else np.inf
