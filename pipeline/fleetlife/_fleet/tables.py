"""The canonical tables that validation hands to the later stages."""

import re
from collections.abc import Iterable
from functools import cache

import pandas as pd

RUNNING, FAILED, REMOVED, RENEWED = "running", "failed", "removed", "renewed"
EVENTS = (RUNNING, FAILED, REMOVED, RENEWED)
# What else a work order can be. A failure that took the unit off its host is a FAILED_REMOVAL.
FITTED, REPAIRED, RETIRED = "fitted", "repaired", "retired"
PREVENTIVE, NO_FAULT, FAILED_REMOVAL = "preventive", "no_fault_found", "unscheduled_removal"
# One parameter was set back to nominal. The unit goes on, so this is no event of a validated log.
ADJUSTED = "adjusted"
ANY_PARAMETER = "(any)"  # of an adjustment that names none
WORK_EVENTS = (*EVENTS, FITTED, REPAIRED, RETIRED, PREVENTIVE, NO_FAULT, FAILED_REMOVAL, ADJUSTED)
REPLACE, ADJUST = SERVICES = ("replace", "adjust")
INSTALLED, IN_SHOP, ON_SHELF = "installed", "in_shop", "on_shelf"
SERVICE_STATES = (INSTALLED, IN_SHOP, ON_SHELF, RETIRED)
# A further column of a log that was built from records: the unit's state from that row on.
STATE = "(service state)"
# A further column of a status list: 1 where it says that the unit is in store.
STORED = "(in store)"
# More such columns. Dates are in days since 1970, and `count_column` and `limit_column` name the others.
MANUFACTURED, OVERHAULED, STORED_ON, CHECKED = "(manufactured)", "(overhauled)", "(stored)", "(checked)"
FAILED_IN_STORE = "(failed in store)"  # 1 on such a row. Its event is a removal.
_COUNT_COLUMN = re.compile(r"\((.+) since (new|overhaul|fitting)\)")
_LIMIT_MARK = "(limit) "
# Monitored units are watched more closely than the line, but run as it does, and count with it.
LEAD, LINE, MONITORED = "lead", "line", "monitored"
# The name of the only part where the input has no part column.
DEFAULT_PART = "all"

# A validated table has all its columns. Missing text is "", a missing number NaN, a missing date NaT.
TEXT, NUMBER, DATE = "object", "float64", "datetime64[ns]"

# Sorted by unit and age; at one age: failed, removed, renewed, running. The user's other columns follow.
OPERATING = {
    "unit": TEXT,  # never empty: rows without a serial get a name that does not depend on row order
    "age": NUMBER,  # total since new, never missing
    "event": TEXT,
    "count": "int64",
    "entry_age": NUMBER,  # 0 where the unit was watched from new
    "last_good_age": NUMBER,  # NaN for an exact failure, 0 for left censoring
    "date": DATE,
    "installed": DATE,  # the start of calendar life
    "host": TEXT,
    "mode": TEXT,
    "cohort": TEXT,  # lead, line, monitored or ""
    "vanished": "bool",  # the unit was in service and is missing from later exports
}

# Sorted by parameter, unit and age. `unit` and `parameter` are categorical, with sorted categories.
# Columns of conditions may follow.
MEASUREMENTS = {"unit": "category", "parameter": "category", "age": NUMBER, "date": DATE, "value": NUMBER}

# Further columns of readings: a counter that starts again at each service, and 1 where a service is marked.
SINCE_SERVICE, SERVICED = SERVICE_COLUMNS = "(since service)", "(serviced)"

# One row a parameter. A one-sided limit whose side is known from the nominal value is in `lower_limit` or
# `upper_limit`; without a nominal value it stays in `limit`. `maintain_at` is in the parameter's own units.
LIMITS = {
    "parameter": TEXT,
    "nominal": NUMBER,
    "limit": NUMBER,
    "lower_limit": NUMBER,
    "upper_limit": NUMBER,
    "maintain_at": NUMBER,
    "service": TEXT,  # `adjust`, or anything else for a replacement
}
ADJUSTMENTS = {"unit": TEXT, "parameter": TEXT, "age": NUMBER, "date": DATE}  # sorted by unit and age
# Each unit's latest runs of rows with one fault code, sorted by unit and age.
FAULTS = {"unit": TEXT, "code": TEXT, "age": NUMBER, "first": DATE, "last": DATE, "rows": "int64"}
# Units whose latest readings of a parameter are past its limit, but were set aside.
UNCONFIRMED = {"unit": TEXT, "parameter": TEXT, "age": NUMBER, "value": NUMBER}

# Dates after the report's on which the register retires a unit, or else a host with all that it carries.
RETIREMENTS = {"host": TEXT, "unit": TEXT, "date": DATE}

# What is known of the hosts' usage apart from the log, in days since 1970. A period's `end` may be infinite.
# Its `counter` is empty for the part's age.
METERS = {"host": TEXT, "day": NUMBER, "total": NUMBER}
PLAN = {"part": TEXT, "host": TEXT, "counter": TEXT, "begin": NUMBER, "end": NUMBER, "usage": NUMBER}


def empty_table(columns: dict[str, str]) -> pd.DataFrame:
    """Shared by all callers, so never change it."""
    return _empty_table(tuple(columns.items()))


@cache
def _empty_table(columns: tuple[tuple[str, str], ...]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in columns})


def extra_columns(operating: pd.DataFrame) -> list[str]:
    """The user's own columns of an operating log, kept for grouping and as covariates."""
    return [name for name in operating.columns if name not in OPERATING and name != "part"]


def count_column(name: str, since: str) -> str:
    return f"({name} since {since})"


def counts_in(columns: Iterable[str]) -> list[tuple[str, str]]:
    """Return the name and the start of each column that is a count."""
    return [(found[1], found[2]) for found in map(_COUNT_COLUMN.fullmatch, columns) if found]


def limit_column(header: str) -> str:
    return _LIMIT_MARK + header


def limits_in(columns: Iterable[str]) -> list[str]:
    return [name.removeprefix(_LIMIT_MARK) for name in columns if name.startswith(_LIMIT_MARK)]


def counter_columns(columns: Iterable[str]) -> list[str]:
    """Return those that hold a count, a date from which one runs, or a limit."""
    marks = (MANUFACTURED, OVERHAULED, STORED_ON, CHECKED, FAILED_IN_STORE)
    return [name for name in columns if name in marks or counts_in([name]) or limits_in([name])]


def as_log(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of a unit, age, date and event, as a validated log."""
    return rows.reset_index(drop=True).assign(
        count=1, entry_age=0.0, last_good_age=float("nan"), installed=pd.NaT,
        host="", mode="", cohort="", vanished=False,
    ).astype(OPERATING)  # fmt: skip
