"""Calendar time as a number, and as a part's clock."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Dates, Floats
from fleetlife._base.messages import on_settings

DAY = np.timedelta64(1, "D")
MONTH = np.timedelta64(1, "M")
_EPOCH = np.datetime64("1970-01-01")
DAYS_PER_YEAR = 365.25
# The mean calendar year, which keeps New Year within a day or two of a whole number.
_YEAR = np.timedelta64(31_556_952, "s")
_PER_DAY = {
    "hours": 24.0,
    "days": 1.0,
    "weeks": 1 / 7,
    "months": 12 / DAYS_PER_YEAR,
    "years": 1 / DAYS_PER_YEAR,
}


def in_years(dates: np.ndarray) -> Floats:
    return (dates - np.datetime64("2000-01-01")) / _YEAR


def in_days(dates: ArrayLike) -> Floats:
    return (np.asarray(dates, "datetime64") - _EPOCH) / DAY


def from_days(days: Floats) -> Dates:
    """The inverse of `in_days`, to the second."""
    return (_EPOCH + np.round(days * 86_400).astype("timedelta64[s]")).astype("datetime64[ns]")


def days_in_years(days: Floats) -> Floats:
    """Convert the result of `in_days` to that of `in_years`."""
    return in_years(np.array(_EPOCH)) + days * (DAY / _YEAR)


def day_in_words(day: float) -> str:
    """The inverse of `in_days`, as an ISO date."""
    return str(_EPOCH + int(day) * DAY)


def calendar_usage(age_unit: str | None) -> float:
    """How much a calendar age in `age_unit` grows in a day."""
    name = f"{age_unit}".lower().removesuffix("s") + "s"
    if name not in _PER_DAY:
        raise on_settings.not_a_calendar_unit(units=list(_PER_DAY))
    return _PER_DAY[name]


def end_of(as_of: date) -> np.datetime64:
    """Return the midnight after a day, kept within the years that nanoseconds can count."""
    return np.datetime64(min(max(as_of, date(1800, 1, 1)), date(2250, 1, 1)), "ns") + DAY
