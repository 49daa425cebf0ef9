"""Gathers each host's tasks into visits: at its scheduled checks, and wherever one visit can save another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.calendar import DAY
from fleetlife._results.outputs.of_units import Work
from fleetlife._results.outputs.words import ACTIONS
from fleetlife._results.part_result import PartResult

_OF_A_TASK = ("task_id", "host", "part", "unit", "age_unit", "count", "task", "parts_needed", "verdict")
_CHECK = ["host", "interval", "age_unit"]


def plan_work(parts: Sequence[PartResult], today: pd.Timestamp, visit_cost: float | None) -> Work:
    """Every planned task within its part's horizon, by date and host."""
    found = [work for part in parts if len((work := _work_of(part, today))["task"])]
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


def _work_of(part: PartResult, today: pd.Timestamp) -> dict[str, np.ndarray]:
    """Return the part's planned tasks within its horizon, with what doing each early would waste."""
    tasks, settings, now = part.plan.tasks, part.settings, today.to_datetime64()
    inspects = tasks.task == ACTIONS.inspect
    due = np.where(np.isnat(tasks.due_date) & (tasks.due_in <= 0) & ~inspects, now, tasks.due_date)
    # A replacement lasts for a life, and an inspection for as long as the longest gap.
    life = part.units.life_age[tasks.row] + np.fmax(tasks.due_in, 0)
    # One that a limit sets keeps its date, for an early one would leave too long a gap to the next.
    fixed = inspects & tasks.of_limit
    lasts = np.where(inspects, tasks.due_in[inspects & ~fixed].max(initial=0) * ~fixed, life)
    usage = part.units.usage_per_day[tasks.row]
    with np.errstate(all="ignore"):
        share_a_day = np.nan_to_num(usage / lasts, nan=np.inf, posinf=np.inf)
    columns = {name: getattr(tasks, name) for name in _OF_A_TASK} | {
        "due_date": due,
        "usage": usage,
        "left": tasks.due_in.clip(0),
        "interval": np.where(fixed, np.nan, settings.check_interval or np.nan),
        "fixed": fixed,
        "cost": np.where(inspects | tasks.adjusts, np.nan, settings.planned_cost or np.inf),
        "share_a_day": share_a_day,
    }
    rows = tasks.is_work & (due <= now + settings.horizon_days * DAY)
    return {name: values[rows] for name, values in columns.items()}


def _at_checks(tasks: pd.DataFrame, parts: Sequence[PartResult]) -> pd.DataFrame:
    """A task that falls due before the next check keeps its own date."""
    tables = [
        part.plan.checks.frame().assign(
            part=part.name, interval=float(interval), age_unit=part.settings.age_unit or ""
        )
        for part in parts
        if (interval := part.settings.check_interval) and len(part.plan.checks)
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
    return tasks[~(inspection & ~tasks["fixed"] & (tasks["date"] >= maintained))]


def _brought_forward(tasks: pd.DataFrame, visit_cost: float) -> pd.DataFrame:
    """An early replacement wastes its share of a part, and an early inspection its share of a visit."""
    a_day = (tasks["cost"].fillna(visit_cost) * tasks["share_a_day"] * tasks["count"]).fillna(np.inf)
    a_day = a_day.clip(upper=2 * visit_cost)
    slots = a_day[tasks["host"] != ""].groupby([tasks["host"], tasks["date"]]).sum()
    dates = slots.index.get_level_values("date").to_numpy(copy=True)
    for rows in slots.groupby("host").indices.values():
        days = (dates[rows] - dates[rows[0]]) / DAY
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
