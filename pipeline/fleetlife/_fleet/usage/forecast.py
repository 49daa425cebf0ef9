"""How much operating time each unit gains in a day."""

from typing import NamedTuple

import numpy as np

from fleetlife._base.arrays import Bools, Dates, Floats, Texts, first_of_run
from fleetlife._base.calendar import DAY, calendar_usage, days_in_years
from fleetlife._fleet.usage.rates import usage_rates
from fleetlife._fleet.usage.spells import Spells, UsageRecord
from fleetlife._models.smoothing.seasons import (
    NO_SEASONS,
    SEASONS,
    Indices,
    Intervals,
    find_season,
    mean_index,
)
from fleetlife._settings.policy import RosterSettings

_MOST_TIMES_USUAL = 2.5  # a judgement of how far one host's usage lies from the fleet's
_LONGEST_GAP_YEARS = 0.3  # quarterly logs still show a season
_MOST_GAPS = 20_000  # more would only slow the test
_NOTABLE_SWING = 0.15  # either way; a smaller one moves a date by a week or two at most


class Usage(NamedTuple):
    per_day: Floats  # NaN if unknown
    fast: Floats  # the fastest of the plausible rates, for hard limits
    source: Texts  # unit, host, part, setting, installation, calendar or ""
    parked: Bools
    stepped: Bools  # its host's duty has changed within the year


def usage_seasons(record: Spells) -> Indices:
    """By the test that serves for wear."""
    begin, end = days_in_years(record.begin), days_in_years(record.end)
    rows = np.flatnonzero(end - begin < _LONGEST_GAP_YEARS)[:_MOST_GAPS]
    spells = Intervals(np.cumsum(first_of_run(record.unit)), record.gained, end - begin, begin, end).take(
        rows
    )
    indices = find_season(spells, SEASONS).indices
    return indices if np.ptp(indices) > 2 * _NOTABLE_SWING and _recurs(spells, indices) else NO_SEASONS


def _recurs(spells: Intervals, indices: Indices) -> bool:
    """Taking out a true season steadies usage. Taking out a step makes one in every other year."""
    rate, same = spells.gained / spells.duration, ~first_of_run(spells.path)[1:]
    expected = mean_index(indices, spells.begin, spells.end)
    plain, seasonal = (
        np.abs(rate[1:] * index[:-1] - rate[:-1] * index[1:]) / (index[1:] + index[:-1])
        for index in (np.ones(len(rate)), expected)
    )
    return bool(np.sum((seasonal - plain)[same]) < 0)


def usage_on_record(record: UsageRecord, seasons: Indices, settings: RosterSettings) -> Usage:
    count = len(record.carrier)
    if settings.clock == "calendar":
        return _alike(np.full(count, calendar_usage(settings.age_unit)), np.full(count, "calendar"))
    rates = usage_rates(record, seasons)
    unknown = np.isnan(rates.usual)
    if unknown.all():
        given = settings.usage_per_day
        return _alike(np.full(count, given or np.nan), np.full(count, "setting" if given else ""))
    usual, fast = (np.where(unknown, np.nanmedian(rate), rate) for rate in (rates.usual, rates.fast))
    source = np.where(unknown, "part", np.where(rates.own, "unit", "host"))
    return Usage(usual, np.maximum(usual, fast), source, rates.parked, rates.stepped)


def _alike(per_day: Floats, source: Texts) -> Usage:
    return Usage(per_day, per_day, source, *np.zeros((2, len(per_day)), dtype=bool))


def usage_since_installation(age: Floats, installed: Dates, seen: Dates) -> Usage | None:
    """A figure far above the usual is that of a unit which was installed with time already on it."""
    days = (seen - installed) / DAY
    known = (days >= 1) & (age > 0)
    if not known.any():
        return None
    own = age / np.where(known, days, np.nan)
    usual = np.nanmedian(own)
    known &= own <= _MOST_TIMES_USUAL * usual
    return _alike(np.where(known, own, usual), np.where(known, "installation", "part"))
