"""Gathers each host's tasks into visits: at its scheduled checks, and wherever one visit can save another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints
from fleetlife._fleet.tables import ADJUST
from fleetlife._results.outputs import ACTIONS, DUE_BASES, PLANNED_BASES, Work
from fleetlife._results.part_result import PartResult

_CHECK = ["host", "interval", "age_unit"]


def plan_work(parts: Sequence[PartResult], today: pd.Timestamp, visit_cost: float | None) -> Work:
    """Every planned task within its part's horizon, by date and host."""
    found = [tasks for part in parts for tasks in _tasks(part, today)]
    if not found:
        return Work.blank()
    tasks = pd.DataFrame({name: np.concatenate([one[name] for one in found]) for name in found[0]})
    tasks = _without_late_inspections(
        _at_checks(tasks.assign(date=tasks["due_date"].clip(lower=today)), parts)
    )
    if visit_cost:
        tasks = _without_late_inspections(_brought_forward(tasks, visit_cost))
    tasks = tasks.sort_values(["date", "host", "part", "unit"], kind="stable")
    early = (tasks["due_date"] - tasks["date"]).dt.days.clip(lower=0)
    visits = tasks.groupby(["date", "host"], sort=False)
    return Work.of(
        tasks.assign(
            visit=visits.ngroup() + 1,
            at_check=visits["at_check"].transform("any"),
            life_given_up=np.fmin(early * tasks["usage"].fillna(0), tasks["left"]).where(
                tasks["task"] != ACTIONS.inspect
            ),
        )
    )


def _tasks(part: PartResult, today: pd.Timestamp) -> list[dict[str, np.ndarray]]:
    """A date for review is no work on a host."""
    units, settings, now = part.units, part.settings, today.to_datetime64()
    planned = np.isin(units.due_basis, PLANNED_BASES) & (units.action != ACTIONS.confirm_status)
    replaces = units.service != ADJUST
    work = np.select(
        [replaces & (units.due_basis == DUE_BASES.past_limit), units.due_basis == DUE_BASES.assigned_life],
        [ACTIONS.remove, ACTIONS.retire_or_extend],
        ACTIONS.maintain,
    )
    undated_but_due = np.isnat(units.next_maintenance) & (units.next_maintenance_in <= 0)
    maintenance = np.where(undated_but_due, now, units.next_maintenance)
    life = units.life_age + np.fmax(units.next_maintenance_in, 0)
    gap = units.next_inspection_in.clip(0)
    found = []
    for task, due, wanted, cost, term in (
        (work, maintenance, planned, np.where(replaces, settings.planned_cost or np.inf, np.nan), life),
        (ACTIONS.inspect, units.next_inspection, True, np.nan, np.fmax.reduce(gap, initial=0)),
    ):
        rows = wanted & (due <= now + np.timedelta64(settings.horizon_days, "D"))
        if not rows.any():
            continue
        with np.errstate(all="ignore"):
            share_a_day = np.nan_to_num(units.usage_per_day / term, nan=np.inf, posinf=np.inf)
        columns = {name: getattr(units, name) for name in ("host", "part", "unit", "age_unit", "count")} | {
            "task": task,
            "due_date": due,
            "parts_needed": units.count * (replaces & (task is work)),
            "usage": units.usage_per_day,
            "left": units.next_maintenance_in.clip(0),
            "interval": settings.check_interval or np.nan,
            "cost": cost,
            "share_a_day": share_a_day,
        }
        found.append({name: np.broadcast_to(values, len(units))[rows] for name, values in columns.items()})
    return found


def _at_checks(tasks: pd.DataFrame, parts: Sequence[PartResult]) -> pd.DataFrame:
    """A task that falls due before the next check keeps its own date."""
    tables = [
        part.checks.frame().assign(
            part=part.name, interval=float(interval), age_unit=part.settings.age_unit or ""
        )
        for part in parts
        if (interval := part.settings.check_interval) and len(part.checks)
    ]
    if not tables:
        return tasks.assign(at_check=False)
    # Parts with one interval share their checks, as the part with the host's longest record places them.
    checks = pd.concat(tables, ignore_index=True)
    longest = checks.loc[checks.groupby(_CHECK)["host_time"].idxmax(), [*_CHECK, "part"]]
    checks = checks.merge(longest)[[*_CHECK, "date"]].assign(check=lambda table: table["date"])
    tasks, checks = (
        one.astype({"interval": str}).sort_values("date", kind="stable") for one in (tasks, checks)
    )
    tasks = pd.merge_asof(tasks, checks, on="date", by=_CHECK)
    return tasks.assign(at_check=tasks["check"].notna(), date=tasks["check"].fillna(tasks["date"]))


def _without_late_inspections(tasks: pd.DataFrame) -> pd.DataFrame:
    inspection = tasks["task"] == ACTIONS.inspect
    maintained = tasks["date"].mask(inspection).groupby([tasks["part"], tasks["unit"]]).transform("min")
    return tasks[~(inspection & (tasks["date"] >= maintained))]


def _brought_forward(tasks: pd.DataFrame, visit_cost: float) -> pd.DataFrame:
    """An early replacement wastes its share of a part, and an early inspection its share of a visit."""
    a_day = (tasks["cost"].fillna(visit_cost) * tasks["share_a_day"] * tasks["count"]).fillna(np.inf)
    a_day = a_day.clip(upper=2 * visit_cost)
    slots = a_day[tasks["host"] != ""].groupby([tasks["host"], tasks["date"]]).sum()
    dates = slots.index.get_level_values("date").to_numpy(copy=True)
    for rows in slots.groupby("host").indices.values():
        days = (dates[rows] - dates[rows[0]]) / np.timedelta64(1, "D")
        dates[rows] = dates[rows[cheapest_visits(days, slots.to_numpy()[rows], visit_cost)]]
    moved = (
        pd.Series(dates, slots.index).reindex(pd.MultiIndex.from_frame(tasks[["host", "date"]])).to_numpy()
    )
    moved = np.where(np.isnat(moved), tasks["date"], moved)
    return tasks.assign(date=moved, at_check=tasks["at_check"] & (moved == tasks["date"]))


def cheapest_visits(days: Floats, cost_a_day: Floats, visit_cost: float) -> Ints:
    """For each of the rising `days`, the one on which its work is done (Wagner and Whitin's lot sizing)."""
    count = len(days)
    least, opens = np.zeros(count + 1), np.zeros(count, dtype=int)
    wasted = np.zeros(count)  # by the day of the latest visit
    for last in range(count):
        wasted[: last + 1] += cost_a_day[last] * (days[last] - days[: last + 1])
        totals = least[: last + 1] + visit_cost + wasted[: last + 1]
        opens[last], least[last + 1] = totals.argmin(), totals.min()
    visits = np.zeros(count, dtype=int)
    while count:
        visits[opens[count - 1] : count], count = opens[count - 1], opens[count - 1]
    return visits
