"""The words in the `due` and `action` columns of units.csv."""

from typing import NamedTuple

OVERDUE = "overdue"
IN_30_DAYS = "within 30 days"
IN_90_DAYS = "within 90 days"
IN_HORIZON = "within the horizon"
UNKNOWN = "unknown"
BEYOND_HORIZON = "beyond the horizon"
# Most urgent first.
DUE_BANDS = (OVERDUE, IN_30_DAYS, IN_90_DAYS, IN_HORIZON, BEYOND_HORIZON, UNKNOWN)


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
