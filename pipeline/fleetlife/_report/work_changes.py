"""Which tasks of the work list are new, moved, done or dropped since the previous report."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.messages import on_money
from fleetlife._report.issued import provenance_of
from fleetlife._report.table_files import read_csv
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.of_units import Tasks, WorkChanges
from fleetlife._results.outputs.words import ACTIONS, DONE, DROPPED, MOVED, NEW
from fleetlife._results.plan import LastFailures

_COLUMNS = ["task_id", "part", "unit", "host", "task", "date", "due_date"]
_ROUNDING = 1e-8  # of an age in a CSV file, as a share


def work_changes(previous: Path, fleet: FleetResult) -> WorkChanges:
    """There are none beside a report from before tasks had an identity."""
    if not (previous / "tasks.csv").exists():
        return WorkChanges.blank()
    before, now = read_csv(previous / "work.csv").fillna({"host": ""}), fleet.work.frame()[_COLUMNS]
    listed = now.merge(before[["task_id", "date", "due_date"]], "left", "task_id", suffixes=("", "_before"))
    # Overdue work has each report's own date, which is no move.
    stays_overdue = (listed["due_date"] <= pd.Timestamp(fleet.as_of)) & (
        listed["due_date_before"] <= pd.Timestamp(provenance_of(previous)["as_of"])
    )
    is_moved = (listed["date"] != listed["date_before"]) & ~stays_overdue
    listed["change"] = np.select([listed["date_before"].isna(), is_moved], [NEW, MOVED], "")
    gone = before[~before["task_id"].isin(now["task_id"])].reset_index(drop=True)
    tables = [listed[listed["change"] != ""].assign(reason="")]
    if len(gone):
        tables.append(
            _fates(gone, read_csv(previous / "units.csv", ["part", "unit", "age", "life_age"]), fleet)
        )
    return WorkChanges.stacked([WorkChanges.of(one) for one in tables])


def _fates(gone: pd.DataFrame, units_before: pd.DataFrame, fleet: FleetResult) -> pd.DataFrame:
    """Of the tasks that have left the work list."""
    tasks, ids = fleet.tasks, _split(gone["task_id"])
    still = Tasks.stacked([tasks, Tasks.blank(1)])[pd.Index(tasks.task_id).get_indexer(gone["task_id"])]
    then, today = (
        gone[["part", "unit"]].merge(units[["part", "unit", "age", "life_age"]], "left")
        for units in (units_before, pd.DataFrame(vars(fleet.units), copy=False))
    )
    began = then["age"] * (1 + _ROUNDING) - then["life_age"]
    failures = LastFailures.stacked([part.plan.last_failures for part in fleet.parts.values()])
    failed = ids["name"].map(pd.Series(failures.age, failures.name).groupby(level=0).max()) > began
    # The name of a unit at a position passes to its successor, whose tasks have another start.
    present = _split(pd.Series(tasks.task_id[np.isin(tasks.unit, gone["unit"])], dtype=object))
    has_successor = ~ids["name"].isin(present["name"]) & (
        _is_in(gone, tasks) | (today["age"] < then["age"] * (1 - _ROUNDING))
    )
    replaced = today["age"].isna() | has_successor | (today["age"] - today["life_age"] > began)
    latest = present.groupby(["name", "rule"])["occurrence"].min()
    recurs = latest.reindex(pd.MultiIndex.from_frame(ids[["name", "rule"]])).to_numpy() > ids["occurrence"]
    takes_off = (gone["parts_needed"] > 0) | gone["task"].isin([ACTIONS.remove, ACTIONS.retire_or_extend])
    # The first that holds gives the change, and why the task was dropped.
    cases = [
        (still.is_work, MOVED, ""),
        (still.task_id != "", DROPPED, "unplanned"),
        (failed & (takes_off | ~recurs), DROPPED, "failed"),
        (recurs | (replaced & takes_off), DONE, ""),
        (replaced, DROPPED, "left"),
    ]
    holds, changes, causes = zip(*cases, strict=True)
    change = np.select(holds, changes, DROPPED)
    reasons = [
        on_money.task_dropped(cause=one).packed if one else ""
        for one in np.select(holds, causes, "unplanned")
    ]
    date = np.where(change == MOVED, still.due_date, np.datetime64("NaT"))
    return gone.assign(change=change, date_before=gone["date"], date=date, reason=reasons)


def _is_in(gone: pd.DataFrame, tasks: Tasks) -> np.ndarray:
    """Return whether a unit of that name has any task now."""
    return pd.MultiIndex.from_frame(gone[["part", "unit"]]).isin(
        pd.MultiIndex.from_arrays([tasks.part, tasks.unit])
    )


def _split(task_ids: pd.Series) -> pd.DataFrame:
    ids = pd.DataFrame([one.rsplit("|", 2) for one in task_ids], columns=["name", "rule", "occurrence"])
    return ids.astype({"occurrence": int})
