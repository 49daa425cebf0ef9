"""Ages from installation and removal dates, for logs that have no age column."""

from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.calendar import DAY, calendar_usage, end_of, in_days
from fleetlife._base.messages import on_fates, on_input, on_validation
from fleetlife._fleet.tables import FAILED, REMOVED, RUNNING
from fleetlife._validate.keys import any_in_group, group_ids, is_any, min_in_group, values
from fleetlife._validate.ledger import Ledger


def as_they_stood(rows: pd.DataFrame, as_of: date) -> pd.DataFrame:
    """A unit that was removed after the report's date was still running on it."""
    calendar = rows["calendar"].to_numpy()
    if not calendar.any():
        return rows
    pending = (
        calendar & (rows["date"].to_numpy() >= end_of(as_of)) & (rows["installed"].to_numpy() < end_of(as_of))
    )
    rows = rows.copy()
    rows.loc[pending, ["event", "date"]] = [RUNNING, pd.NaT]
    rows["mode"] = rows["mode"].cat.set_categories(rows["mode"].cat.categories.union([""])).mask(pending, "")
    return rows


def with_calendar_ages(rows: pd.DataFrame, ledger: Ledger, as_of: date, age_unit: str | None) -> pd.DataFrame:
    if not rows["calendar"].any():
        return rows
    if not rows["calendar"].all():
        (other,) = ledger.places(rows[~rows["calendar"]][:1])
        raise on_validation.ages_and_dates_mixed(**ledger.first_place(rows[rows["calendar"]]), other=other)
    undated = rows["date"].isna().to_numpy() & ~is_any(rows["event"], RUNNING)
    rows = ledger.reject(rows, undated, on_fates.event_undated())
    # An open row says only that the unit had not come off yet when it was written.
    stay = group_ids(rows["part"], rows["unit"], rows["installed"])
    ended = any_in_group(stay, is_any(rows["event"], FAILED, REMOVED)) & ~is_any(rows["unit"], "")
    rows = ledger.merge(rows, rows["date"].isna().to_numpy() & ended)

    installed = values(rows["installed"])
    named = ~is_any(rows["unit"], "")
    first = min_in_group(group_ids(rows["part"], rows["unit"]), installed, named)
    start = np.where(named, first, installed).view("datetime64[ns]")
    # Beside years alone, the report's date is a year too, or survivors would gain what failures lose.
    in_years = np.array([export.in_years for export in ledger.exports])[rows["export"]]
    today = np.where(in_years, end_of(as_of.replace(month=1, day=1)), end_of(as_of)) - DAY
    dates = np.where(rows["date"].isna(), today, rows["date"].to_numpy())
    ages = np.maximum(in_days(dates) - in_days(start), 0) * calendar_usage(age_unit or "days")
    ledger.note(on_input.ages_from_dates(age_unit=age_unit or "days"))
    return rows.assign(age=ages, date=dates, installed=start)
