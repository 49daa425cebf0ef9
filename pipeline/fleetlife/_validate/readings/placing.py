"""Gives a reading the age or the date that it lacks, from its unit's rows in the operating log."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, paired
from fleetlife._base.calendar import calendar_usage, from_days, in_days
from fleetlife._base.messages import on_fates, on_input
from fleetlife._fleet.tables import FAILED, REMOVED
from fleetlife._ingest.store import stacked
from fleetlife._validate.keys import group_ids, is_any, min_in_group
from fleetlife._validate.ledger import Ledger

# Readings are often a little newer than the last export of hours. A quarter allows for quarterly exports.
_REACH_DAYS = 92


class Track:
    """The dated ages of each unit in a log. Units are codes into `units`; dates are `in_days`."""

    def __init__(self, log: pd.DataFrame, units: pd.Index) -> None:
        unit = units.get_indexer(log["unit"].cat.categories)[log["unit"].array.codes]
        day, age = in_days(log["date"]), log["age"].to_numpy()
        at = np.flatnonzero((unit >= 0) & ~np.isnan(day + age))
        at = at[np.lexsort((age[at], day[at], unit[at]))]
        self.unit, self.day, self.age = unit[at], day[at], age[at]
        self.ended = is_any(log["event"], FAILED, REMOVED)[at]

    def between(self, unit: Ints, sought: Floats, known: Floats, other: Floats) -> Floats:
        """Interpolate `other` at the point where `known` is `sought`. Return NaN outside a unit's rows."""
        if not len(self.unit):
            return np.full(len(unit), np.nan)
        after = np.searchsorted(paired(self.unit, known), paired(unit, sought)).clip(max=len(known) - 1)
        before = np.where(known[after] == sought, after, np.maximum(after - 1, 0))
        inside = (self.unit[before] == unit) & (self.unit[after] == unit)
        inside &= (known[before] <= sought) & (sought <= known[after])
        span = known[after] - known[before]
        share = np.divide(sought - known[before], span, out=np.zeros(len(unit)), where=inside & (span > 0))
        return np.where(inside, other[before] + share * (other[after] - other[before]), np.nan)

    def near_ends(self, unit: Ints, day: Floats) -> Floats:
        """The age on days just outside a unit's rows, at its mean usage."""
        if not len(self.unit):
            return np.full(len(unit), np.nan)
        first = np.searchsorted(self.unit, unit).clip(max=len(self.unit) - 1)
        last = np.searchsorted(self.unit, unit, side="right") - 1
        span = self.day[last] - self.day[first]
        usage = (self.age[last] - self.age[first]) / np.where(span > 0, span, np.nan)
        end = np.where(day < self.day[first], first, last)
        beyond = day - self.day[end]
        age = self.age[end] + np.where((beyond > 0) & self.ended[last], 0.0, usage * beyond)
        return np.where(
            (self.unit[first] == unit) & (np.abs(beyond) <= _REACH_DAYS) & (age >= 0), age, np.nan
        )


def _dates(day: Floats) -> np.ndarray:
    return from_days(np.floor(day + 1e-6)).astype("datetime64[s]")


def taken_later(rows: pd.DataFrame, log: pd.DataFrame, later: pd.DataFrame, end: np.datetime64) -> Bools:
    """Undated readings at ages that, by the whole log, the unit reached only after the report's date."""
    undated = rows["date"].isna().to_numpy()
    if later.empty or not undated.any():
        return np.zeros(len(rows), dtype=bool)
    units, code = rows["unit"].cat.categories, rows["unit"].array.codes
    columns = ["unit", "age", "date", "event"]
    track = Track(stacked([log[columns], later[columns]]), units)
    last_day = np.full(len(units), in_days(end) - 1)
    reached = track.between(np.arange(len(units)), last_day, track.day, track.age)
    only_later = units.isin(later["unit"].unique()) & ~units.isin(log["unit"].unique())
    return undated & (only_later[code] | (rows["age"].to_numpy() > reached[code]))


def with_ages_and_dates(
    rows: pd.DataFrame, log: pd.DataFrame, ledger: Ledger, clock: str | None
) -> pd.DataFrame:
    """`clock` is the unit of calendar time, where a part's ages may be counted in it."""
    age, dates = rows["age"].to_numpy(), rows["date"].to_numpy()
    ageless = np.isnan(age)
    undated = np.isnat(dates)
    if not (ageless.any() or (undated.any() and log["date"].notna().any())):
        return rows
    code = rows["unit"].array.codes
    track = Track(log, rows["unit"].cat.categories)
    age, dates = age.copy(), dates.copy()
    dates[undated] = _dates(track.between(code[undated], age[undated], track.age, track.day))
    if ageless.any():
        age[ageless] = _ages(rows[ageless], log, track, ledger, clock if ageless.all() else None)
    reason = on_fates.no_age_and_no_log() if log.empty else on_fates.no_age_from_log(days=_REACH_DAYS)
    return ledger.reject(rows.assign(age=age, date=dates), np.isnan(age), reason)


def _ages(rows: pd.DataFrame, log: pd.DataFrame, track: Track, ledger: Ledger, clock: str | None) -> Floats:
    code, day = rows["unit"].array.codes, in_days(rows["date"])
    if clock and log.empty:
        ledger.note(on_input.ages_from_first_reading(age_unit=clock))
        first = min_in_group(group_ids(rows["part"], rows["unit"]), day, ~np.isnan(day))
        return (day - first) * calendar_usage(clock)
    if clock and log["calendar"].all():
        installed = log.groupby("unit", observed=True)["installed"].min()
        since = day - in_days(installed.reindex(rows["unit"].cat.categories))[code]
        return np.where(since >= 0, since * calendar_usage(clock), np.nan)
    age = track.between(code, day, track.day, track.age)
    if not (outside := np.isnan(age)).all():
        ledger.note(on_input.ages_interpolated())
    age[outside] = track.near_ends(code[outside], day[outside])
    if extended := (outside & ~np.isnan(age)).sum():
        ledger.note(on_input.ages_extrapolated(readings=extended))
    return age
