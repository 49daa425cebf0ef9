"""What each unit needs next, and when: operating times become dates, actions and an order of urgency."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAY, DAYS_PER_YEAR, in_years
from fleetlife._core.units import (
    ACTIONS,
    AT_THRESHOLD_SENTENCE,
    BEYOND_HORIZON,
    IN_30_DAYS,
    IN_90_DAYS,
    IN_HORIZON,
    NO_USAGE_SENTENCE,
    OVERDUE,
    UNKNOWN,
)
from fleetlife._settings.project import PartSettings
from fleetlife._wording import percent
from fleetlife.assess._roster import Roster
from fleetlife.models._arrays import Floats
from fleetlife.models._smoothing.seasons import years_to_work

# A date further off than a century would only mislead, and pandas cannot hold much more.
_FARTHEST_DAYS = 36_525
_STALE_DAYS = 90
_NO_AGEING = "Age is not shown to raise its failure rate, so hold a spare rather than replace it early."
_RISK, _WEAR, _EXPIRY, _EVIDENCE = range(4)
_NO_DATE = np.datetime64("NaT", "ns")
# Columns that only some models give.
_OPTIONAL = {
    "next_failure_lower": np.nan,
    "wear_maintenance_in": np.nan,
    "next_inspection_in": np.nan,
    "out_of_sight": False,
    "maintenance_reason": "",
    "past_limit": False,
    "recheck": False,
    "unproven": False,
    "ageless": False,
}

Columns = Mapping[str, np.ndarray]


def schedule(roster: Roster, outlook: pd.DataFrame, settings: PartSettings) -> pd.DataFrame:
    """`outlook` (residual lives and wear plans) joined to the roster, with dates, `due` and `action`."""
    given = {name: column.to_numpy() for table in (roster.units, outlook) for name, column in table.items()}
    blanks = {name: np.full(len(outlook), blank) for name, blank in _OPTIONAL.items() if name not in outlook}
    units = given | blanks
    if settings.max_repairs is not None:
        units["past_limit"] = units["past_limit"] | (units["repairs"] > settings.max_repairs)
    risk = np.fmin(units["gamma_residual_life_lower"], units["next_failure_lower"])
    risk = np.where(units["past_limit"] | settings.serviced, risk, np.nan)
    # A health index that sees no wear has only run out of sight, which calls for a reading and not for work.
    out_of_sight = units["out_of_sight"]
    units["next_inspection_in"] = np.fmin(units["next_inspection_in"], np.where(out_of_sight, risk, np.nan))
    risk = np.where(out_of_sight, np.nan, risk)
    limits = np.stack([risk, units["wear_maintenance_in"], units["life_left"]])
    units["next_maintenance_in"] = np.fmin.reduce(limits)

    by_usage = _date_after(units, units["next_maintenance_in"], roster)
    expires_first = ~np.isnat(units["expiry_date"]) & ~(by_usage < units["expiry_date"])
    # With no usage to compare them by, an expiry date must not hide a nearer limit in operating time.
    in_sight = units["expiry_date"] <= roster.as_of.to_datetime64() + settings.horizon_days * DAY
    undatable = np.isnan(units["usage_per_day"]) & ~np.isnan(units["next_maintenance_in"])
    expires_first &= ~undatable | (in_sight & (units["next_maintenance_in"] > 0))
    lead_time = np.timedelta64(math.ceil(settings.lead_time_days), "D")
    dates = {
        "next_maintenance": np.where(expires_first, units["expiry_date"], by_usage) - lead_time,
        "next_inspection": _date_after(units, units["next_inspection_in"], roster),
    }
    units |= {name: np.where(units["vanished"], _NO_DATE, day) for name, day in dates.items()}
    first_date = np.fmin(units["next_maintenance"], units["next_inspection"])
    units["days_left"] = np.floor((first_date - roster.as_of.to_datetime64()) / DAY)
    units["due"] = _due(units, settings)

    cause = np.nan_to_num(limits, nan=np.inf).argmin(axis=0)
    cause = np.where(expires_first, _EXPIRY, cause)
    # A bound that rests on no failure is short because little is known, not because the unit is worn.
    cause = np.where((cause == _RISK) & units["unproven"], _EVIDENCE, cause)
    units["action"] = _action(units, cause)
    units["reason"] = _reason(units, cause, roster.as_of, settings)
    return pd.DataFrame(units, index=outlook.index)


def _date_after(units: Columns, operating_time: Floats, roster: Roster) -> np.ndarray:
    """Dates round earlier. The allowance keeps a whole number of days from losing one to rounding error."""
    work = operating_time / units["usage_per_day"] / DAYS_PER_YEAR
    days = np.floor(years_to_work(roster.usage_seasons, in_years(units["date"]), work) * DAYS_PER_YEAR + 1e-9)
    has_date = days <= _FARTHEST_DAYS
    whole = np.where(has_date, np.maximum(days, -_FARTHEST_DAYS), 0).astype(np.int64)
    return np.where(has_date, units["date"] + whole * DAY, _NO_DATE)


def _first_that_holds(cases: Mapping[str, np.ndarray], otherwise: str) -> np.ndarray:
    number = np.select(list(cases.values()), list(range(len(cases))), len(cases))
    return np.array([*cases, otherwise], dtype=object)[number]


def _due(units: Columns, settings: PartSettings) -> np.ndarray:
    days, present = units["days_left"], ~units["vanished"]
    first = np.fmin(units["next_maintenance_in"], units["next_inspection_in"])
    within = first <= units["horizon"]
    if settings.horizon is None:
        within = (days <= settings.horizon_days) | (within & np.isnan(units["usage_per_day"]))
    bands = {
        OVERDUE: ((days < 0) | (first <= 0)) & present,
        IN_30_DAYS: days <= 30,
        IN_90_DAYS: days <= 90,
        IN_HORIZON: within & present,
        UNKNOWN: ~present | ((units["basis"] == "") & np.isnan(first) & np.isnan(days)),
    }
    return _first_that_holds(bands, BEYOND_HORIZON)


def _action(units: Columns, cause: np.ndarray) -> np.ndarray:
    inspection_first = np.where(
        np.isnat(units["next_inspection"]) | np.isnat(units["next_maintenance"]),
        units["next_inspection_in"] < np.nan_to_num(units["next_maintenance_in"], nan=np.inf),
        units["next_inspection"] < units["next_maintenance"],
    )
    maintenance_now = units["next_maintenance_in"] <= units["elapsed"]
    pending = (units["due"] != BEYOND_HORIZON) & (units["due"] != UNKNOWN)
    choices = {
        ACTIONS.confirm_status: units["vanished"],
        ACTIONS.remove: units["past_limit"],
        ACTIONS.repeat_reading: units["recheck"] & ~maintenance_now,
        ACTIONS.inspect: pending & inspection_first & ~maintenance_now,
        ACTIONS.retire_or_extend: pending & (cause == _EXPIRY),
        ACTIONS.maintain: pending & (cause != _EVIDENCE),
        ACTIONS.gather_data: pending | (units["basis"] == ""),
    }
    return _first_that_holds(choices, ACTIONS.none)


def _reason(units: Columns, cause: np.ndarray, today: pd.Timestamp, settings: PartSettings) -> np.ndarray:
    dated = ~np.isnat(units["next_maintenance"])
    timed = dated | ~np.isnan(units["next_maintenance_in"])
    expired = (units["life_left"] <= units["elapsed"]) | (units["expiry_date"] < today.to_datetime64())
    at_threshold = np.array([AT_THRESHOLD_SENTENCE in text for text in units["maintenance_reason"]], bool)
    told_by_wear = units["past_limit"] | at_threshold
    why = {
        "It is missing from the later exports, so it has no dates.": units["vanished"],
        "Its assigned life has run out.": expired,
        "The part runs to failure (`serviced: false`).": ~timed & (not settings.serviced),
        "": told_by_wear | ~timed,
        "Due when its assigned life ends.": cause == _EXPIRY,
        "Due when its wear reaches the maintenance threshold.": cause == _WEAR,
        "Due for review when it outruns the evidence, which is short.": cause == _EVIDENCE,
    }
    undated = timed & ~dated & ~units["vanished"]
    no_date = {
        NO_USAGE_SENTENCE: undated & np.isnan(units["usage_per_day"]),
        "No date: it is over a century away.": undated,
    }
    stale = (today.to_datetime64() - units["date"] > _STALE_DAYS * DAY) & (units["elapsed"] > 0)
    unchecked = np.isnat(units["installed"]) & bool(settings.assigned_years)
    sentences = [
        _first_that_holds({"Its next reading comes first.": units["action"] == ACTIONS.inspect}, ""),
        _first_that_holds(why, f"Due before its chance of failing may pass {percent(1 - settings.gamma)}."),
        units["reason"],
        _first_that_holds({_NO_AGEING: units["ageless"] & (cause == _RISK) & timed & ~expired}, ""),
        np.where(units["past_limit"], "", units["maintenance_reason"]),
        _first_that_holds(no_date, ""),
        _first_that_holds({"Its years are not checked: it has no installation date.": unchecked}, ""),
        _first_that_holds({f"Its figures count from a record over {_STALE_DAYS} days old.": stale}, ""),
    ]
    return np.array([" ".join(filter(None, row)) for row in zip(*sentences, strict=True)], dtype=object)
