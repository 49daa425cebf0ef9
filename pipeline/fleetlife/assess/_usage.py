"""How much operating time each unit gains in a day."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAY, calendar_usage, in_years
from fleetlife._settings.project import PartSettings
from fleetlife.models._arrays import Dates, Floats, Texts, first_of_run, last_of_run
from fleetlife.models._smoothing.seasons import (
    NO_SEASONS,
    SEASONS,
    Indices,
    Intervals,
    find_season,
    mean_index,
)

# A whole year evens out the seasons and still follows a change of duty.
_USAGE_WINDOW = np.timedelta64(366, "D")
_MOST_TIMES_USUAL = 2.5
_LONGEST_GAP_YEARS, _MOST_GAPS = 0.3, 20_000
_NOTABLE_SWING = 0.15


class Usage(NamedTuple):
    per_day: Floats  # NaN if unknown
    source: Texts  # unit, part, setting, installation, calendar or ""


def usage_seasons(log: pd.DataFrame) -> Indices:
    """By the test that serves for wear, on the operating time gained between the log's dated rows."""
    dated = log[log["date"].notna().to_numpy()]
    first, year = first_of_run(dated["unit"].to_numpy()), in_years(dated["date"].to_numpy())
    begin, gained = np.roll(year, 1), np.diff(dated["age"].to_numpy(), prepend=0.0)
    rows = np.flatnonzero(~first & (year > begin) & (year - begin < _LONGEST_GAP_YEARS))[:_MOST_GAPS]
    indices = find_season(
        Intervals(np.cumsum(first), gained, year - begin, begin, year).take(rows), SEASONS
    ).indices
    return indices if np.ptp(indices) > 2 * _NOTABLE_SWING else NO_SEASONS


def usage_on_record(
    log: pd.DataFrame, readings: pd.DataFrame, seasons: Indices, settings: PartSettings
) -> Usage:
    own = np.full(len(readings), np.nan)
    shared, source = settings.usage_per_day, "setting"
    if settings.clock == "calendar":
        shared, source = calendar_usage(settings.age_unit), "calendar"
    elif not np.isnan(own := _own_usage(log, readings, seasons)).all():
        shared, source = float(np.nanmedian(own)), "part"
    unknown = np.isnan(own)
    return Usage(
        np.where(unknown, shared or np.nan, own), np.where(unknown, source if shared else "", "unit")
    )


def _own_usage(log: pd.DataFrame, readings: pd.DataFrame, seasons: Indices) -> np.ndarray:
    """Operating time per day over each unit's last year or so. NaN for a unit that stood still."""
    each = np.arange(len(readings))
    unit = np.concatenate([np.cumsum(first_of_run(log["unit"].to_numpy())) - 1, each, each])
    when, age = (
        np.concatenate(
            [log[name].to_numpy(), readings[name].to_numpy(), readings[f"first_{name}"].to_numpy()]
        )
        for name in ("date", "age")
    )
    order = np.lexsort([age, when, unit])
    order = order[~np.isnat(when[order])]
    unit, when, age = unit[order], when[order], age[order]
    first, end = first_of_run(unit), np.flatnonzero(last_of_run(unit))
    old_enough = when <= when[end][np.cumsum(first) - 1] - _USAGE_WINDOW
    begin = np.maximum.accumulate(np.where(first | old_enough, np.arange(len(unit)), 0))[end]
    days, gained = (when[end] - when[begin]) / DAY, age[end] - age[begin]
    gained = gained / mean_index(seasons, in_years(when[begin]), in_years(when[end]))
    usage, moved = np.full(len(readings), np.nan), (days >= 1) & (gained > 0)
    usage[unit[end][moved]] = gained[moved] / days[moved]
    return usage


def usage_since_installation(age: Floats, installed: Dates, seen: Dates) -> Usage | None:
    """A figure far above the usual is that of a unit which was installed with time already on it."""
    days = (seen - installed) / DAY
    known = (days >= 1) & (age > 0)
    if not known.any():
        return None
    own = age / np.where(known, days, np.nan)
    usual = np.nanmedian(own)
    known &= own <= _MOST_TIMES_USUAL * usual
    return Usage(np.where(known, own, usual), np.where(known, "installation", "part"))
