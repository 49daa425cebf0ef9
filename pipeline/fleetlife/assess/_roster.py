"""Who is in service, how old each unit is, and what lies ahead of it."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAY, DAYS_PER_YEAR, in_years
from fleetlife._core.histories import ends_life, life_start
from fleetlife._core.tables import FAILED, LEAD, OPERATING, REMOVED, RUNNING, PartData, extra_columns
from fleetlife._settings.project import PartSettings
from fleetlife.assess._usage import Columns, usage_on_record, usage_seasons, usage_since_installation
from fleetlife.models._arrays import Ints, first_of_run, last_of_run
from fleetlife.models._smoothing.seasons import NO_SEASONS, Indices, mean_index

_OLDEST_DAYS = 200 * 366  # pandas holds no date much older
# With no dates and no setting, the horizon is this share of the oldest age.
UNDATED_HORIZON_SHARE = 0.1


@dataclass(frozen=True)
class Roster:
    """The units of one part that are in service.

    `units` is indexed by unit, sorted, with the user's extra columns and:

    - host, cohort, count, installed, vanished: as last logged
    - age, date: total age at the unit's newest row or reading, and its date (`as_of` if it has none)
    - life_age: the part of `age` since the last failure or renewal; repairs: failures so far
    - usage_per_day (NaN if unknown) and usage_source: unit, part, setting, installation, calendar or ""
    - elapsed: the operating time estimated to have passed from `date` to `as_of`
    - horizon: operating time from `age` to the end of the planning horizon
    - expiry_date: when the assigned years run out
    - life_left: operating time from `age` until the first assigned life runs out; negative once it has
    """

    units: pd.DataFrame
    as_of: pd.Timestamp
    on_record: int = 0  # every unit ever logged, in service or not
    usage_seasons: Indices = NO_SEASONS  # usage in each season, over the year's mean in `usage_per_day`


def build_roster(part: PartData, settings: PartSettings, as_of: date) -> Roster:
    today = pd.Timestamp(as_of)
    readings = _reading_span(part.measurements)
    log = _with_unlogged_units(part.operating, readings)
    last = last_of_run(log["unit"].to_numpy())
    index = pd.Index(log["unit"].to_numpy()[last], name="unit")
    readings = readings.reindex(index)
    seasons = NO_SEASONS if settings.clock == "calendar" else usage_seasons(log)
    units = _latest_state(log, readings) | usage_on_record(log, readings, seasons, settings)
    event, now = log["event"].to_numpy()[last], today.to_datetime64()
    if np.isnan(units["usage_per_day"]).all():
        units |= usage_since_installation(units, event, now)
    units["date"] = _date_of_age(units, now)
    if settings.assigned_years:
        units["installed"] = _installation(units, log, settings, now)
    units |= _ahead(units, seasons, settings, now)
    del units["undated_age"]
    repaired = units["repairs"] <= settings.max_repairs if settings.max_repairs else settings.repair != "auto"
    kept = (event != REMOVED) & ((event != FAILED) | repaired)
    table = pd.DataFrame({name: column[kept] for name, column in units.items()}, index=index[kept])
    return Roster(table, today, int(units["count"].sum()), seasons)


def _reading_span(measurements: pd.DataFrame) -> pd.DataFrame:
    by_unit = measurements.groupby("unit", observed=True)[["age", "date"]]
    span = pd.concat([by_unit.max(), by_unit.min().add_prefix("first_")], axis=1)
    return span.set_axis(span.index.astype(object))


def _with_unlogged_units(operating: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    """A unit known only from its readings is running at the age of the last one."""
    unlogged = readings.loc[~readings.index.isin(operating["unit"]), ["age", "date"]]
    if unlogged.empty:
        return operating
    rows = unlogged.reset_index(names="unit").assign(
        event=RUNNING, count=1, entry_age=0.0, last_good_age=np.nan, installed=pd.NaT,
        host="", mode="", cohort="", vanished=False,
    ).astype(OPERATING)  # fmt: skip
    if operating.empty:
        return rows
    return pd.concat([operating, rows]).sort_values("unit", kind="stable", ignore_index=True)


def _latest_state(log: pd.DataFrame, readings: pd.DataFrame) -> Columns:
    unit, count = log["unit"].to_numpy(), log["count"].to_numpy()
    first, last = np.flatnonzero(first_of_run(unit)), np.flatnonzero(last_of_run(unit))
    logged_age, logged_date = log["age"].to_numpy()[last], log["date"].to_numpy()[last]
    read_age, read_date = readings["age"].to_numpy(), readings["date"].to_numpy()
    age = np.fmax(logged_age, read_age)
    sticky = ["host", "cohort", "installed", *extra_columns(log)]
    return {name: _last_given(log[name], first, last) for name in sticky} | {
        # Several failures of one unit at one age are a row with a count; they are not several units.
        "count": np.minimum.reduceat(count, first),
        "vanished": log["vanished"].to_numpy()[last],
        "age": age,
        "date": np.where((read_age > logged_age) & ~np.isnat(read_date), read_date, logged_date),
        "undated_age": np.where(np.isnat(read_date), age - logged_age, 0.0),
        "life_age": age - np.where(ends_life(log), log["age"], life_start(log))[last],
        "repairs": np.add.reduceat((log["event"].to_numpy() == FAILED) * count, first),
    }


def _last_given(column: pd.Series, first: Ints, last: Ints) -> np.ndarray:
    """Snapshots often leave a column out; the last value logged holds."""
    values = column.to_numpy()
    given = column.notna().to_numpy()
    if values.dtype == object:
        given &= np.where(given, values, "") != ""
    latest = np.maximum.accumulate(np.where(given, np.arange(len(values)), -1))[last]
    return values[np.where(latest >= first, latest, last)]


def _date_of_age(units: Columns, today: np.datetime64) -> np.ndarray:
    """An undated reading that is newer than the log carries the log's date forward at the unit's usage."""
    days = np.nan_to_num(units["undated_age"] / units["usage_per_day"])
    seen = np.where(np.isnat(units["date"]), today, units["date"])
    since: np.ndarray = today - seen
    return seen + np.minimum(days, np.maximum(since / DAY, 0)).astype(np.int64) * DAY


def _installation(
    units: Columns, log: pd.DataFrame, settings: PartSettings, today: np.datetime64
) -> np.ndarray:
    """Where none is logged: the day of age 0, or the first record if even that brings expiry in sight."""
    if settings.clock == "calendar":
        days = np.minimum(np.ceil(units["age"] / units["usage_per_day"] - 1e-9), _OLDEST_DAYS)
        shown = units["date"] - days.astype(np.int64) * DAY
    else:
        first = log[first_of_run(log["unit"].to_numpy())]
        served = (today - first["date"].to_numpy()) / DAY + settings.horizon_days
        telling = (first["age"] == 0) | (served >= (settings.assigned_years or 0) * DAYS_PER_YEAR)
        shown = first["date"].where(telling).to_numpy()
    return np.where(np.isnat(units["installed"]), shown, units["installed"])


def _ahead(units: Columns, seasons: Indices, settings: PartSettings, today: np.datetime64) -> Columns:
    seen, usage = units["date"], units["usage_per_day"]
    unseen_for: np.ndarray = today - seen
    elapsed = np.where(units["vanished"], 0.0, np.nan_to_num(np.floor(unseen_for / DAY) * usage))
    now = in_years(np.full(len(seen), today))
    elapsed *= mean_index(seasons, in_years(seen), now)
    in_horizon = (
        usage * settings.horizon_days * mean_index(seasons, now, now + settings.horizon_days / DAYS_PER_YEAR)
    )
    undated = UNDATED_HORIZON_SHARE * units["age"].max(initial=0.0)
    ahead = settings.horizon or np.nan_to_num(in_horizon, nan=undated)
    years = settings.assigned_years
    expiry = units["installed"] + np.timedelta64(int(years * DAYS_PER_YEAR) if years else "NaT", "D")
    assigned = settings.assigned_life or np.nan
    by_age = (
        np.where(units["cohort"] == LEAD, settings.lead_assigned_life or assigned, assigned) - units["age"]
    )
    return {
        "elapsed": elapsed,
        "horizon": elapsed + ahead,
        "expiry_date": expiry,
        "life_left": np.fmin(by_age, (expiry - seen) / DAY * usage),
    }
