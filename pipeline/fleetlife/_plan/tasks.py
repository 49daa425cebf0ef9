"""Turns the rules into one table of dated tasks, and decides which of them will be done."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, Texts, first_of_run
from fleetlife._base.calendar import DAY
from fleetlife._fleet.roster import InService, Roster
from fleetlife._fleet.tables import INSTALLED
from fleetlife._fleet.usage.duty import Duty
from fleetlife._plan.rules import PAST_LIMIT, Rule
from fleetlife._results.outputs import ACTIONS, INSPECTION, REVIEW, Tasks
from fleetlife._settings.policy import PolicySettings

_NO_DATE = np.datetime64("NaT", "ns")


def list_tasks(
    part: str, roster: Roster, rules: Sequence[Rule], adjustments: pd.DataFrame, settings: PolicySettings
) -> Tasks:
    """`adjustments` are those done so far, which number the next."""
    units = roster.units
    adjusted = np.zeros(len(units), dtype=int)
    if len(adjustments):
        adjusted = adjustments["unit"].value_counts().reindex(units.unit, fill_value=0).to_numpy()
    names = _lasting_names(part, units)
    pieces, urgency = [], []
    for rule in rules:
        if not len(rows := np.flatnonzero(rule.applies)):
            continue
        tasks, days = _of_rule(part, roster, rule, rows, settings)
        occurrence = (1 + _times_done(rule, units, adjusted)[rows]).astype(str).astype(object)
        pieces.append(replace(tasks, task_id=names[rows] + f"|{rule.name}|" + occurrence))
        urgency.append(days)
    if not pieces:
        return Tasks.blank()
    tasks, days = Tasks.stacked(pieces), np.concatenate(urgency)
    order = np.lexsort([tasks.due_in, days, tasks.task == ACTIONS.inspect, tasks.row])
    tasks = tasks[order]
    return replace(tasks, planned=_will_be_done(tasks) & ~units.vanished[tasks.row])


def _lasting_names(part: str, units: InService) -> Texts:
    """A unit that is named after its position is told from the earlier ones there by its number."""

    def escaped(name: str) -> str:
        return name.replace("\\", "\\\\").replace("|", "\\|")

    start = escaped(part)
    pairs = zip(units.unit.tolist(), units.predecessors.tolist(), strict=True)
    names = [f"{start}|{escaped(unit)}" + (f"|{before + 1}" if before else "") for unit, before in pairs]
    return np.array(names, dtype=object)


def _times_done(rule: Rule, units: InService, adjusted: Ints) -> Ints:
    if rule.limit:
        return np.zeros(len(units), dtype=int)
    if rule.name == INSPECTION:
        return units.readings
    return units.lives_ended + np.where(rule.adjusts, adjusted, 0)


def _of_rule(
    part: str, roster: Roster, rule: Rule, rows: Ints, settings: PolicySettings
) -> tuple[Tasks, Floats]:
    """Return the tasks of those units, and the days to each for putting them in order."""
    units, limit, today = roster.units, rule.limit, roster.as_of.to_datetime64()
    due_in = np.where(np.isfinite(rule.due_in), rule.due_in, np.nan)
    ends = soonest = _date_after(due_in, units, roster.duty)
    if limit and limit.ends is not None:
        ends = soonest = limit.ends
    elif limit:
        # Nothing may overrun a limit, so its date is that of the fastest plausible usage.
        ends = _date_after(due_in, units, roster.duty.at_fastest())
        soonest = np.fmin(ends, soonest)
    ends = np.where(units.vanished, _NO_DATE, ends)
    # An undated task may be due already. If usage is unknown, only a date within the horizon comes before it.
    undated = np.select(
        [due_in <= 0, np.isnan(units.usage_ahead)], [-np.inf, settings.horizon_days + 0.5], np.inf
    )
    days = np.where(np.isnat(soonest), undated, (soonest - today) / DAY)
    is_past_limit, is_inspection = rule.name == PAST_LIMIT, rule.name == INSPECTION
    lead_time = 0 if is_inspection else math.ceil(settings.lead_time_days)
    replaces = ~np.isin(rule.task, (REVIEW, ACTIONS.inspect)) & ~np.asarray(rule.adjusts)
    columns = {
        "part": part,
        "unit": units.unit,
        "host": units.host,
        "count": units.count,
        "task": rule.task,
        "due_basis": rule.basis,
        "due_date": ends - lead_time * DAY,
        "due_in": due_in,
        "age_unit": settings.age_unit or "",
        # A spare that expires on the shelf leaves no position to fill.
        "parts_needed": np.where(replaces & ((units.state == INSTALLED) | (limit is None)), units.count, 0),
        "rule": rule.name,
        "ends": ends,
        "adjusts": rule.adjusts,
        "after_retirement": days >= (units.retires - today) / DAY,
    }
    if limit:
        columns |= {"counter": limit.counter, "since": limit.since, "limit": limit.value}
        columns |= {"used": limit.used, "left": limit.value - limit.used}
    tasks = Tasks.filled(len(units), **columns, row=np.arange(len(units)))[rows]
    return tasks, np.full(len(rows), -np.inf) if is_past_limit else days[rows]


def _date_after(operating_time: Floats, units: InService, duty: Duty) -> Dates:
    days = duty.days_to(operating_time[:, None])[:, 0]
    return np.where(np.isnan(days), _NO_DATE, units.date + np.nan_to_num(days).astype(np.int64) * DAY)


def _will_be_done(tasks: Tasks) -> Bools:
    """A replacement takes the place of all that follows it, and an adjustment of any later adjustment."""
    inspects, stays = tasks.task == ACTIONS.inspect, ~tasks.after_retirement
    is_work = stays & ~inspects & (tasks.task != REVIEW)
    replaced = _follows(tasks.row, is_work & ~tasks.adjusts) & ~inspects
    adjusted = _follows(tasks.row, is_work & tasks.adjusts) & tasks.adjusts
    return stays & ~replaced & ~adjusted & ~(inspects & _is_maintained_by(tasks, is_work))


def _follows(row: Ints, marked: Bools) -> Bools:
    """Return which tasks come after a marked one of the same unit."""
    before: Ints = np.cumsum(marked) - marked
    return before > np.maximum.accumulate(np.where(first_of_run(row), before, 0))


def _is_maintained_by(tasks: Tasks, is_work: Bools) -> Bools:
    """Return which tasks fall no sooner than their unit's first maintenance."""
    first = tasks.first_of_each(tasks.row.max() + 1, is_work)
    date, due_in = first.due_date[tasks.row], first.due_in[tasks.row]
    undated = np.isnat(date) | np.isnat(tasks.due_date)
    return np.where(undated, due_in <= tasks.due_in, date <= tasks.due_date)
