"""Whether a column names units: its values repeat, and ages rise within each."""

import pandas as pd

from fleetlife._fleet.tables import RUNNING
from fleetlife._ingest.cells.events import word, words_in
from fleetlife._ingest.cells.vocabulary import END, STATUSES, SURVIVAL_FLAGS, YES, plain
from fleetlife._ingest.layout.roles import Roles, is_explained, names_a_thing
from fleetlife._ingest.layout.values import Evidence, Values, open_if

# Three steps all rise by chance once in eight times at most, and six once in 64.
FEW_STEPS = 3
ENOUGH_STEPS = 6
_SLIPS = 0.05  # a judgement: the share of mistyped rows that a pattern survives
SMALL_COUNT = 9  # a judgement: codes, and one unit's counts of events, have a single digit


def steps_within(values: Values, roles: Roles, key: str | None) -> pd.DataFrame:
    """Each row that follows another of the same `key`, with the age and the days gained since that one."""
    rows = pd.DataFrame({role: values.text(roles.get(role)) for role in ("part", "parameter")})
    rows = rows.assign(
        key=values.text(key), age=values.numbers(roles.get("age")), running=~ended_rows(values, roles)
    )
    rows["date"] = values.dates(roles.get("date") or roles.get("removal_date") or roles.get("installed"))
    rows["age"] = rows["age"] if "age" in roles else (rows["date"] - pd.Timestamp(0)).dt.days
    rows = rows[rows["age"].notna() & ((rows["key"] != "") | (key is None))].sort_values(
        "date", kind="stable"
    )
    before = rows.groupby(["part", "parameter", "key"])[["age", "date", "running"]].shift()
    steps = rows.assign(gain=rows["age"] - before["age"], days=(rows["date"] - before["date"]).dt.days)
    return steps.assign(after_running=before["running"].eq(True))[before["age"].notna()]


def ended_rows(values: Values, roles: Roles) -> pd.Series:
    """The rows that seem to be failures or removals."""
    if not (header := roles.get("event")):
        return pd.Series(True, range(values.size))
    text = values.text(header)
    survives = plain(header) in SURVIVAL_FLAGS
    ended = {
        cell: STATUSES[word(cell)] not in (RUNNING, END)
        if word(cell) in STATUSES
        else (word(cell) in YES) != survives
        for cell in text.unique()
    }
    return text.map(ended).astype(bool)


def ages_rise(steps: pd.DataFrame) -> bool:
    # On one day a unit has one age, and is not listed as running twice.
    twice = (steps["days"] == 0) & ((steps["gain"] != 0) | (steps["running"] & steps["after_running"]))
    return bool(((steps["gain"] < 0) | twice).mean() <= _SLIPS and (steps["gain"] > 0).mean() >= 0.5)


def logs_units(values: Values, roles: Roles, header: str) -> Evidence:
    """Return the evidence that a column of an operating log holds serial numbers."""
    steps = steps_within(values, roles, header)
    is_host = header == roles.get("host")
    is_thing = names_a_thing(header) and not is_host
    if (values.numbers(roles.get("count")) > SMALL_COUNT).any():
        return Evidence.NONE
    if steps.empty:
        return Evidence.SETTLED if is_thing and (values.text(header) != "").all() else Evidence.NONE
    if not ages_rise(steps):
        return Evidence.NONE
    # In a table that is sorted by age, ages rise within the values of any column.
    telling = not ages_rise(steps_within(values, roles, None))
    is_dated = "age" in roles and steps["days"].notna().all()
    followed = (steps["after_running"] & (steps["gain"] > 0)).sum()
    if is_explained(header) and not is_thing:
        return Evidence.SETTLED if is_dated and followed >= ENOUGH_STEPS and telling else Evidence.NONE
    if is_dated:
        if is_thing or (followed >= (FEW_STEPS if is_host else ENOUGH_STEPS) and (telling or is_host)):
            return Evidence.SETTLED
        return open_if(followed or (telling and len(steps) >= FEW_STEPS and not is_host))
    if is_host:
        return Evidence.NONE
    # Each history ends with its one running row.
    histories = "event" in roles and steps["running"].any() and not steps["after_running"].any()
    if is_thing:
        return Evidence.SETTLED if histories and telling else Evidence.OPEN
    marks_ends = "event" in roles and END in map(STATUSES.get, words_in(values.sheet, roles["event"]))
    several = values.distinct(header) > 2 and histories
    return open_if(marks_ends or (len(steps) >= FEW_STEPS and (telling or several)))


def reads_units(values: Values, roles: Roles, header: str) -> Evidence:
    """Return the same beside readings. A unit has one reading at a time, and its age never falls."""

    def is_series(key: str | None) -> bool:
        steps = steps_within(values, roles, key)
        repeated = steps.duplicated(["part", "parameter", "key", "age", "date"])
        return bool(
            ((steps["gain"] <= 0) & (steps["days"] != 0) | repeated | (steps["days"] == 0)).mean() <= _SLIPS
        )

    if 2 * values.distinct(header) > values.size:
        return Evidence.NONE
    if values.distinct(header) == 1 or is_series(None):
        return Evidence.SETTLED if names_a_thing(header) and is_series(header) else Evidence.NONE
    return Evidence.SETTLED if is_series(header) else Evidence.NONE
