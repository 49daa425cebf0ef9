"""Who is in service, how old each unit is, and how fast it is ageing."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._core.histories import ends_life, life_start
from fleetlife._core.tables import FAILED, LEAD, OPERATING, REMOVED, RUNNING, PartData, extra_columns
from fleetlife._settings.project import PartSettings
from fleetlife.models._arrays import first_of_run, last_of_run

# A whole year evens out the seasons and still follows a change of duty.
_USAGE_WINDOW = pd.Timedelta(days=366)
# With no dates and no setting, the horizon is this share of the oldest age.
UNDATED_HORIZON_SHARE = 0.1


@dataclass(frozen=True)
class Roster:
    """The units of one part that are in service.

    `units` is indexed by unit, sorted, with the user's extra columns and:

    - host, cohort, count, installed, vanished: as last logged
    - age, date: total age at the unit's newest row or reading, and its date (`as_of` if it has none)
    - life_age: the part of `age` since the last failure or renewal; repairs: failures so far
    - usage_per_day (NaN if unknown) and usage_source: unit, part, setting, calendar or ""
    - elapsed: the operating time estimated to have passed from `date` to `as_of`
    - horizon: operating time from `age` to the end of the planning horizon
    - expiry_date: when the assigned years run out
    - life_left: operating time from `age` until the first assigned life runs out; negative once it has
    """

    units: pd.DataFrame
    as_of: pd.Timestamp
    on_record: int = 0  # every unit ever logged, in service or not


def build_roster(part: PartData, settings: PartSettings, as_of: date) -> Roster:
    today = pd.Timestamp(as_of)
    readings = _reading_span(part.measurements)
    log = _with_unlogged_units(part.operating, readings)
    units = _latest_state(log, readings)
    units = units.assign(**_usage(log, readings, units.index, settings))
    out_of_service = [REMOVED, FAILED] if settings.repair == "auto" else [REMOVED]
    oldest, on_record = units["age"].max(), int(units["count"].sum())
    units = units[~units.pop("event").isin(out_of_service)]

    seen = units["date"].fillna(today)
    usage = units["usage_per_day"]
    elapsed = ((today - seen).dt.days * usage).fillna(0.0).where(~units["vanished"], 0.0)
    ahead = settings.horizon or (usage * settings.horizon_days).fillna(UNDATED_HORIZON_SHARE * oldest)
    expiry = pd.Series(pd.NaT, index=units.index, dtype="datetime64[ns]")
    if settings.assigned_years:
        expiry = units["installed"] + pd.Timedelta(days=int(settings.assigned_years * DAYS_PER_YEAR))
    assigned = settings.assigned_life or np.nan
    by_age = (
        np.where(units["cohort"] == LEAD, settings.lead_assigned_life or assigned, assigned) - units["age"]
    )
    life_left = np.fmin(by_age, (expiry - seen).dt.days * usage)
    return Roster(
        units.assign(
            date=seen, elapsed=elapsed, horizon=elapsed + ahead, expiry_date=expiry, life_left=life_left
        ),
        today,
        on_record,
    )


def _reading_span(measurements: pd.DataFrame) -> pd.DataFrame:
    span = measurements.groupby("unit", observed=True).agg(
        age=("age", "max"), date=("date", "max"), first_age=("age", "min"), first_date=("date", "min")
    )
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


def _latest_state(log: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    unit = log["unit"].to_numpy()
    last, number = last_of_run(unit), np.cumsum(first_of_run(unit))
    start = np.where(ends_life(log), log["age"], life_start(log))[last]
    # Snapshots often leave these out; the last value logged holds.
    sticky = log[["host", "cohort", "installed", *extra_columns(log)]]
    sticky = sticky.mask(sticky.eq("")).groupby(number).last().set_axis(pd.Index(unit[last], name="unit"))
    units = log.loc[last, ["unit", "age", "date", "event", "count", "vanished"]].set_index("unit")
    read = readings.reindex(units.index)
    newer = read["age"] > units["age"]
    age = units["age"].mask(newer, read["age"])
    failures = np.bincount(number, weights=(log["event"] == FAILED) * log["count"])[1:]
    return sticky.assign(
        host=sticky["host"].where(sticky["host"].notna(), ""),
        cohort=sticky["cohort"].where(sticky["cohort"].notna(), ""),
        event=units["event"],
        count=units["count"],
        vanished=units["vanished"],
        age=age,
        date=units["date"].mask(newer & read["date"].notna(), read["date"]),
        life_age=age - start,
        repairs=failures.astype(np.int64),
    )


def _usage(
    log: pd.DataFrame, readings: pd.DataFrame, index: pd.Index, settings: PartSettings
) -> dict[str, pd.Series]:
    if settings.clock == "calendar":
        usage = pd.Series(calendar_usage(settings.age_unit), index=index, dtype=float)
        return {"usage_per_day": usage, "usage_source": pd.Series("calendar", index=index)}
    own = _own_usage(log, readings).reindex(index)
    shared, source = settings.usage_per_day, "setting"
    if own.notna().any():
        shared, source = own.median(), "part"
    return {
        "usage_per_day": own.fillna(shared or np.nan),
        "usage_source": pd.Series(np.where(own.notna(), "unit", source if shared else ""), index=index),
    }


def _own_usage(log: pd.DataFrame, readings: pd.DataFrame) -> pd.Series:
    """Operating time per day over each unit's last year or so. NaN for a unit that stood still."""
    columns = ["unit", "date", "age"]
    spans = readings.reset_index(names="unit")
    first_readings = spans[["unit", "first_date", "first_age"]].set_axis(columns, axis=1)
    sources = [rows.dropna() for rows in (log[columns], spans[columns], first_readings)]
    if all(rows.empty for rows in sources):
        return pd.Series(dtype=float)
    dated = pd.concat([rows for rows in sources if not rows.empty], ignore_index=True)
    dated = dated.sort_values(["date", "age"], kind="stable")
    by_unit = dated.groupby("unit")
    end = by_unit.last()
    old_enough = dated["date"] <= by_unit["date"].transform("last") - _USAGE_WINDOW
    begin = dated[old_enough].groupby("unit").last().combine_first(by_unit.first())
    days = (end["date"] - begin["date"]) / pd.Timedelta(days=1)
    usage = (end["age"] - begin["age"]) / days.where(days >= 1)
    return usage.where(usage > 0)
