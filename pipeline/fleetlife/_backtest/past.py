"""A part's rows as they stood at a past date, or at an earlier age where the rows have no dates."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, first_of_run, last_of_run
from fleetlife._base.calendar import in_days
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.tables import FAILED, OPERATING, REMOVED, RUNNING, STATE, count_column, counts_in
from fleetlife._settings.reading import ClockSettings
from fleetlife._validate.readings.placing import Track

Moment: TypeAlias = pd.Timestamp | float  # a date, or a total age

# Replays are spread over this stretch of the history: enough before them to fit, enough after to score.
_EARLIEST, _LATEST = 0.35, 0.85
_DATED_SHARE = 0.9
_FEWEST_IN_A_ROLL_CALL = 3
_INTERPOLATED_SHARE = 0.2
_FRESH = {"event": RUNNING, "last_good_age": np.nan, "mode": "", "vanished": False}
_LOGGED_AGE = "(logged age)"
_UNLOGGED = {"count": 1, "entry_age": 0.0, "installed": pd.NaT, "host": "", "cohort": ""}


def replay_moments(part: PartData, settings: ClockSettings, number: int) -> list[Moment]:
    """Chosen from when rows were logged, whatever they say."""
    shares = _EARLIEST + (_LATEST - _EARLIEST) * (np.arange(number) + 0.5) / number
    tables = [table for table in (part.operating, part.measurements) if len(table)]
    if _has_dated_history(part, settings):
        dates = np.concatenate([table["date"].to_numpy() for table in tables])
        if STATE in part.operating:
            # Fittings may go back long before any failure was recorded.
            dates = dates[~(dates < part.operating["date"][part.operating["event"] == FAILED].min())]
        logged = np.unique(pd.unique(dates[~np.isnat(dates)]).astype("datetime64[D]"))
        logged = logged if len(part.measurements) else _roll_calls(part.operating, logged)
        return [pd.Timestamp(day) for day in np.unique(logged[(shares * (len(logged) - 1)).astype(int)])]
    oldest = max(_great_age(table) for table in tables)
    # The excess keeps a reading at this very age on the same side in any time unit.
    return [float(share * oldest * (1 + 1e-12)) for share in shares]


def _roll_calls(log: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """Those of `days` on which units were listed together, if most snapshots are.

    On any other day, a unit is known to have outlived its last snapshot, which would flatter its bound.
    """
    listed = log.loc[log["event"] == RUNNING, "date"].dt.normalize().value_counts()
    together = listed[listed >= _FEWEST_IN_A_ROLL_CALL]
    called = days[np.isin(days, together.index.to_numpy().astype("datetime64[D]"))]
    usual = STATE not in log and len(called) > 2 and together.sum() >= _DATED_SHARE * listed.sum()
    return called if usual else days


def _great_age(table: pd.DataFrame) -> float:
    """The age that a tenth of the units reach; the very oldest may be a stray."""
    units = table.filter(["unit", "age", "count"]).groupby("unit", observed=True).max()
    return float(np.quantile(units["age"], 0.9, weights=units.get("count"), method="inverted_cdf"))


def known_at(part: PartData, moment: Moment, settings: ClockSettings) -> PartData:
    if has_counts := bool(counts_in(part.operating.columns)):
        part = replace(part, operating=part.operating.assign(**{_LOGGED_AGE: part.operating["age"]}))
    if isinstance(moment, pd.Timestamp):
        log, readings = _by_date(part, moment, settings)
        last_read = readings.groupby("unit", observed=True)["age"].max().reindex(part.adjustments["unit"])
        made = (part.adjustments["date"] <= moment) | (part.adjustments["age"] <= last_read.to_numpy())
    else:
        log, readings = _by_age(part, moment)
        made = part.adjustments["age"] <= moment
    if has_counts:
        log = _with_counts_as_they_stood(log, part.operating)
    tables = log.assign(vanished=False), tidied(readings), part.limits, part.adjustments[made]
    return PartData(part.name, *tables, conditions=part.conditions)


def _with_counts_as_they_stood(log: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    """A row that was given another age has its other counts moved with it."""
    counts, age = Counts(whole), log["age"].to_numpy()
    unit = pd.Index(whole["unit"][counts.first]).get_indexer(log["unit"])
    moved = {}
    for name, since in counts_in(log.columns):
        column = count_column(name, since)
        logged, gained = log[column].to_numpy(), age - log[_LOGGED_AGE].to_numpy()
        count = logged + gained * counts.per_age(name)[unit]
        moved[column] = np.where(gained == 0, logged, np.where(count >= 0, count, np.nan))
    return log.assign(**moved).drop(columns=_LOGGED_AGE)


def tidied(readings: pd.DataFrame) -> pd.DataFrame:
    """Some of a part's readings, with no trace of the others."""
    used = {}
    for name in ("unit", "parameter"):
        column = readings[name].array
        present = np.bincount(column.codes, minlength=len(column.categories)) > 0
        used[name] = pd.Categorical.from_codes(
            np.cumsum(present)[column.codes] - 1, column.categories[present]
        )
    return readings.assign(**used).reset_index(drop=True)


def _has_dated_history(part: PartData, settings: ClockSettings) -> bool:
    """A life table dates only each unit's last row: at an earlier date its survivors would be missing."""
    log, readings = part.operating, part.measurements
    if STATE in log:
        return log["date"].nunique() > 1
    if any(len(table) and table["date"].notna().mean() < _DATED_SHARE for table in (log, readings)):
        return False
    if len(log) and (log["unit"].value_counts() >= (3 if len(readings) else 2)).mean() >= 0.5:
        return log["date"].nunique() > 1 and not _survivors_appear_late(log)
    return readings["date"].nunique() > 1 and not _interpolated(log, readings, settings)


