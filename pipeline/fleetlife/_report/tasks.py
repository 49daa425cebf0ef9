"""Units' tasks in the page's words."""

from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.messages import on_limits
from fleetlife._fleet.tables import ADJUST
from fleetlife._report.formats import age, at_least, day, known, words
from fleetlife._results.outputs.of_units import Tasks, Units
from fleetlife._results.outputs.words import (
    ACTIONS,
    BEYOND_HORIZON,
    DUE_BANDS,
    DUE_BASES,
    IN_LEAD_TIME,
    OVERDUE,
    REVIEW,
    UNKNOWN,
)

_TASK_BY_BASIS = {
    DUE_BASES.review: REVIEW,
    DUE_BASES.past_limit: ACTIONS.remove,
    DUE_BASES.assigned_life: "retire or extend",
    DUE_BASES.overhaul: ACTIONS.overhaul,
}


def task_name(unit: Any) -> str:
    return maintenance_task(unit) if unit.action == ACTIONS.maintain else words(unit.action)


def maintenance_task(unit: Any) -> str:
    """What its maintenance date is for, whatever comes first."""
    return ADJUST if unit.service == ADJUST else _TASK_BY_BASIS.get(unit.due_basis, ACTIONS.maintain)


def deadline(date: Any, further: float, age_unit: str) -> str:
    if known(date):
        return f"by {day(date)}"
    if not known(further):
        return "with no date"
    return f"within {at_least(further)} {age_unit}".rstrip() if further > 0 else "now"


def tasks_by_band(units: Units) -> dict[str, str]:
    bands = np.where(units.overdue_state == IN_LEAD_TIME, IN_LEAD_TIME, units.due)
    reviewed = (units.action == ACTIONS.maintain) & (units.due_basis == DUE_BASES.review)
    counts = pd.Series(units.count).groupby([bands, np.where(reviewed, REVIEW, units.action)]).sum().to_dict()
    tasks = [task for task in (*ACTIONS, REVIEW) if task != ACTIONS.none]
    return {
        band: ", ".join(f"{counts[band, task]:,} {words(task)}" for task in tasks if (band, task) in counts)
        for band in (*DUE_BANDS, IN_LEAD_TIME)
    }


def next_task(unit: Any) -> str:
    """A row of units.csv in a few words."""
    action = unit.action
    if action in (ACTIONS.remove, ACTIONS.repeat_reading):
        return "past its limit, remove" if action == ACTIONS.remove else "repeat the last reading"
    if action == ACTIONS.none or unit.due in (UNKNOWN, BEYOND_HORIZON):
        return "nothing due within the horizon" if action == ACTIONS.none else words(action)
    task, date, further = task_name(unit), unit.next_maintenance, unit.next_maintenance_in
    if action == ACTIONS.inspect:
        date, further = unit.next_inspection, unit.next_inspection_in
    if unit.overdue_state == IN_LEAD_TIME:
        return f"{task}, inside its lead time since {day(date)}"
    if unit.due == OVERDUE:
        return f"{task} now" + (f" (due {day(date)})" if known(date) else "")
    return f"{task} {deadline(date, further, unit.age_unit)}"


def planned_soon(tasks: Tasks, by: np.datetime64) -> str:
    """Count all the work that is due by then, whatever each unit needs first."""
    soon = tasks[tasks.is_work & ((tasks.due_date <= by) | (tasks.due_in <= 0))]
    counts = pd.Series(soon.count).groupby(np.where(soon.adjusts, ADJUST, soon.task)).sum()
    return ", ".join(f"{counts[task]:,} {words(task)}" for task in (*ACTIONS, ADJUST) if task in counts)


def task_cells(task: Any) -> list[str]:
    """Return a row of tasks.csv as a unit's view lists it."""
    rule = words(task.due_basis)
    if task.counter:
        used = "again after" if task.repeat else f"{age(task.used)} of"
        rule += f": {used} {age(task.limit)} {_counter(task)}"
    fate = "after it leaves the fleet" if task.after_retirement else "" if task.planned else "not needed"
    if task.reason:
        return [words(task.task), UNKNOWN, rule, task.reason.replace("`", "")]
    name = ADJUST if task.adjusts else words(task.task)
    return [name, deadline(task.due_date, task.due_in, task.age_unit), rule, fate]


def limit_bar(task: Any, governs: bool) -> dict[str, Any]:
    """Return how a unit's view shows a limit's next task. The share that is used is None where unknown."""
    figures = f"{age(task.used)} of {age(task.limit)}"
    return {
        "name": f"{words(task.task)}: {_counter(task)}",
        "share": None if task.reason else round(task.used / task.limit, 3),
        "text": UNKNOWN
        if task.reason
        else f"{figures}, {deadline(task.due_date, task.due_in, task.age_unit)}",
        "governs": governs,
    }


def _counter(task: Any) -> str:
    return str(on_limits.counter(name=task.counter, since=task.since))
