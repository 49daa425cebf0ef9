"""What each unit needs next, and when: operating times become dates, actions and an order of urgency."""

import numpy as np
import pandas as pd

from fleetlife._core.units import (
    ACTIONS,
    BEYOND_HORIZON,
    IN_30_DAYS,
    IN_90_DAYS,
    IN_HORIZON,
    NO_USAGE_SENTENCE,
    OVERDUE,
    UNKNOWN,
)
from fleetlife._core.wording import percent
from fleetlife._settings.project import PartSettings
from fleetlife.assess._roster import Roster
from fleetlife.models._arrays import Floats

# A date further off than a century would only mislead, and pandas cannot hold much more.
_FARTHEST_DAYS = 36_525
_RISK, _WEAR, _EXPIRY, _EVIDENCE = range(4)


def schedule(roster: Roster, outlook: pd.DataFrame, settings: PartSettings) -> pd.DataFrame:
    """`outlook` (residual lives and wear plans) joined to the roster, with dates, `due` and `action`."""
    units = outlook.join(roster.units[[name for name in roster.units if name not in outlook]])
    risk = np.fmin(units["gamma_residual_life_lower"], _optional(units, "next_failure_lower"))
    if not settings.serviced:
        risk = risk.where(_flag(units, "past_limit"))
    limits = np.stack([risk, _optional(units, "wear_maintenance_in"), units["life_left"]])
    cause = np.nan_to_num(limits, nan=np.inf).argmin(axis=0)
    units["next_maintenance_in"] = np.fmin.reduce(limits)
    units["next_inspection_in"] = _optional(units, "next_inspection_in")

    by_usage = _date_after(units, units["next_maintenance_in"].to_numpy())
    expires_first = units["expiry_date"].notna() & ~(by_usage < units["expiry_date"])
    cause = np.where(expires_first & by_usage.notna(), _EXPIRY, cause)
    deadline = by_usage.mask(expires_first, units["expiry_date"])
    units["next_maintenance"] = deadline - pd.Timedelta(days=np.ceil(settings.lead_time_days))
    units["next_inspection"] = _date_after(units, units["next_inspection_in"].to_numpy())
    units.loc[units["vanished"], ["next_maintenance", "next_inspection"]] = pd.NaT

    first_date = units[["next_maintenance", "next_inspection"]].min(axis=1)
    units["days_left"] = (pd.to_datetime(first_date) - roster.as_of).dt.days.astype(float)
    units["due"] = _due(units, settings)
    # With no usage to compare them by, a known expiry date is the one deadline that can be acted on.
    cause = np.where(expires_first & (units["due"] != BEYOND_HORIZON), _EXPIRY, cause)
    # A bound that rests on no failure is short because little is known, not because the unit is worn.
    cause = np.where((cause == _RISK) & _flag(units, "unproven"), _EVIDENCE, cause)
    units["action"] = _action(units, cause)
    units["reason"] = _reason(units, cause, settings)
    return units


def _optional(units: pd.DataFrame, column: str) -> Floats:
    return units[column].to_numpy(dtype=float) if column in units else np.full(len(units), np.nan)


def _flag(units: pd.DataFrame, column: str) -> np.ndarray:
    return _optional(units, column) == 1


def _date_after(units: pd.DataFrame, operating_time: Floats) -> pd.Series:
    """Dates round earlier. The allowance keeps a whole number of days from losing one to rounding error."""
    days = np.floor(operating_time / units["usage_per_day"].to_numpy() + 1e-9)
    days = np.where(days > _FARTHEST_DAYS, np.nan, np.maximum(days, -_FARTHEST_DAYS))
    return units["date"] + pd.to_timedelta(days, unit="D")


def _due(units: pd.DataFrame, settings: PartSettings) -> np.ndarray:
    days = units["days_left"]
    first = np.fmin(units["next_maintenance_in"], units["next_inspection_in"])
    within = first <= units["horizon"]
    if settings.horizon is None:
        within = (days <= settings.horizon_days) | (within & units["usage_per_day"].isna())
    bands = {
        OVERDUE: ((days < 0) | (first <= 0)) & ~units["vanished"],
        IN_30_DAYS: days <= 30,
        IN_90_DAYS: days <= 90,
        IN_HORIZON: within & ~units["vanished"],
        UNKNOWN: units["vanished"] | ((units["basis"] == "") & first.isna() & days.isna()),
    }
    return np.select(list(bands.values()), list(bands), BEYOND_HORIZON).astype(object)


def _action(units: pd.DataFrame, cause: np.ndarray) -> np.ndarray:
    dated = units["next_inspection"].notna() & units["next_maintenance"].notna()
    inspection_first = np.where(
        dated,
        units["next_inspection"] < units["next_maintenance"],
        units["next_inspection_in"] < units["next_maintenance_in"].fillna(np.inf),
    )
    maintenance_now = units["next_maintenance_in"] <= units["elapsed"]
    pending = ~units["due"].isin([BEYOND_HORIZON, UNKNOWN])
    choices = {
        ACTIONS.confirm_status: units["vanished"],
        ACTIONS.remove: _flag(units, "past_limit"),
        ACTIONS.repeat_reading: _flag(units, "recheck") & ~maintenance_now,
        ACTIONS.inspect: pending & inspection_first & ~maintenance_now,
        ACTIONS.retire_or_extend: pending & (cause == _EXPIRY),
        ACTIONS.maintain: pending & (cause != _EVIDENCE),
        ACTIONS.gather_data: pending | (units["basis"] == ""),
    }
    return np.select(list(choices.values()), list(choices), ACTIONS.none).astype(object)


def _reason(units: pd.DataFrame, cause: np.ndarray, settings: PartSettings) -> list[str]:
    timed = units["next_maintenance_in"].notna() | units["next_maintenance"].notna()
    expired = (units["life_left"] <= units["elapsed"]) | ((cause == _EXPIRY) & (units["days_left"] < 0))
    why = {
        "It is missing from the later exports, so it has no dates.": units["vanished"],
        "The part runs to failure (`serviced: false`).": ~timed & (not settings.serviced),
        "": _flag(units, "past_limit") | ~timed | ((cause == _WEAR) & (units["next_maintenance_in"] <= 0)),
        "Its assigned life has run out.": expired & (units["life_left"].fillna(0) <= units["elapsed"]),
        "Due when its assigned life ends.": cause == _EXPIRY,
        "Due when its wear reaches the maintenance threshold.": cause == _WEAR,
        "Due for review when it outruns the evidence, which is short.": cause == _EVIDENCE,
        f"Due before its chance of failing may pass {percent(1 - settings.gamma)}.": cause == _RISK,
    }
    undated = timed & units["next_maintenance"].isna() & ~units["vanished"]
    no_date = {
        NO_USAGE_SENTENCE: undated & units["usage_per_day"].isna(),
        "No date: it is over a century away.": undated,
    }
    sentences = [
        np.select(list(why.values()), list(why), ""),
        units["reason"],
        units["maintenance_reason"].fillna("") if "maintenance_reason" in units else [""] * len(units),
        np.select(list(no_date.values()), list(no_date), ""),
    ]
    return [" ".join(dict.fromkeys(filter(None, row))) for row in zip(*sentences, strict=True)]
