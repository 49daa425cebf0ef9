"""The columns of units.csv, and the words in `due` and `action`."""

from typing import NamedTuple

import pyarrow as pa

OVERDUE = "overdue"
IN_30_DAYS = "within 30 days"
IN_90_DAYS = "within 90 days"
IN_HORIZON = "within the horizon"
UNKNOWN = "unknown"
BEYOND_HORIZON = "beyond the horizon"
# Most urgent first.
DUE_BANDS = (OVERDUE, IN_30_DAYS, IN_90_DAYS, IN_HORIZON, BEYOND_HORIZON, UNKNOWN)
AT_THRESHOLD_SENTENCE = "Its wear has reached the maintenance threshold."
NO_USAGE_SENTENCE = "No date: its usage per day is unknown."


class _Actions(NamedTuple):
    remove: str = "remove"
    retire_or_extend: str = "retire_or_extend"
    maintain: str = "maintain"
    repeat_reading: str = "repeat_reading"
    inspect: str = "inspect"
    confirm_status: str = "confirm_status"
    gather_data: str = "gather_data"
    none: str = "none"


ACTIONS = _Actions()

_TEXT, _NUMBER, _DATE = pa.string(), pa.float64(), pa.timestamp("ns")

UNIT_SCHEMA = pa.schema(
    {
        "part": _TEXT,
        "unit": _TEXT,
        "host": _TEXT,
        "count": pa.int64(),
        "age": _NUMBER,
        "age_unit": _TEXT,
        "date": _DATE,
        "due": _TEXT,
        "action": _TEXT,
        "days_left": _NUMBER,
        "next_maintenance": _DATE,
        "next_maintenance_in": _NUMBER,
        "next_inspection": _DATE,
        "next_inspection_in": _NUMBER,
        "mean_residual_life": _NUMBER,
        "gamma_residual_life": _NUMBER,
        "gamma_residual_life_lower": _NUMBER,
        "failure_probability": _NUMBER,
        "horizon": _NUMBER,
        "basis": _TEXT,
        "reason": _TEXT,
        "cohort": _TEXT,
        "life_age": _NUMBER,
        "life_left": _NUMBER,
        "life_reach": _NUMBER,
        "usage_per_day": _NUMBER,
        "usage_source": _TEXT,
        "median_residual_life": _NUMBER,
        "wear_horizon": _NUMBER,
        "health_horizon": _NUMBER,
        "wear_maintenance_in": _NUMBER,
        "half_life_inspection_in": _NUMBER,
        "wear_rate": _NUMBER,
        "rate_method": _TEXT,
        "flags": _TEXT,
        "next_failure_mean": _NUMBER,
        "next_failure_gamma": _NUMBER,
        "next_failure_lower": _NUMBER,
        "virtual_age": _NUMBER,
        "repairs_left": _NUMBER,
    }
)
