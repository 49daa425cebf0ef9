"""Units' tasks in the page's words."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.messages import on_limits
from fleetlife._base.messages.templates import phrase
from fleetlife._fleet.tables import ADJUST
from fleetlife._report.formats import age, at_least, day, known, whole, with_unit, words
from fleetlife._results.outputs.of_units import Tasks, Units
from fleetlife._results.outputs.words import (
    ACTIONS,
    BEYOND_HORIZON,
    DO_NOT_EXTEND,
    DUE_BANDS,
    DUE_BASES,
    EXTEND,
    IN_LEAD_TIME,
    NOT_ENOUGH_EVIDENCE,
    OVERDUE,
    REVIEW,
    UNKNOWN,
)

_BY_BASIS = {
    DUE_BASES.review: REVIEW,
    DUE_BASES.past_limit: ACTIONS.remove,
    DUE_BASES.assigned_life: ACTIONS.retire_or_extend,
    DUE_BASES.overhaul: ACTIONS.overhaul,
}
# What `retire_or_extend` comes to, once the extension has been judged.
_BY_VERDICT = {
    EXTEND: "extend_once_signed",
    DO_NOT_EXTEND: "retire",
    NOT_ENOUGH_EVIDENCE: "retire_unless_proven",
}
SHOWN_TASKS = (*ACTIONS[:2], *_BY_VERDICT.values(), *ACTIONS[2:], ADJUST, REVIEW)


def shown_task(task: str, verdict: str, adjusts: bool) -> str:
    """The one name by which every card, list, filter and view knows a task."""
    return ADJUST if adjusts else _BY_VERDICT.get(verdict, task) if task == ACTIONS.retire_or_extend else task


def maintenance_task(unit: Any) -> str:
    """What its maintenance date is for, whatever comes first."""
    return shown_task(_BY_BASIS.get(unit.due_basis, ACTIONS.maintain), unit.verdict, unit.service == ADJUST)


def first_task(unit: Any) -> str:
    is_maintenance = unit.action in (ACTIONS.maintain, ACTIONS.retire_or_extend)
    return maintenance_task(unit) if is_maintenance else str(unit.action)


def work_task(row: Any) -> str:
    """Of a row of work.csv."""
    return shown_task(row.task, row.verdict, row.task == ACTIONS.maintain and not row.parts_needed)


def deadline(date: Any, further: float, age_unit: str) -> str:
    if known(date):
        return phrase("by {day}", day=day(date))
    if not known(further):
        return phrase("with no date")
    return (
        phrase("within {time}", time=with_unit(at_least(further), age_unit)) if further > 0 else phrase("now")
    )


def _tally(counts: Counter[str]) -> str:
    shown = (task for task in SHOWN_TASKS if counts[task] and task != ACTIONS.none)
    return ", ".join(phrase("{count} {task}", count=whole(counts[task]), task=words(task)) for task in shown)


def _counted_by(count: np.ndarray, **columns: np.ndarray) -> list[Any]:
    return list(
        pd.DataFrame(columns | {"units": count}).groupby([*columns], as_index=False).sum().itertuples()
    )


def tasks_by_band(units: Units) -> dict[str, str]:
    counts = {band: Counter[str]() for band in DUE_BANDS}
    columns = {name: getattr(units, name) for name in ("due", "action", "due_basis", "service", "verdict")}
    for kind in _counted_by(units.count, **columns):
        counts[kind.due][first_task(kind)] += kind.units
    return {band: _tally(own) for band, own in counts.items()}


def planned_soon(tasks: Tasks, by: np.datetime64) -> str:
    """Count all the work that is due by then, whatever each unit needs first."""
    soon, counts = tasks[tasks.is_work & ((tasks.due_date <= by) | (tasks.due_in <= 0))], Counter[str]()
    for kind in _counted_by(soon.count, task=soon.task, verdict=soon.verdict, adjusts=soon.adjusts):
        counts[shown_task(kind.task, kind.verdict, kind.adjusts)] += kind.units
    return _tally(counts)


def next_task(unit: Any) -> str:
    """A row of units.csv in a few words."""
    in_full = {
        ACTIONS.remove: phrase("past its limit, remove"),
        ACTIONS.repeat_reading: phrase("repeat the last reading"),
        ACTIONS.none: phrase("nothing due within the horizon"),
    }
    if unit.action in in_full or unit.due in (UNKNOWN, BEYOND_HORIZON):
        return in_full.get(unit.action) or words(unit.action)
    task, date, further = words(first_task(unit)), unit.next_maintenance, unit.next_maintenance_in
    if unit.action == ACTIONS.inspect:
        date, further = unit.next_inspection, unit.next_inspection_in
    if unit.overdue_state == IN_LEAD_TIME:
        return phrase("{task}, inside its lead time since {day}", task=task, day=day(date))
    if unit.due == OVERDUE and known(date):
        return phrase("{task} now (due {day})", task=task, day=day(date))
    return f"{task} {deadline(date, 0 if unit.due == OVERDUE else further, unit.age_unit)}"


def task_cells(task: Any) -> list[str]:
    """Return a row of tasks.csv as a unit's view lists it."""
    name, rule = words(shown_task(task.task, task.verdict, task.adjusts)), words(task.due_basis)
    if task.counter:
        used = phrase("again after {limit}", limit=age(task.limit)) if task.repeat else _used(task)
        rule += f": {used} {_counter(task)}"
    if task.reason:
        return [name, words(UNKNOWN), rule, task.reason.replace("`", "")]
    fate = (
        phrase("after it leaves the fleet")
        if task.after_retirement
        else phrase("not needed") * (not task.planned)
    )
    return [name, deadline(task.due_date, task.due_in, task.age_unit), rule, fate]


def limit_bar(task: Any, governs: bool) -> dict[str, Any]:
    """Return how a unit's view shows a limit's next task. The share that is used is None where unknown."""
    due = deadline(task.due_date, task.due_in, task.age_unit)
    return {
        "name": f"{words(shown_task(task.task, task.verdict, False))}: {_counter(task)}",
        "share": None if task.reason else round(task.used / task.limit, 3),
        "text": words(UNKNOWN) if task.reason else f"{_used(task)}, {due}",
        "governs": governs,
    }


def _used(task: Any) -> str:
    return phrase("{used} of {limit}", used=age(task.used), limit=age(task.limit))


def _counter(task: Any) -> str:
    return str(on_limits.counter(name=task.counter, since=task.since))