def _survivors_appear_late(log: pd.DataFrame) -> bool:
    """Whether most running units are first logged, already old, after half of the failures."""
    unit, age, dates = (log[name].to_numpy() for name in ("unit", "age", "date"))
    first, last = first_of_run(unit), last_of_run(unit)
    running, failures = (
        log["event"].to_numpy()[last] == RUNNING,
        log.loc[log["event"] == FAILED, "date"].dropna(),
    )
    if failures.empty or not running.any():
        return False
    late = (dates[first] > failures.median().to_datetime64()) & (age[first] > age[last] / 2)
    return bool(late[running].mean() > 0.5)


def _interpolated(log: pd.DataFrame, readings: pd.DataFrame, settings: ClockSettings) -> bool | None:
    """Whether readings seem to have their ages or dates from the log rows around them; None if untestable."""
    if settings.clock == "calendar":
        return False
    if log.empty or readings.empty:
        return None
    track, unit = _track(log, readings), readings["unit"].array.codes
    day, age = in_days(readings["date"]), readings["age"].to_numpy()
    on_line = track.between(unit, age, track.age, track.day)
    testable = np.isfinite(on_line + day) & ~np.isin(on_line, track.day)
    return (
        float(np.mean(np.abs(on_line - day)[testable] < 1)) >= _INTERPOLATED_SHARE if testable.any() else None
    )


def _track(log: pd.DataFrame, readings: pd.DataFrame) -> Track:
    rows = log[["unit", "age", "date", "event"]].astype({"unit": "category", "event": "category"})
    return Track(rows, readings["unit"].cat.categories)


def _by_date(part: PartData, day: pd.Timestamp, settings: ClockSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    log, readings = (table[_logged_by(table, day)] for table in (part.operating, part.measurements))
    if STATE in log:
        return _with_running(log, _running_on(part.operating, day)), readings
    # A unit whose log goes on after a failure was back in service, though no row may say so.
    between = _running_on(part.operating, day)
    log = _with_running(log, between[between["event"] == FAILED])
    interpolated = _interpolated(log, readings, settings)
    if interpolated is None:
        interpolated = _interpolated(part.operating, part.measurements, settings)
    if interpolated:
        # Any other reading owes its age or date to a log row that had not yet been written.
        track, age = _track(log, readings), readings["age"].to_numpy()
        readings = readings[
            np.isfinite(track.between(readings["unit"].array.codes, age, track.age, track.day))
        ]
    if log.empty or readings.empty:
        return log.reset_index(drop=True), readings
    # That day's export would have listed as running every unit that was being read.
    seen = readings.groupby("unit", observed=True)[["age", "date"]].max()
    last = log[last_of_run(log["unit"].to_numpy())].set_index("unit")
    seen = seen.set_axis(seen.index.astype(object))
    before = last.reindex(seen.index)
    newer = seen[before["age"].isna() | ((seen["age"] > before["age"]) & (before["event"] == RUNNING))]
    logged = newer.index.isin(last.index)
    updated = last.loc[newer.index[logged]].assign(age=newer["age"][logged], date=newer["date"][logged])
    rows = (updated, newer[~logged].assign(**_UNLOGGED))
    return _with_running(log, *(each.reset_index(names="unit") for each in rows)), readings


def _running_on(log: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """Each unit's last row by that day, with the age that it had reached if it aged evenly until the next."""
    following = log.shift(-1)
    spans = (
        _logged_by(log, day)
        & (following["date"] >= day + pd.Timedelta(1, "D"))
        & (following["unit"] == log["unit"])
    )
    rows, following = log[spans], following[spans]
    share = ((day - rows["date"]) / (following["date"] - rows["date"])).clip(lower=0)
    return rows.assign(age=rows["age"] + share * (following["age"] - rows["age"]), date=day)


def _logged_by(table: pd.DataFrame, day: pd.Timestamp) -> Bools:
    """An undated row is known once a dated one of the same unit has reached its age."""
    known, undated = (table["date"] < day + pd.Timedelta(1, "D")).to_numpy(), table["date"].isna().to_numpy()
    if not undated.any():
        return known
    reached = table["age"].where(known).groupby(table["unit"], observed=True).transform("max")
    return known | (undated & (table["age"] <= reached).to_numpy())


def _by_age(part: PartData, age: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As if all units had begun together. Dates are dropped, since they belong to another order of events."""
    blank = np.datetime64("NaT", "ns")
    log, readings = part.operating.assign(date=blank, installed=blank), part.measurements
    readings = readings[readings["age"].to_numpy() <= age].assign(date=blank)
    unseen = log.loc[log["entry_age"] >= age, "unit"]
    log = log[~log["unit"].isin(unseen)]
    later = log["age"].to_numpy() > age
    first = first_of_run(log["unit"].to_numpy())
    # Of a unit that outlived the age, the row before it tells the rest; failing that, its first row.
    passing = np.flatnonzero(later & (first | ~np.roll(later, 1)))
    running = log.iloc[passing - ~first[passing]]
    running = running[first[passing] | (running["event"] != REMOVED).to_numpy()]
    return _with_running(log[~later], running.assign(age=age)), readings[~readings["unit"].isin(unseen)]


def _with_running(log: pd.DataFrame, *added: pd.DataFrame) -> pd.DataFrame:
    pieces = [rows.assign(**_FRESH).astype(OPERATING) for rows in added if len(rows)]
    joined = pd.concat([log, *pieces] if len(log) else pieces) if pieces else log
    return joined.sort_values("unit", kind="stable", ignore_index=True)
