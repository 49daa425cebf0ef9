"""Turns the rules into one table of dated tasks, and decides which of them will be done."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, Texts, first_of_run
from fleetlife._base.calendar import DAY
from fleetlife._fleet.roster import InService, Roster, past_positions
from fleetlife._fleet.tables import FAILED, INSTALLED, STATE
from fleetlife._plan.limit_dates import Reached
from fleetlife._plan.rules import FIXED_AGE, PAST_LIMIT, Rule
from fleetlife._results.outputs.of_units import Tasks
from fleetlife._results.outputs.words import ACTIONS, INSPECTION, REVIEW
from fleetlife._results.plan import LastFailures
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
    names = _lasting_names(part, units.unit, units.predecessors)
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
    return replace(
        tasks, planned=_will_be_done(tasks, roster.as_of.to_datetime64()) & ~units.vanished[tasks.row]
    )


def last_failures(part: str, log: pd.DataFrame) -> LastFailures:
    """They tell a task that a failure forestalled from one that was done."""
    units = pd.Series(log["unit"].unique(), dtype=object)
    names, before = units, np.zeros(len(units), dtype=int)
    if STATE in log:
        positions = past_positions(units)
        present = positions.value_counts().reindex(units, fill_value=0).to_numpy()
        # The log is sorted by name, and so the past units at a position are in order of fitting.
        before = np.where(positions.isna(), present, positions.groupby(positions).cumcount()).astype(int)
        names = positions.fillna(units)
    ages = log[log["event"] == FAILED].groupby("unit")["age"].max().reindex(units).to_numpy()
    failed = ~np.isnan(ages)
    return LastFailures(_lasting_names(part, names.to_numpy()[failed], before[failed]), ages[failed])


def _lasting_names(part: str, units: Texts, predecessors: Ints) -> Texts:
    """A unit that is named after its position is told from the earlier ones there by its number."""

    def escaped(name: str) -> str:
        return name.replace("\\", "\\\\").replace("|", "\\|")

    start = escaped(part)
    pairs = zip(units.tolist(), predecessors.tolist(), strict=True)
    names = [f"{start}|{escaped(unit)}" + (f"|{before + 1}" if before else "") for unit, before in pairs]
    return np.array(names, dtype=object)


def _times_done(rule: Rule, units: InService, adjusted: Ints) -> Ints:
    if rule.limit:
        return rule.limit.held.done + rule.limit.repeat
    if rule.name == INSPECTION:
        return units.readings
    return units.lives_ended + np.where(rule.adjusts, adjusted, 0)


def _of_rule(
    part: str, roster: Roster, rule: Rule, rows: Ints, settings: PolicySettings
) -> tuple[Tasks, Floats]:
    """Return the tasks of those units, and the days to each for putting them in order."""
    units, limit, today = roster.units, rule.limit, roster.as_of.to_datetime64()
    due_in = np.where(np.isfinite(rule.due_in), rule.due_in, np.nan)
    if limit:
        gauge, ends = limit.held.gauge, limit.ends
        soonest = ends if gauge.counter.is_calendar else np.fmin(ends, gauge.date_after(limit.more))
    else:
        ends = soonest = roster.duty.date_after(units.date, due_in)
    ends = np.where(units.vanished, _NO_DATE, ends)
    # An undated task may be due already. If usage is unknown, only a date within the horizon comes before it.
    undated = np.select(
        [due_in <= 0, np.isnan(units.usage_ahead)], [-np.inf, settings.horizon_days + 0.5], np.inf
    )
    days = np.where(np.isnat(soonest), undated, (soonest - today) / DAY)
    lead_time = 0 if rule.inspects else math.ceil(settings.lead_time_days)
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
        columns |= _of_limit(limit, today, settings.age_unit)
    tasks = Tasks.filled(len(units), **columns, row=np.arange(len(units)))[rows]
    return tasks, np.full(len(rows), -np.inf) if rule.name == PAST_LIMIT else days[rows]


def _of_limit(reached: Reached, today: np.datetime64, age_unit: str | None) -> dict[str, Any]:
    held, counter = reached.held, reached.held.limit.counter
    columns: dict[str, Any] = {
        "counter": counter.shown(age_unit),
        "since": counter.since,
        "limit": held.value,
        "used": np.nan if reached.repeat else held.used,
        "left": reached.more,
        "repeat": reached.repeat,
        "reason": "" if reached.repeat else held.why_unknown(age_unit),
    }
    if held.tolerance.any():
        at_most = reached.more + held.tolerance
        columns["latest_date"] = held.gauge.date_after(at_most, fastest=True)
        columns["tolerated"] = at_most > np.nan_to_num(held.gauge.gained_by(today))
    return columns


def _will_be_done(tasks: Tasks, today: np.datetime64) -> Bools:
    """A replacement takes the place of all that follows it, and an adjustment of any later adjustment.

    An overhaul takes the place of the work that wear calls for, and meets every limit that calls for one.
    """
    inspects, overhauls = tasks.task == ACTIONS.inspect, tasks.task == ACTIONS.overhaul
    retires = tasks.task == ACTIONS.retire_or_extend
    stays = ~tasks.after_retirement & ~tasks.unknown
    if overhauls.any():
        retired = _first(tasks, tasks.ends, stays & retires)
        stays &= ~(overhauls & (retired <= np.maximum(tasks.ends, today)))
        met = ~(inspects | retires | (tasks.rule == FIXED_AGE) | (tasks.repeat > 0))
        stays &= ~(met & _follows(tasks.row, stays & overhauls))
    is_work = stays & ~inspects & (tasks.task != REVIEW)
    removes = is_work & ~tasks.adjusts & ~overhauls
    replaced = _follows(tasks.row, removes) & ~inspects
    adjusted = _follows(tasks.row, is_work & tasks.adjusts) & tasks.adjusts
    too_late = np.where(tasks.of_limit, _comes_after(tasks, removes), _comes_after(tasks, is_work))
    return stays & ~replaced & ~adjusted & ~(inspects & too_late)


def _follows(row: Ints, marked: Bools) -> Bools:
    """Return which tasks come after a marked one of the same unit."""
    before: Ints = np.cumsum(marked) - marked
    return before > np.maximum.accumulate(np.where(first_of_run(row), before, 0))


def _first(tasks: Tasks, column: np.ndarray, marked: Bools) -> np.ndarray:
    """Return, for each task, the value of its unit's first marked task."""
    at = np.flatnonzero(marked)
    at = at[first_of_run(tasks.row[at])]
    found = np.full(tasks.row.max() + 1, None, column.dtype)
    found[tasks.row[at]] = column[at]
    return found[tasks.row]


def _comes_after(tasks: Tasks, marked: Bools) -> Bools:
    """Return which tasks fall no sooner than their unit's first marked one."""
    date, due_in = _first(tasks, tasks.due_date, marked), _first(tasks, tasks.due_in, marked)
    undated = np.isnat(date) | np.isnat(tasks.due_date)
    return np.where(undated, due_in <= tasks.due_in, date <= tasks.due_date)
